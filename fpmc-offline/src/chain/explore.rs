//! The breadth-first search that builds the chain.

use hashbrown::HashTable;

use super::guard::Guards;
use super::hazard::Excused;
use super::layout::{Layout, hash};
use super::rewards::Rewarder;
use super::weights::{Distribution, Weights, distribution};
use super::{Chain, Context, StateId, Symbolic, initial};
use crate::base::error::{Problem, Result};
use crate::base::limits::Limit;
use crate::circuit::NodeId;
use crate::model::{ActionId, Branch, Model, State};

/// A state of more words than this counts as several, so that the limit bounds memory too.
const WORDS_IN_A_STATE: usize = 16;

pub(crate) fn explore(model: &Model<'_>, context: &mut Context<'_>) -> Result<Chain> {
    let earlier_conditions = context.conditions.clone();
    let mut chain = explore_excusing(model, &Excused::new(), context)?;
    let excused = chain.excusable(&context.circuit);
    if !excused.is_empty() {
        context.conditions = earlier_conditions;
        chain = explore_excusing(model, &excused, context)?;
    }
    chain.hazards.retain(|(_, hazard)| excused.contains(&hazard.is_finite));
    context.states += chain.len();
    context.transitions += chain.transitions();
    Ok(chain)
}

fn explore_excusing(model: &Model<'_>, excused: &Excused, context: &mut Context<'_>) -> Result<Chain> {
    let layout = Layout::new(&model.variables);
    let mut participants = vec![Vec::new(); model.actions];
    for command in &model.commands {
        let modules: &mut Vec<usize> = &mut participants[command.action];
        modules.extend((modules.last() != Some(&command.module)).then_some(command.module));
    }
    let mut explorer = Explorer {
        model,
        participants: participants.iter().map(Vec::len).collect(),
        guards: Guards::new(&model.terms, &layout, model.commands.iter().map(|command| command.guard)),
        weights: Weights::new(model, &layout),
        rewarders: model.rewards.iter().map(|items| Rewarder::new(&model.terms, &layout, items, excused)).collect(),
        excused,
        symbolic: Symbolic::new(model),
        table: HashTable::new(),
        chain: Chain {
            has_rates: model.continuous,
            layout,
            words: Vec::new(),
            initial: 0,
            starts: vec![0],
            edges: Vec::new(),
            deadlocks: Vec::new(),
            rewards: Vec::new(),
            hazards: Vec::new(),
        },
        context,
    };
    explorer.search()?;
    let Explorer { mut chain, rewarders, symbolic, context, .. } = explorer;
    context.needs_full_range |= symbolic.needs_full_range;
    for rewarder in rewarders {
        chain.rewards.push(rewarder.earnings);
        chain.hazards.extend(rewarder.hazards);
    }
    Ok(chain)
}

/// Weighted changes to a state. Each is a mask and new bits, by turns, for every word.
#[derive(Default)]
struct Moves {
    weights: Vec<NodeId>,
    changes: Vec<u64>,
}

impl Moves {
    fn clear(&mut self) {
        self.weights.clear();
        self.changes.clear();
    }

    fn iter(&self, words: usize) -> impl Iterator<Item = (NodeId, &[u64])> {
        self.weights.iter().copied().zip(self.changes.chunks_exact(2 * words))
    }
}

/// Buffers that outlive one state, so that the search does not allocate.
#[derive(Default)]
struct Scratch {
    enabled: Vec<u32>,
    joint: Moves,
    own: Moves,
    product: Moves,
    target: Vec<u64>,
    row: Vec<(StateId, NodeId)>,
    terms: Vec<NodeId>,
    /// Each action that can be taken, with its weight.
    taken: Vec<(ActionId, NodeId)>,
}

struct Explorer<'e, 'c> {
    model: &'e Model<'e>,
    context: &'e mut Context<'c>,
    /// For each action, the number of modules that must join in.
    participants: Vec<usize>,
    guards: Guards,
    weights: Weights,
    rewarders: Vec<Rewarder<'e>>,
    excused: &'e Excused,
    symbolic: Symbolic<'e>,
    table: HashTable<StateId>,
    chain: Chain,
}

