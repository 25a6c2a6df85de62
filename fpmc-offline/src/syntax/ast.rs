//! The syntax trees of models and properties. Expressions live in one arena, so that no tree is
//! dropped by recursion.

use crate::base::error::Problem;
use crate::base::exact::Decimal;
use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(pub u32);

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

impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Bool => "a bool",
            Self::Int => "an int",
            Self::Double => "a double",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Not,
    Negate,
    Floor,
    Ceil,
    Round,
}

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
    Literal(Type, Decimal),
    Name(&'a str),
    /// A label, or another property, by its quoted name.
    Quoted(&'a str),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    Conditional(ExprId, ExprId, ExprId),
    Temporal(Box<Temporal>),
    Operator(Box<Operator<'a>>),
    Filter(Fold, ExprId, Option<ExprId>),
    /// A property that the parser refused, which is an error only if it is asked for.
    Unsupported(Problem),
}

#[derive(Default)]
pub(crate) struct Exprs<'a>(Vec<(Expr<'a>, Span)>);

impl<'a> Exprs<'a> {
    pub fn add(&mut self, expr: Expr<'a>, span: Span) -> ExprId {
        self.0.push((expr, span));
        ExprId(self.0.len() as u32 - 1)
    }

    pub fn get(&self, id: ExprId) -> &Expr<'a> {
        &self.0[id.0 as usize].0
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.0[id.0 as usize].1
    }

    /// `root` and the expressions inside it, which were added just before it.
    pub fn parts(&self, root: ExprId) -> &[(Expr<'a>, Span)] {
        let whole = self.span(root);
        let so_far = &self.0[..=root.0 as usize];
        let before = so_far
            .iter()
            .rposition(|(_, span)| span.source != whole.source || span.start < whole.start || span.end > whole.end);
        &so_far[before.map_or(0, |before| before + 1)..]
    }

    pub fn set_span(&mut self, id: ExprId, span: Span) {
        self.0[id.0 as usize].1 = span;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modality {
    Next,
    Finally,
    Globally,
    Until,
    WeakUntil,
    Release,
}

/// One end of a range of steps, and whether it is left out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StepBound {
    pub steps: ExprId,
    pub strict: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Temporal {
    pub modality: Modality,
    pub left: Option<ExprId>,
    pub right: ExprId,
    pub lower: Option<StepBound>,
    pub upper: Option<StepBound>,
}

/// `P`, `S`, `R` or `T`, with what stands in its brackets.
#[derive(Clone, Debug)]
pub(crate) struct Operator<'a> {
    pub measure: Measure<'a>,
    pub threshold: Option<(Binary, ExprId)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Measure<'a> {
    Probability(ExprId),
    LongRun(ExprId),
    Reward(Structure<'a>, Accrual),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Structure<'a> {
    First,
    Named(Name<'a>),
    Numbered(ExprId),
    /// 1 in every state: Storm's `T` operator.
    Time,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Accrual {
    Reach(ExprId),
    Cumulative(StepBound),
    Total,
    Instant(ExprId),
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
    pub formulas: Vec<(Name<'a>, ExprId)>,
    pub labels: Vec<(Name<'a>, ExprId)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Domain {
    Bool,
    Range(ExprId, ExprId),
    Int,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable<'a> {
    pub name: Name<'a>,
    pub domain: Domain,
    pub init: Option<ExprId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch<'a> {
    pub weight: Option<ExprId>,
    pub updates: Vec<(Name<'a>, ExprId)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Command<'a> {
    pub span: Span,
    pub action: Option<Name<'a>>,
    pub guard: ExprId,
    pub branches: Vec<Branch<'a>>,
}

#[derive(Clone, Debug)]
pub(crate) enum ModuleBody<'a> {
    Written { variables: Vec<Variable<'a>>, commands: Vec<Command<'a>> },
    Renamed { base: Name<'a>, renames: Vec<(Name<'a>, Name<'a>)> },
}

#[derive(Clone, Debug)]
pub(crate) struct Module<'a> {
    pub name: Name<'a>,
    pub body: ModuleBody<'a>,
}

#[derive(Clone, Debug)]
pub(crate) struct RewardItem<'a> {
    /// `None` for a state reward; `Some(None)` for unlabelled commands.
    pub action: Option<Option<Name<'a>>>,
    pub guard: ExprId,
    pub value: ExprId,
}

#[derive(Clone, Debug)]
pub(crate) struct Rewards<'a> {
    pub name: Option<Name<'a>>,
    pub items: Vec<RewardItem<'a>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Property<'a> {
    pub name: Option<Name<'a>>,
    pub expr: ExprId,
    /// `None` outside a spec.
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

/// A model and its properties.
#[derive(Default)]
pub(crate) struct Tree<'a> {
    pub exprs: Exprs<'a>,
    pub continuous: bool,
    pub definitions: Definitions<'a>,
    pub globals: Vec<Variable<'a>>,
    pub modules: Vec<Module<'a>>,
    pub init: Option<ExprId>,
    pub rewards: Vec<Rewards<'a>>,
    pub properties: Vec<Property<'a>>,
    /// The properties that are not computed, but that others may use by name.
    pub left_out: Vec<Property<'a>>,
}
