//! Bounds against the oracle at points of their box, and gradients against its difference quotients.

use fpmc_runtime::Program;

use super::case::{Case, coordinates, inputs_of, is_single};
use super::draw::{Draw, Family, Region};
use super::model::{Input, Kind, Point};
use super::tally::{Tally, is_too_large};
use super::truth::Truth;
use crate::extremes::float::Float;
use crate::extremes::series::Slope;
use crate::scale::seeds;
use crate::support::{Precision, buffer, one_in, pick};

/// The oracle's own relative error is below this.
const ORACLE_ERROR: f64 = 1e-20;
/// The relative step of a difference quotient. Half the oracle's good bits are lost in the difference.
const STEP: f64 = 1e-14;
/// A quotient that is this many times its natural size comes from a jump of the value.
const JUMP: f64 = 1e7;
/// On a face the value may be 0 while the terms of its slope are not. They are taken to be at least this.
const LEAST_TERM: f64 = 1e-3;

/// Runs `check` in each precision on the program of each case.
fn check_family(family: Family, cases: u64, checks: [fn(&mut Tally, &Case, &mut Draw, &Program<'_>); 2]) {
    let mut tallies = [Tally::default(), Tally::default()];
    for seed in seeds(cases) {
        let (case, mut draw) = Case::new(family, seed);
        let bytes = case.compile();
        let program = Program::load(&bytes).unwrap();
        for (check, tally) in checks.iter().zip(&mut tallies) {
            check(tally, &case, &mut draw, &program);
        }
    }
    Tally::conclude_all(tallies, if family.is_timed() { 0 } else { 5 });
}

fn is_a_probability(case: &Case, input: Input) -> bool {
    case.model.kind == Kind::Dtmc && Input::WEIGHTS.contains(&input)
}

/// The least and the greatest corner of a box.
struct Corners {
    low: Point,
    high: Point,
}

impl Corners {
    /// A box around `centre`, whose sides are up to `width` times their inputs. Those at 0 may open too.
    fn around<T: Precision>(case: &Case, draw: &mut Draw, centre: Point, width: f64) -> Self {
        let mut corners = Self { low: centre, high: centre };
        for input in Input::ALL {
            if one_in(&mut draw.rng, 4) {
                continue;
            }
            let size = if centre[input] == 0.0 { 1.0 } else { centre[input] };
            let greatest = if is_a_probability(case, input) { 1.0 } else { f64::INFINITY };
            corners.low[input] = T::narrow((centre[input] - size * width * draw.rng.f64()).max(0.0)).into();
            corners.high[input] = T::narrow((centre[input] + size * width * draw.rng.f64()).min(greatest)).into();
        }
        corners
    }

    /// A point of the box, which is a corner or lies inside.
    fn sample(&self, draw: &mut Draw, is_a_corner: bool) -> Point {
        let mut point = self.low;
        for input in Input::ALL {
            let [low, high] = [self.low[input], self.high[input]];
            let inside = (low + (high - low) * draw.rng.f64()).min(high);
            point[input] = if is_a_corner { pick(&mut draw.rng, &[low, high]) } else { inside };
        }
        point
    }

    /// The bounds of each property.
    fn bounds<T: Precision>(&self, tally: &mut Tally, case: &Case, program: &Program<'_>) -> Vec<Option<[f64; 2]>> {
        let range_of = |input| [self.low[input], self.high[input]].map(T::narrow);
        let ranges: Vec<[T; 2]> = inputs_of(program).into_iter().map(range_of).collect();
        let mut memory = buffer(program.bounds_len());
        let mut all = Vec::new();
        for property in program.properties() {
            let result = program.bounds(program.start_configuration(), &ranges, property.id(), &mut memory);
            let bounds = tally.answer(case, result, || format!("the box from {} to {}", self.low, self.high));
            all.push(bounds.map(|bounds| [bounds.low.into(), bounds.high.into()]));
        }
        all
    }
}

fn holds([low, high]: [f64; 2], truth: Truth) -> bool {
    let Some(value) = truth.value() else { return high == f64::INFINITY };
    let slack = value * Float::of(ORACLE_ERROR);
    let is_above_low = low <= 0.0 || low.is_finite() && Float::of(low) <= value + slack;
    let is_below_high = high == f64::INFINITY || high >= 0.0 && value <= Float::of(high) + slack;
    is_above_low && is_below_high
}

fn check_bounds<T: Precision>(tally: &mut Tally, case: &Case, draw: &mut Draw, program: &Program<'_>) {
    let region = pick(&mut draw.rng, &Region::ALL);
    let centre = draw.point::<T>(case.model.kind, region);
    let width = pick(&mut draw.rng, &[0.0, 1e-5, 0.01, 0.3, 2.0]);
    let corners = Corners::around::<T>(case, draw, centre, width);
    let all_bounds = corners.bounds::<T>(tally, case, program);
    let mut samples = vec![centre, corners.low, corners.high];
    samples.extend([true, true, false].map(|is_a_corner| corners.sample(draw, is_a_corner)));
    samples.retain(|point| point[Input::Start] <= point[Input::End]);
    samples.dedup();
    for point in samples {
        for ((query, truth), bounds) in case.queries.iter().zip(case.truths(&point.exact())).zip(&all_bounds) {
            let Some(bounds) = *bounds else { continue };
            let place = format!("{} from {} to {} in {}", query.text("=?"), corners.low, corners.high, T::NAME);
            tally.check(case, holds(bounds, truth), || format!("{place} is in {bounds:?}, but {truth:?} at {point}"));
        }
    }
}

/// Bounds that said nothing would pass the test above. Over a tiny box at an ordinary point they must be narrow.
fn check_tightness<T: Precision>(tally: &mut Tally, case: &Case, draw: &mut Draw, program: &Program<'_>) {
    let centre = draw.point::<T>(case.model.kind, Region::Ordinary);
    let corners = Corners::around::<T>(case, draw, centre, 1e-6);
    let all_bounds = corners.bounds::<T>(tally, case, program);
    for ((query, truth), bounds) in case.queries.iter().zip(case.truths(&centre.exact())).zip(all_bounds) {
        let (Some([low, high]), Some(value)) = (bounds, truth.value()) else { continue };
        let width = (high - low) / value.to_f64().max(1e-3);
        let is_narrow = width < if is_single::<T>() { 0.1 } else { 0.01 };
        let place = || format!("{} around {centre} in {} is in [{low:e}, {high:e}]", query.text("=?"), T::NAME);
        tally.check(case, is_narrow, place);
    }
}

/// A step of one input from a point, which stays among the valid points.
struct Step {
    moved: Point<Float>,
    length: Float,
    is_downwards: bool,
    /// Whether it starts at a weight of 0.
    adds_transitions: bool,
    /// The distance over which the input can change a value by about its own size.
    reach: f64,
}

impl Step {
    fn of(case: &Case, point: &Point, input: Input) -> Self {
        let value = point[input];
        let mut reach = if value == 0.0 { 0.01 } else { value };
        let room_above = match input {
            _ if is_a_probability(case, input) => 1.0 - value,
            Input::Start => point[Input::End] - value,
            _ => f64::INFINITY,
        };
        let room_below = if input == Input::End { value - point[Input::Start] } else { value };
        for room in [room_above, room_below] {
            if room > 0.0 {
                reach = reach.min(room);
            }
        }
        let is_downwards = room_above == 0.0 && value > 0.0;
        let length = Float::of(reach) * Float::of(STEP);
        let mut moved = point.exact();
        moved[input] = if is_downwards { moved[input].distance(length) } else { moved[input] + length };
        let adds_transitions = Input::WEIGHTS.contains(&input) && (value == 0.0 || is_downwards);
        Self { moved, length, is_downwards, adds_transitions, reach }
    }

    /// Whether the value is finite, and does not jump.
    fn has_a_slope(&self, here: Truth, there: Truth) -> bool {
        let (Some(value), Some(slope)) = (here.value(), self.quotient(here, there)) else { return false };
        slope.distance(Slope::FLAT) * Float::of(self.reach) <= value.max(Float::of(LEAST_TERM)) * Float::of(JUMP)
    }

    fn quotient(&self, here: Truth, there: Truth) -> Option<Slope> {
        let mut slope = Slope { rise: there.value()? / self.length, fall: here.value()? / self.length };
        // Near 1 the digits of the change are in the complements.
        if let (Some(from), Some(to)) = (here.complement(), there.complement())
            && Some(from) < here.value()
        {
            slope = Slope { rise: from / self.length, fall: to / self.length };
        }
        Some(if self.is_downwards { slope.negated() } else { slope })
    }
}

fn check_gradients<T: Precision>(tally: &mut Tally, case: &Case, draw: &mut Draw, program: &Program<'_>) {
    let region = pick(&mut draw.rng, &Region::ALL);
    let point = draw.point::<T>(case.model.kind, region);
    let inputs = inputs_of(program);
    let mut slopes = vec![T::narrow(7.0); inputs.len() * program.property_count()];
    let mut memory = buffer(4 * program.gradient_len());
    let result =
        program.gradients(program.start_configuration(), &coordinates(program, &point), &mut memory, &mut slopes);
    if tally.answer(case, result, || format!("the gradient at {point} in {}", T::NAME)).is_none() {
        return;
    }
    let here = case.truths(&point.exact());
    for (position, &input) in inputs.iter().enumerate() {
        let step = Step::of(case, &point, input);
        let is_time = matches!(input, Input::Start | Input::End);
        if is_time && step.moved[Input::Start] > step.moved[Input::End] {
            continue;
        }
        for (index, there) in case.truths(&step.moved).into_iter().enumerate() {
            let found: f64 = slopes[index * inputs.len() + position].into();
            let text = case.queries[index].text("=?");
            let place = format!("the slope of {text} in {} at {point} is {found:e} in {}", input.name(), T::NAME);
            // A kernel has no slope if the step opens a trap anywhere, even one that does not make the value jump.
            if found.is_nan() && step.adds_transitions && case.queries[index].looks_for_ever() {
                if step.has_a_slope(here[index], there) {
                    tally.note_vague(case, &place);
                }
                continue;
            }
            let comparison = Comparison { found, here: here[index], there, step: &step, region, place };
            comparison.check::<T>(tally, case, program);
        }
    }
}

/// A slope that was found, and the truths at both ends of a step.
struct Comparison<'c> {
    found: f64,
    here: Truth,
    there: Truth,
    step: &'c Step,
    region: Region,
    place: String,
}

impl Comparison<'_> {
    fn check<T: Precision>(&self, tally: &mut Tally, case: &Case, program: &Program<'_>) {
        let Self { found, place, .. } = self;
        let (Some(value), Some(expected)) = (self.here.value(), self.step.quotient(self.here, self.there)) else {
            return tally.check(case, found.is_nan(), || format!("{place}, at an infinite value"));
        };
        let size = expected.distance(Slope::FLAT);
        let describe = || format!("{place}, not {:e} (the value is {value:?})", expected.to_f64());
        // The terms of a slope may cancel. Each is about the value over the reach.
        let least_value = if self.region == Region::Face { LEAST_TERM } else { T::TINY };
        let natural_size = value.max(Float::of(least_value)) / Float::of(self.step.reach);
        if self.region == Region::Face && !self.step.has_a_slope(self.here, self.there) {
            return tally.check(case, found.is_nan(), || format!("{place}, at a jump"));
        }
        if !found.is_finite() {
            let is_beyond_the_range = is_too_large::<T>(value.max(size).max(natural_size * Float::of(1e-3)));
            return tally.check(case, is_beyond_the_range, describe);
        }
        let scale = (size + natural_size).max(Float::of(T::TINY));
        let error = (Slope::of(*found).distance(expected) / scale).to_f64();
        tally.check_error(case, error, 10.0 * case.allowed_error::<T>(program, value) + 1e4 * STEP, describe);
    }
}

