//! Text in, syntax trees out. Nothing is resolved or typed here, and names borrow the text.

pub(crate) mod ast;
mod expression;
mod lexer;
mod model;
mod parser;
mod property;
mod recovery;

pub(crate) use lexer::on_one_line;
pub(crate) use parser::Parser;
