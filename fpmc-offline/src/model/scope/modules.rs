//! Builds the [`Model`]: resolves the commands of each module, with every renaming applied, and then the properties.

use super::renaming::RenamingId;
use super::variables::Declared;
use super::{Scope, Symbol};
use crate::base::error::{Problem, Result};
use crate::model::term::Terms;
use crate::model::{ActionId, Branch, Command, Model, Update};
use crate::syntax::ast::{self, Type};

/// The module whose commands are being resolved.
struct CurrentModule<'m, 'a, 't> {
    /// Its position in the file.
    index: usize,
    renaming: RenamingId,
    /// The variables of the whole model.
    variables: &'m [Declared<'a, 't>],
}

impl<'a, 't> Scope<'a, 't> {
    /// Resolves the whole tree. The scope is spent afterwards.
    pub fn model(&mut self) -> Result<Model<'a>> {
        let tree = self.tree;
        let instances = self.instances()?;
        let declared = self.declare_variables(&instances)?;
        let variables = declared.iter().map(|declared| self.variable(declared)).collect::<Result<_>>()?;
        let mut commands = Vec::new();
        for (index, instance) in instances.iter().enumerate() {
            let module = CurrentModule { index, renaming: instance.renaming, variables: &declared };
            for command in instance.commands {
                commands.push(self.command(command, &module)?);
            }
        }
        let init = match tree.init {
            Some(states) => Some(self.model_term(states, RenamingId::Identity, Type::Bool, "the init block")?),
            None => None,
        };
        let properties = tree.properties.iter().map(|property| self.property(property)).collect::<Result<_>>()?;
        Ok(Model {
            model_type: tree.model_type,
            terms: std::mem::replace(&mut self.terms, Terms::new(*self.limits)),
            variables,
            commands,
            actions: self.action_count(),
            init,
            rewards: self.rewards.drain(..).map(|used| used.items).collect(),
            queries: std::mem::take(&mut self.queries),
            filters: std::mem::take(&mut self.filters),
            properties,
        })
    }

    /// Declares the variables and the actions, which is all that a property needs of the modules.
    /// The scope cannot give a [`Model`] afterwards.
    pub fn declare_modules(&mut self) -> Result<()> {
        let instances = self.instances()?;
        self.declare_variables(&instances)?;
        for instance in &instances {
            for command in instance.commands {
                self.declare_action(command, instance.renaming);
            }
        }
        Ok(())
    }

    /// The named actions so far, and [`ActionId::UNLABELLED`].
    fn action_count(&self) -> usize {
        self.actions.len() + 1
    }

    /// The action of `command`, which gets the next number if it is new.
    fn declare_action(&mut self, command: &ast::Command<'a>, renaming: RenamingId) -> ActionId {
        let Some(written) = command.action else { return ActionId::UNLABELLED };
        let name = self.renamings.apply(renaming, written);
        let next = ActionId(self.action_count());
        *self.actions.entry(name.text).or_insert(next)
    }

    fn command(&mut self, command: &ast::Command<'a>, module: &CurrentModule<'_, 'a, 't>) -> Result<Command> {
        let action = self.declare_action(command, module.renaming);
        let guard = self.model_term(command.guard, module.renaming, Type::Bool, "a guard")?;
        let mut branches = Vec::with_capacity(command.branches.len());
        for branch in &command.branches {
            let weight = match branch.weight {
                Some(weight) => self.quantity(weight, module.renaming)?,
                None => self.terms.constant(1.0, Type::Double, command.span),
            };
            let updates = self.updates(branch, module)?;
            branches.push(Branch { weight, updates });
        }
        Ok(Command { span: command.span, module: module.index, action, guard, branches })
    }

    fn updates(&mut self, branch: &ast::Branch<'a>, module: &CurrentModule<'_, 'a, 't>) -> Result<Vec<Update>> {
        let mut updates: Vec<Update> = Vec::with_capacity(branch.updates.len());
        for &(target, value) in &branch.updates {
            let name = self.renamings.apply(module.renaming, target);
            let refusal = |cause| Problem::at(target.span, format!("`{}` {cause}", name.text));
            let Symbol::Variable(variable) = self.lookup(name)? else {
                return Err(refusal("is not a variable"));
            };
            if module.variables[variable].owner.is_some_and(|owner| owner != module.index) {
                return Err(refusal("belongs to another module, so this one cannot assign it"));
            }
            if updates.iter().any(|earlier| earlier.variable == variable) {
                return Err(refusal("is assigned twice in one update"));
            }
            let value = self.model_term(value, module.renaming, self.variable_types[variable], "an update")?;
            updates.push(Update { variable, value });
        }
        Ok(updates)
    }
}
