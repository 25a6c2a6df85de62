//! Errors. A stage raises a [`Problem`] at a span, and the compiler renders it over its source.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use fpmc_runtime::Rule;

use super::source::{Source, Span};

/// Why a compilation failed. It prints the place, the source text, the cause and the mend.
///
/// # Example
/// ```
/// use fpmc_offline::{Compiler, Source};
///
/// let model = "dtmc
///     module link
///       sent : bool;
///       [] !sent -> 0.9:(sent'=true) + 0.1:true;
///     endmodule";
/// let result = Compiler::new(Source::new("link.pm", model))
///     .properties(Source::new("link.pctl", "P=? [ F snet ]"))
///     .compile();
///
/// let Err(error) = result else { panic!("`snet` is not declared") };
/// let report = error.to_string();
/// assert!(report.contains("link.pctl:1:9"));
/// assert!(report.contains("did you mean `sent`?"));
/// ```
#[derive(Clone)]
pub struct Error {
    report: String,
    /// Whether the cause is the limit on nesting. If so, the compiler may try again with a larger stack.
    pub(crate) is_too_deep: bool,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Problem::new(message).render(&[])
    }

    /// Turns an error that has no place into a problem at `span`.
    pub(crate) fn at(&self, span: Span) -> Problem {
        Problem::at(span, self.report.trim_start_matches("error: "))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

/// Prints the report too, because `unwrap` and a failing `main` show an error with `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{}", self.report)
    }
}

impl std::error::Error for Error {}

pub(crate) type Result<T> = std::result::Result<T, Problem>;

/// An error or a warning that is not rendered yet. It is boxed to keep a [`Result`] small, as every
/// recursive function returns one.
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
    /// With the values of its constants, the model breaks a rule of Markov chains.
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

    /// Makes it the summary of `parts`, which are shown before it.
    pub fn summing_up(mut self, parts: Vec<Problem>) -> Self {
        self.0.parts = parts;
        self
    }

    /// Gives it a place, unless it has one.
    pub fn or_at(mut self, span: Option<Span>) -> Self {
        self.0.span = self.0.span.or(span);
        self
    }

    /// Marks it as saying that, with the values of its constants, the model breaks a rule of Markov chains.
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

    /// Adds a line of background, such as the state in which the problem arose.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Says how to mend it, in place of any earlier help.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// If `name` looks like a misspelling of one of `known`, offers that one as the help.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(name, known) {
            Some(closest) => self.help(format!("did you mean `{closest}`?")),
            None => self,
        }
    }

    /// Its notes, such as the state, and then its message.
    pub fn in_one_line(self) -> String {
        let Details { message, notes: mut phrases, .. } = *self.0;
        phrases.push(message);
        phrases.join(", ")
    }

    /// Writes it out as an error. A span's `source` is a position in `sources`.
    pub fn render(mut self, sources: &[&Source]) -> Error {
        let is_too_deep = self.cause() == Cause::TooDeep;
        let parts = std::mem::take(&mut self.0.parts);
        let mut reports = reports(parts, Level::ERROR, sources);
        reports.push(self.report(Level::ERROR, sources));
        Error { report: reports.join("\n\n"), is_too_deep }
    }

    /// The text of this problem alone. It quotes its place if that is in one of `sources`.
    fn report(self, level: Level<'static>, sources: &[&Source]) -> String {
        let Details { message, span, notes, help, .. } = *self.0;
        let mut group = Group::with_title(level.primary_title(message));
        if let Some(span) = span
            && let Some(source) = sources.get(span.source as usize)
        {
            let underline = AnnotationKind::Primary.span(underlined_part(span, &source.text));
            let quotation = Snippet::source(source.text.as_str()).path(source.name.as_str()).annotation(underline);
            group = group.element(quotation);
        }
        for note in notes {
            group = group.element(Level::NOTE.message(note));
        }
        if let Some(help) = help {
            group = group.element(Level::HELP.message(help));
        }
        Renderer::plain().render(&[group])
    }
}

/// The bytes of `text` to underline for `span`. That is only its first line, as a span can be a whole module.
fn underlined_part(span: Span, text: &str) -> Range<usize> {
    // A span in the blank space that ends the text moves back to the last line with something on it.
    let start = (span.start as usize).min(text.trim_end().len());
    let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
    let end = (span.end as usize).clamp(start, line_end);
    start..end
}

/// The text of each of `problems`, as a warning.
pub(crate) fn warnings(problems: Vec<Problem>, sources: &[&Source]) -> Vec<String> {
    reports(problems, Level::WARNING, sources)
}

/// The text of each of `problems`. Only the first few quote their source, as each quotation takes a pass over it.
fn reports(problems: Vec<Problem>, level: Level<'static>, sources: &[&Source]) -> Vec<String> {
    const MOST_QUOTED: usize = 100;
    let mut reports = Vec::new();
    for (index, problem) in problems.into_iter().enumerate() {
        let sources_to_quote = if index < MOST_QUOTED { sources } else { &[] };
        reports.push(problem.report(level.clone(), sources_to_quote));
    }
    reports
}

/// The one of `known` that `name` may be a misspelling of.
pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Longer names are not compared, as the time grows with the product of the two lengths.
    const LONGEST_NAME: usize = 200;
    const LETTERS_PER_EDIT: usize = 3;

    let name = name.to_lowercase();
    if name.len() > LONGEST_NAME {
        return None;
    }
    let edits_to = |candidate: &str| strsim::osa_distance(&name, &candidate.to_lowercase());
    let candidates = known.into_iter().filter(|candidate| candidate.len() <= LONGEST_NAME);
    let (edits, closest) = candidates.map(|candidate| (edits_to(candidate), candidate)).min()?;

    // The second test keeps a one-letter name from matching every other one-letter name.
    let is_close = edits <= name.len().div_ceil(LETTERS_PER_EDIT) && edits < name.len();
    is_close.then_some(closest)
}
