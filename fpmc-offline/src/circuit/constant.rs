//! Constants. Each stands for an exact number, so that `1/3 + 1/3 + 1/3` and `0.7 + 0.2 + 0.1`
//! are both found to be 1.

use super::fingerprint::Fingerprint;
use super::{Circuit, Facts, Node, NodeId};

impl Circuit {
    pub fn constant(&mut self, value: f64) -> NodeId {
        let (value, print) = *self.numbers.entry(value.to_bits()).or_insert_with(|| match as_fraction(value.abs()) {
            Some((above, below)) if value > 0.0 => {
                (above as f64 / below as f64, Fingerprint::integer(above) * Fingerprint::integer(below).inverse())
            }
            _ => (value + 0.0, Fingerprint::exactly(value)),
        });
        self.folded(value, print)
    }

    /// The constant that is exactly `print`, and about `value`.
    pub(super) fn folded(&mut self, value: f64, print: Fingerprint) -> NodeId {
        let degree = if value == 0.0 { 0 } else { libm::log2(value).abs().ceil() as u16 };
        let facts = Facts { is_positive: value > 0.0, degree: [degree; 2], ..Facts::of(print) };
        self.intern(Node::Constant(value), facts)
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
