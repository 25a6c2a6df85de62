//! All the properties in, those to compute out: the ones that the user picked, less the unsupported
//! ones if those are to be skipped. Otherwise they are refused together.

use crate::base::error::{Cause, Problem, Result};
use crate::model::Scope;
use crate::syntax::ast::{Property, Tree};

/// Past this many properties that are plainly wrong, the search for unsupported ones ends.
const MOST_MISTAKES: usize = 100;

/// What the user asked for.
#[derive(Clone, Default)]
pub(crate) struct Selection {
    /// Names, and numbers from 1. With none, all are picked.
    pub only: Vec<String>,
    pub skips_unsupported: bool,
}

/// What came of it.
pub(crate) struct Selected {
    /// For each property.
    is_kept: Vec<bool>,
    /// One for each property that was skipped.
    pub warnings: Vec<Problem>,
}

impl Selection {
    /// `scope` has the modules declared. Other problems than an unsupported kind are left for later.
    pub fn select<'a>(&self, properties: &[Property<'a>], scope: &mut Scope<'a, '_>) -> Result<Selected> {
        let mut is_kept = vec![self.only.is_empty(); properties.len()];
        for wanted in &self.only {
            is_kept[position(wanted, properties)?] = true;
        }
        let mut problems = Vec::new();
        let mut titles = Vec::new();
        let mut mistakes = 0;
        for (index, property) in properties.iter().enumerate() {
            if !is_kept[index] || mistakes == MOST_MISTAKES {
                continue;
            }
            let Err(problem) = scope.property(property) else { continue };
            match problem.cause() {
                Cause::Unsupported if properties.len() > 1 => {
                    is_kept[index] = false;
                    problems.push(problem);
                    titles.push(title(index, property));
                }
                Cause::Unsupported | Cause::TooDeep => return Err(problem),
                _ => mistakes += 1,
            }
        }
        let has_others = is_kept.contains(&true);
        let skips = self.skips_unsupported && has_others;
        let fate = if skips { "skipping" } else { "in" };
        let noted = problems.into_iter().zip(&titles).map(|(it, title)| it.note(format!("{fate} property {title}")));
        let problems: Vec<Problem> = noted.collect();
        if skips || problems.is_empty() {
            return Ok(Selected { is_kept, warnings: problems });
        }
        let summary = Problem::new(match &titles[..] {
            [only] => format!("property {only} is not supported"),
            _ => format!("{} properties are not supported: {}", titles.len(), titles.join(", ")),
        });
        let help = match has_others {
            true => "compute the others with --skip-unsupported, or pick some by name or number with --only",
            false => "that leaves none to compute",
        };
        Err(summary.help(help).summing_up(problems))
    }
}

impl Selected {
    /// Moves the properties that are not kept to [`Tree::left_out`].
    pub fn apply(&self, tree: &mut Tree<'_>) {
        for (property, &is_kept) in std::mem::take(&mut tree.properties).into_iter().zip(&self.is_kept) {
            if is_kept {
                tree.properties.push(property);
            } else {
                tree.left_out.push(property);
            }
        }
    }
}

/// A name goes before a number that is spelt the same.
fn position(wanted: &str, properties: &[Property<'_>]) -> Result<usize> {
    if let Some(index) = properties.iter().position(|it| it.name.is_some_and(|name| name.text == wanted)) {
        return Ok(index);
    }
    let count = properties.len();
    match wanted.parse::<usize>() {
        Ok(number) if (1..=count).contains(&number) => Ok(number - 1),
        Ok(number) => Err(Problem::new(format!("there is no property {number}: they are numbered from 1 to {count}"))),
        Err(_) => Err(Problem::new(format!("there is no property named `{wanted}`"))
            .help(format!("give a name, or a number from 1 to {count}"))
            .suggest(wanted, properties.iter().filter_map(|it| Some(it.name?.text)))),
    }
}

fn title(index: usize, property: &Property<'_>) -> String {
    match property.name {
        Some(name) => format!("{} (\"{}\")", index + 1, name.text),
        None => (index + 1).to_string(),
    }
}
