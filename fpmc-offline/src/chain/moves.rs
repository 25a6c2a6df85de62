//! Turns the branches of enabled commands into moves: weighted changes to a packed state. The moves of
//! modules that synchronise are combined in pairs.

use super::Context;
use super::layout::{Layout, PartialWord};
use crate::base::error::{Problem, Result};
use crate::base::limits::Limit;
use crate::circuit::{Circuit, NodeId};
use crate::model::{Branch, Model, State, Update, Variable};

/// A weighted change to a state.
#[derive(Clone, Copy)]
pub(super) struct Move<'m> {
    pub weight: NodeId,
    /// For each word of the state, the variables that are assigned and their new values.
    changes: &'m [PartialWord],
}

impl Move<'_> {
    /// Fills `successor` with the state that this move leads to from `words`.
    #[inline]
    pub fn apply(self, words: &[u64], successor: &mut Vec<u64>) {
        successor.clear();
        successor.extend(words.iter().zip(self.changes).map(|(&word, change)| change.written_over(word)));
    }

    fn shares_a_variable_with(self, other: Move<'_>) -> bool {
        self.changes.iter().zip(other.changes).any(|(a, &b)| a.overlaps(b))
    }
}

/// A list of moves, stored flat so that it can be filled again without allocating.
#[derive(Default)]
pub(super) struct Moves {
    /// The words in a state.
    words: usize,
    weights: Vec<NodeId>,
    /// The changes of all the moves, end to end.
    changes: Vec<PartialWord>,
}

impl Moves {
    /// Empties the list, for states of this many `words`.
    #[inline]
    pub fn reset(&mut self, words: usize) {
        self.words = words;
        self.weights.clear();
        self.changes.clear();
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Move<'_>> {
        let changes = self.changes.chunks_exact(self.words);
        self.weights.iter().zip(changes).map(|(&weight, changes)| Move { weight, changes })
    }

    /// Adds the move that `branch` makes from `state`. Refuses one that takes a variable out of its range.
    #[inline]
    pub fn add_branch(
        &mut self,
        model: &Model<'_>,
        layout: &Layout,
        branch: &Branch,
        weight: NodeId,
        state: &State<'_>,
    ) -> Result<()> {
        self.weights.push(weight);
        let start = self.changes.len();
        self.changes.resize(start + self.words, PartialWord::EMPTY);
        let changes = &mut self.changes[start..];
        for update in &branch.updates {
            let field = &layout.fields[update.variable];
            let value = model.terms.value(update.value, state)?;
            let Some(assigned) = field.encode(value) else { return Err(out_of_range(model, update, value)) };
            changes[field.word] = changes[field.word].union(assigned);
        }
        Ok(())
    }

    /// Adds the move that makes both `a` and `b` at once.
    #[inline]
    fn add_pair(&mut self, circuit: &mut Circuit, a: Move<'_>, b: Move<'_>) {
        self.weights.push(circuit.mul(a.weight, b.weight));
        self.changes.extend(a.changes.iter().zip(b.changes).map(|(a, &b)| a.union(b)));
    }

    /// The sum of the weights. The list is left empty.
    pub fn take_total(&mut self, circuit: &mut Circuit) -> NodeId {
        self.changes.clear();
        circuit.sum(&mut self.weights)
    }
}

#[cold]
fn out_of_range(model: &Model<'_>, update: &Update, value: f64) -> Problem {
    let Variable { name, low, high, .. } = model.variables[update.variable];
    let message = format!("this sets `{name}` to {value}, outside its range [{low}..{high}]");
    Problem::at(model.terms[update.value].span, message)
}

/// The moves of one action, built up one module at a time.
#[derive(Default)]
pub(super) struct Synchronisation {
    /// The moves that the modules so far make together.
    pub joint: Moves,
    /// The moves of the next module.
    pub joining: Moves,
    /// A buffer for the next value of `joint`.
    product: Moves,
}

impl Synchronisation {
    /// Replaces `joint` by every pairing of one of its moves with one of `joining`.
    pub fn join(&mut self, context: &mut Context<'_>) -> Result<()> {
        let words = self.joint.words;
        let pairs = self.joint.weights.len() * self.joining.weights.len();
        // A move counts once for each word of a state, so that the limit bounds memory too.
        context.limits.check(Limit::Transitions, pairs * words, "transitions")?;
        context.check_room_in_circuit(pairs)?;

        self.product.reset(words);
        for a in self.joint.iter() {
            for b in self.joining.iter() {
                if a.shares_a_variable_with(b) {
                    return Err(Problem::new("this command and one that it synchronises with assign the same global"));
                }
                self.product.add_pair(&mut context.circuit, a, b);
            }
        }
        std::mem::swap(&mut self.joint, &mut self.product);
        Ok(())
    }
}
