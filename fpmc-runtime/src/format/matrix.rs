//! The operands of an adaptive kernel: a sparse chain, columns with a value for each state, and the states whose
//! results are wanted. `docs/format.md` specifies them.
//!
//! Each weight, and each element of a column, is an index into the kernel's list of input slots.

use super::{Op, Operands};

/// The operations of one pass over a matrix, for each edge and for each state.
const TRANSIENT_PASS: PassCost = PassCost { edge: 3, state: 4 };
const SOLVE_PASS: PassCost = PassCost { edge: 3, state: 12 };

/// [`Op::Transient`] has memory for squaring if its cap pays for this many levels.
const LEAST_LEVELS: u32 = 16;
/// The series before the squaring never has more terms than this, which is enough for any rate below 2^400.
pub const MOST_TERMS: u32 = 128;

struct PassCost {
    edge: u64,
    state: u64,
}

/// The words that the operands start with, in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// The states of the chain.
    pub states: u32,
    /// The edges of all rows.
    pub edges: u32,
    /// The slots that it reads.
    pub inputs: u32,
    /// The states whose results it gives.
    pub wanted: u32,
    /// The columns. There is a result for each column and wanted state.
    pub columns: u32,
    /// The cap on its work, in units of [`Self::pass_work`].
    pub passes: u32,
    /// For [`Op::Transient`], the number of leading columns that are read at the end, and not averaged. For
    /// [`Op::Solve`], a [`Measure`].
    pub question: u32,
    /// For [`Op::Solve`], the bits of an `f32`: the relative error to prove. 0 asks for the precision's default.
    pub tolerance: u32,
}

impl Header {
    /// The fields, as they are stored.
    pub fn words(&self) -> [u32; 8] {
        [self.states, self.edges, self.inputs, self.wanted, self.columns, self.passes, self.question, self.tolerance]
    }

    /// The number of values that the kernel gives, column by column. Its [`Status`]es follow them.
    pub fn values(&self) -> u64 {
        u64::from(self.columns) * u64::from(self.wanted)
    }

    /// The operations that count as one pass of the kernel `op` over this matrix.
    pub fn pass_work(&self, op: Op) -> u64 {
        let cost = if op == Op::Transient { TRANSIENT_PASS } else { SOLVE_PASS };
        cost.edge * u64::from(self.edges) + cost.state * u64::from(self.states)
    }

    /// The operations that the kernel `op` may spend on one attempt.
    pub fn cap(&self, op: Op) -> u64 {
        self.pass_work(op).saturating_mul(self.passes.into())
    }

    /// The most operations that the kernel `op` takes at one point. [`Op::Solve`] is run a second time if its
    /// error bound leaves a verdict open.
    pub fn work(&self, op: Op) -> u64 {
        let attempts = if op == Op::Solve { 2 } else { 1 };
        self.cap(op).saturating_mul(attempts)
    }

    /// Whether [`Op::Transient`] has memory for squaring.
    pub fn may_square(&self) -> bool {
        self.squaring_work(LEAST_LEVELS) <= self.cap(Op::Transient)
    }

    /// The operations that [`Op::Transient`] takes to square its dense matrix `levels` times.
    pub fn squaring_work(&self, levels: u32) -> u64 {
        let states = u64::from(self.states);
        let averages = u64::from(self.columns.saturating_sub(self.question));
        let entries = states.saturating_mul(states + averages);
        entries.saturating_mul(2 * states + 3).saturating_mul(levels.into())
    }
}

/// What [`Op::Solve`] finds. A *trap* is a set of states that a path never leaves, at the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// The probability of ending in [`End::Goal`].
    Reaching = 0,
    /// The probability of ending in [`End::Goal`] or in a trap.
    ReachingOrTrapped = 1,
    /// The reward until [`End::Lost`]. It is infinite if a path can end in any other way.
    RewardUntilLost = 2,
    /// The reward of a whole path. It is infinite if a trap that earns can be reached.
    TotalReward = 3,
    /// The average reward in the long run. A path that ends earns nothing.
    LongRunReward = 4,
}

impl Measure {
    /// The measure with this number.
    pub fn from_number(number: u32) -> Option<Self> {
        use Measure::*;
        [Reaching, ReachingOrTrapped, RewardUntilLost, TotalReward, LongRunReward].get(number as usize).copied()
    }
}

