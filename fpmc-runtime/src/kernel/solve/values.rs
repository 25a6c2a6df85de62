//! Finds the value of every state that the wanted ones reach, one strongly connected component after another.
//!
//! A component is solved after those that it leads to, so the values at its exits are known. A value is a sum of
//! those with factors that are not negative, so its relative error is at most the worst of theirs plus its own.
//! Errors are kept as bounds on the error of the logarithm, which simply add.

use super::compensated::Products;
use super::cycle::{Cut, Cutter, Hint};
use super::cycle_sums::Sums;
use super::equations::Direction;
use super::graph::{Component, Components, Graph};
use super::linear::System;
use super::memo::Memo;
use super::outputs::Outputs;
use super::piece::Piece;
use super::question::{Question, Trap};
use super::{derivative, in_range};
use crate::format::Op;
use crate::format::matrix::{End, Header};
use crate::kernel::OutOfRange;
use crate::kernel::cells::{Cells, Room, counted, epsilon, greater};
use crate::kernel::job::{Budget, Failure};
use crate::number::Number;

/// The rounding errors of one component outside its linear systems, in epsilons.
const OWN_EPSILONS: f32 = 6.0;

/// For each column, the value of each state and end. Only the wanted states, and those that another component leads
/// to, are sure to have one.
pub(super) struct Solution<'s, N> {
    /// The number of states and ends.
    length: usize,
    values: &'s mut [N],
    slopes: &'s mut [N],
    errors: &'s mut [N],
    /// A 1 for the anchor of each trap whose average was found, if it is given the memory.
    pub is_anchor: &'s mut [u32],
    /// For slopes: a 1 for each state of a trap at the point. A trap may grow as edges open, and its anchor must then
    /// be one of these.
    pub is_trapped: &'s [u32],
}

impl<'s, N: Number> Solution<'s, N> {
    pub fn new(question: &Question<'_, N>, room: &mut Room<'s, N::Real>) -> Result<Self, OutOfRange> {
        let length = question.graph.rows.states() + End::COUNT as usize;
        let count = question.column_count() as usize * length;
        Ok(Self {
            length,
            values: room.take(count)?,
            slopes: room.take(if question.has_slopes() { count } else { 0 })?,
            errors: room.take(length)?,
            is_anchor: &mut [],
            is_trapped: &[],
        })
    }

    /// The values of the states in `column`, and then those of the ends.
    pub fn column(&self, column: u32) -> &[N] {
        self.values.part(column, self.length)
    }

    pub fn value(&self, column: u32, state: u32) -> N {
        self.column(column).at(state)
    }

    pub fn slope(&self, column: u32, state: u32) -> N {
        self.slopes.part(column, self.length).at(state)
    }

    /// The exact values of `state` are within this fraction of those found.
    pub fn relative_error(&self, state: u32) -> N {
        let error = self.errors.at(state);
        if error < N::small(0.5) { error / (N::small(1.0) - error) } else { N::small(f32::INFINITY) }
    }

    fn set(&mut self, column: u32, state: u32, value: Value<N>) {
        self.values.part_mut(column, self.length).set(state, value.value);
        self.slopes.part_mut(column, self.length).set(state, value.slope);
        self.errors.set(state, greater(self.errors.at(state), value.error));
    }

    fn set_all(&mut self, column: u32, component: Component<'_>, value: Value<N>) {
        for &state in component.members {
            self.set(column, state, value);
        }
    }

    pub fn solve(
        &mut self,
        question: &Question<'_, N>,
        memo: &mut Memo<'_, N::Real>,
        budget: &mut Budget,
        mut room: Room<'_, N::Real>,
    ) -> Result<(), Failure> {
        self.values.fill(N::default());
        self.slopes.fill(N::default());
        self.errors.fill(N::default());
        self.is_anchor.fill(0);
        for column in 0..question.column_count() {
            let goal = question.graph.rows.states() as u32 + End::Goal as u32;
            self.set(column, goal, Value::exactly(question.rules.goal));
        }
        let components = Components::find(&question.graph, question.is_wanted, &mut room)?;
        let is_needed = needed_states(question, &components, &mut room)?;
        // Each component may add the errors of two systems, and a ratio has that of both its sums.
        let cyclic = components.iter().filter(|component| component.members.len() > 1).count() as u32;
        let tolerance = question.tolerance / counted(3 * cyclic.max(1)) * N::small(0.9);
        let may_have_zeros = question.graph.has_opening_edges();
        let mut pass = Pass { question, solution: self, is_needed, tolerance, may_have_zeros };
        for component in components.iter() {
            // Each column goes through the component's edges, even if it needs no iteration.
            let edges: usize = component.members.iter().map(|&state| question.graph.rows.edges(state).len()).sum();
            let header = Header { states: component.members.len() as u32, edges: edges as u32, ..Header::default() };
            budget.spend(header.pass_work(Op::Solve).saturating_mul(question.column_count().into()))?;
            if component.is_closed(&question.graph) {
                pass.solve_trap(component, memo, budget, room.lend())?;
            } else {
                for column in 0..question.column_count() {
                    pass.solve_open(component, column, memo, budget, room.lend())?;
                }
            }
        }
        Ok(())
    }
}

