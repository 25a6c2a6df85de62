//! How large an input may be.

use crate::error::{Problem, Result};

/// A bound on the input. Past it, compilation is refused before time or memory runs out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The depth of an expression, with its formulas expanded.
    Nesting,
    /// Reachable states, over all variants.
    States,
    /// Transitions, over all variants.
    Transitions,
    /// A property's step bound.
    Steps,
    /// Combinations of the choices of the knobs that change the state space.
    Variants,
    /// Nodes of the circuit, and entries of a matrix while it is solved.
    Circuit,
}

impl Limit {
    /// Every limit.
    pub const ALL: &[Limit] =
        &[Self::Nesting, Self::States, Self::Transitions, Self::Steps, Self::Variants, Self::Circuit];

    /// Its name on the command line, after `--max-`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nesting => "nesting",
            Self::States => "states",
            Self::Transitions => "transitions",
            Self::Steps => "steps",
            Self::Variants => "variants",
            Self::Circuit => "circuit",
        }
    }

    /// Its value unless another is given.
    pub fn default_value(self) -> u32 {
        match self {
            Self::Nesting => 10_000,
            Self::States => 10_000_000,
            Self::Transitions => 50_000_000,
            Self::Steps => 10_000_000,
            Self::Variants => 10_000,
            Self::Circuit => 20_000_000,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits([u32; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Limit::ALL[index].default_value()))
    }
}

impl Limits {
    pub fn get(&self, limit: Limit) -> usize {
        self.0[limit as usize] as usize
    }

    pub fn set(&mut self, limit: Limit, value: u32) {
        // Indices have 32 bits, and the highest few are marks.
        self.0[limit as usize] = value.min(i32::MAX as u32);
    }

    /// Refuses an `amount` above the limit. `what` completes "the limit of N ...".
    #[inline]
    pub fn check(&self, limit: Limit, amount: usize, what: &str) -> Result<()> {
        if amount <= self.get(limit) { Ok(()) } else { Err(self.exceeded(limit, what)) }
    }

    #[cold]
    pub fn exceeded(&self, limit: Limit, what: &str) -> Problem {
        Problem::new(format!("this exceeds the limit of {} {what}", self.get(limit)))
            .help(format!("make the input smaller, or raise the limit with --max-{}", limit.name()))
    }
}
