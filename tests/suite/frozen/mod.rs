//! What `tests/frozen` holds of the release, tried on today's libraries: stored programs, the buffer
//! lengths that they asked for, and a client.

mod buffers;
#[rustfmt::skip]
#[allow(clippy::all, reason = "a frozen file cannot follow later lints")]
#[path = "../../frozen/rust/client.rs"]
mod client;
mod instructions;
mod out_of_range;
mod stored;
