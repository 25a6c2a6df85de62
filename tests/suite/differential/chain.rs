//! A model and a point in, the explicit chain out: PRISM's semantics, written out naively.

use std::collections::BTreeMap;

use num_traits::{One, ToPrimitive, Zero};

use super::expr::{Expr, truth};
use super::model::{Command, Model, Module, RewardItem, Time};
use super::vocabulary::INT_CONSTANTS;
use crate::oracle::{Rational, Row, ratio};

pub type Point = BTreeMap<&'static str, f64>;
/// The value of each variable, in the order of their declaration.
type State = Vec<i64>;

struct Transition {
    weight: Rational,
    target: State,
}

/// One command, or one combination of synchronising commands.
struct Choice {
    action: &'static str,
    transitions: Vec<Transition>,
}

/// The states that can be reached at interior points. They are what filters range over at any point.
pub struct Space<'m> {
    pub model: &'m Model,
    pub states: Vec<State>,
    /// The number of initial states, which come first.
    pub initial: usize,
    deadlocks: Vec<bool>,
}

/// What each state earns in a unit of time, under one reward structure.
#[derive(Clone, Default)]
pub struct Rewards {
    /// From the state rewards alone.
    pub of_states: Vec<Rational>,
    /// From the state rewards and the transition rewards together.
    pub total: Vec<Rational>,
}

/// The chain at one point.
pub struct Chain {
    /// Positive probabilities that sum to 1. For a CTMC, those of the embedded chain.
    pub rows: Vec<Row>,
    /// The mean time of a visit.
    pub stay: Vec<Rational>,
    /// For each reward structure.
    pub rewards: Vec<Rewards>,
}

/// A model in one state, at one point.
struct Situation<'a> {
    model: &'a Model,
    state: &'a State,
    point: &'a Point,
}

impl Situation<'_> {
    /// The place of a variable in a state.
    fn position(&self, name: &str) -> Option<usize> {
        self.model.words.variables.iter().position(|variable| variable.name == name)
    }

    /// The value of a variable, a constant or a parameter.
    fn lookup(&self, name: &str) -> Rational {
        if let Some(position) = self.position(name) {
            return ratio(self.state[position], 1);
        }
        if let Some(&(_, value)) = INT_CONSTANTS.iter().find(|&&(constant, _)| constant == name) {
            return ratio(value, 1);
        }
        Rational::from_float(self.point[name]).unwrap()
    }

    /// Each enabled command with no label, and each combination of enabled commands that synchronise.
    fn choices(&self) -> Vec<Choice> {
        let mut choices = Vec::new();
        for module in &self.model.modules {
            choices.extend(self.synchronised("", &[module]));
        }
        for action in ["a", "b"] {
            let has_action = |module: &&Module| module.actions().any(|own| own == action);
            let parties: Vec<&Module> = self.model.modules.iter().filter(has_action).collect();
            if !parties.is_empty() {
                choices.extend(self.synchronised(action, &parties));
            }
        }
        choices
    }

    /// Each way to take one enabled command with this `action` from every one of the `parties`.
    fn synchronised(&self, action: &'static str, parties: &[&Module]) -> Vec<Choice> {
        let idle = Transition { weight: Rational::one(), target: self.state.clone() };
        let mut choices = vec![Choice { action, transitions: vec![idle] }];
        for module in parties {
            let mut joined = Vec::new();
            for choice in &choices {
                for command in &module.commands {
                    if self.is_enabled(module, command, action) {
                        joined.push(self.join(choice, module, command));
                    }
                }
            }
            choices = joined;
        }
        choices
    }

    fn is_enabled(&self, module: &Module, command: &Command, action: &str) -> bool {
        module.renamed(command.action) == action && command.guard.holds(&|name| self.lookup(module.renamed(name)))
    }

    /// `choice`, taken together with a `command` of another `module`. Transitions of weight 0 are dropped.
    fn join(&self, choice: &Choice, module: &Module, command: &Command) -> Choice {
        let names = &|name: &str| self.lookup(module.renamed(name));
        let mut transitions = Vec::new();
        for branch in &command.branches {
            for so_far in &choice.transitions {
                let mut target = so_far.target.clone();
                for (name, value) in &branch.updates {
                    let position = self.position(module.renamed(name)).unwrap();
                    target[position] = value.value(names).to_i64().unwrap();
                }
                let weight = &so_far.weight * branch.weight.value(names);
                if !weight.is_zero() {
                    transitions.push(Transition { weight, target });
                }
            }
        }
        Choice { action: choice.action, transitions }
    }

    /// The sum of the `items` that apply to an `action`, or with none to the state itself.
    fn earned(&self, items: &[RewardItem], action: Option<&str>) -> Rational {
        let names = &|name: &str| self.lookup(name);
        let applying = items.iter().filter(|item| item.action.as_deref() == action && item.guard.holds(names));
        applying.map(|item| item.value.value(names)).sum()
    }

    /// The sum over the `choices` of what each earns, times its weight.
    fn earned_by_choices(&self, items: &[RewardItem], choices: &[Choice]) -> Rational {
        let mut sum = Rational::zero();
        for choice in choices {
            let weight: Rational = choice.transitions.iter().map(|transition| &transition.weight).sum();
            sum += weight * self.earned(items, Some(choice.action));
        }
        sum
    }
}

