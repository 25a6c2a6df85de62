//! The syntax trees of models and properties. Expressions live in one arena, so that no tree is
//! dropped by recursion.

use crate::base::error::Problem;
use crate::base::exact::Decimal;
use crate::base::source::Span;

/// An expression's position in [`Exprs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(pub u32);

impl ExprId {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// A name as it stands in a source, and its place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Bool,
    Int,
    Double,
}

/// The type with its article, as a message needs it.
impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Bool => "a bool",
            Self::Int => "an int",
            Self::Double => "a double",
        })
    }
}

/// An operator or a function with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Not,
    Negate,
    Floor,
    Ceil,
    Round,
}

/// An operator or a function with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Implies,
    Iff,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Min,
    Max,
    Mod,
    Log,
}

impl Binary {
    /// Whether it is `<`, `<=`, `>` or `>=`.
    pub fn is_order(self) -> bool {
        matches!(self, Self::Less | Self::LessEqual | Self::Greater | Self::GreaterEqual)
    }

    /// The comparison that says the same with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessEqual => Self::GreaterEqual,
            Self::Greater => Self::Less,
            Self::GreaterEqual => Self::LessEqual,
            other => other,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Expr<'a> {
    /// A number, or a truth value as 0 or 1.
    Literal(Type, Decimal),
    /// A variable, a constant or a formula.
    Name(&'a str),
    /// A label, or another property, by its quoted name.
    Quoted(&'a str),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    /// `test ? then : otherwise`, in that order.
    Conditional(ExprId, ExprId, ExprId),
    Temporal(Box<Temporal>),
    Operator(Box<Operator<'a>>),
    /// `filter(fold, value, states)`, in that order.
    Filter(Fold, ExprId, Option<ExprId>),
    /// A property that the parser refused, which is an error only if it is asked for.
    Unsupported(Problem),
}

/// The arena of all expressions, each with its place. An expression comes after those inside it.
#[derive(Default)]
pub(crate) struct Exprs<'a> {
    entries: Vec<(Expr<'a>, Span)>,
}

impl<'a> Exprs<'a> {
    pub fn add(&mut self, expr: Expr<'a>, span: Span) -> ExprId {
        let id = ExprId(self.entries.len() as u32);
        self.entries.push((expr, span));
        id
    }

    pub fn get(&self, id: ExprId) -> &Expr<'a> {
        let (expr, _) = &self.entries[id.index()];
        expr
    }

    pub fn span(&self, id: ExprId) -> Span {
        let (_, span) = self.entries[id.index()];
        span
    }

    pub fn set_span(&mut self, id: ExprId, new_span: Span) {
        let (_, span) = &mut self.entries[id.index()];
        *span = new_span;
    }

    /// The expressions inside `root`, and then `root` itself. They were added one after another, so they are the
    /// run of entries that ends at `root` and lies within its span.
    pub fn parts(&self, root: ExprId) -> &[(Expr<'a>, Span)] {
        let whole = self.span(root);
        let up_to_root = &self.entries[..=root.index()];
        let part_count = up_to_root.iter().rev().take_while(|(_, span)| whole.contains(*span)).count();
        &up_to_root[up_to_root.len() - part_count..]
    }
}

/// A temporal operator: `X`, `F`, `G`, `U`, `W` or `R`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modality {
    Next,
    Finally,
    Globally,
    Until,
    WeakUntil,
    Release,
}

/// One end of a range of steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StepBound {
    pub steps: ExprId,
    /// Whether the end itself is left out, as it is with `<` and `>`.
    pub strict: bool,
}

/// A temporal operator with its operands and its range of steps, such as `left U[lower,upper] right`.
#[derive(Clone, Debug)]
pub(crate) struct Temporal {
    pub modality: Modality,
    /// `None` for `X`, `F` and `G`, which have only one operand.
    pub left: Option<ExprId>,
    pub right: ExprId,
    pub lower: Option<StepBound>,
    pub upper: Option<StepBound>,
}

/// `P`, `S`, `R` or `T`, with what stands in its brackets.
#[derive(Clone, Debug)]
pub(crate) struct Operator<'a> {
    pub measure: Measure<'a>,
    /// The comparison and the bound of, say, `P>=0.9`. `None` for `P=?`.
    pub threshold: Option<(Binary, ExprId)>,
}

/// What an operator computes.
#[derive(Clone, Debug)]
pub(crate) enum Measure<'a> {
    /// `P`: the probability of a path formula.
    Probability(ExprId),
    /// `S`: the long-run probability of being in some states.
    LongRun(ExprId),
    /// `R` or `T`: an expected reward.
    Reward(Structure<'a>, Accrual),
}

