//! Finds the matrix of probabilities for a very short time, and squares it until the time is 1.
//!
//! Nothing is subtracted, and each row of a square is divided by its sum. A rounding error then acts as a tiny change
//! of the rates, and does not double with each level. So the smallest probabilities keep their digits too.

use core::ops::{Div, Mul};

use super::RealOf;
use super::amount::{Amount, account_for_errors, floor, top};
use super::chain::Chain;
use crate::format::Op;
use crate::format::matrix::{Header, MOST_TERMS};
use crate::kernel::cells::{Cells, Room, counted, epsilon};
use crate::kernel::job::Failure;
use crate::number::{Extended, Number};

/// The elements of the arrays of [`solve`].
pub(super) fn room(header: &Header) -> u64 {
    let states = u64::from(header.states);
    let averages = u64::from(header.columns - header.question);
    2 * states * (states + averages) + 2 * states
}

/// The operations of [`solve`].
pub(super) struct Work {
    pub dense: u64,
    pub sparse: u64,
}

pub(super) fn work<A: Amount>(chain: &Chain<'_, A>) -> Work {
    let header = chain.header();
    let Schedule { levels, terms } = Schedule::of(chain);
    let passes = u64::from(terms) * (u64::from(header.states) + u64::from(header.columns));
    let dense = if terms < MOST_TERMS { header.squaring_work(levels) } else { u64::MAX };
    Work { dense, sparse: passes.saturating_mul(header.pass_work(Op::Transient)) }
}

/// The short time is 2 to the power `-levels`, and its series allows for up to `terms` jumps.
struct Schedule {
    levels: u32,
    terms: u32,
}

impl Schedule {
    /// With `reach` as the rate plus the number of states, the relative error of every entry is at most
    /// `reach * (reach / 2^levels)^terms / (terms + 1)!`. That bound is from Shao, Gao and Xue, "Aggressively truncated
    /// Taylor series method for accurate computation of exponentials of essentially nonnegative matrices".
    fn of<A: Amount>(chain: &Chain<'_, A>) -> Self {
        let reach = (chain.rate + counted(chain.states() as u32 + 1)).extended();
        let levels = reach.exponent() + 2;
        let ratio = Extended::new(reach.mantissa(), -2);
        let mut error = reach;
        let mut terms = 0;
        while error > epsilon() && terms < MOST_TERMS {
            terms += 1;
            error = error * ratio / counted(terms + 1);
        }
        Self { levels: levels as u32, terms }
    }
}

/// For some length of time: a column for each state, with the probability of being there at the end, from each
/// state. A column for each average over that time follows.
pub(super) struct Dense<'d, A> {
    pub states: usize,
    entries: &'d mut [A],
}

impl<A: Amount> Dense<'_, A> {
    pub fn columns(&self) -> u32 {
        self.entries.len().checked_div(self.states).unwrap_or(0) as u32
    }

    #[inline(always)]
    pub fn column(&self, column: u32) -> &[A] {
        self.entries.part(column, self.states)
    }

    #[inline(always)]
    pub fn column_mut(&mut self, column: u32) -> &mut [A] {
        self.entries.part_mut(column, self.states)
    }

    /// Whether the floor may have changed an entry by more than its rounding.
    fn is_near_the_floor(&self) -> bool {
        let clear = floor::<A::Number>() * counted(MOST_TERMS) / epsilon();
        self.entries.iter().any(|entry| entry.size() < clear && entry.size() > A::Number::default())
    }
}

/// An amount of which a [`Dense`] matrix can be squared.
pub(super) trait Squarable: Amount {
    /// The mean of `values` under the probabilities in `row` of `matrix`.
    fn mean(matrix: &Dense<'_, Self>, row: u32, values: &[Self]) -> Self;

    /// Writes to `new` the matrix for twice the time of `old`. `spare` has an element for each state.
    fn square(old: &Dense<'_, Self>, new: &mut Dense<'_, Self>, spare: &mut [Self]);
}

/// Writes the result of each column at each wanted state.
pub(super) fn solve<A: Squarable>(
    chain: &Chain<'_, A>,
    results: &mut [A],
    mut room: Room<'_, RealOf<A>>,
) -> Result<(), Failure> {
    let header = chain.header();
    let states = chain.states();
    let entries = states * (states + (header.columns - header.question) as usize);
    let mut matrix = Dense { states, entries: room.take::<A>(entries)? };
    let mut square = Dense { states, entries: room.take::<A>(entries)? };
    let spare = room.take::<A>(states)?;
    let schedule = Schedule::of(chain);
    ShortTime::new(chain, &schedule).fill(&mut matrix, &mut square, spare, room.take(states)?);

    // An error in a row's entries is inherited by the rows of the square, from both factors.
    let noise_of_a_level = floor::<A::Number>() * counted(MOST_TERMS) * counted(states as u32);
    let mut noise = A::Number::default();
    for level in 0..=schedule.levels {
        if level > 0 {
            A::square(&matrix, &mut square, spare);
            core::mem::swap(&mut matrix, &mut square);
        }
        noise = noise + noise;
        if A::Number::HAS_LIMITED_RANGE && !A::IS_INTERVAL && matrix.is_near_the_floor() {
            noise = noise + noise_of_a_level;
        }
    }

    for column in 0..header.columns {
        let results = results.part_mut(column, header.wanted as usize);
        for (result, state) in results.iter_mut().zip(chain.wanted()) {
            *result = match column.checked_sub(header.question) {
                Some(average) => matrix.column(header.states + average).at(state),
                None => A::mean(&matrix, state, chain.column(column)),
            };
        }
    }
    let rounding = counted::<A::Number>(header.states + 8) * epsilon();
    account_for_errors(results, rounding, noise + floor())
}

/// The series of the matrix for the short time, by Horner's rule.
struct ShortTime<'s, A: Amount> {
    chain: &'s Chain<'s, A>,
    terms: u32,
    /// The expected number of jumps in that time, which is below 1/2.
    rate: A::Number,
}

