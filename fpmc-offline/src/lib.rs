//! Compiles a parametric Markov chain in the PRISM language, with PCTL properties, into a program
//! for `fpmc-runtime`.
//!
//! ```
//! use fpmc_offline::{Compiler, Source};
//! use fpmc_runtime::Program;
//!
//! let model = "dtmc
//!     const double p;
//!     module link
//!       tries : [0..2]; sent : bool;
//!       [] !sent & tries<2 -> p:(sent'=true) + 1-p:(tries'=tries+1);
//!     endmodule";
//! let compiled = Compiler::new(Source::new("link.pm", model))
//!     .properties(Source::new("link.pctl", "P>=0.9 [ F sent ]"))
//!     .compile()?;
//!
//! let program = Program::load(compiled.bytes())?;
//! let mut workspace = vec![0.0; program.workspace_len()];
//! assert!(program.evaluate(&[0.75], &mut workspace)?.is_satisfied());
//! assert!(!program.evaluate(&[0.5], &mut workspace)?.is_satisfied());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The stages, in order. Each imports only those above it.

// Sources, errors, limits and decimal numbers.
mod base;

// Text to syntax trees.
mod syntax;

// A spec file to its contents.
mod spec;

// Trees to a typed model.
mod model;

// The parameters, the knobs and the properties to compute.
mod interface;

// The one graph of operations that the later stages add to.
mod circuit;

// Operations on whole matrices.
mod kernel;

// A model to its reachable Markov chain.
mod chain;

// A chain and a query to a linear system, and its elimination.
mod system;

// A system to its fragments.
mod fragment;

// Properties to nodes of the circuit.
mod solve;

// The circuit to a program's bytes.
mod emit;

// The solver's work, described for people.
mod view;

// A program to source code and formulae.
mod export;

// Runs the stages.
mod compiler;

pub use base::error::Error;
pub use base::limits::Limit;
pub use base::source::Source;
#[doc(hidden)]
pub use compiler::internal;
pub use compiler::{Compiled, Compiler, build};
pub use emit::Summary;
pub use solve::Method;
