//! How large an input may be.

use super::error::{Cause, Problem, Result};

/// What [`Limit::Work`] counts.
pub(crate) const WORK: &str = "operations in one evaluation";

/// A bound on the input. Past it, compilation is refused before time or memory runs out.
///
/// # Example
/// A counter with 100 states compiles under the default limits, but not if only 50 states are allowed.
/// ```
/// use fpmc_offline::{Compiler, Limit, Source};
///
/// let model = "dtmc
///     module counter
///       n : [0..99];
///       [] n<99 -> (n'=n+1);
///     endmodule";
/// let compiler = Compiler::new(Source::new("counter.pm", model))
///     .properties(Source::new("counter.pctl", "P=? [ F n=99 ]"));
///
/// assert!(compiler.compile().is_ok());
/// assert!(compiler.limit(Limit::States, 50).compile().is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The bytes of a model, a property file, a spec or a program.
    FileSize,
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
    /// The operations of one evaluation, with every step of a loop counted.
    Work,
}

impl Limit {
    /// Its value unless another is given.
    pub fn default_value(self) -> u64 {
        match self {
            Self::FileSize => 64 << 20,
            Self::Nesting => 10_000,
            Self::States => 10_000_000,
            Self::Transitions => 50_000_000,
            Self::Steps => 10_000_000,
            Self::Variants => 10_000,
            Self::Circuit => 20_000_000,
            Self::Work => 20_000_000_000,
        }
    }
}

/// The limits as options of the command.
pub trait LimitOption: Sized + 'static {
    /// Every limit.
    const ALL: &[Self];

    /// Its name on the command line, after `--max-`.
    fn name(self) -> &'static str;

    /// What it bounds, for the command's help.
    fn help(self) -> &'static str;
}

impl LimitOption for Limit {
    const ALL: &[Limit] = &[
        Self::FileSize,
        Self::Nesting,
        Self::States,
        Self::Transitions,
        Self::Steps,
        Self::Variants,
        Self::Circuit,
        Self::Work,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::FileSize => "file-size",
            Self::Nesting => "nesting",
            Self::States => "states",
            Self::Transitions => "transitions",
            Self::Steps => "steps",
            Self::Variants => "variants",
            Self::Circuit => "circuit",
            Self::Work => "work",
        }
    }

    fn help(self) -> &'static str {
        match self {
            Self::FileSize => "The most bytes in a model, property file, spec or program",
            Self::Nesting => "The greatest depth of an expression, with its formulas expanded",
            Self::States => "The most reachable states, over all variants",
            Self::Transitions => "The most transitions, over all variants",
            Self::Steps => "The greatest step bound of a property",
            Self::Variants => "The most combinations of the knobs that change the state space",
            Self::Circuit => "The most nodes in the circuit of formulae",
            Self::Work => "The most operations in one evaluation, with every step of a loop",
        }
    }
}

/// The value of each [`Limit`] for one compilation, in the order of the enum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Limit::ALL[index].default_value()))
    }
}

impl Limits {
    pub fn get(&self, limit: Limit) -> usize {
        usize::try_from(self.0[limit as usize]).unwrap_or(usize::MAX)
    }

    pub fn set(&mut self, limit: Limit, value: u64) {
        // All but `Work` bound things with 32-bit indices, of which the highest few values are reserved as markers.
        let highest = if limit == Limit::Work { u64::MAX } else { i32::MAX as u64 };
        self.0[limit as usize] = value.min(highest);
    }

    /// Refuses an `amount` above the limit. `what` completes "the limit of N ...".
    #[inline]
    pub fn check(&self, limit: Limit, amount: usize, what: &str) -> Result<()> {
        if amount <= self.get(limit) { Ok(()) } else { Err(self.exceeded(limit, what)) }
    }

    /// The problem of being past `limit`. `what` is as for [`Self::check`].
    #[cold]
    pub fn exceeded(&self, limit: Limit, what: &str) -> Problem {
        let cause = if limit == Limit::Nesting { Cause::TooDeep } else { Cause::Other };
        Problem::new(format!("this exceeds the limit of {} {what}", self.get(limit)))
            .help(format!("make the input smaller, or raise the limit with --max-{}", limit.name()))
            .because(cause)
    }
}
