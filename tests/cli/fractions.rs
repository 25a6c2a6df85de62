//! A fraction stands wherever a number is typed.

use serde_json::json;

use crate::support::{SENT, Scratch};

#[test]
fn in_options_and_cells() {
    let scratch = Scratch::new();
    scratch.write("m.csv", "p,q\n1/4,0\n");
    let eval = |options: &[&str]| scratch.fpmc_with(&["eval", "retry.pm", "-p", SENT, "--json"], options);
    for options in [&["--at", "p=1/4,q=0"][..], &["--points", "m.csv"], &["--const", "p=1/4,q=0"]] {
        assert_eq!(eval(options).exits(0).json_lines(), [json!({ "values": [0.25] })]);
    }
    assert_eq!(eval(&["--at", "p=1/4:1/2,q=0"]).exits(0).stdout, eval(&["--at", "p=0.25:0.5,q=0"]).stdout);
    eval(&["--at", "p=1/0,q=0"]).refuses(&["`1/0`"]);
    let run = ["run", "retry.pm", "-p", SENT, "--at", "p=1/2,q=0", "--points", "m.csv", "--observations"];
    scratch.fpmc_with(&run, &["--confidence", "19/20"]).exits(0);
}

#[test]
fn a_sweep_in_fractions_reaches_its_end() {
    for (range, first_numerator, denominator) in [("p=0:1/7:1", 0, 7), ("p=1/3:1/3:1", 1, 3), ("p=0:1/49:1", 0, 49)] {
        let run = Scratch::new().fpmc(&["sweep", "retry.pm", "-p", SENT, "--at", "q=0", "--vary", range]).exits(0);
        let first_cells = run.stdout.lines().skip(1).map(|row| row.split(',').next().unwrap());
        let values: Vec<f64> = first_cells.map(|cell| cell.parse().unwrap()).collect();
        let numerators = first_numerator..=denominator;
        let expected: Vec<f64> = numerators.map(|numerator| f64::from(numerator) / f64::from(denominator)).collect();
        assert_eq!(values, expected, "{range}");
    }
}

#[test]
fn in_a_spec() {
    let scratch = Scratch::new();
    let eval = |spec: &str, options: &[&str]| {
        scratch.write("m.toml", format!("model = 'retry.pm'\nconstants.q = '0/1'\n{spec}"));
        scratch.fpmc_with(&["eval", "m.toml", "-p", SENT, "--json"], options)
    };
    let specs: [(&str, &[&str]); 6] = [
        ("constants.p = '1/3'", &[]),
        ("parameters.p = '1/3'", &[]),
        ("parameters.p = { start = '1/3', min = '1/4', forget = '99/100' }", &[]),
        ("knobs.p = ['1/2', '1/3']", &["--at", "p=1/3"]),
        ("knobs.p = { min = 0, max = 1, steps = 4, start = '1/3' }", &[]),
        ("knobs.p = { min = 0, max = 1, steps = 4 }", &["--at", "p=1/3"]),
    ];
    for (spec, options) in specs {
        let value = eval(spec, options).exits(0).json()["values"][0].as_f64().unwrap();
        assert!((value - 1.0 / 3.0).abs() < 1e-15, "{spec}: {value}");
    }
    eval("constants.p = 1/3", &[]).refuses(&["m.toml:3", "quotation marks: \"1/3\""]);
    eval("constants.p = '1/0'", &[]).refuses(&["m.toml:3", "not finite"]);
}
