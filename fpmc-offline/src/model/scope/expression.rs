//! Turns an expression of the syntax tree into a term, with each name replaced by what it stands for.
//!
//! What an expression may depend on differs with its place: a probability may use a parameter, but a guard may
//! not. The second half of this file checks that.

use super::renaming::{EXTREMES, ROUNDINGS, RenamingId};
use super::{Binding, Definition, Resolution, Scope, Symbol, built_in_label};
use crate::base::error::{Cause, Problem, Result};
use crate::base::limits::Limit;
use crate::base::source::Span;
use crate::model::State;
use crate::model::term::{Kind, TermId};
use crate::syntax::ast::{Expr, ExprId, Name, Property, Type};

impl<'a> Scope<'a, '_> {
    /// The value of constant number `index`, or `None` if it cannot be computed, as when its definition uses a
    /// parameter that has no value.
    pub fn constant_value(&mut self, index: usize) -> Result<Option<f64>> {
        let name = self.tree.definitions.constants[index].name;
        match self.use_of(Definition::Constant(index), name, RenamingId::Identity) {
            Ok(term) => Ok(self.terms.as_constant(term)),
            // The compiler may try again with a larger stack.
            Err(problem) if problem.cause() == Cause::TooDeep => Err(problem),
            Err(_) => Ok(None),
        }
    }

    pub fn property(&mut self, property: &Property<'a>) -> Result<TermId> {
        let text = property.name.map_or("", |name| name.text);
        let span = self.tree.exprs.span(property.expr);
        self.use_of(Definition::Property(property.expr), Name { text, span }, RenamingId::Identity)
    }

    /// The term for `expr`. Every level of the recursion passes through here, and is counted against the limit.
    pub(super) fn term(&mut self, expr: ExprId, renaming: RenamingId) -> Result<TermId> {
        let span = self.tree.exprs.span(expr);
        self.depth += 1;
        if self.depth > self.limits.get(Limit::Nesting) {
            return Err(self.limits.exceeded(Limit::Nesting, "levels of nesting").or_at(Some(span)));
        }
        let term = self.build_term(expr, span, renaming);
        self.depth -= 1;
        term
    }

    fn build_term(&mut self, expr: ExprId, span: Span, renaming: RenamingId) -> Result<TermId> {
        match *self.tree.exprs.get(expr) {
            Expr::Literal(ty, value) => Ok(self.terms.decimal(value, ty, span)),
            Expr::Name(text) => self.name(Name { text, span }, renaming),
            Expr::Quoted(text) => self.quoted_name(Name { text, span }),
            Expr::Unary(op, a) => {
                let a = self.term(a, renaming)?;
                let op = self.renamed_function(op, &ROUNDINGS, renaming)?;
                self.terms.unary(op, a, span)
            }
            Expr::Binary(op, a, b) => {
                let a = self.term(a, renaming)?;
                let b = self.term(b, renaming)?;
                let op = self.renamed_function(op, &EXTREMES, renaming)?;
                self.note_comparison(op, a, b);
                self.terms.binary(op, a, b, span)
            }
            Expr::Conditional(test, a, b) => {
                let test = self.term(test, renaming)?;
                let a = self.term(a, renaming)?;
                let b = self.term(b, renaming)?;
                self.terms.conditional(test, a, b, span)
            }
            Expr::Unsupported(ref problem) => Err(problem.clone()),
            // `path.rs` and `rewards.rs` read the one temporal operator that `P` or `R` allows. So one that gets here
            // is nested in another, or is otherwise out of place.
            Expr::Temporal(_) => Err(Problem::unsupported(
                span,
                "LTL is not supported: a path formula has one temporal operator, around formulas of states",
            )),
            Expr::Operator(ref operator) => self.operator(operator, span),
            Expr::Filter(fold, value, states) => self.filter(fold, value, states, span),
        }
    }

    fn name(&mut self, name: Name<'a>, renaming: RenamingId) -> Result<TermId> {
        // Formulas are expanded before a module is renamed, so the renaming applies inside them.
        if renaming != RenamingId::Identity
            && let Some(formula) = self.formula(name.text)
        {
            return self.use_of(formula, name, renaming);
        }
        let renamed = self.renamings.apply(renaming, name);
        match self.lookup(renamed)? {
            Symbol::Variable(index) => {
                let ty = self.variable_types[index];
                Ok(self.terms.leaf(Kind::Variable(index), ty, name.span))
            }
            Symbol::Defined(definition) => {
                let used = Name { text: renamed.text, span: name.span };
                self.use_of(definition, used, RenamingId::Identity)
            }
        }
    }

    /// A label, or another property.
    fn quoted_name(&mut self, name: Name<'a>) -> Result<TermId> {
        if let Some(kind) = built_in_label(name.text) {
            return Ok(self.terms.leaf(kind, Type::Bool, name.span));
        }
        let definition = self.lookup_quoted(name)?;
        self.use_of(definition, name, RenamingId::Identity)
    }

    /// The term for `definition`, with the span of the name `used`, so that errors point at this use.
    fn use_of(&mut self, definition: Definition, used: Name<'a>, renaming: RenamingId) -> Result<TermId> {
        let term = self.resolve_once(definition, used, renaming)?;
        Ok(self.terms.restate(term, self.terms[term].ty, used.span))
    }

    /// Resolves `definition` unless that has been done. Refuses one that uses itself.
    fn resolve_once(&mut self, definition: Definition, used: Name<'a>, renaming: RenamingId) -> Result<TermId> {
        let key = (definition, renaming);
        match self.resolved.get(&key) {
            Some(&Resolution::Done(term)) => return Ok(term),
            Some(Resolution::InProgress) => {
                return Err(Problem::at(used.span, format!("`{}` is defined in terms of itself", used.text)));
            }
            None => {}
        }
        self.resolved.insert(key, Resolution::InProgress);
        let outcome = self.resolve(definition, used.span, renaming);
        match outcome {
            Ok(term) => self.resolved.insert(key, Resolution::Done(term)),
            // Another use must meet the same problem, and not take this attempt for a cycle.
            Err(_) => self.resolved.remove(&key),
        };
        outcome
    }

    fn resolve(&mut self, definition: Definition, used_at: Span, renaming: RenamingId) -> Result<TermId> {
        let definitions = &self.tree.definitions;
        match definition {
            Definition::Constant(index) => self.constant(index, used_at),
            Definition::Formula(index) => {
                let (_, expr) = definitions.formulas[index];
                self.term(expr, renaming)
            }
            Definition::Label(index) => {
                let (_, expr) = definitions.labels[index];
                self.typed(expr, RenamingId::Identity, Type::Bool)
            }
            Definition::Property(expr) => self.term(expr, RenamingId::Identity),
        }
    }

    /// The term for constant number `index`. A binding takes the place of the value in the model.
    fn constant(&mut self, index: usize, used_at: Span) -> Result<TermId> {
        let constant = &self.tree.definitions.constants[index];
        let ty = constant.ty;
        match (self.bindings.get(constant.name.text), constant.value) {
            (Some(&Binding::Value(value)), _) => Ok(self.terms.decimal(value, ty, used_at)),
            (Some(&Binding::Input(input)), _) => Ok(self.terms.leaf(Kind::Input(input), ty, used_at)),
            (None, Some(expr)) => {
                let term = self.typed(expr, RenamingId::Identity, ty)?;
                self.require_stateless(term, "a constant")?;
                Ok(self.terms.restate(term, ty, used_at))
            }
            (None, None) => Err(constant_without_value(constant.name, ty)),
        }
    }
}

