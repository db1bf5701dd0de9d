//! The layout of an edge list: what stands above the edges, and which columns hold them.

use std::collections::HashSet;

use super::delimiter::{delimiter_name, sniff_delimiter};
use super::endpoints::{Doubt, Survey};
use super::header::{Header, find_header, recurs};
use super::headings::{column_named, folder_keys, is_role, named_pair, no_such_column, squash};
use super::number::is_number;
use super::preamble::{Counts, Preamble, commented_names};
use super::rows::{BLANKS, Dialect, shown};
use super::sample::{Sample, SampleRow, lookalikes, numeric_share, spelling};
use super::source::Table;
use super::spelling::Spelling;
use super::weights::{Weighed, WeightField};
use crate::error::{Error, Result};
use crate::input::bytes::Text;
use crate::input::{Format, Job, ReadOptions, ReadReport, Weights};

#[derive(Debug)]
pub(in crate::input) struct Layout {
    pub dialect: Dialect,
    pub spelling: Spelling,
    pub columns: [usize; 2],
    pub weight: Option<WeightField>,
    /// Gephi's column that says `Directed` or `Undirected`, if directions are kept.
    pub type_column: Option<usize>,
    /// The names in the header row, if there is one.
    pub header: Option<Vec<String>>,
    /// The number of fields that a row is expected to have.
    pub width: usize,
    pub counts: Option<Counts>,
    pub preamble: Preamble,
    /// What separates the neighbours, if each target is a list of them.
    pub list_separator: Option<u8>,
    /// The line and the labels of a first row that is suspect unless one of them comes again.
    pub lone_row: Option<(u64, [Vec<u8>; 2])>,
}

/// The first table of edges, with which the later files of a graph must agree.
#[derive(Debug)]
pub(in crate::input) struct EdgeTable {
    file: String,
    names: Vec<String>,
    width: usize,
    columns: [usize; 2],
    /// The endpoints in its first rows.
    pub labels: HashSet<String>,
}

/// The rows above the data.
#[derive(Default)]
struct Top {
    rows: usize,
    counts: Option<Counts>,
    names: Vec<String>,
    /// Whether the names come from a row.
    headed: bool,
}

