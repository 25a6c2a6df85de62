//! The interpreter: one loop for every arithmetic and operand width.
//!
//! It has no bounds tests, which would double its cost. What makes that sound: a [`Block`] only
//! comes from validated [`super::Code`]. So its bytes decode as `decode.rs` reads them, up to an
//! `End`, and every slot that they name is below `block.slots`. [`Block::run`] tests that it was
//! given that many slots. A kernel answers for its own operands: see [`fixed::FixedKernel`].
#![allow(unsafe_code)]

use core::mem::MaybeUninit;
use core::num::NonZeroUsize;
use core::ops::ControlFlow::{self, Break, Continue};

use super::code::NARROW;
use super::cpu::{opaque, renewed};
use super::{Block, FailedCheck, Scalar};
use crate::Real;
use crate::format::{Arithmetic, Check, Constant, Instruction, OPERAND_SCALE, Op, dispatch};
use crate::kernel::fixed::{self, Processor};

const SCALE: usize = OPERAND_SCALE as usize;

impl Block<'_> {
    /// Runs the section over `slots`, until a check fails or an adaptive kernel comes. With too few slots nothing runs, and
    /// that is an error too.
    #[inline(always)]
    pub(crate) fn run<A: Arithmetic>(&self, arithmetic: &mut A, slots: &mut [A::Value]) -> Result<(), FailedCheck> {
        // SAFETY: the block is valid, and has its slots.
        self.enter(
            slots,
            #[inline(always)]
            |code, slots| unsafe { start(arithmetic, code, slots, self.width) },
        )
    }

    /// As [`Self::run`], which inlines the interpreter. Here all callers share one copy for each precision.
    #[inline(always)]
    pub(crate) fn run_scalar<T: Real>(&self, scalar: &mut Scalar<T>, slots: &mut [T]) -> Result<(), FailedCheck> {
        #[inline(never)]
        unsafe fn shared<T: Real>(scalar: &mut Scalar<T>, code: *const u8, slots: *mut T, width: usize) -> Stop {
            // SAFETY: the caller's promise.
            unsafe { start(scalar, code, slots, width) }
        }
        // SAFETY: the block is valid, and has its slots.
        self.enter(slots, |code, slots| unsafe { shared(scalar, code, slots, self.width) })
    }

    /// Calls `run` with the start of the code and of the slots, if there are enough of those.
    #[inline(always)]
    fn enter<V>(&self, slots: &mut [V], run: impl FnOnce(*const u8, *mut V) -> Stop) -> Result<(), FailedCheck> {
        if slots.len() < self.slots {
            return Err(FailedCheck { bytes_left: 0 });
        }
        let code = self.bytes.as_ptr_range();
        match run(code.start, slots.as_mut_ptr()) {
            None => Ok(()),
            Some(address) => Err(FailedCheck { bytes_left: code.end.addr().wrapping_sub(address.get()) }),
        }
    }
}

/// Why a section stopped. If a check failed, this is the address that follows the checked operand. At an
/// adaptive kernel it is the address of the kernel's operands. It is `None` if the section ended normally.
type Stop = Option<NonZeroUsize>;

/// Runs a block in the machine for its width.
///
/// # Safety
/// `next` is the start of a validated block with operands of `width` bytes, and `slots` of all its slots.
#[inline(always)]
unsafe fn start<A: Arithmetic>(arithmetic: &mut A, next: *const u8, slots: *mut A::Value, width: usize) -> Stop {
    match width {
        #[cfg(not(target_os = "none"))]
        super::code::WIDE => Machine::<A, { super::code::WIDE }>::new(arithmetic, next, slots).run(),
        _ => Machine::<A, NARROW>::new(arithmetic, next, slots).run(),
    }
}

/// The element of `values` that `operand` names. An operand is the element's index times `SCALE`.
///
/// # Safety
/// It is a multiple of `SCALE`, and names an element or the end.
#[inline(always)]
unsafe fn element<V>(values: *mut V, operand: usize) -> *mut V {
    /// The bytes of the largest value that is not several lanes.
    const LARGEST_SCALAR: usize = 32;
    // SAFETY: the caller's promise.
    unsafe {
        if const { !size_of::<V>().is_multiple_of(SCALE) } {
            return values.add(operand / SCALE);
        }
        // This is the index times the size of a value, with no division at run time.
        let offset = operand * (size_of::<V>() / SCALE);
        if const { size_of::<V>() > LARGEST_SCALAR } {
            // The optimiser would scale an instruction's operands in one vector, which is slower.
            values.byte_add(opaque(offset))
        } else {
            values.byte_add(offset)
        }
    }
}

/// The state of the interpreter within a validated block whose operands have `WIDTH` bytes.
struct Machine<'m, A: Arithmetic, const WIDTH: usize> {
    arithmetic: &'m mut A,
    /// The next byte of the block to read.
    next: *const u8,
    /// The start of all the block's slots.
    slots: *mut A::Value,
    /// The number of instructions in the current run.
    count: usize,
    /// Where the results of the current run go.
    target: *mut A::Value,
}

