//! Keeps the FX workflow reliable while two of its services degrade, and fails if it cannot.

use std::error::Error;

use fpmc_runtime::Controller;

mod fx {
    include!(concat!(env!("OUT_DIR"), "/fx.rs"));
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut memory = [0f32; fx::CONTROLLER_LEN];
    let mut controller = Controller::new(fx::load_linked::<f32>()?, &mut memory)?;
    let mut adapted = false;

    for tick in 0..40 {
        // From tick 10 on, every fourth call fails.
        for call in 0..12 {
            let succeeded = f32::from(tick < 10 || call % 4 != 0);
            controller.observe(fx::parameter::TECHNICAL_PRIMARY_OK, succeeded)?;
            controller.observe(fx::parameter::TECHNICAL_BACKUP_OK, succeeded)?;
        }
        let events = controller.step(fx::CONFIGURATIONS);
        if events.violated
            && let Some(status) = controller.status(fx::property::RELIABLE)?
        {
            println!("tick {tick}: reliability has fallen to {}", status.outcome.value());
        }
        if events.reconfigured {
            let retry = fx::values::TECHNICAL_BACKUP_RETRY[controller.choice(fx::knob::TECHNICAL_BACKUP_RETRY)?];
            println!("tick {tick}: reconfigured, and the backup service is retried with probability {retry}");
        }
        if events.recovered {
            println!("tick {tick}: recovered");
            adapted = true;
        }
    }
    if adapted && !controller.is_alarmed() { Ok(()) } else { Err("the controller failed to adapt".into()) }
}
