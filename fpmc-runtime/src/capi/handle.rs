//! Controllers, searches and queues live in opaque structs that the caller owns: their handles.
//!
//! This module puts a Rust value into a handle and finds it there again. It also has the bodies that
//! the C functions on handles share.

use core::mem::MaybeUninit;

use super::array::{Buffer, Input};
use super::program::{OpenProgram, fpmc_program};
use super::region::{Region, check_apart};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_NOT_STARTED, FPMC_OK};
use crate::{Error, Program};

/// An opaque struct of the header.
pub(super) trait Handle: Sized {
    /// What it holds once it is started.
    type Value;
    /// Tells a started one from zeros, from the other kinds, and from whatever else the memory held.
    const MARK: usize;
}

/// Implements [`Handle`] for an opaque struct, and checks that its value fits. `mark` is any four bytes that
/// no other kind of handle has.
macro_rules! holds {
    ($handle:ty, $value:ty, mark = $mark:literal) => {
        impl super::handle::Handle for $handle {
            type Value = $value;
            const MARK: usize = u32::from_le_bytes(*$mark) as usize;
        }

        const _: () = {
            type Held = super::handle::Held<$value>;
            assert!(size_of::<Held>() <= size_of::<$handle>());
            assert!(align_of::<Held>() <= align_of::<$handle>());
        };
    };
}
pub(super) use holds;

/// The contents of a started handle.
#[repr(C)]
pub(super) struct Held<V> {
    pub head: Head,
    pub value: V,
}

/// What every kind of handle starts with. It has no padding, so any kind's mark can be looked for in it.
#[repr(C)]
pub(super) struct Head {
    mark: usize,
    /// Where the handle was started. A copy would share its memory with the original, so it is refused.
    handle: Region,
    /// The caller's memory that the value works in.
    memory: Region,
    /// The bytes of the program that the value runs. A queue has none.
    pub bytes: Region,
}

impl Head {
    /// Refuses an output that overlaps the handle, its memory or its program's bytes.
    #[inline(never)]
    pub fn check_output(&self, output: Region) -> Result<(), fpmc_result> {
        check_apart(&[output], &[self.handle, self.memory, self.bytes])
    }

    /// As [`Self::check_output`] for each of `outputs`, and refuses two that overlap each other.
    #[inline(always)]
    pub fn check_outputs(&self, outputs: &[Region]) -> Result<(), fpmc_result> {
        check_apart(outputs, &[])?;
        for &output in outputs {
            self.check_output(output)?;
        }
        Ok(())
    }

    /// Refuses an input that overlaps what a call may write: the handle or its memory.
    pub fn check_input(&self, input: Region) -> Result<(), fpmc_result> {
        check_apart(&[input], &[self.handle, self.memory])
    }

    /// Refuses `other` if that handle or its memory overlaps this handle, its memory or its program's bytes.
    pub fn check_apart_from(&self, other: &Self) -> Result<(), fpmc_result> {
        self.check_output(other.handle)?;
        self.check_output(other.memory)
    }
}

/// Tests that `head` is that of a handle with this `mark`, which was started at this address. It is not
/// generic, so that firmware holds one copy.
///
/// # Safety
/// The header's contract.
#[inline(never)]
unsafe fn check_started(head: *const Head, mark: usize) -> fpmc_result {
    attempt(|| {
        // Every handle is aligned as a `u64` is.
        Region::of(head.cast::<u64>(), 1)?;
        // SAFETY: it is present, aligned and initialised, and any bits are a `Head`.
        let found = unsafe { &*head };
        let is_started = found.mark == mark && found.handle.start() == head.addr();
        if is_started { Ok(()) } else { Err(FPMC_ERROR_NOT_STARTED) }
    })
}

/// The contents of `handle`, if it is started.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn open<H: Handle>(handle: *const H) -> Result<*mut Held<H::Value>, fpmc_result> {
    // SAFETY: the caller's promise. Only `fill` writes the mark, with a whole `Held`.
    match unsafe { check_started(handle.cast(), H::MARK) } {
        FPMC_OK => Ok(handle.cast_mut().cast()),
        error => Err(error),
    }
}

/// Writes the value that `make` gives into `handle`, without reading what was there.
///
/// The value may go on using `memory` and the program's `bytes`. `read` has the regions that `make` reads.
/// `make` is called only once the handle and `memory` are found apart from those and from each other.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn fill<H: Handle>(
    handle: *mut H,
    memory: Region,
    bytes: Region,
    read: &[Region],
    make: impl FnOnce() -> Result<H::Value, fpmc_result>,
) -> Result<(), fpmc_result> {
    let head = Head { mark: H::MARK, handle: Region::of(handle, 1)?, memory, bytes };
    check_apart(&[head.handle, memory], read)?;
    let held = Held { head, value: make()? };
    // SAFETY: it is present, aligned and apart, and `holds!` found it large enough.
    unsafe { handle.cast::<Held<H::Value>>().write(held) };
    Ok(())
}

/// Starts `handle` with the value that `make` builds from a program, a point and memory to keep.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn start<H: Handle, T: 'static>(
    handle: *mut H,
    program: *const fpmc_program,
    point: Input<T>,
    memory: Buffer<T>,
    make: impl FnOnce(&Program<'static>, &[T], &'static mut [MaybeUninit<T>]) -> Result<H::Value, Error>,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let open = OpenProgram::new(program)?;
        let read = [open.handle, open.bytes, point.region()?];
        fill(handle, memory.region()?, open.bytes, &read, || {
            Ok(make(open.program, point.into_slice(), memory.into_slice())?)
        })
    })
}

/// Lets `act` change what `handle` holds.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn change<H: Handle>(
    handle: *mut H,
    act: impl FnOnce(&mut H::Value) -> Result<(), Error>,
) -> fpmc_result {
    // SAFETY: the caller's promise.
    attempt(|| unsafe {
        let held = &mut *open(handle)?;
        Ok(act(&mut held.value)?)
    })
}

/// Lets `act` change what `handle` holds, and writes its result to `output`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn change_and_report<H: Handle, O>(
    handle: *mut H,
    output: *mut O,
    act: impl FnOnce(&mut H::Value) -> O,
) -> fpmc_result {
    // SAFETY: the caller's promise, and `output` is found present, aligned and apart.
    attempt(|| unsafe {
        let held = &mut *open(handle)?;
        held.head.check_output(Region::of(output, 1)?)?;
        output.write(act(&mut held.value));
        Ok(())
    })
}

/// Writes one fact about what `handle` holds to `output`.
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
        held.head.check_output(Region::of(output, 1)?)?;
        output.write(fact(&held.value)?);
        Ok(())
    })
}
