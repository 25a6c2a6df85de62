//! The text export, evaluated as it is written.

use fpmc_runtime::Program;

use super::notation::{Names, Reader};
use super::{Case, SOURCES, cases, is_close};
use crate::export_c::{FX, compile};
use crate::support::Scratch;

const FRAGMENTED: &[&str] = &["--alpha", "5", "--beta", "0"];

#[test]
fn the_text_evaluates_to_the_values_of_the_runtime() {
    let scratch = Scratch::new();
    for (source, is_rounded) in SOURCES {
        let source = [source, FRAGMENTED].concat();
        let bytes = compile(&scratch, &source);
        let program = Program::load(&bytes).unwrap();
        let cases = cases(&program, 40);
        // The circuit is polished after the text is made of it, which changes roundings.
        for (source, tolerance) in [(&source[..], 1e-9), (&["model.fpmc"], if is_rounded { 1e-13 } else { 0.0 })] {
            let text = export(&scratch, source);
            // The text is read here in plain floats, which must not overflow or underflow.
            let is_moderate = |value: &f64| *value == 0.0 || (1e-10..1e10).contains(&value.abs());
            for case in cases.iter().filter(|case| case.point.iter().all(is_moderate)) {
                let place = format!("{source:?} at {:?}, {:?}", case.point, case.configuration);
                let names = evaluate(&text, &program, case);
                assert_eq!(names.is_some(), case.expected.is_ok(), "{place}");
                for (outcome, number) in case.expected.iter().flatten().zip(1..) {
                    let result = |name: &str| names.as_ref()?.get(&format!("{name}[{number}]")).map(|it| it[0]);
                    let value = result("value").unwrap();
                    let has_overflowed = value.is_infinite() && outcome.value().is_nan();
                    let has_underflowed = value == 0.0 && outcome.value().is_subnormal();
                    assert!(
                        has_overflowed || has_underflowed || is_close(value, outcome.value(), tolerance),
                        "{place}: {value} is not {outcome:?}"
                    );
                    if value == outcome.value() && !outcome.margin().is_some_and(f64::is_subnormal) {
                        assert_eq!(result("holds"), outcome.verdict().map(f64::from), "{place}");
                    }
                }
            }
        }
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

fn export(scratch: &Scratch, source: &[&str]) -> String {
    scratch.fpmc(&[&["export", "--to", "text"], source].concat()).exits(0).stdout
}

/// What the text defines, or `None` at a point that it calls invalid.
fn evaluate(text: &str, program: &Program<'_>, case: &Case) -> Option<Names> {
    let mut names: Names =
        program.parameters().zip(&case.point).map(|(it, &at)| (it.name().into(), vec![at])).collect();
    let mut chosen = Vec::new();
    for knob in program.knobs() {
        let choice = program.choice(case.configuration, knob.id()).unwrap();
        chosen.push(format!("{}={}", knob.name(), knob.choices().nth(choice).unwrap()));
        let line = text.lines().skip_while(|line| *line != format!("// Knob {}", knob.name())).nth(1 + choice).unwrap();
        for setting in line.rsplit_once(": ").into_iter().flat_map(|(_, settings)| settings.split(", ")) {
            let (name, value) = setting.split_once(" = ").unwrap();
            names.insert(name.into(), vec![value.parse().unwrap()]);
        }
    }
    let mut applies = true;
    for line in text.replace("\n    ", " ").lines() {
        if let Some((choices, _)) = line.strip_prefix("// With ").and_then(|heading| heading.split_once(". ")) {
            applies = choices.split(", ").all(|choice| chosen.iter().any(|it| it == choice));
        }
        let line = line.split("//").next().unwrap().trim();
        let (name, formula) = line.strip_prefix("require ").map_or(line.split_once(" = "), |it| Some(("", it))).unzip();
        let (Some(name), Some(rest)) = (name, formula) else {
            assert_eq!(line, "");
            continue;
        };
        // Variants share formulae, but each has its own results and conditions.
        if applies || name.starts_with('x') {
            let mut reader = Reader { rest, names: &mut names };
            let value = reader.value();
            assert_eq!(reader.rest, "", "{line}");
            if name.is_empty() && value != [1.0] {
                return None;
            }
            names.insert(name.into(), value);
        }
    }
    Some(names)
}
