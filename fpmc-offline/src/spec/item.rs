//! The spec's view of TOML. An [`Item`] is a value with its place in the file, and has a method to read it as
//! each type that a spec uses. [`Fields`] is a table with a fixed set of keys.
//!
//! Each method refuses a wrong value with a problem that points at it.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Key, SOURCE};
use crate::base::error::{Problem, Result};
use crate::base::exact::{Decimal, without_negative_zero};
use crate::base::fraction::Fraction;
use crate::base::source::Span;
use crate::syntax::ast::Type;

/// A number or a truth value, as it was written. `false` has the value 0, and `true` has 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Literal {
    pub decimal: Decimal,
    pub ty: Type,
    pub span: Span,
}

/// A parsed TOML file, which its items borrow from.
pub(super) struct Document<'i> {
    root: DeValue<'i>,
}

/// A TOML value of any type, and its place.
#[derive(Clone, Copy)]
pub(super) struct Item<'i> {
    value: &'i DeValue<'i>,
    pub span: Span,
}

/// One `key = item` of a table.
pub(super) struct Entry<'i> {
    pub key: Key,
    pub item: Item<'i>,
}

/// A table that has been checked to hold no unknown key.
pub(super) struct Fields<'i> {
    entries: Vec<Entry<'i>>,
    pub span: Span,
}

impl<'i> Document<'i> {
    pub fn parse(text: &'i str) -> Result<Self> {
        let table = DeTable::parse(text).map_err(|error| syntax_error(text, &error))?;
        Ok(Self { root: DeValue::Table(table.into_inner()) })
    }

    /// The table that is the whole file.
    pub fn root(&self) -> Item<'_> {
        Item { value: &self.root, span: span(0..0) }
    }
}

/// The TOML parser's error, with help if the cause is a fraction without quotation marks.
fn syntax_error(text: &str, error: &toml::de::Error) -> Problem {
    const VALUE_ENDS: [char; 5] = ['\n', ',', ']', '}', '#'];

    let range = error.span().unwrap_or_default();
    let rest = text.get(range.start..).unwrap_or_default();
    let value = rest.split(VALUE_ENDS).next().unwrap_or_default().trim();
    let problem = Problem::at(span(range), error.message().trim());
    if value.contains('/') && Fraction::parse(value).is_some() {
        return problem.help(format!("write a fraction in quotation marks: \"{value}\""));
    }
    problem
}

fn span(range: Range<usize>) -> Span {
    Span { source: SOURCE, start: range.start as u32, end: range.end as u32 }
}

impl<'i> Item<'i> {
    fn new(value: &'i Spanned<DeValue<'i>>) -> Self {
        Self { value: value.get_ref(), span: span(value.span()) }
    }

    pub fn is_table(self) -> bool {
        self.value.is_table()
    }

    pub fn is_list(self) -> bool {
        self.value.is_array()
    }

    pub fn is_text(self) -> bool {
        self.value.is_str()
    }

    pub fn is_flag(self) -> bool {
        self.value.is_bool()
    }

    pub fn is_integer(self) -> bool {
        self.value.is_integer()
    }

    /// Whether it is a string such as "1/3", as TOML has no fractions.
    pub fn is_fraction(self) -> bool {
        let Some(text) = self.value.as_str() else { return false };
        let Some((numerator, denominator)) = text.split_once('/') else { return false };
        let is_number = |part: &str| part.trim().parse::<f64>().is_ok();
        is_number(numerator) && is_number(denominator)
    }

    /// The problem that it has the wrong type. `wanted` completes "expected ...".
    pub fn expected(self, wanted: &str) -> Problem {
        Problem::at(self.span, format!("expected {wanted}, found this {}", self.value.type_str()))
    }

