//! Constants. Each stands for an exact number, so that `1/3 + 1/3 + 1/3` and `0.7 + 0.2 + 0.1`
//! are both found to be 1.
//!
//! A *far constant* is one that is too large or too small for a float. Its node is a product of floats.

use fpmc_runtime::format::{Constant, Op};
use fpmc_runtime::internal::{Extended, Number};

use super::facts::{Degree, Facts};
use super::fingerprint::Fingerprint;
use super::{Circuit, Node, NodeId};

/// A far constant is a float times a whole power of `2^STRIDE`.
const STRIDE: i32 = 512;

/// A float is taken for a fraction only if the denominator is at most this.
const LARGEST_DENOMINATOR: f64 = 1e7;
/// The relative error that is allowed between a float and its fraction, at most.
const FRACTION_TOLERANCE: f64 = 1e-14;

/// The exact number that a float stands for: a simple fraction, or else its shortest decimal.
#[derive(Clone, Copy)]
pub(super) struct Literal {
    /// The float nearest to that number.
    value: f64,
    print: Fingerprint,
}

impl Literal {
    fn of(value: f64) -> Self {
        match as_fraction(value) {
            Some(fraction) => Self { value: fraction.value(), print: fraction.print() },
            // Adding 0 turns -0 into 0.
            None => Self { value: value + 0.0, print: Fingerprint::of_decimal(value) },
        }
    }
}

impl Circuit {
    pub fn constant(&mut self, value: f64) -> NodeId {
        let literal = *self.literals.entry(value.to_bits()).or_insert_with(|| Literal::of(value));
        self.float(literal.value, literal.print)
    }

    /// As [`Self::constant`], for a number of any size.
    pub fn extended(&mut self, number: Extended<f64>) -> NodeId {
        if number.is_in_range() {
            return self.constant(Constant::unmarked(number.rounded()));
        }
        let mantissa = Fingerprint::of_decimal(number.mantissa());
        let print = Fingerprint::opaque(number.exponent() as u64, [mantissa]);
        self.folded(number, print)
    }

    /// 1, where that is only the rounded result of a computation. Bounds take a constant of few bits to be exact, so
    /// this is the neighbour above 1, which they widen, capped at 1.
    pub fn inexact_one(&mut self) -> NodeId {
        let above_one = self.constant(1f64.next_up());
        let print = Fingerprint::opaque(Op::Cap as u64, [self.facts[above_one.index()].print]);
        self.intern(Node::Apply(Op::Cap, [above_one, NodeId::ZERO, NodeId::ZERO]), Facts::of(print))
    }

    /// The value of a constant of any size.
    #[inline]
    pub fn as_number(&self, id: NodeId) -> Option<Extended<f64>> {
        match self[id] {
            Node::Constant(value) => Some(value.extended()),
            _ if self.far_constants.is_empty() => None,
            _ => self.far_constants.get(&id).copied(),
        }
    }

    /// The node for a constant, given its rounded value `number` and the fingerprint `print` of its exact value.
    pub(super) fn folded(&mut self, number: Extended<f64>, print: Fingerprint) -> NodeId {
        if number.is_in_range() {
            return self.float(number.rounded(), print);
        }
        // A far constant is built as `rest * scale`. Only the product has a known exact value, so the two
        // factors get fingerprints that are mere hashes.
        let rest = Extended::new(number.mantissa(), number.exponent() % STRIDE).rounded();
        let rest = self.float(rest, Fingerprint::opaque(0, [print]));
        let scale = self.stride_power(number.exponent() / STRIDE);
        self.far_product(rest, scale, number, print)
    }

    fn float(&mut self, value: f64, print: Fingerprint) -> NodeId {
        let degree = Degree::exactly(powers_of_two(value));
        let facts = Facts { is_positive: value > 0.0, degree, ..Facts::of(print) };
        self.intern(Node::Constant(value), facts)
    }

