//! A seed in, a random parametric chain with its queries out: as PRISM text for the compiler, and
//! as an explicit chain at a point for the oracle.

mod parameters;
mod shapes;
mod term;
mod text;

use fastrand::Rng;
use num_traits::{One, Signed, Zero};

use crate::oracle::{Chain, Exact, Rational, ratio, reachable};
use crate::support::{one_in, pick};
use parameters::Parameters;
pub use parameters::{Point, Region};
use shapes::Node;
pub use shapes::Shape;
use term::{ONE, Term};

const ACTIONS: [&str; 3] = ["", "a", "b"];
/// The number of reward structures in every model.
const STRUCTURES: usize = 2;

#[derive(Clone, Debug)]
struct Branch {
    probability: Term,
    target: usize,
}

#[derive(Clone, Debug)]
struct Command {
    action: &'static str,
    branches: Vec<Branch>,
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
    /// Empty in a deadlock.
    commands: Vec<Command>,
    rewards: Vec<Reward>,
}

/// For each state, whether it is a member.
type Set = Vec<bool>;

#[derive(Clone, Debug)]
pub enum Query {
    Reach { goal: Set },
    Until { safe: Set, goal: Set },
    Reward { structure: usize, goal: Set },
}

/// A random chain and its queries. The shape and the seed determine it.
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
        let mut parameters = Parameters::new(rng);
        let mut states: Vec<State> = Vec::new();
        for (index, node) in graph.iter().enumerate() {
            let mut state = match node.twin {
                Some(twin) => states[twin].clone(),
                None => State::random(rng, &mut parameters, node.successors.len()),
            };
            state.connect(rng, index, &node.successors);
            states.push(state);
        }
        let queries = random_queries(rng, &graph);
        Self { shape, seed, queries, parameters, states }
    }

    pub fn of_every_shape(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Self> {
        seeds.flat_map(|seed| Shape::ALL.map(|shape| Self::new(shape, seed)))
    }

    /// The states that the initial one leads to at an interior point.
    pub fn reachable(&self) -> Vec<usize> {
        reachable(|state| self.states[state].branches().map(|branch| branch.target).collect())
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
            let state = &self.states[index];
            for command in &state.commands {
                if !command.is_valid(point) {
                    lines.push(command.line(index));
                }
            }
            // As in PRISM, it is the sum of a state's items that must not be negative, so any of them may be blamed.
            for structure in 0..STRUCTURES {
                if state.rewards_of(structure).any(|reward| reward.amount.at(point).is_negative()) {
                    lines.extend(state.rewards_of(structure).map(|reward| reward.line(index)));
                }
            }
        }
        lines
    }
}

impl Command {
    fn is_valid(&self, point: &Point) -> bool {
        let values: Vec<Rational> = self.branches.iter().map(|branch| branch.probability.at(point)).collect();
        !values.iter().any(Signed::is_negative) && values.iter().sum::<Rational>().is_one()
    }
}

impl State {
    /// A state with `degree` branches, which have no targets yet. One of degree 0 is an end of the chain, and gets
    /// either one branch or none.
    fn random(rng: &mut Rng, parameters: &mut Parameters, degree: usize) -> Self {
        let mut state = Self::default();
        let mut branches_left = if degree == 0 { rng.usize(..2) } else { degree };
        while branches_left > 0 {
            let size = if one_in(rng, 8) { rng.usize(1..=branches_left) } else { branches_left };
            let probabilities = parameters.distribution(rng, size);
            let branches = probabilities.into_iter().map(|probability| Branch { probability, target: 0 }).collect();
            state.commands.push(Command { action: pick(rng, &ACTIONS), branches });
            branches_left -= size;
        }
        for _ in 0..rng.usize(..3) {
            let action = match rng.choice(&state.commands) {
                Some(command) if rng.bool() => Some(command.action),
                _ => None,
            };
            let structure = rng.usize(..STRUCTURES);
            let amount = parameters.cost(rng);
            state.rewards.push(Reward { structure, action, amount });
        }
        state
    }

    /// Points the branches of this state, whose number is `index`, at `successors`.
    fn connect(&mut self, rng: &mut Rng, index: usize, successors: &[usize]) {
        let branches = self.commands.iter_mut().flat_map(|command| &mut command.branches);
        for (position, branch) in branches.enumerate() {
            // An end has no successor. It mostly stays where it is, and now and then starts again.
            let target_of_an_end = if one_in(rng, 6) { 0 } else { index };
            branch.target = successors.get(position).copied().unwrap_or(target_of_an_end);
        }
    }

    fn branches(&self) -> impl Iterator<Item = &Branch> {
        self.commands.iter().flat_map(|command| &command.branches)
    }

    fn rewards_of(&self, structure: usize) -> impl Iterator<Item = &Reward> {
        self.rewards.iter().filter(move |reward| reward.structure == structure)
    }

    /// The probability that one of `count` commands is taken. All the state's commands are as likely.
    fn share_of_commands(&self, count: usize) -> Rational {
        ratio(count as i64, self.commands.len() as i64)
    }

    /// The target and the probability of each branch of this state, whose number is `index`.
    fn row(&self, index: usize, point: &Point) -> Vec<(usize, Rational)> {
        if self.commands.is_empty() {
            return vec![(index, ONE.at(point))];
        }
        let share = self.share_of_commands(1);
        self.branches().map(|branch| (branch.target, branch.probability.at(point) * &share)).collect()
    }

    /// The reward that is expected from one visit.
    fn earned(&self, structure: usize, point: &Point) -> Rational {
        let mut total = Rational::zero();
        for reward in self.rewards_of(structure) {
            let mut amount = reward.amount.at(point);
            if let Some(action) = reward.action {
                let earning_commands = self.commands.iter().filter(|command| command.action == action).count();
                amount *= self.share_of_commands(earning_commands);
            }
            total += amount;
        }
        total.max(Rational::zero())
    }
}

/// The last `ends` states, and about `others` more. A state is a member exactly when its twin is.
fn random_set(rng: &mut Rng, graph: &[Node], ends: usize, others: usize) -> Set {
    let size = graph.len();
    let mut set = Set::new();
    for (index, node) in graph.iter().enumerate() {
        let is_drawn = index + ends >= size || rng.usize(..size) < others;
        set.push(match node.twin {
            Some(twin) => set[twin],
            None => is_drawn,
        });
    }
    set
}

fn random_queries(rng: &mut Rng, graph: &[Node]) -> Vec<Query> {
    let size = graph.len();
    let mut set = |ends, others| random_set(rng, graph, ends, others);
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
    queries.truncate(pick(rng, &[1, 2, 4, 8]));
    queries
}
