//! Links the adaptive kernels. The rest of the runtime reaches one only through a [`Kernel`], so a firmware that
//! names none has none of their code.

use core::any::Any;
use core::fmt;
use core::panic::RefUnwindSafe;

use super::job::{AdaptiveKernel, Job};
use super::solve::Solve;
use super::transient::Transient;
use super::{Exchange, Mode, Needs, OutOfRange};
use crate::format::matrix::{Matrix, Status};
use crate::format::{Op, Operands, Run};
use crate::{Error, Real};

/// A part of the runtime that a firmware links only if it asks for it, in one precision. Give it to
/// [`crate::Program::load_with`]. `fpmc compile` says which kernels a program needs.
///
/// ```
/// use fpmc_runtime::{Kernel, Program};
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load_with(&bytes, &[Kernel::transient::<f32>()])?;
/// assert_eq!(program.parameter_count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Kernel(&'static Code);

/// The functions of one kernel in one precision.
struct Code {
    op: Op,
    is_f32: bool,
    validate: fn(Op, Operands<'_>, u32) -> Option<Needs>,
    /// A [`Routine`] of its precision.
    routine: &'static (dyn Any + Sync + RefUnwindSafe),
}

/// Runs a kernel's instruction.
type Routine<T> = fn(&mut Caller<'_, T>, Run<'_>, Mode, &mut dyn Exchange<T>) -> Result<(), OutOfRange>;

impl Kernel {
    /// The kernel for the time bounds of a CTMC.
    pub const fn transient<T: Real>() -> Self {
        Self(&const { Code::new::<Transient, T>(Op::Transient) })
    }

    /// The iterative solver, for chains with large cycles.
    pub const fn solve<T: Real>() -> Self {
        Self(&const { Code::new::<Solve, T>(Op::Solve) })
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} in {}", self.0.op, if self.0.is_f32 { "f32" } else { "f64" })
    }
}

impl Code {
    const fn new<K: AdaptiveKernel, T: Real>(op: Op) -> Self {
        Self { op, is_f32: T::IS_F32, validate: validate::<K>, routine: &const { run::<K, T> as Routine<T> } }
    }
}

fn validate<K: AdaptiveKernel>(op: Op, operands: Operands<'_>, written: u32) -> Option<Needs> {
    let matrix = Matrix::read(operands)?;
    let header = &matrix.header;
    if !matrix.is_valid(written, K::targets(header)?) {
        return None;
    }
    // These are spent whatever the cap: on reading the matrix, and on writing the results.
    let least_work = operands.bytes().len() as u64 + header.values();
    Some(Needs {
        slots: u32::try_from(header.values()).ok()?.checked_add(Status::COUNT)?,
        work: header.work(op).max(least_work),
        steps: 0,
        room: usize::try_from(K::room(header)).ok()?,
        memo: usize::try_from(K::memo(header)).ok()?,
    })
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
    /// What [`crate::Program::load`] links: every kernel on a host, and none on a bare-metal target.
    #[inline(always)]
    pub fn by_default() -> Self {
        if cfg!(target_os = "none") {
            return Self::default();
        }
        Self::of([
            Kernel::transient::<f32>(),
            Kernel::solve::<f32>(),
            Kernel::transient::<f64>(),
            Kernel::solve::<f64>(),
        ])
    }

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

    /// What an adaptive kernel's instruction needs, given that the first `written` slots are written.
    pub fn validate(&self, run: Run<'_>, written: u32) -> Result<Needs, Error> {
        let kernel = self.get(run.op, true).or(self.get(run.op, false)).ok_or(Error::NotLinked)?;
        (kernel.0.validate)(run.op, run.operands, written).ok_or(Error::Malformed)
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
        let routine: &dyn Any = kernel.0.routine;
        let routine = routine.downcast_ref::<Routine<T>>().ok_or(OutOfRange)?;
        routine(self, run, mode, slots)
    }
}