impl<'m, A: Arithmetic, const WIDTH: usize> Machine<'m, A, WIDTH> {
    /// ARM adds either half of a word to an address in one instruction, so one load serves two operands.
    const READS_PAIRS: bool = WIDTH == NARROW && cfg!(target_arch = "arm");

    #[inline(always)]
    fn new(arithmetic: &'m mut A, next: *const u8, slots: *mut A::Value) -> Self {
        Self { arithmetic, next, slots, count: 0, target: slots }
    }

    #[inline(always)]
    fn run(mut self) -> Stop {
        loop {
            // SAFETY: a block starts with a run or its `End`, and so does what follows each run.
            let op = unsafe { self.begin_run() };
            // The table of instructions cannot say "end the section", so `dispatch` would do nothing for this
            // one.
            let flow = if op == Op::EndIfZero { self.end_if_zero() } else { dispatch(op, &mut self) };
            if let Break(stop) = flow {
                return stop;
            }
        }
    }

    /// Reads the count and the target of a run into `self`, and gives its opcode.
    ///
    /// # Safety
    /// A run or the `End` comes next.
    #[inline(always)]
    unsafe fn begin_run(&mut self) -> Op {
        // SAFETY: validation found the first byte in `Op::ALL`. A run and the `End` both have a count,
        // and a target of at most the number of slots.
        unsafe {
            // The head has the opcode in its low byte, and the count in its high byte.
            let (head, target) = if Self::READS_PAIRS {
                self.pair()
            } else {
                let head = u16::from_le_bytes(self.bytes());
                (usize::from(head), self.operand())
            };
            self.count = head >> u8::BITS;
            self.target = element(self.slots, target);
            core::mem::transmute::<u8, Op>(head as u8)
        }
    }

    #[inline(always)]
    fn end_if_zero(&mut self) -> ControlFlow<Stop> {
        // SAFETY: the run has one instruction, with one operand.
        let test = unsafe { self.load() };
        if self.arithmetic.is_zero_throughout(test) { Break(None) } else { Continue(()) }
    }

    /// Reads `N` bytes.
    ///
    /// # Safety
    /// `N` bytes of the block are left.
    #[inline(always)]
    unsafe fn bytes<const N: usize>(&mut self) -> [u8; N] {
        // SAFETY: the caller's promise; byte arrays have no alignment.
        unsafe {
            let bytes = self.next.cast::<[u8; N]>().read();
            self.next = renewed(self.next.add(N));
            bytes
        }
    }

    /// Reads an operand, as it is stored.
    ///
    /// # Safety
    /// An operand comes next.
    #[inline(always)]
    unsafe fn operand(&mut self) -> usize {
        // SAFETY: an operand has `WIDTH` bytes.
        unsafe {
            match WIDTH {
                NARROW => usize::from(u16::from_le_bytes(self.bytes())),
                _ => u32::from_le_bytes(self.bytes()) as usize,
            }
        }
    }

    /// Reads two fields of two bytes with one load.
    ///
    /// # Safety
    /// Two fields of two bytes come next.
    #[inline(always)]
    unsafe fn pair(&mut self) -> (usize, usize) {
        // SAFETY: the caller's promise.
        let word = u32::from_le_bytes(unsafe { self.bytes() }) as usize;
        (word & usize::from(u16::MAX), word >> u16::BITS)
    }

    /// Reads an operand, and gives the value in its slot.
    ///
    /// # Safety
    /// The number of a slot comes next.
    #[inline(always)]
    unsafe fn load(&mut self) -> A::Value {
        // SAFETY: validation keeps it below the number of slots.
        unsafe { element(self.slots, self.operand()).read() }
    }

    /// Reads `I` operands, and gives the values in their slots.
    ///
    /// # Safety
    /// The numbers of `I` slots come next.
    #[inline(always)]
    unsafe fn load_inputs<const I: usize>(&mut self) -> [A::Value; I] {
        const { assert!(I <= Op::MAX_INPUTS) };
        let mut inputs = MaybeUninit::<[A::Value; I]>::uninit();
        let first = inputs.as_mut_ptr().cast::<A::Value>();
        // SAFETY: the caller's promise, and exactly the indices below `I` are written.
        unsafe {
            // Spelt out, since a build for size would not unroll a loop.
            self.load_two_inputs::<0, I>(first);
            self.load_two_inputs::<2, I>(first);
            self.load_two_inputs::<4, I>(first);
            inputs.assume_init()
        }
    }

