//! `fpmc eval`: values, exit statuses, bad rows and damaged programs.

use serde_json::{Value, json};

use crate::support::{SENT, Scratch, TRIES, assert_has};

const MOSTLY_SENT: &str = r#"P>=0.5 [ F "sent" ]"#;

#[test]
fn json_has_numbers_infinity_and_verdicts_in_property_order() {
    let scratch = Scratch::new();
    scratch.fpmc(&["compile", "retry.pm", "-p", SENT, "-p", TRIES, "-p", MOSTLY_SENT]).exits(0);
    for precision in [&[][..], &["--f32"]] {
        for (at, values) in [("p=0.75,q=0", json!([0.75, "inf", true])), ("p=0.25,q=1", json!([1.0, 4.0, true]))] {
            let run = scratch.fpmc_with(&["eval", "retry.fpmc", "--json", "--at", at], precision).exits(0);
            assert_eq!(run.json_lines(), [json!({ "values": values })]);
        }
    }
}

#[test]
fn the_status_tells_holding_from_violated_from_invalid() {
    let scratch = Scratch::new();
    let eval = |at| scratch.fpmc(&["eval", "retry.pm", "-p", MOSTLY_SENT, "--at", at]);
    assert!(eval("p=0.5,q=0").exits(0).stdout.contains("holds"));
    assert!(eval("p=0.25,q=0").exits(1).stdout.contains("VIOLATED"));
    eval("p=0.5,q=1.5").refuses(&["line 7", "check q"]);
    eval("p=0.5").refuses(&["no value for q"]);
    eval("p=0.5,q=0,r=1").refuses(&["`r` is not a parameter"]);
}

#[test]
fn one_violated_row_decides_the_status() {
    let scratch = Scratch::new();
    scratch.write("points.csv", "q,p\n0,0.25\n0,0.75\n");
    let run = scratch.fpmc(&["eval", "retry.pm", "-p", MOSTLY_SENT, "--points", "points.csv", "--json"]).exits(1);
    assert_eq!(run.json_lines(), [json!({ "values": [false] }), json!({ "values": [true] })]);
}

#[test]
fn a_bad_row_gets_its_own_error_and_the_others_are_answered() {
    let scratch = Scratch::new();
    let rows: [(&[u8], Result<f64, &str>); 9] = [
        (b"0.25,0", Ok(0.25)),
        (b"0.5,often", Err("often")),
        (b"0.5", Err("cells")),
        (b"0.5,0", Ok(0.5)),
        (b"1.5,0", Err("check p")),
        (b"0.5,NaN", Err("finite")),
        (b"0.5,", Err("`q`")),
        (b"0.5,\xb5", Err("`q`")),
        (b"0,1", Ok(0.0)),
    ];
    let mut csv = b"p,q".to_vec();
    for (row, _) in rows {
        csv.push(b'\n');
        csv.extend(row);
    }
    scratch.write("points.csv", csv);
    let eval = ["eval", "retry.pm", "-p", SENT, "--points", "points.csv"];
    let lines = scratch.fpmc_with(&eval, &["--json"]).exits(2).json_lines();
    assert_eq!(lines.len(), rows.len());
    for (line, (_, expected)) in lines.iter().zip(rows) {
        match expected {
            Ok(value) => assert_eq!(*line, json!({ "values": [value] })),
            Err(word) => {
                assert_has(line["error"].as_str().unwrap(), &[word]);
                assert!(line["values"].is_null(), "{line}");
            }
        }
    }
    let table = scratch.fpmc(&eval).exits(2).stdout;
    let errors: Vec<bool> = table.lines().skip(1).map(|line| line.contains("error:")).collect();
    assert_eq!(errors, rows.map(|(_, expected)| expected.is_err()), "{table}");
}

#[test]
fn a_damaged_program_refuses_by_every_verb() {
    let scratch = Scratch::new();
    scratch.fpmc(&["compile", "retry.pm", "-p", SENT]).exits(0);
    let good = scratch.read("retry.fpmc");
    let last = good.len() - 1;
    let mut damaged_programs = Vec::new();
    for position in [0, last / 2, last] {
        let mut flipped = good.clone();
        flipped[position] ^= 1;
        damaged_programs.push(flipped);
        let cut_short = good[..position].to_vec();
        damaged_programs.push(cut_short);
    }
    for damaged in damaged_programs {
        scratch.write("damaged.fpmc", damaged);
        for verb in [&["eval", "--at", "p=0.5,q=0.5"][..], &["inspect"], &["export", "--to", "c"]] {
            scratch.fpmc_with(verb, &["damaged.fpmc"]).refuses(&["cannot load damaged.fpmc"]);
        }
    }
}

#[test]
fn gradients_name_each_parameter_and_are_null_where_there_is_none() {
    let scratch = Scratch::new();
    let run = scratch.fpmc(&["eval", "retry.pm", "-p", SENT, "-p", TRIES, "--at", "p=0.5,q=0", "--gradient", "--json"]);
    let gradients = json!([{ "p": 1.0, "q": 0.25 }, { "p": null, "q": null }]);
    assert_eq!(run.exits(0).json_lines(), [json!({ "values": [0.5, "inf"], "gradients": gradients })]);
}

#[test]
fn ranges_give_bounds_and_three_verdicts() {
    let scratch = Scratch::new();
    let eval = |at| scratch.fpmc(&["eval", "retry.pm", "-p", SENT, "-p", MOSTLY_SENT, "--at", at, "--json"]);
    // The ranges, the exit status, the true least and greatest value, and the verdict.
    let cases = [
        ("p=0.75:1.5,q=0", 0, 0.75, 1.0, json!(true)),
        ("p=0.25:0.5,q=0:0.5", 0, 0.25, 2.0 / 3.0, json!("unknown")),
        ("p=0.5:0.75,q=0.5", 0, 2.0 / 3.0, 6.0 / 7.0, json!(true)),
        ("p=0.125:0.25,q=0", 1, 0.125, 0.25, json!(false)),
    ];
    let tight = 0.0..1e-12;
    for (at, status, least, greatest, expected_verdict) in cases {
        let bounds = eval(at).exits(status).json()["bounds"].take();
        let ([low, high], verdict): ([f64; 2], Value) = serde_json::from_value(bounds).unwrap();
        assert!(tight.contains(&(least - low)), "{at}: {low}");
        assert!(tight.contains(&(high - greatest)), "{at}: {high}");
        assert_eq!(verdict, expected_verdict, "{at}");
    }
    eval("p=0.5:0.25,q=0").refuses(&["LOW:HIGH"]);
    assert!(eval("p=2:3,q=0").exits(2).stdout.contains("check p"));
}
