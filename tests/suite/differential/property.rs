//! Random properties, each as text and as the function that gives its value in each state.

use fastrand::Rng;
use num_traits::{One, ToPrimitive};

use super::chain::{Chain, Space};
use super::expr::{compare, pick, truth};
use super::solver::{Step, Values, indicator};
use crate::oracle::{Exact, Rational, not, ratio};

/// The least and the greatest right value. They differ only where a verdict is too close to call.
pub type Range = [f64; 2];

type Solve<T> = Box<dyn Fn(&Chain) -> T>;

pub struct Property<T> {
    pub text: String,
    pub solve: Solve<T>,
}

fn property<T>(text: String, solve: impl Fn(&Chain) -> T + 'static) -> Property<T> {
    Property { text, solve: Box::new(solve) }
}

fn finite(values: Values) -> Vec<Exact> {
    values.into_iter().map(Exact::Finite).collect()
}

fn complement(values: Values) -> Values {
    values.into_iter().map(|it| Rational::new_raw(it.denom() - it.numer(), it.denom().clone())).collect()
}

fn both(a: &[bool], b: &[bool]) -> Vec<bool> {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

/// `safe` at every step before one from `lower` to `upper` at which `goal` holds.
fn until(chain: &Chain, safe: &[bool], goal: &[bool], (lower, upper): (u32, Option<u32>)) -> Values {
    let waiting = |state: usize| if safe[state] { Step::Onwards } else { Step::Settled(false) };
    let hoping = |state: usize| if goal[state] { Step::Settled(true) } else { waiting(state) };
    let from_lower = match upper {
        Some(upper) => chain.iterate(indicator(goal), upper - lower, None, hoping),
        None => chain.until(safe, goal),
    };
    chain.iterate(from_lower, lower, None, waiting)
}

pub struct Properties<'a> {
    pub rng: &'a mut Rng,
    pub space: &'a Space<'a>,
    /// The definitions that the properties need.
    pub preamble: String,
}

