//! What the compiler needs of the runtime beyond its public interface and [`crate::format`].

pub use crate::kernel::Effort;
pub use crate::machine::{Block, Code, Scalar};
pub use crate::number::{Extended, Number};

use crate::format::{Body, Condition, Constant, Dial, Op, Run};
use crate::kernel::{AdaptiveTotals, Caller, Datum, Exchange, Kernels, Mode};
use crate::machine::has_far_constants;
use crate::{Error, Program, Rule};

/// The parts of a loaded program.
pub trait ProgramParts<'a> {
    /// The version of its format.
    fn format(&self) -> u16;
    /// Its tables.
    fn body(&self) -> &Body<'a>;
    /// Its instructions.
    fn code(&self) -> &Code<'a>;
    /// The constants that one choice of a knob puts into its slots.
    fn knob_settings(&self, dial: Dial, choice: u32) -> impl Iterator<Item = Constant> + use<'a, Self>;
    /// Whether one of its constants is out of the range of `f32`.
    fn has_far_constants(&self) -> bool;
    /// The error of a point that breaks `condition`.
    fn error_of(&self, condition: Condition) -> Error;
}

impl<'a> ProgramParts<'a> for Program<'a> {
    fn format(&self) -> u16 {
        self.format
    }

    fn body(&self) -> &Body<'a> {
        &self.body
    }

    fn code(&self) -> &Code<'a> {
        &self.code
    }

    fn knob_settings(&self, dial: Dial, choice: u32) -> impl Iterator<Item = Constant> + use<'a> {
        self.settings(dial, choice)
    }

    fn has_far_constants(&self) -> bool {
        self.code.has_far_constants() || has_far_constants(self.body.settings)
    }

    fn error_of(&self, condition: Condition) -> Error {
        self.invalid_point(condition)
    }
}

/// The first format that has `rule`.
pub fn format_of(rule: Rule) -> u16 {
    rule.format()
}

/// Whether `rule` is broken where a kernel gives up, at a point that may well be valid.
pub fn is_giving_up(rule: Rule) -> bool {
    rule.is_giving_up()
}

/// The kernels that `program` must be loaded with, as the runtime's functions name them.
pub fn kernel_names(program: &Program<'_>) -> impl Iterator<Item = &'static str> {
    let names = [(Op::Transient, "transient"), (Op::Solve, "solve")];
    names.into_iter().filter(|&(op, _)| program.code.calls(op)).map(|(_, name)| name)
}

/// Runs the adaptive kernel's instruction `run`, which reads `slots` and writes them from its target on.
/// `room` gives memory of the length asked for. `None` if the instruction is malformed.
pub fn run_adaptive<'r>(
    run: Run<'_>,
    effort: Effort,
    slots: &mut [Extended<f64>],
    room: impl FnOnce(usize) -> &'r mut [f64],
) -> Option<()> {
    let kernels = Kernels::by_default();
    let mut needs = AdaptiveTotals::default();
    kernels.admit(run, run.target, &mut needs)?;
    let mut caller = Caller::new(&kernels, room(2 * needs.room));
    caller.call(run, Mode::Values(effort), &mut Numbers(slots)).ok()
}

struct Numbers<'n>(&'n mut [Extended<f64>]);

impl Exchange<f64> for Numbers<'_> {
    fn read(&mut self, slot: u32) -> Datum<f64> {
        Datum::value(self.0.get(slot as usize).copied().unwrap_or_default())
    }

    fn write(&mut self, slot: u32, datum: Datum<f64>) {
        if let Some(number) = self.0.get_mut(slot as usize) {
            *number = datum.first;
        }
    }
}

/// What it means to break `rule`.
pub fn complaint(rule: Rule) -> &'static str {
    rule.complaint()
}
