//! Adjacency matrices in a table: a cell other than 0 is an edge from its row to its column.
//! Names may stand above the columns and before the rows. Without them, nodes count from 0.

mod frame;
mod margins;

pub(super) use frame::is_matrix;
use frame::{Fit, Frame, is_edge};
use margins::Margins;

use super::neighbours::{self, Visit};
use crate::basics::amount::Flaw;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::label::{Key, Label};
use crate::basics::weight::Weight;
use crate::input::table::{
    BLANKS, Decimals, Dialect, Field, Row, RowSource, Speller, Spelling, Table, flag, for_each_row,
    is_amount, shown, sniff_delimiter, spelling,
};
use crate::input::{Format, Job, Weights};

/// The memory for one column: its field in the current row, its label and its counts.
const COLUMN_BYTES: u64 = 176;

pub(super) fn read(mut table: Table, job: &mut Job) -> Result<()> {
    let (file, options, context) = (table.rows.name().to_owned(), job.options, job.context);
    let dialect = table.dialect(options, sniff_delimiter)?;
    let sample = table.rows.sample(dialect);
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
        spelling(body, &[0], dialect.delimiter, &table.facts)
    } else {
        spelling(&rows[..1], &[0, 1], dialect.delimiter, &table.facts)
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
        ragged: table.facts.typed.is_some() || (dialect.delimiter != BLANKS && cells().any(<[u8]>::is_empty)),
        columns: Vec::new(),
        margins: Margins::default(),
        file: &file,
        context,
    };
    let start = frame.titles.checked_sub(1).map_or(0, |last| sample.rows[last].end);
    let mut source: Box<dyn RowSource> = table.rows;
    source.skip(start);
    if frame.left && !frame.top {
        let reopen = source.copy(context)?;
        for_each_row(&mut *reopen()?, dialect, |row| {
            matrix.name_columns(&row.fields[..row.width().min(1)], row.line)
        })?;
        source = reopen()?;
    }
    neighbours::emit(
        source,
        |source| source.copy(context),
        job,
        |source, visit| matrix.read(&mut **source, visit),
    )?;
    if let Some(cause) = matrix.margins.find(&matrix.columns) {
        if options.format != Some(Format::Matrix) {
            return Err(Error::input(
                &file,
                None,
                cause,
                "remove it, or pass --format matrix if it is a node",
            ));
        }
        job.report.warn(format!("{file}: {cause}; remove it unless it is a node"));
    }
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
    margins: Margins,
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

    fn read(&mut self, source: &mut dyn RowSource, visit: &mut Visit) -> Result<()> {
        let Frame { top, left, .. } = self.frame;
        let (mut header, mut rows) = (None, 0);
        for_each_row(source, self.dialect, |row| {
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
                self.margins = Margins::new(self.columns.len());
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
        self.margins.start_row(row.line);
        for (column, (field, other)) in row.fields[skip..].iter().zip(&self.columns).enumerate() {
            let cell = field.bytes.trim_ascii();
            let weight = match (is_edge(cell), self.decimals) {
                (Some(false), _) => continue,
                (Some(true), Some(decimals)) if is_amount(cell) => {
                    let (digits, point) = decimals.plain(cell, self.file, row.line)?;
                    Weight::read(&digits, point, self.file, row.line)?
                }
                (Some(true), _) => Weight::ONE,
                (None, _) => {
                    let cause = format!("the cell {} {}", shown(cell), Flaw::NotANumber.describe());
                    return fail(cause, "write 0, or nothing, where there is no edge");
                }
            };
            self.margins.add(column, cell);
            visit(node, Some((other.key(), weight)))?;
        }
        let diagonal = self.columns.iter().position(|other| other.key() == node);
        let is_empty = |&column: &usize| {
            row.fields.get(skip + column).is_none_or(|field| is_edge(field.bytes.trim_ascii()) == Some(false))
        };
        self.margins.end_row(diagonal.filter(is_empty));
        Ok(())
    }
}