impl Explorer<'_, '_> {
    fn search(&mut self) -> Result<()> {
        let (model, limits) = (self.model, self.context.limits);
        let mut start = |values: &[i32]| self.intern(&self.chain.layout.pack(values)).map(drop);
        match model.init {
            Some(formula) => initial::solve(model, formula, &limits, start)?,
            None => start(&model.variables.iter().map(|variable| variable.init).collect::<Vec<_>>())?,
        }
        self.chain.initial = self.table.len();
        let (mut words, mut values, mut scratch) = (Vec::new(), Vec::new(), Scratch::default());
        while self.chain.len() < self.table.len() {
            let id = StateId(self.chain.len() as u32);
            if id.0.is_multiple_of(1 << 14) {
                (self.context.progress)("states", self.context.states + self.table.len());
            }
            words.clear();
            words.extend_from_slice(self.chain.packed(id));
            self.chain.layout.unpack(&words, &mut values);
            let state = State { values: &values, ..State::default() };
            self.expand(id, &words, &state, &mut scratch).map_err(|problem| model.in_state(problem, &values))?;
        }
        Ok(())
    }

    #[inline]
    fn intern(&mut self, words: &[u64]) -> Result<StateId> {
        let (chain, next) = (&self.chain, StateId(self.table.len() as u32));
        let same = |&other: &StateId| chain.packed(other).iter().eq(words);
        let entry = self.table.entry(hash(words.iter().copied()), same, |&id| hash(chain.packed(id).iter().copied()));
        let id = *entry.or_insert(next).get();
        if id == next {
            self.chain.words.extend_from_slice(words);
            let states = self.context.states + self.table.len() * words.len().div_ceil(WORDS_IN_A_STATE);
            self.context.limits.check(Limit::States, states, "states")?;
        }
        Ok(id)
    }

    /// Adds the edges and the rewards of a state.
    fn expand(&mut self, id: StateId, words: &[u64], state: &State<'_>, scratch: &mut Scratch) -> Result<()> {
        let commands = &self.model.commands;
        let mut enabled = std::mem::take(&mut scratch.enabled);
        self.guards.find(&self.model.terms, words, state, &mut enabled)?;
        enabled.sort_by_key(|&index| commands[index as usize].action);
        scratch.row.clear();
        scratch.taken.clear();
        let command = |index: &u32| &commands[*index as usize];
        let mut choices = 0.0;
        for group in enabled.chunk_by(|a, b| command(a).action == command(b).action) {
            // Unlabelled commands are alternatives to each other, as those of one module are.
            let action = command(&group[0]).action;
            let parties = || group.chunk_by(|a, b| action == 0 || command(a).module == command(b).module);
            if action != 0 && parties().count() < self.participants[action] {
                continue;
            }
            for (position, party) in parties().enumerate() {
                self.moves(party, words, state, &mut scratch.own)?;
                match position {
                    0 => std::mem::swap(&mut scratch.joint, &mut scratch.own),
                    _ => self.synchronise(scratch).map_err(|problem| problem.or_at(Some(command(&party[0]).span)))?,
                }
            }
            let count: f64 = parties().map(|party| party.len() as f64).product();
            choices += count;
            self.follow(words, scratch)?;
            if !self.rewarders.is_empty() {
                let circuit = &mut self.context.circuit;
                let weight = if self.model.continuous {
                    circuit.sum(&mut scratch.joint.weights)
                } else {
                    circuit.constant(count)
                };
                scratch.taken.push((action, weight));
            }
        }
        scratch.enabled = enabled;
        self.close_row(id, choices, scratch)?;
        for rewarder in &mut self.rewarders {
            rewarder.visit(words, state, &scratch.taken, &mut self.symbolic, self.context)?;
        }
        self.context.limits.check(Limit::Circuit, self.context.circuit.len(), "nodes in the circuit")
    }

