//! Opens a workbook within the memory limit, and yields the cells of its sheets.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Seek};

use calamine::{Data, DataRef, Dimensions, Ods, Reader, Sheets, Xls, Xlsb, Xlsx};

use super::{FORMAT, ods};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::bytes::Member;
use crate::input::formats::decoder::{damaged, guarded, require};

/// A sheet may take this much, and `EXPANSION` times the size of its file, once its repeats and gaps
/// are written out.
const FREE_BYTES: u64 = 128 << 20;
const EXPANSION: u64 = 1024;

pub(super) struct Workbook<'a> {
    pub name: String,
    pub sheets: Sheets<BufReader<File>>,
    pub context: &'a Context,
    /// The most bytes that a sheet may expand to.
    limit: u64,
    /// The merged cells of each sheet of an OpenDocument file.
    ods_merges: HashMap<String, Vec<Dimensions>>,
}

/// What a cell holds.
#[derive(Clone)]
pub(super) enum Content {
    Value(Data),
    /// A formula that was never worked out.
    Formula(String),
}

impl<'a> Workbook<'a> {
    pub fn open(member: Member, context: &'a Context) -> Result<Workbook<'a>> {
        let name = member.stream.name.clone();
        let mut file = member.into_file(context)?;
        let failed = |error: &dyn std::fmt::Display| damaged(&name, FORMAT, error);
        let length = file.metadata().map_err(|error| failed(&error))?.len();
        let limit = FREE_BYTES + EXPANSION * length;
        // Only the sheets of Excel's two zipped formats can be read a cell at a time. The rest is
        // held in memory, at up to the given multiple of its size.
        let (mut held, mut parts, mut ods_merges) = (0u64, Vec::new(), HashMap::new());
        match zip::ZipArchive::new(BufReader::new(&file)) {
            Ok(mut archive) => {
                for index in 0..archive.len() {
                    let entry = archive.by_index_raw(index).map_err(|error| failed(&error))?;
                    let part = String::from_utf8_lossy(entry.name_raw()).to_lowercase();
                    if ["sharedstrings.", "styles.", "workbook.", "content.xml"]
                        .iter()
                        .any(|end| part.contains(end))
                    {
                        held = held.saturating_add(entry.size().saturating_mul(4));
                        parts.push(part);
                    }
                }
                require(held, context, || format!("hold the text of the workbook {name}"))?;
                if let Ok(content) = archive.by_name("content.xml") {
                    let survey = ods::survey(BufReader::new(content)).map_err(|error| failed(&error))?;
                    check_expansion(&name, survey.bytes, limit)?;
                    (held, ods_merges) = (held.max(survey.bytes), survey.merges);
                }
            }
            Err(_) => held = 16 * length,
        }
        require(held, context, || format!("hold the text of the workbook {name}"))?;
        file.rewind().map_err(|error| failed(&error))?;
        let (file, has) = (BufReader::new(file), |end: &str| parts.iter().any(|part| part.ends_with(end)));
        let sheets = guarded(&name, FORMAT, || match () {
            () if parts.is_empty() => Xls::new(file).map(Sheets::Xls).map_err(|error| failed(&error)),
            () if has("workbook.bin") => Xlsb::new(file).map(Sheets::Xlsb).map_err(|error| failed(&error)),
            () if has("content.xml") => Ods::new(file).map(Sheets::Ods).map_err(|error| failed(&error)),
            () => Xlsx::new(file).map(Sheets::Xlsx).map_err(|error| failed(&error)),
        })?;
        Ok(Workbook { name, sheets, context, limit, ods_merges })
    }

    /// A check that refuses a sheet once it has expanded to so many bytes.
    pub fn expansion_check(&self) -> impl Fn(u64) -> Result<()> + use<> {
        let (name, limit) = (self.name.clone(), self.limit);
        move |bytes| check_expansion(&name, bytes, limit)
    }

    /// Calls `visit` on the row, the column and the content of each cell that has any, row by row,
    /// while it returns true.
    pub fn for_each_cell(
        &mut self,
        sheet: &str,
        mut visit: impl FnMut(u32, u32, Content) -> Result<bool>,
    ) -> Result<()> {
        let failed = |error: &dyn std::fmt::Display| damaged(&self.name, FORMAT, error);
        let mut each = |(row, column), data: Data, formula: Option<String>| match (data, formula) {
            (Data::Empty, None) => Ok(true),
            (Data::Empty, Some(formula)) => visit(row, column, Content::Formula(formula)),
            (data, _) => visit(row, column, Content::Value(data)),
        };
        guarded(&self.name, FORMAT, || {
            match &mut self.sheets {
                Sheets::Xlsx(book) => {
                    let mut cells = book.worksheet_cells_reader(sheet).map_err(|error| failed(&error))?;
                    while let Some(cell) = cells.next_cell_with_formula().map_err(|error| failed(&error))?
                        && each(cell.pos, cell.value.into(), cell.formula)?
                    {}
                }
                Sheets::Xlsb(book) => {
                    let mut cells = book.worksheet_cells_reader(sheet).map_err(|error| failed(&error))?;
                    while let Some(cell) = cells.next_cell().map_err(|error| failed(&error))?
                        && each(cell.get_position(), DataRef::clone(cell.get_value()).into(), None)?
                    {
                    }
                }
                whole => {
                    let range = whole.worksheet_range(sheet).map_err(|error| failed(&error))?;
                    let (top, left) = range.start().unwrap_or_default();
                    let mut cells = range.used_cells();
                    while let Some((row, column, data)) = cells.next()
                        && each((top + row as u32, left + column as u32), data.clone(), None)?
                    {
                    }
                }
            }
            Ok(())
        })
    }

    pub fn merged_cells(&mut self, sheet: &str) -> Result<Vec<Dimensions>> {
        let failed = |error: &dyn std::fmt::Display| damaged(&self.name, FORMAT, error);
        guarded(&self.name, FORMAT, || match &mut self.sheets {
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(sheet).map_err(|error| failed(&error)),
            Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(sheet).map_err(|error| failed(&error)),
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(sheet).map_err(|error| failed(&error)),
            Sheets::Ods(_) => Ok(self.ods_merges.get(sheet).cloned().unwrap_or_default()),
        })
    }
}

fn check_expansion(file: &str, bytes: u64, limit: u64) -> Result<()> {
    if bytes <= limit {
        return Ok(());
    }
    let cause = format!(
        "its repeated and empty cells expand past the limit of {} MiB for a workbook of this size",
        limit >> 20
    );
    Err(Error::input(file, None, cause, "delete the cells outside the table, or save the sheet as CSV"))
}
