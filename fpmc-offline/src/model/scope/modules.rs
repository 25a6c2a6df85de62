//! Modules in, variables and commands out, with every renaming applied.

use hashbrown::{HashMap, HashSet};

use super::{RenamingId, Scope, Symbol};
use crate::base::error::{Problem, Result};
use crate::model::term::{Kind, TermId, Terms};
use crate::model::{ActionId, Branch, Command, Model, Variable};
use crate::syntax::ast::{self, Domain, ExprId, ModuleBody, Name, Type};

/// A written module, seen through a renaming.
struct Instance<'a, 't> {
    variables: &'t [ast::Variable<'a>],
    commands: &'t [ast::Command<'a>],
    renaming: RenamingId,
}

/// A variable's declaration, and the module that may assign it: any, for a global.
struct Declared<'a, 't> {
    variable: &'t ast::Variable<'a>,
    renaming: RenamingId,
    owner: Option<usize>,
}

impl<'a, 't> Scope<'a, 't> {
    /// Resolves the whole tree. The scope is spent afterwards.
    pub fn model(&mut self) -> Result<Model<'a>> {
        let tree = self.tree;
        let instances = self.instances()?;
        let declared = self.declare_variables(&instances)?;
        let variables = declared.iter().map(|declared| self.variable(declared)).collect::<Result<_>>()?;
        let mut commands = Vec::new();
        for (module, instance) in instances.iter().enumerate() {
            for command in instance.commands {
                commands.push(self.command(command, module, instance.renaming, &declared)?);
            }
        }
        let init = tree.init.map(|states| self.model_term(states, 0, Type::Bool, "the init block")).transpose()?;
        let properties = tree.properties.iter().map(|property| self.property(property)).collect::<Result<_>>()?;
        Ok(Model {
            continuous: tree.continuous,
            terms: std::mem::replace(&mut self.terms, Terms::new(*self.limits)),
            variables,
            commands,
            actions: self.actions.len() + 1,
            init,
            rewards: self.rewards.drain(..).map(|(_, items)| items).collect(),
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

    fn declare_action(&mut self, command: &ast::Command<'a>, renaming: RenamingId) -> ActionId {
        let Some(action) = command.action else { return 0 };
        let next = self.actions.len() + 1;
        *self.actions.entry(self.renamed(action, renaming).text).or_insert(next)
    }

    fn instances(&mut self) -> Result<Vec<Instance<'a, 't>>> {
        let modules = &self.tree.modules;
        let mut names = HashSet::new();
        if let Some(twice) = modules.iter().find(|module| !names.insert(module.name.text)) {
            return Err(Problem::at(twice.name.span, format!("two modules are named `{}`", twice.name.text)));
        }
        modules.iter().map(|module| self.instance(module)).collect()
    }

    /// Follows a module's chain of renamings back to a written one, composing them.
    fn instance(&mut self, mut module: &'t ast::Module<'a>) -> Result<Instance<'a, 't>> {
        let modules = &self.tree.modules;
        let mut composed: HashMap<&'a str, Name<'a>> = HashMap::new();
        for _ in modules {
            let (base, renames) = match &module.body {
                ModuleBody::Renamed { base, renames } => (base, renames),
                ModuleBody::Written { variables, commands } => {
                    let renaming = if composed.is_empty() { 0 } else { self.renamings.len() };
                    self.renamings.extend((renaming != 0).then_some(composed));
                    return Ok(Instance { variables, commands, renaming });
                }
            };
            let mut inner = HashMap::new();
            for &(old, new) in renames {
                if old.text != new.text && [old, new].iter().all(|it| matches!(it.text, "pow" | "mod" | "log")) {
                    return Err(Problem::at(
                        old.span,
                        format!("renaming the function `{}` is not supported", old.text),
                    ));
                }
                self.refuse_renamed_formula(old)?;
                if inner.insert(old.text, composed.get(new.text).copied().unwrap_or(new)).is_some() {
                    return Err(Problem::at(old.span, format!("`{}` is renamed twice", old.text)));
                }
            }
            composed.extend(inner);
            module = modules.iter().find(|other| other.name.text == base.text).ok_or_else(|| {
                Problem::at(base.span, format!("there is no module `{}`", base.text))
                    .suggest(base.text, modules.iter().map(|module| module.name.text))
            })?;
        }
        Err(Problem::at(module.name.span, format!("the module `{}` is a copy of itself", module.name.text)))
    }

    /// Renaming a formula would do nothing, unless an action has the same name.
    fn refuse_renamed_formula(&self, old: Name<'a>) -> Result<()> {
        if !self.is_formula(old.text) {
            return Ok(());
        }
        let names_the_action = |module: &ast::Module<'a>| match &module.body {
            ModuleBody::Written { commands, .. } => {
                commands.iter().filter_map(|command| command.action).any(|action| action.text == old.text)
            }
            ModuleBody::Renamed { .. } => false,
        };
        if self.tree.modules.iter().any(names_the_action) {
            return Ok(());
        }
        Err(Problem::at(old.span, format!("the formula `{}` cannot be renamed", old.text))
            .note("formulas are expanded before a module is renamed, so the copy would keep this one")
            .help("rename the variables and constants inside it, or declare it as a constant"))
    }

    fn declare_variables(&mut self, instances: &[Instance<'a, 't>]) -> Result<Vec<Declared<'a, 't>>> {
        let globals = self.tree.globals.iter().map(|variable| Declared { variable, renaming: 0, owner: None });
        let locals = instances.iter().enumerate().flat_map(|(module, instance)| {
            let (renaming, owner) = (instance.renaming, Some(module));
            instance.variables.iter().map(move |variable| Declared { variable, renaming, owner })
        });
        let declared: Vec<_> = globals.chain(locals).collect();
        for (index, &Declared { variable, renaming, owner }) in declared.iter().enumerate() {
            if let Some(copy) = owner.map(|module| &self.tree.modules[module])
                && matches!(copy.body, ModuleBody::Renamed { .. })
                && !self.renamings[renaming].contains_key(variable.name.text)
            {
                let message = format!("this copy must rename the variable `{}`", variable.name.text);
                return Err(Problem::at(copy.name.span, message));
            }
            self.declare(self.renamed(variable.name, renaming), Symbol::Variable(index))?;
            self.variable_types.push(if matches!(variable.domain, Domain::Bool) { Type::Bool } else { Type::Int });
        }
        Ok(declared)
    }

    fn variable(&mut self, &Declared { variable, renaming, .. }: &Declared<'a, 't>) -> Result<Variable<'a>> {
        let name = self.renamed(variable.name, renaming).text;
        let (ty, low, high, default) = match variable.domain {
            Domain::Bool => (Type::Bool, 0, 1, 0),
            Domain::Int => (Type::Int, i32::MIN, i32::MAX, 0),
            Domain::Range(low, high) => {
                let low = self.fixed(low, renaming, Type::Int, "a variable's range")? as i32;
                (Type::Int, low, self.fixed(high, renaming, Type::Int, "a variable's range")? as i32, low)
            }
        };
        if low > high {
            return Err(Problem::at(variable.name.span, format!("the range of `{name}`, [{low}..{high}], is empty")));
        }
        let mut init = default;
        if let Some(expr) = variable.init {
            let span = self.tree.exprs.span(expr);
            if self.tree.init.is_some() {
                return Err(Problem::at(
                    span,
                    format!("`{name}` has an initial value, but the model has an init block"),
                ));
            }
            init = self.fixed(expr, renaming, ty, "an initial value")? as i32;
            if !(low..=high).contains(&init) {
                return Err(Problem::at(span, format!("`{name}` starts at {init}, outside its range [{low}..{high}]")));
            }
        }
        Ok(Variable { name, is_bool: ty == Type::Bool, low, high, init })
    }

