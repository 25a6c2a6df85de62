//! Resolves names to terms. Constants, formulas and labels are resolved when first used, so their
//! order in the file does not matter, and one that nothing uses needs no value.
//!
//! This file holds the tables of names. The others each resolve one part of the language.

mod expression;
mod modules;
mod path;
mod property;
mod renaming;
mod rewards;
mod unused;
mod variables;

use hashbrown::{HashMap, HashSet};

use super::term::{Kind, TermId, Terms};
use super::{ActionId, Filter, Query};
use crate::base::error::{Problem, Result};
use crate::base::exact::Decimal;
use crate::base::limits::Limits;
use crate::base::source::Span;
use crate::syntax::ast::{ExprId, Name, Tree, Type};
use renaming::{RenamingId, Renamings};
use rewards::UsedRewards;

/// The room that the table of names starts with, beyond that for the constants.
const ROOM_FOR_OTHER_NAMES: usize = 16;

/// What a constant is given from outside the model. It replaces any value that the model gives the constant.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Binding {
    Value(Decimal),
    /// A parameter or a knob, by its index among the inputs of the circuit.
    Input(u32),
}

pub(crate) type Bindings<'a> = HashMap<&'a str, Binding>;

/// What a name without quotes stands for.
#[derive(Clone, Copy, Debug)]
enum Symbol {
    Variable(usize),
    Defined(Definition),
}

/// Something that stands for an expression. An index is its position in the tree's list of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Definition {
    Constant(usize),
    Formula(usize),
    Label(usize),
    Property(ExprId),
}

/// How far a definition has been resolved.
#[derive(Clone, Copy)]
enum Resolution {
    /// Its expression is being resolved. To meet it again now means that it is defined in terms of itself.
    InProgress,
    Done(TermId),
}

/// The names of a tree, and the parts of a model that have been built from it so far.
pub(crate) struct Scope<'a, 't> {
    tree: &'t Tree<'a>,
    limits: &'t Limits,
    bindings: &'t Bindings<'a>,

    /// The constants, the formulas and the variables.
    names: HashMap<&'a str, Symbol>,
    /// The labels and the named properties, which are written in quotes.
    quoted: HashMap<&'a str, Definition>,
    actions: HashMap<&'a str, ActionId>,
    variable_types: Vec<Type>,
    renamings: Renamings<'a>,

    /// The definitions that have been used. A formula is resolved once for each renaming.
    resolved: HashMap<(Definition, RenamingId), Resolution>,
    /// How many expressions enclose the one being resolved.
    depth: usize,

    terms: Terms,
    rewards: Vec<UsedRewards>,
    queries: Vec<(Query, Span)>,
    filters: Vec<Filter>,
    /// The input that was refused because it stands where a value is needed at compile time, as in a guard.
    /// If a knob sets that input, the compiler makes the knob structural and tries again.
    pub structural_input: Option<u32>,
}

impl<'a, 't> Scope<'a, 't> {
    /// Declares the constants, the formulas, the labels and the properties of `tree`.
    pub fn new(tree: &'t Tree<'a>, bindings: &'t Bindings<'a>, limits: &'t Limits) -> Result<Self> {
        let mut scope = Self {
            tree,
            limits,
            bindings,
            names: HashMap::with_capacity(tree.definitions.constants.len() + ROOM_FOR_OTHER_NAMES),
            quoted: HashMap::new(),
            actions: HashMap::new(),
            variable_types: Vec::new(),
            renamings: Renamings::default(),
            resolved: HashMap::new(),
            depth: 0,
            terms: Terms::new(*limits),
            rewards: Vec::new(),
            queries: Vec::new(),
            filters: Vec::new(),
            structural_input: None,
        };
        for (index, constant) in tree.definitions.constants.iter().enumerate() {
            scope.declare(constant.name, Symbol::Defined(Definition::Constant(index)))?;
        }
        for (index, &(name, _)) in tree.definitions.formulas.iter().enumerate() {
            scope.declare(name, Symbol::Defined(Definition::Formula(index)))?;
        }
        scope.declare_labels()?;
        scope.declare_properties()?;
        Ok(scope)
    }

    fn declare(&mut self, name: Name<'a>, symbol: Symbol) -> Result<()> {
        if self.names.insert(name.text, symbol).is_some() {
            return Err(Problem::at(name.span, format!("`{}` is declared twice", name.text)));
        }
        Ok(())
    }

    fn declare_labels(&mut self) -> Result<()> {
        for (index, (name, _)) in self.tree.definitions.labels.iter().enumerate() {
            if built_in_label(name.text).is_some() {
                return Err(Problem::at(name.span, format!("the label \"{}\" is built in", name.text)));
            }
            if self.quoted.insert(name.text, Definition::Label(index)).is_some() {
                return Err(Problem::at(name.span, format!("the label \"{}\" is declared twice", name.text)));
            }
        }
        Ok(())
    }

    fn declare_properties(&mut self) -> Result<()> {
        let mut seen = HashSet::new();
        for property in self.tree.properties.iter().chain(&self.tree.left_out) {
            let Some(name) = property.name else { continue };
            if !seen.insert(name.text) {
                return Err(Problem::at(name.span, format!("two properties are named \"{}\"", name.text)));
            }
            // A property may share its name with a label. In an expression, the name then means the label.
            self.quoted.entry(name.text).or_insert(Definition::Property(property.expr));
        }
        Ok(())
    }

    fn lookup(&self, name: Name<'a>) -> Result<Symbol> {
        if let Some(&symbol) = self.names.get(name.text) {
            return Ok(symbol);
        }
        let problem = Problem::at(name.span, format!("`{}` is not declared", name.text));
        Err(problem.suggest(name.text, self.names.keys().copied()))
    }

    fn lookup_quoted(&self, name: Name<'a>) -> Result<Definition> {
        if let Some(&definition) = self.quoted.get(name.text) {
            return Ok(definition);
        }
        let problem = Problem::at(name.span, format!("there is no label or property \"{}\"", name.text));
        Err(problem.suggest(name.text, self.quoted.keys().copied()))
    }

    fn action(&self, name: Name<'a>) -> Result<ActionId> {
        if let Some(&action) = self.actions.get(name.text) {
            return Ok(action);
        }
        let problem = Problem::at(name.span, format!("no command has the action `{}`", name.text));
        Err(problem.suggest(name.text, self.actions.keys().copied()))
    }

    /// The formula that has this name, if one has.
    fn formula(&self, name: &str) -> Option<Definition> {
        match self.names.get(name) {
            Some(&Symbol::Defined(formula @ Definition::Formula(_))) => Some(formula),
            _ => None,
        }
    }
}

/// The meaning of a label that every model has.
fn built_in_label(name: &str) -> Option<Kind> {
    match name {
        "init" => Some(Kind::Initial),
        "deadlock" => Some(Kind::Deadlock),
        _ => None,
    }
}
