//! The C ABI: pointers and lengths in, an [`result::fpmc_result`] out.
//!
//! cbindgen turns these files, doc comments included, into `include/fpmc.h`, so items carry their C
//! names. Every function has one safety contract, which the header opens with: a pointer is NULL or
//! points to as much memory as its type and length say, and a loaded program's bytes stay as they
//! were. All else is tested here before anything is written.
//!
//! A struct or a signature never changes once released. Add a function instead.
#![allow(unsafe_code, non_camel_case_types)]

mod batch;
mod blame;
mod bounds;
mod confidence;
mod controller;
mod evaluate;
mod events;
mod fault;
mod gradient;
mod handle;
mod knobs;
mod memory;
mod parameters;
mod program;
mod properties;
mod queue;
mod result;
mod search;
