//! Random properties: operators with thresholds, logic, arithmetic and filters around them. Each is text, and the
//! function that gives its right values.

use fastrand::Rng;

use super::chain::Space;
use super::expr::compare;
use super::operator::{Formula, Operator, States};
use super::range::{ARITHMETIC, LOGIC, Range};
use crate::oracle::{Exact, ratio};
use crate::support::{one_in, pick};

/// A formula with a value in each state.
type StateFormula = Formula<Vec<Range>>;

/// What a formula gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Number,
    Verdict,
}

pub struct Property {
    pub kind: Kind,
    pub formula: Formula<Range>,
}

/// Where a filter stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// It is the whole property, and may hold any formula.
    Outermost,
    /// It is an operand, and holds only one operator.
    Operand,
}

struct Threshold {
    comparison: &'static str,
    eighths: i64,
    /// Whether it asks if a probability is 0 or 1. That is a matter of the graph, so rounding is no excuse.
    is_qualitative: bool,
}

impl Threshold {
    fn random(rng: &mut Rng, operator: &Operator) -> Self {
        let comparison = pick(rng, &["<", "<=", ">=", ">"]);
        let eighths = pick(rng, &[0, 0, 8, 8, 1, 4, 7]);
        Self { comparison, eighths, is_qualitative: operator.is_probability() && matches!(eighths, 0 | 8) }
    }

    fn bound(&self) -> f64 {
        self.eighths as f64 / 8.0
    }

    fn verdict(&self, value: &Exact) -> Range {
        let is_too_close = !self.is_qualitative && (value.to_f64() - self.bound()).abs() < 1e-3;
        if is_too_close {
            return Range::EITHER_VERDICT;
        }
        let holds = compare(self.comparison, value, &Exact::Finite(ratio(self.eighths, 8)));
        Range::exactly(f64::from(holds))
    }
}

/// Draws properties of one model.
pub struct Properties<'a> {
    pub rng: &'a mut Rng,
    pub space: &'a Space<'a>,
    /// The definitions that the properties so far need.
    pub preamble: String,
}

impl Properties<'_> {
    pub fn property(&mut self) -> Property {
        let kind = if one_in(self.rng, 3) { Kind::Verdict } else { Kind::Number };
        let initial: Vec<usize> = (0..self.space.initial).collect();
        // Only a filter gives one number for several initial states. A verdict must hold in all of them.
        let needs_filter = kind == Kind::Number && initial.len() != 1;
        let Formula { text, solve } =
            if self.rng.bool() && !needs_filter { self.formula(kind) } else { self.filter(kind, Place::Outermost) };
        let formula = Formula::new(text, move |chain| Range::filter("forall", &solve(chain), &initial));
        Property { kind, formula }
    }

    /// An operator that asks for a number, or has a threshold. Its text ends in `]`.
    fn operator(&mut self, kind: Kind) -> StateFormula {
        let operator = Operator::random(self.rng, self.space);
        let threshold = match kind {
            Kind::Number => None,
            Kind::Verdict => Some(Threshold::random(self.rng, &operator)),
        };
        let question = match &threshold {
            None => "=?".to_owned(),
            Some(threshold) => format!("{}{}", threshold.comparison, threshold.bound()),
        };
        let answer = move |value: &Exact| match &threshold {
            None => Range::exactly(value.to_f64()),
            Some(threshold) => threshold.verdict(value),
        };
        let Formula { text, solve } = operator.body;
        let text = format!("{}{question} [ {text} ]", operator.name);
        Formula::new(text, move |chain| solve(chain).iter().map(&answer).collect())
    }

    /// Mostly one operator, and otherwise arithmetic or logic over two, of which the second may be used by a name.
    fn formula(&mut self, kind: Kind) -> StateFormula {
        let first = self.operator(kind);
        if !one_in(self.rng, 4) {
            return first;
        }
        let second = if self.rng.bool() { self.operator(kind) } else { self.filter(kind, Place::Operand) };
        let combination = match kind {
            Kind::Number => pick(self.rng, &ARITHMETIC),
            Kind::Verdict => pick(self.rng, &LOGIC),
        };
        let name = self.define(&second.text);
        let second_text = if self.rng.bool() { &name } else { &second.text };
        let text = combination.pattern.replace("#a", &first.text).replace("#b", second_text);
        Formula::new(text, move |chain| {
            let pairs = (first.solve)(chain).into_iter().zip((second.solve)(chain));
            pairs.map(|(a, b)| (combination.apply)(a, b)).collect()
        })
    }

    /// Adds a formula with this `text` to the preamble, and gives its name.
    fn define(&mut self, text: &str) -> String {
        let name = format!("h{}", self.preamble.len());
        self.preamble += &format!("formula {name} = {text};\n");
        name
    }

    /// A filter, which has the same value in every state.
    fn filter(&mut self, kind: Kind, place: Place) -> StateFormula {
        let states = self.some_states();
        let keyword = match kind {
            Kind::Number => pick(self.rng, &["min", "max", "avg", "sum", "count", "state", "first"]),
            Kind::Verdict => pick(self.rng, &["forall", "exists", "state", "first"]),
        };
        let members = self.members(keyword, &states.set);
        let condition = if keyword == "state" { self.condition_for_only(members[0]) } else { states.text };

        let can_be_in_braces = matches!(keyword, "min" | "max" | "state" | "forall");
        let is_in_braces = can_be_in_braces && self.rng.bool();
        let inner_kind = if keyword == "count" { Kind::Verdict } else { kind };
        let inner =
            if is_in_braces || place == Place::Operand { self.operator(inner_kind) } else { self.formula(inner_kind) };

        let text = if is_in_braces {
            filter_in_braces(keyword, &inner.text, &condition)
        } else if condition == "true" {
            format!("filter({keyword}, {})", inner.text)
        } else {
            format!("filter({keyword}, {}, {condition})", inner.text)
        };
        let state_count = self.space.states.len();
        Formula::new(text, move |chain| vec![Range::filter(keyword, &(inner.solve)(chain), &members); state_count])
    }

    /// A condition that holds in at least one state, and now and then in all.
    fn some_states(&mut self) -> States {
        let states = States::random(self.rng, self.space);
        if !states.set.contains(&true) || one_in(self.rng, 5) {
            return States { text: "true".into(), set: vec![true; states.set.len()] };
        }
        states
    }

    /// The states of `set` that a filter reads. `first` and `state` read the one whose variables come first in order.
    fn members(&self, keyword: &str, set: &[bool]) -> Vec<usize> {
        let members = (0..set.len()).filter(|&state| set[state]);
        match keyword {
            "first" | "state" => vec![members.min_by_key(|&state| &self.space.states[state]).unwrap()],
            _ => members.collect(),
        }
    }

    /// A condition that holds in this `state` alone.
    fn condition_for_only(&self, state: usize) -> String {
        let mut tests = Vec::new();
        for (variable, &value) in self.space.model.words.variables.iter().zip(&self.space.states[state]) {
            tests.push(format!("{}={}", variable.name, variable.literal(value)));
        }
        tests.join("&")
    }
}

/// PRISM's older way to write a filter, inside the brackets of an `operator`: `P=? [ F a {b}{max} ]`.
fn filter_in_braces(keyword: &str, operator: &str, condition: &str) -> String {
    let unclosed = operator.strip_suffix(']').unwrap();
    match keyword {
        "min" | "max" => format!("{unclosed}{{{condition}}}{{{keyword}}} ]"),
        _ => format!("{unclosed}{{{condition}}} ]"),
    }
}
