//! Simplifies a variant's steps for an *ordinary* point, and adds the tests that a point is one.
//!
//! At an ordinary point every check holds with no -0, and the divisor of each `DivOrZero` and `DivOrOne` is
//! above 0. Those become plain divisions. No state is then a trap (one whose exits are all 0), so all that is
//! computed from traps folds to 0. Each fold keeps every bit of its result. At any other point a test fails,
//! and the full steps must run.

use fpmc_runtime::format::{Check, Constant, Op};

use crate::export::program::Outcome;
use crate::export::steps::{Definition, Step, Steps, Value};

pub(super) struct Shortcut {
    pub definitions: Vec<Definition>,
    pub lines: Vec<Line>,
    pub results: Vec<Outcome>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Line {
    Define(Value),
    Require(Requirement, Value),
}

/// What a value must be, for the point to be ordinary.
#[derive(Clone, Copy, Debug)]
pub(super) enum Requirement {
    /// The check must hold, and a `Unit` or `NonNegative` value must have no sign.
    Check(Check),
    Finite,
    Positive,
}

impl Shortcut {
    /// `None` if nothing would be gained. That is so if the steps call a kernel, which costs far more than the
    /// checks do, or if a divisor folds to 0, as no point is then ordinary.
    pub fn of(full: &Steps) -> Option<Self> {
        let mut folder = Folder::new(full);
        let mut lines = Vec::new();
        let mut is_tested = vec![false; full.definitions.len()];
        for &step in &full.steps {
            match step {
                Step::Test(test) => {
                    lines.push(Line::Require(Requirement::Check(test.check), folder.equals[test.value]))
                }
                Step::Finite(value, _) => lines.push(Line::Require(Requirement::Finite, value)),
                Step::Define(value) => {
                    // Any other definition that has a step is a kernel's call or one of its elements.
                    let Definition::Apply(op, operands) = &full.definitions[value] else { return None };
                    let operands: Vec<Value> = operands.iter().map(|&operand| folder.equals[operand]).collect();
                    if let (Op::DivOrZero | Op::DivOrOne, &[_, divisor]) = (op, &operands[..]) {
                        if folder.is_zero(divisor) {
                            return None;
                        }
                        if !is_tested[divisor] {
                            is_tested[divisor] = true;
                            lines.push(Line::Require(Requirement::Positive, divisor));
                        }
                    }
                    folder.define(value, *op, operands);
                    lines.push(Line::Define(value));
                }
            }
        }
        let results = full.results.iter().map(|result| result.map(|value| folder.equals[value])).collect();
        let mut shortcut = Self { definitions: folder.definitions, lines, results };
        shortcut.drop_unread_definitions();
        Some(shortcut)
    }

    fn drop_unread_definitions(&mut self) {
        let mut is_read = vec![false; self.definitions.len()];
        for value in self.results.iter().flat_map(|result| result.values()) {
            is_read[value] = true;
        }
        for &line in self.lines.iter().rev() {
            match line {
                Line::Require(_, value) => is_read[value] = true,
                Line::Define(value) if is_read[value] => {
                    for &operand in self.definitions[value].operands() {
                        is_read[operand] = true;
                    }
                }
                Line::Define(_) => {}
            }
        }
        self.lines.retain(|&line| match line {
            Line::Define(value) => is_read[value],
            Line::Require(..) => true,
        });
    }
}

/// An upper bound on a value that is known to be +0 or above. Tighter bounds sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Bound {
    /// At most 2 to this power, which is a finite `f32`.
    PowerOfTwo(u32),
    Finite,
    /// It may be infinite.
    Unbounded,
}

impl Bound {
    const ONE: Self = Self::PowerOfTwo(0);

    fn power_of_two(exponent: u32) -> Self {
        const GREATEST_EXPONENT: u32 = 126;
        if exponent <= GREATEST_EXPONENT { Self::PowerOfTwo(exponent) } else { Self::Unbounded }
    }

    /// Bits are compared, so that a constant with a sign, -0 included, has no bound.
    fn of_constant(constant: Constant) -> Option<Self> {
        if constant.wide().to_bits() <= 1f64.to_bits() && constant.narrow() <= 1.0 {
            Some(Self::ONE)
        } else if constant.narrow().to_bits() <= 65536f32.to_bits() {
            // One more than 16, as the `f64` may be a little above the `f32`.
            Some(Self::PowerOfTwo(17))
        } else {
            None
        }
    }

    fn of_sum(a: Self, b: Self) -> Self {
        match a.max(b) {
            Self::PowerOfTwo(exponent) => Self::power_of_two(exponent + 1),
            _ => Self::Unbounded,
        }
    }

