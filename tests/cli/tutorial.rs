//! docs/tutorial.md shows what its commands print, and the example's files as they are.

use std::fs::read_to_string;

use crate::support::{Scratch, in_repository};

#[test]
fn the_tutorial_shows_what_happens() {
    let tutorial = read_to_string(in_repository("docs/tutorial.md")).unwrap();
    let example = |name| read_to_string(in_repository("examples/uplink").join(name)).unwrap();
    for name in ["uplink.pm", "uplink.toml"] {
        assert!(tutorial.contains(&example(name)), "{name} differs");
    }

    let scratch = Scratch::new();
    for name in ["uplink.pm", "uplink.toml", "trace.csv"] {
        scratch.write(name, example(name));
    }
    let uses: Vec<&str> = tutorial.split("\n$ fpmc ").skip(1).collect();
    assert!(uses.len() >= 4);
    for text in uses {
        // The command's line is followed by what it prints, up to the end of the code block.
        let block = text.split("```").next().unwrap();
        let (command, shown) = block.split_once('\n').unwrap();
        let run = scratch.fpmc_line(command);
        assert_eq!(run.printed().trim_end(), shown.trim_end(), "{command}");
    }
}
