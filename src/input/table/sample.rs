//! A table's first rows, on which every guess about it rests.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::number::is_number;
use super::rows::{Dialect, Field, Row, Rows, before_dictionary};
use super::source::Facts;
use super::spelling::{Spelling, is_numbers, needs_quotes};
use crate::basics::error::Result;
use crate::input::bytes::Text;

const MAX_ROWS: usize = 1000;
const MAX_FIELDS: usize = 16384;

/// A row that has something in it.
pub(in crate::input) struct SampleRow<'a> {
    /// The fields up to the last that is not empty.
    pub fields: Vec<Field<'a>>,
    /// The row as written, without its line end.
    pub text: &'a [u8],
    pub line: u64,
    /// Where the next row begins in its source.
    pub end: usize,
    /// Whether an empty row comes after it.
    pub gap: bool,
}

impl<'a> SampleRow<'a> {
    pub fn cell(&self, column: usize) -> &'a [u8] {
        self.fields.get(column).map_or(&[], |field| field.bytes.trim_ascii())
    }

    pub fn cells(&self) -> impl Iterator<Item = &'a [u8]> + Clone {
        (0..self.fields.len()).map(|column| self.cell(column))
    }

    /// The number of fields before any dictionary of attributes.
    pub fn width(&self) -> usize {
        before_dictionary(&self.fields)
    }

    /// The number of fields that are not empty.
    pub fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    pub fn names(&self) -> Vec<String> {
        self.cells().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect()
    }
}

pub(in crate::input) struct Sample<'a> {
    pub rows: Vec<SampleRow<'a>>,
    /// The comments above the first row.
    pub preamble: Vec<&'a [u8]>,
    /// Whether `rows` are all the rows of the file.
    pub whole: bool,
}

impl<'a> Sample<'a> {
    pub fn new(text: &'a Text, dialect: Dialect) -> Sample<'a> {
        let bytes = text.sample();
        let mut rows = Rows::new("", bytes, text.line(), dialect);
        Sample::gather(text.is_whole(), |row| Ok(rows.next(row)?.then(|| bytes.len() - rows.rest().len())))
    }

    /// `next` reads a row and returns its end. `all_at_hand` says that no rows follow its last.
    pub(super) fn gather(
        all_at_hand: bool,
        mut next: impl FnMut(&mut Row<'a>) -> Result<Option<usize>>,
    ) -> Sample<'a> {
        let mut sample = Sample { rows: Vec::new(), preamble: Vec::new(), whole: false };
        let (mut row, mut fields) = (Row::default(), 0);
        while sample.rows.len() < MAX_ROWS && fields < MAX_FIELDS {
            // A faulty row ends the sample, and the reader reports it in its turn.
            let Ok(found) = next(&mut row) else { break };
            let Some(end) = found else {
                sample.whole = all_at_hand;
                break;
            };
            let width = row.width();
            fields += width;
            match sample.rows.last_mut() {
                _ if width > 0 => {
                    let fields = row.fields[..width].to_vec();
                    sample.rows.push(SampleRow { fields, text: row.text, line: row.line, end, gap: false });
                }
                Some(last) => last.gap |= !row.fields.is_empty(),
                None if row.fields.is_empty() && sample.preamble.len() < MAX_ROWS => {
                    sample.preamble.push(row.text.trim_ascii());
                }
                None => {}
            }
        }
        sample
    }
}

/// The share of the cells in `columns` that are numbers; 0 if there are none.
pub(super) fn numeric_share(rows: &[SampleRow], columns: &[usize]) -> f64 {
    let cells = rows.iter().flat_map(|row| columns.iter().map(|&column| row.cell(column)));
    cells.filter(|cell| is_number(cell)).count() as f64 / (rows.len() * columns.len()).max(1) as f64
}

/// How the labels in `columns` are spelled.
pub(in crate::input) fn spelling(
    rows: &[SampleRow],
    columns: &[usize],
    delimiter: u8,
    facts: &Facts,
) -> Spelling {
    let fields = rows.iter().flat_map(|row| columns.iter().filter_map(|&column| row.fields.get(column)));
    let needless = |field: &Field| {
        field.quoted
            && !field.bytes.contains(&delimiter)
            && !needs_quotes(&String::from_utf8_lossy(field.bytes))
    };
    let numbers =
        fields.clone().filter(|field| is_number(field.bytes.trim_ascii()) || is_numbers(field.bytes)).count();
    Spelling {
        numeric: facts.names.is_none() && numbers * 10 > fields.clone().count() * 7,
        loose_quotes: facts.typed.is_none() && fields.into_iter().any(needless),
        typed: facts.typed.is_some(),
    }
}

/// Two labels that differ only in case, in the width of their letters or in a final full stop.
/// Short labels are left out, since codes such as `aB` and `Ab` differ on purpose.
pub(super) fn lookalikes<'a>(rows: &[SampleRow<'a>], columns: [usize; 2]) -> Option<[&'a [u8]; 2]> {
    let mut seen = HashMap::new();
    let cells = rows.iter().flat_map(|row| columns.map(|column| row.cell(column)));
    cells.filter(|cell| cell.len() > 2 && !is_number(cell)).find_map(|cell| {
        let text = String::from_utf8_lossy(cell);
        let folded: String = text.trim_end_matches('.').nfkc().flat_map(char::to_lowercase).collect();
        let first: &[u8] = seen.entry(folded).or_insert(cell);
        String::from_utf8_lossy(first).nfc().ne(text.nfc()).then_some([first, cell])
    })
}
