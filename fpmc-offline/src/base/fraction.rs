//! Reads a number as a user types it, such as `0.25` or `1/3`.

/// A number that may have been written as a fraction. A plain number has the denominator 1.
#[derive(Clone, Copy, Debug)]
pub struct Fraction {
    /// The numerator.
    pub above: f64,
    /// The denominator.
    pub below: f64,
}

impl Fraction {
    /// Reads a plain number or a fraction. A plain number may be infinite or NaN. A fraction and both of its
    /// parts must be finite.
    pub fn parse(text: &str) -> Option<Self> {
        let number = |text: &str| text.trim().parse::<f64>().ok();
        match text.split_once('/') {
            Some((above, below)) => Self::new(number(above)?, number(below)?),
            None => Some(Self { above: number(text)?, below: 1.0 }),
        }
    }

    /// The fraction `above / below`, or `None` unless it and its parts are finite.
    pub fn new(above: f64, below: f64) -> Option<Self> {
        let is_finite = below.is_finite() && (above / below).is_finite();
        is_finite.then_some(Self { above, below })
    }

    /// The quotient.
    pub fn value(self) -> f64 {
        self.above / self.below
    }
}

/// Rounds `value` to 15 significant digits, to give 0.3 and not 0.30000000000000004. The choices of a
/// knob's range are rounded in this way.
pub fn as_typed(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}
