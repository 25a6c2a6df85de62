//! A case in, its PRISM model and properties out. Each command and reward has a line of its own.

use std::fmt;

use super::{Branch, Case, Command, Query, Reward, STRUCTURES};
use crate::support::{bytes_of, compiler};

impl Case {
    pub fn model(&self) -> String {
        let mut lines = vec!["dtmc".to_owned()];
        lines.extend(self.parameters.names().map(|name| format!("const double {name};")));
        lines.push(format!("module chain\n  s : [0..{}];", self.states.len() - 1));
        for (index, state) in self.states.iter().enumerate() {
            lines.extend(state.commands.iter().map(|command| command.line(index)));
        }
        lines.push("endmodule".into());
        for structure in 0..STRUCTURES {
            lines.push(format!("rewards \"r{structure}\""));
            for (index, state) in self.states.iter().enumerate() {
                lines.extend(state.rewards_of(structure).map(|reward| reward.line(index)));
            }
            lines.push("endrewards".into());
        }
        lines.join("\n")
    }

    /// A property file that asks for the value of each query.
    pub fn properties(&self) -> String {
        self.queries.iter().map(|query| query.property("=?")).collect()
    }

    /// The program of the model and the properties, compiled with the default options.
    #[track_caller]
    pub fn compile(&self) -> Vec<u8> {
        bytes_of(compiler(&self.model(), &self.properties()))
    }
}

/// All that is needed to reproduce a failure.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}, FPMC_SEED={}\n{}\n{}", self.shape, self.seed, self.model(), self.properties())
    }
}

impl Query {
    /// A line of a property file, where `question` is `=?` or a threshold such as `>=0.5`.
    pub fn property(&self, question: &str) -> String {
        match self {
            Self::Reach { goal } => format!("P{question} [ F {} ];\n", formula(goal)),
            Self::Until { safe, goal } => format!("P{question} [ {} U {} ];\n", formula(safe), formula(goal)),
            Self::Reward { structure, goal } => format!("R{{\"r{structure}\"}}{question} [ F {} ];\n", formula(goal)),
        }
    }
}

impl Command {
    pub(super) fn line(&self, state: usize) -> String {
        let branch = |Branch { probability, target }: &Branch| format!("{probability}:(s'={target})");
        let branches: Vec<String> = self.branches.iter().map(branch).collect();
        format!("  [{}] s={state} -> {};", self.action, branches.join(" + "))
    }
}

impl Reward {
    pub(super) fn line(&self, state: usize) -> String {
        match self.action {
            Some(action) => format!("  [{action}] s={state} : {};", self.amount),
            None => format!("  s={state} : {};", self.amount),
        }
    }
}

/// A formula for `set`. It lists the members, or the other states if those are fewer.
fn formula(set: &[bool]) -> String {
    let (members, others): (Vec<usize>, Vec<usize>) = (0..set.len()).partition(|&state| set[state]);
    if members.is_empty() {
        "false".to_owned()
    } else if others.is_empty() {
        "true".to_owned()
    } else if others.len() < members.len() {
        let tests: Vec<String> = others.iter().map(|state| format!("s!={state}")).collect();
        format!("({})", tests.join("&"))
    } else {
        let tests: Vec<String> = members.iter().map(|state| format!("s={state}")).collect();
        format!("({})", tests.join("|"))
    }
}
