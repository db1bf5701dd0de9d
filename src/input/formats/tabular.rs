//! Opens the formats that hold tables, for edges and for nodes.
#![allow(unused_variables, reason = "a build may leave out the readers that use them")]

use super::{detect, edge_list, matrix, npy, signatures};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::bytes::{Member, Text};
use crate::input::features::left_out;
use crate::input::table::{Dialect, ListKind, Table};
use crate::input::{Format, Job, ReadOptions, ReadReport};

/// Reads a graph from a binary format that holds one table.
pub(super) fn read(member: Member, format: Format, job: &mut Job) -> Result<()> {
    let part = member.chosen;
    read_cells(open(member, format, job.context)?, part, job)
}

pub(super) fn read_workbook(member: Member, job: &mut Job) -> Result<()> {
    #[cfg(feature = "workbook")]
    return super::workbook::read(member, job);
    #[cfg(not(feature = "workbook"))]
    Err(left_out(&member.stream.name, Format::Workbook))
}

pub(super) fn read_json(text: Text, part: bool, job: &mut Job) -> Result<()> {
    #[cfg(feature = "json")]
    return super::json::read(text, part, job);
    #[cfg(not(feature = "json"))]
    Err(left_out(text.name(), Format::Json))
}

/// Reads a table of typed cells as a matrix or as an edge list.
pub(super) fn read_cells(table: Table, part: bool, job: &mut Job) -> Result<()> {
    let ReadOptions { format, columns, header, .. } = job.options;
    let may_be_matrix = table.facts.names.as_ref().is_none_or(Vec::is_empty)
        && columns.is_none()
        && header.is_none()
        && *format != Some(Format::EdgeList);
    let is_matrix = || matrix::is_matrix(&table.rows.sample(Dialect::new(b',')), table.rows.name());
    if *format == Some(Format::Matrix) || (may_be_matrix && is_matrix()?) {
        return matrix::read(table, job);
    }
    edge_list::read(table, part, job)
}

/// Opens a table of nodes in any format.
pub(in crate::input) fn open_table<'a>(
    mut member: Member<'a>,
    kind: ListKind,
    options: &ReadOptions,
    context: &'a Context,
    report: &mut ReadReport,
) -> Result<Table<'a>> {
    match detect::binary_format(&mut member)? {
        #[cfg(feature = "workbook")]
        Some(Format::Workbook) => return super::workbook::open_list(member, kind, options, context, report),
        Some(format) => return open(member, format, context),
        None => {}
    }
    let text = Text::new(member.stream, options.encoding, 1, context, report)?;
    if !signatures::is_json(&text) {
        return Ok(Table::of_text(text));
    }
    #[cfg(feature = "json")]
    return super::json::open_list(text, kind, context);
    #[cfg(not(feature = "json"))]
    Err(left_out(text.name(), Format::Json))
}

fn open<'a>(member: Member, format: Format, context: &'a Context) -> Result<Table<'a>> {
    let name = member.stream.name.clone();
    let open = match format {
        #[cfg(feature = "parquet")]
        Format::Parquet => super::parquet::open,
        #[cfg(feature = "arrow")]
        Format::Arrow => super::arrow::open,
        Format::Npy => npy::open,
        Format::Npz => {
            return Err(Error::input(
                &name,
                None,
                "a sparse matrix is no table of nodes",
                "save the table as CSV",
            ));
        }
        _ => return Err(left_out(&name, format)),
    };
    open(&name, member.into_file(context)?, context)
}
