//! A case in, its PRISM model and properties out. Each command and reward has a line of its own.

use std::fmt;

use super::{Case, Command, Query, Reward, STRUCTURES};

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
                lines.extend(state.rewards.iter().filter(|r| r.structure == structure).map(|r| r.line(index)));
            }
            lines.push("endrewards".into());
        }
        lines.join("\n")
    }

    /// A property file that asks for the value of each query.
    pub fn properties(&self) -> String {
        self.queries.iter().map(|query| query.property("=?")).collect()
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
        let branches: Vec<String> = self.branches.iter().map(|(term, to)| format!("{term}:(s'={to})")).collect();
        format!("  [{}] s={state} -> {};", self.action, branches.join(" + "))
    }
}

impl Reward {
    pub(super) fn line(&self, state: usize) -> String {
        let action = self.action.map_or(String::new(), |action| format!("[{action}] "));
        format!("  {action}s={state} : {};", self.amount)
    }
}

fn formula(set: &[bool]) -> String {
    let mostly = set.iter().filter(|&&member| member).count() * 2 > set.len();
    let (comparison, connective) = if mostly { ("!=", "&") } else { ("=", "|") };
    let tests: Vec<_> = (0..set.len()).filter(|&s| set[s] != mostly).map(|s| format!("s{comparison}{s}")).collect();
    if tests.is_empty() { mostly.to_string() } else { format!("({})", tests.join(connective)) }
}
