//! A number as a user types it, such as `0.25` or `1/3`, in; its value out.

/// A number that is no fraction has 1 below.
#[derive(Clone, Copy, Debug)]
pub struct Fraction {
    /// The numerator.
    pub above: f64,
    /// The denominator.
    pub below: f64,
}

impl Fraction {
    /// A plain number may be infinite or NaN. A fraction and its parts are finite.
    pub fn parse(text: &str) -> Option<Self> {
        let number = |text: &str| text.trim().parse::<f64>().ok();
        match text.split_once('/') {
            Some((above, below)) => Self::new(number(above)?, number(below)?),
            None => Some(Self { above: number(text)?, below: 1.0 }),
        }
    }

    /// `None` unless it and its parts are finite.
    pub fn new(above: f64, below: f64) -> Option<Self> {
        (below.is_finite() && (above / below).is_finite()).then_some(Self { above, below })
    }

    /// The quotient.
    pub fn value(self) -> f64 {
        self.above / self.below
    }
}

/// `value` in the 15 digits that the choices of a knob's range have: 0.3, not 0.30000000000000004.
pub fn as_typed(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}
