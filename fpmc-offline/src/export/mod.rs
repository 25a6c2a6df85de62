//! A loaded program in, text out.

mod disassembly;

pub use disassembly::disassemble;
