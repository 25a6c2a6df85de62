//! A model of one variable `s` and its properties, as data that the oracle reads and as text that the compiler does.

use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter};
use std::ops::Range;

/// A parameter. `Lam` and `Mu` take any finite value that is not negative, and the others are probabilities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Name {
    P,
    Q,
    Target,
    Lam,
    Mu,
}

impl Name {
    pub const ALL: [Self; 5] = [Self::P, Self::Q, Self::Target, Self::Lam, Self::Mu];

    pub fn of(text: &str) -> Self {
        Self::ALL.into_iter().find(|name| name.text() == text).unwrap()
    }

    pub fn text(self) -> &'static str {
        match self {
            Self::P => "p",
            Self::Q => "q",
            Self::Target => "target",
            Self::Lam => "lam",
            Self::Mu => "mu",
        }
    }

    pub fn is_probability(self) -> bool {
        !matches!(self, Self::Lam | Self::Mu)
    }
}

/// A value for each parameter, already rounded to the precision, and the position of the knob's choice.
#[derive(Clone, Copy)]
pub struct Point {
    pub values: [f64; Name::ALL.len()],
    pub choice: usize,
}

impl Point {
    pub fn value(&self, name: Name) -> f64 {
        self.values[name as usize]
    }

    pub fn set(&mut self, name: Name, value: f64) {
        self.values[name as usize] = value;
    }
}

/// An expression for a probability, a rate, a reward or a threshold.
#[derive(Clone, Debug)]
pub enum Weight {
    Parameter(Name),
    Decimal(&'static str),
    Knob,
    /// `1 - a`.
    Not(Box<Weight>),
    Product(Box<Weight>, Box<Weight>),
    Power(Box<Weight>, u32),
    /// `a / (a + b)`.
    Share(Name, Name),
    /// `min(p, q)`, which has a kink.
    Least,
}

impl Weight {
    pub fn not(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }

    pub fn times(self, other: Self) -> Self {
        Self::Product(Box::new(self), Box::new(other))
    }

    pub fn power(self, exponent: u32) -> Self {
        Self::Power(Box::new(self), exponent)
    }
}

/// The update of a branch.
#[derive(Clone, Copy, Debug)]
pub enum Move {
    To(usize),
    Up,
    Down,
    Stay,
}

impl Move {
    pub fn target(self, state: usize) -> usize {
        match self {
            Self::To(target) => target,
            Self::Up => state + 1,
            Self::Down => state - 1,
            Self::Stay => state,
        }
    }
}

/// The states from `start` up to `end`, which is left out.
pub type States = Range<usize>;

/// A command that is enabled in `states`. No two commands of a DTMC share a state.
pub struct Command {
    pub states: States,
    pub branches: Vec<(Weight, Move)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Time {
    Discrete,
    Continuous,
}

/// A model with one module, which starts in state 0.
pub struct Model {
    pub time: Time,
    pub states: usize,
    pub commands: Vec<Command>,
    /// The items of the reward structure. No two share a state.
    pub rewards: Vec<(States, Weight)>,
}

/// The bound of a path formula, if it has one.
pub type Steps = Option<u32>;

#[derive(Clone, Debug)]
pub enum Path {
    Eventually(States, Steps),
    Always(States, Steps),
    Until(States, States, Steps),
}

#[derive(Clone, Debug)]
pub enum Query {
    Probability(Path),
    /// `1 - P=? [...]`.
    Opposite(Path),
    /// `P=? [...] / P=? [...]`. The first path implies the second, so it is at most 1, or else 0/0.
    Ratio(Path, Path),
    LongRunShare(States),
    RewardUntil(States),
    RewardWithin(u32),
    RewardAt(u32),
    LongRunReward,
}

#[derive(Clone, Copy, Debug)]
pub enum Comparison {
    Below,
    AtMost,
    AtLeast,
    Above,
}

impl Comparison {
    fn symbol(self) -> &'static str {
        match self {
            Self::Below => "<",
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Above => ">",
        }
    }

