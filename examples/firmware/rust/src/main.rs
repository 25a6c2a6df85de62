//! Firmware that keeps the FX workflow reliable through an outage. A timer interrupt calls two simulated services and
//! records how they did. The main loop takes a step every ten ticks, and prints it as `../c/main.c` does.
#![no_std]
#![no_main]

mod board;
mod fx {
    include!(concat!(env!("OUT_DIR"), "/fx.rs"));
}

use board::{print, write};
use cortex_m_rt::{entry, exception};
use fpmc_runtime::{Controller, Error, Events, Observations, Supervisor};
use fx::{knob, parameter, property};

const STEPS: u32 = 100;
/// The configurations that one step may search.
const BUDGET: u32 = 50;

static OBSERVATIONS: Observations<f32, 32> = Observations::new();

#[exception]
fn SysTick() {
    let tick = board::count_tick();
    let is_outage = (201..=600).contains(&tick);
    let primary_percent_failing = if is_outage { 30 } else { 3 };
    let backup_percent_failing = if is_outage { 20 } else { 6 };
    // 1 for a success. The failures are spread evenly, so that every run is the same.
    let call = |percent_failing| f32::from(tick * percent_failing % 100 >= percent_failing);
    // A full queue counts what it drops, and the next step reports it.
    OBSERVATIONS.record(parameter::TECHNICAL_PRIMARY_OK, call(primary_percent_failing));
    OBSERVATIONS.record(parameter::TECHNICAL_BACKUP_OK, call(backup_percent_failing));
}

#[entry]
fn main() -> ! {
    static mut MEMORY: [f32; fx::CONTROLLER_LEN] = [0.0; fx::CONTROLLER_LEN];
    board::exit(adapt(MEMORY).is_ok())
}

fn adapt(memory: &mut [f32]) -> Result<(), Error> {
    let mut controller = Controller::new(fx::load_linked::<f32>()?, memory)?;
    let mut supervisor = Supervisor::new(board::Led, board::Timer::start(), 10 * board::TICK_US);
    let mut longest = 0;
    for number in 1..=STEPS {
        let (events, Ok(())) = supervisor.cycle(&mut controller, BUDGET, |controller| controller.drain(&OBSERVATIONS));
        longest = longest.max(board::instructions_since_tick());
        if let Some(error) = events.invalid {
            return Err(error);
        }
        report(number, &controller, events)?;
    }
    print("longest", longest, "");
    print("", board::deepest_stack(), "\n");
    Ok(())
}

/// Prints one line for a step: the knobs' choices, the alarm, the bits of each property's value, and the events.
fn report(number: u32, controller: &Controller<'_, f32>, events: Events) -> Result<(), Error> {
    print("step", number, " choices");
    let knobs = [
        knob::TECHNICAL_PRIMARY_RETRY,
        knob::TECHNICAL_BACKUP_RETRY,
        knob::ORDER_PRIMARY_RETRY,
        knob::ORDER_BACKUP_RETRY,
    ];
    for knob in knobs {
        print("", controller.choice(knob)? as u32, "");
    }
    print(" alarm", board::Led::is_on().into(), " bits");
    for property in [property::RELIABLE, property::FAST, property::OBJECTIVE] {
        let bits = controller.status(property)?.map_or(0, |status| status.outcome.value().to_bits());
        print("", bits, "");
    }
    let words = [
        (events.violated, " violated"),
        (events.reconfigured, " reconfigured"),
        (events.infeasible, " infeasible"),
        (events.recovered, " recovered"),
        (events.lost > 0, " lost"),
    ];
    for (has_happened, word) in words {
        if has_happened {
            write(word);
        }
    }
    write("\n");
    Ok(())
}

/// Nothing defines this function, so the firmware links only if no path leads to a panic.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn a_panic_path_is_linked() -> !;
    }
    a_panic_path_is_linked()
}
