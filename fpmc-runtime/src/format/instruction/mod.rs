//! The instruction set: the one place that gives each opcode its operands and its meaning.
//!
//! A fused instruction is written in the primitives of [`Arithmetic`] and rounds after each of
//! them, so fusing never changes a result, and every evaluator and exporter agrees bit for bit.

mod arithmetic;

pub use arithmetic::{Arithmetic, Check, Uniform};

use super::{Constant, FORMAT_1, FORMAT_2};

/// What an instruction reads, writes and costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// Slots read.
    pub inputs: u8,
    /// Slots written.
    pub outputs: u8,
    /// Primitive operations performed.
    pub operations: u8,
    /// The check that it applies to each input. An instruction with a check has at most two inputs.
    pub check: Option<Check>,
}

impl Shape {
    /// The number of conditions that it checks.
    pub fn checks(self) -> u8 {
        if self.check.is_some() { self.inputs } else { 0 }
    }
}

impl Op {
    /// The most slots that an instruction other than a kernel reads.
    pub(crate) const MAX_INPUTS: usize = 5;

    /// Whether it is a kernel whose work depends on the point. Its operands are a [`super::matrix::Matrix`], and
    /// a runtime has it only if it was linked.
    #[inline(always)]
    pub fn is_adaptive(self) -> bool {
        matches!(self, Op::Transient | Op::Solve)
    }

    /// The first format that has it.
    pub fn format(self) -> u16 {
        // `Neither` is the last opcode of format 1.
        if self <= Op::Neither { FORMAT_1 } else { FORMAT_2 }
    }
}

/// A visitor that [`dispatch`] hands one opcode's definition to, so as to run it or to print it.
pub trait Instruction<A: Arithmetic>: Sized {
    /// What comes of it.
    type Result;

    /// Receives an instruction that applies `check` to each of its `I` inputs, and then computes its `O`
    /// outputs with `body`.
    fn compute<const I: usize, const O: usize>(
        self,
        check: Option<Check>,
        body: impl Fn(&mut A, [A::Value; I]) -> [A::Value; O],
    ) -> Self::Result;

    /// Receives [`Op::Constant`], whose operands are the constants themselves.
    fn constants(self) -> Self::Result;

    /// Receives a kernel, which lays out its own operands.
    fn kernel(self, op: Op) -> Self::Result;

    /// Receives [`Op::End`].
    fn end(self) -> Self::Result;
}

