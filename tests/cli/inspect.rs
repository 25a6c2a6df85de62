//! `fpmc inspect`.

use crate::support::{FX_MODEL, Scratch};

#[test]
fn the_example_splits_into_fragments_that_source_and_program_both_list() {
    let scratch = Scratch::new();
    let source = [FX_MODEL, "-p", r#"P=? [ F "done" ]"#, "--alpha", "5", "--beta", "0"];
    let summary = scratch.fpmc(&[&["compile", "--json"], &source[..]].concat()).exits(0).json_lines();
    for input in [&source[..], &["fx.fpmc"]] {
        let text = scratch.fpmc(&[&["inspect"], input].concat()).exits(0).stdout;
        let table = text.split("\n\n").find(|table| table.starts_with("fragment ")).expect(&text);
        let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split_whitespace().collect()).collect();
        let column = rows[0].iter().position(|&title| title == "states").unwrap();
        let sizes: Vec<usize> = rows[1..].iter().map(|row| row[column].parse().unwrap()).collect();
        assert!(sizes.len() >= 4 && sizes.iter().all(|&states| states > 1), "{text}");
        assert_eq!(summary[0]["fragments"], sizes.len());
    }
}
