//! Records as loading reads them: every field is checked, and only what validation needs is kept.
//!
//! None of them makes a `&str`. Firmware that reads no name then goes without `str::from_utf8`, which
//! is four times as large as the test here.

use super::record::{Fields, Record};

/// A string that was found to be UTF-8.
pub(crate) struct CheckedText;

impl<'a> Record<'a> for CheckedText {
    #[inline(never)]
    fn read(fields: &mut Fields<'a>) -> Self {
        if !is_utf8(fields.bytes()) {
            fields.fail();
        }
        Self
    }
}

/// A [`super::ParameterRecord`] without its name.
pub(crate) struct CheckedParameter<'a> {
    pub start: &'a [u8],
}

impl<'a> Record<'a> for CheckedParameter<'a> {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        let _name = CheckedText::read(fields);
        Self { start: fields.bytes() }
    }
}

/// A [`super::PropertyRecord`] without its name and its text.
pub(crate) struct CheckedProperty;

impl<'a> Record<'a> for CheckedProperty {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        let _name = CheckedText::read(fields);
        let _text = CheckedText::read(fields);
        Self
    }
}

/// The labels of a [`super::KnobRecord`], which are still to be checked.
pub(crate) struct CheckedKnob<'a> {
    pub choices: &'a [u8],
}

impl<'a> Record<'a> for CheckedKnob<'a> {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        let _name = CheckedText::read(fields);
        let choices = fields.bytes();
        let _is_named = fields.boolean();
        Self { choices }
    }
}

/// One of the tables that may follow the body, from format 2.
pub(crate) struct TaggedTable {
    tag: u32,
}

impl TaggedTable {
    /// Whether it changes what the program means, which an even tag says. A reader may skip any other.
    pub fn must_be_understood(&self) -> bool {
        self.tag.is_multiple_of(2)
    }
}

impl<'a> Record<'a> for TaggedTable {
    #[inline(always)]
    fn read(fields: &mut Fields<'a>) -> Self {
        let tag = fields.number();
        let _contents = fields.bytes();
        Self { tag }
    }
}

fn is_utf8(bytes: &[u8]) -> bool {
    let mut bytes = bytes.iter();
    while let Some(&first) = bytes.next() {
        if !first.is_ascii() && !is_multibyte_character(first, &mut bytes) {
            return false;
        }
    }
    true
}

/// Takes the bytes that continue the character that `first` starts, and says whether they form one.
fn is_multibyte_character(first: u8, rest: &mut core::slice::Iter<'_, u8>) -> bool {
    // The first byte is `110xxxxx`, `1110xxxx` or `11110xxx`, with a leading 1 for each byte.
    let length = first.leading_ones();
    if !(2..=4).contains(&length) {
        return false;
    }
    let mut code = u32::from(first) & (0x7f >> length);
    for _ in 1..length {
        // Each further byte is `10xxxxxx`.
        let Some(&byte) = rest.next() else { return false };
        if byte >> 6 != 0b10 {
            return false;
        }
        code = (code << 6) | u32::from(byte & 0b11_1111);
    }
    // Only the shortest encoding of a character is valid.
    char::from_u32(code).is_some_and(|character| character.len_utf8() == length as usize)
}

#[cfg(test)]
mod tests {
    use super::is_utf8;

    #[test]
    fn text_is_what_the_standard_library_takes_for_utf8() {
        const EDGES: [u8; 6] = [0, 0x7f, 0x80, 0xbf, 0xc2, 0xff];
        for first_two in 0..=u16::MAX {
            let [first, second] = first_two.to_le_bytes();
            for third in EDGES {
                for fourth in EDGES {
                    assert_agreement_on_each_prefix(&[first, second, third, fourth]);
                }
            }
        }
    }

    fn assert_agreement_on_each_prefix(bytes: &[u8]) {
        for length in 0..=bytes.len() {
            let prefix = &bytes[..length];
            assert_eq!(is_utf8(prefix), str::from_utf8(prefix).is_ok(), "{prefix:x?}");
        }
    }
}
