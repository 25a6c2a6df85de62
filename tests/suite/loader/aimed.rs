//! Programs with a correct checksum and one fault each, beside the nearest program that is valid.

use fpmc_runtime::format::{Condition, MAX_F32_STEPS, Op, ParameterRecord, flag};
use fpmc_runtime::{Error, Program};

use super::draft::{Assembler, Draft, encode, set_word};
use super::programs;
use crate::support::evaluate;

const WIDTHS: [Assembler; 2] = [Assembler(2), Assembler(4)];

#[track_caller]
fn assert_malformed(draft: &Draft, fault: &str) {
    assert_eq!(Program::load(&draft.sealed()).err(), Some(Error::Malformed), "{fault}");
}

/// The result where both parameters are 3.
#[track_caller]
fn result(draft: &Draft) -> f64 {
    evaluate::<f64>(&Program::load(&draft.sealed()).unwrap(), |_| 3.0).unwrap()[0].value()
}

#[test]
fn no_instruction_reads_or_skips_an_unwritten_slot() {
    for a in WIDTHS {
        for &op in Op::ALL.iter().filter(|op| op.shape().inputs > 0) {
            let draft = |target, operands: &[u32]| Draft {
                conditions: encode(Condition::default()).repeat(op.shape().checks().into()),
                ..a.draft(&a.run(op, 1, target, operands), 0)
            };
            let valid = vec![1; op.shape().inputs.into()];
            assert!(Program::load(&draft(2, &valid).sealed()).is_ok(), "{op:?}");
            assert_malformed(&draft(3, &valid), "a gap before the target");
            assert_malformed(&draft(u32::MAX, &valid), "the highest target");
            for (position, slot) in (0..valid.len()).flat_map(|position| [(position, 2), (position, u32::MAX)]) {
                let mut operands = valid.clone();
                operands[position] = slot;
                assert_malformed(&draft(2, &operands), &format!("{op:?} of {operands:?}"));
            }
        }
    }
}

#[test]
fn a_run_reads_only_what_its_earlier_instructions_wrote() {
    for a in WIDTHS {
        assert_eq!(result(&a.draft(&a.run(Op::Mul, 2, 2, &[0, 1, 2, 2]), 3)), 81.0);
        assert_malformed(&a.draft(&a.run(Op::Mul, 2, 2, &[0, 3, 2, 2]), 3), "a later result");
        assert_malformed(&a.draft(&a.run(Op::Mul, 2, 2, &[0, 1, 2, 3]), 3), "its own result");
    }
}

#[test]
fn code_that_does_not_decode_is_refused() {
    for a in WIDTHS {
        let add = a.run(Op::Add, 1, 2, &[0, 1]);
        assert_eq!(result(&a.draft(&add, 2)), 6.0);
        for opcode in Op::ALL.len() as u8..=u8::MAX {
            assert_malformed(&a.draft(&[&[opcode], &add[1..]].concat(), 0), "an unknown opcode");
        }
        for &op in Op::ALL {
            assert_malformed(&a.draft(&a.run(op, 0, 2, &[]), 0), "a count of 0");
        }
        assert_malformed(&a.draft(&a.run(Op::Add, 2, 2, &[0, 1]), 0), "a count past the code");
        assert_malformed(&a.draft(&a.constant(3, 1.0), 0), "a gap before a constant");
        for whole in [add, a.constant(2, 1.0), a.iterate(2, 1, 1, &[0, 1, 1, 0])] {
            for length in 1..whole.len() {
                assert_malformed(&a.draft(&whole[..length], 0), "a run cut short");
            }
        }
    }
}

#[test]
fn a_faulty_iteration_is_refused() {
    // From (p, q), twice (x, y) -> (p*x + q*y, q*x).
    const VALID: [u32; 10] = [0, 1, 2, 0, 0, 1, 1, 1, 1, 0];
    for a in WIDTHS {
        let draft = |target, size, steps, operands: &[u32]| a.draft(&a.iterate(target, size, steps, operands), 2);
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
        let mut twice = a.iterate(2, 2, 2, &VALID);
        twice[1] = 2;
        assert_malformed(&a.draft(&twice, 2), "a count of 2");
    }
}