impl<'s, A: Amount> ShortTime<'s, A> {
    fn new(chain: &'s Chain<'s, A>, schedule: &Schedule) -> Self {
        let time = Extended::new(RealOf::<A>::small(1.0), -(schedule.levels as i32));
        Self { chain, terms: schedule.terms, rate: A::Number::from_extended(chain.rate.extended() * time) }
    }

    /// Writes every column of `matrix`. The other arguments are scratch.
    fn fill(&self, matrix: &mut Dense<'_, A>, scratch: &mut Dense<'_, A>, spare: &mut [A], carries: &mut [A]) {
        let header = self.chain.header();
        let unit = scratch.column_mut(0);
        for state in 0..header.states {
            unit.fill(A::default());
            unit.set(state, A::exactly(top()));
            self.sum(unit, false, matrix.column_mut(state), spare, carries);
        }
        for (place, column) in (header.states..).zip(header.question..header.columns) {
            self.sum(self.chain.column(column), true, matrix.column_mut(place), spare, carries);
        }
    }

    /// Writes to `sum` the expected value of `values` at the end of the time, or on average over it.
    ///
    /// The term for `j` jumps has the weight `rate^j / j!`. In an average it has the sum of all later weights, over the
    /// rate. That is `rate^j / (j+1)!` times `later`, where `later` follows a recurrence of its own.
    fn sum(&self, values: &[A], is_averaged: bool, sum: &mut [A], spare: &mut [A], carries: &mut [A]) {
        let one = A::Number::small(1.0);
        let mut later = one;
        sum.assign(values);
        for jumps in (0..self.terms).rev() {
            let ratio = self.rate / counted(jumps + 1 + u32::from(is_averaged));
            later = one + ratio * later;
            carries.fill(A::default());
            self.chain.jump(sum, spare, carries);
            let own_weight = if is_averaged { later } else { one };
            for ((sum, &value), &after_a_jump) in sum.iter_mut().zip(values).zip(spare.iter()) {
                *sum = (value.scaled(own_weight) + after_a_jump.scaled(ratio)).lifted(floor());
            }
        }
        let total_weight = if is_averaged { one + self.rate * later } else { later };
        let rounding = counted::<A::Number>(4 * self.terms + 4) * epsilon();
        for sum in sum {
            *sum = sum.scaled(one / total_weight).widened(rounding, A::Number::default()).lifted(floor());
        }
    }
}

/// The amounts at a point have products and quotients.
impl<A: Amount + Mul<Output = A> + Div<Output = A>> Squarable for A {
    fn mean(matrix: &Dense<'_, A>, row: u32, values: &[A]) -> A {
        let mut sum = A::default();
        for (state, &value) in (0..).zip(values) {
            sum = sum + matrix.column(state).at(row) * value;
        }
        sum.lifted(floor::<A::Number>() * top()).scaled(A::Number::small(1.0) / top())
    }

    /// `factors` becomes 1 over the sum of each row.
    fn square(old: &Dense<'_, A>, new: &mut Dense<'_, A>, factors: &mut [A]) {
        let states = old.states as u32;
        factors.fill(A::default());
        for column in 0..old.columns() {
            let product = new.column_mut(column);
            multiply(old, old.column(column), product);
            if column < states {
                for (sum, &entry) in factors.iter_mut().zip(product.iter()) {
                    *sum = *sum + entry;
                }
            } else {
                // The average over twice the time is the mean of those over the first half and the second.
                for (second_half, &first_half) in product.iter_mut().zip(old.column(column)) {
                    *second_half = (first_half.scaled(top()) + *second_half).scaled(A::Number::small(0.5));
                }
            }
        }
        for factor in factors.iter_mut() {
            *factor = A::exactly(top()) / *factor;
        }
        for column in 0..old.columns() {
            for (entry, &factor) in new.column_mut(column).iter_mut().zip(factors.iter()) {
                *entry = entry.lifted(floor::<A::Number>() * top()) * factor;
            }
        }
    }
}

/// Writes the probabilities of `matrix` times `vector` to `product`.
#[inline(always)]
fn multiply<A: Amount + Mul<Output = A>>(matrix: &Dense<'_, A>, vector: &[A], product: &mut [A]) {
    product.fill(A::default());
    for (state, &element) in (0..).zip(vector) {
        if !element.size().equals_zero() {
            for (sum, &entry) in product.iter_mut().zip(matrix.column(state)) {
                *sum = *sum + entry * element;
            }
        }
    }
}
