//! The Rust module of a build script and the C header, put through their compilers.

use std::process::Command;

use fpmc_offline::Compiler;

use crate::support::{RETRY, Run, Scratch, assert_has};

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

/// What [`SPEC`] needs in a model, besides what [`RETRY`] has.
const DECLARATIONS: &str = r#"const double Q;
const double self;
const double type;
const double x;
const double y;
const int N; const bool on;
rewards "more" on : Q + self + type + x + y + N*N; endrewards"#;

/// The start of a program that includes the generated module, and stands in for the runtime's types. Its
/// `Program` is the kernels that it was loaded with.
const RUST_PRELUDE: &str = r#"
extern crate self as fpmc_runtime;
pub struct ParameterId(pub u64);
pub struct PropertyId(pub u64);
pub struct KnobId(pub u64);
impl ParameterId { pub const fn from_bits(bits: u64) -> Self { Self(bits) } }
impl PropertyId { pub const fn from_bits(bits: u64) -> Self { Self(bits) } }
impl KnobId { pub const fn from_bits(bits: u64) -> Self { Self(bits) } }
pub trait Real {}
impl Real for f32 {}
#[derive(Debug)]
pub struct Error;
pub struct Kernel(pub String);
impl Kernel {
    pub fn transient<T>() -> Self { Self(format!("transient {}", std::any::type_name::<T>())) }
    pub fn solve<T>() -> Self { Self(format!("solve {}", std::any::type_name::<T>())) }
}
pub struct Program<'a> { pub bytes: &'a [u8], pub kernels: Vec<String> }
impl<'a> Program<'a> {
    fn load_with(bytes: &'a [u8], kernels: &[Kernel]) -> Result<Self, Error> {
        Ok(Self { bytes, kernels: kernels.iter().map(|kernel| kernel.0.clone()).collect() })
    }
}
mod names { include!("names.rs"); }
use names::*;
"#;

/// It is set in a process that is to act as the build script.
const IS_BUILD_SCRIPT: &str = "FPMC_TEST_BUILD_SCRIPT";

fn scratch() -> Scratch {
    let scratch = Scratch::with("names.toml", SPEC);
    scratch.write("names.pm", format!("{RETRY}{DECLARATIONS}"));
    scratch
}

/// Runs the test's build script. A failed build ends its process, so this runs the calling test
/// again in a new one. That test must start with [`act_as_build_script_if_asked`].
fn run_build_script(scratch: &Scratch) -> Run {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "--nocapture", std::thread::current().name().unwrap()]);
    command.env(IS_BUILD_SCRIPT, "1").env("OUT_DIR", scratch.path(""));
    scratch.run(&mut command)
}

fn act_as_build_script_if_asked(script: fn()) {
    if std::env::var_os(IS_BUILD_SCRIPT).is_some() {
        script();
        std::process::exit(0);
    }
}

/// The files that a build script told Cargo to watch.
fn watched(run: &Run) -> Vec<&str> {
    let directives = run.stdout.lines().filter_map(|line| line.split_once("cargo::rerun-if-changed="));
    directives.map(|(_, file)| file).collect()
}

/// Compiles a program whose `main` is `body`.
fn rustc(scratch: &Scratch, body: &str) -> Run {
    scratch.write("main.rs", format!("{RUST_PRELUDE}fn main() {{ {body} }}"));
    scratch.run(Command::new("rustc").args(["--edition=2024", "-Dwarnings", "main.rs"]))
}

#[test]
fn the_module_compiles_whatever_the_names_and_a_misspelling_does_not() {
    act_as_build_script_if_asked(|| fpmc_offline::build("names.toml"));
    let scratch = scratch();
    let build = run_build_script(&scratch).exits(0);
    assert_eq!(watched(&build), ["names.toml", "names.pm"]);

    let body = r#"
        assert_ne!(parameter::Q_as_q.0, parameter::Q_as_Q.0);
        assert_ne!(parameter::SELF.0, parameter::TYPE.0);
        assert_eq!(property::A_B_as_a20_b.0 + 1, property::A_B_as_a2e_b.0);
        assert_eq!(values::N, [-1, 2]);
        assert_eq!(values::ON, [true, false]);
        assert_eq!(values::X, [0., 1e-7]);
        assert_eq!(values_f32::X, [0., 1e-7]);
        assert_eq!(values::MOD[choice::MOD_3], "3");
        assert_eq!(values::MOD[choice::MOD], "*/ \"??/\n\\ é");
        let program = load_linked::<f32>().unwrap();
        assert!(program.kernels.is_empty());
        std::fs::write("bytes", program.bytes).unwrap();
    "#;
    rustc(&scratch, body).exits(0);
    scratch.run(&mut Command::new(scratch.path("main"))).exits(0);
    scratch.fpmc(&["compile", "names.toml", "-o", "names.fpmc"]).exits(0);
    assert_eq!(scratch.read("bytes"), scratch.read("names.fpmc"));

    let misspelt = rustc(&scratch, "let _ = parameter::TPYE;").exits(1);
    assert_has(&misspelt.stderr, &["TPYE"]);
}

