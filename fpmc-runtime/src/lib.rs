//! Evaluates compiled fpmc programs, with no heap and no standard library.
//!
//! [`Program::load`] checks a program's bytes once and borrows them. [`Program::evaluate`] then
//! gives the value of each property and the verdict of each requirement at a point, in `f32` or
//! `f64`, in memory that the caller owns. No input makes either panic.
//!
//! A *point* has a value for each parameter of the model. A *knob* is a setting that the system may choose,
//! and a *configuration* has one choice for each knob. A program computes in *slots*, which are the elements
//! of the caller's workspace.
//!
//! # The examples
//!
//! Most share one program, `doc/link.fpmc` in this crate, which `fpmc compile link.toml` makes from
//! this model and spec:
//!
#![doc = concat!("```text\n", include_str!("../doc/link.pm"), "\n", include_str!("../doc/link.toml"), "```")]
#![no_std]
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic))]

#[cfg(feature = "std")]
extern crate std;

mod adapt;
mod batch;
#[cfg(feature = "capi")]
mod capi;
mod error;
mod evaluate;
mod id;
mod insight;
mod kernel;
mod linkage;
mod machine;
mod number;
// A build that unwinds has the standard library's handler, so `--all-features` still works there.
#[cfg(all(feature = "panic-handler", not(feature = "std"), panic = "abort"))]
mod panic;
mod plan;
mod program;
mod range;

// These three are no part of the public interface. They serve the compiler and the code that it
// generates, and the compiler pins the runtime's exact version.
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod generated;
#[doc(hidden)]
pub mod internal;

#[cfg(feature = "critical-section")]
pub use adapt::Observations;
#[cfg(feature = "embedded-hal")]
pub use adapt::Supervisor;
pub use adapt::{Controller, Events, Status};
pub use error::{Error, Fault, Rule};
pub use evaluate::{Evaluation, Outcome};
pub use id::{Configuration, KnobId, ParameterId, PropertyId};
pub use insight::{Blame, Bounds, Verdict};
pub use kernel::Kernel;
pub use number::Real;
pub use plan::{Plan, Search};
pub use program::{Explanation, Knob, Parameter, Program, Property};
