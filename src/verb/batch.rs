//! Takes points one at a time, evaluates them together, and hands out the evaluations in the same order.
//!
//! The runtime is several times as fast on many points of one configuration, so points are collected first.

use anyhow::Result;
use fpmc_runtime::{Configuration, Evaluation, Program};

use crate::input::Loaded;
use crate::number::Number;
use crate::points::Point;

/// The most points that are evaluated together.
const MAX_POINTS: usize = 256;

/// Points of one configuration that wait to be evaluated. The caller knows each by an `Id`, such as its line.
pub struct Batch<'b, T, Id> {
    loaded: &'b Loaded,
    program: &'b Program<'b>,
    configuration: Configuration,
    ids: Vec<Id>,
    /// The values of all the points, end to end.
    values: Vec<T>,
    workspace: Vec<T>,
}

impl<'b, T: Number, Id: Copy> Batch<'b, T, Id> {
    pub fn new(loaded: &'b Loaded, program: &'b Program<'b>, workspace: Vec<T>) -> Self {
        let configuration = program.start_configuration();
        Self { loaded, program, configuration, ids: Vec::new(), values: Vec::new(), workspace }
    }

    /// Whether `point` can join those that wait. If not, they must be evaluated before it is pushed.
    pub fn can_take(&self, point: &Point) -> bool {
        point.configuration == self.configuration && self.ids.len() < MAX_POINTS
    }

    pub fn push(&mut self, id: Id, point: &Point) {
        self.configuration = point.configuration;
        self.ids.push(id);
        self.values.extend(point.values.iter().map(|&value| T::of(value)));
    }

    /// Empties the batch, and hands `answer` each point's evaluation, or the reason why the point is invalid.
    /// If `answer` fails, it is not called again.
    pub fn evaluate(
        &mut self,
        mut answer: impl FnMut(Id, Result<Evaluation<'_, T>, String>) -> Result<()>,
    ) -> Result<()> {
        let Self { loaded, program, configuration, ids, values, workspace } = self;
        let point_length = program.parameter_count();
        let mut index = 0;
        let mut answered = Ok(());
        let evaluated = program.evaluate_batch(*configuration, values, ids.len(), workspace, |result| {
            if answered.is_ok() {
                let point = &values[index * point_length..][..point_length];
                let result = result.map_err(|error| loaded.explain(program, error, *configuration, point));
                answered = answer(ids[index], result);
                index += 1;
            }
        });
        ids.clear();
        values.clear();
        evaluated?;
        answered
    }
}
