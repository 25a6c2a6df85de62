//! The parser's state, and its moves over tokens. The grammar is in the files beside this one.

use super::ast::{Constant, Name, Tree, Type};
use super::lexer::{Kind, Token, tokens};
use crate::base::error::{Problem, Result};
use crate::base::limits::Limits;
use crate::base::source::Span;

/// Which operators an expression may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Model,
    Property,
    /// Inside the brackets of `P`, `R` or `S`.
    Path,
}

/// Adds what one text declares to a [`Tree`].
pub(crate) struct Parser<'a, 't> {
    pub(super) tree: &'t mut Tree<'a>,
    pub(super) limits: &'t Limits,
    pub(super) dialect: Dialect,
    pub(super) depth: usize,
    text: &'a str,
    source: u32,
    tokens: Vec<Token>,
    pub(super) next: usize,
}

/// Words that cannot name a variable, a constant or a formula.
const RESERVED: &[&str] =
    &["true", "false", "module", "endmodule", "const", "formula", "endrewards", "init", "endinit", "bool", "int"];

impl<'a, 't> Parser<'a, 't> {
    /// A parser of the part `span` of `text`.
    pub fn new(tree: &'t mut Tree<'a>, limits: &'t Limits, text: &'a str, span: Span) -> Result<Self> {
        let tokens = tokens(text, span)?;
        Ok(Self { tree, limits, dialect: Dialect::Model, depth: 0, text, source: span.source, tokens, next: 0 })
    }

    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    pub(super) fn peek(&self, ahead: usize) -> Kind {
        self.token(ahead).kind
    }

    /// The text of a token.
    pub(super) fn spelling(&self, ahead: usize) -> &'a str {
        let token = self.token(ahead);
        &self.text[token.start as usize..token.end as usize]
    }

    pub(super) fn span(&self) -> Span {
        let Token { start, end, .. } = self.token(0);
        Span { source: self.source, start, end }
    }

    /// From `start` to the end of the token last taken.
    pub(super) fn span_from(&self, start: Span) -> Span {
        Span { end: self.tokens[self.next.saturating_sub(1)].end.max(start.start), ..start }
    }

    pub(super) fn starts_a_line(&self) -> bool {
        let previous = self.tokens[self.next.saturating_sub(1)];
        self.text.get(previous.end as usize..self.token(0).start as usize).is_some_and(|gap| gap.contains('\n'))
    }

    pub(super) fn take(&mut self) -> Name<'a> {
        let name = Name { text: self.spelling(0), span: self.span() };
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        name
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek(0) == kind;
        self.next += usize::from(found && kind != Kind::End);
        found
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.spelling(0) == word && self.eat(Kind::Name)
    }

    pub(super) fn expect(&mut self, kind: Kind, wanted: &str) -> Result<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub(super) fn expect_word(&mut self, word: &str) -> Result<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// A missing `;` is shown where it belongs, not at whatever the next line starts with.
    pub(super) fn semicolon(&mut self) -> Result<()> {
        if self.peek(0) != Kind::Semicolon && self.starts_a_line() {
            let Token { start, end, .. } = self.tokens[self.next - 1];
            return Err(Problem::at(Span { source: self.source, start, end }, "expected `;` after this"));
        }
        self.expect(Kind::Semicolon, "`;`")
    }

    #[cold]
    pub(super) fn expected(&self, wanted: &str) -> Problem {
        let found = match self.peek(0) {
            Kind::End => "the end of the text".to_owned(),
            _ => format!("`{}`", self.spelling(0).chars().take(40).collect::<String>()),
        };
        Problem::at(self.span(), format!("expected {wanted}, found {found}"))
    }

    pub(super) fn at_name(&self) -> bool {
        self.peek(0) == Kind::Name && !RESERVED.contains(&self.spelling(0))
    }

    pub(super) fn name(&mut self, wanted: &str) -> Result<Name<'a>> {
        if self.at_name() { Ok(self.take()) } else { Err(self.expected(wanted)) }
    }

    /// The text between quotation marks, without the spaces that PRISM and Storm skip.
    pub(super) fn quoted(&mut self, wanted: &str) -> Result<Name<'a>> {
        if self.peek(0) != Kind::Quoted {
            return Err(self.expected(wanted));
        }
        let Name { text, span } = self.take();
        Ok(Name { text: text[1..text.len() - 1].trim(), span })
    }

    /// Parses a constant, a formula or a label, if one comes next.
    pub(super) fn definition(&mut self) -> Result<bool> {
        let dialect = self.dialect;
        match (self.spelling(0), self.peek(1)) {
            ("const", _) | ("prob" | "rate", Kind::Name) => {
                self.dialect = Dialect::Model;
                self.constant()?;
            }
            ("formula", _) => {
                self.take();
                let name = self.name("the formula's name")?;
                self.expect(Kind::Equal, "`=`")?;
                let value = self.expression_or_unsupported()?;
                self.tree.definitions.formulas.push((name, value));
            }
            ("label", Kind::Quoted | Kind::Name) => {
                self.take();
                let name = if self.peek(0) == Kind::Name { self.take() } else { self.quoted("the label's name")? };
                self.expect(Kind::Equal, "`=`")?;
                let value = self.expression_or_unsupported()?;
                self.tree.definitions.labels.push((name, value));
            }
            _ => return Ok(false),
        }
        self.dialect = dialect;
        if dialect == Dialect::Model {
            self.semicolon()?
        } else {
            self.end_of_property()?
        }
        Ok(true)
    }

    fn constant(&mut self) -> Result<()> {
        self.eat_word("const");
        let written = match (self.spelling(0), self.peek(1)) {
            ("int", _) => Some(Type::Int),
            ("bool", _) => Some(Type::Bool),
            ("double", _) | ("prob" | "rate", Kind::Name) => Some(Type::Double),
            _ => None,
        };
        if written.is_some() {
            self.take();
        }
        let name = self.name("the constant's name")?;
        let value = if self.eat(Kind::Equal) { Some(self.expression()?) } else { None };
        self.tree.definitions.constants.push(Constant { name, ty: written.unwrap_or(Type::Int), value });
        Ok(())
    }
}
