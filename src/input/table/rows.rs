//! The tokenizer: splits text into rows of fields.
//!
//! Quoting is that of RFC 4180. A quote counts only at the start of a field, and blanks around a
//! field are dropped.

use crate::basics::error::{Error, Result};
use crate::input::bytes::{count_lines, is_line_end};

/// As a delimiter, any run of spaces and tabs.
pub(in crate::input) const BLANKS: u8 = b' ';

/// Unless a dialect says otherwise, fields past this many are read and dropped.
const MAX_FIELDS: usize = 4096;

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// Whether `bytes` begin with what a spreadsheet puts in a cell whose formula has failed.
pub(super) fn is_cell_error(bytes: &[u8]) -> bool {
    let errors = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];
    errors.iter().any(|error| bytes.starts_with(error.as_bytes()))
}

#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct Dialect {
    pub delimiter: u8,
    pub quotes: bool,
    /// Whether `#` or `%`, with no blank after it, begins a label rather than a comment.
    pub hash_labels: bool,
    pub percent_labels: bool,
    pub max_fields: usize,
}

impl Dialect {
    /// Words between blanks, with no quoting.
    pub const WORDS: Dialect = Dialect { quotes: false, ..Dialect::new(BLANKS) };

    pub const fn new(delimiter: u8) -> Dialect {
        Dialect { delimiter, quotes: true, hash_labels: false, percent_labels: false, max_fields: MAX_FIELDS }
    }

    #[inline]
    pub fn is_comment(self, line: &[u8]) -> bool {
        let label =
            |mark, rest: &[u8]| rest.iter().find(|&&next| next != mark).is_some_and(|&next| next > b' ');
        match line {
            [b'#', rest @ ..] => !(self.hash_labels && label(b'#', rest) || is_cell_error(line)),
            [b'%', rest @ ..] => !(self.percent_labels && label(b'%', rest)),
            [b'/', b'/', b' ', ..] | [b'`', b'`', b'`', ..] => true,
            _ => false,
        }
    }

    /// How many bytes of `lines` are whole rows: all but a last row whose quote is still open.
    pub fn whole_rows(self, lines: &[u8]) -> usize {
        let mut rows = Rows { valid: None, ..Rows::new("", &[], 0, self) };
        rows.bytes = lines;
        let mut row = Row::default();
        while let Some(quote) = memchr::memchr(b'"', rows.rest()).filter(|_| self.quotes) {
            rows.at += memchr::memrchr2(b'\n', b'\r', &rows.rest()[..quote]).map_or(0, |end| end + 1);
            let start = rows.at;
            match rows.split(&mut row) {
                Ok(()) => {}
                Err(Fault::Unclosed) => return start,
                Err(Fault::Runaway) => break,
            }
        }
        lines.len()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::input) struct Field<'a> {
    /// The bytes between the quotes, if any. In text, inner quotes are still doubled.
    pub bytes: &'a [u8],
    /// The same as text, if it is known to be unquoted and printable ASCII.
    pub plain: Option<&'a str>,
    pub quoted: bool,
    /// Whether it is a typed cell that can be no label, such as a failed formula.
    pub unusable: bool,
}

impl<'a> Field<'a> {
    pub fn bare(bytes: &'a [u8]) -> Field<'a> {
        Field { bytes, ..Field::default() }
    }
}

#[derive(Debug, Default)]
pub(in crate::input) struct Row<'a> {
    /// None for a comment; an empty line has one empty field.
    pub fields: Vec<Field<'a>>,
    /// The row as written, without its line end.
    pub text: &'a [u8],
    pub line: u64,
    /// The first field whose quotes hold a delimiter and do not end it, so that its end is unknown.
    pub broken: Option<usize>,
}

