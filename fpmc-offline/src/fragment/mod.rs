//! Fragmentation, after Fang, Calinescu, Gerasimou and Alhwikem, "Software Performability Analysis
//! Using Fast Parametric Model Checking", Algorithms 1 to 4. `docs/method.md` lists the differences.
//!
//! A matrix in; the same matrix restructured, and its fragments of more than one state, out. Every
//! other state is a fragment by itself. The states that end a path are columns of the matrix
//! already, which is the first step of the paper's algorithm.

mod restructure;
#[cfg(test)]
mod tests;

use crate::circuit::Circuit;
use crate::system::Target;
use crate::system::matrix::Matrix;

/// The most edges looked at to bring one state into a fragment. This keeps the cost linear.
const MAX_PULL: usize = 128;

/// States that are entered only at `input`, and left only from `outputs`.
#[derive(Clone, Debug)]
pub(crate) struct Fragment {
    pub input: Target,
    /// All but the input and the auxiliary states.
    pub members: Vec<Target>,
    /// Added by restructuring. Each is an output.
    pub auxiliary: Vec<Target>,
    /// None has an edge to a state of the fragment other than the input.
    pub outputs: Vec<Target>,
    /// The states whose edges from outside were rerouted, so that they could join.
    pub rerouted: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Free,
    /// It cannot join the fragment with this input.
    RefusedBy(Target),
    /// Its value is wanted, as the initial state's is, so it can only be an input.
    Entry,
    Growing,
    /// In a finished fragment: the paper's V.
    Taken,
}

struct Fragmenter<'f> {
    matrix: &'f mut Matrix,
    circuit: &'f mut Circuit,
    alpha: usize,
    places: Vec<Place>,
    /// The fragment that is growing: the paper's Z.
    fragment: Fragment,
    /// The paper's T.
    stack: Vec<Target>,
}

/// Algorithm 1. `alpha` is the soft bound on a fragment's size.
pub(crate) fn fragments(matrix: &mut Matrix, circuit: &mut Circuit, entries: &[Target], alpha: usize) -> Vec<Fragment> {
    let mut places = vec![Place::Free; matrix.len()];
    entries.iter().for_each(|entry| places[entry.index()] = Place::Entry);
    // States are numbered so that each comes after those that dominate it.
    let inputs: Vec<Target> = matrix.states().collect();
    let mut fragmenter =
        Fragmenter { matrix, circuit, alpha, places, fragment: Fragment::new(Target(0)), stack: Vec::new() };
    inputs.into_iter().filter_map(|input| fragmenter.fragment_from(input)).collect()
}

impl Fragment {
    fn new(input: Target) -> Self {
        Self { input, members: Vec::new(), auxiliary: Vec::new(), outputs: Vec::new(), rerouted: 0 }
    }

    pub fn len(&self) -> usize {
        1 + self.members.len() + self.auxiliary.len()
    }
}

impl Fragmenter<'_> {
    fn fragment_from(&mut self, input: Target) -> Option<Fragment> {
        if self.places[input.index()] == Place::Taken {
            return None;
        }
        self.fragment = Fragment::new(input);
        self.places[input.index()] = Place::Growing;
        self.push_successors(input);
        while let Some(state) = self.stack.pop() {
            if !self.may_join(state) {
                continue;
            }
            if self.is_entered_from_inside(state) && !self.leads_inside(state) {
                self.join(state);
            } else if self.fragment.len() < self.alpha {
                self.traverse(state);
            } else {
                self.terminate(state);
            }
        }
        self.close()
    }

    fn is_inside(&self, target: Target) -> bool {
        self.places.get(target.index()) == Some(&Place::Growing)
    }

    fn may_join(&self, target: Target) -> bool {
        match self.places.get(target.index()) {
            Some(&Place::RefusedBy(input)) => input != self.fragment.input,
            place => place == Some(&Place::Free),
        }
    }

    fn is_entered_from_inside(&mut self, state: Target) -> bool {
        let places = &self.places;
        self.matrix.in_degree(state) <= self.fragment.len().min(MAX_PULL)
            && self.matrix.predecessors(state).iter().all(|source| places[source.index()] == Place::Growing)
    }

    fn leads_inside(&self, state: Target) -> bool {
        self.matrix.exits(state).any(|target| target == state || self.is_inside(target))
    }

    fn join(&mut self, state: Target) {
        self.places[state.index()] = Place::Growing;
        self.fragment.members.push(state);
    }

    fn push_successors(&mut self, state: Target) {
        self.stack.extend(self.matrix.exits(state).filter(|target| target.is_state()));
    }

    /// Algorithm 2. Brings in `state` with every state between the fragment and it. That fails,
    /// and changes nothing, exactly when the input does not dominate it or the search is cut short.
    fn traverse(&mut self, state: Target) {
        let (first, mut edges) = (self.fragment.members.len(), 0);
        let mut next = first;
        self.join(state);
        while let Some(&pulled) = self.fragment.members.get(next) {
            next += 1;
            edges += self.matrix.in_degree(pulled);
            let joined = edges <= MAX_PULL && self.pull_predecessors(pulled);
            if !joined || self.fragment.len() > self.alpha.saturating_mul(2).max(4) {
                self.fragment.members.drain(first..).for_each(|member| self.places[member.index()] = Place::Free);
                self.places[state.index()] = Place::RefusedBy(self.fragment.input);
                return;
            }
        }
        for index in first..next {
            self.push_successors(self.fragment.members[index]);
        }
    }

    fn pull_predecessors(&mut self, state: Target) -> bool {
        for index in 0..self.matrix.in_degree(state) {
            let source = self.matrix.predecessors(state)[index];
            if self.may_join(source) {
                self.join(source);
            } else if !self.is_inside(source) {
                return false;
            }
        }
        true
    }

    /// Algorithm 3. The fragment is large enough, so `state` is made to end it where that can be done.
    fn terminate(&mut self, state: Target) {
        if self.is_entered_from_inside(state) {
            // It leads back inside, so `close` gives its exits to auxiliary states.
            self.join(state);
        } else if !self.leads_inside(state) && self.restructure_transitions(state) {
            self.join(state);
            self.fragment.rerouted += 1;
        } else if self.matrix.exits(state).any(|target| self.is_inside(target)) {
            // Any other can stay outside, as `close` can end the fragment before it.
            self.traverse(state);
        }
    }

    /// Finds the outputs. Restructuring waits until now, when it is known what is inside.
    fn close(&mut self) -> Option<Fragment> {
        let input = self.fragment.input;
        let states: Vec<Target> = self.fragment.members.iter().copied().chain([input]).collect();
        for &state in states.iter().filter(|_| states.len() > 1) {
            let mut exits = self.matrix.exits(state);
            let leaves = exits.clone().any(|target| !self.is_inside(target));
            let stays = exits.any(|target| target != input && self.is_inside(target));
            drop(exits);
            match (leaves, stays) {
                (true, true) => self.restructure_state(state),
                (true, false) => self.fragment.outputs.push(state),
                (false, _) => {}
            }
        }
        self.places.resize(self.matrix.len(), Place::Taken);
        states.iter().for_each(|state| self.places[state.index()] = Place::Taken);
        // With no output its states are not transient, and each stays a fragment by itself.
        Some(std::mem::replace(&mut self.fragment, Fragment::new(input)))
            .filter(|fragment| !fragment.outputs.is_empty())
    }
}
