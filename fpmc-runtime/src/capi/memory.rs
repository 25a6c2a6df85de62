//! The caller's pointers in; out, regions that are present, aligned and apart, or an error.

use core::ffi::c_char;
use core::ptr::NonNull;

use super::result::fpmc_result::{self, *};

/// UTF-8 text inside a program's bytes. It is not NUL-terminated: print it with `"%.*s"`.
#[repr(C)]
pub struct fpmc_text {
    /// Its first byte. Never NULL.
    pub data: *const c_char,
    /// Its length in bytes.
    pub length: usize,
}

impl From<&str> for fpmc_text {
    fn from(text: &str) -> Self {
        Self { data: text.as_ptr().cast(), length: text.len() }
    }
}

/// The addresses of one argument.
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
        match check(start, count, size_of::<T>(), align_of::<T>()) {
            FPMC_OK => Ok(Self { start, end: start + count * size_of::<T>() }),
            error => Err(error),
        }
    }

    /// One element, or none if `pointer` is NULL.
    #[inline(always)]
    pub(super) fn optional<T>(pointer: *const T) -> Result<Self, fpmc_result> {
        Self::of(pointer, usize::from(!pointer.is_null()))
    }

    pub(super) fn start(self) -> usize {
        self.start
    }

    /// Whether this region, which is not empty, overlaps any of `others`.
    #[inline(always)]
    fn meets(self, mut others: &[Self]) -> bool {
        while let [other, rest @ ..] = others {
            if other.start < self.end && self.start < other.end && other.start != other.end {
                return true;
            }
            others = rest;
        }
        false
    }
}

#[cfg_attr(target_os = "none", inline(never))]
fn check(start: usize, count: usize, size: usize, alignment: usize) -> fpmc_result {
    let bytes = count.checked_mul(size).filter(|&bytes| bytes <= isize::MAX as usize);
    if start == 0 && count > 0 {
        FPMC_ERROR_NULL
    } else if start & (alignment - 1) != 0 {
        FPMC_ERROR_ALIGNMENT
    } else if bytes.and_then(|bytes| start.checked_add(bytes)).is_none() {
        FPMC_ERROR_LENGTH
    } else {
        FPMC_OK
    }
}

/// Refuses a `written` region that overlaps any other.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline(always))]
pub(super) fn apart(mut written: &[Region], read: &[Region]) -> Result<(), fpmc_result> {
    while let [region, rest @ ..] = written {
        if region.start != region.end && (region.meets(rest) || region.meets(read)) {
            return Err(FPMC_ERROR_OVERLAP);
        }
        written = rest;
    }
    Ok(())
}

/// An input array. C's empty array may be NULL, which Rust's may not.
///
/// # Safety
/// [`Region::of`] accepted it, and nothing writes to it during `'a`.
pub(super) unsafe fn array<'a, T>(pointer: *const T, count: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    unsafe { core::slice::from_raw_parts(present(pointer.cast_mut()), count) }
}

/// An output array.
///
/// # Safety
/// [`Region::of`] accepted it, and nothing else uses it during `'a`.
pub(super) unsafe fn array_mut<'a, T>(pointer: *mut T, count: usize) -> &'a mut [T] {
    // SAFETY: the caller's promise.
    unsafe { core::slice::from_raw_parts_mut(present(pointer), count) }
}

fn present<T>(pointer: *mut T) -> *mut T {
    NonNull::new(pointer).unwrap_or(NonNull::dangling()).as_ptr()
}
