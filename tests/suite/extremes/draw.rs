//! A seed in; a case, points and boxes out.

use fastrand::Rng;

use super::case::{
    Case, Command, Comparison, Model, Move, Name, Path, Point, Property, Query, Role, States, Steps, Threshold, Time,
    Weight,
};
use super::judge::Limits;
use crate::support::{one_in, pick};

/// Where weights and points lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// Far from 0 and 1, in short chains: any sound method is right here.
    Ordinary,
    Extreme,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Small,
    BirthDeath,
    Counter,
}

/// The least and the greatest point of a box.
pub struct Corners {
    pub low: Point,
    pub high: Point,
}

/// The source of the random choices of one seed.
pub struct Draw {
    rng: Rng,
    region: Region,
    /// Whether a weight that was drawn reads the knob.
    has_knob: bool,
}

impl Draw {
    pub fn new(seed: u64, region: Region) -> Self {
        Self { rng: Rng::with_seed(seed), region, has_knob: false }
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        pick(&mut self.rng, options)
    }

    fn one_in(&mut self, times: u8) -> bool {
        one_in(&mut self.rng, times)
    }

    /// One of `ordinary`, or in the extreme region mostly one of `extreme`.
    fn pick_by_region<T: Clone>(&mut self, ordinary: &[T], extreme: &[T]) -> T {
        if self.region == Region::Extreme && !self.one_in(4) { self.pick(extreme) } else { self.pick(ordinary) }
    }

    pub fn case(&mut self) -> Case {
        let model = self.model();
        let properties = self.properties(&model);
        let choices = self.choices();
        Case { model, properties, choices }
    }

    fn model(&mut self) -> Model {
        let shape = self.pick(&[Shape::Small, Shape::Small, Shape::Small, Shape::BirthDeath, Shape::Counter]);
        let time = self.pick(&[Time::Discrete, Time::Discrete, Time::Continuous]);
        match shape {
            Shape::Small => self.small(time),
            Shape::BirthDeath => self.birth_death(time),
            Shape::Counter => self.counter(),
        }
    }

    /// One to three properties, and perhaps an objective, in the order of their roles.
    fn properties(&mut self, model: &Model) -> Vec<Property> {
        let mut properties = Vec::new();
        for _ in 0..self.rng.usize(1..=3) {
            properties.push(self.property(model));
        }
        if self.rng.bool() {
            let role = self.pick(&[Role::Minimised, Role::Maximised]);
            properties.push(Property { query: self.operator(model), threshold: None, role });
        }
        properties.sort_by_key(|property| property.role);
        properties
    }

