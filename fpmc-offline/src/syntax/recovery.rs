//! Getting past a property of a kind that is not supported, so that those after it are read too.

use super::Parser;
use super::ast::{Expr, ExprId};
use super::lexer::Kind;
use super::precedence::Infix;
use crate::base::error::{Cause, Result};

impl Parser<'_, '_> {
    /// The whole expression of a property or a definition. If it is refused as unsupported, it is
    /// skipped and becomes an [`Expr::Unsupported`].
    pub(super) fn expression_or_unsupported(&mut self) -> Result<ExprId> {
        let start = self.span();
        let first_token = self.next;
        let dialect = self.dialect;
        let problem = match self.expression() {
            Err(problem) if problem.cause() == Cause::Unsupported => problem,
            other => return other,
        };

        self.next = first_token;
        self.dialect = dialect;
        let has_found_end = self.skip_property();
        if !has_found_end {
            return Err(problem);
        }
        Ok(self.add(Expr::Unsupported(problem), start))
    }

    /// Moves to the end of the property that starts here: a `;`, or the first line end at which the property
    /// can be complete. Returns `false` if its brackets do not balance, as its end is then unknown.
    fn skip_property(&mut self) -> bool {
        let mut depth = 0;
        loop {
            let kind = self.peek(0);
            match kind {
                Kind::End | Kind::Semicolon => return depth == 0,
                Kind::Open | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
                Kind::Close | Kind::CloseBracket | Kind::CloseBrace => depth -= 1,
                _ => {}
            }
            self.take();
            if depth == 0 && self.at_new_line() && can_end_between(kind, self.peek(0)) {
                return true;
            }
        }
    }
}

/// Whether a property can end with the token `last` if the token `next` follows it.
fn can_end_between(last: Kind, next: Kind) -> bool {
    let last_needs_more = is_between_operands(last) || last == Kind::Not;
    let next_continues = is_between_operands(next) || next == Kind::OpenBracket;
    !last_needs_more && !next_continues
}

fn is_between_operands(kind: Kind) -> bool {
    Infix::of(kind).is_some() || matches!(kind, Kind::Question | Kind::Colon)
}
