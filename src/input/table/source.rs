//! Where a table's rows come from. Text and typed cells yield the same rows, so that one set of
//! guesses and one reader serve every format.

use super::cells::Cells;
use super::delimiter::hint;
use super::rows::{Dialect, Row, Rows};
use super::sample::Sample;
use super::typed::{Producer, TypedRows};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::ReadOptions;
use crate::input::bytes::{Text, is_line_end};

/// The rows of one table. Typed cells ignore all of a `dialect` but its limit on fields.
pub(in crate::input) trait RowSource: Send {
    /// The file's name in messages.
    fn name(&self) -> &str;

    /// The number of the next row, or of its line.
    fn line(&self) -> u64;

    /// Whether all the rows that are left have been read ahead.
    fn is_whole(&self) -> bool;

    /// The next rows, which stay in the source.
    fn sample(&self, dialect: Dialect) -> Sample<'_>;

    /// Drops the rows up to the `end` of one in the sample.
    fn skip(&mut self, end: usize);

    /// Moves the next rows into `batch`, and returns whether there were any.
    fn next_batch(&mut self, batch: &mut Batch, dialect: Dialect) -> Result<bool>;

    /// Moves the rows that are left to a scratch file, for several passes.
    fn copy<'c>(&mut self, context: &'c Context) -> Result<Reopen<'c>>;

    /// The text, if the rows are lines of one.
    fn text(&self) -> Option<&Text<'_>> {
        None
    }
}

/// Opens a copy of some rows, anew on each call.
pub(in crate::input) type Reopen<'c> = Box<dyn Fn() -> Result<Box<dyn RowSource + 'c>> + 'c>;

/// Some rows that one thread reads.
#[derive(Default)]
pub(in crate::input) struct Batch {
    /// The number of the first.
    pub line: u64,
    pub content: Content,
}

pub(in crate::input) enum Content {
    Lines(Vec<u8>),
    Cells(Cells),
}

impl Default for Content {
    fn default() -> Content {
        Content::Lines(Vec::new())
    }
}

impl Batch {
    /// Calls `visit` on each row but the first `done`, comments and empty rows included.
    pub fn for_each_row(
        &mut self,
        file: &str,
        dialect: Dialect,
        done: usize,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let mut row = Row::default();
        match &mut self.content {
            Content::Lines(lines) => {
                let mut rows = Rows::new(file, lines, self.line, dialect);
                while rows.next(&mut row)? {
                    visit(&row)?;
                }
            }
            Content::Cells(cells) if done < cells.rows() => {
                cells.spell();
                for index in done..cells.rows() {
                    cells.read(index, dialect.max_fields, &mut row);
                    row.line = self.line + index as u64;
                    visit(&row)?;
                }
            }
            Content::Cells(_) => {}
        }
        Ok(())
    }
}

/// Calls `visit` on each row that is left, comments and empty rows included.
pub(in crate::input) fn for_each_row(
    source: &mut dyn RowSource,
    dialect: Dialect,
    mut visit: impl FnMut(&Row) -> Result<()>,
) -> Result<()> {
    let mut batch = Batch::default();
    while source.next_batch(&mut batch, dialect)? {
        batch.for_each_row(source.name(), dialect, 0, &mut visit)?;
    }
    Ok(())
}

impl RowSource for Text<'_> {
    fn name(&self) -> &str {
        Text::name(self)
    }

    fn line(&self) -> u64 {
        Text::line(self)
    }

    fn is_whole(&self) -> bool {
        Text::is_whole(self)
    }

    fn sample(&self, dialect: Dialect) -> Sample<'_> {
        Sample::new(self, dialect)
    }

    fn skip(&mut self, end: usize) {
        Text::skip(self, end);
    }

    fn next_batch(&mut self, batch: &mut Batch, dialect: Dialect) -> Result<bool> {
        let mut lines = match std::mem::take(&mut batch.content) {
            Content::Lines(lines) => lines,
            Content::Cells(_) => Vec::new(),
        };
        let Some(line) = self.next_chunk(&mut lines, |lines| dialect.whole_rows(lines))? else {
            return Ok(false);
        };
        *batch = Batch { line, content: Content::Lines(lines) };
        Ok(true)
    }

    fn copy<'c>(&mut self, context: &'c Context) -> Result<Reopen<'c>> {
        let reopen = Text::copy(self, context)?;
        Ok(Box::new(move || Ok(Box::new(reopen()?))))
    }

    fn text(&self) -> Option<&Text<'_>> {
        Some(self)
    }
}

