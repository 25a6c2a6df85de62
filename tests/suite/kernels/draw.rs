//! Draws models, queries and points.

use fastrand::Rng;

use super::model::{Action, Branch, Command, Factor, Formula, Input, Kind, Model, Module, Point, Product, RewardItem};
use super::query::{Path, Query, Span, Window};
use crate::support::{Precision, one_in, pick};

const DECIMALS: [&str; 6] = ["0.25", "0.3", "1", "1.7", "2", "5"];
/// Pairs of probabilities that sum to 1.
const SPLITS: [[&str; 2]; 4] = [["0.5", "0.5"], ["0.3", "0.7"], ["0.875", "0.125"], ["0.01", "0.99"]];
const QUERIES: usize = 4;

/// The kind of model and queries that a case has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Time bounds, of one module.
    Timed,
    /// Time bounds, of modules that are mostly independent.
    Modular,
    /// No bounds, of a DTMC or a CTMC with cycles.
    Cyclic,
    /// As [`Self::Cyclic`], with more states than the solver could settle in a few passes.
    LargeCyclic,
    /// As [`Self::Timed`], with so many states that hundreds of jumps are cheaper than squaring.
    LargeTimed,
}

impl Family {
    pub fn is_timed(self) -> bool {
        matches!(self, Self::Timed | Self::Modular | Self::LargeTimed)
    }
}

/// Where the inputs of a point lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// Within a factor of 10 or so of 1.
    Ordinary,
    /// As that, but some are 0, and some probabilities are 1.
    Face,
    /// Some weights are about 1e-15 or far less, and some probabilities are nearly 1.
    Rare,
    /// Rates are far apart, and rate times time is up to 1e12.
    Stiff,
}

impl Region {
    pub const ALL: [Self; 4] = [Self::Ordinary, Self::Face, Self::Rare, Self::Stiff];
}

pub struct Draw {
    pub rng: Rng,
}

impl Draw {
    pub fn model(&mut self, family: Family) -> Model {
        let kind = if family.is_timed() || self.rng.bool() { Kind::Ctmc } else { Kind::Dtmc };
        let sizes = match family {
            Family::Timed => vec![self.rng.usize(2..=7)],
            Family::Modular => pick(&mut self.rng, &[&[2, 2][..], &[3, 2], &[3, 3], &[2, 2, 2], &[2, 3, 2]]).to_vec(),
            Family::LargeTimed => vec![self.rng.usize(16..=30)],
            Family::Cyclic => vec![self.rng.usize(3..=10)],
            Family::LargeCyclic => vec![self.rng.usize(25..=60)],
        };
        let mut model = Model { kind, modules: Vec::new(), rewards: Vec::new() };
        for (index, &states) in sizes.iter().enumerate() {
            model.modules.push(self.module(kind, index, states));
        }
        if family == Family::Modular && one_in(&mut self.rng, 3) {
            self.couple(&mut model);
        }
        for _ in 0..2 {
            let items = (0..self.rng.usize(1..=3)).map(|_| self.reward_item(&model)).collect();
            model.rewards.push(items);
        }
        model
    }

    fn module(&mut self, kind: Kind, module: usize, states: usize) -> Module {
        // The last states may be traps. Near targets make long paths, and far ones fill the matrix.
        let traps = if states > 3 { self.rng.usize(..=2) } else { usize::from(one_in(&mut self.rng, 4)) };
        let reach = pick(&mut self.rng, &[1, 3, states]);
        let mut commands = Vec::new();
        for value in 0..states {
            let guard = Formula::Is { module, value };
            let action = pick(&mut self.rng, &["", "", ["go0", "go1", "go2"][module]]);
            if value >= states - traps {
                if kind == Kind::Dtmc || self.rng.bool() {
                    let stay = Branch { weight: Product(vec![Factor::Decimal("1")]), target: value };
                    commands.push(Command { action, guard, branches: vec![stay] });
                }
                continue;
            }
            let mut branches = Vec::new();
            for weight in self.weights(kind) {
                // The first branch leads on, so that every state can be reached.
                let near = value.saturating_sub(reach)..(value + reach + 1).min(states);
                let target = if branches.is_empty() { (value + 1) % states } else { self.rng.usize(near) };
                branches.push(Branch { weight, target });
            }
            commands.push(Command { action, guard, branches });
        }
        Module { states, commands }
    }

