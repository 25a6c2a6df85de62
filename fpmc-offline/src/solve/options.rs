//! What the caller chooses about how systems are solved.

/// Whether systems are split into fragments.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fragmentation {
    Never,
    /// Always, with this soft bound on a fragment's size.
    Alpha(usize),
    /// Only where fragments take no more operations than solving without them.
    Automatic,
}

/// How the properties that have no step bound or time bound are solved.
///
/// ```
/// use fpmc_offline::{Compiler, Method, Source};
///
/// let model = "dtmc
///     const double p;
///     module walk
///       x : [0..9] init 4;
///       [] x>0 & x<9 -> p:(x'=x+1) + 1-p:(x'=x-1);
///     endmodule";
/// let compiler = Compiler::new(Source::new("walk.pm", model)).properties(Source::new("walk.pctl", "P=? [ F x=9 ]"));
///
/// assert_eq!(compiler.compile()?.summary().iterated, 0);
/// assert_eq!(compiler.method(Method::Iterative).compile()?.summary().iterated, 1);
/// # Ok::<(), fpmc_offline::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// As a circuit, unless that would have millions of operations.
    #[default]
    Automatic,
    /// States are eliminated when compiling, which gives a formula.
    Circuit,
    /// The program holds the chain, and the runtime iterates at each point and proves its error bound.
    Iterative,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub fragmentation: Fragmentation,
    pub method: Method,
    /// The relative error that the iterative solver must prove, or `None` for the default of each precision.
    pub tolerance: Option<f32>,
}
