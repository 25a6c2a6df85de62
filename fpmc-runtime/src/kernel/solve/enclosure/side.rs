//! One end of the intervals, by policy iteration.

use crate::format::matrix::End;
use crate::kernel::cells::{Cells, Room, counted, epsilon, greater, lesser};
use crate::kernel::job::{Budget, Failure};
use crate::kernel::solve::graph::Graph;
use crate::kernel::solve::least_safe;
use crate::kernel::solve::memo::Memo;
use crate::kernel::solve::question::{Question, Rules, Trap};
use crate::kernel::solve::values::Solution;
use crate::number::Number;

/// The most rounds of policy iteration, for each end of each column.
const ROUNDS: u32 = 12;
/// A solution is moved outwards by a multiple of its expected number of steps. The first multiple is this many
/// epsilons, and each further one is this many times as large.
const MARGIN_GROWTH: f32 = 32.0;
/// Policy iteration ends once a margin of this many epsilons passes the test.
const TIGHT_EPSILONS: f32 = 2048.0;

/// One end of the intervals of one column.
#[derive(Clone, Copy)]
pub(super) struct Side<'s, N> {
    /// It has that end of the rewards, and wants every state that can be reached.
    pub question: Question<'s, N>,
    pub lows: &'s [N],
    pub highs: &'s [N],
    /// 1 for the high end, and -1 for the low one.
    pub sign: N,
    /// A 1 for each state whose end is known already, and stands in the column. It may be empty.
    pub is_settled: &'s [u32],
}

/// What policy iteration works on.
pub(super) struct Policy<'p, N> {
    pub weights: &'p mut [N],
    /// For each state and end, how good it is. The next policy is chosen by this.
    pub potentials: &'p mut [N],
    /// A column of the policy's own.
    pub column: &'p mut [N],
    pub first: Solution<'p, N>,
    pub second: Solution<'p, N>,
}

/// One round of policy iteration.
type Round<'r, N> = dyn FnMut(&mut Policy<'_, N>, Room<'_, <N as Number>::Real>) -> Result<bool, Failure> + 'r;