    /// The weights of the branches of one command.
    fn weights(&mut self, kind: Kind) -> Vec<Product> {
        if kind == Kind::Ctmc {
            return (0..self.rng.usize(1..=3)).map(|_| self.amount(&Input::WEIGHTS)).collect();
        }
        let mut weights = vec![Product(Vec::new())];
        for _ in 0..self.rng.usize(1..=3) {
            let input = pick(&mut self.rng, &Input::WEIGHTS);
            let fixed = pick(&mut self.rng, &SPLITS).map(Factor::Decimal);
            let split = pick(&mut self.rng, &[fixed, [Factor::Input(input), Factor::Complement(input)]]);
            let whole = weights.swap_remove(self.rng.usize(..weights.len()));
            weights.extend(split.map(|factor| Product([&whole.0[..], &[factor]].concat())));
        }
        self.rng.shuffle(&mut weights);
        weights
    }

    fn amount(&mut self, inputs: &[Input]) -> Product {
        let decimal = Factor::Decimal(pick(&mut self.rng, &DECIMALS));
        let input = Factor::Input(pick(&mut self.rng, inputs));
        Product(pick(&mut self.rng, &[vec![decimal], vec![input], vec![input], vec![decimal, input]]))
    }

    /// Makes the first two modules depend on each other, by a shared action or by a guard.
    fn couple(&mut self, model: &mut Model) {
        if self.rng.bool() {
            let guard = &mut model.modules[1].commands[0].guard;
            *guard = guard.and(&Formula::AtLeast { module: 0, value: 1 });
            return;
        }
        for (index, module) in model.modules.iter_mut().enumerate().take(2) {
            // One party has a constant rate, so that no product of rates is beyond the oracle.
            let weight = if index == 0 { self.amount(&Input::WEIGHTS) } else { Product(vec![Factor::Decimal("2")]) };
            let guard = Formula::AtLeast { module: index, value: self.rng.usize(..2) };
            let branches = vec![Branch { weight, target: self.rng.usize(..module.states) }];
            module.commands.push(Command { action: "both", guard, branches });
        }
    }

    fn reward_item(&mut self, model: &Model) -> RewardItem {
        let actions: Vec<Action> = [vec![""], model.labels()].concat();
        let action = one_in(&mut self.rng, 3).then(|| pick(&mut self.rng, &actions));
        let guard = match self.rng.u8(..6) {
            0 => Formula::True,
            // This leaves out the traps, so that a total can be finite.
            1 | 2 => Formula::AtLeast { module: 0, value: (model.modules[0].states - 2).max(1) }.negated(),
            _ => self.formula(model),
        };
        RewardItem { action, guard, amount: self.amount(&[Input::Wage]) }
    }

    fn atom(&mut self, model: &Model) -> Formula {
        let module = self.rng.usize(..model.modules.len());
        let states = model.modules[module].states;
        match self.rng.u8(..6) {
            0 => Formula::Is { module, value: states - 1 },
            1 => Formula::AtLeast { module, value: (states - 2).max(1) },
            2 => Formula::AtLeast { module, value: self.rng.usize(1..states) },
            3 => Formula::Is { module, value: self.rng.usize(..states) },
            _ => Formula::Is { module, value: self.rng.usize(1..states) },
        }
    }

    fn formula(&mut self, model: &Model) -> Formula {
        let atom = self.atom(model);
        let has_several_modules = model.modules.len() > 1;
        match self.rng.u8(..8) {
            0 | 1 => atom.or(&self.atom(model)),
            2 | 3 if has_several_modules => atom.and(&self.atom(model)),
            4 if has_several_modules => atom.negated().and(&self.formula(model).negated()).negated(),
            _ => atom,
        }
    }

