//! Intervals that hold the values for all weights within some intervals.
//!
//! Each edge may take either end of its interval by itself. Policy iteration finds the ends that raise or lower the
//! values the most: it solves the chain, and gives each edge its high weight if that leads to a better state. The
//! solution is then tested against one step with the worst weights, and only that test is relied on. If it fails,
//! the interval is that of all possible values.

use super::graph::{Components, Graph};
use super::memo::Memo;
use super::values::{Question, Rules, Solution, Trap};
use super::{Part, Problem, least_safe};
use crate::kernel::Datum;
use crate::kernel::cells::{Cells, Room, counted, epsilon, greater, lesser};
use crate::kernel::job::{Budget, Failure, Job};
use crate::number::Number;

/// The most rounds of policy iteration, for each end of each column.
const ROUNDS: u32 = 12;
/// A solution is moved outwards by a multiple of its expected number of steps. The first multiple is this many
/// epsilons, and each further one is this many times as large.
const MARGIN_GROWTH: f32 = 32.0;
/// Policy iteration ends once a margin of this many epsilons passes the test.
const TIGHT_EPSILONS: f32 = 2048.0;
/// It also ends once the bound on a long-run average is within this fraction of the policy's own average.
const CLOSE_ENOUGH: f32 = 1e-4;

/// Writes an interval for each column and wanted state.
pub(super) fn write<N: Number>(
    job: &mut Job<'_, N::Real>,
    problem: &Problem<'_, N>,
    mut room: Room<'_, N::Real>,
) -> Result<(), Failure> {
    let states = problem.rows.states();
    let lows = problem.weights(Part::First, &mut room)?;
    let highs = problem.weights(Part::Second, &mut room)?;
    let is_reached = room.take(states)?;
    let widest = Graph { rows: problem.rows, weights: highs, slopes: &[] };
    mark_reached(&widest, problem.is_wanted, is_reached, room.lend())?;
    let low_columns = problem.columns(Part::First, &mut room)?;
    let high_columns = problem.columns(Part::Second, &mut room)?;
    let low_ends = room.take(states)?;
    let high_ends = room.take(states)?;

    for column in 0..problem.matrix.header.columns {
        for (sign, columns, ends) in [(-1.0, &*low_columns, &mut *low_ends), (1.0, &*high_columns, &mut *high_ends)] {
            let question =
                Question { columns: columns.part(column, states), is_wanted: is_reached, ..problem.question() };
            let side = Side { question, lows, highs, sign: N::small(sign) };
            side.bound(ends, &mut problem.budget(), room.lend())?;
        }
        for (position, state) in (0..).zip(problem.matrix.wanted) {
            job.write(column, position, Datum::pair(low_ends.at(state), high_ends.at(state)));
        }
    }
    Ok(())
}

fn mark_reached<N: Number>(
    graph: &Graph<'_, N>,
    is_root: &[u32],
    is_reached: &mut [u32],
    mut room: Room<'_, N::Real>,
) -> Result<(), Failure> {
    let components = Components::find(graph, is_root, &mut room)?;
    for (state, is_reached) in (0..).zip(is_reached) {
        *is_reached = u32::from(components.is_reached(state));
    }
    Ok(())
}

/// One end of the intervals of one column.
struct Side<'s, N> {
    /// It has that end of the rewards, and wants every state that can be reached.
    question: Question<'s, N>,
    lows: &'s [N],
    highs: &'s [N],
    /// 1 for the high end, and -1 for the low one.
    sign: N,
}

/// What policy iteration works on.
struct Policy<'p, N> {
    weights: &'p mut [N],
    /// For each state and end, how good it is. The next policy is chosen by this.
    potentials: &'p mut [N],
    /// A column of the policy's own.
    column: &'p mut [N],
    first: Solution<'p, N>,
    second: Solution<'p, N>,
}

