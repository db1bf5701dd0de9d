//! Lists with one node a row: seeds, further nodes, and thresholds.
//!
//! Where the graph is known, it settles what an edge list leaves to guesses: a row that names a
//! node is never a header or a title.

use std::path::Path;

use super::delimiter::{PUNCTUATION, sniff_delimiter, take_hint};
use super::headings::{node_rank, threshold_rank};
use super::number::{count, is_number};
use super::rows::{BLANKS, Dialect, Field, Row, Rows};
use super::sample::{Sample, SampleRow, numeric_share, spelling};
use super::spelling::{Speller, Spelling, shown};
use crate::amount::Amount;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::ReadReport;
use crate::input::bytes::{Stream, Text};
use crate::label::Label;

/// Rows at the top in which a header is looked for.
const TOP_ROWS: usize = 10;

/// As a delimiter, makes each line one field.
const WHOLE_LINE: u8 = b'\n';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListKind {
    Seeds,
    Nodes,
    Amounts(Quantity),
}

/// What a table gives for each node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Threshold,
    Cost,
    Value,
}

impl std::fmt::Display for Quantity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(["threshold", "cost", "value"][*self as usize])
    }
}

/// One row of a list.
pub(crate) struct Entry<'a> {
    pub(crate) label: Label<'a>,
    /// The label as written, where that differs. A node of exactly this name goes first.
    pub(crate) written: Option<Label<'a>>,
    /// 0 in a list without amounts.
    pub(crate) amount: Amount,
    pub(crate) line: u64,
}

/// Says whether any of these labels is a node.
type AnyNode<'a> = &'a dyn Fn(&[Label]) -> Result<bool>;

pub(crate) struct List<'a> {
    text: Text<'a>,
    kind: ListKind,
    dialect: Dialect,
    spelling: Spelling,
    label_column: usize,
    value_column: usize,
    /// The number of columns that the header names, if there is one.
    named: Option<usize>,
}

