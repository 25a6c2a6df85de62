//! Links the adaptive kernels. The rest of the runtime reaches one only through a [`Kernel`], so a firmware that
//! names none has none of their code. The constructors of `Kernel` are in `linkage.rs`, as they name later modules.

use core::any::Any;
use core::fmt;
use core::panic::RefUnwindSafe;

use super::job::{AdaptiveKernel, Job};
use super::solve::Solve;
use super::transient::Transient;
use super::{Exchange, Mode, OutOfRange};
use crate::Real;
use crate::format::matrix::{Matrix, Status};
use crate::format::{Op, Run};

/// A part of the runtime that a firmware links only if it asks for it, in one precision. Give it to
/// [`crate::Program::load_with`]. `fpmc compile` says which kernels a program needs.
///
/// `fpmc compile lamp.sm -p 'P=? [ F<=2 !works ]'` makes the example's program from this model:
///
#[doc = concat!("```text\n", include_str!("../../doc/lamp.sm"), "```")]
///
/// ```
/// use fpmc_runtime::{Error, Kernel, Program};
///
/// let bytes = std::fs::read("doc/lamp.fpmc")?;
/// assert_eq!(Program::load_with(&bytes, &[]).err(), Some(Error::NotLinked));
///
/// let program = Program::load_with(&bytes, &[Kernel::transient::<f32>()])?;
/// let mut workspace = vec![0f32; program.workspace_len()];
/// let evaluation = program.evaluate(&[0.5], &mut workspace)?;
/// let has_failed = evaluation.outcomes().next().unwrap().value();
/// assert!((has_failed - (1.0 - f32::exp(-1.0))).abs() < 1e-6);
///
/// // The kernel is there in `f32` only.
/// let mut workspace = vec![0f64; program.workspace_len()];
/// assert_eq!(program.evaluate(&[0.5], &mut workspace).err(), Some(Error::NotLinked));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Kernel(pub(crate) &'static Linked);

/// The functions of one kernel in one precision.
pub(crate) struct Linked {
    op: Op,
    is_f32: bool,
    admit: fn(Run<'_>, u32, &mut AdaptiveTotals) -> Option<u32>,
    /// A [`Routine`] of its precision.
    routine: Function,
    drivers: Drivers,
}

/// A pointer to a function whose type this module cannot name.
#[derive(Clone, Copy)]
pub(crate) struct Function(pub &'static (dyn Any + Sync + RefUnwindSafe));

impl Function {
    /// The pointer, if `F` is its type.
    #[inline(always)]
    pub fn typed<F: Any + Copy>(self) -> Option<F> {
        let pointer: &dyn Any = self.0;
        pointer.downcast_ref().copied()
    }
}

/// The functions of later modules that only a program with a kernel needs, in one precision.
pub(crate) struct Drivers {
    pub evaluate: Function,
    pub advance: Function,
}

/// Runs a kernel's instruction.
type Routine<T> = fn(&mut Caller<'_, T>, Run<'_>, Mode, &mut dyn Exchange<T>) -> Result<(), OutOfRange>;

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} in {}", self.0.op, if self.0.is_f32 { "f32" } else { "f64" })
    }
}

impl Linked {
    pub const fn transient<T: Real>(drivers: Drivers) -> Self {
        Self::new::<Transient, T>(Op::Transient, drivers)
    }

    pub const fn solve<T: Real>(drivers: Drivers) -> Self {
        Self::new::<Solve, T>(Op::Solve, drivers)
    }

    const fn new<K: AdaptiveKernel, T: Real>(op: Op, drivers: Drivers) -> Self {
        Self {
            op,
            is_f32: T::IS_F32,
            admit: admit::<K>,
            routine: Function(&const { run::<K, T> as Routine<T> }),
            drivers,
        }
    }
}

/// What the adaptive kernels of a program need, if there are any.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AdaptiveTotals {
    /// The most operations that they take together.
    pub work: u64,
    /// The values that they work in, one after another. These lie after all slots.
    pub room: usize,
    /// The values in which a controller keeps their last solutions.
    pub memos: usize,
    pub has_transient: bool,
    pub has_solve: bool,
    /// Whether one of them is not linked in either precision.
    pub lacks_a_kernel: bool,
}