/// Which of the model's reward structures an operator uses.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Structure<'a> {
    First,
    Named(Name<'a>),
    Numbered(ExprId),
    /// 1 in every state: Storm's `T` operator.
    Time,
}

/// Which part of a run a reward is collected over.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Accrual {
    /// `F target`: until the target is reached. It holds the whole path formula.
    Reach(ExprId),
    /// `C<=k`: up to a bound.
    Cumulative(StepBound),
    /// `C`: for ever.
    Total,
    /// `I=k`: at one instant.
    Instant(ExprId),
    /// `S`: on average in the long run.
    LongRun,
}

/// How a filter combines the values of its states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fold {
    Min,
    Max,
    Average,
    Sum,
    Count,
    /// The value in the filter's only state.
    State,
    First,
    ForAll,
    Exists,
}

#[derive(Clone, Debug)]
pub(crate) struct Constant<'a> {
    pub name: Name<'a>,
    pub ty: Type,
    pub value: Option<ExprId>,
}

/// What both a model and a property file may declare.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definitions<'a> {
    pub constants: Vec<Constant<'a>>,
    /// The name and the value of each formula.
    pub formulas: Vec<(Name<'a>, ExprId)>,
    /// The name of each label, and the condition on states that it stands for.
    pub labels: Vec<(Name<'a>, ExprId)>,
}

/// The values that a variable may take.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Domain {
    Bool,
    /// `[low..high]`, with both ends included.
    Range(ExprId, ExprId),
    Int,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable<'a> {
    pub name: Name<'a>,
    pub domain: Domain,
    pub init: Option<ExprId>,
}

/// One outcome of a command, such as `p : (x'=1) & (y'=0)`.
#[derive(Clone, Debug)]
pub(crate) struct Branch<'a> {
    /// Its probability or its rate, if one is written.
    pub weight: Option<ExprId>,
    /// Each variable that it sets, and the new value.
    pub updates: Vec<(Name<'a>, ExprId)>,
}

/// `[action] guard -> branches;`
#[derive(Clone, Debug)]
pub(crate) struct Command<'a> {
    pub span: Span,
    pub action: Option<Name<'a>>,
    pub guard: ExprId,
    pub branches: Vec<Branch<'a>>,
}

#[derive(Clone, Debug)]
pub(crate) enum ModuleBody<'a> {
    Written {
        variables: Vec<Variable<'a>>,
        commands: Vec<Command<'a>>,
    },
    /// A copy of the module `base`. Each of `renames` is an old name and then the new one.
    Renamed {
        base: Name<'a>,
        renames: Vec<(Name<'a>, Name<'a>)>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Module<'a> {
    pub name: Name<'a>,
    pub body: ModuleBody<'a>,
}

/// One line of a reward structure.
#[derive(Clone, Debug)]
pub(crate) struct RewardItem<'a> {
    pub occasion: Occasion<'a>,
    pub guard: ExprId,
    pub value: ExprId,
}

/// When a reward is earned.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Occasion<'a> {
    /// For being in a state.
    State,
    /// For taking a command with no action.
    Unlabelled,
    /// For taking a command with this action.
    Action(Name<'a>),
}

/// A reward structure: `rewards "name" ... endrewards`.
#[derive(Clone, Debug)]
pub(crate) struct Rewards<'a> {
    pub name: Option<Name<'a>>,
    pub items: Vec<RewardItem<'a>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Property<'a> {
    pub name: Option<Name<'a>>,
    pub expr: ExprId,
    /// `None` if the property is not from a spec.
    pub role: Option<Role>,
}

/// What a spec wants of a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Reported,
    Required,
    Minimize,
    Maximize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ModelType {
    #[default]
    Dtmc,
    Ctmc,
    /// It is a DTMC if no state has a choice, and is refused otherwise.
    Mdp,
}

/// A model and its properties.
#[derive(Default)]
pub(crate) struct Tree<'a> {
    pub exprs: Exprs<'a>,
    pub model_type: ModelType,
    pub definitions: Definitions<'a>,
    pub globals: Vec<Variable<'a>>,
    pub modules: Vec<Module<'a>>,
    /// The condition of the `init ... endinit` block, which the initial states meet.
    pub init: Option<ExprId>,
    pub rewards: Vec<Rewards<'a>>,
    pub properties: Vec<Property<'a>>,
    /// The properties that are not computed, but that others may use by name.
    pub left_out: Vec<Property<'a>>,
}
