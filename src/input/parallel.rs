//! Reads a format with one edge a row on all threads.
//!
//! The threads take turns to cut the next chunk from the text, and parse their chunks at once.
//! After an error no more chunks are cut, but those under way are finished, so the error that
//! comes first in the file is the one reported.

use std::sync::Mutex;

use super::Job;
use super::bytes::Text;
use super::emit::{Emitter, Shape, Tally};
use super::integers::{IntegerLines, Prefix};
use super::table::{Dialect, Row, Rows, Speller, Spelling};
use crate::context::lock;
use crate::error::{Error, Result};

/// How to read the rows of one file.
pub(super) struct RowPlan {
    pub dialect: Dialect,
    pub spelling: Spelling,
    pub shape: Shape,
    pub fast: Option<IntegerLines>,
}

struct Feed<'t, 'a> {
    text: &'t mut Text<'a>,
    /// The earliest error, and the first line of its chunk.
    failure: Option<(u64, Error)>,
}

impl Feed<'_, '_> {
    fn next(&mut self, chunk: &mut Vec<u8>, dialect: Dialect) -> Option<u64> {
        if self.failure.is_some() {
            return None;
        }
        let next = self.text.next_chunk(chunk, |lines| dialect.whole_rows(lines));
        next.map_err(|error| self.fail(u64::MAX, error)).ok()?
    }

    fn fail(&mut self, line: u64, error: Error) {
        if self.failure.as_ref().is_none_or(|&(earliest, _)| line < earliest) {
            self.failure = Some((line, error));
        }
    }
}

/// Calls `read_row` on every row that the fast path does not take, comments and empty rows included.
pub(super) fn read_rows(
    text: &mut Text,
    job: &mut Job,
    plan: &RowPlan,
    read_row: impl Fn(&Row, &mut Speller, &mut Emitter) -> Result<()> + Sync,
) -> Result<Tally> {
    let (name, directed) = (text.name().to_owned(), job.options.directed);
    let threads = if text.is_whole() { 1 } else { job.sinks.len() };
    let (top, first_edges) = (text.line(), Mutex::new(Vec::new()));
    let feed = Mutex::new(Feed { text, failure: None });
    let parse = |chunk: &[u8], line: u64, speller: &mut Speller, emitter: &mut Emitter| {
        let (mut rows, mut row) = (Rows::new(&name, chunk, line, plan.dialect), Row::default());
        loop {
            if let Some(fast) = plan.fast.as_ref().filter(|fast| fast.may_take(rows.rest())) {
                emitter.fill(fast.weight.is_some(), |edges, weights, limit| {
                    let before = edges.len();
                    let taken = match fast.weight {
                        None => fast.parse(rows.rest(), edges, limit),
                        Some(_) => fast.parse_weighted(rows.rest(), edges, weights, limit),
                    };
                    rows.skip(taken, (edges.len() - before) as u64);
                })?;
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
        let (mut speller, mut chunk) = (Speller::new(&name, plan.spelling), Vec::new());
        loop {
            let Some(line) = lock(&feed).next(&mut chunk, plan.dialect) else { break };
            if let Err(error) = parse(&chunk, line, &mut speller, &mut emitter) {
                lock(&feed).fail(line, error);
            } else if line == top {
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
