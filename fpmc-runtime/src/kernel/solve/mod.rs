//! Solves a chain that is too large to eliminate, by iteration, and proves a bound on the relative error.
//!
//! | Module | Does |
//! |---|---|
//! | [`graph`] | Finds the strongly connected components at the point, where edges of weight 0 are missing |
//! | [`values`] | Solves them one after another, from the last to the first |
//! | [`piece`] | Takes one component out of the chain |
//! | [`cycle`] | Cuts it at a state that is visited often, its *anchor*, and finds that state's value |
//! | [`linear`] | Solves the linear system of a cut component, with a proof |
//! | [`residual`] | Measures a solution |
//! | [`krylov`] | Improves a solution |
//! | [`slopes`], [`derivative`], [`enclosure`] | Find slopes and bounds from such solutions |
//!
//! The other modules hold what these work on. `docs/kernels.md` has the mathematics.

mod compensated;
mod cycle;
mod cycle_sums;
mod derivative;
mod enclosure;
mod equations;
mod graph;
mod krylov;
mod linear;
mod memo;
mod outputs;
mod piece;
mod question;
mod residual;
mod slopes;
mod values;

use super::cells::{Cells, Room, greater};
use super::job::{AdaptiveKernel, Budget, Effort, Failure, Job, Mode};
use super::{Datum, OutOfRange};
use crate::format::Op;
use crate::format::matrix::{End, Header, Matrix, Measure};
use crate::number::{Extended, Number, Sealed};
use graph::{Graph, Rows};
use memo::Memo;
use question::{Question, Rules};
use values::Solution;

/// The relative error that is proved unless the program asks for another.
const TOLERANCE_IN_F32: f32 = 1e-3;
const TOLERANCE_IN_F64: f32 = 1e-6;

pub(super) struct Solve;

impl AdaptiveKernel for Solve {
    fn targets(header: &Header) -> Option<u32> {
        Measure::from_number(header.question)?;
        let is_a_fraction = header.tolerance < 1f32.to_bits();
        header.states.checked_add(End::COUNT).filter(|_| is_a_fraction)
    }

    fn room(header: &Header) -> u64 {
        // The graph and the solution take 9 for each state, a component 8, and the linear solver 16.
        const FOR_A_STATE: u64 = 33;
        const FOR_A_STATE_AND_COLUMN: u64 = 3;
        const FOR_AN_EDGE: u64 = 6;
        let for_a_state = FOR_A_STATE + FOR_A_STATE_AND_COLUMN * u64::from(header.columns);
        let states = u64::from(header.states) + u64::from(End::COUNT);
        let edges_and_inputs = FOR_AN_EDGE * u64::from(header.edges) + 2 * u64::from(header.inputs);
        for_a_state.saturating_mul(states).saturating_add(edges_and_inputs)
    }

    fn memo(header: &Header) -> u64 {
        memo::CELLS as u64 * u64::from(header.states)
    }

    fn run<N: Number>(job: &mut Job<'_, N::Real>, mut room: Room<'_, N::Real>) -> Result<N, Failure> {
        let mut room = room.lend();
        let problem = Problem::<N>::read(job, &mut room)?;
        match job.mode {
            Mode::Values(effort) => return write_values(job, &problem, effort, room),
            Mode::Slopes => slopes::write(job, &problem, room)?,
            Mode::Enclosures => enclosure::write(job, &problem, room)?,
        }
        Ok(N::default())
    }
}

/// Writes the values, and gives the bound on their relative error.
fn write_values<N: Number>(
    job: &mut Job<'_, N::Real>,
    problem: &Problem<'_, N>,
    effort: Effort,
    mut room: Room<'_, N::Real>,
) -> Result<N, Failure> {
    let weights = problem.weights(Part::First, &mut room)?;
    let question = Question {
        graph: Graph { rows: problem.rows, weights, slopes: &[] },
        columns: problem.columns(Part::First, &mut room)?,
        effort,
        ..problem.question()
    };
    let mut solution = Solution::new(&question, &mut room)?;
    solution.solve(&question, &mut Memo::new(job.memo), &mut problem.budget(), room)?;
    let error = problem.error_of(&solution)?;
    problem.write_each(job, |column, state| Datum::value(solution.value(column, state)));
    Ok(error)
}

/// One of the two numbers of a [`Datum`].
#[derive(Clone, Copy)]
enum Part {
    First,
    Second,
}

/// A call's operands, in the forms that all modes need.
struct Problem<'p, N> {
    matrix: Matrix<'p>,
    rows: Rows<'p>,
    /// The two numbers of each input.
    inputs: &'p [[N; 2]],
    /// 1 for each state whose value is asked for, and otherwise 0.
    is_wanted: &'p [u32],
}

