//! Excel and OpenDocument workbooks. A sheet is read as the CSV file that it would be saved as, with
//! the value of a merged cell in each of its rows.

mod book;
mod choose;
mod ods;
mod sheet;

use book::Workbook;
use calamine::Reader;
use choose::Wanted;

use super::tabular::read_cells;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::input::bytes::Member;
use crate::input::table::{ListKind, Table, shown, squash};
use crate::input::{Job, ReadOptions, ReadReport};

const FORMAT: &str = "workbook";

pub(super) fn read(member: Member, job: &mut Job) -> Result<()> {
    let (part, asked) = (member.chosen, job.options.sheet.as_deref());
    let mut book = Workbook::open(member, job.context)?;
    let sheet = book.choose(asked, Wanted::Edges, &mut job.report)?;
    job.report.has_sheets = true;
    read_cells(book.table(&sheet)?, part, job)?;
    let lists_nodes = |name: &String| ["nodes", "vertices", "nodelist"].contains(&&*squash(name));
    match book.sheets.sheet_names().into_iter().find(lists_nodes).filter(|nodes| *nodes != sheet) {
        Some(nodes) => {
            job.report.detect(format!("nodes from the sheet {}", shown(nodes.as_bytes())));
            job.add_nodes(book.table(&nodes)?)
        }
        None => Ok(()),
    }
}

pub(super) fn open_list<'a>(
    member: Member,
    kind: ListKind,
    options: &ReadOptions,
    context: &'a Context,
    report: &mut ReadReport,
) -> Result<Table<'a>> {
    let mut book = Workbook::open(member, context)?;
    let word = match kind {
        ListKind::Seeds => "seed".to_owned(),
        ListKind::Nodes { .. } | ListKind::Attributes => "node".to_owned(),
        ListKind::Amounts(what) => what.to_string(),
    };
    // `--sheet` is meant for the edges if they are in a workbook too.
    let asked = options.sheet.as_deref().filter(|_| !report.has_sheets);
    let sheet = book.choose(asked, Wanted::Nodes(&word), report)?;
    report.has_sheets = true;
    book.table(&sheet)
}
