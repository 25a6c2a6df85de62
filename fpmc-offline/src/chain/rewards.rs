//! Works out what each state earns under one reward structure, and adds the conditions for that to be
//! finite and not negative.

use fpmc_runtime::Rule;
use fpmc_runtime::format::Op;

use super::division::Quantity;
use super::guard::Guards;
use super::hazard::{Excused, Hazard};
use super::layout::Layout;
use super::{Context, CurrentState, Earnings, StateId, Symbolic};
use crate::base::error::{Problem, Result};
use crate::base::source::Span;
use crate::circuit::NodeId;
use crate::model::term::Terms;
use crate::model::{ActionId, RewardItem};

/// An action that a state can take.
#[derive(Clone, Copy)]
pub(super) struct TakenAction {
    pub action: ActionId,
    /// The probability or the rate with which it is taken.
    pub weight: NodeId,
}

/// Collects the [`Earnings`] of one reward structure.
pub(super) struct Rewarder<'m> {
    terms: &'m Terms,
    items: &'m [RewardItem],
    /// The guard of each item.
    guards: Guards,
    /// The positions of the items whose guards hold in the current state.
    holding: Vec<u32>,
    excused: &'m Excused,
    pub earnings: Earnings,
    pub hazards: Vec<(StateId, Hazard)>,
}

impl<'m> Rewarder<'m> {
    pub fn new(terms: &'m Terms, layout: &Layout, items: &'m [RewardItem], excused: &'m Excused) -> Self {
        let guards = Guards::new(terms, layout, items.iter().map(|item| item.guard));
        Self { terms, items, guards, holding: Vec::new(), excused, earnings: Earnings::default(), hazards: Vec::new() }
    }

    /// Adds the earnings of the next state, which can take the actions in `taken`.
    pub fn visit(
        &mut self,
        current: &CurrentState<'_>,
        taken: &[TakenAction],
        symbolic: &mut Symbolic<'_>,
        context: &mut Context<'_>,
    ) -> Result<()> {
        self.guards.find(self.terms, current, &mut self.holding)?;
        let state_reward = self.earned(None, current, symbolic, context)?;
        let mut total = state_reward;
        for &TakenAction { action, weight } in taken {
            let action_reward = self.earned(Some(action), current, symbolic, context)?;
            let expected = context.circuit.mul(weight, action_reward);
            total = context.circuit.add(total, expected);
        }
        self.earnings.state.push(state_reward);
        self.earnings.total.push(total);
        Ok(())
    }

    /// The sum of the items for `action`, or of those for the state itself if that is `None`.
    fn earned(
        &mut self,
        action: Option<ActionId>,
        current: &CurrentState<'_>,
        symbolic: &mut Symbolic<'_>,
        context: &mut Context<'_>,
    ) -> Result<NodeId> {
        let state = &current.state;
        let circuit = &mut context.circuit;
        let mut sum = NodeId::ZERO;
        let mut last_span = None;
        for &position in &self.holding {
            let item = &self.items[position as usize];
            if item.action != action {
                continue;
            }
            let node = symbolic.node(circuit, item.value, state)?;
            let reward = Quantity { terms: self.terms, term: item.value, state, node, rule: Rule::Reward };
            context.divisions.check(reward, symbolic, circuit)?;
            // An item may be negative, so `circuit.add`, which is for probabilities, would not do.
            sum = if sum == NodeId::ZERO { node } else { circuit.apply(Op::Add, &[sum, node]) };
            last_span = Some(self.terms[item.value].span);
        }
        // Only the sum is checked, since one item may be negative where another makes up for it.
        match last_span {
            Some(span) => self.checked(sum, span, current.id, context),
            None => Ok(NodeId::ZERO),
        }
    }

    /// Requires that `reward` is finite and not negative. If it may divide by zero, that is recorded as a
    /// [`Hazard`]. If the hazard is excused, the result is 0 where the reward is not finite, and the solver
    /// requires that such a point does not reach the state.
    fn checked(&mut self, mut reward: NodeId, span: Span, state: StateId, context: &mut Context<'_>) -> Result<NodeId> {
        let circuit = &mut context.circuit;
        if let Some(value) = circuit.as_constant(reward) {
            if (0.0..f64::INFINITY).contains(&value) {
                return Ok(reward);
            }
            let message = format!("the reward is {value}, but a reward is finite and not negative");
            return Err(Problem::at(span, message).breaks(Rule::Reward));
        }
        let line = context.lines.of(span);
        if let Some(hazard) = Hazard::of(circuit, &[reward], Rule::Reward, line) {
            self.hazards.push((state, hazard));
            if self.excused.contains(&hazard.is_finite) {
                reward = hazard.replaced(circuit, reward, NodeId::ZERO);
            }
        }
        context.conditions.require_non_negative(circuit, reward, Rule::Reward, line);
        Ok(reward)
    }
}
