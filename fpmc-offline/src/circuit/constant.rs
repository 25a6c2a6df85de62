//! Constants. Each stands for an exact number, so that `1/3 + 1/3 + 1/3` and `0.7 + 0.2 + 0.1`
//! are both found to be 1.

use fpmc_runtime::format::{Constant, Op};
use fpmc_runtime::internal::{Extended, Number};

use super::fingerprint::Fingerprint;
use super::{Circuit, Facts, Node, NodeId};

/// A constant that no float can hold is a float times a power of 2 to this power.
const STRIDE: i32 = 512;

impl Circuit {
    pub fn constant(&mut self, value: f64) -> NodeId {
        let (value, print) = *self.numbers.entry(value.to_bits()).or_insert_with(|| match as_fraction(value.abs()) {
            Some((above, below)) if value > 0.0 => {
                (above as f64 / below as f64, Fingerprint::integer(above) * Fingerprint::integer(below).inverse())
            }
            _ => (value + 0.0, Fingerprint::of_decimal(value)),
        });
        self.float(value, print)
    }

    /// As [`Self::constant`], for a number of any size.
    pub fn extended(&mut self, number: Extended<f64>) -> NodeId {
        if number.is_in_range() {
            return self.constant(Constant::unmarked(number.rounded()));
        }
        self.folded(number, Fingerprint::opaque(number.exponent() as u64, [Fingerprint::of_decimal(number.mantissa())]))
    }

    /// The value of a constant of any size.
    #[inline]
    pub(super) fn as_number(&self, id: NodeId) -> Option<Extended<f64>> {
        match self[id] {
            Node::Constant(value) => Some(value.extended()),
            _ if self.far_constants.is_empty() => None,
            _ => self.far_constants.get(&id).copied(),
        }
    }

    /// The constant that is exactly `print`, and about `number`.
    pub(super) fn folded(&mut self, number: Extended<f64>, print: Fingerprint) -> NodeId {
        if number.is_in_range() {
            return self.float(number.rounded(), print);
        }
        let factor = Extended::new(number.mantissa(), number.exponent() % STRIDE).rounded();
        let factors =
            [self.float(factor, Fingerprint::opaque(0, [print])), self.stride_power(number.exponent() / STRIDE)];
        self.far(factors, number, print)
    }

    fn float(&mut self, value: f64, print: Fingerprint) -> NodeId {
        let degree = if value == 0.0 { 0 } else { libm::log2(value).abs().ceil() as u16 };
        let facts = Facts { is_positive: value > 0.0, degree: [degree; 2], ..Facts::of(print) };
        self.intern(Node::Constant(value), facts)
    }

    fn far(&mut self, [a, b]: [NodeId; 2], number: Extended<f64>, print: Fingerprint) -> NodeId {
        let facts = Facts { is_positive: number.mantissa() > 0.0, degree: [u16::MAX; 2], ..Facts::of(print) };
        let next = NodeId(self.len() as u32);
        let id = self.intern(Node::Apply(Op::Mul, [a, b, NodeId::ZERO]), facts);
        if id == next {
            self.far_constants.insert(id, number);
        }
        id
    }

    /// 2 to the power of `count` strides, which is not 0.
    fn stride_power(&mut self, count: i32) -> NodeId {
        let number = Extended::new(1.0, count * STRIDE);
        let print = Fingerprint::opaque(count as u64, [Fingerprint::ZERO]);
        if count.abs() == 1 {
            return self.float(number.rounded(), print);
        }
        let first = if count % 2 == 0 { count / 2 } else { count.signum() };
        let factor = self.stride_power(first);
        let other = if count % 2 == 0 { factor } else { self.stride_power(count - first) };
        self.far([factor, other], number, print)
    }
}

/// The fraction with a small denominator, above 1, that `value` was rounded from, if there is one.
fn as_fraction(value: f64) -> Option<(u64, u64)> {
    const LARGEST: f64 = 1e7;
    if !(1.0 / LARGEST..LARGEST).contains(&value) {
        return None;
    }
    // `1 - 19/20` carries the error of a number near 1.
    let tolerance = (f64::EPSILON * value.max(1.0)).min(1e-14 * value);
    let (mut rest, mut convergent, mut previous) = (value, (1.0, 0.0), (0.0, 1.0));
    while convergent.1 <= LARGEST {
        if (convergent.0 / convergent.1 - value).abs() <= tolerance {
            return (convergent.1 > 1.0).then_some((convergent.0 as u64, convergent.1 as u64));
        }
        let whole = rest.floor();
        (convergent, previous) = ((whole * convergent.0 + previous.0, whole * convergent.1 + previous.1), convergent);
        rest = 1.0 / (rest - whole);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_are_recovered_and_nothing_else() {
        assert_eq!(as_fraction(0.1), Some((1, 10)));
        assert_eq!(as_fraction(1.0 - 19.0 / 20.0), Some((1, 20)));
        assert_eq!(as_fraction(22.0 / 7.0), Some((22, 7)));
        for other in [0.0, 1.0, 3.0, 1.0f64.next_down(), 1e-30, 0.1 + 1e-13, f64::NAN, f64::INFINITY] {
            assert_eq!(as_fraction(other), None, "{other}");
        }
    }
}
