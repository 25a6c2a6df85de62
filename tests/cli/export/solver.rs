//! What the exports that have no iterative solver do with a model that would take it.

use crate::support::{SENT, Scratch, assert_has};

/// Each format, and its name in messages.
const SOURCES: [(&str, &str); 3] = [("c", "C"), ("python", "Python"), ("matlab", "MATLAB")];

/// Eliminating it fills in.
const GRID: &str = "dtmc
const double p;
module grid
  x : [0..11] init 5;
  y : [0..11] init 5;
  [] x>0 & x<11 & y>0 & y<11 -> p/2:(x'=x+1) + (1-p)/2:(x'=x-1) + 0.2:(y'=y+1) + 0.3:(y'=y-1);
endmodule";

/// The limit leaves no room to eliminate the states.
const SMALL_CIRCUIT: [&str; 5] = ["grid.pm", "-p", "P=? [ F x=11 ]", "--max-circuit", "500"];

#[test]
fn no_limit_on_the_circuit_falls_between_the_two_methods() {
    let scratch = Scratch::with("grid.pm", GRID);
    for limit in ["7000", "8000", "9000", "10000"] {
        scratch.fpmc(&["compile", "grid.pm", "-p", "P=? [ F x=11 ]", "--max-circuit", limit]).exits(0);
    }
}

#[test]
fn a_program_that_calls_the_solver_is_refused() {
    let scratch = Scratch::new();
    let iterative = ["retry.pm", "-p", SENT, "--method", "iterative"];
    scratch.fpmc_with(&["compile"], &iterative).exits(0);
    for (format, name) in SOURCES {
        for input in [&iterative[..], &["retry.fpmc"]] {
            let run = scratch.fpmc_with(&["export", "--to", format, "-o", "out"], input);
            run.refuses(&[&format!("the {name} export has no iterative solver"), "--method circuit"]);
        }
    }
    assert_eq!(scratch.files(), ["retry.fpmc", "retry.pm"]);
}

#[test]
#[ignore = "compiles over a million operations"]
fn a_source_that_would_be_iterated_is_exported_as_a_circuit() {
    let scratch = Scratch::with("grid.pm", GRID.replace("11", "48"));
    let source = ["grid.pm", "-p", "P=? [ F x=48 ]"];
    assert_eq!(scratch.fpmc_with(&["compile", "--json"], &source).exits(0).json()["method"], "iterative");
    let run = scratch.fpmc_with(&["export", "--to", "python"], &source).exits(0);
    assert!(run.stdout.contains("def _variant0(p, k):") && !run.stdout.contains("solve("));
}

#[test]
fn a_circuit_that_is_too_large_is_refused_with_its_limit() {
    let scratch = Scratch::with("grid.pm", GRID);
    let summary = scratch.fpmc_with(&["compile", "--json"], &SMALL_CIRCUIT).exits(0).json();
    assert_eq!(summary["method"], "iterative");
    for (format, name) in SOURCES {
        let run = scratch.fpmc_with(&["export", "--to", format], &SMALL_CIRCUIT);
        run.refuses(&[&format!("the {name} export has no iterative solver"), "limit of 500", "--max-circuit"]);
    }
}

#[test]
fn a_chain_with_no_parameter_needs_no_circuit() {
    let scratch = Scratch::with("grid.pm", GRID);
    let run = scratch.fpmc_with(&["export", "--to", "python", "--const", "p=0.5"], &SMALL_CIRCUIT).exits(0);
    let value = scratch.fpmc_with(&["eval", "--const", "p=0.5"], &SMALL_CIRCUIT).exits(0).stdout;
    let digits = &value[value.find("0.").expect(&value)..][..5];
    assert_has(&run.stdout, &[&format!("_value({digits}")]);
}
