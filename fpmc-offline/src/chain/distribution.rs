//! Builds the weights of a command's branches in one state, and checks them.
//!
//! They must be rates, or probabilities that sum to 1. A constant that breaks this is refused. For a weight
//! that depends on a parameter, a condition is added, which the runtime checks at each point.

use fpmc_runtime::Rule;
use fpmc_runtime::format::{Check, Op, SUM_TOLERANCE};

use super::division::Quantity;
use super::hazard::{Excused, Hazard};
use super::{Context, Symbolic};
use crate::base::error::{Problem, Result};
use crate::base::source::Span;
use crate::circuit::fingerprint::Fingerprint;
use crate::circuit::{Circuit, Node, NodeId};
use crate::model::{Command, Model, State};

/// How deep in a weight's products and quotients a factor of 0 is looked for.
const FACTOR_DEPTH: u8 = 8;

/// What a command does in a state.
pub(super) struct Distribution {
    /// One for each branch.
    pub weights: Vec<NodeId>,
    /// `None` unless a weight divides by a parameter.
    pub hazard: Option<Hazard>,
}

impl Distribution {
    pub fn new(
        model: &Model<'_>,
        command: &Command,
        state: &State<'_>,
        excused: &Excused,
        symbolic: &mut Symbolic<'_>,
        context: &mut Context<'_>,
    ) -> Result<Self> {
        let mut weights = Vec::with_capacity(command.branches.len());
        for branch in &command.branches {
            weights.push(symbolic.node(&mut context.circuit, branch.weight, state)?);
        }
        context.check_circuit_size()?;

        let rule = if model.has_rates() { Rule::Rate } else { Rule::Probability };
        let line = context.lines.of(command.span);
        let hazard = Hazard::of(&mut context.circuit, &weights, rule, line);
        let excused_hazard = hazard.filter(|hazard| excused.contains(&hazard.is_finite));
        let has_one_branch = weights.iter().filter(|&&weight| weight != NodeId::ZERO).count() == 1;
        let checks = Checks { line, excused_hazard, has_one_branch };

        for (branch, &weight) in command.branches.iter().zip(&weights) {
            let quantity = Quantity { terms: &model.terms, term: branch.weight, state, node: weight, rule };
            context.divisions.check(quantity, symbolic, &mut context.circuit)?;
            let span = model.terms[branch.weight].span;
            if model.has_rates() {
                checks.rate(context, weight, span)?;
            } else {
                checks.probability(context, weight, span)?;
            }
        }
        if !model.has_rates() && !sums_to_one(&context.circuit, &weights) {
            checks.make_sum_one(context, &mut weights, command.span)?;
        }

        drop_vanishing(&context.circuit, &mut weights);
        match excused_hazard {
            Some(hazard) if model.has_rates() => make_rates_harmless(&mut context.circuit, &mut weights, hazard),
            Some(hazard) => make_probabilities_harmless(&mut context.circuit, &mut weights, hazard),
            None => {}
        }
        Ok(Self { weights, hazard })
    }
}

/// The checks on the weights of one command.
struct Checks {
    /// The command's line, which the runtime names if a condition fails.
    line: u32,
    /// The command's hazard, if it is excused. At a point that meets it, the conditions on the weights that
    /// divide pass, and the solver requires instead that the state is out of reach.
    excused_hazard: Option<Hazard>,
    /// Whether all weights but one are the constant 0.
    has_one_branch: bool,
}

impl Checks {
    fn rate(&self, context: &mut Context<'_>, weight: NodeId, span: Span) -> Result<()> {
        let checked = self.node_to_check(&mut context.circuit, weight);
        match context.circuit.as_constant(weight) {
            Some(rate) if (0.0..f64::INFINITY).contains(&rate) => {}
            Some(rate) => {
                let message = format!("this rate is {rate}, but a rate is finite and not negative");
                return Err(Problem::at(span, message).breaks(Rule::Rate));
            }
            None => context.conditions.require_non_negative(&context.circuit, checked, Rule::Rate, self.line),
        }
        Ok(())
    }

    fn probability(&self, context: &mut Context<'_>, weight: NodeId, span: Span) -> Result<()> {
        let checked = self.node_to_check(&mut context.circuit, weight);
        match context.circuit.as_constant(weight) {
            Some(value) if (0.0..=1.0 + SUM_TOLERANCE).contains(&value) => {}
            Some(value) => {
                let message = format!("this probability is {value}, which is outside [0,1]");
                return Err(Problem::at(span, message).breaks(Rule::Probability));
            }
            // The only branch is the whole sum, which is required to be 1.
            None if self.has_one_branch => {}
            None => context.conditions.require_probability(&context.circuit, checked, self.line),
        }
        Ok(())
    }