/// Defines [`Op`] and [`dispatch`] from two tables.
///
/// A kernel's line has only its opcode and its name. An instruction's line reads like this one:
///
/// ```text
/// 6 Complement(a) if Unit -> 1 in 1 { [m.complement(a)] }
/// ```
///
/// Opcode 6 is `Complement`. It reads one slot, `a`, which must pass [`Check::Unit`]; most lines have
/// no `if`. It writes 1 slot, in 1 primitive operation. The block gives the array of its results, and
/// `m` is the [`Arithmetic`].
macro_rules! instructions {
    (
        kernels { $($(#[doc = $kernel_doc:literal])* $kernel_code:literal $kernel:ident)* }
        $m:ident;
        $(
            $(#[doc = $doc:literal])*
            $code:literal $name:ident($($input:ident),*) $(if $check:ident)?
                -> $outputs:literal in $operations:literal $body:block
        )*
    ) => {
        /// An opcode.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum Op {
            /// Ends a section. Its count and its target are 0.
            End = 0,
            /// Writes an immediate [`super::Constant`].
            Constant = 1,
            $($(#[doc = $kernel_doc])* $kernel = $kernel_code,)*
            $($(#[doc = $doc])* $name = $code,)*
        }

        #[allow(clippy::indexing_slicing, reason = "the tables are filled when compiling")]
        impl Op {
            const COUNT: usize = [Op::End, Op::Constant, $(Op::$kernel,)* $(Op::$name,)*].len();

            /// Every opcode, in the order of their numbers. A gap in those does not compile.
            pub const ALL: &[Op] = &{
                let mut all = [Op::End; Op::COUNT];
                all[Op::Constant as usize] = Op::Constant;
                $(all[$kernel_code] = Op::$kernel;)*
                $(all[$code] = Op::$name;)*
                all
            };

            /// The operands and the cost. A kernel has none here, as its own operands give them.
            pub fn shape(self) -> Shape {
                const NONE: Shape = Shape { inputs: 0, outputs: 0, operations: 0, check: None };
                const SHAPES: &[Shape] = &{
                    let mut shapes = [NONE; Op::COUNT];
                    shapes[Op::Constant as usize].outputs = 1;
                    $(shapes[$code] = Shape {
                        inputs: [$(stringify!($input)),*].len() as u8,
                        outputs: $outputs,
                        operations: $operations,
                        check: instructions!(@check $($check)?),
                    };)*
                    shapes
                };
                SHAPES.get(self as usize).copied().unwrap_or(NONE)
            }

            /// Whether it works on a whole matrix. A run has one such instruction, after its length in bytes.
            #[inline(always)]
            pub fn is_kernel(self) -> bool {
                matches!(self, $(Op::$kernel)|*)
            }
        }

        /// Hands the definition of `op` to `instruction`.
        #[inline(always)]
        pub fn dispatch<A: Arithmetic, I: Instruction<A>>(op: Op, instruction: I) -> I::Result {
            match op {
                Op::End => instruction.end(),
                Op::Constant => instruction.constants(),
                $(Op::$kernel => instruction.kernel(Op::$kernel),)*
                $(Op::$name => instruction.compute::<_, $outputs>(
                    instructions!(@check $($check)?),
                    #[inline(always)]
                    #[allow(unused_variables)]
                    |$m: &mut A, [$($input),*]| $body,
                )),*
            }
        }
    };
    (@check) => { None::<Check> };
    (@check $check:ident) => { Some(Check::$check) };
}

instructions! {
    kernels {
        /// Multiplies a vector by a sparse matrix, a fixed number of times.
        2 Iterate
        /// Finds expected values in a continuous-time chain after one unit of time, and on average until then.
        40 Transient
        /// Solves a chain for the probability of an end, or for an expected reward, and proves an error bound.
        41 Solve
    }
    // The name that the blocks below use for the arithmetic.
    m;
    /// Checks that `a` is finite and not negative.
    3 CheckNonNegative(a) if NonNegative -> 0 in 0 { [] }
    /// Checks that `a` is in `[0,1]`.
    4 CheckUnit(a) if Unit -> 0 in 0 { [] }
    /// Checks that `a` is 1, within the tolerance of a sum.
    5 CheckOne(a) if One -> 0 in 0 { [] }
    /// Checks that `a` is in `[0,1]`, and gives `1 - a`.
    6 Complement(a) if Unit -> 1 in 1 { [m.complement(a)] }
    /// `a + b`.
    7 Add(a, b) -> 1 in 1 { [m.add(a, b)] }
    /// `a - b`.
    8 Sub(a, b) -> 1 in 1 { [m.sub(a, b)] }
    /// `a * b`.
    9 Mul(a, b) -> 1 in 1 { [m.mul(a, b)] }
    /// `a / b`.
    10 Div(a, b) -> 1 in 1 { [m.div(a, b)] }
    /// `a / b`, or 0 where `b` is 0.
    11 DivOrZero(a, b) -> 1 in 1 { [m.div_or_zero(a, b)] }
    /// `a / b`, or 1 where `b` is 0.
    12 DivOrOne(a, b) -> 1 in 1 { [m.div_or_one(a, b)] }
    /// `a - b`, or 0 where that is only the rounding error of numbers as large as `scale`.
    13 Remainder(a, b, scale) -> 1 in 1 { [m.remainder(a, b, scale)] }
    /// A probability, kept from rounding above 1.
    14 Cap(a) -> 1 in 1 { [m.cap(a)] }
    /// The lesser of `a` and `b`; not a number if either is not.
    15 Min(a, b) -> 1 in 1 { [m.min(a, b)] }
    /// The greater of `a` and `b`; not a number if either is not.
    16 Max(a, b) -> 1 in 1 { [m.max(a, b)] }
    /// `a` to the power `b`.
    17 Pow(a, b) -> 1 in 1 { [m.pow(a, b)] }
    /// The natural logarithm of `a`.
    18 Log(a) -> 1 in 1 { [m.log(a)] }
    /// `a` rounded down.
    19 Floor(a) -> 1 in 1 { [m.floor(a)] }
    /// 1 if `a < b`, else 0.
    20 Less(a, b) -> 1 in 1 { [m.less(a, b)] }
    /// 1 if `a <= b`, else 0.
    21 LessEqual(a, b) -> 1 in 1 { [m.less_equal(a, b)] }
    /// `a` if `test` is above 0, else `b`.
    22 Select(test, a, b) -> 1 in 1 { [m.select(test, a, b)] }
    /// `a * b + c`.
    23 MulAdd(a, b, c) -> 1 in 2 { [mul_add(m, a, b, c)] }
    /// `a * b + c * d`.
    24 Dot(a, b, c, d) -> 1 in 3 {
        let ab = m.mul(a, b);
        let cd = m.mul(c, d);
        [m.add(ab, cd)]
    }
    /// `a * x` and `b * x`: two products with a common factor, as at a branch of the chain.
    25 Scale(a, b, x) -> 2 in 2 { [m.mul(a, x), m.mul(b, x)] }
    /// `a / d` and `b / d`, each 0 where `d` is 0: two entries of a row, divided by its sum.
    26 Normalise(a, b, d) -> 2 in 2 { [m.div_or_zero(a, d), m.div_or_zero(b, d)] }
    /// `d = a + b`, then `a / d` and `b / d`, or 0 and 1 where `d` is 0. It normalises a row with two exits,
    /// where `b` is the probability of being *lost*: of never reaching the goal. A state with no exit is
    /// surely lost.
    27 SplitLost(a, b) -> 3 in 3 {
        let d = m.add(a, b);
        [d, m.div_or_zero(a, d), m.div_or_one(b, d)]
    }
    /// `a + b + c`.
    28 AddAdd(a, b, c) -> 1 in 2 {
        let sum = m.add(a, b);
        [m.add(sum, c)]
    }
    /// `a * b * c + d`.
    29 MulMulAdd(a, b, c, d) -> 1 in 3 {
        let ab = m.mul(a, b);
        [mul_add(m, ab, c, d)]
    }
    /// `d * e + (a * b + c)`.
    30 MulAddTwice(a, b, c, d, e) -> 1 in 4 {
        let sum = mul_add(m, a, b, c);
        [mul_add(m, d, e, sum)]
    }
    /// `(a * b + c) / d`, or 0 where `d` is 0: a state's value from those of its successors.
    31 MulAddDiv(a, b, c, d) -> 1 in 3 {
        let sum = mul_add(m, a, b, c);
        [m.div_or_zero(sum, d)]
    }
    /// The lesser of `a` and `b`, then the greater of that and `c`. This is the *support* of `a * b + c`: for
    /// operands that are not negative it is above 0 exactly where that formula is, and it cannot underflow.
    32 MinMax(a, b, c) -> 1 in 2 {
        let least = m.min(a, b);
        [m.max(least, c)]
    }
    /// `0 / d`, or 1 where `d` is 0: whether a state whose exits sum to `d` is a *trap*, which is never left.
    33 Trap(d) -> 1 in 1 { [trap(m, d)] }
    /// `Trap` of `d`, then the greater of that and `a`.
    34 TrapMax(d, a) -> 1 in 2 {
        let trap = trap(m, d);
        [m.max(trap, a)]
    }
    /// Checks that `a` and `b` are in `[0,1]`, and gives `(1 - a) * (1 - b)`: that neither event occurs.
    35 Neither(a, b) if Unit -> 1 in 3 {
        let not_a = m.complement(a);
        let not_b = m.complement(b);
        [m.mul(not_a, not_b)]
    }
    /// `a` to the power `n`, where `c` is `1 - a` with the digits that `a` loses near 1.
    36 PowNear(a, c, n) -> 1 in 1 { [m.pow_near(a, c, n)] }
    /// 1 minus `PowNear`, with nothing lost where that is near 1.
    37 PowComplement(a, c, n) -> 1 in 1 { [m.pow_complement(a, c, n)] }
    /// The natural logarithm of `a`, where `c` is as in `PowNear`.
    38 LogNear(a, c) -> 1 in 1 { [m.log_near(a, c)] }
    /// Says that where `a` is 0 the rest of the section only makes checks that pass, and may be skipped.
    39 EndIfZero(a) -> 0 in 0 { [] }
}

#[inline(always)]
fn mul_add<A: Arithmetic>(m: &mut A, a: A::Value, b: A::Value, c: A::Value) -> A::Value {
    let ab = m.mul(a, b);
    m.add(ab, c)
}

#[inline(always)]
fn trap<A: Arithmetic>(m: &mut A, d: A::Value) -> A::Value {
    let zero = m.constant(Constant::ZERO);
    m.div_or_one(zero, d)
}
