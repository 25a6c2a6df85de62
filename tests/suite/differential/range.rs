//! The values that count as right for a property, and what logic, arithmetic and filters make of them.

/// The least and the greatest right value. Truth values are 0 and 1, and the two ends differ only where the value
/// rests on a verdict that is too close to call.
#[derive(Clone, Copy)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

/// A way to combine two formulas.
#[derive(Clone, Copy)]
pub struct Combination {
    /// The text, in which `#a` and `#b` stand for the two.
    pub pattern: &'static str,
    pub apply: fn(Range, Range) -> Range,
}

pub const LOGIC: [Combination; 3] = [
    Combination { pattern: "#a & #b", apply: |a, b| a.with(b, f64::min) },
    Combination { pattern: "#a => #b", apply: |a, b| a.not().with(b, f64::max) },
    Combination { pattern: "!#a | !#b", apply: |a, b| a.not().with(b.not(), f64::max) },
];

pub const ARITHMETIC: [Combination; 4] = [
    Combination { pattern: "#a + L*#b", apply: |a, b| a.with(b, |a, b| a + 2.0 * b) },
    Combination { pattern: "max(#a, #b)", apply: |a, b| a.with(b, f64::max) },
    Combination { pattern: "(1+#a) * (1+#b)", apply: |a, b| a.with(b, |a, b| (1.0 + a) * (1.0 + b)) },
    Combination { pattern: "(2-min(#a,1)) / (1+#b)", apply: |a, b| a.with(b, |a, b| (2.0 - a.min(1.0)) / (1.0 + b)) },
];

impl Range {
    pub const EITHER_VERDICT: Self = Self { low: 0.0, high: 1.0 };

    pub fn exactly(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// The right value that is nearest to `value`.
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.low).min(self.high)
    }

    fn not(self) -> Self {
        Self { low: 1.0 - self.high, high: 1.0 - self.low }
    }

    /// The range of a `function` that either rises with both of its operands or falls with both.
    fn with(self, other: Self, function: fn(f64, f64) -> f64) -> Self {
        let at_lows = function(self.low, other.low);
        let at_highs = function(self.high, other.high);
        Self { low: at_lows.min(at_highs), high: at_lows.max(at_highs) }
    }

    /// What the filter with this `keyword` makes of the `values` in the states `members`.
    pub fn filter(keyword: &str, values: &[Self], members: &[usize]) -> Self {
        let lows = members.iter().map(|&state| values[state].low);
        let highs = members.iter().map(|&state| values[state].high);
        Self { low: aggregate(keyword, lows), high: aggregate(keyword, highs) }
    }
}

fn aggregate(keyword: &str, values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    match keyword {
        "max" | "exists" => values.fold(0.0, f64::max),
        "sum" | "count" => values.sum(),
        "avg" => values.sum::<f64>() / count,
        // The last two have only one value to choose from.
        "min" | "forall" | "first" | "state" => values.fold(f64::INFINITY, f64::min),
        other => panic!("{other} is no filter"),
    }
}
