//! The tests of the caller's pointers: that each is present and aligned, and that what a call writes
//! overlaps nothing else. A pointer and a count go in, and a [`Region`] or an error comes out.

use super::result::fpmc_result::{self, *};

/// The addresses of one argument, which is known to be present and aligned.
#[derive(Clone, Copy)]
pub(super) struct Region {
    start: usize,
    end: usize,
}

impl Region {
    pub(super) const EMPTY: Self = Self { start: 0, end: 0 };

    /// The `count` elements at `pointer`, which may be NULL only if there are none.
    #[inline(always)]
    pub(super) fn of<T>(pointer: *const T, count: usize) -> Result<Self, fpmc_result> {
        let start = pointer.addr();
        match check_array(start, count, size_of::<T>(), align_of::<T>()) {
            FPMC_OK => Ok(Self { start, end: start + count * size_of::<T>() }),
            error => Err(error),
        }
    }

    /// One element, or none if `pointer` is NULL.
    #[inline(always)]
    pub(super) fn optional<T>(pointer: *const T) -> Result<Self, fpmc_result> {
        // An `if` here would add instructions to every evaluation.
        let count = usize::from(!pointer.is_null());
        Self::of(pointer, count)
    }

    pub(super) fn start(self) -> usize {
        self.start
    }

    #[inline(always)]
    fn has_bytes(self) -> bool {
        self.start != self.end
    }

    /// Whether this region, which is not empty, overlaps any of `others`.
    #[inline(always)]
    fn overlaps_any(self, mut others: &[Self]) -> bool {
        while let [other, rest @ ..] = others {
            if other.start < self.end && self.start < other.end && other.has_bytes() {
                return true;
            }
            others = rest;
        }
        false
    }
}

/// Tests an array of `count` elements at the address `start`. It is not generic, so that firmware
/// holds one copy.
#[cfg_attr(target_os = "none", inline(never))]
fn check_array(start: usize, count: usize, element_size: usize, alignment: usize) -> fpmc_result {
    let size = count.checked_mul(element_size).filter(|&size| size <= isize::MAX as usize);
    if start == 0 && count > 0 {
        FPMC_ERROR_NULL
    } else if start & (alignment - 1) != 0 {
        FPMC_ERROR_ALIGNMENT
    } else if size.and_then(|size| start.checked_add(size)).is_none() {
        FPMC_ERROR_LENGTH
    } else {
        FPMC_OK
    }
}

/// Refuses a `written` region that overlaps any other, whether that is written or `read`.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline(always))]
pub(super) fn check_apart(mut written: &[Region], read: &[Region]) -> Result<(), fpmc_result> {
    while let [region, rest @ ..] = written {
        if region.has_bytes() && (region.overlaps_any(rest) || region.overlaps_any(read)) {
            return Err(FPMC_ERROR_OVERLAP);
        }
        written = rest;
    }
    Ok(())
}
