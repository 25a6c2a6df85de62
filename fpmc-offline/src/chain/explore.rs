//! Builds the chain of a model by a breadth-first search from the initial states.
//!
//! States are numbered as they are found, and expanded in that order. The search may visit millions of
//! them, so its buffers are kept from one state to the next.

use hashbrown::HashTable;

use super::choice::Rivals;
use super::distribution::Distribution;
use super::guard::Guards;
use super::hazard::Excused;
use super::layout::{Layout, hash};
use super::moves::{Moves, Synchronisation};
use super::rewards::{Rewarder, TakenAction};
use super::weights::Weights;
use super::{Chain, Context, CurrentState, StateId, Symbolic, initial};
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::circuit::NodeId;
use crate::model::{ActionId, Command, Model, State};
use crate::syntax::ast::ModelType;

/// A state of more words than this counts as several, so that the limit bounds memory too.
const WORDS_IN_A_STATE: usize = 16;

/// Progress is reported each time that this many states have been expanded.
const STATES_IN_A_REPORT: u32 = 1 << 14;

/// Builds the reachable chain of `model`. It takes a second search if a [hazard](super::hazard) is to be excused.
pub(crate) fn explore(model: &Model<'_>, context: &mut Context<'_>) -> Result<Chain> {
    // A second search adds weaker conditions in place of the first one's, so it must start from these.
    let earlier_conditions = context.conditions.clone();
    let mut chain = Explorer::new(model, &Excused::new(), context).run()?;
    let excused = chain.excusable(&context.circuit);
    if !excused.is_empty() {
        context.conditions = earlier_conditions;
        chain = Explorer::new(model, &excused, context).run()?;
    }
    // A hazard that is not excused is covered by the ordinary conditions, so the solver need not see it.
    chain.hazards.retain(|(_, hazard)| excused.contains(&hazard.is_finite));
    context.size.states += chain.len();
    context.size.transitions += chain.transitions();
    Ok(chain)
}

/// What has been found so far to leave the current state.
#[derive(Default)]
struct Row {
    /// The successor and the weight of each move. Several may lead to the same successor.
    edges: Vec<(StateId, NodeId)>,
    /// The number of enabled commands, counting each way to synchronise as one.
    choices: f64,
    /// The actions that the state can take. This is filled only if the model has rewards.
    taken: Vec<TakenAction>,
    /// This is filled only for an MDP.
    rivals: Rivals,
}

impl Row {
    fn clear(&mut self) {
        self.edges.clear();
        self.choices = 0.0;
        self.taken.clear();
        self.rivals = Rivals::default();
    }
}

/// Buffers that outlive one state, so that the search does not allocate.
#[derive(Default)]
struct Scratch {
    synchronisation: Synchronisation,
    row: Row,
    /// A packed successor.
    successor: Vec<u64>,
    /// The weights of the edges to one successor.
    parallel_weights: Vec<NodeId>,
}

struct Explorer<'e, 'c> {
    model: &'e Model<'e>,
    context: &'e mut Context<'c>,
    /// For each action, the number of modules that must join in.
    participants: Vec<usize>,
    /// The guard of each command.
    guards: Guards,
    weights: Weights,
    rewarders: Vec<Rewarder<'e>>,
    excused: &'e Excused,
    symbolic: Symbolic<'e>,
    /// Every state that has been found, by the hash of its words.
    found: HashTable<StateId>,
    /// The chain so far: the words of every state that has been found, and the edges of those already expanded.
    chain: Chain,
}

impl<'e, 'c> Explorer<'e, 'c> {
    fn new(model: &'e Model<'e>, excused: &'e Excused, context: &'e mut Context<'c>) -> Self {
        let layout = Layout::new(&model.variables);
        Self {
            model,
            context,
            participants: count_participants(model),
            guards: Guards::new(&model.terms, &layout, model.commands.iter().map(|command| command.guard)),
            weights: Weights::new(model, &layout),
            rewarders: model.rewards.iter().map(|items| Rewarder::new(&model.terms, &layout, items, excused)).collect(),
            excused,
            symbolic: Symbolic::new(model),
            found: HashTable::new(),
            chain: Chain::empty(model, layout),
        }
    }

