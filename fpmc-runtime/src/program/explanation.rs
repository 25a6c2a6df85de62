//! An error together with its program, which knows the names of the parameters.

use core::fmt;

use super::Program;
use crate::Error;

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
        let known = fault.parameters().filter_map(|id| self.program.parameters().find(|known| known.id() == id));
        for (index, parameter) in known.enumerate() {
            f.write_str(if index == 0 { ": check " } else { ", " })?;
            f.write_str(parameter.name())?;
        }
        Ok(())
    }
}
