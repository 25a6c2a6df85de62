//! Takes a column through one jump after another, and adds up the vectors with their Poisson weights.
//!
//! The sum ends when the remaining weights could not change any result by a rounding error, however small that
//! result is. It also ends if the chain has settled long before the weights begin.

use super::RealOf;
use super::amount::{Amount, account_for_errors, floor, top};
use super::chain::Chain;
use crate::format::Op;
use crate::format::matrix::Header;
use crate::kernel::cells::{Cells, Room, counted, epsilon, greater, lesser};
use crate::kernel::job::{Budget, Failure};
use crate::number::{Extended, Number, Sealed};

/// Whether the chain has settled is tested once in this many jumps.
const SETTLING_PERIOD: u32 = 64;
/// It is tested only at this rate or above. The first half of the expected jumps then has no weight in any range.
const LEAST_SETTLING_RATE: f32 = 8192.0;
/// States have settled on one value if they agree to this fraction.
const SETTLED_IN_F32: f32 = 1e-5;
const SETTLED_IN_F64: f32 = 1e-12;
/// Where only settling can end the sum within the cap, it gets one part in this many of the cap.
const SETTLING_SHARE: u64 = 16;
/// `f32` counts exactly up to here.
const MOST_JUMPS_IN_F32: u32 = 1 << 24;

/// The elements of the arrays of [`solve`].
pub(super) fn room(header: &Header) -> u64 {
    3 * u64::from(header.states) + 3 * u64::from(header.wanted)
}

/// About the operations that [`solve`] takes for all columns.
pub(super) fn work<A: Amount>(chain: &Chain<'_, A>) -> u64 {
    let header = chain.header();
    let rate = u64::from(chain.rate.rounded().to_count());
    if rate >= u64::from(most_jumps::<A>()) {
        return u64::MAX;
    }
    // The weights that matter reach some standard deviations past the mean.
    let jumps = rate + 10 * rate.isqrt() + 16;
    (jumps * u64::from(header.columns)).saturating_mul(header.pass_work(Op::Transient))
}

fn most_jumps<A: Amount>() -> u32 {
    if RealOf::<A>::IS_F32 { MOST_JUMPS_IN_F32 } else { u32::MAX - 2 }
}

/// Writes the result of `column` at each wanted state.
pub(super) fn solve<A: Amount>(
    chain: &Chain<'_, A>,
    column: u32,
    results: &mut [A],
    budget: &mut Budget,
    mut room: Room<'_, RealOf<A>>,
) -> Result<(), Failure> {
    results.fill(A::default());
    let mut walk = Walk {
        chain,
        is_averaged: chain.is_averaged(column),
        jumps: 0,
        values: room.take(chain.states())?,
        spare: room.take(chain.states())?,
        carries: room.filled(chain.states(), A::default())?,
        totals: room.filled(results.len(), [A::default(); 2])?,
    };
    walk.values.assign(chain.column(column));

    let rate = chain.rate.rounded().to_count();
    let jumps_in_budget = budget.left.checked_div(chain.header().pass_work(Op::Transient)).unwrap_or(0);
    let is_within_reach = u64::from(rate) < jumps_in_budget && rate < most_jumps::<A>();
    let poisson = is_within_reach.then(|| Poisson::first(chain.rate));
    let unweighted_jumps = match poisson {
        Some(first) => first.jumps,
        None => (jumps_in_budget / SETTLING_SHARE).min(most_jumps::<A>().into()) as u32,
    };
    let may_settle = chain.rate >= A::Number::small(LEAST_SETTLING_RATE);
    let mut relative_error = A::Number::default();
    let mut has_settled = false;
    while walk.jumps < unweighted_jumps && !has_settled {
        walk.jump(budget)?;
        if may_settle && walk.jumps.is_multiple_of(SETTLING_PERIOD) && walk.jumps < rate / 2 {
            has_settled = walk.extrapolate(results);
        }
    }
    if has_settled {
        relative_error = counted::<A::Number>(3) * settled_tolerance();
    } else {
        let first = poisson.ok_or(Failure::Work)?;
        walk.add_weighted(first, results, budget, room.filled(results.len(), A::default())?)?;
    }

    let jumps = counted::<A::Number>(walk.jumps + 8);
    relative_error = relative_error + counted::<A::Number>(8) * jumps * epsilon();
    account_for_errors(results, relative_error, counted::<A::Number>(4) * jumps * floor())
}