/// As [`Kernels::admit`], for the kernel `K`.
fn admit<K: AdaptiveKernel>(run: Run<'_>, written: u32, totals: &mut AdaptiveTotals) -> Option<u32> {
    let matrix = Matrix::read(run.operands)?;
    let header = &matrix.header;
    if !matrix.is_valid(written, K::targets(header)?) {
        return None;
    }
    // These are spent whatever the cap: on reading the matrix, and on writing the results.
    let least_work = run.operands.bytes().len() as u64 + header.values();
    totals.work = totals.work.saturating_add(header.work(run.op).max(least_work));
    totals.room = totals.room.max(usize::try_from(K::room(header)).ok()?);
    totals.memos = totals.memos.saturating_add(usize::try_from(K::memo(header)).ok()?);
    totals.has_transient |= run.op == Op::Transient;
    totals.has_solve |= run.op == Op::Solve;
    u32::try_from(header.values()).ok()?.checked_add(Status::COUNT)
}

fn run<K: AdaptiveKernel, T: Real>(
    caller: &mut Caller<'_, T>,
    run: Run<'_>,
    mode: Mode,
    slots: &mut dyn Exchange<T>,
) -> Result<(), OutOfRange> {
    let matrix = Matrix::read(run.operands).ok_or(OutOfRange)?;
    let memos = core::mem::take(&mut caller.memos);
    let (memo, later_memos) = memos.split_at_mut_checked(K::memo(&matrix.header) as usize).unwrap_or_default();
    caller.memos = later_memos;
    Job { matrix, mode, memo, target: run.target, slots }.run::<K>(caller.room)
}

/// The kernels that a program was loaded with, each at its [`Self::place`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Kernels([Option<Kernel>; 4]);

impl Kernels {
    pub fn of(kernels: impl IntoIterator<Item = Kernel>) -> Self {
        let mut all = Self::default();
        for kernel in kernels {
            if let Some(place) = all.0.get_mut(Self::place(kernel.0.op, kernel.0.is_f32)) {
                *place = Some(kernel);
            }
        }
        all
    }

    #[inline(always)]
    fn place(op: Op, is_f32: bool) -> usize {
        2 * usize::from(op == Op::Solve) + usize::from(is_f32)
    }

    #[inline(always)]
    fn get(&self, op: Op, is_f32: bool) -> Option<Kernel> {
        *self.0.get(Self::place(op, is_f32))?
    }

    /// Whether the kernel `op` is there in `T`.
    #[inline(always)]
    pub fn has<T: Real>(&self, op: Op) -> bool {
        self.get(op, T::IS_F32).is_some()
    }

    /// The drivers in `T`, which are there if either kernel is.
    #[inline(always)]
    pub fn drivers<T: Real>(&self) -> Option<&'static Drivers> {
        let kernel = self.get(Op::Transient, T::IS_F32).or(self.get(Op::Solve, T::IS_F32))?;
        Some(&kernel.0.drivers)
    }

    /// Validates an adaptive kernel's instruction, given that the first `written` slots are written. Adds it to the
    /// `totals`, and gives the number of slots that it writes.
    pub fn admit(&self, run: Run<'_>, written: u32, totals: &mut AdaptiveTotals) -> Option<u32> {
        let kernel = self.get(run.op, true).or(self.get(run.op, false));
        totals.lacks_a_kernel = kernel.is_none();
        (kernel?.0.admit)(run, written, totals)
    }
}

/// Calls the adaptive kernels of one run of a program.
pub(crate) struct Caller<'c, T> {
    pub kernels: &'c Kernels,
    /// The memory that they work in.
    pub room: &'c mut [T],
    /// The memos of the kernels that are still to come, end to end. It is empty but in a controller's step.
    pub memos: &'c mut [T],
}

impl<'c, T: Real> Caller<'c, T> {
    pub fn new(kernels: &'c Kernels, room: &'c mut [T]) -> Self {
        Self { kernels, room, memos: &mut [] }
    }

    /// Runs the instruction `run` on `slots`.
    #[inline(never)]
    pub fn call(&mut self, run: Run<'_>, mode: Mode, slots: &mut dyn Exchange<T>) -> Result<(), OutOfRange> {
        let kernel = self.kernels.get(run.op, T::IS_F32).ok_or(OutOfRange)?;
        let routine: Routine<T> = kernel.0.routine.typed().ok_or(OutOfRange)?;
        routine(self, run, mode, slots)
    }
}
