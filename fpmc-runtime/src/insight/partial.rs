//! A partial derivative of a primitive operation, as both gradients and bounds use it.

/// One of the three operands of a primitive.
#[derive(Clone, Copy)]
pub(super) enum Which {
    First,
    Second,
    Third,
}

impl Which {
    /// Picks this operand.
    #[inline(always)]
    pub fn of<V>(self, [first, second, third]: [V; 3]) -> V {
        match self {
            Self::First => first,
            Self::Second => second,
            Self::Third => third,
        }
    }
}

/// The slope of a primitive's result in one of its operands.
#[derive(Clone, Copy)]
pub(super) struct Partial<S> {
    pub operand: Which,
    pub slope: S,
}

/// No primitive has a slope in more than two operands. One that has fewer fills the pair with a slope of 0.
pub(super) type Partials<S> = [Partial<S>; 2];

impl<S> Partial<S> {
    #[inline(always)]
    pub fn new(operand: Which, slope: S) -> Self {
        Self { operand, slope }
    }
}

/// The usual case: a slope in the first operand, and one in the second.
#[inline(always)]
pub(super) fn in_first_two<S>(in_first: S, in_second: S) -> Partials<S> {
    [Partial::new(Which::First, in_first), Partial::new(Which::Second, in_second)]
}
