//! Turns one variant of a program into steps for a code generator. Each value gets a number of its own, and is
//! defined just before its first use, which is the order that native compilers like.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Check, Constant, Op, Run, Uniform};
use fpmc_runtime::internal::ProgramParts;

use super::program::{Failure, Outcome, results, setting_count};
use super::walk::{Walker, walk};
use crate::circuit::Call;

/// Indexes [`Steps::definitions`].
pub(super) type Value = usize;

#[derive(Clone, Debug)]
pub(super) enum Definition {
    Parameter(usize),
    /// One of the values that the knobs set, counted over all knobs.
    Setting(usize),
    Constant(Constant),
    /// A primitive operation: no fused one, and no check.
    Apply(Op, Vec<Value>),
    /// The vector that a kernel gives.
    Call(Call<Value>),
    /// The element of a vector at an index.
    Element(Value, u32),
}

impl Definition {
    /// The values that it is computed from. A parameter, a setting and a constant have none.
    pub fn operands(&self) -> &[Value] {
        match self {
            Self::Parameter(_) | Self::Setting(_) | Self::Constant(_) => &[],
            Self::Apply(_, operands) => operands,
            Self::Call(call) => &call.inputs,
            Self::Element(vector, _) => std::slice::from_ref(vector),
        }
    }
}

/// Unless `check` holds of `value`, the point is invalid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub check: Check,
    pub value: Value,
    pub failure: Failure,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// Computes a value. A parameter, a setting or a constant has no step: it is spelt where it is used.
    Define(Value),
    Test(Test),
    /// Requires that a parameter which has no other test is finite.
    Finite(Value, Failure),
}

pub(super) struct Steps {
    /// The parameters come first, and then the settings.
    pub definitions: Vec<Definition>,
    pub steps: Vec<Step>,
    pub results: Vec<Outcome>,
}

impl Steps {
    pub fn new(program: &Program<'_>, variant: u32) -> Self {
        let mut tracer = Tracer::new(program);
        for block in program.code().blocks() {
            for run in block.runs() {
                if block.serves(variant) {
                    walk(run, &mut tracer);
                } else {
                    tracer.skip(run);
                }
            }
        }
        let Tracer { definitions, slots, tests, .. } = tracer;
        let results: Vec<Outcome> =
            results(program, variant).into_iter().map(|result| result.map(|slot| slots[slot])).collect();

        let mut steps = untested_parameters(program, &tests);
        let mut is_defined = vec![false; definitions.len()];
        for test in tests {
            define(test.value, &definitions, &mut is_defined, &mut steps);
            steps.push(Step::Test(test));
        }
        for value in results.iter().flat_map(|result| result.values()) {
            define(value, &definitions, &mut is_defined, &mut steps);
        }
        Self { definitions, steps, results }
    }

    /// Its tests, in the order that the runtime makes them.
    pub fn tests(&self) -> impl Iterator<Item = Test> {
        self.steps.iter().filter_map(|step| if let Step::Test(test) = step { Some(*test) } else { None })
    }
}

/// Whether `constant` is so large or small that it must be hidden from a native compiler. The compiler would
/// fold arithmetic on it, and nothing would then show at run time that this overflowed or underflowed.
pub(super) fn must_be_hidden(constant: Constant) -> bool {
    const ORDINARY: std::ops::Range<f64> = 1e-12..1e12;
    let size = constant.wide().abs();
    size.is_normal() && size != Constant::ABOVE_ZERO && !ORDINARY.contains(&size)
}

/// A step for each parameter that none of `tests` is about.
fn untested_parameters(program: &Program<'_>, tests: &[Test]) -> Vec<Step> {
    let mut is_tested = vec![false; program.parameter_count()];
    for test in tests {
        // A parameter's value has the parameter's index, and all other values lie beyond those.
        if let Some(is_tested) = is_tested.get_mut(test.value) {
            *is_tested = true;
        }
    }
    let untested = (0..is_tested.len()).filter(|&index| !is_tested[index]);
    untested.map(|index| Step::Finite(index, Failure::not_finite(index))).collect()
}

/// Adds the steps that `root` needs and that are not there yet, depth first.
fn define(root: Value, definitions: &[Definition], is_defined: &mut [bool], steps: &mut Vec<Step>) {
    enum Visit {
        Enter(Value),
        Leave(Value),
    }
    let mut stack = vec![Visit::Enter(root)];
    while let Some(visit) = stack.pop() {
        match visit {
            Visit::Enter(value) => {
                let operands = definitions[value].operands();
                if !is_defined[value] && !operands.is_empty() {
                    stack.push(Visit::Leave(value));
                    stack.extend(operands.iter().rev().map(|&operand| Visit::Enter(operand)));
                }
            }
            Visit::Leave(value) => {
                is_defined[value] = true;
                steps.push(Step::Define(value));
            }
        }
    }
}

/// Runs code on definitions in place of numbers.
struct Tracer {
    definitions: Vec<Definition>,
    /// The value that each slot holds.
    slots: Vec<Value>,
    tests: Vec<Test>,
    next_failure: Failure,
}

impl Tracer {
    fn new(program: &Program<'_>) -> Self {
        let mut definitions: Vec<Definition> = (0..program.parameter_count()).map(Definition::Parameter).collect();
        definitions.extend((0..setting_count(program)).map(Definition::Setting));
        let mut slots: Vec<Value> = (0..definitions.len()).collect();
        // A slot that no section of the variant writes holds 0.
        let zero = definitions.len();
        definitions.push(Definition::Constant(Constant::ZERO));
        slots.resize(program.code().slots(), zero);
        Self { definitions, slots, tests: Vec::new(), next_failure: Failure::of_first_check(program) }
    }

    /// Passes over a run of another variant. Its checks are still counted, as failures are numbered over all the code.
    fn skip(&mut self, run: Run<'_>) {
        for _ in 0..run.count * u32::from(run.op.shape().checks()) {
            self.next_failure = self.next_failure.next();
        }
    }

    fn push(&mut self, definition: Definition) -> Value {
        self.definitions.push(definition);
        self.definitions.len() - 1
    }
}

impl Walker for Tracer {
    fn read(&mut self, slot: u32) -> Value {
        self.slots[slot as usize]
    }

    fn write(&mut self, target: u32, results: &[Value]) {
        self.slots[target as usize..][..results.len()].copy_from_slice(results);
    }

    fn write_constant(&mut self, target: u32, constant: Constant) {
        self.slots[target as usize] = self.push(Definition::Constant(constant));
    }

    fn call(&mut self, target: u32, call: Call<u32>) {
        let on_values = call.map(|slot| self.read(slot));
        let vector = self.push(Definition::Call(on_values));
        for index in 0..call.kernel.results() {
            self.slots[(target + index) as usize] = self.push(Definition::Element(vector, index));
        }
    }
}

impl Uniform for Tracer {
    type Value = Value;

    fn check_value(&mut self, check: Check, value: Value) -> bool {
        self.tests.push(Test { check, value, failure: self.next_failure });
        self.next_failure = self.next_failure.next();
        true
    }

    fn constant_value(&mut self, constant: Constant) -> Value {
        self.push(Definition::Constant(constant))
    }

    fn primitive(&mut self, op: Op, operands: [Value; 3]) -> Value {
        self.push(Definition::Apply(op, operands[..op.shape().inputs.into()].to_vec()))
    }
}
