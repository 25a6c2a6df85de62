//! The Rust module of a build script and the C header, put through their compilers.

use std::process::Command;

use crate::support::{RETRY, Run, Scratch};

/// Names that are keywords, differ only in case or punctuation, or would end a comment or a string.
const SPEC: &str = r#"
model = "names.pm"
[parameters]
p = 0.5
q = 0.5
Q = 0.5
self = 1
type = 1
[knobs]
N = [-1, 2]
on = [true, false]
x = [0, 1e-7]
mod = [
  { name = "a-b", set = { y = 1 } },
  { name = "a_b", set = { y = 2 } },
  { name = "*/ \"??/\n\\ é", set = { y = 3 } },
  { name = "3", set = { y = 4 } },
]
[properties]
"a b" = 'P=? [ F "sent" ]'
"a.b" = """P=? [ F // */ ``` \\
  s=3 ]"""
"#;

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    let constants = ["Q", "self", "type", "x", "y"].map(|name| format!("const double {name};\n")).concat();
    let rewards = "const int N; const bool on;\nrewards \"more\" on : Q + self + type + x + y + N*N; endrewards";
    scratch.write("names.pm", format!("{RETRY}{constants}{rewards}"));
    scratch.write("names.toml", SPEC);
    scratch
}

/// Runs a build script for `names.toml`. That is the calling test again, as a failure ends the process.
fn build_script() -> impl Fn(&Scratch) -> Run {
    if std::env::var_os("FPMC_TEST_BUILD_SCRIPT").is_some() {
        fpmc_offline::build("names.toml");
        std::process::exit(0);
    }
    |scratch| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", "--nocapture", std::thread::current().name().unwrap()]);
        scratch.run(command.env("FPMC_TEST_BUILD_SCRIPT", "1").env("OUT_DIR", scratch.path("")))
    }
}

fn watched(run: &Run) -> Vec<&str> {
    run.stdout.lines().filter_map(|line| Some(line.split_once("cargo::rerun-if-changed=")?.1)).collect()
}

#[test]
fn the_module_compiles_whatever_the_names_and_a_misspelling_does_not() {
    let (build, scratch) = (build_script(), scratch());
    assert_eq!(watched(&build(&scratch).exits(0)), ["names.toml", "names.pm"]);
    let rustc = |body: &str| {
        let ids = ["Parameter", "Property", "Knob"].map(|kind| {
            format!(
                "pub struct {kind}Id(pub u64); impl {kind}Id {{ const fn from_bits(b: u64) -> Self {{ Self(b) }} }}"
            )
        });
        let head = "extern crate self as fpmc_runtime; mod names { include!(\"names.rs\"); } use names::*;";
        scratch.write("main.rs", format!("{head} {} fn main() {{ {body} }}", ids.concat()));
        scratch.run(Command::new("rustc").args(["--edition=2024", "-Dwarnings", "main.rs"]))
    };
    rustc(
        r#"assert!(parameter::Q_as_q.0 != parameter::Q_as_Q.0 && parameter::SELF.0 != parameter::TYPE.0);
        assert_eq!(property::A_B_as_a20_b.0 + 1, property::A_B_as_a2e_b.0);
        assert_eq!((values::N, values::ON, values::X, values_f32::X), ([-1, 2], [true, false], [0., 1e-7], [0., 1e-7]));
        assert_eq!(values::MOD[choice::MOD_3], "3");
        assert_eq!(values::MOD[choice::MOD], "*/ \"??/\n\\ é");
        std::fs::write("bytes", BYTES).unwrap();"#,
    )
    .exits(0);
    scratch.run(&mut Command::new(scratch.path("main"))).exits(0);
    scratch.fpmc(&["compile", "names.toml", "-o", "names.fpmc"]).exits(0);
    assert_eq!(scratch.read("bytes"), scratch.read("names.fpmc"));
    assert!(rustc("let _ = parameter::TPYE;").exits(1).stderr.contains("TPYE"));
}

#[test]
fn a_failed_build_shows_the_place_and_watches_its_sources() {
    let (build, scratch) = (build_script(), scratch());
    scratch.write("names.pm", "dtmc\nmodul link");
    let run = build(&scratch).exits(1);
    assert!(run.stderr.contains("names.pm:2") && !run.stderr.contains("panicked"), "{run:#?}");
    assert_eq!(watched(&run), ["names.toml", "names.pm"]);
    scratch.write("names.toml", "modle = 1");
    let run = build(&scratch).exits(1);
    assert!(run.stderr.contains("names.toml:1") && watched(&run) == ["names.toml"], "{run:#?}");
    assert!(!scratch.path("names.rs").exists());
}

#[test]
fn the_header_compiles_whatever_the_names() {
    let scratch = scratch();
    scratch.fpmc(&["export", "names.toml", "--to", "header", "-o", "my names.h", "--depfile", "names.d"]).exits(0);
    assert_eq!(scratch.read("names.d"), b"my\\ names.h: names.toml names.pm\n");
    let main = r#"#include <string.h>
        #include "my names.h"
        #include "my names.h"
        int main(void) {
            const char *labels[] = NAMES_VALUES_MOD;
            const int n[] = NAMES_VALUES_N;
            const bool on[] = NAMES_VALUES_ON;
            const float x[] = NAMES_VALUES_X;
            return strcmp(labels[NAMES_CHOICE_MOD], "*/ \"?\?/\n\\ \303\251") || n[0] != -1 || on[1] || x[1] != 1e-7f ||
                   NAMES_PARAMETER_Q_as_q == NAMES_PARAMETER_Q_as_Q || NAMES_INDEX(NAMES_PROPERTY_A_B_as_a2e_b) != 1;
        }
    "#;
    scratch.write("main.c", main);
    let flags = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "main.c", "-o", "main"];
    scratch.run(Command::new("cc").args(flags)).exits(0);
    scratch.run(&mut Command::new(scratch.path("main"))).exits(0);
}