#[test]
fn an_operand_between_two_slots_is_refused() {
    for a in WIDTHS {
        for (whole, operands) in [(a.run(Op::Add, 1, 2, &[0, 0]), 2), (a.iterate(2, 1, 1, &[0, 1, 0, 0]), 4)] {
            assert!(Program::load(&a.draft(&whole, 2).sealed()).is_ok());
            for place in (1..=operands).map(|back| whole.len() - back * a.0).chain([2]) {
                for offset in 1..4 {
                    let mut code = whole.clone();
                    code[place] += offset;
                    assert_malformed(&a.draft(&code, 2), &format!("{offset} added to byte {place}"));
                }
            }
        }
    }
}

#[test]
fn a_long_iteration_is_known_before_it_runs() {
    let a = Assembler(2);
    let bytes = |steps| a.draft(&a.iterate(2, 1, steps, &[0, 1, 1, 0]), 2).sealed();
    assert_eq!(Program::load(&bytes(u32::MAX)).unwrap().work(), 2 * u64::from(u32::MAX));
    let narrow = |steps| evaluate::<f32>(&Program::load(&bytes(steps)).unwrap(), |_| 1.0).err();
    assert_eq!((narrow(MAX_F32_STEPS), narrow(MAX_F32_STEPS + 1)), (None, Some(Error::Precision)));
}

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
        ("no section", |d| (d.sections, d.code) = Default::default()),
        ("a missing section", |d| d.sections.truncate(d.sections.len() - 16)),
        ("part of a section", |d| d.sections.push(0)),
        ("a first section that starts late", |d| set_word(&mut d.sections, 0, 1)),
        ("a section inside a run", |d| d.sections[16] ^= 1),
        ("a section past the code", |d| set_word(&mut d.sections, 4, u32::MAX)),
        ("a section for no variant", |d| set_word(&mut d.sections, 6, 2)),
        ("a value past the slots", |d| {
            let past = slots(d);
            set_word(&mut d.outputs, 0, past);
        }),
        ("a threshold past the slots", |d| {
            let past = slots(d);
            set_word(&mut d.outputs, 1, past);
        }),
        ("an unknown flag", |d| set_word(&mut d.outputs, 2, flag::ALL + 1)),
        ("a missing output", |d| d.outputs.truncate(d.outputs.len() - 12)),
        ("an output too many", |d| d.outputs.extend([0; 12])),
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
        ("a setting too many", |d| d.settings.extend([0; 12])),
    ];
    for bytes in programs() {
        assert_each_is_malformed(&bytes, changes);
    }
}

#[test]
fn faulty_records_and_knobs_are_refused() {
    let changes: &[Change] = &[
        ("a name that is not UTF-8", |d| d.parameters[1] = 0xff),
        ("a start of one byte", |d| drop(d.parameters.splice(2..3, [1, 0]))),
        ("a missing condition", |d| d.conditions.clear()),
        ("an unknown rule", |d| d.conditions[0] = 100),
        ("a condition on no parameter", |d| d.conditions[2] = 3),
        ("no knob records", |d| d.knobs.clear()),
        ("no choice", |d| set_word(&mut d.dials, 0, 0)),
        ("a stride of 0", |d| set_word(&mut d.dials, 1, 0)),
        ("two knobs with one stride", |d| set_word(&mut d.dials, 6, 1)),
        ("a knob in a parameter's slot", |d| set_word(&mut d.dials, 2, 1)),
        ("a knob with the most slots", |d| set_word(&mut d.dials, 3, u32::MAX)),
        ("a knob past its settings", |d| set_word(&mut d.dials, 4, 1)),
        ("a missing setting", |d| d.settings.truncate(12)),
        // Evaluation skips section 0 at most points.
        ("a first section that writes", |d| {
            d.code.drain(..4);
            d.sections.drain(..16);
            d.sections.chunks_mut(16).for_each(|section| section[0] -= 4);
        }),
    ];
    assert_each_is_malformed(&Assembler(2).with_knobs().sealed(), changes);
}
