//! A table as CSV, which is for spreadsheets, or as TSV, which keeps every label exact.

use std::io::{self, Write};

use super::{Cell, Rows};
use crate::common::text::escape;
use crate::labels::{is_formula, is_number, quoted_if_needed};

/// Returns the first label that got an apostrophe, if any did.
pub(super) fn write_csv(out: &mut impl Write, rows: &Rows) -> io::Result<Option<String>> {
    let mut first_guarded = None;
    write(out, rows, ',', |text| {
        if !is_formula(text) || is_number(text) {
            return text.to_owned();
        }
        first_guarded.get_or_insert_with(|| text.to_owned());
        format!("'{text}")
    })?;
    Ok(first_guarded)
}

pub(super) fn write_tsv(out: &mut impl Write, rows: &Rows, on_screen: bool) -> io::Result<()> {
    write(out, rows, '\t', |text| if on_screen { escape(text) } else { text.to_owned() })
}

fn write(
    out: &mut impl Write,
    rows: &Rows,
    delimiter: char,
    mut spell: impl FnMut(&str) -> String,
) -> io::Result<()> {
    writeln!(out, "{}", rows.headings().join(&delimiter.to_string()))?;
    let are_whole = rows.whole_columns();
    rows.for_each(|label, cells| {
        match label.as_text().map(&mut spell) {
            None => write!(out, "{label}")?,
            // Without quotes, some readers would drop the blanks, or take the row for a comment.
            Some(text) if text.is_empty() || text.trim() != text || text.starts_with(['#', '%']) => {
                write!(out, "\"{}\"", text.replace('"', "\"\""))?;
            }
            Some(text) => out.write_all(quoted_if_needed(text).as_bytes())?,
        }
        for (cell, is_whole) in cells.into_iter().zip(are_whole) {
            match cell {
                Cell::Truth(truth) => write!(out, "{delimiter}{truth}"),
                Cell::Count(Some(count)) => write!(out, "{delimiter}{count}"),
                Cell::Count(None) => write!(out, "{delimiter}"),
                // A column that has fractions has points from its first row, since readers guess from the top.
                Cell::Chance(chance) => write!(out, "{delimiter}{chance:?}"),
                Cell::Amount(amount) if !is_whole && amount.to_u64().is_some() => {
                    write!(out, "{delimiter}{amount}.0")
                }
                Cell::Amount(amount) => write!(out, "{delimiter}{amount}"),
            }?;
        }
        writeln!(out)
    })
}