fn settled_tolerance<N: Number>() -> N {
    N::small(if N::Real::IS_F32 { SETTLED_IN_F32 } else { SETTLED_IN_F64 })
}

/// A number of jumps and its weight. That of the likeliest number is about [`top`].
#[derive(Clone, Copy)]
struct Poisson<N> {
    rate: N,
    jumps: u32,
    weight: N,
}

impl<N: Number> Poisson<N> {
    /// The fewest jumps whose weight is not below [`floor`].
    fn first(rate: N) -> Self {
        let mut poisson = Self { rate, jumps: rate.rounded().to_count(), weight: top() };
        // Extended numbers have no floor, but their exponents have an end too.
        let least = greater(floor(), least_extended_weight());
        while poisson.jumps > 0 && poisson.weight > least {
            poisson.weight = poisson.weight * counted(poisson.jumps) / rate;
            poisson.jumps -= 1;
        }
        poisson
    }

    fn advance(&mut self) {
        self.jumps += 1;
        self.weight = self.weight * self.rate / counted(self.jumps);
    }

    /// A bound on the weights from this one on, or `None` if they are not yet falling.
    fn tail(&self) -> Option<N> {
        let next = counted::<N>(self.jumps + 1);
        (next > self.rate).then(|| self.weight * next / (next - self.rate))
    }
}

/// 2 to the power -2^26, or 0 in plain floats.
fn least_extended_weight<N: Number>() -> N {
    N::from_extended(Extended::new(N::Real::small(1.0), -(1 << 26)))
}

/// A column on its way through the jumps.
struct Walk<'w, A: Amount> {
    chain: &'w Chain<'w, A>,
    is_averaged: bool,
    jumps: u32,
    /// The expected value of the column after `jumps` jumps, from each state.
    values: &'w mut [A],
    spare: &'w mut [A],
    carries: &'w mut [A],
    /// For each wanted state, the sum of its values before the last jump, and the carry of that sum.
    totals: &'w mut [[A; 2]],
}

