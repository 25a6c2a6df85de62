//! A loaded program in, text out. Code is exported from the program and not from the circuit, so
//! it has the same operations, roundings and checks as the runtime. Only the text, which shows the
//! fragments, comes from the circuit.

mod bindings;
mod c;
mod disassembly;
mod expressions;
mod formulae;
mod header;
mod matlab;
mod names;
mod native;
mod python;
mod rescue;
mod rust;
mod script;
mod shortcut;
mod steps;
mod text;

pub use c::c;
pub use disassembly::disassemble;
pub(crate) use expressions::Expressions;
pub use header::header;
pub use matlab::matlab;
pub(crate) use native::native;
pub use python::python;
pub(crate) use rust::rust;
pub(crate) use text::text;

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

/// `template` with the definitions of kernels in place of `@kernels@`. They may have fields of their own.
fn with_preludes(template: &str, preludes: impl Iterator<Item = &'static str>) -> String {
    template.replace("@kernels@", &preludes.collect::<String>())
}
