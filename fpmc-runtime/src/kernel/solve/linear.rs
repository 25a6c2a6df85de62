//! Solves the linear system of a component whose anchor has a given value, and proves the result.
//!
//! The matrix `A` has the states' total weights on its diagonal, and minus the edges' weights elsewhere. Every state
//! reaches the anchor or leaves the component, so the inverse of `A` has no negative entry. Each state has a *unit*:
//! the size of its element of the solution, but no less than a common *level*. Let `s` be the units times the total
//! weights. If the residual is within `defect * s`, and `A * bound` is at least `s`, then the error is within
//! `defect * bound`. Both inequalities are tested with their rounding errors, so how the vectors were found does
//! not matter.
//!
//! A rare event needs tiny elements to be right. The level therefore falls in stages, each of which gets the digits
//! that the next one needs for its units.

use super::equations::{Direction, Equations};
use super::krylov::Krylov;
use super::outputs::Outputs;
use super::piece::{Link, Piece};
use super::residual::Residuals;
use super::{in_range, least_safe};
use crate::kernel::Effort;
use crate::kernel::cells::{Cells, Room, counted, epsilon, greater, lesser};
use crate::kernel::job::{Budget, Failure};
use crate::number::{Number, Sealed};

/// Rounding alone can cause a defect of this many epsilons.
const ROUNDING_EPSILONS: f32 = 8.0;
/// The `bound` is good enough at this defect.
const DEFECT_OF_BOUND: f32 = 0.5;
/// An anchor is given up for a state that is left this many times as often.
const BUSIER: f32 = 64.0;
/// Iteration is given up after this many corrections in a row that do not halve the defect.
const PATIENCE: u32 = 4;

#[derive(Clone, Copy)]
pub(super) struct System<'s, N> {
    pub piece: &'s Piece<'s, N>,
    pub direction: Direction,
    /// The state whose unknown is given.
    pub anchor: u32,
    /// What enters each state from outside, or what it earns. It is not negative, and is 0 where it is left out.
    pub sources: &'s [N],
    pub outputs: Outputs<'s, N>,
    /// The relative error to prove. A greater one is no failure here.
    pub tolerance: N,
    pub effort: Effort,
}

/// The vectors that solving a [`System`] improves.
pub(super) struct Unknowns<'u, N> {
    /// It starts as a guess, and has the given value at the anchor.
    pub solution: &'u mut [N],
    /// The shape of the error bound. It is 0 at the anchor, and elsewhere only if there is no guess.
    pub bound: &'u mut [N],
    /// Whether both are from a point nearby.
    pub is_warm: bool,
}

/// How solving a [`System`] ended.
pub(super) enum Solved<N> {
    /// The logarithm of each output is within this of the exact one's.
    Within(N),
    /// The anchor is seldom visited, and the solution is no more than a guess. It shows a busier state.
    BadAnchor,
}

impl<N: Number> System<'_, N> {
    pub fn solve(
        &self,
        unknowns: &mut Unknowns<'_, N>,
        budget: &mut Budget,
        mut room: Room<'_, N::Real>,
    ) -> Result<Solved<N>, Failure> {
        let size = self.piece.size();
        let greatest = self.greatest_size(unknowns.solution);
        if size == 1 || greatest.equals_zero() {
            return Ok(Solved::Within(N::default()));
        }
        let equations = Equations { piece: self.piece, direction: self.direction, anchor: self.anchor };
        let scales = room.take::<N>(size)?;
        let mut solver = Solver {
            system: self,
            budget,
            units: room.take(size)?,
            residuals: Residuals::new(equations, &mut room)?,
            krylov: Krylov::new(equations, &mut room)?,
        };
        let Some(defect) = solver.descend(unknowns, greatest)? else { return Ok(Solved::BadAnchor) };

        for ((scale, &unit), &total) in scales.iter_mut().zip(solver.units.iter()).zip(self.piece.totals) {
            *scale = unit * total;
        }
        let defect_of_bound = solver.refine(scales, unknowns.bound, N::small(DEFECT_OF_BOUND))?;
        if defect_of_bound > N::small(DEFECT_OF_BOUND) {
            return Err(Failure::Rounding);
        }
        let gain_of = |solution: &[N]| self.outputs.ratio(unknowns.bound, solution) / (N::small(1.0) - defect_of_bound);

        let gain = gain_of(unknowns.solution);
        let mut error = defect * gain;
        if self.effort == Effort::Tolerance && error > self.tolerance {
            let defect = solver.refine(self.sources, unknowns.solution, self.tolerance / gain * N::small(0.75))?;
            error = defect * gain_of(unknowns.solution);
        }
        // The margin covers the rounding of the bound itself.
        let error = error * N::small(1.0 + 1.0 / 1024.0);
        if error < N::small(0.5) { Ok(Solved::Within(error / (N::small(1.0) - error))) } else { Err(Failure::Rounding) }
    }

    /// What `element` of a state with the weight `total` counts as beside the level: a flow, or a value.
    #[inline(always)]
    fn size_of(&self, element: N, total: N) -> N {
        if self.direction == Direction::Forward { element.magnitude() * total } else { element.magnitude() }
    }

    /// About the greatest size in the exact solution. It is 0 only if all of that is.
    fn greatest_size(&self, guess: &[N]) -> N {
        let mut greatest = N::default();
        for (state, (&element, &total)) in (0..).zip(guess.iter().zip(self.piece.totals)) {
            let source = self.sources.at(state);
            let is_fed = state != self.anchor && !source.equals_zero();
            let least_element = if is_fed { greater(source / total, least_safe()) } else { N::default() };
            greatest = greater(greatest, self.size_of(greater(element, least_element), total));
        }
        greatest
    }

    /// Whether each element of `solution` that is 0 stays so, as nothing flows into it.
    fn are_zeros_final(&self, solution: &[N]) -> bool {
        let is_zero = |state: u32| state != self.anchor && solution.at(state).equals_zero();
        if !(0..solution.len() as u32).any(is_zero) {
            return true;
        }
        let is_fed = |state: u32| !self.sources.at(state).equals_zero();
        let feeds_a_zero = |&link: &Link| {
            let [read, written] = self.direction.orient(link);
            is_zero(written) && !solution.at(read).equals_zero()
        };
        let mut links = self.piece.falling.links.iter().chain(self.piece.rising.links);
        !(0..solution.len() as u32).any(|state| is_zero(state) && is_fed(state)) && !links.any(feeds_a_zero)
    }

    fn has_a_bad_anchor(&self, times: &[N]) -> bool {
        let flow_of_anchor = times.at(self.anchor) * self.piece.totals.at(self.anchor);
        let is_a_cycle = self.direction == Direction::Forward && flow_of_anchor > N::default();
        is_a_cycle && self.piece.busiest(times).flow > flow_of_anchor * N::small(BUSIER)
    }
}

