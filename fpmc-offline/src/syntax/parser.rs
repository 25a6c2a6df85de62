//! The parser's state, and its moves over tokens. The grammar is in the files beside this one.
//!
//! An argument `ahead` counts tokens from the next one, which is 0. An argument `wanted` completes
//! the message "expected ...". A method `at...` tests the next token, `eat...` takes it if it
//! matches, and `expect...` takes it or fails.

use super::ast::{Expr, ExprId, Name, Tree};
use super::lexer::{Kind, Token, tokens};
use crate::base::error::{Problem, Result};
use crate::base::limits::{Limit, Limits};
use crate::base::source::Span;

/// Words that cannot name a variable, a constant or a formula.
const RESERVED: &[&str] =
    &["true", "false", "module", "endmodule", "const", "formula", "endrewards", "init", "endinit", "bool", "int"];

/// The most characters of a token that a message quotes.
const LONGEST_QUOTATION: usize = 40;

/// Which operators an expression may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// Only arithmetic and logic.
    Model,
    /// Also filters, and operators such as `P`, `R` and `S`.
    Property,
    /// Inside the brackets of such an operator, where temporal operators may stand.
    Path,
}

/// Adds what one text declares to a [`Tree`].
pub(crate) struct Parser<'a, 't> {
    pub(super) tree: &'t mut Tree<'a>,
    pub(super) dialect: Dialect,
    /// The position in `tokens` of the next token. It never moves past the last, which is [`Kind::End`].
    pub(super) next: usize,
    tokens: Vec<Token>,
    text: &'a str,
    /// The [`Span::source`] of `text`.
    source: u32,
    /// How many calls of [`Self::nested`] are under way.
    depth: usize,
    limits: &'t Limits,
}

impl<'a, 't> Parser<'a, 't> {
    /// A parser of the part `span` of `text`.
    pub fn new(tree: &'t mut Tree<'a>, limits: &'t Limits, text: &'a str, span: Span) -> Result<Self> {
        let tokens = tokens(text, span)?;
        Ok(Self { tree, dialect: Dialect::Model, next: 0, tokens, text, source: span.source, depth: 0, limits })
    }

    fn token(&self, ahead: usize) -> Token {
        let last = self.tokens.len() - 1;
        self.tokens[(self.next + ahead).min(last)]
    }

    /// The token last taken, or the first token if none is taken yet.
    fn previous_token(&self) -> Token {
        self.tokens[self.next.saturating_sub(1)]
    }

    /// The kind of a token.
    pub(super) fn peek(&self, ahead: usize) -> Kind {
        self.token(ahead).kind
    }

    /// The text of a token.
    pub(super) fn spelling(&self, ahead: usize) -> &'a str {
        &self.text[self.token(ahead).range()]
    }

    /// The place of the next token.
    pub(super) fn span(&self) -> Span {
        self.span_of(self.token(0))
    }

    fn span_of(&self, token: Token) -> Span {
        Span { source: self.source, start: token.start, end: token.end }
    }

    /// From `first` to the end of the token last taken.
    pub(super) fn span_from(&self, first: Span) -> Span {
        Span { end: self.previous_token().end.max(first.start), ..first }
    }

    pub(super) fn at(&self, kind: Kind) -> bool {
        self.peek(0) == kind
    }

    pub(super) fn at_word(&self, word: &str) -> bool {
        self.spelling(0) == word
    }

    /// Whether a line ends between the token last taken and the next.
    pub(super) fn at_new_line(&self) -> bool {
        let gap = self.previous_token().end as usize..self.token(0).start as usize;
        // Before any token is taken the range runs backwards, and `get` gives `None`.
        self.text.get(gap).is_some_and(|gap| gap.contains('\n'))
    }

    /// Moves past the next token, whatever it is, and returns its text and place.
    pub(super) fn take(&mut self) -> Name<'a> {
        let taken = Name { text: self.spelling(0), span: self.span() };
        self.advance();
        taken
    }

    fn advance(&mut self) {
        if !self.at(Kind::End) {
            self.next += 1;
        }
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let is_found = self.at(kind);
        if is_found {
            self.advance();
        }
        is_found
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && self.eat(Kind::Name)
    }

    pub(super) fn expect(&mut self, kind: Kind, wanted: &str) -> Result<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub(super) fn expect_word(&mut self, word: &str) -> Result<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// Takes a `;`. One that is missing from the end of a line is reported there, not at the start of the next line.
    pub(super) fn expect_semicolon(&mut self) -> Result<()> {
        if !self.at(Kind::Semicolon) && self.at_new_line() {
            return Err(Problem::at(self.span_of(self.previous_token()), "expected `;` after this"));
        }
        self.expect(Kind::Semicolon, "`;`")
    }

    /// The problem that the next token is not what the grammar wants.
    #[cold]
    pub(super) fn expected(&self, wanted: &str) -> Problem {
        if self.at(Kind::End) {
            return Problem::at(self.span(), format!("expected {wanted}, found the end of the text"));
        }
        let found: String = self.spelling(0).chars().take(LONGEST_QUOTATION).collect();
        Problem::at(self.span(), format!("expected {wanted}, found `{found}`"))
    }

    /// Takes a name that is not reserved.
    pub(super) fn name(&mut self, wanted: &str) -> Result<Name<'a>> {
        if RESERVED.contains(&self.spelling(0)) {
            return Err(self.expected(wanted));
        }
        self.word(wanted)
    }

    /// Takes any name, even a reserved one, as an action may be called `init`.
    pub(super) fn word(&mut self, wanted: &str) -> Result<Name<'a>> {
        if self.at(Kind::Name) { Ok(self.take()) } else { Err(self.expected(wanted)) }
    }

    /// Takes a name in quotation marks. Spaces just inside the marks are dropped, as PRISM and Storm drop them.
    pub(super) fn quoted(&mut self, wanted: &str) -> Result<Name<'a>> {
        if !self.at(Kind::Quoted) {
            return Err(self.expected(wanted));
        }
        let Name { text, span } = self.take();
        Ok(Name { text: text.trim_matches('"').trim(), span })
    }

    /// Adds to the tree an expression that runs from `start` to the token last taken.
    pub(super) fn add(&mut self, expr: Expr<'a>, start: Span) -> ExprId {
        let span = self.span_from(start);
        self.tree.exprs.add(expr, span)
    }

    /// Runs `parse` one level of nesting deeper. Every cycle of the grammar passes through here, so
    /// the limit on nesting bounds the stack.
    pub(super) fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<ExprId>) -> Result<ExprId> {
        self.depth += 1;
        if self.depth > self.limits.get(Limit::Nesting) {
            return Err(self.limits.exceeded(Limit::Nesting, "levels of nesting").or_at(Some(self.span())));
        }
        let expr = parse(self);
        self.depth -= 1;
        expr
    }
}
