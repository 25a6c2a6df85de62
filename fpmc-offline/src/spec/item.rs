//! A value of a TOML file with its place, and the checks that turn it into a typed one.

use toml::Spanned;
use toml::de::DeValue;

use super::{Key, SOURCE};
use crate::base::error::{Problem, Result};
use crate::base::exact::Decimal;
use crate::base::fraction::Fraction;
use crate::base::source::Span;
use crate::syntax::ast::Type;

pub(super) fn span(range: std::ops::Range<usize>) -> Span {
    Span { source: SOURCE, start: range.start as u32, end: range.end as u32 }
}

/// A number or a truth value, as it was written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Literal {
    pub decimal: Decimal,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Item<'i> {
    pub value: &'i DeValue<'i>,
    pub span: Span,
}

/// A table whose keys are all known.
pub(super) struct Fields<'i> {
    entries: Vec<(Key, Item<'i>)>,
    span: Span,
}

impl<'i> Item<'i> {
    pub fn new(value: &'i Spanned<DeValue<'i>>) -> Self {
        Self { value: value.get_ref(), span: span(value.span()) }
    }

    pub fn expected(self, wanted: &str) -> Problem {
        Problem::at(self.span, format!("expected {wanted}, found this {}", self.value.type_str()))
    }

    /// The entries of a table, in the order of the file.
    pub fn entries(self) -> Result<Vec<(Key, Item<'i>)>> {
        let table = self.value.as_table().ok_or_else(|| self.expected("a table"))?;
        let entry = |(key, value): (&Spanned<std::borrow::Cow<'_, str>>, _)| {
            (Key { text: key.get_ref().to_string(), span: span(key.span()) }, Item::new(value))
        };
        let mut entries: Vec<_> = table.iter().map(entry).collect();
        entries.sort_by_key(|(key, _)| key.span.start);
        Ok(entries)
    }

    pub fn fields(self, known: &[&str]) -> Result<Fields<'i>> {
        let entries = self.entries()?;
        match entries.iter().find(|(key, _)| !known.contains(&key.text.as_str())) {
            Some((key, _)) => Err(Problem::at(key.span, format!("unknown key `{}`", key.text))
                .note(format!("the keys here are {}", known.join(", ")))
                .suggest(&key.text, known.iter().copied())),
            None => Ok(Fields { entries, span: self.span }),
        }
    }

    pub fn list(self) -> Result<Vec<Item<'i>>> {
        let list = self.value.as_array().ok_or_else(|| self.expected("a list"))?;
        if list.is_empty() {
            return Err(Problem::at(self.span, "this list is empty"));
        }
        Ok(list.iter().map(Item::new).collect())
    }

    pub fn text(self) -> Result<Key> {
        let text = self.value.as_str().ok_or_else(|| self.expected("a string"))?;
        Ok(Key { text: text.to_owned(), span: self.span })
    }

    /// Whether it is a string such as "1/3", as TOML has no fractions.
    pub fn is_fraction(self) -> bool {
        let is_number = |text: &str| text.trim().parse::<f64>().is_ok();
        let parts = self.value.as_str().and_then(|text| text.split_once('/'));
        parts.is_some_and(|(above, below)| is_number(above) && is_number(below))
    }

    pub fn literal(self) -> Result<Literal> {
        let (ty, value) = match self.value {
            DeValue::Boolean(value) => (Type::Bool, Some(f64::from(*value))),
            DeValue::Integer(it) => (Type::Int, i64::from_str_radix(it.as_str(), it.radix()).ok().map(|it| it as f64)),
            DeValue::Float(it) => (Type::Double, it.as_str().parse().ok()),
            DeValue::String(text) if self.is_fraction() => (Type::Double, Fraction::parse(text).map(Fraction::value)),
            _ => return Err(self.expected("a number, `true` or `false`")),
        };
        let value = value
            .filter(|value| value.is_finite())
            .ok_or_else(|| Problem::at(self.span, "this number is not finite"))?;
        let decimal = match self.value {
            DeValue::Float(number) => Decimal::typed(number.as_str(), value + 0.0),
            DeValue::String(fraction) => Decimal::typed(fraction, value + 0.0),
            _ => value.into(),
        };
        Ok(Literal { decimal, ty, span: self.span })
    }

    pub fn number(self) -> Result<f64> {
        if self.value.is_integer() || self.value.is_float() || self.is_fraction() {
            Ok(self.literal()?.decimal.value)
        } else {
            Err(self.expected("a number"))
        }
    }

    /// A number that is `wanted`.
    pub fn number_where(self, is_valid: impl Fn(f64) -> bool, wanted: &str) -> Result<f64> {
        let number = self.number()?;
        if is_valid(number) {
            Ok(number)
        } else {
            Err(Problem::at(self.span, format!("expected {wanted}, found {number}")))
        }
    }

    pub fn count(self, most: u32) -> Result<u32> {
        let is_valid = |it: f64| it.fract() == 0.0 && (1.0..=most.into()).contains(&it);
        Ok(self.number_where(is_valid, &format!("a whole number from 1 to {most}"))? as u32)
    }

    pub fn flag(self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.expected("`true` or `false`"))
    }
}

impl<'i> Fields<'i> {
    pub fn get(&self, name: &str) -> Option<Item<'i>> {
        self.entries.iter().find(|(key, _)| key.text == name).map(|&(_, item)| item)
    }

    pub fn optional<T>(&self, name: &str, read: impl FnOnce(Item<'i>) -> Result<T>) -> Result<Option<T>> {
        self.get(name).map(read).transpose()
    }

    pub fn required(&self, name: &str) -> Result<Item<'i>> {
        self.get(name).ok_or_else(|| Problem::at(self.span, format!("the key `{name}` is missing")))
    }

    /// The entries of the table `name`, or none if it is absent.
    pub fn section(&self, name: &str) -> Result<Vec<(Key, Item<'i>)>> {
        Ok(self.optional(name, Item::entries)?.unwrap_or_default())
    }
}
