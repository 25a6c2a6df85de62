//! The planner against brute force over configurations that are each compiled apart.
//!
//! Every number is a small multiple of a power of two, so both sides are exact and ties are real.

use fastrand::Rng;
use fpmc_runtime::{Configuration, Plan, Program};

use crate::scale::seeds;
use crate::support::{Precision, buffer, bytes_of, compiler, evaluate, pick, spec_compiler};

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

#[derive(Clone, Copy)]
enum Objective {
    LeastCost,
    GreatestCost,
}

/// A random spec for `MODEL`, and the point to plan at.
struct Problem {
    /// Each knob's name and choices.
    knobs: Vec<(&'static str, Vec<&'static str>)>,
    p: f64,
    /// The least probability of success that the requirement allows.
    bound: f64,
    objective: Option<Objective>,
}

/// A configuration, and the position of its choice for each knob of the program.
#[derive(Clone)]
struct Candidate {
    configuration: Configuration,
    choices: Vec<usize>,
}

/// What the planner minimises. A field matters only where those before it are equal.
#[derive(PartialEq, PartialOrd)]
struct Rank {
    /// By how much the requirement is missed.
    shortfall: f64,
    /// The objective, negated if it is maximised.
    loss: f64,
    /// The number of knobs that differ from the current configuration.
    changes: usize,
    choices: Vec<usize>,
}

/// The parts of a plan that brute force can tell.
#[derive(Debug, PartialEq)]
struct Decision {
    configuration: Configuration,
    is_feasible: bool,
    objective: Option<f64>,
}

impl Decision {
    fn of<T: Precision>(plan: Plan<T>) -> Self {
        let objective = plan.objective.map(Into::into);
        Self { configuration: plan.configuration, is_feasible: plan.is_feasible, objective }
    }
}

impl Problem {
    fn random(rng: &mut Rng) -> Self {
        let mut knobs: Vec<_> = KNOBS.iter().map(|&(name, choices)| (name, choices.to_vec())).collect();
        rng.shuffle(&mut knobs);
        for (_, choices) in &mut knobs {
            rng.shuffle(choices);
            choices.truncate(rng.usize(1..=choices.len()));
        }
        let p = pick(rng, &[0.25, 0.5, 0.75]);
        let bound = pick(rng, &[0.125, 0.5, 1.0]);
        let objective = pick(rng, &[Some(Objective::LeastCost), Some(Objective::GreatestCost), None]);
        Self { knobs, p, bound, objective }
    }

    fn spec(&self) -> String {
        let mut spec = String::from("[knobs]\n");
        for (name, choices) in &self.knobs {
            spec += &format!("{name} = [{}]\n", choices.join(", "));
        }
        spec += &format!("[requirements]\nr = 'P>={:?} [ F s=N ]'\n", self.bound);
        match self.objective {
            Some(Objective::LeastCost) => spec += &format!("[objective]\nminimize = '{COST}'\n"),
            Some(Objective::GreatestCost) => spec += &format!("[objective]\nmaximize = '{COST}'\n"),
            None => {}
        }
        spec
    }

    /// The probability of success and the cost of a candidate, from a program in which its choices are constants.
    /// `None` if the point is invalid with those choices.
    fn evaluate_apart(&self, program: &Program, candidate: &Candidate) -> Option<(f64, f64)> {
        let mut compiler = compiler(MODEL, &format!("P=? [ F s=N ]\n{COST}"));
        for (knob, &choice) in program.knobs().zip(&candidate.choices) {
            let (name, values) = self.knobs.iter().find(|(name, _)| *name == knob.name()).unwrap();
            compiler = compiler.constant(*name, values[choice]);
        }
        let bytes = bytes_of(compiler);
        let outcomes = evaluate::<f64>(&Program::load(&bytes).unwrap(), |_| self.p).ok()?;
        Some((outcomes[0].value(), outcomes[1].value()))
    }

