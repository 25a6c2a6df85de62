//! Expected values in a continuous-time chain after one unit of time, and on average until then. The compiler has
//! multiplied each rate by the time bound.
//!
//! The chain is *uniformised*: every state is given the same rate of jumps, and a state whose own rate is lower
//! spends the surplus on staying put. The number of jumps then has a Poisson distribution. [`jumps`] takes them one
//! at a time, in work that is linear in the rate. [`squaring`] takes work that is logarithmic in the rate, and cubic
//! in the states. Whichever is cheaper at the point is used.
//!
//! Both are written for any [`Amount`]: a number, a number with its slope, or an interval.

mod amount;
mod chain;
mod interval;
mod jumps;
mod squaring;

use super::cells::{Cells, Room};
use super::job::{AdaptiveKernel, Budget, Failure, Job, Mode};
use crate::format::Op;
use crate::format::matrix::Header;
use crate::number::Number;
use amount::{Amount, Dual};
use chain::Chain;
use interval::Interval;
use squaring::Squarable;

/// An operation on a dense matrix is taken to be this many times as fast as one on a sparse matrix.
const DENSE_SPEED: u64 = 4;

pub(super) struct Transient;

impl AdaptiveKernel for Transient {
    fn targets(header: &Header) -> Option<u32> {
        (header.question <= header.columns && header.tolerance == 0).then_some(header.states)
    }

    fn room(header: &Header) -> u64 {
        let for_squaring = if header.may_square() { squaring::room(header) } else { 0 };
        chain::room(header).saturating_add(header.values()).saturating_add(jumps::room(header).max(for_squaring))
    }

    fn memo(_: &Header) -> u64 {
        0
    }

    fn run<N: Number>(job: &mut Job<'_, N::Real>, room: Room<'_, N::Real>) -> Result<N, Failure> {
        match job.mode {
            Mode::Values(_) => run_with::<N>(job, room)?,
            Mode::Slopes => run_with::<Dual<N>>(job, room)?,
            Mode::Enclosures => run_with::<Interval<N>>(job, room)?,
        }
        Ok(N::default())
    }
}

/// The precision that an [`Amount`] computes in.
type RealOf<A> = <<A as Amount>::Number as Number>::Real;

fn run_with<A: Squarable>(job: &mut Job<'_, RealOf<A>>, mut room: Room<'_, RealOf<A>>) -> Result<(), Failure> {
    let header = job.matrix.header;
    let mut room = room.lend();
    let chain = Chain::<A>::read(job, &mut room)?;
    let results = room.take::<A>(header.values() as usize)?;
    let mut budget = Budget { left: header.cap(Op::Transient) };
    if prefers_squaring(&chain, job.mode) {
        squaring::solve(&chain, results, room)?;
    } else {
        for column in 0..header.columns {
            jumps::solve(&chain, column, results.part_mut(column, header.wanted as usize), &mut budget, room.lend())?;
        }
    }
    for column in 0..header.columns {
        for (position, result) in (0..).zip(results.part(column, header.wanted as usize)) {
            job.write(column, position, result.datum(chain.unit_of(column)));
        }
    }
    Ok(())
}

fn prefers_squaring<A: Amount>(chain: &Chain<'_, A>, mode: Mode) -> bool {
    let header = chain.header();
    let cap = header.cap(Op::Transient);
    let squaring = squaring::work(chain);
    if !header.may_square() || squaring.dense.saturating_add(squaring.sparse) > cap {
        return false;
    }
    // Intervals stay narrower when they are taken through one jump at a time.
    let most_for_jumps = if mode == Mode::Enclosures { cap } else { squaring.dense / DENSE_SPEED + squaring.sparse };
    jumps::work(chain) > most_for_jumps
}