impl Layout {
    /// Guesses what the options leave open, and moves `table` to the first edge. `part` says that
    /// it was found among others in a folder or an archive.
    pub fn sniff(table: &mut Table, part: bool, job: &mut Job) -> Result<Layout> {
        let options = job.options;
        let mut dialect = table.dialect(options, sniff_delimiter)?;
        let sample = Sample::new(&table.text, dialect);
        let preamble = Preamble::new(&sample.preamble);
        let mut names = table.names.clone();
        if let Some((found, comment)) = commented_names(&sample, dialect).filter(|_| options.header.is_none())
        {
            names = Some(found);
            table.text.skip(comment.as_ptr_range().end.addr() - table.text.sample().as_ptr().addr());
        }
        allow_marked_labels(&table.text, &mut dialect);

        let (file, sample) = (table.text.name().to_owned(), Sample::new(&table.text, dialect));
        let mut top = match names {
            Some(names) => Top { names, ..Top::default() },
            None => Top::find(&file, &sample, dialect, options, &mut job.report),
        };
        let data = &sample.rows[top.rows..];
        let narrowest = data.iter().map(SampleRow::width).filter(|&width| width > 1).min().unwrap_or(2);
        // A column that the header leaves unnamed must show in several rows, or by its numbers.
        let width = match top.names.len() {
            named @ 1.. if data.len() <= 2 && numeric_share(data, &[named]) < 1.0 => named,
            named => narrowest.max(named),
        };
        let earlier = job.report.edge_table.as_ref();
        if let Some(earlier) =
            earlier.filter(|earlier| part && top.names.is_empty() && earlier.width == width)
        {
            top.names.clone_from(&earlier.names);
        }
        let (names, survey) = (&top.names[..], Survey::new(data, sample.whole, &top.names));
        let unrelated = earlier.filter(|earlier| options.columns.is_none() && earlier.is_unlike(names));
        let unrelated = unrelated.map(|earlier| earlier.file.clone());
        let exact = is_export_header(sample.rows[..top.rows].last()) || table.names.is_some();
        let lists = |columns| list_separator(data, columns).filter(|_| !exact);
        let columns = match (&options.columns, earlier) {
            (Some(columns), _) => chosen_columns(&file, &columns.0, names)?,
            (None, Some(earlier))
                if earlier.names == names && earlier.width == width && (part || !names.is_empty()) =>
            {
                earlier.columns
            }
            (None, Some(earlier)) if part && !data.is_empty() && !earlier.joins(names) => {
                let cause =
                    format!("its columns differ from those of {}, so they are not one table", earlier.file);
                return Err(Error::input(&file, None, cause, "name the files that hold the edges"));
            }
            _ if preamble.konect || top.counts.is_some() => [0, 1],
            _ => guess_columns(&file, &survey, names, &lists, options, &mut job.report)?,
        };
        if let Some(other) = unrelated {
            let what = format!("its columns differ from those of {other}, but both were read as edges");
            job.report.warn(format!("{file}: {what}; pass a table of nodes with --nodes"));
        }
        if let Some([first, second]) = lookalikes(data, columns) {
            let (first, second) = (shown(first), shown(second));
            job.report.warn(format!("{file}: {first} and {second} look alike, but are different nodes"));
        }

        let (delimiter, third) = (dialect.delimiter, preamble.konect);
        let weighed =
            Weighed { survey: &survey, rows: data, names, endpoints: columns, width, delimiter, third };
        let weight = options.weights.as_ref().map_or(Ok(None), |weights| weighed.choose(&file, weights))?;
        if options.weights == Some(Weights::Count)
            && let Some(column) = names.iter().position(|name| squash(name) == "count")
        {
            let position = column + 1;
            job.report.warn(format!(
                "{file}: each row weighs 1; pass --weights {position} for the column named count"
            ));
        }
        let [source, target] = columns.map(|column| survey.title(column));
        let format = table.typed.clone().unwrap_or_else(|| {
            let header = if names.is_empty() { "no header" } else { "a header" };
            format!("edge list separated by {}, with {header}", delimiter_name(delimiter))
        });
        job.report.detect(format!("{format}, columns {source} and {target}"));
        match (&weight, weighed.hint()) {
            (Some(WeightField::Column(column, _)), _) => {
                job.report.detect(format!("weights from column {}", survey.title(*column)));
            }
            (None, Some(hint)) => job.note_weights(&hint),
            (None, None) if width > 2 => job.report.detect("other columns ignored"),
            _ => {}
        }

        let unheaded = names.is_empty() && options.header.is_none() && table.names.is_none();
        let mut layout = Layout {
            dialect,
            spelling: spelling(data, &columns, delimiter, table),
            columns,
            weight,
            type_column: names.iter().position(|name| options.directed && squash(name) == "type"),
            header: top.headed.then(|| names.to_vec()),
            width,
            counts: top.counts,
            preamble,
            list_separator: lists(columns),
            lone_row: lone_row(data, columns, sample.whole).filter(|_| unheaded),
        };
        // Under a header, a CSV file of names has no comments: `#rust` is a label.
        if top.headed && !layout.spelling.numeric && delimiter != BLANKS {
            (layout.dialect.hash_labels, layout.dialect.percent_labels) = (true, true);
        }
        if job.report.edge_table.is_none() && !data.is_empty() {
            let labels = data.iter().flat_map(|row| columns.map(|column| row.cell(column)));
            let labels = labels.map(|label| String::from_utf8_lossy(label).replace("\"\"", "\"")).collect();
            job.report.edge_table = Some(EdgeTable { file, names: names.to_vec(), width, columns, labels });
        }
        let start = top.rows.checked_sub(1).map_or(0, |last| sample.rows[last].end);
        table.text.skip(start);
        let weight = match &mut layout.weight {
            Some(WeightField::Column(column, _)) => Some(column),
            _ => None,
        };
        table.project(
            layout.columns.iter_mut().chain(weight).chain(&mut layout.type_column).collect(),
            job.context,
        )?;
        Ok(layout)
    }
}

impl EdgeTable {
    /// Whether the two have different headers, of which one names no endpoints.
    fn is_unlike(&self, names: &[String]) -> bool {
        let headed = !names.is_empty() && !self.names.is_empty();
        headed && self.names != names && named_pair(names).and(named_pair(&self.names)).is_none()
    }

    /// Whether a table with other columns than this one's still has the same endpoints.
    fn joins(&self, names: &[String]) -> bool {
        let ends =
            |names: &[String]| named_pair(names).map(|(pair, _)| pair.map(|column| squash(&names[column])));
        (names.is_empty() && self.names.is_empty())
            || ends(names).is_some_and(|found| Some(found) == ends(&self.names))
    }
}

impl Top {
    fn find(
        file: &str,
        sample: &Sample,
        dialect: Dialect,
        options: &ReadOptions,
        report: &mut ReadReport,
    ) -> Top {
        let mut counts = Counts::certain(&sample.rows);
        let above = counts.map_or(0, Counts::rows);
        let rows = &sample.rows[above..];
        let (titles, header) =
            find_header(rows, dialect.delimiter != BLANKS && sample.preamble.is_empty(), options);
        if let Some(row) = rows.get(titles).filter(|_| header != Header::No && header != Header::Yes) {
            let (taken, remedy) = match header {
                Header::Likely => ("a header", "--header no if it is an edge"),
                _ => ("an edge", "--header yes if it is the header that pandas writes"),
            };
            report.warn(format!(
                "{file}, line {}: {} was taken as {taken}; pass {remedy}",
                row.line,
                shown(row.text)
            ));
        }
        if let Some(title) = rows[..titles].first() {
            report
                .detect(format!("title skipped: {}", shown(&title.cells().collect::<Vec<_>>().join(&b' '))));
        }
        let Some(row) = rows.get(titles).filter(|_| matches!(header, Header::Likely | Header::Yes)) else {
            if above + titles == 0 && options.header.is_none() && options.columns.is_none() {
                counts = Counts::possible(rows);
            }
            return Top { rows: titles + counts.map_or(0, Counts::rows), counts, ..Top::default() };
        };
        let mut names = row.names();
        if Survey::new(&rows[titles + 1..], sample.whole, &names).has_row_names(row) {
            names.insert(0, String::new());
        }
        Top { rows: above + titles + 1, counts, names, headed: true }
    }
}

