//! Finds the first row of data: below any titles, and below the header if there is one.

use super::direction::is_direction_name;
use super::headings::{Pairing, are_default_names, is_heading, is_source_word, named_pair, squash};
use super::number::{count, is_number, whole_number};
use super::sample::{SampleRow, numeric_share};
use super::spelling::is_missing;
use crate::input::ReadOptions;

/// Rows of titles that may stand above a header.
const MAX_TITLES: usize = 20;

/// Whether the row below the titles is a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Header {
    No,
    /// It is read as an edge, with a warning.
    Possible,
    Likely,
    Yes,
}

/// The number of title rows, and whether a header follows them. `by_pandas` says that the
/// separator and the lack of comments fit a file that pandas wrote.
pub(super) fn find_header(rows: &[SampleRow], by_pandas: bool, options: &ReadOptions) -> (usize, Header) {
    if options.header == Some(false) {
        return (count_titles(rows, false), Header::No);
    }
    if let Some(index) = named_row(rows, options) {
        return (index, Header::Yes);
    }
    let titles = count_titles(rows, true);
    let found =
        rows.get(titles).map_or(Header::No, |row| judge(row, &rows[titles + 1..], by_pandas, options));
    match found {
        _ if options.header == Some(true) => (titles, Header::Yes),
        Header::No => (count_titles(rows, false), Header::No),
        found => (titles, found),
    }
}

/// The row that names the endpoints, or a column that the user asks for.
fn named_row(rows: &[SampleRow], options: &ReadOptions) -> Option<usize> {
    let asked = options.column_names().find(|name| count(name.as_bytes()).is_none());
    (0..rows.len().min(MAX_TITLES)).find(|&index| {
        let (row, above, below) = (&rows[index], &rows[..index], &rows[index + 1..]);
        let names = row.names();
        if asked.is_some_and(|asked| names.iter().any(|name| squash(name) == squash(asked))) {
            return true;
        }
        let Some((columns, pairing)) = named_pair(&names) else { return false };
        let numbers = numeric_share(below, &columns) > 0.9;
        let titled = above.last().is_none_or(|last| last.gap)
            || above.iter().all(|title| title.filled() < row.filled() && (title.filled() == 1 || index <= 3))
            || (numbers && above.iter().all(|title| !is_number(title.cell(0))));
        // `quote_label` quotes a source word and no target word, which no writer of headers does.
        let half_quoted =
            row.fields[columns[0]].quoted && row.fields.iter().filter(|field| field.quoted).count() == 1;
        let named = match pairing {
            Pairing::Roles => {
                let plainly = row.filled() > 2 || (index == 0 && is_source_word(&names[columns[0]]));
                !half_quoted && (plainly || !recurs(row, below, columns))
            }
            Pairing::Nodes => !recurs(row, below, columns) && !shares_stem(row, below, columns[0]),
            Pairing::Endings => false,
        };
        named && titled && (index == 0 || numeric_share(above, &columns) < 0.5)
    })
}

/// The rows at the top that cannot be edges, or that an empty row sets apart from rows of numbers.
fn count_titles(rows: &[SampleRow], headed: bool) -> usize {
    let wordy = |row: &&SampleRow| row.cells().next().is_some_and(|cell| !is_number(cell));
    let top = rows.iter().take(MAX_TITLES).take_while(wordy).count();
    let lone = rows[..top].iter().take_while(|row| row.filled() == 1).count();
    let numbers = numeric_share(&rows[top..], &[0, 1]) > 0.9;
    let width = rows.get(top).map_or(0, |row| row.fields.len());
    let named_later =
        |row: &SampleRow| rows[top..].iter().any(|other| other.cells().any(|cell| cell == row.cell(0)));
    let apart = |row: &SampleRow| (row.gap || row.fields.len() != width) && !named_later(row);
    match rows[..top].iter().rposition(apart).filter(|_| numbers) {
        // The last row of words may be a header that leaves some columns unnamed.
        Some(last) if last + 1 == top && rows[last].filled() > 1 && rows[last].fields.len() < width => last,
        Some(last) => last + 1,
        None if lone > 0 && lone < rows.len() && (headed || rows[lone - 1].gap) => lone,
        None => 0,
    }
}

