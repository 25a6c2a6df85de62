//! States packed into words, each variable in as few bits as its range needs.

use crate::circuit::fingerprint::scramble;
use crate::model::Variable;

/// Values for some of the variables in one word. A guard tests for such values, and an update writes them.
#[derive(Clone, Copy, Debug)]
pub(super) struct PartialWord {
    /// The bits of those variables.
    pub mask: u64,
    /// The variables' values. The bits outside the mask are 0.
    pub bits: u64,
}

impl PartialWord {
    pub const EMPTY: Self = Self { mask: 0, bits: 0 };

    #[inline]
    pub fn matches(self, word: u64) -> bool {
        word & self.mask == self.bits
    }

    #[inline]
    pub fn written_over(self, word: u64) -> u64 {
        (word & !self.mask) | self.bits
    }

    /// Whether both have a value for the same variable.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        self.mask & other.mask != 0
    }

    /// The values of both, which must not overlap.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { mask: self.mask | other.mask, bits: self.bits | other.bits }
    }
}

/// The bits of one variable, which hold how far its value is above `low`. They never straddle two words.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub word: usize,
    pub mask: u64,
    shift: u32,
    low: i32,
    high: i32,
}

impl Field {
    /// This field holding `value`, if that is a whole number in range.
    #[inline]
    pub fn encode(&self, value: f64) -> Option<PartialWord> {
        let whole = value as i32;
        if f64::from(whole) != value || !(self.low..=self.high).contains(&whole) {
            return None;
        }
        let offset = whole.wrapping_sub(self.low) as u32;
        Some(PartialWord { mask: self.mask, bits: u64::from(offset) << self.shift })
    }

    #[inline]
    fn decode(&self, words: &[u64]) -> i32 {
        let offset = (words[self.word] & self.mask) >> self.shift;
        self.low.wrapping_add(offset as i32)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Layout {
    /// One for each variable.
    pub fields: Vec<Field>,
    /// The words in a state: at least 1.
    pub words: usize,
}

impl Layout {
    pub fn new(variables: &[Variable<'_>]) -> Self {
        let mut fields = Vec::with_capacity(variables.len());
        let mut word = 0;
        let mut shift = 0;
        for &Variable { low, high, .. } in variables {
            let greatest_offset = high.abs_diff(low);
            let width = (u32::BITS - greatest_offset.leading_zeros()).max(1);
            if shift + width > u64::BITS {
                word += 1;
                shift = 0;
            }
            let mask = ((1 << width) - 1) << shift;
            fields.push(Field { word, mask, shift, low, high });
            shift += width;
        }
        Self { fields, words: word + 1 }
    }

    /// The words of a state. Each of `values` must be in its variable's range.
    pub fn pack(&self, values: &[i32]) -> Vec<u64> {
        let mut words = vec![0; self.words];
        for (field, &value) in self.fields.iter().zip(values) {
            if let Some(encoded) = field.encode(value.into()) {
                words[field.word] |= encoded.bits;
            }
        }
        words
    }

    /// Fills `values` with the value of each variable.
    #[inline]
    pub fn unpack(&self, words: &[u64], values: &mut Vec<i32>) {
        values.clear();
        values.extend(self.fields.iter().map(|field| field.decode(words)));
    }
}

#[inline]
pub(super) fn hash(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0, |hash, word| scramble(hash ^ word))
}
