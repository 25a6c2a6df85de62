//! The loop on `embedded-hal`: an alarm pin and a pause.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;

use super::{Controller, Events};
use crate::Real;

/// Paces a [`Controller`], and holds a pin high while it [is alarmed](Controller::is_alarmed).
#[derive(Debug)]
pub struct Supervisor<P, D> {
    alarm: P,
    delay: D,
    pause_us: u32,
}

impl<P: OutputPin, D: DelayNs> Supervisor<P, D> {
    /// `pause_us` is the time to wait before each step, in microseconds.
    pub fn new(alarm: P, delay: D, pause_us: u32) -> Self {
        Self { alarm, delay, pause_us }
    }

    /// Pauses, lets `gather` feed the controller, takes a [step](Controller::step) and sets the pin.
    /// The events come with the pin's result, so that a failing pin loses none of them.
    pub fn cycle<'c, T: Real>(
        &mut self,
        controller: &mut Controller<'c, T>,
        budget: u32,
        gather: impl FnOnce(&mut Controller<'c, T>),
    ) -> (Events, Result<(), P::Error>) {
        self.delay.delay_us(self.pause_us);
        gather(controller);
        let events = controller.step(budget);
        (events, self.alarm.set_state(controller.is_alarmed().into()))
    }

    /// Gives back the pin and the delay.
    pub fn release(self) -> (P, D) {
        (self.alarm, self.delay)
    }
}