    /// `None` where it may be 0 times infinity, which is not a number.
    fn of_product(a: Self, b: Self) -> Option<Self> {
        match (a, b) {
            (Self::Unbounded, _) | (_, Self::Unbounded) => None,
            (Self::ONE, other) | (other, Self::ONE) => Some(other),
            (Self::PowerOfTwo(a), Self::PowerOfTwo(b)) => Some(Self::power_of_two(a + b)),
            _ => Some(Self::Unbounded),
        }
    }
}

/// Simplifies definitions, given that the point is ordinary.
struct Folder {
    definitions: Vec<Definition>,
    /// For each value, the earlier one that it has folded to, or else itself.
    equals: Vec<Value>,
    /// What holds of each value once all the tests have passed. `None` if it may have a sign, or be no number.
    bounds: Vec<Option<Bound>>,
}

impl Folder {
    fn new(full: &Steps) -> Self {
        let known = |definition: &Definition| match definition {
            Definition::Constant(constant) => Bound::of_constant(*constant),
            _ => None,
        };
        let mut folder = Self {
            definitions: full.definitions.clone(),
            equals: (0..full.definitions.len()).collect(),
            bounds: full.definitions.iter().map(known).collect(),
        };
        for test in full.tests() {
            match test.check {
                Check::Unit => folder.learn(test.value, Bound::ONE),
                Check::NonNegative => folder.learn(test.value, Bound::Finite),
                Check::One => {}
            }
        }
        folder
    }

    fn learn(&mut self, value: Value, bound: Bound) {
        let known = self.bounds[value].get_or_insert(bound);
        *known = bound.min(*known);
    }

    fn is_zero(&self, value: Value) -> bool {
        matches!(self.definitions[value], Definition::Constant(constant) if constant.0 == Constant::ZERO.0)
    }

    fn define(&mut self, value: Value, op: Op, operands: Vec<Value>) {
        self.equals[value] = self.fold(op, &operands).unwrap_or(value);
        if let Some(bound) = self.bound(op, &operands) {
            self.learn(value, bound);
        }
        let unguarded = if matches!(op, Op::DivOrZero | Op::DivOrOne) { Op::Div } else { op };
        self.definitions[value] = Definition::Apply(unguarded, operands);
    }

    /// The operand that the result is sure to equal, if there is one.
    fn fold(&self, op: Op, operands: &[Value]) -> Option<Value> {
        match (op, operands) {
            (Op::DivOrZero | Op::DivOrOne, &[dividend, _]) => self.is_zero(dividend).then_some(dividend),
            (Op::Select, &[test, _, otherwise]) => self.is_zero(test).then_some(otherwise),
            (_, &[a, b]) if self.is_zero(a) => self.fold_with_zero(op, a, b),
            (_, &[a, b]) if self.is_zero(b) => self.fold_with_zero(op, b, a),
            _ => None,
        }
    }

    /// Folds only if `other` has a bound: with a sign or a NaN, the result could differ in its bits.
    fn fold_with_zero(&self, op: Op, zero: Value, other: Value) -> Option<Value> {
        let bound = self.bounds[other]?;
        match op {
            Op::Add | Op::Max => Some(other),
            Op::Min => Some(zero),
            Op::Mul if bound <= Bound::Finite => Some(zero),
            _ => None,
        }
    }

    /// A bound on the result of `op`, if one follows from those of its operands.
    fn bound(&self, op: Op, operands: &[Value]) -> Option<Bound> {
        let bounds: Vec<Bound> = operands.iter().map(|&operand| self.bounds[operand]).collect::<Option<_>>()?;
        match (op, &bounds[..]) {
            (Op::Complement, [Bound::ONE]) | (Op::Cap, _) => Some(Bound::ONE),
            (Op::Add, &[a, b]) => Some(Bound::of_sum(a, b)),
            (Op::Mul, &[a, b]) => Bound::of_product(a, b),
            (Op::Min, &[a, b]) => Some(a.min(b)),
            (Op::Max, &[a, b]) => Some(a.max(b)),
            (Op::DivOrZero | Op::DivOrOne, &[dividend, _]) if dividend <= Bound::Finite => {
                // `a / (a + b)` is at most 1.
                let is_a_share = self.is_term(operands[0], operands[1]);
                Some(if is_a_share { Bound::ONE } else { Bound::Unbounded })
            }
            _ => None,
        }
    }

    /// Whether `sum` is `term` plus something that is not negative.
    fn is_term(&self, term: Value, sum: Value) -> bool {
        let Definition::Apply(Op::Add, terms) = &self.definitions[sum] else { return false };
        terms.contains(&term) && terms.iter().all(|&term| self.bounds[term].is_some())
    }
}
