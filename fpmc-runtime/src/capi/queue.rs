//! Observations on their way from an interrupt to the main loop.
//!
//! It is a ring with one writer for each counter, so it needs atomic loads and stores only, which a
//! Cortex-M0 has. The caller's lock makes several recorders one.

use core::ffi::c_void;
use core::marker::PhantomData;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicU32, AtomicUsize};

use super::controller::{fpmc_controller_f32, fpmc_controller_f64};
use super::handle::{Handle, fill, holds, open};
use super::memory::Region;
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_FULL, FPMC_ERROR_NULL, FPMC_ERROR_TOO_SMALL};
use crate::{Controller, ParameterId, Real};

/// Room for one observation in a queue of either precision.
#[repr(C)]
pub struct fpmc_queue_slot {
    /// Private.
    pub opaque: [u64; 2],
}

/// Keeps recorders that can interrupt each other apart, as by masking interrupts or taking a mutex.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct fpmc_lock {
    /// Starts a critical section, and returns what `leave` needs, such as the old interrupt mask.
    pub enter: Option<unsafe extern "C" fn(context: *mut c_void) -> usize>,
    /// Ends it.
    pub leave: Option<unsafe extern "C" fn(context: *mut c_void, state: usize)>,
    /// Passed to both.
    pub context: *mut c_void,
}

/// Observations that an interrupt or a thread records while the main loop reads them. Start it as
/// `FPMC_INIT` (or all zeros), leave its fields alone, and do not move it. It needs no freeing.
#[repr(C)]
pub struct fpmc_queue_f32 {
    /// Private.
    pub opaque_numbers: [u64; 4],
    /// Private.
    pub opaque_pointers: [usize; 16],
}

/// As `fpmc_queue_f32`, in `double`.
#[repr(C)]
pub struct fpmc_queue_f64 {
    /// Private.
    pub opaque_numbers: [u64; 4],
    /// Private.
    pub opaque_pointers: [usize; 16],
}

pub(super) struct Queue<T> {
    slots: *mut fpmc_queue_slot,
    capacity: usize,
    lock: fpmc_lock,
    /// Positions run to twice the capacity, which tells a full ring from an empty one.
    written: AtomicUsize,
    read: AtomicUsize,
    /// The observations ever lost, and how many of them a controller has heard of. Both wrap.
    lost: AtomicU32,
    reported: AtomicU32,
    real: PhantomData<T>,
}

holds!(fpmc_queue_f32, Queue<f32>, b"\xF9q4\xC3");
holds!(fpmc_queue_f64, Queue<f64>, b"\xF9q8\xC3");

impl<T: Real> Queue<T> {
    fn after(&self, position: usize) -> usize {
        if position + 1 == 2 * self.capacity { 0 } else { position + 1 }
    }

    fn slot(&self, position: usize) -> *mut (ParameterId, T) {
        const { assert!(size_of::<(ParameterId, T)>() <= size_of::<fpmc_queue_slot>()) };
        self.slots.wrapping_add(position.checked_sub(self.capacity).unwrap_or(position)).cast()
    }

    /// # Safety
    /// No other call of this runs at the same time.
    unsafe fn push(&self, parameter: ParameterId, observation: T) -> Result<(), fpmc_result> {
        let written = self.written.load(Relaxed);
        if written.abs_diff(self.read.load(Acquire)) == self.capacity {
            self.lost.store(self.lost.load(Relaxed).wrapping_add(1), Relaxed);
            return Err(FPMC_ERROR_FULL);
        }
        // SAFETY: the reader is done with this slot, and does not see it again before the store below.
        unsafe { self.slot(written).write((parameter, observation)) };
        self.written.store(self.after(written), Release);
        Ok(())
    }

    /// # Safety
    /// No other call of this runs at the same time.
    unsafe fn drain(&self, controller: &mut Controller<'_, T>) {
        let (mut read, written) = (self.read.load(Relaxed), self.written.load(Acquire));
        while read != written {
            // SAFETY: the recorder has filled this slot, and does not take it again before the store below.
            let (parameter, observation) = unsafe { self.slot(read).read() };
            read = self.after(read);
            self.read.store(read, Release);
            controller.observe_queued(parameter, observation);
        }
        let lost = self.lost.load(Relaxed);
        controller.report_lost(lost.wrapping_sub(self.reported.load(Relaxed)));
        self.reported.store(lost, Relaxed);
    }
}

