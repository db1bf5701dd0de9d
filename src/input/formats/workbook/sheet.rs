//! Turns the cells of a sheet into the rows of a table.

use std::collections::{BTreeMap, HashMap};

use calamine::Data;

use super::FORMAT;
use super::book::{Content, Workbook};
use crate::basics::context::Unit;
use crate::basics::error::Result;
use crate::input::formats::decoder::damaged;
use crate::input::table::{Cell, Cells, Spool, Table, shown};

/// No format has more rows or columns.
const MAX_ROW: u32 = 1 << 24;
const MAX_COLUMN: u32 = 1 << 16;

/// The last row of each merged cell, by its first row and column.
type Merges = HashMap<(u32, u32), u32>;

/// The rows of a sheet on their way to a scratch file.
struct Rows<'a, 'm> {
    spool: Spool<'a>,
    /// The column in which the table begins.
    left: u32,
    /// The current row, and its cells by their columns.
    row: u32,
    cells: BTreeMap<u32, Content>,
    merges: &'m Merges,
    /// The merged cells that reach down into the current row, with their last rows.
    open: Vec<(u32, u32, Content)>,
    /// The most cells in a row so far, and whether a later row had fewer.
    widest: usize,
    has_gaps: bool,
}

impl<'a> Workbook<'a> {
    pub fn table(&mut self, sheet: &str) -> Result<Table<'a>> {
        let left = self.preview(sheet)?.columns.map_or(0, |[left, _]| left);
        let (mut spool, has_gaps) = self.spool(sheet, left, &Merges::new())?;
        // Merged cells are listed after all others, so only a sheet with gaps is searched for them.
        if has_gaps {
            let tall = self.merged_cells(sheet)?.into_iter().filter(|merged| merged.end.0 > merged.start.0);
            let merges: Merges = tall.map(|merged| (merged.start, merged.end.0)).collect();
            if !merges.is_empty() {
                (spool, _) = self.spool(sheet, left, &merges)?;
            }
        }
        let format = format!("sheet {} of a workbook", shown(sheet.as_bytes()));
        Table::of_cells(&self.name, format, None, spool.finish()?()?)
    }

    /// The rows, and whether some lack a cell.
    fn spool(&mut self, sheet: &str, left: u32, merges: &Merges) -> Result<(Spool<'a>, bool)> {
        let (name, context, check_expansion) = (self.name.clone(), self.context, self.expansion_check());
        let (spool, cells, open) = (Spool::new(context)?, BTreeMap::new(), Vec::new());
        let mut rows = Rows { spool, left, row: 0, cells, merges, open, widest: 0, has_gaps: false };
        self.for_each_cell(sheet, |row, column, content| {
            if row < rows.row || row > MAX_ROW || column > MAX_COLUMN {
                return Err(damaged(&name, FORMAT, "its cells are out of order"));
            }
            while rows.row < row {
                rows.end_row()?;
                check_expansion(rows.spool.bytes())?;
                if rows.row.is_multiple_of(1024) {
                    context.tick("reading", rows.row.into(), None, Unit::Items)?;
                }
            }
            if column >= left && rows.cells.insert(column, content).is_some() {
                return Err(damaged(&name, FORMAT, "it has a cell twice"));
            }
            Ok(true)
        })?;
        rows.end_row()?;
        Ok((rows.spool, rows.has_gaps))
    }
}

impl Rows<'_, '_> {
    fn end_row(&mut self) -> Result<()> {
        self.open.retain(|&(_, last_row, _)| last_row >= self.row);
        if !self.cells.is_empty() {
            self.has_gaps |= self.cells.len() < self.widest;
            self.widest = self.widest.max(self.cells.len());
            for (column, _, content) in &self.open {
                self.cells.entry(*column).or_insert_with(|| content.clone());
            }
        }
        let mut next = self.left;
        while let Some((column, content)) = self.cells.pop_first() {
            (next..column).for_each(|_| self.spool.row.push(Cell::Missing));
            next = column + 1;
            write(&mut self.spool.row, &content);
            if let Some(&last_row) = self.merges.get(&(self.row, column)) {
                self.open.push((column, last_row, content));
            }
        }
        self.row += 1;
        self.spool.end_row()
    }
}

fn write(cells: &mut Cells, content: &Content) {
    let data = match content {
        Content::Value(data) => data,
        Content::Formula(formula) => return cells.push(Cell::Unusable(&format!("={formula}"))),
    };
    match data {
        &Data::Int(number) => cells.integer(number),
        &Data::Float(number) => cells.double(number),
        &Data::Bool(truth) => cells.truth(truth),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            cells.push(Cell::Text(text.trim()))
        }
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            cells.push(Cell::Text(&format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")));
        }
        Data::Error(error) => cells.push(Cell::Unusable(&error.to_string())),
        Data::Empty => cells.push(Cell::Missing),
    }
}
