//! Reads one row of an edge list, and decides about those that are not plainly two labels.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::basics::error::{Error, Result};
use crate::basics::weight::Weight;
use crate::input::emit::Emitter;
use crate::input::table::{
    BLANKS, Dialect, Field, Layout, Row, Rows, Speller, WeightField, before_dictionary, is_number,
    is_numbers, list_items, shown,
};

pub(super) struct RowReader<'a> {
    pub file: &'a str,
    pub layout: &'a Layout,
    /// Whether a row with more fields than the others is suspect.
    pub strict: bool,
    /// Whether every row is an edge, as a format with no empty lines has it.
    pub dense: bool,
    /// Whether the cells are typed, so that a row may lack its last.
    pub typed: bool,
    /// Whether a label of the layout's lone row has come again.
    pub first_recurs: AtomicBool,
    /// Whether a row has named only a node.
    pub has_nodes: AtomicBool,
}

impl RowReader<'_> {
    #[inline]
    pub fn read(&self, row: &Row, speller: &mut Speller, emitter: &mut Emitter) -> Result<()> {
        let layout = self.layout;
        let (source, target) = (row.field(layout.columns[0]), row.field(layout.columns[1]));
        let usual = |field: Field| field.plain.is_some_and(|text| !text.is_empty());
        if !(usual(source) && usual(target) && row.fields.len() <= layout.width && row.broken.is_none())
            || layout.spelling.numeric
            || layout.header.as_ref().is_some_and(|names| {
                names.get(layout.columns[0]).is_some_and(|name| name.as_bytes() == source.bytes)
            })
        {
            match self.check(row, speller)? {
                Verdict::Edge => {}
                Verdict::Skip => return Ok(()),
                Verdict::Node(column) => {
                    self.has_nodes.store(true, Ordering::Relaxed);
                    return emitter.node(speller.label(row.field(column), row.line)?.key());
                }
                Verdict::Words => {
                    let mut words = Row::default();
                    Rows::new(self.file, row.text, row.line, Dialect::WORDS).next(&mut words)?;
                    return self.emit(&words, speller, emitter);
                }
            }
        }
        self.emit(row, speller, emitter)
    }

    #[inline]
    fn emit(&self, row: &Row, speller: &mut Speller, emitter: &mut Emitter) -> Result<()> {
        let layout = self.layout;
        let ends = layout.columns.map(|column| row.field(column));
        if !self.first_recurs.load(Ordering::Relaxed)
            && let Some((line, labels)) = &layout.lone_row
            && row.line != *line
            && ends.iter().any(|end| labels.iter().any(|label| label == end.bytes))
        {
            self.first_recurs.store(true, Ordering::Relaxed);
        }
        let source = speller.label(ends[0], row.line)?;
        let weight = layout.weight.as_ref().map_or(Ok(Weight::ONE), |field| field.read(row, self.file))?;
        let undirected = layout.direction.is_some_and(|marks| {
            marks
                .says(row.field(marks.column).bytes)
                .map_or(layout.preamble.shape.undirected, |directed| !directed)
        });
        let Some(separator) = layout.list_separator else {
            return emitter.weighted_edge(
                source.key(),
                speller.label(ends[1], row.line)?.key(),
                weight,
                undirected,
            );
        };
        emitter.node(source.key())?;
        list_items(ends[1].bytes, separator).try_for_each(|item| {
            emitter.weighted_edge(
                source.key(),
                speller.label(Field::bare(item), row.line)?.key(),
                weight,
                undirected,
            )
        })
    }

    /// Decides about a row that is not plainly two labels.
    fn check(&self, row: &Row, speller: &mut Speller) -> Result<Verdict> {
        let Layout { columns, dialect, width, .. } = *self.layout;
        let fail = |cause: String, remedy: &str| Err(Error::input(self.file, Some(row.line), cause, remedy));
        if row.width() == 0 && !self.dense {
            if row.fields.is_empty() && self.resembles_edge(row.text.trim_ascii()) {
                speller.doubt_comment(row.text, row.line);
            }
            return Ok(Verdict::Skip);
        }
        let ends = columns.map(|column| row.field(column));
        let repeats = |names: &Vec<String>| {
            let cells = row
                .fields
                .iter()
                .map(|field| field.bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(field.bytes));
            // R's header has no name for the first column, and pandas' names can be an edge.
            let unnamed = usize::from(row.fields.len() < names.len() && names[0].is_empty());
            cells.take(row.width()).eq(names[unnamed..].iter().map(String::as_bytes))
                && !names.iter().all(|name| is_number(name.as_bytes()))
        };
        // Files joined end to end repeat their header.
        if ends[0].quoted == ends[1].quoted && self.layout.header.as_ref().is_some_and(repeats) {
            return Ok(Verdict::Skip);
        }
        let spaced =
            || !ends[0].bytes.is_empty() && ends.iter().any(|end| !end.quoted && is_numbers(end.bytes));
        if dialect.delimiter == b'\t' && columns == [0, 1] && self.layout.spelling.numeric && spaced() {
            return Ok(Verdict::Words);
        }
        row.check_quotes(self.file, columns[0].max(columns[1]))?;
        let needed = if self.layout.list_separator.is_some() { &ends[..1] } else { &ends };
        if needed.iter().any(|end| end.bytes.is_empty() && !end.quoted) {
            if let Some(column) = self.lone_node(row) {
                return Ok(Verdict::Node(column));
            }
            if self.dense {
                let remedy = "correct or remove the row, or choose other columns with --columns";
                return fail("an endpoint is null, empty, or neither a number nor text".to_owned(), remedy);
            }
            if row.width() == 1 && !row.fields[0].quoted && Dialect::WORDS.is_comment(row.fields[0].bytes) {
                return Ok(Verdict::Skip);
            }
            let remedy = "correct or remove the row; if the columns were misjudged, pass --delimiter, --columns or --format";
            return fail(format!("{} does not have the two ids of an edge", shown(row.text)), remedy);
        }
        let found = before_dictionary(&row.fields[..row.width()]);
        // A surplus field before a weight moves it, or is the rest of one with a decimal comma.
        let moves_weight =
            matches!(self.layout.weight, Some(WeightField::Column(..))) && self.layout.header.is_some();
        if self.strict && found > width && (moves_weight || self.hides_separator(row, ends)) {
            let remedy =
                "put a field that holds the separator in quotes, or write the file with another separator";
            return fail(
                format!("{} has {found} fields, where {width} are expected", shown(row.text)),
                remedy,
            );
        }
        Ok(Verdict::Edge)
    }

    /// The column of the node that a row names in place of an edge. Under a header, such a row is
    /// empty from its second endpoint on. An empty first one may stand for the one above.
    fn lone_node(&self, row: &Row) -> Option<usize> {
        let Layout { columns, named, node_column, .. } = *self.layout;
        let [first, second] = [columns[0].min(columns[1]), columns[0].max(columns[1])];
        let is_empty = |column: usize| row.field(column).bytes.is_empty() && !row.field(column).unusable;
        let ends_early = row.width() <= second && (self.typed || row.fields.len() > second);
        let column = if is_empty(first) { node_column? } else { first };
        (named && ends_early && is_empty(second) && !is_empty(column)).then_some(column)
    }

    /// Whether the surplus fields of a row could come from a separator inside a label.
    fn hides_separator(&self, row: &Row, ends: [Field; 2]) -> bool {
        let Layout { columns, dialect, width, .. } = *self.layout;
        let numbers = ends.iter().all(|end| is_number(end.bytes));
        let next = row.field(columns[0].max(columns[1]) + 1).bytes;
        let data = matches!(next, [b'{' | b'[' | b'#', ..]);
        match self.layout.header {
            _ if data || (numbers && width > 2) => false,
            Some(_) => !is_number(next) || (numbers && dialect.delimiter != BLANKS),
            None => !(numbers || is_number(next) || dialect.delimiter == b'\t'),
        }
    }

    /// Whether a comment in a file of names could be an edge whose first label begins with its mark.
    fn resembles_edge(&self, comment: &[u8]) -> bool {
        let delimiter = self.layout.dialect.delimiter;
        let separates = |byte: &u8| *byte == delimiter || (delimiter == BLANKS && *byte == b'\t');
        !self.layout.spelling.numeric
            && matches!(comment, [b'#' | b'%', next, ..] if *next > b'/')
            && comment.split(separates).count() == self.layout.width
    }
}

enum Verdict {
    Edge,
    Skip,
    /// The row has only a node, in this column.
    Node(usize),
    /// The row has spaces where the file has tabs.
    Words,
}