impl<'a> List<'a> {
    /// Opens a file, or standard input for `-`.
    pub(crate) fn open(
        path: &Path,
        kind: ListKind,
        any_node: AnyNode,
        context: &'a Context,
    ) -> Result<List<'a>> {
        let text = Text::new(Stream::open(path, context)?, None, 1, context, &mut ReadReport::default())?;
        List::new(text, kind, any_node)
    }

    pub(in crate::input) fn new(mut text: Text<'a>, kind: ListKind, any_node: AnyNode) -> Result<List<'a>> {
        let hint = take_hint(&mut text)?;
        let is_node = |fields: &mut dyn Iterator<Item = Field>| {
            let mut speller = Speller::new("", Spelling { loose_quotes: true, numeric: false });
            let mut labels = Vec::new();
            for field in fields {
                labels.extend(speller.exact(field, 0).map(|text| Label::from(text.into_owned())));
                labels.extend(speller.label(field, 0).map(Label::into_owned));
            }
            if labels.is_empty() { Ok(false) } else { any_node(&labels) }
        };
        let delimiter = match (hint, kind) {
            (Some(delimiter), _) => delimiter,
            (None, ListKind::Amounts(_)) => threshold_delimiter(&text)?,
            (None, _) => {
                let lines = Sample::new(&text, Dialect::new(WHOLE_LINE)).rows;
                let first = lines.first().map(|row| row.fields[0]);
                let alone = first
                    .filter(|field| field.quoted || !field.bytes.iter().any(|byte| b",\t".contains(byte)));
                if is_node(&mut alone.into_iter())? { WHOLE_LINE } else { list_delimiter(&text, kind) }
            }
        };
        let mut dialect = Dialect::new(delimiter);
        let marked = Sample::new(&text, Dialect { hash_labels: true, percent_labels: true, ..dialect }).rows;
        for (mark, allowed) in [(b'#', &mut dialect.hash_labels), (b'%', &mut dialect.percent_labels)] {
            let fields = marked.iter().map(|row| row.fields[0]);
            *allowed =
                is_node(&mut fields.filter(|field| !field.quoted && field.bytes.first() == Some(&mark)))?;
        }
        let rows = Sample::new(&text, dialect).rows;
        let mut top = 0;
        while top < rows.len().min(TOP_ROWS) && could_head(&rows[top], kind) {
            let plainly = matches!(kind, ListKind::Amounts(_)) && names_thresholds(&rows[top]);
            if !plainly && is_node(&mut rows[top].fields.iter().copied().take(1))? {
                break;
            }
            top += 1;
        }
        let known = rows[..top].iter().position(|row| is_header(row, kind)).filter(|&index| match kind {
            ListKind::Nodes => {
                index == 0 || rows[index - 1].gap || rows[index - 1].filled() < rows[index].filled()
            }
            _ => true,
        });
        let header = known.or(match kind {
            ListKind::Amounts(_) => top.checked_sub(1).filter(|_| top < rows.len()),
            ListKind::Nodes if top > 0 && !is_number(rows[0].cell(0)) => (0..rows[0].fields.len())
                .any(|column| numeric_share(&rows[1..], &[column]) == 1.0)
                .then_some(0),
            _ => None,
        });
        let data = &rows[header.map_or(0, |index| index + 1)..];
        let names = header.map_or(Vec::new(), |index| rows[index].names());
        let ranked = |rank: fn(&str) -> Option<usize>| {
            let mut found: Vec<_> =
                (0..names.len()).filter_map(|column| Some((rank(&names[column])?, column))).collect();
            found.sort_unstable();
            found.into_iter().map(|(_, column)| column)
        };
        let named_value = match kind {
            ListKind::Amounts(Quantity::Threshold) => ranked(threshold_rank).next(),
            ListKind::Amounts(what) => {
                names.iter().position(|name| name.eq_ignore_ascii_case(&what.to_string()))
            }
            _ => None,
        };
        let mut label_column = None;
        for column in ranked(node_rank) {
            if is_node(&mut data.iter().take(1).filter_map(|row| row.fields.get(column).copied()))? {
                label_column = Some(column);
                break;
            }
        }
        let free = |taken| {
            (0..).find(|&column| {
                Some(column) != taken && !(names.len() > 2 && names[column.min(names.len() - 1)].is_empty())
            })
        };
        let label_column =
            label_column.or(ranked(node_rank).next()).or_else(|| free(named_value)).unwrap_or(0);
        let value_column = named_value.or_else(|| free(Some(label_column))).unwrap_or(1);
        if matches!(kind, ListKind::Amounts(_))
            && named_value.is_none()
            && names.iter().filter(|name| !name.is_empty()).count() > 2
            && known.is_some()
        {
            let line = header.map(|index| rows[index].line);
            return Err(Error::input(
                text.name(),
                line,
                "no column is named threshold",
                "give that name to the right one",
            ));
        }
        let spelling = Spelling {
            numeric: kind == ListKind::Nodes && numeric_share(data, &[label_column]) > 0.7,
            ..spelling(data, &[label_column], delimiter)
        };
        let start = header.map_or(0, |index| rows[index].end);
        let named = known.map(|_| names.len());
        text.skip(start);
        Ok(List { text, kind, dialect, spelling, label_column, value_column, named })
    }

    pub(crate) fn name(&self) -> &str {
        self.text.name()
    }

    pub(crate) fn for_each(mut self, mut visit: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        let (name, dialect) = (self.name().to_owned(), self.dialect);
        let mut speller = Speller::new(&name, self.spelling);
        let mut chunk = Vec::new();
        while let Some(line) = self.text.next_chunk(&mut chunk, |lines| dialect.whole_rows(lines))? {
            let (mut rows, mut row) = (Rows::new(&name, &chunk, line, dialect), Row::default());
            while rows.next(&mut row)? {
                let field = row.field(self.label_column);
                if row.width() == 0 && !(row.fields.len() == 1 && field.quoted && !self.spelling.loose_quotes)
                {
                    continue;
                }
                let value = self.value(&row)?;
                let label = speller.label(field, row.line)?;
                let written = match field.plain {
                    Some(text) => Label::from(text),
                    None => Label::from(speller.exact(field, row.line)?.into_owned()),
                };
                visit(Entry {
                    written: (written != label).then_some(written),
                    label,
                    amount: value,
                    line: row.line,
                })?;
            }
        }
        Ok(())
    }

    /// Checks the row's shape, and returns its threshold.
    fn value(&self, row: &Row) -> Result<Amount> {
        let fail = |cause: String, remedy| Err(Error::input(self.name(), Some(row.line), cause, remedy));
        let thresholds = matches!(self.kind, ListKind::Amounts(_));
        let expected = self.named.unwrap_or(1).max(1 + usize::from(thresholds));
        row.check_quotes(self.name(), self.label_column.max(if thresholds { self.value_column } else { 0 }))?;
        let mut extras =
            row.fields.iter().skip(expected).map(|field| field.bytes).filter(|bytes| !bytes.is_empty());
        match self.kind {
            ListKind::Seeds if extras.next().is_some() => fail(
                format!("{} has more fields than expected", shown(row.text)),
                "write one label a row, in quotes if it holds a separator, or add a header that names the column node",
            ),
            ListKind::Amounts(_) if extras.any(is_number) => fail(
                format!("it is unclear which field of {} is the threshold", shown(row.text)),
                "write a label and a whole number, or add a header that names the columns node and threshold",
            ),
            ListKind::Amounts(_) => {
                let value = row.field(self.value_column).bytes.trim_ascii();
                Amount::parse(value, if value.contains(&b',') { b',' } else { b'.' }).or_else(|flaw| {
                    fail(
                        format!("the amount in {} {}", shown(row.text), flaw.describe()),
                        "write a label and a number from 0",
                    )
                })
            }
            _ => Ok(Amount::ZERO),
        }
    }
}

