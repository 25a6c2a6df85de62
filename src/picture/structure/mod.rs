//! Draws the graphs that each property was solved on, with their captions, as SVG or as DOT.
//!
//! A property has the graph of its chain, and then that of each abstract model, in which the fragments of the
//! graph before are single states.

mod dot;
mod graph;
mod labels;
mod page;

use std::io::Write;

use anyhow::Result;
use fpmc_offline::Summary;
use fpmc_offline::internal::{Graph, SystemView};
use fpmc_runtime::Program;

const UNFRAGMENTED: &str = "No fragments were made, so this is also the abstract model.";
const HOW_TO_FRAGMENT: &str = "To ask for fragments, give --alpha N with --beta 0.";
const NO_SYSTEM: &str = "Nothing to draw: no states are eliminated for this, as for a step bound, a time bound or X.";
const ITERATED: &str = "Nor are they for the iterative solver. To eliminate them instead, give --method circuit.";

pub struct Structure<'s> {
    sections: Vec<Section<'s>>,
    is_any_iterated: bool,
}

/// The graphs of one system of equations, and the properties that share them.
struct Section<'s> {
    titles: Vec<String>,
    graphs: &'s [Graph],
    /// Whether some property of the program was left to the iterative solver.
    is_any_iterated: bool,
}

impl<'s> Structure<'s> {
    pub fn new(program: &Program<'_>, systems: &'s [SystemView]) -> Self {
        let is_any_iterated = Summary::of(program).is_some_and(|summary| summary.iterated > 0);
        let mut structure = Self { sections: Vec::new(), is_any_iterated };
        for (index, property) in program.properties().enumerate() {
            let title = match property.name() {
                Some(name) => format!("{name}: {}", property.text()),
                None => property.text().to_owned(),
            };
            let own_systems: Vec<&SystemView> = systems.iter().filter(|system| system.property == index).collect();
            if own_systems.is_empty() {
                structure.add(&title, &[]);
            }
            for system in own_systems {
                structure.add(&title, &system.graphs);
            }
        }
        structure
    }

    /// Puts `title` in the section that has these graphs, and makes that section if there is none.
    fn add(&mut self, title: &str, graphs: &'s [Graph]) {
        let Some(section) = self.sections.iter_mut().find(|section| section.graphs == graphs) else {
            self.sections.push(Section {
                titles: vec![title.to_owned()],
                graphs,
                is_any_iterated: self.is_any_iterated,
            });
            return;
        };
        // Several systems of one property may have the same graphs.
        let is_repeat = section.titles.last().is_some_and(|last| last == title);
        if !is_repeat {
            section.titles.push(title.to_owned());
        }
    }

    /// Fails if the graphs are too large for a page.
    pub fn svg(&self) -> Result<String> {
        page::check_size(&self.sections)?;
        Ok(page::draw(&self.sections))
    }

    pub fn write_dot(&self, out: &mut dyn Write) -> std::io::Result<()> {
        dot::write(&self.sections, out)
    }
}

impl Section<'_> {
    /// The lines below the titles, which explain a graph that is missing.
    fn remarks(&self) -> &'static [&'static str] {
        match self.graphs.len() {
            0 if self.is_any_iterated => &[NO_SYSTEM, ITERATED],
            0 => &[NO_SYSTEM],
            1 => &[UNFRAGMENTED, HOW_TO_FRAGMENT],
            _ => &[],
        }
    }
}
