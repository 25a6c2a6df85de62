//! Chooses the properties to compute: those that the user picked, or else all.
//!
//! The picked properties of unsupported kinds are refused together in one error, or are left out
//! with a warning each if the user asked to skip them.

use crate::base::error::{Cause, Problem, Result};
use crate::model::Scope;
use crate::syntax::ast::{Property, Tree};

/// The search for unsupported properties ends once this many have turned out to be wrong in other ways.
const MOST_MISTAKES: usize = 100;

/// What the user asked for.
#[derive(Clone, Default)]
pub(crate) struct Selection {
    /// The properties to pick, by name or by number from 1. If it is empty, all are picked.
    pub only: Vec<String>,
    pub skips_unsupported: bool,
}

/// The outcome of a [`Selection`].
pub(crate) struct Selected {
    /// For each property, whether it is to be computed.
    is_kept: Vec<bool>,
    /// One for each property that was skipped.
    pub warnings: Vec<Problem>,
}

/// A picked property of a kind that is not supported.
struct Unsupported {
    /// Its position among all the properties.
    index: usize,
    title: String,
    problem: Problem,
}

impl Selection {
    /// `scope` must have its modules declared. A property that is wrong in another way than being
    /// unsupported is kept, and a later stage refuses it.
    pub fn select<'a>(&self, properties: &[Property<'a>], scope: &mut Scope<'a, '_>) -> Result<Selected> {
        let mut is_kept = self.picked(properties)?;
        let unsupported = find_unsupported(properties, &is_kept, scope)?;
        if unsupported.is_empty() {
            return Ok(Selected { is_kept, warnings: Vec::new() });
        }

        for property in &unsupported {
            is_kept[property.index] = false;
        }
        if !is_kept.contains(&true) {
            return Err(refuse_together(unsupported).help("that leaves none to compute"));
        }
        if !self.skips_unsupported {
            return Err(refuse_together(unsupported)
                .help("compute the others with --skip-unsupported, or pick some by name or number with --only"));
        }
        let mut warnings = Vec::new();
        for Unsupported { title, problem, .. } in unsupported {
            warnings.push(problem.note(format!("skipping property {title}")));
        }
        Ok(Selected { is_kept, warnings })
    }

    /// For each property, whether the user picked it.
    fn picked(&self, properties: &[Property<'_>]) -> Result<Vec<bool>> {
        if self.only.is_empty() {
            return Ok(vec![true; properties.len()]);
        }
        let mut is_picked = vec![false; properties.len()];
        for wanted in &self.only {
            let index = position(wanted, properties)?;
            is_picked[index] = true;
        }
        Ok(is_picked)
    }
}

impl Selected {
    /// Moves the properties that are not kept to [`Tree::left_out`].
    pub fn apply(&self, tree: &mut Tree<'_>) {
        let properties = std::mem::take(&mut tree.properties);
        for (property, &is_kept) in properties.into_iter().zip(&self.is_kept) {
            if is_kept {
                tree.properties.push(property);
            } else {
                tree.left_out.push(property);
            }
        }
    }
}

/// Resolves each picked property, to find those that are not supported.
fn find_unsupported<'a>(
    properties: &[Property<'a>],
    is_picked: &[bool],
    scope: &mut Scope<'a, '_>,
) -> Result<Vec<Unsupported>> {
    let mut unsupported = Vec::new();
    let mut mistakes = 0;
    for (index, property) in properties.iter().enumerate() {
        if !is_picked[index] {
            continue;
        }
        let Err(problem) = scope.property(property) else { continue };
        match problem.cause() {
            // If there is just one property, its error needs no summary, and skipping it would leave nothing.
            Cause::Unsupported if properties.len() == 1 => return Err(problem),
            Cause::Unsupported => unsupported.push(Unsupported { index, title: title(index, property), problem }),
            // The compiler may try again with a larger stack.
            Cause::TooDeep => return Err(problem),
            // Any other problem is reported later, when the whole model is resolved.
            _ => mistakes += 1,
        }
        if mistakes == MOST_MISTAKES {
            break;
        }
    }
    Ok(unsupported)
}

/// One problem that sums up those of all the `unsupported` properties.
fn refuse_together(unsupported: Vec<Unsupported>) -> Problem {
    let mut titles = Vec::new();
    let mut parts = Vec::new();
    for Unsupported { title, problem, .. } in unsupported {
        parts.push(problem.note(format!("in property {title}")));
        titles.push(title);
    }
    let message = match &titles[..] {
        [only] => format!("property {only} is not supported"),
        _ => format!("{} properties are not supported: {}", titles.len(), titles.join(", ")),
    };
    Problem::new(message).summing_up(parts)
}

/// The position of the property that `wanted` is the name of, or else the number of.
fn position(wanted: &str, properties: &[Property<'_>]) -> Result<usize> {
    if let Some(index) = properties.iter().position(|property| name_of(property) == Some(wanted)) {
        return Ok(index);
    }
    let count = properties.len();
    match wanted.parse::<usize>() {
        Ok(number) if (1..=count).contains(&number) => Ok(number - 1),
        Ok(number) => Err(Problem::new(format!("there is no property {number}: they are numbered from 1 to {count}"))),
        Err(_) => Err(Problem::new(format!("there is no property named `{wanted}`"))
            .help(format!("give a name, or a number from 1 to {count}"))
            .suggest(wanted, properties.iter().filter_map(name_of))),
    }
}

fn name_of<'a>(property: &Property<'a>) -> Option<&'a str> {
    property.name.map(|name| name.text)
}

/// What a message calls a property: its number, and its name if it has one.
fn title(index: usize, property: &Property<'_>) -> String {
    let number = index + 1;
    match name_of(property) {
        Some(name) => format!("{number} (\"{name}\")"),
        None => number.to_string(),
    }
}
