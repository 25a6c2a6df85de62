//! The paper's definition of a fragment, checked on seeded random chains.

use std::collections::HashSet;

use super::*;
use crate::circuit::NodeId;
use crate::circuit::fingerprint::scramble;
use crate::system::matrix::Traps;
use crate::system::order::{Eliminator, Order};
use crate::system::{Entry, System};

/// A seeded source of random numbers.
struct Random {
    counter: u64,
}

impl Random {
    fn below(&mut self, bound: u32) -> u32 {
        self.counter += 1;
        (scramble(self.counter) % u64::from(bound)) as u32
    }

    fn choose(&mut self, nodes: &[NodeId]) -> NodeId {
        nodes[self.below(nodes.len() as u32) as usize]
    }

    /// Mostly a state near `here`, before or after it, so that there are fragments to find.
    fn target(&mut self, here: u32, size: u32) -> Target {
        match self.below(10) {
            0 => Target(self.below(size)),
            1 => Target::LOST,
            2 => Target::REWARD,
            _ => {
                let nearby = (here + self.below(7)).saturating_sub(3);
                Target(nearby.min(size - 1))
            }
        }
    }
}

/// What follows `here` in a line of `size` states that ends at the goal.
fn next_in_line(here: u32, size: u32) -> Target {
    if here + 1 < size { Target(here + 1) } else { Target::GOAL }
}

/// A line of states, each with up to two further entries.
fn random_system(seed: u64, circuit: &mut Circuit) -> System {
    let mut random = Random { counter: seed << 32 };
    let size = 2 + random.below(60);
    let weights: Vec<NodeId> = (0..8).map(|index| circuit.input(index)).collect();
    let wanted = (0..=random.below(2)).map(Target).collect();
    System::new(circuit, size as usize, wanted, |state, row| {
        row.push(Entry::new(next_in_line(state.0, size), random.choose(&weights)));
        for _ in 0..random.below(3) {
            let target = random.target(state.0, size);
            row.push(Entry::new(target, random.choose(&weights)));
        }
    })
}

/// All the states of a fragment but its input.
fn inner_states(fragment: &Fragment) -> impl Iterator<Item = Target> {
    fragment.members.iter().chain(&fragment.auxiliary).copied()
}

/// Asserts that `fragment` meets the definition. It reads only the rows, so a fault in the matrix's lists
/// of predecessors cannot hide a wrong fragment.
fn assert_definition(matrix: &Matrix, fragment: &Fragment, wanted: &[Target]) {
    let inner: HashSet<Target> = inner_states(fragment).collect();
    let inside = |target: Target| target == fragment.input || inner.contains(&target);
    assert!(!inner.is_empty());
    assert!(!wanted.iter().any(|state| inner.contains(state)));
    let mut outputs = HashSet::new();
    for state in matrix.states() {
        let enters = matrix.exits(state).any(|target| inner.contains(&target));
        if !inside(state) {
            assert!(!enters, "{state:?} enters {fragment:?} past its input");
        } else if matrix.exits(state).any(|target| !inside(target)) {
            assert!(!enters, "{state:?} leaves {fragment:?} and is no output");
            outputs.insert(state);
        }
    }
    assert!(!outputs.is_empty());
    assert_eq!(outputs, fragment.outputs.iter().copied().collect());
}

fn assert_disjoint(fragments: &[Fragment]) {
    let mut seen = HashSet::new();
    for fragment in fragments {
        for state in inner_states(fragment).chain([fragment.input]) {
            assert!(seen.insert(state), "fragments overlap");
        }
    }
}

/// How often each case was met.
#[derive(Debug, Default)]
struct Tally {
    fragments: usize,
    rerouted: usize,
    auxiliary: usize,
    in_abstract_models: usize,
}

/// Checks the fragments of one random system, and those of its first two abstract models.
fn check_levels(seed: u64, alpha: usize, tally: &mut Tally) {
    let mut circuit = Circuit::new();
    let system = random_system(seed, &mut circuit);
    let mut matrix = Matrix::new(&system, Traps::AreLost);
    for level in 0..3 {
        let fragments = fragments(&mut matrix, &mut circuit, &system.wanted, alpha);
        assert_disjoint(&fragments);
        for fragment in &fragments {
            assert_definition(&matrix, fragment, &system.wanted);
            tally.fragments += 1;
            tally.rerouted += fragment.rerouted;
            tally.auxiliary += fragment.auxiliary.len();
        }
        if level > 0 {
            tally.in_abstract_models += fragments.len();
        }
        let inner = fragments.iter().flat_map(inner_states).collect();
        assert!(Eliminator::new(Order::Backwards).run(&mut matrix, &mut circuit, inner).is_ok());
    }
}

#[test]
fn every_fragment_meets_the_definition_and_both_restructurings_occur() {
    let mut tally = Tally::default();
    for seed in 0..400 {
        for alpha in [1, 2, 3, 5, 8, 20, 100] {
            check_levels(seed, alpha, &mut tally);
        }
    }
    assert!(tally.fragments > 1000, "{tally:?}");
    assert!(tally.rerouted > 100, "{tally:?}");
    assert!(tally.auxiliary > 100, "{tally:?}");
    assert!(tally.in_abstract_models > 100, "{tally:?}");
}

#[test]
fn a_long_pipeline_is_cut_into_fragments_of_about_alpha_states() {
    const SIZE: u32 = 50_000;
    const ALPHA: usize = 10;
    let mut circuit = Circuit::new();
    let advance = circuit.input(0);
    let retry = circuit.input(1);
    let system = System::new(&mut circuit, SIZE as usize, vec![Target(0)], |state, row| {
        row.push(Entry::new(next_in_line(state.0, SIZE), advance));
        // Each pair of states is a retry loop.
        let first_of_pair = Target(state.0 - state.0 % 2);
        row.push(Entry::new(first_of_pair, retry));
    });
    let mut matrix = Matrix::new(&system, Traps::AreLost);
    let fragments = fragments(&mut matrix, &mut circuit, &system.wanted, ALPHA);
    assert!(fragments.len() > 4000, "{}", fragments.len());
    assert!(fragments.iter().all(|fragment| fragment.len() <= 2 * ALPHA));
}