/// Whether the row can be a title or a header.
fn could_head(row: &SampleRow, kind: ListKind) -> bool {
    match kind {
        ListKind::Amounts(_) => !is_number(row.cell(0)) && (row.gap || !row.cells().any(is_number)),
        _ => !row.cells().all(is_number),
    }
}

fn names_thresholds(row: &SampleRow) -> bool {
    row.names().iter().any(|name| threshold_rank(name).is_some())
}

fn is_header(row: &SampleRow, kind: ListKind) -> bool {
    let names = row.names();
    let node = names.iter().any(|name| node_rank(name).is_some());
    !row.cells().any(is_number)
        && match kind {
            ListKind::Amounts(_) => names.len() > 1 && (names_thresholds(row) || node && !row.gap),
            _ => node,
        }
}

/// The delimiter that leaves a number alone in most rows.
fn threshold_delimiter(text: &Text) -> Result<u8> {
    let score = |delimiter: u8| {
        let rows = Sample::new(text, Dialect::new(delimiter)).rows;
        let valued = |row: &SampleRow| {
            row.cells().any(|cell| is_number(cell) || is_number(cell.strip_suffix(b",0").unwrap_or_default()))
        };
        rows.iter()
            .filter(|row| {
                row.fields.len() > 1
                    && (valued(row) || is_header(row, ListKind::Amounts(Quantity::Threshold)))
            })
            .count()
    };
    let scores = PUNCTUATION.into_iter().chain([BLANKS]).map(|delimiter| (score(delimiter), delimiter));
    match scores.rev().max_by_key(|&(score, _)| score) {
        Some((1.., delimiter)) => Ok(delimiter),
        _ => sniff_delimiter(text),
    }
}

/// The delimiter that most rows hold. Labels may hold spaces, so blanks separate only a number
/// from what follows it.
fn list_delimiter(text: &Text, kind: ListKind) -> u8 {
    let most = |delimiter: u8, test: &dyn Fn(&Row) -> bool| {
        let (mut rows, mut row) = (Rows::new("", text.sample(), 0, Dialect::new(delimiter)), Row::default());
        let mut lead = 0i64;
        while let Ok(true) = rows.next(&mut row) {
            if row.width() > 0 {
                lead += if row.fields.len() > 1 && test(&row) { 1 } else { -1 };
            }
        }
        lead > 0
    };
    let numbered = || kind == ListKind::Nodes && most(BLANKS, &|row| count(row.field(0).bytes).is_some());
    let found = PUNCTUATION.into_iter().find(|&delimiter| most(delimiter, &|_| true));
    found.unwrap_or_else(|| if numbered() { BLANKS } else { WHOLE_LINE })
}
