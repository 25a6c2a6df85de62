//! The frozen client of a generated module. It is built here because it needs a build script.

#[rustfmt::skip]
#[allow(clippy::all, reason = "a frozen file cannot follow later lints")]
#[path = "../../../tests/frozen/rust/module.rs"]
mod module;
