//! A loaded program's tables, in the forms that the exports use: its knobs, results and failures.

use std::collections::BTreeMap;

use fpmc_runtime::format::{Condition, Constant, Dial, Op, Output, Records, flag};
use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Program, Rule};
use hashbrown::HashSet;

use super::names::comment;
use crate::base::error::{Error, Problem};
use crate::circuit::Prelude;
use crate::kernel;

/// One property's result. `value`, `bound` and `excess` say where to find a number: they are slots, or values
/// of [`super::steps::Steps`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub value: usize,
    /// The threshold, or the value again if there is none.
    pub bound: usize,
    /// The value minus the threshold, where that decides the verdict.
    pub excess: Option<usize>,
    pub flags: u32,
    /// Whether a verdict or an objective rests on its value. If so, a value too small for a float becomes the
    /// least float of its sign, and not 0.
    pub is_kept_off_zero: bool,
}

impl Outcome {
    /// All that it reads, each once.
    pub fn values(self) -> Vec<usize> {
        let mut values = vec![self.value];
        if self.bound != self.value {
            values.push(self.bound);
        }
        if let Some(excess) = self.excess {
            values.push(excess);
        }
        values
    }

    pub fn map(self, new: impl Fn(usize) -> usize) -> Self {
        Self { value: new(self.value), bound: new(self.bound), excess: self.excess.map(new), ..self }
    }

    /// Whether this is a requirement or an objective. A point at which such a property is NaN is invalid.
    pub fn is_decisive(self) -> bool {
        self.flags & flag::DECISIVE != 0
    }

    /// Its comparison, as C and most other languages write it.
    pub fn comparison(self) -> Option<&'static str> {
        const AT_LEAST: u32 = flag::ABOVE | flag::EQUAL;
        const AT_MOST: u32 = flag::BELOW | flag::EQUAL;
        match self.flags & flag::COMPARED {
            flag::ABOVE => Some(">"),
            AT_LEAST => Some(">="),
            flag::BELOW => Some("<"),
            AT_MOST => Some("<="),
            flag::EQUAL => Some("=="),
            _ => None,
        }
    }

    /// The left and the right side of the comparison.
    pub fn sides(self, spell: impl Fn(usize) -> String) -> (String, String) {
        match self.excess {
            Some(excess) => (spell(excess), "0".to_owned()),
            None => (spell(self.value), spell(self.bound)),
        }
    }
}

/// The results of `variant`, which refer to slots.
pub(super) fn results(program: &Program<'_>, variant: u32) -> Vec<Outcome> {
    let count = program.property_count();
    let table = &Output::table(program.body().outputs)[variant as usize * count..][..count];
    let outputs: Vec<Output> = table.iter().map(Output::read).collect();

    let mut deciding_slots = HashSet::new();
    for output in &outputs {
        if output.flags & (flag::COMPARED | flag::DECISIVE) != 0 {
            deciding_slots.insert(output.value);
            deciding_slots.insert(output.bound);
            if let Some(excess) = output.excess() {
                deciding_slots.insert(excess);
            }
        }
    }
    let outcome = |output: &Output| Outcome {
        value: output.value as usize,
        bound: output.bound as usize,
        excess: output.excess().map(|slot| slot as usize),
        flags: output.flags & flag::ALL,
        is_kept_off_zero: deciding_slots.contains(&output.value),
    };
    outputs.iter().map(outcome).collect()
}

/// A way in which a point can be invalid: a position in [`conditions`] and in [`messages`].
///
/// The order is: undefined, one for each parameter, one for each check in the code, and out of range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Failure(usize);

impl Failure {
    /// A requirement or the objective is not a number.
    pub const UNDEFINED: Self = Self(0);

    /// The parameter at `index` is not finite.
    pub fn not_finite(index: usize) -> Self {
        Self(1 + index)
    }

    /// The failure of the first check in the code. Each further check has the [`Self::next`].
    pub fn of_first_check(program: &Program<'_>) -> Self {
        Self::not_finite(program.parameter_count())
    }

    /// A number is out of the range of the precision.
    pub fn out_of_range(program: &Program<'_>) -> Self {
        Self(conditions(program).len() - 1)
    }

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    pub fn index(self) -> usize {
        self.0
    }

    /// What exported C returns for it. There, 0 is success.
    pub fn status(self) -> usize {
        self.0 + 1
    }
}

/// The condition behind each [`Failure`].
pub(super) fn conditions(program: &Program<'_>) -> Vec<Condition> {
    let general = |rule: Rule| Condition { rule: rule as u32, ..Condition::default() };
    let mut conditions = vec![general(Rule::Defined)];
    for number in 1..=program.parameter_count() as u32 {
        conditions.push(Condition { parameters: [number, 0, 0], ..general(Rule::Finite) });
    }
    conditions.extend(Records::<Condition>::new(program.body().conditions));
    conditions.push(general(Rule::Underflow));
    conditions
}

/// The message of each [`Failure`].
pub(super) fn messages(program: &Program<'_>) -> Vec<String> {
    let message = |condition| program.explain(program.error_of(condition)).to_string();
    conditions(program).into_iter().map(message).collect()
}

/// Each kernel that `program` calls, once, with its definitions.
pub(super) fn kernels(program: &Program<'_>) -> BTreeMap<Op, Prelude> {
    let runs = program.code().blocks().flat_map(|block| block.runs());
    runs.filter_map(kernel::decode).map(|call| (call.kernel.op(), call.kernel.prelude())).collect()
}

/// Fails if `program` calls the iterative solver, which the export to `language` lacks.
pub(super) fn refuse_the_solver(program: &Program<'_>, language: &str) -> Result<(), Error> {
    if !program.code().calls(Op::Solve) {
        return Ok(());
    }
    let problem = Problem::new(format!("the {language} export has no iterative solver, and this program calls it"))
        .help("export the model or the spec with --method circuit, or give the program to the runtime: --to header");
    Err(problem.render(&[]))
}

/// For each knob, how to find its choice in a configuration's number, and which slots it sets.
pub(super) fn dials(program: &Program<'_>) -> Vec<Dial> {
    Dial::table(program.body().dials).iter().map(Dial::read).collect()
}

/// The number of slots that knobs set.
pub(super) fn setting_count(program: &Program<'_>) -> usize {
    dials(program).iter().map(|dial| dial.slots as usize).sum()
}

/// What a knob puts into its slots, for one choice after the other.
pub(super) fn all_settings(program: &Program<'_>, dial: Dial) -> Vec<Constant> {
    (0..dial.choices).flat_map(|choice| program.knob_settings(dial, choice)).collect()
}

pub(super) fn variants(program: &Program<'_>) -> std::ops::Range<u32> {
    0..program.configurations() / program.body().variant_size
}

/// Each property's name and text, fit for a comment.
pub(super) fn titles(program: &Program<'_>) -> Vec<String> {
    let mut titles = Vec::new();
    for property in program.properties() {
        titles.push(match property.name() {
            Some(name) => comment(&format!("{name}: {}", property.text())),
            None => comment(property.text()),
        });
    }
    titles
}
