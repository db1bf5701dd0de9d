//! Reads a format with one edge a row on all threads.
//!
//! The threads take turns to take the next batch of rows, and parse their batches at once.
//! After an error no more batches are taken, but those under way are finished, so the error that
//! comes first in the file is the one reported.

use std::sync::Mutex;

use super::Job;
use super::emit::{Emitter, Shape, Tally};
use super::integers::{IntegerLines, Prefix};
use super::names::NameLines;
use super::table::{Batch, Cell, Cells, Content, Dialect, Row, RowSource, Rows, Speller, Spelling};
use crate::basics::context::lock;
use crate::basics::error::{Error, Result};
use crate::basics::label::Key;
use crate::basics::weight::Weight;

/// How to read the rows of one file.
pub(super) struct RowPlan {
    pub dialect: Dialect,
    pub spelling: Spelling,
    pub shape: Shape,
    /// The fast paths: for integers and for names in text, and for typed cells.
    pub fast: Option<IntegerLines>,
    pub fast_names: Option<NameLines>,
    pub fast_cells: Option<IntegerCells>,
}

impl RowPlan {
    /// For words between blanks, with no fast path.
    pub fn words() -> RowPlan {
        let (spelling, shape) = Default::default();
        RowPlan { dialect: Dialect::WORDS, spelling, shape, fast: None, fast_names: None, fast_cells: None }
    }
}

/// The columns of typed rows whose ids, if they are whole numbers, need no further look.
#[derive(Clone, Copy)]
pub(super) struct IntegerCells {
    pub ends: [usize; 2],
    pub weight: Option<usize>,
}

impl IntegerCells {
    /// Emits the rows above the first that needs a further look, and returns their number.
    fn emit(self, cells: &Cells, emitter: &mut Emitter) -> Result<usize> {
        let mut row = 0;
        emitter.fill(self.weight.is_some(), |edges, weights, limit| {
            while edges.len() < limit && row < cells.rows() {
                let Cell::Whole(source) = cells.cell(row, self.ends[0]) else { return };
                let Cell::Whole(target) = cells.cell(row, self.ends[1]) else { return };
                if let Some(column) = self.weight {
                    let Some(weight) = weight_in(cells.cell(row, column)) else { return };
                    weights.push(weight);
                }
                edges.push([source, target]);
                row += 1;
            }
        })?;
        Ok(row)
    }
}

#[inline]
fn weight_in(cell: Cell) -> Option<Weight> {
    match cell {
        Cell::Whole(whole) => Weight::from_u64(whole).ok(),
        Cell::Spelled(digits) => Weight::parse(digits.as_bytes(), b'.').ok(),
        _ => None,
    }
}

struct Feed<'s> {
    source: &'s mut dyn RowSource,
    /// The earliest error, and the first line of its batch.
    failure: Option<(u64, Error)>,
}

impl Feed<'_> {
    fn next(&mut self, batch: &mut Batch, dialect: Dialect) -> bool {
        if self.failure.is_some() {
            return false;
        }
        let next = self.source.next_batch(batch, dialect);
        next.map_err(|error| self.fail(u64::MAX, error)).unwrap_or(false)
    }

    fn fail(&mut self, line: u64, error: Error) {
        if self.failure.as_ref().is_none_or(|&(earliest, _)| line < earliest) {
            self.failure = Some((line, error));
        }
    }
}

/// Calls `read_row` on every row that the fast path does not take, comments and empty rows included.
pub(super) fn read_rows(
    source: &mut dyn RowSource,
    job: &mut Job,
    plan: &RowPlan,
    read_row: impl Fn(&Row, &mut Speller, &mut Emitter) -> Result<()> + Sync,
) -> Result<Tally> {
    let (name, directed) = (source.name().to_owned(), job.options.directed);
    let threads = if source.is_whole() { 1 } else { job.sinks.len() };
    let (top, first_edges) = (source.line(), Mutex::new(Vec::new()));
    let feed = Mutex::new(Feed { source, failure: None });
    let parse = |batch: &mut Batch, speller: &mut Speller, emitter: &mut Emitter| {
        let lines = match &batch.content {
            Content::Lines(lines) => lines,
            Content::Cells(cells) => {
                let done = plan.fast_cells.map_or(Ok(0), |fast| fast.emit(cells, emitter))?;
                return batch.for_each_row(&name, plan.dialect, done, |row| read_row(row, speller, emitter));
            }
        };
        let (mut rows, mut row) = (Rows::new(&name, lines, batch.line, plan.dialect), Row::default());
        loop {
            if let Some(fast) = plan.fast.as_ref().filter(|fast| fast.may_take(rows.rest())) {
                emitter.fill(fast.form.weight.is_some(), |edges, weights, limit| {
                    let before = edges.len();
                    let taken = match fast.form.weight {
                        None => fast.parse(rows.rest(), edges, limit),
                        Some(_) => fast.parse_weighted(rows.rest(), edges, weights, limit),
                    };
                    rows.skip(taken, (edges.len() - before) as u64);
                })?;
            }
            if let Some((fast, text)) = plan.fast_names.as_ref().zip(rows.rest_as_text()) {
                let (bytes, lines) = fast.parse(text, |source, target, weight| {
                    emitter.weighted_edge(Key::Text(source), Key::Text(target), weight, false)
                })?;
                rows.skip(bytes, lines);
            }
            if !rows.next(&mut row)? {
                return Ok(());
            }
            read_row(&row, speller, emitter)?;
        }
    };
    let prefixes =
        plan.fast.as_ref().and_then(|fast| Some(fast.prefixes.as_ref()?.each_ref().map(Prefix::as_str)));
    let mut results: Vec<_> = (0..threads).map(|_| Vec::new()).collect();
    let outcome = job.context.share_out(&mut results, &mut job.sinks[..threads], |results, sink| {
        let mut emitter = Emitter::new(*sink, directed, plan.shape).with_prefixes(prefixes);
        let (mut speller, mut batch) = (Speller::new(&name, plan.spelling), Batch::default());
        while lock(&feed).next(&mut batch, plan.dialect) {
            if let Err(error) = parse(&mut batch, &mut speller, &mut emitter) {
                lock(&feed).fail(batch.line, error);
            } else if batch.line == top {
                *lock(&first_edges) = emitter.first_edges()?;
            }
        }
        results.push((emitter.finish()?, speller));
        Ok(())
    });
    if let Some((_, error)) = lock(&feed).failure.take() {
        return Err(error);
    }
    outcome?;
    let (mut total, mut remarks) = (Tally::EMPTY, Speller::new(&name, plan.spelling));
    for (tally, speller) in results.into_iter().flatten() {
        total = total.merge(tally);
        remarks.merge(speller);
    }
    remarks.report(&mut job.report);
    job.report.show(std::mem::take(&mut lock(&first_edges)));
    job.edges += total.edges;
    Ok(total)
}
