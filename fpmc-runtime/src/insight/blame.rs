//! Ranks the parameters by what their drift from a baseline has cost a property.
//!
//! Each parameter is put back to its baseline by itself, and the property is evaluated again. Unlike a
//! derivative, that is right for a large drift, and for a reward that has become infinite.

use crate::format::{Estimator, estimate};
use crate::{Configuration, Error, Outcome, ParameterId, Program, PropertyId, Real};

/// Putting one parameter back may make the point invalid. The parameters at fault are then put back
/// too, up to this many times.
const REPAIRS: usize = 4;

/// What one parameter's drift has cost a property.
///
/// ```
/// use fpmc_runtime::Program;
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// let p = program.parameters().find(|it| it.name() == "p").ok_or("no such parameter")?.id();
/// let sent = program.properties().find(|it| it.name() == Some("sent")).ok_or("no such property")?.id();
///
/// let baseline = [0.75];
/// let point = [0.5];
/// let mut memory = vec![0.0; program.workspace_len() + program.parameter_count()];
/// let mut ranking = [None; 3];
/// program.blame(program.start_configuration(), [&baseline, &point], sent, &mut memory, &mut ranking)?;
///
/// let worst = ranking[0].ok_or("nothing is to blame")?;
/// assert_eq!(worst.parameter, p);
/// assert_eq!(worst.amount, 0.25);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Blame<T> {
    /// The parameter.
    pub parameter: ParameterId,
    /// The margin that the property would regain if this parameter alone went back to its baseline. For a
    /// property with no threshold, how far the value would move.
    pub amount: T,
}

impl Program<'_> {
    /// Ranks the parameters by how much of `property`'s margin their drift from `baseline` to `point`
    /// has cost, and fills `ranking` with the first few, and then with `None`.
    ///
    /// Parameters that can only go back together, as shares do, each get their joint amount. One
    /// whose baseline is not a number is not blamed. This takes an evaluation for each that drifted.
    /// `memory` has [`Self::workspace_len`] plus [`Self::parameter_count`] elements.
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
        let (trial_point, workspace) = memory.split_at_mut_checked(self.parameter_count()).ok_or(Error::Workspace)?;
        if baseline.len() != trial_point.len() {
            return Err(Error::Length);
        }
        let now = self.evaluate_in(configuration, point, workspace)?.outcome(property)?;
        let mut trial = Trial { program: self, baseline, point: trial_point, workspace };
        for (index, (old, new)) in baseline.iter().zip(point).enumerate() {
            if old.is_nan() || old == new {
                continue;
            }
            trial.start_at(point);
            trial.put_back(index);
            let Some(restored) = trial.outcome(configuration, property)? else { continue };
            let amount = gain(now, restored);
            if amount > T::zero() {
                report(Blame { parameter: ParameterId::new(self.body.interface, index), amount });
            }
        }
        Ok(())
    }
}

/// A copy of the drifted point, in which some parameters are put back to their baseline.
struct Trial<'t, T> {
    program: &'t Program<'t>,
    baseline: &'t [T],
    point: &'t mut [T],
    workspace: &'t mut [T],
}

impl<T: Real> Trial<'_, T> {
    fn start_at(&mut self, point: &[T]) {
        for (own, &value) in self.point.iter_mut().zip(point) {
            *own = value;
        }
    }

    /// Puts back a parameter, and the others of its group of shares.
    fn put_back(&mut self, first: usize) {
        let mut index = first;
        // The shares of a group are linked in a circle. The loop is bounded for the sake of a malformed
        // group, whose links never return to `first`.
        for _ in 0..self.baseline.len() {
            if let Some(&old) = self.baseline.get(index)
                && !old.is_nan()
                && let Some(value) = self.point.get_mut(index)
            {
                *value = old;
            }
            match next_share(self.program, index) {
                Some(next) if next != first => index = next,
                _ => break,
            }
        }
    }

    /// The result of `property`, or `None` if the point is still invalid after [`REPAIRS`] repairs.
    fn outcome(&mut self, configuration: Configuration, property: PropertyId) -> Result<Option<Outcome<T>>, Error> {
        for _ in 0..=REPAIRS {
            match self.program.evaluate_in(configuration, self.point, self.workspace) {
                Ok(evaluation) => return evaluation.outcome(property).map(Some),
                Err(Error::InvalidPoint(fault)) => {
                    for parameter in fault.parameters() {
                        self.put_back(parameter.index());
                    }
                }
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }
}

/// The parameter that follows this one in its group, if it is a share.
fn next_share(program: &Program<'_>, parameter: usize) -> Option<usize> {
    let mut estimators = Estimator::table(program.body.estimators).iter().map(Estimator::read);
    let share = estimators.find(|it| it.parameter as usize == parameter && it.kind >= estimate::SHARE)?;
    Some(share.next as usize)
}

/// The [`Blame::amount`] for a property that is `now`, and would be `restored`.
fn gain<T: Real>(now: Outcome<T>, restored: Outcome<T>) -> T {
    match (restored.margin(), now.margin()) {
        (Some(restored), Some(now)) => restored - now,
        _ => (restored.value() - now.value()).abs(),
    }
}

/// Inserts `new` into `ranking`, after the entries whose amount is at least as large. If the ranking is
/// full, its last entry drops out.
pub(crate) fn rank<T: Real>(ranking: &mut [Option<Blame<T>>], new: Blame<T>) {
    let stays_ahead = |entry: Option<Blame<T>>| entry.is_some_and(|known| known.amount >= new.amount);
    let mut moving = new;
    for entry in ranking.iter_mut().skip_while(|entry| stays_ahead(**entry)) {
        let Some(displaced) = entry.replace(moving) else { break };
        moving = displaced;
    }
}
