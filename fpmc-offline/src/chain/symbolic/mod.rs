//! Translates a term, in one state, into a node of the circuit. Truth values are the nodes 0 and 1. A term
//! is *symbolic* if its value is known only at run time: it reads a parameter, a knob, a query or a filter.
//!
//! The node is not always the term as it is written. A subtraction loses digits when its operands are close,
//! so it is replaced by an equal formula without one wherever such a formula can be found.
//!
//! | Module | Gives |
//! |---|---|
//! | `node` | The node for any term |
//! | `difference` | The node for `a - b` |
//! | `complement` | A formula for `1 - a`, from the form of `a` |
//! | `positive` | A formula for a difference of polynomials, as a sum of positive terms |
//! | `rewritten` | A fallback to the subtraction, at the points where such a formula is worse |
//! | `excess` | The difference between the sides of a comparison |
//! | `extent` | What is known of a term's values without building it |

mod complement;
mod difference;
mod excess;
mod extent;
mod node;
mod positive;
mod rewritten;

use hashbrown::HashMap;

use crate::base::error::Result;
use crate::circuit::{Circuit, NodeId};
use crate::model::term::{Kind, TermId, Terms};
use crate::model::{Model, State};
use extent::Extent;

/// A query or a filter, by its index in the model. The solver gives its value, so translation stops there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Leaf {
    Query(usize),
    Filter(usize),
}

impl Leaf {
    pub fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Query(index) => Some(Self::Query(index)),
            Kind::Filter(index) => Some(Self::Filter(index)),
            _ => None,
        }
    }
}

/// Builds the nodes for a model's terms in one state after another, and keeps what the states share.
pub(crate) struct Symbolic<'m> {
    model: &'m Model<'m>,
    /// The nodes of the terms that are the same in every state.
    stateless: HashMap<TermId, NodeId>,
    /// The complements of such terms. `None` for one that has no formula of its own.
    stateless_complements: HashMap<TermId, Option<NodeId>>,
    /// The value of each leaf in the state at hand.
    pub values: HashMap<Leaf, NodeId>,
    /// 1 minus that value, for the leaves where it has been solved for.
    pub opposites: HashMap<Leaf, NodeId>,
    /// The leaves whose opposite would have made a formula more accurate. The solver finds those and translates again.
    pub wanted_opposites: Vec<Leaf>,
    /// Whether a formula is right only on a runtime that sees every underflow.
    pub needs_full_range: bool,
}

/// A [`Symbolic`] at work in one state. The methods that build formulae are on this type.
struct Translator<'t, 'm> {
    symbolic: &'t mut Symbolic<'m>,
    circuit: &'t mut Circuit,
    terms: &'m Terms,
    state: &'t State<'t>,
    extent: Extent<'t>,
}

impl<'m> Symbolic<'m> {
    pub fn new(model: &'m Model<'m>) -> Self {
        Self {
            model,
            stateless: HashMap::new(),
            stateless_complements: HashMap::new(),
            values: HashMap::new(),
            opposites: HashMap::new(),
            wanted_opposites: Vec::new(),
            needs_full_range: false,
        }
    }

    fn translator<'t>(&'t mut self, circuit: &'t mut Circuit, state: &'t State<'t>) -> Translator<'t, 'm> {
        let model = self.model;
        Translator { symbolic: self, circuit, terms: &model.terms, state, extent: Extent::new(model, state) }
    }

    /// The value of `id` in `state`.
    pub fn node(&mut self, circuit: &mut Circuit, id: TermId, state: &State<'_>) -> Result<NodeId> {
        self.translator(circuit, state).node(id)
    }

    /// `1 - id`, by subtracting it if there is no better way.
    pub fn one_minus(&mut self, circuit: &mut Circuit, id: TermId, state: &State<'_>) -> Result<NodeId> {
        self.translator(circuit, state).one_minus(id)
    }

    /// `a - b`, for a comparison of the two. It is `None` unless one side is made of probabilities, and
    /// both may be so near 1 that their rounded values cannot be compared.
    pub fn excess(&mut self, circuit: &mut Circuit, a: TermId, b: TermId, state: &State<'_>) -> Result<Option<NodeId>> {
        self.translator(circuit, state).excess(a, b)
    }

    /// `value - bound`, if `bound` is a constant that `f32` cannot hold, so that the two could round to a tie.
    pub fn excess_over_far(
        &mut self,
        circuit: &mut Circuit,
        value: TermId,
        bound: TermId,
        state: &State<'_>,
    ) -> Result<Option<NodeId>> {
        self.translator(circuit, state).excess_over_far(value, bound)
    }

    /// 1 minus `id`, if that is a probability whose opposite has been solved for.
    pub fn solved_opposite(&self, id: TermId, state: &State<'_>) -> Option<NodeId> {
        let leaf = Leaf::of(self.model.terms[id].kind)?;
        if !Extent::new(self.model, state).is_in_unit(id) {
            return None;
        }
        self.opposites.get(&leaf).copied()
    }
}
