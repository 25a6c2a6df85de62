//! The errors of invalid points: a program makes them from its conditions, and prints them with the
//! names of its parameters.

use core::fmt;

use super::Program;
use crate::format::{Condition, Records};
use crate::machine::FailedCheck;
use crate::{Error, Fault, Rule};

/// An [`Error`] that prints with the names of its parameters.
#[derive(Clone, Copy, Debug)]
pub struct Explanation<'a> {
    pub(crate) program: &'a Program<'a>,
    pub(crate) error: Error,
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)?;
        let Error::InvalidPoint(fault) = self.error else { return Ok(()) };
        let mut separator = ": check ";
        for id in fault.parameters() {
            if let Some(parameter) = self.program.parameters().find(|parameter| parameter.id() == id) {
                f.write_str(separator)?;
                f.write_str(parameter.name())?;
                separator = ", ";
            }
        }
        Ok(())
    }
}

impl Program<'_> {
    /// `error`, to be printed with the names of the parameters at fault.
    pub fn explain(&self, error: Error) -> Explanation<'_> {
        Explanation { program: self, error }
    }

    /// The error of the check that stopped the interpreter.
    #[cold]
    #[inline(never)]
    pub(crate) fn failed_check(&self, check: FailedCheck) -> Error {
        let condition = Records::new(self.body.conditions).nth(self.code.check_number(check));
        self.invalid_point(condition.unwrap_or_default())
    }

    /// The error of a point that breaks `condition`.
    pub(crate) fn invalid_point(&self, condition: Condition) -> Error {
        Error::InvalidPoint(Fault::new(self.body.interface, condition))
    }

    /// The error of a rule that no instruction checks. `parameter` is the index of the one at fault.
    #[cold]
    pub(crate) fn broken_rule(&self, rule: Rule, parameter: Option<usize>) -> Error {
        self.invalid_point(rule.condition(parameter))
    }
}
