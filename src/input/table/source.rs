//! Where a table's rows come from: a text file, or typed cells that are written as comma-separated
//! text, so that one tokenizer and one set of guesses serve every format.

#![cfg_attr(
    not(all(feature = "parquet", feature = "json", feature = "workbook", feature = "arrow")),
    allow(dead_code, reason = "each typed format uses a part of this")
)]

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use super::rows::{Dialect, PUNCTUATION};
use crate::amount::Amount;
use crate::context::{Context, Unit};
use crate::error::{Error, Result};
use crate::input::bytes::{Stream, Text, lines, scratch_error, scratch_file};
use crate::input::{ReadOptions, ReadReport};

/// Whole numbers up to these are exact in single and in double precision.
const EXACT_SINGLE: f32 = (1u32 << f32::MANTISSA_DIGITS) as f32;
const EXACT_DOUBLE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Rows are gathered in memory up to about this size.
const BATCH_BYTES: usize = 64 << 10;

/// Writes more rows, and says whether there may be others.
pub(in crate::input) type Producer<'a> = Box<dyn FnMut(&mut Cells) -> Result<bool> + Send + 'a>;

/// Starts a table again with only the given columns.
type Projection<'a> = Box<dyn FnOnce(&[usize]) -> Result<Producer<'a>> + 'a>;

pub(in crate::input) struct Table<'a> {
    pub text: Text<'a>,
    /// The format of a table of typed cells, in words.
    pub typed: Option<String>,
    /// The names of the columns, if the format holds them apart from the rows. They are empty if it
    /// has none, and then the first row is data too.
    pub names: Option<Vec<String>>,
    /// Whether the numbers of the rows are those of lines in the file.
    pub has_lines: bool,
    /// What the format says about the directions of the edges.
    pub directed: Option<bool>,
    /// If there is one, `text` holds only a sample.
    pub projection: Option<Projection<'a>>,
}

impl<'a> Table<'a> {
    pub fn of_text(text: Text<'a>) -> Table<'a> {
        Table { text, typed: None, names: None, has_lines: true, directed: None, projection: None }
    }

    pub fn of_cells(
        file: &str,
        format: impl Into<String>,
        names: Option<Vec<String>>,
        producer: Producer<'a>,
        context: &Context,
    ) -> Result<Table<'a>> {
        let text = text_of(file, producer, context)?;
        Ok(Table { typed: Some(format.into()), has_lines: names.is_none(), names, ..Table::of_text(text) })
    }

    /// The delimiter that the user or the table states, or else `guess`'s. A line that only states
    /// it is dropped.
    pub fn dialect(
        &mut self,
        options: &ReadOptions,
        guess: impl FnOnce(&Text) -> Result<u8>,
    ) -> Result<Dialect> {
        if self.typed.is_some() {
            return Ok(Dialect::new(b','));
        }
        let stated = options.delimiter.map(|delimiter| delimiter.0).or(take_hint(&mut self.text)?);
        stated.map_or_else(|| guess(&self.text), Ok).map(Dialect::new)
    }

    /// Lets the format skip all other columns, and changes these to their new positions.
    pub(super) fn project(&mut self, columns: Vec<&mut usize>, context: &Context) -> Result<()> {
        let Some(projection) = self.projection.take() else { return Ok(()) };
        let kept: Vec<usize> = columns.iter().map(|column| **column).collect();
        self.text = text_of(self.text.name(), projection(&kept)?, context)?;
        columns.into_iter().enumerate().for_each(|(position, column)| *column = position);
        Ok(())
    }

    /// Words an error for a format that has rows and no lines.
    pub fn in_rows(&self, error: Error) -> Error {
        match error {
            Error::Input { file, line: Some(row), cause, remedy } if !self.has_lines => {
                Error::input(&file, None, format!("in row {row}, {cause}"), remedy)
            }
            error => error,
        }
    }
}

fn text_of<'a>(file: &str, producer: Producer<'a>, context: &Context) -> Result<Text<'a>> {
    let reader = Produced { producer, cells: Cells::default(), at: 0, more: true };
    let stream = Stream::new(file.to_owned(), reader, context)?;
    Text::new(stream, None, context.threads(), context, &mut ReadReport::default())
}

struct Produced<'a> {
    producer: Producer<'a>,
    cells: Cells,
    at: usize,
    more: bool,
}

impl Read for Produced<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.more && self.at == self.cells.bytes.len() {
            self.cells.bytes.clear();
            self.at = 0;
            self.more = (self.producer)(&mut self.cells).map_err(io::Error::other)?;
        }
        (&self.cells.bytes[self.at..]).read(buffer).inspect(|count| self.at += count)
    }
}

/// Typed cells as text, one row a line. Each cell ends in a comma, which a line end replaces.
///
/// A missing value is an empty field. Text is in quotes unless it is plainly a word or a whole
/// number, and has `\n`, `\r`, `\0` and `\\` for the characters that would disturb a line.
#[derive(Default)]
pub(in crate::input) struct Cells {
    pub bytes: Vec<u8>,
}

impl Cells {
    #[inline]
    pub fn missing(&mut self) {
        self.bytes.push(b',');
    }

    /// A number or a truth value, as it is spelled.
    #[inline]
    pub fn bare(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
        self.missing();
    }

