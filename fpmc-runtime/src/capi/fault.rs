//! A [`Fault`] as C holds it, and the way back from that struct to its message.

use core::ffi::c_char;
use core::fmt::{self, Write};

use super::memory::{Region, apart, array_mut};
use super::program::{Loaded, answer_for, fpmc_program};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_ARGUMENT, FPMC_ERROR_TOO_SMALL};
use crate::format::Condition;
use crate::{Error, Fault, ParameterId, Program, Rule};

/// A kind of condition on a point. Later versions may add more.
#[repr(u32)]
pub enum fpmc_rule {
    /// A parameter is a finite number.
    FPMC_RULE_FINITE = 0,
    /// A parameter is in its declared range.
    FPMC_RULE_RANGE = 1,
    /// A branch's probability is in [0,1].
    FPMC_RULE_PROBABILITY = 2,
    /// A command's probabilities sum to 1.
    FPMC_RULE_SUM = 3,
    /// A rate is finite and not negative.
    FPMC_RULE_RATE = 4,
    /// A reward is finite and not negative.
    FPMC_RULE_REWARD = 5,
    /// The probability of leaving a cycle is 0, or large enough for the precision.
    FPMC_RULE_UNDERFLOW = 6,
    /// Every property's value is a number.
    FPMC_RULE_DEFINED = 7,
}

impl From<Rule> for fpmc_rule {
    fn from(rule: Rule) -> Self {
        match rule {
            Rule::Finite => Self::FPMC_RULE_FINITE,
            Rule::Range => Self::FPMC_RULE_RANGE,
            Rule::Probability => Self::FPMC_RULE_PROBABILITY,
            Rule::Sum => Self::FPMC_RULE_SUM,
            Rule::Rate => Self::FPMC_RULE_RATE,
            Rule::Reward => Self::FPMC_RULE_REWARD,
            Rule::Underflow => Self::FPMC_RULE_UNDERFLOW,
            Rule::Defined => Self::FPMC_RULE_DEFINED,
        }
    }
}

/// The condition that a point broke.
#[repr(C)]
pub struct fpmc_fault {
    /// An `fpmc_rule`.
    pub rule: u32,
    /// The line of the command or reward in the model, or 0 if the condition comes from none.
    pub line: u32,
    /// The ids of up to three parameters that the condition depends on, then zeros. No id is 0.
    pub parameters: [u64; 3],
}

impl From<Fault> for fpmc_fault {
    fn from(fault: Fault) -> Self {
        let mut ids = fault.parameters();
        let parameters = core::array::from_fn(|_| ids.next().map_or(0, ParameterId::to_bits));
        Self { rule: fpmc_rule::from(fault.rule()) as u32, line: fault.line().unwrap_or(0), parameters }
    }
}

/// The result for `error`, with its fault written if it has one and `fault` is not NULL.
///
/// # Safety
/// [`Region::optional`] accepted `fault`, and nothing else uses it.
pub(super) unsafe fn blame(error: Error, fault: *mut fpmc_fault) -> fpmc_result {
    if let (Error::InvalidPoint(found), false) = (error, fault.is_null()) {
        // SAFETY: the caller's promise.
        unsafe { fault.write(found.into()) };
    }
    error.into()
}

/// Counts a message's bytes, and keeps those that fit.
struct Message<'a> {
    buffer: &'a mut [u8],
    size: usize,
}

impl Write for Message<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for (target, byte) in self.buffer.iter_mut().skip(self.size).zip(text.bytes()) {
            *target = byte;
        }
        self.size += text.len();
        Ok(())
    }
}

/// Writes what fits of the message and its NUL, and returns the size of both.
fn explain(program: &Program<'_>, fault: &fpmc_fault, buffer: &mut [u8]) -> Result<usize, fpmc_result> {
    Rule::from_number(fault.rule).ok_or(FPMC_ERROR_ARGUMENT)?;
    let interface = program.body.interface;
    let mut condition = Condition { rule: fault.rule, line: fault.line, parameters: [0; 3] };
    for (number, &bits) in condition.parameters.iter_mut().zip(fault.parameters.iter().filter(|&&bits| bits != 0)) {
        *number = ParameterId::from_bits(bits).index_in(interface, program.parameter_count()).ok_or(Error::ForeignId)?
            as u32
            + 1;
    }
    let explanation = program.explain(Error::InvalidPoint(Fault::new(interface, condition)));
    let mut message = Message { buffer, size: 0 };
    write!(message, "{explanation}\0").map_err(|_| FPMC_ERROR_ARGUMENT)?;
    Ok(message.size)
}

/// The bytes that `fpmc_program_explain` writes for `fault`, the NUL included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_explain_size(
    program: *const fpmc_program,
    fault: *const fpmc_fault,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        answer_for(program, fault, 1, size, |program, fault| {
            explain(program, fault.first().ok_or(FPMC_ERROR_ARGUMENT)?, &mut [])
        })
    }
}

/// Writes a NUL-terminated message for `fault`, with its line and its parameters' names, to the
/// `size` bytes at `buffer`. A message is never cut: if it does not fit, nothing is written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_explain(
    program: *const fpmc_program,
    fault: *const fpmc_fault,
    buffer: *mut c_char,
    size: usize,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let (Loaded { program, .. }, [own, bytes]) = Loaded::open(program)?;
        apart(&[Region::of(buffer, size)?], &[own, bytes, Region::of(fault, 1)?])?;
        if explain(program, &*fault, &mut [])? > size {
            return Err(FPMC_ERROR_TOO_SMALL);
        }
        explain(program, &*fault, array_mut(buffer.cast(), size)).map(drop)
    })
}
