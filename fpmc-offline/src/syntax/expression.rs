//! The grammar of expressions. Infix operators are parsed by precedence climbing.

use super::Parser;
use super::ast::{Binary, Expr, ExprId, Type, Unary};
use super::lexer::Kind;
use super::parser::Dialect;
use super::precedence::{Infix, Precedence};
use crate::base::error::{Problem, Result};
use crate::base::exact::Decimal;
use crate::base::source::Span;

const FUNCTIONS: &[&str] = &["min", "max", "floor", "ceil", "round", "pow", "mod", "log", "func"];

impl Parser<'_, '_> {
    /// A whole expression of the current dialect.
    pub(super) fn expression(&mut self) -> Result<ExprId> {
        if self.dialect == Dialect::Path { self.path() } else { self.conditional() }
    }

    /// `test ? then : otherwise`, or anything that binds more tightly.
    pub(super) fn conditional(&mut self) -> Result<ExprId> {
        let start = self.span();
        let test = self.binary(Precedence::LOOSEST)?;
        if !self.eat(Kind::Question) {
            return Ok(test);
        }
        let then = self.nested(Self::conditional)?;
        self.expect(Kind::Colon, "the `:` of `? :`")?;
        let otherwise = self.nested(Self::conditional)?;
        Ok(self.add(Expr::Conditional(test, then, otherwise), start))
    }

    /// An expression whose infix operators bind at least as tightly as `loosest`.
    fn binary(&mut self, loosest: Precedence) -> Result<ExprId> {
        let start = self.span();
        let mut left = self.prefixed()?;
        while let Some(infix) = Infix::of(self.peek(0))
            && infix.precedence >= loosest
        {
            // Storm writes a conditional probability as `P=? [ F a || F b ]`.
            if self.dialect == Dialect::Path && self.at(Kind::Or) && self.peek(1) == Kind::Or {
                return Err(Problem::unsupported(self.span(), "conditional properties are not supported"));
            }
            if matches!(infix.op, Binary::And | Binary::Or) {
                left = self.series(left, infix)?;
            } else {
                self.take();
                let right = self.nested(|parser| parser.binary(infix.right_precedence()))?;
                left = self.add(Expr::Binary(infix.op, left, right), start);
            }
        }
        Ok(left)
    }

    /// The rest of `first & b & c ...`, or of the same with `|`. The next token is the operator `infix`.
    fn series(&mut self, first: ExprId, infix: Infix) -> Result<ExprId> {
        let separator = self.peek(0);
        self.take();
        let second = self.binary(infix.right_precedence())?;
        let mut operands = vec![first, second];
        while self.eat(separator) {
            operands.push(self.binary(infix.right_precedence())?);
        }
        Ok(self.add_balanced(infix.op, &operands))
    }

    /// Joins `operands` with the associative `op`. Generated models list thousands of operands, so
    /// the tree is balanced to keep it shallow.
    fn add_balanced(&mut self, op: Binary, operands: &[ExprId]) -> ExprId {
        if let [only] = operands {
            return *only;
        }
        let (first_half, second_half) = operands.split_at(operands.len().div_ceil(2));
        let left = self.add_balanced(op, first_half);
        let right = self.add_balanced(op, second_half);
        let exprs = &mut self.tree.exprs;
        let span = exprs.span(left).to(exprs.span(right));
        exprs.add(Expr::Binary(op, left, right), span)
    }

    /// An operand, with any `+`, `-` or `!` before it.
    fn prefixed(&mut self) -> Result<ExprId> {
        self.eat(Kind::Plus);
        match self.peek(0) {
            Kind::Not => self.unary(Unary::Not, Precedence::Not),
            Kind::Minus => self.unary(Unary::Negate, Precedence::Negate),
            _ => self.primary(),
        }
    }

    fn unary(&mut self, op: Unary, precedence: Precedence) -> Result<ExprId> {
        let start = self.take().span;
        let operand = self.nested(|parser| parser.binary(precedence))?;
        Ok(self.add(Expr::Unary(op, operand), start))
    }

    /// An operand with nothing before it.
    fn primary(&mut self) -> Result<ExprId> {
        match self.peek(0) {
            Kind::Int | Kind::Double => self.number(),
            Kind::Open => self.parenthesised(),
            Kind::Quoted => self.quoted_name(),
            Kind::Name if self.at_word("true") || self.at_word("false") => Ok(self.truth_value()),
            Kind::Name if self.call_follows(0) => self.nested(Self::call),
            _ if self.dialect == Dialect::Model => self.identifier(),
            _ => self.property_primary(),
        }
    }