    fn path(&mut self, model: &Model) -> Path {
        let goal = self.formula(model);
        let safe = if one_in(&mut self.rng, 8) { self.formula(model) } else { self.formula(model).negated() };
        match self.rng.u8(..4) {
            0 => Path::Finally(goal),
            1 => Path::Globally(safe),
            2 => Path::Until(safe, goal),
            _ => Path::WeakUntil(safe, goal),
        }
    }

    pub fn queries(&mut self, family: Family, model: &Model) -> Vec<Query> {
        let draw = if family.is_timed() { Self::timed_query } else { Self::unbounded_query };
        (0..QUERIES).map(|_| draw(self, model)).collect()
    }

    fn timed_query(&mut self, model: &Model) -> Query {
        let [start, end] = [Input::Start, Input::End].map(Factor::Input);
        let fixed = Factor::Decimal(pick(&mut self.rng, &["0", "0.3", "2"]));
        let time = pick(&mut self.rng, &[start, start, end, end, fixed]);
        let window = match self.rng.u8(..12) {
            0 | 1 => return Query::Reward(self.rng.usize(..2), Span::UpTo(time)),
            2 | 3 => return Query::Reward(self.rng.usize(..2), Span::At(time)),
            4..=6 => Window::UpTo(time),
            7 => Window::From(time),
            8 => Window::Between(time, time),
            9 => Window::Between(Factor::Decimal("0"), time),
            _ => Window::Between(start, end),
        };
        Query::Probability(self.path(model), window)
    }

    fn unbounded_query(&mut self, model: &Model) -> Query {
        let structure = self.rng.usize(..2);
        match self.rng.u8(..9) {
            0 => Query::Reward(structure, Span::Whole),
            1 | 2 => Query::Reward(structure, Span::Before(self.formula(model))),
            3 => Query::Reward(structure, Span::LongRun),
            4 | 5 => Query::Share(self.formula(model)),
            _ => Query::Probability(self.path(model), Window::Ever),
        }
    }

    /// 10 to a power between these two.
    pub fn magnitude(&mut self, least: f64, greatest: f64) -> f64 {
        10f64.powf(least + (greatest - least) * self.rng.f64())
    }

    /// A valid point whose inputs `T` holds exactly.
    pub fn point<T: Precision>(&mut self, kind: Kind, region: Region) -> Point {
        let mut point = Point([0.0; 6]);
        for input in Input::WEIGHTS {
            point[input] = self.weight::<T>(kind, region);
        }
        point[Input::Wage] = self.weight::<T>(Kind::Ctmc, region);
        let mut times = [self.time(region), self.time(region)];
        times.sort_by(f64::total_cmp);
        if region == Region::Face && one_in(&mut self.rng, 5) {
            times[0] = times[1];
        }
        [point[Input::Start], point[Input::End]] = times;
        Point(point.0.map(|value| T::narrow(value).into()))
    }

    fn weight<T: Precision>(&mut self, kind: Kind, region: Region) -> f64 {
        let is_special = self.rng.bool();
        let small = match region {
            Region::Face if is_special => 0.0,
            Region::Rare if is_special && self.rng.bool() => self.magnitude(-16.0, -5.0),
            Region::Rare if is_special => self.magnitude(T::TINY.log10() * 0.6, -15.0),
            Region::Stiff if kind == Kind::Ctmc => self.magnitude(-6.0, 6.0),
            Region::Stiff => self.magnitude(-6.0, -1.0),
            _ if kind == Kind::Ctmc => self.magnitude(-1.0, 1.0),
            _ => 0.05 + 0.45 * self.rng.f64(),
        };
        if kind == Kind::Dtmc && one_in(&mut self.rng, 3) { 1.0 - small } else { small }
    }

    fn time(&mut self, region: Region) -> f64 {
        match region {
            Region::Face if one_in(&mut self.rng, 4) => 0.0,
            Region::Rare if one_in(&mut self.rng, 4) => self.magnitude(-20.0, -3.0),
            Region::Rare => self.magnitude(-1.0, 2.5),
            Region::Stiff => self.magnitude(0.0, 6.0),
            _ => self.magnitude(-1.5, 1.0),
        }
    }
}
