//! Programs with a correct checksum and one fault each, beside the nearest program that is valid.

use fpmc_runtime::format::{Condition, MAX_F32_STEPS, Op, ParameterRecord, flag};
use fpmc_runtime::{Error, Program};

use super::draft::{Assembler, Draft, Field, OUTPUT_SIZE, SECTION_SIZE, SETTING_SIZE, encode};
use super::programs;
use crate::support::evaluate;

/// Where the parts of a run lie in its bytes.
const OPCODE_BYTE: usize = 0;
pub const COUNT_BYTE: usize = 1;
const TARGET_BYTE: usize = 2;

#[track_caller]
pub fn assert_malformed(draft: &Draft, fault: &str) {
    assert_eq!(Program::load(&draft.sealed()).err(), Some(Error::Malformed), "{fault}");
}

/// The result where both parameters are 3.
#[track_caller]
pub fn result(draft: &Draft) -> f64 {
    evaluate::<f64>(&Program::load(&draft.sealed()).unwrap(), |_| 3.0).unwrap()[0].value()
}

#[test]
fn no_instruction_reads_or_skips_an_unwritten_slot() {
    for assembler in Assembler::BOTH {
        for &op in Op::ALL {
            if op.shape().inputs > 0 {
                check_slots_of(assembler, op);
            }
        }
    }
}

/// The parameters fill slots 0 and 1, so the only valid target is 2, and an operand must be below that.
fn check_slots_of(assembler: Assembler, op: Op) {
    let draft = |target, operands: &[u32]| Draft {
        conditions: encode(Condition::default()).repeat(op.shape().checks().into()),
        ..assembler.draft(&assembler.run(op, 1, target, operands), 0)
    };
    let valid = vec![1; op.shape().inputs.into()];
    assert!(Program::load(&draft(2, &valid).sealed()).is_ok(), "{op:?}");
    assert_malformed(&draft(3, &valid), "a gap before the target");
    assert_malformed(&draft(u32::MAX, &valid), "the highest target");
    for position in 0..valid.len() {
        for unwritten in [2, u32::MAX] {
            let mut operands = valid.clone();
            operands[position] = unwritten;
            assert_malformed(&draft(2, &operands), &format!("{op:?} of {operands:?}"));
        }
    }
}

#[test]
fn a_run_reads_only_what_its_earlier_instructions_wrote() {
    for assembler in Assembler::BOTH {
        // The products go to slots 2 and 3.
        let two_products = |operands: &[u32]| assembler.draft(&assembler.run(Op::Mul, 2, 2, operands), 3);
        assert_eq!(result(&two_products(&[0, 1, 2, 2])), 81.0);
        assert_malformed(&two_products(&[0, 3, 2, 2]), "a later result");
        assert_malformed(&two_products(&[0, 1, 2, 3]), "its own result");
    }
}

#[test]
fn code_that_does_not_decode_is_refused() {
    for assembler in Assembler::BOTH {
        let assert_refused = |code: &[u8], fault| assert_malformed(&assembler.draft(code, 0), fault);
        let add = assembler.run(Op::Add, 1, 2, &[0, 1]);
        assert_eq!(result(&assembler.draft(&add, 2)), 6.0);
        for opcode in Op::ALL.len() as u8..=u8::MAX {
            let mut code = add.clone();
            code[OPCODE_BYTE] = opcode;
            assert_refused(&code, "an unknown opcode");
        }
        for &op in Op::ALL {
            assert_refused(&assembler.run(op, 0, 2, &[]), "a count of 0");
        }
        assert_refused(&assembler.run(Op::Add, 2, 2, &[0, 1]), "a count past the code");
        assert_refused(&assembler.constant(3, 1.0), "a gap before a constant");
        for whole in [add, assembler.constant(2, 1.0), assembler.iterate(2, 1, 1, &[0, 1, 1, 0])] {
            for length in 1..whole.len() {
                assert_refused(&whole[..length], "a run cut short");
            }
        }
    }
}

