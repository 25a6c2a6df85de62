//! A program as C99. It needs no library, unless the model itself calls `pow`, `log` or `floor`.
//!
//! `function` writes two C functions for each variant: a full one, and a faster one for the ordinary points
//! that `shortcut` defines. A point that overflows or underflows is evaluated again, from the tables of
//! `rescue`. `room` sizes the memory for time bounds.

mod function;
mod precision;
mod rescue;
mod room;
mod shortcut;

pub use precision::Precision;

use fpmc_runtime::Program;
use fpmc_runtime::format::{MAX_F32_STEPS, REMAINDER_EPSILONS, SUM_TOLERANCE};
use fpmc_runtime::internal::ProgramParts;

use super::names::{c_string, comment, identifier};
use super::program::{all_settings, dials, kernels, messages, refuse_the_solver, variants};
use super::steps::Steps;
use super::template::{fill, list, truth, with_preludes};
use crate::base::error::Error;
use room::Room;

const TEMPLATE: &str = concat!(
    include_str!("template.c"),
    "\n",
    include_str!("template_extended.c"),
    "\n",
    include_str!("template_rescue.c")
);

/// What the names and the numbers of one export look like.
struct Style {
    /// What its functions and types start with.
    name: String,
    /// What its macros start with.
    upper: String,
    precision: Precision,
}

/// The source of `NAME_evaluate` and its companions.
///
/// # Errors
/// If the program cannot run in `precision`, or calls the iterative solver.
pub fn c(program: &Program<'_>, name: &str, precision: Precision) -> Result<String, Error> {
    refuse_the_solver(program, "C")?;
    let is_single = precision == Precision::Single;
    if is_single && program.code().steps() > MAX_F32_STEPS {
        return Err(Error::new(fpmc_runtime::Error::Precision.to_string()));
    }
    let name = identifier(name).to_lowercase();
    let style = Style { upper: name.to_uppercase(), name, precision };
    let functions = |variant| function::functions(&style, variant, &Steps::new(program, variant));
    let mut fields = vec![
        ("name", style.name.clone()),
        ("NAME", style.upper.clone()),
        ("single", truth(is_single)),
        // A constant that is out of the range of `f32` sends every point to the rescue.
        ("doubts", truth(is_single && program.has_far_constants())),
        ("legend", legend(program)),
        ("messages", messages(program).iter().map(|message| format!("        {},\n", c_string(message))).collect()),
        ("variants", variants(program).map(functions).collect()),
        ("dispatch", dispatch(&style, program)),
        ("parameters", program.parameter_count().to_string()),
        ("properties", program.property_count().to_string()),
        ("configurations", program.configurations().to_string()),
        ("start", program.start_configuration().index().to_string()),
        ("noise", precision.number(REMAINDER_EPSILONS * precision.epsilon())),
        ("tolerance", precision.number(SUM_TOLERANCE)),
    ];
    fields.extend(precision.fields().map(|(name, value)| (name, value.to_owned())));
    fields.extend(rescue::fields(&style, program));
    fields.extend(Room::of(program).fields(precision));
    let preludes = kernels(program).into_values().map(|prelude| prelude.c_rescue);
    Ok(fill(&with_preludes(TEMPLATE, preludes), &fields))
}

/// The lines of the opening comment that say what each element of the arrays is.
fn legend(program: &Program<'_>) -> String {
    let mut text = String::new();
    for parameter in program.parameters() {
        text += &format!(" *   point[{}]: {}\n", parameter.id().index(), comment(parameter.name()));
    }
    for property in program.properties() {
        text += &format!(" *   values[{}]: {}\n", property.id().index(), comment(property.text()));
    }
    text
}

/// Statements that find a configuration's settings, and call its variant.
fn dispatch(style: &Style, program: &Program<'_>) -> String {
    let Style { name, upper, precision } = style;
    let mut lines = Vec::new();
    let mut settings = Vec::new();
    for (knob, dial) in dials(program).into_iter().enumerate().filter(|(_, dial)| dial.slots > 0) {
        let values = list(all_settings(program, dial), |setting| precision.constant(setting));
        lines.push(format!("static const {name}_real knob{knob}[] = {{{values}}};"));
        let first = format!("configuration / {}u % {}u * {}u", dial.stride, dial.choices, dial.slots);
        settings.extend((0..dial.slots).map(|slot| format!("knob{knob}[{first} + {slot}u]")));
    }
    if !settings.is_empty() {
        lines.push(format!("const {name}_real settings[] = {{\n        {}}};", settings.join(",\n        ")));
    }
    let arguments = format!("point, {}, values, verdicts, e", if settings.is_empty() { "0" } else { "settings" });
    lines.push(format!("switch (configuration / {}u) {{", program.body().variant_size));
    for variant in variants(program) {
        lines.push(format!("case {variant}: return {upper}_RUN({name}_variant{variant}, {arguments});"));
    }
    lines.push("default: return -1;".to_owned());
    lines.push("}".to_owned());
    lines.join("\n    ")
}