    fn run(mut self) -> Result<Chain> {
        self.add_initial_states()?;
        self.expand_all()?;
        self.context.needs_full_range |= self.symbolic.needs_full_range;
        for rewarder in self.rewarders {
            self.chain.rewards.push(rewarder.earnings);
            self.chain.hazards.extend(rewarder.hazards);
        }
        Ok(self.chain)
    }

    fn add_initial_states(&mut self) -> Result<()> {
        let model = self.model;
        if let Some(formula) = model.init {
            let limits = self.context.limits;
            initial::solve(model, formula, &limits, |values| self.add_initial_state(values))?;
        } else {
            let values: Vec<i32> = model.variables.iter().map(|variable| variable.init).collect();
            self.add_initial_state(&values)?;
        }
        self.chain.initial = self.found.len();
        Ok(())
    }

    fn add_initial_state(&mut self, values: &[i32]) -> Result<()> {
        let words = self.chain.layout.pack(values);
        self.intern(&words)?;
        Ok(())
    }

    /// The number of the state that is packed as `words`. A new state gets the next one.
    #[inline]
    fn intern(&mut self, words: &[u64]) -> Result<StateId> {
        let chain = &self.chain;
        let is_same = |&other: &StateId| chain.packed(other).iter().eq(words);
        let rehash = |&other: &StateId| hash(chain.packed(other).iter().copied());
        let next = StateId(self.found.len() as u32);
        let entry = self.found.entry(hash(words.iter().copied()), is_same, rehash);
        let id = *entry.or_insert(next).get();
        if id == next {
            self.chain.words.extend_from_slice(words);
            let counted = self.found.len() * words.len().div_ceil(WORDS_IN_A_STATE);
            self.context.limits.check(Limit::States, self.context.size.states + counted, "states")?;
        }
        Ok(id)
    }

    /// Expands one state after another, until every state that has been found has its edges.
    fn expand_all(&mut self) -> Result<()> {
        let model = self.model;
        let mut words = Vec::new();
        let mut values = Vec::new();
        let mut enabled = Vec::new();
        let mut scratch = Scratch::default();
        while self.chain.len() < self.found.len() {
            let number = self.chain.len() as u32;
            if number.is_multiple_of(STATES_IN_A_REPORT) {
                (self.context.progress)("states", self.context.size.states + self.found.len());
            }
            let id = StateId(number);
            words.clear();
            words.extend_from_slice(self.chain.packed(id));
            self.chain.layout.unpack(&words, &mut values);
            let current = CurrentState { id, words: &words, state: State { values: &values, ..State::default() } };
            self.expand(&current, &mut enabled, &mut scratch).map_err(|problem| model.in_state(problem, &values))?;
        }
        Ok(())
    }

    /// Adds the edges and the rewards of a state. `enabled` is a buffer for the indices of its commands.
    fn expand(&mut self, current: &CurrentState<'_>, enabled: &mut Vec<u32>, scratch: &mut Scratch) -> Result<()> {
        let model = self.model;
        let action_of = |index: u32| model.commands[index as usize].action;
        self.guards.find(&model.terms, current, enabled)?;
        // The sort is stable, so the commands of each action stay in the order of their modules.
        enabled.sort_by_key(|&index| action_of(index));

        scratch.row.clear();
        for commands in enabled.chunk_by(|&a, &b| action_of(a) == action_of(b)) {
            self.take_action(action_of(commands[0]), commands, current, scratch)?;
        }
        if let Some(problem) = scratch.row.rivals.refusal(model, &self.context.lines, &scratch.row.edges) {
            return Err(problem);
        }
        self.close_row(current.id, scratch)?;

        for rewarder in &mut self.rewarders {
            rewarder.visit(current, &scratch.row.taken, &mut self.symbolic, self.context)?;
        }
        self.context.check_circuit_size()
    }

