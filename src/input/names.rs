//! The fast path for text: lines that are two plain names, such as UUIDs or e-mail addresses.
//!
//! Like that for integers, it accepts only lines whose meaning is beyond doubt and stops at any
//! other, which the tokenizer then reads.

use super::integers::LineForm;
use super::table::is_number;
use crate::basics::error::Result;
use crate::basics::label::MAX_LABEL_BYTES;
use crate::basics::weight::Weight;

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// The lines that the fast path may take.
pub(super) struct NameLines {
    pub form: LineForm,
    /// The first name of the header, which files that were joined end to end repeat.
    pub heading: Option<String>,
}

impl NameLines {
    /// Calls `each` with the edges of the first lines of `text`, and returns the bytes and the lines taken.
    #[inline]
    pub fn parse(
        &self,
        text: &str,
        mut each: impl FnMut(&str, &str, Weight) -> Result<()>,
    ) -> Result<(usize, u64)> {
        let (mut rest, mut lines) = (text, 0);
        while let Some((source, target, weight, length)) = self.line(rest) {
            each(source, target, weight)?;
            rest = &rest[length..];
            lines += 1;
        }
        Ok((text.len() - rest.len(), lines))
    }

    #[inline(always)]
    fn line<'a>(&self, text: &'a str) -> Option<(&'a str, &'a str, Weight, usize)> {
        let bytes = text.as_bytes();
        let source = self.name(text)?;
        if !self.form.separates(bytes[source.len()]) || self.heading.as_deref() == Some(source) {
            return None;
        }
        let target = self.name(text.get(source.len() + 1..)?)?;
        let end = source.len() + 1 + target.len();
        let (weight, end) = match self.form.weight {
            None => (Weight::ONE, end),
            Some(_) => self.form.weight_after(bytes, end)?,
        };
        Some((source, target, weight, self.form.line_length(bytes, end)?))
    }

    /// The name that `text` begins with. At least one byte follows it.
    #[inline(always)]
    fn name<'a>(&self, text: &'a str) -> Option<&'a str> {
        let name = text.get(..name_length(text.as_bytes(), self.form.delimiter)?)?;
        let first = *name.as_bytes().first()?;
        let starts_well = first.is_ascii_alphanumeric() | (first == b'@') | (first == b'_');
        (starts_well && name.len() <= MAX_LABEL_BYTES && !could_be_number(name.as_bytes())).then_some(name)
    }
}

/// The number of bytes before the first that is `delimiter`, a space or not printable ASCII.
#[inline(always)]
fn name_length(bytes: &[u8], delimiter: u8) -> Option<usize> {
    let mut at = 0;
    loop {
        let word = u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?);
        // A borrow or carry can mark a byte wrongly only above one that is marked rightly.
        let delimiters = (word ^ (ONES * u64::from(delimiter))).wrapping_sub(ONES);
        let unprintable = word | word.wrapping_add(ONES) | word.wrapping_sub(ONES * u64::from(b'!'));
        let marks = (unprintable | delimiters) & (ONES << 7);
        if marks != 0 {
            return Some(at + marks.trailing_zeros() as usize / 8);
        }
        at += 8;
    }
}

#[inline(always)]
fn could_be_number(name: &[u8]) -> bool {
    // Hexadecimal names mix digits and letters at random, so this test does not branch on each.
    let rules_out = |byte: u8| (byte > b'9') & (byte | 0x20 != b'e');
    let has_letter = |start: &[u8; 16]| start.iter().fold(false, |found, &byte| found | rules_out(byte));
    !name.first_chunk().is_some_and(has_letter) && is_number(name)
}
