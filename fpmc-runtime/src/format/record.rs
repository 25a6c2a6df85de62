//! Decodes the records of the tables that are stored in postcard.
//!
//! A derived `Deserialize` repeats the decoding and the error handling of each field, which costs
//! a microcontroller over a kilobyte. Here all fields share three functions that never return an
//! error: a field that does not decode reads as its default, and the record is refused at its end.

use core::marker::PhantomData;

use super::{Body, Condition, KnobRecord, ParameterRecord, PropertyRecord};

/// Reads the fields of one record.
pub struct Fields<'a> {
    /// The bytes that are left, or `None` once a field has failed to decode.
    rest: Option<&'a [u8]>,
}

impl<'a> Fields<'a> {
    /// Marks the record as one that does not decode.
    #[inline(always)]
    pub(super) fn fail(&mut self) {
        self.rest = None;
    }

    /// Keeps the bytes that follow a decoded field, and gives the field.
    #[inline(always)]
    fn advance<T: Default>(&mut self, decoded: Option<(T, &'a [u8])>) -> T {
        let (field, rest) = decoded.unzip();
        self.rest = rest;
        field.unwrap_or_default()
    }

    #[inline(always)]
    fn deserialize<T: serde::Deserialize<'a> + Default>(&mut self) -> T {
        let decoded = self.rest.and_then(|bytes| postcard::take_from_bytes(bytes).ok());
        self.advance(decoded)
    }

    #[inline(always)]
    pub(super) fn boolean(&mut self) -> bool {
        self.deserialize()
    }

    #[inline(never)]
    pub(super) fn number(&mut self) -> u32 {
        self.deserialize()
    }

    #[inline(never)]
    pub(super) fn bytes(&mut self) -> &'a [u8] {
        let length = self.number() as usize;
        let decoded = self.rest.and_then(|bytes| bytes.split_at_checked(length));
        self.advance(decoded)
    }

    #[inline(never)]
    fn text(&mut self) -> &'a str {
        let text = str::from_utf8(self.bytes());
        if text.is_err() {
            self.fail();
        }
        text.unwrap_or_default()
    }
}

/// What a table holds.
pub trait Record<'a> {
    /// Takes the fields in the order of their declaration.
    fn read(fields: &mut Fields<'a>) -> Self;
}

impl<'a> Record<'a> for Body<'a> {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        Self {
            interface: fields.number(),
            width: fields.number(),
            parameter_count: fields.number(),
            property_count: fields.number(),
            variant_size: fields.number(),
            start: fields.number(),
            parameters: fields.bytes(),
            properties: fields.bytes(),
            knobs: fields.bytes(),
            conditions: fields.bytes(),
            dials: fields.bytes(),
            settings: fields.bytes(),
            outputs: fields.bytes(),
            sections: fields.bytes(),
            code: fields.bytes(),
            policy: fields.bytes(),
            estimators: fields.bytes(),
            notes: fields.bytes(),
        }
    }
}

impl<'a> Record<'a> for ParameterRecord<'a> {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        Self { name: fields.text(), start: fields.bytes() }
    }
}

impl<'a> Record<'a> for PropertyRecord<'a> {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        Self { name: fields.text(), text: fields.text() }
    }
}

impl<'a> Record<'a> for KnobRecord<'a> {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        Self { name: fields.text(), choices: fields.bytes(), is_named: fields.boolean() }
    }
}

impl<'a> Record<'a> for Condition {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        Self {
            rule: fields.number(),
            line: fields.number(),
            parameters: [fields.number(), fields.number(), fields.number()],
        }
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
    record: PhantomData<R>,
}

impl<'a, R> Records<'a, R> {
    /// Reads the table `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, record: PhantomData }
    }

    /// The bytes that have not been decoded.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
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
        let mut fields = Fields { rest: Some(self.rest) };
        let record = R::read(&mut fields);
        self.rest = fields.rest?;
        Some(record)
    }
}
