//! Text in, syntax trees out. Nothing is resolved or typed here, and names borrow the text.
//!
//! `lexer` cuts the text into tokens, and [`Parser`] reads them by recursive descent into the trees of
//! `ast`. `parser` holds its state, and each part of the grammar adds methods to it in a file of its own.

pub(crate) mod ast;
mod command;
mod definition;
mod expression;
mod lexer;
mod lookahead;
mod model;
mod parser;
mod path;
mod precedence;
mod property;
mod recovery;

pub(crate) use lexer::on_one_line;
pub(crate) use parser::Parser;
