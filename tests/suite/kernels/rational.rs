//! The solver and the oracle of 128 bits, both against an exact solve in rational numbers.

use fpmc_runtime::Program;
use num_traits::{One, Zero};

use super::case::{Case, coordinates, outcomes};
use super::draw::{Family, Region};
use super::model::{Formula, ProductChain};
use super::query::{Path, Query, Span};
use super::tally::Tally;
use super::truth::Truth;
use crate::differential::chain::Chain;
use crate::differential::solver::indicator;
use crate::extremes::float::Float;
use crate::oracle::{Exact, Rational, Row};
use crate::scale::seeds;
use crate::support::pick;

/// The chain of the jumps, with the time of each visit.
fn embedded(product: &ProductChain) -> Chain {
    let mut chain = Chain { rows: Vec::new(), stay: Vec::new(), rewards: Vec::new() };
    for (state, edges) in product.rows.iter().enumerate() {
        let mut row = Row::new();
        for &(target, weight) in edges {
            *row.entry(target).or_default() += weight.to_rational();
        }
        if row.is_empty() {
            row.insert(state, Rational::one());
        }
        let total: Rational = row.values().sum();
        for weight in row.values_mut() {
            *weight /= &total;
        }
        chain.rows.push(row);
        chain.stay.push(total.recip());
    }
    chain
}

fn exact(product: &ProductChain, chain: &Chain, query: &Query) -> Exact {
    let set = |formula: &Formula| product.satisfying(formula);
    let until = |safe: &Formula, goal: &Formula| chain.until(&set(safe), &set(goal)).swap_remove(0);
    let globally = |safe: &Formula| Rational::one() - until(&Formula::True, &safe.negated());
    let value = match query {
        Query::Probability(Path::Finally(goal), _) => until(&Formula::True, goal),
        Query::Probability(Path::Globally(safe), _) => globally(safe),
        Query::Probability(Path::Until(safe, goal), _) => until(safe, goal),
        Query::Probability(Path::WeakUntil(safe, goal), _) => until(safe, goal) + globally(&safe.and(&goal.negated())),
        Query::Share(formula) => chain.long_run(&indicator(&set(formula))).swap_remove(0),
        Query::Reward(structure, span) => {
            let rewards = product.rewards[*structure].total.iter().map(|reward| reward.to_rational()).collect();
            match span {
                Span::Before(goal) => return chain.reach_reward(&rewards, &set(goal)).swap_remove(0),
                Span::Whole => return chain.total_reward(&rewards).swap_remove(0),
                Span::LongRun => chain.long_run(&rewards).swap_remove(0),
                Span::UpTo(_) | Span::At(_) => unreachable!("a time bound has no rational value"),
            }
        }
    };
    Exact::Finite(value)
}

fn agrees(truth: Truth, exact: &Exact) -> bool {
    let (Some(value), Exact::Finite(exact)) = (truth.value(), exact) else {
        return truth == Truth::Infinite && *exact == Exact::Infinite;
    };
    if exact.is_zero() {
        return value.is_zero();
    }
    let slack = value * Float::of(1e-30);
    value.distance(slack).to_rational() <= *exact && *exact <= (value + slack).to_rational()
}

#[test]
fn the_solver_and_the_oracle_agree_with_an_exact_solve() {
    let mut tally = Tally::default();
    for seed in seeds(200) {
        let (case, mut draw) = Case::new(Family::Cyclic, seed);
        let bytes = case.compile();
        let program = Program::load(&bytes).unwrap();
        // The inputs are those of `f32`, whose exponents keep the fractions short.
        let region = pick(&mut draw.rng, &Region::ALL);
        let point = draw.point::<f32>(case.model.kind, region);
        let product = case.model.chain(&point.exact());
        let chain = embedded(&product);
        let result = outcomes::<f64>(&program, program.start_configuration(), &coordinates(&program, &point));
        let found = tally.answer(&case, result, || point.to_string());
        for (index, query) in case.queries.iter().enumerate() {
            let place = || format!("{} at {point}", query.text("=?"));
            let truth = product.truth(query, &point.exact());
            assert!(agrees(truth, &exact(&product, &chain, query)), "the oracle has {truth:?} for {}\n{case}", place());
            if let Some(found) = &found {
                tally.check_value(&case, &program, (found[index].value(), truth), place);
            }
        }
    }
    tally.conclude(2);
}
