//! For each node that is needed: the knobs that it depends on, and the variants that need it.

use std::cmp::Reverse;

use fpmc_runtime::format::{Check, Op};
use hashbrown::HashMap;

use super::{Input, Place, Variant};
use crate::circuit::{Circuit, Condition, Node, NodeId};

/// All that a variant defers is in one section, which runs again whichever knob moves.
const EVERY_KNOB: u32 = u32::MAX;

pub(super) struct Placement {
    /// `None` for a node that is not needed.
    pub places: Vec<Option<Place>>,
    /// How often each node is read: by nodes, by checks, or as a result.
    pub uses: Vec<u32>,
    /// The checks that are instructions by themselves.
    pub checks: Vec<(Condition, Place)>,
    /// The check that each `Complement` node makes as it is computed.
    pub complements: HashMap<NodeId, Condition>,
}

impl Placement {
    /// Widens a node's range of variants to hold `user`'s. Computing a node in a variant that does
    /// not need it is harmless, which a check would not be.
    fn need(&mut self, node: NodeId, user: Place) {
        let place = self.places[node.index()].get_or_insert(user);
        (place.first, place.last) = (place.first.min(user.first), place.last.min(user.last));
        place.is_deferred &= user.is_deferred && place.first == place.last.0;
        self.uses[node.index()] += 1;
    }
}

pub(super) fn place(circuit: &mut Circuit, variants: &[Variant], inputs: &[Option<Input>]) -> Placement {
    let (places, uses) = (vec![None; circuit.len()], vec![0; circuit.len()]);
    let mut placement = Placement { places, uses, checks: Vec::new(), complements: HashMap::new() };
    // Each condition, over each stretch of consecutive variants that have it.
    let (mut checks, mut latest) = (Vec::<Option<(Condition, Place)>>::new(), HashMap::new());
    for (index, variant) in (0..).zip(variants) {
        let own = Place { is_body: true, is_deferred: false, knobs: 0, first: index, last: Reverse(index) };
        for node in variant.answers.iter().flat_map(|answer| answer.nodes()).chain(variant.trigger) {
            placement.need(node, own);
        }
        for &condition in &variant.conditions {
            let own = Place { is_deferred: condition.is_deferred, ..own };
            placement.need(condition.node, own);
            match latest.get(&(condition.node, condition.check)).and_then(|&at: &usize| checks[at].as_mut()) {
                Some((known, place)) if place.last.0 + 1 == index && *known == condition && !own.is_deferred => {
                    place.last = own.last
                }
                _ => {
                    latest.insert((condition.node, condition.check), checks.len());
                    checks.push(Some((condition, own)));
                }
            }
        }
    }
    for id in (0..circuit.len() as u32).rev().map(NodeId) {
        let Some(place) = placement.places[id.index()] else { continue };
        if let Node::Apply(Op::Complement, [input, ..]) = circuit[id] {
            match latest.get(&(input, Check::Unit)).and_then(|&at| checks[at].take_if(|check| check.1 == place)) {
                Some((condition, _)) => drop(placement.complements.insert(id, condition)),
                None => circuit.respell(id, Node::Apply(Op::Sub, [NodeId::ONE, input, NodeId::ZERO])),
            }
        }
        circuit.for_each_operand(id, |operand| placement.need(operand, place));
    }
    let mut knobs = vec![0; circuit.len()];
    for (id, place) in (0..).map(NodeId).zip(&mut placement.places) {
        let Some(place) = place else { continue };
        match circuit[id] {
            Node::Input(index) => {
                place.knobs = inputs[index as usize].and_then(|it| it.knob).map_or(0, |knob| 1 << knob)
            }
            _ => circuit.for_each_operand(id, |operand| place.knobs |= knobs[operand.index()]),
        }
        knobs[id.index()] = place.knobs;
        if place.is_deferred {
            place.knobs = EVERY_KNOB;
        }
    }
    for (condition, mut place) in checks.into_iter().flatten() {
        place.knobs = if place.is_deferred { EVERY_KNOB } else { knobs[condition.node.index()] };
        let is_everywhere = (place.knobs, place.first, place.last.0 as usize) == (0, 0, variants.len() - 1);
        let is_sign = condition.check == Check::NonNegative && matches!(circuit[condition.node], Node::Input(_));
        place.is_body = !(is_sign && is_everywhere);
        placement.checks.push((condition, place));
    }
    placement
}
