//! The ranking of the parameters whose drift has harmed a requirement.

use fpmc_runtime::Program;

use crate::support::{bytes_of, compiler};

#[test]
fn blame_ranks_drift_by_its_effect_and_puts_shares_back_together() {
    let model = "dtmc const double a; const double b; const double x; const double y; const double z;
        module m s : [0..4]; [] s=0 -> a:(s'=1) + b:(s'=2);
        [] s=1 -> x*z:(s'=3) + 1-x*z:(s'=4); [] s=2 -> y:(s'=3) + 1-y:(s'=4); endmodule";
    let bytes = bytes_of(compiler(model, "P>=0.9 [ F s=3 ]"));
    let program = Program::load(&bytes).unwrap();
    let property = program.properties().next().unwrap().id();
    let names: Vec<&str> = program.parameters().map(|parameter| parameter.name()).collect();

    let baseline = [0.25, 0.75, 1.0, 0.75, 1.0];
    let point = [0.5, 0.5, 0.5, 1.0, 1.0];
    let mut ranking = [None; 5];
    program.blame(program.start_configuration(), [&baseline, &point], property, &mut [0.0; 64], &mut ranking).unwrap();

    let found = ranking.map(|entry| entry.map(|blame| (names[blame.parameter.index()], blame.amount)));
    // `y` has drifted for the better, and `z` not at all.
    assert_eq!(found, [Some(("x", 0.25)), Some(("a", 0.125)), Some(("b", 0.125)), None, None]);
}
