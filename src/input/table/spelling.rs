//! When two spellings are one node, and how to write a label so that it reads back exactly.
//!
//! Outside quotes, `2.0` and `3e+05` are whole numbers and text is put in Unicode's composed form.
//! Quotes keep a label as it is, unless the file shows that it quotes fields without need.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::headings::is_source_word;
use super::number::{Decimal, is_number};
use super::rows::{Dialect, Field, is_cell_error, shown};
use crate::basics::error::{Error, Result};
use crate::basics::label::{Key, Label, MAX_LABEL_BYTES};
use crate::input::ReadReport;

/// What programs write where a number is missing.
const MISSING: &[&str] =
    &["NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "\\N", "inf", "Inf"];

/// What a file's first rows show about its labels.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::input) struct Spelling {
    /// Most labels are numbers.
    pub numeric: bool,
    /// Fields are quoted without need, so quotes say nothing about a label.
    pub loose_quotes: bool,
    /// The fields are typed cells: text is exact, and other numbers than whole ones are not.
    pub typed: bool,
}

#[derive(Clone, Copy)]
enum Remark {
    Respelled,
    Composed,
    StrayBytes,
    Invisible,
    TextAmongNumbers,
    Fraction,
    Padded,
    CommentLikeRow,
    Decomposed,
}

const REMARKS: [&str; 9] = [
    "and ids like it were read as whole numbers; they are not exact if a program rounded them",
    "and labels like it were put in Unicode's composed form (NFC)",
    "is not UTF-8 and was read as windows-1252; pass --encoding if that is wrong",
    "holds a line break, a control character or a no-break space, which is kept as part of the label",
    "is text among ids that are numbers, and was kept as a node",
    "is not a whole number, and was kept as a label; pass --columns if it is a weight",
    "has leading zeros, so it is not the same node as the number without them",
    "was skipped as a comment; put its first label in quotes if it is an edge",
    "is not in Unicode's composed form, so another spelling of it is a different node; normalise the labels to NFC if they are one",
];

/// Turns fields into labels, and remembers the first doubtful one of each kind.
pub(in crate::input) struct Speller<'a> {
    file: &'a str,
    spelling: Spelling,
    remarks: [Option<(u64, String)>; REMARKS.len()],
}

impl<'f> Speller<'f> {
    pub fn new(file: &'f str, spelling: Spelling) -> Speller<'f> {
        Speller { file, spelling, remarks: Default::default() }
    }

    #[inline]
    pub fn label<'a>(&mut self, field: Field<'a>, line: u64) -> Result<Label<'a>> {
        if let Some(text) = field.plain.filter(|text| text.len() <= MAX_LABEL_BYTES) {
            let label = Label::from(text);
            if label.as_number().is_some() || !(self.spelling.numeric || may_be_no_name(text)) {
                return Ok(label);
            }
        }
        self.unusual_label(field, line)
    }

    fn unusual_label<'a>(&mut self, field: Field<'a>, line: u64) -> Result<Label<'a>> {
        let mut text = self.exact(field, line)?;
        let fail = |cause: String, remedy: &str| Err(Error::input(self.file, Some(line), cause, remedy));
        if field.quoted && !self.spelling.loose_quotes {
            if text.contains(['\n', '\r']) && !self.spelling.typed {
                self.remark(Remark::Invisible, line, field.bytes);
            }
            if self.spelling.typed && !text.is_ascii() && !is_nfc(&text) {
                self.remark(Remark::Decomposed, line, field.bytes);
            }
            return Ok(into_label(text));
        }
        if field.unusable || (!field.quoted && is_cell_error(field.bytes)) {
            return match field.bytes {
                [] => {
                    fail("a cell that should name a node is neither a number nor text".into(), "correct it")
                }
                [b'=', ..] => fail(
                    format!("the formula {} has no stored value", shown(field.bytes)),
                    "open the workbook in a spreadsheet program and save it, or write values",
                ),
                _ => fail(
                    format!("{} stands for a missing id: it is the error of a formula", shown(field.bytes)),
                    "correct the formula, or remove the row",
                ),
            };
        }
        if !field.quoted && text.contains('\0') {
            return fail(
                "a label holds a NUL byte".into(),
                "check that the file is whole, or pass --encoding",
            );
        }
        if !field.quoted && text.trim_matches(is_edge_space).len() < text.len() {
            text = text.trim_matches(is_edge_space).to_owned().into();
        }
        if text.is_empty() || (self.spelling.numeric && is_missing(text.as_bytes())) {
            let cause = format!("{} stands for a missing id", shown(field.bytes));
            return fail(cause, "fill it in or remove the row; put it in quotes if it is a label");
        }
        if let Some(number) = Decimal::parse(text.as_bytes()) {
            let spelled = number.is_float() && !text.starts_with('+');
            match number.whole_value().map(u64::try_from) {
                _ if spelled && self.spelling.typed => {
                    let cause = format!("the id {text} is neither an exact whole number nor text");
                    return fail(cause, "choose the endpoints with --columns, or store the ids as text");
                }
                Some(_) if spelled && number.looks_rounded() => {
                    let cause =
                        format!("the id {text} has lost its last digits, so different nodes may share it");
                    return fail(cause, "export the ids again as whole numbers or as text");
                }
                Some(Ok(value)) if spelled && (self.spelling.numeric || !number.could_be_hex()) => {
                    self.remark(Remark::Respelled, line, field.bytes);
                    return Ok(if number.negative && value > 0 {
                        format!("-{value}").into()
                    } else {
                        value.into()
                    });
                }
                None if self.spelling.numeric => self.remark(Remark::Fraction, line, field.bytes),
                Some(_) if matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]) && self.spelling.numeric => {
                    self.remark(Remark::Padded, line, field.bytes);
                }
                _ => {}
            }
        } else if self.spelling.numeric {
            self.remark(Remark::TextAmongNumbers, line, field.bytes);
        }
        if text.contains(|c: char| c.is_control() || c == '\u{A0}') {
            self.remark(Remark::Invisible, line, field.bytes);
        }
        if !text.is_ascii() && !is_nfc(&text) {
            self.remark(Remark::Composed, line, field.bytes);
            text = text.nfc().collect::<String>().into();
            check_length(self.file, line, &text)?;
        }
        Ok(into_label(text))
    }

    /// The field's text, with no change of spelling.
    pub fn exact<'a>(&mut self, field: Field<'a>, line: u64) -> Result<Cow<'a, str>> {
        let mut text = match std::str::from_utf8(field.bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => {
                self.remark(Remark::StrayBytes, line, field.bytes);
                Cow::Owned(western(field.bytes).ok_or_else(|| {
                    let cause = format!("the label {} is not UTF-8", shown(field.bytes));
                    Error::input(self.file, Some(line), cause, "pass --encoding, or save the file as UTF-8")
                })?)
            }
        };
        if field.quoted && !self.spelling.typed && text.contains('"') {
            text = text.replace("\"\"", "\"").into();
        }
        check_length(self.file, line, &text).map(|()| text)
    }

    /// Notes a comment that could have been a row.
    pub fn doubt_comment(&mut self, text: &[u8], line: u64) {
        self.remark(Remark::CommentLikeRow, line, text);
    }

    fn remark(&mut self, remark: Remark, line: u64, bytes: &[u8]) {
        self.remarks[remark as usize].get_or_insert_with(|| (line, shown(bytes)));
    }

    /// Keeps the earlier remark of each kind.
    pub fn merge(&mut self, other: Speller) {
        for (mine, theirs) in self.remarks.iter_mut().zip(other.remarks) {
            *mine = mine.take().into_iter().chain(theirs).min();
        }
    }

    pub fn report(self, report: &mut ReadReport) {
        for (remark, text) in self.remarks.into_iter().zip(REMARKS) {
            if let Some((line, example)) = remark {
                report.warn(format!("{}, line {line}: {example} {text}", self.file));
            }
        }
    }
}

