//! A point in, a value and a verdict for each property out.

use crate::format::{Arithmetic, Dial, MAX_F32_STEPS, Output, flag};
use crate::machine::{Scalar, Watch, copy_point};
use crate::{Configuration, Error, Program, PropertyId, Real, Rule};

/// The results at one point. They stay in the workspace, which this borrows.
#[derive(Clone, Copy, Debug)]
pub struct Evaluation<'a, T> {
    pub(crate) slots: &'a [T],
    /// From one slot to the next: more than 1 for a lane of a batch.
    pub(crate) stride: usize,
    pub(crate) outputs: &'a [[u8; 12]],
    pub(crate) interface: u32,
}

/// One property's result.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Outcome<T> {
    pub(crate) value: T,
    pub(crate) bound: T,
    /// The value minus the threshold, with [`flag::EXCESS`], and otherwise 0.
    pub(crate) excess: T,
    pub(crate) flags: u32,
}

impl<T: Real> Outcome<T> {
    /// The result of `output`, where `slot` gives the number in a slot.
    #[inline(always)]
    pub(crate) fn read(output: &[u8; 12], slot: impl Fn(u32) -> T) -> Self {
        let output = Output::read(output);
        let excess = output.excess().map_or(T::zero(), &slot);
        Self { value: slot(output.value), bound: slot(output.bound), excess, flags: output.flags & flag::ALL }
    }

    /// The probability or reward. It may be infinite. Where a property that is only reported has no
    /// value, as for 0/0 or one that overflows, it is not a number.
    pub fn value(&self) -> T {
        self.value
    }

    /// The threshold, if the property has one.
    pub fn threshold(&self) -> Option<T> {
        (self.flags & flag::COMPARED != 0).then_some(self.bound)
    }

    /// Whether the property holds, if it has a threshold and a value. It is decided from the
    /// complements where a value and its threshold may both round to 1.
    pub fn verdict(&self) -> Option<bool> {
        self.threshold().filter(|_| self.is_defined()).map(|_| self.holds())
    }

    /// How far the value is on the right side of the threshold: negative on the wrong side.
    pub fn margin(&self) -> Option<T> {
        self.threshold().map(|_| self.slack())
    }

    #[inline(always)]
    pub(crate) fn is_defined(&self) -> bool {
        !(self.value.is_nan() | self.bound.is_nan())
    }

    /// Whether it makes its point invalid, as it has no value and must have one.
    #[inline(always)]
    pub(crate) fn is_missing(&self) -> bool {
        !self.is_defined() && self.flags & flag::DECISIVE != 0
    }

    /// Two numbers that differ as the value and the threshold do.
    #[inline(always)]
    pub(crate) fn sides(&self) -> (T, T) {
        if self.flags & flag::EXCESS != 0 { (self.excess, T::zero()) } else { (self.value, self.bound) }
    }

    #[inline(always)]
    pub(crate) fn holds(&self) -> bool {
        let (value, bound) = self.sides();
        compare(value, bound, self.flags)
    }

    #[inline(always)]
    pub(crate) fn slack(&self) -> T {
        let (value, bound) = self.sides();
        if value == bound {
            T::zero()
        } else if self.flags & flag::ABOVE != 0 {
            value - bound
        } else {
            bound - value
        }
    }
}

/// [`Outcome::sides`], for slots of any kind, of which `zero` is 0.
#[inline(always)]
pub(crate) fn sides_in<'s, V>(output: Output, slots: &'s [V], zero: &'s V) -> Option<(&'s V, &'s V)> {
    match output.excess() {
        Some(excess) => Some((slots.get(excess as usize)?, zero)),
        None => Some((slots.get(output.value as usize)?, slots.get(output.bound as usize)?)),
    }
}

/// Whether `value` stands to `bound` as `flags` ask.
#[inline(always)]
pub(crate) fn compare<T: Real>(value: T, bound: T, flags: u32) -> bool {
    (value > bound) & (flags & flag::ABOVE != 0)
        | (value == bound) & (flags & flag::EQUAL != 0)
        | (value < bound) & (flags & flag::BELOW != 0)
}

impl<'a, T: Real> Evaluation<'a, T> {
    /// The result of one property.
    ///
    /// # Errors
    /// [`Error::ForeignId`] if the id is of another program.
    pub fn outcome(&self, property: PropertyId) -> Result<Outcome<T>, Error> {
        let index = property.index_in(self.interface, self.outputs.len()).ok_or(Error::ForeignId)?;
        self.outputs.get(index).map(|output| read(self.slots, self.stride(), output)).ok_or(Error::ForeignId)
    }

