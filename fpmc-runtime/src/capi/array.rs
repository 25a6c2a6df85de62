//! An array as C passes it, a pointer and a count, and the slice that it becomes once it is tested.

use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};
use core::slice;

use super::region::Region;
use super::result::fpmc_result;

/// An array that a call reads.
pub(super) struct Input<T> {
    start: *const T,
    pub count: usize,
}

impl<T> Input<T> {
    pub const EMPTY: Self = Self::new(ptr::null(), 0);

    #[inline(always)]
    pub const fn new(start: *const T, count: usize) -> Self {
        Self { start, count }
    }

    #[inline(always)]
    pub fn region(&self) -> Result<Region, fpmc_result> {
        Region::of(self.start, self.count)
    }

    /// # Safety
    /// [`Self::region`] accepted it, it is initialised, and nothing writes to it during `'a`.
    #[inline(always)]
    pub unsafe fn into_slice<'a>(self) -> &'a [T] {
        // SAFETY: the caller's promise.
        unsafe { slice::from_raw_parts(non_null(self.start.cast_mut()), self.count) }
    }
}

/// An array that a call writes: an output, or memory to work in. C need not have initialised it.
pub(super) struct Buffer<T> {
    pub start: *mut T,
    pub count: usize,
}

impl<T> Buffer<T> {
    #[inline(always)]
    pub fn new(start: *mut T, count: usize) -> Self {
        Self { start, count }
    }

    /// As many whole elements as fit in `size` bytes.
    #[inline(always)]
    pub fn from_bytes(start: *mut c_void, size: usize) -> Self {
        Self::new(start.cast(), size / size_of::<T>())
    }

    #[inline(always)]
    pub fn region(&self) -> Result<Region, fpmc_result> {
        Region::of(self.start, self.count)
    }

    /// [`super::initialise`] turns this into the plain slice that the runtime takes.
    ///
    /// # Safety
    /// [`Self::region`] accepted it, and nothing else uses it during `'a`.
    #[inline(always)]
    pub unsafe fn into_slice<'a>(self) -> &'a mut [MaybeUninit<T>] {
        // SAFETY: the caller's promise.
        unsafe { slice::from_raw_parts_mut(non_null(self.start).cast(), self.count) }
    }
}

/// An empty array may be NULL in C, but an empty slice may not be in Rust.
fn non_null<T>(pointer: *mut T) -> *mut T {
    NonNull::new(pointer).unwrap_or(NonNull::dangling()).as_ptr()
}
