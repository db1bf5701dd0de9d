//! Adjacency matrices in a table: a cell other than 0 is an edge from its row to its column.
//! Names may stand above the columns and before the rows. Without them, nodes count from 0.

use std::collections::HashSet;

use super::neighbours::{self, Copy, Visit};
use crate::amount::{Amount, Flaw};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::bytes::Text;
use crate::input::table::{
    BLANKS, Decimals, Dialect, Field, Row, Sample, SampleRow, Speller, Spelling, Table, flag, for_each_row,
    is_amount, is_number, names_endpoints, shown, sniff_delimiter, spelling,
};
use crate::input::{Job, Weights};
use crate::label::{Key, Label};
use crate::weight::Weight;

/// The memory for one column: its field in the current row, and its label.
const COLUMN_BYTES: u64 = 160;

/// What stands around the cells.
#[derive(Clone, Copy)]
struct Frame {
    titles: usize,
    top: bool,
    left: bool,
    fit: Fit,
}

/// How surely rows in a frame are a matrix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// They have the shape of one.
    Possible,
    /// A small square with zeros on its diagonal, as a few weighted edges can be.
    Doubtful,
    /// Mostly zeros, between names that the rows and the columns do not share.
    TwoSided,
    Sure,
}

/// Whether a cell is an edge, if it can be the cell of a matrix.
fn is_edge(cell: &[u8]) -> Option<bool> {
    match cell {
        [] | [b'0' | b'-' | b'.'] => Some(false),
        [b'1'] => Some(true),
        _ if is_amount(cell) => {
            Some([b'.', b','].iter().all(|&point| Amount::parse(cell, point) != Ok(Amount::ZERO)))
        }
        _ => flag(cell).filter(|_| cell.len() > 3 || cell.eq_ignore_ascii_case(b"x")),
    }
}

impl Frame {
    fn find(sample: &Sample) -> Option<Frame> {
        let titles =
            sample.rows.iter().take_while(|row| row.fields.len() == 1 && !is_number(row.cell(0))).count();
        let frames = [(false, true), (false, false), (true, false), (true, true)].into_iter().filter_map(
            |(top, left)| {
                Some(Frame { titles, top, left, fit: fit(&sample.rows[titles..], sample.whole, top, left)? })
            },
        );
        // Of equal fits, the last wins.
        frames.max_by_key(|frame| frame.fit)
    }
}

fn fit(rows: &[SampleRow], whole: bool, top: bool, left: bool) -> Option<Fit> {
    let (header, body) = rows.split_at_checked(usize::from(top)).filter(|(_, body)| !body.is_empty())?;
    let (skip, widest) = (usize::from(left), body.iter().map(|row| row.fields.len()).max()?);
    // R leaves out the corner.
    let corner =
        header.first().filter(|header| left && header.fields.len() >= widest).map(|header| header.cell(0));
    let names: Vec<&[u8]> =
        header.iter().flat_map(SampleRow::cells).skip(usize::from(corner.is_some())).collect();
    let size = if top { names.len() } else { widest - skip };
    let labels: Vec<&[u8]> = body.iter().map(|row| row.cell(0)).filter(|_| left).collect();
    let distinct = |names: &[&[u8]]| {
        names.iter().filter(|name| !name.is_empty()).collect::<HashSet<_>>().len() == names.len()
    };
    let square = if whole { body.len() == size } else { size > 16 && body.len() < size };
    let even = body.iter().all(|row| row.fields.len() == skip + size);
    let shaped = if top && left { corner.map_or(even, |corner| !is_number(corner)) } else { square && even };
    if !(shaped && size >= 2 && distinct(&names) && distinct(&labels)) {
        return None;
    }
    let cell = |row: usize, column: usize| body[row].cell(skip + column);
    let cells = || (0..body.len()).flat_map(|row| (0..size).map(move |column| (row, column)));
    let edges =
        cells().try_fold(0, |edges, (row, column)| Some(edges + usize::from(is_edge(cell(row, column))?)))?;
    if size < 3 || body.len() < 2 || header.first().is_some_and(|header| names_endpoints(&header.names())) {
        return Some(Fit::Possible);
    }
    let zeros = 1.0 - edges as f64 / (body.len() * size) as f64;
    let binary = cells().all(|(row, column)| flag(cell(row, column)).is_some());
    let hollow = square && (0..body.len()).all(|row| is_edge(cell(row, row)) == Some(false));
    let symmetric =
        square && cells().all(|(row, column)| column >= body.len() || cell(row, column) == cell(column, row));
    let typical = match size {
        ..=4 => square && (binary || (hollow && (symmetric || zeros > 0.4))),
        _ => square && (binary || hollow || symmetric || zeros > 0.3),
    };
    let shared = labels.iter().filter(|label| names.contains(label)).count();
    let worded = !labels.iter().all(|label| is_number(label));
    let sparse = size > 4 && zeros > 0.5 && (0..body.len()).any(|row| is_edge(cell(row, 0)) == Some(false));
    Some(match top && left {
        true if shared * 2 > labels.len() && (worded || typical) => Fit::Sure,
        true if sparse && shared > 0 => Fit::Sure,
        true if sparse => Fit::TwoSided,
        false if typical => Fit::Sure,
        false if hollow && !top && !left => Fit::Doubtful,
        _ => Fit::Possible,
    })
}