impl<'a> Row<'a> {
    /// A missing field is empty.
    #[inline]
    pub fn field(&self, column: usize) -> Field<'a> {
        self.fields.get(column).copied().unwrap_or_default()
    }

    /// The number of fields up to the last that is not empty.
    #[inline]
    pub fn width(&self) -> usize {
        self.fields.iter().rposition(|field| !field.bytes.is_empty()).map_or(0, |last| last + 1)
    }

    /// Fails if stray quotes hide where the fields up to `column` end.
    #[inline]
    pub fn check_quotes(&self, file: &str, column: usize) -> Result<()> {
        match self.broken {
            Some(broken) if broken <= column => Err(Error::input(
                file,
                Some(self.line),
                format!("text follows the closing quote of field {}", broken + 1),
                "put the whole field in quotes, and double each quote inside it",
            )),
            _ => Ok(()),
        }
    }
}

/// The number of fields before the dictionary with which NetworkX ends a row. It does not quote it.
pub(in crate::input) fn before_dictionary(fields: &[Field]) -> usize {
    let opens =
        |field: &Field| !field.quoted && matches!(field.bytes, [b'{'] | [b'{', b'}' | b'\'' | b'"', ..]);
    fields.iter().skip(2).position(opens).map_or(fields.len(), |at| at + 2)
}

enum Fault {
    Unclosed,
    /// A quote closes on a later line, in the middle of a field.
    Runaway,
}

pub(in crate::input) struct Rows<'a> {
    file: &'a str,
    bytes: &'a [u8],
    /// `bytes`, if all are UTF-8: checked once, so that no label needs a check of its own.
    valid: Option<&'a str>,
    at: usize,
    line: u64,
    dialect: Dialect,
}

