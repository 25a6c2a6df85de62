//! The body that the C functions for plans and for bounds share. Each takes a program, an input and scratch
//! memory, and writes one struct or a fault.

use super::array::{Buffer, Input};
use super::fault::{fpmc_fault, report_fault};
use super::initialise;
use super::program::{OpenProgram, fpmc_program};
use super::region::Region;
use super::result::{attempt, fpmc_result};
use crate::{Error, Program, Real};

/// Tests the arguments, runs `work`, and writes its result to `output` or its fault to `fault`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn compute<T: Real, I, O>(
    handle: *const fpmc_program,
    input: Input<I>,
    memory: Buffer<T>,
    output: *mut O,
    fault: *mut fpmc_fault,
    work: impl FnOnce(&Program<'static>, &[I], &mut [T]) -> Result<O, Error>,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let open = OpenProgram::new(handle)?;
        let written = [memory.region()?, Region::of(output, 1)?, Region::optional(fault)?];
        open.check_arguments(&written, input.region()?)?;

        let result = work(open.program, input.into_slice(), initialise::scratch(memory.into_slice()));
        output.write(result.map_err(|error| report_fault(error, fault))?);
        Ok(())
    })
}
