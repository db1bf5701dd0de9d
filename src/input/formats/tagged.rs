//! The lines that graph miners such as gSpan read: `t` begins a graph, `v ID` is a node, and
//! `e SOURCE TARGET` is an edge. A label may follow either, and an edge's can serve as its weight.

use super::CORRECT_IT;
use crate::basics::error::{Error, Result};
use crate::basics::weight::Weight;
use crate::input::bytes::Text;
use crate::input::parallel::{RowPlan, read_rows};
use crate::input::table::{Dialect, Sample, SampleRow, Spelling, count, shown};
use crate::input::{Job, Weights};

pub(super) fn is_tagged(sample: &Sample) -> bool {
    let numbered = |row: &SampleRow, ids| (1..=ids).all(|column| count(row.cell(column)).is_some());
    sample.rows.iter().any(|row| row.cell(0) == if sample.whole { b"e" } else { b"v" })
        && sample.rows.iter().all(|row| match row.cell(0) {
            b"t" => true,
            b"v" => numbered(row, 1),
            b"e" => numbered(row, 2),
            _ => false,
        })
}

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    let file = text.name().to_owned();
    let first_line = Sample::new(text, Dialect::WORDS).rows.first().map(|row| row.line);
    let column = match &job.options.weights {
        None | Some(Weights::Count) => None,
        Some(Weights::Auto) => Some(3),
        Some(Weights::Column(name)) => Some(
            name.parse::<usize>().ok().filter(|&position| position > 3).ok_or_else(|| {
                Error::input(
                    &file,
                    None,
                    format!("the e lines have no weight {name:?}"),
                    "pass --weights auto",
                )
            })? - 1,
        ),
    };
    job.report.detect("v and e lines");
    let spelling = Spelling { numeric: true, ..Spelling::default() };
    let plan = RowPlan { spelling, ..RowPlan::words() };
    let read = read_rows(text, job, &plan, |row, speller, emitter| {
        let fail = |cause: String, remedy| Err(Error::input(&file, Some(row.line), cause, remedy));
        let mut label = |column| speller.label(row.field(column), row.line);
        match row.field(0).bytes {
            b"" => Ok(()),
            b"v" => emitter.node(label(1)?.key()),
            b"e" => {
                let weight = |column| Weight::read(row.field(column).bytes, b'.', &file, row.line);
                emitter.weighted_edge(
                    label(1)?.key(),
                    label(2)?.key(),
                    column.map_or(Ok(Weight::ONE), weight)?,
                    false,
                )
            }
            // `t # -1` ends the file.
            b"t" if Some(row.line) == first_line || row.text.trim_ascii().ends_with(b"-1") => Ok(()),
            b"t" => fail("a second graph begins here".to_owned(), "give each graph a file of its own"),
            _ => fail(format!("{} is no t, v or e line", shown(row.text)), CORRECT_IT),
        }
    });
    read.map(drop)
}
