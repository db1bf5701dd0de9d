//! Opens the formats that hold tables, for edges and for nodes.

use super::cells::read_cells;
use super::{detect, npy};
use crate::context::Context;
use crate::error::Result;
use crate::input::bytes::{Member, Text};
use crate::input::features::left_out;
use crate::input::table::{ListKind, Table};
use crate::input::{Format, Job, ReadOptions, ReadReport};

/// Reads a graph from a binary format that holds tables.
pub(super) fn read(member: Member, format: Format, job: &mut Job) -> Result<()> {
    let part = member.chosen;
    match format {
        #[cfg(feature = "workbook")]
        Format::Workbook => super::workbook::read(member, job),
        _ => read_cells(open(member, format, job.context)?, part, job),
    }
}

/// Opens a table of nodes in any format.
pub(in crate::input) fn open_table<'a>(
    mut member: Member<'a>,
    kind: ListKind,
    options: &ReadOptions,
    context: &'a Context,
    report: &mut ReadReport,
) -> Result<Table<'a>> {
    let head = member.stream.peek(16)?;
    match detect::binary_format(&member, &head) {
        #[cfg(feature = "workbook")]
        Some(Format::Workbook) => return super::workbook::open_list(member, kind, options, context, report),
        Some(format) => return open(member, format, context),
        None => super::foreign::refuse_binary(&member.stream.name, &head)?,
    }
    let text = Text::new(member.stream, options.encoding, 1, context, report)?;
    match kind {
        _ if !detect::is_json(text.window()) => Ok(Table::of_text(text)),
        #[cfg(feature = "json")]
        _ => super::json::open_list(text, kind, context),
        #[cfg(not(feature = "json"))]
        _ => Err(left_out(text.name(), "JSON", "json")),
    }
}

fn open<'a>(member: Member, format: Format, context: &'a Context) -> Result<Table<'a>> {
    let name = member.stream.name.clone();
    let open = match format {
        #[cfg(feature = "parquet")]
        Format::Parquet => super::parquet::open,
        #[cfg(feature = "arrow")]
        Format::Arrow => super::arrow::open,
        Format::Npy => npy::open,
        _ => return Err(left_out(&name, &format!("the format {format}"), &format.to_string())),
    };
    open(&name, member.into_file(context)?, context)
}
