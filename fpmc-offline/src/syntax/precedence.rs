//! The infix operators, and how tightly each operator binds. The order is PRISM's.

use super::ast::Binary;
use super::lexer::Kind;

/// How tightly an operator binds, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Implies,
    Iff,
    Or,
    And,
    Not,
    Equality,
    Order,
    Sum,
    Product,
    Power,
    Negate,
}

impl Precedence {
    pub const LOOSEST: Self = Self::Implies;

    /// The next level up. The tightest level has none, and gives itself.
    fn tighter(self) -> Self {
        match self {
            Self::Implies => Self::Iff,
            Self::Iff => Self::Or,
            Self::Or => Self::And,
            Self::And => Self::Not,
            Self::Not => Self::Equality,
            Self::Equality => Self::Order,
            Self::Order => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product => Self::Power,
            Self::Power | Self::Negate => Self::Negate,
        }
    }
}

/// An operator that stands between its two operands.
#[derive(Clone, Copy)]
pub(super) struct Infix {
    pub op: Binary,
    pub precedence: Precedence,
}

impl Infix {
    /// The operator that a token stands for, if any.
    pub fn of(kind: Kind) -> Option<Self> {
        let infix = |op, precedence| Some(Self { op, precedence });
        match kind {
            Kind::Implies => infix(Binary::Implies, Precedence::Implies),
            Kind::Iff => infix(Binary::Iff, Precedence::Iff),
            Kind::Or => infix(Binary::Or, Precedence::Or),
            Kind::And => infix(Binary::And, Precedence::And),
            Kind::Equal => infix(Binary::Equal, Precedence::Equality),
            Kind::NotEqual => infix(Binary::NotEqual, Precedence::Equality),
            Kind::Less => infix(Binary::Less, Precedence::Order),
            Kind::LessEqual => infix(Binary::LessEqual, Precedence::Order),
            Kind::Greater => infix(Binary::Greater, Precedence::Order),
            Kind::GreaterEqual => infix(Binary::GreaterEqual, Precedence::Order),
            Kind::Plus => infix(Binary::Add, Precedence::Sum),
            Kind::Minus => infix(Binary::Sub, Precedence::Sum),
            Kind::Star => infix(Binary::Mul, Precedence::Product),
            Kind::Slash => infix(Binary::Div, Precedence::Product),
            Kind::Caret => infix(Binary::Pow, Precedence::Power),
            // Only Storm has `%`, and it binds there as tightly as a power.
            Kind::Percent => infix(Binary::Mod, Precedence::Power),
            _ => None,
        }
    }

    /// The loosest operators that its right operand may hold without parentheses.
    pub fn right_precedence(self) -> Precedence {
        let is_right_associative = matches!(self.op, Binary::Implies | Binary::Pow);
        if is_right_associative { self.precedence } else { self.precedence.tighter() }
    }
}

/// The comparison that a token stands for, if it is `<`, `<=`, `>` or `>=`.
pub(super) fn order_comparison(kind: Kind) -> Option<Binary> {
    let op = Infix::of(kind)?.op;
    op.is_order().then_some(op)
}