/// A 1 for each state that is wanted, or that another component leads to.
fn needed_states<'m, N: Number>(
    question: &Question<'_, N>,
    components: &Components<'_>,
    room: &mut Room<'m, N::Real>,
) -> Result<&'m [u32], OutOfRange> {
    let is_needed = room.take(question.is_wanted.len())?;
    is_needed.assign(question.is_wanted);
    // The first component leads to no other.
    for component in components.iter().skip(1) {
        for edge in component.members.iter().flat_map(|&state| question.graph.edges(state)) {
            if component.position(edge.target).is_none() {
                is_needed.set(edge.target, 1);
            }
        }
    }
    Ok(is_needed)
}

/// What is found of one state in one column.
#[derive(Clone, Copy)]
struct Value<N> {
    value: N,
    slope: N,
    error: N,
}

impl<N: Number> Value<N> {
    fn exactly(value: f32) -> Self {
        Self { value: N::small(value), slope: N::default(), error: N::default() }
    }
}

/// The work of [`Solution::solve`].
struct Pass<'p, 's, N> {
    question: &'p Question<'p, N>,
    solution: &'p mut Solution<'s, N>,
    is_needed: &'p [u32],
    /// The relative error to aim for in each linear system.
    tolerance: N,
    may_have_zeros: bool,
}

impl<N: Number> Pass<'_, '_, N> {
    fn solve_trap(
        &mut self,
        component: Component<'_>,
        memo: &mut Memo<'_, N::Real>,
        budget: &mut Budget,
        mut room: Room<'_, N::Real>,
    ) -> Result<(), Failure> {
        let question = self.question;
        let columns = question.column_count();
        if question.rules.trap != Trap::Average {
            for column in 0..columns {
                let value = match question.rules.trap {
                    Trap::Fixed(value) => value,
                    _ if question.has_rewards(column, component) => f32::INFINITY,
                    _ => 0.0,
                };
                self.solution.set_all(column, component, Value::exactly(value));
            }
            return Ok(());
        }

        let piece = Piece::new(&question.graph, component, &mut room)?;
        let mut sums = Sums::new(columns, piece.size(), question.has_slopes(), &mut room)?;
        let mut hint = Hint::Anywhere;
        for (position, &state) in (0..).zip(component.members) {
            for column in 0..columns {
                sums.set(column, position, question.reward(column, state), question.reward_slope(column, state));
            }
            sums.set(columns, position, N::small(1.0), N::default());
            if self.solution.is_trapped.at(state) != 0 {
                hint = Hint::From(position);
            }
        }
        let mut cutter = self.cutter(component, &piece, memo, budget);
        let ratios = room.take(columns as usize)?;
        let cut = find_ratios(&mut cutter, &question.graph, &mut sums, hint, ratios, room)?;
        for (column, &[value, slope]) in (0..).zip(ratios.iter()) {
            self.solution.set_all(column, component, Value { value, slope, error: cut.error });
        }
        self.solution.is_anchor.set(component.members.at(cut.anchor), 1);
        Ok(())
    }

    /// Solves a component that paths leave.
    fn solve_open(
        &mut self,
        component: Component<'_>,
        column: u32,
        memo: &mut Memo<'_, N::Real>,
        budget: &mut Budget,
        mut room: Room<'_, N::Real>,
    ) -> Result<(), Failure> {
        let question = self.question;
        let exits = self.exits(component, column);
        let earns = question.rules.earns && question.has_rewards(column, component);
        if !exits.greatest.value.is_bounded() || (exits.are_alike && !earns) {
            self.solution.set_all(column, component, exits.greatest);
            return Ok(());
        }

        let piece = Piece::new(&question.graph, component, &mut room)?;
        let mut sums = self.gains(component, &piece, column, &mut room)?;
        let is_needed = room.take(piece.size())?;
        for (is_needed, &state) in is_needed.iter_mut().zip(component.members) {
            *is_needed = self.is_needed.at(state);
        }
        let mut needed = (0..).zip(is_needed.iter()).filter(|&(_, &is_needed)| is_needed != 0);
        let only_needed = match [needed.next(), needed.next()] {
            [Some((position, _)), None] => Some(position),
            _ => None,
        };

        let mut cutter = self.cutter(component, &piece, memo, budget);
        let hint = only_needed.map_or(Hint::Anywhere, Hint::Prefer);
        let mut ratio = [[N::default(); 2]];
        let cut = find_ratios(&mut cutter, &question.graph, &mut sums, hint, &mut ratio, room.lend())?;
        let [[value, slope]] = ratio;
        let of_anchor = Value { value, slope, error: exits.greatest.error + cut.error };
        if only_needed == Some(cut.anchor) || piece.size() == 1 {
            self.solution.set(column, component.members.at(cut.anchor), of_anchor);
            return Ok(());
        }

        let outputs = Outputs::States(is_needed);
        let system = System { sources: sums.weights_of(0), ..cutter.system(Direction::Backward, cut.anchor, outputs) };
        let values = room.take(piece.size())?;
        let error = of_anchor.error + cutter.values(&system, of_anchor.value, values, room.lend())?;
        let slopes = room.filled(if question.has_slopes() { piece.size() } else { 0 }, of_anchor.slope)?;
        if question.has_slopes() {
            derivative::of_values(&mut cutter, &question.graph, &system, &sums, values, slopes, room)?;
        }
        for (position, &state) in (0..).zip(component.members) {
            self.solution.set(column, state, Value { value: values.at(position), slope: slopes.at(position), error });
        }
        Ok(())
    }

