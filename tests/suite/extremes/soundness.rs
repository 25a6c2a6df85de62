//! The oracle itself, against exact rationals, closed forms and difference quotients.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::case::{Case, Command, Model, Move, Name, Path, Point, Property, Query, Role, States, Time, Weight};
use super::draw::{Draw, Region};
use super::float::Float;
use super::judge::Limits;
use super::oracle::{self, Side, Value};
use super::series::Slope;
use crate::scale::seeds;

const P: Weight = Weight::Parameter(Name::P);
const Q: Weight = Weight::Parameter(Name::Q);
const LAM: Weight = Weight::Parameter(Name::Lam);
const MU: Weight = Weight::Parameter(Name::Mu);

/// `(a*b + c) / d`, less the nearest `f64`, shows the 75 bits that an `f64` lacks.
#[test]
fn floats_have_more_than_120_bits() {
    for seed in seeds(500) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let numbers: [f64; 4] = std::array::from_fn(|_| (rng.f64() * 200.0 - 100.0).exp2());
        let [a, b, c, d] = numbers.map(Float::of);
        let found = (a * b + c) / d;
        let [a, b, c, d] = numbers.map(|number| BigRational::from_float(number).unwrap());
        let exact = (a * b + c) / d;

        let nearest = exact.to_f64().unwrap();
        let rest = (exact - BigRational::from_float(nearest).unwrap()).abs().to_f64().unwrap();
        let found_rest = found.distance(Float::of(nearest)).to_f64();
        assert!((found_rest - rest).abs() <= nearest * 2f64.powi(-120) + rest * f64::EPSILON, "{numbers:?}");
    }
}

/// A case with one property, in which every state earns 1.
fn case(time: Time, states: usize, commands: Vec<Command>, query: Query) -> Case {
    let model = Model { time, states, commands, rewards: vec![(0..states, Weight::Decimal("1"))] };
    Case { model, properties: vec![Property { query, threshold: None, role: Role::Reported }], choices: vec!["0.5"] }
}

/// Goes to `yes` with `weight`, and otherwise to `no`.
fn toss(states: States, weight: Weight, yes: Move, no: Move) -> Command {
    Command { states, branches: vec![(weight.clone(), yes), (weight.not(), no)] }
}

fn rate(states: States, weight: Weight, to: Move) -> Command {
    Command { states, branches: vec![(weight, to)] }
}

fn reach(state: usize) -> Path {
    Path::Eventually(state..state + 1, None)
}

/// The point with these `values`, where every other parameter is 0.5.
fn at(values: &[(Name, f64)]) -> Point {
    let mut point = Point { values: [0.5; Name::ALL.len()], choice: 0 };
    for &(name, value) in values {
        point.set(name, value);
    }
    point
}

fn value(case: &Case, point: Point) -> Value {
    oracle::truths(case, &point).unwrap()[0].value
}

fn side(case: &Case, point: Point, name: Name) -> Side {
    oracle::sides(case, &point, oracle::nudges(case, &point, name)[0]).unwrap()[0]
}

#[track_caller]
fn assert_near(found: Value, expected: &str) {
    let Value::Finite(amount) = found else { panic!("{found:?} for {expected}") };
    let wanted = Float::parse(expected);
    assert!(amount.value.distance(wanted) <= wanted * Float::of(1e-12), "{found:?} for {expected}");
}

#[test]
fn queues_have_their_closed_forms() {
    let queue = |places: usize, query| {
        let commands = vec![rate(0..places, LAM, Move::Up), rate(1..places + 1, MU, Move::Down)];
        case(Time::Continuous, places + 1, commands, query)
    };
    let load = |lam, mu| at(&[(Name::Lam, lam), (Name::Mu, mu)]);
    assert_near(value(&queue(37, Query::LongRunShare(37..38)), load(2.0, 1.0)), "0.500000000001819");
    assert_near(value(&queue(37, Query::LongRunShare(37..38)), load(1.0, 100.0)), "9.9e-75");
    assert_near(value(&queue(306, Query::LongRunShare(306..307)), load(10.0, 1.0)), "0.9");
    assert_near(value(&queue(1023, Query::LongRunShare(1023..1024)), load(1.0, 10.0)), "9e-1024");
    assert_near(value(&queue(1023, Query::Probability(reach(1023))), load(1.0, 100.0)), "1");

    let mut lengths = queue(306, Query::LongRunReward);
    let digits = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];
    lengths.model.rewards = (0..10).map(|length| (length..length + 1, Weight::Decimal(digits[length]))).collect();
    assert_near(value(&lengths, load(1.0, 100.0)), "0.010101010101010102");
}