impl<N: Number> Side<'_, N> {
    pub fn is_high(&self) -> bool {
        self.sign > N::default()
    }

    /// The states that can be reached, and whose ends are to be found.
    pub fn states(&self) -> impl Iterator<Item = u32> {
        let is_open = |&state: &u32| self.question.is_wanted.at(state) != 0 && self.is_settled.at(state) == 0;
        (0..self.question.is_wanted.len() as u32).filter(is_open)
    }

    fn settled_states(&self) -> impl Iterator<Item = u32> {
        (0..self.is_settled.len() as u32).filter(|&state| self.is_settled.at(state) != 0)
    }

    /// The end that holds for any weights.
    pub fn furthest(&self) -> N {
        if self.is_high() { self.ceiling() } else { N::default() }
    }

    /// The greatest value that a state can have.
    fn ceiling(&self) -> N {
        match self.question.rules {
            Rules { trap: Trap::Average, .. } => self.question.columns.iter().copied().fold(N::default(), greater),
            Rules { earns: true, .. } => N::small(f32::INFINITY),
            _ => N::small(1.0),
        }
    }

    pub fn tighter(&self, known: N, new: N) -> N {
        if self.is_high() { lesser(known, new) } else { greater(known, new) }
    }

    /// Tightens the `ends` of a probability or an expected reward.
    pub fn bound_values(&self, ends: &mut [N], budget: &mut Budget, room: Room<'_, N::Real>) -> Result<(), Failure> {
        self.iterate(room, &mut |policy, room| self.try_values(policy, ends, budget, room))
    }

    /// Tries one policy after another, until `round` fails or says that the bound is as tight as it can be.
    pub fn iterate(&self, mut room: Room<'_, N::Real>, round: &mut Round<'_, N>) -> Result<(), Failure> {
        let rows = self.question.graph.rows;
        let mut room = room.lend();
        let mut policy = Policy {
            weights: room.take(self.highs.len())?,
            potentials: room.take(rows.states() + End::COUNT as usize)?,
            column: room.take(rows.states())?,
            first: Solution::new(&self.question, &mut room)?,
            second: Solution::new(&self.question, &mut room)?,
        };
        policy.first.is_anchor = room.take(rows.states())?;
        policy.weights.assign(self.highs);
        // With no edges a settled state is a trap, whose average is its element of the column.
        for position in self.settled_states().flat_map(|state| rows.edges(state)) {
            policy.weights.set(position, N::default());
        }
        for _ in 0..ROUNDS {
            // The ends that earlier rounds have proved still hold if this one fails.
            let Ok(is_tight) = round(&mut policy, room.lend()) else { break };
            if is_tight || !self.improve(&mut policy) {
                break;
            }
        }
        Ok(())
    }

    /// The weight of the edge at `position` that moves a value furthest towards this end, given what it gains.
    fn worst_weight(&self, position: u32, gain: N) -> N {
        if self.sign * gain > N::default() { self.highs.at(position) } else { self.lows.at(position) }
    }

    /// Chooses the weights by the potentials, and says whether any has changed. A tie keeps its weight.
    fn improve(&self, policy: &mut Policy<'_, N>) -> bool {
        let rows = self.question.graph.rows;
        let mut has_changed = false;
        for state in self.states() {
            for position in rows.edges(state) {
                let gain = policy.potentials.at(rows.targets.at(position)) - policy.potentials.at(state);
                let weight = self.worst_weight(position, gain);
                if gain.magnitude() > N::default() && weight != policy.weights.at(position) {
                    policy.weights.set(position, weight);
                    has_changed = true;
                }
            }
        }
        has_changed
    }

    /// A bound, towards this end, on the rate at which `potentials` change from `state` on, with its reward.
    pub fn drift(&self, state: u32, potentials: &[N], has_reward: bool) -> N {
        let rows = self.question.graph.rows;
        let mut sum = if has_reward { self.question.reward(0, state) } else { N::default() };
        let mut sizes = sum;
        for position in rows.edges(state) {
            let gain = potentials.at(rows.targets.at(position)) - potentials.at(state);
            let weight = self.worst_weight(position, gain);
            if !weight.equals_zero() && !gain.equals_zero() {
                sum = sum + weight * gain;
                // The second term covers an underflow.
                sizes = sizes + (weight * gain).magnitude() + least_safe();
            }
        }
        if !sum.is_bounded() {
            return sum;
        }
        sum + self.sign * sizes * counted(rows.edges(state).len() as u32 + 4) * epsilon()
    }

    pub fn solve(
        &self,
        question: &Question<'_, N>,
        weights: &[N],
        solution: &mut Solution<'_, N>,
        budget: &mut Budget,
        room: Room<'_, N::Real>,
    ) -> Result<(), Failure> {
        let question = Question { graph: Graph { weights, ..question.graph }, ..*question };
        solution.solve(&question, &mut Memo::new(&mut []), budget, room)
    }

    /// The question of the expected sum of `column` until a path ends or is trapped.
    pub fn sum_of<'q>(&'q self, column: &'q [N]) -> Question<'q, N> {
        let rules = Rules { goal: 0.0, trap: Trap::Fixed(0.0), earns: true };
        Question { rules, columns: column, ..self.question }
    }

    /// One round for a probability or an expected reward. Says whether the bound is as tight as it can be.
    fn try_values(
        &self,
        policy: &mut Policy<'_, N>,
        ends: &mut [N],
        budget: &mut Budget,
        mut room: Room<'_, N::Real>,
    ) -> Result<bool, Failure> {
        let rows = self.question.graph.rows;
        self.solve(&self.question, policy.weights, &mut policy.first, budget, room.lend())?;
        let values = policy.first.column(0);
        // The second solution adds up the values at each step, which is the shape that rounding errors take.
        let least = if self.is_strict() { least_safe::<N>() / epsilon() / epsilon() } else { N::default() };
        for (state, element) in (0..).zip(policy.column.iter_mut()) {
            let total = rows.edges(state).map(|position| policy.weights.at(position)).fold(N::default(), N::add);
            let value = values.at(state);
            *element = if value.is_bounded() { total * (value + least) } else { N::default() };
        }
        self.solve(&self.sum_of(policy.column), policy.weights, &mut policy.second, budget, room)?;

        let tight = N::small(TIGHT_EPSILONS) * epsilon();
        let mut margin = N::small(MARGIN_GROWTH) * epsilon();
        while margin < N::small(1.0) {
            self.move_outwards(policy, margin);
            if self.is_a_bound(policy.potentials) {
                for state in self.states() {
                    ends.set(state, self.tighter(ends.at(state), policy.potentials.at(state)));
                }
                break;
            }
            margin = margin * N::small(MARGIN_GROWTH);
        }
        self.move_outwards(policy, tight);
        Ok(margin <= tight)
    }

    /// Makes the potentials the first solution, moved towards this end by `margin` times the second.
    fn move_outwards(&self, policy: &mut Policy<'_, N>, margin: N) {
        let ceiling = self.ceiling();
        policy.potentials.assign(policy.first.column(0));
        for state in self.states() {
            let moved = policy.first.value(0, state) + self.sign * margin * policy.second.value(0, state);
            let is_kept = moved > N::default() && (self.is_high() || moved.is_bounded());
            policy.potentials.set(state, if is_kept { lesser(moved, ceiling) } else { N::default() });
        }
        for state in self.settled_states() {
            policy.potentials.set(state, self.question.reward(0, state));
        }
    }

    /// Whether a trap may have the value that lies furthest towards this end. A trap's potentials do not drift at all,
    /// so a test that allowed that would miss it.
    fn is_strict(&self) -> bool {
        match self.question.rules.trap {
            Trap::Fixed(value) => (value > 0.0) == self.is_high(),
            Trap::Endless => !self.is_high(),
            Trap::Average => true,
        }
    }

    /// Whether no step, with any weights, takes a potential further towards this end. Each value then lies within it.
    fn is_a_bound(&self, potentials: &[N]) -> bool {
        let furthest = self.furthest();
        self.states().all(|state| {
            let drift = self.sign * self.drift(state, potentials, self.question.rules.earns);
            potentials.at(state) == furthest || drift < N::default() || (drift.equals_zero() && !self.is_strict())
        })
    }
}
