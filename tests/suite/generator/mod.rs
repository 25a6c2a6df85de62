//! A seed in, a random parametric chain with its queries out: as PRISM text for the compiler, and
//! as an explicit chain at a point for the oracle.

mod parameters;
mod shapes;
mod term;
mod text;

use fastrand::Rng;
use num_traits::{One, Signed};

use crate::oracle::{Chain, Exact, Rational, ratio, reachable};
use parameters::Parameters;
pub use parameters::{Point, Region};
pub use shapes::Shape;
use term::{ONE, Term};

const ACTIONS: [&str; 3] = ["", "a", "b"];
const STRUCTURES: usize = 2;

#[derive(Clone, Debug)]
struct Command {
    action: &'static str,
    branches: Vec<(Term, usize)>,
}

#[derive(Clone, Debug)]
struct Reward {
    structure: usize,
    /// The action that earns it, or none for a state reward.
    action: Option<&'static str>,
    amount: Term,
}

#[derive(Clone, Debug, Default)]
struct State {
    /// None in a deadlock.
    commands: Vec<Command>,
    rewards: Vec<Reward>,
}

/// The states with a label.
type Set = Vec<bool>;

#[derive(Clone, Debug)]
pub enum Query {
    Reach { goal: Set },
    Until { safe: Set, goal: Set },
    Reward { structure: usize, goal: Set },
}

#[derive(Clone, Debug)]
pub struct Case {
    pub shape: Shape,
    pub seed: u64,
    pub queries: Vec<Query>,
    pub parameters: Parameters,
    states: Vec<State>,
}

impl Case {
    pub fn new(shape: Shape, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed << 8 | shape as u64);
        let graph = shape.graph(rng);
        let mut case = Self { shape, seed, queries: Vec::new(), parameters: Parameters::new(rng), states: Vec::new() };
        for (index, node) in graph.iter().enumerate() {
            let mut state = match node.twin {
                Some(twin) => case.states[twin].clone(),
                None => case.random_state(rng, node.successors.len()),
            };
            let branches = state.commands.iter_mut().flat_map(|command| &mut command.branches);
            for (position, (_, target)) in branches.enumerate() {
                // An end stays where it is, but for the odd one that starts again.
                let end = if rng.u8(..6) == 0 { 0 } else { index };
                *target = node.successors.get(position).copied().unwrap_or(end);
            }
            case.states.push(state);
        }
        case.queries = random_queries(rng, &graph);
        case
    }

    pub fn of_every_shape(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Self> {
        seeds.flat_map(|seed| Shape::ALL.map(|shape| Self::new(shape, seed)))
    }

    /// A state with `degree` branches, which have no targets yet.
    fn random_state(&mut self, rng: &mut Rng, degree: usize) -> State {
        let mut state = State::default();
        let mut left = if degree == 0 { rng.usize(..2) } else { degree };
        while left > 0 {
            let size = if rng.u8(..8) == 0 { rng.usize(1..=left) } else { left };
            let branches = self.parameters.distribution(rng, size).into_iter().map(|term| (term, 0)).collect();
            state.commands.push(Command { action: ACTIONS[rng.usize(..3)], branches });
            left -= size;
        }
        for _ in 0..rng.usize(..3) {
            let action = rng.choice(&state.commands).filter(|_| rng.bool()).map(|command| command.action);
            let (structure, amount) = (rng.usize(..STRUCTURES), self.parameters.cost(rng));
            state.rewards.push(Reward { structure, action, amount });
        }
        state
    }

    /// The states that the initial one leads to at an interior point.
    pub fn reachable(&self) -> Vec<usize> {
        reachable(|state| self.states[state].commands.iter().flat_map(|c| &c.branches).map(|(_, to)| *to).collect())
    }

    /// The value of each query at a point where every command is valid. A negative total reward counts as 0.
    pub fn solve(&self, point: &Point) -> Vec<Exact> {
        let chain = Chain::new(self.states.iter().enumerate().map(|(index, state)| state.row(index, point)));
        let solve = |query: &Query| match query {
            Query::Reach { goal } => Exact::Finite(chain.until(&vec![true; goal.len()], goal)),
            Query::Until { safe, goal } => Exact::Finite(chain.until(safe, goal)),
            Query::Reward { structure, goal } => {
                let earned: Vec<_> = self.states.iter().map(|state| state.earned(*structure, point)).collect();
                chain.reward(&earned, goal)
            }
        };
        self.queries.iter().map(solve).collect()
    }

    /// The lines of the model that may be blamed at `point`.
    pub fn broken_lines(&self, point: &Point) -> Vec<String> {
        let mut lines = Vec::new();
        for index in self.reachable() {
            let State { commands, rewards } = &self.states[index];
            lines.extend(commands.iter().filter(|c| !c.is_valid(point)).map(|command| command.line(index)));
            // As in PRISM, it is the sum of a state's items that must not be negative.
            for negative in rewards.iter().filter(|reward| reward.amount.at(point).is_negative()) {
                lines.extend(rewards.iter().filter(|r| r.structure == negative.structure).map(|r| r.line(index)));
            }
        }
        lines
    }
}

impl Command {
    fn is_valid(&self, point: &Point) -> bool {
        let values: Vec<Rational> = self.branches.iter().map(|(term, _)| term.at(point)).collect();
        !values.iter().any(Signed::is_negative) && values.iter().sum::<Rational>().is_one()
    }
}

impl State {
    fn weight(&self) -> Rational {
        ratio(1, self.commands.len().max(1) as i64)
    }

    fn row(&self, index: usize, point: &Point) -> Vec<(usize, Rational)> {
        if self.commands.is_empty() {
            return vec![(index, ONE.at(point))];
        }
        let branches = self.commands.iter().flat_map(|command| &command.branches);
        branches.map(|(term, to)| (*to, term.at(point) * self.weight())).collect()
    }

    fn earned(&self, structure: usize, point: &Point) -> Rational {
        let share = |action| self.commands.iter().filter(|c| c.action == action).map(|_| self.weight()).sum();
        let rewards = self.rewards.iter().filter(|reward| reward.structure == structure);
        let total: Rational = rewards.map(|r| r.amount.at(point) * r.action.map_or(Rational::one(), share)).sum();
        total.max(ratio(0, 1))
    }
}

fn random_queries(rng: &mut Rng, graph: &[shapes::Node]) -> Vec<Query> {
    let size = graph.len();
    // The last `ends` states, and about `others` more.
    let mut set = |ends: usize, others: usize| {
        let mut set = Set::new();
        for (index, node) in graph.iter().enumerate() {
            let drawn = index + ends >= size || rng.usize(..size) < others;
            set.push(node.twin.map_or(drawn, |twin| set[twin]));
        }
        set
    };
    let mut queries = vec![
        Query::Reach { goal: set(1, 0) },
        Query::Reach { goal: set(0, 2) },
        Query::Until { safe: set(0, size - 1), goal: set(1, 1) },
        Query::Until { safe: set(0, size * 3 / 4), goal: set(2, 2) },
        Query::Reward { structure: 0, goal: set(2, 0) },
        Query::Reward { structure: 1, goal: set(2, 0) },
        Query::Reward { structure: 0, goal: set(1, 0) },
        Query::Reward { structure: 1, goal: set(2, 2) },
    ];
    // Each goal splits fragments, so some cases have a single query.
    rng.shuffle(&mut queries);
    queries.truncate([1, 2, 4, 8][rng.usize(..4)]);
    queries
}
