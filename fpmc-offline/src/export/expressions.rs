//! A system of expressions, from the circuit as it was solved or from a program. `text` prints it.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Check, Constant};
use fpmc_runtime::internal::complaint;

use super::script::checks;
use super::steps::{Definition, Outcome, Steps, Value, dials, failures};
use crate::circuit::{Circuit, Condition, Node, NodeId};
use crate::emit::Variant;
use crate::interface::Interface;
use crate::solve::Answer;
use crate::view::Outline;

/// Formulae, and what each of some variants makes of them.
#[derive(Clone, Debug)]
pub(crate) struct Expressions {
    pub(super) definitions: Vec<Definition>,
    pub(super) parameters: Vec<String>,
    pub(super) settings: Vec<String>,
    pub(super) outline: Outline,
    pub(super) endings: Vec<Ending>,
}

#[derive(Clone, Debug)]
pub(super) struct Ending {
    pub variant: u32,
    pub results: Vec<Outcome>,
    /// Each with what it means to break it.
    pub checks: Vec<(Check, Value, String)>,
}

impl Expressions {
    /// The circuit must not be polished yet, as that numbers its nodes anew.
    pub fn of_circuit(circuit: &Circuit, variants: &[Variant], interface: &Interface<'_>, outline: Outline) -> Self {
        let parameters: Vec<String> = interface.parameters.iter().map(|it| it.name.to_owned()).collect();
        let values = |nodes: &[NodeId]| nodes.iter().map(|node| node.index()).collect();
        let definition = |node: NodeId| match circuit[node] {
            Node::Input(input) => (input as usize)
                .checked_sub(parameters.len())
                .map_or(Definition::Parameter(input as usize), Definition::Setting),
            Node::Constant(value) => Definition::Constant(Constant::new(value)),
            Node::Apply(op, operands) => Definition::Apply(op, values(&operands[..op.shape().inputs.into()])),
            Node::Element(vector, index) => Definition::Element(vector.index(), index),
            Node::Call(index) => Definition::Call(circuit.calls[index as usize].map(NodeId::index)),
        };
        let check = |it: &Condition| {
            let place = if it.line > 0 { format!(" at line {} of the model", it.line) } else { String::new() };
            (it.check, it.node.index(), format!("{}{place}", complaint(it.rule)))
        };
        let outcome = |it: &Answer| Outcome {
            value: it.value.index(),
            bound: it.bound.index(),
            excess: it.excess.map(NodeId::index),
            flags: it.flags,
            is_kept_off_zero: false,
        };
        let endings = variants.iter().zip(0..).map(|(it, variant)| Ending {
            variant,
            results: it.answers.iter().map(outcome).collect(),
            checks: it.conditions.iter().map(check).collect(),
        });
        Self {
            definitions: (0..circuit.len() as u32).map(NodeId).map(definition).collect(),
            parameters,
            settings: interface.knob_inputs().map(|(_, setting)| setting.to_string()).collect(),
            outline,
            endings: endings.collect(),
        }
    }

    /// A program does not keep the names of the constants that a knob sets, so those get new ones.
    pub(super) fn of_program(program: &Program<'_>, variant: u32) -> Self {
        let (steps, failures) = (Steps::new(program, variant), failures(program));
        let parameters: Vec<String> = program.parameters().map(|it| it.name().to_owned()).collect();
        let mut stem = "setting".to_owned();
        while parameters.iter().any(|name| name.starts_with(&stem)) {
            stem.push('_');
        }
        let slots: u32 = dials(program).iter().map(|dial| dial.slots).sum();
        let checks =
            checks(&steps).into_iter().map(|(check, value, failure)| (check, value, failures[failure].clone()));
        Self {
            parameters,
            settings: (1..=slots).map(|number| format!("{stem}{number}")).collect(),
            outline: Outline::default(),
            endings: vec![Ending { variant, checks: checks.collect(), results: steps.results }],
            definitions: steps.definitions,
        }
    }
}
