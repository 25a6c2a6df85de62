//! The loop on `embedded-hal`: an alarm pin and a pause.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{OutputPin, PinState};

use super::{Controller, Events};
use crate::Real;

/// Paces a [`Controller`], and holds a pin high while it [is alarmed](Controller::is_alarmed).
///
/// ```
/// use core::convert::Infallible;
/// use embedded_hal::delay::DelayNs;
/// use embedded_hal::digital::{ErrorType, OutputPin};
/// use fpmc_runtime::{Controller, Program, Supervisor};
///
/// // On a board, the pin and the delay come from its HAL.
/// struct Led {
///     is_on: bool,
/// }
///
/// impl ErrorType for Led {
///     type Error = Infallible;
/// }
///
/// impl OutputPin for Led {
///     fn set_low(&mut self) -> Result<(), Infallible> {
///         self.is_on = false;
///         Ok(())
///     }
///
///     fn set_high(&mut self) -> Result<(), Infallible> {
///         self.is_on = true;
///         Ok(())
///     }
/// }
///
/// struct Sleep;
///
/// impl DelayNs for Sleep {
///     fn delay_ns(&mut self, ns: u32) {
///         std::thread::sleep(std::time::Duration::from_nanos(ns.into()));
///     }
/// }
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// let p = program.parameters().find(|it| it.name() == "p").ok_or("no such parameter")?.id();
/// let mut memory = vec![0f32; program.controller_len()];
/// let mut controller = Controller::new(program, &mut memory)?;
///
/// let mut supervisor = Supervisor::new(Led { is_on: false }, Sleep, 10_000);
/// let (events, pin_result) = supervisor.cycle(&mut controller, 100, |controller| {
///     controller.observe(p, 0.0).expect("a rate takes 0 for a failure");
/// });
/// pin_result?;
///
/// assert!(events.violated);
/// let (led, _delay) = supervisor.release();
/// assert!(led.is_on);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
        let pin_result = self.alarm.set_state(PinState::from(controller.is_alarmed()));
        (events, pin_result)
    }

    /// Gives back the pin and the delay.
    pub fn release(self) -> (P, D) {
        (self.alarm, self.delay)
    }
}
