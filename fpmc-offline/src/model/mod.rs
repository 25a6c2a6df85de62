//! Syntax trees in, a typed model out: names resolved, formulas expanded, modules renamed and
//! constants folded. No guard or update of the result depends on a parameter.

mod fold;
mod groups;
mod quantity;
mod query;
mod scope;
mod separation;
pub(crate) mod term;
mod value;

pub(crate) use query::{ExactAt, Filter, Path, Query, Steps, TimeBound, Times};
pub(crate) use scope::{Binding, Bindings, Scope};
pub(crate) use separation::{Combination, Separation};
pub(crate) use value::State;

use crate::base::error::Problem;
use crate::base::source::Span;
use crate::syntax::ast::ModelType;
use term::{TermId, Terms};

/// A state variable. A bool has the range 0 to 1.
#[derive(Clone)]
pub(crate) struct Variable<'a> {
    pub name: &'a str,
    pub is_bool: bool,
    pub low: i32,
    pub high: i32,
    pub init: i32,
}

/// An assignment such as `(x'=x+1)`.
#[derive(Clone)]
pub(crate) struct Update {
    /// Indexes [`Model::variables`].
    pub variable: usize,
    pub value: TermId,
}

/// One outcome of a command.
#[derive(Clone)]
pub(crate) struct Branch {
    /// A probability in a DTMC, and a rate in a CTMC.
    pub weight: TermId,
    pub updates: Vec<Update>,
}

/// The label on which commands synchronise. Named actions are numbered in the order of their first use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ActionId(usize);

impl ActionId {
    /// The action of the commands that are written with `[]`. They do not synchronise.
    pub const UNLABELLED: Self = Self(0);

    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Clone)]
pub(crate) struct Command {
    pub span: Span,
    /// The position of its module in the file.
    pub module: usize,
    pub action: ActionId,
    pub guard: TermId,
    pub branches: Vec<Branch>,
}

/// One line of a reward structure.
#[derive(Clone, Copy)]
pub(crate) struct RewardItem {
    /// `None` for a state reward.
    pub action: Option<ActionId>,
    pub guard: TermId,
    pub value: TermId,
}

pub(crate) struct Model<'a> {
    pub model_type: ModelType,
    pub terms: Terms,
    pub variables: Vec<Variable<'a>>,
    /// In the order of their modules.
    pub commands: Vec<Command>,
    /// The number of actions, counting [`ActionId::UNLABELLED`].
    pub actions: usize,
    /// The initial states, when an `init` block gives them.
    pub init: Option<TermId>,
    /// The reward structures that the properties use.
    pub rewards: Vec<Vec<RewardItem>>,
    /// What each `P`, `S`, `R` or `T` operator asks of the chain, and where the operator stands.
    /// A [`term::Kind::Query`] holds an index into this.
    pub queries: Vec<(Query, Span)>,
    /// The filters that the properties use. A [`term::Kind::Filter`] holds an index into this.
    pub filters: Vec<Filter>,
    /// The term of each property to compute, in the order of the syntax tree's `properties`.
    pub properties: Vec<TermId>,
}

impl Model<'_> {
    /// Whether its weights are a CTMC's rates, and not probabilities.
    pub fn has_rates(&self) -> bool {
        self.model_type == ModelType::Ctmc
    }

    /// Adds to `problem` the state that it arose in.
    #[cold]
    pub fn in_state(&self, problem: Problem, values: &[i32]) -> Problem {
        problem.note(format!("in the state {}", self.describe(values)))
    }

    /// A state as users write one, such as `tries=2, sent=false`.
    pub fn describe(&self, values: &[i32]) -> String {
        let mut pairs = Vec::new();
        for (variable, &value) in self.variables.iter().zip(values) {
            let text = if variable.is_bool { (value != 0).to_string() } else { value.to_string() };
            pairs.push(format!("{}={text}", variable.name));
        }
        pairs.join(", ")
    }
}
