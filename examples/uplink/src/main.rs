//! Keeps a sensor's uplink reliable through a spell of fading, and fails if it cannot.

use std::error::Error;

use fpmc_runtime::Controller;

mod uplink {
    include!(concat!(env!("OUT_DIR"), "/uplink.rs"));
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut memory = [0f32; uplink::CONTROLLER_LEN];
    let mut controller = Controller::new(uplink::load_linked::<f32>()?, &mut memory)?;
    for minute in 1..=30 {
        // The gateway's beacons come at low power. In minutes 6 to 15 every second one fades.
        let period = if (6..=15).contains(&minute) { 2 } else { 20 };
        for beacon in 1..=20 {
            controller.observe(uplink::parameter::P_FADE, f32::from(beacon % period == 0))?;
        }
        if controller.step(uplink::CONFIGURATIONS).reconfigured {
            let tries = uplink::values::TRIES[controller.choice(uplink::knob::TRIES)?];
            let power = uplink::values::POWER[controller.choice(uplink::knob::POWER)?];
            println!("minute {minute}: {tries} tries at {power} power");
        }
    }
    if controller.is_alarmed() { Err("the uplink is not reliable".into()) } else { Ok(()) }
}
