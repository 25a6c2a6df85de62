//! States packed into words, each variable in as few bits as its range needs.

use crate::circuit::fingerprint::scramble;
use crate::model::Variable;

/// The bits of one variable. They never straddle two words.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub word: usize,
    pub mask: u64,
    shift: u32,
    low: i32,
    high: i32,
}

impl Field {
    /// The bits that hold `value`, if it is a whole number in range.
    #[inline]
    pub fn encode(&self, value: f64) -> Option<u64> {
        let whole = value as i32;
        let fits = f64::from(whole) == value && (self.low..=self.high).contains(&whole);
        fits.then(|| u64::from(whole.wrapping_sub(self.low) as u32) << self.shift)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub fields: Vec<Field>,
    /// The words in a state: at least 1.
    pub words: usize,
}

impl Layout {
    pub fn new(variables: &[Variable<'_>]) -> Self {
        let (mut word, mut used) = (0, 0);
        let fields = variables.iter().map(|&Variable { low, high, .. }| {
            let bits = (u32::BITS - high.abs_diff(low).leading_zeros()).max(1);
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            used += bits;
            Field { word, mask: ((1 << bits) - 1) << (used - bits), shift: used - bits, low, high }
        });
        Self { fields: fields.collect(), words: word + 1 }
    }

    /// `values` are in range.
    pub fn pack(&self, values: &[i32]) -> Vec<u64> {
        let mut words = vec![0; self.words];
        for (field, &value) in self.fields.iter().zip(values) {
            words[field.word] |= field.encode(value.into()).unwrap_or_default();
        }
        words
    }

    #[inline]
    pub fn unpack(&self, words: &[u64], values: &mut Vec<i32>) {
        let value = |field: &Field| field.low.wrapping_add(((words[field.word] & field.mask) >> field.shift) as i32);
        values.clear();
        values.extend(self.fields.iter().map(value));
    }
}

#[inline]
pub(super) fn hash(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0, |hash, word| scramble(hash ^ word))
}