/// A spec for a queue of this many `places`, with one time-bounded property.
fn timed_scratch(places: u32) -> Scratch {
    let spec = "model = 'queue.sm'\n[properties]\nfull = 'P=? [ F<=2 n=N ]'";
    let scratch = Scratch::with("names.toml", spec);
    let module = "module queue n : [0..N]; [] n<N -> arrival : (n'=n+1); [] n>0 -> 1 : (n'=n-1); endmodule";
    scratch.write("queue.sm", format!("ctmc const double arrival; const int N = {places}; {module}"));
    scratch
}

#[test]
fn the_module_loads_just_the_kernel_that_its_program_needs() {
    act_as_build_script_if_asked(|| fpmc_offline::build("names.toml"));
    let scratch = timed_scratch(3);
    run_build_script(&scratch).exits(0);
    rustc(&scratch, r#"assert_eq!(load_linked::<f32>().unwrap().kernels, ["transient f32"]);"#).exits(0);
    scratch.run(&mut Command::new(scratch.path("main"))).exits(0);
}

#[test]
fn native_code_refuses_a_kernel_that_would_fill_the_stack() {
    act_as_build_script_if_asked(|| Compiler::from_spec("names.toml").unwrap().build_native("names"));
    let scratch = timed_scratch(5000);
    let run = run_build_script(&scratch).exits(1);
    assert_has(&run.stderr, &["`build_native`", "on the stack", "use `build`"]);
    assert!(!scratch.path("names.rs").exists());
}

#[test]
fn the_header_links_just_the_kernel_and_the_precision_in_use() {
    let scratch = timed_scratch(3);
    scratch.fpmc(&["export", "names.toml", "--to", "header", "-o", "names.h"]).exits(0);
    // The library is not linked, so a call of any other kernel's function would be undefined.
    let main = r#"#include "names.h"
        static const char marker;
        const fpmc_kernel *fpmc_kernel_transient_f32(void) { return (const fpmc_kernel *)&marker; }
        fpmc_result fpmc_program_load_with(fpmc_program *program, const uint8_t *bytes, size_t size,
                                           const fpmc_kernel *const *kernels, size_t count) {
            const bool has_kernel = count == 1 && kernels[0] == fpmc_kernel_transient_f32();
            return program && bytes == names_bytes && size == sizeof names_bytes && has_kernel ? FPMC_OK
                                                                                               : FPMC_ERROR_ARGUMENT;
        }
        int main(void) {
            fpmc_program program = FPMC_INIT;
            return names_load_linked_f32(&program) != FPMC_OK;
        }
    "#;
    scratch.write("main.c", main);
    let include = concat!("-I", env!("CARGO_MANIFEST_DIR"), "/include");
    let flags = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", include, "main.c", "-o", "main"];
    scratch.run(Command::new("cc").args(flags)).exits(0);
    scratch.run(&mut Command::new(scratch.path("main"))).exits(0);
}

#[test]
fn a_failed_build_shows_the_place_and_watches_its_sources() {
    act_as_build_script_if_asked(|| fpmc_offline::build("names.toml"));
    let scratch = scratch();
    scratch.write("names.pm", "dtmc\nmodul link");
    let run = run_build_script(&scratch).exits(1);
    assert_has(&run.stderr, &["names.pm:2"]);
    assert!(!run.stderr.contains("panicked"), "{run:#?}");
    assert_eq!(watched(&run), ["names.toml", "names.pm"]);

    scratch.write("names.toml", "modle = 1");
    let run = run_build_script(&scratch).exits(1);
    assert_has(&run.stderr, &["names.toml:1"]);
    assert_eq!(watched(&run), ["names.toml"]);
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
