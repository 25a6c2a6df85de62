//! The stored programs leave no part of format 1's code untried.

use std::collections::BTreeSet;

use fpmc_runtime::internal::ProgramParts;

use super::stored::Stored;

#[test]
fn the_stored_programs_use_every_instruction() {
    let mut opcodes = BTreeSet::new();
    for stored in Stored::all("format-1") {
        for block in stored.program().code().blocks() {
            opcodes.extend(block.runs().map(|run| run.op as u8));
        }
    }
    assert_eq!(opcodes, (1..=35).collect());
}

#[test]
fn the_stored_programs_are_of_format_1_in_both_widths() {
    let mut widths = BTreeSet::new();
    for stored in Stored::all("format-1") {
        assert!(stored.bytes.starts_with(b"FPMC\x01\x00"), "{}", stored.name);
        widths.insert(stored.program().body().width);
    }
    assert_eq!(widths, BTreeSet::from([2, 4]));
}
