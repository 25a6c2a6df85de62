//! The two adaptive kernels: time bounds of a CTMC, and the iterative solver. The oracle shares no code with the
//! compiler or the runtime, and always works on the product of all modules.
//!
//! | Modules | Job |
//! |---|---|
//! | `model`, `query`, `draw`, `case` | Draw a model, its queries and points, and compile them |
//! | `exponential`, `truth` | Solve them in 128 bits |
//! | `tally` | Judge and count the results |
//! | The others | The tests |
//!
//! With `--nocapture` each seeded test prints its counts, and how much of the allowed error it used.

mod adaptation;
mod case;
mod crowd;
mod draw;
mod exponential;
mod folding;
mod forms;
mod insight;
mod model;
mod query;
mod rational;
mod refusals;
mod tally;
mod truth;
mod values;
mod verdicts;