/// `tss export` quotes just this name where its labels could pass for lists.
fn is_export_header(row: Option<&SampleRow>) -> bool {
    row.is_some_and(|row| row.cell(1) == b"target" && row.fields[1].quoted && !row.fields[0].quoted)
}

/// `#` or `%` begins labels if it begins one in the second column, or if `%` begins a URL escape.
fn allow_marked_labels(text: &Text, dialect: &mut Dialect) {
    let marked_dialect = Dialect { hash_labels: true, percent_labels: true, ..*dialect };
    let rows = Sample::new(text, marked_dialect).rows;
    let marked = |mark: u8| {
        rows.iter().filter_map(|row| row.fields.get(1)).any(|field| {
            let mut rest = field.bytes.iter().skip_while(|&&byte| byte == mark);
            !field.quoted && field.bytes.first() == Some(&mark) && rest.next() > Some(&b'/')
        })
    };
    let escape = |row: &SampleRow| matches!(row.cell(0), [b'%', high, low, ..] if [high, low].iter().all(|digit| b"0123456789ABCDEF".contains(digit)));
    if numeric_share(&rows, &[1]) < 0.7 {
        dialect.hash_labels = marked(b'#');
        dialect.percent_labels = marked(b'%') || rows.iter().any(escape);
    }
}

fn guess_columns(
    file: &str,
    survey: &Survey,
    names: &[String],
    lists: &dyn Fn([usize; 2]) -> Option<u8>,
    options: &ReadOptions,
    report: &mut ReadReport,
) -> Result<[usize; 2]> {
    let columns = survey.endpoints();
    let hidden = folder_keys(file).find(|(key, _)| is_role(key) && named_pair(names).is_none());
    if let Some((key, _)) = hidden.filter(|(key, _)| column_named(names, key).is_none()) {
        let cause =
            format!("only the names of the folders hold the column {key:?} of this partitioned table");
        return Err(Error::input(file, None, cause, "write it with that column in the files, or as Parquet"));
    }
    match survey.doubt(columns).filter(|_| lists(columns).is_none()) {
        Some(Doubt { cause, remedy, refuses: true }) if options.format != Some(Format::EdgeList) => {
            return Err(Error::input(file, None, cause, remedy));
        }
        Some(Doubt { cause, remedy, .. }) => report.warn(format!("{file}: {cause}; {remedy}")),
        None => {}
    }
    Ok(columns)
}

/// The columns that the user named or numbered.
fn chosen_columns(file: &str, wanted: &[String; 2], names: &[String]) -> Result<[usize; 2]> {
    // No position is 0, so `0,1` are pandas' names.
    let by_name =
        |name: &String| names.iter().position(|other| other == name && wanted.iter().any(|name| name == "0"));
    let find = |name| {
        by_name(name)
            .or_else(|| column_named(names, name))
            .ok_or_else(|| no_such_column(file, name, names, "--columns"))
    };
    match [find(&wanted[0])?, find(&wanted[1])?] {
        [source, target] if source == target => {
            Err(Error::input(file, None, "--columns names one column twice", "name two different columns"))
        }
        found => Ok(found),
    }
}

/// The separator inside the targets, if they are lists: in brackets, or of labels that are sources.
fn list_separator(rows: &[SampleRow], [source, target]: [usize; 2]) -> Option<u8> {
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
        // Double quotes come doubled, as the cell itself is in quotes.
        let quote = [&b"\"\""[..], b"'"].into_iter().find(|quote| rest.starts_with(quote));
        let closing = quote.map_or(std::slice::from_ref(&separator), |quote| quote);
        let inner = &rest[quote.map_or(0, <[u8]>::len)..];
        let end = memchr::memmem::find(inner, closing).unwrap_or(inner.len());
        rest = inner.get(end + closing.len()..).unwrap_or_default();
        Some(inner[..end].trim_ascii())
    })
}

/// A first row of words that the other rows do not name, though they mostly name each other.
fn lone_row(rows: &[SampleRow], columns: [usize; 2], whole: bool) -> Option<(u64, [Vec<u8>; 2])> {
    let (first, below) = rows.split_first().filter(|(_, below)| below.len() >= 4)?;
    let labels = columns.map(|column| first.cell(column));
    let lone = (1..rows.len().min(40)).filter(|&at| {
        !recurs(&rows[at], &rows[..at], columns) && !recurs(&rows[at], &rows[at + 1..], columns)
    });
    let coded = |row: &SampleRow| row.cell(columns[0]).iter().any(u8::is_ascii_digit);
    let suspect = !(labels.iter().any(|label| is_number(label)) || (coded(first) && coded(&below[0])));
    (suspect && !recurs(first, below, columns) && !(whole && lone.count() * 3 > below.len().min(40)))
        .then(|| (first.line, labels.map(<[u8]>::to_vec)))
}
