//! Declares the variables in the scope, and computes their ranges and their initial values.

use super::renaming::{Instance, RenamingId};
use super::{Scope, Symbol};
use crate::base::error::{Problem, Result};
use crate::model::Variable;
use crate::syntax::ast::{self, Domain, ExprId, ModuleBody, Type};

/// A variable's declaration, and where it stands.
pub(super) struct Declared<'a, 't> {
    variable: &'t ast::Variable<'a>,
    renaming: RenamingId,
    /// The module that may assign it. `None` for a global, which any module may.
    pub owner: Option<usize>,
}

impl<'a, 't> Scope<'a, 't> {
    /// Declares the globals, and then the variables of each module. That order numbers them.
    pub(super) fn declare_variables(&mut self, instances: &[Instance<'a, 't>]) -> Result<Vec<Declared<'a, 't>>> {
        let mut all = Vec::new();
        for variable in &self.tree.globals {
            all.push(Declared { variable, renaming: RenamingId::Identity, owner: None });
        }
        for (module, instance) in instances.iter().enumerate() {
            for variable in instance.variables {
                all.push(Declared { variable, renaming: instance.renaming, owner: Some(module) });
            }
        }
        for (index, declared) in all.iter().enumerate() {
            self.require_renamed_in_a_copy(declared)?;
            let name = self.renamings.apply(declared.renaming, declared.variable.name);
            self.declare(name, Symbol::Variable(index))?;
            self.variable_types.push(type_of(declared.variable.domain));
        }
        Ok(all)
    }

    /// Refuses a variable that a copy of a module does not rename, as it would clash with the original's.
    fn require_renamed_in_a_copy(&self, declared: &Declared<'a, 't>) -> Result<()> {
        let Some(owner) = declared.owner else { return Ok(()) };
        let module = &self.tree.modules[owner];
        let name = declared.variable.name.text;
        let is_a_copy = matches!(module.body, ModuleBody::Renamed { .. });
        if is_a_copy && self.renamings.new_name(declared.renaming, name).is_none() {
            return Err(Problem::at(module.name.span, format!("this copy must rename the variable `{name}`")));
        }
        Ok(())
    }

    pub(super) fn variable(&mut self, declared: &Declared<'a, 't>) -> Result<Variable<'a>> {
        let mut variable = self.variable_at_its_default(declared)?;
        if let Some(expr) = declared.variable.init {
            variable.init = self.initial_value(&variable, expr, declared.renaming)?;
        }
        Ok(variable)
    }

    /// The variable with its range, and with the initial value that it has if none is written.
    fn variable_at_its_default(&mut self, declared: &Declared<'a, 't>) -> Result<Variable<'a>> {
        let written = declared.variable;
        let name = self.renamings.apply(declared.renaming, written.name).text;
        match written.domain {
            Domain::Bool => Ok(Variable { name, is_bool: true, low: 0, high: 1, init: 0 }),
            Domain::Int => Ok(Variable { name, is_bool: false, low: i32::MIN, high: i32::MAX, init: 0 }),
            Domain::Range(low, high) => {
                let low = self.fixed(low, declared.renaming, Type::Int, "a variable's range")? as i32;
                let high = self.fixed(high, declared.renaming, Type::Int, "a variable's range")? as i32;
                if low > high {
                    let message = format!("the range of `{name}`, [{low}..{high}], is empty");
                    return Err(Problem::at(written.name.span, message));
                }
                Ok(Variable { name, is_bool: false, low, high, init: low })
            }
        }
    }

    fn initial_value(&mut self, variable: &Variable<'a>, expr: ExprId, renaming: RenamingId) -> Result<i32> {
        let &Variable { name, is_bool, low, high, .. } = variable;
        let span = self.tree.exprs.span(expr);
        if self.tree.init.is_some() {
            return Err(Problem::at(span, format!("`{name}` has an initial value, but the model has an init block")));
        }
        let ty = if is_bool { Type::Bool } else { Type::Int };
        let init = self.fixed(expr, renaming, ty, "an initial value")? as i32;
        if !(low..=high).contains(&init) {
            return Err(Problem::at(span, format!("`{name}` starts at {init}, outside its range [{low}..{high}]")));
        }
        Ok(init)
    }
}

fn type_of(domain: Domain) -> Type {
    match domain {
        Domain::Bool => Type::Bool,
        Domain::Int | Domain::Range(..) => Type::Int,
    }
}
