//! Parses a job's sources into a syntax tree, finds the program's interface, and picks the properties to compute.

use super::job::Job;
use crate::base::error::{self, Error, Problem, Result};
use crate::base::limits::Limit;
use crate::base::source::{Source, Span};
use crate::interface::Interface;
use crate::model::Scope;
use crate::spec;
use crate::syntax::Parser;
use crate::syntax::ast::{Name, Property, Tree};

/// The model's position among the sources.
const MODEL: usize = 0;
/// The first property file's position among the sources, after the model and the spec.
const FIRST_PROPERTY_FILE: usize = spec::SOURCE as usize + 1;

/// What the later stages need of the sources.
pub(super) struct Input<'a> {
    /// With only the properties that are to be computed.
    pub tree: Tree<'a>,
    pub interface: Interface<'a>,
    /// The text of each source, by the number that spans give it.
    pub texts: &'a [&'a str],
    pub warnings: Vec<String>,
}

impl<'a> Input<'a> {
    pub fn model_text(&self) -> &'a str {
        self.texts[MODEL]
    }
}

/// Reads the job's sources and runs `work` on the result. A problem from either step is rendered as an error that
/// quotes its source.
pub(super) fn with_input<T>(job: &Job, work: impl FnOnce(Input<'_>) -> Result<T>) -> std::result::Result<T, Error> {
    let unescaped_formulas: Vec<Source> =
        job.spec.properties.iter().filter_map(|property| unescaped(&job.spec_source, property)).collect();
    let sources: Vec<&Source> = job.sources().chain(&unescaped_formulas).collect();
    let texts: Vec<&str> = sources.iter().map(|source| source.text.as_str()).collect();
    read(job, &sources, &texts).and_then(work).map_err(|problem| problem.render(&sources))
}

fn read<'a>(job: &'a Job, sources: &[&Source], texts: &'a [&'a str]) -> Result<Input<'a>> {
    let mut tree = parse(job, texts)?;
    let interface = Interface::new(&tree, &job.spec, &job.overrides, &job.limits)?;

    // The scope below serves only to find the unsupported properties and the unknown names. Each variant gets its own.
    let bindings = interface.bindings_at(|knob| interface.knobs[knob].start);
    let mut scope = Scope::new(&tree, &bindings, &job.limits)?;
    scope.declare_modules()?;
    let selected = job.selection.select(&tree.properties, &mut scope)?;
    let unknown_names = scope.unknown_names();
    selected.apply(&mut tree);

    let warnings = error::warnings([selected.warnings, unknown_names].concat(), sources);
    Ok(Input { tree, interface, texts, warnings })
}

/// The span of a property's formula in the spec's `text`, without the quotation marks. `None` if the TOML string has
/// escapes such as `\"`, so that the formula does not stand there letter for letter.
fn verbatim(text: &str, property: &spec::Property) -> Option<Span> {
    let spec::Key { text: formula, span } = &property.formula;
    let start = span.start + text[span.range()].find(formula.as_str())? as u32;
    Some(Span { start, end: start + formula.len() as u32, ..*span })
}

/// A source of its own for a formula that was written with escapes, and so cannot be parsed in the spec's text.
/// It starts with blank lines, so that an error gives the line number that the formula has in the spec.
fn unescaped(spec: &Source, property: &spec::Property) -> Option<Source> {
    if verbatim(&spec.text, property).is_some() {
        return None;
    }
    let lines_before = spec.text[..property.formula.span.start as usize].matches('\n').count();
    Some(Source::new(&spec.name, "\n".repeat(lines_before) + &property.formula.text))
}

/// `texts` are those of [`Job::sources`], and then of the formulas that were [`unescaped`].
fn parse<'a>(job: &'a Job, texts: &[&'a str]) -> Result<Tree<'a>> {
    let limits = &job.limits;
    for text in texts {
        limits.check(Limit::FileSize, text.len(), "bytes in a source")?;
    }
    let whole = |source: usize| Span { source: source as u32, start: 0, end: texts[source].len() as u32 };
    let property_files = FIRST_PROPERTY_FILE..FIRST_PROPERTY_FILE + job.properties.len();

    let mut tree = Tree::default();
    Parser::new(&mut tree, limits, texts[MODEL], whole(MODEL))?.model()?;
    let mut next_unescaped = property_files.end;
    for property in &job.spec.properties {
        let span = match verbatim(&job.spec_source.text, property) {
            Some(span) => span,
            None => {
                let span = whole(next_unescaped);
                next_unescaped += 1;
                span
            }
        };
        let expr = Parser::new(&mut tree, limits, texts[span.source as usize], span)?.formula()?;
        let name = Some(Name { text: &property.name.text, span: property.name.span });
        tree.properties.push(Property { name, expr, role: Some(property.role) });
    }
    for source in property_files {
        Parser::new(&mut tree, limits, texts[source], whole(source))?.properties()?;
    }
    if tree.properties.is_empty() {
        return Err(Problem::new("there is no property to compute")
            .help("give a property file, or -p 'P=? [ F \"label\" ]', or [requirements] in a spec"));
    }
    Ok(tree)
}
