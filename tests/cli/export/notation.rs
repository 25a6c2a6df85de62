//! Reads the notation of the text export, as docs/exports.md gives it, and computes as it reads.

use std::collections::HashMap;

use fpmc_runtime::format::REMAINDER_EPSILONS;

use super::kernels::{Arguments, Edge};

/// The value of each name. Every value is a vector, and a number is a vector of one.
pub type Names = HashMap<String, Vec<f64>>;

/// Computes `formula`, which must be read to its end.
pub fn compute(formula: &str, names: &mut Names) -> Vec<f64> {
    let mut reader = Reader { rest: formula, names };
    let value = reader.value();
    assert_eq!(reader.rest, "", "{formula}");
    value
}

/// A recursive-descent parser whose methods give the value of what they read.
struct Reader<'r> {
    rest: &'r str,
    names: &'r mut Names,
}

impl<'r> Reader<'r> {
    /// Reads `token` if it comes next, and says whether it did.
    fn eat(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(token) else { return false };
        self.rest = rest;
        true
    }

    fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "no `{token}` at: {}", self.rest);
    }

    /// A name or a number.
    fn word(&mut self) -> &'r str {
        let text = self.rest.trim_start();
        let is_number = text.starts_with(|c: char| c.is_ascii_digit());
        let mut length = 0;
        for c in text.chars() {
            let is_exponent_sign = is_number && c == '-' && text[..length].ends_with('e');
            let is_part = c.is_alphanumeric() || matches!(c, '_' | '.') || is_exponent_sign;
            if !is_part {
                break;
            }
            length += c.len_utf8();
        }
        let (word, rest) = text.split_at(length);
        self.rest = rest;
        word
    }

    fn comparison(&mut self) -> Option<fn(&f64, &f64) -> bool> {
        if self.eat("<=") {
            Some(f64::le)
        } else if self.eat(">=") {
            Some(f64::ge)
        } else if self.eat("<") {
            Some(f64::lt)
        } else if self.eat(">") {
            Some(f64::gt)
        } else {
            None
        }
    }

    /// A sum, or a chain of comparisons, which is 1 if they all hold and otherwise 0.
    fn value(&mut self) -> Vec<f64> {
        let first = self.sum();
        let mut left = first[0];
        let mut results = Vec::new();
        while let Some(compare) = self.comparison() {
            let right = self.sum()[0];
            results.push(compare(&left, &right));
            left = right;
        }
        if results.is_empty() {
            return first;
        }
        vec![f64::from(results.iter().all(|&holds| holds))]
    }

    fn sum(&mut self) -> Vec<f64> {
        let mut sum = self.product();
        loop {
            if self.eat("+") {
                sum[0] += self.product()[0];
            } else if self.eat("-") {
                sum[0] -= self.product()[0];
            } else {
                return sum;
            }
        }
    }

    fn product(&mut self) -> Vec<f64> {
        let mut product = self.atom();
        loop {
            if self.eat("*") {
                product[0] *= self.atom()[0];
            } else if self.eat("/") {
                product[0] /= self.atom()[0];
            } else {
                return product;
            }
        }
    }

    /// Values with commas between them, up to the bracket `end`.
    fn list(&mut self, end: &str) -> Vec<f64> {
        let mut items = self.value();
        while self.eat(",") {
            items.extend(self.value());
        }
        self.expect(end);
        items
    }

    fn atom(&mut self) -> Vec<f64> {
        if self.eat("(") {
            self.list(")")
        } else if self.eat("[") {
            self.list("]")
        } else if self.eat("-") {
            vec![-self.atom()[0]]
        } else if self.eat("iterate(") {
            self.iterate()
        } else if self.eat("transient(") {
            self.arguments().transient()
        } else if self.eat("solve(") {
            self.arguments().solve()
        } else {
            self.named()
        }
    }

    /// What starts with a word: a call, an element of a vector, a name or a number.
    fn named(&mut self) -> Vec<f64> {
        let word = self.word();
        if self.eat("(") {
            return vec![apply(word, &self.list(")"))];
        }
        if self.eat("[") {
            let index = self.list("]")[0] as usize;
            return vec![self.element(word, index)];
        }
        if let Some(value) = self.names.get(word) {
            return value.clone();
        }
        let Ok(number) = word.trim_end_matches('_').parse() else { panic!("`{word}` is not defined") };
        vec![number]
    }

    /// `name[index]`, counted from 1. It is part of a vector, or else was defined on its own.
    fn element(&self, name: &str, index: usize) -> f64 {
        match self.names.get(name) {
            Some(vector) => vector[index - 1],
            None => self.names[&format!("{name}[{index}]")][0],
        }
    }

    /// The rest of `iterate(steps, start, next)`. `next` is read again for each step, with `last` defined.
    fn iterate(&mut self) -> Vec<f64> {
        let steps = self.value()[0] as usize;
        self.expect(",");
        let mut vector = self.value();
        self.expect(",");
        let next = self.rest;
        for _ in 0..steps {
            self.names.insert("last".into(), vector);
            self.rest = next;
            vector = self.value();
        }
        self.expect(")");
        vector
    }

    /// The rest of a call whose arguments have names.
    fn arguments(&mut self) -> Arguments {
        let mut arguments = Arguments::default();
        while !self.eat(")") {
            let name = self.word();
            self.expect(":");
            match name {
                "find" => arguments.find = self.word().to_owned(),
                "states" => arguments.states = self.value()[0] as usize,
                "rates" | "weights" => arguments.edges = self.edges(arguments.states),
                _ => arguments.vectors.entry(name.to_owned()).or_default().push(self.value()),
            }
            self.eat(",");
        }
        arguments
    }

    /// A list such as `[1 -> 2: p, 2 -> goal: q]`.
    fn edges(&mut self, states: usize) -> Vec<Edge> {
        let state = |word: &str| match word {
            "goal" => states,
            "end" => states + 1,
            _ => word.parse::<usize>().unwrap() - 1,
        };
        let mut edges = Vec::new();
        self.expect("[");
        while !self.eat("]") {
            let source = state(self.word());
            self.expect("->");
            let target = state(self.word());
            self.expect(":");
            edges.push(Edge { source, target, weight: self.value()[0] });
            self.eat(",");
        }
        edges
    }
}

