//! Tells the formats apart: by content where a format marks itself, else by the name's ending,
//! else by the shape of the first rows.

use std::collections::HashSet;

use super::catalogue::{Entry, FORMATS, Reader};
use super::signatures::{Glance, content, numbers, widths};
use super::{foreign, matrix};
use crate::basics::error::{Error, Result};
use crate::input::bytes::{FileName, Member, Text};
use crate::input::table::{Dialect, Sample, sniff_delimiter};
use crate::input::{Format, ReadOptions};

/// The bytes that tell the binary formats apart.
const HEAD_BYTES: usize = 16;

/// The format of a file that is not text. A binary file that cannot be read is refused.
pub(super) fn binary_format(member: &mut Member) -> Result<Option<Format>> {
    let head = member.stream.peek(HEAD_BYTES)?;
    foreign::refuse_binary(&member.stream.name, &head)?;
    let matches = |entry: &&Entry| matches!(entry.reader, Reader::Binary { magic, .. } if magic(&head));
    let found = FORMATS
        .iter()
        .find(matches)
        .filter(|_| member.file_name.ending() != "zip" || !head.starts_with(b"PK"));
    Ok(member.format.or(found.map(|entry| entry.format)))
}

pub(super) fn text_format(text: &Text, name: &FileName, options: &ReadOptions) -> Result<Format> {
    let is_marked = |entry: &&Entry| matches!(entry.reader, Reader::Text { mark, .. } if mark(text));
    if let Some(entry) = FORMATS.iter().find(is_marked) {
        return Ok(entry.format);
    }
    // A file on one line has no whole line in its sample.
    let first = content(text).next().unwrap_or(&text.window()[text.sample().len()..]).trim_ascii();
    foreign::refuse_text(text, first, name.ending())?;
    if options.columns.is_some() || options.header.is_some() {
        return Ok(Format::EdgeList);
    }
    let delimiter = options.delimiter.map_or_else(|| sniff_delimiter(text), |delimiter| Ok(delimiter.0));
    if let Ok(delimiter) = delimiter
        && matrix::is_matrix(&Sample::new(text, Dialect::new(delimiter)), text.name())?
    {
        return Ok(Format::Matrix);
    }
    let words = &Sample::new(text, Dialect::WORDS);
    let fits = |entry: &&Entry, named| matches!(entry.reader, Reader::Text { shape, .. } if shape(&Glance { words, first, named }));
    let by_ending = FORMATS.iter().find(|entry| entry.endings.contains(&name.ending()) && fits(entry, true));
    match by_ending.or_else(|| FORMATS.iter().find(|entry| fits(entry, false))) {
        Some(entry) => Ok(entry.format),
        None => by_shape(text, delimiter?),
    }
}

/// An edge list, unless the rows are ragged.
fn by_shape(text: &Text, delimiter: u8) -> Result<Format> {
    let fail = |cause: &str, remedy: &str| Err(Error::input(text.name(), None, cause, remedy));
    let sample = Sample::new(text, Dialect::new(delimiter));
    let rows = &sample.rows[..];
    let heads: HashSet<&[u8]> = rows.iter().map(|row| row.cell(0)).collect();
    let widths = widths(rows);
    let numeric = rows.iter().all(|row| numbers(row).is_some());
    // Counts, a title or R's header may be narrower than all the rest.
    let topped = rows.len() > 2 && rows[0].width() < rows[1].width() && self::widths(&rows[1..]).len() == 1;
    let counted = topped || rows.first().is_some_and(|row| row.fields.len() == 1) && widths.len() == 2;
    if heads.len() < rows.len() || widths.len() < 2 || widths.last() < Some(&3) || counted {
        return Ok(Format::EdgeList);
    }
    // Each node has one row. What follows the second field is then either weights or neighbours.
    let ends: HashSet<&[u8]> = rows.iter().flat_map(|row| row.cells().take(2)).collect();
    let extras = || rows.iter().flat_map(|row| row.cells().skip(2));
    let known = extras().filter(|extra| ends.contains(extra)).count();
    let distinct = rows.iter().all(|row| row.cells().collect::<HashSet<_>>().len() == row.fields.len());
    if widths.len() > 2 && widths.last() > Some(&4) && (numeric || known * 2 > extras().count()) {
        if 2 * rows.iter().filter(|row| row.filled() < row.fields.len()).count() > rows.len() {
            return fail(
                "most rows have empty cells, so they look like a matrix, but not like one that can be read",
                "keep one row and one column of names around plain numbers, or pass --format adjlist",
            );
        }
        Ok(Format::AdjacencyList)
    } else if (distinct && known * 2 > extras().count()) || (numeric && widths.last() > Some(&4)) {
        fail(
            "the rows differ in length, so they could be edges with weights or lists of neighbours",
            "say which, with --format edgelist or --format adjlist",
        )
    } else {
        Ok(Format::EdgeList)
    }
}
