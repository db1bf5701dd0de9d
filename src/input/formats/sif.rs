//! Cytoscape's simple interaction format: a node, a kind of interaction and any number of targets
//! on each line, or a node alone. Tabs separate them if the file has any, and otherwise spaces.

use crate::basics::error::{Error, Result};
use crate::input::Job;
use crate::input::bytes::Text;
use crate::input::parallel::{RowPlan, read_rows};
use crate::input::table::{BLANKS, Dialect, shown};

/// The memory for one field of a line.
const FIELD_BYTES: usize = 40;

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    let file = text.name().to_owned();
    job.report.detect("SIF");
    job.wants_own_weight(&file, false)?;
    let delimiter = if text.sample().contains(&b'\t') { b'\t' } else { BLANKS };
    let dialect = Dialect { max_fields: text.row_limit() / FIELD_BYTES, ..Dialect::new(delimiter) };
    let plan = RowPlan { dialect, ..RowPlan::words() };
    let read = read_rows(text, job, &plan, |row, speller, emitter| {
        let fail = |cause: String, remedy| Err(Error::input(&file, Some(row.line), cause, remedy));
        if row.fields.len() == dialect.max_fields {
            return fail("the line has too many targets".to_owned(), "split it into several lines");
        }
        match &row.fields[..row.width()] {
            [] => Ok(()),
            [node] => emitter.node(speller.label(*node, row.line)?.key()),
            [_, _] => fail(
                format!("{} has no interaction between its nodes", shown(row.text)),
                "write a node, an interaction and a target, or pass --format edgelist",
            ),
            [source, _, targets @ ..] => {
                let source = speller.label(*source, row.line)?;
                targets.iter().try_for_each(|&target| {
                    emitter.edge(source.key(), speller.label(target, row.line)?.key())
                })
            }
        }
    });
    read.map(drop)
}
