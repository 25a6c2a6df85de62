//! What can go wrong, and how it reads.

use core::fmt;

use crate::ParameterId;
use crate::format::{Condition, FORMAT_1, FORMAT_2, MAX_F32_STEPS, VERSION};

/// Why a call was refused. [`crate::Program::explain`] adds the names of the parameters involved.
///
/// ```
/// use fpmc_runtime::{Error, Program};
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// assert_eq!(Program::load(&bytes[..40]).err(), Some(Error::Checksum));
///
/// let mut workspace = vec![0.0; program.workspace_len()];
/// let error = program.evaluate(&[f64::NAN], &mut workspace).unwrap_err();
/// assert_eq!(error.to_string(), "a parameter is not a finite number");
/// assert_eq!(program.explain(error).to_string(), "a parameter is not a finite number: check p");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Error {
    /// The bytes do not start as a program does.
    NotAProgram,
    /// The program is of a later format than this runtime reads.
    Version,
    /// The checksum is wrong: the program was cut short or damaged.
    Checksum,
    /// The checksum is right, but the contents are no valid program.
    Malformed,
    /// The program needs over 16,384 slots, which a bare-metal target does not support.
    TooLarge,
    /// A slice does not have one element for each parameter, or for each result.
    Length,
    /// The memory given is smaller than the program needs.
    Workspace,
    /// An id, a choice or a configuration does not belong to this program.
    ForeignId,
    /// The program takes so many steps that `f32` would lose its accuracy.
    Precision,
    /// A confidence is not strictly between 0 and 1.
    Confidence,
    /// An observation is not finite, or is not one that its estimator takes.
    Observation,
    /// The model is no Markov chain at this point, or has no value there.
    InvalidPoint(Fault),
    /// The program needs a [`crate::Kernel`] that it was not loaded with, or not in this precision.
    NotLinked,
}

/// The condition that a point broke.
///
/// ```
/// use fpmc_runtime::{Error, Program, Rule};
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// let mut workspace = vec![0.0; program.workspace_len()];
///
/// let Err(Error::InvalidPoint(fault)) = program.evaluate(&[1.5], &mut workspace) else {
///     panic!("1.5 is no probability");
/// };
/// assert_eq!(fault.rule(), Rule::Probability);
/// assert_eq!(fault.line(), Some(7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Fault {
    rule: Rule,
    /// The line of the model, or 0.
    line: u32,
    /// The hash of the program's names, from which to make ids.
    interface: u32,
    /// As [`Condition::parameters`]: each index plus 1, and then zeros.
    parameters: [u32; 3],
}

/// A kind of condition on a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Rule {
    /// A parameter is a finite number.
    Finite = 0,
    /// A parameter is in its declared range.
    Range = 1,
    /// A branch's probability is in `[0,1]`.
    Probability = 2,
    /// A command's probabilities sum to 1.
    Sum = 3,
    /// A rate is finite and not negative.
    Rate = 4,
    /// A reward is finite and not negative.
    Reward = 5,
    /// No overflow or underflow affects the results, or the call has the memory to compute them in a wider range.
    Underflow = 6,
    /// Each requirement, and the objective, has a value.
    Defined = 7,
    /// A time bound is finite and not negative, and an interval of time does not end before it starts.
    Time = 8,
    /// A kernel finishes within its cap on work.
    Work = 9,
    /// The iterative solver proves its tolerance, and an error bound that decides each verdict.
    Accuracy = 10,
}

impl Rule {
    pub(crate) fn from_number(number: u32) -> Option<Self> {
        use Rule::*;
        const ALL: &[Rule] = &[Finite, Range, Probability, Sum, Rate, Reward, Underflow, Defined, Time, Work, Accuracy];
        ALL.get(number as usize).copied()
    }

    /// The first format that has it.
    pub(crate) fn format(self) -> u16 {
        if self <= Self::Defined { FORMAT_1 } else { FORMAT_2 }
    }

    /// Whether a kernel gave up at the point, which may well be valid.
    pub(crate) fn is_giving_up(self) -> bool {
        matches!(self, Self::Work | Self::Accuracy)
    }

    /// This rule as a condition that comes from no line of the model. `parameter` is the index of the
    /// parameter at fault, if there is one.
    #[inline]
    pub(crate) fn condition(self, parameter: Option<usize>) -> Condition {
        let first_parameter = parameter.map_or(0, |index| index as u32 + 1);
        Condition { rule: self as u32, line: 0, parameters: [first_parameter, 0, 0] }
    }

    /// What it means to break the rule.
    pub(crate) fn complaint(self) -> &'static str {
        match self {
            Self::Finite => "a parameter is not a finite number",
            Self::Range => "a parameter is outside its declared range",
            Self::Probability => "a probability is outside [0,1]",
            Self::Sum => "a command's probabilities do not sum to 1",
            Self::Rate => "a rate is negative or not finite",
            Self::Reward => "a reward is negative or not finite",
            Self::Underflow => {
                "a number is out of the range of this precision: use f64, or give the call twice the memory"
            }
            Self::Defined => "a requirement or the objective has no value: its arithmetic is undefined",
            Self::Time => "a time bound is negative, not finite or reversed",
            Self::Work => "a kernel reached its cap on work: compile with a higher --max-work",
            Self::Accuracy => {
                "rounding keeps the solver from proving its tolerance, or from deciding a threshold: \
                 try f64, a larger --tolerance, or --method circuit"
            }
        }
    }
}

impl Fault {
    pub(crate) fn new(interface: u32, condition: Condition) -> Self {
        let rule = Rule::from_number(condition.rule).unwrap_or(Rule::Defined);
        Self { rule, line: condition.line, interface, parameters: condition.parameters }
    }

    /// The kind of condition.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The line of the command or reward in the model, if the condition comes from one.
    pub fn line(&self) -> Option<u32> {
        (self.line > 0).then_some(self.line)
    }

    /// Up to three of the parameters that the condition depends on.
    pub fn parameters(&self) -> impl Iterator<Item = ParameterId> + use<> {
        let interface = self.interface;
        self.parameters.into_iter().filter_map(move |number| {
            let index = number.checked_sub(1)?;
            Some(ParameterId::new(interface, index as usize))
        })
    }

    fn describe(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.rule.complaint())?;
        if let Some(line) = self.line() {
            write!(f, " at line {line} of the model")?;
        }
        Ok(())
    }
}

impl Error {
    /// The rule that a point broke, if that is the error.
    pub(crate) fn rule(self) -> Option<Rule> {
        if let Self::InvalidPoint(fault) = self { Some(fault.rule) } else { None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = match self {
            Self::NotAProgram => "this is not an fpmc program",
            Self::Version => {
                return write!(f, "the program's format is later than this runtime's, {VERSION}: update the runtime");
            }
            Self::Checksum => "the program's checksum is wrong: it was cut short or damaged",
            Self::Malformed => "the program's contents are not valid: compile it again",
            Self::TooLarge => "the program needs more slots than this target supports",
            Self::NotLinked => "the program needs a kernel that is not linked in this precision",
            Self::Length => "an array's length does not match the program",
            Self::Workspace => "the memory given is smaller than the program needs",
            Self::ForeignId => "an id, choice or configuration does not belong to this program",
            Self::Confidence => "a confidence lies strictly between 0 and 1, as 0.95 does",
            Self::Observation => "an observation is not finite, or not one that its estimator takes",
            Self::Precision => return write!(f, "a step bound above {MAX_F32_STEPS} is inaccurate in f32: use f64"),
            Self::InvalidPoint(fault) => return fault.describe(f),
        };
        f.write_str(message)
    }
}

impl core::error::Error for Error {}
