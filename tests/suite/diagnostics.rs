//! Bad sources are refused with the file, the line, its text and the cause.

use fpmc_offline::Compiler;

use crate::support::compiler;

#[track_caller]
fn refusal(compiler: Compiler) -> String {
    compiler.compile().expect_err("a refusal").to_string()
}

/// What is wrong with the refusal of `compiler`, unless it shows `place`, the faulty `text` and the `cause`.
fn shortcoming(compiler: Compiler, place: &str, text: &str, cause: &str) -> Option<String> {
    let Err(error) = compiler.compile() else {
        return Some(format!("accepted: {text}"));
    };
    let message = error.to_string();
    // The cause has to be in the message's own words, and not only in the line that it quotes.
    let own_words = message.replace(text, "");
    if message.contains(place) && message.contains(text) && own_words.contains(cause) {
        return None;
    }
    Some(format!("expected {place}, `{text}` and `{cause}` in:\n{message}"))
}

/// Each of `cases` is a faulty line and a word of its cause. The line takes the place of the `#` in the model or in
/// the properties, and must be refused there.
#[track_caller]
fn assert_refused(model: &str, properties: &str, cases: &[(&str, &str)]) {
    let (file, source) = if model.contains('#') { ("m.pm", model) } else { ("m.pctl", properties) };
    let line_number = source.lines().position(|line| line == "#").unwrap() + 1;
    let place = format!("{file}:{line_number}");
    let mut shortcomings = Vec::new();
    for &(text, cause) in cases {
        let compiler = compiler(&model.replace('#', text), &properties.replace('#', text));
        if let Some(shortcoming) = shortcoming(compiler, &place, text, cause) {
            shortcomings.push(shortcoming);
        }
    }
    assert!(shortcomings.is_empty(), "{}", shortcomings.join("\n\n"));
}

const MODEL: &str = "dtmc
const double rate_ok;
module first
  s : [0..2];
  [] s=0 -> rate_ok:(s'=1) + 1-rate_ok:(s'=2);
endmodule
label \"done\" = s=2;
rewards \"time\" true : 1; endrewards
";
const PROPERTY: &str = "P=? [ F s=2 ]";

fn assert_refused_in_module(cases: &[(&str, &str)]) {
    assert_refused(&format!("{MODEL}module second\n  x : [0..3];\n#\nendmodule\n"), PROPERTY, cases);
}

#[test]
fn syntax_errors() {
    assert_refused_in_module(&[
        ("[] x=0 (x'=1);", "->"),
        ("[] x=0 -> (x'=1;", ")"),
        ("[] x=0 -> (x'=1 + );", "expected"),
        ("[] x=0 -> (x'=1) $;", "$"),
        ("[] x=0 -> (x'=99999999999);", "32"),
    ]);
}

#[test]
fn unknown_names_come_with_a_suggestion() {
    assert_refused_in_module(&[("[] x=0 -> rate_okk:(x'=1) + 1-rate_okk:(x'=2);", "`rate_ok`")]);
    assert_refused(MODEL, "\n#", &[("P=? [ F \"dome\" ]", "done"), ("R{\"tine\"}=? [ F s=2 ]", "time")]);
}

#[test]
fn type_errors() {
    assert_refused_in_module(&[
        ("[] x=0 -> (x'=4/2);", "double"),
        ("[] x -> (x'=1);", "bool"),
        ("[] x=0 -> (x'=true);", "bool"),
        ("[] x=0 -> (x'=mod(2.0,2));", "double"),
        ("[] x=0 -> x=0:(x'=1);", "bool"),
    ]);
}

#[test]
fn faulty_commands() {
    assert_refused_in_module(&[
        ("[] true -> (x'=x+1);", "range"),
        ("[] x=0 -> 0.5:(x'=1) + 0.4:(x'=2);", "sum"),
        ("[] x=0 -> 1.5:(x'=1) + -0.5:(x'=2);", "probability"),
        ("[] x=0 -> (s'=1);", "module"),
        ("[] x=0 -> (x'=1) & (x'=2);", "twice"),
        ("[] x=0 -> (x'=mod(1,x));", "mod"),
        ("[] x=0 -> (x'=pow(2,x-1));", "exponent"),
        ("[] x+2147483647+1>0 -> (x'=1);", "overflow"),
        ("[] x<rate_ok -> (x'=1);", "rate_ok"),
        ("[] x=0 -> (x'=floor(rate_ok));", "rate_ok"),
    ]);
}

