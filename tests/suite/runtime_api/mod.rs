//! Each call of the runtime's public interface, on the program that its documentation uses.
//!
//! In `fpmc-runtime/doc/link.pm` a message arrives with probability `p`, which starts at 0.75, and is
//! sent again with probability `retry`, a knob with the choices 0, 0.5 and 0.75. The requirement `sent`
//! is that it arrives with a probability of at least 0.625. The objective is the fewest tries.
//!
//! `monitor.rs` and the frozen client drive the `Supervisor`.

mod controller;
mod errors;
mod evaluation;
mod insight;
mod plan;
mod program;

use fpmc_runtime::{Configuration, KnobId, ParameterId, Program, PropertyId};

const BYTES: &[u8] = include_bytes!("../../../fpmc-runtime/doc/link.fpmc");

/// The program, the ids of its parts, and its starting configuration.
struct Link {
    program: Program<'static>,
    p: ParameterId,
    sent: PropertyId,
    retry: KnobId,
    start: Configuration,
}

fn link() -> Link {
    let program = Program::load(BYTES).unwrap();
    Link {
        program,
        p: program.parameters().next().unwrap().id(),
        sent: program.properties().next().unwrap().id(),
        retry: program.knobs().next().unwrap().id(),
        start: program.start_configuration(),
    }
}

/// Enough memory for any call.
fn memory() -> [f64; 512] {
    [0.0; 512]
}
