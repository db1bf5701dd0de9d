//! Guesses the delimiter, the header and the columns of a table with one node a row.
//!
//! The graph settles much of what an edge list leaves to guesses: the column of labels is the one
//! whose cells are nodes.

use std::collections::HashMap;

use super::delimiter::sniff_delimiter;
use super::headings::{
    Quantity, amount_rank, is_attribute, is_default_name, is_flag_name, is_heading, is_index, node_rank,
    squash,
};
use super::number::{count, is_amount, is_number, whole_number};
use super::profile::{Column, profile};
use super::rows::{BLANKS, Dialect, Field, PUNCTUATION, Row, Rows, shown};
use super::sample::{Sample, SampleRow, numeric_share};
use super::spelling::{Speller, Spelling};
use crate::basics::error::{Error, Result};
use crate::basics::label::Label;
use crate::input::bytes::Text;

/// Rows at the top in which a header is looked for.
pub(super) const TOP_ROWS: usize = 10;

/// Rows whose cells are looked up in the graph, and the columns in each.
pub(super) const KNOWN_ROWS: usize = 100;
pub(super) const KNOWN_COLUMNS: usize = 16;

/// As a delimiter, makes each line one field.
const WHOLE_LINE: u8 = b'\n';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListKind {
    Seeds,
    /// `named` says that the labels of the edges are not numbers.
    Nodes {
        named: bool,
    },
    Amounts(Quantity),
    /// Nodes with any other columns, under a header.
    Attributes,
}

impl ListKind {
    pub(super) fn adds_nodes(self) -> bool {
        matches!(self, ListKind::Nodes { .. })
    }
}

/// Gives the node of each label that has one.
pub(crate) type Find<'a> = &'a dyn Fn(&[Label]) -> Result<Vec<Option<u32>>>;

/// The nodes that some fields name.
pub(super) struct Known(pub(super) HashMap<Vec<u8>, u32>);

impl Known {
    pub(super) fn new<'a>(fields: impl Iterator<Item = Field<'a>>, typed: bool, find: Find) -> Result<Known> {
        let mut speller = Speller::new("", Spelling { loose_quotes: !typed, numeric: false, typed });
        let (mut cells, mut labels) = (Vec::new(), Vec::new());
        for field in fields {
            labels.extend(speller.label(field, 0).map(Label::into_owned));
            labels.extend(speller.exact(field, 0).map(|text| Label::from(text.into_owned())));
            cells.resize(labels.len(), field.bytes.trim_ascii());
        }
        let nodes = if labels.is_empty() { Vec::new() } else { find(&labels)? };
        Ok(Known(
            cells.into_iter().zip(nodes).filter_map(|(cell, node)| Some((cell.to_vec(), node?))).collect(),
        ))
    }

    fn has(&self, cell: &[u8]) -> bool {
        self.0.contains_key(cell)
    }

    /// Whether half or more of the cells that were looked up are nodes.
    fn has_most<'a>(&self, cells: impl Iterator<Item = &'a [u8]>) -> bool {
        let found: Vec<bool> = cells.take(KNOWN_ROWS - TOP_ROWS).map(|cell| self.has(cell)).collect();
        !found.is_empty() && 2 * found.iter().filter(|&&found| found).count() >= found.len()
    }
}

pub(super) struct Choice {
    pub(super) label: usize,
    /// The column of the amounts, or of the flags that mark the seeds.
    pub(super) other: Option<usize>,
    /// The number of fields that are accounted for.
    pub(super) width: usize,
}

/// The guesses about one table.
pub(super) struct Guess<'a> {
    pub(super) file: &'a str,
    pub(super) kind: ListKind,
    pub(super) known: Known,
    pub(super) warnings: Vec<String>,
}

