//! Names in, terms out. Constants, formulas and labels are resolved when first used, so their
//! order in the file does not matter, and one that nothing uses needs no value.

mod modules;
mod property;
mod unused;

use hashbrown::{HashMap, HashSet};

use super::term::{Kind, TermId, Terms};
use super::{ActionId, Filter, Query, RewardItem, State};
use crate::base::error::{Cause, Problem, Result};
use crate::base::exact::Decimal;
use crate::base::limits::{Limit, Limits};
use crate::base::source::Span;
use crate::syntax::ast::{Binary, Expr, ExprId, Name, Property, Tree, Type, Unary};

// The functions that a renaming may exchange.
const EXTREMES: [(&str, Binary); 2] = [("min", Binary::Min), ("max", Binary::Max)];
const ROUNDINGS: [(&str, Unary); 3] = [("floor", Unary::Floor), ("ceil", Unary::Ceil), ("round", Unary::Round)];

/// What stands in for a constant's definition.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Binding {
    Value(Decimal),
    Input(u32),
}

pub(crate) type Bindings<'a> = HashMap<&'a str, Binding>;

/// Indexes [`Scope::renamings`]. 0 renames nothing.
type RenamingId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Symbol {
    Constant(usize),
    Formula(usize),
    Label(usize),
    Property(ExprId),
    Variable(usize),
}

pub(crate) struct Scope<'a, 't> {
    tree: &'t Tree<'a>,
    limits: &'t Limits,
    bindings: &'t Bindings<'a>,
    names: HashMap<&'a str, Symbol>,
    quoted: HashMap<&'a str, Symbol>,
    /// `None` while a definition is being resolved.
    resolved: HashMap<(Symbol, RenamingId), Option<TermId>>,
    depth: usize,
    terms: Terms,
    renamings: Vec<HashMap<&'a str, Name<'a>>>,
    variable_types: Vec<Type>,
    actions: HashMap<&'a str, ActionId>,
    /// The structures in use, each with its position in the file.
    rewards: Vec<(Option<usize>, Vec<RewardItem>)>,
    queries: Vec<(Query, Span)>,
    filters: Vec<Filter>,
    /// The input that was found where it would change the state space.
    pub structural_input: Option<u32>,
}

impl<'a, 't> Scope<'a, 't> {
    pub fn new(tree: &'t Tree<'a>, bindings: &'t Bindings<'a>, limits: &'t Limits) -> Result<Self> {
        let mut scope = Self {
            tree,
            limits,
            bindings,
            names: HashMap::with_capacity(tree.definitions.constants.len() + 16),
            quoted: HashMap::new(),
            resolved: HashMap::new(),
            depth: 0,
            terms: Terms::new(*limits),
            renamings: vec![HashMap::new()],
            variable_types: Vec::new(),
            actions: HashMap::new(),
            rewards: Vec::new(),
            queries: Vec::new(),
            filters: Vec::new(),
            structural_input: None,
        };
        for (index, constant) in tree.definitions.constants.iter().enumerate() {
            scope.declare(constant.name, Symbol::Constant(index))?;
        }
        for (index, (name, _)) in tree.definitions.formulas.iter().enumerate() {
            scope.declare(*name, Symbol::Formula(index))?;
        }
        for (index, (name, _)) in tree.definitions.labels.iter().enumerate() {
            if matches!(name.text, "init" | "deadlock") {
                return Err(Problem::at(name.span, format!("the label \"{}\" is built in", name.text)));
            }
            if scope.quoted.insert(name.text, Symbol::Label(index)).is_some() {
                return Err(Problem::at(name.span, format!("the label \"{}\" is declared twice", name.text)));
            }
        }
        let mut properties = HashSet::new();
        for property in tree.properties.iter().chain(&tree.left_out) {
            let Some(name) = property.name else { continue };
            if !properties.insert(name.text) {
                return Err(Problem::at(name.span, format!("two properties are named \"{}\"", name.text)));
            }
            // A property may share its name with a label, which then keeps it in expressions.
            scope.quoted.entry(name.text).or_insert(Symbol::Property(property.expr));
        }
        Ok(scope)
    }

    fn declare(&mut self, name: Name<'a>, symbol: Symbol) -> Result<()> {
        match self.names.insert(name.text, symbol) {
            Some(_) => Err(Problem::at(name.span, format!("`{}` is declared twice", name.text))),
            None => Ok(()),
        }
    }

