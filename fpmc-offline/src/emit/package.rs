//! Puts a whole program together from the solved variants and the interface.

use fpmc_runtime::format::{Body, MAGIC, checksum};

use super::encode::encode;
use super::tables::Tables;
use super::{Listing, Summary, Variant, append};
use crate::circuit::{Circuit, Node, NodeId};
use crate::interface::{Interface, Knob};
use crate::spec::Spec;

pub(crate) struct Contents<'c> {
    pub variants: &'c [Variant],
    pub interface: &'c Interface<'c>,
    /// The name and the text of each property.
    pub properties: &'c [(&'c str, String)],
    pub spec: &'c Spec,
    /// The oldest format that the program may have, whatever its instructions. It is 2 if a formula relies on
    /// the runtime seeing every underflow.
    pub least_format: u16,
    /// The stride of each knob, if the configurations are to keep the numbers that they have in another program.
    pub strides: Option<&'c [u32]>,
}

/// Gives the program's bytes. Also completes `summary` with what only the whole circuit shows: its operations,
/// and the unused parameters.
pub(crate) fn package(circuit: &mut Circuit, contents: &Contents<'_>, summary: &mut Summary) -> Vec<u8> {
    let &Contents { variants, interface, spec, .. } = contents;
    let knobs = &interface.knobs;

    // The results are marked before the conditions, as what only the checks need is not counted as operations.
    let mut live = Vec::new();
    let mut needed = circuit.mark(variants.iter().flat_map(Variant::results), &mut live);
    summary.operations = needed.iter().map(|&node| circuit.operations(node)).fold(0, u64::saturating_add);
    let conditions = variants.iter().flat_map(|variant| &variant.conditions);
    needed.extend(circuit.mark(conditions.map(|condition| condition.node), &mut live));

    let mut tables = Tables::default();
    for (parameter, is_read) in interface.parameters.iter().zip(read_parameters(circuit, &needed, interface)) {
        if is_read || parameter.is_monitored {
            tables.add_parameter(parameter);
        } else {
            tables.skip_parameter();
            summary.unused_parameters.push(parameter.name.to_owned());
        }
    }
    tables.add_estimators(&interface.parameters, spec.estimator);
    for (name, text) in contents.properties {
        tables.add_property(name, text);
    }
    let strides = match contents.strides {
        Some(given) => given.to_vec(),
        None => strides(knobs, &dependents(circuit, needed, interface)),
    };
    for (index, knob) in knobs.iter().enumerate() {
        tables.add_knob(index, knob, strides[index]);
    }

    let listing = Listing::new(circuit, variants, &tables.inputs, !knobs.is_empty());
    let encoded = encode(circuit, &listing, variants, &tables.inputs);
    let policy: Vec<u8> = spec.policy.map(|policy| policy.bytes().collect()).unwrap_or_default();
    let notes = summary.notes();

    let body = Body {
        interface: checksum(&tables.names),
        width: encoded.width,
        parameter_count: tables.parameter_count,
        property_count: contents.properties.len() as u32,
        variant_size: knobs.iter().filter(|knob| !knob.is_structural).map(|knob| knob.labels.len() as u32).product(),
        start: knobs.iter().zip(strides).map(|(knob, stride)| knob.start as u32 * stride).sum(),
        parameters: &tables.parameters,
        properties: &tables.properties,
        knobs: &tables.knobs,
        conditions: &encoded.conditions,
        dials: &tables.dials,
        settings: &tables.settings,
        outputs: &encoded.outputs,
        sections: &encoded.sections,
        code: &encoded.code,
        policy: &policy,
        estimators: &tables.estimators,
        notes: &notes,
    };
    seal(encoded.format.max(contents.least_format), &body)
}

/// For each parameter, whether it is among the `needed` nodes.
fn read_parameters(circuit: &Circuit, needed: &[NodeId], interface: &Interface<'_>) -> Vec<bool> {
    let mut is_read = vec![false; interface.parameters.len()];
    for &node in needed {
        // The inputs after the parameters are those of the knobs.
        if let Node::Input(index) = circuit[node]
            && let Some(is_read) = is_read.get_mut(index as usize)
        {
            *is_read = true;
        }
    }
    is_read
}

/// For each knob, the number of `needed` nodes that depend on it. The counts only serve to order the knobs, so
/// that of a lone knob is left at 0.
fn dependents(circuit: &Circuit, mut needed: Vec<NodeId>, interface: &Interface<'_>) -> Vec<usize> {
    let mut counts = vec![0; interface.knobs.len()];
    if counts.len() <= 1 {
        return counts;
    }
    // A mask has a bit for each knob.
    let mut input_masks = vec![0u32; interface.parameters.len()];
    input_masks.extend(interface.knob_inputs().map(|(knob, _)| 1 << knob));
    let mut masks = vec![0u32; circuit.len()];
    // In this order, a node's operands have their masks before it does.
    needed.sort_unstable();
    for node in needed {
        let mut mask = if let Node::Input(index) = circuit[node] { input_masks[index as usize] } else { 0 };
        circuit.for_each_operand(node, |operand| mask |= masks[operand.index()]);
        masks[node.index()] = mask;
        for (knob, count) in counts.iter_mut().enumerate() {
            if mask & (1 << knob) != 0 {
                *count += 1;
            }
        }
    }
    counts
}

/// For each knob, the distance between configurations that differ by one of its choices.
///
/// A search counts through the configurations, so the knob with the least stride changes most often. That
/// stride goes to the knob that the fewest nodes depend on. The knobs that make variants get the greatest
/// strides, in the order of [`Interface::choices`].
fn strides(knobs: &[Knob<'_>], dependents: &[usize]) -> Vec<u32> {
    // The sort is stable, so of two knobs that tie, the later gets the smaller stride.
    let mut order: Vec<usize> = (0..knobs.len()).rev().collect();
    order.sort_by_key(|&knob| (knobs[knob].is_structural, dependents[knob]));
    let mut strides = vec![1; knobs.len()];
    let mut stride = 1;
    for knob in order {
        let choices = knobs[knob].labels.len() as u32;
        if choices > 1 {
            strides[knob] = stride;
            stride *= choices;
        }
    }
    strides
}

fn seal(format: u16, body: &Body<'_>) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &format.to_le_bytes()].concat();
    append(&mut bytes, body);
    bytes.extend(checksum(&bytes).to_le_bytes());
    bytes
}
