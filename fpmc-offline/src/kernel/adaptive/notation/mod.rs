//! Writes the calls of the adaptive kernels in each language.
//!
//! `prose` describes both kernels, for the listing and the text export. `source` calls `Transient` from C, Python and
//! MATLAB, and the other files are its implementations in those. `Solve` has none, so those exports refuse it.

mod prose;
mod source;

use fpmc_runtime::format::Op;

use super::Adaptive;
use crate::circuit::{Notation, Prelude};

/// A call whose inputs are source text.
struct Spelling<'s> {
    kernel: &'s Adaptive,
    inputs: &'s [String],
}

impl Spelling<'_> {
    fn input(&self, index: u32) -> &str {
        &self.inputs[index as usize]
    }

    /// The elements of each column, with `separator` between them.
    fn columns(&self, separator: &str) -> Vec<String> {
        let mut columns = Vec::new();
        for column in self.kernel.each_column() {
            let elements: Vec<&str> = column.iter().map(|&index| self.input(index)).collect();
            columns.push(elements.join(separator));
        }
        columns
    }

    /// The wanted states as `spell` writes them, with `separator` between them.
    fn wanted(&self, separator: &str, spell: impl Fn(u32) -> String) -> String {
        let states: Vec<String> = self.kernel.wanted.iter().map(|&state| spell(state)).collect();
        states.join(separator)
    }
}

pub(super) fn spell(kernel: &Adaptive, language: Notation<'_>, inputs: &[String]) -> String {
    let call = Spelling { kernel, inputs };
    match (language, kernel.op) {
        (Notation::Listing { results }, _) => call.in_a_listing(results),
        (Notation::C { prefix, vector }, Op::Transient) => call.in_c(prefix, vector),
        (Notation::Python, Op::Transient) => call.in_python(),
        (Notation::Matlab, Op::Transient) => call.in_matlab(),
        // No export asks for a language that lacks the kernel, and none could run this text.
        _ => call.in_text(),
    }
}

pub(super) fn prelude(op: Op) -> Prelude {
    if op == Op::Transient {
        Prelude { c_rescue: &source::C, python: source::PYTHON, matlab: source::MATLAB, text: prose::TRANSIENT }
    } else {
        Prelude { c_rescue: "", python: "", matlab: "", text: prose::SOLVE }
    }
}