    /// The far constant `number`, which is `a * b`.
    fn far_product(&mut self, a: NodeId, b: NodeId, number: Extended<f64>, print: Fingerprint) -> NodeId {
        let is_positive = number.mantissa() > 0.0;
        let facts = Facts { is_positive, degree: Degree::exactly(u16::MAX), ..Facts::of(print) };
        let new = self.next_id();
        let id = self.intern(Node::Apply(Op::Mul, [a, b, NodeId::ZERO]), facts);
        if id == new {
            self.far_constants.insert(id, number);
        }
        id
    }

    /// `2^(count * STRIDE)`, by squaring. `count` is not 0.
    fn stride_power(&mut self, count: i32) -> NodeId {
        let number = Extended::new(1.0, count * STRIDE);
        let print = Fingerprint::opaque(count as u64, [Fingerprint::ZERO]);
        if count.abs() == 1 {
            self.float(number.rounded(), print)
        } else if count % 2 == 0 {
            let root = self.stride_power(count / 2);
            self.far_product(root, root, number, print)
        } else {
            let one_stride = self.stride_power(count.signum());
            let rest = self.stride_power(count - count.signum());
            self.far_product(one_stride, rest, number, print)
        }
    }
}

/// A fraction whose numerator and denominator are whole numbers, and not negative.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Fraction {
    numerator: f64,
    denominator: f64,
}

impl Fraction {
    fn value(self) -> f64 {
        self.numerator / self.denominator
    }

    fn print(self) -> Fingerprint {
        let numerator = Fingerprint::integer(self.numerator as u64);
        let denominator = Fingerprint::integer(self.denominator as u64);
        numerator * denominator.inverse()
    }
}

/// The positive fraction that `value` was rounded from, if there is one whose denominator is small
/// and above 1. The candidates are the convergents of the continued fraction of `value`.
fn as_fraction(value: f64) -> Option<Fraction> {
    if !(1.0 / LARGEST_DENOMINATOR..LARGEST_DENOMINATOR).contains(&value) {
        return None;
    }
    // A small value may come from a difference such as `1 - 19/20`, and then has the rounding error of a
    // number near 1. So a whole epsilon is allowed, as far as the relative tolerance permits.
    let tolerance = (f64::EPSILON * value.max(1.0)).min(FRACTION_TOLERANCE * value);
    // The recurrence of the convergents starts from 0/1 and 1/0.
    let mut previous = Fraction { numerator: 0.0, denominator: 1.0 };
    let mut convergent = Fraction { numerator: 1.0, denominator: 0.0 };
    let mut rest = value;
    while convergent.denominator <= LARGEST_DENOMINATOR {
        if (convergent.value() - value).abs() <= tolerance {
            return (convergent.denominator > 1.0).then_some(convergent);
        }
        let whole = rest.floor();
        let next = Fraction {
            numerator: whole * convergent.numerator + previous.numerator,
            denominator: whole * convergent.denominator + previous.denominator,
        };
        previous = convergent;
        convergent = next;
        rest = 1.0 / (rest - whole);
    }
    None
}

/// The size of the binary logarithm of `value`, rounded up, or 0 if there is none.
fn powers_of_two(value: f64) -> u16 {
    if value == f64::INFINITY {
        return u16::MAX;
    }
    if value.is_nan() || value <= 0.0 {
        return 0;
    }
    // The fraction is from 1/2 up to 1.
    let (fraction, exponent) = libm::frexp(value);
    let size = if value < 1.0 || fraction == 0.5 { (exponent - 1).abs() } else { exponent };
    size as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_are_recovered_and_nothing_else() {
        assert_eq!(as_fraction(0.1), Some(Fraction { numerator: 1.0, denominator: 10.0 }));
        assert_eq!(as_fraction(1.0 - 19.0 / 20.0), Some(Fraction { numerator: 1.0, denominator: 20.0 }));
        assert_eq!(as_fraction(22.0 / 7.0), Some(Fraction { numerator: 22.0, denominator: 7.0 }));
        for other in [0.0, 1.0, 3.0, 1.0f64.next_down(), 1e-30, 0.1 + 1e-13, f64::NAN, f64::INFINITY] {
            assert_eq!(as_fraction(other), None, "{other}");
        }
    }
}
