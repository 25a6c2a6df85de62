//! The definitions and reward structures in, the unknown names in them out.
//!
//! An unknown name in one that is used stops the compilation. So if that succeeds, these problems lie
//! in the unused ones, and are warnings.

use super::Scope;
use crate::base::error::Problem;
use crate::syntax::ast::{Expr, ExprId, Name};

/// Past this many, the search ends: each takes a pass over all names, to find the closest.
const MOST_NAMES: usize = 100;

impl Scope<'_, '_> {
    /// The modules must be declared.
    pub fn unknown_names(&mut self) -> Vec<Problem> {
        let tree = self.tree;
        let mut found = Vec::new();
        for constant in &tree.definitions.constants {
            if let Some(value) = constant.value {
                self.find_unknown(value, &|| format!("the definition of `{}`", constant.name.text), &mut found);
            }
        }
        for (name, value) in &tree.definitions.formulas {
            self.find_unknown(*value, &|| format!("the formula `{}`", name.text), &mut found);
        }
        for (name, value) in &tree.definitions.labels {
            self.find_unknown(*value, &|| format!("the label \"{}\"", name.text), &mut found);
        }
        for (index, rewards) in tree.rewards.iter().enumerate() {
            let owner = || match rewards.name {
                Some(name) => format!("the reward structure \"{}\"", name.text),
                None => format!("reward structure number {}", index + 1),
            };
            for item in &rewards.items {
                if let Some(Some(action)) = item.action
                    && found.len() < MOST_NAMES
                    && let Err(problem) = self.action(action)
                {
                    found.push(within(problem, &owner()));
                }
                self.find_unknown(item.guard, &owner, &mut found);
                self.find_unknown(item.value, &owner, &mut found);
            }
        }
        found
    }

    fn find_unknown(&mut self, root: ExprId, owner: &dyn Fn() -> String, found: &mut Vec<Problem>) {
        for &(ref expr, span) in self.tree.exprs.parts(root) {
            if found.len() >= MOST_NAMES {
                return;
            }
            let problem = match *expr {
                Expr::Name(text) => self.lookup(Name { text, span }).err(),
                Expr::Quoted(text) if !self.is_quotable(text) => self.label(Name { text, span }).err(),
                _ => None,
            };
            if let Some(problem) = problem {
                found.push(within(problem, &owner()));
            }
        }
    }
}

fn within(problem: Problem, owner: &str) -> Problem {
    problem.note(format!("it is in {owner}, which no property uses"))
}
