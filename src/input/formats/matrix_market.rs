//! Matrix Market: the entry in row i and column j is an edge from i to j.
//!
//! Network Repository's deviations are read too: one `%` before the banner, no banner, and the
//! size line inside a comment. A matrix that is not square is a bipartite graph.

use super::weights::OWN;
use super::{CORRECT_IT, miscount, node_number, words};
use crate::basics::error::{Error, Result};
use crate::basics::label::Key;
use crate::basics::weight::Weight;
use crate::input::Job;
use crate::input::bytes::{Text, lines};
use crate::input::emit::{Emitter, Shape, Tally, check_node_count};
use crate::input::integers::{IntegerLines, LineForm};
use crate::input::parallel::{RowPlan, read_rows};
use crate::input::report::Declared;
use crate::input::table::{is_number, shown, whole_number};

/// More than a banner or a size line has.
const MAX_HEADER_LINE: usize = 200;

#[derive(Default)]
struct Banner {
    dense: bool,
    complex: bool,
    pattern: bool,
    symmetric: bool,
    /// Whether it says that the matrix need not be symmetric.
    general: bool,
    /// A skew-symmetric array leaves out its diagonal.
    skew: bool,
}

pub(super) fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    let (banner, size) = read_header(text)?;
    let [rows, columns, entries] = size;
    let file = text.name().to_owned();
    let shape = Shape { undirected: banner.symmetric, bipartite: rows != columns, ranged: false };
    job.report.detect("Matrix Market");
    if banner.general && !shape.bipartite {
        job.note_directions(&file);
    }
    let has_values = banner.dense || rows_of(text.sample()).next().is_none_or(|row| words(row).count() > OWN);
    let weighted = job.wants_own_weight(&file, has_values && !banner.pattern)?;
    if weighted && (banner.complex || banner.skew) {
        let cause = "the values of a complex or skew-symmetric matrix cannot be weights";
        return Err(Error::input(
            &file,
            None,
            cause,
            "write their magnitudes as a real matrix, or leave out --weights",
        ));
    }
    let tally = if banner.dense {
        let mut emitter = Emitter::new(job.sinks[0], job.options.directed, shape);
        read_array(text, &banner, [rows, columns], weighted, &mut emitter)?;
        emitter.finish().inspect(|tally| job.edges += tally.edges)?
    } else {
        read_entries(text, job, [rows, columns], shape, weighted)?
    };
    if !banner.dense && tally.edges != entries {
        return Err(miscount(&file, "entries", entries, tally.edges));
    }
    if shape.bipartite {
        job.report
            .detect("not square, so bipartite: the labels of rows begin with L, and those of columns with R");
        job.declare_nodes(&file, 1..=columns, Some(1), tally.edges)?;
    }
    job.declare_nodes(&file, 1..=rows, shape.bipartite.then_some(0), tally.edges)?;
    let nodes = Some(if shape.bipartite { rows + columns } else { rows });
    job.report.declare(Declared { file, nodes, edges: None, rows: tally.edges });
    Ok(())
}

/// The lines that are neither empty nor comments.
fn rows_of(sample: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    lines(sample).filter(|line| !matches!(line.trim_ascii(), [] | [b'%' | b'#', ..]))
}

/// Whether `rows`, which are all of the file's if `whole`, can be the entries of a matrix of this size.
fn fits<'a>(
    size: [u64; 3],
    banner: &Banner,
    mut rows: impl Iterator<Item = &'a [u8]> + Clone,
    whole: bool,
) -> bool {
    let count = rows.clone().count() as u64;
    let within = |row| words(row).zip(&size[..2]).all(|(id, &last)| node_number(id, last).is_ok());
    let counted =
        count == size[2] || (!whole && count < size[2] && size[2] <= size[0].saturating_mul(size[1]));
    counted && (size[0] == size[1] || !banner.symmetric) && rows.all(within)
}

