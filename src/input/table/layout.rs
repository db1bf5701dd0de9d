//! Guesses the layout of an edge list: what stands above the edges, and which columns hold them.

use super::delimiter::{delimiter_name, sniff_delimiter, take_hint};
use super::headings::{Pairing, endpoint_columns, is_source_word, named_pair, node_rank, squash};
use super::number::{count, is_number};
use super::rows::{BLANKS, Dialect, Row, Rows};
use super::sample::{Sample, SampleRow, lookalikes, numeric_share, spelling};
use super::spelling::{Spelling, shown};
use crate::error::{Error, Result};
use crate::input::bytes::Text;
use crate::input::{Columns, ReadOptions, ReadReport};

/// Rows of titles that may stand above a header.
const MAX_TITLES: usize = 20;

/// Counts of nodes and edges at the top of an edge list.
#[derive(Clone, Copy, Debug)]
pub(in crate::input) enum Counts {
    /// Each on a line of its own.
    Certain { nodes: u64, edges: Option<u64> },
    /// A first row `n m`, which is an edge unless the rest of the file bears the counts out.
    Possible { nodes: u64, edges: u64, line: u64 },
}

#[derive(Debug)]
pub(in crate::input) struct Layout {
    pub dialect: Dialect,
    pub spelling: Spelling,
    pub columns: [usize; 2],
    /// The names in the header row, if there is one.
    pub header: Option<Vec<String>>,
    /// The number of fields that a row is expected to have.
    pub width: usize,
    pub counts: Option<Counts>,
    /// The comments above the first row.
    pub preamble: Vec<String>,
    /// Gephi's column that says `Directed` or `Undirected`.
    pub type_column: Option<usize>,
}

impl Layout {
    /// Guesses what `options` leave open, and moves `text` to the first edge.
    pub fn sniff(text: &mut Text, options: &ReadOptions, report: &mut ReadReport) -> Result<Layout> {
        let hint = take_hint(text)?;
        let given = options.delimiter.map(|delimiter| delimiter.0).or(hint);
        let mut dialect = Dialect::new(given.map_or_else(|| sniff_delimiter(text), Ok)?);
        let commented = commented_header(text, dialect).filter(|_| options.header != Some(false));
        let preamble = Sample::new(text, dialect).preamble;
        let preamble = preamble.iter().map(|line| String::from_utf8_lossy(line).into_owned()).collect();
        text.skip(commented.as_ref().map_or(0, |&(_, end)| end));
        let commented = commented.map(|(names, _)| names);
        allow_marked_labels(text, &mut dialect);
        let sample = Sample::new(text, dialect);
        let mut counts = count_lines(&sample.rows);
        let mut first = match counts {
            Some(Counts::Certain { edges, .. }) => 1 + usize::from(edges.is_some()),
            _ => 0,
        };
        let rows = &sample.rows[first..];
        let (titles, headed) = match options.header {
            Some(false) => (count_titles(rows, false), false),
            _ if commented.is_some() => (0, false),
            _ => find_header(rows, options),
        };
        let header = rows.get(titles).filter(|_| headed);
        if let Some(title) = rows[..titles].first() {
            report
                .detect(format!("title skipped: {}", shown(&title.cells().collect::<Vec<_>>().join(&b' '))));
        }
        first += titles + usize::from(header.is_some());
        let data = &sample.rows[first..];
        let narrowest = data.iter().map(|row| row.fields.len()).filter(|&width| width > 1).min().unwrap_or(2);
        let mut names = header.map(SampleRow::names).or(commented);
        if let Some(names) = names.as_mut().filter(|names| has_row_names(names, data)) {
            names.insert(0, String::new());
        }
        let file = text.name();
        let columns = match (&options.columns, &names) {
            (Some(columns), _) => chosen_columns(file, columns, names.as_deref())?,
            (None, Some(names)) => {
                guess_columns(file, names, data, header.map(|row| row.line), options, report)?
            }
            (None, None) if has_arrows(data) => [0, 2],
            (None, None) => [0, 1],
        };
        if first == 0 && options.header.is_none() && options.columns.is_none() && names.is_none() {
            counts = possible_counts(data);
            first += usize::from(counts.is_some());
        }
        // A column that the header leaves unnamed must show in several rows, or by its numbers.
        let width = match names.as_ref().map(Vec::len) {
            Some(named) if data.len() <= 2 && numeric_share(data, &[named]) < 1.0 => named,
            named => narrowest.max(named.unwrap_or(2)),
        };
        if let Some([first, second]) = lookalikes(data, columns) {
            let (first, second) = (shown(first), shown(second));
            report.warn(format!("{file}: {first} and {second} look alike, but are different nodes"));
        }
        describe(dialect, columns, names.as_deref(), width, report);
        let layout = Layout {
            dialect,
            spelling: spelling(data, &columns, dialect.delimiter),
            columns,
            width,
            counts,
            preamble,
            type_column: names.iter().flatten().position(|name| squash(name) == "type"),
            header: names.filter(|_| header.is_some()),
        };
        let start = first.checked_sub(1).map_or(0, |last| sample.rows[last].end);
        text.skip(start);
        Ok(layout.with_csv_labels())
    }