pub(super) fn is_missing(bytes: &[u8]) -> bool {
    is_cell_error(bytes) || MISSING.iter().any(|mark| mark.as_bytes() == bytes)
}

fn check_length(file: &str, line: u64, text: &str) -> Result<()> {
    if text.len() <= MAX_LABEL_BYTES {
        return Ok(());
    }
    let cause = format!("a label is longer than the limit of {MAX_LABEL_BYTES} bytes");
    Err(Error::input(file, Some(line), cause, "check the separators and quotes, or shorten it"))
}

fn into_label(text: Cow<'_, str>) -> Label<'_> {
    match text {
        Cow::Borrowed(text) => text.into(),
        Cow::Owned(text) => text.into(),
    }
}

/// Whether `text` could be a number, or the error of a formula.
#[inline]
fn may_be_no_name(text: &str) -> bool {
    matches!(text.as_bytes(), [] | [b'0'..=b'9' | b'-', .., b'0'..=b'9'] | [b'#', b'A'..=b'Z', ..])
}

/// What is dropped from the ends of an unquoted label. Joining files leaves byte-order marks there.
fn is_edge_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{FEFF}'
}

/// Reads the bytes that are not UTF-8 as windows-1252, if they are accents among Latin letters.
fn western(bytes: &[u8]) -> Option<String> {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &crate::input::bytes::windows_1252(chunk.invalid());
    }
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    (strays <= bytes.iter().filter(|byte| byte.is_ascii_alphabetic()).count()).then_some(text)
}

/// Whether a field is several numbers with blanks between them.
pub(in crate::input) fn is_numbers(bytes: &[u8]) -> bool {
    bytes.contains(&b' ') && bytes.split(|&byte| byte == b' ').all(|word| word.is_empty() || is_number(word))
}

/// Whether a reader could take `text`, outside quotes, for anything but this label.
pub(super) fn needs_quotes(text: &str) -> bool {
    let bytes = text.as_bytes();
    text.is_empty()
        || text.contains(|c: char| c == ',' || c == '"' || c.is_control())
        || text.starts_with(is_edge_space)
        || text.ends_with(is_edge_space)
        || Dialect::WORDS.is_comment(bytes)
        || ["{", "[", "<", "*", "sep=", "BZh"].iter().any(|start| text.starts_with(start))
        || Decimal::parse(bytes).is_some_and(|number| number.is_float() && number.whole_value().is_some())
        || is_numbers(bytes)
        || is_missing(bytes)
        || is_source_word(text)
        || !(text.is_ascii() || is_nfc(text))
}

/// Spells a label as one field of a row whose fields `delimiter` separates, in CSV quotes only
/// where this crate's readers could otherwise read something else. For a seed list, pass `','`.
pub fn quote_label<'a>(label: &'a Label<'_>, delimiter: char) -> Cow<'a, str> {
    match label.key() {
        Key::Number(number) => number.to_string().into(),
        Key::Text(text) if text.contains(delimiter) || needs_quotes(text) => {
            format!("\"{}\"", text.replace('"', "\"\"")).into()
        }
        Key::Text(text) => text.into(),
    }
}
