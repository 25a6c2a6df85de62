//! Errors. A stage raises a [`Problem`] at a span, and the compiler renders it over its source.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use fpmc_runtime::Rule;

use super::source::{Source, Span};

/// Why a compilation failed. It prints the place, the source text, the cause and the mend.
#[derive(Clone)]
pub struct Error {
    report: String,
    /// Whether the cause is the limit on nesting.
    pub(crate) is_too_deep: bool,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Problem::new(message).render(&[])
    }

    /// An error that has no place, as a problem at `span`.
    pub(crate) fn at(&self, span: Span) -> Problem {
        Problem::at(span, self.report.trim_start_matches("error: "))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

/// Also the report, as that is what `unwrap` and a failing `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{}", self.report)
    }
}

impl std::error::Error for Error {}

pub(crate) type Result<T> = std::result::Result<T, Problem>;

/// An error not yet rendered. Boxed, as every recursive function returns one.
#[derive(Clone, Debug)]
pub(crate) struct Problem(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    span: Option<Span>,
    notes: Vec<String>,
    help: Option<String>,
    cause: Cause,
    /// The problems that this one sums up, which are shown before it.
    parts: Vec<Problem>,
}

/// The kinds of problem that a caller treats apart from the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The constants make the model no Markov chain.
    Breaks(Rule),
    /// An expression is past the limit on nesting.
    TooDeep,
    /// A property is of a kind that is not handled.
    Unsupported,
    Other,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            message: message.into(),
            span: None,
            notes: Vec::new(),
            help: None,
            cause: Cause::Other,
            parts: Vec::new(),
        }))
    }

    pub fn at(span: Span, message: impl Into<String>) -> Self {
        Self::new(message).or_at(Some(span))
    }

    /// Refuses a kind of property.
    pub fn unsupported(span: Span, message: impl Into<String>) -> Self {
        Self::at(span, message).because(Cause::Unsupported)
    }

    pub fn summing_up(mut self, parts: Vec<Problem>) -> Self {
        self.0.parts = parts;
        self
    }

    /// Gives it a place, unless it has one.
    pub fn or_at(mut self, span: Option<Span>) -> Self {
        self.0.span = self.0.span.or(span);
        self
    }

    /// Marks it as saying that the constants make the model no Markov chain.
    pub fn breaks(self, rule: Rule) -> Self {
        self.because(Cause::Breaks(rule))
    }

    pub fn because(mut self, cause: Cause) -> Self {
        self.0.cause = cause;
        self
    }

    pub fn cause(&self) -> Cause {
        self.0.cause
    }

    /// The rule of Markov chains that the model breaks, and where, if that is the problem.
    pub fn broken_rule(&self) -> Option<(Rule, Span)> {
        let Cause::Breaks(rule) = self.0.cause else { return None };
        Some((rule, self.0.span?))
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Offers the one of `known` that `name` may be a misspelling of.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(name, known) {
            Some(closest) => self.help(format!("did you mean `{closest}`?")),
            None => self,
        }
    }

    /// Its notes, such as the state, and then its message.
    pub fn in_one_line(mut self) -> String {
        self.0.notes.push(self.0.message);
        self.0.notes.join(", ")
    }

    pub fn render(mut self, sources: &[&Source]) -> Error {
        let is_too_deep = self.cause() == Cause::TooDeep;
        let mut reports = reports(std::mem::take(&mut self.0.parts), Level::ERROR, sources);
        reports.push(self.report(Level::ERROR, sources));
        Error { report: reports.join("\n\n"), is_too_deep }
    }

    fn report(self, level: Level<'static>, sources: &[&Source]) -> String {
        let Details { message, span, notes, help, .. } = *self.0;
        let mut group = Group::with_title(level.primary_title(message));
        if let Some((span, source)) = span.and_then(|span| Some((span, sources.get(span.source as usize)?))) {
            let text = source.text.as_str();
            let start = (span.start as usize).min(text.trim_end().len());
            // Only its first line is shown: a span can be a whole module.
            let end = text[start..].find('\n').map_or(text.len(), |length| start + length).min(span.end as usize);
            let place = AnnotationKind::Primary.span(start..end.max(start));
            group = group.element(Snippet::source(text).path(source.name.as_str()).annotation(place));
        }
        let notes = notes.into_iter().map(|note| Level::NOTE.message(note));
        group = group.elements(notes.chain(help.map(|help| Level::HELP.message(help))));
        Renderer::plain().render(&[group])
    }
}

/// The text of each of `problems`, as a warning.
pub(crate) fn warnings(problems: Vec<Problem>, sources: &[&Source]) -> Vec<String> {
    reports(problems, Level::WARNING, sources)
}

/// Only the first few quote their source, as each quotation takes a pass over it.
fn reports(problems: Vec<Problem>, level: Level<'static>, sources: &[&Source]) -> Vec<String> {
    const QUOTED: usize = 100;
    let mut reports = Vec::new();
    for (index, problem) in problems.into_iter().enumerate() {
        reports.push(problem.report(level.clone(), if index < QUOTED { sources } else { &[] }));
    }
    reports
}

/// The one of `known` that `name` may be a misspelling of.
pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 200;
    let name = name.to_lowercase();
    let distance = |known: &str| strsim::osa_distance(&name, &known.to_lowercase());
    let known = known.into_iter().filter(|known| known.len().max(name.len()) <= LONGEST);
    let (distance, closest) = known.map(|known| (distance(known), known)).min()?;
    (distance <= name.len().div_ceil(3) && distance < name.len()).then_some(closest)
}
