//! Gives each stretch of the circuit's nodes a heading that says which step of solving made it.
//! `export --to text` prints the formulae under these headings.

use crate::chain::Chain;
use crate::circuit::NodeId;
use crate::model::Model;
use crate::solve::{Answer, Part, Solved};
use crate::system::{Entry, Target};

/// The title of the nodes from `start` up to the next heading's start.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub start: usize,
    pub title: String,
    pub is_fragment: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    /// In the order of their nodes.
    pub headings: Vec<Heading>,
    /// What the nodes that a fragment hands to the abstract model stand for.
    pub notes: Vec<(NodeId, String)>,
    /// The choices that make the variant at hand, as the start of a title.
    variant: String,
    /// The fragments of that variant so far, counted as `inspect` counts them.
    fragments: usize,
    /// Past the last node of what is outlined so far.
    end: usize,
}

impl Outline {
    /// The position of the heading that stands over the node numbered `node`.
    pub fn heading_of(&self, node: usize) -> Option<usize> {
        self.headings.partition_point(|heading| heading.start <= node).checked_sub(1)
    }

    /// Starts a variant, whose first node will be `start`. `choices` is empty if there is only one variant.
    pub(super) fn begin_variant(&mut self, choices: &str, start: usize) {
        self.variant = if choices.is_empty() { String::new() } else { format!("With {choices}. ") };
        self.fragments = 0;
        self.add_heading(start, "The chain's probabilities and rewards");
    }

    /// The nodes under the chain's heading also solve the model's independent parts.
    pub(super) fn note_parts(&mut self) {
        if let Some(heading) = self.headings.last_mut() {
            heading.title += ", and the time bounds of its independent parts";
        }
    }

    /// The chain's last node is before `end`.
    pub(super) fn end_chain(&mut self, end: usize) {
        self.end = end;
    }

    /// Adds the headings of one property. A heading may get no nodes, and is then never printed.
    pub(super) fn add_property(
        &mut self,
        model: &Model<'_>,
        chain: &Chain,
        index: usize,
        answer: Answer,
        systems: &[Solved],
    ) {
        let property = format!("Property {}", index + 1);
        self.add_heading(self.end, &property);
        for Solved { system, elimination } in systems {
            let describe = |target: Target| {
                let &origin = system.origins.get(target.index())?;
                Some(super::describe(model, chain, origin))
            };
            let mut start = elimination.nodes.start;
            for part in &elimination.parts {
                self.add_heading(start, &format!("{property}, restructuring"));
                self.add_fragment(&property, part, describe);
                start = part.nodes.end;
            }
            let what = if elimination.parts.is_empty() { "unfragmented" } else { "abstract model" };
            self.add_heading(start, &format!("{property}, {what}: {} states", elimination.abstract_states));
            self.add_heading(elimination.nodes.end, &property);
        }
        for node in answer.nodes() {
            self.end = self.end.max(node.index() + 1);
        }
    }

    /// `describe` names a target, if it is a state.
    fn add_fragment(&mut self, property: &str, part: &Part, describe: impl Fn(Target) -> Option<String>) {
        self.fragments += 1;
        let mut title = format!("{property}, fragment {}: {} states", self.fragments, part.fragment.len());
        if part.level > 0 {
            title += &format!(" of abstract model {}", part.level);
        }
        title += &format!(" from {}", describe(part.fragment.input).unwrap_or_default());
        self.add_heading(part.nodes.start, &title).is_fragment = true;

        for &Entry { target, weight } in &part.exits {
            let note = match target {
                Target::GOAL => Some("to the goal".to_owned()),
                Target::REWARD => Some("reward".to_owned()),
                _ => describe(target).map(|state| format!("to {state}")),
            };
            if let Some(note) = note
                && part.nodes.contains(&weight.index())
            {
                self.notes.push((weight, note));
            }
        }
    }

    /// Adds a heading at `start`, or at `self.end` if that is later, which keeps the headings in order.
    fn add_heading(&mut self, start: usize, title: &str) -> &mut Heading {
        self.end = self.end.max(start);
        let position = self.headings.len();
        self.headings.push(Heading { start: self.end, title: format!("{}{title}", self.variant), is_fragment: false });
        &mut self.headings[position]
    }
}
