//! Gives the states of a system, cheapest first.

use crate::system::Target;

/// The states that are still to be eliminated, in buckets of about the same growth.
pub(super) struct Queue {
    /// A bucket may also have states that have moved on.
    buckets: Vec<Vec<Target>>,
    /// The bucket that each state is in.
    places: Vec<Option<u16>>,
    /// All buckets before this one are empty.
    first: usize,
}

impl Queue {
    pub fn new(size: usize) -> Self {
        Self { buckets: Vec::new(), places: vec![None; size], first: 0 }
    }

    /// Puts `state` in the bucket for `growth`, or leaves it out if it has none.
    pub fn update(&mut self, state: Target, growth: Option<usize>) {
        /// With this many bits of a float's mantissa, there are 32 buckets to each doubling.
        const KEPT_BITS: u32 = 5;
        let Some(growth) = growth else { return };
        let above_one = ((growth + 1) as f32).to_bits() - 1f32.to_bits();
        let place = (above_one >> (f32::MANTISSA_DIGITS - 1 - KEPT_BITS)) as u16;
        if self.places[state.index()].replace(place) == Some(place) {
            return;
        }
        let place = usize::from(place);
        if self.buckets.len() <= place {
            self.buckets.resize_with(place + 1, Vec::new);
        }
        self.buckets[place].push(state);
        self.first = self.first.min(place);
    }

    pub fn pop(&mut self) -> Option<Target> {
        loop {
            match self.buckets.get_mut(self.first)?.pop() {
                None => self.first += 1,
                Some(state) if self.places[state.index()] == Some(self.first as u16) => {
                    self.places[state.index()] = None;
                    return Some(state);
                }
                Some(_) => {}
            }
        }
    }
}
