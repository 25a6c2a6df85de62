//! Says what each [`Kernel`] links: the kernel itself, and the *drivers*, which evaluate and search a program that has
//! one. Nothing else names the drivers, so a firmware with no kernel has none of their code either.

use crate::evaluate::{Evaluator, evaluate_with_kernels};
use crate::kernel::{Drivers, Function, Kernels, Linked};
use crate::plan::{Advancer, advance_with_kernels};
use crate::{Error, Kernel, Program, Real};

impl Kernel {
    /// The kernel for the time bounds of a CTMC.
    pub const fn transient<T: Real>() -> Self {
        Self(&const { Linked::transient::<T>(drivers::<T>()) })
    }

    /// The iterative solver, for chains with large cycles.
    pub const fn solve<T: Real>() -> Self {
        Self(&const { Linked::solve::<T>(drivers::<T>()) })
    }
}

const fn drivers<T: Real>() -> Drivers {
    Drivers {
        evaluate: Function(&const { evaluate_with_kernels::<T> as Evaluator<T> }),
        advance: Function(&const { advance_with_kernels::<T> as Advancer<T> }),
    }
}

impl Kernels {
    /// What [`Program::load`] links: every kernel on a host, and none on a bare-metal target. A host's
    /// kernels are compiled once, here, and not in each crate that loads a program.
    #[cfg_attr(target_os = "none", inline(always))]
    #[cfg_attr(not(target_os = "none"), inline(never))]
    pub(crate) fn by_default() -> Self {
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
}

impl<'a> Program<'a> {
    /// Validates `bytes`, which may lie anywhere, in flash too, at any alignment.
    ///
    /// On a host this links every [`Kernel`], and on a bare-metal target none: see [`Self::load_with`].
    ///
    /// # Errors
    /// [`Error::NotAProgram`], [`Error::Version`], [`Error::Checksum`], [`Error::Malformed`],
    /// [`Error::TooLarge`] or [`Error::NotLinked`].
    #[inline]
    pub fn load(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::load_linked(bytes, &Kernels::by_default())
    }
}
