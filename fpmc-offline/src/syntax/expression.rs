//! The grammar of expressions, with PRISM's precedence.

use super::Parser;
use super::ast::{Binary, Expr, ExprId, Type, Unary};
use super::lexer::Kind;
use super::parser::Dialect;
use crate::base::error::{Problem, Result};
use crate::base::exact::Decimal;
use crate::base::limits::Limit;
use crate::base::source::Span;

// How tightly each operator binds.
const IMPLIES: u8 = 1;
const NOT: u8 = 5;
const SUM: u8 = 8;
const POWER: u8 = 10;
const NEGATE: u8 = 11;

pub(super) fn infix(kind: Kind) -> Option<(Binary, u8)> {
    Some(match kind {
        Kind::Implies => (Binary::Implies, IMPLIES),
        Kind::Iff => (Binary::Iff, 2),
        Kind::Or => (Binary::Or, 3),
        Kind::And => (Binary::And, 4),
        Kind::Equal => (Binary::Equal, 6),
        Kind::NotEqual => (Binary::NotEqual, 6),
        Kind::Less => (Binary::Less, 7),
        Kind::LessEqual => (Binary::LessEqual, 7),
        Kind::Greater => (Binary::Greater, 7),
        Kind::GreaterEqual => (Binary::GreaterEqual, 7),
        Kind::Plus => (Binary::Add, SUM),
        Kind::Minus => (Binary::Sub, SUM),
        Kind::Star => (Binary::Mul, 9),
        Kind::Slash => (Binary::Div, 9),
        Kind::Caret => (Binary::Pow, POWER),
        // Only Storm has it, and binds it this tightly.
        Kind::Percent => (Binary::Mod, POWER),
        _ => return None,
    })
}