impl<'p, N: Number> Problem<'p, N> {
    fn read<'j: 'p>(job: &mut Job<'j, N::Real>, room: &mut Room<'p, N::Real>) -> Result<Self, OutOfRange> {
        let matrix = job.matrix;
        let inputs = room.take::<[N; 2]>(matrix.header.inputs as usize)?;
        job.for_each_input(|index, Datum { first, second }| {
            inputs.set(index, [moderate(first)?, moderate(second)?]);
            Ok(())
        })?;
        let is_wanted = room.filled(matrix.header.states as usize, 0)?;
        for state in matrix.wanted {
            is_wanted.set(state, 1);
        }
        Ok(Self { matrix, rows: Rows::read(&matrix, room)?, inputs, is_wanted })
    }

    fn input(&self, index: u32, part: Part) -> N {
        let [first, second] = self.inputs.at(index);
        match part {
            Part::First => first,
            Part::Second => second,
        }
    }

    /// One part of the weight of each edge.
    fn weights<'m>(&self, part: Part, room: &mut Room<'m, N::Real>) -> Result<&'m mut [N], OutOfRange> {
        let weights = room.take(self.matrix.header.edges as usize)?;
        for (weight, edge) in weights.iter_mut().zip(self.matrix.edges()) {
            *weight = self.input(edge.weight, part);
        }
        Ok(weights)
    }

    /// One part of each element of the columns.
    fn columns<'m>(&self, part: Part, room: &mut Room<'m, N::Real>) -> Result<&'m mut [N], OutOfRange> {
        let columns = room.take(self.matrix.header.columns as usize * self.rows.states())?;
        for (element, index) in columns.iter_mut().zip(self.matrix.columns) {
            *element = self.input(index, part);
        }
        Ok(columns)
    }

    fn measure(&self) -> Measure {
        Measure::from_number(self.matrix.header.question).unwrap_or(Measure::Reaching)
    }

    /// The question, with no weights and no columns yet, to be answered as accurately as rounding allows.
    fn question(&self) -> Question<'p, N> {
        let default = if N::Real::IS_F32 { TOLERANCE_IN_F32 } else { TOLERANCE_IN_F64 };
        let asked = self.matrix.header.tolerance;
        Question {
            graph: Graph { rows: self.rows, weights: &[], slopes: &[] },
            rules: Rules::of(self.measure()),
            columns: &[],
            column_slopes: &[],
            is_wanted: self.is_wanted,
            tolerance: N::small(if asked == 0 { default } else { f32::from_bits(asked) }),
            effort: Effort::Utmost,
        }
    }

    fn budget(&self) -> Budget {
        Budget { left: self.matrix.header.cap(Op::Solve) }
    }

    /// The greatest relative error at a wanted state. It is a failure if that is above the tolerance.
    fn error_of(&self, solution: &Solution<'_, N>) -> Result<N, Failure> {
        let mut error = N::default();
        for state in self.matrix.wanted {
            error = greater(error, solution.relative_error(state));
        }
        if error <= self.question().tolerance { Ok(error) } else { Err(Failure::Rounding) }
    }

    /// Writes what `result` gives for each column and wanted state.
    fn write_each(&self, job: &mut Job<'_, N::Real>, result: impl Fn(u32, u32) -> Datum<N::Real>) {
        for column in 0..self.matrix.header.columns {
            for (position, state) in (0..).zip(self.matrix.wanted) {
                job.write(column, position, result(column, state));
            }
        }
    }
}

/// Converts an input, unless the product of two such could leave the range.
fn moderate<N: Number>(number: Extended<N::Real>) -> Result<N, OutOfRange> {
    let is_moderate = number.equals_zero() || number.exponent().abs() < N::Real::GREATEST_EXPONENT / 2;
    if is_moderate || !N::HAS_LIMITED_RANGE { Ok(N::from_extended(number)) } else { Err(OutOfRange) }
}

/// The least size at which a number and its rounding error are both in range. It is 0 for extended numbers.
fn least_safe<N: Number>() -> N {
    let margin = if N::Real::IS_F32 { 30 } else { 64 };
    let least = N::Real::power_of_two(N::Real::LEAST_EXPONENT + margin);
    if N::HAS_LIMITED_RANGE { N::from_real(least) } else { N::default() }
}

/// Gives back `number`, whose exact value is positive and finite, unless it is too near an end of the range.
fn in_range<N: Number>(number: N) -> Result<N, Failure> {
    let is_safe = number >= least_safe() && number * least_safe() <= N::small(1.0);
    if is_safe && number.is_bounded() { Ok(number) } else { Err(lost_range::<N>()) }
}

/// The failure for a number that has become infinite or tiny. Extended numbers have no wider range to turn to.
fn lost_range<N: Number>() -> Failure {
    if N::HAS_LIMITED_RANGE { Failure::Range } else { Failure::Rounding }
}