impl Properties<'_> {
    /// A formula that tells some states from others, if a few tries find one.
    fn states(&mut self) -> (String, Vec<bool>) {
        loop {
            let formula = self.space.model.words.condition(self.rng);
            let set = self.space.satisfying(&formula);
            if (set.contains(&true) && set.contains(&false)) || self.rng.u8(..8) == 0 {
                return (formula.to_string(), set);
            }
        }
    }

    /// A short bound is unrolled, and a long one becomes a loop.
    fn steps(&mut self) -> u32 {
        if self.rng.u8(..3) == 0 { self.rng.u32(20..70) } else { self.rng.u32(..5) }
    }

    fn spell(&mut self, steps: u32) -> String {
        match self.rng.u8(..4) {
            0 => format!("({steps}*L-{steps})"),
            1 => format!("K*{steps}"),
            _ => steps.to_string(),
        }
    }

    fn bound(&mut self) -> (String, (u32, Option<u32>)) {
        let (k, more) = (self.steps(), self.steps());
        match if self.space.model.continuous { 0 } else { self.rng.u8(..9) } {
            0..3 => (String::new(), (0, None)),
            3 => (format!("<={}", self.spell(k)), (0, Some(k))),
            4 => (format!("<{}", self.spell(k + 1)), (0, Some(k))),
            5 => (format!(">={}", self.spell(k)), (k, None)),
            6 => (format!(">{}", self.spell(k)), (k + 1, None)),
            7 => (format!("={}", self.spell(k)), (k, Some(k))),
            _ => (format!("[{},{}]", self.spell(k), self.spell(k + more)), (k, Some(k + more))),
        }
    }

    fn path(&mut self) -> Property<Values> {
        let ((left, a), (right, b), (bound, steps)) = (self.states(), self.states(), self.bound());
        let all = vec![true; a.len()];
        match self.rng.u8(..8) {
            0 => property(format!("X {right}"), move |it| it.iterate(indicator(&b), 1, None, |_| Step::Onwards)),
            1 | 2 => property(format!("F{bound} {right}"), move |it| until(it, &all, &b, steps)),
            3 => property(format!("{left} U{bound} {right}"), move |it| until(it, &a, &b, steps)),
            4 => property(format!("G{bound} {right}"), move |it| complement(until(it, &all, &not(&b), steps))),
            5 => {
                property(format!("{left} R{bound} {right}"), move |it| complement(until(it, &not(&a), &not(&b), steps)))
            }
            6 => property(format!("{left} W{bound} {right}"), move |it| {
                complement(until(it, &both(&a, &not(&b)), &both(&not(&a), &not(&b)), steps))
            }),
            _ => {
                let Property { text, solve } = self.path();
                property(format!("!({text})"), move |it| complement(solve(it)))
            }
        }
    }

    /// An operator's letter, and what stands in its brackets.
    fn measure(&mut self) -> (String, Property<Vec<Exact>>) {
        let (index, k, (states, set)) = (self.rng.usize(..2), self.steps(), self.states());
        let reward = pick(self.rng, &[format!("R{{\"r{index}\"}}"), ["R", "R{2}"][index].to_owned()]);
        let onwards = |_| Step::Onwards;
        match self.rng.u8(..if self.space.model.continuous { 11 } else { 16 }) {
            0 | 1 => ("S".into(), property(states, move |it| finite(it.long_run(&indicator(&set))))),
            2 | 3 => (reward, property(format!("F {states}"), move |it| it.reach_reward(&it.rewards[index], &set))),
            4 => (reward, property("C".into(), move |it| it.total_reward(&it.rewards[index]))),
            5 => (reward, property("S".into(), move |it| finite(it.long_run(&it.rewards[index])))),
            11 => {
                let solve = move |it: &Chain| finite(it.iterate(it.state_rewards[index].clone(), k, None, onwards));
                (reward, property(format!("I={}", self.spell(k)), solve))
            }
            12 => {
                let zeros = vec![truth(false); set.len()];
                let solve = move |it: &Chain| finite(it.iterate(zeros.clone(), k, Some(&it.rewards[index]), onwards));
                (reward, property(format!("C<={}", self.spell(k)), solve))
            }
            _ => {
                let Property { text, solve } = self.path();
                ("P".into(), property(text, move |it| finite(solve(it))))
            }
        }
    }

    /// An operator that asks for a number, or for a verdict. Its text ends in `]`.
    fn operator(&mut self, is_verdict: bool) -> Property<Vec<Range>> {
        let (letter, Property { text, solve }) = self.measure();
        if !is_verdict {
            return property(format!("{letter}=? [ {text} ]"), move |it| {
                solve(it).iter().map(|it| [it.to_f64(); 2]).collect()
            });
        }
        let (comparison, eighths) = (pick(self.rng, &["<", "<=", ">=", ">"]), pick(self.rng, &[0, 0, 8, 8, 1, 4, 7]));
        let bound = ratio(eighths, 8);
        // Whether a probability is 0 or 1 is a matter of the graph, so rounding is no excuse.
        let is_qualitative = !letter.starts_with('R') && (eighths == 0 || bound.is_one());
        let near = bound.to_f64().unwrap();
        let verdict = move |value: &Exact| match !is_qualitative && (value.to_f64() - near).abs() < 1e-3 {
            true => [0.0, 1.0],
            false => [f64::from(compare(comparison, value, &Exact::Finite(bound.clone()))); 2],
        };
        property(format!("{letter}{comparison}{near} [ {text} ]"), move |it| solve(it).iter().map(&verdict).collect())
    }

    /// An operator, perhaps used by its name, or arithmetic or logic over two.
    fn formula(&mut self, is_verdict: bool) -> Property<Vec<Range>> {
        let a = self.operator(is_verdict);
        if self.rng.u8(..4) > 0 {
            return a;
        }
        let b = if self.rng.bool() { self.operator(is_verdict) } else { self.filtered(is_verdict, true) };
        type Form = (&'static str, fn(Range, Range) -> Range);
        let logic: [Form; 3] = [
            ("#a & #b", |a, b| [a[0].min(b[0]), a[1].min(b[1])]),
            ("#a => #b", |a, b| [(1.0 - a[1]).max(b[0]), (1.0 - a[0]).max(b[1])]),
            ("!#a | !#b", |a, b| [1.0 - a[1].min(b[1]), 1.0 - a[0].min(b[0])]),
        ];
        let arithmetic: [Form; 4] = [
            ("#a + L*#b", |a, b| [0, 1].map(|end| a[end] + 2.0 * b[end])),
            ("max(#a, #b)", |a, b| [0, 1].map(|end| a[end].max(b[end]))),
            ("(1+#a) * (1+#b)", |a, b| [0, 1].map(|end| (1.0 + a[end]) * (1.0 + b[end]))),
            ("(2-min(#a,1)) / (1+#b)", |a, b| [1, 0].map(|end| (2.0 - a[end].min(1.0)) / (1.0 + b[end]))),
        ];
        let (form, combine) = pick(self.rng, if is_verdict { &logic } else { &arithmetic });
        let name = format!("h{}", self.preamble.len());
        self.preamble += &format!("formula {name} = {};\n", b.text);
        let text = form.replace("#a", &a.text).replace("#b", if self.rng.bool() { &name } else { &b.text });
        property(text, move |it| (a.solve)(it).into_iter().zip((b.solve)(it)).map(|(a, b)| combine(a, b)).collect())
    }

    /// A filter, which has the same value in every state.
    fn filtered(&mut self, is_verdict: bool, is_inner: bool) -> Property<Vec<Range>> {
        let (mut states, mut set) = self.states();
        if !set.contains(&true) || self.rng.u8(..5) == 0 {
            (states, set) = ("true".into(), vec![true; set.len()]);
        }
        let fold = pick(
            self.rng,
            match is_verdict {
                true => &["forall", "exists", "state", "first"],
                false => &["min", "max", "avg", "sum", "count", "state", "first"],
            },
        );
        let members = (0..set.len()).filter(|&it| set[it]);
        let members: Vec<usize> = match fold {
            "first" | "state" => members.min_by_key(|&it| &self.space.states[it]).into_iter().collect(),
            _ => members.collect(),
        };
        if fold == "state" {
            let pairs = self.space.model.words.variables.iter().zip(&self.space.states[members[0]]);
            states =
                pairs.map(|(it, &value)| format!("{}={}", it.name, it.literal(value))).collect::<Vec<_>>().join("&");
        }
        let (in_braces, of_verdicts) =
            (matches!(fold, "min" | "max" | "state" | "forall") && self.rng.bool(), is_verdict || fold == "count");
        let Property { text, solve } =
            if in_braces || is_inner { self.operator(of_verdicts) } else { self.formula(of_verdicts) };
        let text = match fold {
            "min" | "max" if in_braces => format!("{}{{{states}}}{{{fold}}} ]", &text[..text.len() - 1]),
            _ if in_braces => format!("{}{{{states}}} ]", &text[..text.len() - 1]),
            _ if states == "true" => format!("filter({fold}, {text})"),
            _ => format!("filter({fold}, {text}, {states})"),
        };
        property(text, move |it| vec![folded(fold, &solve(it), &members); set.len()])
    }

    /// A whole property.
    pub fn any(&mut self) -> (bool, Property<Range>) {
        let (is_verdict, initial) = (self.rng.u8(..3) == 0, (0..self.space.initial).collect::<Vec<_>>());
        let Property { text, solve } = match self.rng.bool() && (is_verdict || initial.len() == 1) {
            true => self.formula(is_verdict),
            false => self.filtered(is_verdict, false),
        };
        (is_verdict, property(text, move |it| folded("forall", &solve(it), &initial)))
    }
}

fn folded(fold: &str, values: &[Range], members: &[usize]) -> Range {
    [0, 1].map(|end| {
        let values = members.iter().map(|&state| values[state][end]);
        match fold {
            "max" | "exists" => values.fold(0.0, f64::max),
            "sum" | "count" => values.sum(),
            "avg" => values.sum::<f64>() / members.len() as f64,
            _ => values.fold(f64::INFINITY, f64::min),
        }
    })
}
