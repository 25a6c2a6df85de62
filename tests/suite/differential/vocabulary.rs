//! Random variables, and random expressions of each type over them.

use fastrand::Rng;

use super::expr::Expr;
use crate::support::pick;

/// The names and values of the constants that every model has.
pub const INT_CONSTANTS: [(&str, i64); 2] = [("K", 1), ("L", 2)];

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub is_bool: bool,
    pub low: i64,
    pub high: i64,
    pub init: i64,
}

impl Variable {
    /// A variable that is a bool with a chance of `bool_quarters` in 4, and otherwise an int with a short range.
    pub fn random(rng: &mut Rng, name: String, bool_quarters: u8) -> Self {
        let is_bool = rng.u8(..4) < bool_quarters;
        let low = if is_bool { 0 } else { pick(rng, &[0, 0, 1, -2]) };
        let high = if is_bool { 1 } else { low + rng.i64(1..=4) };
        let init = if rng.bool() { low } else { rng.i64(low..=high) };
        Self { name, is_bool, low, high, init }
    }

    /// `value`, written in the variable's type.
    pub fn literal(&self, value: i64) -> Expr {
        if self.is_bool { Expr::bool(value != 0) } else { Expr::int(value) }
    }

    /// A condition on this variable alone.
    pub fn test(&self, rng: &mut Rng) -> Expr {
        let name = Expr::name(&self.name);
        if self.is_bool {
            return if rng.bool() { name } else { name.not() };
        }
        let comparison = pick(rng, &["=", "=", "!=", "<", "<=", ">", ">="]);
        name.op(comparison, Expr::int(rng.i64(self.low..=self.high)))
    }
}

/// What an expression may mention, besides the parameters and the constants.
#[derive(Clone, Default)]
pub struct Vocabulary {
    pub variables: Vec<Variable>,
    /// Formulas and labels that are true or false.
    pub conditions: Vec<Expr>,
    /// Formulas and constants that are probabilities.
    pub chances: Vec<Expr>,
}

impl Vocabulary {
    pub fn condition(&self, rng: &mut Rng) -> Expr {
        match rng.u8(..12) {
            0..3 => self.condition(rng).op(pick(rng, &["&", "&", "|", "|", "=>", "<=>", "!="]), self.condition(rng)),
            3 => self.condition(rng).not(),
            4 => self.int(rng).op(pick(rng, &["=", "<", ">="]), self.int(rng)),
            5..8 if !self.conditions.is_empty() => pick(rng, &self.conditions),
            _ => pick(rng, &self.variables).test(rng),
        }
    }

    /// An int of either sign.
    fn int(&self, rng: &mut Rng) -> Expr {
        let variable = pick(rng, &self.variables);
        match rng.u8(..6) {
            0 => Expr::name(pick(rng, &["K", "L"])),
            1 => self.int(rng).op(pick(rng, &["+", "-", "*"]), self.int(rng)),
            _ if variable.is_bool => Expr::name(&variable.name).choose(Expr::int(1), Expr::int(0)),
            _ => Expr::name(&variable.name),
        }
    }

    /// An int from 0 to `count - 1`.
    fn below(&self, rng: &mut Rng, count: i64) -> Expr {
        Expr::call("mod", self.int(rng), Expr::int(count))
    }

    /// A value in the range of `variable`.
    pub fn update(&self, rng: &mut Rng, variable: &Variable) -> Expr {
        let &Variable { is_bool, low, high, .. } = variable;
        let old = Expr::name(&variable.name);
        match rng.u8(..8) {
            0..2 if is_bool => old.not(),
            2 if is_bool => self.condition(rng),
            0..3 if !is_bool => Expr::call("min", old.op("+", Expr::int(1)), Expr::int(high)),
            3 if !is_bool => Expr::call("max", Expr::int(low), old.op("-", Expr::name("K"))),
            4 if !is_bool => Expr::int(low).op("+", self.below(rng, high - low + 1)),
            _ => variable.literal(rng.i64(low..=high)),
        }
    }

    /// A value in [0,1]. If it is 0 or 1 at one interior point of the parameters, it is so at all.
    pub fn chance(&self, rng: &mut Rng) -> Expr {
        let parameter = |rng: &mut Rng| Expr::name(pick(rng, &["p", "q", "r"]));
        match rng.u8(..20) {
            0 => Expr::tenths(rng.i64(0..=10)),
            1 => self.chance(rng).op("*", parameter(rng)),
            2 => self.chance(rng).complement(),
            3 => Expr::call(pick(rng, &["min", "max"]), parameter(rng), parameter(rng).complement()),
            4 => Expr::call("pow", parameter(rng), self.below(rng, 3)),
            5 => self.condition(rng).choose(self.chance(rng), self.chance(rng)),
            6 => {
                let comparison = parameter(rng).op(pick(rng, &["<", ">="]), parameter(rng));
                comparison.choose(parameter(rng), Expr::tenths(5))
            }
            7 => self.below(rng, 3).op("/", Expr::int(2)),
            8 => parameter(rng).op("/", Expr::int(1).op("+", parameter(rng))),
            9..12 if !self.chances.is_empty() => pick(rng, &self.chances),
            _ => parameter(rng),
        }
    }

    /// A rate or a reward.
    pub fn amount(&self, rng: &mut Rng) -> Expr {
        match rng.u8(..6) {
            0 => Expr::tenths(rng.i64(0..40)),
            1 => Expr::name("c"),
            2 => Expr::name("c").op(pick(rng, &["+", "*"]), self.chance(rng)),
            3 => self.below(rng, 4),
            _ => self.chance(rng),
        }
    }
}
