//! A model of several modules: its PRISM text, and the product chain that it stands for at a point.

use std::fmt::{self, Display};

use crate::extremes::float::Float;

/// A `const double` that is left open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    A,
    B,
    C,
    /// A factor of rewards.
    Wage,
    /// A time bound, and the start of an interval.
    Start,
    /// A time bound, and the end of an interval.
    End,
}

impl Input {
    pub const ALL: [Self; 6] = [Self::A, Self::B, Self::C, Self::Wage, Self::Start, Self::End];
    /// The rates of a CTMC, and the probabilities of a DTMC.
    pub const WEIGHTS: [Self; 3] = [Self::A, Self::B, Self::C];

    pub fn name(self) -> &'static str {
        ["a", "b", "c", "w", "t", "u"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|input| input.name() == name)
    }
}

/// A value for each input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point<N = f64>(pub [N; 6]);

impl<N> std::ops::Index<Input> for Point<N> {
    type Output = N;

    fn index(&self, input: Input) -> &N {
        &self.0[input as usize]
    }
}

impl<N> std::ops::IndexMut<Input> for Point<N> {
    fn index_mut(&mut self, input: Input) -> &mut N {
        &mut self.0[input as usize]
    }
}

impl Point {
    pub fn exact(&self) -> Point<Float> {
        Point(self.0.map(Float::of))
    }
}

impl Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = Input::ALL.map(|input| format!("{}={:e}", input.name(), self[input]));
        f.write_str(&pairs.join(","))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Factor {
    Decimal(&'static str),
    Input(Input),
    /// 1 minus a probability.
    Complement(Input),
}

impl Factor {
    pub fn at(self, point: &Point<Float>) -> Float {
        match self {
            Self::Decimal(text) => Float::parse(text),
            Self::Input(input) => point[input],
            Self::Complement(input) => Float::ONE.distance(point[input]),
        }
    }
}

impl Display for Factor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Decimal(text) => f.write_str(text),
            Self::Input(input) => f.write_str(input.name()),
            Self::Complement(input) => write!(f, "(1-{})", input.name()),
        }
    }
}

/// A rate, a probability or a reward.
#[derive(Clone, Debug)]
pub struct Product(pub Vec<Factor>);

impl Product {
    fn at(&self, point: &Point<Float>) -> Float {
        self.0.iter().fold(Float::ONE, |product, factor| product * factor.at(point))
    }
}

impl Display for Product {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Factor::to_string).collect::<Vec<_>>().join("*"))
    }
}

/// The value of each module's one variable.
pub type State = Vec<usize>;

#[derive(Clone, Debug)]
pub enum Formula {
    True,
    Is { module: usize, value: usize },
    AtLeast { module: usize, value: usize },
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
}

impl Formula {
    pub fn holds(&self, state: &State) -> bool {
        match self {
            Self::True => true,
            Self::Is { module, value } => state[*module] == *value,
            Self::AtLeast { module, value } => state[*module] >= *value,
            Self::Not(operand) => !operand.holds(state),
            Self::And(left, right) => left.holds(state) && right.holds(state),
            Self::Or(left, right) => left.holds(state) || right.holds(state),
        }
    }

    pub fn negated(&self) -> Self {
        Self::Not(Box::new(self.clone()))
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::And(Box::new(self.clone()), Box::new(other.clone()))
    }

    pub fn or(&self, other: &Self) -> Self {
        Self::Or(Box::new(self.clone()), Box::new(other.clone()))
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::True => f.write_str("true"),
            Self::Is { module, value } => write!(f, "(s{module}={value})"),
            Self::AtLeast { module, value } => write!(f, "(s{module}>={value})"),
            Self::Not(operand) => write!(f, "(!{operand})"),
            Self::And(left, right) => write!(f, "({left} & {right})"),
            Self::Or(left, right) => write!(f, "({left} | {right})"),
        }
    }
}

/// The label of a command, which is empty if it has none.
pub type Action = &'static str;

#[derive(Clone, Debug)]
pub struct Branch {
    pub weight: Product,
    pub target: usize,
}

#[derive(Clone, Debug)]
pub struct Command {
    pub action: Action,
    pub guard: Formula,
    pub branches: Vec<Branch>,
}

/// Its variable starts at 0.
#[derive(Clone, Debug)]
pub struct Module {
    pub states: usize,
    pub commands: Vec<Command>,
}

#[derive(Clone, Debug)]
pub struct RewardItem {
    /// `None` for the reward of a state.
    pub action: Option<Action>,
    pub guard: Formula,
    pub amount: Product,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It has one module, and one command in each state.
    Dtmc,
    Ctmc,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub kind: Kind,
    pub modules: Vec<Module>,
    pub rewards: Vec<Vec<RewardItem>>,
}

