//! The text export, evaluated as it is written.

use fpmc_runtime::{Knob, Outcome, Program};

use super::notation::{Names, compute};
use super::{Case, SAMPLES, cases, is_close};
use crate::samples::{FX, TIMED, compile};
use crate::scale::is_a_full_run;
use crate::support::{SENT, Scratch, assert_has};

const FRAGMENTED: &[&str] = &["--alpha", "5", "--beta", "0"];
/// The text of a source is made before its circuit is polished, which changes roundings.
const UNPOLISHED_TOLERANCE: f64 = 1e-9;

const KNOBS_ALONE: &str = r#"model = "timed.pm"
[constants]
fault = 1
mend = 2
[knobs]
T = [1, 2, 3]
[properties]
lost = "P=? [ F<=T broken=2 ]"
"#;

#[test]
fn the_text_evaluates_to_the_values_of_the_runtime() {
    let scratch = Scratch::new();
    for sample in SAMPLES {
        let source = [sample.source, FRAGMENTED].concat();
        let bytes = compile(&scratch, &source);
        let program = Program::load(&bytes).unwrap();
        let mut cases = cases(&program, if is_a_full_run() { 40 } else { 4 });
        // The text is read here in plain floats, which must not overflow or underflow.
        cases.retain(|case| case.point.iter().all(|&value| is_moderate(value)));
        check_export(&scratch, &source, &program, &cases, UNPOLISHED_TOLERANCE);
        check_export(&scratch, &["model.fpmc"], &program, &cases, sample.tolerance);
    }
}

#[test]
fn fragments_come_before_the_abstract_model_and_the_results() {
    let text = export(&Scratch::new(), &[FX, FRAGMENTED].concat());
    let headings =
        ["Property 1, fragment 1:", "Property 1, fragment 2:", "Property 1, abstract model", "Results", "Valid points"];
    let places = headings.map(|heading| text.find(heading).unwrap_or_else(|| panic!("no {heading} in {text}")));
    assert!(places.is_sorted(), "{text}");
}

#[test]
fn a_call_of_the_solver_evaluates_to_the_values_of_the_runtime() {
    let scratch = Scratch::new();
    let source = ["retry.pm", "-p", SENT, "-p", "R=? [ C ]", "--method", "iterative", "--tolerance", "1e-12"];
    let bytes = compile(&scratch, &source);
    let program = Program::load(&bytes).unwrap();
    let mut cases = cases(&program, 50);
    cases.retain(|case| case.point.iter().all(|value| (0.1..=0.9).contains(value)));
    assert!(!cases.is_empty());
    for input in [&source[..], &["model.fpmc"]] {
        assert_has(
            &export(&scratch, input),
            &["// solve(...) is", "= solve(find: total_reward", "tolerance: 1.00e-12"],
        );
        check_export(&scratch, input, &program, &cases, UNPOLISHED_TOLERANCE);
    }
}

#[test]
fn the_legend_has_a_kernel_that_the_program_has_folded() {
    let source = [TIMED, &["--const", "fault=1", "--const", "mend=2", "--const", "T=3"]].concat();
    assert_has(&export(&Scratch::new(), &source), &["// transient(...) is", "= transient("]);
}

#[test]
fn a_table_of_results_is_written_as_one() {
    let scratch = Scratch::with("timed.pm", std::fs::read(TIMED[0]).unwrap());
    scratch.write("timed.toml", KNOBS_ALONE);
    let bytes = compile(&scratch, &["timed.toml"]);
    let program = Program::load(&bytes).unwrap();
    let mut workspace = vec![0.0; program.workspace_len()];
    let configuration = program.start_configuration();
    let outcomes = program.evaluate(&[], &mut workspace).unwrap().outcomes().collect();
    let case = Case { point: Vec::new(), configuration, expected: Ok(outcomes) };
    check_export(&scratch, &["timed.toml"], &program, &[case], 0.0);
}

