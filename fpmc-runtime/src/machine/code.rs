//! Validation of code. What it accepts, the interpreter may run with no further test.
//!
//! Slots are first written in rising order. So one number, the count of slots written so far,
//! shows that nothing is read too early, and validation needs no memory.

use crate::Error;
use crate::format::{Constant, FORMAT_1, OPERAND_SCALE, Op, Run, Runs, Section, StoredSection};
use crate::kernel::{AdaptiveTotals, Kernels, fixed};

/// The bytes of an operand, in a program of up to 16,384 slots.
pub(super) const NARROW: usize = 2;
/// The bytes of an operand in a larger program, which only a host runs.
pub(super) const WIDE: usize = 4;
/// A section with no run, for either width: an opcode, a count and a target of 0.
const EMPTY_SECTION: &[u8] = &[Op::End as u8; 2 + WIDE];

/// Code that has passed validation: every section decodes up to its `End`, and every slot that it
/// names is below `slots`.
#[derive(Clone, Copy, Debug)]
pub struct Code<'a> {
    bytes: &'a [u8],
    sections: &'a [StoredSection],
    /// The bytes of an operand.
    width: usize,
    totals: Totals,
}

/// What validation has found so far. The methods of [`Code`] describe the fields of the same names.
#[derive(Clone, Copy, Debug, Default)]
struct Totals {
    slots: u32,
    checks: u32,
    steps: u32,
    work: u64,
    adaptive: AdaptiveTotals,
    /// The highest opcode. Each format adds opcodes above those of the one before.
    latest_op: Option<Op>,
    may_end_early: bool,
    has_far_constants: bool,
}

/// The check that stopped a section. An interpreter stops in the same way at an adaptive kernel, which
/// [`Block::skip_kernel`] tells from a check.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FailedCheck {
    /// The number of bytes from the checked operand's end to the end of all the code. An interpreter knows
    /// this at no cost, and [`Code::check_number`] works out from it which check failed.
    pub(super) bytes_left: usize,
}

/// One section of validated code.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    /// When it has to run.
    pub section: Section,
    // The interpreter's safety rests on these three: the code from a run of this section to the end of the
    // last section, the bytes of an operand, and the number of slots that the whole code needs.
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

    /// If an interpreter has stopped at an adaptive kernel, gives that, and moves the block's start past it.
    /// Otherwise a check has failed, and that is the error.
    #[inline(never)]
    pub(crate) fn skip_kernel(&mut self, stop: FailedCheck) -> Result<Run<'a>, FailedCheck> {
        let mut runs = self.runs();
        while let Some(run) = runs.next() {
            if runs.rest().len() <= stop.bytes_left {
                self.bytes = runs.rest();
                return if run.op.is_adaptive() { Ok(run) } else { Err(stop) };
            }
        }
        Err(stop)
    }

    /// Its runs, decoded.
    pub fn runs(&self) -> Runs<'a> {
        Runs::new(self.bytes, self.width)
    }
}

impl<'a> Code<'a> {
    /// Validates `bytes`, given that the first `inputs` slots are written before it runs.
    pub(crate) fn new(
        bytes: &'a [u8],
        sections: &'a [u8],
        width: u32,
        inputs: u32,
        kernels: &Kernels,
    ) -> Result<Self, Error> {
        let width = width as usize;
        match width {
            NARROW => {}
            WIDE if cfg!(not(target_os = "none")) => {}
            WIDE => return Err(Error::TooLarge),
            _ => return Err(Error::Malformed),
        }
        let totals = Totals { slots: inputs, ..Totals::default() };
        let mut code = Self { bytes, sections: Section::table(sections), width, totals };
        if code.validate(kernels).is_none() || !sections.len().is_multiple_of(Section::SIZE) {
            return Err(if code.adaptive().lacks_a_kernel { Error::NotLinked } else { Error::Malformed });
        }
        Ok(code)
    }

    /// Fills in the totals. Gives `None` unless the code is valid sections, end to end.
    fn validate(&mut self, kernels: &Kernels) -> Option<()> {
        let mut rest = self.bytes;
        for (index, section) in self.sections.iter().enumerate() {
            let offset = self.bytes.len() - rest.len();
            require(Section::read(section).offset as usize == offset)?;
            let mut runs = Runs::new(rest, self.width);
            for run in runs.by_ref() {
                // Evaluation may skip section 0, so that section must do nothing but check signs.
                require(index > 0 || run.op == Op::CheckNonNegative)?;
                self.totals.admit(run, kernels)?;
            }
            let (end, next_section) = runs.split_end()?;
            // The runs stop at an `End`, which is all zeros, or else at bytes that do not decode.
            require(end.iter().all(|&byte| byte == 0))?;
            rest = next_section;
        }
        require(rest.is_empty())?;
        require(!self.sections.is_empty())?;
        // An operand that is no multiple of the scale decodes to a number above this, and so is no slot.
        require(self.totals.slots < u32::MAX / OPERAND_SCALE)
    }

    /// The number of slots that it needs.
    #[inline(always)]
    pub fn slots(&self) -> usize {
        self.totals.slots as usize
    }

    /// What its adaptive kernels need.
    #[inline(always)]
    pub(crate) fn adaptive(&self) -> &AdaptiveTotals {
        &self.totals.adaptive
    }