pub(super) const FUNCTIONS: &[&str] = &["min", "max", "floor", "ceil", "round", "pow", "mod", "log", "func"];

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Result<ExprId> {
        if self.dialect == Dialect::Path { self.path() } else { self.conditional() }
    }

    pub(super) fn add(&mut self, expr: Expr<'a>, start: Span) -> ExprId {
        let span = self.span_from(start);
        self.tree.exprs.add(expr, span)
    }

    /// Runs `parse` one level deeper. Every cycle of the grammar passes through here.
    pub(super) fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<ExprId>) -> Result<ExprId> {
        self.depth += 1;
        if self.depth > self.limits.get(Limit::Nesting) {
            return Err(self.limits.exceeded(Limit::Nesting, "levels of nesting").or_at(Some(self.span())));
        }
        let expr = parse(self);
        self.depth -= 1;
        expr
    }

    pub(super) fn conditional(&mut self) -> Result<ExprId> {
        let start = self.span();
        let test = self.binary(IMPLIES)?;
        if !self.eat(Kind::Question) {
            return Ok(test);
        }
        let then = self.nested(Self::conditional)?;
        self.expect(Kind::Colon, "the `:` of `? :`")?;
        let otherwise = self.nested(Self::conditional)?;
        Ok(self.add(Expr::Conditional(test, then, otherwise), start))
    }

    /// An expression whose operators bind at least as tightly as `level`.
    pub(super) fn binary(&mut self, level: u8) -> Result<ExprId> {
        let start = self.span();
        let mut left = self.prefixed()?;
        while let Some((op, binds)) = infix(self.peek(0)).filter(|&(_, binds)| binds >= level) {
            let kind = self.peek(0);
            if self.dialect == Dialect::Path && (kind, self.peek(1)) == (Kind::Or, Kind::Or) {
                return Err(Problem::unsupported(self.span(), "conditional properties are not supported"));
            }
            self.take();
            left = if matches!(op, Binary::And | Binary::Or) {
                let mut operands = vec![left, self.binary(binds + 1)?];
                while self.eat(kind) {
                    operands.push(self.binary(binds + 1)?);
                }
                self.balanced(op, &operands)
            } else {
                let level = if matches!(op, Binary::Implies | Binary::Pow) { binds } else { binds + 1 };
                let right = self.nested(|parser| parser.binary(level))?;
                self.add(Expr::Binary(op, left, right), start)
            };
        }
        Ok(left)
    }

    /// Generated models list thousands of operands, which a balanced tree keeps shallow.
    fn balanced(&mut self, op: Binary, operands: &[ExprId]) -> ExprId {
        if let [only] = operands {
            return *only;
        }
        let (left, right) = operands.split_at(operands.len().div_ceil(2));
        let (left, right) = (self.balanced(op, left), self.balanced(op, right));
        let span = self.tree.exprs.span(left).to(self.tree.exprs.span(right));
        self.tree.exprs.add(Expr::Binary(op, left, right), span)
    }

    fn prefixed(&mut self) -> Result<ExprId> {
        self.eat(Kind::Plus);
        let (op, level) = match self.peek(0) {
            Kind::Not => (Unary::Not, NOT),
            Kind::Minus => (Unary::Negate, NEGATE),
            _ => return self.primary(),
        };
        let start = self.take().span;
        let operand = self.nested(|parser| parser.binary(level))?;
        Ok(self.add(Expr::Unary(op, operand), start))
    }

    fn primary(&mut self) -> Result<ExprId> {
        let (start, spelling) = (self.span(), self.spelling(0));
        let expr = match self.peek(0) {
            Kind::Int | Kind::Double => self.number()?,
            Kind::Open => {
                self.take();
                let inner = self.nested(Self::expression)?;
                self.expect(Kind::Close, "`)`")?;
                let span = self.span_from(start);
                self.tree.exprs.set_span(inner, span);
                return Ok(inner);
            }
            Kind::Quoted => Expr::Quoted(self.quoted("a label")?.text),
            Kind::Name if matches!(spelling, "true" | "false") => {
                self.take();
                Expr::Literal(Type::Bool, f64::from(spelling == "true").into())
            }
            Kind::Name if self.peek(1) == Kind::Open && FUNCTIONS.contains(&spelling) => {
                return self.nested(Self::call);
            }
            _ => {
                if self.dialect != Dialect::Model
                    && let Some(expr) = self.property_primary()?
                {
                    return Ok(expr);
                }
                let name = self.name("an expression")?;
                if self.dialect == Dialect::Model && self.peek(0) == Kind::Open {
                    let problem = Problem::at(start, format!("there is no function `{spelling}`"));
                    return Err(problem.help(format!("the functions are {}", FUNCTIONS.join(", "))));
                }
                Expr::Name(name.text)
            }
        };
        Ok(self.add(expr, start))
    }

    /// A whole number too large for an int is a double, so `1/10000000000` means what it says.
    fn number(&mut self) -> Result<Expr<'a>> {
        let is_whole = self.peek(0) == Kind::Int;
        let number = self.take();
        if is_whole && let Ok(value) = number.text.parse::<i32>() {
            return Ok(Expr::Literal(Type::Int, f64::from(value).into()));
        }
        match number.text.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Expr::Literal(Type::Double, Decimal::typed(number.text, value))),
            _ => Err(Problem::at(number.span, "this number is too large")),
        }
    }

    fn call(&mut self) -> Result<ExprId> {
        let mut function = self.take();
        let start = function.span;
        self.take();
        if function.text == "func" {
            function = self.name("a function's name")?;
            self.expect(Kind::Comma, "`,`")?;
        }
        let mut arguments = vec![self.expression()?];
        while self.eat(Kind::Comma) {
            arguments.push(self.expression()?);
        }
        self.expect(Kind::Close, "`)`")?;
        let expr = match (function.text, arguments.as_slice()) {
            ("floor", &[a]) => Expr::Unary(Unary::Floor, a),
            ("ceil", &[a]) => Expr::Unary(Unary::Ceil, a),
            ("round", &[a]) => Expr::Unary(Unary::Round, a),
            ("pow", &[a, b]) => Expr::Binary(Binary::Pow, a, b),
            ("mod", &[a, b]) => Expr::Binary(Binary::Mod, a, b),
            ("log", &[a, b]) => Expr::Binary(Binary::Log, a, b),
            ("min" | "max", &[only]) => return Ok(only),
            ("min" | "max", [others @ .., last]) => {
                let op = if function.text == "min" { Binary::Min } else { Binary::Max };
                Expr::Binary(op, self.balanced(op, others), *last)
            }
            (name, _) => {
                let message = match name {
                    "floor" | "ceil" | "round" => format!("`{name}` takes one argument"),
                    "pow" | "mod" | "log" => format!("`{name}` takes two arguments"),
                    _ => format!("there is no function `{name}`"),
                };
                return Err(Problem::at(self.span_from(start), message));
            }
        };
        Ok(self.add(expr, start))
    }
}
