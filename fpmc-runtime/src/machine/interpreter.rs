//! The interpreter: one loop for every arithmetic and operand width.
//!
//! It has no bounds tests, which would double its cost. What makes that sound: a [`Block`] only
//! comes from validated [`super::Code`]. So its bytes decode as `decode.rs` reads them, up to an
//! `End`, and every slot that they name is below `block.slots`. [`Block::run`] tests that it was
//! given that many slots. A kernel answers for its own operands: see [`kernel::Kernel`].
#![allow(unsafe_code)]

use core::mem::MaybeUninit;
use core::num::NonZeroUsize;
use core::ops::ControlFlow::{self, Break, Continue};

use super::cpu::{opaque, renewed};
use super::{Block, Scalar};
use crate::Real;
use crate::format::{Arithmetic, Check, Constant, Instruction, OPERAND_SCALE, Op, dispatch};
use crate::kernel::{self, Processor};

const SCALE: usize = OPERAND_SCALE as usize;

impl Block<'_> {
    /// Runs the section over `slots`.
    ///
    /// # Errors
    /// When a check says to stop: the bytes of code that follow its operand. With too few slots
    /// nothing runs, and the error is 0.
    #[inline(always)]
    pub fn run<A: Arithmetic>(&self, arithmetic: &mut A, slots: &mut [A::Value]) -> Result<(), usize> {
        // SAFETY: the block is valid, and has its slots.
        self.enter(
            slots,
            #[inline(always)]
            |code, slots| unsafe { start(arithmetic, code, slots, self.width) },
        )
    }

    /// As [`Self::run`], in the one copy of the interpreter for each precision.
    #[inline(always)]
    pub(crate) fn run_scalar<T: Real>(&self, scalar: &mut Scalar<T>, slots: &mut [T]) -> Result<(), usize> {
        #[inline(never)]
        unsafe fn shared<T: Real>(scalar: &mut Scalar<T>, code: *const u8, slots: *mut T, width: usize) -> Stop {
            // SAFETY: the caller's promise.
            unsafe { start(scalar, code, slots, width) }
        }
        // SAFETY: the block is valid, and has its slots.
        self.enter(slots, |code, slots| unsafe { shared(scalar, code, slots, self.width) })
    }

    #[inline(always)]
    fn enter<V>(&self, slots: &mut [V], run: impl FnOnce(*const u8, *mut V) -> Stop) -> Result<(), usize> {
        if slots.len() < self.slots {
            return Err(0);
        }
        let code = self.bytes.as_ptr_range();
        run(code.start, slots.as_mut_ptr()).map_or(Ok(()), |stop| Err(code.end.addr().wrapping_sub(stop.get())))
    }
}

/// The address after the operand of a check that said to stop.
type Stop = Option<NonZeroUsize>;

/// # Safety
/// `next` is the start of a validated block with operands of `width` bytes, and `slots` of all its slots.
#[inline(always)]
unsafe fn start<A: Arithmetic>(arithmetic: &mut A, next: *const u8, slots: *mut A::Value, width: usize) -> Stop {
    let (count, target) = (0, slots);
    match width {
        #[cfg(not(target_os = "none"))]
        4 => Machine::<A, 4> { arithmetic, next, slots, count, target }.run(),
        _ => Machine::<A, 2> { arithmetic, next, slots, count, target }.run(),
    }
}

/// The element of `values` that `operand` names.
///
/// # Safety
/// It is a multiple of `SCALE`, and names an element or the end.
#[inline(always)]
unsafe fn element<V>(values: *mut V, operand: usize) -> *mut V {
    // SAFETY: the caller's promise.
    unsafe {
        match size_of::<V>() % SCALE {
            // The optimiser would scale an instruction's operands in one vector, which is slower.
            0 if size_of::<V>() > 8 * SCALE => values.byte_add(opaque(operand * (size_of::<V>() / SCALE))),
            0 => values.byte_add(operand * (size_of::<V>() / SCALE)),
            _ => values.add(operand / SCALE),
        }
    }
}

/// `next` points into a validated block whose operands have `W` bytes, and `slots` to all its slots.
struct Machine<'m, A: Arithmetic, const W: usize> {
    arithmetic: &'m mut A,
    next: *const u8,
    slots: *mut A::Value,
    /// The instructions of the current run.
    count: usize,
    /// Where its results go.
    target: *mut A::Value,
}

