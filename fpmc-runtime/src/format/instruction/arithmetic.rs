//! The primitive operations, which every instruction is written in, for any kind of value.

use super::Op;
use crate::format::Constant;

/// A condition on one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Check {
    /// Finite and not negative.
    NonNegative,
    /// In `[0,1]`.
    Unit,
    /// 1, within [`crate::format::SUM_TOLERANCE`].
    One,
}

/// A shorter way to implement [`Arithmetic`], with one function for all the primitives.
pub trait Uniform {
    /// What a slot holds.
    type Value: Copy;

    /// Applies a check, and says whether to go on.
    fn check_value(&mut self, check: Check, a: Self::Value) -> bool;
    /// The value of a constant.
    fn constant_value(&mut self, constant: Constant) -> Self::Value;
    /// The primitive `op`. Where it has fewer than three operands, the first stands in for the rest.
    fn primitive(&mut self, op: Op, operands: [Self::Value; 3]) -> Self::Value;
}

/// Defines [`Arithmetic`] with a method for each line `Opcode: method(operands)`, and implements it for
/// every [`Uniform`].
macro_rules! primitives {
    ($($op:ident: $method:ident($first:ident $(, $other:ident)*)),* $(,)?) => {
        /// The primitive operations. [`Op`] documents each under the same name.
        #[allow(missing_docs)]
        pub trait Arithmetic {
            /// What a slot holds.
            type Value: Copy;

            /// Applies a check, and says whether to go on.
            fn check(&mut self, check: Check, a: Self::Value) -> bool;
            fn constant(&mut self, constant: Constant) -> Self::Value;
            $(fn $method(&mut self, $first: Self::Value $(, $other: Self::Value)*) -> Self::Value;)*

            /// Whether the value is 0 in all its parts, such as lanes, so that [`Op::EndIfZero`] may end its
            /// section. `false` is always a correct answer.
            #[inline(always)]
            fn is_zero_throughout(&self, _a: Self::Value) -> bool {
                false
            }

            /// The primitive `op`, on as many of `operands` as it takes. Any other opcode gives the first.
            #[inline(always)]
            fn apply(&mut self, op: Op, operands: [Self::Value; 3]) -> Self::Value {
                match (op, operands) {
                    $((Op::$op, [$first, $($other,)* ..]) => self.$method($first $(, $other)*),)*
                    (_, [first, ..]) => first,
                }
            }
        }

        impl<U: Uniform> Arithmetic for U {
            type Value = U::Value;

            #[inline(always)]
            fn check(&mut self, check: Check, a: U::Value) -> bool {
                self.check_value(check, a)
            }

            #[inline(always)]
            fn constant(&mut self, constant: Constant) -> U::Value {
                self.constant_value(constant)
            }

            $(
                #[inline(always)]
                fn $method(&mut self, $first: U::Value $(, $other: U::Value)*) -> U::Value {
                    // The first operand pads the others to three.
                    let [a, b, c, ..] = [$first, $($other,)* $first, $first];
                    self.primitive(Op::$op, [a, b, c])
                }
            )*
        }
    };
}

primitives! {
    Complement: complement(a),
    Add: add(a, b),
    Sub: sub(a, b),
    Mul: mul(a, b),
    Div: div(a, b),
    DivOrZero: div_or_zero(a, b),
    DivOrOne: div_or_one(a, b),
    Remainder: remainder(a, b, scale),
    Cap: cap(a),
    Min: min(a, b),
    Max: max(a, b),
    Pow: pow(a, b),
    Log: log(a),
    Floor: floor(a),
    Less: less(a, b),
    LessEqual: less_equal(a, b),
    Select: select(test, a, b),
    PowNear: pow_near(a, complement, exponent),
    PowComplement: pow_complement(a, complement, exponent),
    LogNear: log_near(a, complement),
}
