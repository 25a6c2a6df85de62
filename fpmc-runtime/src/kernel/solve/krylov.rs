//! Finds a correction that makes a residual small, by van der Vorst's BiCGSTAB. Nothing here has to be right: the
//! caller measures what comes of it.
//!
//! The system is scaled by its units, so that tiny elements weigh as much as large ones. It is preconditioned by an
//! incomplete factorisation that changes only the diagonal. By Eisenstat's trick, a product with the preconditioned
//! matrix then takes one pass over the edges.

use super::equations::{Direction, Equations};
use super::piece::{Edges, Link, Piece};
use crate::kernel::OutOfRange;
use crate::kernel::cells::{Cells, Room, epsilon, greater};
use crate::kernel::job::{Budget, Failure};
use crate::number::Number;

/// A pivot is kept above this share of its state's total weight, which cancellation could take it below.
const LEAST_PIVOT: f32 = 1.0 / 1_048_576.0;
/// A run ends after this many steps with no progress, or after twice as many as it took to make its last progress.
const LEAST_PATIENCE: u32 = 100;
/// A run reduces a residual by no more than this many epsilons, as its own rounding then takes over.
const DEEPEST_EPSILONS: f32 = 64.0;

/// The scaled and preconditioned matrix.
struct Operator<'o, N> {
    piece: &'o Piece<'o, N>,
    direction: Direction,
    anchor: u32,
    pivots: &'o mut [N],
    /// For each state, 1 over its unit and its pivot. It is 0 for the anchor.
    factors: &'o mut [N],
    /// For each state, its total weight over its pivot, less 2.
    diagonal: &'o mut [N],
    falling: &'o mut [N],
    rising: &'o mut [N],
}

impl<N: Number> Operator<'_, N> {
    /// Each pivot is the state's total weight, less what returns to it through one lower state.
    fn factorise(&mut self) {
        let piece = self.piece;
        self.pivots.assign(piece.totals);
        for ([source, target], weight) in piece.falling.iter() {
            let weight_back = piece.rising_weight(target, source);
            if target != self.anchor && !weight_back.equals_zero() {
                let pivot = self.pivots.at(source) - weight * (weight_back / self.pivots.at(target));
                self.pivots.set(source, greater(piece.totals.at(source) * N::small(LEAST_PIVOT), pivot));
            }
        }
        for ((diagonal, &total), &pivot) in self.diagonal.iter_mut().zip(piece.totals).zip(self.pivots.iter()) {
            *diagonal = total / pivot - N::small(2.0);
        }
        self.diagonal.set(self.anchor, N::default());
    }

    fn scale(&mut self, units: &[N]) {
        for ((factor, &unit), &pivot) in self.factors.iter_mut().zip(units).zip(self.pivots.iter()) {
            *factor = N::small(1.0) / (unit * pivot);
        }
        self.factors.set(self.anchor, N::default());
        for (scaled, edges) in [(&mut *self.falling, self.piece.falling), (&mut *self.rising, self.piece.rising)] {
            for (scaled, (link, weight)) in scaled.iter_mut().zip(edges.iter()) {
                let [read, written] = self.direction.orient(link);
                *scaled = weight * units.at(read) * self.factors.at(written);
            }
        }
    }

    fn scaled_falling(&self) -> Edges<'_, N> {
        Edges { links: self.piece.falling.links, weights: self.falling }
    }

    fn scaled_rising(&self) -> Edges<'_, N> {
        Edges { links: self.piece.rising.links, weights: self.rising }
    }

    /// Solves with the lower triangle, from the first state to the last.
    #[inline(never)]
    fn sweep_up(&self, vector: &mut [N]) {
        match self.direction {
            Direction::Forward => push(self.scaled_rising().iter(), vector),
            Direction::Backward => pull(self.scaled_falling().iter(), vector),
        }
    }

    /// Solves with the upper triangle, from the last state to the first.
    #[inline(never)]
    fn sweep_down(&self, vector: &mut [N]) {
        match self.direction {
            Direction::Forward => push(self.scaled_falling().iter().rev(), vector),
            Direction::Backward => pull(self.scaled_rising().iter().rev(), vector),
        }
    }

    fn multiply(&self, vector: &[N], product: &mut [N], scratch: &mut [N]) {
        scratch.assign(vector);
        self.sweep_down(scratch);
        for (((sum, &element), &diagonal), &swept) in
            product.iter_mut().zip(vector).zip(self.diagonal.iter()).zip(scratch.iter())
        {
            *sum = element + diagonal * swept;
        }
        self.sweep_up(product);
        add_multiple(product, N::small(1.0), scratch);
    }
}

