//! Rows of typed cells, as Parquet, Arrow, NumPy, JSON and workbooks hold them.
#![cfg_attr(
    not(all(feature = "parquet", feature = "json", feature = "workbook", feature = "arrow")),
    allow(dead_code, reason = "each typed format uses a part of this")
)]

use std::borrow::Cow;
use std::ops::Range;

use super::rows::{Field, Row};
use crate::basics::amount::Amount;
use crate::basics::label::MAX_LABEL_BYTES;

/// Whole numbers up to these are exact in half, single and double precision.
const EXACT_HALF: f64 = 2048.0;
const EXACT_SINGLE: f32 = (1u32 << f32::MANTISSA_DIGITS) as f32;
const EXACT_DOUBLE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// A longer text is cut. It is still too long for a label, and is refused as one.
const KEPT_BYTES: usize = 2 * MAX_LABEL_BYTES;

/// A batch is full at about this size.
const BATCH_BYTES: usize = 128 << 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::input) enum Cell<'a> {
    Missing,
    Whole(u64),
    /// Any other number, or a truth value, in the digits or the word that stand for it.
    Spelled(&'a str),
    Text(&'a str),
    /// No label and no amount: a failed formula, a list, or a type such as a date. The text is for
    /// messages, and may be empty.
    Unusable(&'a str),
}

impl<'a> Cell<'a> {
    /// The cell as the text of a label. It is empty if it can be none.
    pub fn label(self) -> Cow<'a, str> {
        match self {
            Cell::Missing | Cell::Unusable(_) => "".into(),
            Cell::Whole(number) => number.to_string().into(),
            Cell::Spelled(text) | Cell::Text(text) => text.into(),
        }
    }
}

/// A cell as a batch keeps it.
#[derive(Clone, Copy)]
enum Stored {
    Whole(u64),
    Written { kind: Kind, length: u32, start: usize },
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Spelled,
    Text,
    Unusable,
}

/// A batch of rows.
#[derive(Default)]
pub(in crate::input) struct Cells {
    cells: Vec<Stored>,
    /// The text of each written cell, and a comma, so that a message can show a whole row.
    text: String,
    /// Where each row ends in `cells`.
    ends: Vec<usize>,
}

impl Cells {
    #[inline(always)]
    pub fn push(&mut self, cell: Cell) {
        match cell {
            Cell::Whole(number) => self.cells.push(Stored::Whole(number)),
            Cell::Missing => self.write(Kind::Spelled, ""),
            Cell::Spelled(text) => self.write(Kind::Spelled, text),
            Cell::Text(text) => self.write(Kind::Text, text),
            Cell::Unusable(text) => self.write(Kind::Unusable, text),
        }
    }

    #[inline]
    fn write(&mut self, kind: Kind, text: &str) {
        let text = if text.len() > KEPT_BYTES { shortened(text) } else { text };
        self.cells.push(Stored::Written { kind, length: text.len() as u32, start: self.text.len() });
        self.text.push_str(text);
        self.text.push(',');
    }

    /// Appends a cell of `other`.
    #[inline(always)]
    pub fn copy(&mut self, other: &Cells, index: usize) {
        match other.cells[index] {
            whole @ Stored::Whole(_) => self.cells.push(whole),
            Stored::Written { kind, length, start } => {
                self.cells.push(Stored::Written { kind, length, start: self.text.len() });
                self.text.push_str(&other.text[start..=start + length as usize]);
            }
        }
    }

    #[inline]
    pub fn integer(&mut self, number: impl itoa::Integer + TryInto<u64>) {
        match number.try_into() {
            Ok(whole) => self.push(Cell::Whole(whole)),
            Err(_) => self.push(Cell::Spelled(itoa::Buffer::new().format(number))),
        }
    }

    /// So many units of 10^−`places`.
    pub fn decimal(&mut self, units: i128, places: i32) {
        let sign = if units < 0 { "-" } else { "" };
        let size = Amount::from_units(units.unsigned_abs(), places.clamp(-400, 400));
        self.push(Cell::Spelled(&format!("{sign}{size}")));
    }

    /// Bytes that should be UTF-8.
    #[inline]
    pub fn binary(&mut self, bytes: &[u8]) {
        self.push(str::from_utf8(bytes).map_or(Cell::Unusable(""), Cell::Text));
    }

    pub fn uuid(&mut self, bytes: &[u8]) {
        let Ok(bytes) = bytes.try_into() else { return self.push(Cell::Unusable("")) };
        let hex = format!("{:032x}", u128::from_be_bytes(bytes));
        self.push(Cell::Text(&[&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")));
    }

    pub fn truth(&mut self, truth: bool) {
        self.push(Cell::Spelled(if truth { "true" } else { "false" }));
    }

    pub fn double(&mut self, number: f64) {
        if number.is_nan() {
            self.push(Cell::Missing);
        } else if number.fract() == 0.0 && number.abs() <= EXACT_DOUBLE {
            self.integer(number as i64);
        } else {
            self.inexact(number);
        }
    }

    /// A short decimal is what the author wrote. The digits of a longer one show its precision.
    pub fn single(&mut self, number: f32) {
        let rounded = format!("{number:.*e}", f32::DIGITS as usize - 1);
        match rounded.parse() {
            _ if number.is_finite() && number.abs() > EXACT_SINGLE => self.inexact(number),
            Ok(short) if short as f32 == number => self.double(short),
            _ => self.double(number.into()),
        }
    }

    /// The same for the bits of a float of half precision, which keeps three digits.
    pub fn half(&mut self, bits: u16) {
        let (exponent, fraction) = (i32::from(bits >> 10 & 0x1F), f64::from(bits & 0x3FF));
        let step = 2f64.powi(exponent.max(1) - 25);
        let size = match exponent {
            0 => fraction * step,
            0x1F if fraction == 0.0 => f64::INFINITY,
            0x1F => f64::NAN,
            _ => (1024.0 + fraction) * step,
        };
        let number = if bits >> 15 == 1 { -size } else { size };
        match format!("{number:.2e}").parse::<f64>() {
            _ if size > EXACT_HALF => self.inexact(number),
            Ok(short) if 2.0 * (short - number).abs() < step => self.double(short),
            _ => self.double(number),
        }
    }

    /// A float that cannot be an id. It keeps its point or its exponent.
    fn inexact(&mut self, number: impl std::fmt::Debug) {
        self.push(Cell::Spelled(&format!("{number:?}")));
    }

    #[inline]
    pub fn end_row(&mut self) {
        if self.cells.len() == self.ends.last().copied().unwrap_or(0) {
            self.push(Cell::Missing);
        }
        self.ends.push(self.cells.len());
    }

    pub fn clear(&mut self) {
        self.cells.clear();
        self.text.clear();
        self.ends.clear();
    }

    pub fn rows(&self) -> usize {
        self.ends.len()
    }

    /// The number of cells in all rows.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The memory that the rows take.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + self.text.len() + size_of_val(&*self.ends)
    }

    pub fn is_full(&self) -> bool {
        self.bytes() >= BATCH_BYTES
    }

    /// A cell, by its position among those of all rows.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Cell<'_> {
        match self.cells[index] {
            Stored::Whole(number) => Cell::Whole(number),
            Stored::Written { kind, length, start } => match (kind, &self.text[start..][..length as usize]) {
                (Kind::Unusable, text) => Cell::Unusable(text),
                (_, "") => Cell::Missing,
                (Kind::Spelled, text) => Cell::Spelled(text),
                (Kind::Text, text) => Cell::Text(text),
            },
        }
    }

    /// The positions of the cells of a row.
    #[inline]
    pub fn span(&self, row: usize) -> Range<usize> {
        row.checked_sub(1).map_or(0, |above| self.ends[above])..self.ends[row]
    }

    #[inline(always)]
    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        self.span(row).nth(column).map_or(Cell::Missing, |index| self.get(index))
    }

    /// Appends `rows` of `other`.
    pub fn append(&mut self, other: &Cells, rows: Range<usize>) {
        for row in rows {
            other.span(row).for_each(|index| self.copy(other, index));
            self.end_row();
        }
    }

    /// Gives whole numbers their digits, which [`Cells::read`] needs.
    pub fn spell(&mut self) {
        if !self.cells.iter().any(|cell| matches!(cell, Stored::Whole(_))) {
            return;
        }
        let mut spelled = Cells { ends: std::mem::take(&mut self.ends), ..Cells::default() };
        spelled.cells.reserve(self.len());
        for index in 0..self.len() {
            match self.get(index) {
                Cell::Whole(number) => spelled.push(Cell::Spelled(itoa::Buffer::new().format(number))),
                cell => spelled.push(cell),
            }
        }
        *self = spelled;
    }

    /// Puts a row of a spelled batch in `row`, with at most `most` fields.
    #[inline]
    pub fn read<'a>(&'a self, index: usize, most: usize, row: &mut Row<'a>) {
        row.fields.clear();
        let (mut first, mut end) = (None, 0);
        for &cell in self.cells[self.span(index)].iter().take(most) {
            let Stored::Written { kind, length, start } = cell else { unreachable!("the batch is spelled") };
            first.get_or_insert(start);
            end = start + length as usize;
            row.fields.push(field(kind, &self.text[start..end]));
        }
        row.text = &self.text.as_bytes()[first.unwrap_or(0)..end];
    }
}

