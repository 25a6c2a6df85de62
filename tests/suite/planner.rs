//! The planner against brute force over configurations that are each compiled apart.
//!
//! Every number is a small multiple of a power of two, so both sides are exact and ties are real.

use fpmc_runtime::Program;

use crate::support::{Precision, bytes_of, compiler, evaluate, seeds, spec_compiler};

const MODEL: &str = "dtmc
const double p; const double a; const double c; const double g; const int N; const bool B;
module m
  s : [0..N+1];
  [] s<N -> p*a : (s'=s+1) + 1-p*a : (s'=N+1);
  [] s>=N -> true;
endmodule
rewards \"cost\" s<N : c; s=0 & B : 1; s=0 & g>0.5 : 2; endrewards";
const KNOBS: [(&str, &[&str]); 5] = [
    ("a", &["0.5", "1.0", "1.5", "0.25", "2.5"]),
    ("N", &["1", "2", "3"]),
    ("c", &["0.0", "1.0", "2.0", "0.5", "4.0", "3.0", "8.0"]),
    ("B", &["true", "false"]),
    ("g", &["0.25", "0.75"]),
];
const COST: &str = "R{\"cost\"}=? [ F s>=N ]";

fn agrees<T: Precision>(seed: u64) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut knobs = KNOBS.map(|(name, choices)| (name, choices.to_vec()));
    rng.shuffle(&mut knobs);
    let mut spec = String::from("[knobs]\n");
    for (name, choices) in &mut knobs {
        rng.shuffle(choices);
        choices.truncate(rng.usize(1..=choices.len()));
        spec += &format!("{name} = [{}]\n", choices.join(", "));
    }
    let (p, bound) = ([0.25, 0.5, 0.75][rng.usize(..3)], [0.125, 0.5, 1.0][rng.usize(..3)]);
    let (sense, sign) = [("minimize", 1.0), ("maximize", -1.0), ("", 0.0)][rng.usize(..3)];
    spec += &format!("[requirements]\nr = 'P>={bound:?} [ F s=N ]'\n");
    if !sense.is_empty() {
        spec += &format!("[objective]\n{sense} = '{COST}'\n");
    }
    let bytes = bytes_of(spec_compiler(MODEL, &spec).unwrap());
    let program = Program::load(&bytes).unwrap();
    let mut all = vec![(program.start_configuration(), Vec::new())];
    for knob in program.knobs() {
        let mut longer = Vec::new();
        for (configuration, choices) in &all {
            for choice in 0..knob.choices().count() {
                let next = program.with_choice(*configuration, knob.id(), choice).unwrap();
                longer.push((next, [&choices[..], &[choice]].concat()));
            }
        }
        all = longer;
    }
    let (current, now) = &all[rng.usize(..all.len())];
    let rank = |choices: &Vec<usize>| {
        let fixed = program.knobs().zip(choices).fold(
            compiler(MODEL, &format!("P=? [ F s=N ]\n{COST}")),
            |fixed, (knob, &choice)| {
                let (name, values) = knobs.iter().find(|(name, _)| *name == knob.name()).unwrap();
                fixed.constant(*name, values[choice])
            },
        );
        let outcomes = evaluate::<f64>(&Program::load(&bytes_of(fixed)).unwrap(), |_| p).ok()?;
        let changes = choices.iter().zip(now).filter(|(new, old)| new != old).count();
        Some(((bound - outcomes[0].value()).max(0.0), sign * outcomes[1].value(), changes, choices.clone()))
    };
    let ranked = all.iter().filter_map(|(configuration, choices)| Some((rank(choices)?, *configuration)));
    let best = ranked.min_by(|a, b| a.0.partial_cmp(&b.0).unwrap());
    let expected = best.map(|((missed, cost, ..), it)| (it, missed == 0.0, (sign != 0.0).then_some(sign * cost)));

    let mut histories = Vec::new();
    let budgets: Vec<u32> = (0..all.len()).flat_map(|_| [rng.u32(..2), rng.u32(1..40)]).collect();
    for len in [program.search_len(), program.fast_search_len()] {
        let (point, mut memory) = ([T::narrow(p)], vec![T::narrow(f64::NAN); len]);
        let whole = program.plan(*current, &point, &mut memory).ok();
        let found = whole.map(|plan| (plan.configuration, plan.is_feasible, plan.objective.map(Into::into)));
        assert_eq!(found, expected, "seed {seed}, {}, p = {p}\n{spec}", T::NAME);
        let mut search = program.search(*current, &point, &mut memory).unwrap();
        let history: Vec<_> = budgets.iter().map(|&it| (search.advance(it), search.tried(), search.best())).collect();
        assert_eq!(history.last(), Some(&(true, program.configurations(), whole)), "seed {seed}");
        histories.push(history);
    }
    assert_eq!(histories[0], histories[1], "seed {seed}: lanes change the best so far");
}

#[test]
fn plans_agree_with_brute_force_also_when_resumed() {
    for seed in seeds(60) {
        agrees::<f64>(seed);
        agrees::<f32>(seed);
    }
}