/// Terms for the places that restrict them. In each method, `place` names the place for an error message.
impl Scope<'_, '_> {
    /// Any term of type `ty`.
    pub(super) fn typed(&mut self, expr: ExprId, renaming: RenamingId, ty: Type) -> Result<TermId> {
        let term = self.term(expr, renaming)?;
        self.terms.require(term, ty)?;
        Ok(term)
    }

    /// A probability, a rate or a reward.
    pub(super) fn quantity(&mut self, expr: ExprId, renaming: RenamingId) -> Result<TermId> {
        let term = self.typed(expr, renaming, Type::Double)?;
        self.refuse_property_parts(term)?;
        Ok(term)
    }

    /// A term of type `ty` that shapes the chain, and so must be known at compile time.
    pub(super) fn concrete(&mut self, expr: ExprId, renaming: RenamingId, ty: Type, place: &str) -> Result<TermId> {
        let term = self.term(expr, renaming)?;
        self.refuse_symbolic(term, place)?;
        self.terms.require(term, ty)?;
        Ok(term)
    }

    /// As [`Self::concrete`], for a term of the model itself. That may not use the labels "init" and "deadlock",
    /// as they have a meaning only once the chain is built.
    pub(super) fn model_term(&mut self, expr: ExprId, renaming: RenamingId, ty: Type, place: &str) -> Result<TermId> {
        let term = self.concrete(expr, renaming, ty, place)?;
        self.refuse_property_parts(term)?;
        Ok(term)
    }

