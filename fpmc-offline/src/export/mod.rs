//! Writes a loaded program as source code, formulae or a listing. Code is exported from the program and not
//! from the circuit, so it has the same operations, roundings and checks as the runtime. Only the text export,
//! which shows the fragments, comes from the circuit.
//!
//! Each folder is an export, and so is `disassembly`. The other files are what the exports share.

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
