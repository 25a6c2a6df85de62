//! What a state earns under one reward structure.

use fpmc_runtime::Rule;
use fpmc_runtime::format::Op;

use super::division::Quantity;
use super::guard::Guards;
use super::hazard::{Excused, Hazard};
use super::layout::Layout;
use super::{Context, Earnings, StateId, Symbolic};
use crate::base::error::{Problem, Result};
use crate::circuit::NodeId;
use crate::model::term::Terms;
use crate::model::{ActionId, RewardItem, State};

pub(super) struct Rewarder<'m> {
    terms: &'m Terms,
    items: &'m [RewardItem],
    guards: Guards,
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

    /// Adds the next state, which takes each action of `taken` with the weight beside it.
    pub fn visit(
        &mut self,
        words: &[u64],
        state: &State<'_>,
        taken: &[(ActionId, NodeId)],
        symbolic: &mut Symbolic<'_>,
        context: &mut Context<'_>,
    ) -> Result<()> {
        self.guards.find(self.terms, words, state, &mut self.holding)?;
        let mut total = self.earned(None, state, symbolic, context)?;
        self.earnings.state.push(total);
        for &(action, weight) in taken {
            let earned = self.earned(Some(action), state, symbolic, context)?;
            let expected = context.circuit.mul(weight, earned);
            total = context.circuit.add(total, expected);
        }
        self.earnings.total.push(total);
        Ok(())
    }

    /// The sum of the items for `action`. One item may be negative where another makes up for it.
    fn earned(
        &mut self,
        action: Option<ActionId>,
        state: &State<'_>,
        symbolic: &mut Symbolic<'_>,
        context: &mut Context<'_>,
    ) -> Result<NodeId> {
        let Context { circuit, conditions, divisions, lines, .. } = context;
        let (mut sum, mut place) = (NodeId::ZERO, None);
        for item in self.holding.iter().map(|&index| &self.items[index as usize]).filter(|item| item.action == action) {
            let value = symbolic.node(circuit, item.value, state)?;
            let reward = Quantity { terms: self.terms, term: item.value, state, node: value, rule: Rule::Reward };
            divisions.check(reward, symbolic, circuit)?;
            sum = if sum == NodeId::ZERO { value } else { circuit.apply(Op::Add, &[sum, value]) };
            place = Some(self.terms[item.value].span);
        }
        match (place, circuit.as_constant(sum)) {
            (Some(span), Some(reward)) if !(0.0..f64::INFINITY).contains(&reward) => {
                let message = format!("the reward is {reward}, but a reward is finite and not negative");
                return Err(Problem::at(span, message).breaks(Rule::Reward));
            }
            (Some(span), None) => {
                if let Some(hazard) = Hazard::of(circuit, &[sum], Rule::Reward, lines.of(span)) {
                    self.hazards.push((StateId(self.earnings.total.len() as u32), hazard));
                    if self.excused.contains(&hazard.is_finite) {
                        sum = hazard.replaced(circuit, sum, NodeId::ZERO);
                    }
                }
                conditions.require_non_negative(circuit, sum, Rule::Reward, lines.of(span));
            }
            _ => {}
        }
        Ok(sum)
    }
}
