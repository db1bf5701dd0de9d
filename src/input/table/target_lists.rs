//! Targets that are lists of neighbours in one cell.

use std::collections::HashSet;

use super::number::is_number;
use super::sample::SampleRow;

/// The separator inside the targets, if they are lists: in brackets, or of labels that are sources.
pub(super) fn list_separator(rows: &[SampleRow], [source, target]: [usize; 2]) -> Option<u8> {
    let sources: HashSet<&[u8]> = rows.iter().map(|row| row.cell(source)).collect();
    let targets = || rows.iter().map(|row| row.cell(target));
    if sources.len() < rows.len() || sources.iter().any(|cell| is_bracketed(cell)) {
        return None;
    }
    let bracketed = !rows.is_empty() && targets().all(is_bracketed);
    let separates = |&separator: &u8| {
        let lists = targets().filter(|cell| list_items(cell, separator).count() > 1);
        let items: Vec<&[u8]> = lists.clone().flat_map(|cell| list_items(cell, separator)).collect();
        let known = items.iter().filter(|item| sources.contains(*item) || is_number(item)).count();
        let plausible = known * 2 > items.len() && !sources.iter().any(|cell| cell.contains(&separator));
        if bracketed { !items.is_empty() } else { plausible && lists.count() > (rows.len() / 4).max(1) }
    };
    b",;| ".iter().copied().find(separates)
}

fn is_bracketed(cell: &[u8]) -> bool {
    matches!(cell, [b'[', .., b']'] | [b'{', .., b'}'] | [b'(', .., b')'] | [b'c', b'(', .., b')'])
}

/// The labels in a cell such as `['a', 'b']`, `c(1, 2)` or `a;b`, without their quotes.
pub(in crate::input) fn list_items(cell: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> + Clone {
    let mut rest =
        if is_bracketed(cell) { &cell[1 + usize::from(cell[0] == b'c')..cell.len() - 1] } else { cell };
    std::iter::from_fn(move || {
        rest = &rest[rest.iter().position(|&byte| byte != separator && !byte.is_ascii_whitespace())?..];
        // Double quotes come doubled where the cell itself is in quotes.
        let quote = [&b"\"\""[..], b"\"", b"'"].into_iter().find(|quote| rest.starts_with(quote));
        let closing = quote.map_or(std::slice::from_ref(&separator), |quote| quote);
        let inner = &rest[quote.map_or(0, <[u8]>::len)..];
        let end = memchr::memmem::find(inner, closing).unwrap_or(inner.len());
        rest = inner.get(end + closing.len()..).unwrap_or_default();
        Some(inner[..end].trim_ascii())
    })
}
