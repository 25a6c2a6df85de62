//! Validates the tables of a program. [`crate::machine::Code`] validates the code.
//!
//! Valid tables decode, have the lengths that the body's counts call for, and name only slots,
//! parameters and variants that exist.

use super::Program;
use crate::Rule;
use crate::format::{
    Body, CheckedKnob, CheckedParameter, CheckedProperty, CheckedText, Condition, Constant, Dial, Estimator, FORMAT_2,
    MAX_KNOBS, Output, Policy, Record, Records, estimate, flag,
};
use crate::id::INDEX_BITS;

/// What the dials add up to.
pub(super) struct DialTotals {
    /// The slots that are written before the code runs: the parameters' and then the knobs'.
    pub input_slots: u32,
    pub configurations: u32,
}

impl DialTotals {
    /// Gives `None` unless the dials fill the slots after the parameters, use up the settings, and form
    /// a mixed-radix number.
    pub fn of(body: &Body<'_>) -> Option<Self> {
        let dials = Dial::table(body.dials);
        if dials.len() > MAX_KNOBS || !body.dials.len().is_multiple_of(Dial::SIZE) {
            return None;
        }
        let mut input_slots = body.parameter_count;
        let mut settings = 0u32;
        let mut configurations = 1u32;
        for dial in dials.iter().map(Dial::read) {
            if dial.choices == 0 || dial.slot != input_slots || dial.setting != settings {
                return None;
            }
            // `check_strides` ignores a knob with one choice, so such a knob's stride is tested here.
            if dial.choices == 1 && dial.stride != 1 {
                return None;
            }
            input_slots = input_slots.checked_add(dial.slots)?;
            settings = settings.checked_add(dial.slots.checked_mul(dial.choices)?)?;
            configurations = configurations.checked_mul(dial.choices)?;
        }
        check_strides(dials, configurations)?;
        let settings_size = u64::from(settings) * Constant::SIZE as u64;
        (settings_size == body.settings.len() as u64).then_some(Self { input_slots, configurations })
    }
}

/// Gives `None` unless, in some order, each dial's stride is the product of the choices of those before.
fn check_strides(dials: &[[u8; Dial::SIZE]], configurations: u32) -> Option<()> {
    let mut stride = 1u32;
    while stride < configurations {
        let dial = dials.iter().map(Dial::read).find(|dial| dial.stride == stride && dial.choices > 1)?;
        stride = stride.checked_mul(dial.choices)?;
    }
    Some(())
}

/// Whether all the tables are valid, given that the dials and the code are.
pub(super) fn are_tables_valid(program: &Program<'_>) -> bool {
    let body = &program.body;
    are_variants_valid(program)
        && program.outputs.iter().all(|output| is_output_valid(program, Output::read(output)))
        && do_counts_fit_ids(body)
        && are_parameters_valid(body)
        && are_properties_valid(body)
        && are_knobs_valid(program)
        && are_conditions_valid(program)
        && is_policy_valid(program)
        && are_estimators_valid(body)
}

/// Whether the configurations divide into whole variants, which the start, the sections and the number
/// of outputs agree with.
fn are_variants_valid(program: &Program<'_>) -> bool {
    let body = &program.body;
    let Some(variants) = program.configurations.checked_div(body.variant_size) else { return false };
    if variants * body.variant_size != program.configurations || body.start >= program.configurations {
        return false;
    }
    let last_variant = variants - 1;
    if !program.code.blocks().all(|block| block.section.first <= block.section.last.min(last_variant)) {
        return false;
    }
    let outputs = u64::from(variants) * u64::from(body.property_count);
    outputs.checked_mul(Output::SIZE as u64) == Some(body.outputs.len() as u64)
}

fn is_output_valid(program: &Program<'_>, output: Output) -> bool {
    let excess_slot = output.flags >> flag::BITS;
    let highest_slot = output.value.max(output.bound).max(excess_slot);
    // The bits above the flags hold the slot of an excess, and must be 0 if there is none.
    let has_only_format_1_flags = output.flags < flag::EXCESS;
    let has_an_excess = program.format >= FORMAT_2 && output.excess().is_some();
    (highest_slot as usize) < program.code.slots() && (has_only_format_1_flags || has_an_excess)
}

/// Whether an id has room for the index of every parameter and property.
fn do_counts_fit_ids(body: &Body<'_>) -> bool {
    const LIMIT: u32 = 1 << INDEX_BITS;
    body.parameter_count < LIMIT && body.property_count < LIMIT
}

fn are_parameters_valid(body: &Body<'_>) -> bool {
    is_table_of(body.parameters, body.parameter_count, |parameter: CheckedParameter<'_>| {
        parameter.start.is_empty() || parameter.start.len() == size_of::<f64>()
    })
}

fn are_properties_valid(body: &Body<'_>) -> bool {
    is_table_of(body.properties, body.property_count, |_: CheckedProperty| true)
}

/// Whether each dial has a knob, with a label for each choice.
fn are_knobs_valid(program: &Program<'_>) -> bool {
    let mut dials = program.dials();
    is_table_of(program.body.knobs, dials.len() as u32, |knob: CheckedKnob<'_>| {
        let Some(dial) = dials.next() else { return false };
        is_table_of(knob.choices, dial.choices, |_: CheckedText| true)
    })
}

/// Whether each check in the code has a condition, whose rule and parameters exist.
fn are_conditions_valid(program: &Program<'_>) -> bool {
    let body = &program.body;
    is_table_of(body.conditions, program.code.checks(), |condition: Condition| {
        // A condition numbers its parameters from 1.
        Rule::from_number(condition.rule).is_some_and(|rule| rule.format() <= program.format)
            && condition.parameters.iter().all(|&parameter| parameter <= body.parameter_count)
    })
}

// The two functions below compare floats by their bits. Those of +0 to infinity are in order, and
// those of every other float are higher.

fn is_policy_valid(program: &Program<'_>) -> bool {
    matches!(program.body.policy.len(), 0 | Policy::SIZE) && program.policy().gain <= f32::INFINITY.to_bits()
}

fn are_estimators_valid(body: &Body<'_>) -> bool {
    let is_valid = |estimator: Estimator| {
        estimator.parameter.max(estimator.next) < body.parameter_count
            && estimator.kind <= estimate::PARTIAL_SHARE
            && estimator.prior < f32::INFINITY.to_bits()
            && estimator.fade <= 1f32.to_bits()
            && estimator.window <= Estimator::MAX_WINDOW
    };
    body.estimators.len().is_multiple_of(Estimator::SIZE)
        && Estimator::table(body.estimators).iter().map(Estimator::read).all(is_valid)
}

/// Whether `table` is exactly `count` records, of which each `is_valid`.
fn is_table_of<'a, R: Record<'a>>(table: &'a [u8], count: u32, mut is_valid: impl FnMut(R) -> bool) -> bool {
    let mut records = Records::new(table);
    for _ in 0..count {
        let Some(record) = records.next() else { return false };
        if !is_valid(record) {
            return false;
        }
    }
    records.is_finished()
}
