//! Getting past a property of a kind that is not supported, so that those after it are read too.

use super::Parser;
use super::ast::{Expr, ExprId};
use super::expression::infix;
use super::lexer::Kind;
use crate::base::error::{Cause, Result};

impl Parser<'_, '_> {
    /// A whole property or definition. One that is refused as unsupported becomes [`Expr::Unsupported`].
    pub(super) fn expression_or_unsupported(&mut self) -> Result<ExprId> {
        let first_token = self.next;
        let dialect = self.dialect;
        let problem = match self.expression() {
            Err(problem) if problem.cause() == Cause::Unsupported => problem,
            other => return other,
        };
        self.next = first_token;
        self.dialect = dialect;
        let start = self.span();
        if !self.skip_property() {
            return Err(problem);
        }
        Ok(self.add(Expr::Unsupported(problem), start))
    }

    /// Moves to the end of the property that starts here. Says whether its brackets balance, without
    /// which the end is not known.
    fn skip_property(&mut self) -> bool {
        let mut depth = 0;
        loop {
            let taken = self.peek(0);
            match taken {
                Kind::End | Kind::Semicolon => return depth == 0,
                Kind::Open | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
                Kind::Close | Kind::CloseBracket | Kind::CloseBrace => depth -= 1,
                _ => {}
            }
            self.take();
            let goes_on =
                joins(taken) || taken == Kind::Not || joins(self.peek(0)) || self.peek(0) == Kind::OpenBracket;
            if depth == 0 && !goes_on && self.starts_a_line() {
                return true;
            }
        }
    }
}

/// Whether the token stands between two operands.
fn joins(kind: Kind) -> bool {
    infix(kind).is_some() || matches!(kind, Kind::Question | Kind::Colon)
}
