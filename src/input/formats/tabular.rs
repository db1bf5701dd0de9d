//! Opens the formats that hold tables, for edges and for nodes.

use super::{detect, edge_list, matrix, npy};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::bytes::{Member, Text};
use crate::input::features::left_out;
use crate::input::table::{Dialect, ListKind, Sample, Table};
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

/// The error for a binary file that its decoder rejects.
pub(super) fn damaged(file: &str, format: &str, error: impl std::fmt::Display) -> Error {
    let cause = format!("the {format} file is cut short, damaged or of a kind that cannot be read ({error})");
    Error::input(file, None, cause, "copy it again, or export the table as CSV")
}

/// Runs a decoder that panics on some damaged files.
#[cfg(any(feature = "parquet", feature = "arrow", feature = "workbook"))]
pub(super) fn guarded<T>(file: &str, format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(damaged(file, format, "it cannot be decoded")))
}

/// Refuses a decoder's buffers unless they fit beside those of the text, or are of a usual size.
#[cfg(any(feature = "parquet", feature = "arrow", feature = "workbook"))]
pub(super) fn require(bytes: u64, context: &Context, task: impl FnOnce() -> String) -> Result<()> {
    const USUAL_BYTES: u64 = 4 << 20;
    if bytes <= USUAL_BYTES { Ok(()) } else { context.require((bytes / 3).saturating_mul(4), task).map(drop) }
}