/// Every combination of values of the model's variables.
fn all_states(model: &Model) -> Vec<State> {
    let mut states = vec![State::new()];
    for variable in &model.words.variables {
        let mut longer = Vec::new();
        for state in &states {
            for value in variable.low..=variable.high {
                longer.push([&state[..], &[value]].concat());
            }
        }
        states = longer;
    }
    states
}

fn initial_states(model: &Model) -> Vec<State> {
    let Some(init) = &model.init else {
        return vec![model.words.variables.iter().map(|variable| variable.init).collect()];
    };
    let is_initial = |state: &State| {
        let situation = Situation { model, state, point: &Point::new() };
        init.holds(&|name| situation.lookup(name))
    };
    all_states(model).into_iter().filter(is_initial).collect()
}

impl<'m> Space<'m> {
    /// `None` if there are more than `most` states.
    pub fn explore(model: &'m Model, interior: &Point, most: usize) -> Option<Self> {
        let mut states = initial_states(model);
        let initial = states.len();
        let mut deadlocks = Vec::new();
        let mut visited = 0;
        while let Some(state) = states.get(visited) {
            if states.len() > most {
                return None;
            }
            let choices = Situation { model, state, point: interior }.choices();
            let transitions: Vec<_> = choices.into_iter().flat_map(|choice| choice.transitions).collect();
            deadlocks.push(transitions.is_empty());
            for Transition { target, .. } in transitions {
                if !states.contains(&target) {
                    states.push(target);
                }
            }
            visited += 1;
        }
        Some(Self { model, states, initial, deadlocks })
    }

    /// For each state, whether `formula` holds in it.
    pub fn satisfying(&self, formula: &Expr) -> Vec<bool> {
        let holds = |index: usize| {
            let situation = Situation { model: self.model, state: &self.states[index], point: &Point::new() };
            formula.holds(&|name| match name {
                "\"init\"" => truth(index < self.initial),
                "\"deadlock\"" => truth(self.deadlocks[index]),
                _ => situation.lookup(name),
            })
        };
        (0..self.states.len()).map(holds).collect()
    }

    pub fn chain(&self, point: &Point) -> Chain {
        let model = self.model;
        let rewards = vec![Rewards::default(); model.rewards.len()];
        let mut chain = Chain { rows: Vec::new(), stay: Vec::new(), rewards };
        for (index, state) in self.states.iter().enumerate() {
            let situation = Situation { model, state, point };
            let choices = situation.choices();
            let weights = self.weights(index, &choices);
            // This is the number of choices in a DTMC, and the exit rate in a CTMC.
            let total: Rational = weights.values().sum();
            let stay = match model.time {
                Time::Discrete => Rational::one(),
                Time::Continuous => total.recip(),
            };
            for (items, rewards) in model.rewards.iter().zip(&mut chain.rewards) {
                let of_state = situation.earned(items, None);
                let for_each_visit = situation.earned_by_choices(items, &choices) / &total;
                rewards.total.push(&of_state + for_each_visit / &stay);
                rewards.of_states.push(of_state);
            }
            chain.rows.push(weights.into_iter().map(|(to, weight)| (to, weight / &total)).collect());
            chain.stay.push(stay);
        }
        chain
    }

    /// The weight with which the `choices` of the state numbered `from` lead to each state. A deadlock has a self-loop.
    fn weights(&self, from: usize, choices: &[Choice]) -> Row {
        let mut row = Row::new();
        for transition in choices.iter().flat_map(|choice| &choice.transitions) {
            let to = self.states.iter().position(|state| *state == transition.target).unwrap();
            *row.entry(to).or_default() += &transition.weight;
        }
        if row.is_empty() {
            row.insert(from, Rational::one());
        }
        row
    }
}