    /// Fills `moves` with the branches of the commands of `party`.
    fn moves(&mut self, party: &[u32], words: &[u64], state: &State<'_>, moves: &mut Moves) -> Result<()> {
        let model = self.model;
        moves.clear();
        for &index in party {
            let command = &model.commands[index as usize];
            let find = || distribution(model, command, state, self.excused, &mut self.symbolic, self.context);
            let Distribution { weights, hazard } = self.weights.of(index as usize, words, find)?;
            if let Some(hazard) = *hazard {
                self.chain.hazards.push((StateId(self.chain.len() as u32), hazard));
            }
            for (branch, &weight) in command.branches.iter().zip(weights).filter(|&(_, &it)| it != NodeId::ZERO) {
                moves.weights.push(weight);
                let start = moves.changes.len();
                moves.changes.resize(start + 2 * words.len(), 0);
                change(model, &self.chain.layout, branch, state, &mut moves.changes[start..])?;
            }
        }
        Ok(())
    }

    /// Replaces `joint` by its product with `own`.
    fn synchronise(&mut self, Scratch { joint, own, product, .. }: &mut Scratch) -> Result<()> {
        let (words, context) = (self.chain.layout.words, &mut *self.context);
        let size = joint.weights.len() * own.weights.len() * words;
        context.limits.check(Limit::Transitions, size, "transitions")?;
        context.limits.check(Limit::Circuit, context.circuit.len() + size / words, "nodes in the circuit")?;
        product.clear();
        for (weight, changes) in joint.iter(words) {
            for (factor, more) in own.iter(words) {
                if changes.iter().zip(more).step_by(2).any(|(mask, other)| mask & other != 0) {
                    return Err(Problem::new("this command and one that it synchronises with assign the same global"));
                }
                product.weights.push(context.circuit.mul(weight, factor));
                product.changes.extend(changes.iter().zip(more).map(|(a, b)| a | b));
            }
        }
        std::mem::swap(joint, product);
        Ok(())
    }

    /// Adds the successors under `joint` to the row.
    fn follow(&mut self, words: &[u64], Scratch { joint, target, row, .. }: &mut Scratch) -> Result<()> {
        for (weight, changes) in joint.iter(words.len()) {
            target.clear();
            target
                .extend(words.iter().zip(changes.chunks_exact(2)).map(|(word, change)| word & !change[0] | change[1]));
            row.push((self.intern(target)?, weight));
        }
        Ok(())
    }

    /// Merges the branches to each successor, and gives the `choices` of a DTMC equal weight.
    fn close_row(&mut self, id: StateId, choices: f64, Scratch { row, terms, taken, .. }: &mut Scratch) -> Result<()> {
        let (circuit, chain) = (&mut self.context.circuit, &mut self.chain);
        let share = if self.model.continuous || choices <= 1.0 { NodeId::ONE } else { circuit.constant(1.0 / choices) };
        chain.deadlocks.push(row.is_empty());
        if row.is_empty() {
            row.push((id, NodeId::ONE));
        }
        row.sort_by_key(|&(target, _)| target);
        for parallel in row.chunk_by(|a, b| a.0 == b.0) {
            terms.extend(parallel.iter().map(|&(_, weight)| weight));
            let weight = circuit.sum(terms);
            chain.edges.push((parallel[0].0, circuit.mul(weight, share)));
        }
        taken.iter_mut().for_each(|(_, weight)| *weight = circuit.mul(*weight, share));
        chain.starts.push(chain.edges.len() as u32);
        self.context.limits.check(Limit::Transitions, self.context.transitions + chain.edges.len(), "transitions")
    }
}

/// Writes the masks and the new bits of a branch's updates.
#[inline]
fn change(model: &Model<'_>, layout: &Layout, branch: &Branch, state: &State<'_>, changes: &mut [u64]) -> Result<()> {
    for &(index, term) in &branch.updates {
        let (field, value) = (&layout.fields[index], model.terms.value(term, state)?);
        let Some(bits) = field.encode(value) else {
            let crate::model::Variable { name, low, high, .. } = model.variables[index];
            let message = format!("this sets `{name}` to {value}, outside its range [{low}..{high}]");
            return Err(Problem::at(model.terms[term].span, message));
        };
        changes[2 * field.word] |= field.mask;
        changes[2 * field.word + 1] |= bits;
    }
    Ok(())
}
