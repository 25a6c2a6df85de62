//! docs/tutorial.md shows what its commands print, and the example's files as they are.

use std::fs::read_to_string;
use std::path::Path;

use crate::support::Scratch;

#[test]
fn the_tutorial_shows_what_happens() {
    let (root, scratch) = (Path::new(env!("CARGO_MANIFEST_DIR")), Scratch::new());
    let tutorial = read_to_string(root.join("docs/tutorial.md")).unwrap();
    let files = ["uplink.pm", "uplink.toml", "trace.csv"].map(|name| {
        let text = read_to_string(root.join("examples/uplink").join(name)).unwrap();
        scratch.write(name, &text);
        text
    });
    assert!(files[..2].iter().all(|text| tutorial.contains(text)), "the model or the spec differs");
    let uses: Vec<&str> = tutorial.split("\n$ fpmc ").skip(1).collect();
    assert!(uses.len() >= 4);
    for text in uses {
        let (command, shown) = text.split("```").next().unwrap().split_once('\n').unwrap();
        let run = scratch.fpmc(&command.split(' ').collect::<Vec<_>>());
        assert_eq!((run.stdout + &run.stderr).trim_end(), shown.trim_end(), "{command}");
    }
}
