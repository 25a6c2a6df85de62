//! Reads the notation of the text export, as docs/exports.md gives it, and computes as it reads.

use std::collections::HashMap;

/// A number is a vector of one.
pub type Names = HashMap<String, Vec<f64>>;

pub struct Reader<'r> {
    pub rest: &'r str,
    pub names: &'r mut Names,
}

impl<'r> Reader<'r> {
    pub fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "no `{token}` at: {}", self.rest);
    }

    fn word(&mut self) -> &'r str {
        let text = self.rest.trim_start();
        let is_number = text.starts_with(|c: char| c.is_ascii_digit());
        let goes_on = |&(at, c): &(usize, char)| {
            c.is_alphanumeric() || "_.".contains(c) || is_number && c == '-' && text[..at].ends_with('e')
        };
        let (word, rest) = text.split_at(text.char_indices().take_while(goes_on).count());
        self.rest = rest;
        word
    }

    /// A formula, or a chain of comparisons, which is 1 if they all hold.
    pub fn value(&mut self) -> Vec<f64> {
        let mut left = self.terms();
        let mut holds = None;
        while let Some(sign) = ["<=", ">=", "<", ">"].into_iter().find(|sign| self.eat(sign)) {
            let (a, b) = (left[0], self.terms()[0]);
            let is_true = sign.contains('=') && a == b || if sign.contains('<') { a < b } else { a > b };
            (left, holds) = (vec![b], Some(holds.unwrap_or(true) && is_true));
        }
        holds.map_or(left, |holds| vec![holds.into()])
    }

    fn terms(&mut self) -> Vec<f64> {
        let mut sum = self.factors();
        while let Some(sign) = ["+", "-"].into_iter().find(|sign| self.eat(sign)) {
            sum[0] += self.factors()[0] * if sign == "+" { 1.0 } else { -1.0 };
        }
        sum
    }

    fn factors(&mut self) -> Vec<f64> {
        let mut product = self.atom();
        while let Some(sign) = ["*", "/"].into_iter().find(|sign| self.eat(sign)) {
            product[0] = if sign == "*" { product[0] * self.atom()[0] } else { product[0] / self.atom()[0] };
        }
        product
    }

    fn list(&mut self, end: &str) -> Vec<f64> {
        let mut items = self.value();
        while self.eat(",") {
            items.extend(self.value());
        }
        self.expect(end);
        items
    }

    fn atom(&mut self) -> Vec<f64> {
        match ["(", "[", "-", "iterate("].into_iter().find(|token| self.eat(token)) {
            Some("(") => return self.list(")"),
            Some("[") => return self.list("]"),
            Some("-") => return vec![-self.atom()[0]],
            Some(_) => return self.iterate(),
            None => {}
        }
        let word = self.word();
        if self.eat("(") {
            vec![apply(word, &self.list(")"))]
        } else if self.eat("[") {
            let index = self.list("]")[0] as usize;
            vec![self.names.get(word).map_or_else(|| self.names[&format!("{word}[{index}]")][0], |it| it[index - 1])]
        } else {
            let number =
                || vec![word.trim_end_matches('_').parse().unwrap_or_else(|_| panic!("`{word}` is not defined"))];
            self.names.get(word).cloned().unwrap_or_else(number)
        }
    }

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
}

fn apply(function: &str, arguments: &[f64]) -> f64 {
    let choose = |test: bool, a: f64, b: f64| if test { a } else { b };
    match (function, arguments) {
        ("div_or_zero", &[a, b]) => choose(b == 0.0, 0.0, a / b),
        ("div_or_one", &[a, b]) => choose(b == 0.0, 1.0, a / b),
        ("remainder", &[a, b, scale]) => {
            choose((a - b).abs() < fpmc_runtime::format::REMAINDER_EPSILONS * f64::EPSILON * scale.abs(), 0.0, a - b)
        }
        ("cap", &[a]) => choose(a > 1.0, 1.0, a),
        ("min", &[a, b]) => choose(a <= b || a.is_nan(), a, b),
        ("max", &[a, b]) => choose(a >= b || a.is_nan(), a, b),
        ("pow", &[a, b]) => a.powf(b),
        ("log", &[a]) => a.ln(),
        ("log_near", &[_, complement]) => (-complement).ln_1p(),
        ("pow_near", &[_, complement, n]) => choose(n == 0.0, 1.0, (n * (-complement).ln_1p()).exp()),
        ("pow_complement", &[_, complement, n]) => choose(n == 0.0, 0.0, -(n * (-complement).ln_1p()).exp_m1()),
        ("floor", &[a]) => a.floor(),
        ("abs", &[a]) => a.abs(),
        ("less", &[a, b]) => (a < b).into(),
        ("less_equal", &[a, b]) => (a <= b).into(),
        ("select", &[test, a, b]) => choose(test > 0.0, a, b),
        _ => panic!("there is no {function} of {} arguments", arguments.len()),
    }
}
