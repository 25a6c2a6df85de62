//! `fpmc inspect`.

use crate::support::{FRAGMENTED_FX, Scratch};

#[test]
fn the_example_splits_into_fragments_that_source_and_program_both_list() {
    let scratch = Scratch::new();
    let summary = scratch.fpmc_with(&["compile", "--json"], FRAGMENTED_FX).exits(0).json();
    for input in [FRAGMENTED_FX, &["fx.fpmc"]] {
        let text = scratch.fpmc_with(&["inspect"], input).exits(0).stdout;
        let sizes = fragment_sizes(&text);
        assert!(sizes.len() >= 4, "{text}");
        assert!(sizes.iter().all(|&states| states > 1), "{text}");
        assert_eq!(summary["fragments"], sizes.len());
    }
}

/// The column `states` of the table of fragments.
fn fragment_sizes(text: &str) -> Vec<usize> {
    let table = text.split("\n\n").find(|table| table.starts_with("fragment ")).expect(text);
    let (header, rows) = table.split_once('\n').unwrap();
    let column = header.split_whitespace().position(|title| title == "states").unwrap();
    let cells = rows.lines().map(|row| row.split_whitespace().nth(column).unwrap());
    cells.map(|cell| cell.parse().unwrap()).collect()
}
