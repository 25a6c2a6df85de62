//! A point and the point that it drifted from in, the parameters that explain the most out.
//!
//! Each is put back by itself, and the property evaluated again. Unlike a derivative, that is right
//! for a large drift, and for a reward that has become infinite.

use crate::format::{Estimator, estimate};
use crate::{Configuration, Error, Outcome, ParameterId, Program, PropertyId, Real};

/// How often further parameters are put back to make a point valid.
const REPAIRS: usize = 4;

/// What one parameter's drift has cost a property.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Blame<T> {
    /// The parameter.
    pub parameter: ParameterId,
    /// The margin that would return if it alone went back. For a property with no threshold, how
    /// far the value would move.
    pub amount: T,
}

impl Program<'_> {
    /// Ranks the parameters by how much of `property`'s margin their drift from `baseline` to `point`
    /// has cost, and fills `ranking` with the first few, and then with `None`.
    ///
    /// Parameters that can only go back together, as shares do, each get their joint amount. One
    /// whose baseline is not a number is not blamed. This takes an evaluation for each that drifted.
    /// `memory` has [`Self::workspace_len`] and [`Self::parameter_count`] elements.
    ///
    /// # Errors
    /// As [`Self::evaluate_in`].
    pub fn blame<T: Real>(
        &self,
        configuration: Configuration,
        [baseline, point]: [&[T]; 2],
        property: PropertyId,
        memory: &mut [T],
        ranking: &mut [Option<Blame<T>>],
    ) -> Result<(), Error> {
        ranking.fill(None);
        self.blame_each(configuration, [baseline, point], property, memory, |found| rank(ranking, found))
    }

    /// Reports each parameter that is to blame for something, in their order.
    pub(crate) fn blame_each<T: Real>(
        &self,
        configuration: Configuration,
        [baseline, point]: [&[T]; 2],
        property: PropertyId,
        memory: &mut [T],
        mut report: impl FnMut(Blame<T>),
    ) -> Result<(), Error> {
        let (trial, workspace) = memory.split_at_mut_checked(self.parameter_count()).ok_or(Error::Workspace)?;
        if baseline.len() != trial.len() {
            return Err(Error::Length);
        }
        let now = self.evaluate_in(configuration, point, workspace)?.outcome(property)?;
        for (index, _) in baseline.iter().zip(point).enumerate().filter(|(_, (old, new))| !old.is_nan() && old != new) {
            trial.iter_mut().zip(point).for_each(|(trial, &value)| *trial = value);
            self.put_back(index, baseline, trial);
            for _ in 0..=REPAIRS {
                match self.evaluate_in(configuration, trial, workspace).and_then(|it| it.outcome(property)) {
                    Err(Error::InvalidPoint(fault)) => {
                        fault.parameters().for_each(|id| self.put_back(id.index(), baseline, trial))
                    }
                    then => {
                        let amount = gain(now, then?);
                        if amount > T::zero() {
                            report(Blame { parameter: ParameterId::new(self.body.interface, index), amount });
                        }
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Puts back a parameter, and the others of its group of shares.
    fn put_back<T: Real>(&self, first: usize, baseline: &[T], trial: &mut [T]) {
        let (estimators, mut index) = (Estimator::table(self.body.estimators).iter().map(Estimator::read), first);
        for _ in 0..baseline.len() {
            trial
                .get_mut(index)
                .zip(baseline.get(index).filter(|old| !old.is_nan()))
                .into_iter()
                .for_each(|(new, old)| *new = *old);
            let share = estimators.clone().find(|it| it.parameter as usize == index && it.kind >= estimate::SHARE);
            match share.map(|it| it.next as usize) {
                Some(next) if next != first => index = next,
                _ => break,
            }
        }
    }
}

fn gain<T: Real>(now: Outcome<T>, then: Outcome<T>) -> T {
    then.margin().zip(now.margin()).map_or((then.value() - now.value()).abs(), |(then, now)| then - now)
}

/// Inserts a parameter after those with as much.
pub(crate) fn rank<T: Real>(ranking: &mut [Option<Blame<T>>], new: Blame<T>) {
    let mut carried = Some(new);
    for place in ranking.iter_mut().skip_while(|known| known.is_some_and(|known| known.amount >= new.amount)) {
        if carried.is_none() {
            break;
        }
        core::mem::swap(place, &mut carried);
    }
}