    /// A concrete term of the model, where the built-in labels have no meaning yet.
    pub(super) fn model_term(&mut self, expr: ExprId, renaming: RenamingId, ty: Type, place: &str) -> Result<TermId> {
        let term = self.concrete(expr, renaming, ty, place)?;
        self.refuse_property_parts(term)
    }

    /// A probability, a rate or a reward.
    pub(super) fn quantity(&mut self, expr: ExprId, renaming: RenamingId) -> Result<TermId> {
        let term = self.term(expr, renaming)?;
        self.terms.require(term, Type::Double)?;
        self.refuse_property_parts(term)
    }

    fn refuse_property_parts(&self, term: TermId) -> Result<TermId> {
        if self.terms[term].reads_property {
            let leaves = self.terms.leaves(term, |term| term.reads_property);
            let built_in = leaves.iter().any(|leaf| matches!(leaf, Kind::Initial | Kind::Deadlock));
            let what = if built_in { "the labels \"init\" and \"deadlock\"" } else { "a property" };
            return Err(Problem::at(self.terms[term].span, format!("a model cannot use {what}")));
        }
        Ok(term)
    }

    fn command(
        &mut self,
        command: &ast::Command<'a>,
        module: usize,
        renaming: RenamingId,
        declared: &[Declared<'a, 't>],
    ) -> Result<Command> {
        let action = self.declare_action(command, renaming);
        let guard = self.model_term(command.guard, renaming, Type::Bool, "a guard")?;
        let mut branches = Vec::with_capacity(command.branches.len());
        for branch in &command.branches {
            let weight = match branch.weight {
                Some(weight) => self.quantity(weight, renaming)?,
                None => self.terms.constant(1.0, Type::Double, command.span),
            };
            let mut updates: Vec<(usize, TermId)> = Vec::with_capacity(branch.updates.len());
            for &(target, value) in &branch.updates {
                let name = self.renamed(target, renaming);
                let refuse = |cause| Err(Problem::at(target.span, format!("`{}` {cause}", name.text)));
                let Symbol::Variable(index) = self.lookup(name)? else { return refuse("is not a variable") };
                if declared[index].owner.is_some_and(|owner| owner != module) {
                    return refuse("belongs to another module, so this one cannot assign it");
                }
                if updates.iter().any(|&(earlier, _)| earlier == index) {
                    return refuse("is assigned twice in one update");
                }
                updates.push((index, self.model_term(value, renaming, self.variable_types[index], "an update")?));
            }
            branches.push(Branch { weight, updates });
        }
        Ok(Command { span: command.span, module, action, guard, branches })
    }
}
