//! A variant's steps in; out, fewer that serve at an ordinary point, and the tests that a point is one.
//!
//! At an ordinary point every check holds with no -0, and every guarded divisor is above 0. Divisions
//! then need no guard, no state is a trap, and all that is computed from traps folds to 0. Each fold
//! keeps every bit of its result. At any other point a test fails, and the full steps must run.

use fpmc_runtime::format::{Check, Op};

use super::steps::{Definition, Step, Steps, Value};

#[derive(Clone, Copy, Debug)]
pub(super) enum Line {
    Define(Value),
    /// The check must hold, and a `Unit` or `NonNegative` value must have no sign.
    Check(Check, Value),
    Finite(Value),
    Positive(Value),
}

/// That a value is a number from +0 to 2 to this power, or else as [`FINITE`] or [`UNBOUNDED`] says.
type Bound = u32;
/// From +0 to the largest number.
const FINITE: Bound = 127;
/// From +0 to infinity.
const UNBOUNDED: Bound = 128;

/// The definitions and the results, and the lines that compute them. There are none if nothing would
/// be gained: a loop costs far more than its checks, and a divisor may be 0 at every ordinary point.
pub(super) fn shortcut(full: &Steps) -> Option<(Steps, Vec<Line>)> {
    let mut folder = Folder::new(full);
    let (mut lines, mut is_tested) = (Vec::new(), vec![false; full.definitions.len()]);
    for &step in &full.steps {
        match step {
            Step::Check(check, value, _) => lines.push(Line::Check(check, folder.equals[value])),
            Step::Finite(value, _) => lines.push(Line::Finite(value)),
            Step::Define(value) => {
                let Definition::Apply(op, operands) = &full.definitions[value] else { return None };
                let operands: Vec<Value> = operands.iter().map(|&operand| folder.equals[operand]).collect();
                if let (Op::DivOrZero | Op::DivOrOne, &[_, divisor]) = (op, &operands[..]) {
                    if folder.is_zero(divisor) {
                        return None;
                    }
                    if !std::mem::replace(&mut is_tested[divisor], true) {
                        lines.push(Line::Positive(divisor));
                    }
                }
                folder.define(value, *op, operands);
                lines.push(Line::Define(value));
            }
        }
    }
    let Folder { definitions, equals, .. } = folder;
    let results = full.results.iter().map(|result| result.map(|value| equals[value])).collect();
    let steps = Steps { definitions, steps: Vec::new(), results };
    let lines = needed(&steps, lines);
    Some((steps, lines))
}

/// `lines` without the definitions that nothing reads.
fn needed(steps: &Steps, mut lines: Vec<Line>) -> Vec<Line> {
    let mut is_read = vec![false; steps.definitions.len()];
    for value in steps.results.iter().flat_map(|result| result.values()) {
        is_read[value] = true;
    }
    for &line in lines.iter().rev() {
        match line {
            Line::Check(_, value) | Line::Finite(value) | Line::Positive(value) => is_read[value] = true,
            Line::Define(value) => {
                if let (true, Definition::Apply(_, operands)) = (is_read[value], &steps.definitions[value]) {
                    operands.iter().for_each(|&operand| is_read[operand] = true);
                }
            }
        }
    }
    lines.retain(|line| !matches!(line, &Line::Define(value) if !is_read[value]));
    lines
}

struct Folder {
    definitions: Vec<Definition>,
    /// For each value, the one that stands for it.
    equals: Vec<Value>,
    /// What holds of each value once all the tests have passed.
    bounds: Vec<Option<Bound>>,
}

impl Folder {
    fn new(full: &Steps) -> Self {
        let known = |definition: &Definition| match definition {
            Definition::Constant(it) if it.wide().to_bits() <= 1f64.to_bits() && it.narrow() <= 1.0 => Some(0),
            Definition::Constant(it) if it.narrow().to_bits() <= 65536f32.to_bits() => Some(17),
            _ => None,
        };
        let (definitions, equals) = (full.definitions.clone(), (0..full.definitions.len()).collect());
        let mut folder = Self { bounds: definitions.iter().map(known).collect(), definitions, equals };
        for &step in &full.steps {
            match step {
                Step::Check(Check::Unit, value, _) => folder.learn(value, Some(0)),
                Step::Check(Check::NonNegative, value, _) => folder.learn(value, Some(FINITE)),
                _ => {}
            }
        }
        folder
    }

    fn learn(&mut self, value: Value, bound: Option<Bound>) {
        self.bounds[value] = self.bounds[value].into_iter().chain(bound).min();
    }

    fn is_zero(&self, value: Value) -> bool {
        matches!(self.definitions[value], Definition::Constant(constant) if constant.0 == [0; 12])
    }

    fn define(&mut self, value: Value, op: Op, operands: Vec<Value>) {
        self.equals[value] = self.fold(op, &operands).unwrap_or(value);
        self.learn(value, self.bound(op, &operands));
        let op = if matches!(op, Op::DivOrZero | Op::DivOrOne) { Op::Div } else { op };
        self.definitions[value] = Definition::Apply(op, operands);
    }

    /// The operand that is the result.
    fn fold(&self, op: Op, operands: &[Value]) -> Option<Value> {
        match (op, operands) {
            (Op::DivOrZero | Op::DivOrOne, &[a, _]) => self.is_zero(a).then_some(a),
            (Op::Select, &[test, _, otherwise]) => self.is_zero(test).then_some(otherwise),
            (_, &[a, b]) => {
                let (zero, other) = [(a, b), (b, a)].into_iter().find(|pair| self.is_zero(pair.0))?;
                match (op, self.bounds[other]?) {
                    (Op::Add | Op::Max, _) => Some(other),
                    (Op::Min, _) | (Op::Mul, ..=FINITE) => Some(zero),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn bound(&self, op: Op, operands: &[Value]) -> Option<Bound> {
        let bounds = operands.iter().map(|&operand| self.bounds[operand]).collect::<Option<Vec<Bound>>>()?;
        let power = |power: Bound| if power < FINITE { power } else { UNBOUNDED };
        Some(match (op, &bounds[..]) {
            (Op::Complement, [0]) | (Op::Cap, _) => 0,
            (Op::Add, &[a, b]) => power(a.max(b) + 1),
            (Op::Mul, &[0, other @ ..=FINITE] | &[other @ ..=FINITE, 0]) => other,
            (Op::Mul, &[a @ ..=FINITE, b @ ..=FINITE]) => power(a + b),
            (Op::Min, &[a, b]) => a.min(b),
            (Op::Max, &[a, b]) => a.max(b),
            (Op::DivOrZero | Op::DivOrOne, [..=FINITE, _]) if self.is_term(operands[0], operands[1]) => 0,
            (Op::DivOrZero | Op::DivOrOne, [..=FINITE, _]) => UNBOUNDED,
            _ => return None,
        })
    }

    /// Whether `sum` is `term` plus something that is not negative.
    fn is_term(&self, term: Value, sum: Value) -> bool {
        matches!(&self.definitions[sum], Definition::Apply(Op::Add, terms)
            if terms.contains(&term) && terms.iter().all(|&it| self.bounds[it].is_some()))
    }
}