impl Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", if self.kind == Kind::Dtmc { "dtmc" } else { "ctmc" })?;
        writeln!(f, "{}", Input::ALL.map(|input| format!("const double {};", input.name())).join(" "))?;
        for (index, module) in self.modules.iter().enumerate() {
            writeln!(f, "module m{index}\n  s{index} : [0..{}];", module.states - 1)?;
            for Command { action, guard, branches } in &module.commands {
                let text_of = |branch: &Branch| format!("{} : (s{index}'={})", branch.weight, branch.target);
                let branches: Vec<String> = branches.iter().map(text_of).collect();
                writeln!(f, "  [{action}] {guard} -> {};", branches.join(" + "))?;
            }
            writeln!(f, "endmodule")?;
        }
        for (index, items) in self.rewards.iter().enumerate() {
            writeln!(f, "rewards \"r{index}\"")?;
            for RewardItem { action, guard, amount } in items {
                let label = action.map(|action| format!("[{action}] ")).unwrap_or_default();
                writeln!(f, "  {label}{guard} : {amount};")?;
            }
            writeln!(f, "endrewards")?;
        }
        Ok(())
    }
}

/// One way to leave a state, or to stay in it.
#[derive(Clone)]
struct Move {
    action: Action,
    weight: Float,
    target: State,
}

/// What a reward structure gives in each state.
pub struct Earnings {
    /// For being there.
    pub own: Vec<Float>,
    /// That, and what its transitions earn, in a step or a unit of time.
    pub total: Vec<Float>,
}

/// The states that can be reached at a point. The first is the initial one.
pub struct ProductChain {
    pub states: Vec<State>,
    /// The target and the weight of each transition. No weight is 0.
    pub rows: Vec<Vec<(usize, Float)>>,
    pub rewards: Vec<Earnings>,
}

impl ProductChain {
    pub fn satisfying(&self, formula: &Formula) -> Vec<bool> {
        self.states.iter().map(|state| formula.holds(state)).collect()
    }
}

impl Model {
    pub fn chain(&self, point: &Point<Float>) -> ProductChain {
        let rewards = self.rewards.iter().map(|_| Earnings { own: Vec::new(), total: Vec::new() }).collect();
        let mut chain = ProductChain { states: vec![vec![0; self.modules.len()]], rows: Vec::new(), rewards };
        while let Some(state) = chain.states.get(chain.rows.len()).cloned() {
            let moves = self.moves(&state, point);
            let mut row = Vec::new();
            for Move { weight, target, .. } in &moves {
                if !chain.states.contains(target) {
                    chain.states.push(target.clone());
                }
                row.push((chain.states.iter().position(|known| known == target).unwrap(), *weight));
            }
            chain.rows.push(row);
            for (items, earnings) in self.rewards.iter().zip(&mut chain.rewards) {
                let earned_by = |action: Option<Action>| -> Float {
                    let items = items.iter().filter(|item| item.action == action && item.guard.holds(&state));
                    items.map(|item| item.amount.at(point)).sum()
                };
                let of_moves: Float = moves.iter().map(|step| step.weight * earned_by(Some(step.action))).sum();
                earnings.own.push(earned_by(None));
                earnings.total.push(earned_by(None) + of_moves);
            }
        }
        chain
    }

    fn moves(&self, state: &State, point: &Point<Float>) -> Vec<Move> {
        let stay = |action| Move { action, weight: Float::ONE, target: state.clone() };
        let mut moves = Vec::new();
        for module in 0..self.modules.len() {
            moves.extend(self.joined_by(module, &stay(""), state, point));
        }
        for action in self.labels() {
            let mut joint = vec![stay(action)];
            for (index, module) in self.modules.iter().enumerate() {
                if module.commands.iter().any(|command| command.action == action) {
                    joint = joint.iter().flat_map(|so_far| self.joined_by(index, so_far, state, point)).collect();
                }
            }
            moves.extend(joint);
        }
        moves.retain(|step| !step.weight.is_zero());
        moves
    }

    /// The move `so_far` from `state`, together with each branch that `module` has for its action.
    fn joined_by(&self, module: usize, so_far: &Move, state: &State, point: &Point<Float>) -> Vec<Move> {
        let mut moves = Vec::new();
        for command in &self.modules[module].commands {
            if command.action != so_far.action || !command.guard.holds(state) {
                continue;
            }
            for branch in &command.branches {
                let mut step = so_far.clone();
                step.weight = step.weight * branch.weight.at(point);
                step.target[module] = branch.target;
                moves.push(step);
            }
        }
        moves
    }

    /// The actions that some command is labelled with.
    pub fn labels(&self) -> Vec<Action> {
        let commands = self.modules.iter().flat_map(|module| &module.commands);
        let mut labels: Vec<Action> = commands.map(|command| command.action).collect();
        labels.retain(|label| !label.is_empty());
        labels.sort_unstable();
        labels.dedup();
        labels
    }
}
