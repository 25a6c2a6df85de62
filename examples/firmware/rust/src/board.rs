//! The board under QEMU: SysTick, a stand-in for an LED, and the host's console through semihosting.

use core::convert::Infallible;
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicU32};

use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_semihosting::{debug, nr, syscall1};
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, OutputPin};

pub const TICK_US: u32 = 10_000;
/// The processor's clock on QEMU's mps2-an386.
const CLOCK_MHZ: u32 = 25;

static TICKS: AtomicU32 = AtomicU32::new(0);
static LED: AtomicBool = AtomicBool::new(false);

/// Counts a tick, and gives its number. Only the timer's interrupt may call it: a Cortex-M0 cannot add atomically.
pub fn count_tick() -> u32 {
    TICKS.store(TICKS.load(Relaxed) + 1, Relaxed);
    TICKS.load(Relaxed)
}

/// Sleeps for whole ticks.
pub struct Timer(());

impl Timer {
    pub fn start() -> Self {
        if let Some(peripherals) = cortex_m::Peripherals::take() {
            let mut timer = peripherals.SYST;
            timer.set_clock_source(SystClkSource::Core);
            timer.set_reload(TICK_US * CLOCK_MHZ - 1);
            timer.clear_current();
            timer.enable_interrupt();
            timer.enable_counter();
        }
        Self(())
    }
}

impl DelayNs for Timer {
    fn delay_ns(&mut self, ns: u32) {
        let start = TICKS.load(Relaxed);
        while TICKS.load(Relaxed).wrapping_sub(start) < ns.div_ceil(TICK_US * 1000) {
            cortex_m::asm::wfi();
        }
    }
}

pub struct Led;

impl Led {
    pub fn is_on() -> bool {
        LED.load(Relaxed)
    }
}

impl ErrorType for Led {
    type Error = Infallible;
}

impl OutputPin for Led {
    fn set_low(&mut self) -> Result<(), Infallible> {
        LED.store(false, Relaxed);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        LED.store(true, Relaxed);
        Ok(())
    }
}

/// With `-icount shift=0` an instruction takes 1 ns.
pub fn instructions_since_tick() -> u32 {
    (SYST::get_reload() - SYST::get_current()) * (1000 / CLOCK_MHZ)
}

/// The most bytes of stack that have been in use since reset, when `cortex-m-rt` painted it.
pub fn deepest_stack() -> u32 {
    unsafe extern "C" {
        static _stack_start: u32;
    }
    let top = &raw const _stack_start;
    let mut word = cortex_m_rt::heap_start().cast_const();
    // SAFETY: there is no heap, so all from its start to the top is the stack's RAM.
    while word < top && unsafe { word.read_volatile() } == cortex_m_rt::STACK_PAINT_VALUE {
        word = word.wrapping_add(1);
    }
    (top.addr() - word.addr()) as u32
}

pub fn write(text: &str) {
    for byte in text.bytes() {
        put(byte);
    }
}

/// Writes "LABEL NUMBER" and then `end`. `core::fmt` would bring in paths that panic.
pub fn print(label: &str, number: u32, end: &str) {
    fn digits(number: u32) {
        if number >= 10 {
            digits(number / 10);
        }
        put(b'0' + (number % 10) as u8);
    }
    write(label);
    put(b' ');
    digits(number);
    write(end);
}

fn put(byte: u8) {
    // SAFETY: this call reads one byte at the address.
    unsafe { syscall1(nr::WRITEC, (&raw const byte).expose_provenance()) };
}

pub fn exit(has_succeeded: bool) -> ! {
    loop {
        debug::exit(if has_succeeded { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}