#[test]
fn a_faulty_iteration_is_refused() {
    // From (p, q), twice (x, y) -> (p*x + q*y, q*x). The start is [0, 1], and the rows [2, 0, 0, 1, 1] and [1, 1, 0].
    const VALID: [u32; 10] = [0, 1, 2, 0, 0, 1, 1, 1, 1, 0];
    for assembler in Assembler::BOTH {
        let draft = |target, size, steps, operands: &[u32]| {
            assembler.draft(&assembler.iterate(target, size, steps, operands), 2)
        };
        assert_eq!(result(&draft(2, 2, 2, &VALID)), 81.0);
        for (position, value, fault) in [
            (1, 2, "an unwritten start"),
            (3, 2, "an unwritten weight"),
            (4, 2, "a column past the vector"),
            (9, u32::MAX, "the highest column"),
            (7, 2, "a row past the operands"),
            (2, u32::MAX, "the longest row"),
        ] {
            let mut operands = VALID;
            operands[position] = value;
            assert_malformed(&draft(2, 2, 2, &operands), fault);
        }
        assert_malformed(&draft(2, 2, 2, &[0, 1, 0, 1, 1, 0]), "an empty row");
        assert_malformed(&draft(2, 2, 2, &VALID[..7]), "a missing row");
        assert_malformed(&draft(2, 2, 2, &[&VALID[..], &[1, 0, 0]].concat()), "a row too many");
        assert_malformed(&draft(2, 2, 0, &VALID), "no step");
        assert_malformed(&draft(1, 0, 2, &[]), "no vector");
        assert_malformed(&draft(2, u32::MAX, 2, &VALID), "the longest vector");
        assert_malformed(&draft(3, 2, 2, &VALID), "a gap before the target");
        let mut twice = assembler.iterate(2, 2, 2, &VALID);
        twice[COUNT_BYTE] = 2;
        assert_malformed(&assembler.draft(&twice, 2), "a count of 2");
    }
}

#[test]
fn an_operand_between_two_slots_is_refused() {
    for assembler in Assembler::BOTH {
        check_alignment(assembler, &assembler.run(Op::Add, 1, 2, &[0, 0]), 2);
        check_alignment(assembler, &assembler.iterate(2, 1, 1, &[0, 1, 0, 0]), 4);
    }
}

/// `valid` is a run that ends in so many `operands`. Each of them, and its target, must be a multiple of 4.
pub fn check_alignment(assembler: Assembler, valid: &[u8], operands: usize) {
    assert!(Program::load(&assembler.draft(valid, 2).sealed()).is_ok());
    let operand_bytes = (1..=operands).map(|from_the_end| valid.len() - from_the_end * assembler.width);
    for place in operand_bytes.chain([TARGET_BYTE]) {
        for offset in 1..4 {
            let mut code = valid.to_vec();
            code[place] += offset;
            assert_malformed(&assembler.draft(&code, 2), &format!("{offset} added to byte {place}"));
        }
    }
}

#[test]
fn a_long_iteration_is_known_before_it_runs() {
    let assembler = Assembler::NARROW;
    let bytes = |steps| assembler.draft(&assembler.iterate(2, 1, steps, &[0, 1, 1, 0]), 2).sealed();
    assert_eq!(Program::load(&bytes(u32::MAX)).unwrap().work(), 2 * u64::from(u32::MAX));
    let error_in_f32 = |steps| evaluate::<f32>(&Program::load(&bytes(steps)).unwrap(), |_| 1.0).err();
    assert_eq!(error_in_f32(MAX_F32_STEPS), None);
    assert_eq!(error_in_f32(MAX_F32_STEPS + 1), Some(Error::Precision));
}

