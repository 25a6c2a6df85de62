//! Files as people save them give the clean file's result, or a message that names the cause.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::json;

use crate::support::{RETRY, Run, SENT, Scratch, fpmc};

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// `text` as editors save it. With an `é` in it, its Latin-1 is no valid UTF-8.
fn saved_forms(text: &str) -> [Vec<u8>; 7] {
    let with_mark = format!("\u{feff}{text}");
    let latin_1 = text.chars().map(|c| c as u8).collect();
    [
        with_mark.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        utf16(&with_mark.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&with_mark, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        latin_1,
    ]
}

#[test]
fn every_kind_of_file_is_read_in_every_encoding() {
    let files = [
        ("m.pm", format!("// café\n{}", RETRY.replace("\"sent\"", "\"envoyé\""))),
        ("m.pctl", "// café\nP=? [ F \"envoyé\" ]\n".to_owned()),
        ("m.toml", "# café\nmodel = 'm.pm'\n[properties]\na = 'P=? [ F \"envoyé\" ]'\n".to_owned()),
        ("m.csv", "p,q,café\n0.75,0,é\n".to_owned()),
    ];
    let scratch = Scratch::new();
    for (name, text) in &files {
        scratch.write(name, text);
    }
    for (name, text) in &files {
        for form in saved_forms(text) {
            scratch.write(name, form);
            let run = scratch.fpmc(&["eval", "m.toml", "m.pctl", "--points", "m.csv", "--json"]).exits(0);
            assert_eq!(run.json(), json!({ "values": [0.75, 0.75] }));
        }
        scratch.write(name, text);
    }
}

fn eval(model: &str, csv: impl AsRef<[u8]>) -> Run {
    let scratch = Scratch::new();
    scratch.write("retry.pm", model);
    scratch.write("m.csv", csv);
    scratch.fpmc(&["eval", "retry.pm", "-p", SENT, "--points", "m.csv", "--json"])
}

#[test]
fn csv_dialects_give_the_same_points() {
    let sheets = [
        "p;q\n0,75;0\n0,25;1\n",
        "sep=;\np;q;\n75%;0;\n2,5E-1;1,0;\n",
        "p\tq\n0.75\t0\n\n0.25\t1",
        "p  q\n0.75  0\n0.25\t1\n",
        "Results for p, q\n,,\n\ntime, P , Q\n10:00,0.75,0\n,,\n10:01, 0.25 ,1\n",
        "\"p\",\"q\",\"note\"\n\"0,75\",\"0\",\"two\nlines, quoted\"\n\"0,25\",\"1\",5\" disk\n",
        "# p,q\n0.75,0\n# a comment\np,q\n0.25,1,\n",
        "q,P,p\n0,9,0.75\n1,9,0.25\n",
    ];
    let expected = [json!({ "values": [0.75] }), json!({ "values": [1.0] })];
    for sheet in sheets {
        assert_eq!(eval(RETRY, sheet).exits(0).json_lines(), expected, "{sheet}");
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    eval(RETRY, "0.75,0\n0.25,1\n").refuses(&["no header"]);
    eval(RETRY, "p,q\n").refuses(&["no rows"]);
    eval(RETRY, "p,q,p\n1,1,1\n").refuses(&["two columns"]);
    eval(RETRY, "p (%),q\n75,0\n").refuses(&["did you mean `p`"]);
    eval(RETRY, "p,q\n\"0.75,0\n0.25,1\n").refuses(&["line 2 is never closed"]);
    eval(RETRY, b"PK\x03\x04rest").refuses(&["workbook"]);
    let two_cases = RETRY.replace("const double q;", "const double q; const double ab; const double AB;");
    eval(&two_cases, "p,q,Ab\n1,1,1\n").refuses(&["could be `AB` or `ab`"]);
    for (sheet, cause) in [
        ("p,q\n0,75,0\n", "decimal commas"),
        ("p,q,note\n0,1,1,\n", "decimal commas"),
        ("p\tq\n1,000\t0\n", "thousands"),
    ] {
        assert!(eval(RETRY, sheet).exits(2).stdout.contains(cause), "{sheet}");
    }
}

#[test]
fn standard_input_is_answered_row_by_row() {
    let scratch = Scratch::new();
    let mut command = fpmc(&["eval", "retry.pm", "-p", SENT, "--points", "-", "--json"]);
    command.current_dir(scratch.path("")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (rows, value) in [("p,q\n0.75,0\n", "0.75"), ("0.5,0\r\n", "0.5")] {
        input.write_all(rows.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), format!("{{\"values\":[{value}]}}"));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn limits_are_set_by_flag() {
    let scratch = Scratch::new();
    let compile = |flag, value| scratch.fpmc(&["compile", "retry.pm", "-p", SENT, flag, value]);
    compile("--max-file-size", "100").refuses(&["retry.pm", "100 bytes", "--max-file-size"]);
    compile("--max-states", "3").refuses(&["3 states", "--max-states"]);
    compile("--max-states", "4").exits(0);
    scratch.fpmc(&["inspect", "retry.fpmc", "--max-work", "1"]).refuses(&["--max-work"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_model_needs_little_address_space() {
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -v 200000 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_fpmc")]);
    command.args(["eval", "retry.pm", "-p", SENT, "--at", "p=0.75,q=0", "--json"]);
    assert_eq!(Scratch::new().run(&mut command).exits(0).json_lines(), [json!({ "values": [0.75] })]);
}

#[test]
fn the_rows_before_an_unreadable_one_are_answered() {
    let scratch = Scratch::with("points.csv", "p_fade\n0.1\n\"0.2\n");
    let spec = crate::support::in_repository("examples/uplink/uplink.toml");
    for verb in ["eval", "plan", "run"] {
        let run = scratch.fpmc(&[verb, spec.to_str().unwrap(), "--points", "points.csv"]).exits(2);
        assert!(run.stdout.lines().any(|row| row.trim_start().starts_with("2 ")), "{verb}: {}", run.stdout);
    }
}
