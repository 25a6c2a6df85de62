//! Evaluates a program at one point, which gives each property a value and a verdict.

mod evaluation;
mod kernels;
mod outcome;

pub use evaluation::Evaluation;
pub(crate) use kernels::{Evaluator, evaluate_with_kernels};
pub use outcome::Outcome;
pub(crate) use outcome::{compare, sides_in};

use crate::format::{Arithmetic, Dial, MAX_F32_STEPS, Op, StoredOutput};
use crate::machine::{FailedCheck, Scalar, copy_point};
use crate::number::Watch;
use crate::{Configuration, Error, Program, Real, Rule};

/// What is known of an evaluation once its inputs are in their slots.
struct Prepared<'a> {
    variant: u32,
    outputs: &'a [StoredOutput],
    /// Whether every parameter has been seen to be finite and not negative.
    are_signs_checked: bool,
}

impl<'a> Program<'a> {
    /// Evaluates every property at `point`, in the starting configuration.
    ///
    /// `point` has a value for each of [`Self::parameters`]. `workspace` has at least
    /// [`Self::workspace_len`] elements, whose contents do not matter.
    ///
    /// # Errors
    /// [`Error::InvalidPoint`] if the model is no Markov chain at `point`; [`Error::Length`] or
    /// [`Error::Workspace`] for a slice of the wrong size; [`Error::Precision`] or
    /// [`Error::NotLinked`].
    #[inline]
    pub fn evaluate<'w, T: Real>(&self, point: &[T], workspace: &'w mut [T]) -> Result<Evaluation<'w, T>, Error>
    where
        'a: 'w,
    {
        self.evaluate_in(self.start_configuration(), point, workspace)
    }

    /// As [`Self::evaluate`], with the knobs set as `configuration` says.
    ///
    /// # Errors
    /// As [`Self::evaluate`], and [`Error::ForeignId`] for a configuration of another program.
    #[inline]
    pub fn evaluate_in<'w, T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        workspace: &'w mut [T],
    ) -> Result<Evaluation<'w, T>, Error>
    where
        'a: 'w,
    {
        self.evaluate_from(configuration, point, workspace, &mut [])
    }

    /// As [`Self::evaluate_in`]. The iterative solver starts from the solutions in `memos`, and leaves its own there.
    pub(crate) fn evaluate_from<'w, T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        workspace: &'w mut [T],
        memos: &mut [T],
    ) -> Result<Evaluation<'w, T>, Error>
    where
        'a: 'w,
    {
        if self.code.has_adaptive_kernels() {
            let drivers = self.kernels.drivers::<T>().ok_or(Error::NotLinked)?;
            let evaluate: Evaluator<T> = drivers.evaluate.typed().ok_or(Error::NotLinked)?;
            return evaluate(self, configuration, point, workspace, memos);
        }
        let Prepared { variant, outputs, are_signs_checked } = self.prepare(configuration, point, workspace)?;
        let slots = workspace.get_mut(..self.code.slots()).ok_or(Error::Workspace)?;

        let watch = Watch::<T>::start();
        let mut scalar = Scalar::new();
        let checks = self.run_sections(variant, are_signs_checked, &mut scalar, slots);
        if watch.finish() || scalar.has_escaped() || self.doubts::<T>() {
            // After an overflow or an underflow, neither the results nor the checks can be trusted.
            self.run_extended(configuration, point, workspace)?;
        } else if let Err(check) = checks {
            return Err(self.failed_check(check));
        }
        self.conclude(workspace, outputs)
    }

    /// Checks the arguments of an evaluation, and puts the point and the knobs' settings into their slots.
    #[inline(always)]
    fn prepare<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        workspace: &mut [T],
    ) -> Result<Prepared<'a>, Error> {
        let variant = self.variant(configuration)?;
        let slots = workspace.get_mut(..self.code.slots()).ok_or(Error::Workspace)?;
        self.check_precision::<T>()?;
        if point.len() != self.parameter_count() {
            return Err(Error::Length);
        }
        let parameter_slots = slots.get_mut(..point.len()).ok_or(Error::Length)?;
        let is_finite_and_unsigned = copy_point(point, parameter_slots);
        if !is_finite_and_unsigned {
            self.check_finite(point)?;
        }
        // A program with no knobs has one variant, so the whole table of outputs belongs to that variant.
        let needs_setting = !self.body.dials.is_empty() || self.skips_code;
        let outputs = if needs_setting { self.set_knobs(configuration, variant, slots) } else { self.outputs };
        Ok(Prepared { variant, outputs, are_signs_checked: is_finite_and_unsigned })
    }

    /// The evaluation whose results are in `slots`, unless a requirement or the objective has no value.
    #[inline(always)]
    fn conclude<'w, T: Real>(&self, slots: &'w [T], outputs: &'w [StoredOutput]) -> Result<Evaluation<'w, T>, Error> {
        let evaluation = Evaluation { slots, stride: 1, outputs, interface: self.body.interface };
        if evaluation.lacks_a_decisive_value() {
            return Err(self.broken_rule(Rule::Defined, None));
        }
        Ok(evaluation)
    }

    /// Runs the sections of `variant` until a check fails.
    #[inline(always)]
    fn run_sections<T: Real>(
        &self,
        variant: u32,
        are_signs_checked: bool,
        scalar: &mut Scalar<T>,
        slots: &mut [T],
    ) -> Result<(), FailedCheck> {
        for block in self.code.needed_blocks(are_signs_checked) {
            if block.serves(variant) {
                block.run_scalar(scalar, slots)?;
            }
        }
        Ok(())
    }

    /// Prepares the slots that follow the point, and gives the outputs of `variant`.
    #[inline(never)]
    fn set_knobs<T: Real>(&self, configuration: Configuration, variant: u32, slots: &mut [T]) -> &'a [StoredOutput] {
        if self.skips_code {
            // A zero that the optimiser can see would link `memset`, which is many times the size of this loop.
            let zero = if cfg!(target_os = "none") { core::hint::black_box(T::zero()) } else { T::zero() };
            let after_the_point = slots.get_mut(self.parameter_count()..).unwrap_or_default();
            after_the_point.fill(zero);
        }
        for dial in self.dials() {
            self.turn(&mut Scalar::<T>::new(), dial, dial.choice(configuration.index()), slots);
        }
        self.outputs(variant)
    }

    /// Refuses a precision that the program cannot run in.
    #[inline(always)]
    pub(crate) fn check_precision<T: Real>(&self) -> Result<(), Error> {
        if T::IS_F32 && self.code.steps() > MAX_F32_STEPS {
            Err(Error::Precision)
        } else if self.code.has_adaptive_kernels() && self.lacks_a_kernel::<T>() {
            Err(Error::NotLinked)
        } else {
            Ok(())
        }
    }

    #[inline(never)]
    fn lacks_a_kernel<T: Real>(&self) -> bool {
        let lacks = |op: Op| self.code.calls(op) && !self.kernels.has::<T>(op);
        lacks(Op::Transient) || lacks(Op::Solve)
    }

    /// Refuses a point with a parameter that is infinite or not a number.
    pub(crate) fn check_finite<T: Real>(&self, point: &[T]) -> Result<(), Error> {
        match point.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(self.broken_rule(Rule::Finite, Some(index))),
            None => Ok(()),
        }
    }

    /// Writes one choice of a knob to its slots.
    #[inline(always)]
    pub(crate) fn turn<A: Arithmetic>(&self, arithmetic: &mut A, dial: Dial, choice: u32, slots: &mut [A::Value]) {
        let slots = slots.get_mut(dial.slot as usize..).unwrap_or_default();
        for (slot, setting) in slots.iter_mut().zip(self.settings(dial, choice)) {
            *slot = arithmetic.constant(setting);
        }
    }
}
