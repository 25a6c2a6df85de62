//! Kernels: operations on a whole sparse matrix, which the runtime performs as one instruction.
//!
//! This is all that the circuit, `emit` and `export` know of them. The kernels themselves are in
//! `crate::kernel`.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use fpmc_runtime::format::{OPERAND_SCALE, Op};
use fpmc_runtime::internal::Extended;

use super::fingerprint::Fingerprint;
use super::{Circuit, NodeId};

/// A kernel, with everything about it that is fixed when compiling, such as the shape of its matrix.
///
/// The values that it reads at run time form a flat list of inputs. Each `inputs` argument below has one
/// element for each of them, in the same order.
pub(crate) trait Kernel: Any + Debug + Send + Sync + RefUnwindSafe {
    fn op(&self) -> Op;

    /// The length of the vector that it gives.
    fn results(&self) -> u32;

    /// A bound on the counts and indices among its operands.
    fn greatest_number(&self) -> u32;

    /// The slots that it needs: the results, then scratch.
    fn slots(&self) -> u32;

    /// The primitive operations that it performs. For an adaptive kernel, those of one pass over its matrix.
    fn operations(&self) -> u64;

    /// The fingerprint of the whole vector, by which equal calls are shared.
    fn print(&self, inputs: &[Fingerprint]) -> Fingerprint;

    /// The most rounded factors in a term of a result, from those of the inputs.
    fn drift(&self, inputs: &[u16]) -> u16;

    /// For each result, a node that is above 0 exactly where the result is, and cannot underflow.
    /// Each of `inputs` is 1 where that input is above 0, and otherwise 0. `None` if the results themselves will do.
    fn support(&self, circuit: &mut Circuit, inputs: &[NodeId]) -> Option<Vec<NodeId>>;

    /// Its results for constant `inputs`, as the runtime would find them. `None` if that takes more than `work`.
    fn fold(&self, inputs: &[Extended<f64>], work: u64) -> Option<Vec<Extended<f64>>>;

    /// Its operands, as `docs/format.md` lays them down.
    fn operands(&self, input_slots: &[u32]) -> Vec<Operand>;

    /// Source text that computes the vector. `inputs` are expressions in the same language.
    fn spell(&self, language: Notation<'_>, inputs: &[String]) -> String;

    /// What an export that calls it must include once.
    fn prelude(&self) -> Prelude;
}

/// A kernel and its inputs, which are nodes, slots or whatever else stands for a value.
#[derive(Clone, Debug)]
pub(crate) struct Call<V> {
    pub kernel: Arc<dyn Kernel>,
    pub inputs: Vec<V>,
}

impl<V: Copy> Call<V> {
    /// The same kernel, with each input replaced.
    pub fn map<W>(&self, replace: impl FnMut(V) -> W) -> Call<W> {
        Call { kernel: Arc::clone(&self.kernel), inputs: self.inputs.iter().copied().map(replace).collect() }
    }
}

/// One field of a kernel's instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    /// A number of four bytes.
    Word(u32),
    /// A slot, a count or an index, which is as wide as every other operand of the program.
    Number(u32),
}

impl Operand {
    /// Appends it to `code`, in a program whose operands have `width` bytes.
    pub fn encode(self, width: usize, code: &mut Vec<u8>) {
        match self {
            Self::Word(word) => code.extend(word.to_le_bytes()),
            Self::Number(number) if width == size_of::<u16>() => {
                code.extend(((number * OPERAND_SCALE) as u16).to_le_bytes())
            }
            Self::Number(number) => code.extend((number * OPERAND_SCALE).to_le_bytes()),
        }
    }
}

/// A language to write a call in.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Notation<'n> {
    /// Statements that declare the array `vector`. The export's own names start with `prefix`.
    C { prefix: &'n str, vector: &'n str },
    /// Statements that declare the array `vector`. They compute through `m`, the generated code's arithmetic.
    Rust { vector: &'n str },
    /// Lines of the disassembly, in which `results` names the slots written.
    Listing { results: &'n str },
    /// An expression.
    Python,
    /// An expression.
    Matlab,
    /// An expression of the text export.
    Text,
}

/// The helper definitions that a kernel's calls need, in each export. They may use the `@name@`
/// placeholders of that export's template.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prelude {
    /// For the second run that exported C makes of a point that overflows: a function
    /// `@name@_OPCODE(slots, entry)`, with the opcode in lower case. `entry` points to the opcode, the
    /// target slot and the operands. The function returns a pointer past the last operand. It comes before
    /// the variants, so they may call what it defines too.
    pub c_rescue: &'static str,
    pub python: &'static str,
    pub matlab: &'static str,
    /// A line of the text export's legend.
    pub text: &'static str,
}