/// Adds to each edge's target its weight times its source.
#[inline(always)]
fn push<N: Number>(edges: impl Iterator<Item = (Link, N)>, vector: &mut [N]) {
    for ([source, target], weight) in edges {
        add_along(vector, source, target, weight);
    }
}

/// Adds to each edge's source its weight times its target.
#[inline(always)]
fn pull<N: Number>(edges: impl Iterator<Item = (Link, N)>, vector: &mut [N]) {
    for ([source, target], weight) in edges {
        add_along(vector, target, source, weight);
    }
}

#[inline(always)]
fn add_along<N: Number>(vector: &mut [N], read: u32, written: u32, weight: N) {
    if let Some(&term) = vector.get(read as usize)
        && let Some(sum) = vector.get_mut(written as usize)
    {
        *sum = *sum + weight * term;
    }
}

/// The operator, and the vectors of a run.
pub(super) struct Krylov<'k, N> {
    operator: Operator<'k, N>,
    is_factorised: bool,
    is_scaled: bool,
    /// The state of the generator of shadow vectors.
    seed: u32,
    residual: &'k mut [N],
    shadow: &'k mut [N],
    heading: &'k mut [N],
    times_heading: &'k mut [N],
    times_residual: &'k mut [N],
    scratch: &'k mut [N],
    correction: &'k mut [N],
    /// The correction with the least residual so far.
    best: &'k mut [N],
}

impl<'k, N: Number> Krylov<'k, N> {
    pub fn new<'m: 'k>(
        Equations { piece, direction, anchor }: Equations<'k, N>,
        room: &mut Room<'m, N::Real>,
    ) -> Result<Self, OutOfRange> {
        let falling = room.take(piece.falling.links.len())?;
        let rising = room.take(piece.rising.links.len())?;
        let mut vector = || room.take(piece.size());
        let operator = Operator {
            piece,
            direction,
            anchor,
            pivots: vector()?,
            factors: vector()?,
            diagonal: vector()?,
            falling,
            rising,
        };
        Ok(Self {
            operator,
            is_factorised: false,
            is_scaled: false,
            seed: 1,
            residual: vector()?,
            shadow: vector()?,
            heading: vector()?,
            times_heading: vector()?,
            times_residual: vector()?,
            scratch: vector()?,
            correction: vector()?,
            best: vector()?,
        })
    }

    /// The next correction comes with other units.
    pub fn forget_units(&mut self) {
        self.is_scaled = false;
    }

    /// Adds to `vector` what is meant to bring its `residuals` down to a defect of `goal`.
    pub fn correct(
        &mut self,
        vector: &mut [N],
        residuals: impl Iterator<Item = N>,
        units: &[N],
        goal: N,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        budget.spend(4 * self.operator.piece.pass_work())?;
        if !self.is_factorised {
            self.operator.factorise();
            self.is_factorised = true;
        }
        if !self.is_scaled {
            self.operator.scale(units);
            self.is_scaled = true;
        }
        for ((scaled, residual), &factor) in self.residual.iter_mut().zip(residuals).zip(self.operator.factors.iter()) {
            *scaled = residual * factor;
        }
        self.operator.sweep_up(self.residual);

        // The run starts from a residual of size 1, which keeps its products in range.
        let size = greatest(self.residual);
        if !size.is_bounded() || size.equals_zero() {
            return Ok(());
        }
        for element in self.residual.iter_mut() {
            *element = *element / size;
        }
        let reduction = greater(N::small(DEEPEST_EPSILONS) * epsilon(), goal / size * N::small(0.5));
        self.run(reduction, budget)?;
        self.operator.sweep_down(self.best);
        for ((element, &correction), &unit) in vector.iter_mut().zip(self.best.iter()).zip(units) {
            *element = *element + correction * size * unit;
        }
        Ok(())
    }

