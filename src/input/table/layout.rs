//! The layout of an edge list: what stands above the edges, and which columns hold them.
//!
//! [`Layout::infer`] is a pure function of a sample. It gives a layout, with a warning for each
//! doubt, or an error that names the flag which would settle the matter.

use super::delimiter::delimiter_name;
use super::direction::{DirectionColumn, seem_reversed};
use super::edge_table::EdgeTable;
use super::endpoints::{Doubt, Survey};
use super::header::{Header, find_header, recurs};
use super::headings::{column_named, folder_keys, is_role, named_pair, no_such_column, squash};
use super::number::is_number;
use super::preamble::{Counts, Preamble};
use super::rows::{BLANKS, Dialect, shown};
use super::sample::{Sample, SampleRow, lookalikes, numeric_share, spelling};
use super::source::Facts;
use super::spelling::Spelling;
use super::target_lists::list_separator;
use super::weights::{Weighed, WeightField};
use crate::basics::error::{Error, Result};
use crate::input::report::weights_ignored;
use crate::input::{Format, ReadOptions, Weights};

#[derive(Debug)]
pub(in crate::input) struct Layout {
    pub dialect: Dialect,
    pub spelling: Spelling,
    /// Where the rows above the first edge end in their source.
    pub start: usize,
    pub columns: [usize; 2],
    pub weight: Option<WeightField>,
    /// The column that marks edges as directed or not, if directions are kept.
    pub direction: Option<DirectionColumn>,
    /// The column that names the node of a row with no endpoints, as in an export from Neo4j.
    pub node_column: Option<usize>,
    /// The names in the header row, if there is one.
    pub header: Option<Vec<String>>,
    /// Whether the columns have names, from a header or from the format.
    pub named: bool,
    /// The number of fields that a row is expected to have.
    pub width: usize,
    pub counts: Option<Counts>,
    pub preamble: Preamble,
    /// What separates the neighbours, if each target is a list of them.
    pub list_separator: Option<u8>,
    /// The line and the labels of a first row that is suspect unless one of them comes again.
    pub lone_row: Option<(u64, [Vec<u8>; 2])>,
}

/// All that is known about a table besides its rows.
pub(super) struct Clues<'a> {
    pub file: &'a str,
    pub dialect: Dialect,
    pub facts: &'a Facts,
    /// The names of the columns, if the format or a comment gives them.
    pub names: Option<Vec<String>>,
    pub preamble: Preamble,
    pub earlier: Option<&'a EdgeTable>,
    /// Whether the table was found among others in a folder or an archive.
    pub part: bool,
    pub options: &'a ReadOptions,
}

