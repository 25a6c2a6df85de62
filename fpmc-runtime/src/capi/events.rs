//! What a controller reports, as C holds it.

use super::evaluate::{fpmc_outcome_f32, fpmc_outcome_f64};
use super::fault::fpmc_fault;
use super::result::fpmc_result::{self, FPMC_OK};
use crate::{Error, Events, Status};

/// An event: a requirement has come to count as violated. Its status tells which.
pub const FPMC_EVENT_VIOLATED: u32 = 1;
/// An event: the configuration has changed, and the system should apply it.
pub const FPMC_EVENT_RECONFIGURED: u32 = 2;
/// An event: no configuration meets the requirements. The controller's plan is the nearest miss.
pub const FPMC_EVENT_INFEASIBLE: u32 = 4;
/// An event: no requirement counts as violated any more.
pub const FPMC_EVENT_RECOVERED: u32 = 8;
/// An event: the parameters are no valid point. The verdicts and the configuration stay as they were.
pub const FPMC_EVENT_INVALID: u32 = 16;
/// An event: a search has used up its budget, and goes on in the next step.
pub const FPMC_EVENT_SEARCHING: u32 = 32;

/// What happened in one step.
#[repr(C)]
pub struct fpmc_events {
    /// The `FPMC_EVENT_` flags. Later versions may set further bits.
    pub flags: u32,
    /// The observations that a full queue has dropped since the last step.
    pub lost: u32,
    /// The queued observations that have been refused since the last step.
    pub refused: u32,
    /// The error behind `FPMC_EVENT_INVALID`, and otherwise `FPMC_OK`.
    pub error: fpmc_result,
    /// The broken condition if `error` is `FPMC_ERROR_INVALID_POINT`, and otherwise zeros.
    pub fault: fpmc_fault,
}

impl From<Events> for fpmc_events {
    fn from(events: Events) -> Self {
        Self {
            flags: event_flags(&events),
            lost: events.lost,
            refused: events.refused,
            error: events.invalid.map_or(FPMC_OK, fpmc_result::from),
            fault: match events.invalid {
                Some(Error::InvalidPoint(fault)) => fault.into(),
                _ => fpmc_fault::none(),
            },
        }
    }
}

fn event_flags(events: &Events) -> u32 {
    let mut flags = 0;
    if events.violated {
        flags |= FPMC_EVENT_VIOLATED;
    }
    if events.reconfigured {
        flags |= FPMC_EVENT_RECONFIGURED;
    }
    if events.infeasible {
        flags |= FPMC_EVENT_INFEASIBLE;
    }
    if events.recovered {
        flags |= FPMC_EVENT_RECOVERED;
    }
    if events.invalid.is_some() {
        flags |= FPMC_EVENT_INVALID;
    }
    if events.searching {
        flags |= FPMC_EVENT_SEARCHING;
    }
    flags
}

/// What the last step that had a valid point found of one property, in `float`.
#[repr(C)]
pub struct fpmc_status_f32 {
    /// Its value, margin and verdict, in the configuration that the step began in.
    pub outcome: fpmc_outcome_f32,
    /// Whether it is a requirement that counts as violated, after debouncing.
    pub is_violated: bool,
    /// Whether `is_violated` changed in that step.
    pub has_changed: bool,
}

/// As `fpmc_status_f32`, in `double`.
#[repr(C)]
pub struct fpmc_status_f64 {
    /// As in `fpmc_status_f32`.
    pub outcome: fpmc_outcome_f64,
    /// As in `fpmc_status_f32`.
    pub is_violated: bool,
    /// As in `fpmc_status_f32`.
    pub has_changed: bool,
}

/// Converts a status to the C struct of its precision.
macro_rules! from_status {
    ($name:ident, $real:ident) => {
        impl From<Status<$real>> for $name {
            fn from(Status { outcome, is_violated, has_changed }: Status<$real>) -> Self {
                Self { outcome: outcome.into(), is_violated, has_changed }
            }
        }
    };
}

from_status!(fpmc_status_f32, f32);
from_status!(fpmc_status_f64, f64);