fn read_header(text: &mut Text) -> Result<(Banner, [u64; 3])> {
    let sizes = |line: &[u8]| words(line).map(whole_number).collect::<Option<Vec<u64>>>();
    let (mut banner, mut commented) = (None, None);
    while let Some(b'%' | b'#') = text.skip_comments(b"")? {
        text.skip_while(|byte| b"%# ".contains(&byte))?;
        let line = text.rest_of_line(MAX_HEADER_LINE)?.to_ascii_lowercase();
        if line.starts_with(b"matrixmarket") {
            let has = |wanted: &[u8]| words(&line).any(|word| word == wanted);
            let skew = has(b"skew-symmetric");
            let symmetric = skew || has(b"symmetric") || has(b"hermitian");
            banner.get_or_insert(Banner {
                dense: has(b"array"),
                complex: has(b"complex"),
                pattern: has(b"pattern"),
                symmetric,
                general: !symmetric,
                skew,
            });
        }
        commented = sizes(&line).and_then(|size| <[u64; 3]>::try_from(size).ok()).or(commented);
        text.end_line()?;
    }
    let banner = banner.unwrap_or_default();
    let line = text.rest_of_line(MAX_HEADER_LINE)?.to_vec();
    // The first row is the size line, unless the rows bear out only a size in a comment.
    let (rows, whole) = (rows_of(text.sample()), text.is_whole());
    let is_entry = |own: [u64; 3]| {
        commented.is_some_and(|size| fits(size, &banner, rows.clone(), whole))
            && !fits(own, &banner, rows.clone().skip(1), whole)
    };
    let (size, own_line) = match (sizes(&line).as_deref(), commented) {
        (Some(&[rows, columns]), _) if banner.dense => ([rows, columns, 0], true),
        (Some(&[rows, columns, entries]), _) if !is_entry([rows, columns, entries]) => {
            ([rows, columns, entries], true)
        }
        (_, Some(size)) if !banner.dense => (size, false),
        _ => {
            return Err(text.error(
                format!("{} is not the size line: rows, columns and entries", shown(&line)),
                CORRECT_IT,
            ));
        }
    };
    drop(rows);
    check_node_count(text, size[0].max(size[1]))?;
    if banner.symmetric && size[0] != size[1] {
        return Err(text.error("the matrix is declared symmetric, but is not square", CORRECT_IT));
    }
    if own_line {
        text.end_line()?;
    }
    Ok((banner, size))
}

fn read_entries(
    text: &mut Text,
    job: &mut Job,
    size: [u64; 2],
    shape: Shape,
    weighted: bool,
) -> Result<Tally> {
    let file = text.name().to_owned();
    let form = LineForm { weight: weighted.then_some(b'.'), ..LineForm::ANY };
    let fast = Some(IntegerLines { form, low: 1, high: size, ..IntegerLines::ANY });
    let plan = RowPlan { shape, fast, ..RowPlan::words() };
    read_rows(text, job, &plan, |row, _, emitter| {
        let id = |column: usize| {
            let id = node_number(row.field(column).bytes, size[column]);
            id.map(Key::Number).map_err(|cause| Error::input(&file, Some(row.line), cause, CORRECT_IT))
        };
        let weight = || {
            if weighted { Weight::read(row.field(OWN).bytes, b'.', &file, row.line) } else { Ok(Weight::ONE) }
        };
        if row.width() == 0 { Ok(()) } else { emitter.weighted_edge(id(0)?, id(1)?, weight()?, false) }
    })
}

/// A dense matrix lists its values column by column; those that are not zero are edges.
fn read_array(
    text: &mut Text,
    banner: &Banner,
    [rows, columns]: [u64; 2],
    weighted: bool,
    emitter: &mut Emitter,
) -> Result<()> {
    let file = text.name().to_owned();
    for column in (1..=columns).take_while(|_| rows > 0) {
        let top = if banner.symmetric { column + u64::from(banner.skew) } else { 1 };
        for row in top..=rows {
            let (mut present, mut weight) = (false, Weight::ONE);
            for _ in 0..1 + u8::from(banner.complex) {
                text.skip_comments(b"%")?;
                let line = text.line();
                match text.word()? {
                    Some(value) if is_number(value) => {
                        present |= whole_number(value) != Some(0);
                        if weighted {
                            weight = Weight::read(value, b'.', &file, line)?;
                        }
                    }
                    _ => {
                        let cause =
                            format!("the value in row {row} and column {column} is missing or not a number");
                        return Err(text.error(cause, "check that the file is whole"));
                    }
                }
            }
            if present {
                emitter.weighted_edge(Key::Number(row), Key::Number(column), weight, false)?;
            }
        }
    }
    match text.skip_comments(b"%")? {
        Some(_) => Err(text.error(format!("there are more values than {rows} by {columns}"), CORRECT_IT)),
        None => Ok(()),
    }
}