/// What the user is told, and what later tables must agree with.
#[derive(Default)]
pub(super) struct Findings {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub table: Option<EdgeTable>,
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
    /// Guesses what the clues leave open.
    pub(super) fn infer(sample: &Sample, clues: &Clues) -> Result<(Layout, Findings)> {
        let &Clues { file, mut dialect, facts, mut preamble, options, .. } = clues;
        let mut findings = Findings::default();
        let mut top = match clues.names.clone() {
            Some(names) => Top { names, ..Top::default() },
            None => Top::find(file, sample, dialect, options, &mut findings),
        };
        let (above, data) = sample.rows.split_at(top.rows);
        let width = expected_width(data, top.names.len());
        if let Some(earlier) = clues.earlier.filter(|earlier| clues.part && earlier.width == width)
            && top.names.is_empty()
        {
            top.names.clone_from(&earlier.names);
        }
        let (names, survey) = (&top.names[..], Survey::new(data, sample.whole, &top.names));
        let exact = is_export_header(above.last()) || facts.names.is_some();
        let lists = |columns| list_separator(data, columns).filter(|_| !exact);
        let columns = match known_columns(clues, &top, width, data.is_empty())? {
            Some(columns) => columns,
            None => guess_columns(clues, &survey, names, &lists, &mut findings)?,
        };
        let (delimiter, third) = (dialect.delimiter, preamble.konect);
        let weighed =
            Weighed { survey: &survey, rows: data, names, endpoints: columns, width, delimiter, third };
        let weight = options.weights.as_ref().map_or(Ok(None), |weights| weighed.choose(file, weights))?;
        findings.doubt(clues, &weighed);
        findings.describe(clues, &weighed, weight.as_ref());

        let direction = DirectionColumn::find(names).filter(|marks| !columns.contains(&marks.column));
        let marked =
            |marks: DirectionColumn| data.iter().any(|row| marks.says(row.cell(marks.column)) == Some(true));
        preamble.directed |= facts.directed == Some(true) || direction.is_some_and(marked);
        preamble.shape.undirected |= facts.directed == Some(false);
        let spelling = spelling(data, &columns, delimiter, facts);
        // Under a header, a CSV file of names has no comments: `#rust` is a label.
        if top.headed && !spelling.numeric && delimiter != BLANKS {
            (dialect.hash_labels, dialect.percent_labels) = (true, true);
        }
        if !data.is_empty() {
            let labels = data.iter().flat_map(|row| columns.map(|column| row.cell(column)));
            let labels = labels.map(|label| String::from_utf8_lossy(label).replace("\"\"", "\"")).collect();
            findings.table =
                Some(EdgeTable { file: file.to_owned(), names: names.to_vec(), width, columns, labels });
        }
        let unheaded = names.is_empty() && options.header.is_none() && facts.names.is_none();
        let is_neo4j = columns.map(|column| names.get(column).map(String::as_str)).contains(&Some("_start"));
        let layout = Layout {
            dialect,
            spelling,
            start: above.last().map_or(0, |row| row.end),
            columns,
            weight,
            direction: direction.filter(|_| options.directed),
            node_column: names.iter().position(|name| is_neo4j && name == "_id"),
            header: top.headed.then(|| names.to_vec()),
            named: !names.is_empty(),
            width,
            counts: top.counts,
            preamble,
            list_separator: lists(columns),
            lone_row: lone_row(data, columns, sample.whole).filter(|_| unheaded),
        };
        Ok((layout, findings))
    }

    /// The columns that are read, the endpoints first.
    pub(super) fn used_columns(&mut self) -> Vec<&mut usize> {
        let weight = match &mut self.weight {
            Some(WeightField::Column(column, _)) => Some(column),
            _ => None,
        };
        let direction = self.direction.as_mut().map(|direction| &mut direction.column);
        self.columns.iter_mut().chain(weight).chain(direction).chain(&mut self.node_column).collect()
    }
}

impl Findings {
    /// Adds the warnings about columns that have been chosen.
    fn doubt(&mut self, clues: &Clues, chosen: &Weighed) {
        let (&Clues { file, options, .. }, &Weighed { names, endpoints, .. }) = (clues, chosen);
        let mut warn = |what: String, remedy: &str| self.warnings.push(format!("{file}: {what}{remedy}"));
        if let Some(other) = clues.earlier.filter(|other| options.columns.is_none() && other.is_unlike(names))
        {
            let what =
                format!("its columns differ from those of {}, but both were read as edges", other.file);
            warn(what, "; pass a table of nodes with --nodes");
        }
        if let Some([first, second]) = lookalikes(chosen.rows, endpoints) {
            warn(format!("{} and {} look alike, but are different nodes", shown(first), shown(second)), "");
        }
        if let Some(column) = names.iter().position(|name| squash(name) == "count")
            && options.weights == Some(Weights::Count)
        {
            warn(format!("each row weighs 1; pass --weights {} for the column named count", column + 1), "");
        }
        let [Some(source), Some(target)] = endpoints.map(|column| names.get(column)) else { return };
        if options.directed && seem_reversed(source, target) {
            let [from, to] = endpoints.map(|column| chosen.survey.title(column));
            let doubt = format!("{from} is taken to influence {to}, but the names suggest the opposite");
            let is_word = |name: &String| name.chars().all(|c| c.is_alphanumeric() || c == '_');
            let turned = match is_word(source) && is_word(target) {
                true => format!("{target},{source}"),
                false => format!("{},{}", endpoints[1] + 1, endpoints[0] + 1),
            };
            warn(doubt, &format!("; pass --columns {turned} to turn the edges round"));
        }
        if let (Some((_, from)), Some((_, to))) = (source.split_once("_ID("), target.split_once("_ID("))
            && from != to
        {
            let what = "the endpoints have separate sets of ids, but one id was taken as one node".to_owned();
            warn(what, "; give the ids of one side a prefix if the sets overlap");
        }
    }

