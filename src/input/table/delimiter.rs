//! Guesses what separates the fields of a table.

use super::headings::{Pairing, named_pair};
use super::number::is_number;
use super::rows::{BLANKS, Dialect, PUNCTUATION};
use super::sample::{Sample, SampleRow};
use super::spelling::is_numbers;
use crate::basics::error::Result;
use crate::input::bytes::{Text, lines};

pub(super) fn delimiter_name(delimiter: u8) -> String {
    match delimiter {
        BLANKS => "blanks".to_owned(),
        b'\t' => "tabs".to_owned(),
        b',' => "commas".to_owned(),
        b';' => "semicolons".to_owned(),
        other => format!("{:?}", char::from(other)),
    }
}

/// The delimiter of a first line such as `sep=;`, which is meant for Excel.
pub(super) fn hint(text: &Text) -> Option<u8> {
    let (&delimiter, rest) = lines(text.sample()).next()?.strip_prefix(b"sep=")?.split_first()?;
    (PUNCTUATION.contains(&delimiter) && rest.iter().all(|&byte| byte == delimiter)).then_some(delimiter)
}

/// The delimiter that the first line gives away, and with it that the file is an edge list: by a
/// hint, or by beginning with `source,target`, as exports do.
pub(in crate::input) fn stated_delimiter(text: &Text) -> Option<u8> {
    hint(text).or_else(|| {
        let (&delimiter, rest) = lines(text.sample()).next()?.strip_prefix(b"source")?.split_first()?;
        let second = rest.split(|&byte| byte == delimiter).next()?;
        (PUNCTUATION.contains(&delimiter) && matches!(second, b"target" | b"\"target\"")).then_some(delimiter)
    })
}

/// How well one delimiter explains the sample.
struct Fit {
    delimiter: u8,
    /// The share of rows that it splits.
    split: f64,
    /// The share of rows that begin with two numbers.
    numbers: f64,
    /// The share of rows that have numbers with blanks between them in their first two fields.
    unsplit: f64,
    /// Whether it gives every row that it splits the same number of fields.
    even: bool,
    /// Whether a row near the top names a source and a target column.
    headed: bool,
    /// Whether the first two fields hold no comma, other than as `Doe, Jane` does.
    tidy: bool,
}

impl Fit {
    fn new(text: &Text, delimiter: u8) -> Fit {
        let rows = Sample::new(text, Dialect { hash_labels: true, ..Dialect::new(delimiter) }).rows;
        let tagged = |row: &SampleRow| row.cell(0).starts_with(b"#") && !row.fields[0].quoted;
        let any_plain = !rows.iter().all(tagged);
        let rows: Vec<_> = rows.into_iter().filter(|row| !(any_plain && tagged(row))).collect();
        let share = |test: &dyn Fn(&SampleRow) -> bool| {
            rows.iter().filter(|row| test(row)).count() as f64 / rows.len().max(1) as f64
        };
        let bare = |row: &SampleRow, test: &dyn Fn(&[u8]) -> bool| {
            row.fields.iter().take(2).any(|field| !field.quoted && test(field.bytes))
        };
        // In `a b {'x': 1, 'y': 2}` and in `a "Doe, Jo"`, the comma lies within a later field.
        let opens = |cell: &[u8]| {
            let unclosed = memchr::memchr_iter(b'"', cell).count() % 2 == 1;
            cell.windows(2)
                .any(|pair| matches!(pair, [b' ' | b',' | b'\t', b'{']) || (unclosed && pair == b" \""))
        };
        // Under a wide header, a row of a matrix may be a name and empty cells.
        let is_wide = rows.first().is_some_and(|row| row.filled() > 2);
        let is_padded = |row: &SampleRow| is_wide && row.text.ends_with(&[delimiter; 2]);
        let splits = |row: &SampleRow| (row.fields.len() > 1 || is_padded(row)) && !bare(row, &opens);
        let mut widths = rows.iter().map(SampleRow::width).filter(|&width| width > 1);
        let first = widths.next();
        let packed = |cell: &[u8]| cell.windows(2).any(|pair| pair[0] == b',' && pair[1] != b' ');
        Fit {
            delimiter,
            split: share(&splits),
            numbers: share(&|row| is_number(row.cell(0)) && is_number(row.cell(1))),
            unsplit: share(&|row| bare(row, &is_numbers)),
            even: widths.all(|width| Some(width) == first),
            headed: rows
                .iter()
                .take(10)
                .any(|row| matches!(named_pair(&row.names()), Some((_, Pairing::Roles)))),
            tidy: share(&|row| bare(row, &packed)) == 0.0,
        }
    }
}

/// The delimiter, or an error if two explain the rows equally well.
pub(in crate::input) fn sniff_delimiter(text: &Text) -> Result<u8> {
    if let Some(delimiter) = stated_delimiter(text) {
        return Ok(delimiter);
    }
    let mut fits: Vec<Fit> = PUNCTUATION.iter().map(|&delimiter| Fit::new(text, delimiter)).collect();
    let blanks = Fit::new(text, BLANKS);
    if let Some(fit) = fits.iter().find(|fit| fit.headed && fit.split >= 0.25) {
        return Ok(fit.delimiter);
    }
    fits.retain(|fit| fit.split > 0.5 || (fit.split == 0.5 && blanks.split < 1.0));
    fits.retain(|fit| !(fit.unsplit > 0.5 && blanks.numbers > 0.5));
    let most = fits.iter().map(|fit| fit.split).fold(0.0, f64::max);
    if fits.first().is_some_and(|fit| fit.delimiter == b'\t' && fit.split == most) {
        // Rows that have no tab, in a file of words, have spaces in its place.
        let mixed = most < 1.0 && blanks.split == 1.0 && blanks.even;
        return Ok(if mixed { BLANKS } else { b'\t' });
    }
    if let Some(fit) = fits.iter().chain([&blanks]).find(|fit| fit.numbers > 0.5) {
        return Ok(fit.delimiter);
    }
    // A mark that only some rows have is part of their labels, if blanks split all rows alike.
    if blanks.headed || (most < 1.0 && blanks.split == 1.0 && blanks.even) {
        return Ok(BLANKS);
    }
    fits.retain(|fit| fit.split == most);
    if fits.iter().any(|fit| fit.even) {
        fits.retain(|fit| fit.even);
    }
    match &fits[..] {
        [] => Ok(BLANKS),
        [only] => Ok(only.delimiter),
        [first, second] if second.delimiter == b',' && first.tidy => Ok(first.delimiter),
        [first, second, ..] => Err(text.error(
            format!(
                "the fields could be separated by {} or by {}",
                delimiter_name(first.delimiter),
                delimiter_name(second.delimiter)
            ),
            "pass --delimiter, or add a header row",
        )),
    }
}