#[test]
fn complements_have_their_closed_forms() {
    let once = |weight, query| case(Time::Discrete, 3, vec![toss(0..1, weight, Move::To(1), Move::To(2))], query);
    let bit_errors = once(P.not().power(12000), Query::Probability(reach(2)));
    assert_near(value(&bit_errors, at(&[(Name::P, 2e-8)])), "0.00023997120470328588");
    assert_near(value(&bit_errors, at(&[(Name::P, 1e-13)])), "1.19999999928006e-9");
    assert_near(value(&once(Weight::Decimal("0.999999999"), Query::Probability(reach(2))), at(&[])), "1e-9");

    let tiny_power = once(P.power(60), Query::RewardUntil(2..3));
    assert!(matches!(value(&tiny_power, at(&[(Name::P, 1e-6)])), Value::Infinite));
    assert_near(value(&tiny_power, at(&[(Name::P, 0.0)])), "1");

    let nine_nines = case(Time::Discrete, 5, vec![toss(0..3, P, Move::Up, Move::To(4))], Query::Opposite(reach(4)));
    assert_near(value(&nine_nines, at(&[(Name::P, 0.0009)])), "7.29e-10");

    let commands = vec![toss(0..1, P.times(Q), Move::Stay, Move::Up)];
    let rare_remainder = case(Time::Discrete, 2, commands, Query::Probability(reach(1)));
    assert_near(value(&rare_remainder, at(&[(Name::P, 0.9999998), (Name::Q, 0.9999998)])), "1");
    assert_near(value(&rare_remainder, at(&[(Name::P, 1.0), (Name::Q, 1.0)])), "0");
}

/// With 2 states the oracle squares the matrix, and with 20 it takes each step.
#[test]
fn missions_have_their_closed_forms() {
    for states in [2, 20] {
        let mission = |query| case(Time::Discrete, states, vec![toss(0..1, P, Move::Up, Move::Stay)], query);
        let point = at(&[(Name::P, 2e-8)]);
        assert_near(value(&mission(Query::Probability(Path::Always(0..1, Some(8000)))), point), "0.9998400127977176");
        assert_near(value(&mission(Query::Opposite(Path::Always(0..1, Some(8000)))), point), "1.5998720228238341e-4");
        assert_near(value(&mission(Query::RewardWithin(8000)), point), "8000");
    }
}

#[test]
fn slopes_at_0_have_their_closed_forms() {
    let availability = |state: usize| {
        let boot = rate(0..1, Weight::Decimal("60"), Move::Up);
        let commands = vec![boot, rate(1..2, LAM, Move::Up), rate(2..3, MU, Move::To(0))];
        case(Time::Continuous, 3, commands, Query::LongRunShare(state..state + 1))
    };
    for (lam, state, expected) in [(0.0, 2, 2.0), (0.0, 1, -2.0166666666666666), (1e-8, 2, 1.9999999193333358)] {
        let slope = side(&availability(state), at(&[(Name::Lam, lam)]), Name::Lam).slope.to_f64();
        assert!((slope - expected).abs() < 1e-12, "{slope} for {expected}");
    }

    let jump = case(Time::Discrete, 4, vec![toss(0..2, P, Move::Up, Move::To(3))], Query::RewardUntil(3..4));
    assert_near(value(&jump, at(&[(Name::P, 0.0)])), "1");
    assert!(matches!(side(&jump, at(&[(Name::P, 0.0)]), Name::P).limit, Value::Infinite));
}

#[test]
fn a_division_by_0_counts_only_where_it_is_reached() {
    let commands = vec![
        toss(0..1, P, Move::Up, Move::To(2)),
        toss(1..2, Weight::Share(Name::Lam, Name::Mu), Move::Up, Move::Stay),
    ];
    let case = case(Time::Discrete, 3, commands, Query::Probability(reach(2)));
    assert_near(value(&case, at(&[(Name::P, 0.0), (Name::Lam, 0.0), (Name::Mu, 0.0)])), "1");
    assert!(oracle::truths(&case, &at(&[(Name::Lam, 0.0), (Name::Mu, 0.0)])).is_none());
}

/// Also from 0 and 1, where the quotient is taken between two points just inside, since the value may jump.
#[test]
fn slopes_are_difference_quotients() {
    let seeds = seeds(200);
    let compared: usize = seeds.clone().map(compare_slopes_with_quotients).sum();
    assert!(compared >= seeds.count() - 1, "{compared}");
}

/// Moves one parameter of one case, and gives the number of properties whose slopes could be compared.
fn compare_slopes_with_quotients(seed: u64) -> usize {
    const STEP: f64 = 1.0 / (1u64 << 44) as f64;
    let mut draw = Draw::new(seed, Region::Ordinary);
    let case = draw.case();
    let name = Name::ALL[seed as usize % Name::ALL.len()];
    let mut point = draw.point(&case, Limits::F32);
    let start = match seed % 3 {
        0 => point.value(name),
        1 => 0.0,
        _ => 1.0,
    };
    point.set(name, start);

    let step = if start == 1.0 { -STEP } else { STEP };
    let truths_after = |steps: f64| {
        let mut moved = point;
        moved.set(name, start + steps * step);
        oracle::truths(&case, &moved).unwrap()
    };
    let near = truths_after(1.0);
    let far = truths_after(2.0);
    let sides = oracle::sides(&case, &point, oracle::nudges(&case, &point, name)[0]).unwrap();

    let mut compared = 0;
    for (index, side) in sides.iter().enumerate() {
        let Value::Finite(_) = side.limit else { continue };
        let Value::Finite(near) = near[index].value else { continue };
        let Value::Finite(far) = far[index].value else { continue };
        let quotient = Slope { rise: far.value, fall: near.value }.to_f64() / step;
        let error = (side.slope.to_f64() - quotient).abs();
        assert!(error <= 1e-6 * (1.0 + side.scale.to_f64()), "FPMC_SEED={seed}: {side:?} for {quotient}");
        compared += 1;
    }
    compared
}
