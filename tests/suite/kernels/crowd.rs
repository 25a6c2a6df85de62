//! Time bounds of a chain that is too large to square within its cap, so that the kernel takes thousands of jumps or
//! finds that the chain has settled. The chain counts many independent machines, and the oracle solves just one.

use fpmc_offline::Limit;
use fpmc_runtime::{Controller, Error, Program, Rule};

use super::exponential::Transient;
use crate::extremes::float::Float;
use crate::scale::is_a_full_run;
use crate::support::{Precision, buffer, bytes_of, compiler, is_close};

const MACHINES: u32 = 200;
const MODEL: &str = "ctmc const double fail; const double mend; const double t;
    module crowd down : [0..200];
    [] down<200 -> (200-down)*fail : (down'=down+1);
    [] down>0 -> down*mend : (down'=down-1);
    endmodule
    rewards true : down; endrewards";
/// Less than 16 squarings take.
const MOST_WORK: u64 = 250_000_000;

#[derive(Clone, Copy, Debug)]
struct Point {
    fail: f32,
    mend: f32,
    time: f32,
}

/// One machine at the end of the time.
struct Machine {
    up: Float,
    down: Float,
    time_down: Float,
}

impl Machine {
    fn at(point: Point) -> Self {
        let [fail, mend, time] = [point.fail, point.mend, point.time].map(|value| Float::of(value.into()));
        let transient = Transient::of(&[vec![(1, fail)], vec![(0, mend)]], &[Float::ZERO, Float::ONE], time);
        let distribution = transient.distribution(&[Float::ONE, Float::ZERO]);
        Self { up: distribution[0], down: distribution[1], time_down: transient.reward() }
    }
}

fn for_all_machines(chance: Float) -> Float {
    (0..MACHINES).fold(Float::ONE, |product, _| product * chance)
}

fn value<T: Precision>(program: &Program<'_>, point: Point) -> Result<f64, Error> {
    let point = [point.fail, point.mend, point.time].map(|value| T::narrow(value.into()));
    let mut workspace = buffer(2 * program.workspace_len());
    Ok(program.evaluate(&point, &mut workspace)?.outcomes().next().unwrap().value().into())
}

fn compile(property: &str) -> Vec<u8> {
    bytes_of(compiler(MODEL, property).limit(Limit::Work, MOST_WORK))
}

fn check(property: &str, truth: fn(&Machine) -> Float) {
    let mut points = vec![
        Point { fail: 0.0, mend: 1.0, time: 0.5 },
        Point { fail: 1e-15, mend: 0.7, time: 1.3 },
        Point { fail: 0.9, mend: 0.1, time: 2.1 },
    ];
    if is_a_full_run() {
        points.extend([
            Point { fail: 1.7, mend: 0.0, time: 60.0 },
            Point { fail: 0.003, mend: 1.3, time: 30.0 },
            Point { fail: 0.003, mend: 1.3, time: 300.0 },
            Point { fail: 0.01, mend: 50.0, time: 1e8 },
            Point { fail: 3.1, mend: 0.7, time: 1e9 },
        ]);
    }
    let bytes = compile(property);
    let program = Program::load(&bytes).unwrap();
    for point in points {
        let expected = truth(&Machine::at(point)).to_f64();
        let double = value::<f64>(&program, point);
        let single = value::<f32>(&program, point);
        let is_right = double.is_ok_and(|found| is_close::<f64>(found, expected))
            && single.is_ok_and(|found| is_close::<f32>(found, expected));
        assert!(is_right, "{property} at {point:?} is {double:?} and {single:?}, not {expected:e}");
    }
}

#[test]
fn the_rewards_of_a_crowd_are_the_sum_of_its_machines() {
    check("R=? [ I=t ]", |machine| machine.down * Float::of(MACHINES.into()));
    check("R=? [ C<=t ]", |machine| machine.time_down * Float::of(MACHINES.into()));
}

#[test]
fn the_chance_of_a_whole_crowd_is_the_product_of_its_machines() {
    check("P=? [ F[t,t] down=0 ]", |machine| for_all_machines(machine.up));
}

/// The points for bounds and slopes. At the last of a full run the chain settles.
fn points_for_insight() -> Vec<Point> {
    let mut points = vec![Point { fail: 0.3, mend: 0.9, time: 0.7 }];
    if is_a_full_run() {
        points.extend([Point { fail: 0.1, mend: 2.3, time: 20.0 }, Point { fail: 0.1, mend: 50.0, time: 1e6 }]);
    }
    points
}

fn time_down(point: Point) -> Float {
    Machine::at(point).time_down * Float::of(MACHINES.into())
}

#[test]
fn bounds_on_a_crowd_hold_the_values_at_both_ends() {
    let bytes = compile("R=? [ C<=t ]");
    let program = Program::load(&bytes).unwrap();
    let property = program.properties().next().unwrap().id();
    for best in points_for_insight() {
        let worst = Point { fail: best.fail * 1.01, mend: best.mend * 0.99, ..best };
        let ranges = [[best.fail, worst.fail], [worst.mend, best.mend], [best.time; 2]].map(|ends| ends.map(f64::from));
        let mut memory = buffer(program.bounds_len());
        let bounds = program.bounds(program.start_configuration(), &ranges, property, &mut memory).unwrap();
        let [least, greatest] = [best, worst].map(|point| time_down(point).to_f64());
        assert!(bounds.low <= least && greatest <= bounds.high, "{bounds:?} at {best:?}, for {least} to {greatest}");
        assert!(bounds.high - bounds.low < 2.0 * (greatest - least), "{bounds:?} at {best:?}");
    }
}

fn check_slope_in_the_time<T: Precision>(program: &Program<'_>, point: Point) {
    let coordinates = [point.fail, point.mend, point.time].map(|value| T::narrow(value.into()));
    let mut slopes = buffer::<T>(coordinates.len());
    let mut memory = buffer(4 * program.gradient_len());
    program.gradients(program.start_configuration(), &coordinates, &mut memory, &mut slopes).unwrap();
    let found: f64 = slopes[2].into();
    let expected = Machine::at(point).down.to_f64() * f64::from(MACHINES);
    assert!(
        (found / expected - 1.0).abs() < 10.0 * T::TOLERANCE,
        "{found} at {point:?} in {}, not {expected}",
        T::NAME
    );
}

#[test]
fn the_slope_of_a_reward_so_far_in_the_time_is_the_reward_at_that_time() {
    let bytes = compile("R=? [ C<=t ]");
    let program = Program::load(&bytes).unwrap();
    for point in points_for_insight() {
        check_slope_in_the_time::<f64>(&program, point);
        check_slope_in_the_time::<f32>(&program, point);
    }
}

#[test]
fn a_stiff_chain_that_settles_needs_no_squaring() {
    let point = Point { fail: 0.01, mend: 50.0, time: 1e8 };
    let expected = time_down(point);
    let found = value::<f32>(&Program::load(&compile("R=? [ C<=t ]")).unwrap(), point).unwrap();
    assert!(is_close::<f32>(found, expected.to_f64()), "{found} is not {expected:?}");
}

#[test]
fn a_stiff_chain_that_neither_settles_nor_can_be_squared_is_refused() {
    let bytes = bytes_of(compiler(MODEL, "P=? [ F<=t down=200 ]").limit(Limit::Work, MOST_WORK / 50));
    let result = value::<f64>(&Program::load(&bytes).unwrap(), Point { fail: 1.0, mend: 1.0, time: 1e9 });
    assert!(matches!(result, Err(Error::InvalidPoint(fault)) if fault.rule() == Rule::Work), "{result:?}");
}

/// The slope in `late` of the reward until `time`, where `late` is earned only after 200 stages of rate 1.
fn slope_of_a_late_reward(late: f64, time: f64) -> f64 {
    let model = "ctmc const double late; const double t;
        module stages x : [0..200]; [] x<200 -> 1 : (x'=x+1); endmodule
        rewards x<200 : 1; x=200 : late; endrewards";
    let bytes = bytes_of(compiler(model, "R=? [ C<=t ]").limit(Limit::Work, MOST_WORK));
    let program = Program::load(&bytes).unwrap();
    let mut slopes = [0.0; 2];
    let mut memory = buffer(4 * program.gradient_len());
    program.gradients(program.start_configuration(), &[late, time], &mut memory, &mut slopes).unwrap();
    slopes[0]
}

#[test]
fn a_slope_is_followed_after_the_values_have_died_out() {
    let found = slope_of_a_late_reward(0.0, 10_000.0);
    assert!(is_close::<f64>(found, 9_800.0), "{found}");
}

#[test]
fn a_slope_far_below_its_value_keeps_its_digits() {
    // The time in the last stage is the sum over k of (k - 200) times the chance of k jumps, for k above 200.
    let time = 80.0;
    let mut chance = f64::exp(-time);
    let mut expected = 0.0;
    for jumps in 1..400 {
        chance *= time / f64::from(jumps);
        expected += f64::from((jumps - 200).max(0)) * chance;
    }
    let found = slope_of_a_late_reward(1.0, time);
    assert!((found / expected - 1.0).abs() < 1e-9, "{found:e} is not {expected:e}");
}

#[test]
fn twice_the_memory_lets_a_controller_with_no_knobs_leave_the_range() {
    let bytes = compile("P=? [ F[t,t] down=3 ]");
    let program = Program::load(&bytes).unwrap();
    let mut memory = buffer::<f32>(2 * program.controller_len());
    let mut controller = Controller::new(program, &mut memory).unwrap();
    for (parameter, value) in program.parameters().zip([1e-30, 1.0, 1.0]) {
        controller.set(parameter.id(), value).unwrap();
    }
    controller.step(1);
    assert!(controller.status(program.properties().next().unwrap().id()).unwrap().is_some());
}
