//! A program in; out, the constants that the Rust module and the C header both define.

use fpmc_runtime::{Knob, Program};

use super::names::{comment, constants};

/// A constant. Its name is unique in its list, and its note is safe in a comment.
pub(super) struct Named<V> {
    pub name: String,
    pub note: String,
    pub value: V,
}

/// A knob's choices, as the labels of one type.
pub(super) enum Values<'a> {
    Names(Vec<&'a str>),
    Bools(Vec<bool>),
    Ints(Vec<i64>),
    Doubles(Vec<f64>),
}

pub(super) struct Bindings<'a> {
    /// Each kind of id, with the ids' bits.
    pub ids: [(&'static str, Vec<Named<u64>>); 3],
    /// The position of each named choice.
    pub choices: Vec<Named<usize>>,
    pub values: Vec<Named<Values<'a>>>,
    /// What each memory is for, and the values in it.
    pub lengths: [Named<usize>; 8],
}

impl<'a> Bindings<'a> {
    pub fn new(program: &Program<'a>) -> Self {
        let parameters = program.parameters().map(|it| (it.name().into(), it.name(), it.id().to_bits()));
        let properties = program.properties().map(|it| (it.name().unwrap_or("").into(), it.text(), it.id().to_bits()));
        let knobs = program.knobs().map(|it| (it.name().into(), it.name(), it.id().to_bits()));
        let choices = program.knobs().filter(Knob::is_named).flat_map(|knob| {
            knob.choices().enumerate().map(move |(index, label)| (format!("{}.{label}", knob.name()), label, index))
        });
        let length = |name: &str, note: &str, value| Named { name: name.into(), note: note.into(), value };
        let (gradient, bounds) = (program.gradient_len(), program.bounds_len());
        // A long step bound asks for a tape whose length would not compile on a 32-bit target.
        let taped = |fast: usize, plain| if u32::try_from(fast).is_ok() { fast } else { plain };
        Self {
            ids: [("Parameter", named(parameters)), ("Property", named(properties)), ("Knob", named(knobs))],
            choices: named(choices),
            values: named(program.knobs().map(|knob| (knob.name().into(), knob.name(), values(&knob)))),
            lengths: [
                length("WORKSPACE_LEN", "the workspace of an evaluation", program.workspace_len()),
                length("SEARCH_LEN", "the memory of a search", program.search_len()),
                length("FAST_SEARCH_LEN", "the memory of a search in SIMD lanes", program.fast_search_len()),
                length("CONTROLLER_LEN", "the memory of a controller", program.controller_len()),
                length("GRADIENT_LEN", "the memory of gradients", gradient),
                length(
                    "FAST_GRADIENT_LEN",
                    "the memory of gradients with a tape",
                    taped(program.fast_gradient_len(), gradient),
                ),
                length("BOUNDS_LEN", "the memory of bounds", bounds),
                length("FAST_BOUNDS_LEN", "the memory of bounds with a tape", taped(program.fast_bounds_len(), bounds)),
            ],
        }
    }
}

fn named<'a, V>(items: impl Iterator<Item = (String, &'a str, V)>) -> Vec<Named<V>> {
    let items: Vec<_> = items.collect();
    let names = constants(&items.iter().map(|item| item.0.as_str()).collect::<Vec<_>>());
    items.into_iter().zip(names).map(|((_, note, value), name)| Named { name, note: comment(note), value }).collect()
}

/// A program from a file may have any labels, so none is copied into code unparsed.
fn values<'a>(knob: &Knob<'a>) -> Values<'a> {
    fn all<T: std::str::FromStr>(knob: &Knob<'_>) -> Option<Vec<T>> {
        knob.choices().map(|label| label.parse().ok().filter(|_| !knob.is_named())).collect()
    }
    let doubles = || all::<f64>(knob).filter(|values| values.iter().all(|value| value.is_finite()));
    (all(knob).map(Values::Bools))
        .or_else(|| all(knob).map(Values::Ints))
        .or_else(|| doubles().map(Values::Doubles))
        .unwrap_or_else(|| Values::Names(knob.choices().collect()))
}

/// `items` with commas between them.
pub(super) fn list<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

/// The elements of an array of `bytes`, in both languages.
pub(super) fn byte_rows(bytes: &[u8]) -> String {
    bytes.chunks(16).map(|row| format!("    {},\n", list(row, |byte| format!("{byte:#04x}")))).collect()
}