impl<'a> Rows<'a> {
    pub fn new(file: &'a str, bytes: &'a [u8], line: u64, dialect: Dialect) -> Rows<'a> {
        Rows { file, bytes, valid: std::str::from_utf8(bytes).ok(), at: 0, line, dialect }
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    /// The same, if all the rows are UTF-8.
    #[inline]
    pub fn rest_as_text(&self) -> Option<&'a str> {
        self.valid?.get(self.at..)
    }

    /// Passes over lines that the caller has read itself.
    #[inline]
    pub fn skip(&mut self, bytes: usize, lines: u64) {
        self.at += bytes;
        self.line += lines;
    }

    /// Reads the next row, comments and empty rows included, and returns whether there was one.
    #[inline]
    pub fn next(&mut self, row: &mut Row<'a>) -> Result<bool> {
        if self.at == self.bytes.len() {
            return Ok(false);
        }
        self.split(row).map(|()| true).map_err(|_| {
            let remedy = "close it, or put the field in quotes and double each quote inside it";
            Error::input(
                self.file,
                Some(row.line),
                "a quote opens here and does not close at a field's end",
                remedy,
            )
        })
    }

    #[inline]
    fn split(&mut self, row: &mut Row<'a>) -> Result<(), Fault> {
        let (bytes, start, delimiter) = (self.bytes, self.at, self.dialect.delimiter);
        row.fields.clear();
        (row.line, row.broken) = (self.line, None);
        let mut at = self.after_padding(start);
        let mut comment = self.dialect.is_comment(&bytes[at..]);
        while !comment {
            let quoted = match bytes.get(at) {
                Some(b'"') if self.dialect.quotes => self.quoted(at, row)?,
                _ => None,
            };
            let (field, end) = quoted.unwrap_or_else(|| self.unquoted(at));
            if row.fields.len() < self.dialect.max_fields {
                row.fields.push(field);
            }
            at = end;
            if bytes.get(at).is_none_or(|&byte| is_line_end(byte)) {
                break;
            }
            at = self.after_padding(at + 1);
            comment =
                delimiter == BLANKS && matches!(bytes[at..], [] | [b'\n' | b'\r', ..] | [b'#', b' ', ..]);
        }
        if comment {
            at += memchr::memchr2(b'\n', b'\r', &bytes[at..]).unwrap_or(bytes.len() - at);
        }
        row.text = &bytes[start..at];
        self.at = bytes.len().min(at + 1 + usize::from(bytes[at..].starts_with(b"\r\n")));
        self.line += 1;
        Ok(())
    }

    #[inline]
    fn is_padding(&self, byte: u8) -> bool {
        byte == b' ' || (byte == b'\t' && self.dialect.delimiter != b'\t')
    }

    #[inline]
    fn ends_field(&self, byte: u8) -> bool {
        byte == self.dialect.delimiter
            || is_line_end(byte)
            || (byte == b'\t' && self.dialect.delimiter == BLANKS)
    }

    #[inline]
    fn after_padding(&self, at: usize) -> usize {
        at + self.bytes[at..].iter().take_while(|&&byte| self.is_padding(byte)).count()
    }

    /// The field that begins at `start`, and the position of the byte that ends it.
    #[inline]
    fn unquoted(&self, start: usize) -> (Field<'a>, usize) {
        let (mut at, mut plain) = (start, true);
        loop {
            at = next_unusual(self.bytes, at, self.dialect.delimiter);
            match self.bytes.get(at) {
                Some(&byte) if !self.ends_field(byte) => plain &= (b' '..0x7F).contains(&byte),
                _ => break,
            }
            at += 1;
        }
        let end = at - self.bytes[start..at].iter().rev().take_while(|&&byte| self.is_padding(byte)).count();
        let plain = self.valid.filter(|_| plain).and_then(|text| text.get(start..end));
        (Field { bytes: &self.bytes[start..end], plain, ..Field::default() }, at)
    }

    /// The same for a field that begins with a quote; `None` if the quotes are part of its text,
    /// as in `"Weird Al" Yankovic`.
    fn quoted(&mut self, start: usize, row: &mut Row) -> Result<Option<(Field<'a>, usize)>, Fault> {
        let mut close = start + 1;
        loop {
            close += memchr::memchr(b'"', &self.bytes[close..]).ok_or(Fault::Unclosed)?;
            if self.bytes.get(close + 1) != Some(&b'"') {
                break;
            }
            close += 2;
        }
        let bytes = &self.bytes[start + 1..close];
        let lines = if bytes.iter().copied().any(is_line_end) { count_lines(bytes) } else { 0 };
        let end = if self.dialect.delimiter == BLANKS { close + 1 } else { self.after_padding(close + 1) };
        if self.bytes.get(end).is_none_or(|&byte| self.ends_field(byte)) {
            self.line += lines;
            return Ok(Some((Field { bytes, quoted: true, ..Field::default() }, end)));
        }
        if bytes.iter().any(|&byte| self.ends_field(byte)) {
            row.broken.get_or_insert(row.fields.len());
        }
        if lines > 0 { Err(Fault::Runaway) } else { Ok(None) }
    }
}

/// Passes over printable ASCII other than `delimiter`, eight bytes at a time. It may stop early
/// within the last eight bytes.
#[inline]
fn next_unusual(bytes: &[u8], mut at: usize, delimiter: u8) -> usize {
    while let Some(word) = bytes[at..].first_chunk() {
        let word = u64::from_le_bytes(*word);
        // A borrow or carry can mark a byte wrongly only above one that is marked rightly.
        let delimiters = (word ^ (ONES * u64::from(delimiter))).wrapping_sub(ONES);
        let marks =
            (word | word.wrapping_add(ONES) | word.wrapping_sub(ONES * 0x20) | delimiters) & (ONES << 7);
        if marks != 0 {
            return at + marks.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at
}

/// A piece of input for a message: short, in quotes, and with control characters escaped.
pub(crate) fn shown(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(400)]);
    let short: String = text.chars().take(60).collect();
    format!("{short:?}{}", if short.len() < text.len() { "..." } else { "" })
}

/// The candidates, the one that is rarest inside labels first.
pub(super) const PUNCTUATION: [u8; 4] = [b'\t', b';', b'|', b','];
