//! The interpreter: one loop for every arithmetic and operand width.
//!
//! It has no bounds tests, which would double its cost. What makes that sound: a [`Block`] only
//! comes from validated [`super::Code`]. So its bytes decode as `decode.rs` reads them, up to an
//! `End`; every slot that they name is below `block.slots`; and the columns of an iteration are
//! below its size. [`Block::run`] tests that it was given that many slots.
#![allow(unsafe_code)]

use core::mem::MaybeUninit;
use core::ops::ControlFlow::{self, Break, Continue};

use super::{Arithmetic, Block, Check};
use crate::format::{Constant, Instruction, Op, dispatch};

impl Block<'_> {
    /// Runs the section over `slots`.
    ///
    /// # Errors
    /// When a check says to stop: the bytes of code that follow its operands. With too few slots
    /// nothing runs, and the error is 0.
    #[inline(always)]
    pub fn run<A: Arithmetic>(&self, arithmetic: &mut A, slots: &mut [A::Value]) -> Result<(), usize> {
        if slots.len() < self.slots {
            return Err(0);
        }
        let (code, slots) = (self.bytes.as_ptr_range(), slots.as_mut_ptr());
        let (next, count, target) = (code.start, 0, slots);
        let stop = match self.width {
            #[cfg(not(target_os = "none"))]
            4 => Machine::<A, 4> { arithmetic, next, slots, count, target }.run(),
            _ => Machine::<A, 2> { arithmetic, next, slots, count, target }.run(),
        };
        stop.map_or(Ok(()), |stop| Err(code.end.addr().wrapping_sub(stop.addr())))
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
    #[inline(always)]
    fn run(mut self) -> Option<*const u8> {
        loop {
            // SAFETY: `next` is at the start of a run or at the `End`, and validation found its
            // first byte in `Op::ALL`. Either has a count, and a target of at most the number of slots.
            let op = unsafe {
                let [op, count] = self.bytes();
                (self.count, self.target) = (count.into(), self.slots.add(self.operand()));
                core::mem::transmute::<u8, Op>(op)
            };
            if let Break(stop) = dispatch(op, &mut self) {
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
            self.next = self.next.add(N);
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
    /// The number of a slot comes next.
    #[inline(always)]
    unsafe fn load(&mut self) -> A::Value {
        // SAFETY: validation keeps it below the number of slots.
        unsafe { self.slots.add(self.operand()).read() }
    }

    /// # Safety
    /// The numbers of `I` slots come next.
    #[inline(always)]
    unsafe fn loads<const I: usize>(&mut self) -> [A::Value; I] {
        const { assert!(I <= 5) };
        // SAFETY: the caller's promise, and exactly the indices below `I` are written.
        unsafe {
            let mut inputs = MaybeUninit::<[A::Value; I]>::uninit();
            // Spelt out, since a build for size would leave a loop as it is.
            macro_rules! load {
                ($($index:literal)*) => {$(
                    if $index < I {
                        inputs.as_mut_ptr().cast::<A::Value>().add($index).write(self.load());
                    }
                )*};
            }
            load!(0 1 2 3 4);
            inputs.assume_init()
        }
    }
}

impl<A: Arithmetic, const W: usize> Instruction<A> for &mut Machine<'_, A, W> {
    type Result = ControlFlow<Option<*const u8>>;

    #[inline(always)]
    fn compute<const I: usize, const O: usize>(
        self,
        check: Option<Check>,
        body: impl Fn(&mut A, [A::Value; I]) -> [A::Value; O],
    ) -> Self::Result {
        // SAFETY: the run has at least one instruction, each with `I` slots to read, and
        // validation counted the `O` slots that each writes.
        unsafe {
            let (end, mut target) = (self.next.add(self.count * I * W), self.target);
            // Runs are short, so unrolling only costs, and a hidden end prevents it. Firmware is built
            // for size, which unrolls nothing.
            let end = if cfg!(target_os = "none") { end } else { core::hint::black_box(end) };
            loop {
                let inputs = self.loads::<I>();
                if let (Some(check), Some(&input)) = (check, inputs.first())
                    && !self.arithmetic.check(check, input)
                {
                    return Break(Some(self.next));
                }
                target.cast::<[A::Value; O]>().write(body(self.arithmetic, inputs));
                target = target.add(O);
                if self.next == end {
                    return Continue(());
                }
            }
        }
    }

    #[inline(always)]
    fn other(self, op: Op) -> Self::Result {
        match op {
            Op::Constant => self.constant(),
            Op::Iterate => self.iterate(),
            _ => return Break(None),
        }
        Continue(())
    }
}

impl<A: Arithmetic, const W: usize> Machine<'_, A, W> {
    #[inline(always)]
    fn constant(&mut self) {
        // SAFETY: the run has `count` constants, and a slot for each.
        unsafe {
            for index in 0..self.count {
                let constant = Constant(self.bytes());
                self.target.add(index).write(self.arithmetic.constant(constant));
            }
        }
    }

    #[inline(always)]
    fn iterate(&mut self) {
        // SAFETY: this reads the fields that `Iteration` decodes, in its order. There are
        // `2 * size` slots at the target, at least one step, and an entry in every row.
        unsafe {
            let target = self.target;
            self.bytes::<4>();
            let size = u32::from_le_bytes(self.bytes()) as usize;
            let steps = u32::from_le_bytes(self.bytes());
            // The halves take turns, so start in the one that makes the last step end in the first.
            let (mut old, mut new) = (target, target.add(size));
            if steps % 2 == 1 {
                core::mem::swap(&mut old, &mut new);
            }
            for index in 0..size {
                old.add(index).write(self.load());
            }
            let rows = self.next;
            for _ in 0..steps {
                self.next = rows;
                for index in 0..size {
                    let entries = self.operand();
                    let (weight, value) = (self.load(), old.add(self.operand()).read());
                    let mut sum = self.arithmetic.mul(weight, value);
                    for _ in 1..entries {
                        let (weight, value) = (self.load(), old.add(self.operand()).read());
                        let product = self.arithmetic.mul(weight, value);
                        sum = self.arithmetic.add(sum, product);
                    }
                    new.add(index).write(sum);
                }
                core::mem::swap(&mut old, &mut new);
            }
        }
    }
}
