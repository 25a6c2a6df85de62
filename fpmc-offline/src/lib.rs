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

/// A documentation test of the given lines, with a hidden `model` and its `properties`.
macro_rules! example {
    ($($line:literal),* $(,)?) => {
        concat!(
            "\n# Example\nWith a link that tries `N = 2` times, each with probability `p = 0.5`:\n```\n# use fpmc_offline::*;\n",
            "# let model = Source::new(\"link.pm\", \"dtmc const double p = 0.5; const int N = 2; module link tries : [0..N];\n",
            "# sent : bool; [] !sent & tries<N -> p:(sent'=true) + 1-p:(tries'=tries+1); endmodule\");\n",
            "# let properties = Source::new(\"link.pctl\", \"P=? [ F sent ]\");\n",
            $($line, "\n",)*
            "# Ok::<(), Box<dyn std::error::Error>>(())\n```"
        )
    };
}

mod build;
mod chain;
mod circuit;
mod compiler;
mod context;
mod diagnosis;
mod emit;
mod error;
mod exact;
mod export;
mod fraction;
mod fragment;
mod interface;
mod limits;
mod model;
mod outline;
mod package;
mod pipeline;
mod selection;
mod solve;
mod source;
mod spec;
mod stack;
mod structure;
mod summary;
mod syntax;
mod system;
mod variant;

pub use build::build;
pub use compiler::{Compiled, Compiler};
pub use error::Error;
pub use limits::Limit;
pub use source::Source;
pub use summary::Summary;

/// What the `fpmc` command needs beyond the public interface. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::diagnosis::Diagnosis;
    pub use crate::error::closest;
    pub use crate::export::{Precision, c, disassemble, header, matlab, python, text};
    pub use crate::fraction::{Fraction, as_typed};
    pub use crate::source::{narrow_text, read_file, wide_encoding};
    pub use crate::structure::{FragmentView, Graph, GraphState, SystemView};
    pub use crate::summary::FragmentNote;
}