#[test]
fn bounds_on_a_time_bound_hold_the_exact_values() {
    check_family(Family::Timed, 200, [check_bounds::<f64>, check_bounds::<f32>]);
    check_family(Family::Modular, 60, [check_bounds::<f64>, check_bounds::<f32>]);
}

#[test]
fn bounds_of_the_solver_hold_the_exact_values() {
    check_family(Family::Cyclic, 300, [check_bounds::<f64>, check_bounds::<f32>]);
}

#[test]
fn bounds_on_a_time_bound_are_narrow_over_a_tiny_box() {
    check_family(Family::Timed, 60, [check_tightness::<f64>, check_tightness::<f32>]);
}

#[test]
fn bounds_of_the_solver_are_narrow_over_a_tiny_box() {
    check_family(Family::Cyclic, 60, [check_tightness::<f64>, check_tightness::<f32>]);
}

#[test]
fn gradients_of_a_time_bound_agree_with_differences() {
    check_family(Family::Timed, 200, [check_gradients::<f64>, check_gradients::<f32>]);
    check_family(Family::Modular, 60, [check_gradients::<f64>, check_gradients::<f32>]);
}

#[test]
fn gradients_of_the_solver_agree_with_differences() {
    check_family(Family::Cyclic, 300, [check_gradients::<f64>, check_gradients::<f32>]);
}
