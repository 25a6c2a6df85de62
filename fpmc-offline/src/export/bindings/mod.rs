//! Writes a program's bytes, sizes and ids as the constants of a Rust module or a C header, with a function that
//! loads it. This file finds what both define.

mod header;
mod rust;

pub use header::header;
pub(crate) use rust::rust;

use fpmc_runtime::internal::kernel_names;
use fpmc_runtime::{Knob, Program};

use super::names::{comment, constants};
use super::template::list;

/// One constant of the generated code.
struct Named<V> {
    name: String,
    /// What a comment says of it.
    note: String,
    value: V,
}

impl<V> Named<V> {
    fn new(name: &str, note: &str, value: V) -> Self {
        Self { name: name.to_owned(), note: comment(note), value }
    }
}

/// The ids of one kind.
struct Ids {
    /// `Parameter`, `Property` or `Knob`.
    kind: &'static str,
    /// Each id, as its 64 bits.
    bits: Vec<Named<u64>>,
}

/// A knob's choices, as the labels of one type.
enum Values<'a> {
    Names(Vec<&'a str>),
    Bools(Vec<bool>),
    Ints(Vec<i64>),
    Doubles(Vec<f64>),
}

impl<'a> Values<'a> {
    /// A program from a file may have any labels, so none is copied into code unparsed.
    fn of(knob: &Knob<'a>) -> Self {
        fn parse_all<T: std::str::FromStr>(labels: &[&str]) -> Option<Vec<T>> {
            labels.iter().map(|label| label.parse().ok()).collect()
        }
        let labels: Vec<&str> = knob.choices().collect();
        if knob.is_named() {
            Self::Names(labels)
        } else if let Some(bools) = parse_all(&labels) {
            Self::Bools(bools)
        } else if let Some(ints) = parse_all(&labels) {
            Self::Ints(ints)
        } else if let Some(doubles) = parse_all::<f64>(&labels)
            && doubles.iter().all(|double| double.is_finite())
        {
            Self::Doubles(doubles)
        } else {
            Self::Names(labels)
        }
    }
}

/// The constants of a program. Each name is an identifier in capitals, and unique in its list.
struct Bindings<'a> {
    ids: [Ids; 3],
    /// The position of each named choice.
    choices: Vec<Named<usize>>,
    /// The choices of each knob.
    values: Vec<Named<Values<'a>>>,
    /// The number of values in each kind of memory.
    lengths: Vec<Named<usize>>,
    /// The kernels that the program must be loaded with, as the runtime's functions name them.
    kernels: Vec<&'static str>,
}

impl<'a> Bindings<'a> {
    fn new(program: &Program<'a>) -> Self {
        let parameters = program.parameters().map(|it| Named::new(it.name(), it.name(), it.id().to_bits()));
        let properties =
            program.properties().map(|it| Named::new(it.name().unwrap_or(""), it.text(), it.id().to_bits()));
        let knobs = program.knobs().map(|it| Named::new(it.name(), it.name(), it.id().to_bits()));
        let values = program.knobs().map(|knob| Named::new(knob.name(), knob.name(), Values::of(&knob)));
        let mut choices = Vec::new();
        for knob in program.knobs().filter(Knob::is_named) {
            for (position, label) in knob.choices().enumerate() {
                choices.push(Named::new(&format!("{}.{label}", knob.name()), label, position));
            }
        }
        Self {
            ids: [
                Ids { kind: "Parameter", bits: as_constants(parameters.collect()) },
                Ids { kind: "Property", bits: as_constants(properties.collect()) },
                Ids { kind: "Knob", bits: as_constants(knobs.collect()) },
            ],
            choices: as_constants(choices),
            values: as_constants(values.collect()),
            lengths: lengths(program),
            kernels: kernel_names(program).collect(),
        }
    }
}

/// Replaces the user's name of each of `items` by that of a constant.
fn as_constants<V>(items: Vec<Named<V>>) -> Vec<Named<V>> {
    let names: Vec<&str> = items.iter().map(|item| item.name.as_str()).collect();
    constants(&names).into_iter().zip(items).map(|(name, item)| Named { name, ..item }).collect()
}

fn lengths(program: &Program<'_>) -> Vec<Named<usize>> {
    // A long step bound can ask for a tape whose length would not compile on a 32-bit target. The length
    // without a tape is then given instead.
    let if_it_fits = |taped: usize, plain: usize| if u32::try_from(taped).is_ok() { taped } else { plain };
    let fast_gradient_len = if_it_fits(program.fast_gradient_len(), program.gradient_len());
    let fast_bounds_len = if_it_fits(program.fast_bounds_len(), program.bounds_len());
    vec![
        Named::new("WORKSPACE_LEN", "the workspace of an evaluation", program.workspace_len()),
        Named::new("SEARCH_LEN", "the memory of a search", program.search_len()),
        Named::new("FAST_SEARCH_LEN", "the memory of a search in SIMD lanes", program.fast_search_len()),
        Named::new("CONTROLLER_LEN", "the memory of a controller", program.controller_len()),
        Named::new("GRADIENT_LEN", "the memory of gradients", program.gradient_len()),
        Named::new("FAST_GRADIENT_LEN", "the memory of gradients with a tape", fast_gradient_len),
        Named::new("BOUNDS_LEN", "the memory of bounds", program.bounds_len()),
        Named::new("FAST_BOUNDS_LEN", "the memory of bounds with a tape", fast_bounds_len),
    ]
}

/// The elements of an array of `bytes`, in both languages.
fn byte_rows(bytes: &[u8]) -> String {
    bytes.chunks(16).map(|row| format!("    {},\n", list(row, |byte| format!("{byte:#04x}")))).collect()
}