    /// A whole number too large for an int is a double, so `1/10000000000` means what it says.
    fn number(&mut self) -> Result<ExprId> {
        let is_whole = self.at(Kind::Int);
        let number = self.take();
        if is_whole && let Ok(value) = number.text.parse::<i32>() {
            return Ok(self.add(Expr::Literal(Type::Int, f64::from(value).into()), number.span));
        }
        let decimal = match number.text.parse::<f64>() {
            Ok(value) if value.is_finite() => Decimal::typed(number.text, value),
            _ => return Err(Problem::at(number.span, "this number is too large")),
        };
        Ok(self.add(Expr::Literal(Type::Double, decimal), number.span))
    }

    fn truth_value(&mut self) -> ExprId {
        let word = self.take();
        let value = if word.text == "true" { 1.0 } else { 0.0 };
        self.add(Expr::Literal(Type::Bool, value.into()), word.span)
    }

    /// Parentheses add no node to the tree. They only widen the span of what they hold.
    fn parenthesised(&mut self) -> Result<ExprId> {
        let start = self.take().span;
        let inner = self.nested(Self::expression)?;
        self.expect(Kind::Close, "`)`")?;
        let span = self.span_from(start);
        self.tree.exprs.set_span(inner, span);
        Ok(inner)
    }

    fn quoted_name(&mut self) -> Result<ExprId> {
        let name = self.quoted("a label")?;
        Ok(self.add(Expr::Quoted(name.text), name.span))
    }

    /// The name of a variable, a constant or a formula.
    pub(super) fn identifier(&mut self) -> Result<ExprId> {
        let name = self.name("an expression")?;
        // In a property a name may stand before `(`, as the bound does in `F<=N (x=1)`.
        if self.dialect == Dialect::Model && self.at(Kind::Open) {
            return Err(Problem::at(name.span, format!("there is no function `{}`", name.text))
                .help(format!("the functions are {}", FUNCTIONS.join(", "))));
        }
        Ok(self.add(Expr::Name(name.text), name.span))
    }

    /// Whether a function's name and a `(` start `ahead` tokens on.
    pub(super) fn call_follows(&self, ahead: usize) -> bool {
        self.peek(ahead + 1) == Kind::Open && FUNCTIONS.contains(&self.spelling(ahead))
    }

    /// `pow(a, b)`, or the same in the form `func(pow, a, b)`.
    fn call(&mut self) -> Result<ExprId> {
        let mut function = self.take();
        let start = function.span;
        self.expect(Kind::Open, "`(`")?;
        if function.text == "func" {
            function = self.name("a function's name")?;
            self.expect(Kind::Comma, "`,`")?;
        }
        let mut arguments = vec![self.expression()?];
        while self.eat(Kind::Comma) {
            arguments.push(self.expression()?);
        }
        self.expect(Kind::Close, "`)`")?;
        self.add_call(function.text, &arguments, start)
    }

    /// Adds the expression for `function` of `arguments`, if there is such a function and it takes that many.
    fn add_call(&mut self, function: &str, arguments: &[ExprId], start: Span) -> Result<ExprId> {
        let expr = match (function, arguments) {
            ("floor", &[a]) => Expr::Unary(Unary::Floor, a),
            ("ceil", &[a]) => Expr::Unary(Unary::Ceil, a),
            ("round", &[a]) => Expr::Unary(Unary::Round, a),
            ("pow", &[a, b]) => Expr::Binary(Binary::Pow, a, b),
            ("mod", &[a, b]) => Expr::Binary(Binary::Mod, a, b),
            ("log", &[a, b]) => Expr::Binary(Binary::Log, a, b),
            ("min" | "max", &[only]) => return Ok(only),
            // The last argument is joined here, so that the outermost node gets the span of the whole call.
            ("min", [others @ .., last]) => Expr::Binary(Binary::Min, self.add_balanced(Binary::Min, others), *last),
            ("max", [others @ .., last]) => Expr::Binary(Binary::Max, self.add_balanced(Binary::Max, others), *last),
            _ => return Err(refuse_call(function, self.span_from(start))),
        };
        Ok(self.add(expr, start))
    }
}

fn refuse_call(function: &str, span: Span) -> Problem {
    let message = match function {
        "floor" | "ceil" | "round" => format!("`{function}` takes one argument"),
        "pow" | "mod" | "log" => format!("`{function}` takes two arguments"),
        _ => format!("there is no function `{function}`"),
    };
    Problem::at(span, message)
}
