//! The solved variants and the interface in, a sealed program out.

use fpmc_runtime::format::{
    Body, Constant, Dial, Estimator, KnobRecord, MAGIC, ParameterRecord, PropertyRecord, checksum,
};

use super::encode::encode;
use super::{Input, Summary, Variant, append, listing};
use crate::circuit::{Circuit, Node, NodeId};
use crate::interface::{Interface, Knob};
use crate::spec::Spec;

pub(crate) struct Contents<'c> {
    pub variants: &'c [Variant],
    pub interface: &'c Interface<'c>,
    /// The name and the text of each.
    pub properties: Vec<(&'c str, String)>,
    pub spec: &'c Spec,
    /// The first format whose runtimes give right results, whatever the instructions are.
    pub least_format: u16,
}

#[derive(Default)]
struct Tables {
    parameters: Vec<u8>,
    estimators: Vec<u8>,
    properties: Vec<u8>,
    knobs: Vec<u8>,
    dials: Vec<u8>,
    settings: Vec<u8>,
    /// All that an id depends on.
    names: Vec<u8>,
    /// For each input of the circuit.
    inputs: Vec<Option<Input>>,
    slots: u32,
}

/// Also completes `summary` with what only the whole circuit shows.
pub(crate) fn package(circuit: &mut Circuit, contents: &Contents<'_>, summary: &mut Summary) -> Vec<u8> {
    let &Contents { variants, interface, spec, .. } = contents;
    let (mut live, mut tables) = (Vec::new(), Tables::default());
    let mut needed = circuit.mark(variants.iter().flat_map(|it| &it.answers).flat_map(|it| it.nodes()), &mut live);
    summary.operations = needed.iter().map(|&node| circuit.operations(node)).fold(0, u64::saturating_add);
    needed.extend(circuit.mark(variants.iter().flat_map(|it| &it.conditions).map(|it| it.node), &mut live));
    let mut is_used: Vec<bool> = interface.parameters.iter().map(|parameter| parameter.is_monitored).collect();
    for &node in &needed {
        if let Node::Input(index) = circuit[node]
            && let Some(is_used) = is_used.get_mut(index as usize)
        {
            *is_used = true;
        }
    }
    let unused = interface.parameters.iter().zip(&is_used).filter(|(_, is_used)| !**is_used);
    summary.unused_parameters = unused.map(|(parameter, _)| parameter.name.to_owned()).collect();
    tables.add_parameters(contents, &is_used);
    let parameter_count = tables.slots;
    for (name, text) in &contents.properties {
        append(&mut tables.properties, &PropertyRecord { name, text });
        append(&mut tables.names, &(parameter_count, if name.is_empty() { text } else { *name }));
    }
    let strides = strides(&interface.knobs, &dependents(circuit, needed, interface));
    interface
        .knobs
        .iter()
        .zip(&strides)
        .enumerate()
        .for_each(|(index, (knob, &stride))| tables.add_knob(index, knob, stride));
    let listing = listing(circuit, variants, &tables.inputs, tables.slots, !interface.knobs.is_empty());
    let encoded = encode(circuit, &listing, variants, &tables.inputs);
    let mut notes = Vec::new();
    append(&mut notes, summary);
    seal(
        encoded.format.max(contents.least_format),
        &Body {
            interface: checksum(&tables.names),
            width: encoded.width,
            parameter_count,
            property_count: contents.properties.len() as u32,
            variant_size: interface
                .knobs
                .iter()
                .filter(|it| !it.is_structural)
                .map(|it| it.labels.len() as u32)
                .product(),
            start: interface.knobs.iter().zip(strides).map(|(knob, stride)| knob.start as u32 * stride).sum(),
            parameters: &tables.parameters,
            properties: &tables.properties,
            knobs: &tables.knobs,
            conditions: &encoded.conditions,
            dials: &tables.dials,
            settings: &tables.settings,
            outputs: &encoded.outputs,
            sections: &encoded.sections,
            code: &encoded.code,
            policy: &spec.policy.into_iter().flat_map(|policy| policy.bytes()).collect::<Vec<_>>(),
            estimators: &tables.estimators,
            notes: &notes,
        },
    )
}