/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn begin<T, Q: Handle<Value = Queue<T>>>(
    queue: *mut Q,
    slots: *mut fpmc_queue_slot,
    capacity: usize,
    lock: *const fpmc_lock,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        fill(queue, (Region::of(slots, capacity)?, Region::EMPTY), &[Region::optional(lock)?], || {
            let lock = match lock.as_ref() {
                None => fpmc_lock { enter: None, leave: None, context: core::ptr::null_mut() },
                Some(lock) if lock.enter.is_some() && lock.leave.is_some() => *lock,
                Some(_) => return Err(FPMC_ERROR_NULL),
            };
            if capacity == 0 {
                return Err(FPMC_ERROR_TOO_SMALL);
            }
            let (written, read, lost, reported) = Default::default();
            Ok(Queue { slots, capacity, lock, written, read, lost, reported, real: PhantomData })
        })
    })
}

/// # Safety
/// The header's contract, by which there is one recorder or a lock.
#[inline(always)]
unsafe fn record<T: Real, Q: Handle<Value = Queue<T>>>(queue: *mut Q, parameter: u64, observation: T) -> fpmc_result {
    // SAFETY: the caller's promise.
    attempt(|| unsafe {
        let queue = &(*open(queue)?).value;
        let state = queue.lock.enter.map_or(0, |enter| enter(queue.lock.context));
        let result = queue.push(ParameterId::from_bits(parameter), observation);
        if let Some(leave) = queue.lock.leave {
            leave(queue.lock.context, state);
        }
        result
    })
}

/// # Safety
/// The header's contract, by which there is one reader.
#[inline(always)]
unsafe fn drain<T: Real>(
    controller: *mut impl Handle<Value = Controller<'static, T>>,
    queue: *mut impl Handle<Value = Queue<T>>,
) -> fpmc_result {
    // SAFETY: the caller's promise, and the two are found apart before either is changed.
    attempt(|| unsafe {
        let (controller, queue) = (open(controller)?, &*open(queue)?);
        (*controller).head.is_apart_from(&queue.head)?;
        queue.value.drain(&mut (*controller).value);
        Ok(())
    })
}

/// Starts an empty queue in the `slot_count` slots at `slots`, before anything records in it.
///
/// `lock` is copied. It may be NULL if no recorder can interrupt another, as when there is only one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_queue_start_f32(
    queue: *mut fpmc_queue_f32,
    slots: *mut fpmc_queue_slot,
    slot_count: usize,
    lock: *const fpmc_lock,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { begin(queue, slots, slot_count, lock) }
}

/// As `fpmc_queue_start_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_queue_start_f64(
    queue: *mut fpmc_queue_f64,
    slots: *mut fpmc_queue_slot,
    slot_count: usize,
    lock: *const fpmc_lock,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { begin(queue, slots, slot_count, lock) }
}

/// Queues what `fpmc_controller_observe_f32` takes. An interrupt or another thread may call it.
///
/// With `FPMC_ERROR_FULL` the observation is dropped and counted, and a step reports it as lost.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_queue_record_f32(
    queue: *mut fpmc_queue_f32,
    parameter: u64,
    observation: f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { record(queue, parameter, observation) }
}

/// As `fpmc_queue_record_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_queue_record_f64(
    queue: *mut fpmc_queue_f64,
    parameter: u64,
    observation: f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { record(queue, parameter, observation) }
}

/// Observes what is queued when the call starts. It takes no lock, and a queue has one reader at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_drain_f32(
    controller: *mut fpmc_controller_f32,
    queue: *mut fpmc_queue_f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { drain(controller, queue) }
}

/// As `fpmc_controller_drain_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_drain_f64(
    controller: *mut fpmc_controller_f64,
    queue: *mut fpmc_queue_f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { drain(controller, queue) }
}
