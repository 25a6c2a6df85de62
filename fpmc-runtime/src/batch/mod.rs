//! Evaluates many points: side by side in SIMD lanes on a host, and one by one on a bare-metal target.

#[cfg(not(target_os = "none"))]
mod lanes;
#[cfg(not(target_os = "none"))]
mod transpose;

use core::ops::Range;

use crate::{Configuration, Error, Evaluation, Program, Real};

/// Takes a batch's results, in order.
pub(crate) trait Sink<T> {
    fn take(&mut self, result: Result<Evaluation<'_, T>, Error>);

    /// Takes the results of `N` valid points at once, and says whether it did. If not, they go to
    /// [`Self::take`] one by one.
    #[cfg(not(target_os = "none"))]
    fn take_lanes<const N: usize>(&mut self, _slots: &[[T; N]], _outputs: &[crate::format::StoredOutput]) -> bool {
        false
    }
}

impl<T, F: FnMut(Result<Evaluation<'_, T>, Error>)> Sink<T> for F {
    fn take(&mut self, result: Result<Evaluation<'_, T>, Error>) {
        self(result);
    }
}

impl Program<'_> {
    /// The number of values in the workspace of [`Self::evaluate_batch`], for it to use lanes.
    pub fn batch_len(&self) -> usize {
        #[cfg(not(target_os = "none"))]
        if !self.code.has_adaptive_kernels() {
            return lanes::workspace_len(self);
        }
        self.workspace_len()
    }

    /// Evaluates `count` points, which lie end to end in `points`, and hands `each` what
    /// [`Self::evaluate_in`] would give for one after another, bit for bit.
    ///
    /// A workspace of [`Self::workspace_len`] is enough, but one of [`Self::batch_len`] is several
    /// times as fast.
    ///
    /// ```
    /// use fpmc_runtime::Program;
    ///
    /// let bytes = std::fs::read("doc/link.fpmc")?;
    /// let program = Program::load(&bytes)?;
    /// let mut workspace = vec![0.0; program.batch_len()];
    ///
    /// // Three points, of one parameter each. The last is no probability.
    /// let points = [0.75, 0.5, 7.0];
    /// let mut verdicts = Vec::new();
    /// program.evaluate_batch(program.start_configuration(), &points, 3, &mut workspace, |result| {
    ///     verdicts.push(result.ok().map(|evaluation| evaluation.is_satisfied()));
    /// })?;
    /// assert_eq!(verdicts, [Some(true), Some(false), None]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::evaluate_in`], before any point is evaluated. An invalid point goes to `each`.
    pub fn evaluate_batch<T: Real>(
        &self,
        configuration: Configuration,
        points: &[T],
        count: usize,
        workspace: &mut [T],
        each: impl FnMut(Result<Evaluation<'_, T>, Error>),
    ) -> Result<(), Error> {
        self.evaluate_into(configuration, points, count, workspace, each)
    }

    /// As [`Self::evaluate_batch`], for any [`Sink`].
    pub(crate) fn evaluate_into<T: Real>(
        &self,
        configuration: Configuration,
        points: &[T],
        count: usize,
        workspace: &mut [T],
        mut sink: impl Sink<T>,
    ) -> Result<(), Error> {
        self.variant(configuration)?;
        self.check_precision::<T>()?;
        if count.checked_mul(self.parameter_count()) != Some(points.len()) {
            return Err(Error::Length);
        }
        if workspace.len() < self.workspace_len() {
            return Err(Error::Workspace);
        }
        let batch = Batch { program: self, configuration, points };
        #[cfg(not(target_os = "none"))]
        let done = batch.evaluate_in_lanes(count, workspace, &mut sink)?;
        #[cfg(target_os = "none")]
        let done = 0;
        batch.evaluate_one_by_one(done..count, workspace, &mut sink);
        Ok(())
    }
}

/// Points to evaluate in one configuration.
struct Batch<'b, T> {
    program: &'b Program<'b>,
    configuration: Configuration,
    /// The points, end to end.
    points: &'b [T],
}

impl<T: Real> Batch<'_, T> {
    #[inline(always)]
    fn evaluate_one_by_one(&self, indices: Range<usize>, workspace: &mut [T], sink: &mut impl Sink<T>) {
        for index in indices {
            let point = nth_point(self.points, self.program.parameter_count(), index);
            sink.take(self.program.evaluate_in(self.configuration, point, workspace));
        }
    }
}

/// The point numbered `index`, among `points` of `size` values each.
#[inline(always)]
fn nth_point<T>(points: &[T], size: usize, index: usize) -> &[T] {
    points.get(index * size..).and_then(|rest| rest.get(..size)).unwrap_or_default()
}