fn apply(function: &str, arguments: &[f64]) -> f64 {
    match (function, arguments) {
        ("div_or_zero", &[_, 0.0]) => 0.0,
        ("div_or_one", &[_, 0.0]) => 1.0,
        ("div_or_zero" | "div_or_one", &[a, b]) => a / b,
        ("remainder", &[a, b, scale]) if (a - b).abs() < REMAINDER_EPSILONS * f64::EPSILON * scale.abs() => 0.0,
        ("remainder", &[a, b, _]) => a - b,
        ("cap", &[a]) if a > 1.0 => 1.0,
        ("cap", &[a]) => a,
        ("min", &[a, b]) if a <= b || a.is_nan() => a,
        ("max", &[a, b]) if a >= b || a.is_nan() => a,
        ("min" | "max", &[_, b]) => b,
        ("pow", &[a, b]) => a.powf(b),
        ("log", &[a]) => a.ln(),
        ("log_near", &[_, complement]) => (-complement).ln_1p(),
        ("pow_near", &[_, _, 0.0]) => 1.0,
        ("pow_near", &[_, complement, n]) => (n * (-complement).ln_1p()).exp(),
        ("pow_complement", &[_, _, 0.0]) => 0.0,
        ("pow_complement", &[_, complement, n]) => -(n * (-complement).ln_1p()).exp_m1(),
        ("floor", &[a]) => a.floor(),
        ("abs", &[a]) => a.abs(),
        ("less", &[a, b]) => f64::from(a < b),
        ("less_equal", &[a, b]) => f64::from(a <= b),
        ("select", &[test, a, _]) if test > 0.0 => a,
        ("select", &[_, _, b]) => b,
        _ => panic!("there is no {function} of {} arguments", arguments.len()),
    }
}