#[cold]
fn shortened(text: &str) -> &str {
    &text[..(KEPT_BYTES..text.len()).find(|&end| text.is_char_boundary(end)).unwrap_or(text.len())]
}

/// Text that could pass for a number, a comment or a mark counts as quoted, so it is kept exactly.
#[inline]
fn field(kind: Kind, text: &str) -> Field<'_> {
    let bytes = text.as_bytes();
    let is_plain =
        |byte: u8| (b' '..0x7F).contains(&byte) & (byte != b',') & (byte != b'"') & (byte != b'\\');
    let is_word = || {
        bytes.first().is_some_and(u8::is_ascii_alphabetic)
            && !bytes.ends_with(b" ")
            && bytes.iter().fold(true, |all, &byte| all & is_plain(byte))
    };
    let quoted = kind == Kind::Text && !is_word() && !bytes.iter().all(u8::is_ascii_digit);
    let unusable = kind == Kind::Unusable;
    Field { bytes, plain: (!quoted && !unusable).then_some(text), quoted, unusable }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_of_half_precision_keep_the_digits_that_were_meant() {
        for (bits, expected) in [
            (0x3E00, Cell::Spelled("1.5")),
            (0x2E66, Cell::Spelled("0.1")),
            (0x63D1, Cell::Spelled("1000.5")),
            (0x67FF, Cell::Whole(2047)),
            (0x6801, Cell::Spelled("2050.0")),
            (0xC000, Cell::Spelled("-2")),
            (0x7E00, Cell::Missing),
        ] {
            let mut cells = Cells::default();
            cells.half(bits);
            assert_eq!(cells.get(0), expected);
        }
    }
}
