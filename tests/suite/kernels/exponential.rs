//! The exponential of a generator, in numbers of 128 bits.
//!
//! A multiple of the identity is added, so that no entry is negative. The Taylor series for a short time then has no
//! cancellation, and nor has squaring it. Each squaring doubles the relative error, so a rate times a time of 1e15
//! still leaves every entry more than 64 good bits, however small it is.

use crate::extremes::float::Float;

/// The short time has at most this many expected jumps.
const SHORT: f64 = 1.0 / 16.0;
/// The series has this many terms more than the longest path without a cycle has edges.
const SPARE_TERMS: usize = 20;

/// The rows of a square matrix.
type Matrix = Vec<Vec<Float>>;

/// What has become of a chain after some time, from each state.
pub struct Transient {
    /// The probabilities of being in each state, and in a last column the reward so far.
    rows: Matrix,
}

impl Transient {
    /// `rows` has the target and the rate of each transition, and `earnings` each state's reward in a unit of time.
    pub fn of(rows: &[Vec<(usize, Float)>], earnings: &[Float], time: Float) -> Self {
        let size = rows.len();
        let rate_of = |row: &Vec<(usize, Float)>| row.iter().map(|&(_, rate)| rate).sum::<Float>();
        let shift = rows.iter().map(rate_of).max().unwrap() * Float::of(2.0);
        let mut short_time = time;
        let mut squarings = 0;
        while shift * short_time > Float::of(SHORT) {
            short_time = short_time * Float::of(0.5);
            squarings += 1;
        }
        assert!(squarings <= 64, "too few bits would be left");

        // The reward is the rate into a further state, which takes nothing from the diagonal.
        let mut shifted = rows.to_vec();
        for (state, row) in shifted.iter_mut().enumerate() {
            row.push((state, shift.distance(rate_of(row))));
            row.push((size, earnings[state]));
        }
        shifted.push(vec![(size, shift)]);

        let terms = size + SPARE_TERMS;
        let mut matrix = series(&shifted, short_time, terms);
        let decay = Float::ONE / matrix[size][size];
        for entry in matrix.iter_mut().flatten() {
            *entry = *entry * decay;
        }
        for _ in 0..squarings {
            matrix = squared(&matrix);
        }
        matrix.pop();
        Self { rows: matrix }
    }

    /// The probability of being in each state, for a chain that starts with the probabilities `start`.
    pub fn distribution(&self, start: &[Float]) -> Vec<Float> {
        let into = |target: usize| start.iter().zip(&self.rows).map(|(&weight, row)| weight * row[target]).sum();
        (0..self.rows.len()).map(into).collect()
    }

    /// The expected reward from the first state.
    pub fn reward(&self) -> Float {
        self.rows[0][self.rows.len()]
    }
}

/// The Taylor series of the exponential of `time` times a sparse matrix, by Horner's rule.
fn series(sparse: &[Vec<(usize, Float)>], time: Float, terms: usize) -> Matrix {
    let size = sparse.len();
    let mut sum = vec![vec![Float::ZERO; size]; size];
    for order in (1..=terms + 1).rev() {
        let factor = time / Float::of(order as f64);
        let mut next = vec![vec![Float::ZERO; size]; size];
        for (state, row) in next.iter_mut().enumerate() {
            row[state] = Float::ONE;
            for &(target, rate) in &sparse[state] {
                add_multiple(row, rate * factor, &sum[target]);
            }
        }
        sum = next;
    }
    sum
}

fn squared(matrix: &Matrix) -> Matrix {
    let mut square = vec![vec![Float::ZERO; matrix.len()]; matrix.len()];
    for (sum, row) in square.iter_mut().zip(matrix) {
        for (&weight, other) in row.iter().zip(matrix) {
            add_multiple(sum, weight, other);
        }
    }
    square
}

fn add_multiple(sum: &mut [Float], factor: Float, row: &[Float]) {
    if factor.is_zero() {
        return;
    }
    for (total, &entry) in sum.iter_mut().zip(row) {
        if !entry.is_zero() {
            *total = *total + factor * entry;
        }
    }
}

#[cfg(test)]
fn assert_near(found: Float, expected: Float) {
    assert!(found.distance(expected) <= expected * Float::of(1e-20), "{found:?} is not {expected:?}");
}

#[test]
fn one_transition_gives_the_digits_of_e() {
    let rows = [vec![(1, Float::of(4.0))], Vec::new()];
    let transient = Transient::of(&rows, &[Float::ONE, Float::ZERO], Float::of(0.25));
    let staying = Float::ONE / Float::parse("2.718281828459045235360287471352662");
    let distribution = transient.distribution(&[Float::ONE, Float::ZERO]);
    assert_near(distribution[0], staying);
    assert_near(distribution[1], Float::ONE.distance(staying));
    assert_near(transient.reward(), distribution[1] * Float::of(0.25));
}

#[test]
fn a_stiff_chain_ends_in_its_stationary_distribution() {
    let [fail, mend] = [Float::parse("1e-30"), Float::of(1e6)];
    let time = Float::of(1e7);
    let transient = Transient::of(&[vec![(1, fail)], vec![(0, mend)]], &[Float::ZERO, Float::ONE], time);
    let share = fail / (fail + mend);
    assert_near(transient.distribution(&[Float::ONE, Float::ZERO])[1], share);
    assert_near(transient.reward(), share * time.distance(Float::ONE / (fail + mend)));
}
