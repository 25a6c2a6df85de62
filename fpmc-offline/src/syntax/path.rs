//! The grammar of what stands in an operator's brackets: a path formula, or how a reward accrues.
//!
//! Temporal operators are parsed wherever they stand in the brackets, even inside one another. That
//! lets the next stage say that a property is LTL, which is more help than a syntax error.

use super::Parser;
use super::ast::{Accrual, Expr, ExprId, Modality, StepBound, Temporal};
use super::lexer::Kind;
use crate::base::error::{Problem, Result};

/// The steps that a temporal operator is limited to.
struct StepRange {
    lower: Option<StepBound>,
    upper: Option<StepBound>,
}

impl Parser<'_, '_> {
    /// An expression that may hold temporal operators, such as `a U<=9 b`.
    pub(super) fn path(&mut self) -> Result<ExprId> {
        let start = self.span();
        let left = self.conditional()?;
        let modality = match self.spelling(0) {
            "U" => Modality::Until,
            "W" => Modality::WeakUntil,
            "R" => Modality::Release,
            _ => return Ok(left),
        };
        self.take();
        let StepRange { lower, upper } = self.step_range()?;
        let right = self.nested(Self::path)?;
        let temporal = Temporal { modality, left: Some(left), right, lower, upper };
        Ok(self.add(Expr::Temporal(Box::new(temporal)), start))
    }

    /// A temporal operator that stands before its one operand, such as `F<=9 b`. The next token is its letter.
    pub(super) fn prefix_path(&mut self, modality: Modality) -> Result<ExprId> {
        let start = self.take().span;
        let StepRange { lower, upper } = self.step_range()?;
        let right = self.conditional()?;
        let temporal = Temporal { modality, left: None, right, lower, upper };
        Ok(self.add(Expr::Temporal(Box::new(temporal)), start))
    }

    /// What may follow a temporal operator's letter: a comparison such as `<=9`, an interval `[1,9]`, or nothing.
    fn step_range(&mut self) -> Result<StepRange> {
        match self.peek(0) {
            Kind::Less | Kind::LessEqual => Ok(StepRange { lower: None, upper: Some(self.compared_bound()?) }),
            Kind::Greater | Kind::GreaterEqual => Ok(StepRange { lower: Some(self.compared_bound()?), upper: None }),
            Kind::Equal => {
                let exactly = self.compared_bound()?;
                Ok(StepRange { lower: Some(exactly), upper: Some(exactly) })
            }
            Kind::OpenBracket => self.step_interval(),
            Kind::OpenBrace | Kind::Caret => {
                Err(Problem::unsupported(self.span(), "reward-bounded properties are not supported"))
            }
            _ => Ok(StepRange { lower: None, upper: None }),
        }
    }

    /// A comparison and a number of steps, such as `<=9`.
    fn compared_bound(&mut self) -> Result<StepBound> {
        let strict = matches!(self.peek(0), Kind::Less | Kind::Greater);
        self.take();
        Ok(StepBound { steps: self.conditional()?, strict })
    }

    /// `[lower,upper]`
    fn step_interval(&mut self) -> Result<StepRange> {
        self.expect(Kind::OpenBracket, "`[`")?;
        let lower = StepBound { steps: self.conditional()?, strict: false };
        self.expect(Kind::Comma, "`,`")?;
        let upper = StepBound { steps: self.conditional()?, strict: false };
        self.expect(Kind::CloseBracket, "`]`")?;
        Ok(StepRange { lower: Some(lower), upper: Some(upper) })
    }

    /// What stands in the brackets of a reward operator: `C`, `S`, `C<=9`, `I=9`, or a path.
    pub(super) fn accrual(&mut self) -> Result<Accrual> {
        // A word stands alone if the closing bracket, or a filter in braces, comes after it.
        match (self.spelling(0), self.peek(1)) {
            ("C", Kind::CloseBracket | Kind::OpenBrace) => {
                self.take();
                Ok(Accrual::Total)
            }
            ("S" | "LRA", Kind::CloseBracket | Kind::OpenBrace) => {
                self.take();
                Ok(Accrual::LongRun)
            }
            ("C", Kind::LessEqual | Kind::Less) => {
                self.take();
                Ok(Accrual::Cumulative(self.compared_bound()?))
            }
            ("I", Kind::Equal) => {
                self.take();
                Ok(Accrual::Instant(self.compared_bound()?.steps))
            }
            _ => Ok(Accrual::Reach(self.path()?)),
        }
    }
}