    /// Three different choices for the knob, or only one if no weight reads it.
    fn choices(&mut self) -> Vec<&'static str> {
        let wanted = if self.has_knob { 3 } else { 1 };
        let mut choices = Vec::new();
        while choices.len() < wanted {
            let choice = if self.one_in(6) { self.pick_by_region(&["0.75"], &["0.0", "1.0"]) } else { self.decimal() };
            if !choices.contains(&choice) {
                choices.push(choice);
            }
        }
        choices
    }

    fn small(&mut self, time: Time) -> Model {
        let states = self.rng.usize(2..=6);
        let mut commands = Vec::new();
        for state in 0..states {
            let is_deadlock = state > 1 && self.one_in(4);
            if is_deadlock {
                continue;
            }
            let mut moves = vec![Move::To((state + 1) % states)];
            for _ in 0..self.rng.usize(1..=2) {
                moves.push(Move::To(self.rng.usize(..states)));
            }
            commands.push(self.command(time, state..state + 1, &moves));
        }
        self.with_rewards(time, states, commands)
    }

    fn birth_death(&mut self, time: Time) -> Model {
        let states = self.pick_by_region(&[3, 4, 5], &[14, 38, 38, 60, 120, 307]);
        let last = states - 1;
        let commands = match time {
            Time::Continuous => {
                vec![self.command(time, 0..last, &[Move::Up]), self.command(time, 1..states, &[Move::Down])]
            }
            Time::Discrete => {
                let moves = self.pick(&[&[Move::Up, Move::Down][..], &[Move::Up, Move::Down, Move::Stay]]);
                vec![
                    self.command(time, 0..1, &[Move::Up, Move::Stay]),
                    self.command(time, 1..last, moves),
                    self.command(time, last..states, &[Move::Stay, Move::Down]),
                ]
            }
        };
        self.with_rewards(time, states, commands)
    }

    /// A counter that goes up in each step unless there is a fault. On a fault it fails for good, starts again or waits.
    /// The last state is the failure, and the one before is the end of the count.
    fn counter(&mut self) -> Model {
        let states = self.pick_by_region(&[4, 5, 6], &[10, 26, 26, 70, 200, 400]);
        let end = states - 2;
        let failure = states - 1;
        let otherwise = self.pick(&[Move::To(failure), Move::To(failure), Move::To(0), Move::Stay]);
        let fault = self.probability();
        let branches = vec![(fault.clone().not(), Move::Up), (fault, otherwise)];
        let mut commands = vec![Command { states: 0..end, branches }];
        if self.rng.bool() {
            commands.push(Command { states: end..end + 1, branches: vec![(Weight::Decimal("1"), Move::To(0))] });
        }
        self.with_rewards(Time::Discrete, states, commands)
    }

    fn command(&mut self, time: Time, states: States, moves: &[Move]) -> Command {
        let mut weights = match time {
            Time::Continuous => moves.iter().map(|_| self.rate()).collect(),
            Time::Discrete => self.distribution(moves.len()),
        };
        self.rng.shuffle(&mut weights);
        Command { states, branches: weights.into_iter().zip(moves.iter().copied()).collect() }
    }

    /// Two or three probabilities whose sum is 1.
    fn distribution(&mut self, branches: usize) -> Vec<Weight> {
        let first = self.probability();
        let rest = first.clone().not();
        if branches == 2 {
            return vec![first, rest];
        }
        let second = self.plain_probability();
        vec![first, rest.clone().times(second.clone()), rest.times(second.not())]
    }

    fn with_rewards(&mut self, time: Time, states: usize, commands: Vec<Command>) -> Model {
        let options = [Weight::Decimal("1"), Weight::Decimal("2.5"), Weight::Parameter(Name::Mu)];
        let middle = self.rng.usize(1..states);
        let mut rewards = vec![(middle..states, self.pick(&options))];
        if !self.one_in(3) {
            rewards.push((0..middle, self.pick(&options)));
        }
        Model { time, states, commands, rewards }
    }

    fn decimal(&mut self) -> &'static str {
        self.pick_by_region(&["0.5", "0.3", "0.125", "0.8"], &["0.999999999", "1e-30", "1e-9", "0.9999", "0.999"])
    }

    fn plain_probability(&mut self) -> Weight {
        match self.rng.u8(..6) {
            0 => Weight::Decimal(self.decimal()),
            1 => {
                self.has_knob = true;
                Weight::Knob
            }
            _ => Weight::Parameter(self.pick(&[Name::P, Name::Q])),
        }
    }

    /// A probability in one of the ways that models write one. Its complement gets tried too, as the other branch.
    fn probability(&mut self) -> Weight {
        match self.rng.u8(..16) {
            0 | 1 => self.plain_probability().times(self.plain_probability()),
            2 | 3 => self.plain_probability().not().times(self.plain_probability().not()).not(),
            4 | 5 => {
                let one_succeeds = self.plain_probability().not();
                let tries = self.pick_by_region(&[2, 3], &[8, 60, 1000, 12000]);
                one_succeeds.power(tries).not()
            }
            6 => self.plain_probability().power(self.pick_by_region(&[2, 3], &[8, 60])),
            7 => Weight::Share(Name::P, Name::Q),
            8 => Weight::Share(Name::Lam, Name::Mu),
            9 => Weight::Least,
            _ => self.plain_probability(),
        }
    }

    /// A rate. It is never above the greatest value of a parameter, so it is finite in the precision.
    fn rate(&mut self) -> Weight {
        let parameter = Weight::Parameter(self.pick(&[Name::Lam, Name::Mu]));
        match self.rng.u8(..8) {
            0 => Weight::Decimal(self.pick_by_region(&["3", "0.5"], &["1e-30", "1e12", "60"])),
            1 => parameter.times(self.probability()),
            2 => parameter.times(self.probability().not()),
            _ => parameter,
        }
    }

    fn states(&mut self, model: &Model) -> States {
        let count = model.states;
        let middle = self.rng.usize(1..count);
        self.pick(&[count - 1..count, count - 2..count - 1, middle..middle + 1, middle..count, 0..middle])
    }

    /// A number of steps. Long chains get fewer, which keeps a case within a second.
    fn steps(&mut self, model: &Model) -> u32 {
        let steps = self.pick_by_region(&[1, 3, 12], &[40, 300, 1000, 1001, 8000, 16000]);
        let most = if model.states <= 12 { 16000 } else { 60000 / model.states as u32 };
        steps.min(most)
    }

    fn bound(&mut self, model: &Model) -> Steps {
        if model.time == Time::Discrete && self.rng.bool() { Some(self.steps(model)) } else { None }
    }

    fn path(&mut self, model: &Model) -> Path {
        let safe = 0..self.rng.usize(model.states / 2..model.states);
        match self.rng.u8(..4) {
            0 => Path::Always(safe, self.bound(model)),
            1 => Path::Until(safe, self.states(model), self.bound(model)),
            _ => Path::Eventually(self.states(model), self.bound(model)),
        }
    }

    /// A query that can take a threshold, and has a value at every valid point.
    fn operator(&mut self, model: &Model) -> Query {
        match self.rng.u8(..10) {
            0 | 1 => Query::LongRunShare(self.states(model)),
            2 => Query::LongRunReward,
            3 => Query::RewardUntil(self.states(model)),
            4 if model.time == Time::Discrete => Query::RewardWithin(self.steps(model)),
            5 if model.time == Time::Discrete => Query::RewardAt(self.steps(model)),
            _ => Query::Probability(self.path(model)),
        }
    }

    fn property(&mut self, model: &Model) -> Property {
        let reported = |query| Property { query, threshold: None, role: Role::Reported };
        match self.rng.u8(..12) {
            0 | 1 => reported(Query::Opposite(self.path(model))),
            2 => {
                let goal = self.states(model);
                let wider = goal.start..model.states;
                reported(Query::Ratio(Path::Eventually(goal, None), Path::Eventually(wider, None)))
            }
            3..7 => reported(self.operator(model)),
            _ => Property {
                query: self.operator(model),
                threshold: Some(self.threshold()),
                role: self.pick(&[Role::Reported, Role::Required]),
            },
        }
    }

    fn threshold(&mut self) -> Threshold {
        let comparison = self.pick(&[Comparison::Below, Comparison::AtMost, Comparison::AtLeast, Comparison::Above]);
        let bound = match self.rng.u8(..4) {
            0 => Weight::Parameter(Name::Target),
            _ => Weight::Decimal(self.pick_by_region(&["0.4"], &["0", "1", "0.999999999", "1e-30"])),
        };
        Threshold { comparison, bound }
    }

    pub fn point(&mut self, case: &Case, limits: Limits) -> Point {
        let values = Name::ALL.map(|name| (limits.round)(self.value(name, limits)));
        let is_at_a_tie = self.region == Region::Extreme && self.one_in(12);
        let mut point = Point { values, choice: self.rng.usize(..case.choices.len()) };
        if is_at_a_tie {
            point.set(Name::Q, point.value(Name::P));
        }
        point
    }

    fn value(&mut self, name: Name, limits: Limits) -> f64 {
        let ordinary = 0.2 + 0.6 * self.rng.f64();
        if self.region == Region::Ordinary {
            return ordinary;
        }
        let least = limits.smallest_normal * limits.epsilon;
        let gap_below_1 = limits.epsilon / 2.0;
        match self.rng.u8(..16) {
            0 => 0.0,
            1 => 1.0,
            2 => self.pick(&[least, limits.smallest_normal]),
            3..6 => self.between(least, 1.0),
            6..9 => self.between(1e-10, 1.0),
            9 if name.is_probability() => 1.0 - gap_below_1,
            10..13 if name.is_probability() => 1.0 - self.between(gap_below_1, 0.1),
            9 => self.pick(&[limits.largest, 10.0, 100.0]),
            10 | 11 => self.between(1.0, limits.largest),
            12 => self.between(1.0, 1e6),
            _ => ordinary,
        }
    }

    /// A number from `low` to `high`, with every exponent as likely.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        let exponent = low.log2() + (high.log2() - low.log2()) * self.rng.f64();
        exponent.exp2().clamp(low, high)
    }

    /// A box, of which each side is one value, one or two ulps wide, or as wide as chance makes it.
    pub fn corners(&mut self, case: &Case, limits: Limits) -> Corners {
        let mut low = self.point(case, limits);
        let mut high = low;
        let far = self.point(case, limits);
        for name in Name::ALL {
            let one = low.value(name);
            let other = match self.rng.u8(..3) {
                0 => one,
                1 => (limits.round)(one * (1.0 - limits.epsilon)),
                _ => far.value(name),
            };
            low.set(name, one.min(other));
            high.set(name, one.max(other));
        }
        Corners { low, high }
    }

    /// The two given corners, two others and two inner points.
    pub fn samples(&mut self, Corners { low, high }: &Corners, limits: Limits) -> Vec<Point> {
        let mut points = vec![*low, *high];
        for _ in 0..2 {
            let values = Name::ALL.map(|name| self.pick(&[low, high]).value(name));
            points.push(Point { values, ..*low });
            let values = Name::ALL.map(|name| self.inside(low.value(name), high.value(name), limits));
            points.push(Point { values, ..*low });
        }
        points
    }

    fn inside(&mut self, low: f64, high: f64, limits: Limits) -> f64 {
        let share = if self.rng.bool() { self.rng.f64() } else { self.between(1e-30, 1.0) };
        (limits.round)(low + (high - low) * share).clamp(low, high)
    }
}
