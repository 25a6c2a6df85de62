//! Fragmentation, after Fang, Calinescu, Gerasimou and Alhwikem, "Software Performability Analysis
//! Using Fast Parametric Model Checking", Algorithms 1 to 4. `docs/method.md` lists the differences.
//!
//! [`fragments`] restructures a matrix in place, and gives its fragments of more than one state. Every
//! other state is a fragment by itself. The states that end a path are columns of the matrix already, which
//! is the first step of the paper's algorithm.

mod restructure;
#[cfg(test)]
mod tests;

use crate::circuit::Circuit;
use crate::system::Target;
use crate::system::matrix::Matrix;

/// The most edges looked at to bring one state into a fragment. This keeps the cost linear.
const MAX_PULL: usize = 128;
/// A traversal may take a fragment to twice alpha, or to this many states if that is more.
const LEAST_HARD_BOUND: usize = 4;

/// States that are entered only at `input`, and left only from `outputs`.
#[derive(Clone, Debug)]
pub(crate) struct Fragment {
    pub input: Target,
    /// The fragment's states, other than the input and the auxiliary states.
    pub members: Vec<Target>,
    /// The states that restructuring has added. Each is an output.
    pub auxiliary: Vec<Target>,
    /// The states with an edge out of the fragment. None has an edge to a state inside, other than the input.
    pub outputs: Vec<Target>,
    /// The number of states whose edges from outside were rerouted, so that they could join.
    pub rerouted: usize,
}

/// How far fragmentation has got with a state.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// It is in no fragment, and may join any.
    Free,
    /// It cannot join the fragment with this input.
    RefusedBy(Target),
    /// Its value is wanted, as the initial state's is, so it can only be an input.
    Wanted,
    /// In the fragment that is growing.
    Growing,
    /// In a finished fragment: the paper's V.
    Taken,
}

/// Grows one fragment from its input.
struct Fragmenter<'f> {
    matrix: &'f mut Matrix,
    circuit: &'f mut Circuit,
    alpha: usize,
    /// The place of each state. Columns have none.
    places: &'f mut Vec<Place>,
    /// The fragment that is growing: the paper's Z.
    fragment: Fragment,
    /// The successors of the fragment that are still to be considered: the paper's T.
    stack: &'f mut Vec<Target>,
}

/// Algorithm 1. `wanted` are the states whose values are asked for, and `alpha` is the soft bound on
/// a fragment's size.
pub(crate) fn fragments(matrix: &mut Matrix, circuit: &mut Circuit, wanted: &[Target], alpha: usize) -> Vec<Fragment> {
    let mut places = vec![Place::Free; matrix.len()];
    for state in wanted {
        places[state.index()] = Place::Wanted;
    }
    // A state dominates another if every path to the other passes through it. A fragment's input dominates its members,
    // and states are numbered after those that dominate them, so inputs are tried in that order.
    let inputs: Vec<Target> = matrix.states().collect();
    let mut stack = Vec::new();
    let mut fragments = Vec::new();
    for input in inputs {
        if places[input.index()] == Place::Taken {
            continue;
        }
        let fragment = Fragment::new(input);
        let fragmenter = Fragmenter { matrix, circuit, alpha, places: &mut places, fragment, stack: &mut stack };
        if let Some(fragment) = fragmenter.grow() {
            fragments.push(fragment);
        }
    }
    fragments
}

impl Fragment {
    fn new(input: Target) -> Self {
        Self { input, members: Vec::new(), auxiliary: Vec::new(), outputs: Vec::new(), rerouted: 0 }
    }

    /// The number of its states.
    pub fn len(&self) -> usize {
        1 + self.members.len() + self.auxiliary.len()
    }
}

