//! A system of expressions, from the circuit as it was solved or from a program.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Check, Constant};
use fpmc_runtime::internal::complaint;

use crate::circuit::{Circuit, Condition, Node, NodeId};
use crate::emit::Variant;
use crate::export::formulae::{Formulae, Language};
use crate::export::program::{Outcome, messages, setting_count};
use crate::export::steps::{Definition, Steps, Test, Value};
use crate::interface::Interface;
use crate::solve::Answer;
use crate::view::Outline;

/// Formulae, and the results and conditions of each variant that uses them.
#[derive(Clone, Debug)]
pub(crate) struct Expressions {
    pub(super) definitions: Vec<Definition>,
    /// The name of each parameter.
    pub(super) parameters: Vec<String>,
    /// The name of each value that a knob sets.
    pub(super) settings: Vec<String>,
    pub(super) outline: Outline,
    pub(super) endings: Vec<Ending>,
}

/// What is printed for one variant after the formulae.
#[derive(Clone, Debug)]
pub(super) struct Ending {
    pub variant: u32,
    pub results: Vec<Outcome>,
    pub requirements: Vec<Requirement>,
}

/// A condition on a valid point.
#[derive(Clone, Debug)]
pub(super) struct Requirement {
    pub check: Check,
    pub value: Value,
    /// The message for a point that breaks it.
    pub complaint: String,
}

impl Expressions {
    /// Must be called before the circuit is polished: that numbers the nodes anew, and `outline` has the old numbers.
    pub fn of_circuit(circuit: &Circuit, variants: &[Variant], interface: &Interface<'_>, outline: Outline) -> Self {
        let parameters: Vec<String> = interface.parameters.iter().map(|parameter| parameter.name.to_owned()).collect();
        let nodes = (0..circuit.len() as u32).map(NodeId);
        let ending = |(number, variant): (u32, &Variant)| Ending {
            variant: number,
            results: variant.answers.iter().map(outcome).collect(),
            requirements: variant.conditions.iter().map(requirement).collect(),
        };
        Self {
            definitions: nodes.map(|node| definition(circuit, node, parameters.len())).collect(),
            parameters,
            settings: interface.knob_inputs().map(|(_, setting)| setting.to_string()).collect(),
            outline,
            endings: (0..).zip(variants).map(ending).collect(),
        }
    }

    /// A program does not keep the names of the constants that a knob sets, so those get new ones.
    pub(super) fn of_program(program: &Program<'_>, variant: u32) -> Self {
        let parameters: Vec<String> = program.parameters().map(|parameter| parameter.name().to_owned()).collect();
        let mut stem = "setting".to_owned();
        while parameters.iter().any(|name| name.starts_with(&stem)) {
            stem.push('_');
        }
        let steps = Steps::new(program, variant);
        let messages = messages(program);
        let mut requirements = Vec::new();
        for Test { check, value, failure } in steps.tests() {
            requirements.push(Requirement { check, value, complaint: messages[failure.index()].clone() });
        }
        Self {
            definitions: steps.definitions,
            parameters,
            settings: (1..=setting_count(program)).map(|number| format!("{stem}{number}")).collect(),
            outline: Outline::default(),
            endings: vec![Ending { variant, results: steps.results, requirements }],
        }
    }

    /// The values that the results of all its variants read.
    pub(super) fn results(&self) -> Vec<Value> {
        self.endings.iter().flat_map(|ending| &ending.results).flat_map(|result| result.values()).collect()
    }

    /// Its formulae, in which whatever a fragment hands to the outside has a name.
    pub(super) fn formulae<'f>(&'f self, language: &'f Language<'f>) -> Formulae<'f> {
        let outline = &self.outline;
        let is_in_a_fragment = |value| outline.heading_of(value).is_some_and(|at| outline.headings[at].is_fragment);
        let mut roots = self.results();
        for ending in &self.endings {
            roots.extend(ending.requirements.iter().map(|requirement| requirement.value));
        }
        let leaves_its_fragment =
            |value, user| is_in_a_fragment(value) && outline.heading_of(value) != outline.heading_of(user);
        let mut formulae = Formulae::new(&self.definitions, language, &roots, leaves_its_fragment);
        for value in self.results() {
            if is_in_a_fragment(value) {
                formulae.name(value);
            }
        }
        formulae
    }
}

/// The first `parameters` inputs of the circuit are parameters, and the rest are settings.
fn definition(circuit: &Circuit, node: NodeId, parameters: usize) -> Definition {
    match circuit[node] {
        Node::Input(index) if (index as usize) < parameters => Definition::Parameter(index as usize),
        Node::Input(index) => Definition::Setting(index as usize - parameters),
        Node::Constant(value) => Definition::Constant(Constant::new(value)),
        Node::Apply(op, operands) => {
            let operands = &operands[..op.shape().inputs.into()];
            Definition::Apply(op, operands.iter().map(|operand| operand.index()).collect())
        }
        Node::Element(vector, index) => Definition::Element(vector.index(), index),
        Node::Call(index) => Definition::Call(circuit.calls[index as usize].map(NodeId::index)),
    }
}

fn outcome(answer: &Answer) -> Outcome {
    Outcome {
        value: answer.value.index(),
        bound: answer.bound.index(),
        excess: answer.excess.map(NodeId::index),
        flags: answer.flags,
        is_kept_off_zero: false,
    }
}

fn requirement(condition: &Condition) -> Requirement {
    let mut complaint = complaint(condition.rule).to_owned();
    if condition.line > 0 {
        complaint += &format!(" at line {} of the model", condition.line);
    }
    Requirement { check: condition.check, value: condition.node.index(), complaint }
}