impl<A: Arithmetic, const W: usize> Machine<'_, A, W> {
    /// ARM adds either half of a word to an address in one instruction, so one load serves two operands.
    const READS_PAIRS: bool = W == 2 && cfg!(target_arch = "arm");

    #[inline(always)]
    fn run(mut self) -> Stop {
        loop {
            // SAFETY: `next` is at the start of a run or at the `End`, and validation found its
            // first byte in `Op::ALL`. Either has a count, and a target of at most the number of slots.
            let op = unsafe {
                let (head, target) = if Self::READS_PAIRS {
                    self.pair()
                } else {
                    (u16::from_le_bytes(self.bytes()).into(), self.operand())
                };
                (self.count, self.target) = (head >> 8, element(self.slots, target));
                core::mem::transmute::<u8, Op>(head as u8)
            };
            let flow = if op == Op::EndIfZero { self.end_if_zero() } else { dispatch(op, &mut self) };
            if let Break(stop) = flow {
                return stop;
            }
        }
    }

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

    /// # Safety
    /// An operand comes next.
    #[inline(always)]
    unsafe fn operand(&mut self) -> usize {
        // SAFETY: an operand has `W` bytes.
        unsafe {
            match W {
                2 => usize::from(u16::from_le_bytes(self.bytes())),
                _ => u32::from_le_bytes(self.bytes()) as usize,
            }
        }
    }

    /// # Safety
    /// Two fields of two bytes come next.
    #[inline(always)]
    unsafe fn pair(&mut self) -> (usize, usize) {
        // SAFETY: the caller's promise.
        let word = u32::from_le_bytes(unsafe { self.bytes() }) as usize;
        (word & 0xffff, word >> 16)
    }

    /// # Safety
    /// The number of a slot comes next.
    #[inline(always)]
    unsafe fn load(&mut self) -> A::Value {
        // SAFETY: validation keeps it below the number of slots.
        unsafe { element(self.slots, self.operand()).read() }
    }

    /// # Safety
    /// The numbers of `I` slots come next.
    #[inline(always)]
    unsafe fn loads<const I: usize>(&mut self) -> [A::Value; I] {
        const { assert!(I <= 5) };
        // SAFETY: the caller's promise, and exactly the indices below `I` are written.
        unsafe {
            let mut inputs = MaybeUninit::<[A::Value; I]>::uninit();
            let input = inputs.as_mut_ptr().cast::<A::Value>();
            // Spelt out, since a build for size would leave a loop as it is.
            macro_rules! load {
                ($($index:literal)*) => {$(
                    if $index + 1 < I {
                        let (a, b) = if Self::READS_PAIRS { self.pair() } else { (self.operand(), self.operand()) };
                        input.add($index).write(element(self.slots, a).read());
                        input.add($index + 1).write(element(self.slots, b).read());
                    } else if $index < I {
                        input.add($index).write(self.load());
                    }
                )*};
            }
            load!(0 2 4);
            inputs.assume_init()
        }
    }
}

impl<A: Arithmetic, const W: usize> Instruction<A> for &mut Machine<'_, A, W> {
    type Result = ControlFlow<Stop>;

    #[inline(always)]
    fn compute<const I: usize, const O: usize>(
        self,
        check: Option<Check>,
        body: impl Fn(&mut A, [A::Value; I]) -> [A::Value; O],
    ) -> Self::Result {
        // SAFETY: the run has at least one instruction, each with `I` slots to read, and
        // validation counted the `O` slots that each writes.
        unsafe {
            let (mut count, mut target) = (self.count, self.target);
            loop {
                let inputs = self.loads::<I>();
                if let Some(check) = check {
                    const { assert!(I > 0) };
                    let (first, last) = (inputs.as_ptr().read(), inputs.as_ptr().add(I - 1).read());
                    if I > 1 && !self.arithmetic.check(check, first) {
                        return Break(NonZeroUsize::new(self.next.addr() - W));
                    }
                    if !self.arithmetic.check(check, last) {
                        return Break(NonZeroUsize::new(self.next.addr()));
                    }
                }
                target.cast::<[A::Value; O]>().write(body(self.arithmetic, inputs));
                target = target.add(O);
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
        let _length = unsafe { self.bytes::<4>() };
        kernel::run(op, self);
        Continue(())
    }

    #[inline(always)]
    fn end(self) -> Self::Result {
        Break(None)
    }
}

impl<A: Arithmetic, const W: usize> Machine<'_, A, W> {
    #[inline(always)]
    fn end_if_zero(&mut self) -> ControlFlow<Stop> {
        // SAFETY: the run has one instruction, with one operand.
        let test = unsafe { self.load() };
        if self.arithmetic.is_zero_throughout(test) { Break(None) } else { Continue(()) }
    }
}

/// Only a [`kernel::Kernel`] is given this, at the start of operands that it has validated. What it
/// promises there is what makes each of these methods sound.
impl<A: Arithmetic, const W: usize> Processor for Machine<'_, A, W> {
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
