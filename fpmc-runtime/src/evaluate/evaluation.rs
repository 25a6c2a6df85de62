//! The results at one point, read from the workspace that they were computed in.

use super::Outcome;
use crate::format::{Output, StoredOutput, flag};
use crate::{Error, PropertyId, Real};

/// The results at one point. They stay in the workspace, which this borrows.
///
/// ```
/// use fpmc_runtime::Program;
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// let mut workspace = vec![0.0; program.workspace_len()];
///
/// let evaluation = program.evaluate(&[0.75], &mut workspace)?;
/// assert!(evaluation.is_satisfied());
/// let values: Vec<f64> = evaluation.outcomes().map(|outcome| outcome.value()).collect();
/// assert_eq!(values, [0.75, 1.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Evaluation<'a, T> {
    pub(crate) slots: &'a [T],
    /// The distance in `slots` from one slot to the next: more than 1 for a lane of a batch.
    pub(crate) stride: usize,
    pub(crate) outputs: &'a [StoredOutput],
    pub(crate) interface: u32,
}

impl<'a, T: Real> Evaluation<'a, T> {
    /// The result of one property.
    ///
    /// # Errors
    /// [`Error::ForeignId`] if the id is of another program.
    pub fn outcome(&self, property: PropertyId) -> Result<Outcome<T>, Error> {
        let index = property.index_in(self.interface, self.outputs.len()).ok_or(Error::ForeignId)?;
        let output = self.outputs.get(index).ok_or(Error::ForeignId)?;
        Ok(read_outcome(self.slots, self.stride(), output))
    }

    /// The results, in the order of [`Program::properties`](crate::Program::properties).
    #[inline]
    pub fn outcomes(&self) -> impl ExactSizeIterator<Item = Outcome<T>> + Clone + use<'a, T> {
        let slots = self.slots;
        let stride = self.stride();
        self.outputs.iter().map(move |output| read_outcome(slots, stride, output))
    }

    /// The field `stride`. A microcontroller has no lanes, so there it is a constant, which saves the
    /// multiplications.
    #[inline(always)]
    fn stride(&self) -> usize {
        if cfg!(target_os = "none") { 1 } else { self.stride }
    }

    /// Whether every requirement holds.
    #[inline]
    pub fn is_satisfied(&self) -> bool {
        self.outcomes().all(|outcome| !outcome.has_any(flag::REQUIRED) || outcome.holds())
    }

    /// Whether a requirement or the objective has no value, which makes the point invalid.
    #[inline(always)]
    pub(super) fn lacks_a_decisive_value(&self) -> bool {
        for output in self.outputs {
            // Testing the flags first spares the other properties the reading of their slots.
            let is_decisive = Output::read(output).has_any(flag::DECISIVE);
            if is_decisive && !read_outcome(self.slots, self.stride(), output).is_defined() {
                return true;
            }
        }
        false
    }
}

#[inline(always)]
fn read_outcome<T: Real>(slots: &[T], stride: usize, output: &StoredOutput) -> Outcome<T> {
    Outcome::read(output, |slot| slots.get(slot as usize * stride).copied().unwrap_or_default())
}
