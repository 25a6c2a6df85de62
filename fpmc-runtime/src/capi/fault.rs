//! A [`Fault`] as C holds it, and the message for such a struct.

use core::ffi::c_char;
use core::fmt::{self, Write};
use core::mem::MaybeUninit;

use super::array::{Buffer, Input};
use super::program::{OpenProgram, answer_for, fpmc_program};
use super::region::Region;
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_ARGUMENT, FPMC_ERROR_FOREIGN_ID, FPMC_ERROR_TOO_SMALL};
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
    /// What overflows or underflows does not matter, or there is the memory to compute it.
    FPMC_RULE_UNDERFLOW = 6,
    /// Each requirement, and the objective, has a value.
    FPMC_RULE_DEFINED = 7,
    /// A time bound is finite and not negative, and an interval of time does not end before it starts.
    FPMC_RULE_TIME = 8,
    /// A kernel finishes within its cap on work.
    FPMC_RULE_WORK = 9,
    /// The iterative solver proves its tolerance, and an error bound that decides each verdict.
    FPMC_RULE_ACCURACY = 10,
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
            Rule::Time => Self::FPMC_RULE_TIME,
            Rule::Work => Self::FPMC_RULE_WORK,
            Rule::Accuracy => Self::FPMC_RULE_ACCURACY,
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

impl fpmc_fault {
    /// All zeros, for where no condition is broken.
    #[inline(always)]
    pub(super) fn none() -> Self {
        Self { rule: 0, line: 0, parameters: [0; 3] }
    }

    /// The fault of `program` that this describes. C may have put anything in the fields.
    fn to_fault(&self, program: &Program<'_>) -> Result<Fault, fpmc_result> {
        if Rule::from_number(self.rule).is_none() {
            return Err(FPMC_ERROR_ARGUMENT);
        }
        let interface = program.body.interface;
        let mut condition = Condition { rule: self.rule, line: self.line, parameters: [0; 3] };
        let ids = self.parameters.iter().filter(|&&id| id != 0);
        for (number, &id) in condition.parameters.iter_mut().zip(ids) {
            let index = ParameterId::from_bits(id).index_in(interface, program.parameter_count());
            // A condition numbers its parameters from 1.
            *number = index.ok_or(FPMC_ERROR_FOREIGN_ID)? as u32 + 1;
        }
        Ok(Fault::new(interface, condition))
    }
}

/// Gives the result for `error`. If that has a fault, and `output` is not NULL, it writes the fault there.
///
/// # Safety
/// [`Region::optional`] accepted `output`, and nothing else uses it.
pub(super) unsafe fn report_fault(error: Error, output: *mut fpmc_fault) -> fpmc_result {
    if let Error::InvalidPoint(fault) = error
        && !output.is_null()
    {
        // SAFETY: the caller's promise.
        unsafe { output.write(fault.into()) };
    }
    error.into()
}

/// Counts a message's bytes, and keeps those that fit.
struct Message<'a> {
    buffer: &'a mut [MaybeUninit<u8>],
    size: usize,
}

impl Write for Message<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for (target, byte) in self.buffer.iter_mut().skip(self.size).zip(text.bytes()) {
            target.write(byte);
        }
        self.size += text.len();
        Ok(())
    }
}

/// Writes what fits of the message and its NUL, and returns the size of both.
fn write_message(
    program: &Program<'_>,
    fault: &fpmc_fault,
    buffer: &mut [MaybeUninit<u8>],
) -> Result<usize, fpmc_result> {
    let explanation = program.explain(Error::InvalidPoint(fault.to_fault(program)?));
    let mut message = Message { buffer, size: 0 };
    write!(message, "{explanation}\0").map_err(|_| FPMC_ERROR_ARGUMENT)?;
    Ok(message.size)
}

fn message_size(program: &Program<'_>, fault: &fpmc_fault) -> Result<usize, fpmc_result> {
    write_message(program, fault, &mut [])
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
        answer_for(program, Input::new(fault, 1), size, |program, faults| {
            let [fault] = faults else { return Err(FPMC_ERROR_ARGUMENT) };
            message_size(program, fault)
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
    let buffer = Buffer::new(buffer.cast::<u8>(), size);
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let open = OpenProgram::new(program)?;
        open.check_arguments(&[buffer.region()?], Region::of(fault, 1)?)?;
        let fault = &*fault;
        if message_size(open.program, fault)? > size {
            return Err(FPMC_ERROR_TOO_SMALL);
        }
        write_message(open.program, fault, buffer.into_slice())?;
        Ok(())
    })
}
