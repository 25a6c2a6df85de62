//! Writes the calls of the adaptive kernels in each language.

use fpmc_runtime::format::Op;

use super::Adaptive;
use crate::circuit::{Notation, Prelude};

pub(super) fn spell(kernel: &Adaptive, language: Notation<'_>, inputs: &[String]) -> String {
    let results = if let Notation::Listing { results } = language { results } else { "" };
    let mut text = format!("{results} <- {:?} at {:?}", kernel.header, kernel.wanted);
    for edge in &kernel.edges {
        text += &format!("\n  x{} -> x{}: {}", edge.source, edge.target, inputs[edge.weight as usize]);
    }
    text
}

pub(super) fn prelude(_: Op) -> Prelude {
    Prelude { c_rescue: "", python: "", matlab: "", text: "" }
}
