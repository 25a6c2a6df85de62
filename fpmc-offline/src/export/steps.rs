//! One variant of a program in, steps for a code generator out: each value gets a number of its
//! own, and is defined just before its first use, which is the order that native compilers like.

use fpmc_runtime::format::{Condition, Constant, Dial, Instruction, Op, Output, Records, dispatch};
use fpmc_runtime::machine::{Arithmetic, Check, Iteration, Run};
use fpmc_runtime::{Program, Rule};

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
    /// A vector: the matrix `rows`, of weights and columns, to the power `steps`, times `start`.
    Iterate {
        steps: u32,
        start: Vec<Value>,
        rows: Vec<Vec<(Value, u32)>>,
    },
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
    /// For each property: its value, its threshold and its flags.
    pub results: Vec<(Value, Value, u32)>,
}

/// The index in [`failures`] for a result that is not a number.
pub(super) const UNDEFINED: usize = 0;

/// The message of each way in which a point can be invalid.
pub(super) fn failures(program: &Program<'_>) -> Vec<String> {
    conditions(program)
        .into_iter()
        .map(|condition| program.explain(program.invalid_point(condition)).to_string())
        .collect()
}

/// The condition behind each of [`failures`].
pub(super) fn conditions(program: &Program<'_>) -> Vec<Condition> {
    let count = program.parameter_count() as u32;
    let general = |rule: Rule, parameter| Condition { rule: rule as u32, line: 0, parameters: [parameter, 0, 0] };
    let finite = (1..=count).map(|parameter| general(Rule::Finite, parameter));
    let conditions =
        [general(Rule::Defined, 0)].into_iter().chain(finite).chain(Records::new(program.body().conditions));
    conditions.collect()
}

pub(super) fn dials(program: &Program<'_>) -> Vec<Dial> {
    Dial::table(program.body().dials).iter().map(Dial::read).collect()
}

pub(super) fn variants(program: &Program<'_>) -> u32 {
    program.configurations() / program.body().variant_size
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
                let checks = run.count as usize * usize::from(run.op.shape().checks);
                if block.serves(variant) { dispatch(run.op, (&mut tracer, run)) } else { tracer.failure += checks }
            }
        }
        let outputs = Output::table(program.body().outputs).iter().skip(variant as usize * program.property_count());
        let result = |it: Output| (tracer.slots[it.value as usize], tracer.slots[it.bound as usize], it.flags);
        let results = outputs.take(program.property_count()).map(Output::read).map(result).collect();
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
        for (value, bound, _) in self.results.clone() {
            self.define(value, &mut is_defined);
            self.define(bound, &mut is_defined);
        }
    }

    /// Parameters, settings and constants get no step: a generator spells them where they are used.
    fn define(&mut self, root: Value, is_defined: &mut [bool]) {
        let mut stack = vec![(root, false)];
        while let Some((value, is_ready)) = stack.pop() {
            let operands = match &self.definitions[value] {
                _ if is_defined[value] => continue,
                Definition::Apply(_, operands) => operands.clone(),
                Definition::Iterate { start, rows, .. } => {
                    start.iter().copied().chain(rows.iter().flatten().map(|&(weight, _)| weight)).collect()
                }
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

    fn other(self, op: Op) {
        let (tracer, run) = self;
        let definitions: Vec<Definition> = match Iteration::new(run.operands).filter(|_| op == Op::Iterate) {
            None => {
                run.operands.bytes().as_chunks().0.iter().map(|&bytes| Definition::Constant(Constant(bytes))).collect()
            }
            Some(mut iteration) => {
                let (size, steps, value) = (iteration.size, iteration.steps, |slot: u32| tracer.slots[slot as usize]);
                let start = iteration.start.map(value).collect();
                let rows = std::iter::from_fn(|| iteration.next_row());
                let rows = rows
                    .map(|mut row| std::iter::from_fn(|| Some((value(row.next()?), row.next()?))).collect())
                    .collect();
                let vector = tracer.push(Definition::Iterate { steps, start, rows });
                (0..size).map(|index| Definition::Element(vector, index)).collect()
            }
        };
        for (slot, definition) in (run.target as usize..).zip(definitions) {
            tracer.slots[slot] = tracer.push(definition);
        }
    }
}

macro_rules! trace {
    ($($method:ident: $op:ident($($operand:ident),*)),* $(,)?) => {$(
        fn $method(&mut self, $($operand: Value),*) -> Value {
            self.push(Definition::Apply(Op::$op, vec![$($operand),*]))
        }
    )*};
}

impl Arithmetic for Tracer {
    type Value = Value;

    fn check(&mut self, check: Check, a: Value) -> bool {
        self.checks.push((check, a, self.failure));
        self.failure += 1;
        true
    }

    fn constant(&mut self, constant: Constant) -> Value {
        self.push(Definition::Constant(constant))
    }

    trace! {
        complement: Complement(a), add: Add(a, b), sub: Sub(a, b), mul: Mul(a, b), div: Div(a, b),
        div_or_zero: DivOrZero(a, b), div_or_one: DivOrOne(a, b), remainder: Remainder(a, b, scale), cap: Cap(a),
        min: Min(a, b), max: Max(a, b), pow: Pow(a, b), log: Log(a), floor: Floor(a), less: Less(a, b),
        less_equal: LessEqual(a, b), select: Select(test, a, b),
    }
}

/// The comparison of an output's flags, as C and most other languages write it.
pub(super) fn comparison(flags: u32) -> Option<&'static str> {
    use fpmc_runtime::format::flag::{ABOVE, BELOW, COMPARED, EQUAL};
    let known = [(ABOVE, ">"), (ABOVE | EQUAL, ">="), (BELOW, "<"), (BELOW | EQUAL, "<="), (EQUAL, "==")];
    known.into_iter().find(|&(bits, _)| bits == flags & COMPARED).map(|(_, text)| text)
}
