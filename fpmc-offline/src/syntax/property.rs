//! The grammar of a property file: its list of properties, their operators such as `P` and `R`, and filters.

use super::Parser;
use super::ast::{Binary, Expr, ExprId, Fold, Measure, Modality, Name, Operator, Property, Structure};
use super::lexer::Kind;
use super::parser::Dialect;
use super::precedence::order_comparison;
use crate::base::error::{Problem, Result};

/// What an operator's word asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum OperatorKind {
    Probability,
    LongRun,
    Reward,
    /// Storm's `T`, which is a reward of 1 in every state.
    Time,
}

impl OperatorKind {
    fn of(word: &str) -> Option<Self> {
        match word {
            "P" | "Pmin" | "Pmax" => Some(Self::Probability),
            "S" | "LRA" => Some(Self::LongRun),
            "R" | "Rmin" | "Rmax" => Some(Self::Reward),
            "T" | "Tmin" | "Tmax" => Some(Self::Time),
            _ => None,
        }
    }
}

/// PRISM's older form of filter, which stands inside an operator's brackets: `P=? [ F done {states}{max} ]`.
struct BraceFilter {
    states: ExprId,
    fold: Fold,
}

impl<'a> Parser<'a, '_> {
    /// Parses the whole text as a property file.
    pub fn properties(mut self) -> Result<()> {
        self.dialect = Dialect::Property;
        while !self.at(Kind::End) {
            if self.eat(Kind::Semicolon) || self.eat_definition()? {
                continue;
            }
            let name = self.property_name()?;
            let expr = self.expression_or_unsupported()?;
            self.tree.properties.push(Property { name, expr, role: None });
            self.expect_end_of_property()?;
        }
        Ok(())
    }

    /// Parses the whole text as one property with no name.
    pub fn formula(mut self) -> Result<ExprId> {
        self.dialect = Dialect::Property;
        let expr = self.expression_or_unsupported()?;
        self.eat(Kind::Semicolon);
        self.expect(Kind::End, "the end of the property")?;
        Ok(expr)
    }

    /// The `"name":` before a property, if it has one.
    fn property_name(&mut self) -> Result<Option<Name<'a>>> {
        let is_named = self.at(Kind::Quoted) && self.peek(1) == Kind::Colon;
        if !is_named {
            return Ok(None);
        }
        let name = self.quoted("a name")?;
        self.expect(Kind::Colon, "`:`")?;
        Ok(Some(name))
    }

    pub(super) fn expect_end_of_property(&mut self) -> Result<()> {
        if self.eat(Kind::Semicolon) || self.at(Kind::End) || self.at_new_line() {
            return Ok(());
        }
        Err(self.expected("`;` or a new line"))
    }

    /// An operand that starts with a word: an operator, a filter, or else a plain name.
    pub(super) fn property_primary(&mut self) -> Result<ExprId> {
        let word = self.spelling(0);
        if let Some(kind) = OperatorKind::of(word)
            && self.is_used_as_operator()
        {
            return self.nested(|parser| parser.operator(kind));
        }
        if self.dialect == Dialect::Path
            && let Some(modality) = prefix_modality(word)
            && self.is_used_as_temporal_operator()
        {
            return self.nested(|parser| parser.prefix_path(modality));
        }
        match (word, self.peek(1)) {
            ("filter", Kind::Open) => self.nested(Self::filter),
            ("E" | "A", Kind::OpenBracket) => {
                let message = format!("the CTL operator `{word}` is not supported");
                Err(Problem::unsupported(self.span(), message).help("use `P>0 [...]` or `P>=1 [...]`"))
            }
            ("multi" | "quantile", Kind::Open) => {
                Err(Problem::unsupported(self.span(), format!("`{word}` properties are not supported")))
            }
            _ => self.identifier(),
        }
    }

    /// An operator and its brackets, such as `R{"time"}<=5 [ F done ]`. The next token is its word.
    fn operator(&mut self, kind: OperatorKind) -> Result<ExprId> {
        let start = self.take().span;
        if self.dialect == Dialect::Path {
            return Err(Problem::unsupported(start, "nested probabilistic operators are not supported")
                .note("which states satisfy the inner one would depend on the parameters"));
        }
        let structure = if kind == OperatorKind::Time { Structure::Time } else { self.reward_structure()? };
        // A chain has no choices, so its least and greatest values are the same.
        if self.at_word("min") || self.at_word("max") {
            self.take();
        }
        let threshold = self.threshold()?;

        self.expect(Kind::OpenBracket, "`[`")?;
        self.dialect = Dialect::Path;
        let measure = match kind {
            OperatorKind::Probability => Measure::Probability(self.path()?),
            OperatorKind::LongRun => Measure::LongRun(self.path()?),
            OperatorKind::Reward | OperatorKind::Time => Measure::Reward(structure, self.accrual()?),
        };
        let filter = self.brace_filter()?;
        self.dialect = Dialect::Property;
        self.expect(Kind::CloseBracket, "`]`")?;

        let operator = self.add(Expr::Operator(Box::new(Operator { measure, threshold })), start);
        let Some(filter) = filter else { return Ok(operator) };
        // A threshold has to hold in all of the filter's states, whichever fold is written.
        let fold = if threshold.is_some() { Fold::ForAll } else { filter.fold };
        Ok(self.add(Expr::Filter(fold, operator, Some(filter.states)), start))
    }

    /// `{"name"}`, `{number}`, or nothing for the model's first reward structure.
    fn reward_structure(&mut self) -> Result<Structure<'a>> {
        if !self.eat(Kind::OpenBrace) {
            return Ok(Structure::First);
        }
        let structure = if self.at(Kind::Quoted) {
            Structure::Named(self.quoted("a name")?)
        } else {
            Structure::Numbered(self.expression()?)
        };
        self.expect(Kind::CloseBrace, "`}`")?;
        Ok(structure)
    }

    /// A comparison and its bound, such as `>=0.9`, or `None` for `=?`.
    fn threshold(&mut self) -> Result<Option<(Binary, ExprId)>> {
        if let Some(comparison) = order_comparison(self.peek(0)) {
            self.take();
            let bound = self.conditional()?;
            return Ok(Some((comparison, bound)));
        }
        self.expect(Kind::Equal, "`=?` or a threshold")?;
        self.expect(Kind::Question, "`?`")?;
        Ok(None)
    }

    /// `{states}` and then `{min}`, `{max}` or neither, if a brace comes next.
    fn brace_filter(&mut self) -> Result<Option<BraceFilter>> {
        if !self.eat(Kind::OpenBrace) {
            return Ok(None);
        }
        let states = self.expression()?;
        self.expect(Kind::CloseBrace, "`}`")?;
        let fold = if self.at(Kind::OpenBrace) { self.brace_fold()? } else { Fold::State };
        if self.at(Kind::OpenBrace) {
            return Err(Problem::unsupported(self.span(), "a property has one value, so ranges are not supported")
                .help("write one property with `{min}` and one with `{max}`"));
        }
        Ok(Some(BraceFilter { states, fold }))
    }

    /// `{min}` or `{max}`
    fn brace_fold(&mut self) -> Result<Fold> {
        self.expect(Kind::OpenBrace, "`{`")?;
        let fold = match self.spelling(0) {
            "min" => Fold::Min,
            "max" => Fold::Max,
            _ => return Err(self.expected("`min` or `max`")),
        };
        self.take();
        self.expect(Kind::CloseBrace, "`}`")?;
        Ok(fold)
    }

    /// `filter(fold, value, states)`, in which the states may be left out.
    fn filter(&mut self) -> Result<ExprId> {
        let start = self.take().span;
        if self.dialect == Dialect::Path {
            return Err(Problem::unsupported(start, "a filter nested in a probabilistic operator is not supported"));
        }
        self.expect(Kind::Open, "`(`")?;
        let fold = fold_named(self.take())?;
        self.expect(Kind::Comma, "`,`")?;
        let value = self.expression()?;
        let states = if self.eat(Kind::Comma) { Some(self.expression()?) } else { None };
        self.expect(Kind::Close, "`)`")?;
        match fold {
            Some(fold) => Ok(self.add(Expr::Filter(fold, value, states), start)),
            None => Ok(value),
        }
    }
}

/// The temporal operator that `word` names, among those that stand before their one operand.
fn prefix_modality(word: &str) -> Option<Modality> {
    match word {
        "X" => Some(Modality::Next),
        "F" => Some(Modality::Finally),
        "G" => Some(Modality::Globally),
        _ => None,
    }
}

/// The fold that a filter's first argument names. `None` for the filters that only write to PRISM's
/// log, and leave the property's value as it is.
fn fold_named(name: Name<'_>) -> Result<Option<Fold>> {
    let fold = match name.text {
        "min" => Fold::Min,
        "max" => Fold::Max,
        "avg" => Fold::Average,
        "sum" | "+" => Fold::Sum,
        "count" => Fold::Count,
        "state" | "values" => Fold::State,
        "first" => Fold::First,
        "forall" | "&" => Fold::ForAll,
        "exists" | "|" => Fold::Exists,
        "print" | "printall" | "store" => return Ok(None),
        other => {
            return Err(Problem::unsupported(name.span, format!("the filter `{other}` is not supported"))
                .help("the filters are min, max, avg, sum, count, state, first, forall and exists"));
        }
    };
    Ok(Some(fold))
}
