//! The weights of a command's branches, and the conditions for them to be a distribution.

use fpmc_runtime::Rule;
use fpmc_runtime::format::{Check, Op, SUM_TOLERANCE};
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::division::Quantity;
use super::hazard::{Excused, Hazard};
use super::layout::Layout;
use super::{Context, Symbolic};
use crate::base::error::{Problem, Result};
use crate::base::limits::Limit;
use crate::circuit::fingerprint::Fingerprint;
use crate::circuit::{Circuit, Node, NodeId};
use crate::model::term::Kind;
use crate::model::{Command, Model, State};

/// How deep in a weight's products and quotients a factor of 0 is looked for.
const FACTOR_DEPTH: u8 = 8;

type Key = SmallVec<[u64; 2]>;

/// What a command does in a state.
pub(super) struct Distribution {
    /// One for each branch.
    pub weights: Vec<NodeId>,
    pub hazard: Option<Hazard>,
}

/// Where in [`Weights::distributions`] those of one command are.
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
    distributions: Vec<Distribution>,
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
        Self { known: known.collect(), distributions: Vec::new() }
    }

    /// What command number `index` does in a state.
    #[inline]
    pub fn of(
        &mut self,
        index: usize,
        words: &[u64],
        find: impl FnOnce() -> Result<Distribution>,
    ) -> Result<&Distribution> {
        let end = self.distributions.len();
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
            self.distributions.push(find()?);
        }
        Ok(&self.distributions[start])
    }
}

/// Builds the weights, refuses the constants among them that are wrong, and adds conditions on
/// the others.
pub(super) fn distribution(
    model: &Model<'_>,
    command: &Command,
    state: &State<'_>,
    excused: &Excused,
    symbolic: &mut Symbolic<'_>,
    context: &mut Context<'_>,
) -> Result<Distribution> {
    let Context { circuit, conditions, divisions, lines, limits, .. } = context;
    let line = lines.of(command.span);
    let weights = command.branches.iter().map(|branch| symbolic.node(circuit, branch.weight, state));
    let mut weights = weights.collect::<Result<Vec<_>>>()?;
    limits.check(Limit::Circuit, circuit.len(), "nodes in the circuit")?;
    let rule = if model.continuous { Rule::Rate } else { Rule::Probability };
    let is_certain = !model.continuous && weights.iter().filter(|&&weight| weight != NodeId::ZERO).count() == 1;
    let hazard = Hazard::of(circuit, &weights, rule, line);
    let excuse = hazard.filter(|hazard| excused.contains(&hazard.is_finite));
    for (branch, &weight) in command.branches.iter().zip(&weights) {
        let quantity = Quantity { terms: &model.terms, term: branch.weight, state, node: weight, rule };
        divisions.check(quantity, symbolic, circuit)?;
        let refuse = |message| Err(Problem::at(model.terms[branch.weight].span, message).breaks(rule));
        let checked = match excuse {
            Some(excuse) if circuit.divides(weight) => excuse.replaced(circuit, weight, NodeId::ZERO),
            _ => weight,
        };
        match circuit.as_constant(weight) {
            Some(rate) if model.continuous && !(0.0..f64::INFINITY).contains(&rate) => {
                return refuse(format!("this rate is {rate}, but a rate is finite and not negative"));
            }
            Some(value) if !model.continuous && !(0.0..=1.0 + SUM_TOLERANCE).contains(&value) => {
                return refuse(format!("this probability is {value}, which is outside [0,1]"));
            }
            None if model.continuous => conditions.require_non_negative(circuit, checked, Rule::Rate, line),
            None if !is_certain => conditions.require_probability(circuit, checked, line),
            _ => {}
        }
    }
    if !model.continuous && !sums_to_one(circuit, &weights) {
        let sum = weights.iter().fold(NodeId::ZERO, |sum, &weight| circuit.apply(Op::Add, &[sum, weight]));
        match circuit.as_constant(sum) {
            Some(sum) if (sum - 1.0).abs() > SUM_TOLERANCE => {
                let message = format!("this command's probabilities sum to {sum}, not 1");
                return Err(Problem::at(command.span, message).breaks(Rule::Sum));
            }
            // Rounded constants, such as 0.333333 three times, would leak probability at every step.
            Some(_) => {
                for weight in &mut weights {
                    *weight = circuit.share(*weight, sum);
                }
            }
            None => {
                let checked = excuse.map_or(sum, |excuse| excuse.replaced(circuit, sum, NodeId::ONE));
                conditions.require(checked, Check::One, Rule::Sum, line);
            }
        }
        if is_certain {
            for weight in &mut weights {
                *weight = NodeId::ONE.min(*weight);
            }
        }
    }
    drop_vanishing(circuit, &mut weights);
    if let Some(excuse) = excuse {
        make_harmless(circuit, &mut weights, excuse, model.continuous);
    }
    Ok(Distribution { weights, hazard })
}

/// Whether `weights` sum to 1 at every point.
fn sums_to_one(circuit: &Circuit, weights: &[NodeId]) -> bool {
    weights.iter().fold(Fingerprint::ZERO, |sum, &weight| sum + circuit.print(weight)) == Fingerprint::ONE
}

/// Where `hazard` is met, the rates that divide become 0, or the last branch becomes certain.
fn make_harmless(circuit: &mut Circuit, weights: &mut [NodeId], hazard: Hazard, are_rates: bool) {
    let Some(last) = weights.iter().rposition(|&weight| weight != NodeId::ZERO) else { return };
    let is_complete = sums_to_one(circuit, weights);
    let mut rest = Fingerprint::ONE;
    for (index, weight) in weights.iter_mut().enumerate() {
        if are_rates && !circuit.divides(*weight) {
            continue;
        }
        *weight = if are_rates || index != last {
            hazard.replaced(circuit, *weight, NodeId::ZERO)
        } else if is_complete {
            circuit.apply_as(Op::Select, &[hazard.is_finite, *weight, NodeId::ONE], rest)
        } else {
            hazard.replaced(circuit, *weight, NodeId::ONE)
        };
        rest = rest - circuit.print(*weight);
    }
}

/// Makes 0 of each weight that is 0 at every valid point, such as `x*p/(p+q)` where `x` is 0, so that
/// its branch is dropped. The conditions on it stay.
fn drop_vanishing(circuit: &Circuit, weights: &mut [NodeId]) {
    for weight in weights {
        let is_least = matches!(circuit[*weight], Node::Apply(Op::Min, [a, b, _]) if a.min(b) == NodeId::ZERO);
        if is_least || has_factor_zero(circuit, *weight, FACTOR_DEPTH) {
            *weight = NodeId::ZERO;
        }
    }
}

fn has_factor_zero(circuit: &Circuit, node: NodeId, depth: u8) -> bool {
    let within = |operand| depth > 0 && has_factor_zero(circuit, operand, depth - 1);
    match circuit[node] {
        Node::Apply(Op::Div, [dividend, ..]) => within(dividend),
        Node::Apply(Op::Mul, [a, b, _]) => within(a) || within(b),
        _ => node == NodeId::ZERO,
    }
}