/// Whether the rows are a matrix, or an error if they could as well be edges.
pub(super) fn is_matrix(sample: &Sample, file: &str) -> Result<bool> {
    match Frame::find(sample).map(|frame| frame.fit) {
        Some(Fit::Doubtful) => {
            let cause = "the rows could be a small adjacency matrix, or edges with weights";
            Err(Error::input(file, None, cause, "say which, with --format matrix or --format edgelist"))
        }
        fit => Ok(fit > Some(Fit::Doubtful)),
    }
}

pub(super) fn read(mut table: Table, job: &mut Job) -> Result<()> {
    let (file, options, context) = (table.text.name().to_owned(), job.options, job.context);
    let dialect = table.dialect(options, sniff_delimiter)?;
    let sample = Sample::new(&table.text, dialect);
    let frame = Frame::find(&sample).ok_or_else(|| {
        let cause = "the rows are not a square of numbers, with or without names around it";
        Error::input(&file, None, cause, "check the separator and the names, or leave out --format")
    })?;
    let rows = &sample.rows[frame.titles..];
    let body = &rows[usize::from(frame.top)..];
    let cells = || body.iter().flat_map(|row| row.cells().skip(frame.left.into()));
    if let Some(Weights::Column(name)) = &options.weights {
        let cause = format!("a matrix has no column {name:?} of weights");
        return Err(Error::input(&file, None, cause, "pass --weights auto to take the values of its cells"));
    }
    job.report.detect(match frame.top || frame.left {
        true => "adjacency matrix with names",
        false => "adjacency matrix, whose nodes are numbered from 0",
    });
    if frame.fit == Fit::TwoSided {
        let what = "was read as a matrix between two kinds of node; pass --columns if it is an edge list";
        job.report.warn(format!("{file}: the table {what}"));
    }
    if cells().any(|cell| flag(cell).is_none() && is_amount(cell)) {
        job.note_weights("auto");
    }
    let named = if frame.left {
        spelling(body, &[0], dialect.delimiter, &table)
    } else {
        spelling(&rows[..1], &[0, 1], dialect.delimiter, &table)
    };
    let mut matrix = Matrix {
        frame,
        dialect: Dialect {
            max_fields: (context.spendable() / 2 / COLUMN_BYTES).max(4096) as usize,
            ..dialect
        },
        speller: Speller::new(&file, Spelling { numeric: false, ..named }),
        decimals: options
            .weights
            .as_ref()
            .filter(|&weights| *weights == Weights::Auto)
            .map(|_| Decimals::new(cells(), dialect.delimiter)),
        ragged: table.typed.is_some() || (dialect.delimiter != BLANKS && cells().any(<[u8]>::is_empty)),
        columns: Vec::new(),
        file: &file,
        context,
    };
    let start = frame.titles.checked_sub(1).map_or(0, |last| sample.rows[last].end);
    let mut text = table.text;
    text.skip(start);
    if frame.left && !frame.top {
        let copy = Copy::new(&mut text, context)?;
        for_each_row(&mut copy.text(context)?, dialect, |row| {
            matrix.name_columns(&row.fields[..row.width().min(1)], row.line)
        })?;
        text = copy.text(context)?;
    }
    neighbours::emit(text, job, |text, visit| matrix.read(text, visit))?;
    matrix.speller.report(&mut job.report);
    Ok(())
}