impl Guess<'_> {
    /// The position of the header. Only titles may stand above it.
    pub(super) fn header(&mut self, rows: &[SampleRow], dialect: Dialect) -> Option<usize> {
        let (first, below) =
            rows.split_first().filter(|(first, below)| !below.is_empty() || !is_number(first.cell(0)))?;
        if first.cells().enumerate().all(|(column, cell)| cell == column.to_string().as_bytes()) {
            return self.is_numbered_header(first, below, dialect).then_some(0);
        }
        for (index, row) in rows.iter().enumerate().take(TOP_ROWS) {
            let (names, below) = (row.names(), &rows[index + 1..]);
            let worded = !row.cells().any(is_number);
            // In `Alder,person` the word is a kind of node if it comes again below.
            let heads = |column: usize| {
                let name = &names[column];
                let amounts =
                    matches!(self.kind, ListKind::Amounts(what) if amount_rank(what, name).is_some());
                (is_heading(name) || is_default_name(name) || is_flag_name(name) || amounts)
                    && !below
                        .iter()
                        .take(KNOWN_ROWS)
                        .any(|other| other.cell(column) == row.cell(column) && other.text != row.text)
            };
            let familiar = worded && (0..names.len()).any(heads);
            if self.known.has(row.cell(0)) {
                let certain = familiar && heads(0) && (1..names.len()).any(heads);
                if familiar && heads(0) && !certain {
                    self.doubt_node(row, below);
                }
                return certain.then_some(index);
            }
            let next_heads = below.first().is_some_and(|next| {
                !next.cells().any(is_number)
                    && !self.known.has(next.cell(0))
                    && next.names().iter().any(|name| is_heading(name))
            });
            if next_heads && (row.gap || !familiar || row.filled() < below[0].filled()) {
                continue;
            }
            if row.cell(0).is_empty() && below.first().is_some_and(|next| !next.cell(0).is_empty()) {
                return Some(index);
            }
            let over_numbers =
                (0..names.len()).any(|column| below.len() > 1 && numeric_share(below, &[column]) == 1.0);
            if familiar
                || (worded
                    && names.len() > 1
                    && (over_numbers || !self.kind.adds_nodes())
                    && !below.is_empty())
            {
                return Some(index);
            } else if worded && (over_numbers || row.gap) && !below.is_empty() {
                self.warn(row, "was taken as a header, not as a node; name the column node to be sure");
                return Some(index);
            }
            break;
        }
        None
    }

    /// pandas numbers the columns from 0 if they have no names, and 0 is a likely node too.
    fn is_numbered_header(&mut self, row: &SampleRow, below: &[SampleRow], dialect: Dialect) -> bool {
        let (is_node, single) = (self.known.has(b"0"), row.fields.len() == 1);
        let wider = below.iter().all(|other| other.fields.len() > row.fields.len());
        let again = below.iter().any(|other| other.cell(0) == b"0");
        if wider || (!is_node && numeric_share(below, &[0]) == 0.0) || (single && again) {
            return true;
        }
        let likely = match self.kind {
            ListKind::Nodes { .. } => false,
            _ => !is_node || (again && below.len() > 3 && dialect.delimiter != BLANKS),
        };
        if likely {
            self.warn(row, "was taken as the header that pandas writes; name the column node to be sure");
        } else if single {
            self.doubt_node(row, below);
        }
        likely
    }

    /// Warns of a first row that is read as a node and could be a header. A list in the graph's own
    /// order, under no spreadsheet's name, is one that `tss` wrote.
    fn doubt_node(&mut self, row: &SampleRow, below: &[SampleRow]) {
        let nodes = [row].into_iter().chain(below).take(KNOWN_ROWS).map(|row| self.known.0.get(row.cell(0)));
        let tabular = [".csv", ".tsv"].iter().any(|ending| self.file.to_ascii_lowercase().contains(ending));
        if !below.is_empty() && !self.kind.adds_nodes() && (tabular || !nodes.is_sorted()) {
            self.warn(row, "could be a header, but was taken as a node; remove it if it is a header, or put the header node above it");
        }
    }

    fn warn(&mut self, row: &SampleRow, text: &str) {
        self.warnings.push(format!("{}, line {}: {} {text}", self.file, row.line, shown(row.text)));
    }

    /// `asked` is the column of the amounts, if the user chose it.
    pub(super) fn columns(
        &mut self,
        rows: &[SampleRow],
        names: &[String],
        asked: Option<usize>,
    ) -> Result<Choice> {
        let columns = profile(rows);
        let (first, width) = (columns.first(), columns.len().max(names.len()));
        let starts_low = |column: &Column| column.counts_rows && count(column.cells[0]) <= Some(1);
        let numbered = rows.len() > 1 && first.is_some_and(starts_low);
        let name = |column: usize| names.get(column).map_or("", String::as_str);
        let indexed = if names.is_empty() { numbered } else { is_index(name(0)) };
        if self.kind == ListKind::Seeds && matches!(&columns[..], [column] if is_mask(column)) {
            let cause = "the rows hold only two truth values, so they mark seeds and do not name them";
            return Err(Error::input(
                self.file,
                None,
                cause,
                "list the seeds, or put a column of nodes beside this one",
            ));
        }
        let other = match self.kind {
            ListKind::Amounts(_) if asked.is_some() => asked,
            ListKind::Amounts(what) => Some(self.amount_column(what, &columns, names, indexed)?),
            ListKind::Seeds => self.flag_column(&columns, names),
            ListKind::Nodes { .. } | ListKind::Attributes => None,
        };
        let mut free: Vec<usize> = (0..width).filter(|&column| Some(column) != other).collect();
        if names.is_empty() {
            // Without a header, only row numbers may stand before the label.
            let named = |column: usize| columns.get(column).is_some_and(|cells| !cells.is_numeric());
            let shifts = match self.kind {
                ListKind::Seeds => other.is_none() && width == 2 && (numbered || (!named(0) && named(1))),
                ListKind::Amounts(_) => other == Some(2) && asked.is_none(),
                ListKind::Nodes { named: wanted } => wanted && !named(0) && named(1),
                ListKind::Attributes => {
                    let remedy = "add a header, and name the column of the labels node";
                    return Err(Error::input(self.file, None, "the columns have no names", remedy));
                }
            };
            if shifts && !named(1) {
                self.warn(
                    &rows[0],
                    "was taken as a row number and a node; add a header that names the column node",
                );
            }
            let label = usize::from(shifts);
            let width = if asked.is_some() { width } else { 1 + label.max(other.unwrap_or(0)) };
            return Ok(Choice { label, other, width });
        }
        // A column of amounts or of row numbers may hold the numbers of nodes by chance.
        let mut prefer = |test: &dyn Fn(usize) -> bool| {
            if free.iter().any(|&column| test(column)) {
                free.retain(|&column| test(column));
            }
        };
        let cells = |column: usize, test: &dyn Fn(&Column) -> bool| columns.get(column).is_some_and(test);
        let are_nodes =
            |column: usize| cells(column, &|cells| self.known.has_most(cells.cells.iter().copied()));
        prefer(&|column| self.kind == ListKind::Attributes && name(column) == "node");
        prefer(&|column| is_index(name(column)) || !is_attribute(name(column)));
        prefer(&|column| !cells(column, &|cells| cells.describes));
        prefer(&|column| !(column == 0 && indexed && numbered));
        prefer(&|column| {
            node_rank(name(column)).is_some()
                || (are_nodes(column) && !cells(column, &|cells| cells.is_numeric()))
        });
        prefer(&are_nodes);
        prefer(&|column| cells(column, &|cells| cells.is_key()));
        if self.kind == (ListKind::Nodes { named: true }) {
            prefer(&|column| !cells(column, &|cells| cells.is_numeric()));
            prefer(&|column| cells(column, &|cells| cells.cells.iter().any(|cell| self.known.has(cell))));
        } else if matches!(self.kind, ListKind::Seeds | ListKind::Attributes) {
            prefer(&|column| squash(name(column)) == "node" || !cells(column, &starts_low));
        }
        let best = free
            .iter()
            .copied()
            .min_by_key(|&column| (node_rank(name(column)).unwrap_or(usize::MAX), is_index(name(column))));
        let label = best.unwrap_or(0);
        if self.kind == (ListKind::Nodes { named: true }) && cells(label, &|cells| cells.is_numeric()) {
            let what = "the nodes are numbers and the edges have names, so none of these nodes has an edge";
            self.warnings.push(format!("{}: {what}; give the table a column of the names", self.file));
        } else if free.len() > 1 && node_rank(name(label)).is_none() && !rows.is_empty() {
            let (file, title) = (self.file, shown(name(label).as_bytes()));
            self.warnings.push(format!(
                "{file}: several columns could hold the nodes, and {title} was taken; name the right one node"
            ));
        }
        Ok(Choice { label, other, width: names.len().max(1 + other.unwrap_or(0)) })
    }

    /// The column that is named for the amounts, or else the only one that can hold them.
    fn amount_column(
        &self,
        what: Quantity,
        columns: &[Column],
        names: &[String],
        indexed: bool,
    ) -> Result<usize> {
        let ranked = |what| {
            (0..names.len()).filter_map(|column| Some((amount_rank(what, &names[column])?, column))).min()
        };
        if let Some((_, column)) = ranked(what) {
            return Ok(column);
        }
        if names.is_empty() {
            return Ok(1 + usize::from(indexed && matches!(columns, [_, label, _] if !label.is_numeric())));
        }
        let plain: Vec<usize> = (usize::from(indexed && names.len() > 2)..names.len()).collect();
        let label =
            plain.iter().copied().find(|&column| node_rank(&names[column]).is_some()).unwrap_or(plain[0]);
        let amounts = plain.iter().copied().filter(|&column| {
            let taken = [Quantity::Threshold, Quantity::Cost]
                .into_iter()
                .any(|other| ranked(other).is_some_and(|(_, at)| at == column));
            column != label
                && (plain.len() == 2 || (!taken && columns.get(column).is_some_and(Column::is_numeric)))
        });
        match amounts.collect::<Vec<_>>()[..] {
            [column]
                if plain.len() == 2 || ranked(Quantity::Cost).or(ranked(Quantity::Threshold)).is_none() =>
            {
                Ok(column)
            }
            _ => Err(Error::input(
                self.file,
                None,
                format!("no column is named {what}"),
                "give that name to the right one, or choose it with PATH#COLUMN",
            )),
        }
    }

    /// The column that says which rows are seeds.
    fn flag_column(&mut self, columns: &[Column], names: &[String]) -> Option<usize> {
        let width = columns.len().max(names.len());
        let name = |column: usize| names.get(column).map_or("", String::as_str);
        // A few other cells among flags are errors in their rows.
        let are_flags = |cells: &Column| {
            let flags = cells.cells.iter().filter(|cell| flag(cell).is_some()).count();
            flags == cells.cells.len() || (2 * flags > cells.cells.len() && !cells.is_key())
        };
        let mut doubtful = None;
        for column in (0..width).filter(|_| width > 1) {
            if let Some(cells) = columns.get(column).filter(|cells| !are_flags(cells)) {
                let splits = cells.values.len() > 1 && !cells.is_key() && is_flag_name(name(column));
                doubtful = doubtful.or(splits.then_some(column));
                continue;
            }
            // The nodes 0 and 1 are flags only if one of them repeats.
            let evident = columns.get(column).is_some_and(|cells| !(cells.is_numeric() && cells.is_key()));
            let labelled = (0..width).any(|other| other != column && !is_index(name(other)));
            let series = width == 2 && column == 1 && (names.is_empty() || is_default_name(name(1)));
            let textual = columns.first().is_some_and(|first| !first.is_numeric());
            if (is_flag_name(name(column)) && (labelled || evident || textual))
                || (series && (evident || textual))
            {
                return Some(column);
            }
            let mixed = columns
                .get(column)
                .is_some_and(|cells| cells.values.iter().any(|cell| flag(cell) == Some(false)));
            doubtful = doubtful.or((evident && mixed && !names.is_empty()).then_some(column));
        }
        let (file, title) = (self.file, shown(name(doubtful?).as_bytes()));
        self.warnings.push(format!(
            "{file}: every row was taken as a seed; if the column {title} says which are, name it seed and fill it with 1 and 0"
        ));
        None
    }
}