/// Tells when a defect has stopped falling.
struct Progress<N> {
    least: N,
    failures: u32,
}

impl<N: Number> Progress<N> {
    fn new() -> Self {
        Self { least: N::small(f32::INFINITY), failures: 0 }
    }

    fn has_ended_at(&mut self, defect: N) -> bool {
        self.failures = if defect + defect < self.least { 0 } else { self.failures + 1 };
        self.least = lesser(self.least, defect);
        let is_near_rounding = defect <= rounding::<N>() * N::small(16.0);
        defect <= rounding() || self.failures >= if is_near_rounding { 1 } else { PATIENCE }
    }
}

fn rounding<N: Number>() -> N {
    N::small(ROUNDING_EPSILONS) * epsilon()
}

struct Solver<'s, N> {
    system: &'s System<'s, N>,
    budget: &'s mut Budget,
    units: &'s mut [N],
    residuals: Residuals<'s, N>,
    krylov: Krylov<'s, N>,
}

impl<N: Number> Solver<'_, N> {
    /// Lowers the level until it is low enough for the outputs, and gives the defect in the units that it leaves.
    /// That is small enough for the tolerance if the error bound turns out as expected. `None` for a bad anchor.
    fn descend(&mut self, unknowns: &mut Unknowns<'_, N>, greatest: N) -> Result<Option<N>, Failure> {
        let system = self.system;
        let solution = &mut *unknowns.solution;
        // How much of a stage's accuracy is not trusted for the next one.
        let caution = N::small(if N::Real::IS_F32 { 64.0 } else { 4096.0 });
        let goal_of_a_stage = N::small(if N::Real::IS_F32 { 1e-5 } else { 1e-11 });
        let expected_gain = if unknowns.is_warm {
            system.outputs.ratio(unknowns.bound, solution) * N::small(2.5)
        } else {
            // The gain is about the number of steps that it takes to reach the anchor.
            counted(system.piece.size() as u32 + 16)
        };
        let goal = if system.effort == Effort::Utmost { N::default() } else { system.tolerance / expected_gain };
        let mut level = if unknowns.is_warm { N::default() } else { greatest / caution };
        let mut progress = Progress::new();
        loop {
            let needed = system.outputs.level(system.piece, system.anchor, solution, system.are_zeros_final(solution));
            level = in_range(greater(level, lesser(needed, greatest)))?;
            self.choose_units(solution, level);
            let is_low_enough = level <= needed * N::small(4.0);
            let goal = if is_low_enough { goal } else { goal_of_a_stage };
            let defect = self.measure(system.sources, solution, goal)?;
            if defect > goal && !progress.has_ended_at(defect) {
                self.correct(solution, goal)?;
                if system.has_a_bad_anchor(solution) {
                    return Ok(None);
                }
            } else if is_low_enough {
                return Ok(Some(defect));
            } else if defect * caution < N::small(0.5) {
                level = level * greater(defect, rounding()) * caution;
                progress = Progress::new();
            } else {
                return Err(Failure::Rounding);
            }
        }
    }

    /// Corrects `vector` in the present units, until its defect is at most `goal` or stops falling. Gives the defect.
    fn refine(&mut self, sources: &[N], vector: &mut [N], goal: N) -> Result<N, Failure> {
        let mut progress = Progress::new();
        loop {
            let defect = self.measure(sources, vector, goal)?;
            if defect <= goal || progress.has_ended_at(defect) {
                return Ok(defect);
            }
            self.correct(vector, goal)?;
        }
    }

    fn choose_units(&mut self, solution: &[N], level: N) {
        let is_forward = self.system.direction == Direction::Forward;
        for ((unit, &element), &total) in self.units.iter_mut().zip(solution).zip(self.system.piece.totals) {
            *unit = greater(element.magnitude(), if is_forward { level / total } else { level });
        }
        self.units.set(self.system.anchor, N::default());
        self.krylov.forget_units();
    }

    fn correct(&mut self, vector: &mut [N], goal: N) -> Result<(), Failure> {
        self.krylov.correct(vector, self.residuals.iter(), self.units, greater(goal, epsilon()), self.budget)
    }

    fn measure(&mut self, sources: &[N], vector: &[N], goal: N) -> Result<N, Failure> {
        self.residuals.measure(sources, vector, self.units, goal, self.budget)
    }
}