    /// Under a header, a CSV file of names has no comments: `#rust` is a label.
    fn with_csv_labels(mut self) -> Layout {
        if self.header.is_some() && !self.spelling.numeric && self.dialect.delimiter != BLANKS {
            (self.dialect.hash_labels, self.dialect.percent_labels) = (true, true);
        }
        self
    }
}

fn describe(
    dialect: Dialect,
    columns: [usize; 2],
    names: Option<&[String]>,
    width: usize,
    report: &mut ReadReport,
) {
    let [source, target] = columns.map(|column| match names.and_then(|names| names.get(column)) {
        Some(name) => shown(name.as_bytes()),
        None => (column + 1).to_string(),
    });
    let header = if names.is_some() { "a header" } else { "no header" };
    let delimiter = delimiter_name(dialect.delimiter);
    report
        .detect(format!("edge list separated by {delimiter}, with {header}, columns {source} and {target}"));
    if width > 2 {
        report.detect("weights and other columns ignored");
    }
}

/// A header in the last comment above the rows, such as `# weight, source, target`, and the bytes
/// up to its end.
fn commented_header(text: &Text, dialect: Dialect) -> Option<(Vec<String>, usize)> {
    let sample = Sample::new(text, dialect);
    let comment = *sample.preamble.last()?;
    let line = &comment[comment.iter().take_while(|byte| b"#% \t".contains(byte)).count()..];
    let mut row = Row::default();
    Rows::new("", line, 0, dialect).next(&mut row).ok()?;
    let names: Vec<String> =
        row.fields.iter().map(|field| String::from_utf8_lossy(field.bytes).into_owned()).collect();
    let first = sample.rows.first()?;
    let fits = first.fields.len() == names.len()
        && named_pair(&first.names()).is_none_or(|pair| pair.1 != Pairing::Roles);
    let (columns, pairing) = named_pair(&names)?;
    // Prose such as `# links from to` does not move the columns of a file separated by blanks.
    let prose = dialect.delimiter == BLANKS && columns != [0, 1] && squash(&names[columns[0]]) == "from";
    let end = comment.as_ptr_range().end.addr() - text.sample().as_ptr().addr();
    (fits && pairing == Pairing::Roles && !prose).then_some((names, end))
}

/// `#` or `%` begins labels if it begins one in the second column, or if `%` begins a URL escape.
fn allow_marked_labels(text: &Text, dialect: &mut Dialect) {
    let rows = Sample::new(text, Dialect { hash_labels: true, percent_labels: true, ..*dialect }).rows;
    let marked = |mark: u8| {
        rows.iter().filter_map(|row| row.fields.get(1)).any(|field| {
            !field.quoted && matches!(field.bytes, [first, second, ..] if *first == mark && *second > b'/')
        })
    };
    let escape = |row: &SampleRow| matches!(row.cell(0), [b'%', high, low, ..] if [high, low].iter().all(|digit| b"0123456789ABCDEF".contains(digit)));
    if numeric_share(&rows, &[1]) < 0.7 {
        dialect.hash_labels = marked(b'#');
        dialect.percent_labels = marked(b'%') || rows.iter().any(escape);
    }
}

