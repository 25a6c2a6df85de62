//! The grammar of a property file.
//!
//! `P`, `F` and the other operator letters may also be names in a model, so each is an operator
//! only where the tokens after it leave no other reading. Temporal operators parse wherever they
//! stand, which lets the resolver refuse LTL by name.

use super::Parser;
use super::ast::{
    Accrual, Binary, Expr, ExprId, Fold, Measure, Modality, Operator, Property, StepBound, Structure, Temporal,
};
use super::expression::{FUNCTIONS, infix};
use super::lexer::Kind;
use super::parser::Dialect;
use crate::base::error::{Problem, Result};

/// The most tokens looked at to tell an operator letter from a name.
const LOOKAHEAD: usize = 512;

impl<'a> Parser<'a, '_> {
    pub fn properties(mut self) -> Result<()> {
        self.dialect = Dialect::Property;
        while self.peek(0) != Kind::End {
            if self.eat(Kind::Semicolon) || self.definition()? {
                continue;
            }
            let mut name = None;
            if (self.peek(0), self.peek(1)) == (Kind::Quoted, Kind::Colon) {
                name = Some(self.quoted("a name")?);
                self.take();
            }
            let expr = self.expression_or_unsupported()?;
            self.tree.properties.push(Property { name, expr, role: None });
            self.end_of_property()?;
        }
        Ok(())
    }

    /// A text that is one property, with no name.
    pub fn formula(mut self) -> Result<ExprId> {
        self.dialect = Dialect::Property;
        let expr = self.expression_or_unsupported()?;
        self.eat(Kind::Semicolon);
        self.expect(Kind::End, "the end of the property").map(|()| expr)
    }

    pub(super) fn end_of_property(&mut self) -> Result<()> {
        if self.eat(Kind::Semicolon) || self.peek(0) == Kind::End || self.starts_a_line() {
            return Ok(());
        }
        Err(self.expected("`;` or a new line"))
    }

    /// Parses an operator or a filter, if one comes next.
    pub(super) fn property_primary(&mut self) -> Result<Option<ExprId>> {
        let parse = match (self.spelling(0), self.peek(1)) {
            ("P" | "Pmin" | "Pmax" | "R" | "Rmin" | "Rmax" | "S" | "LRA" | "T" | "Tmin" | "Tmax", _)
                if self.operator_follows() =>
            {
                Self::operator
            }
            ("filter", Kind::Open) => Self::filter,
            ("X" | "F" | "G", _) if self.dialect == Dialect::Path && self.operand_follows() => Self::prefix_path,
            (word @ ("E" | "A"), Kind::OpenBracket) => {
                return Err(Problem::unsupported(self.span(), format!("the CTL operator `{word}` is not supported"))
                    .help("use `P>0 [...]` or `P>=1 [...]`"));
            }
            (word @ ("multi" | "quantile"), Kind::Open) => {
                return Err(Problem::unsupported(self.span(), format!("`{word}` properties are not supported")));
            }
            _ => return Ok(None),
        };
        self.nested(parse).map(Some)
    }

    /// How far ahead the token is that follows the arithmetic starting `ahead` tokens on.
    fn after_arithmetic(&self, mut ahead: usize) -> usize {
        let (mut depth, mut after_operand) = (0, false);
        while ahead < LOOKAHEAD {
            match self.peek(ahead) {
                Kind::End => break,
                Kind::Open if depth > 0 || !after_operand => depth += 1,
                Kind::Close if depth > 0 => (depth, after_operand) = (depth - 1, true),
                _ if depth > 0 => {}
                Kind::Name if !after_operand => {
                    after_operand = !(FUNCTIONS.contains(&self.spelling(ahead)) && self.peek(ahead + 1) == Kind::Open);
                }
                Kind::Int | Kind::Double if !after_operand => after_operand = true,
                Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash | Kind::Caret | Kind::Percent => {
                    after_operand = false
                }
                _ => break,
            }
            ahead += 1;
        }
        ahead
    }

    /// How far ahead the token is that follows the bound starting `ahead` tokens on. A bound is
    /// arithmetic, or a `? :` that ends in arithmetic.
    fn after_bound(&self, ahead: usize) -> usize {
        let mut start = ahead;
        while start < LOOKAHEAD {
            let end = self.after_arithmetic(start);
            let goes_on = match self.peek(end) {
                Kind::Question | Kind::Colon => true,
                Kind::Not => end == start,
                kind => infix(kind).is_some(),
            };
            if goes_on {
                start = end + 1;
            } else if end > start && self.peek(start - 1) == Kind::Colon {
                return end;
            } else {
                break;
            }
        }
        self.after_arithmetic(ahead)
    }

    fn operator_follows(&self) -> bool {
        match self.peek(1) {
            Kind::OpenBrace => self.spelling(0).starts_with('R'),
            Kind::Equal => self.peek(2) == Kind::Question,
            Kind::Name => matches!(self.spelling(1), "min" | "max"),
            kind => {
                infix(kind).is_some_and(|(op, _)| op.is_order()) && self.peek(self.after_bound(2)) == Kind::OpenBracket
            }
        }
    }

    /// Whether a step bound or none, and then an operand, follow the next token.
    fn operand_follows(&self) -> bool {
        let operand = match self.peek(1) {
            Kind::OpenBracket | Kind::OpenBrace | Kind::Caret => return true,
            Kind::Minus => return !self.is_declared(self.spelling(0)),
            Kind::Less | Kind::LessEqual | Kind::Greater | Kind::GreaterEqual | Kind::Equal => {
                if !self.is_declared(self.spelling(0)) {
                    return true;
                }
                self.after_bound(2)
            }
            _ => 1,
        };
        match self.peek(operand) {
            Kind::Name if matches!(self.spelling(operand), "U" | "W" | "R") => !self.is_declared(self.spelling(0)),
            kind => matches!(kind, Kind::Name | Kind::Int | Kind::Double | Kind::Quoted | Kind::Open | Kind::Not),
        }
    }

    fn is_declared(&self, name: &str) -> bool {
        use super::ast::ModuleBody::{Renamed, Written};
        let tree = &*self.tree;
        tree.definitions.constants.iter().any(|constant| constant.name.text == name)
            || tree.definitions.formulas.iter().any(|(formula, _)| formula.text == name)
            || tree.globals.iter().any(|variable| variable.name.text == name)
            || tree.modules.iter().any(|module| match &module.body {
                Written { variables, .. } => variables.iter().any(|variable| variable.name.text == name),
                Renamed { renames, .. } => renames.iter().any(|(_, new)| new.text == name),
            })
    }

    fn operator(&mut self) -> Result<ExprId> {
        let letter = self.take();
        if self.dialect == Dialect::Path {
            return Err(Problem::unsupported(letter.span, "nested probabilistic operators are not supported")
                .note("which states satisfy the inner one would depend on the parameters"));
        }
        let mut structure = if letter.text.starts_with('T') { Structure::Time } else { Structure::First };
        if self.eat(Kind::OpenBrace) {
            structure = match self.peek(0) {
                Kind::Quoted => Structure::Named(self.quoted("a name")?),
                _ => Structure::Numbered(self.expression()?),
            };
            self.expect(Kind::CloseBrace, "`}`")?;
        }
        // A chain has no choices, so its least and greatest values are the same.
        let _ = self.eat_word("min") || self.eat_word("max");
        let threshold = self.threshold()?;
        self.expect(Kind::OpenBracket, "`[`")?;
        self.dialect = Dialect::Path;
        let measure = match letter.text.as_bytes()[0] {
            b'P' => Measure::Probability(self.path()?),
            b'S' | b'L' => Measure::LongRun(self.path()?),
            _ => Measure::Reward(structure, self.accrual()?),
        };
        let filter = self.brace_filter(threshold.is_some())?;
        self.dialect = Dialect::Property;
        self.expect(Kind::CloseBracket, "`]`")?;
        let operator = self.add(Expr::Operator(Box::new(Operator { measure, threshold })), letter.span);
        Ok(filter.map_or(operator, |(fold, states)| self.add(Expr::Filter(fold, operator, Some(states)), letter.span)))
    }

    fn threshold(&mut self) -> Result<Option<(Binary, ExprId)>> {
        if let Some((op, _)) = infix(self.peek(0)).filter(|(op, _)| op.is_order()) {
            self.take();
            return Ok(Some((op, self.conditional()?)));
        }
        self.expect(Kind::Equal, "`=?` or a threshold")?;
        self.expect(Kind::Question, "`?`").map(|()| None)
    }

    /// The older filter: `{states}`, then `{min}` or `{max}` or neither. A threshold has to hold in
    /// all the states, whichever follows.
    fn brace_filter(&mut self, has_threshold: bool) -> Result<Option<(Fold, ExprId)>> {
        if !self.eat(Kind::OpenBrace) {
            return Ok(None);
        }
        let states = self.expression()?;
        self.expect(Kind::CloseBrace, "`}`")?;
        let mut fold = Fold::State;
        if self.eat(Kind::OpenBrace) {
            fold = match self.spelling(0) {
                "min" => Fold::Min,
                "max" => Fold::Max,
                _ => return Err(self.expected("`min` or `max`")),
            };
            self.take();
            self.expect(Kind::CloseBrace, "`}`")?;
        }
        if self.peek(0) == Kind::OpenBrace {
            return Err(Problem::unsupported(self.span(), "a property has one value, so ranges are not supported")
                .help("write one property with `{min}` and one with `{max}`"));
        }
        Ok(Some((if has_threshold { Fold::ForAll } else { fold }, states)))
    }

    fn accrual(&mut self) -> Result<Accrual> {
        let ends = matches!(self.peek(1), Kind::CloseBracket | Kind::OpenBrace);
        let accrual = match (self.spelling(0), self.peek(1)) {
            ("C", _) if ends => Accrual::Total,
            ("S" | "LRA", _) if ends => Accrual::LongRun,
            ("C", kind @ (Kind::LessEqual | Kind::Less)) => {
                self.take();
                self.take();
                return Ok(Accrual::Cumulative(StepBound { steps: self.conditional()?, strict: kind == Kind::Less }));
            }
            ("I", Kind::Equal) => {
                self.take();
                self.take();
                return self.conditional().map(Accrual::Instant);
            }
            _ => return self.path().map(Accrual::Reach),
        };
        self.take();
        Ok(accrual)
    }

    fn filter(&mut self) -> Result<ExprId> {
        let start = self.take().span;
        if self.dialect == Dialect::Path {
            return Err(Problem::unsupported(start, "a filter nested in a probabilistic operator is not supported"));
        }
        self.take();
        let fold = match self.spelling(0) {
            "min" => Some(Fold::Min),
            "max" => Some(Fold::Max),
            "avg" => Some(Fold::Average),
            "sum" | "+" => Some(Fold::Sum),
            "count" => Some(Fold::Count),
            "state" | "values" => Some(Fold::State),
            "first" => Some(Fold::First),
            "forall" | "&" => Some(Fold::ForAll),
            "exists" | "|" => Some(Fold::Exists),
            // These only write to PRISM's log, and leave the property's value as it is.
            "print" | "printall" | "store" => None,
            other => {
                return Err(Problem::unsupported(self.span(), format!("the filter `{other}` is not supported"))
                    .help("the filters are min, max, avg, sum, count, state, first, forall and exists"));
            }
        };
        self.take();
        self.expect(Kind::Comma, "`,`")?;
        let value = self.expression()?;
        let states = if self.eat(Kind::Comma) { Some(self.expression()?) } else { None };
        self.expect(Kind::Close, "`)`")?;
        Ok(fold.map_or(value, |fold| self.add(Expr::Filter(fold, value, states), start)))
    }

    /// An expression that may hold temporal operators.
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
        let (lower, upper) = self.step_bounds()?;
        let right = self.nested(Self::path)?;
        Ok(self.add(Expr::Temporal(Box::new(Temporal { modality, left: Some(left), right, lower, upper })), start))
    }

    fn prefix_path(&mut self) -> Result<ExprId> {
        let letter = self.take();
        let modality = match letter.text {
            "X" => Modality::Next,
            "F" => Modality::Finally,
            _ => Modality::Globally,
        };
        let (lower, upper) = self.step_bounds()?;
        let right = self.conditional()?;
        Ok(self.add(Expr::Temporal(Box::new(Temporal { modality, left: None, right, lower, upper })), letter.span))
    }

    fn step_bounds(&mut self) -> Result<(Option<StepBound>, Option<StepBound>)> {
        let kind = self.peek(0);
        let strict = matches!(kind, Kind::Less | Kind::Greater);
        let bound = |parser: &mut Self| {
            parser.take();
            parser.conditional().map(|steps| Some(StepBound { steps, strict }))
        };
        Ok(match kind {
            Kind::Less | Kind::LessEqual => (None, bound(self)?),
            Kind::Greater | Kind::GreaterEqual => (bound(self)?, None),
            Kind::Equal => bound(self).map(|exactly| (exactly, exactly))?,
            Kind::OpenBracket => {
                let lower = bound(self)?;
                if self.peek(0) != Kind::Comma {
                    return Err(self.expected("`,`"));
                }
                let upper = bound(self)?;
                self.expect(Kind::CloseBracket, "`]`")?;
                (lower, upper)
            }
            Kind::OpenBrace | Kind::Caret => {
                return Err(Problem::unsupported(self.span(), "reward-bounded properties are not supported"));
            }
            _ => (None, None),
        })
    }
}
