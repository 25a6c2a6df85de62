//! One variant of a program in, steps for a code generator out: each value gets a number of its
//! own, and is defined just before its first use, which is the order that native compilers like.

use std::collections::BTreeMap;

use fpmc_runtime::format::{
    Arithmetic, Check, Condition, Constant, Dial, Instruction, Op, Output, Records, Run, Uniform, dispatch, flag,
};
use fpmc_runtime::internal::ProgramParts;

use fpmc_runtime::{Program, Rule};
use hashbrown::HashSet;

use crate::circuit::{Call, Prelude};
use crate::kernel;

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
    Element(Value, u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Define(Value),
    /// Unless the check holds, fail with this index into [`failures`].
    Check(Check, Value, usize),
    /// As `Check`, for a parameter that only has to be finite.
    Finite(Value, usize),
}

pub(super) struct Steps {
    pub definitions: Vec<Definition>,
    pub steps: Vec<Step>,
    pub results: Vec<Outcome>,
}

/// One property's result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub value: Value,
    /// The value again, if there is no threshold.
    pub bound: Value,
    /// The value minus the threshold, where that decides the verdict.
    pub excess: Option<Value>,
    pub flags: u32,
    /// Whether its value is also that of a verdict or an objective, and so never rounds to 0.
    pub is_kept_off_zero: bool,
}

impl Outcome {
    /// All that it reads, each once.
    pub fn values(self) -> impl Iterator<Item = Value> {
        [self.value].into_iter().chain((self.bound != self.value).then_some(self.bound)).chain(self.excess)
    }

    pub fn map(self, new: impl Fn(Value) -> Value) -> Self {
        Self { value: new(self.value), bound: new(self.bound), excess: self.excess.map(new), ..self }
    }

    /// Whether a point is invalid if it has no value.
    pub fn is_decisive(self) -> bool {
        self.flags & flag::DECISIVE != 0
    }

    /// Its comparison, as C and most other languages write it.
    pub fn comparison(self) -> Option<&'static str> {
        use flag::{ABOVE, BELOW, COMPARED, EQUAL};
        let known = [(ABOVE, ">"), (ABOVE | EQUAL, ">="), (BELOW, "<"), (BELOW | EQUAL, "<="), (EQUAL, "==")];
        known.into_iter().find(|&(bits, _)| bits == self.flags & COMPARED).map(|(_, text)| text)
    }

    /// What the comparison is between.
    pub fn sides(self, spell: impl Fn(Value) -> String) -> [String; 2] {
        match self.excess {
            Some(excess) => [spell(excess), "0".to_owned()],
            None => [spell(self.value), spell(self.bound)],
        }
    }
}

/// The index in [`failures`] for a result that is not a number.
pub(super) const UNDEFINED: usize = 0;

/// The message of each way in which a point can be invalid.
pub(super) fn failures(program: &Program<'_>) -> Vec<String> {
    conditions(program).into_iter().map(|condition| program.explain(program.error_of(condition)).to_string()).collect()
}

/// The condition behind each of [`failures`]. The last is for a point that is out of range.
pub(super) fn conditions(program: &Program<'_>) -> Vec<Condition> {
    let count = program.parameter_count() as u32;
    let general = |rule: Rule, parameter| Condition { rule: rule as u32, line: 0, parameters: [parameter, 0, 0] };
    let finite = (1..=count).map(|parameter| general(Rule::Finite, parameter));
    let conditions =
        [general(Rule::Defined, 0)].into_iter().chain(finite).chain(Records::new(program.body().conditions));
    conditions.chain([general(Rule::Underflow, 0)]).collect()
}

/// Each kernel that `program` calls, once, with its definitions.
pub(super) fn kernels(program: &Program<'_>) -> BTreeMap<Op, Prelude> {
    let runs = program.code().blocks().flat_map(|block| block.runs());
    runs.filter_map(kernel::decode).map(|call| (call.kernel.op(), call.kernel.prelude())).collect()
}

pub(super) fn dials(program: &Program<'_>) -> Vec<Dial> {
    Dial::table(program.body().dials).iter().map(Dial::read).collect()
}

pub(super) fn variants(program: &Program<'_>) -> u32 {
    program.configurations() / program.body().variant_size
}

/// The results of `variant`, with slots for values.
pub(super) fn results<'p>(program: &Program<'p>, variant: u32) -> impl Iterator<Item = Outcome> + 'p {
    let outputs = Output::table(program.body().outputs).iter().skip(variant as usize * program.property_count());
    let outputs = outputs.take(program.property_count()).map(Output::read);
    let deciding = outputs.clone().filter(|output| output.flags & (flag::COMPARED | flag::DECISIVE) != 0);
    let deciding: HashSet<u32> = deciding.flat_map(|it| [it.value, it.bound].into_iter().chain(it.excess())).collect();
    outputs.map(move |output| Outcome {
        is_kept_off_zero: deciding.contains(&output.value),
        value: output.value as usize,
        bound: output.bound as usize,
        excess: output.excess().map(|slot| slot as usize),
        flags: output.flags & flag::ALL,
    })
}