    /// Whether it has the adaptive kernel `op`.
    #[inline(always)]
    pub fn calls(&self, op: Op) -> bool {
        match op {
            Op::Transient => self.totals.adaptive.has_transient,
            Op::Solve => self.totals.adaptive.has_solve,
            _ => false,
        }
    }

    /// Whether it has an adaptive kernel. Each of those needs some room.
    #[inline(always)]
    pub fn has_adaptive_kernels(&self) -> bool {
        self.totals.adaptive.room > 0
    }

    /// The most primitive operations that one evaluation performs, outside the adaptive kernels.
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

    /// The number of conditions that it checks.
    pub(crate) fn checks(&self) -> u32 {
        self.totals.checks
    }

    /// The sections, in the order that they run in.
    #[inline(always)]
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Block<'a>> + Clone + use<'a, '_> {
        self.blocks_from(0)
    }

    /// As [`Self::blocks`], but without section 0 if the caller has found every parameter finite and its sign
    /// bit clear. That section checks nothing more.
    #[inline(always)]
    pub(crate) fn needed_blocks(&self, are_signs_checked: bool) -> impl Iterator<Item = Block<'a>> + use<'a, '_> {
        self.blocks_from(if are_signs_checked { 1 } else { 0 })
    }

    /// The sections from number `first` on.
    #[inline(always)]
    fn blocks_from(&self, first: usize) -> impl ExactSizeIterator<Item = Block<'a>> + Clone + use<'a, '_> {
        let first = first.min(self.sections.len());
        let sections = self.sections.get(first..).unwrap_or_default();
        sections.iter().map(|section| {
            let section = Section::read(section);
            let bytes = self.bytes.get(section.offset as usize..).unwrap_or(EMPTY_SECTION);
            Block { section, bytes, width: self.width, slots: self.slots() }
        })
    }

    /// The position among all the checks of the one that failed.
    pub(crate) fn check_number(&self, FailedCheck { bytes_left }: FailedCheck) -> usize {
        let mut checks_so_far = 0;
        let mut rest = self.bytes;
        loop {
            let mut runs = Runs::new(rest, self.width);
            while let Some(run) = runs.next() {
                checks_so_far += run.count as usize * usize::from(run.op.shape().checks());
                if let Some(bytes_left_in_run) = bytes_left.checked_sub(runs.rest().len()) {
                    // The check is in this run, which has a check for each operand.
                    let later_checks = bytes_left_in_run.checked_div(self.width).unwrap_or(0);
                    return checks_so_far.wrapping_sub(1 + later_checks);
                }
            }
            let Some((_end, next_section)) = runs.split_end() else { return checks_so_far };
            rest = next_section;
        }
    }
}

impl Totals {
    /// Adds `run` to the totals. Gives `None` if it reads a slot that is not yet written, or leaves a
    /// gap before the slots that it writes.
    fn admit(&mut self, run: Run<'_>, kernels: &Kernels) -> Option<()> {
        require(run.target <= self.slots)?;
        self.latest_op = self.latest_op.max(Some(run.op));
        self.may_end_early |= run.op == Op::EndIfZero;
        self.has_far_constants |= run.op == Op::Constant && has_far_constants(run.operands.bytes());
        if !run.op.is_kernel() {
            return self.admit_instructions(run);
        }
        let slots = if run.op.is_adaptive() { self.admit_adaptive(run, kernels)? } else { self.admit_fixed(run)? };
        let end = run.target.checked_add(slots)?;
        self.slots = self.slots.max(end);
        Some(())
    }

    /// Gives the number of slots that the kernel writes.
    fn admit_fixed(&mut self, run: Run<'_>) -> Option<u32> {
        let needs = fixed::validate(run.op, run.operands, self.slots)?;
        self.steps = self.steps.max(needs.steps);
        self.work = self.work.saturating_add(needs.work);
        Some(needs.slots)
    }

    /// As [`Self::admit_fixed`].
    fn admit_adaptive(&mut self, run: Run<'_>, kernels: &Kernels) -> Option<u32> {
        // The kernel gets a copy. A pointer into `self` would make loading copy all of the `Code` on the stack.
        let mut adaptive = self.adaptive;
        let slots = kernels.admit(run, self.slots, &mut adaptive);
        self.adaptive = adaptive;
        slots
    }

    fn admit_instructions(&mut self, run: Run<'_>) -> Option<()> {
        let shape = run.op.shape();
        let mut operands = run.operands;
        let mut target = run.target;
        for _ in 0..run.count {
            for _ in 0..shape.inputs {
                operands.next_below(self.slots)?;
            }
            target = target.checked_add(shape.outputs.into())?;
            self.slots = self.slots.max(target);
        }
        // Code is under 4 GiB, so this cannot overflow.
        self.checks += run.count * u32::from(shape.checks());
        let operations = run.count * u32::from(shape.operations);
        self.work = self.work.saturating_add(operations.into());
        Some(())
    }
}

/// Whether one of the constants in `bytes` is out of the range of `f32`.
#[inline(never)]
pub(crate) fn has_far_constants(bytes: &[u8]) -> bool {
    Constant::table(bytes).iter().any(|&constant| !Constant(constant).fits_f32())
}

/// Lets `?` end a validation where `condition` does not hold.
fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}