    /// The value of an expression that depends on constants alone.
    pub(super) fn fixed(&mut self, expr: ExprId, renaming: RenamingId, ty: Type, place: &str) -> Result<f64> {
        let term = self.concrete(expr, renaming, ty, place)?;
        self.require_stateless(term, place)?;
        self.terms.value(term, &State::default())
    }

    pub(super) fn require_stateless(&self, term: TermId, place: &str) -> Result<()> {
        if self.terms[term].reads_state {
            return Err(Problem::at(self.terms[term].span, format!("{place} cannot depend on a variable")));
        }
        Ok(())
    }

    /// Refuses a term that holds a query, a filter or an input. An input is kept as [`Self::structural_input`].
    fn refuse_symbolic(&mut self, term: TermId, place: &str) -> Result<()> {
        let Some(leaf) = self.terms.symbolic_leaf(term) else { return Ok(()) };
        let Kind::Input(input) = leaf.kind else {
            let message = format!("nested probabilistic operators are not supported, and {place} holds one");
            return Err(Problem::unsupported(self.terms[term].span, message));
        };
        self.structural_input = Some(input);
        let name = self.name_of_input(input).unwrap_or_default();
        Err(Problem::at(leaf.span, format!("the parameter `{name}` is used in {place}"))
            .note("a parameter may set probabilities and rewards, but may not change the state space")
            .help(format!("fix it with --const {name}=VALUE, or make it a knob in a spec file")))
    }

    fn name_of_input(&self, input: u32) -> Option<&str> {
        for (&name, &binding) in self.bindings {
            if matches!(binding, Binding::Input(bound) if bound == input) {
                return Some(name);
            }
        }
        None
    }

    /// Refuses a term of the model that needs the finished chain.
    fn refuse_property_parts(&self, term: TermId) -> Result<()> {
        if !self.terms[term].reads_property {
            return Ok(());
        }
        let leaves = self.terms.leaves(term, |part| part.reads_property);
        let has_a_built_in_label = leaves.iter().any(|leaf| matches!(leaf, Kind::Initial | Kind::Deadlock));
        let what = if has_a_built_in_label { "the labels \"init\" and \"deadlock\"" } else { "a property" };
        Err(Problem::at(self.terms[term].span, format!("a model cannot use {what}")))
    }
}

fn constant_without_value(Name { text: name, span }: Name<'_>, ty: Type) -> Problem {
    let example = if ty == Type::Bool { "true" } else { "3" };
    Problem::at(span, format!("the constant `{name}` has no value"))
        .note("only a `const double` can be left open, as a parameter")
        .help(format!("give it one, as in --const {name}={example}, or make it a knob in a spec file"))
}
