//! Runs work on a job's sources, on a thread whose stack the work cannot exhaust.
//!
//! Expressions are walked by recursion, so the limit on nesting decides the size of the stack. Few inputs come near
//! that limit, and address space may be scarce, so the work first runs with a lower limit and a small stack.
//! Each time the input proves too deep, the work starts again with more of both, up to the job's own limit.

use super::job::Job;
use crate::base::error::Error;
use crate::base::limits::Limit;

/// Stack for each level of an expression, enough for an unoptimised build.
const STACK_FOR_A_LEVEL: usize = 24 << 10;
const STACK_FOR_THE_REST: usize = 2 << 20;

/// The levels of nesting that the first attempt allows.
const FIRST_ALLOWANCE: usize = 256;
/// How many times as many each later attempt allows.
const GROWTH: usize = 4;

/// `work` may run more than once, and must pass on every error that says the nesting is too deep.
pub(super) fn run<T: Send>(job: &Job, work: impl Fn(&Job) -> Result<T, Error> + Sync) -> Result<T, Error> {
    let limit = job.limits.get(Limit::Nesting);
    let mut attempt = job.clone();
    let mut allowance = FIRST_ALLOWANCE.min(limit);
    loop {
        attempt.limits.set(Limit::Nesting, allowance as u64);
        match on_a_thread(allowance, || work(&attempt)) {
            Err(error) if error.is_too_deep && allowance < limit => {
                allowance = allowance.saturating_mul(GROWTH).min(limit);
            }
            result => return result,
        }
    }
}

fn on_a_thread<T: Send>(levels: usize, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let size = levels.saturating_mul(STACK_FOR_A_LEVEL).saturating_add(STACK_FOR_THE_REST);
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(size).spawn_scoped(scope, work) {
        Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(cause) => {
            let megabytes = size >> 20;
            Err(Error::new(format!("cannot get {megabytes} MiB of stack for {levels} levels of nesting: {cause}")))
        }
    })
}