/// The node count, and perhaps the edge count, on lines of their own.
fn count_lines(rows: &[SampleRow]) -> Option<Counts> {
    let alone =
        |index: usize| rows.get(index).filter(|row| row.fields.len() == 1).and_then(|row| count(row.cell(0)));
    let (nodes, edges) = (alone(0)?, alone(1));
    let rest = &rows[1 + usize::from(edges.is_some())..];
    // One lone number is more likely half an edge, unless every id stays within it.
    let within = |row: &SampleRow| (0..2).all(|column| count(row.cell(column)).is_some_and(|id| id <= nodes));
    let paired = rest.first().map_or(edges == Some(0), |row| row.fields.len() > 1);
    (paired && (edges.is_some() || rest.iter().all(within))).then_some(Counts::Certain { nodes, edges })
}

fn possible_counts(rows: &[SampleRow]) -> Option<Counts> {
    let (first, rest) =
        rows.split_first().filter(|(first, rest)| first.fields.len() == 2 && !rest.is_empty())?;
    let plain = |cell: &[u8]| crate::label::plain_decimal(cell);
    let (nodes, edges) = (plain(first.cell(0))?, plain(first.cell(1))?);
    let within = |row: &SampleRow| (0..2).all(|column| plain(row.cell(column)).is_some_and(|id| id <= nodes));
    rest.iter().all(within).then_some(Counts::Possible { nodes, edges, line: first.line })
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

/// The number of title rows, and whether a header follows them.
fn find_header(rows: &[SampleRow], options: &ReadOptions) -> (usize, bool) {
    let wanted =
        options.columns.iter().flat_map(|columns| &columns.0).find(|name| count(name.as_bytes()).is_none());
    for (index, row) in rows.iter().enumerate().take(MAX_TITLES) {
        let (names, above, below) = (row.names(), &rows[..index], &rows[index + 1..]);
        if wanted.is_some_and(|wanted| names.iter().any(|name| squash(name) == squash(wanted))) {
            return (index, true);
        }
        let Some((columns, pairing)) = named_pair(&names) else { continue };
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
            Pairing::Nodes => !recurs(row, below, columns) && !shares_stem(row, below, columns),
            Pairing::Endings => false,
        };
        if named && titled && (index == 0 || numeric_share(above, &columns) < 0.5) {
            return (index, true);
        }
    }
    let lone = count_titles(rows, true);
    let headed = rows.get(lone).is_some_and(|row| stands_out(row, &rows[lone + 1..]));
    if headed || options.header == Some(true) { (lone, true) } else { (count_titles(rows, false), false) }
}

/// Whether one of the row's endpoints is an endpoint below, other than in a copy of the row.
fn recurs(row: &SampleRow, below: &[SampleRow], columns: [usize; 2]) -> bool {
    let ends = |row: &SampleRow| columns.map(|column| row.cell(column).to_vec());
    let mine = ends(row);
    let joined = |end: &[u8]| end.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(end).to_vec();
    below
        .iter()
        .map(|row| ends(row).map(|end| joined(&end)))
        .any(|theirs| theirs != mine && theirs.iter().any(|end| mine.contains(end)))
}

/// Whether `user1` stands above such labels as `user7`.
fn shares_stem(row: &SampleRow, below: &[SampleRow], columns: [usize; 2]) -> bool {
    let stem = row.cell(columns[0]).split_last().map_or(&[][..], |(_, stem)| stem);
    below.is_empty() || below.iter().any(|other| other.cell(columns[0]).starts_with(stem))
}

