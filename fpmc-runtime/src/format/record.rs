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

impl<'a> Record<'a> for &'a [u8] {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        fields.bytes()
    }
}

impl<'a> Record<'a> for u32 {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        fields.number()
    }
}

impl<'a> Record<'a> for bool {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        fields.take()
    }
}

impl<'a, A: Record<'a>, B: Record<'a>> Record<'a> for (A, B) {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        (A::read(fields), B::read(fields))
    }
}

/// A string that is checked and not kept. Firmware that reads no name then goes without `str::from_utf8`,
/// which is four times as large.
pub(crate) struct Text;

impl<'a> Record<'a> for Text {
    #[inline(never)]
    fn read(fields: &mut Fields<'a>) -> Self {
        let is_valid = check_utf8(fields.bytes()).is_some();
        fields.0 = fields.0.filter(|_| is_valid);
        Self
    }
}

fn check_utf8(bytes: &[u8]) -> Option<()> {
    let mut bytes = bytes.iter();
    while let Some(&first) = bytes.find(|byte| !byte.is_ascii()) {
        let length = Some(first.leading_ones()).filter(|length| (2..=4).contains(length))?;
        let mut code = u32::from(first) & 0x7f >> length;
        for _ in 1..length {
            code = code << 6 | u32::from(bytes.next().filter(|&byte| byte >> 6 == 2)? & 0x3f);
        }
        char::from_u32(code).filter(|it| it.len_utf8() == length as usize)?;
    }
    Some(())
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
        let mut fields = Fields(Some(self.rest));
        let record = R::read(&mut fields);
        self.rest = fields.0?;
        Some(record)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_is_what_the_standard_library_takes_for_utf8() {
        const EDGES: [u8; 6] = [0, 0x7f, 0x80, 0xbf, 0xc2, 0xff];
        for [a, b] in (0..=u16::MAX).map(u16::to_le_bytes) {
            for whole in EDGES.into_iter().flat_map(|c| EDGES.map(|d| [a, b, c, d])) {
                for bytes in (0..=4).map(|length| &whole[..length]) {
                    assert_eq!(super::check_utf8(bytes).is_some(), str::from_utf8(bytes).is_ok(), "{bytes:x?}");
                }
            }
        }
    }
}
