//! Firmware whose program needs both kernels. It adapts a pumping station as its pumps wear, and fails unless each
//! step gives the right repair rate and the values of the model's closed forms.
#![no_std]
#![no_main]

#[allow(dead_code, reason = "this firmware has no timer and no alarm")]
#[path = "../../rust/src/board.rs"]
mod board;
mod pumps {
    include!(concat!(env!("OUT_DIR"), "/pumps.rs"));
}

use cortex_m_rt::entry;
use fpmc_runtime::{Controller, Error, Program, PropertyId};
use pumps::{knob, parameter, property};

/// The relative error that the solver proves in `f32`.
const TOLERANCE: f32 = 1e-3;

/// A rate of wear, and what the controller must make of it. With `r = wear + repair` and a shift of 8 hours:
struct Case {
    wear: f32,
    repair: f32,
    /// `3 * (8 * repair / r + wear * (1 - exp(-8 * r)) / r^2)`
    pumped: f32,
    /// `(wear / r)^3`
    dry: f32,
}

const CASES: [Case; 3] = [
    Case { wear: 0.125, repair: 0.5, pumped: 20.153_532, dry: 0.008 },
    Case { wear: 0.5, repair: 4.0, pumped: 21.407_407, dry: 0.001_371_742 },
    Case { wear: 0.25, repair: 2.0, pumped: 21.481_481, dry: 0.001_371_742 },
];

#[entry]
fn main() -> ! {
    static mut MEMORY: [f32; pumps::CONTROLLER_LEN] = [0.0; pumps::CONTROLLER_LEN];
    // On a bare-metal target the plain `load` links no kernel.
    let needs_kernels = matches!(Program::load(&pumps::BYTES), Err(Error::NotLinked));
    board::exit(needs_kernels && adapts(MEMORY) == Ok(true))
}

fn adapts(memory: &mut [f32]) -> Result<bool, Error> {
    let mut controller = Controller::new(pumps::load_linked::<f32>()?, memory)?;
    for case in CASES {
        controller.set(parameter::WEAR, case.wear)?;
        // The first step may reconfigure, and the second evaluates the new configuration.
        for _ in 0..2 {
            if let Some(error) = controller.step(pumps::CONFIGURATIONS).invalid {
                return Err(error);
            }
        }
        let repair = pumps::values_f32::REPAIR.get(controller.choice(knob::REPAIR)?);
        let is_right = repair == Some(&case.repair)
            && is_close(&controller, property::PRODUCTIVE, case.pumped)?
            && is_close(&controller, property::WET, case.dry)?;
        if !is_right {
            board::write("a step is wrong\n");
            return Ok(false);
        }
    }
    board::print("stack", board::deepest_stack(), "\n");
    Ok(true)
}

fn is_close(controller: &Controller<'_, f32>, property: PropertyId, exact: f32) -> Result<bool, Error> {
    let status = controller.status(property)?;
    Ok(status.is_some_and(|status| (status.outcome.value() - exact).abs() <= TOLERANCE * exact))
}

/// Nothing defines this function, so the firmware links only if no path leads to a panic.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn a_panic_path_is_linked() -> !;
    }
    a_panic_path_is_linked()
}
