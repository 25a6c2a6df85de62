//! Reduces each module to an [`Instance`]: a module that is written out, and a renaming to apply to its names.
//!
//! `module b = a [x=y] endmodule` is a copy of `a`, which may itself be a copy. Nothing is copied here:
//! the text of the written module is resolved once more, and each name is renamed as it is met.

use hashbrown::{HashMap, HashSet};

use super::Scope;
use crate::base::error::{Problem, Result};
use crate::syntax::ast::{self, Binary, ModuleBody, Name, Unary};

// The functions that a renaming may exchange, each only for another of its own family.
pub(super) const EXTREMES: [(&str, Binary); 2] = [("min", Binary::Min), ("max", Binary::Max)];
pub(super) const ROUNDINGS: [(&str, Unary); 3] =
    [("floor", Unary::Floor), ("ceil", Unary::Ceil), ("round", Unary::Round)];

/// The new name for each old one.
type Table<'a> = HashMap<&'a str, Name<'a>>;

/// The renaming that an expression is read through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum RenamingId {
    /// Renames nothing. It applies everywhere but in a copy of a module.
    Identity,
    /// Indexes [`Renamings::tables`].
    Table(usize),
}

#[derive(Default)]
pub(super) struct Renamings<'a> {
    tables: Vec<Table<'a>>,
}

impl<'a> Renamings<'a> {
    fn add(&mut self, table: Table<'a>) -> RenamingId {
        if table.is_empty() {
            return RenamingId::Identity;
        }
        self.tables.push(table);
        RenamingId::Table(self.tables.len() - 1)
    }

    /// The name that `renaming` gives to `old`, if it mentions it.
    pub fn new_name(&self, renaming: RenamingId, old: &str) -> Option<Name<'a>> {
        match renaming {
            RenamingId::Identity => None,
            RenamingId::Table(index) => self.tables[index].get(old).copied(),
        }
    }

    pub fn apply(&self, renaming: RenamingId, name: Name<'a>) -> Name<'a> {
        self.new_name(renaming, name.text).unwrap_or(name)
    }
}

/// A written module, seen through a renaming.
pub(super) struct Instance<'a, 't> {
    pub variables: &'t [ast::Variable<'a>],
    pub commands: &'t [ast::Command<'a>],
    pub renaming: RenamingId,
}

impl<'a, 't> Scope<'a, 't> {
    /// An instance for each module, in the order of the file.
    pub(super) fn instances(&mut self) -> Result<Vec<Instance<'a, 't>>> {
        let modules = &self.tree.modules;
        let mut seen = HashSet::new();
        for module in modules {
            if !seen.insert(module.name.text) {
                return Err(Problem::at(module.name.span, format!("two modules are named `{}`", module.name.text)));
            }
        }
        modules.iter().map(|module| self.instance(module)).collect()
    }

    /// Follows a module's chain of renamings back to a written one, composing them.
    fn instance(&mut self, mut module: &'t ast::Module<'a>) -> Result<Instance<'a, 't>> {
        let mut composed = Table::new();
        // A chain with more links than there are modules goes round in a circle.
        for _ in 0..self.tree.modules.len() {
            match &module.body {
                ModuleBody::Written { variables, commands } => {
                    let renaming = self.renamings.add(composed);
                    return Ok(Instance { variables, commands, renaming });
                }
                ModuleBody::Renamed { base, renames } => {
                    self.compose(renames, &mut composed)?;
                    module = self.module_named(*base)?;
                }
            }
        }
        Err(Problem::at(module.name.span, format!("the module `{}` is a copy of itself", module.name.text)))
    }

    fn module_named(&self, name: Name<'a>) -> Result<&'t ast::Module<'a>> {
        let modules = &self.tree.modules;
        if let Some(module) = modules.iter().find(|module| module.name.text == name.text) {
            return Ok(module);
        }
        let problem = Problem::at(name.span, format!("there is no module `{}`", name.text));
        Err(problem.suggest(name.text, modules.iter().map(|module| module.name.text)))
    }

    /// Changes `composed` so that it first applies `renames`, and then does what it did before.
    fn compose(&self, renames: &[(Name<'a>, Name<'a>)], composed: &mut Table<'a>) -> Result<()> {
        let mut additions = Table::new();
        for &(old, new) in renames {
            refuse_exchanged_functions(old, new)?;
            self.refuse_renamed_formula(old)?;
            let final_name = composed.get(new.text).copied().unwrap_or(new);
            if additions.insert(old.text, final_name).is_some() {
                return Err(Problem::at(old.span, format!("`{}` is renamed twice", old.text)));
            }
        }
        composed.extend(additions);
        Ok(())
    }

    /// Refuses to rename a formula, as that would do nothing. If an action has the same name, the renaming is
    /// taken to be meant for the action.
    fn refuse_renamed_formula(&self, old: Name<'a>) -> Result<()> {
        if self.formula(old.text).is_none() || self.tree.modules.iter().any(|module| has_action(module, old.text)) {
            return Ok(());
        }
        Err(Problem::at(old.span, format!("the formula `{}` cannot be renamed", old.text))
            .note("formulas are expanded before a module is renamed, so the copy would keep this one")
            .help("rename the variables and constants inside it, or declare it as a constant"))
    }

    /// What `op` becomes under `renaming`, which covers the names of functions too, as in `[min=max]`.
    pub(super) fn renamed_function<Op: Copy + PartialEq>(
        &self,
        op: Op,
        family: &[(&str, Op)],
        renaming: RenamingId,
    ) -> Result<Op> {
        let Some(old) = name_in(family, op) else { return Ok(op) };
        let Some(new) = self.renamings.new_name(renaming, old) else { return Ok(op) };
        if let Some(renamed) = member_named(family, new.text) {
            return Ok(renamed);
        }
        // The renaming is meant for a constant or a variable that shares its name with the function.
        if self.names.contains_key(new.text) {
            return Ok(op);
        }
        Err(Problem::at(new.span, format!("the function `{old}` cannot be renamed to `{}`", new.text)))
    }
}

fn name_in<'f, Op: PartialEq>(family: &[(&'f str, Op)], op: Op) -> Option<&'f str> {
    let (name, _) = family.iter().find(|(_, member)| *member == op)?;
    Some(name)
}

fn member_named<Op: Copy>(family: &[(&str, Op)], wanted: &str) -> Option<Op> {
    let (_, member) = family.iter().find(|(name, _)| *name == wanted)?;
    Some(*member)
}

/// Refuses to rename one of `pow`, `mod` and `log` to another. They are in neither [`EXTREMES`] nor [`ROUNDINGS`].
fn refuse_exchanged_functions(old: Name<'_>, new: Name<'_>) -> Result<()> {
    let has_no_family = |name: &str| matches!(name, "pow" | "mod" | "log");
    if old.text != new.text && has_no_family(old.text) && has_no_family(new.text) {
        return Err(Problem::at(old.span, format!("renaming the function `{}` is not supported", old.text)));
    }
    Ok(())
}

/// Whether a command that is written in `module` has the action `name`.
fn has_action(module: &ast::Module<'_>, name: &str) -> bool {
    let ModuleBody::Written { commands, .. } = &module.body else { return false };
    commands.iter().filter_map(|command| command.action).any(|action| action.text == name)
}
