//! Calls `Transient` from C, Python and MATLAB, and gives the definitions that those calls need.

use std::sync::LazyLock;

use super::Spelling;
use crate::circuit::{Kernel, Operand};

pub(super) const PYTHON: &str = include_str!("transient.py.in");
pub(super) const MATLAB: &str = include_str!("transient.m");

/// `methods.c` is written once for two kinds of amount. Its `$` stands for what the names of a kind start with.
pub(super) static C: LazyLock<String> = LazyLock::new(|| {
    let mut text = include_str!("chain.c").to_owned();
    for kind in ["plain", "extended"] {
        text += &include_str!("methods.c").replace('$', &format!("@name@_{kind}_"));
    }
    text + include_str!("call.c")
});

const WORDS_ON_A_LINE: usize = 20;

impl Spelling<'_> {
    /// The call has an entry like those of the rescue's table, and slots of its own. Those start as the inputs, which
    /// the results then replace.
    pub(super) fn in_c(&self, prefix: &str, vector: &str) -> String {
        let Self { kernel, inputs } = self;
        let first_result = 0;
        let mut words = vec![(kernel.op as u32).to_string(), first_result.to_string()];
        for operand in kernel.operands(&Vec::from_iter(0..kernel.header.inputs)) {
            let (Operand::Word(word) | Operand::Number(word)) = operand;
            words.push(word.to_string());
        }
        let results = kernel.results();
        let slots = results.max(kernel.header.inputs);

        let mut lines = vec![format!("{prefix}_real {vector}[{results}];"), "{".to_owned()];
        lines.push(format!("    static const {prefix}_word entry[] = {{"));
        for line in words.chunks(WORDS_ON_A_LINE) {
            lines.push(format!("        {},", line.join(", ")));
        }
        lines.push("    };".to_owned());
        lines.push(format!("    {prefix}_number slots[{slots}];"));
        for (slot, input) in inputs.iter().enumerate() {
            lines.push(format!("    slots[{slot}] = {prefix}_scaled({input}, 0);"));
        }
        lines.push(format!("    {prefix}_transient_in_range(e, slots, entry, {vector}, {results});"));
        lines.push("}".to_owned());
        lines.join("\n    ")
    }

    pub(super) fn in_python(&self) -> String {
        let header = &self.kernel.header;
        let columns: Vec<String> = self.columns(", ").iter().map(|column| format!("[{column}]")).collect();
        let (finals, averages) = columns.split_at(header.question as usize);
        let wanted = self.wanted(", ", |state| state.to_string());
        let mut text = format!("_transient([{wanted}], {}, ", header.passes);
        text += &format!("[{}], [{}], [\n", finals.join(", "), averages.join(", "));
        for row in self.kernel.rows() {
            let mut edges = Vec::new();
            for edge in row {
                edges.push(format!("({}, {})", self.input(edge.weight), edge.target));
            }
            text += &format!("        [{}],\n", edges.join(", "));
        }
        text + "    ])"
    }

    /// The call has a line for each column, and then one for each edge. States count from 1.
    pub(super) fn in_matlab(&self) -> String {
        let header = &self.kernel.header;
        let wanted = self.wanted(", ", |state| (state + 1).to_string());
        let mut text = format!("fpmc_transient([{wanted}], {}, {}, {{\n", header.passes, header.question);
        for column in self.columns(", ") {
            text += &format!("    {column}\n");
        }
        text += "}, {\n";
        for edge in &self.kernel.edges {
            text += &format!("    {}, {}, {}\n", edge.source + 1, edge.target + 1, self.input(edge.weight));
        }
        text + "})"
    }
}
