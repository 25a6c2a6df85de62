//! The solved variants and the interface in, a sealed program out.

use fpmc_runtime::format::{Body, MAGIC, ParameterRecord, PropertyRecord, VERSION, checksum};

use crate::Summary;
use crate::circuit::{Circuit, Node};
use crate::emit::{Input, Variant, encode, listing};
use crate::interface::Interface;

/// Adds a record to a table.
pub(crate) fn append(table: &mut Vec<u8>, record: &impl serde::Serialize) {
    *table = postcard::to_extend(record, std::mem::take(table)).expect("a vector takes any record");
}

/// Also completes `summary` with what only the whole circuit shows.
pub(crate) fn package(
    circuit: &mut Circuit,
    variants: &[Variant],
    interface: &Interface<'_>,
    summary: &mut Summary,
) -> Vec<u8> {
    let mut live = Vec::new();
    let mut needed =
        circuit.mark(variants.iter().flat_map(|it| &it.answers).flat_map(|it| [it.value, it.bound]), &mut live);
    summary.operations = needed.iter().map(|&node| circuit.operations(node)).sum();
    needed.extend(circuit.mark(variants.iter().flat_map(|it| &it.conditions).map(|it| it.node), &mut live));
    let mut is_used = vec![false; interface.parameters.len()];
    for node in needed {
        if let Node::Input(index) = circuit[node] {
            is_used[index as usize] = true;
        }
    }
    let (mut inputs, mut parameters, mut names, mut count) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for (parameter, is_used) in interface.parameters.iter().zip(is_used) {
        inputs.push(is_used.then_some(Input { slot: count, knob: None }));
        if !is_used {
            summary.unused_parameters.push(parameter.name.to_owned());
            continue;
        }
        let start = parameter.start.map(f64::to_le_bytes);
        append(&mut parameters, &ParameterRecord { name: parameter.name, start: start.as_ref().map_or(&[], |it| it) });
        append(&mut names, &parameter.name);
        count += 1;
    }
    let mut properties = Vec::new();
    for property in &interface.properties {
        append(&mut properties, &PropertyRecord { name: property.name, text: &property.text });
        append(&mut names, &(count, if property.name.is_empty() { &property.text } else { property.name }));
    }
    let listing = listing(circuit, variants, &inputs, count, false);
    let encoded = encode(circuit, &listing, variants, &inputs);
    let mut notes = Vec::new();
    append(&mut notes, summary);
    seal(&Body {
        interface: checksum(&names),
        width: encoded.width,
        parameter_count: count,
        property_count: interface.properties.len() as u32,
        variant_size: 1,
        parameters: &parameters,
        properties: &properties,
        conditions: &encoded.conditions,
        outputs: &encoded.outputs,
        sections: &encoded.sections,
        code: &encoded.code,
        notes: &notes,
        ..Body::default()
    })
}

fn seal(body: &Body<'_>) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    append(&mut bytes, body);
    bytes.extend(checksum(&bytes).to_le_bytes());
    bytes
}
