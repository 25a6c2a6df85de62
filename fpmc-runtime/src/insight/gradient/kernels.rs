//! Runs an adaptive kernel on slots that hold values with their slopes, in either of their two forms.

use super::partials::{higher_order, is_still, jump};
use crate::format::Run;
use crate::format::matrix::Matrix;
use crate::kernel::{Caller, Datum, Effort, Exchange, Mode, OutOfRange};
use crate::machine::Scalar;
use crate::number::Number;

/// Reads and writes the value and the slope of a slot.
pub(super) trait Sloped<N> {
    fn pair(&self, slot: u32) -> [N; 2];
    fn put(&mut self, slot: u32, value_and_slope: [N; 2]);
}

/// How the inputs of a kernel move.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Movement {
    Still,
    Smooth,
    /// One of them has a kink or a jump, so the results have no slope.
    Rough,
}

/// Runs the instruction `run`. Its statuses have no slope. Where the kernel gives up, its values are not numbers.
pub(super) fn call<N: Number>(
    caller: &mut Caller<'_, N::Real>,
    scalar: &mut Scalar<N>,
    run: Run<'_>,
    slots: &mut dyn Sloped<N>,
) -> Result<(), OutOfRange> {
    let matrix = Matrix::read(run.operands).ok_or(OutOfRange)?;
    let mut movement = Movement::Still;
    for slot in matrix.inputs {
        let [_, slope] = slots.pair(slot);
        if !is_still(slope) {
            movement = movement.max(if slope.is_bounded() { Movement::Smooth } else { Movement::Rough });
        }
    }
    let first_status = run.target + matrix.header.values() as u32;
    let mode = if movement == Movement::Smooth { Mode::Slopes } else { Mode::Values(Effort::Utmost) };
    caller.call(run, mode, &mut Slots { slots, scalar, movement, first_status })
}

struct Slots<'s, N> {
    slots: &'s mut dyn Sloped<N>,
    scalar: &'s mut Scalar<N>,
    movement: Movement,
    first_status: u32,
}

impl<N: Number> Exchange<N::Real> for Slots<'_, N> {
    fn read(&mut self, slot: u32) -> Datum<N::Real> {
        let [value, slope] = self.slots.pair(slot);
        if self.movement == Movement::Smooth { Datum::pair(value, slope) } else { Datum::value(value) }
    }

    fn write(&mut self, slot: u32, datum: Datum<N::Real>) {
        let value = self.scalar.watched_extended(datum.first);
        let slope = match self.movement {
            _ if slot >= self.first_status => N::default(),
            Movement::Still => N::default(),
            // An input moves, so the result may still move to a higher order.
            Movement::Smooth if datum.second.equals_zero() => higher_order(),
            Movement::Smooth => self.scalar.watched_extended(datum.second),
            Movement::Rough => jump(),
        };
        self.slots.put(slot, [value, slope]);
    }
}