    #[inline]
    pub fn integer(&mut self, number: impl itoa::Integer + TryInto<u32>) {
        let Some(small) = number.try_into().ok().filter(|&small| small < 100_000_000) else {
            return self.bare(itoa::Buffer::new().format(number));
        };
        // Each step halves the groups of digits in a word, which ends with one digit a byte.
        let fours = u64::from(small / 10_000) | u64::from(small % 10_000) << 32;
        let hundreds = ((fours * 10_486) >> 20) & 0x7F_0000_007F;
        let twos = hundreds | (fours - 100 * hundreds) << 16;
        let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
        let digits = tens | (twos - 10 * tens) << 8;
        let zeros = (digits.trailing_zeros() / 8).min(7);
        let text = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros);
        self.append(&text.to_le_bytes(), 8 - zeros as usize);
        self.missing();
    }

    /// Appends the first `length` bytes. A copy of a fixed size needs no call.
    #[inline]
    pub fn append<const N: usize>(&mut self, bytes: &[u8; N], length: usize) {
        let end = self.bytes.len() + length;
        self.bytes.extend_from_slice(bytes);
        self.bytes.truncate(end);
    }

    /// So many units of 10^−`places`.
    pub fn decimal(&mut self, units: i128, places: i32) {
        let sign = if units < 0 { "-" } else { "" };
        self.bare(&format!("{sign}{}", Amount::from_units(units.unsigned_abs(), places.clamp(-400, 400))));
    }

    pub fn uuid(&mut self, bytes: &[u8]) {
        let Ok(bytes) = bytes.try_into() else { return self.missing() };
        let hex = format!("{:032x}", u128::from_be_bytes(bytes));
        self.text(&[&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-"));
    }

    pub fn truth(&mut self, truth: bool) {
        self.bare(if truth { "true" } else { "false" });
    }

    pub fn double(&mut self, number: f64) {
        match number {
            _ if number.is_nan() => self.missing(),
            _ if number.fract() == 0.0 && number.abs() <= EXACT_DOUBLE => self.integer(number as i64),
            _ => self.bare(&format!("{number:?}")),
        }
    }

    /// A short decimal is what the author wrote. The digits of a longer one show its precision.
    pub fn single(&mut self, number: f32) {
        let rounded = format!("{number:.*e}", f32::DIGITS as usize - 1);
        match rounded.parse() {
            _ if number.is_finite() && number.abs() > EXACT_SINGLE => self.bare(&format!("{number:?}")),
            Ok(short) if short as f32 == number => self.double(short),
            _ => self.double(number.into()),
        }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        let bytes = text.as_bytes();
        let plain =
            |byte: u8| (b' '..0x7F).contains(&byte) & (byte != b',') & (byte != b'"') & (byte != b'\\');
        let word = bytes.first().is_some_and(u8::is_ascii_alphabetic)
            && !bytes.ends_with(b" ")
            && bytes.iter().fold(true, |all, &byte| all & plain(byte));
        if word || bytes.iter().all(u8::is_ascii_digit) {
            return self.bare(text);
        }
        self.bytes.push(b'"');
        for &byte in bytes {
            match byte {
                b'"' | b'\\' => self.bytes.extend([byte; 2]),
                b'\n' => self.bytes.extend(b"\\n"),
                b'\r' => self.bytes.extend(b"\\r"),
                0 => self.bytes.extend(b"\\0"),
                _ => self.bytes.push(byte),
            }
        }
        self.bytes.extend(b"\",");
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.bytes.pop_if(|last| *last == b',');
        self.bytes.push(b'\n');
    }

    pub fn is_full(&self) -> bool {
        self.bytes.len() >= BATCH_BYTES
    }
}

/// Rows on their way to a scratch file, from a format whose parser cannot pause.
pub(in crate::input) struct Spool<'a> {
    pub cells: Cells,
    file: File,
    context: &'a Context,
}

impl<'a> Spool<'a> {
    pub fn new(context: &'a Context) -> Result<Spool<'a>> {
        Ok(Spool { cells: Cells::default(), file: scratch_file(context)?, context })
    }

    pub fn end_row(&mut self) -> Result<()> {
        self.cells.end_row();
        if self.cells.is_full() { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.file.write_all(&self.cells.bytes).map_err(scratch_error(self.context))?;
        self.cells.bytes.clear();
        Ok(())
    }

    pub fn into_table(mut self, file: &str, format: String, names: Option<Vec<String>>) -> Result<Table<'a>> {
        self.flush()?;
        self.file.rewind().map_err(scratch_error(self.context))?;
        let Spool { file: scratch, context, .. } = self;
        let producer = move |cells: &mut Cells| {
            context.tick("reading", 0, None, Unit::Bytes)?;
            let read = (&scratch).take(BATCH_BYTES as u64).read_to_end(&mut cells.bytes);
            Ok(read.map_err(scratch_error(context))? > 0)
        };
        Table::of_cells(file, format, names, Box::new(producer), context)
    }
}

/// Drops a first line that is a [`hint`], and returns its delimiter.
fn take_hint(text: &mut Text) -> Result<Option<u8>> {
    hint(text).map(|delimiter| text.end_line().map(|()| delimiter)).transpose()
}

/// The delimiter of a first line such as `sep=;`, which is meant for Excel.
pub(super) fn hint(text: &Text) -> Option<u8> {
    let (&delimiter, rest) = lines(text.sample()).next()?.strip_prefix(b"sep=")?.split_first()?;
    (PUNCTUATION.contains(&delimiter) && rest.iter().all(|&byte| byte == delimiter)).then_some(delimiter)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_of_every_length_are_written_in_decimal() {
        let edges = (0..19).flat_map(|power| [-1, 0, 1].map(|step| 10i64.pow(power) + step));
        for number in edges.chain((0..10_000).map(|half| half * 10_001)).chain([-7, i64::MIN]) {
            let mut cells = Cells::default();
            cells.integer(number);
            assert_eq!(cells.bytes, format!("{number},").as_bytes());
        }
    }
}
