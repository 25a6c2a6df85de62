//! Observations on their way from an interrupt to the main loop.

use core::cell::RefCell;

use critical_section::Mutex;
use heapless::Deque;

use super::Controller;
use crate::{ParameterId, Real};

/// A queue of up to `N` observations, for a `static`. Any number of interrupts may record in it.
/// Each call holds a critical section only for one push or one pop.
pub struct Observations<T, const N: usize>(Mutex<RefCell<Queue<T, N>>>);

struct Queue<T, const N: usize> {
    waiting: Deque<(ParameterId, T), N>,
    lost: u32,
}

impl<T: Real, const N: usize> Observations<T, N> {
    /// An empty queue.
    pub const fn new() -> Self {
        Self(Mutex::new(RefCell::new(Queue { waiting: Deque::new(), lost: 0 })))
    }

    /// Queues what [`Controller::observe`] takes, and says whether there was room. If there was
    /// none the observation is counted, and a step reports it in [`crate::Events::lost`].
    pub fn record(&self, parameter: ParameterId, observation: T) -> bool {
        self.with(|queue| {
            let is_queued = queue.waiting.push_back((parameter, observation)).is_ok();
            queue.lost = queue.lost.saturating_add((!is_queued).into());
            is_queued
        })
    }

    fn with<R: Default>(&self, act: impl FnOnce(&mut Queue<T, N>) -> R) -> R {
        critical_section::with(|section| {
            self.0.borrow(section).try_borrow_mut().map(|mut it| act(&mut it)).unwrap_or_default()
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
        for (parameter, observation) in (0..N).map_while(|_| observations.with(|queue| queue.waiting.pop_front())) {
            self.observe_queued(parameter, observation);
        }
        self.report_lost(observations.with(|queue| core::mem::take(&mut queue.lost)));
    }
}
