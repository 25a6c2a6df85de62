//! The SVG of `sweep`, `run` and `inspect`, read back as XML, and the DOT of `inspect`.

use std::process::{Command, Stdio};

use crate::support::{FX_MODEL, FX_PROPERTIES, SENT, Scratch};

const SPEC: &str = r#"model = "retry.pm"
parameters.p = 0.75
knobs.q = [0, 0.5, 1]
requirements.sent = 'P>=0.6 [ F "sent" ]'
properties.tries = 'R{"tries"}=? [ F "sent" ]'
"#;

struct Picture {
    /// The class and the outline of each shape.
    shapes: Vec<(String, String)>,
    texts: Vec<String>,
}

impl Picture {
    /// What `arguments` and then a file's name draw.
    fn of(scratch: &Scratch, arguments: &str, status: i32) -> Self {
        scratch.fpmc(&arguments.split(' ').chain(["out.svg"]).collect::<Vec<_>>()).exits(status);
        Self::read(scratch)
    }

    fn read(scratch: &Scratch) -> Self {
        let text = String::from_utf8(scratch.read("out.svg")).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        let (mut shapes, mut texts) = (Vec::new(), Vec::new());
        for node in document.descendants().filter(|node| node.is_element()) {
            assert!(node.attributes().all(|it| it.name() == "class" || !it.value().contains("NaN")), "{node:?}");
            let attribute = |name| node.attribute(name).unwrap().to_owned();
            match node.tag_name().name() {
                "path" => shapes.push((attribute("class"), attribute("d"))),
                "text" => texts.extend(node.text().map(str::to_owned)),
                other => assert!(["svg", "rect", "g"].contains(&other), "{other}"),
            }
        }
        Self { shapes, texts }
    }

    /// The separate outlines of a class.
    fn outlines(&self, class: &str) -> Vec<&str> {
        self.shapes.iter().filter(|it| it.0 == class).flat_map(|it| it.1.split('M').skip(1)).collect()
    }

    /// Where the first box of a class starts and ends, as shares of the frame's width.
    fn stretch(&self, class: &str) -> [f64; 2] {
        let sides = |class| {
            let parts: Vec<&str> = self.outlines(class)[0].split([' ', 'H', 'V']).collect();
            [parts[0], parts[2]].map(|it| it.parse::<f64>().unwrap())
        };
        let [left, right] = sides("frame");
        sides(class).map(|it| ((it - left) / (right - left) * 100.0).round() / 100.0)
    }

    fn says(&self, words: &str) -> bool {
        self.texts.iter().any(|text| text.contains(words))
    }
}

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("s.toml", SPEC);
    scratch
}

#[test]
fn curves_show_where_a_requirement_fails_and_where_there_is_no_number() {
    let picture = Picture::of(&scratch(), "sweep s.toml --vary p=0:0.001:2 --plot", 1);
    assert_eq!((picture.outlines("frame").len(), picture.outlines("threshold").len()), (2, 1));
    assert_eq!((picture.stretch("fails"), picture.stretch("invalid")), ([0.0, 0.3], [0.5, 1.0]));
    assert!(!picture.outlines("infinite").is_empty() && picture.says("infinite"));
}

#[test]
fn a_map_shows_where_the_requirements_hold() {
    let picture = Picture::of(&scratch(), "sweep s.toml --vary q --vary p=0:0.05:1.5 --plot", 1);
    assert_eq!(["fails", "holds", "invalid"].map(|class| picture.outlines(class).len()), [3; 3]);
    assert!(picture.says("violated: sent") && picture.says("0.5"));
}

#[test]
fn a_timeline_marks_each_event() {
    let scratch = scratch();
    scratch.write("t.csv", "p\n0.75\n0.5\n0.5\n7\n0\n");
    let picture = Picture::of(&scratch, "run s.toml --points t.csv --plot", 2);
    let counts = ["violated", "reconfigured", "recovered", "infeasible"].map(|class| picture.outlines(class).len());
    assert_eq!(counts, [2, 1, 1, 2], "a cross has two strokes");
    assert_eq!((picture.stretch("fails"), picture.stretch("invalid")), ([0.2, 0.4], [0.6, 0.8]));
    assert!(picture.says("line 3: q 0"));
    scratch.fpmc(&["run", "s.toml", "--points", "t.csv", "--plot", "t.csv"]).refuses(&["is an input"]);
}

