//! The result of every call, and its text.

use core::ffi::{CStr, c_char};

use self::fpmc_result::*;
use crate::Error;

/// What a call came to. Later versions may add errors.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum fpmc_result {
    /// Success. A violated requirement is a verdict, not an error.
    FPMC_OK = 0,
    /// A pointer is NULL.
    FPMC_ERROR_NULL = 1,
    /// A pointer is not aligned for what it points to.
    FPMC_ERROR_ALIGNMENT = 2,
    /// Memory that the call writes overlaps another argument or the program's bytes.
    FPMC_ERROR_OVERLAP = 3,
    /// An array's length does not match the program, or no array can be that long.
    FPMC_ERROR_LENGTH = 4,
    /// The workspace or buffer is too small.
    FPMC_ERROR_TOO_SMALL = 5,
    /// No program was loaded into this `fpmc_program`.
    FPMC_ERROR_NOT_LOADED = 6,
    /// An id, a configuration or a choice is of another program, or an id is of another kind.
    FPMC_ERROR_FOREIGN_ID = 7,
    /// The program has no such name, index or starting value.
    FPMC_ERROR_NOT_FOUND = 8,
    /// A field holds a value that it cannot have.
    FPMC_ERROR_ARGUMENT = 9,
    /// The controller, search or queue was never started, or was moved or copied since.
    FPMC_ERROR_NOT_STARTED = 10,
    /// There is no status or plan yet.
    FPMC_ERROR_NO_RESULT = 11,
    /// The queue is full. The observation is dropped and counted.
    FPMC_ERROR_FULL = 12,
    /// The bytes do not start as a program does.
    FPMC_ERROR_NOT_A_PROGRAM = 20,
    /// The program is of a format that this library does not read.
    FPMC_ERROR_VERSION = 21,
    /// The program was cut short or damaged.
    FPMC_ERROR_CHECKSUM = 22,
    /// The checksum is right, but the contents are no valid program.
    FPMC_ERROR_MALFORMED = 23,
    /// The program needs over 16,384 slots, which a bare-metal target does not support.
    FPMC_ERROR_TOO_LARGE = 24,
    /// The program needs a kernel that it was not loaded with, or not in this precision.
    FPMC_ERROR_NOT_LINKED = 25,
    /// The model is no Markov chain at this point, or has no value there. The fault says why.
    FPMC_ERROR_INVALID_POINT = 40,
    /// The program takes so many steps that `float` would lose its accuracy.
    FPMC_ERROR_PRECISION = 41,
    /// An observation is not finite, or is not one that its estimator takes.
    FPMC_ERROR_OBSERVATION = 42,
}

impl From<Error> for fpmc_result {
    fn from(error: Error) -> Self {
        match error {
            Error::NotAProgram => FPMC_ERROR_NOT_A_PROGRAM,
            Error::Version => FPMC_ERROR_VERSION,
            Error::Checksum => FPMC_ERROR_CHECKSUM,
            Error::Malformed => FPMC_ERROR_MALFORMED,
            Error::TooLarge => FPMC_ERROR_TOO_LARGE,
            Error::NotLinked => FPMC_ERROR_NOT_LINKED,
            Error::Length => FPMC_ERROR_LENGTH,
            Error::Workspace => FPMC_ERROR_TOO_SMALL,
            Error::ForeignId => FPMC_ERROR_FOREIGN_ID,
            Error::Precision => FPMC_ERROR_PRECISION,
            Error::Observation => FPMC_ERROR_OBSERVATION,
            Error::Confidence => FPMC_ERROR_ARGUMENT,
            Error::InvalidPoint(_) => FPMC_ERROR_INVALID_POINT,
        }
    }
}

/// Lets the body of a C function use `?`.
#[inline(always)]
pub(super) fn attempt(body: impl FnOnce() -> Result<(), fpmc_result>) -> fpmc_result {
    match body() {
        Ok(()) => FPMC_OK,
        Err(error) => error,
    }
}

static TEXTS: [(fpmc_result, &CStr); 22] = [
    (FPMC_OK, c"success"),
    (FPMC_ERROR_NULL, c"a pointer is NULL"),
    (FPMC_ERROR_ALIGNMENT, c"a pointer is not aligned for its type"),
    (FPMC_ERROR_OVERLAP, c"an output overlaps another argument or the program's bytes"),
    (FPMC_ERROR_LENGTH, c"an array's length is wrong"),
    (FPMC_ERROR_TOO_SMALL, c"the workspace or buffer is too small"),
    (FPMC_ERROR_NOT_LOADED, c"no program is loaded: call fpmc_program_load first"),
    (FPMC_ERROR_FOREIGN_ID, c"an id is of another program or of another kind"),
    (FPMC_ERROR_NOT_FOUND, c"the program has no such name, index or starting value"),
    (FPMC_ERROR_ARGUMENT, c"a field holds a value that it cannot have"),
    (FPMC_ERROR_NOT_STARTED, c"the controller, search or queue was never started, or was moved since"),
    (FPMC_ERROR_NO_RESULT, c"there is no status or plan yet"),
    (FPMC_ERROR_FULL, c"the queue is full"),
    (FPMC_ERROR_NOT_A_PROGRAM, c"this is not an fpmc program"),
    (FPMC_ERROR_VERSION, c"the program is of another format: update the library"),
    (FPMC_ERROR_CHECKSUM, c"the program was cut short or damaged"),
    (FPMC_ERROR_MALFORMED, c"the program's contents are not valid: compile it again"),
    (FPMC_ERROR_TOO_LARGE, c"the program needs more slots than this target supports"),
    (FPMC_ERROR_NOT_LINKED, c"the program needs a kernel that is not linked in this precision"),
    (FPMC_ERROR_INVALID_POINT, c"the model is not valid at this point"),
    (FPMC_ERROR_OBSERVATION, c"an observation is not finite, or not one that its estimator takes"),
    (FPMC_ERROR_PRECISION, c"the program takes too many steps for float: use double"),
];

/// Describes an `fpmc_result`, or any other number, in a static NUL-terminated string.
#[unsafe(no_mangle)]
pub extern "C" fn fpmc_result_text(result: u32) -> *const c_char {
    for (known, text) in &TEXTS {
        if *known as u32 == result {
            return text.as_ptr();
        }
    }
    c"unknown result".as_ptr()
}

/// The version of the linked library, in the form of `FPMC_VERSION`, as a static string.
#[unsafe(no_mangle)]
pub extern "C" fn fpmc_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
