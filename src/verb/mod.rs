//! One module for each verb.

pub mod compile;
pub mod eval;
pub mod inspect;
