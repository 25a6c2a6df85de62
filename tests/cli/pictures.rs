//! The SVG of `sweep`, `run` and `inspect`, read back as XML, and the DOT of `inspect`.

use std::process::Stdio;

use crate::support::{FRAGMENTED_FX, FX_MODEL, FX_PROPERTIES, SENT, Scratch, fpmc};

const SPEC: &str = r#"model = "retry.pm"
parameters.p = 0.75
knobs.q = [0, 0.5, 1]
requirements.sent = 'P>=0.6 [ F "sent" ]'
properties.tries = 'R{"tries"}=? [ F "sent" ]'
"#;

struct Picture {
    paths: Vec<SvgPath>,
    texts: Vec<String>,
}

struct SvgPath {
    class: String,
    /// Its outlines, each of which starts with `M`.
    data: String,
}

impl Picture {
    /// Runs the command with `arguments` and then a file's name, and reads that file.
    fn of(scratch: &Scratch, arguments: &str, status: i32) -> Self {
        scratch.fpmc_line(&format!("{arguments} out.svg")).exits(status);
        Self::read(scratch)
    }

    /// Reads `out.svg`, which must hold no NaN and no element of an unexpected kind.
    fn read(scratch: &Scratch) -> Self {
        let text = String::from_utf8(scratch.read("out.svg")).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        let mut picture = Self { paths: Vec::new(), texts: Vec::new() };
        for node in document.descendants().filter(|node| node.is_element()) {
            for attribute in node.attributes() {
                assert!(attribute.name() == "class" || !attribute.value().contains("NaN"), "{node:?}");
            }
            let attribute = |name| node.attribute(name).unwrap().to_owned();
            match node.tag_name().name() {
                "path" => picture.paths.push(SvgPath { class: attribute("class"), data: attribute("d") }),
                "text" => picture.texts.push(node.text().unwrap_or_default().to_owned()),
                other => assert!(["svg", "rect", "g"].contains(&other), "{other}"),
            }
        }
        picture
    }

    /// The separate outlines of a class, without their `M`.
    fn outlines(&self, class: &str) -> Vec<&str> {
        let paths = self.paths.iter().filter(|path| path.class == class);
        paths.flat_map(|path| path.data.split('M').skip(1)).collect()
    }

    fn count(&self, class: &str) -> usize {
        self.outlines(class).len()
    }

    /// The left and right side of the first rectangle of a class.
    fn sides(&self, class: &str) -> (f64, f64) {
        let numbers: Vec<&str> = self.outlines(class)[0].split([' ', 'H', 'V']).collect();
        let [left, _top, right, ..] = numbers[..] else { panic!("{numbers:?} is no rectangle") };
        (left.parse().unwrap(), right.parse().unwrap())
    }

    /// Where the first rectangle of a class starts and ends, as shares of the frame's width, to two places.
    fn stretch(&self, class: &str) -> [f64; 2] {
        let (frame_left, frame_right) = self.sides("frame");
        let share = |x: f64| {
            let exact = (x - frame_left) / (frame_right - frame_left);
            (exact * 100.0).round() / 100.0
        };
        let (left, right) = self.sides(class);
        [share(left), share(right)]
    }

    fn says(&self, words: &str) -> bool {
        self.texts.iter().any(|text| text.contains(words))
    }
}

fn scratch() -> Scratch {
    Scratch::with("s.toml", SPEC)
}

#[test]
fn curves_show_where_a_requirement_fails_and_where_there_is_no_number() {
    let picture = Picture::of(&scratch(), "sweep s.toml --vary p=0:0.001:2 --plot", 1);
    assert_eq!(picture.count("frame"), 2);
    assert_eq!(picture.count("threshold"), 1);
    assert_eq!(picture.stretch("fails"), [0.0, 0.3]);
    assert_eq!(picture.stretch("invalid"), [0.5, 1.0]);
    assert!(picture.count("infinite") > 0);
    assert!(picture.says("infinite"));
}

#[test]
fn a_map_shows_where_the_requirements_hold() {
    let picture = Picture::of(&scratch(), "sweep s.toml --vary q --vary p=0:0.05:1.5 --plot", 1);
    for class in ["fails", "holds", "invalid"] {
        assert_eq!(picture.count(class), 3, "{class}");
    }
    assert!(picture.says("violated: sent"));
    assert!(picture.says("0.5"));
}

