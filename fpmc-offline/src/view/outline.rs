//! How a variant was solved in, a heading for each stretch of the circuit's nodes out.
//! `export --to text` prints the formulae under them.

use crate::chain::Chain;
use crate::circuit::NodeId;
use crate::model::Model;
use crate::solve::{Answer, Solved};
use crate::system::Target;

/// It stands over the nodes from `start` up to the next heading's.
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
    /// Counted as `inspect` counts them.
    fragments: usize,
    /// Past the last node of what is outlined so far.
    end: usize,
}

impl Outline {
    /// `choices` is empty if there is only one variant. Its first node will be `start`.
    pub fn begin_variant(&mut self, choices: &str, start: usize) {
        self.variant = if choices.is_empty() { String::new() } else { format!("With {choices}. ") };
        self.fragments = 0;
        self.head(start, "The chain's probabilities and rewards".to_owned(), false);
    }

    /// The chain's last node is before `end`.
    pub fn end_chain(&mut self, end: usize) {
        self.end = end;
    }

    pub fn add_property(&mut self, model: &Model<'_>, chain: &Chain, index: usize, answer: Answer, systems: &[Solved]) {
        let property = format!("Property {}", index + 1);
        self.head(self.end, property.clone(), false);
        for solved in systems {
            let state = |target: Target| {
                let origin = *solved.system.origins.get(target.index())?;
                Some(model.describe(chain.state(origin, &mut Vec::new()).values))
            };
            let mut start = solved.elimination.nodes.start;
            for part in &solved.elimination.parts {
                self.head(start, format!("{property}, restructuring"), false);
                self.fragments += 1;
                let (number, size, input) = (self.fragments, part.fragment.len(), state(part.fragment.input));
                let of = if part.level > 0 { format!(" of abstract model {}", part.level) } else { String::new() };
                let title =
                    format!("{property}, fragment {number}: {size} states{of} from {}", input.unwrap_or_default());
                self.head(part.nodes.start, title, true);
                for &(target, node) in part.exits.iter().filter(|exit| part.nodes.contains(&exit.1.index())) {
                    let note = match target {
                        Target::GOAL => Some("to the goal".to_owned()),
                        Target::REWARD => Some("reward".to_owned()),
                        _ => state(target).map(|state| format!("to {state}")),
                    };
                    self.notes.extend(note.map(|note| (node, note)));
                }
                start = part.nodes.end;
            }
            let what = if solved.elimination.parts.is_empty() { "unfragmented" } else { "abstract model" };
            self.head(start, format!("{property}, {what}: {} states", solved.elimination.abstract_states), false);
            self.head(solved.elimination.nodes.end, property.clone(), false);
        }
        self.end = answer.nodes().map(|node| node.index() + 1).fold(self.end, usize::max);
    }

    fn head(&mut self, start: usize, title: String, is_fragment: bool) {
        self.end = self.end.max(start);
        self.headings.push(Heading { start: self.end, title: format!("{}{title}", self.variant), is_fragment });
    }
}
