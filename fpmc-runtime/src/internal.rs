//! What the compiler needs of the runtime beyond its public interface and [`crate::format`].

pub use crate::machine::{Block, Code, Scalar};
pub use crate::number::{Extended, Number};

use crate::format::{Body, Condition, Constant, Dial};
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

/// What it means to break `rule`.
pub fn complaint(rule: Rule) -> &'static str {
    rule.complaint()
}