/// Where an edge of [`Op::Solve`] leads if not to a state. Its target is the number of states plus this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The path has reached the goal.
    Goal = 0,
    /// The path has ended in another way.
    Lost = 1,
}

impl End {
    /// The number of ends.
    pub const COUNT: u32 = 2;
}

/// A result that follows the values. A program checks the first two, and decides its verdicts with the third.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// 1 unless the work reached its cap.
    IsWithinCap = 0,
    /// 1 unless rounding kept the tolerance from being proved.
    IsAccurate = 1,
    /// Each exact value is within this fraction of the value given. It is 0 where only rounding errs.
    Error = 2,
}

impl Status {
    /// The number of statuses.
    pub const COUNT: u32 = 3;
}

/// An edge, with the index of its weight among the inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The state that it leaves.
    pub source: u32,
    /// A state, or an [`End`].
    pub target: u32,
    /// Indexes [`Matrix::inputs`].
    pub weight: u32,
}

/// The operands of one adaptive kernel, divided up.
#[derive(Clone, Copy, Debug)]
pub struct Matrix<'a> {
    /// The sizes of the other fields, and what is asked.
    pub header: Header,
    /// The slot of each input.
    pub inputs: Operands<'a>,
    /// The wanted states.
    pub wanted: Operands<'a>,
    /// For each state a count, and then for that many edges a weight and a target.
    rows: Operands<'a>,
    /// For each column and state, an index into the inputs.
    pub columns: Operands<'a>,
}

impl<'a> Matrix<'a> {
    /// `None` unless `operands` are as long as their header says.
    pub fn read(mut operands: Operands<'a>) -> Option<Self> {
        let header = Header {
            states: operands.word()?,
            edges: operands.word()?,
            inputs: operands.word()?,
            wanted: operands.word()?,
            columns: operands.word()?,
            passes: operands.word()?,
            question: operands.word()?,
            tolerance: operands.word()?,
        };
        let states = u64::from(header.states);
        let matrix = Self {
            header,
            inputs: operands.take_operands(header.inputs.into())?,
            wanted: operands.take_operands(header.wanted.into())?,
            rows: operands.take_operands(states + 2 * u64::from(header.edges))?,
            columns: operands.take_operands(states * u64::from(header.columns))?,
        };
        operands.bytes().is_empty().then_some(matrix)
    }

    /// The edges, row by row.
    pub fn edges(&self) -> Edges<'a> {
        Edges { unread: self.rows, rows_begun: 0, left_in_row: 0 }
    }

    /// Whether it reads only the first `written` slots, and every index is in range. The wanted states must rise. So
    /// must a row's targets, which are below `targets`, and are not the row's own state.
    pub(crate) fn is_valid(&self, written: u32, targets: u32) -> bool {
        let Header { states, inputs, wanted, columns, .. } = self.header;
        let is_below = |mut operands: Operands<'_>, limit: u32| operands.all(|operand| operand < limit);
        // An operand that is no multiple of the scale decodes to 2^30 or more, and must not pass for an index.
        let are_sizes_valid = states.max(inputs) < 1 << 29 && wanted > 0 && columns > 0;
        are_sizes_valid
            && is_below(self.inputs, written)
            && is_below(self.wanted, states)
            && self.wanted.is_sorted_by(|a, b| a < b)
            && is_below(self.columns, inputs)
            && self.validate_rows(targets).is_some()
    }

    fn validate_rows(&self, targets: u32) -> Option<()> {
        let mut rows = self.rows;
        for state in 0..self.header.states {
            let mut least_target = 0;
            for _ in 0..rows.next()? {
                let _weight = rows.next_below(self.header.inputs)?;
                let target = rows.next_below(targets).filter(|&target| target >= least_target && target != state)?;
                least_target = target + 1;
            }
        }
        rows.bytes().is_empty().then_some(())
    }
}

/// The edges of a [`Matrix`].
#[derive(Clone, Debug)]
pub struct Edges<'a> {
    unread: Operands<'a>,
    rows_begun: u32,
    left_in_row: u32,
}

impl Iterator for Edges<'_> {
    type Item = Edge;

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn next(&mut self) -> Option<Edge> {
        while self.left_in_row == 0 {
            self.left_in_row = self.unread.next()?;
            self.rows_begun += 1;
        }
        self.left_in_row -= 1;
        let weight = self.unread.next()?;
        let target = self.unread.next()?;
        Some(Edge { source: self.rows_begun - 1, target, weight })
    }
}
