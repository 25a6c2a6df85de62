//! One module for each verb.

pub mod compile;
pub mod eval;
pub mod export;
pub mod inspect;
