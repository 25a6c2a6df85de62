//! The caller's opaque structs in; out, the Rust values that they hold, with the memory those use.

use super::memory::{Region, apart, array_mut};
use super::program::{Loaded, fpmc_program};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_NOT_STARTED, FPMC_OK};
use crate::Program;

/// An opaque struct of the header.
pub(super) trait Handle: Sized {
    type Value;
    /// Tells it from zeros, from the other kinds, and from whatever else the memory held.
    const MARK: u32;
}

/// Declares what an opaque struct holds, and checks that this fits.
macro_rules! holds {
    ($handle:ty, $value:ty, $mark:literal) => {
        impl super::handle::Handle for $handle {
            type Value = $value;
            const MARK: u32 = u32::from_le_bytes(*$mark);
        }

        const _: () = {
            type Held = super::handle::Held<$value>;
            assert!(size_of::<Held>() <= size_of::<$handle>() && align_of::<Held>() <= align_of::<$handle>());
        };
    };
}
pub(super) use holds;

/// What every opaque struct starts with.
#[repr(C)]
pub(super) struct Head {
    mark: u32,
    /// Where it was started. A copy would share its memory with the original, so it is refused.
    own: Region,
    pub memory: Region,
    pub bytes: Region,
}

#[repr(C)]
pub(super) struct Held<V> {
    pub head: Head,
    pub value: V,
}

impl Head {
    /// Refuses an argument that is written and overlaps anything of this struct's.
    #[inline(never)]
    pub fn excludes(&self, argument: Region) -> Result<(), fpmc_result> {
        apart(&[argument], &[self.own, self.memory, self.bytes])
    }

    /// Refuses an argument that is read and overlaps what this struct's functions write.
    pub fn spares(&self, argument: Region) -> Result<(), fpmc_result> {
        apart(&[argument], &[self.own, self.memory])
    }

    /// Refuses two structs of which one writes to the other's memory.
    pub fn is_apart_from(&self, other: &Self) -> Result<(), fpmc_result> {
        self.excludes(other.own)?;
        self.excludes(other.memory)
    }
}

/// # Safety
/// The header's contract.
#[inline(never)]
unsafe fn check(head: *const Head, mark: u32) -> fpmc_result {
    attempt(|| {
        Region::of(head.cast::<u64>(), 1)?;
        // SAFETY: it is present and aligned, and any bits are a `Head`.
        let found = unsafe { &*head };
        if found.mark == mark && found.own.start() == head.addr() { Ok(()) } else { Err(FPMC_ERROR_NOT_STARTED) }
    })
}

/// What `handle` holds.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn open<H: Handle>(handle: *const H) -> Result<*mut Held<H::Value>, fpmc_result> {
    // SAFETY: the caller's promise. Only `fill` writes the mark, with a whole `Held`.
    match unsafe { check(handle.cast(), H::MARK) } {
        FPMC_OK => Ok(handle.cast_mut().cast()),
        error => Err(error),
    }
}

/// Writes `value` into `handle`, unless there is none.
///
/// # Safety
/// The header's contract. `value` is called once the three are found apart.
#[inline(always)]
pub(super) unsafe fn fill<H: Handle>(
    handle: *mut H,
    (memory, bytes): (Region, Region),
    read: &[Region],
    value: impl FnOnce() -> Result<H::Value, fpmc_result>,
) -> Result<(), fpmc_result> {
    let own = Region::of(handle, 1)?;
    apart(&[own, memory], read)?;
    let held = Held { head: Head { mark: H::MARK, own, memory, bytes }, value: value()? };
    // SAFETY: it is present, aligned and apart, and `holds!` found it large enough.
    unsafe { handle.cast::<Held<H::Value>>().write(held) };
    Ok(())
}

/// The whole of a function that starts `handle` with a program and `size` bytes of memory. `input` is
/// what else `value` reads.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn start<H: Handle, T: 'static>(
    handle: *mut H,
    program: *const fpmc_program,
    (memory, size): (*mut T, usize),
    input: (*const T, usize),
    value: impl FnOnce(Program<'static>, &'static mut [T]) -> Result<H::Value, crate::Error>,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let (Loaded { program, .. }, [own, bytes]) = Loaded::open(program)?;
        let count = size / size_of::<T>();
        let read = [own, bytes, Region::of(input.0, input.1)?];
        fill(handle, (Region::of(memory, count)?, bytes), &read, || Ok(value(*program, array_mut(memory, count))?))
    })
}

/// The whole of a function that changes what `handle` holds, and has no output.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn change<H: Handle>(
    handle: *mut H,
    act: impl FnOnce(&mut H::Value) -> Result<(), crate::Error>,
) -> fpmc_result {
    // SAFETY: the caller's promise.
    attempt(|| Ok(act(unsafe { &mut (*open(handle)?).value })?))
}

/// The whole of a function that changes what `handle` holds, and writes `output`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn advance<H: Handle, O>(
    handle: *mut H,
    output: *mut O,
    act: impl FnOnce(&mut H::Value) -> O,
) -> fpmc_result {
    // SAFETY: the caller's promise, and `output` is found present, aligned and apart.
    attempt(|| unsafe {
        let held = &mut *open(handle)?;
        held.head.excludes(Region::of(output, 1)?)?;
        output.write(act(&mut held.value));
        Ok(())
    })
}

/// The whole of a function that writes one fact about what `handle` holds to `output`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn report<H: Handle, O>(
    handle: *const H,
    output: *mut O,
    fact: impl FnOnce(&H::Value) -> Result<O, fpmc_result>,
) -> fpmc_result {
    // SAFETY: the caller's promise, and `output` is found present, aligned and apart.
    attempt(|| unsafe {
        let held = &*open(handle)?;
        held.head.excludes(Region::of(output, 1)?)?;
        output.write(fact(&held.value)?);
        Ok(())
    })
}
