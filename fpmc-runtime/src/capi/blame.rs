//! Ranks a controller's parameters by what their drift has cost a property.

use core::mem::{self, MaybeUninit};

use super::array::Buffer;
use super::controller::{fpmc_controller_f32, fpmc_controller_f64};
use super::handle::{Handle, open};
use super::region::Region;
use super::result::{attempt, fpmc_result};
use crate::{Controller, PropertyId, Real};

/// What one parameter's drift has cost a property, in `float`.
#[repr(C)]
pub struct fpmc_blame_f32 {
    /// The parameter's id.
    pub parameter: u64,
    /// The margin that would return if it alone went back. For a query, how far the value would move.
    pub amount: f32,
}

/// As `fpmc_blame_f32`, in `double`.
#[repr(C)]
pub struct fpmc_blame_f64 {
    /// As in `fpmc_blame_f32`.
    pub parameter: u64,
    /// As in `fpmc_blame_f32`.
    pub amount: f64,
}

/// Has the layout of `fpmc_blame_f32` or `fpmc_blame_f64`.
#[repr(C)]
struct Entry<T> {
    parameter: u64,
    amount: T,
}

/// The entries with the greatest amounts so far, greatest first, in the caller's array.
struct Ranking<'a, T> {
    places: &'a mut [MaybeUninit<Entry<T>>],
    /// The places that are filled, which are the first ones.
    count: usize,
}

impl<T: Real> Ranking<'_, T> {
    /// Puts `new` after those with at least its amount. If the array is full, the last one drops out.
    fn insert(&mut self, new: Entry<T>) {
        let amount = new.amount;
        // SAFETY: the first `count` places are filled.
        let entries = self.places.iter_mut().take(self.count).map(|place| unsafe { place.assume_init_mut() });
        let mut displaced = new;
        for entry in entries.skip_while(|entry| entry.amount >= amount) {
            mem::swap(entry, &mut displaced);
        }
        if let Some(free_place) = self.places.get_mut(self.count) {
            free_place.write(displaced);
            self.count += 1;
        }
    }
}

/// Ranks the parameters into `entries`, and writes the number that it filled to `count`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn rank<T: Real>(
    controller: *mut impl Handle<Value = Controller<'static, T>>,
    property: PropertyId,
    entries: Buffer<Entry<T>>,
    count: *mut usize,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let held = &mut *open(controller)?;
        held.head.check_outputs(&[entries.region()?, Region::of(count, 1)?])?;

        let mut ranking = Ranking { places: entries.into_slice(), count: 0 };
        held.value.blame_each(property, |blame| {
            ranking.insert(Entry { parameter: blame.parameter.to_bits(), amount: blame.amount });
        })?;
        count.write(ranking.count);
        Ok(())
    })
}

/// Ranks the parameters by how much their drift from their starting values has cost a property, in
/// the configuration of its status. This takes an evaluation for each that drifted.
///
/// The first few go to `ranking`, which has room for `capacity`, and their number to `count`. One that
/// has cost nothing is left out. `FPMC_ERROR_INVALID_POINT` if the estimates are no valid point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_blame_f32(
    controller: *mut fpmc_controller_f32,
    property: u64,
    ranking: *mut fpmc_blame_f32,
    capacity: usize,
    count: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { rank(controller, PropertyId::from_bits(property), Buffer::new(ranking.cast(), capacity), count) }
}

/// As `fpmc_controller_blame_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_blame_f64(
    controller: *mut fpmc_controller_f64,
    property: u64,
    ranking: *mut fpmc_blame_f64,
    capacity: usize,
    count: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { rank(controller, PropertyId::from_bits(property), Buffer::new(ranking.cast(), capacity), count) }
}
