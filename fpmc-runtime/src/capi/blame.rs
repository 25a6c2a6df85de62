//! A controller and a property in, the parameters whose drift has cost it the most out.

use super::controller::{fpmc_controller_f32, fpmc_controller_f64};
use super::handle::{Handle, open};
use super::memory::{Region, apart, array_mut};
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

/// Both of the structs above.
#[repr(C)]
#[derive(Clone, Copy)]
struct Entry<T> {
    parameter: u64,
    amount: T,
}

/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn rank<T: Real, H: Handle<Value = Controller<'static, T>>>(
    controller: *mut H,
    property: u64,
    (ranking, capacity): (*mut Entry<T>, usize),
    count: *mut usize,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let (held, written) = (&mut *open(controller)?, [Region::of(ranking, capacity)?, Region::of(count, 1)?]);
        apart(&written, &[])?;
        written.into_iter().try_for_each(|region| held.head.excludes(region))?;
        let (ranking, mut filled) = (array_mut(ranking, capacity), 0);
        held.value.blame_each(PropertyId::from_bits(property), |found| {
            let mut carried = Entry { parameter: found.parameter.to_bits(), amount: found.amount };
            for place in ranking.iter_mut().take(filled).skip_while(|known| known.amount >= found.amount) {
                core::mem::swap(place, &mut carried);
            }
            if let Some(place) = ranking.get_mut(filled) {
                (*place, filled) = (carried, filled + 1);
            }
        })?;
        count.write(filled);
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
    unsafe { rank(controller, property, (ranking.cast(), capacity), count) }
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
    unsafe { rank(controller, property, (ranking.cast(), capacity), count) }
}
