//! A loaded program in, text out. Code is exported from the program and not from the circuit, so
//! it has the same operations, roundings and checks as the runtime. Only the text, which shows the
//! fragments, comes from the circuit.
//!
//! Each folder is an export. The files beside them are what the exports share.

mod bindings;
mod c;
mod disassembly;
mod formulae;
mod names;
mod native;
mod program;
mod script;
mod steps;
mod template;
mod text;
mod walk;

pub use bindings::header;
pub(crate) use bindings::rust;
pub use c::{Precision, c};
pub use disassembly::disassemble;
pub(crate) use native::native;
pub use script::{matlab, python};
pub(crate) use text::{Expressions, text};