/// The name of a fault, and the change that gives it to a draft.
type Change = (&'static str, fn(&mut Draft));

fn assert_each_is_malformed(valid: &[u8], changes: &[Change]) {
    for (fault, change) in changes {
        let mut draft = Draft::of(valid);
        change(&mut draft);
        assert_malformed(&draft, fault);
    }
}

fn slots(draft: &Draft) -> u32 {
    Program::load(&draft.sealed()).unwrap().workspace_len() as u32
}

#[test]
fn faulty_tables_are_refused() {
    let changes: &[Change] = &[
        ("width 0", |d| d.width = 0),
        ("width 1", |d| d.width = 1),
        ("width 3", |d| d.width = 3),
        ("width 8", |d| d.width = 8),
        ("width 258", |d| d.width = 258),
        ("no End", |d| d.code.truncate(d.code.len() - 1)),
        ("an End with a target", |d| *d.code.last_mut().unwrap() = 1),
        ("code after the last section", |d| d.code.push(Op::End as u8)),
        ("no section", |d| {
            d.sections.clear();
            d.code.clear();
        }),
        ("a missing section", |d| d.sections.truncate(d.sections.len() - SECTION_SIZE)),
        ("part of a section", |d| d.sections.push(0)),
        ("a first section that starts late", |d| Field::SECTION_OFFSET.set(&mut d.sections, 0, 1)),
        ("a section inside a run", |d| d.sections[SECTION_SIZE] ^= 1),
        ("a section past the code", |d| Field::SECTION_OFFSET.set(&mut d.sections, 1, u32::MAX)),
        ("a section for no variant", |d| Field::SECTION_FIRST_VARIANT.set(&mut d.sections, 1, 2)),
        ("a value past the slots", |d| {
            let past = slots(d);
            Field::OUTPUT_VALUE.set(&mut d.outputs, 0, past);
        }),
        ("a threshold past the slots", |d| {
            let past = slots(d);
            Field::OUTPUT_BOUND.set(&mut d.outputs, 0, past);
        }),
        ("an unknown flag", |d| Field::OUTPUT_FLAGS.set(&mut d.outputs, 0, flag::ALL + 1)),
        ("a missing output", |d| d.outputs.truncate(d.outputs.len() - OUTPUT_SIZE)),
        ("an output too many", |d| d.outputs.extend([0; OUTPUT_SIZE])),
        ("a parameter too many", |d| d.parameter_count += 1),
        ("the most parameters", |d| d.parameter_count = u32::MAX),
        ("an uncounted parameter", |d| d.parameters.extend(encode(ParameterRecord { name: "x", start: &[] }))),
        ("a property too many", |d| d.property_count += 1),
        ("a property too few", |d| d.property_count -= 1),
        ("no property records", |d| d.properties.clear()),
        ("a condition too many", |d| d.conditions.extend(encode(Condition::default()))),
        ("an empty variant", |d| d.variant_size = 0),
        ("a variant that does not divide", |d| d.variant_size = 3),
        ("a start past the configurations", |d| d.start = Program::load(&d.sealed()).unwrap().configurations()),
        ("part of a dial", |d| d.dials.push(0)),
        ("a setting too many", |d| d.settings.extend([0; SETTING_SIZE])),
    ];
    for bytes in programs() {
        assert_each_is_malformed(&bytes, changes);
    }
}

#[test]
fn faulty_records_and_knobs_are_refused() {
    let changes: &[Change] = &[
        // The first parameter's bytes are the length of its name, the name `p`, and the length of its start.
        ("a name that is not UTF-8", |d| d.parameters[1] = 0xff),
        ("a start of one byte", |d| {
            d.parameters[2] = 1;
            d.parameters.insert(3, 0);
        }),
        // The condition's bytes are its rule, its line, and its parameters.
        ("a missing condition", |d| d.conditions.clear()),
        ("an unknown rule", |d| d.conditions[0] = 100),
        ("a condition on no parameter", |d| d.conditions[2] = 3),
        ("no knob records", |d| d.knobs.clear()),
        ("no choice", |d| Field::DIAL_CHOICES.set(&mut d.dials, 0, 0)),
        ("a stride of 0", |d| Field::DIAL_STRIDE.set(&mut d.dials, 0, 0)),
        ("two knobs with one stride", |d| Field::DIAL_STRIDE.set(&mut d.dials, 1, 1)),
        ("a knob in a parameter's slot", |d| Field::DIAL_SLOT.set(&mut d.dials, 0, 1)),
        ("a knob with the most slots", |d| Field::DIAL_SLOTS.set(&mut d.dials, 0, u32::MAX)),
        ("a knob past its settings", |d| Field::DIAL_SETTING.set(&mut d.dials, 0, 1)),
        ("a missing setting", |d| d.settings.truncate(SETTING_SIZE)),
        // Evaluation skips section 0 at most points.
        ("a first section that writes", remove_the_empty_first_section),
    ];
    assert_each_is_malformed(&Assembler::NARROW.with_knobs().sealed(), changes);
}

fn remove_the_empty_first_section(draft: &mut Draft) {
    let length = Assembler::NARROW.run(Op::End, 0, 0, &[]).len();
    draft.code.drain(..length);
    draft.sections.drain(..SECTION_SIZE);
    for section in draft.sections.chunks_mut(SECTION_SIZE) {
        // A section starts with its offset, which here fits in one byte.
        section[0] -= length as u8;
    }
}
