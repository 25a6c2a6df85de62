//! Gives each needed node and each check its section. That follows from the knobs that the node depends on, and
//! the variants that need it.

use fpmc_runtime::format::{Check, Op};
use hashbrown::HashMap;

use super::{Inputs, Phase, Place, Variant, VariantRange};
use crate::circuit::{Circuit, Condition, Node, NodeId};

/// All that a variant defers is in one section, which runs again whichever knob moves.
const EVERY_KNOB: u32 = u32::MAX;

pub(super) struct Placement {
    /// The section of each node, or `None` for one that is not needed.
    pub places: Vec<Option<Place>>,
    /// How often each node is read: by nodes, by checks, or as a result.
    pub uses: Vec<u32>,
    /// The checks that are instructions by themselves.
    pub checks: Vec<PlacedCheck>,
    /// The check that each `Complement` node makes as it is computed.
    pub complements: HashMap<NodeId, Condition>,
}

#[derive(Clone, Copy)]
pub(super) struct PlacedCheck {
    pub condition: Condition,
    pub place: Place,
}

pub(super) fn place(circuit: &mut Circuit, variants: &[Variant], inputs: &Inputs) -> Placement {
    let mut placement = Placement {
        places: vec![None; circuit.len()],
        uses: vec![0; circuit.len()],
        checks: Vec::new(),
        complements: HashMap::new(),
    };
    let mut checks = placement.need_roots(variants);
    placement.need_operands(circuit, &mut checks);
    let knobs = placement.find_knobs(circuit, inputs);

    for PlacedCheck { condition, mut place } in checks.list.into_iter().flatten() {
        place.knobs = if place.phase == Phase::Deferred { EVERY_KNOB } else { knobs[condition.node.index()] };
        let always_runs = place.knobs == 0 && place.variants == VariantRange::all(variants);
        let is_sign = condition.check == Check::NonNegative && matches!(circuit[condition.node], Node::Input(_));
        if is_sign && always_runs {
            place.phase = Phase::Signs;
        }
        placement.checks.push(PlacedCheck { condition, place });
    }
    placement
}

impl Placement {
    /// Notes that something in the section `user` reads `node`, and widens the node's range of variants to hold
    /// the user's.
    ///
    /// The range may then hold variants that do not need the node. That is harmless for a computation. It would
    /// not be for a check, so [`Checks`] keeps exact ranges.
    fn need(&mut self, node: NodeId, user: Place) {
        let place = self.places[node.index()].get_or_insert(user);
        place.variants.first = place.variants.first.min(user.variants.first);
        place.variants.last = place.variants.last.max(user.variants.last);
        // A node stays deferred only while all its users are deferred, and of one variant.
        let is_shared = place.variants.first != place.variants.last;
        if is_shared || user.phase != Phase::Deferred {
            place.phase = Phase::Body;
        }
        self.uses[node.index()] += 1;
    }

    /// Places the nodes of the variants' results, triggers and conditions, and gives the conditions' checks.
    fn need_roots(&mut self, variants: &[Variant]) -> Checks {
        let mut checks = Checks::default();
        for (number, variant) in (0..).zip(variants) {
            let body = Place { phase: Phase::Body, knobs: 0, variants: VariantRange { first: number, last: number } };
            for node in variant.outputs() {
                self.need(node, body);
            }
            for &condition in &variant.conditions {
                let place = if condition.is_deferred { Place { phase: Phase::Deferred, ..body } } else { body };
                self.need(condition.node, place);
                checks.add(condition, place);
            }
        }
        checks
    }

    /// Passes each node's place on to its operands, from the last node to the first.
    fn need_operands(&mut self, circuit: &mut Circuit, checks: &mut Checks) {
        for id in (0..circuit.len() as u32).rev().map(NodeId) {
            let Some(place) = self.places[id.index()] else { continue };
            // The instruction `Complement` also checks that its operand is in [0,1]. It takes that check over
            // if the check is due in the same section. Otherwise it must not check, and becomes `1 - operand`
            // by `Sub`.
            if let Node::Apply(Op::Complement, [operand, ..]) = circuit[id] {
                if let Some(condition) = checks.take_unit_check(operand, place) {
                    self.complements.insert(id, condition);
                } else {
                    circuit.respell(id, Node::Apply(Op::Sub, [NodeId::ONE, operand, NodeId::ZERO]));
                }
            }
            circuit.for_each_operand(id, |operand| self.need(operand, place));
        }
    }

    /// Fills in the knobs of each place, and gives the knobs that each node depends on.
    fn find_knobs(&mut self, circuit: &Circuit, inputs: &Inputs) -> Vec<u32> {
        let mut knobs = vec![0; circuit.len()];
        for (id, place) in (0..).map(NodeId).zip(&mut self.places) {
            let Some(place) = place else { continue };
            let mut own = 0;
            if let Node::Input(index) = circuit[id]
                && let Some(knob) = inputs.get(index).and_then(|input| input.knob)
            {
                own = 1 << knob;
            }
            circuit.for_each_operand(id, |operand| own |= knobs[operand.index()]);
            knobs[id.index()] = own;
            place.knobs = if place.phase == Phase::Deferred { EVERY_KNOB } else { own };
        }
        knobs
    }
}

/// Each condition, once for each stretch of consecutive variants that have it.
#[derive(Default)]
struct Checks {
    /// `None` once a `Complement` has taken the check over.
    list: Vec<Option<PlacedCheck>>,
    /// The last position in `list` of each check of each node.
    latest: HashMap<(NodeId, Check), usize>,
}

impl Checks {
    /// Adds a check for the one variant of `place`, or extends the same check of the variant before. Variants
    /// must be added in rising order.
    fn add(&mut self, condition: Condition, place: Place) {
        let key = (condition.node, condition.check);
        if let Some(&position) = self.latest.get(&key)
            && let Some(known) = &mut self.list[position]
            && known.condition == condition
            && known.place.variants.last + 1 == place.variants.first
            && !condition.is_deferred
        {
            known.place.variants.last = place.variants.last;
        } else {
            self.latest.insert(key, self.list.len());
            self.list.push(Some(PlacedCheck { condition, place }));
        }
    }

    /// Removes the check that `node` is in [0,1], if that is made in exactly `place`.
    fn take_unit_check(&mut self, node: NodeId, place: Place) -> Option<Condition> {
        let &position = self.latest.get(&(node, Check::Unit))?;
        let check = self.list[position].take_if(|check| check.place == place)?;
        Some(check.condition)
    }
}
