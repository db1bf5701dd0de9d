//! Tells from its first rows whether a table is a matrix, and where its names stand.

use std::collections::HashSet;

use crate::basics::amount::Amount;
use crate::basics::error::{Error, Result};
use crate::input::table::{Sample, SampleRow, flag, is_amount, is_number, names_endpoints};

/// Up to this size, an edge list with further columns may be square by chance.
const SMALL: usize = 16;

/// What stands around the cells.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub titles: usize,
    pub top: bool,
    pub left: bool,
    pub fit: Fit,
}

/// How surely rows in a frame are a matrix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// They have the shape of one.
    Possible,
    /// A small square with many zeros or a diagonal of them, as a few edges with attributes can be.
    Doubtful,
    /// Mostly zeros, between names that the rows and the columns do not share.
    TwoSided,
    Sure,
}

/// Whether a cell is an edge, if it can be the cell of a matrix.
pub(super) fn is_edge(cell: &[u8]) -> Option<bool> {
    match cell {
        [] | [b'0' | b'-' | b'.'] | b"NA" | b"NaN" | b"nan" => Some(false),
        [b'1'] => Some(true),
        _ if is_amount(cell) => {
            Some([b'.', b','].iter().all(|&point| Amount::parse(cell, point) != Ok(Amount::ZERO)))
        }
        _ => flag(cell).filter(|_| cell.len() > 3 || cell.eq_ignore_ascii_case(b"x")),
    }
}

impl Frame {
    pub fn find(sample: &Sample) -> Option<Frame> {
        // A pivot table has two cells above its names.
        let mut titles = Vec::from([2, 1].map(|most| {
            let is_title = |row: &&SampleRow| row.fields.len() <= most && !row.cells().any(is_number);
            sample.rows.iter().take_while(is_title).count()
        }));
        titles.dedup();
        let shapes = titles.into_iter().flat_map(|titles| {
            [(false, true), (false, false), (true, false), (true, true)]
                .map(|(top, left)| (titles, top, left))
        });
        let frames = shapes.filter_map(|(titles, top, left)| {
            Some(Frame { titles, top, left, fit: fit(&sample.rows[titles..], sample.whole, top, left)? })
        });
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
    let square = if whole { body.len() == size } else { size > SMALL && body.len() < size };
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
        true if shared * 2 > labels.len() && (worded || typical || hollow) => Fit::Sure,
        true if sparse && shared > 0 => Fit::Sure,
        true if sparse => Fit::TwoSided,
        false if typical && size <= SMALL && !(binary || hollow || symmetric) => Fit::Doubtful,
        false if typical => Fit::Sure,
        false if hollow && !top && !left => Fit::Doubtful,
        _ => Fit::Possible,
    })
}

/// Whether the rows are a matrix, or an error if they could as well be edges.
pub(in crate::input::formats) fn is_matrix(sample: &Sample, file: &str) -> Result<bool> {
    match Frame::find(sample).map(|frame| frame.fit) {
        Some(Fit::Doubtful) => {
            let cause = "the rows could be a small adjacency matrix, or edges with weights";
            Err(Error::input(file, None, cause, "say which, with --format matrix or --format edgelist"))
        }
        fit => Ok(fit > Some(Fit::Doubtful)),
    }
}