    fn renamed(&self, name: Name<'a>, renaming: RenamingId) -> Name<'a> {
        if renaming == 0 { name } else { self.renamings[renaming].get(name.text).copied().unwrap_or(name) }
    }

    /// A renaming covers the names of functions too, as in `[min=max]`.
    fn renamed_function<T: Copy + PartialEq>(&self, op: T, family: &[(&str, T)], renaming: RenamingId) -> Result<T> {
        let Some(&(old, _)) = family.iter().find(|it| it.1 == op) else { return Ok(op) };
        let Some(new) = self.renamings[renaming].get(old) else { return Ok(op) };
        match family.iter().find(|it| it.0 == new.text) {
            Some(&(_, renamed)) => Ok(renamed),
            None if self.names.contains_key(new.text) => Ok(op),
            None => Err(Problem::at(new.span, format!("the function `{old}` cannot be renamed to `{}`", new.text))),
        }
    }

    fn is_formula(&self, name: &str) -> bool {
        matches!(self.names.get(name), Some(Symbol::Formula(_)))
    }

    fn lookup(&self, name: Name<'a>) -> Result<Symbol> {
        self.names.get(name.text).copied().ok_or_else(|| {
            Problem::at(name.span, format!("`{}` is not declared", name.text))
                .suggest(name.text, self.names.keys().copied())
        })
    }

    /// The value that the model gives constant number `index`, if it needs no parameter.
    pub fn constant_value(&mut self, index: usize) -> Result<Option<f64>> {
        let name = self.tree.definitions.constants[index].name;
        match self.symbol(Symbol::Constant(index), name, 0) {
            Ok(term) => Ok(self.terms.as_constant(term)),
            Err(problem) if problem.cause() == Cause::TooDeep => Err(problem),
            Err(_) => Ok(None),
        }
    }

    fn term(&mut self, expr: ExprId, renaming: RenamingId) -> Result<TermId> {
        let span = self.tree.exprs.span(expr);
        self.depth += 1;
        if self.depth > self.limits.get(Limit::Nesting) {
            return Err(self.limits.exceeded(Limit::Nesting, "levels of nesting").or_at(Some(span)));
        }
        let term = self.unguarded_term(expr, span, renaming);
        self.depth -= 1;
        term
    }

    fn unguarded_term(&mut self, expr: ExprId, span: Span, renaming: RenamingId) -> Result<TermId> {
        match *self.tree.exprs.get(expr) {
            Expr::Literal(ty, value) => Ok(self.terms.decimal(value, ty, span)),
            Expr::Name(text) => self.name(Name { text, span }, renaming),
            Expr::Quoted(text) => self.label(Name { text, span }),
            Expr::Unary(op, a) => {
                let a = self.term(a, renaming)?;
                self.terms.unary(self.renamed_function(op, &ROUNDINGS, renaming)?, a, span)
            }
            Expr::Binary(op, a, b) => {
                let (a, b) = (self.term(a, renaming)?, self.term(b, renaming)?);
                let op = self.renamed_function(op, &EXTREMES, renaming)?;
                self.sharpen(op, a, b);
                self.terms.binary(op, a, b, span)
            }
            Expr::Conditional(test, a, b) => {
                let (test, a, b) = (self.term(test, renaming)?, self.term(a, renaming)?, self.term(b, renaming)?);
                self.terms.conditional(test, a, b, span)
            }
            Expr::Unsupported(ref problem) => Err(problem.clone()),
            Expr::Temporal(_) => Err(property::refuse_ltl(span)),
            Expr::Operator(ref operator) => self.operator(operator, span),
            Expr::Filter(fold, value, states) => self.filter(fold, value, states, span),
        }
    }

    /// Formulas are expanded before a module is renamed, so the renaming applies inside them.
    fn name(&mut self, name: Name<'a>, renaming: RenamingId) -> Result<TermId> {
        if renaming != 0
            && let Some(&formula @ Symbol::Formula(_)) = self.names.get(name.text)
        {
            return self.symbol(formula, name, renaming);
        }
        let renamed = self.renamed(name, renaming);
        self.symbol(self.lookup(renamed)?, Name { span: name.span, ..renamed }, 0)
    }

    fn label(&mut self, name: Name<'a>) -> Result<TermId> {
        match (name.text, self.quoted.get(name.text)) {
            ("init", _) => Ok(self.terms.leaf(Kind::Initial, Type::Bool, name.span)),
            ("deadlock", _) => Ok(self.terms.leaf(Kind::Deadlock, Type::Bool, name.span)),
            (_, Some(&symbol)) => self.symbol(symbol, name, 0),
            (text, None) => Err(Problem::at(name.span, format!("there is no label or property \"{text}\""))
                .suggest(text, self.quoted.keys().copied())),
        }
    }

    fn is_quotable(&self, name: &str) -> bool {
        matches!(name, "init" | "deadlock") || self.quoted.contains_key(name)
    }

    fn action(&self, name: Name<'a>) -> Result<ActionId> {
        self.actions.get(name.text).copied().ok_or_else(|| {
            Problem::at(name.span, format!("no command has the action `{}`", name.text))
                .suggest(name.text, self.actions.keys().copied())
        })
    }

    pub fn property(&mut self, property: &Property<'a>) -> Result<TermId> {
        let text = property.name.map_or("", |name| name.text);
        self.symbol(Symbol::Property(property.expr), Name { text, span: self.tree.exprs.span(property.expr) }, 0)
    }

    /// The meaning of `symbol`, used as `name`.
    fn symbol(&mut self, symbol: Symbol, name: Name<'a>, renaming: RenamingId) -> Result<TermId> {
        if let Symbol::Variable(index) = symbol {
            return Ok(self.terms.leaf(Kind::Variable(index), self.variable_types[index], name.span));
        }
        let term = match self.resolved.get(&(symbol, renaming)) {
            Some(&Some(term)) => term,
            Some(None) => return Err(Problem::at(name.span, format!("`{}` is defined in terms of itself", name.text))),
            None => {
                self.resolved.insert((symbol, renaming), None);
                let defined = self.define(symbol, name, renaming);
                // Another use must meet the same problem, and not take this attempt for a cycle.
                self.resolved.remove(&(symbol, renaming));
                let term = defined?;
                self.resolved.insert((symbol, renaming), Some(term));
                term
            }
        };
        Ok(self.terms.restate(term, self.terms[term].ty, name.span))
    }

    fn define(&mut self, symbol: Symbol, name: Name<'a>, renaming: RenamingId) -> Result<TermId> {
        let definitions = &self.tree.definitions;
        match symbol {
            Symbol::Formula(index) => self.term(definitions.formulas[index].1, renaming),
            Symbol::Property(expr) => self.term(expr, 0),
            Symbol::Label(index) => {
                let term = self.term(definitions.labels[index].1, 0)?;
                self.terms.require(term, Type::Bool)
            }
            Symbol::Constant(index) | Symbol::Variable(index) => self.constant(index, name),
        }
    }

    fn constant(&mut self, index: usize, used: Name<'a>) -> Result<TermId> {
        let constant = &self.tree.definitions.constants[index];
        let (name, ty) = (constant.name.text, constant.ty);
        match (self.bindings.get(name), constant.value) {
            (Some(&Binding::Value(value)), _) => Ok(self.terms.decimal(value, ty, used.span)),
            (Some(&Binding::Input(input)), _) => Ok(self.terms.leaf(Kind::Input(input), ty, used.span)),
            (None, Some(value)) => {
                let term = self.term(value, 0)?;
                self.terms.require(term, ty)?;
                self.require_stateless(term, "a constant")?;
                Ok(self.terms.restate(term, ty, used.span))
            }
            (None, None) => {
                let example = if ty == Type::Bool { "true" } else { "3" };
                Err(Problem::at(constant.name.span, format!("the constant `{name}` has no value"))
                    .note("only a `const double` can be left open, as a parameter")
                    .help(format!("give it one, as in --const {name}={example}, or make it a knob in a spec file")))
            }
        }
    }

    fn require_stateless(&self, term: TermId, place: &str) -> Result<()> {
        match self.terms[term].reads_state {
            true => Err(Problem::at(self.terms[term].span, format!("{place} cannot depend on a variable"))),
            false => Ok(()),
        }
    }

    /// A term of type `ty` that shapes the chain, and so must be known at compile time.
    fn concrete(&mut self, expr: ExprId, renaming: RenamingId, ty: Type, place: &str) -> Result<TermId> {
        let term = self.term(expr, renaming)?;
        let Some(leaf) = self.terms.symbolic_leaf(term) else { return self.terms.require(term, ty) };
        let Kind::Input(input) = leaf.kind else {
            let message = format!("nested probabilistic operators are not supported, and {place} holds one");
            return Err(Problem::unsupported(self.terms[term].span, message));
        };
        self.structural_input = Some(input);
        let bound = self.bindings.iter().find(|(_, binding)| matches!(binding, Binding::Input(it) if *it == input));
        let name = bound.map_or("", |(name, _)| name);
        Err(Problem::at(leaf.span, format!("the parameter `{name}` is used in {place}"))
            .note("a parameter may set probabilities and rewards, but may not change the state space")
            .help(format!("fix it with --const {name}=VALUE, or make it a knob in a spec file")))
    }

    /// The value of an expression that depends on constants alone.
    fn fixed(&mut self, expr: ExprId, renaming: RenamingId, ty: Type, place: &str) -> Result<f64> {
        let term = self.concrete(expr, renaming, ty, place)?;
        self.require_stateless(term, place)?;
        self.terms.value(term, &State::default())
    }
}