impl Tables {
    fn add_parameters(&mut self, contents: &Contents<'_>, is_used: &[bool]) {
        let parameters = &contents.interface.parameters;
        for (parameter, &is_used) in parameters.iter().zip(is_used) {
            self.inputs.push(is_used.then_some(Input { slot: self.slots, knob: None }));
            if is_used {
                let start = parameter.start.map(f64::to_le_bytes);
                append(
                    &mut self.parameters,
                    &ParameterRecord { name: parameter.name, start: start.as_ref().map_or(&[], |it| it) },
                );
                append(&mut self.names, &parameter.name);
                self.slots += 1;
            }
        }
        let slot = |input: usize| self.inputs[input].map_or(0, |input| input.slot);
        let own = parameters.iter().enumerate().filter_map(|(input, parameter)| {
            parameter.estimator.map(|it| Estimator { parameter: slot(input), next: slot(it.next as usize), ..it })
        });
        let own: Vec<Estimator> = own.collect();
        if self.slots > 0 && (contents.spec.estimator.is_some() || !own.is_empty()) {
            let default = contents.spec.estimator.unwrap_or(Estimator::DEFAULT);
            self.estimators = [default].into_iter().chain(own).flat_map(Estimator::bytes).collect();
        }
    }

    fn add_knob(&mut self, index: usize, knob: &Knob<'_>, stride: u32) {
        let mut choices = Vec::new();
        knob.labels.iter().for_each(|label| append(&mut choices, label));
        let record = KnobRecord { name: &knob.name.text, choices: &choices, is_named: knob.is_named };
        append(&mut self.knobs, &record);
        append(&mut self.names, &record);
        let settings = knob.settings();
        let slots = settings.len() as u32;
        let setting = (self.settings.len() / size_of::<Constant>()) as u32;
        self.dials.extend(Dial { choices: knob.labels.len() as u32, stride, slot: self.slots, slots, setting }.bytes());
        for choice in &knob.values {
            self.settings
                .extend(settings.iter().flat_map(|setting| Constant::new(Constant::unmarked(setting.value(choice))).0));
        }
        self.inputs.extend((self.slots..self.slots + slots).map(|slot| Some(Input { slot, knob: Some(index) })));
        self.slots += slots;
    }
}

/// For each knob, the number of `needed` nodes that depend on it.
fn dependents(circuit: &Circuit, mut needed: Vec<NodeId>, interface: &Interface<'_>) -> Vec<usize> {
    let mut counts = vec![0; interface.knobs.len()];
    let inputs: Vec<u32> =
        interface.parameters.iter().map(|_| 0).chain(interface.knob_inputs().map(|(knob, _)| 1 << knob)).collect();
    if counts.len() > 1 {
        needed.sort_unstable();
        let mut masks = vec![0u32; circuit.len()];
        for node in needed {
            let mut mask = if let Node::Input(index) = circuit[node] { inputs[index as usize] } else { 0 };
            circuit.for_each_operand(node, |operand| mask |= masks[operand.index()]);
            masks[node.index()] = mask;
            counts.iter_mut().enumerate().for_each(|(knob, count)| *count += (mask >> knob & 1) as usize);
        }
    }
    counts
}

/// The knob that the least depends on turns fastest. Those that make variants turn slowest, in the
/// order of [`Interface::choices`].
fn strides(knobs: &[Knob<'_>], dependents: &[usize]) -> Vec<u32> {
    let mut order: Vec<usize> = (0..knobs.len()).rev().collect();
    order.sort_by_key(|&knob| (knobs[knob].is_structural, dependents[knob]));
    let (mut strides, mut stride) = (vec![1; knobs.len()], 1);
    for knob in order.into_iter().filter(|&knob| knobs[knob].labels.len() > 1) {
        strides[knob] = stride;
        stride *= knobs[knob].labels.len() as u32;
    }
    strides
}

fn seal(format: u16, body: &Body<'_>) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &format.to_le_bytes()].concat();
    append(&mut bytes, body);
    bytes.extend(checksum(&bytes).to_le_bytes());
    bytes
}