#[test]
fn faulty_declarations() {
    assert_refused_in_module(&[("y : [0..3] init 4;", "range"), ("y : [3..0];", "range"), ("s : bool;", "`s`")]);
    let cases = [
        ("const int rate_ok = 1;", "`rate_ok`"),
        ("label \"done\" = true;", "done"),
        ("const int A = B; const int B = A; global g : [0..A];", "itself"),
        ("formula f = !f; module second [] f -> true; endmodule", "itself"),
        ("const int N; global g : [0..N];", "`N`"),
        ("const int N = 0.5; global g : [0..N];", "double"),
        ("module second = frist [s=t] endmodule", "first"),
    ];
    assert_refused(&format!("{MODEL}#\n"), PROPERTY, &cases);
    assert_refused(&format!("{MODEL}rewards\n#\nendrewards"), "R{2}=? [ F s>0 ]", &[("s=0 : -1;", "negative")]);
}

#[test]
fn faulty_properties() {
    let cases = [
        ("P=? [ F s ]", "bool"),
        ("P=? [ F t=1 ]", "`t`"),
        ("P=? [ F s=1 ;", "]"),
        ("P>=1.5 [ F s=1 ]", "1"),
        ("R{2}=? [ F s=1 ]", "reward"),
        ("P=? [ F s<rate_ok ]", "rate_ok"),
        ("P=? [ F P>0.5 [ F s=1 ] ]", "nested"),
    ];
    assert_refused(MODEL, "P=? [ F s=1 ];\n#\n", &cases);
}

#[test]
fn other_kinds_of_model_are_refused_by_name() {
    assert!(refusal(compiler(&MODEL.replace("dtmc", ""), PROPERTY)).contains("MDP"));
    // An MDP is refused where a second module gives it a choice.
    for kind in ["mdp", "nondeterministic"] {
        let choice = [("module second b : bool; [] true -> (b'=!b); endmodule", "MDP")];
        assert_refused(&format!("{}#\n", MODEL.replace("dtmc", kind)), PROPERTY, &choice);
    }
    assert_refused(&MODEL.replace("dtmc", "#"), PROPERTY, &[("pta", "PTA"), ("smg", "SMG")]);
    let cases = [
        ("system first endsystem", "`system ... endsystem`"),
        ("system \"S\" first / {a} {b<-c} ||| first endsystem", "`system ... endsystem`"),
        ("module second [] true -> [0.1,0.9]:true; endmodule", "interval"),
        ("rewards [] s=0 -> s=1 : 2; endrewards", "target state"),
        ("module second = first [s=t, pow=mod] endmodule", "function"),
    ];
    assert_refused(&format!("{MODEL}#\n"), PROPERTY, &cases);
}

#[test]
fn other_kinds_of_property_are_refused_by_name() {
    let cases = [
        ("P=? [ G F s=1 ]", "LTL"),
        ("P=? [ X X s=1 ]", "LTL"),
        ("P=? [ s=0 & F s=1 ]", "LTL"),
        ("P=? [ (F s=1) & (G s<2) ]", "LTL"),
        ("P=? [ F s=1 U s=2 ]", "LTL"),
        ("P=? [ s=0 U s=1 U s=2 ]", "LTL"),
        ("P=? [ G (s=0 => F<=2 s=1) ]", "LTL"),
        ("R=? [ F (s=1 & F s=2) ]", "LTL"),
        ("R=? [ s=0 U s=1 ]", "LTL"),
        ("S=? [ F s=1 ]", "LTL"),
        ("S=? [ P>0.5 [ X s=1 ] ]", "nested"),
        ("R=? [ F R<2 [ C ] ]", "nested"),
        ("\"inner\": P>0.5 [ F s=1 ]; P=? [ F \"inner\" ]", "nested"),
        ("filter(min, P=? [ F s=1 ], P>0 [ F s=2 ])", "nested"),
        ("P=? [ F s=1 || F s>0 ]", "conditional"),
        ("P=? [ F{\"time\"}<=2 s=1 ]", "reward-bounded"),
        ("E [ F s=1 ]", "CTL"),
        ("multi(P=? [ F s=1 ], P=? [ F s=2 ])", "multi"),
        ("filter(argmax, P=? [ F s=1 ])", "argmax"),
    ];
    assert_refused(MODEL, "\n#", &cases);
}

#[test]
fn a_faulty_time_bound_is_refused_by_its_cause() {
    let cases = [
        ("P=? [ X<=2 s=1 ]", "time bound"),
        ("P=? [ F<=s s=1 ]", "time bound"),
        ("P=? [ F>=-1 s=1 ]", "time bound"),
        ("P=? [ s=0 U[2,1.5] s=1 ]", "ends before it starts"),
        ("P=? [ G<=true s=0 ]", "bool"),
        ("R=? [ C<=(P=? [ F s=1 ]) ]", "nested"),
        ("R=? [ I=-0.5 ]", "time bound"),
    ];
    assert_refused(&MODEL.replace("dtmc", "ctmc"), "\n#", &cases);
}

