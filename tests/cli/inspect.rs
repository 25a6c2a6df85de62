//! `fpmc inspect`.

use crate::samples::TIMED;
use crate::support::{FRAGMENTED_FX, SENT, Scratch, assert_has};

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

#[test]
fn the_listing_shows_the_chain_of_a_time_bound() {
    let listing = Scratch::new().fpmc_with(&["inspect", "--disassemble"], TIMED).exits(0).stdout;
    let phrases = ["each column from x0", "3 states, 4 edges, a cap of", "x2 -> x1: s", "at end: s", "on average: s"];
    assert_has(&listing, &phrases);
}

#[test]
fn the_listing_and_the_picture_tell_of_the_iterative_solver() {
    let scratch = Scratch::new();
    let inspect = |view| scratch.fpmc(&["inspect", "retry.pm", "-p", SENT, "--method", "iterative", view]).exits(0);
    assert_has(&inspect("--disassemble").stdout, &["the probability of the goal from x0", "x0 -> goal: s"]);
    assert_has(&inspect("--dot").stdout, &["Nothing to draw", "iterative solver", "--method circuit"]);
}

/// The column `states` of the table of fragments.
fn fragment_sizes(text: &str) -> Vec<usize> {
    let table = text.split("\n\n").find(|table| table.starts_with("fragment ")).expect(text);
    let (header, rows) = table.split_once('\n').unwrap();
    let column = header.split_whitespace().position(|title| title == "states").unwrap();
    let cells = rows.lines().map(|row| row.split_whitespace().nth(column).unwrap());
    cells.map(|cell| cell.parse().unwrap()).collect()
}