impl<A: Amount> Walk<'_, A> {
    fn jump(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        budget.spend(self.chain.header().pass_work(Op::Transient))?;
        if self.jumps >= most_jumps::<A>() {
            return Err(Failure::Work);
        }
        if self.is_averaged {
            for ([total, carry], state) in self.totals.iter_mut().zip(self.chain.wanted()) {
                *total = total.plus(self.values.at(state), carry);
            }
        }
        self.chain.jump(self.values, self.spare, self.carries);
        core::mem::swap(&mut self.values, &mut self.spare);
        self.jumps += 1;
        Ok(())
    }

    /// For each wanted state, its result if there are exactly `self.jumps` jumps. For an average, each jump stands
    /// for its expected share of the time.
    fn outcomes(&self) -> impl Iterator<Item = A> {
        let share = A::Number::small(1.0) / self.chain.rate;
        let outcome = move |(&[total, _], state): (&[A; 2], u32)| {
            if self.is_averaged { total.scaled(share).lifted(floor()) } else { self.values.at(state) }
        };
        self.totals.iter().zip(self.chain.wanted()).map(outcome)
    }

    /// The greatest that `gauge` finds among the values.
    fn greatest(&self, gauge: impl Fn(A) -> A::Number) -> A::Number {
        self.values.iter().map(|&value| gauge(value)).fold(A::Number::default(), greater)
    }

    /// If no further jump can change the values, writes the results and says so.
    fn extrapolate(&self, results: &mut [A]) -> bool {
        let tolerance = settled_tolerance();
        let common = self.values.at(0);
        let terms = self.chain.steepness() * counted(self.jumps);
        let has_agreed = self.values.iter().all(|&value| common.is_near(value, tolerance, terms));
        let has_died_out = self.is_averaged && {
            let greatest = self.greatest(A::size);
            let steepest = self.greatest(A::steepness);
            self.outcomes().all(|outcome| {
                let slope_terms = outcome.steepness() + terms * outcome.size();
                greatest <= tolerance * outcome.size() && steepest <= tolerance * slope_terms
            })
        };
        if !has_agreed && !has_died_out {
            return false;
        }
        let time_left = A::Number::small(1.0) - counted::<A::Number>(self.jumps) / self.chain.rate;
        let still_to_come = if self.is_averaged && has_agreed { common.scaled(time_left) } else { A::default() };
        for (result, outcome) in results.iter_mut().zip(self.outcomes()) {
            *result = outcome + still_to_come;
        }
        true
    }

    /// Writes the mean of the outcomes under the weights from `poisson` on, which is at `self.jumps`.
    fn add_weighted(
        &mut self,
        mut poisson: Poisson<A::Number>,
        results: &mut [A],
        budget: &mut Budget,
        carries: &mut [A],
    ) -> Result<(), Failure> {
        let mut total_weight = A::Number::default();
        let mut carry = A::Number::default();
        let mut support = None;
        let mut sloping_states = 0;
        loop {
            for ((result, carry), outcome) in results.iter_mut().zip(carries.iter_mut()).zip(self.outcomes()) {
                *result = result.plus(outcome.scaled(poisson.weight), carry);
            }
            total_weight = total_weight.plus(poisson.weight, &mut carry);
            poisson.advance();
            if let Some(tail) = poisson.tail()
                && tail <= total_weight * epsilon()
                && self.is_tail_negligible(tail, results, &mut support)?
                && self.are_slopes_final(tail, results, &mut sloping_states)
            {
                break;
            }
            self.jump(budget)?;
        }
        for result in results {
            *result = result.lifted(floor::<A::Number>() * total_weight).scaled(A::Number::small(1.0) / total_weight);
        }
        Ok(())
    }

    /// Whether weights that sum to `tail` would change none of `results`. `support` is the number of states whose
    /// value was not 0 at the last call. Once that stops growing, a result of 0 is final.
    fn is_tail_negligible(&self, tail: A::Number, results: &[A], support: &mut Option<usize>) -> Result<bool, Failure> {
        let zero = A::Number::default();
        let mut greatest = zero;
        let mut count = 0;
        for value in self.values.iter() {
            greatest = greater(greatest, value.size());
            count += usize::from(value.size() > zero);
        }
        let has_grown = support.replace(count) != Some(count);

        let mut least = A::Number::small(f32::INFINITY);
        for (result, state) in results.iter().zip(self.chain.wanted()) {
            let stays_zero = result.size() == zero && !has_grown && self.values.at(state).size() == zero;
            if !stays_zero {
                least = lesser(least, result.size());
            }
        }
        // An average also grows with each jump, by a share of the greatest value at most.
        let growth = if self.is_averaged { counted::<A::Number>(self.jumps + 2) / self.chain.rate } else { zero };
        let is_negligible = tail * greater(greatest, growth * top()) <= least * epsilon();
        let is_exhausted = tail <= floor();
        if is_exhausted && least == zero {
            return Err(Failure::Range);
        }
        Ok(is_negligible || is_exhausted)
    }

    /// As [`Self::is_tail_negligible`], for slopes. One may be far smaller than its value, or 0 by cancellation.
    fn are_slopes_final(&self, tail: A::Number, results: &[A], sloping_states: &mut usize) -> bool {
        let zero = A::Number::default();
        let count = self.values.iter().filter(|value| value.steepness() > zero).count();
        let has_grown = count > *sloping_states;
        *sloping_states = count.max(*sloping_states);

        let steepest = self.outcomes().map(A::steepness).fold(self.greatest(A::steepness), greater);
        let growth = counted::<A::Number>(self.jumps + 2) / self.chain.rate;
        let change = tail * steepest * greater(growth, A::Number::small(1.0));
        let is_final = |result: &A| match result.steepness() {
            steepness if steepness == zero => !has_grown,
            steepness => change <= steepness * epsilon(),
        };
        tail <= floor() || results.iter().all(is_final)
    }
}