    /// The best of the `candidates`, unless all are invalid.
    fn brute_force(&self, program: &Program, candidates: &[Candidate], current: &Candidate) -> Option<Decision> {
        let mut ranked = Vec::new();
        for candidate in candidates {
            let Some((success, cost)) = self.evaluate_apart(program, candidate) else { continue };
            let shortfall = (self.bound - success).max(0.0);
            let (loss, objective) = match self.objective {
                Some(Objective::LeastCost) => (cost, Some(cost)),
                Some(Objective::GreatestCost) => (-cost, Some(cost)),
                None => (0.0, None),
            };
            let changes = candidate.choices.iter().zip(&current.choices).filter(|(new, old)| new != old).count();
            let rank = Rank { shortfall, loss, changes, choices: candidate.choices.clone() };
            let decision =
                Decision { configuration: candidate.configuration, is_feasible: shortfall == 0.0, objective };
            ranked.push((rank, decision));
        }
        let (_, best) = ranked.into_iter().min_by(|(one, _), (other, _)| one.partial_cmp(other).unwrap())?;
        Some(best)
    }
}

/// Every combination of the choices of the program's knobs.
fn candidates(program: &Program) -> Vec<Candidate> {
    let mut candidates = vec![Candidate { configuration: program.start_configuration(), choices: Vec::new() }];
    for knob in program.knobs() {
        let mut extended = Vec::new();
        for candidate in &candidates {
            for choice in 0..knob.choices().count() {
                let mut next = candidate.clone();
                next.configuration = program.with_choice(candidate.configuration, knob.id(), choice).unwrap();
                next.choices.push(choice);
                extended.push(next);
            }
        }
        candidates = extended;
    }
    candidates
}

/// Budgets that are enough for a search of so many `configurations`. Every second one is 0 or 1.
fn random_budgets(rng: &mut Rng, configurations: usize) -> Vec<u32> {
    (0..configurations).flat_map(|_| [rng.u32(..2), rng.u32(1..40)]).collect()
}

/// The state of a search after one call of `advance`.
#[derive(Debug, PartialEq)]
struct Progress<T> {
    is_done: bool,
    tried: u32,
    best: Option<Plan<T>>,
}

fn check_planner<T: Precision>(seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let problem = Problem::random(&mut rng);
    let spec = problem.spec();
    let bytes = bytes_of(spec_compiler(MODEL, &spec).unwrap());
    let program = Program::load(&bytes).unwrap();
    let candidates = candidates(&program);
    let current = pick(&mut rng, &candidates);
    let expected = problem.brute_force(&program, &candidates, &current);
    let budgets = random_budgets(&mut rng, candidates.len());
    let point = [T::narrow(problem.p)];

    // Plans at once and then in steps, in a memory of `length` values, and gives the progress after each step.
    let check_with = |length| {
        let mut memory = buffer(length);
        let plan = program.plan(current.configuration, &point, &mut memory).ok();
        assert_eq!(plan.map(Decision::of), expected, "seed {seed}, {}, p = {}\n{spec}", T::NAME, problem.p);

        let mut search = program.search(current.configuration, &point, &mut memory).unwrap();
        let mut history = Vec::new();
        for &budget in &budgets {
            let is_done = search.advance(budget);
            history.push(Progress { is_done, tried: search.tried(), best: search.best() });
        }
        let finished = Progress { is_done: true, tried: program.configurations(), best: plan };
        assert_eq!(history.last(), Some(&finished), "seed {seed}");
        history
    };
    let without_lanes = check_with(program.search_len());
    let with_lanes = check_with(program.fast_search_len());
    assert_eq!(without_lanes, with_lanes, "seed {seed}: lanes change the best so far");
}

#[test]
fn plans_agree_with_brute_force_also_when_resumed() {
    for seed in seeds(60) {
        check_planner::<f64>(seed);
        check_planner::<f32>(seed);
    }
}