    /// The results, in the order of [`Program::properties`].
    #[inline]
    pub fn outcomes(&self) -> impl ExactSizeIterator<Item = Outcome<T>> + Clone + use<'a, T> {
        let (slots, stride) = (self.slots, self.stride());
        self.outputs.iter().map(move |output| read(slots, stride, output))
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        if cfg!(target_os = "none") { 1 } else { self.stride }
    }

    /// Whether every requirement holds.
    #[inline]
    pub fn is_satisfied(&self) -> bool {
        self.outcomes().all(|outcome| outcome.flags & flag::REQUIRED == 0 || outcome.holds())
    }
}

#[inline(always)]
fn read<T: Real>(slots: &[T], stride: usize, output: &[u8; 12]) -> Outcome<T> {
    Outcome::read(output, |slot| slots.get(slot as usize * stride).copied().unwrap_or_default())
}

impl<'a> Program<'a> {
    /// Evaluates every property at `point`, in the starting configuration.
    ///
    /// `point` has a value for each of [`Self::parameters`]. `workspace` has at least
    /// [`Self::workspace_len`] elements, whose contents do not matter.
    ///
    /// # Errors
    /// [`Error::InvalidPoint`] if the model is no Markov chain at `point`; [`Error::Length`] or
    /// [`Error::Workspace`] for a slice of the wrong size; [`Error::Precision`].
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
    pub fn evaluate_in<'w, T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        workspace: &'w mut [T],
    ) -> Result<Evaluation<'w, T>, Error>
    where
        'a: 'w,
    {
        let variant = self.variant(configuration)?;
        let slots = workspace.get_mut(..self.code.slots()).ok_or(Error::Workspace)?;
        self.check_precision::<T>()?;
        let inputs = slots.get_mut(..point.len()).filter(|_| point.len() == self.parameter_count());
        // Section 0 is sure to pass when no value has a sign.
        let is_plain = copy_point(point, inputs.ok_or(Error::Length)?);
        if !is_plain {
            self.check_finite(point)?;
        }
        let needs_setting = !self.body.dials.is_empty() || self.skips_code;
        let outputs = if needs_setting { self.set_knobs(configuration, variant, slots) } else { self.outputs };
        let watch = Watch::<T>::start();
        let mut scalar = Scalar::new();
        let mut stop = Ok(());
        for block in self.code.blocks_from(usize::from(is_plain)) {
            if block.serves(variant) {
                stop = block.run_scalar(&mut scalar, slots);
                if stop.is_err() {
                    break;
                }
            }
        }
        if watch.finish() || scalar.has_escaped() || self.doubts::<T>() {
            self.run_extended(configuration, point, workspace)?;
        } else {
            stop.map_err(|left| self.failed_check(left))?;
        }
        let evaluation = Evaluation { slots: workspace, stride: 1, outputs, interface: self.body.interface };
        for output in outputs {
            if Output::read(output).flags & flag::DECISIVE != 0 && !read(evaluation.slots, 1, output).is_defined() {
                return Err(self.broken_rule(Rule::Defined, None));
            }
        }
        Ok(evaluation)
    }

    /// Prepares the slots that follow the point, and gives the outputs of `variant`.
    #[inline(never)]
    fn set_knobs<T: Real>(&self, configuration: Configuration, variant: u32, slots: &mut [T]) -> &'a [[u8; 12]] {
        if self.skips_code {
            // A plain zero would link `memset`, which is many times the size of this loop.
            let zero = if cfg!(target_os = "none") { core::hint::black_box(T::zero()) } else { T::zero() };
            slots.get_mut(self.parameter_count()..).unwrap_or_default().fill(zero);
        }
        for dial in self.dials() {
            self.turn(&mut Scalar::<T>::new(), dial, dial.choice(configuration.0), slots);
        }
        self.outputs(variant)
    }

    /// Refuses a precision that the program cannot run in.
    #[inline(always)]
    pub(crate) fn check_precision<T: Real>(&self) -> Result<(), Error> {
        if T::IS_F32 && self.code.steps() > MAX_F32_STEPS { Err(Error::Precision) } else { Ok(()) }
    }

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
