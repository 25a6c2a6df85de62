//! Observations on their way from an interrupt to the main loop.

use core::cell::RefCell;

use critical_section::Mutex;
use heapless::Deque;

use super::Controller;
use crate::{ParameterId, Real};

/// A queue of up to `N` observations, for a `static`. Any number of interrupts may record in it.
/// Each call holds a critical section only for one push or one pop.
///
/// ```
/// use fpmc_runtime::{Controller, Observations, Program};
///
/// static OBSERVATIONS: Observations<f32, 16> = Observations::new();
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// let p = program.parameters().find(|it| it.name() == "p").ok_or("no such parameter")?.id();
/// let mut memory = vec![0.0; program.controller_len()];
/// let mut controller = Controller::new(program, &mut memory)?;
///
/// // In an interrupt: a try has failed.
/// OBSERVATIONS.record(p, 0.0);
///
/// // In the main loop, before each step:
/// controller.drain(&OBSERVATIONS);
/// // p starts at 0.75, which counts as 3 observations. The failure makes it (3 * 0.75 + 0) / 4.
/// assert_eq!(controller.value(p)?, 0.5625);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Observations<T, const N: usize>(Mutex<RefCell<Queue<T, N>>>);

struct Queue<T, const N: usize> {
    waiting: Deque<(ParameterId, T), N>,
    /// The observations dropped since the last drain.
    lost: u32,
}

impl<T: Real, const N: usize> Observations<T, N> {
    /// An empty queue.
    pub const fn new() -> Self {
        Self(Mutex::new(RefCell::new(Queue { waiting: Deque::new(), lost: 0 })))
    }

    /// Queues an observation for [`Controller::observe`], and says whether there was room. If the queue is
    /// full, the observation is dropped. The step after the next drain reports the number of dropped
    /// observations in [`crate::Events::lost`].
    pub fn record(&self, parameter: ParameterId, observation: T) -> bool {
        self.with(|queue| {
            let is_queued = queue.waiting.push_back((parameter, observation)).is_ok();
            if !is_queued {
                queue.lost = queue.lost.saturating_add(1);
            }
            is_queued
        })
    }

    /// Calls `act` on the queue in a critical section.
    ///
    /// Nothing else can have borrowed the queue then, so the `Err` arm is never taken. `try_borrow_mut` is
    /// used only because `borrow_mut` would link the code for a panic into the firmware.
    fn with<R: Default>(&self, act: impl FnOnce(&mut Queue<T, N>) -> R) -> R {
        critical_section::with(|section| match self.0.borrow(section).try_borrow_mut() {
            Ok(mut queue) => act(&mut queue),
            Err(_) => R::default(),
        })
    }
}

impl<T: Real, const N: usize> Default for Observations<T, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Real> Controller<'_, T> {
    /// Observes what is queued: at most `N`, however fast interrupts refill it.
    pub fn drain<const N: usize>(&mut self, observations: &Observations<T, N>) {
        for _ in 0..N {
            let Some((parameter, observation)) = observations.with(|queue| queue.waiting.pop_front()) else { break };
            self.observe_queued(parameter, observation);
        }
        let lost = observations.with(|queue| core::mem::take(&mut queue.lost));
        self.report_lost(lost);
    }
}
