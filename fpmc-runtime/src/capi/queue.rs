//! Observations on their way from an interrupt to the main loop.
//!
//! The queue is a ring in which each counter has one writer. So it needs only atomic loads and stores,
//! which a Cortex-M0 has. If there are several recorders, the caller's lock lets in one at a time.

use core::ffi::c_void;
use core::marker::PhantomData;
use core::ptr;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicU32, AtomicUsize};

use super::controller::{fpmc_controller_f32, fpmc_controller_f64};
use super::handle::{Handle, fill, holds, open};
use super::region::Region;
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

impl fpmc_lock {
    /// For a queue with one recorder.
    const NONE: Self = Self { enter: None, leave: None, context: ptr::null_mut() };

    /// A copy of the caller's lock, which must have both of its functions, or else [`Self::NONE`].
    #[inline(always)]
    fn copy_of(lock: Option<&Self>) -> Result<Self, fpmc_result> {
        match lock {
            None => Ok(Self::NONE),
            Some(lock) if lock.enter.is_some() && lock.leave.is_some() => Ok(*lock),
            Some(_) => Err(FPMC_ERROR_NULL),
        }
    }

    /// Runs `work` in the critical section.
    ///
    /// # Safety
    /// The lock's functions may be called with its context.
    #[inline(always)]
    unsafe fn hold<R>(&self, work: impl FnOnce() -> R) -> R {
        let mut state = 0;
        if let Some(enter) = self.enter {
            // SAFETY: the caller's promise.
            state = unsafe { enter(self.context) };
        }
        let result = work();
        if let Some(leave) = self.leave {
            // SAFETY: the caller's promise.
            unsafe { leave(self.context, state) };
        }
        result
    }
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

/// What a filled slot holds.
struct Observation<T> {
    parameter: ParameterId,
    value: T,
}

/// What a started queue holds.
///
/// A position runs up to twice the capacity before it wraps. That tells a full ring, whose two positions
/// are a capacity apart, from an empty one, whose positions are equal.
pub(super) struct Queue<T> {
    slots: *mut fpmc_queue_slot,
    capacity: usize,
    lock: fpmc_lock,
    /// The position that the recorder fills next.
    write_position: AtomicUsize,
    /// The position that the reader takes next.
    read_position: AtomicUsize,
    /// The observations ever lost. It wraps.
    lost: AtomicU32,
    /// How many of those a controller has been told of. It wraps too.
    reported: AtomicU32,
    precision: PhantomData<T>,
}

holds!(fpmc_queue_f32, Queue<f32>, mark = b"\xF9q4\xC3");
holds!(fpmc_queue_f64, Queue<f64>, mark = b"\xF9q8\xC3");

impl<T: Real> Queue<T> {
    #[inline(always)]
    fn new(slots: *mut fpmc_queue_slot, capacity: usize, lock: fpmc_lock) -> Result<Self, fpmc_result> {
        if capacity == 0 {
            return Err(FPMC_ERROR_TOO_SMALL);
        }
        Ok(Self {
            slots,
            capacity,
            lock,
            write_position: AtomicUsize::new(0),
            read_position: AtomicUsize::new(0),
            lost: AtomicU32::new(0),
            reported: AtomicU32::new(0),
            precision: PhantomData,
        })
    }

    fn position_after(&self, position: usize) -> usize {
        if position + 1 == 2 * self.capacity { 0 } else { position + 1 }
    }

    fn slot(&self, position: usize) -> *mut Observation<T> {
        const { assert!(size_of::<Observation<T>>() <= size_of::<fpmc_queue_slot>()) };
        const { assert!(align_of::<Observation<T>>() <= align_of::<fpmc_queue_slot>()) };
        let index = if position < self.capacity { position } else { position - self.capacity };
        self.slots.wrapping_add(index).cast()
    }

    /// Adds an observation, or counts it as lost if the ring is full.
    ///
    /// # Safety
    /// No other call of this runs at the same time.
    unsafe fn push(&self, parameter: ParameterId, value: T) -> Result<(), fpmc_result> {
        let position = self.write_position.load(Relaxed);
        let is_full = position.abs_diff(self.read_position.load(Acquire)) == self.capacity;
        if is_full {
            self.lost.store(self.lost.load(Relaxed).wrapping_add(1), Relaxed);
            return Err(FPMC_ERROR_FULL);
        }
        // SAFETY: the reader is done with this slot, and does not see it again before the store below.
        unsafe { self.slot(position).write(Observation { parameter, value }) };
        self.write_position.store(self.position_after(position), Release);
        Ok(())
    }

    /// Gives `controller` the observations that are in the ring, and the number lost since the last call.
    ///
    /// # Safety
    /// No other call of this runs at the same time.
    unsafe fn drain(&self, controller: &mut Controller<'_, T>) {
        let mut position = self.read_position.load(Relaxed);
        let end = self.write_position.load(Acquire);
        while position != end {
            // SAFETY: the recorder has filled this slot, and does not take it again before the store below.
            let observation = unsafe { self.slot(position).read() };
            position = self.position_after(position);
            self.read_position.store(position, Release);
            controller.observe_queued(observation.parameter, observation.value);
        }
        let lost = self.lost.load(Relaxed);
        controller.report_lost(lost.wrapping_sub(self.reported.load(Relaxed)));
        self.reported.store(lost, Relaxed);
    }
}

/// Starts `queue` in the `capacity` slots at `slots`, which need not be initialised.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn start_queue<T: Real>(
    queue: *mut impl Handle<Value = Queue<T>>,
    slots: *mut fpmc_queue_slot,
    capacity: usize,
    lock: *const fpmc_lock,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let memory = Region::of(slots, capacity)?;
        let no_program = Region::EMPTY;
        let read = [Region::optional(lock)?];
        fill(queue, memory, no_program, &read, || Queue::new(slots, capacity, fpmc_lock::copy_of(lock.as_ref())?))
    })
}

/// Adds an observation to `queue`, while holding its lock.
///
/// # Safety
/// The header's contract, by which there is one recorder or a lock.
#[inline(always)]
unsafe fn record<T: Real>(queue: *mut impl Handle<Value = Queue<T>>, parameter: u64, observation: T) -> fpmc_result {
    // SAFETY: the caller's promise.
    attempt(|| unsafe {
        let queue = &(*open(queue)?).value;
        queue.lock.hold(|| queue.push(ParameterId::from_bits(parameter), observation))
    })
}

/// Moves the observations in `queue` to `controller`.
///
/// # Safety
/// The header's contract, by which there is one reader.
#[inline(always)]
unsafe fn drain<T: Real>(
    controller: *mut impl Handle<Value = Controller<'static, T>>,
    queue: *mut impl Handle<Value = Queue<T>>,
) -> fpmc_result {
    // SAFETY: the caller's promise, and the two are found apart before the controller is borrowed mutably.
    attempt(|| unsafe {
        let controller = open(controller)?;
        let queue = &*open(queue)?;
        (*controller).head.check_apart_from(&queue.head)?;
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
    unsafe { start_queue(queue, slots, slot_count, lock) }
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
    unsafe { start_queue(queue, slots, slot_count, lock) }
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