struct Matrix<'a> {
    frame: Frame,
    dialect: Dialect,
    speller: Speller<'a>,
    /// If the cells are the weights.
    decimals: Option<Decimals>,
    /// Whether a row may lack its last cells, as it may lack others.
    ragged: bool,
    columns: Vec<Label<'static>>,
    file: &'a str,
    context: &'a Context,
}

impl Matrix<'_> {
    fn name_columns(&mut self, fields: &[Field], line: u64) -> Result<()> {
        for &field in fields {
            self.columns.push(self.speller.label(field, line)?.into_owned());
        }
        Ok(())
    }

    fn read(&mut self, text: &mut Text, visit: &mut Visit) -> Result<()> {
        let Frame { top, left, .. } = self.frame;
        let (mut header, mut rows) = (None, 0);
        for_each_row(text, self.dialect, |row| {
            if row.fields.len() >= self.dialect.max_fields {
                let bytes = (row.text.len() as u64).max(self.context.spendable()) * 2;
                self.context.require(bytes, || format!("hold one row of the matrix in {}", self.file))?;
            }
            if row.width() == 0 {
                return Ok(());
            }
            if top && header.is_none() {
                // A corner that is not empty stays until the next row shows it to be one.
                let corner = usize::from(row.fields[0].bytes.is_empty());
                self.columns.clear();
                header = Some(corner);
                return self.name_columns(&row.fields[corner..row.width()], row.line);
            }
            if rows == 0 {
                if left && header == Some(0) && row.width() <= self.columns.len() {
                    self.columns.remove(0);
                } else if !top && !left {
                    self.columns = (0..row.width()).map(Label::from).collect();
                }
                self.columns.iter().try_for_each(|label| visit(label.key(), None))?;
            }
            rows += 1;
            self.read_row(row, rows - 1, visit)
        })?;
        if !(top && left) && rows != self.columns.len() {
            let cause = format!("the matrix has {} columns and {rows} rows", self.columns.len());
            return Err(Error::input(
                self.file,
                None,
                cause,
                "check that the file is whole, or name its rows and columns",
            ));
        }
        Ok(())
    }

    fn read_row(&mut self, row: &Row, index: usize, visit: &mut Visit) -> Result<()> {
        let fail = |cause: String, remedy: &str| Err(Error::input(self.file, Some(row.line), cause, remedy));
        let (skip, size) = (usize::from(self.frame.left), self.columns.len());
        if row.width() > skip + size || (row.fields.len() < skip + size && !self.ragged) {
            let cause =
                format!("the row has {} cells, and the matrix has {size} columns", row.width() - skip);
            return fail(
                cause,
                "check that the file is whole, and put names that hold the separator in quotes",
            );
        }
        let named = self.frame.left.then(|| self.speller.label(row.fields[0], row.line)).transpose()?;
        let node = named.as_ref().or(self.columns.get(index)).map_or(Key::Number(index as u64), Label::key);
        visit(node, None)?;
        for (field, other) in row.fields[skip..].iter().zip(&self.columns) {
            let cell = field.bytes.trim_ascii();
            let weight = match (is_edge(cell), self.decimals) {
                (Some(false), _) => continue,
                (Some(true), Some(decimals)) if is_amount(cell) => {
                    Weight::read(cell, decimals.point(cell, self.file, row.line)?, self.file, row.line)?
                }
                (Some(true), _) => Weight::ONE,
                (None, _) => {
                    let cause = format!("the cell {} {}", shown(cell), Flaw::NotANumber.describe());
                    return fail(cause, "write 0, or nothing, where there is no edge");
                }
            };
            visit(node, Some((other.key(), weight)))?;
        }
        Ok(())
    }
}