/// Whether a column repeats one word for yes and one for no, as an array of truth values does.
fn is_mask(column: &Column) -> bool {
    let says = |truth| column.values.iter().any(|value| flag(value) == Some(truth));
    column.cells.len() > 4 && column.values.len() == 2 && says(true) && says(false)
}

/// The truth value of a cell that marks a row, or leaves it unmarked.
pub(in crate::input) fn flag(cell: &[u8]) -> Option<bool> {
    let among = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    match whole_number(cell) {
        Some(number) => (number <= 1).then_some(number == 1),
        None if among(&["true", "yes", "t", "y", "x"]) => Some(true),
        None => among(&["false", "no", "f", "n", ""]).then_some(false),
    }
}

pub(super) fn delimiter(text: &Text, kind: ListKind, find: Find) -> Result<u8> {
    // The number of rows that `delimiter` splits as `test` wants, and of all rows.
    let splits = |delimiter: u8, test: &dyn Fn(&Row) -> bool| {
        let (mut rows, mut row) = (Rows::new("", text.sample(), 0, Dialect::new(delimiter)), Row::default());
        let (mut split, mut all) = (0, 0);
        while let Ok(true) = rows.next(&mut row) {
            all += usize::from(row.width() > 0);
            split += usize::from(row.width() > 0 && row.fields.len() > 1 && test(&row));
        }
        (split, all)
    };
    if let ListKind::Amounts(what) = kind {
        let valued = |field: &Field| {
            is_amount(field.bytes) || amount_rank(what, &String::from_utf8_lossy(field.bytes)).is_some()
        };
        let scores = PUNCTUATION
            .into_iter()
            .chain([BLANKS])
            .map(|delimiter| (splits(delimiter, &|row| row.fields.iter().any(valued)).0, delimiter));
        return match scores.rev().max_by_key(|&(score, _)| score) {
            Some((1.., delimiter)) => Ok(delimiter),
            _ => sniff_delimiter(text),
        };
    }
    let lines = Sample::new(text, Dialect::new(WHOLE_LINE)).rows;
    let known = Known::new(lines.iter().take(KNOWN_ROWS).map(|row| row.fields[0]), false, find)?;
    let begins = kind.adds_nodes() && lines.first().is_some_and(|row| known.has(row.cell(0)));
    if begins || known.has_most(lines.iter().skip(usize::from(lines.len() > 1)).map(|row| row.cell(0))) {
        return Ok(WHOLE_LINE);
    }
    let most = |delimiter: u8, test: &dyn Fn(&Row) -> bool| {
        let (split, all) = splits(delimiter, test);
        split > 0 && 2 * split >= all
    };
    // Labels may hold spaces, so blanks separate only what is plainly a field of its own.
    let spaced = |row: &Row| {
        let flagged = kind == ListKind::Seeds && flag(row.field(1).bytes).is_some();
        row.field(0).quoted || count(row.field(0).bytes).is_some() || flagged
    };
    let found = PUNCTUATION.into_iter().find(|&delimiter| most(delimiter, &|_| true));
    Ok(found.unwrap_or_else(|| if most(BLANKS, &spaced) { BLANKS } else { WHOLE_LINE }))
}
