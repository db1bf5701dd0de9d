//! Tables with one node a row: seeds, further nodes, thresholds, costs and values.

use super::headings::{column_named, no_such_column, squash};
use super::list_layout::{
    Choice, Find, Guess, KNOWN_COLUMNS, KNOWN_ROWS, Known, ListKind, TOP_ROWS, delimiter, flag,
};
use super::number::{Decimals, is_number};
use super::rows::{BLANKS, Dialect, Row, shown};
use super::sample::{SampleRow, spelling};
use super::source::{Table, for_each_row};
use super::spelling::{Speller, Spelling};
use crate::basics::amount::Amount;
use crate::basics::error::{Error, Result};
use crate::basics::label::Label;
use crate::input::ReadOptions;

/// One row of a list.
pub(crate) struct Entry<'a> {
    pub(crate) label: Label<'a>,
    /// The label as written, where that differs. A node of exactly this name goes first.
    pub(crate) written: Option<Label<'a>>,
    /// 0 in a list without amounts.
    pub(crate) amount: Amount,
    /// In a list of attributes, the text of the other columns.
    pub(crate) cells: Vec<String>,
    pub(crate) line: u64,
}

pub(crate) struct List<'a> {
    table: Table<'a>,
    dialect: Dialect,
    reader: RowReader,
    /// The name of the column of amounts, in lower case, if it has one.
    pub(crate) amount_name: String,
    /// In a list of attributes, the names of the columns beside that of the nodes.
    pub(crate) attribute_names: Vec<String>,
    /// The doubtful guesses, each with its remedy.
    pub(crate) warnings: Vec<String>,
}

struct RowReader {
    kind: ListKind,
    spelling: Spelling,
    choice: Choice,
    decimals: Decimals,
    attribute_columns: Vec<usize>,
    /// Whether every row is an entry, as a format with no empty lines has it.
    dense: bool,
}

impl<'a> List<'a> {
    /// `column` is the column of the amounts, if the user names or numbers one.
    pub(in crate::input) fn new(
        mut table: Table<'a>,
        kind: ListKind,
        column: Option<&str>,
        find: Find,
    ) -> Result<List<'a>> {
        let dialect = table.dialect(&ReadOptions::default(), |text| delimiter(text, kind, find))?;
        let (source, typed) = (&table.rows, table.facts.typed.is_some());
        let marked = source.sample(Dialect { hash_labels: true, percent_labels: true, ..dialect }).rows;
        let marked = marked.iter().map(|row| row.fields[0]).filter(|field| !field.quoted);
        let marked =
            Known::new(marked.filter(|field| matches!(field.bytes, [b'#' | b'%', ..])), typed, find)?;
        let [hash_labels, percent_labels] =
            [b'#', b'%'].map(|mark| marked.0.keys().any(|cell| cell[0] == mark));
        let dialect = Dialect { hash_labels, percent_labels, ..dialect };

