//! Finds the undeclared names in constants, formulas, labels and reward structures, to warn of them.
//!
//! All of those are searched, whether they are used or not. An undeclared name in one that is used stops the
//! compilation. So if the compilation succeeds, every name found here lies in something unused.

use super::{Scope, built_in_label};
use crate::base::error::Problem;
use crate::syntax::ast::{Expr, ExprId, Name, Occasion, RewardItem};

/// The search ends at this many unknown names, as suggesting a spelling for each takes a pass over all known names.
const MOST_NAMES: usize = 100;

/// The definition or the reward structure that a name is used in.
#[derive(Clone, Copy)]
enum Owner<'a> {
    Constant(&'a str),
    Formula(&'a str),
    Label(&'a str),
    NamedRewards(&'a str),
    NumberedRewards(usize),
}

impl Owner<'_> {
    /// Adds to `problem` where it lies.
    fn explain(self, problem: Problem) -> Problem {
        let owner = match self {
            Self::Constant(name) => format!("the definition of `{name}`"),
            Self::Formula(name) => format!("the formula `{name}`"),
            Self::Label(name) => format!("the label \"{name}\""),
            Self::NamedRewards(name) => format!("the reward structure \"{name}\""),
            Self::NumberedRewards(number) => format!("reward structure number {number}"),
        };
        problem.note(format!("it is in {owner}, which no property uses"))
    }
}

impl<'a> Scope<'a, '_> {
    /// A problem for each name that is not declared. [`Self::declare_modules`] must have been called.
    pub fn unknown_names(&self) -> Vec<Problem> {
        let definitions = &self.tree.definitions;
        let mut found = Vec::new();
        for constant in &definitions.constants {
            if let Some(value) = constant.value {
                self.find_unknown(value, Owner::Constant(constant.name.text), &mut found);
            }
        }
        for &(name, value) in &definitions.formulas {
            self.find_unknown(value, Owner::Formula(name.text), &mut found);
        }
        for &(name, value) in &definitions.labels {
            self.find_unknown(value, Owner::Label(name.text), &mut found);
        }
        for (index, rewards) in self.tree.rewards.iter().enumerate() {
            let owner = match rewards.name {
                Some(name) => Owner::NamedRewards(name.text),
                None => Owner::NumberedRewards(index + 1),
            };
            for item in &rewards.items {
                self.find_unknown_in_reward(item, owner, &mut found);
            }
        }
        found
    }

    fn find_unknown_in_reward(&self, item: &RewardItem<'a>, owner: Owner<'_>, found: &mut Vec<Problem>) {
        if let Occasion::Action(action) = item.occasion
            && found.len() < MOST_NAMES
            && let Err(problem) = self.action(action)
        {
            found.push(owner.explain(problem));
        }
        self.find_unknown(item.guard, owner, found);
        self.find_unknown(item.value, owner, found);
    }

    fn find_unknown(&self, root: ExprId, owner: Owner<'_>, found: &mut Vec<Problem>) {
        for &(ref expr, span) in self.tree.exprs.parts(root) {
            if found.len() >= MOST_NAMES {
                return;
            }
            let problem = match *expr {
                Expr::Name(text) => self.lookup(Name { text, span }).err(),
                Expr::Quoted(text) if built_in_label(text).is_none() => self.lookup_quoted(Name { text, span }).err(),
                _ => None,
            };
            if let Some(problem) = problem {
                found.push(owner.explain(problem));
            }
        }
    }
}
