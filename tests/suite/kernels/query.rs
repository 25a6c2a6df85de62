//! The queries that are asked of a model, and their text.

use super::model::{Factor, Formula};

/// The times at which a path formula looks.
#[derive(Clone, Copy, Debug)]
pub enum Window {
    Ever,
    UpTo(Factor),
    From(Factor),
    Between(Factor, Factor),
}

#[derive(Clone, Debug)]
pub enum Path {
    Finally(Formula),
    Globally(Formula),
    Until(Formula, Formula),
    WeakUntil(Formula, Formula),
}

/// The part of a run whose reward counts.
#[derive(Clone, Debug)]
pub enum Span {
    UpTo(Factor),
    At(Factor),
    Before(Formula),
    Whole,
    LongRun,
}

#[derive(Clone, Debug)]
pub enum Query {
    Probability(Path, Window),
    Share(Formula),
    /// The number of a reward structure, and its span.
    Reward(usize, Span),
}

impl Query {
    /// Whether no time bound ends what it depends on.
    pub fn looks_for_ever(&self) -> bool {
        !matches!(
            self,
            Self::Probability(_, Window::UpTo(_) | Window::Between(..)) | Self::Reward(_, Span::UpTo(_) | Span::At(_))
        )
    }

    /// Its text with `test`, which is `=?` or a comparison such as `>=x`.
    pub fn text(&self, test: &str) -> String {
        match self {
            Self::Probability(path, window) => format!("P{test} [ {} ]", path.text(&window.text())),
            Self::Share(formula) => format!("S{test} [ {formula} ]"),
            Self::Reward(structure, span) => format!("R{{\"r{structure}\"}}{test} [ {} ]", span.text()),
        }
    }
}

impl Window {
    fn text(self) -> String {
        match self {
            Self::Ever => String::new(),
            Self::UpTo(end) => format!("<=({end})"),
            Self::From(start) => format!(">=({start})"),
            Self::Between(start, end) => format!("[{start},{end}]"),
        }
    }
}

impl Path {
    fn text(&self, window: &str) -> String {
        match self {
            Self::Finally(goal) => format!("F{window} {goal}"),
            Self::Globally(safe) => format!("G{window} {safe}"),
            Self::Until(safe, goal) => format!("{safe} U{window} {goal}"),
            Self::WeakUntil(safe, goal) => format!("{safe} W{window} {goal}"),
        }
    }
}

impl Span {
    fn text(&self) -> String {
        match self {
            Self::UpTo(time) => format!("C<={time}"),
            Self::At(time) => format!("I={time}"),
            Self::Before(goal) => format!("F {goal}"),
            Self::Whole => "C".into(),
            Self::LongRun => "S".into(),
        }
    }
}
