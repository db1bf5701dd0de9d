//! The source of rows for the formats whose cells have types.

use super::cells::Cells;
use super::rows::{Dialect, Row};
use super::sample::Sample;
use super::source::{Batch, Content, Reopen, RowSource};
use super::spool::Spool;
use crate::basics::context::Context;
use crate::basics::error::Result;

/// Rows are read ahead for the sample until they take this much memory, and until they are so many.
const SAMPLE_BYTES: usize = 384 << 10;
const LEAST_SAMPLE_ROWS: usize = 3;

/// Appends more rows, and says whether there may be others.
pub(in crate::input) type Producer<'a> = Box<dyn FnMut(&mut Cells) -> Result<bool> + Send + 'a>;

pub(super) struct TypedRows<'a> {
    name: String,
    producer: Producer<'a>,
    /// The rows that were read ahead, spelled.
    ahead: Cells,
    /// The number of the next row, counted from 1.
    line: u64,
    more: bool,
}

impl<'a> TypedRows<'a> {
    pub fn new(name: &str, mut producer: Producer<'a>) -> Result<TypedRows<'a>> {
        let (mut ahead, mut more) = (Cells::default(), true);
        while more && (ahead.bytes() < SAMPLE_BYTES || ahead.rows() < LEAST_SAMPLE_ROWS) {
            more = producer(&mut ahead)?;
        }
        ahead.spell();
        Ok(TypedRows { name: name.to_owned(), producer, ahead, line: 1, more })
    }

    /// Replaces `cells` with the next rows, and returns the number of the first.
    fn next_cells(&mut self, cells: &mut Cells) -> Result<Option<u64>> {
        cells.clear();
        if self.ahead.rows() > 0 {
            *cells = std::mem::take(&mut self.ahead);
        }
        while self.more && cells.rows() == 0 {
            self.more = (self.producer)(cells)?;
        }
        let first = self.line;
        self.line += cells.rows() as u64;
        Ok((cells.rows() > 0).then_some(first))
    }
}

impl RowSource for TypedRows<'_> {
    fn name(&self) -> &str {
        &self.name
    }

    fn line(&self) -> u64 {
        self.line
    }

    fn is_whole(&self) -> bool {
        !self.more
    }

    fn sample<'s>(&'s self, dialect: Dialect) -> Sample<'s> {
        let mut indices = 0..self.ahead.rows();
        Sample::gather(!self.more, |row: &mut Row<'s>| {
            Ok(indices.next().map(|index| {
                self.ahead.read(index, dialect.max_fields, row);
                row.line = self.line + index as u64;
                index + 1
            }))
        })
    }

    fn skip(&mut self, end: usize) {
        let all = std::mem::take(&mut self.ahead);
        self.ahead.append(&all, end..all.rows());
        self.line += end as u64;
    }

    fn next_batch(&mut self, batch: &mut Batch, _: Dialect) -> Result<bool> {
        let mut cells = match std::mem::take(&mut batch.content) {
            Content::Cells(cells) => cells,
            Content::Lines(_) => Cells::default(),
        };
        let Some(line) = self.next_cells(&mut cells)? else { return Ok(false) };
        *batch = Batch { line, content: Content::Cells(cells) };
        Ok(true)
    }

    fn copy<'c>(&mut self, context: &'c Context) -> Result<Reopen<'c>> {
        let (name, line) = (self.name.clone(), self.line);
        let (mut spool, mut cells) = (Spool::new(context)?, Cells::default());
        while self.next_cells(&mut cells)?.is_some() {
            for row in 0..cells.rows() {
                cells.span(row).for_each(|index| spool.row.copy(&cells, index));
                spool.end_row()?;
            }
        }
        let reopen = spool.finish()?;
        Ok(Box::new(move || Ok(Box::new(TypedRows { line, ..TypedRows::new(&name, reopen()?)? }))))
    }
}
