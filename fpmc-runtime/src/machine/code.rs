//! Validation of code. What it accepts, the interpreter may run with no further test.
//!
//! Slots are first written in rising order. So one number, the count of slots written so far,
//! shows that nothing is read too early, and validation needs no memory.

use crate::format::{Constant, FORMAT_1, OPERAND_SCALE, Op, Run, Runs, Section};
use crate::{Error, kernel};

/// Code that has passed validation: every section decodes up to its `End`, and every slot that it
/// names is below `slots`.
#[derive(Clone, Copy, Debug)]
pub struct Code<'a> {
    bytes: &'a [u8],
    sections: &'a [[u8; 16]],
    width: usize,
    totals: Totals,
}

#[derive(Clone, Copy, Debug, Default)]
struct Totals {
    slots: u32,
    checks: u32,
    steps: u32,
    work: u64,
    latest_op: Option<Op>,
    may_end_early: bool,
    has_far_constants: bool,
}

/// One section of validated code.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    /// When it has to run.
    pub section: Section,
    // The interpreter's safety rests on these three.
    pub(super) bytes: &'a [u8],
    pub(super) width: usize,
    pub(super) slots: usize,
}

impl<'a> Block<'a> {
    /// Whether `variant` needs it.
    #[inline(always)]
    pub fn serves(&self, variant: u32) -> bool {
        self.section.first <= variant && variant <= self.section.last
    }

    /// Its runs, decoded.
    pub fn runs(&self) -> Runs<'a> {
        Runs::new(self.bytes, self.width)
    }
}

impl<'a> Code<'a> {
    /// Validates `bytes`, given that the first `inputs` slots are written before it runs.
    pub(crate) fn new(bytes: &'a [u8], sections: &'a [u8], width: u32, inputs: u32) -> Result<Self, Error> {
        match width {
            2 => {}
            4 if cfg!(not(target_os = "none")) => {}
            4 => return Err(Error::TooLarge),
            _ => return Err(Error::Malformed),
        }
        let totals = Totals { slots: inputs, ..Totals::default() };
        let mut code = Self { bytes, sections: Section::table(sections), width: width as usize, totals };
        code.validate().filter(|()| sections.len().is_multiple_of(16)).ok_or(Error::Malformed)?;
        Ok(code)
    }

    fn validate(&mut self) -> Option<()> {
        let mut rest = self.bytes;
        for (index, section) in self.sections.iter().enumerate() {
            require(Section::read(section).offset as usize == self.bytes.len() - rest.len())?;
            let mut runs = Runs::new(rest, self.width);
            for run in runs.by_ref() {
                require(index > 0 || run.op == Op::CheckNonNegative)?;
                self.totals.admit(run)?;
            }
            rest = runs.rest().get(2 + self.width..)?;
            require(runs.rest().iter().take(2 + self.width).all(|&byte| byte == 0))?;
        }
        // No operand that is askew decodes to a number this low.
        require(rest.is_empty() && !self.sections.is_empty() && self.totals.slots < u32::MAX / OPERAND_SCALE)
    }

    /// The slots that it needs.
    #[inline(always)]
    pub fn slots(&self) -> usize {
        self.totals.slots as usize
    }

    /// The most primitive operations that one evaluation performs.
    pub fn work(&self) -> u64 {
        self.totals.work
    }

    /// The steps of its longest kernel.
    #[inline(always)]
    pub fn steps(&self) -> u32 {
        self.totals.steps
    }

    /// The first format that has all its instructions.
    pub(crate) fn format(&self) -> u16 {
        self.totals.latest_op.map_or(FORMAT_1, Op::format)
    }

    /// Whether a section may end before its last instruction.
    pub(crate) fn may_end_early(&self) -> bool {
        self.totals.may_end_early
    }

    /// Whether one of its constants is out of the range of `f32`.
    pub(crate) fn has_far_constants(&self) -> bool {
        self.totals.has_far_constants
    }

    pub(crate) fn checks(&self) -> u32 {
        self.totals.checks
    }

    /// The sections, in the order that they run in.
    #[inline(always)]
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Block<'a>> + Clone + use<'a, '_> {
        self.blocks_from(0)
    }

    /// The sections from number `first` on.
    #[inline(always)]
    pub(crate) fn blocks_from(&self, first: usize) -> impl ExactSizeIterator<Item = Block<'a>> + Clone + use<'a, '_> {
        self.sections.get(first.min(self.sections.len())..).unwrap_or_default().iter().map(|section| {
            let section = Section::read(section);
            let bytes = self.bytes.get(section.offset as usize..).unwrap_or(&[Op::End as u8; 6]);
            Block { section, bytes, width: self.width, slots: self.slots() }
        })
    }

    /// The number of the check that failed with `left` bytes of code after its operand.
    pub(crate) fn check_number(&self, left: usize) -> usize {
        let (mut passed, mut rest) = (0, self.bytes);
        loop {
            let mut runs = Runs::new(rest, self.width);
            while let Some(run) = runs.next() {
                // A checking instruction has a condition for each operand.
                let checks = run.count as usize * usize::from(run.op.shape().checks());
                passed += checks;
                if let Some(later) = left.checked_sub(runs.rest().len()) {
                    return passed.wrapping_sub(1 + later.checked_div(self.width).unwrap_or(0));
                }
            }
            let Some(next_section) = runs.rest().get(2 + self.width..) else { return passed };
            rest = next_section;
        }
    }
}

impl Totals {
    fn admit(&mut self, run: Run<'_>) -> Option<()> {
        require(run.target <= self.slots)?;
        self.latest_op = self.latest_op.max(Some(run.op));
        self.may_end_early |= run.op == Op::EndIfZero;
        self.has_far_constants |= run.op == Op::Constant && has_far_constants(run.operands.bytes());
        if run.op.is_kernel() {
            let needs = kernel::validate(run.op, run.operands, self.slots)?;
            self.slots = self.slots.max(run.target.checked_add(needs.slots)?);
            self.steps = self.steps.max(needs.steps);
            self.work = self.work.saturating_add(needs.work);
            return Some(());
        }
        let (shape, mut operands, mut target) = (run.op.shape(), run.operands, run.target);
        for _ in 0..run.count {
            for _ in 0..shape.inputs {
                operands.next_below(self.slots)?;
            }
            target = target.checked_add(shape.outputs.into())?;
            self.slots = self.slots.max(target);
        }
        // Code is under 4 GiB, so this cannot overflow.
        self.checks += run.count * u32::from(shape.checks());
        self.work = self.work.saturating_add(u64::from(run.count * u32::from(shape.operations)));
        Some(())
    }
}

/// Whether one of the constants in `bytes` is out of the range of `f32`.
#[inline(never)]
pub(crate) fn has_far_constants(bytes: &[u8]) -> bool {
    bytes.as_chunks().0.iter().any(|&constant| !Constant(constant).fits_f32())
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}