#[test]
fn a_long_trace_gives_a_small_picture_that_keeps_one_violation_though_the_pipe_closes() {
    let scratch = scratch();
    let rows =
        (0..100_000).map(|row| if row == 75_000 { "0\n".into() } else { format!("0.{}\n", 700 + row * 37 % 299) });
    scratch.write("t.csv", "p\n".to_owned() + &rows.collect::<String>());
    let mut command = Command::new(env!("CARGO_BIN_EXE_fpmc"));
    command.args(["run", "s.toml", "--points", "t.csv", "--plot", "out.svg"]).current_dir(scratch.path(""));
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    assert!(scratch.read("out.svg").len() < 100_000);
    assert_eq!(Picture::read(&scratch).stretch("fails"), [0.75; 2]);
}

#[test]
fn the_fragments_drawn_are_those_compiled() {
    let scratch = Scratch::new();
    let options = [FX_MODEL, "-p", r#"P=? [ F "done" ]"#, "--alpha", "5", "--beta", "0"];
    let run = |verb, more: &[&str]| scratch.fpmc(&[&[verb], &options[..], more].concat()).exits(0);
    let fragments = run("compile", &["--json"]).json_lines()[0]["fragments"].as_u64().unwrap() as usize;
    run("inspect", &["--svg", "out.svg"]);
    let picture = Picture::read(&scratch);
    assert!(fragments > 1 && picture.says("abstract model") && !picture.says("--alpha"));
    assert_eq!(picture.shapes.iter().filter(|it| it.0 == "fragment").count(), fragments);
    assert_eq!(run("inspect", &["--dot"]).stdout.matches("style=filled; color").count(), fragments);
}

#[test]
fn inspect_says_what_it_cannot_draw() {
    let scratch = scratch();
    scratch.fpmc(&["inspect", "retry.pm", "-p", SENT, "-p", "P=? [ F<=2 s=2 ]", "--svg", "out.svg"]).exits(0);
    let picture = Picture::read(&scratch);
    assert_eq!(["state", "end", "edge"].map(|class| picture.outlines(class).len()), [2, 2, 4]);
    assert!(["--alpha", "--beta", "step bound", "s=1"].iter().all(|words| picture.says(words)));

    let before = scratch.read("out.svg");
    scratch.fpmc(&["compile", FX_MODEL, FX_PROPERTIES]).exits(0);
    scratch.fpmc(&["inspect", "fx.fpmc", "--svg", "out.svg"]).refuses(&["no chain"]);
    let walk =
        "dtmc const double p; module m s:[0..200] init 1; [] s>0 & s<200 -> p:(s'=s+1) + 1-p:(s'=s-1); endmodule";
    scratch.write("walk.pm", walk);
    scratch.fpmc(&["inspect", "walk.pm", "-p", "P=? [ F s=200 ]", "--svg", "out.svg"]).refuses(&["--dot"]);
    assert_eq!(scratch.read("out.svg"), before);
    let dot = scratch.fpmc(&["inspect", "walk.pm", "-p", "P=? [ F s=200 ]", "--dot"]).exits(0).stdout;
    assert_eq!(dot.matches(" -> ").count(), 2 * 199 + 1);
}

#[test]
fn names_stay_text() {
    let scratch = scratch();
    let spec = r#"model = "retry.pm"
        knobs.mode = [{ name = "<b>", set = { q = 0 } }, { name = "&x;", set = { q = 1 } }]
        requirements."<a>&lt;\"\\N\u0001" = 'P>=0.6 [ F "sent" ]'"#;
    scratch.write("s.toml", spec);
    scratch.write("t.csv", "p\n0.5\n");
    let commands = [
        ("sweep s.toml --vary mode --at p=0.5 --plot", 1),
        ("sweep s.toml --vary mode --vary p=0:0.5:1 --plot", 1),
        ("run s.toml --points t.csv --plot", 0),
        ("inspect s.toml --svg", 0),
    ];
    for (command, status) in commands {
        assert!(Picture::of(&scratch, command, status).says("<a>&lt;\"\\N\u{fffd}"), "{command}");
    }
    let dot = scratch.fpmc(&["inspect", "s.toml", "--dot"]).exits(0).stdout;
    assert!(dot.contains("label=\"<a>&amp;lt;\\\"\\\\N\u{fffd}: "), "{dot}");
}