    /// Loads the inputs numbered `INDEX` and `INDEX + 1`, or those of them that are below `I`.
    ///
    /// # Safety
    /// The numbers of their slots come next, and `inputs` has room for `I` values.
    #[inline(always)]
    unsafe fn load_two_inputs<const INDEX: usize, const I: usize>(&mut self, inputs: *mut A::Value) {
        // SAFETY: the caller's promise.
        unsafe {
            if const { INDEX + 1 < I } {
                let (a, b) = if Self::READS_PAIRS { self.pair() } else { (self.operand(), self.operand()) };
                inputs.add(INDEX).write(element(self.slots, a).read());
                inputs.add(INDEX + 1).write(element(self.slots, b).read());
            } else if const { INDEX < I } {
                inputs.add(INDEX).write(self.load());
            }
        }
    }
}

impl<A: Arithmetic, const WIDTH: usize> Instruction<A> for &mut Machine<'_, A, WIDTH> {
    type Result = ControlFlow<Stop>;

    #[inline(always)]
    fn compute<const I: usize, const O: usize>(
        self,
        check: Option<Check>,
        body: impl Fn(&mut A, [A::Value; I]) -> [A::Value; O],
    ) -> Self::Result {
        let mut count = self.count;
        let mut target = self.target;
        // SAFETY: the run has at least one instruction, each with `I` slots to read, and
        // validation counted the `O` slots that each writes.
        unsafe {
            loop {
                let inputs = self.load_inputs::<I>();
                if let Some(check) = check {
                    // An instruction with a check has one input or two, and a single one is checked as `last`.
                    // The address after the operand tells the caller which check failed.
                    const { assert!(I > 0) };
                    let first = inputs.as_ptr().read();
                    let last = inputs.as_ptr().add(I - 1).read();
                    if I > 1 && !self.arithmetic.check(check, first) {
                        let after_first_operand = self.next.addr() - WIDTH;
                        return Break(NonZeroUsize::new(after_first_operand));
                    }
                    if !self.arithmetic.check(check, last) {
                        return Break(NonZeroUsize::new(self.next.addr()));
                    }
                }
                target.cast::<[A::Value; O]>().write(body(self.arithmetic, inputs));
                target = target.add(O);
                // `opaque` and `renewed` change no value. They keep the loop as short as it is written.
                count = opaque(count) - 1;
                if count == 0 {
                    self.next = renewed(self.next);
                    return Continue(());
                }
            }
        }
    }

    #[inline(always)]
    fn constants(self) -> Self::Result {
        // SAFETY: the run has `count` constants, and a slot for each.
        unsafe {
            for index in 0..self.count {
                let constant = Constant(self.bytes());
                self.target.add(index).write(self.arithmetic.constant(constant));
            }
        }
        Continue(())
    }

    #[inline(always)]
    fn kernel(self, op: Op) -> Self::Result {
        // SAFETY: the length of its operands comes first.
        let _length = unsafe { u32::from_le_bytes(self.bytes()) };
        if op.is_adaptive() {
            return Break(NonZeroUsize::new(self.next.addr()));
        }
        fixed::run(op, self);
        Continue(())
    }

    #[inline(always)]
    fn end(self) -> Self::Result {
        Break(None)
    }
}

/// Only a [`fixed::FixedKernel`] is given this, at the start of operands that it has validated. What it
/// promises there is what makes each of these methods sound.
impl<A: Arithmetic, const WIDTH: usize> Processor for Machine<'_, A, WIDTH> {
    type Arithmetic = A;
    type Vector = *mut A::Value;
    type Bookmark = *const u8;

    #[inline(always)]
    fn arithmetic(&mut self) -> &mut A {
        self.arithmetic
    }

    #[inline(always)]
    fn word(&mut self) -> u32 {
        // SAFETY: the kernel stays within its operands.
        u32::from_le_bytes(unsafe { self.bytes() })
    }

    #[inline(always)]
    fn count(&mut self) -> usize {
        // SAFETY: the kernel stays within its operands.
        unsafe { self.operand() / SCALE }
    }

    #[inline(always)]
    fn input(&mut self) -> A::Value {
        // SAFETY: the kernel has validated this operand as a slot.
        unsafe { self.load() }
    }

    #[inline(always)]
    fn element(&mut self, vector: Self::Vector) -> A::Value {
        // SAFETY: the kernel has validated this operand as an index within its own slots.
        unsafe { element(vector, self.operand()).read() }
    }

    #[inline(always)]
    fn bookmark(&self) -> Self::Bookmark {
        self.next
    }

    #[inline(always)]
    fn return_to(&mut self, bookmark: Self::Bookmark) {
        self.next = bookmark;
    }

    #[inline(always)]
    fn vector(&self, first: usize) -> Self::Vector {
        // SAFETY: the kernel stays within its own slots, which validation counted.
        unsafe { self.target.add(first) }
    }

    #[inline(always)]
    fn store(&mut self, vector: Self::Vector, index: usize, value: A::Value) {
        // SAFETY: the kernel stays within its own slots, which validation counted.
        unsafe { vector.add(index).write(value) }
    }
}