impl Fragmenter<'_> {
    /// The fragment, unless it has only one state or no output.
    fn grow(mut self) -> Option<Fragment> {
        let input = self.fragment.input;
        self.places[input.index()] = Place::Growing;
        self.push_successors(input);
        while let Some(state) = self.stack.pop() {
            if !self.may_join(state) {
                continue;
            }
            // A state that is entered only from inside, and leads only outside, is an output as it stands.
            // Its successors are not pushed.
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
            Some(Place::Free) => true,
            Some(Place::RefusedBy(input)) => *input != self.fragment.input,
            _ => false,
        }
    }

    /// Whether all the predecessors of `state` are in the fragment. It is `false` if they are too many to look at.
    fn is_entered_from_inside(&mut self, state: Target) -> bool {
        let in_degree = self.matrix.in_degree(state);
        if in_degree > self.fragment.len() || in_degree > MAX_PULL {
            return false;
        }
        self.matrix.predecessors(state).iter().all(|source| self.places[source.index()] == Place::Growing)
    }

    /// Whether `state` would have an edge into the fragment if it joined. A self-loop would be one.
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
        let old_members = self.fragment.members.len();
        if self.join_with_ancestors(state) {
            for index in old_members..self.fragment.members.len() {
                self.push_successors(self.fragment.members[index]);
            }
        } else {
            for member in self.fragment.members.drain(old_members..) {
                self.places[member.index()] = Place::Free;
            }
            self.places[state.index()] = Place::RefusedBy(self.fragment.input);
        }
    }

    /// Lets `state` join, then its predecessors, then theirs, and so on. Says whether all of them could.
    fn join_with_ancestors(&mut self, state: Target) -> bool {
        let hard_bound = self.alpha.saturating_mul(2).max(LEAST_HARD_BOUND);
        let mut edges = 0;
        let mut next = self.fragment.members.len();
        self.join(state);
        while let Some(&member) = self.fragment.members.get(next) {
            edges += self.matrix.in_degree(member);
            if edges > MAX_PULL {
                return false;
            }
            let have_joined = self.join_predecessors(member);
            if !have_joined || self.fragment.len() > hard_bound {
                return false;
            }
            next += 1;
        }
        true
    }

    /// Lets the predecessors of `state` join, and says whether they are then all inside.
    fn join_predecessors(&mut self, state: Target) -> bool {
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
            // It leads back inside, or `grow` would have taken it. So `close` may have to give its exits to
            // auxiliary states.
            self.join(state);
        } else if !self.leads_inside(state) && self.can_reroute(state) {
            self.restructure_transitions(state);
            self.join(state);
            self.fragment.rerouted += 1;
        } else if self.matrix.exits(state).any(|target| self.is_inside(target)) {
            // It leads back inside, so it is brought in although the fragment is large enough. A state that
            // does not can stay outside, since `close` can end the fragment before it.
            self.traverse(state);
        }
    }

    /// Finds the outputs, and marks the fragment's states as taken.
    fn close(mut self) -> Option<Fragment> {
        let mut states = self.fragment.members.clone();
        states.push(self.fragment.input);
        if states.len() > 1 {
            for &state in &states {
                self.add_outputs(state);
            }
        }
        // The new places are those of the auxiliary states.
        self.places.resize(self.matrix.len(), Place::Taken);
        for state in states {
            self.places[state.index()] = Place::Taken;
        }
        // A single state was given no output above. A larger set with none is never left, so it is no
        // fragment, and each of its states stays a fragment by itself.
        if self.fragment.outputs.is_empty() { None } else { Some(self.fragment) }
    }

    /// Makes `state` an output if it leaves the fragment. If it has an edge to a member too, auxiliary
    /// states are the outputs in its place. That restructuring waits until it is known what is inside.
    fn add_outputs(&mut self, state: Target) {
        let leaves = self.matrix.exits(state).any(|target| !self.is_inside(target));
        if !leaves {
            return;
        }
        let stays = self.matrix.exits(state).any(|target| target != self.fragment.input && self.is_inside(target));
        if stays {
            self.restructure_state(state);
        } else {
            self.fragment.outputs.push(state);
        }
    }
}
