//! The weights of a command's branches, and the conditions for them to be a distribution.

use fpmc_runtime::Rule;
use fpmc_runtime::format::{Op, SUM_TOLERANCE};
use fpmc_runtime::machine::Check;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::Symbolic;
use super::division::Quantity;
use super::layout::Layout;
use crate::circuit::fingerprint::Fingerprint;
use crate::circuit::{Circuit, Node, NodeId};
use crate::context::Context;
use crate::error::{Problem, Result};
use crate::limits::Limit;
use crate::model::term::Kind;
use crate::model::{Command, Model, State};

/// How deep in a weight's products and quotients a factor of 0 is looked for.
const FACTOR_DEPTH: u8 = 8;

type Key = SmallVec<[u64; 2]>;

/// Where in [`Weights::nodes`] one command's weights are.
enum Known {
    Unseen,
    Always(usize),
    /// By the bits of the variables that they read.
    ByState {
        mask: Key,
        starts: HashMap<Key, usize>,
    },
}

pub(super) struct Weights {
    known: Vec<Known>,
    nodes: Vec<NodeId>,
}

impl Weights {
    pub fn new(model: &Model<'_>, layout: &Layout) -> Self {
        let known = model.commands.iter().map(|command| {
            let mut mask = Key::from_elem(0, layout.words);
            for leaf in command.branches.iter().flat_map(|it| model.terms.leaves(it.weight, |term| term.reads_state)) {
                if let Kind::Variable(index) = leaf {
                    mask[layout.fields[index].word] |= layout.fields[index].mask;
                }
            }
            if mask.iter().all(|&bits| bits == 0) {
                Known::Unseen
            } else {
                Known::ByState { mask, starts: HashMap::new() }
            }
        });
        Self { known: known.collect(), nodes: Vec::new() }
    }

    /// The weights of command number `index` in a state: one for each branch, and perhaps more.
    #[inline]
    pub fn of(&mut self, index: usize, words: &[u64], find: impl FnOnce() -> Result<Vec<NodeId>>) -> Result<&[NodeId]> {
        let end = self.nodes.len();
        let start = match &mut self.known[index] {
            Known::Always(start) => *start,
            Known::ByState { mask, starts } => {
                *starts.entry(words.iter().zip(mask.iter()).map(|(word, mask)| word & mask).collect()).or_insert(end)
            }
            unseen => {
                *unseen = Known::Always(end);
                end
            }
        };
        if start == end {
            self.nodes.extend(find()?);
        }
        Ok(&self.nodes[start..])
    }
}

/// Builds the weights, refuses the constants among them that are wrong, and adds conditions on
/// the others.
pub(super) fn distribution(
    model: &Model<'_>,
    command: &Command,
    state: &State<'_>,
    symbolic: &mut Symbolic<'_>,
    context: &mut Context<'_>,
) -> Result<Vec<NodeId>> {
    let Context { circuit, conditions, divisions, lines, limits, .. } = context;
    let line = lines.of(command.span);
    let weights = command.branches.iter().map(|branch| symbolic.node(circuit, branch.weight, state));
    let mut weights = weights.collect::<Result<Vec<_>>>()?;
    limits.check(Limit::Circuit, circuit.len(), "nodes in the circuit")?;
    let rule = if model.continuous { Rule::Rate } else { Rule::Probability };
    let is_certain = !model.continuous && weights.iter().filter(|&&weight| weight != NodeId::ZERO).count() == 1;
    for (branch, &weight) in command.branches.iter().zip(&weights) {
        divisions.check(
            Quantity { terms: &model.terms, term: branch.weight, state, node: weight, rule },
            symbolic,
            circuit,
        )?;
        let refuse = |message| Err(Problem::at(model.terms[branch.weight].span, message).breaks(rule));
        match circuit.as_constant(weight) {
            Some(rate) if model.continuous && !(0.0..f64::INFINITY).contains(&rate) => {
                return refuse(format!("this rate is {rate}, but a rate is finite and not negative"));
            }
            Some(value) if !model.continuous && !(0.0..=1.0 + SUM_TOLERANCE).contains(&value) => {
                return refuse(format!("this probability is {value}, which is outside [0,1]"));
            }
            None if model.continuous => conditions.require_non_negative(circuit, weight, Rule::Rate, line),
            None if !is_certain => conditions.require_probability(circuit, weight, line),
            _ => {}
        }
    }
    if model.continuous
        || weights.iter().fold(Fingerprint::ZERO, |sum, &it| sum + circuit.print(it)) == Fingerprint::ONE
    {
        return Ok(without_vanishing(circuit, weights));
    }
    let sum = weights.iter().fold(NodeId::ZERO, |sum, &weight| circuit.apply(Op::Add, &[sum, weight]));
    match circuit.as_constant(sum) {
        Some(sum) if (sum - 1.0).abs() > SUM_TOLERANCE => {
            let message = format!("this command's probabilities sum to {sum}, not 1");
            return Err(Problem::at(command.span, message).breaks(Rule::Sum));
        }
        // Rounded constants, such as 0.333333 three times, would leak probability at every step.
        Some(_) => weights.iter_mut().for_each(|weight| *weight = circuit.share(*weight, sum)),
        None => conditions.require(sum, Check::One, Rule::Sum, line),
    }
    if is_certain {
        weights.iter_mut().for_each(|weight| *weight = NodeId::ONE.min(*weight));
    }
    Ok(without_vanishing(circuit, weights))
}

/// Makes 0 of each weight that is 0 at every valid point, such as `x*p/(p+q)` where `x` is 0, so that
/// its branch is dropped. The conditions on it stay.
fn without_vanishing(circuit: &Circuit, mut weights: Vec<NodeId>) -> Vec<NodeId> {
    for weight in &mut weights {
        let is_least = matches!(circuit[*weight], Node::Apply(Op::Min, [a, b, _]) if a.min(b) == NodeId::ZERO);
        if is_least || has_factor_zero(circuit, *weight, FACTOR_DEPTH) {
            *weight = NodeId::ZERO;
        }
    }
    weights
}

fn has_factor_zero(circuit: &Circuit, node: NodeId, depth: u8) -> bool {
    let within = |operand| depth > 0 && has_factor_zero(circuit, operand, depth - 1);
    match circuit[node] {
        Node::Apply(Op::Div, [dividend, ..]) => within(dividend),
        Node::Apply(Op::Mul, [a, b, _]) => within(a) || within(b),
        _ => node == NodeId::ZERO,
    }
}
