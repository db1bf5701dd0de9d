//! What each column of a sample is like. Every choice among columns rests on this.

use std::collections::HashSet;

use super::number::{count, is_number};
use super::sample::SampleRow;

/// Columns past this many are not described.
const MAX_COLUMNS: usize = 64;

/// Seconds since 1970 from the years 1985 to 2040.
const UNIX_TIMES: std::ops::Range<f64> = 4.7e8..2.2e9;

pub(super) struct Column<'a> {
    /// The cells that are not empty.
    pub cells: Vec<&'a [u8]>,
    pub values: HashSet<&'a [u8]>,
    /// The least and the greatest, if nearly all cells are numbers.
    pub range: Option<[f64; 2]>,
    /// Each cell is one more than the one above.
    pub counts_rows: bool,
    /// No number is less than the one above, as with a clock or a sorted column.
    pub rises: bool,
    /// The greatest divisor of the differences between its whole numbers, such as a clock's tick.
    pub step: u64,
    /// The cells describe a row and name no node: fractions, dates, truth values, marks or nothing.
    pub describes: bool,
}

/// The columns of `rows`.
pub(super) fn profile<'a>(rows: &[SampleRow<'a>]) -> Vec<Column<'a>> {
    let width = rows.iter().map(SampleRow::width).max().unwrap_or(0);
    (0..width.min(MAX_COLUMNS)).map(|column| Column::new(rows, column)).collect()
}

impl<'a> Column<'a> {
    fn new(rows: &[SampleRow<'a>], column: usize) -> Column<'a> {
        let cells = rows.iter().filter(|row| column < row.width()).map(|row| row.cell(column));
        let cells: Vec<&[u8]> = cells.filter(|cell| !cell.is_empty()).collect();
        let numbers: Vec<f64> = cells.iter().filter_map(|cell| value(cell)).collect();
        let numeric = numbers.len() * 10 > cells.len() * 9;
        let extreme = |pick: fn(f64, f64) -> f64| numbers.iter().copied().reduce(pick).filter(|_| numeric);
        let fractions = numbers.iter().filter(|number| number.fract() != 0.0).count();
        let marks = cells.iter().filter(|cell| is_date(cell) || is_mark(cell)).count();
        let follows =
            |pair: &[&[u8]]| count(pair[0]).is_some_and(|above| above.checked_add(1) == count(pair[1]));
        Column {
            values: cells.iter().copied().collect(),
            range: extreme(f64::min).zip(extreme(f64::max)).map(Into::into),
            counts_rows: numeric && cells.len() == rows.len() && cells.windows(2).all(follows),
            rises: numeric && numbers.is_sorted(),
            step: numbers.windows(2).map(|pair| (pair[1] - pair[0]).abs() as u64).fold(0, common_divisor),
            describes: cells.len() * 2 <= rows.len()
                || (numeric && fractions * 4 > cells.len())
                || marks * 10 > cells.len() * 9,
            cells,
        }
    }

    pub fn is_numeric(&self) -> bool {
        self.range.is_some()
    }

    /// Whether no value comes twice.
    pub fn is_key(&self) -> bool {
        self.values.len() == self.cells.len()
    }

    /// Whether it has at most half as many values as `other`.
    pub fn has_few_values(&self, other: &Column) -> bool {
        self.values.len() * 2 <= other.values.len()
    }

    /// The share of the values of either column that both have.
    pub fn shares(&self, other: &Column) -> f64 {
        let both = self.values.iter().filter(|value| other.values.contains(**value)).count();
        both as f64 / (self.values.len() + other.values.len() - both).max(1) as f64
    }

    /// Whether the two seem to be drawn from one set of labels. Small numbers meet by chance, so
    /// numbers must share many values or much of their range.
    pub fn resembles(&self, other: &Column) -> bool {
        match (self.range, other.range) {
            (Some([low, high]), Some([other_low, other_high])) => {
                let common = high.min(other_high) - low.max(other_low);
                self.shares(other) >= 0.3 || 2.0 * common > high.max(other_high) - low.min(other_low)
            }
            _ => self.shares(other) > 0.0,
        }
    }

    /// Whether most of its numbers lie well outside the range of those of `others`.
    pub fn lies_outside(&self, others: [&Column; 2]) -> bool {
        let (Some(first), Some(second)) = (others[0].range, others[1].range) else { return false };
        let (low, high) = (first[0].min(second[0]), first[1].max(second[1]));
        let near = 2.0 * low - high..=2.0 * high - low;
        let outside =
            self.values.iter().filter_map(|cell| value(cell)).filter(|number| !near.contains(number));
        outside.count() * 2 > self.values.len()
    }

    /// Whether it rises through plausible dates, in seconds or in thousandths or less of one.
    pub fn is_unix_time(&self) -> bool {
        let within = |range: [f64; 2], unit: f64| range.iter().all(|end| UNIX_TIMES.contains(&(end / unit)));
        self.rises
            && self.range.is_some_and(|range| [1.0, 1e3, 1e6, 1e9].iter().any(|&unit| within(range, unit)))
    }

    /// The share of rows in which the two have the same value.
    pub fn equals(&self, other: &Column) -> f64 {
        let same = self.cells.iter().zip(&other.cells).filter(|(mine, theirs)| mine == theirs).count();
        same as f64 / self.cells.len().max(1) as f64
    }
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// The value of a number, whose decimal mark may be a comma.
fn value(cell: &[u8]) -> Option<f64> {
    let text = str::from_utf8(cell).ok().filter(|text| text.len() < 64)?.replacen(',', ".", 1);
    text.parse().ok().filter(|_| is_number(text.as_bytes()))
}

/// Whether a cell begins as `2020-01-31`, `31/1/2020` or `9:30` do.
fn is_date(cell: &[u8]) -> bool {
    let lengths: Vec<usize> = cell.split(|byte| !byte.is_ascii_digit()).map(<[u8]>::len).take(7).collect();
    matches!(
        (lengths.first().and_then(|&length| cell.get(length)), &lengths[..]),
        (Some(b'-' | b'/' | b'.'), [4, 1 | 2, 1 | 2, ..] | [1 | 2, 1 | 2, 4, ..])
            | (Some(b'/'), [1 | 2, 1 | 2, 2])
            | (Some(b':'), [1 | 2, 2] | [1 | 2, 2, 2] | [1 | 2, 2, 2, _])
    )
}

/// A truth value, or punctuation such as `->`.
fn is_mark(cell: &[u8]) -> bool {
    cell.eq_ignore_ascii_case(b"true")
        || cell.eq_ignore_ascii_case(b"false")
        || cell.iter().all(u8::is_ascii_punctuation)
}