    /// Reads a table whose keys the user chooses. The entries are in the order of the file.
    pub fn entries(self) -> Result<Vec<Entry<'i>>> {
        let table = self.value.as_table().ok_or_else(|| self.expected("a table"))?;
        let mut entries = Vec::new();
        for (key, value) in table {
            let key = Key { text: key.get_ref().to_string(), span: span(key.span()) };
            entries.push(Entry { key, item: Item::new(value) });
        }
        entries.sort_by_key(|entry| entry.key.span.start);
        Ok(entries)
    }

    /// Reads a table that may hold only the `known` keys.
    pub fn fields(self, known: &[&str]) -> Result<Fields<'i>> {
        let entries = self.entries()?;
        for Entry { key, .. } in &entries {
            if !known.contains(&key.text.as_str()) {
                return Err(Problem::at(key.span, format!("unknown key `{}`", key.text))
                    .note(format!("the keys here are {}", known.join(", ")))
                    .suggest(&key.text, known.iter().copied()));
            }
        }
        Ok(Fields { entries, span: self.span })
    }

    /// Reads a list, which may not be empty.
    pub fn list(self) -> Result<Vec<Item<'i>>> {
        let list = self.value.as_array().ok_or_else(|| self.expected("a list"))?;
        if list.is_empty() {
            return Err(Problem::at(self.span, "this list is empty"));
        }
        Ok(list.iter().map(Item::new).collect())
    }

    /// Reads a string.
    pub fn text(self) -> Result<Key> {
        let text = self.value.as_str().ok_or_else(|| self.expected("a string"))?;
        Ok(Key { text: text.to_owned(), span: self.span })
    }

    /// Reads `true` or `false`.
    pub fn flag(self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.expected("`true` or `false`"))
    }

    /// Reads a value for a constant of the model: a finite number, `true` or `false`.
    pub fn literal(self) -> Result<Literal> {
        let literal = |ty, decimal| Literal { decimal, ty, span: self.span };
        match self.value {
            DeValue::Boolean(truth) => Ok(literal(Type::Bool, f64::from(*truth).into())),
            DeValue::Integer(integer) => {
                let value = i64::from_str_radix(integer.as_str(), integer.radix()).map_err(|_| self.not_finite())?;
                Ok(literal(Type::Int, Decimal::from(value as f64)))
            }
            DeValue::Float(float) => Ok(literal(Type::Double, self.decimal(float.as_str())?)),
            DeValue::String(fraction) if self.is_fraction() => Ok(literal(Type::Double, self.decimal(fraction)?)),
            _ => Err(self.expected("a number, `true` or `false`")),
        }
    }

    /// The number that `text`, this item's float or fraction, spells.
    fn decimal(self, text: &str) -> Result<Decimal> {
        match Fraction::parse(text).map(Fraction::value) {
            Some(value) if value.is_finite() => Ok(Decimal::typed(text, without_negative_zero(value))),
            _ => Err(self.not_finite()),
        }
    }

    fn not_finite(self) -> Problem {
        Problem::at(self.span, "this number is not finite")
    }

    /// Reads a finite number.
    pub fn number(self) -> Result<f64> {
        if !(self.is_integer() || self.value.is_float() || self.is_fraction()) {
            return Err(self.expected("a number"));
        }
        Ok(self.literal()?.decimal.value)
    }

    /// Reads a number that passes `is_valid`. `wanted` describes such numbers, and completes "expected ...".
    pub fn number_where(self, is_valid: impl Fn(f64) -> bool, wanted: &str) -> Result<f64> {
        let number = self.number()?;
        if !is_valid(number) {
            return Err(Problem::at(self.span, format!("expected {wanted}, found {number}")));
        }
        Ok(number)
    }

    /// Reads a whole number from 1 to `most`.
    pub fn count(self, most: u32) -> Result<u32> {
        let is_valid = |number: f64| number.fract() == 0.0 && (1.0..=f64::from(most)).contains(&number);
        let count = self.number_where(is_valid, &format!("a whole number from 1 to {most}"))?;
        Ok(count as u32)
    }
}

impl<'i> Fields<'i> {
    pub fn get(&self, key: &str) -> Option<Item<'i>> {
        self.entries.iter().find(|entry| entry.key.text == key).map(|entry| entry.item)
    }

    /// The item of the first of `keys` that is present.
    pub fn first_of(&self, keys: &[&str]) -> Option<Item<'i>> {
        keys.iter().find_map(|key| self.get(key))
    }

    /// Reads the item of `key` with `read`, if the key is present.
    pub fn optional<T>(&self, key: &str, read: impl FnOnce(Item<'i>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn required(&self, key: &str) -> Result<Item<'i>> {
        self.get(key).ok_or_else(|| Problem::at(self.span, format!("the key `{key}` is missing")))
    }

    /// The entries of the table under `key`, or none if the key is absent.
    pub fn section(&self, key: &str) -> Result<Vec<Entry<'i>>> {
        match self.get(key) {
            Some(table) => table.entries(),
            None => Ok(Vec::new()),
        }
    }
}