#[test]
fn a_timeline_marks_each_event() {
    let scratch = scratch();
    scratch.write("t.csv", "p\n0.75\n0.5\n0.5\n7\n0\n");
    let picture = Picture::of(&scratch, "run s.toml --points t.csv --plot", 2);
    assert_eq!(picture.count("violated"), 2);
    assert_eq!(picture.count("reconfigured"), 1);
    assert_eq!(picture.count("recovered"), 1);
    assert_eq!(picture.count("infeasible"), 2, "a cross has two strokes");
    assert_eq!(picture.stretch("fails"), [0.2, 0.4]);
    assert_eq!(picture.stretch("invalid"), [0.6, 0.8]);
    assert!(picture.says("line 3: q 0"));
    scratch.fpmc(&["run", "s.toml", "--points", "t.csv", "--plot", "t.csv"]).refuses(&["is an input"]);
}

#[test]
fn a_long_trace_gives_a_small_picture_that_keeps_one_violation_though_the_pipe_closes() {
    let scratch = scratch();
    let mut trace = "p\n".to_owned();
    for row in 0..100_000 {
        if row == 75_000 {
            trace += "0\n";
        } else {
            // These jump about between 0.7 and 1, where the requirement holds.
            trace += &format!("0.{}\n", 700 + row * 37 % 299);
        }
    }
    scratch.write("t.csv", trace);
    let mut command = fpmc(&["run", "s.toml", "--points", "t.csv", "--plot", "out.svg"]);
    let mut child = command.current_dir(scratch.path("")).stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    assert!(scratch.read("out.svg").len() < 100_000);
    assert_eq!(Picture::read(&scratch).stretch("fails"), [0.75; 2]);
}

#[test]
fn the_fragments_drawn_are_those_compiled() {
    let scratch = Scratch::new();
    let summary = scratch.fpmc_with(&["compile", "--json"], FRAGMENTED_FX).exits(0).json();
    let fragments = summary["fragments"].as_u64().unwrap() as usize;
    assert!(fragments > 1);

    scratch.fpmc_with(&["inspect", "--svg", "out.svg"], FRAGMENTED_FX).exits(0);
    let picture = Picture::read(&scratch);
    assert!(picture.says("abstract model"));
    assert!(!picture.says("--alpha"));
    assert_eq!(picture.paths.iter().filter(|path| path.class == "fragment").count(), fragments);

    let dot = scratch.fpmc_with(&["inspect", "--dot"], FRAGMENTED_FX).exits(0).stdout;
    assert_eq!(dot.matches("style=filled; color").count(), fragments);
}

#[test]
fn inspect_says_what_it_cannot_draw() {
    let scratch = scratch();
    scratch.fpmc(&["inspect", "retry.pm", "-p", SENT, "-p", "P=? [ F<=2 s=2 ]", "--svg", "out.svg"]).exits(0);
    let picture = Picture::read(&scratch);
    assert_eq!(picture.count("state"), 2);
    assert_eq!(picture.count("end"), 2);
    assert_eq!(picture.count("edge"), 4);
    for words in ["--alpha", "--beta", "step bound", "s=1"] {
        assert!(picture.says(words), "{words}");
    }

    let before = scratch.read("out.svg");
    scratch.fpmc(&["compile", FX_MODEL, FX_PROPERTIES]).exits(0);
    scratch.fpmc(&["inspect", "fx.fpmc", "--svg", "out.svg"]).refuses(&["no chain"]);
    let walk =
        "dtmc const double p; module m s:[0..200] init 1; [] s>0 & s<200 -> p:(s'=s+1) + 1-p:(s'=s-1); endmodule";
    scratch.write("walk.pm", walk);
    scratch.fpmc(&["inspect", "walk.pm", "-p", "P=? [ F s=200 ]", "--svg", "out.svg"]).refuses(&["--dot"]);
    assert_eq!(scratch.read("out.svg"), before);
    let dot = scratch.fpmc(&["inspect", "walk.pm", "-p", "P=? [ F s=200 ]", "--dot"]).exits(0).stdout;
    // Two edges leave each of the 199 inner states, and one arrow marks the initial state.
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