    /// Adds the notes that say how the table is read.
    fn describe(&mut self, clues: &Clues, chosen: &Weighed, weight: Option<&WeightField>) {
        let [source, target] = chosen.endpoints.map(|column| chosen.survey.title(column));
        let format = clues.facts.typed.clone().unwrap_or_else(|| {
            let header = if chosen.names.is_empty() { "no header" } else { "a header" };
            format!("edge list separated by {}, with {header}", delimiter_name(chosen.delimiter))
        });
        self.notes.push(format!("{format}, columns {source} and {target}"));
        if clues.options.directed && !clues.preamble.shape.undirected && clues.facts.directed != Some(false) {
            self.notes.push(format!("column {source} influences column {target}"));
        }
        self.notes.extend(match (weight, chosen.hint()) {
            (Some(WeightField::Column(column, _)), _) => {
                Some(format!("weights from column {}", chosen.survey.title(*column)))
            }
            (None, Some(hint)) => clues.options.weights.is_none().then(|| weights_ignored(&hint)),
            (None, None) if chosen.width > 2 => Some("other columns ignored".to_owned()),
            _ => None,
        });
    }
}

impl Top {
    fn find(
        file: &str,
        sample: &Sample,
        dialect: Dialect,
        options: &ReadOptions,
        findings: &mut Findings,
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
            findings.warnings.push(format!(
                "{file}, line {}: {} was taken as {taken}; pass {remedy}",
                row.line,
                shown(row.text)
            ));
        }
        if let Some(title) = rows[..titles].first() {
            findings
                .notes
                .push(format!("title skipped: {}", shown(&title.cells().collect::<Vec<_>>().join(&b' '))));
        }
        let Some(row) = rows.get(titles).filter(|_| matches!(header, Header::Likely | Header::Yes)) else {
            if above + titles == 0 && options.header.is_none() && options.columns.is_none() {
                counts = Counts::possible(rows, sample.whole);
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

/// The number of fields in a row, under so many names. A column that the header leaves unnamed must
/// show in several rows, or by its numbers.
fn expected_width(data: &[SampleRow], named: usize) -> usize {
    if named > 0 && data.len() <= 2 && numeric_share(data, &[named]) < 1.0 {
        return named;
    }
    data.iter().map(SampleRow::width).filter(|&width| width > 1).min().unwrap_or(2).max(named)
}

/// `tss export` quotes just this name where its labels could pass for lists.
fn is_export_header(row: Option<&SampleRow>) -> bool {
    row.is_some_and(|row| row.cell(1) == b"target" && row.fields[1].quoted && !row.fields[0].quoted)
}

/// The endpoints, if the user, the format or an earlier table settles them.
fn known_columns(clues: &Clues, top: &Top, width: usize, is_empty: bool) -> Result<Option<[usize; 2]>> {
    let (&Clues { file, part, .. }, names) = (clues, &top.names);
    if let Some(columns) = &clues.options.columns {
        return chosen_columns(file, &columns.0, names).map(Some);
    }
    if let Some(earlier) = clues.earlier.filter(|_| clues.facts.endpoints.is_none()) {
        if earlier.names == *names && earlier.width == width && (part || !names.is_empty()) {
            return Ok(Some(earlier.columns));
        }
        if part && !is_empty && !earlier.joins(names) {
            let cause =
                format!("its columns differ from those of {}, so they are not one table", earlier.file);
            return Err(Error::input(file, None, cause, "name the files that hold the edges"));
        }
    }
    Ok(clues.facts.endpoints.or((clues.preamble.konect || top.counts.is_some()).then_some([0, 1])))
}

fn guess_columns(
    clues: &Clues,
    survey: &Survey,
    names: &[String],
    lists: &dyn Fn([usize; 2]) -> Option<u8>,
    findings: &mut Findings,
) -> Result<[usize; 2]> {
    let &Clues { file, options, .. } = clues;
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
        Some(Doubt { cause, remedy, .. }) => findings.warnings.push(format!("{file}: {cause}; {remedy}")),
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
