//! Many points in, the results of each out: in SIMD lanes on a host, and one by one elsewhere.

use crate::{Configuration, Error, Evaluation, Program, Real};

/// Takes a batch's results, in order.
pub(crate) trait Sink<T> {
    fn take(&mut self, result: Result<Evaluation<'_, T>, Error>);

    /// Takes the results of `N` valid points at once, and says whether it did.
    #[cfg(not(target_os = "none"))]
    fn take_lanes<const N: usize>(&mut self, _slots: &[[T; N]], _outputs: &[[u8; 12]]) -> bool {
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
        // The slots in lanes, room to align them, and a plain workspace for the invalid points.
        return self.code.slots().saturating_add(1).saturating_mul(crate::machine::LANES + 1);
        #[cfg(target_os = "none")]
        self.workspace_len()
    }

    /// Evaluates `count` points, which lie end to end in `points`, and hands `each` what
    /// [`Self::evaluate_in`] would give for one after another, bit for bit.
    ///
    /// A workspace of [`Self::workspace_len`] is enough, but one of [`Self::batch_len`] is several
    /// times as fast.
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

    pub(crate) fn evaluate_into<T: Real>(
        &self,
        configuration: Configuration,
        points: &[T],
        count: usize,
        workspace: &mut [T],
        mut sink: impl Sink<T>,
    ) -> Result<(), Error> {
        let size = self.parameter_count();
        self.variant(configuration)?;
        self.check_precision::<T>()?;
        if count.checked_mul(size) != Some(points.len()) {
            return Err(Error::Length);
        }
        let point = |index: usize| points.get(index * size..).and_then(|rest| rest.get(..size)).unwrap_or_default();
        if workspace.len() < self.workspace_len() {
            return Err(Error::Workspace);
        }
        #[cfg_attr(target_os = "none", allow(unused_mut))]
        let mut done = 0;
        #[cfg(not(target_os = "none"))]
        while workspace.len() >= self.batch_len() && !self.doubts::<T>() && count - done >= crate::machine::LANES {
            let group = points.get(done * size..).unwrap_or_default();
            if !self.evaluate_lanes(configuration, group, workspace, &mut sink)? {
                for index in done..done + crate::machine::LANES {
                    sink.take(self.evaluate_in(configuration, point(index), workspace));
                }
            }
            done += crate::machine::LANES;
        }
        for index in done..count {
            sink.take(self.evaluate_in(configuration, point(index), workspace));
        }
        Ok(())
    }

    /// Gives `sink` the results of the first `LANES` of `points`, and says whether it did. It does not
    /// if a lane overflowed or underflowed, since nothing tells which.
    #[cfg(not(target_os = "none"))]
    #[inline(always)]
    fn evaluate_lanes<T: Real>(
        &self,
        configuration: Configuration,
        points: &[T],
        workspace: &mut [T],
        sink: &mut impl Sink<T>,
    ) -> Result<bool, Error> {
        use crate::machine::{LANES, aligned};
        let (plain, rest) = workspace.split_at_mut_checked(self.workspace_len()).ok_or(Error::Workspace)?;
        let slots = aligned(rest);
        let outputs = self.outputs(self.variant(configuration)?);
        let Some(failures) = lanes::run(self, configuration, points, slots) else { return Ok(false) };
        if failures == 0 && sink.take_lanes(slots.as_chunks::<LANES>().0, outputs) {
            return Ok(true);
        }
        let size = self.parameter_count();
        for lane in 0..LANES {
            if failures >> lane & 1 == 0 {
                let slots = slots.get(lane..).unwrap_or_default();
                sink.take(Ok(Evaluation { slots, stride: LANES, outputs, interface: self.body.interface }));
            } else {
                // Only this finds which condition failed.
                let point = points.get(lane * size..(lane + 1) * size).unwrap_or_default();
                sink.take(self.evaluate_in(configuration, point, plain));
            }
        }
        Ok(true)
    }
}

#[cfg(not(target_os = "none"))]
mod lanes {
    use crate::format::Output;
    use crate::machine::{LANES, Lanes, Watch, Wide, widest};
    use crate::{Configuration, Program, Real};

