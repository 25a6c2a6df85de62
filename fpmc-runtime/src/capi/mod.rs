//! The C ABI. Its functions take pointers and lengths, and return an [`result::fpmc_result`].
//!
//! cbindgen turns these files, doc comments included, into `include/fpmc.h`. So items carry their C
//! names, and each function is spelt out for `float` and for `double` around one generic body.
//!
//! Every function has the same safety contract, which the comments here call "the header's contract":
//! - A pointer is NULL, or points to as much memory as its type and length say.
//! - Inputs are initialised. So is a program, controller, search or queue that a call uses, if only
//!   with `FPMC_INIT`. Outputs and memory to work in need not be: see [`initialise`].
//! - A loaded program's bytes stay in place and unchanged, and the memory of a controller, a search
//!   or a queue is left alone.
//!
//! All else is tested here before anything is written: see [`region`]. The `SAFETY` comments call a pointer
//! that has passed those tests *present* (not NULL), *aligned*, and *apart* (nothing that the call writes
//! overlaps another argument). No enum or `bool` is read from C, which could hold any number in one.
//!
//! A struct or a signature never changes once released. Add a function instead.
#![allow(unsafe_code, non_camel_case_types)]

mod array;
mod batch;
mod blame;
mod bounds;
mod compute;
mod confidence;
mod controller;
mod controller_state;
mod evaluate;
mod events;
mod fault;
mod gradient;
mod handle;
mod initialise;
mod kernel;
mod knobs;
mod names;
mod parameters;
mod program;
mod properties;
mod queue;
mod region;
mod result;
mod search;