/// Whether a row that names no endpoints is a header, by how it differs from the rows below.
fn judge(row: &SampleRow, below: &[SampleRow], by_pandas: bool, options: &ReadOptions) -> Header {
    let certain = |certain: bool| if certain { Header::Yes } else { Header::Likely };
    if below.is_empty() || row.filled() < 2 {
        return Header::No;
    }
    if row.cell(0).is_empty() || row.cell(0) == b"Unnamed: 0" {
        // pandas and R leave their index column unnamed.
        return if below.iter().take(3).all(|other| !other.cell(0).is_empty()) {
            Header::Yes
        } else {
            Header::No
        };
    }
    if row.cells().enumerate().all(|(column, cell)| cell == column.to_string().as_bytes()) {
        return judge_numbered(row, below, by_pandas, options);
    }
    if are_default_names(&row.names()) && !shares_stem(row, below, row.fields.len() - 1) {
        return Header::Yes;
    }
    if row.cells().any(is_number) || recurs(row, below, [0, 1]) {
        return Header::No;
    }
    let contrast = (0..row.width()).any(|column| {
        let absent = row.cell(column).is_empty() || (column > 1 && is_missing(row.cell(column)));
        !absent && numeric_share(below, &[column]) > 0.9
    });
    // Codes such as `P53` and names such as `Alder` each keep to one pattern of case and digits.
    let pattern = |cell: &[u8]| {
        let has = |test: fn(&u8) -> bool| cell.iter().any(test);
        [has(u8::is_ascii_uppercase), has(u8::is_ascii_lowercase), has(u8::is_ascii_digit)]
    };
    let unlike = below.len() >= 8
        && (0..2).all(|column| {
            let usual = pattern(below[0].cell(column));
            let keeps =
                below.iter().filter(|other| pattern(other.cell(column)) == usual).count() * 2 > below.len();
            keeps && below.iter().all(|other| pattern(other.cell(column)) != pattern(row.cell(column)))
        });
    // `u,v` and `word1,word2` are a pair of names, unless the labels below are like them.
    let stem = row.cell(0).split_last().map_or(&[][..], |(_, stem)| stem);
    let alike = |cell: &[u8]| !is_number(cell) && cell.starts_with(stem) && cell.len() <= stem.len() + 2;
    let paired = stem.len() != 1
        && named_pair(&row.names()).is_some()
        && !below.iter().any(|other| alike(other.cell(0)));
    let known = row.names().iter().filter(|name| is_heading(name) || is_direction_name(name)).count()
        + 2 * usize::from(paired);
    match contrast || unlike || known > 0 {
        true => certain(row.filled() > 2 || known > 1 || (contrast && below.len() > 3)),
        false => Header::No,
    }
}

/// pandas numbers the columns from 0 if they have no names, and `0,1` is a likely edge too.
fn judge_numbered(row: &SampleRow, below: &[SampleRow], by_pandas: bool, options: &ReadOptions) -> Header {
    let width = row.fields.len();
    let indexed = below
        .iter()
        .zip(0..)
        .all(|(other, at)| other.width() == width + 1 && count(other.cell(0)) == Some(at));
    let wide = width > 4 && below.iter().all(|other| other.width() == width);
    if wide || numeric_share(below, &[0, 1]) < 0.1 || (indexed && below.len() > 2) {
        return Header::Yes;
    }
    if !by_pandas || below.len() < 4 || below[0].width() != width {
        return Header::No;
    }
    let pairs: Vec<_> = below.iter().map(|row| [count(row.cell(0)), count(row.cell(1))]).collect();
    let has = |pairs: &[[Option<u64>; 2]], id| pairs.as_flattened().contains(&id);
    let fractions = width > 2 && below.iter().all(|other| whole_number(other.cell(2)).is_none());
    if fractions || (0..10).all(|id| !has(&pairs, Some(id))) {
        return Header::Likely;
    }
    // A list that begins with the edge 0-1 goes on from there, and names node 0 again unless it is a path.
    let touches = |at: usize| pairs[at].iter().any(|&id| id <= Some(1) || has(&pairs[..at], id));
    let continues = (0..3).all(touches) || (0..2).any(|column| pairs.is_sorted_by_key(|pair| pair[column]));
    let path = pairs.iter().zip(1..).take(4).all(|(pair, at)| pair[0] == Some(at));
    let adds_weight = options.weights.is_some() && width > 2 && pairs.contains(&[Some(0), Some(1)]);
    let doubtful = below.len() >= 8 && (adds_weight || !continues || !(path || has(&pairs, Some(0))));
    if doubtful { Header::Possible } else { Header::No }
}

/// Whether one of the row's endpoints is an endpoint below, other than in a copy of the row.
pub(super) fn recurs(row: &SampleRow, below: &[SampleRow], columns: [usize; 2]) -> bool {
    let mine = columns.map(|column| row.cell(column));
    below.iter().any(|other| {
        let theirs = columns.map(|column| other.cell(column));
        let theirs = theirs.map(|end| end.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(end));
        theirs != mine && theirs.iter().any(|end| mine.contains(end))
    })
}

/// Whether `user1` stands above such labels as `user7`.
fn shares_stem(row: &SampleRow, below: &[SampleRow], column: usize) -> bool {
    let stem = row.cell(column).split_last().map_or(&[][..], |(_, stem)| stem);
    let numbered = |cell: &[u8]| cell.strip_prefix(stem).is_some_and(|rest| count(rest).is_some());
    below.is_empty() || below.iter().any(|other| other.cells().any(numbered))
}