impl<N: Number> Side<'_, N> {
    fn is_high(&self) -> bool {
        self.sign > N::default()
    }

    /// The states that can be reached.
    fn states(&self) -> impl Iterator<Item = u32> {
        (0..).zip(self.question.is_wanted).filter(|&(_, &is_reached)| is_reached != 0).map(|(state, _)| state)
    }

    /// The greatest value that a state can have.
    fn ceiling(&self) -> N {
        match self.question.rules {
            Rules { trap: Trap::Average, .. } => self.question.columns.iter().copied().fold(N::default(), greater),
            Rules { earns: true, .. } => N::small(f32::INFINITY),
            _ => N::small(1.0),
        }
    }

    fn tighter(&self, known: N, new: N) -> N {
        if self.is_high() { lesser(known, new) } else { greater(known, new) }
    }

    /// Writes this end for each state. A round that fails to solve its chain leaves the ends as they are.
    fn bound(&self, ends: &mut [N], budget: &mut Budget, mut room: Room<'_, N::Real>) -> Result<(), Failure> {
        ends.fill(if self.is_high() { self.ceiling() } else { N::default() });
        let mut policy = Policy {
            weights: room.take(self.highs.len())?,
            potentials: room.take(ends.len() + 2)?,
            column: room.take(ends.len())?,
            first: Solution::new(&self.question, &mut room)?,
            second: Solution::new(&self.question, &mut room)?,
        };
        policy.weights.assign(self.highs);
        for _ in 0..ROUNDS {
            let is_tight = if self.question.rules.trap == Trap::Average {
                self.try_average(&mut policy, ends, budget, room.lend())
            } else {
                self.try_values(&mut policy, ends, budget, room.lend())
            };
            if is_tight != Ok(false) || !self.improve(&mut policy) {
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
    fn drift(&self, state: u32, potentials: &[N], has_reward: bool) -> N {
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

    fn solve(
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
    fn sum_of<'q>(&'q self, column: &'q [N]) -> Question<'q, N> {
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
    }

    /// Whether a trap has the value that lies furthest towards this end. A trap's potentials do not drift at all, so
    /// a test that allowed that would miss it.
    fn is_strict(&self) -> bool {
        let is_trap_high = matches!(self.question.rules.trap, Trap::Fixed(value) if value > 0.0);
        is_trap_high == self.is_high()
    }

    /// Whether no step, with any weights, takes a potential further towards this end. Each value then lies within it.
    fn is_a_bound(&self, potentials: &[N]) -> bool {
        let furthest = if self.is_high() { self.ceiling() } else { N::default() };
        self.states().all(|state| {
            let drift = self.sign * self.drift(state, potentials, self.question.rules.earns);
            potentials.at(state) == furthest || drift < N::default() || (drift.equals_zero() && !self.is_strict())
        })
    }

    /// One round for an average in the long run. For any potentials, the average of each trap lies between the least
    /// and the greatest drift of its states. The best potentials are the rewards until the anchor, less the average
    /// for each unit of the time until then.
    fn try_average(
        &self,
        policy: &mut Policy<'_, N>,
        ends: &mut [N],
        budget: &mut Budget,
        mut room: Room<'_, N::Real>,
    ) -> Result<bool, Failure> {
        let rows = self.question.graph.rows;
        self.solve(&self.question, policy.weights, &mut policy.first, budget, room.lend())?;
        let anchor = policy.first.anchor_of_trap;
        let average = policy.first.value(0, anchor);

        // With no edges the anchor is a trap, where both sums end.
        let mut lent = room.lend();
        let cut_weights = lent.take(policy.weights.len())?;
        cut_weights.assign(policy.weights);
        for position in rows.edges(anchor) {
            cut_weights.set(position, N::default());
        }
        policy.column.fill(N::small(1.0));
        self.solve(&self.sum_of(self.question.columns), cut_weights, &mut policy.first, budget, lent.lend())?;
        self.solve(&self.sum_of(policy.column), cut_weights, &mut policy.second, budget, lent)?;
        for (state, potential) in (0..).zip(policy.potentials.iter_mut()) {
            *potential = policy.first.value(0, state) - average * policy.second.value(0, state);
        }

        let mut furthest = if self.is_high() || self.can_end() { N::default() } else { self.ceiling() };
        for state in self.states() {
            let drift = self.drift(state, policy.potentials, true);
            if !drift.is_bounded() {
                return Err(Failure::Rounding);
            }
            furthest = if self.is_high() { greater(furthest, drift) } else { lesser(furthest, drift) };
        }
        for end in ends {
            *end = self.tighter(*end, furthest);
        }
        Ok((furthest - average).magnitude() <= average * N::small(CLOSE_ENOUGH))
    }

    /// Whether a path may reach an end, after which it earns nothing.
    fn can_end(&self) -> bool {
        let rows = self.question.graph.rows;
        let is_an_exit =
            |position| rows.targets.at(position) as usize >= rows.states() && !self.highs.at(position).equals_zero();
        self.states().any(|state| rows.edges(state).any(is_an_exit))
    }
}
