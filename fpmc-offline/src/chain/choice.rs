//! Refuses an MDP in which a state has a choice. Any other MDP is a DTMC.

use super::StateId;
use crate::base::error::Problem;
use crate::base::source::Lines;
use crate::circuit::NodeId;
use crate::model::Model;

/// The first two of a state's commands that are alternatives to each other.
#[derive(Default)]
pub(super) struct Rivals {
    first: Option<u32>,
    pair: Option<[u32; 2]>,
}

impl Rivals {
    /// Notes the commands that one module, or the unlabelled ones, can take for an action that is not blocked.
    /// `is_first_party` is whether they are the first for that action.
    pub fn note(&mut self, party: &[u32], is_first_party: bool) {
        if is_first_party && let Some(earlier) = self.first.replace(party[0]) {
            self.pair.get_or_insert([earlier, party[0]]);
        }
        if let [a, b, ..] = *party {
            self.pair.get_or_insert([a, b]);
        }
    }

    /// The problem, if the state has a choice that matters. It does not if all its `edges` lead to the same state,
    /// and no action has a reward.
    pub fn refusal(&self, model: &Model<'_>, lines: &Lines, edges: &[(StateId, NodeId)]) -> Option<Problem> {
        let [first, second] = self.pair?.map(|command| model.commands[command as usize].span);
        let has_one_successor = edges.iter().all(|&(successor, _)| successor == edges[0].0);
        let has_action_rewards = model.rewards.iter().flatten().any(|item| item.action.is_some());
        if has_one_successor && !has_action_rewards {
            return None;
        }
        let message =
            format!("this MDP has a choice between the commands at lines {} and {}", lines.of(first), lines.of(second));
        let help = "fpmc takes an `mdp` only if no state has a choice; in a `dtmc` each choice is equally likely";
        Some(Problem::at(second, message).help(help))
    }
}
