//! `fpmc sweep`: its CSV, and what it refuses.

use crate::support::{Run, SENT, Scratch, TRIES, fpmc};

fn sweep(scratch: &Scratch, options: &str) -> Run {
    scratch.run(fpmc(&["sweep", "retry.pm", "-p", SENT]).args(options.split(' ')))
}

#[test]
fn rows_are_the_formula_at_decimal_steps_with_the_last_name_fastest() {
    let run = sweep(&Scratch::new(), "--vary q=0:0.25:0.6 --vary p=0:0.01:1").exits(0);
    let mut rows = run.stdout.lines();
    assert_eq!(rows.next(), Some(r#"q,p,"P=? [ F ""sent"" ]",status"#));
    for q in [0.0, 0.25, 0.5] {
        for percent in 0..=100 {
            let p = f64::from(percent) / 100.0;
            let row = rows.next().unwrap();
            let rest = row.strip_prefix(&format!("{q},{p},")).expect(row);
            let value: f64 = rest.strip_suffix(",ok").expect(row).parse().unwrap();
            let expected = p / (p + (1.0 - p) * (1.0 - q));
            assert!((value - expected).abs() < 1e-14, "{row}");
        }
    }
    assert_eq!(rows.next(), None);
}

#[test]
fn an_invalid_point_has_no_number() {
    let run =
        Scratch::new().fpmc(&["sweep", "retry.pm", "-p", TRIES, "--vary", "p=-0.5:0.5:1", "--at", "q=1"]).exits(0);
    let rows: Vec<&str> = run.stdout.lines().skip(1).collect();
    assert!(rows[0].starts_with("-0.5,,\"invalid: "), "{rows:?}");
    assert_eq!(rows[1..], ["0,inf,ok", "0.5,2,ok", "1,1,ok"]);
}

#[test]
fn a_knob_goes_over_its_choices_and_formulas_are_inert() {
    let scratch = Scratch::new();
    let spec = r#"model = "retry.pm"
        knobs.mode = [{ name = "=1+1", set = { q = 0 } }, { name = "@a,b", set = { q = 1 } }]
        requirements."-sent" = 'P>=0.6 [ F "sent" ]'"#;
    scratch.write("s.toml", spec);
    let run = scratch.fpmc(&["sweep", "s.toml", "--vary", "p=0.5:0.5:1", "--vary", "mode"]).exits(1);
    let rows =
        ["p,mode,'-sent,status", "0.5,'=1+1,0.5,violated", "0.5,\"'@a,b\",1,ok", "1,'=1+1,1,ok", "1,\"'@a,b\",1,ok"];
    assert_eq!(run.stdout.lines().collect::<Vec<_>>(), rows);
}

#[test]
fn a_bad_sweep_is_refused_and_leaves_the_picture() {
    let scratch = Scratch::new();
    scratch.write("old.svg", "old");
    let cases = [
        ("p=0:1", "START:STEP:END"),
        ("p=0:1:0.1", "the order is"),
        ("p=1:0.1:0", "below the start"),
        ("p=0:0:1", "above 0"),
        ("p=0:nan:1", "finite"),
        ("p=0:1e-300:1", "at most 10000000 points"),
        ("p=0:1e-4:1 --vary q=0:1e-4:1", "at most 10000000 points"),
        ("p", "needs a range"),
        ("pp=0:1:1", "not a parameter or a knob"),
        ("p=0:1:1", "no value for q"),
        ("p=0:1:1 --at p=1", "twice"),
        ("p=0:1:1 --vary q=0:1:1", "threshold"),
    ];
    for (options, words) in cases {
        sweep(&scratch, &format!("--plot old.svg --vary {options}")).refuses(&[words]);
    }
    assert!(sweep(&scratch, "--plot old.svg --vary p=2:1:3 --at q=0").exits(2).stderr.contains("no point"));
    assert_eq!(scratch.read("old.svg"), b"old");
}