/// Starts a table again with only the given columns.
type Projection<'a> = Box<dyn FnOnce(&[usize]) -> Result<Producer<'a>> + 'a>;

/// Rows, and what their format says about them.
pub(in crate::input) struct Table<'a> {
    pub rows: Box<dyn RowSource + 'a>,
    pub facts: Facts,
    /// If there is one, `rows` are only a sample.
    pub projection: Option<Projection<'a>>,
}

#[derive(Default)]
pub(in crate::input) struct Facts {
    /// The format of a table of typed cells, in words.
    pub typed: Option<String>,
    /// The names of the columns, if the format holds them apart from the rows. They are empty if it
    /// has none, and then the first row is data too.
    pub names: Option<Vec<String>>,
    /// Whether the numbers of the rows are not those of lines in the file.
    pub counts_rows: bool,
    /// Whether the edges have directions.
    pub directed: Option<bool>,
    /// The columns of the source and the target.
    pub endpoints: Option<[usize; 2]>,
}

impl<'a> Table<'a> {
    pub fn of_text(text: Text<'a>) -> Table<'a> {
        Table { rows: Box::new(text), facts: Facts::default(), projection: None }
    }

    pub fn of_cells(
        file: &str,
        format: impl Into<String>,
        names: Option<Vec<String>>,
        producer: Producer<'a>,
    ) -> Result<Table<'a>> {
        let facts =
            Facts { typed: Some(format.into()), counts_rows: names.is_some(), names, ..Facts::default() };
        Ok(Table { rows: Box::new(TypedRows::new(file, producer)?), facts, projection: None })
    }

    /// The delimiter that the user or the text states, or else `guess`'s. A line that only states
    /// it is dropped.
    pub fn dialect(
        &mut self,
        options: &ReadOptions,
        guess: impl FnOnce(&Text) -> Result<u8>,
    ) -> Result<Dialect> {
        let hinted = self.rows.text().and_then(hint);
        if let Some(lines) = self.rows.text().map(Text::sample).filter(|_| hinted.is_some()) {
            let end = lines.iter().position(|&byte| is_line_end(byte)).unwrap_or(lines.len());
            self.rows.skip(end);
        }
        let Some(text) = self.rows.text() else { return Ok(Dialect::new(b',')) };
        let stated = options.delimiter.map(|delimiter| delimiter.0).or(hinted);
        stated.map_or_else(|| guess(text), Ok).map(Dialect::new)
    }

    /// Lets the format skip all other columns, and changes these to their new positions.
    pub(super) fn project(&mut self, columns: Vec<&mut usize>) -> Result<()> {
        let Some(projection) = self.projection.take() else { return Ok(()) };
        let kept: Vec<usize> = columns.iter().map(|column| **column).collect();
        self.rows = Box::new(TypedRows::new(self.rows.name(), projection(&kept)?)?);
        columns.into_iter().enumerate().for_each(|(position, column)| *column = position);
        Ok(())
    }

    /// Words an error for a format that has rows and no lines.
    pub fn in_rows(&self, error: Error) -> Error {
        match error {
            Error::Input { file, line: Some(row), cause, remedy } if self.facts.counts_rows => {
                Error::input(&file, None, format!("in row {row}, {cause}"), remedy)
            }
            error => error,
        }
    }
}