#[test]
fn faulty_options_are_refused_by_name() {
    let valid = || compiler(&format!("{MODEL}const int SIZE = 1;"), PROPERTY);
    assert!(refusal(valid().constant("SIZES", "1")).contains("SIZES"));
    assert!(refusal(valid().constant("SIZE", "0.5")).contains("SIZE"));
    assert!(refusal(valid().constant("rate_ok", "high")).contains("high"));
    assert!(refusal(valid().parameter("rate_okk")).contains("rate_okk"));
    assert!(refusal(valid().parameter("SIZE")).contains("SIZE"));
}

#[test]
fn deep_nesting_is_refused_rather_than_overflowing_the_stack() {
    let deep = format!("P=? [ F {}true{} ]", "(".repeat(100_000), ")".repeat(100_000));
    assert!(refusal(compiler(MODEL, &deep)).contains("m.pctl:1"));
}

#[test]
fn a_formula_cannot_be_renamed() {
    let model = format!("{MODEL}formula low = 0.1; formula high = 0.9;\n#\n");
    assert_refused(&model, PROPERTY, &[("module copy = first [s=t, low=high] endmodule", "formula `low`")]);
}

#[test]
fn every_filter_needs_a_state() {
    let filters = [
        "filter(forall, P>0.5 [ F s=2 ], s>2)",
        "filter(exists, s=1, s>2)",
        "filter(count, s=1, s>2)",
        "1 + filter(sum, s, s>2)",
        "P>0.5 [ F s=2 {s>2} ]",
    ];
    assert_refused(MODEL, "#", &filters.map(|filter| (filter, "no reachable state")));
}

const DIVIDING: &str = "ctmc const double r; const double K = 0; formula share = r/K;
module m s : [0..2];
#
endmodule rewards true : 1; endrewards";

#[test]
fn a_division_by_zero_is_refused_where_it_stands() {
    let rates = ["r/K", "1 + 2*share", "r*(1/K)", "r/(1-s)", "1/(1-s)", "s=0 ? 1 : r/K", "r/(r-r)"];
    for rate in rates {
        let command = format!("[] s<2 -> ({rate}) : (s'=s+1);");
        assert_refused(DIVIDING, PROPERTY, &[(&command, "division by zero")]);
    }
    let model = DIVIDING.replace('#', "[] s<2 -> 1 + r/(1-s) : (s'=s+1);");
    let message = refusal(compiler(&model, PROPERTY));
    assert!(message.contains("m.pm:3:15") && message.contains("in the state s=1"), "{message}");
    assert_refused_in_module(&[("[] x=0 -> rate_ok/x:(x'=1) + 1-rate_ok/x:true;", "zero leaves this probability")]);
    let rewards = format!("{MODEL}rewards \"each\"\n#\nendrewards");
    assert_refused(&rewards, "R{2}=? [ C<=3 ]", &[("true : rate_ok/s;", "zero leaves this reward")]);
}

#[test]
fn a_division_by_zero_that_does_no_harm_compiles() {
    for rate in ["K=0 ? r : r/K", "min(1, r/K)", "1 + 1/(r/K)", "r>1 ? r/K : 1", "r/(2-s)", "min(r, 1/K)"] {
        let model = DIVIDING.replace('#', &format!("[] s<2 -> ({rate}) : (s'=s+1); [] s>2 -> r/K : true;"));
        compiler(&model, PROPERTY).compile().unwrap();
    }
}

#[test]
fn branches_and_updates_that_are_not_joined_say_what_joins_them() {
    assert_refused_in_module(&[
        ("[] x=0 -> 0.5:(x'=1) 0.5:(x'=2);", "expected `+`"),
        ("[] x=0 -> 0.5:(x'=1) (x=0 ? 0.5 : 0):true;", "expected `+`"),
        ("[] x=0 -> 0.5:(x'=1), 0.5:(x'=2);", "expected `+`"),
        ("[] x=0 -> 0.5:(x'=1) & 0.5:(x'=2);", "expected `+`"),
        ("[] x=0 -> 0.5:(x'=1); rate_ok:(x'=2);", "expected `+`"),
        ("[] x=0 -> (x'=1) (s'=2);", "expected `&`"),
    ]);
    let on_two_lines = MODEL.replace(" + 1-rate_ok", "\n 1-rate_ok");
    assert!(refusal(compiler(&on_two_lines, PROPERTY)).contains("expected `+`"));
}

#[test]
fn the_ways_of_other_tools_point_to_sweeps_and_knobs() {
    assert_refused(&format!("{MODEL}#"), PROPERTY, &[("evolve int n [1..5];", "knob")]);
    let model = format!("{MODEL}const int k;");
    let experiment = |name, values| refusal(compiler(&model, PROPERTY).constant(name, values));
    assert!(experiment("rate_ok", "0:0.1:1").contains("--vary rate_ok=0:0.1:1"));
    for values in ["1:2:5", "1:5"] {
        assert!(experiment("k", values).contains("knob") && experiment("k", values).contains("fpmc sweep"));
    }
}
