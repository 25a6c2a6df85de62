//! Tells an operator letter from a name, by looking at the tokens after it. Nothing here takes a token.
//!
//! `P`, `F` and the other operator letters may also be names in a model. So `P<0.5 [ ... ]` is an
//! operator, but `P<0.5` alone compares a variable, and only the token after the bound tells them apart.

use super::Parser;
use super::ast::{Module, ModuleBody};
use super::lexer::Kind;
use super::precedence::{Infix, order_comparison};

/// The most tokens looked at to tell an operator letter from a name.
const LOOKAHEAD: usize = 512;

/// How far ahead the bound starts in `P<0.5` or `F<=9`: after the letter and the comparison.
const BOUND_START: usize = 2;

impl Parser<'_, '_> {
    /// Whether the next token, a word such as `P` or `R`, is used as an operator.
    pub(super) fn is_used_as_operator(&self) -> bool {
        match self.peek(1) {
            // R{"time"}
            Kind::OpenBrace => self.spelling(0).starts_with('R'),
            // P=?
            Kind::Equal => self.peek(2) == Kind::Question,
            // P min=?
            Kind::Name => matches!(self.spelling(1), "min" | "max"),
            // P<0.5 [
            kind => order_comparison(kind).is_some() && self.peek(self.after_bound(BOUND_START)) == Kind::OpenBracket,
        }
    }

    /// Whether the next token, `X`, `F` or `G`, is used as a temporal operator. It is if an operand follows
    /// it, with or without a step bound between. Where both readings are possible, as in `F -x<0`, the letter
    /// is a name if something of that name is declared.
    pub(super) fn is_used_as_temporal_operator(&self) -> bool {
        match self.peek(1) {
            // F[1,3], or a bound on a reward.
            Kind::OpenBracket | Kind::OpenBrace | Kind::Caret => true,
            // F -x<0
            Kind::Minus => !self.at_declared_name(),
            // F<=9 done
            Kind::Less | Kind::LessEqual | Kind::Greater | Kind::GreaterEqual | Kind::Equal => {
                !self.at_declared_name() || self.starts_operand(self.after_bound(BOUND_START))
            }
            // F done
            _ => self.starts_operand(1),
        }
    }

    /// Whether the token `ahead` tokens on can start the operand of the `X`, `F` or `G` that comes next.
    fn starts_operand(&self, ahead: usize) -> bool {
        match self.peek(ahead) {
            // In `F U done`, a declared `F` is the left operand of the `U`.
            Kind::Name if matches!(self.spelling(ahead), "U" | "W" | "R") => !self.at_declared_name(),
            Kind::Name | Kind::Int | Kind::Double | Kind::Quoted | Kind::Open | Kind::Not => true,
            _ => false,
        }
    }

    /// Whether the next token is the name of a constant, a formula or a variable that has been parsed.
    fn at_declared_name(&self) -> bool {
        let name = self.spelling(0);
        let tree = &*self.tree;
        tree.definitions.constants.iter().any(|constant| constant.name.text == name)
            || tree.definitions.formulas.iter().any(|(formula, _)| formula.text == name)
            || tree.globals.iter().any(|variable| variable.name.text == name)
            || tree.modules.iter().any(|module| declares(module, name))
    }

    /// How far ahead the first token is after the bound that starts `ahead` tokens on. A bound is
    /// arithmetic, or a `? :` that ends in arithmetic.
    fn after_bound(&self, ahead: usize) -> usize {
        self.after_conditional(ahead).unwrap_or_else(|| self.after_arithmetic(ahead))
    }

    /// As [`Self::after_bound`], if the bound is a `? :`.
    ///
    /// The bound is scanned as pieces of arithmetic with other operators between them: `N>2 ? 5 : N+1` has the
    /// pieces `N`, `2`, `5` and `N+1`. It is a `? :` if the operator before the last piece is a `:`.
    fn after_conditional(&self, ahead: usize) -> Option<usize> {
        let mut piece_start = ahead;
        while piece_start < LOOKAHEAD {
            let piece_end = self.after_arithmetic(piece_start);
            let is_empty = piece_end == piece_start;
            let has_next_piece = match self.peek(piece_end) {
                Kind::Question | Kind::Colon => true,
                // A `!` that follows an operand is no part of the bound, as in `F<=9 !done`.
                Kind::Not => is_empty,
                kind => Infix::of(kind).is_some(),
            };
            if !has_next_piece {
                let follows_colon = self.peek(piece_start - 1) == Kind::Colon;
                return if follows_colon && !is_empty { Some(piece_end) } else { None };
            }
            piece_start = piece_end + 1;
        }
        None
    }

    /// How far ahead the first token is after the arithmetic that starts `ahead` tokens on.
    fn after_arithmetic(&self, mut ahead: usize) -> usize {
        let mut wants_operand = true;
        while ahead < LOOKAHEAD {
            match self.peek(ahead) {
                Kind::Open if wants_operand => {
                    ahead = self.after_parentheses(ahead);
                    wants_operand = false;
                    continue;
                }
                // The parentheses after a function's name count as the operand.
                Kind::Name if wants_operand && self.call_follows(ahead) => {}
                Kind::Name | Kind::Int | Kind::Double if wants_operand => wants_operand = false,
                Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash | Kind::Caret | Kind::Percent => {
                    wants_operand = true;
                }
                _ => break,
            }
            ahead += 1;
        }
        ahead
    }

    /// How far ahead the first token is after the parentheses that open `ahead` tokens on.
    fn after_parentheses(&self, mut ahead: usize) -> usize {
        let mut depth = 0;
        while ahead < LOOKAHEAD {
            match self.peek(ahead) {
                Kind::End => break,
                Kind::Open => depth += 1,
                Kind::Close => depth -= 1,
                _ => {}
            }
            ahead += 1;
            if depth == 0 {
                break;
            }
        }
        ahead
    }
}

/// Whether `module` has a variable called `name`, or renames something to `name`.
fn declares(module: &Module<'_>, name: &str) -> bool {
    match &module.body {
        ModuleBody::Written { variables, .. } => variables.iter().any(|variable| variable.name.text == name),
        ModuleBody::Renamed { renames, .. } => renames.iter().any(|(_, new)| new.text == name),
    }
}