/// Whether a row of unknown names is a header: it has words where the rows below have numbers,
/// or begins with a word such as `person` that no row below has.
fn stands_out(row: &SampleRow, below: &[SampleRow]) -> bool {
    // pandas leaves its index column unnamed, and numbers the others if they have no names.
    if row.cell(0).is_empty() {
        return row.filled() >= 2 && !below.is_empty() && below.iter().all(|other| !other.cell(0).is_empty());
    }
    let contrast = (0..row.fields.len()).any(|column| {
        let absent =
            row.cell(column).is_empty() || (column > 1 && super::spelling::is_missing(row.cell(column)));
        !absent && numeric_share(below, &[column]) > 0.9
    });
    let names_node = !below.is_empty() && node_rank(&String::from_utf8_lossy(row.cell(0))).is_some();
    (contrast || names_node)
        && row.filled() >= 2
        && !row.cells().any(is_number)
        && !recurs(row, below, [0, 1])
}

/// R's `write.table` begins each row with its number in quotes, and has no name for that column.
fn has_row_names(names: &[String], data: &[SampleRow]) -> bool {
    !data.is_empty()
        && data.iter().all(|row| {
            row.fields.len() == names.len() + 1 && row.fields[0].quoted && count(row.cell(0)).is_some()
        })
        && data.windows(2).all(|pair| pair[0].cell(0) != pair[1].cell(0))
}

/// Whether the rows have the form `a -> b`.
fn has_arrows(data: &[SampleRow]) -> bool {
    let arrow = |row: &SampleRow| {
        row.fields.len() > 2 && matches!(row.cell(1), b"->" | b"--" | b"-" | b"<->" | b"=>")
    };
    data.first().is_some_and(arrow) && data.iter().all(arrow)
}

fn guess_columns(
    file: &str,
    names: &[String],
    data: &[SampleRow],
    line: Option<u64>,
    options: &ReadOptions,
    report: &mut ReadReport,
) -> Result<[usize; 2]> {
    let (columns, sure) = endpoint_columns(names);
    let listed = shown(names.join(", ").as_bytes());
    let serial = data.windows(2).all(|pair| {
        count(pair[0].cell(columns[0]))
            .is_some_and(|id| Some(id.saturating_add(1)) == count(pair[1].cell(columns[0])))
    });
    if !sure && serial && (data.len() > 8 || names.get(columns[0]).is_some_and(|name| squash(name) == "id")) {
        let cause = format!("the header {listed} does not say which columns are the endpoints");
        return Err(Error::input(file, line, cause, "pass --columns A,B"));
    }
    if !sure {
        let [source, target] = columns.map(|column| column + 1);
        report.warn(format!(
            "{file}: columns {source} and {target} of {listed} were taken as the endpoints; pass --columns if that is wrong"
        ));
    } else if options.header.is_none() && named_pair(names).is_none() && names.len() == 2 {
        report.warn(format!("{file}: {listed} was taken as a header; pass --header no if it is an edge"));
    }
    Ok(columns)
}

/// The columns that the user named or numbered.
pub(in crate::input) fn chosen_columns(
    file: &str,
    columns: &Columns,
    names: Option<&[String]>,
) -> Result<[usize; 2]> {
    let find = |wanted: &String| {
        let named = |same: &dyn Fn(&str) -> bool| names?.iter().position(|name| same(name));
        let position = wanted.parse::<usize>().ok().and_then(|position| position.checked_sub(1));
        let found = position.or_else(|| named(&|name| name == wanted));
        found.or_else(|| named(&|name| !name.is_empty() && squash(name) == squash(wanted))).ok_or_else(|| {
            let known = names.map_or("the file has no header".to_owned(), |names| {
                format!("the columns are {}", shown(names.join(", ").as_bytes()))
            });
            let cause = format!("there is no column {wanted:?}: {known}");
            Error::input(file, None, cause, "give --columns two names, or two positions counted from 1")
        })
    };
    match [find(&columns.0[0])?, find(&columns.0[1])?] {
        [source, target] if source == target => {
            Err(Error::input(file, None, "--columns names one column twice", "name two different columns"))
        }
        found => Ok(found),
    }
}
