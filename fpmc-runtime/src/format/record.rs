//! Postcard bytes in, records out.
//!
//! A derived `Deserialize` repeats the decoding and the error handling of each field, which costs
//! a microcontroller over a kilobyte. Here all fields share three functions, and one test at the end.

use super::{Body, Condition, KnobRecord, ParameterRecord, PropertyRecord};

/// The bytes that are left, or `None` once a field has failed to decode.
pub struct Fields<'a>(Option<&'a [u8]>);

impl<'a> Fields<'a> {
    #[inline(always)]
    fn take<T: serde::Deserialize<'a> + Default>(&mut self) -> T {
        let (field, rest) = self.0.and_then(|bytes| postcard::take_from_bytes(bytes).ok()).unzip();
        self.0 = rest;
        field.unwrap_or_default()
    }

    #[inline(never)]
    fn number(&mut self) -> u32 {
        self.take()
    }

    #[inline(never)]
    fn bytes(&mut self) -> &'a [u8] {
        let length = self.number() as usize;
        let (field, rest) = self.0.and_then(|bytes| bytes.split_at_checked(length)).unzip();
        self.0 = rest;
        field.unwrap_or_default()
    }

    #[inline(never)]
    fn text(&mut self) -> &'a str {
        let text = str::from_utf8(self.bytes());
        self.0 = self.0.filter(|_| text.is_ok());
        text.unwrap_or_default()
    }
}

/// What a table holds.
pub trait Record<'a> {
    /// Takes the fields in the order of their declaration.
    fn read(fields: &mut Fields<'a>) -> Self;
}

macro_rules! record {
    ($($name:ident { $($($field:ident)+: $kind:ident),* })*) => {$(
        impl<'a> Record<'a> for $name<'a> {
            #[inline(always)]
            fn read(fields: &mut Fields<'a>) -> Self {
                Self { $($($field: fields.$kind()),+),* }
            }
        }
    )*};
}

record! {
    Body {
        interface width parameter_count property_count variant_size start: number,
        parameters properties knobs conditions dials settings outputs sections code policy estimators notes: bytes
    }
    ParameterRecord { name: text, start: bytes }
    PropertyRecord { name text: text }
    KnobRecord { name: text, choices: bytes, is_named: take }
}

impl<'a> Record<'a> for Condition {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        let (rule, line) = (fields.number(), fields.number());
        Self { rule, line, parameters: [fields.number(), fields.number(), fields.number()] }
    }
}

impl<'a> Record<'a> for &'a str {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        fields.text()
    }
}

/// The postcard records of a table, up to the first that does not decode.
#[derive(Clone, Debug)]
pub struct Records<'a, R> {
    rest: &'a [u8],
    record: core::marker::PhantomData<R>,
}

impl<'a, R> Records<'a, R> {
    /// Reads the table `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, record: core::marker::PhantomData }
    }

    /// Whether every byte has been decoded.
    pub fn is_finished(&self) -> bool {
        self.rest.is_empty()
    }
}

impl<'a, R: Record<'a>> Iterator for Records<'a, R> {
    type Item = R;

    #[inline]
    fn next(&mut self) -> Option<R> {
        let mut fields = Fields(Some(self.rest));
        let record = R::read(&mut fields);
        self.rest = fields.0?;
        Some(record)
    }
}