    /// Adds to the row what the `enabled` commands of `action` do, unless a module blocks the action.
    fn take_action(
        &mut self,
        action: ActionId,
        enabled: &[u32],
        current: &CurrentState<'_>,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let commands = &self.model.commands;
        let is_blocked = action != ActionId::UNLABELLED
            && parties(commands, action, enabled).count() < self.participants[action.index()];
        if is_blocked {
            return Ok(());
        }

        let Scratch { synchronisation, row, successor, .. } = scratch;
        let mut choices = 1.0;
        for (position, party) in parties(commands, action, enabled).enumerate() {
            choices *= party.len() as f64;
            if self.model.model_type == ModelType::Mdp {
                row.rivals.note(party, position == 0);
            }
            if position == 0 {
                self.find_moves(party, current, &mut synchronisation.joint)?;
            } else {
                self.find_moves(party, current, &mut synchronisation.joining)?;
                let span = commands[party[0] as usize].span;
                synchronisation.join(self.context).map_err(|problem| problem.or_at(Some(span)))?;
            }
        }
        row.choices += choices;

        for step in synchronisation.joint.iter() {
            step.apply(current.words, successor);
            row.edges.push((self.intern(successor)?, step.weight));
        }
        if !self.rewarders.is_empty() {
            let circuit = &mut self.context.circuit;
            // In a DTMC this is for now a number of choices, which `close_row` turns into a probability.
            let weight = if self.model.has_rates() {
                synchronisation.joint.take_total(circuit)
            } else {
                circuit.constant(choices)
            };
            row.taken.push(TakenAction { action, weight });
        }
        Ok(())
    }

    /// Fills `moves` with the branches of the commands of `party`, which is one of the [`parties`] to an action.
    fn find_moves(&mut self, party: &[u32], current: &CurrentState<'_>, moves: &mut Moves) -> Result<()> {
        let model = self.model;
        moves.reset(current.words.len());
        for &index in party {
            let command = &model.commands[index as usize];
            let build =
                || Distribution::new(model, command, &current.state, self.excused, &mut self.symbolic, self.context);
            let distribution = self.weights.get_or_build(index as usize, current.words, build)?;
            if let Some(hazard) = distribution.hazard {
                self.chain.hazards.push((current.id, hazard));
            }
            for (branch, &weight) in command.branches.iter().zip(&distribution.weights) {
                if weight != NodeId::ZERO {
                    moves.add_branch(model, &self.chain.layout, branch, weight, &current.state)?;
                }
            }
        }
        Ok(())
    }

    /// Moves the row into the chain, with one edge to each successor. A deadlock gets a self-loop.
    fn close_row(&mut self, id: StateId, scratch: &mut Scratch) -> Result<()> {
        let Scratch { row, parallel_weights, .. } = scratch;
        let circuit = &mut self.context.circuit;
        let chain = &mut self.chain;

        // A DTMC takes each of its choices with equal probability. In a CTMC they race.
        let is_shared = !self.model.has_rates() && row.choices > 1.0;
        let share = if is_shared { circuit.constant(1.0 / row.choices) } else { NodeId::ONE };

        let is_deadlock = row.edges.is_empty();
        chain.deadlocks.push(is_deadlock);
        if is_deadlock {
            row.edges.push((id, NodeId::ONE));
        }

        row.edges.sort_by_key(|&(successor, _)| successor);
        for parallel in row.edges.chunk_by(|(a, _), (b, _)| a == b) {
            let (successor, _) = parallel[0];
            parallel_weights.extend(parallel.iter().map(|&(_, weight)| weight));
            // This empties the buffer again.
            let weight = circuit.sum(parallel_weights);
            chain.edges.push((successor, circuit.mul(weight, share)));
        }
        for taken in &mut row.taken {
            taken.weight = circuit.mul(taken.weight, share);
        }
        chain.starts.push(chain.edges.len() as u32);
        self.context.limits.check(Limit::Transitions, self.context.size.transitions + chain.edges.len(), "transitions")
    }
}

/// Splits the `enabled` commands of `action` into the parties that synchronise. The commands within a
/// party are alternatives to each other. Each module is a party, but unlabelled commands are all in one.
fn parties<'p>(commands: &'p [Command], action: ActionId, enabled: &'p [u32]) -> impl Iterator<Item = &'p [u32]> {
    let module_of = |index: u32| commands[index as usize].module;
    enabled.chunk_by(move |&a, &b| action == ActionId::UNLABELLED || module_of(a) == module_of(b))
}

/// For each action, the number of modules that have a command with it.
fn count_participants(model: &Model<'_>) -> Vec<usize> {
    let mut counts = vec![0; model.actions];
    // The commands come module by module, so a module is new to an action if it differs from the last one seen.
    let mut last_module = vec![None; model.actions];
    for command in &model.commands {
        let action = command.action.index();
        if last_module[action] != Some(command.module) {
            last_module[action] = Some(command.module);
            counts[action] += 1;
        }
    }
    counts
}
