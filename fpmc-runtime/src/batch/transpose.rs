//! Rearranges points that lie end to end, so that each parameter has a slot with a lane for each point.
//!
//! That is a transposition. It goes in squares of four points by four parameters, which SIMD shuffles
//! transpose in a few instructions.

use super::nth_point;
use crate::Real;
use crate::machine::LANES;

/// Writes [`LANES`] points, of `size` values each, to the first `size` slots.
#[inline(always)]
pub(super) fn points_to_slots<T: Real>(points: &[T], size: usize, slots: &mut [[T; LANES]]) {
    let Some(slots) = slots.get_mut(..size) else { return };
    let (slots_in_fours, last_slots) = slots.as_chunks_mut::<4>();
    // A quartet is four consecutive points, and the four lanes that they go to.
    for quartet in 0..LANES / 4 {
        let a = SplitPoint::new(points, size, 4 * quartet);
        let b = SplitPoint::new(points, size, 4 * quartet + 1);
        let c = SplitPoint::new(points, size, 4 * quartet + 2);
        let d = SplitPoint::new(points, size, 4 * quartet + 3);
        for (index, four_slots) in slots_in_fours.iter_mut().enumerate() {
            let Some(&of_a) = a.fours.get(index) else { return };
            let Some(&of_b) = b.fours.get(index) else { return };
            let Some(&of_c) = c.fours.get(index) else { return };
            let Some(&of_d) = d.fours.get(index) else { return };
            let columns = T::transposed([of_a, of_b, of_c, of_d]);
            for (slot, &column) in four_slots.iter_mut().zip(&columns) {
                write_quartet(slot, quartet, column);
            }
        }
        for (index, slot) in last_slots.iter_mut().enumerate() {
            let column = [a.leftover(index), b.leftover(index), c.leftover(index), d.leftover(index)];
            write_quartet(slot, quartet, column);
        }
    }
}

/// A point's values in fours, and the up to three that are left over.
struct SplitPoint<'p, T> {
    fours: &'p [[T; 4]],
    leftovers: &'p [T],
}

impl<'p, T: Real> SplitPoint<'p, T> {
    #[inline(always)]
    fn new(points: &'p [T], size: usize, index: usize) -> Self {
        let (fours, leftovers) = nth_point(points, size, index).as_chunks();
        Self { fours, leftovers }
    }

    #[inline(always)]
    fn leftover(&self, index: usize) -> T {
        self.leftovers.get(index).copied().unwrap_or_default()
    }
}

#[inline(always)]
fn write_quartet<T>(slot: &mut [T; LANES], quartet: usize, values: [T; 4]) {
    let (quartets, _) = slot.as_chunks_mut();
    if let Some(lanes) = quartets.get_mut(quartet) {
        *lanes = values;
    }
}