/// Whether a native compiler must not see `constant`. It would fold arithmetic on it, and nothing
/// would then show that this overflowed or underflowed.
pub(super) fn must_be_hidden(constant: Constant) -> bool {
    let size = constant.wide().abs();
    size.is_normal() && size != Constant::ABOVE_ZERO && !(1e-12..1e12).contains(&size)
}

impl Steps {
    pub fn new(program: &Program<'_>, variant: u32) -> Self {
        let (parameters, settings) =
            (program.parameter_count(), dials(program).iter().map(|dial| dial.slots as usize).sum());
        let inputs = (0..parameters).map(Definition::Parameter).chain((0..settings).map(Definition::Setting));
        // A slot that no section of the variant writes holds 0.
        let definitions: Vec<Definition> = inputs.chain([Definition::Constant(Constant::new(0.0))]).collect();
        let slots = (0..program.workspace_len()).map(|slot| slot.min(parameters + settings)).collect();
        let mut tracer = Tracer { definitions, slots, checks: Vec::new(), failure: 1 + parameters };
        for block in program.code().blocks() {
            for run in block.runs() {
                let checks = run.count as usize * usize::from(run.op.shape().checks());
                if block.serves(variant) { dispatch(run.op, (&mut tracer, run)) } else { tracer.failure += checks }
            }
        }
        let results = results(program, variant).map(|result| result.map(|slot| tracer.slots[slot])).collect();
        let mut steps = Self { definitions: tracer.definitions, steps: Vec::new(), results };
        steps.order(parameters, &tracer.checks);
        steps
    }

    fn order(&mut self, parameters: usize, checks: &[(Check, Value, usize)]) {
        let (mut is_defined, mut is_checked) =
            (vec![false; self.definitions.len()], vec![false; self.definitions.len()]);
        checks.iter().for_each(|&(_, value, _)| is_checked[value] = true);
        self.steps.extend((0..parameters).filter(|&it| !is_checked[it]).map(|it| Step::Finite(it, 1 + it)));
        for &(check, value, failure) in checks {
            self.define(value, &mut is_defined);
            self.steps.push(Step::Check(check, value, failure));
        }
        for value in self.results.clone().into_iter().flat_map(Outcome::values) {
            self.define(value, &mut is_defined);
        }
    }

    /// Parameters, settings and constants get no step: a generator spells them where they are used.
    fn define(&mut self, root: Value, is_defined: &mut [bool]) {
        let mut stack = vec![(root, false)];
        while let Some((value, is_ready)) = stack.pop() {
            let operands = match &self.definitions[value] {
                _ if is_defined[value] => continue,
                Definition::Apply(_, operands) => operands.clone(),
                Definition::Call(call) => call.inputs.clone(),
                Definition::Element(vector, _) => vec![*vector],
                _ => continue,
            };
            if is_ready {
                is_defined[value] = true;
                self.steps.push(Step::Define(value));
            } else {
                stack.push((value, true));
                stack.extend(operands.into_iter().rev().map(|operand| (operand, false)));
            }
        }
    }
}

/// Runs code on definitions in place of numbers.
struct Tracer {
    definitions: Vec<Definition>,
    slots: Vec<Value>,
    checks: Vec<(Check, Value, usize)>,
    /// That of the next check.
    failure: usize,
}

impl Tracer {
    fn push(&mut self, definition: Definition) -> Value {
        self.definitions.push(definition);
        self.definitions.len() - 1
    }
}

impl Instruction<Tracer> for (&mut Tracer, Run<'_>) {
    type Result = ();

    fn compute<const I: usize, const O: usize>(
        self,
        check: Option<Check>,
        body: impl Fn(&mut Tracer, [Value; I]) -> [Value; O],
    ) {
        let (tracer, mut run) = self;
        for index in 0..run.count as usize {
            let inputs = std::array::from_fn(|_| run.operands.next().map_or(0, |slot| tracer.slots[slot as usize]));
            if let Some(check) = check {
                for input in inputs {
                    tracer.check(check, input);
                }
            }
            let outputs = body(tracer, inputs);
            tracer.slots[run.target as usize + index * O..][..O].copy_from_slice(&outputs);
        }
    }

    fn constants(self) {
        let (tracer, run) = self;
        for (slot, constant) in run.constants() {
            tracer.slots[slot as usize] = tracer.push(Definition::Constant(constant));
        }
    }

    fn kernel(self, _: Op) {
        let (tracer, run) = self;
        let call = kernel::decode(run).expect("the loader validated it").map(|slot| tracer.slots[slot as usize]);
        let size = call.kernel.results();
        let vector = tracer.push(Definition::Call(call));
        for index in 0..size {
            tracer.slots[(run.target + index) as usize] = tracer.push(Definition::Element(vector, index));
        }
    }

    fn end(self) {}
}

impl Uniform for Tracer {
    type Value = Value;

    fn check_value(&mut self, check: Check, a: Value) -> bool {
        self.checks.push((check, a, self.failure));
        self.failure += 1;
        true
    }

    fn constant_value(&mut self, constant: Constant) -> Value {
        self.push(Definition::Constant(constant))
    }

    fn primitive(&mut self, op: Op, operands: [Value; 3]) -> Value {
        self.push(Definition::Apply(op, operands[..op.shape().inputs.into()].to_vec()))
    }
}