fn is_moderate(value: f64) -> bool {
    value == 0.0 || (1e-10..1e10).contains(&value.abs())
}

fn export(scratch: &Scratch, source: &[&str]) -> String {
    scratch.fpmc_with(&["export", "--to", "text"], source).exits(0).stdout
}

fn check_export(scratch: &Scratch, source: &[&str], program: &Program<'_>, cases: &[Case], tolerance: f64) {
    let text = export(scratch, source);
    for case in cases {
        let place = format!("{source:?} at {:?}, {:?}", case.point, case.configuration);
        let names = evaluate(&text, program, case);
        assert_eq!(names.is_some(), case.expected.is_ok(), "{place}");
        if let (Some(names), Ok(outcomes)) = (&names, &case.expected) {
            check_results(names, outcomes, tolerance, &place);
        }
    }
}

/// Compares the text's `value[N]` and `holds[N]` with the outcome of property N.
fn check_results(names: &Names, outcomes: &[Outcome<f64>], tolerance: f64, place: &str) {
    for (index, outcome) in outcomes.iter().enumerate() {
        let number = index + 1;
        let value = names[&format!("value[{number}]")][0];
        let has_overflowed = value.is_infinite() && outcome.value().is_nan();
        let has_underflowed = value == 0.0 && outcome.value().is_subnormal();
        assert!(
            has_overflowed || has_underflowed || is_close(value, outcome.value(), tolerance),
            "{place}: {value} is not {outcome:?}"
        );
        if value == outcome.value() && !outcome.margin().is_some_and(f64::is_subnormal) {
            let holds = names.get(&format!("holds[{number}]")).map(|vector| vector[0]);
            assert_eq!(holds, outcome.verdict().map(f64::from), "{place}");
        }
    }
}

/// What the text defines, or `None` at a point that it calls invalid.
fn evaluate(text: &str, program: &Program<'_>, case: &Case) -> Option<Names> {
    let mut names = Names::new();
    for (parameter, &value) in program.parameters().zip(&case.point) {
        names.insert(parameter.name().into(), vec![value]);
    }
    let mut chosen = Vec::new();
    for knob in program.knobs() {
        define_settings(text, knob, case.choice(program, knob), &mut names);
        chosen.push(format!("{}={}", knob.name(), case.label(program, knob)));
    }

    let mut is_own_variant = true;
    // An indented line continues the one before it.
    for line in text.replace("\n    ", " ").lines() {
        if let Some(choices) = variant_heading(line) {
            is_own_variant = choices.split(", ").all(|choice| chosen.contains(&choice.to_owned()));
        }
        let statement = line.split("//").next().unwrap().trim();
        if let Some(condition) = statement.strip_prefix("require ") {
            if is_own_variant && compute(condition, &mut names) != [1.0] {
                return None;
            }
        } else if let Some((name, formula)) = statement.split_once(" = ") {
            // Variants share the formulae, whose names start with x. Each has its own results and conditions.
            if is_own_variant || name.starts_with('x') {
                let value = compute(formula, &mut names);
                names.insert(name.into(), value);
            }
        } else {
            assert_eq!(statement, "");
        }
    }
    Some(names)
}

/// Defines the constants that a choice sets. The text has a line for each choice below the knob's heading.
fn define_settings(text: &str, knob: Knob<'_>, choice: usize, names: &mut Names) {
    let heading = format!("// Knob {}", knob.name());
    let line = text.lines().skip_while(|line| *line != heading).nth(1 + choice).unwrap();
    let Some((_, settings)) = line.rsplit_once(": ") else { return };
    for setting in settings.split(", ") {
        let (name, value) = setting.split_once(" = ").unwrap();
        names.insert(name.into(), vec![value.parse().unwrap()]);
    }
}

/// The choices in a heading such as `// With N=2, on=true. ...`, which starts the part of one variant.
fn variant_heading(line: &str) -> Option<&str> {
    let (choices, _) = line.strip_prefix("// With ")?.split_once(". ")?;
    Some(choices)
}