    /// `weight`, but 0 where an excused hazard may leave it with no finite value.
    fn node_to_check(&self, circuit: &mut Circuit, weight: NodeId) -> NodeId {
        match self.excused_hazard {
            Some(hazard) if circuit.divides(weight) => hazard.replaced(circuit, weight, NodeId::ZERO),
            _ => weight,
        }
    }

    /// Requires that the probabilities sum to 1 within the tolerance, and makes that exact where it can.
    fn make_sum_one(&self, context: &mut Context<'_>, weights: &mut [NodeId], span: Span) -> Result<()> {
        let circuit = &mut context.circuit;
        let mut sum = NodeId::ZERO;
        for &weight in weights.iter() {
            sum = circuit.apply(Op::Add, &[sum, weight]);
        }
        if let Some(value) = circuit.as_constant(sum) {
            if (value - 1.0).abs() > SUM_TOLERANCE {
                let message = format!("this command's probabilities sum to {value}, not 1");
                return Err(Problem::at(span, message).breaks(Rule::Sum));
            }
            // Rounded constants, such as 0.333333 three times, would leak probability at every step.
            for weight in weights.iter_mut() {
                *weight = circuit.share(*weight, sum);
            }
        } else {
            let checked = match self.excused_hazard {
                Some(hazard) => hazard.replaced(circuit, sum, NodeId::ONE),
                None => sum,
            };
            context.conditions.require(checked, Check::One, Rule::Sum, self.line);
        }
        // A branch that is the only one is certain at every valid point.
        if self.has_one_branch {
            for weight in weights {
                if *weight != NodeId::ZERO {
                    *weight = NodeId::ONE;
                }
            }
        }
        Ok(())
    }
}

/// Whether `weights` sum to 1 at every point.
fn sums_to_one(circuit: &Circuit, weights: &[NodeId]) -> bool {
    let sum = weights.iter().fold(Fingerprint::ZERO, |sum, &weight| sum + circuit.print(weight));
    sum == Fingerprint::ONE
}

/// Where `hazard` is met, the rates that divide become 0.
fn make_rates_harmless(circuit: &mut Circuit, rates: &mut [NodeId], hazard: Hazard) {
    for rate in rates {
        if circuit.divides(*rate) {
            *rate = hazard.replaced(circuit, *rate, NodeId::ZERO);
        }
    }
}

/// Where `hazard` is met, the last branch that is possible becomes certain.
fn make_probabilities_harmless(circuit: &mut Circuit, weights: &mut [NodeId], hazard: Hazard) {
    let Some(last) = weights.iter().rposition(|&weight| weight != NodeId::ZERO) else { return };
    let summed_to_one = sums_to_one(circuit, weights);
    let mut left_of_one = Fingerprint::ONE;
    for weight in &mut weights[..last] {
        *weight = hazard.replaced(circuit, *weight, NodeId::ZERO);
        left_of_one = left_of_one - circuit.print(*weight);
    }
    weights[last] = if summed_to_one {
        // The new weights sum to 1 too, but the circuit cannot see through `Select`. So the last weight is
        // given the fingerprint of 1 minus the others.
        circuit.apply_as(Op::Select, &[hazard.is_finite, weights[last], NodeId::ONE], left_of_one)
    } else {
        hazard.replaced(circuit, weights[last], NodeId::ONE)
    };
}

/// Replaces each weight that is 0 at every valid point by the constant 0, so that its branch is dropped.
/// An example is `x*p/(p+q)` where `x` is 0. The conditions on the weight stay.
fn drop_vanishing(circuit: &Circuit, weights: &mut [NodeId]) {
    for weight in weights {
        // `min(0, x)` is never above 0, and no valid point makes a weight negative.
        let is_at_most_zero =
            matches!(circuit[*weight], Node::Apply(Op::Min, [NodeId::ZERO, _, _] | [_, NodeId::ZERO, _]));
        if is_at_most_zero || has_factor_zero(circuit, *weight, FACTOR_DEPTH) {
            *weight = NodeId::ZERO;
        }
    }
}

fn has_factor_zero(circuit: &Circuit, node: NodeId, depth: u8) -> bool {
    if node == NodeId::ZERO {
        return true;
    }
    if depth == 0 {
        return false;
    }
    match circuit[node] {
        Node::Apply(Op::Div, [dividend, ..]) => has_factor_zero(circuit, dividend, depth - 1),
        Node::Apply(Op::Mul, [a, b, _]) => {
            has_factor_zero(circuit, a, depth - 1) || has_factor_zero(circuit, b, depth - 1)
        }
        _ => false,
    }
}
