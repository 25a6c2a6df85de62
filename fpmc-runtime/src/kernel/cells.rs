//! What the adaptive kernels compute with: arrays that are cut from the caller's floats and read with no risk of a
//! panic, and a few functions of numbers.

use bytemuck::Pod;

use crate::Real;
use crate::number::{Number, Sealed};

/// The numbers do not fit in plain floats, or there is no memory for extended ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OutOfRange;

/// The part of the caller's memory that no array has taken yet.
pub(super) struct Room<'m, T> {
    cells: &'m mut [T],
}

impl<'m, T: Real> Room<'m, T> {
    pub fn new(cells: &'m mut [T]) -> Self {
        Self { cells }
    }

    /// What is left, for arrays that are not needed for long.
    pub fn lend(&mut self) -> Room<'_, T> {
        Room { cells: self.cells }
    }

    /// An array of `count` elements, whose contents are arbitrary. There is always room for a kernel's arrays in
    /// plain floats, so a lack of it means that the point needs more range than there is memory for.
    pub fn take<X: Pod>(&mut self, count: usize) -> Result<&'m mut [X], OutOfRange> {
        let byte_count = count.checked_mul(size_of::<X>()).ok_or(OutOfRange)?;
        let cell_count = byte_count.div_ceil(size_of::<T>());
        let (taken, rest) = core::mem::take(&mut self.cells).split_at_mut_checked(cell_count).ok_or(OutOfRange)?;
        self.cells = rest;
        // The array may end within a cell, and a cast takes only whole elements.
        let bytes: &mut [u8] = bytemuck::try_cast_slice_mut(taken).map_err(|_| OutOfRange)?;
        let bytes = bytes.get_mut(..byte_count).ok_or(OutOfRange)?;
        bytemuck::try_cast_slice_mut(bytes).map_err(|_| OutOfRange)
    }

    /// An array of `count` copies of `value`.
    pub fn filled<X: Pod>(&mut self, count: usize, value: X) -> Result<&'m mut [X], OutOfRange> {
        let array = self.take(count)?;
        array.fill(value);
        Ok(array)
    }
}

/// Indexing that cannot panic. Validation keeps every index in range, so the other case does not arise.
pub(super) trait Cells<X> {
    /// The element at `index`.
    fn at(&self, index: u32) -> X;
    fn set(&mut self, index: u32, value: X);
    /// The elements from `start` up to `end`.
    fn span(&self, start: u32, end: u32) -> &[X];
    /// The stretch numbered `number`, where each has `length` elements.
    fn part(&self, number: u32, length: usize) -> &[X];
    fn part_mut(&mut self, number: u32, length: usize) -> &mut [X];
    /// Copies as many elements as both slices have.
    fn assign(&mut self, from: &[X]);
}

impl<X: Copy + Default> Cells<X> for [X] {
    #[inline(always)]
    fn at(&self, index: u32) -> X {
        self.get(index as usize).copied().unwrap_or_default()
    }

    #[inline(always)]
    fn set(&mut self, index: u32, value: X) {
        if let Some(cell) = self.get_mut(index as usize) {
            *cell = value;
        }
    }

    #[inline(always)]
    fn span(&self, start: u32, end: u32) -> &[X] {
        self.get(start as usize..end as usize).unwrap_or_default()
    }

    #[inline(always)]
    fn part(&self, number: u32, length: usize) -> &[X] {
        let start = number as usize * length;
        self.get(start..start + length).unwrap_or_default()
    }

    #[inline(always)]
    fn part_mut(&mut self, number: u32, length: usize) -> &mut [X] {
        let start = number as usize * length;
        self.get_mut(start..start + length).unwrap_or_default()
    }

    #[inline(always)]
    fn assign(&mut self, from: &[X]) {
        for (cell, &value) in self.iter_mut().zip(from) {
            *cell = value;
        }
    }
}

/// The greater of two numbers, or `a` if either is not a number.
#[inline(always)]
pub(super) fn greater<N: PartialOrd>(a: N, b: N) -> N {
    if b > a { b } else { a }
}

/// The lesser of two numbers, or `a` if either is not a number.
#[inline(always)]
pub(super) fn lesser<N: PartialOrd>(a: N, b: N) -> N {
    if b < a { b } else { a }
}

/// The distance from 1 to the next number.
#[inline(always)]
pub(super) fn epsilon<N: Number>() -> N {
    N::from_real(num_traits::float::FloatCore::epsilon())
}

/// A count as a number.
#[inline(always)]
pub(super) fn counted<N: Number>(count: u32) -> N {
    N::from_real(N::Real::of_count(count))
}
