//! Lists the values of `START:STEP:END`, each as if it had been typed: 0.3, not 0.30000000000000004.

use anyhow::{Result, bail, ensure};
use fpmc_offline::internal::Fraction;

const MAX_POINTS: f64 = 1e7;
/// A range must hold this much of a step. It is below 1 to allow for rounding.
const NEARLY_A_STEP: f64 = 0.999_999;
/// A value within this share of a step from the end is the end.
const END_TOLERANCE: f64 = 1e-9;

pub struct Steps {
    start: Fraction,
    step: Fraction,
    end: f64,
    /// The decimal places that it takes to write both the start and the step.
    places: usize,
}

pub fn check_point_count(count: f64) -> Result<()> {
    ensure!(count <= MAX_POINTS, "a sweep has at most {MAX_POINTS} points: take a larger step or a shorter range");
    Ok(())
}

impl Steps {
    pub fn parse(range: &str) -> Result<Self> {
        let numbers = range.split(':').map(finite_number).collect::<Result<Vec<_>>>()?;
        let [start, step, end] = numbers[..] else {
            bail!("write START:STEP:END, as in 0:0.01:1");
        };
        check_order(start.value(), step.value(), end.value())?;
        let places = decimal_places(start.value()).max(decimal_places(step.value()));
        Ok(Self { start, step, end: end.value(), places })
    }

    pub fn values(&self) -> Result<Vec<f64>> {
        let last_index = ((self.end - self.start.value()) / self.step.value()).round();
        check_point_count(last_index + 1.0)?;
        let are_decimals = self.start.below == 1.0 && self.step.below == 1.0;
        let mut values = Vec::new();
        for index in 0..=last_index as u32 {
            let value = if are_decimals { self.decimal_at(index.into()) } else { self.fraction_at(index.into()) };
            if value <= self.end {
                // Adding 0 turns -0 into 0.
                values.push(value + 0.0);
            }
        }
        ensure!(values.is_sorted_by(|a, b| a < b), "the step is too small to tell the values apart");
        Ok(values)
    }

    /// The value after `index` steps, rounded to as many places as were typed.
    fn decimal_at(&self, index: f64) -> f64 {
        let value = self.step.value().mul_add(index, self.start.value());
        format!("{value:.places$}", places = self.places).parse().unwrap_or(value)
    }

    /// The value after `index` steps, computed over a common denominator. If the fractions are of whole
    /// numbers, the division is then the only rounding. Otherwise the value may just miss the end, and is moved
    /// onto it.
    fn fraction_at(&self, index: f64) -> f64 {
        let Self { start, step, end, .. } = *self;
        let numerator = start.above * step.below + index * step.above * start.below;
        let value = numerator / (start.below * step.below);
        if (value - end).abs() < END_TOLERANCE * step.value() { end } else { value }
    }
}

fn finite_number(text: &str) -> Result<Fraction> {
    match Fraction::parse(text) {
        Some(number) if number.value().is_finite() => Ok(number),
        _ => bail!("`{text}` is not a finite number; write START:STEP:END, as in 0:0.01:1"),
    }
}

fn check_order(start: f64, step: f64, end: f64) -> Result<()> {
    ensure!(step > 0.0, "the step must be above 0");
    ensure!(start <= end, "the end is below the start; the order is START:STEP:END");
    let has_room_for_a_step = start + step * NEARLY_A_STEP <= end;
    ensure!(start == end || has_room_for_a_step, "the step is longer than the range; the order is START:STEP:END");
    Ok(())
}

fn decimal_places(value: f64) -> usize {
    match value.to_string().split_once('.') {
        Some((_, decimals)) => decimals.len(),
        None => 0,
    }
}