    /// Whether it holds of a value that has this `order` to the bound.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Below => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::AtLeast => order.is_ge(),
            Self::Above => order.is_gt(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Threshold {
    pub comparison: Comparison,
    pub bound: Weight,
}

/// What a spec uses a property for. A spec lists its properties in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Reported,
    Required,
    Minimised,
    Maximised,
}

#[derive(Clone, Debug)]
pub struct Property {
    pub query: Query,
    pub threshold: Option<Threshold>,
    pub role: Role,
}

pub struct Case {
    pub model: Model,
    /// In the order of their roles.
    pub properties: Vec<Property>,
    /// The choices of the knob `k`. With only one, it is a constant.
    pub choices: Vec<&'static str>,
}

impl Case {
    /// The spec, but for its key `model`.
    pub fn spec(&self) -> String {
        let mut text = match self.choices[..] {
            [only] => format!("[constants]\nk = {only}\n"),
            _ => format!("[knobs]\nk = [{}]\n", self.choices.join(", ")),
        };
        let mut last_role = None;
        for (index, property) in self.properties.iter().enumerate() {
            let (table, key) = match property.role {
                Role::Reported => ("properties", format!("reported{index}")),
                Role::Required => ("requirements", format!("required{index}")),
                Role::Minimised => ("objective", "minimize".into()),
                Role::Maximised => ("objective", "maximize".into()),
            };
            if last_role != Some(property.role) {
                text += &format!("[{table}]\n");
            }
            last_role = Some(property.role);
            text += &format!("{key} = '{property}'\n");
        }
        text
    }
}

impl Display for Weight {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let factor = |weight: &Self| match weight {
            Self::Not(_) | Self::Share(..) => format!("({weight})"),
            _ => weight.to_string(),
        };
        match self {
            Self::Parameter(name) => write!(f, "{}", name.text()),
            Self::Decimal(text) => write!(f, "{text}"),
            Self::Knob => write!(f, "k"),
            Self::Not(inner) => write!(f, "1-{inner}"),
            Self::Product(a, b) => write!(f, "{}*{}", factor(a), factor(b)),
            Self::Power(base, exponent) => write!(f, "pow({base},{exponent})"),
            Self::Share(a, b) => write!(f, "{0}/({0}+{1})", a.text(), b.text()),
            Self::Least => write!(f, "min(p,q)"),
        }
    }
}

fn formula(states: &States) -> String {
    match states.len() {
        1 => format!("s={}", states.start),
        _ => format!("(s>={} & s<{})", states.start, states.end),
    }
}

impl Display for Model {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", if self.time == Time::Discrete { "dtmc" } else { "ctmc" })?;
        for name in Name::ALL {
            write!(f, "const double {}; ", name.text())?;
        }
        writeln!(f, "const double k;\nmodule m\n  s : [0..{}];", self.states - 1)?;
        for command in &self.commands {
            let branch = |(weight, to): &(Weight, Move)| match to {
                Move::To(target) => format!("{weight} : (s'={target})"),
                Move::Up => format!("{weight} : (s'=s+1)"),
                Move::Down => format!("{weight} : (s'=s-1)"),
                Move::Stay => format!("{weight} : true"),
            };
            let branches: Vec<String> = command.branches.iter().map(branch).collect();
            writeln!(f, "  [] {} -> {};", formula(&command.states), branches.join(" + "))?;
        }
        writeln!(f, "endmodule\nrewards")?;
        for (states, reward) in &self.rewards {
            writeln!(f, "  {} : {reward};", formula(states))?;
        }
        writeln!(f, "endrewards")
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let bound = |steps: &Steps| steps.map_or(String::new(), |steps| format!("<={steps}"));
        match self {
            Self::Eventually(goal, steps) => write!(f, "F{} {}", bound(steps), formula(goal)),
            Self::Always(safe, steps) => write!(f, "G{} {}", bound(steps), formula(safe)),
            Self::Until(safe, goal, steps) => write!(f, "{} U{} {}", formula(safe), bound(steps), formula(goal)),
        }
    }
}

impl Display for Property {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let test = match &self.threshold {
            Some(Threshold { comparison, bound }) => format!("{}{bound}", comparison.symbol()),
            None => "=?".into(),
        };
        match &self.query {
            Query::Probability(path) => write!(f, "P{test} [ {path} ]"),
            Query::Opposite(path) => write!(f, "1 - P=? [ {path} ]"),
            Query::Ratio(part, whole) => write!(f, "P=? [ {part} ] / P=? [ {whole} ]"),
            Query::LongRunShare(states) => write!(f, "S{test} [ {} ]", formula(states)),
            Query::RewardUntil(goal) => write!(f, "R{test} [ F {} ]", formula(goal)),
            Query::RewardWithin(steps) => write!(f, "R{test} [ C<={steps} ]"),
            Query::RewardAt(steps) => write!(f, "R{test} [ I={steps} ]"),
            Query::LongRunReward => write!(f, "R{test} [ S ]"),
        }
    }
}

impl Display for Point {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for name in Name::ALL {
            write!(f, "{}={:e},", name.text(), self.value(name))?;
        }
        write!(f, " with choice {} of k", self.choice)
    }
}