    fn cutter<'c, 'm>(
        &self,
        component: Component<'c>,
        piece: &'c Piece<'c, N>,
        memo: &'c mut Memo<'m, N::Real>,
        budget: &'c mut Budget,
    ) -> Cutter<'c, 'm, N> {
        let Self { tolerance, may_have_zeros, .. } = *self;
        Cutter { component, piece, tolerance, effort: self.question.effort, may_have_zeros, memo, budget }
    }

    fn exits(&self, component: Component<'_>, column: u32) -> Exits<N> {
        let mut exits = None;
        for edge in component.members.iter().flat_map(|&state| self.question.graph.edges(state)) {
            if component.position(edge.target).is_some() {
                continue;
            }
            let value = self.solution.value(column, edge.target);
            let slope = self.solution.slope(column, edge.target);
            let error = self.solution.errors.at(edge.target);
            let Exits { greatest, are_alike } =
                exits.get_or_insert(Exits { greatest: Value { value, slope, error }, are_alike: true });
            *are_alike &= value == greatest.value && slope == greatest.slope;
            greatest.value = greater(greatest.value, value);
            greatest.error = greater(greatest.error, error);
        }
        exits.unwrap_or(Exits { greatest: Value::exactly(0.0), are_alike: true })
    }

    /// The sums of an open component: what each state gains from its reward and its exits, and its leak.
    fn gains<'m>(
        &self,
        component: Component<'_>,
        piece: &Piece<'_, N>,
        column: u32,
        room: &mut Room<'m, N::Real>,
    ) -> Result<Sums<'m, N>, Failure> {
        let question = self.question;
        let mut sums = Sums::new(1, piece.size(), question.has_slopes(), room)?;
        for (position, &state) in (0..).zip(component.members) {
            let mut gain = Products::default();
            let mut gain_slope = N::default();
            let mut leak_slope = N::default();
            if question.rules.earns {
                gain.add(question.reward(column, state), N::small(1.0));
                gain_slope = question.reward_slope(column, state);
            }
            for edge in question.graph.edges(state).filter(|edge| component.position(edge.target).is_none()) {
                let value = self.solution.value(column, edge.target);
                gain.add(edge.weight, value);
                gain_slope = gain_slope + edge.slope * value + edge.weight * self.solution.slope(column, edge.target);
                leak_slope = leak_slope + edge.slope;
            }
            sums.set(0, position, gain.checked()?, gain_slope);
            sums.set(1, position, piece.leaks.at(position), leak_slope);
        }
        Ok(sums)
    }
}

/// The values that a component's exits lead to.
struct Exits<N> {
    /// The greatest of them, with the greatest error.
    greatest: Value<N>,
    /// Whether all have the same value and slope.
    are_alike: bool,
}

/// Writes each numerator of `sums` over the denominator, with its slope. The error is that of the ratios.
fn find_ratios<N: Number>(
    cutter: &mut Cutter<'_, '_, N>,
    graph: &Graph<'_, N>,
    sums: &mut Sums<'_, N>,
    hint: Hint,
    ratios: &mut [[N; 2]],
    mut room: Room<'_, N::Real>,
) -> Result<Cut<N>, Failure> {
    let has_slopes = !sums.slopes.is_empty();
    if has_slopes {
        derivative::weigh_movement(graph, cutter.component, sums);
    }
    let times = room.take(sums.size)?;
    let Cut { anchor, error } = cutter.times(sums.weights, hint, times, room.lend())?;
    let denominator = in_range(Products::of(sums.weights_of(sums.numerators), times).total())?;
    for (column, ratio) in (0..).zip(ratios.iter_mut()) {
        let numerator = Products::of(sums.weights_of(column), times).checked()?;
        let value = if numerator.equals_zero() { numerator } else { in_range(numerator / denominator)? };
        *ratio = [value, N::default()];
    }
    if has_slopes {
        derivative::of_ratios(cutter, graph, sums, anchor, times, ratios, room)?;
    }
    Ok(Cut { anchor, error: error + error + N::small(OWN_EPSILONS) * epsilon() })
}
