//! How each property was solved, in the model's own words. `inspect` shows it.

use crate::chain::Chain;
use crate::emit::FragmentNote;
use crate::model::Model;
use crate::solve::Solved;
use crate::system::Target;

/// The most fragments of one property that are described.
const MAX_FRAGMENTS: usize = 1000;

/// A fragment of more than one state.
#[derive(Clone, Debug)]
pub struct FragmentView {
    /// Its place and its size.
    pub note: FragmentNote,
    /// The alpha that it was found with.
    pub alpha: usize,
    /// Its input state.
    pub input: String,
    /// The states that restructuring added.
    pub auxiliary: usize,
    /// The states whose edges from outside were rerouted.
    pub rerouted: usize,
}

pub(crate) fn fragments(model: &Model<'_>, chain: &Chain, property: usize, systems: &[Solved]) -> Vec<FragmentView> {
    let parts = systems.iter().flat_map(|solved| solved.elimination.parts.iter().map(move |part| (solved, part)));
    let mut values = Vec::new();
    let views = parts.take(MAX_FRAGMENTS).map(|(solved, part)| {
        let fragment = &part.fragment;
        FragmentView {
            note: FragmentNote { property, level: part.level, states: fragment.len(), outputs: fragment.outputs.len() },
            alpha: solved.elimination.alpha.unwrap_or_default(),
            input: model.describe(chain.state(solved.system.origins[fragment.input.index()], &mut values).values),
            auxiliary: fragment.auxiliary.len(),
            rerouted: fragment.rerouted,
        }
    });
    views.collect()
}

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

/// The graph of a system, and of each abstract model that its fragments leave.
pub(crate) fn system(model: &Model<'_>, chain: &Chain, property: usize, solved: &Solved) -> SystemView {
    let system = &solved.system;
    let exits = |state| system.row(state).iter().map(|entry| entry.0).filter(|target| target.is_exit()).collect();
    let rows: Vec<Vec<Target>> = system.states().map(exits).collect();
    let wanted = &system.wanted;
    let is_reached = |end: &Target| rows.iter().flatten().chain(wanted).any(|target| target == end);
    let ends: Vec<Target> = [Target::GOAL, Target::LOST].into_iter().filter(is_reached).collect();
    let position =
        |target: &Target| ends.iter().position(|end| end == target).map_or(target.index(), |it| rows.len() + it);
    let states = labels(model, chain, solved).into_iter().zip(&rows);
    let mut graph: Graph = states
        .map(|(label, row)| GraphState {
            label,
            successors: row.iter().map(position).collect(),
            ..GraphState::default()
        })
        .collect();
    graph.extend(ends.iter().map(|&end| {
        // A reward's system has one column for every way to end.
        let label = if end == Target::GOAL { "goal" } else { ["end", "missed"][ends.len() - 1] };
        GraphState { label: label.into(), is_end: true, ..GraphState::default() }
    }));
    wanted.iter().for_each(|target| graph[position(target)].is_initial = true);
    // Where each state of the system is in the graph at hand.
    let (mut positions, mut graphs, mut number): (Vec<usize>, _, _) = ((0..rows.len()).collect(), Vec::new(), 0);
    for level in solved.elimination.parts.chunk_by(|a, b| a.level == b.level) {
        let mut inputs: Vec<usize> = (0..graph.len()).collect();
        for part in level {
            let input = positions[part.fragment.input.index()];
            for state in part.fragment.members.iter().map(|member| positions[member.index()]).chain([input]) {
                (inputs[state], graph[state].fragment, graph[state].is_input) = (input, Some(number), state == input);
            }
            number += 1;
        }
        let (next, moved) = abstracted(&graph, &inputs);
        positions.iter_mut().for_each(|position| *position = moved[*position]);
        graphs.push(std::mem::replace(&mut graph, next));
    }
    graphs.push(graph);
    SystemView { property, graphs }
}

fn labels(model: &Model<'_>, chain: &Chain, solved: &Solved) -> Vec<String> {
    let mut values = Vec::new();
    let states: Vec<Vec<i32>> =
        solved.system.origins.iter().map(|&it| chain.state(it, &mut values).values.to_vec()).collect();
    let varies =
        |variable: usize| states.len() == 1 || states.iter().any(|state| state[variable] != states[0][variable]);
    let shown: Vec<bool> = (0..states.first().map_or(0, Vec::len)).map(varies).collect();
    let label = |state: &Vec<i32>| {
        let whole = model.describe(state);
        whole.split(", ").zip(&shown).filter_map(|(pair, shown)| shown.then_some(pair)).collect::<Vec<_>>().join(", ")
    };
    states.iter().map(label).collect()
}

/// The graph with each state merged into its fragment's input, and where each state has gone.
fn abstracted(graph: &Graph, inputs: &[usize]) -> (Graph, Vec<usize>) {
    let kept: Vec<usize> = (0..graph.len()).filter(|&state| inputs[state] == state).collect();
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
        let (mut targets, mut rerouted) = (state.successors.clone(), Vec::new());
        while let Some(to) = targets.pop() {
            if inputs[to] == to {
                next[moved[from]].successors.push(moved[to]);
            } else if inputs[to] != inputs[from] && !rerouted.contains(&to) {
                // Restructuring sent an edge that enters a fragment midway on to that state's successors.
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
