//! Evaluates compiled fpmc programs, with no heap and no standard library.
//!
//! [`Program::load`] checks a program's bytes once and borrows them. [`Program::evaluate`] then
//! gives the value of each property and the verdict of each requirement at a point, in `f32` or
//! `f64`, in memory that the caller owns. No input makes either panic.
//!
//! # The examples
//!
//! They share one program, `link.fpmc`, compiled from this model and spec:
//!
#![doc = concat!("```text\n", include_str!("../doc/link.pm"), "\n", include_str!("../doc/link.toml"), "```")]
//!
//! Each begins with these lines:
//!
#![doc = concat!("```\n", include_str!("../doc/prelude.txt"), "# Ok::<(), Error>(())\n```")]
#![no_std]
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic))]

#[cfg(feature = "std")]
extern crate std;

/// A documentation test of the given lines, after those of `doc/prelude.txt`, which stay hidden.
macro_rules! example {
    ($($line:literal),* $(,)?) => {
        concat!(
            "\n# Example\n```\n# use fpmc_runtime::*;\n",
            "# let bytes = include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/doc/link.fpmc\"));\n",
            "# let (program, mut memory) = (Program::load(bytes)?, [0f64; 512]);\n",
            "# let (p, sent) = (program.parameters().next().unwrap().id(), program.properties().next().unwrap().id());\n",
            "# let (retry, start) = (program.knobs().next().unwrap().id(), program.start_configuration());\n",
            $($line, "\n",)*
            "# Ok::<(), Error>(())\n```"
        )
    };
}

mod adapt;
mod batch;
#[cfg(feature = "capi")]
mod capi;
mod error;
mod evaluate;
#[doc(hidden)]
pub mod format;
mod id;
mod insight;
#[doc(hidden)]
pub mod machine;
// A build that unwinds has the standard library's handler, so `--all-features` still works there.
#[doc(hidden)]
pub mod native;
#[cfg(all(feature = "panic-handler", not(feature = "std"), panic = "abort"))]
mod panic;
mod plan;
mod program;
mod range;
mod real;
mod tables;

#[cfg(feature = "critical-section")]
pub use adapt::Observations;
#[cfg(feature = "embedded-hal")]
pub use adapt::Supervisor;
pub use adapt::{Controller, Events, Status};
pub use error::{Error, Explanation, Fault, Rule};
pub use evaluate::{Evaluation, Outcome};
pub use id::{Configuration, KnobId, ParameterId, PropertyId};
pub use insight::{Blame, Bounds, Verdict};
pub use plan::{Plan, Search};
pub use program::Program;
pub use real::Real;
pub use tables::{Knob, Parameter, Property};
