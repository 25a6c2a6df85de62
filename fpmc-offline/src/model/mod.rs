//! Syntax trees in, a typed model out: names resolved, formulas expanded, modules renamed and
//! constants folded. No guard or update of the result depends on a parameter.

mod fold;
mod quantity;
mod query;
mod scope;
pub(crate) mod term;
mod value;

pub(crate) use query::{ExactAt, Filter, Path, Query, Steps};
pub(crate) use scope::{Binding, Bindings, Scope};
pub(crate) use value::State;

use crate::base::error::Problem;
use crate::base::source::Span;
use term::{TermId, Terms};

pub(crate) struct Variable<'a> {
    pub name: &'a str,
    pub is_bool: bool,
    pub low: i32,
    pub high: i32,
    pub init: i32,
}

pub(crate) struct Branch {
    pub weight: TermId,
    /// Each variable that it assigns, with the new value.
    pub updates: Vec<(usize, TermId)>,
}

/// An action. 0 stands for the unlabelled commands.
pub(crate) type ActionId = usize;

pub(crate) struct Command {
    pub span: Span,
    pub module: usize,
    pub action: ActionId,
    pub guard: TermId,
    pub branches: Vec<Branch>,
}

pub(crate) struct RewardItem {
    /// `None` for a state reward.
    pub action: Option<ActionId>,
    pub guard: TermId,
    pub value: TermId,
}

pub(crate) struct Model<'a> {
    pub continuous: bool,
    pub terms: Terms,
    pub variables: Vec<Variable<'a>>,
    /// In the order of their modules.
    pub commands: Vec<Command>,
    pub actions: usize,
    /// The initial states, when an `init` block gives them.
    pub init: Option<TermId>,
    /// The reward structures that the properties use.
    pub rewards: Vec<Vec<RewardItem>>,
    pub queries: Vec<(Query, Span)>,
    pub filters: Vec<Filter>,
    pub properties: Vec<TermId>,
}

impl Model<'_> {
    /// Adds to `problem` the state that it arose in.
    #[cold]
    pub fn in_state(&self, problem: Problem, values: &[i32]) -> Problem {
        problem.note(format!("in the state {}", self.describe(values)))
    }

    /// A state as users write one.
    pub fn describe(&self, values: &[i32]) -> String {
        let pairs = self.variables.iter().zip(values).map(|(variable, &value)| match variable.is_bool {
            true => format!("{}={}", variable.name, value != 0),
            false => format!("{}={value}", variable.name),
        });
        pairs.collect::<Vec<_>>().join(", ")
    }
}
