//! Tells a matrix from an edge list in a table of typed cells.

use super::{edge_list, matrix};
use crate::error::Result;
use crate::input::table::{Dialect, Sample, Table};
use crate::input::{Format, Job, ReadOptions};

/// Reads a table of typed cells as a matrix or as an edge list.
pub(super) fn read_cells(table: Table, part: bool, job: &mut Job) -> Result<()> {
    let ReadOptions { format, columns, header, .. } = job.options;
    let may_be_matrix = table.names.as_ref().is_none_or(Vec::is_empty)
        && columns.is_none()
        && header.is_none()
        && *format != Some(Format::EdgeList);
    let sample = Sample::new(&table.text, Dialect::new(b','));
    if *format == Some(Format::Matrix) || (may_be_matrix && matrix::is_matrix(&sample, table.text.name())?) {
        return matrix::read(table, job);
    }
    edge_list::read(table, part, job)
}