    /// Iterates until the residual is at most `goal`, or makes no more progress.
    #[inline(never)]
    fn run(&mut self, goal: N, budget: &mut Budget) -> Result<(), Failure> {
        self.draw_shadow();
        self.correction.fill(N::default());
        self.best.fill(N::default());
        self.heading.assign(self.residual);
        let mut overlap = dot(self.shadow, self.residual);
        let mut least = N::small(1.0);
        let mut last_progress = 0;
        for step in 0u32.. {
            budget.spend(2 * self.operator.piece.pass_work())?;
            self.operator.multiply(self.heading, self.times_heading, self.scratch);
            let alpha = overlap / dot(self.shadow, self.times_heading);
            add_multiple(self.residual, -alpha, self.times_heading);

            self.operator.multiply(self.residual, self.times_residual, self.scratch);
            let square = dot(self.times_residual, self.times_residual);
            let omega = if square > N::default() { dot(self.times_residual, self.residual) / square } else { square };
            for ((correction, &heading), &residual) in
                self.correction.iter_mut().zip(self.heading.iter()).zip(self.residual.iter())
            {
                *correction = *correction + alpha * heading + omega * residual;
            }
            add_multiple(self.residual, -omega, self.times_residual);

            let size = greatest(self.residual);
            let new_overlap = dot(self.shadow, self.residual);
            if !new_overlap.is_bounded() {
                break;
            }
            if size + size < least || size <= goal {
                least = size;
                last_progress = step;
                self.best.assign(self.correction);
            }
            let beta = (new_overlap / overlap) * (alpha / omega);
            if size <= goal || !beta.is_bounded() || step - last_progress > LEAST_PATIENCE.max(2 * last_progress) {
                break;
            }
            overlap = new_overlap;
            for ((heading, &residual), &times_heading) in
                self.heading.iter_mut().zip(self.residual.iter()).zip(self.times_heading.iter())
            {
                *heading = residual + beta * (*heading - omega * times_heading);
            }
        }
        Ok(())
    }

    /// Fills the shadow vector from a linear congruential generator. A run breaks down if that vector is orthogonal
    /// to a residual, which one with a pattern often is.
    fn draw_shadow(&mut self) {
        for element in self.shadow.iter_mut() {
            self.seed = self.seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            *element = N::small((self.seed >> 16) as f32 / 65536.0);
        }
    }
}

#[inline(always)]
fn add_multiple<N: Number>(sums: &mut [N], factor: N, terms: &[N]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum = *sum + factor * term;
    }
}

/// The number of partial results in a reduction. They fill SIMD registers, and are the same on every target.
const STRANDS: usize = 8;

fn dot<N: Number>(a: &[N], b: &[N]) -> N {
    let (a_chunks, a_rest) = a.as_chunks::<STRANDS>();
    let (b_chunks, b_rest) = b.as_chunks::<STRANDS>();
    let mut sums = [N::default(); STRANDS];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for ((sum, &a), &b) in sums.iter_mut().zip(a).zip(b) {
            *sum = *sum + a * b;
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| a * b);
    rest.chain(sums).fold(N::default(), N::add)
}

/// The greatest size of an element.
fn greatest<N: Number>(vector: &[N]) -> N {
    let (chunks, rest) = vector.as_chunks::<STRANDS>();
    let mut sizes = [N::default(); STRANDS];
    for chunk in chunks {
        for (size, element) in sizes.iter_mut().zip(chunk) {
            *size = greater(*size, element.magnitude());
        }
    }
    rest.iter().map(|element| element.magnitude()).chain(sizes).fold(N::default(), greater)
}
