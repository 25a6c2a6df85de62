//! The tutorial's sensor. An interrupt records each beacon, and the main loop adapts. It prints what the host does.
#![no_std]
#![no_main]

#[allow(dead_code, reason = "this firmware measures nothing")]
#[path = "../../rust/src/board.rs"]
mod board;
mod uplink {
    include!(concat!(env!("OUT_DIR"), "/uplink.rs"));
}

use cortex_m_rt::{entry, exception};
use fpmc_runtime::{Controller, Error, Observations, Supervisor};

/// Each tick stands for a beacon, and this many for a minute.
const BEACONS: u32 = 20;

static OBSERVATIONS: Observations<f32, 32> = Observations::new();

#[exception]
fn SysTick() {
    let beacon = board::count_tick();
    // In minutes 6 to 15 every second beacon fades, and otherwise one in 20.
    let period = if (5 * BEACONS + 1..=15 * BEACONS).contains(&beacon) { 2 } else { 20 };
    OBSERVATIONS.record(uplink::parameter::P_FADE, f32::from(beacon % period == 0));
}

#[entry]
fn main() -> ! {
    static mut MEMORY: [f32; uplink::CONTROLLER_LEN] = [0.0; uplink::CONTROLLER_LEN];
    board::exit(adapt(MEMORY).is_ok())
}

fn adapt(memory: &mut [f32]) -> Result<(), Error> {
    let mut controller = Controller::new(uplink::load_linked::<f32>()?, memory)?;
    let mut supervisor = Supervisor::new(board::Led, board::Timer::start(), BEACONS * board::TICK_US);
    for minute in 1..=30 {
        let (events, Ok(())) =
            supervisor.cycle(&mut controller, uplink::CONFIGURATIONS, |controller| controller.drain(&OBSERVATIONS));
        if events.reconfigured {
            let tries = uplink::values::TRIES[controller.choice(uplink::knob::TRIES)?];
            let power = uplink::values::POWER[controller.choice(uplink::knob::POWER)?];
            board::print("minute", minute, ":");
            board::print("", tries as u32, " tries at ");
            board::write(power);
            board::write(" power\n");
        }
    }
    Ok(())
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    board::exit(false)
}