    /// Evaluates the first `LANES` of `points`, and gives a bit for each that may be invalid, unless
    /// one overflowed or underflowed.
    #[inline(never)]
    pub fn run<T: Real>(
        program: &Program<'_>,
        configuration: Configuration,
        points: &[T],
        slots: &mut [T],
    ) -> Option<u32> {
        let watch = Watch::<T>::start();
        let mut failures = None;
        let slots = slots.as_chunks_mut().0.get_mut(..program.workspace_len());
        if let Some((slots, points)) = slots.zip(points.get(..LANES * program.parameter_count())) {
            widest(Batch { program, configuration, points, slots, failures: &mut failures });
        }
        let has_escaped = watch.finish();
        failures.filter(|_| !has_escaped)
    }

    struct Batch<'b, T> {
        program: &'b Program<'b>,
        configuration: Configuration,
        points: &'b [T],
        slots: &'b mut [[T; LANES]],
        failures: &'b mut Option<u32>,
    }

    impl<T: Real> Wide for Batch<'_, T> {
        #[inline(always)]
        fn run(self) {
            let Self { program, configuration, points, slots, failures } = self;
            let (variant, size) = (program.variant(configuration).unwrap_or(0), program.parameter_count());
            if program.skips_code {
                slots.as_flattened_mut().fill(T::zero());
            }
            let mut suspicion = T::Bits::default();
            for value in points {
                suspicion = suspicion | value.suspicion();
            }
            transpose(points, size, slots);
            let (is_plain, mut lanes, mut failed) = (suspicion < T::neg_zero().bits(), Lanes::new(), 0);
            if !is_plain {
                failed =
                    slots.iter().take(size).fold(0, |failed, slot| failed | lanes_where(slot, |it| !it.is_finite()));
            }
            for dial in program.dials() {
                program.turn(&mut lanes, dial, dial.choice(configuration.0), slots);
            }
            for block in program.code.blocks_from(usize::from(is_plain)) {
                if block.serves(variant) && block.run(&mut lanes, slots).is_err() {
                    return;
                }
            }
            for Output { value, bound, .. } in program.outputs(variant).iter().map(Output::read) {
                for slot in [value, bound].into_iter().filter_map(|slot| slots.get(slot as usize)) {
                    if slot.iter().fold(false, |any, value| any | value.is_nan()) {
                        failed |= lanes_where(slot, T::is_nan);
                    }
                }
            }
            *failures = (!lanes.has_escaped()).then_some(failed | lanes.failures());
        }
    }

    fn lanes_where<T: Real>(slot: &[T; LANES], test: impl Fn(T) -> bool) -> u32 {
        slot.iter().rev().fold(0, |lanes, &value| lanes << 1 | u32::from(test(value)))
    }

    /// Points to slots, in squares of 4 by 4.
    #[inline(always)]
    #[allow(clippy::indexing_slicing, reason = "the arrays have fixed sizes")]
    fn transpose<T: Real>(points: &[T], size: usize, slots: &mut [[T; LANES]]) {
        let Some(slots) = slots.get_mut(..size) else { return };
        let (squares, last_slots) = slots.as_chunks_mut::<4>();
        for group in 0..LANES / 4 {
            let row = |lane: usize| {
                points
                    .get((4 * group + lane) * size..)
                    .and_then(|rest| rest.get(..size))
                    .unwrap_or_default()
                    .as_chunks::<4>()
            };
            let [(a, last_a), (b, last_b), (c, last_c), (d, last_d)] = [row(0), row(1), row(2), row(3)];
            for (index, square) in squares.iter_mut().enumerate() {
                let (Some(&a), Some(&b), Some(&c), Some(&d)) = (a.get(index), b.get(index), c.get(index), d.get(index))
                else {
                    return;
                };
                let columns = T::transposed([a, b, c, d]);
                for column in 0..4 {
                    square[column].as_chunks_mut::<4>().0[group] = columns[column];
                }
            }
            for (index, slot) in last_slots.iter_mut().enumerate() {
                let last = |row: &[T]| row.get(index).copied().unwrap_or_default();
                slot.as_chunks_mut::<4>().0[group] = [last(last_a), last(last_b), last(last_c), last(last_d)];
            }
        }
    }
}
