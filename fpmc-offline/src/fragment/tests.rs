//! The paper's definition of a fragment, checked on seeded random chains.

use std::collections::HashSet;

use super::*;
use crate::circuit::NodeId;
use crate::circuit::fingerprint::scramble;
use crate::system::System;
use crate::system::matrix::Traps;
use crate::system::order::{Eliminator, Order};

/// Mostly short edges, forwards and back, so that there are fragments to find.
fn random_system(seed: u64, circuit: &mut Circuit) -> System {
    let mut counter = seed << 32;
    let mut below = move |bound: u64| {
        counter += 1;
        scramble(counter) % bound
    };
    let size = 2 + below(60);
    let inputs: Vec<NodeId> = (0..8).map(|index| circuit.input(index)).collect();
    let wanted = (0..=below(2)).map(|state| Target(state as u32)).collect();
    System::new(circuit, size as usize, wanted, |state, row| {
        let here = u64::from(state.0);
        row.push((if here + 1 < size { Target(state.0 + 1) } else { Target::GOAL }, inputs[below(8) as usize]));
        for _ in 0..below(3) {
            let target = match below(10) {
                0 => Target(below(size) as u32),
                1 => Target::LOST,
                2 => Target::REWARD,
                _ => Target((here + below(7)).saturating_sub(3).min(size - 1) as u32),
            };
            row.push((target, inputs[below(8) as usize]));
        }
    })
}

/// Reads nothing but the rows, so a fault in the lists of predecessors cannot hide one here.
fn assert_definition(matrix: &Matrix, fragment: &Fragment, entries: &[Target]) {
    let others: HashSet<Target> = fragment.members.iter().chain(&fragment.auxiliary).copied().collect();
    let inside = |target: Target| target == fragment.input || others.contains(&target);
    assert!(!others.is_empty() && !entries.iter().any(|entry| others.contains(entry)));
    let mut outputs = HashSet::new();
    for state in matrix.states() {
        let enters = matrix.exits(state).any(|target| others.contains(&target));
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

#[test]
fn every_fragment_meets_the_definition_and_both_restructurings_occur() {
    let (mut found, mut rerouted, mut auxiliary, mut later_levels) = (0, 0, 0, 0);
    for (seed, alpha) in (0..400).flat_map(|seed| [1, 2, 3, 5, 8, 20, 100].map(|alpha| (seed, alpha))) {
        let mut circuit = Circuit::new();
        let system = random_system(seed, &mut circuit);
        let mut matrix = Matrix::new(&system, Traps::AreLost);
        for level in 0..3 {
            let fragments = fragments(&mut matrix, &mut circuit, &system.wanted, alpha);
            let mut seen = HashSet::new();
            for fragment in &fragments {
                assert_definition(&matrix, fragment, &system.wanted);
                let mut states = fragment.members.iter().chain(&fragment.auxiliary).chain([&fragment.input]);
                assert!(states.all(|&state| seen.insert(state)), "fragments overlap");
                found += 1;
                rerouted += fragment.rerouted;
                auxiliary += fragment.auxiliary.len();
                later_levels += usize::from(level > 0);
            }
            let inner = fragments.into_iter().flat_map(|it| it.members.into_iter().chain(it.auxiliary)).collect();
            assert!(Eliminator::new(Order::Backwards).run(&mut matrix, &mut circuit, inner, |_, _| {}).is_ok());
        }
    }
    assert!(found > 1000 && rerouted > 100 && auxiliary > 100 && later_levels > 100, "{found} {rerouted} {auxiliary}");
}

#[test]
fn a_long_pipeline_is_cut_into_fragments_of_about_alpha_states() {
    let mut circuit = Circuit::new();
    let (p, q) = (circuit.input(0), circuit.input(1));
    let system = System::new(&mut circuit, 50_000, vec![Target(0)], |state, row| {
        row.push((if state.0 < 49_999 { Target(state.0 + 1) } else { Target::GOAL }, p));
        // Each pair of states is a retry loop.
        row.push((Target(state.0 & !1), q));
    });
    let fragments = fragments(&mut Matrix::new(&system, Traps::AreLost), &mut circuit, &system.wanted, 10);
    assert!(fragments.len() > 4000 && fragments.iter().all(|fragment| fragment.len() <= 20), "{}", fragments.len());
}
