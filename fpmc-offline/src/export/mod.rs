//! A loaded program in, text out. Code is exported from the program and not from the circuit, so
//! it has the same operations, roundings and checks as the runtime.

mod bindings;
mod c;
mod disassembly;
mod header;
mod names;
mod native;
mod rust;
mod steps;

pub use c::c;
pub use disassembly::disassemble;
pub use header::header;
pub(crate) use native::native;
pub(crate) use rust::rust;

/// The type of the numbers in generated code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// `f32`.
    Single,
    /// `f64`.
    Double,
}

/// Replaces each `@field@` of `template`, in one pass, so that no user's text is taken for a field.
fn fill(template: &str, fields: &[(&str, String)]) -> String {
    let value = |name: &str| fields.iter().find(|field| field.0 == name).map_or("", |field| &field.1);
    template.split('@').enumerate().map(|(index, part)| if index % 2 == 0 { part } else { value(part) }).collect()
}
