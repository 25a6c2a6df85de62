//! Makes the graphs that `inspect` draws of a solved system: its own, and those of its abstract models. An
//! abstract model is the graph before it, with each fragment merged into one state.

use crate::chain::Chain;
use crate::model::Model;
use crate::solve::Solved;
use crate::system::{System, Target};

/// One system that a property was solved with.
#[derive(Clone, Debug)]
pub struct SystemView {
    /// The property's position.
    pub property: usize,
    /// The reduced chain, and then the abstract model that each graph's fragments leave. The last
    /// has no fragment.
    pub graphs: Vec<Graph>,
}

/// States, in an order in which only an edge that closes a cycle has to lead back.
pub type Graph = Vec<GraphState>;

/// A state of a [`Graph`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GraphState {
    /// The variables that tell the system's states apart, or what kind of end it is.
    pub label: String,
    /// Positions in the graph, sorted.
    pub successors: Vec<usize>,
    /// The fragment that it lies in, counted over the system.
    pub fragment: Option<usize>,
    /// The fragment of an earlier graph that it stands for.
    pub stands_for: Option<usize>,
    /// Whether it is its fragment's input state.
    pub is_input: bool,
    /// Whether the property's value is asked for here.
    pub is_initial: bool,
    /// Whether it stands for the states at which a path ends.
    pub is_end: bool,
}

pub(super) fn system(model: &Model<'_>, chain: &Chain, property: usize, solved: &Solved) -> SystemView {
    let mut graph = graph_of(&solved.system, labels(model, chain, &solved.system));
    let mut graphs = Vec::new();
    // Where each state of the system is in the graph at hand.
    let mut positions: Vec<usize> = (0..solved.system.len()).collect();
    let mut fragment_number = 0;
    for level in solved.elimination.parts.chunk_by(|a, b| a.level == b.level) {
        // For each state, the input state of its fragment, or else itself.
        let mut inputs: Vec<usize> = (0..graph.len()).collect();
        for part in level {
            let input = positions[part.fragment.input.index()];
            for member in &part.fragment.members {
                let state = positions[member.index()];
                inputs[state] = input;
                graph[state].fragment = Some(fragment_number);
            }
            graph[input].fragment = Some(fragment_number);
            graph[input].is_input = true;
            fragment_number += 1;
        }
        let (abstract_model, moved) = abstracted(&graph, &inputs);
        for position in &mut positions {
            *position = moved[*position];
        }
        graphs.push(graph);
        graph = abstract_model;
    }
    graphs.push(graph);
    SystemView { property, graphs }
}

/// The states of `system` with their `labels`, and then a state for each way in which a path can end.
fn graph_of(system: &System, labels: Vec<String>) -> Graph {
    let exits = |state| system.row(state).iter().map(|entry| entry.target).filter(|target| target.is_exit());
    let is_reached = |end: &Target| system.wanted.contains(end) || system.states().flat_map(exits).any(|to| to == *end);
    let ends: Vec<Target> = [Target::GOAL, Target::LOST].into_iter().filter(is_reached).collect();
    let position = |target: Target| match ends.iter().position(|&end| end == target) {
        Some(end) => system.len() + end,
        None => target.index(),
    };

    let mut graph = Graph::new();
    for (state, label) in system.states().zip(labels) {
        graph.push(GraphState { label, successors: exits(state).map(position).collect(), ..GraphState::default() });
    }
    for &end in &ends {
        let label = match end {
            Target::GOAL => "goal",
            _ if ends.contains(&Target::GOAL) => "missed",
            // A reward's system has one column for every way to end.
            _ => "end",
        };
        graph.push(GraphState { label: label.into(), is_end: true, ..GraphState::default() });
    }
    for &target in &system.wanted {
        graph[position(target)].is_initial = true;
    }
    graph
}

/// Each state of `system`, by the variables that tell those states apart. A lone state shows them all.
fn labels(model: &Model<'_>, chain: &Chain, system: &System) -> Vec<String> {
    let mut values = Vec::new();
    let states: Vec<Vec<i32>> =
        system.origins.iter().map(|&origin| chain.state(origin, &mut values).values.to_vec()).collect();
    let Some(first) = states.first() else { return Vec::new() };
    let varies = |variable: usize| states.iter().any(|state| state[variable] != first[variable]);
    let shown: Vec<usize> = (0..first.len()).filter(|&variable| states.len() == 1 || varies(variable)).collect();

    let mut labels = Vec::new();
    for state in &states {
        let description = model.describe(state);
        let assignments: Vec<&str> = description.split(", ").collect();
        labels.push(shown.iter().map(|&variable| assignments[variable]).collect::<Vec<_>>().join(", "));
    }
    labels
}

/// The abstract model of `graph`, in which each state is merged into `inputs[state]`. Also gives each state's
/// position in that model.
fn abstracted(graph: &Graph, inputs: &[usize]) -> (Graph, Vec<usize>) {
    let kept: Vec<usize> = (0..graph.len()).filter(|&state| inputs[state] == state).collect();
    // `kept` is sorted, so this is the position in it of each state's input.
    let moved: Vec<usize> = inputs.iter().map(|input| kept.partition_point(|state| state < input)).collect();
    let merged = |state: &GraphState| GraphState {
        successors: Vec::new(),
        fragment: None,
        stands_for: state.fragment.or(state.stands_for),
        is_input: false,
        ..state.clone()
    };
    let mut next: Graph = kept.iter().map(|&state| merged(&graph[state])).collect();
    for (from, state) in graph.iter().enumerate() {
        let mut targets = state.successors.clone();
        let mut rerouted = Vec::new();
        while let Some(to) = targets.pop() {
            if inputs[to] == to {
                next[moved[from]].successors.push(moved[to]);
            } else if inputs[to] != inputs[from] && !rerouted.contains(&to) {
                // The edge enters another fragment, and not at its input state. Restructuring has replaced it
                // by edges to the successors of `to`, so those are followed instead.
                rerouted.push(to);
                targets.extend(&graph[to].successors);
            }
        }
    }
    for state in &mut next {
        state.successors.sort_unstable();
        state.successors.dedup();
    }
    (next, moved)
}
