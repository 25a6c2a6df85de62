//! A model and a point in, the explicit chain out: PRISM's semantics, written out naively.

use std::collections::BTreeMap;

use num_traits::{One, ToPrimitive, Zero};

use super::expr::{Expr, truth};
use super::model::{INT_CONSTANTS, Model};
use crate::oracle::{Rational, ratio};

pub type Point = BTreeMap<&'static str, f64>;
type State = Vec<i64>;

/// One command, or one combination of synchronising commands.
#[derive(Clone)]
struct Choice<'m> {
    action: &'m str,
    branches: Vec<(Rational, State)>,
}

/// The states that can be reached at interior points. They are what filters range over at any point.
pub struct Space<'m> {
    pub model: &'m Model,
    pub states: Vec<State>,
    /// The initial states come first.
    pub initial: usize,
    deadlocks: Vec<bool>,
}

/// The chain at one point.
pub struct Chain {
    /// Positive probabilities that sum to 1. For a CTMC, those of the embedded chain.
    pub rows: Vec<BTreeMap<usize, Rational>>,
    /// The mean time of a visit.
    pub stay: Vec<Rational>,
    /// For each structure, what each state earns by itself in a unit of time...
    pub state_rewards: Vec<Vec<Rational>>,
    /// ...and with its transitions.
    pub rewards: Vec<Vec<Rational>>,
}

impl Model {
    fn position(&self, name: &str) -> Option<usize> {
        self.words.variables.iter().position(|variable| variable.name == name)
    }

    fn lookup(&self, name: &str, state: &State, point: &Point) -> Rational {
        let constant = || INT_CONSTANTS.iter().find(|it| it.0 == name).map(|it| it.1);
        match self.position(name).map(|index| state[index]).or_else(constant) {
            Some(value) => ratio(value, 1),
            None => Rational::from_float(point[name]).unwrap(),
        }
    }

    fn initial_states(&self) -> Vec<State> {
        let variables = &self.words.variables;
        let Some(init) = &self.init else { return vec![variables.iter().map(|it| it.init).collect()] };
        let all = variables.iter().fold(vec![Vec::new()], |states: Vec<State>, it| {
            states
                .iter()
                .flat_map(|state| (it.low..=it.high).map(move |value| [&state[..], &[value]].concat()))
                .collect()
        });
        all.into_iter().filter(|state| init.holds(&|name| self.lookup(name, state, &Point::new()))).collect()
    }

    /// Extends each of `choices` by each enabled command that module number `index` has for its action.
    fn join<'m>(&self, choices: Vec<Choice<'m>>, index: usize, state: &State, point: &Point) -> Vec<Choice<'m>> {
        let (module, mut joined) = (&self.modules[index], Vec::new());
        let names = &|name: &str| self.lookup(module.renamed(name), state, point);
        for Choice { action, branches } in choices {
            for command in
                module.commands.iter().filter(|it| module.renamed(it.action) == action && it.guard.holds(names))
            {
                let mut product = Vec::new();
                for (branch, (weight, target)) in
                    command.branches.iter().flat_map(|a| branches.iter().map(move |b| (a, b)))
                {
                    let mut target = target.clone();
                    for (name, value) in &branch.updates {
                        target[self.position(module.renamed(name)).unwrap()] = value.value(names).to_i64().unwrap();
                    }
                    product.push((weight * branch.weight.value(names), target));
                }
                product.retain(|(weight, _)| !weight.is_zero());
                joined.push(Choice { action, branches: product });
            }
        }
        joined
    }

    fn choices(&self, state: &State, point: &Point) -> Vec<Choice<'static>> {
        let idle = |action| vec![Choice { action, branches: vec![(Rational::one(), state.clone())] }];
        let modules = 0..self.modules.len();
        let mut choices: Vec<_> = modules.clone().flat_map(|index| self.join(idle(""), index, state, point)).collect();
        for action in ["a", "b"] {
            let parties: Vec<_> =
                modules.clone().filter(|&m| self.modules[m].actions().any(|it| it == action)).collect();
            if !parties.is_empty() {
                choices.extend(parties.iter().fold(idle(action), |so_far, &m| self.join(so_far, m, state, point)));
            }
        }
        choices
    }
}

impl<'m> Space<'m> {
    /// `None` if there are more than `most` states.
    pub fn explore(model: &'m Model, interior: &Point, most: usize) -> Option<Self> {
        let states = model.initial_states();
        let mut space = Self { model, initial: states.len(), states, deadlocks: Vec::new() };
        while let Some(state) = space.states.get(space.deadlocks.len()) {
            if space.states.len() > most {
                return None;
            }
            let branches: Vec<_> = model.choices(state, interior).into_iter().flat_map(|it| it.branches).collect();
            space.deadlocks.push(branches.is_empty());
            for (_, target) in branches {
                if !space.states.contains(&target) {
                    space.states.push(target);
                }
            }
        }
        Some(space)
    }

    pub fn satisfying(&self, formula: &Expr) -> Vec<bool> {
        let holds = |index: usize| {
            formula.holds(&|name| match name {
                "\"init\"" => truth(index < self.initial),
                "\"deadlock\"" => truth(self.deadlocks[index]),
                _ => self.model.lookup(name, &self.states[index], &Point::new()),
            })
        };
        (0..self.states.len()).map(holds).collect()
    }

    pub fn chain(&self, point: &Point) -> Chain {
        let (model, empty) = (self.model, vec![Vec::new(); self.model.rewards.len()]);
        let mut chain = Chain { rows: Vec::new(), stay: Vec::new(), state_rewards: empty.clone(), rewards: empty };
        for (index, state) in self.states.iter().enumerate() {
            let (choices, mut row) = (model.choices(state, point), BTreeMap::<usize, Rational>::new());
            for (weight, target) in choices.iter().flat_map(|choice| &choice.branches) {
                *row.entry(self.states.iter().position(|it| it == target).unwrap()).or_default() += weight;
            }
            if row.is_empty() {
                row.insert(index, Rational::one());
            }
            // The number of choices in a DTMC, and the exit rate in a CTMC.
            let total: Rational = row.values().sum();
            let stay = if model.continuous { total.recip() } else { Rational::one() };
            let names = &|name: &str| model.lookup(name, state, point);
            for (structure, items) in model.rewards.iter().enumerate() {
                let earned = |action: Option<&str>| -> Rational {
                    let matching =
                        items.iter().filter(|item| item.action.as_deref() == action && item.guard.holds(names));
                    matching.map(|item| item.value.value(names)).sum()
                };
                let weighted =
                    |it: &Choice| it.branches.iter().map(|it| &it.0).sum::<Rational>() * earned(Some(it.action));
                let for_each_visit = choices.iter().map(weighted).sum::<Rational>() / &total;
                chain.state_rewards[structure].push(earned(None));
                chain.rewards[structure].push(earned(None) + for_each_visit / &stay);
            }
            chain.rows.push(row.into_iter().map(|(to, weight)| (to, weight / &total)).collect());
            chain.stay.push(stay);
        }
        chain
    }
}