        let rows = source.sample(dialect).rows;
        let fields = rows.iter().take(KNOWN_ROWS).flat_map(|row| row.fields.iter().take(KNOWN_COLUMNS));
        let known = Known::new(fields.copied(), typed, find)?;
        let mut guess = Guess { file: source.name(), kind, known, warnings: Vec::new() };
        let is_asked = |row: &SampleRow| {
            row.names()
                .iter()
                .any(|name| Some(name.as_str()) == column.filter(|name| !is_number(name.as_bytes())))
        };
        let header = match table.facts.names {
            Some(_) => None,
            None => rows.iter().take(TOP_ROWS).position(is_asked).or_else(|| guess.header(&rows, dialect)),
        };
        let data = &rows[header.map_or(0, |index| index + 1)..];
        let mut names =
            header.map(|index| rows[index].names()).or(table.facts.names.clone()).unwrap_or_default();
        // R gives the column of its row names no name, and pandas a blank one.
        let shifted = |row: &SampleRow| {
            row.fields.len() == names.len() + 1
                && (names.len() == 1 || row.fields[0].quoted || dialect.delimiter <= BLANKS)
        };
        if header.is_some() && !data.is_empty() && data.iter().all(shifted) {
            names.insert(0, String::new());
        }
        let missing = |name| no_such_column(source.name(), name, &names, "PATH#COLUMN");
        let asked = column.map(|name| column_named(&names, name).ok_or_else(|| missing(name))).transpose()?;
        let mut choice = guess.columns(data, &names, asked)?;
        let amount_name =
            choice.other.and_then(|column| names.get(column)).map_or(String::new(), |name| squash(name));
        let decimals =
            Decimals::new(data.iter().filter_map(|row| Some(row.cell(choice.other?))), dialect.delimiter);
        let mut spelling = spelling(data, &[choice.label], dialect.delimiter, &table.facts);
        spelling.numeric &= kind.adds_nodes();
        let (warnings, start) = (guess.warnings, header.map_or(0, |index| rows[index].end));
        table.rows.skip(start);
        let is_attribute = |&column: &usize| kind == ListKind::Attributes && column != choice.label;
        let mut attribute_columns: Vec<usize> = (0..names.len()).filter(is_attribute).collect();
        let attribute_names = attribute_columns.iter().map(|&column| names[column].clone()).collect();
        let wanted = [&mut choice.label].into_iter().chain(&mut choice.other).chain(&mut attribute_columns);
        table.project(wanted.collect())?;
        let dense = table.facts.names.is_some();
        let reader = RowReader { kind, spelling, choice, decimals, attribute_columns, dense };
        Ok(List { table, dialect, reader, amount_name, attribute_names, warnings })
    }

    pub(crate) fn name(&self) -> &str {
        self.table.rows.name()
    }

    pub(crate) fn for_each(mut self, mut visit: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        let (name, reader) = (self.name().to_owned(), self.reader);
        let mut speller = Speller::new(&name, reader.spelling);
        let read = for_each_row(&mut *self.table.rows, self.dialect, |row| {
            reader.entry(row, &name, &mut speller)?.map_or(Ok(()), &mut visit)
        });
        read.map_err(|error| self.table.in_rows(error))
    }
}

impl RowReader {
    /// Nothing for an empty row, and for one that is not marked as a seed.
    fn entry<'r>(&self, row: &Row<'r>, file: &str, speller: &mut Speller) -> Result<Option<Entry<'r>>> {
        let (field, line) = (row.field(self.choice.label), row.line);
        let empty_label = row.fields.len() == 1 && field.quoted && !self.spelling.loose_quotes;
        if row.width() == 0 && !empty_label && !self.dense {
            return Ok(None);
        }
        let fail = |cause: String, remedy: String| Err(Error::input(file, Some(line), cause, remedy));
        row.check_quotes(file, self.choice.label.max(self.choice.other.unwrap_or(0)))?;
        let mut extras = row.fields.iter().skip(self.choice.width).map(|field| field.bytes);
        let other = self.choice.other.map(|column| row.field(column).bytes.trim_ascii());
        let amount = match (self.kind, other) {
            (ListKind::Seeds | ListKind::Attributes, _) if extras.clone().any(|extra| !extra.is_empty()) => {
                let remedy = "write one label a row, in quotes if it holds a separator, or add a header that names the column node";
                return fail(format!("{} has more fields than expected", shown(row.text)), remedy.to_owned());
            }
            (ListKind::Seeds, Some(cell)) => match flag(cell) {
                Some(true) => Amount::ZERO,
                Some(false) => return Ok(None),
                None => {
                    let cause = format!("{} does not say whether the node is a seed", shown(cell));
                    return fail(cause, "write 1 or 0, or true or false".to_owned());
                }
            },
            (ListKind::Amounts(what), _) if extras.any(is_number) => {
                let cause = format!("it is unclear which field of {} is the {what}", shown(row.text));
                let remedy = format!(
                    "write a label and a number, or add a header that names the columns node and {what}"
                );
                return fail(cause, remedy);
            }
            (ListKind::Amounts(what), Some(cell)) => {
                let (digits, point) = self.decimals.plain(cell, file, line)?;
                match Amount::parse(&digits, point) {
                    Ok(amount) => amount,
                    Err(flaw) => {
                        let cause = format!("the {what} in {} {}", shown(row.text), flaw.describe());
                        return fail(cause, "write a label and a number from 0".to_owned());
                    }
                }
            }
            _ => Amount::ZERO,
        };
        let label = speller.label(field, line)?;
        let written = match field.plain {
            Some(text) => Label::from(text),
            None => Label::from(speller.exact(field, line)?.into_owned()),
        };
        let cell = |&column: &usize| speller.exact(row.field(column), line).map(|text| text.into_owned());
        let cells = self.attribute_columns.iter().map(cell).collect::<Result<_>>()?;
        Ok(Some(Entry { written: (written != label).then_some(written), label, amount, cells, line }))
    }
}
