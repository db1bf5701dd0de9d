//! Excel and OpenDocument workbooks. A sheet is read as the CSV file that it would be saved as.

use std::fs::File;
use std::io::{BufReader, Seek};

use calamine::{Cell, Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx};

use super::cells::read_cells;
use super::decoder::{damaged, guarded, require};
use crate::context::{Context, Unit};
use crate::error::{Error, Result};
use crate::input::bytes::Member;
use crate::input::table::{ListKind, Spool, Table, shown, squash};
use crate::input::{Job, ReadOptions, ReadReport};

const FORMAT: &str = "workbook";

/// Words in the names of sheets.
const EDGES: &[&str] = &["edge", "link", "ties", "matrix", "adjacency"];
const NODES: &[&str] = &["node", "vertices", "vertex"];

/// The leftmost of this many first cells begins the table.
const FIRST_CELLS: usize = 1000;

struct Workbook<'a> {
    name: String,
    sheets: Sheets<BufReader<File>>,
    context: &'a Context,
}

pub(super) fn read(member: Member, job: &mut Job) -> Result<()> {
    let (part, asked) = (member.chosen, job.options.sheet.as_deref());
    let mut book = Workbook::open(member, job.context)?;
    let sheet = book.choose(asked, &[EDGES], "pass --sheet to read another", &mut job.report)?;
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
        ListKind::Nodes { .. } => "node".to_owned(),
        ListKind::Amounts(what) => what.to_string(),
    };
    // `--sheet` is meant for the edges if they are in a workbook too.
    let asked = options.sheet.as_deref().filter(|_| !report.has_sheets);
    let sheet = book.choose(asked, &[&[&word], NODES], &format!("name the right one {word}s"), report)?;
    report.has_sheets = true;
    book.table(&sheet)
}

impl<'a> Workbook<'a> {
    fn open(member: Member, context: &'a Context) -> Result<Workbook<'a>> {
        let name = member.stream.name.clone();
        let mut file = member.into_file(context)?;
        let failed = |error: &dyn std::fmt::Display| damaged(&name, FORMAT, error);
        // Only the sheets of Excel's two zipped formats can be read a cell at a time. The rest is
        // held in memory, at up to the given multiple of its size.
        let (mut held, mut parts) = (0u64, Vec::new());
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
            }
            Err(_) => held = 16 * file.metadata().map_err(|error| failed(&error))?.len(),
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
        Ok(Workbook { name, sheets, context })
    }

    /// The sheet that the user asks for, or else the first that has cells and one of the earliest
    /// `words` in its name, or else the first that has cells.
    fn choose(
        &mut self,
        asked: Option<&str>,
        words: &[&[&str]],
        remedy: &str,
        report: &mut ReadReport,
    ) -> Result<String> {
        let all = self.sheets.sheet_names();
        if let Some(asked) = asked {
            let named = all.iter().find(|name| *name == asked);
            let alike = || all.iter().find(|name| name.to_lowercase() == asked.to_lowercase());
            let numbered = || all.get(asked.parse::<usize>().ok()?.checked_sub(1)?);
            return named.or_else(alike).or_else(numbered).cloned().ok_or_else(|| {
                let cause = format!(
                    "there is no sheet {asked:?}: the sheets are {}",
                    shown(all.join(", ").as_bytes())
                );
                Error::input(&self.name, None, cause, "give --sheet a name, or a position counted from 1")
            });
        }
        let mut filled = Vec::new();
        for sheet in self.sheets.sheets_metadata().to_vec() {
            let shows = sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible;
            if shows && self.first_column(&sheet.name)?.is_some() {
                filled.push(sheet.name);
            }
        }
        let has_word = |name: &str, words: &[&str]| words.iter().any(|word| squash(name).contains(word));
        let mut named =
            words.iter().map(|words| filled.iter().filter(|name| has_word(name, words)).collect::<Vec<_>>());
        let choices = named.find(|names| !names.is_empty()).unwrap_or_else(|| filled.iter().collect());
        let first = choices.first().copied().or(all.first());
        let first = first.ok_or_else(|| damaged(&self.name, FORMAT, "it has no sheet"))?;
        if choices.len() > 1 {
            let (count, sheet) = (filled.len(), shown(first.as_bytes()));
            report.warn(format!("{}: of {count} sheets, {sheet} was read; {remedy}", self.name));
        }
        Ok(first.clone())
    }

    /// Calls `visit` on the row, the column and the value of each cell that has one, row by row,
    /// while it returns true.
    fn for_each_cell(
        &mut self,
        sheet: &str,
        mut visit: impl FnMut(u32, u32, Data) -> Result<bool>,
    ) -> Result<()> {
        let failed = |error: &dyn std::fmt::Display| damaged(&self.name, FORMAT, error);
        let mut each =
            |(row, column), data: Data| if data == Data::Empty { Ok(true) } else { visit(row, column, data) };
        let mut streamed = |cell: Option<Cell<calamine::DataRef>>| {
            cell.map_or(Ok(false), |cell| each(cell.get_position(), cell.get_value().clone().into()))
        };
        guarded(&self.name, FORMAT, || {
            match &mut self.sheets {
                Sheets::Xlsx(book) => {
                    let mut cells = book.worksheet_cells_reader(sheet).map_err(|error| failed(&error))?;
                    while streamed(cells.next_cell().map_err(|error| failed(&error))?)? {}
                    return Ok(None);
                }
                Sheets::Xlsb(book) => {
                    let mut cells = book.worksheet_cells_reader(sheet).map_err(|error| failed(&error))?;
                    while streamed(cells.next_cell().map_err(|error| failed(&error))?)? {}
                    return Ok(None);
                }
                _ => {}
            }
            self.sheets.worksheet_range(sheet).map(Some).map_err(|error| failed(&error))
        })?
        .map_or(Ok(()), |range| {
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                if !each((top + row as u32, left + column as u32), data.clone())? {
                    break;
                }
            }
            Ok(())
        })
    }

    fn first_column(&mut self, sheet: &str) -> Result<Option<u32>> {
        let mut columns = Vec::new();
        self.for_each_cell(sheet, |_, column, _| {
            columns.push(column);
            Ok(columns.len() < FIRST_CELLS)
        })?;
        Ok(columns.into_iter().min())
    }

    fn table(&mut self, sheet: &str) -> Result<Table<'a>> {
        let (name, context) = (self.name.clone(), self.context);
        let left = self.first_column(sheet)?.unwrap_or(0);
        let (mut spool, mut next) = (Spool::new(context)?, (0, left));
        self.for_each_cell(sheet, |row, column, data| {
            if row < next.0
                || (row == next.0 && (left..next.1).contains(&column))
                || row > 1 << 24
                || column > 1 << 16
            {
                return Err(damaged(&name, FORMAT, "its cells are out of order"));
            }
            while next.0 < row {
                spool.end_row()?;
                next = (next.0 + 1, left);
                if next.0 % 1024 == 0 {
                    context.tick("reading", next.0.into(), None, Unit::Items)?;
                }
            }
            if column >= left {
                let cells = &mut spool.cells;
                (next.1..column).for_each(|_| cells.missing());
                next.1 = column + 1;
                match data {
                    Data::Int(number) => cells.integer(number),
                    Data::Float(number) => cells.double(number),
                    Data::Bool(truth) => cells.truth(truth),
                    Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
                        cells.text(text.trim())
                    }
                    Data::DateTime(time) => {
                        let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                        cells.text(&format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"));
                    }
                    Data::Error(error) => cells.bare(&error.to_string()),
                    Data::Empty => cells.missing(),
                }
            }
            Ok(true)
        })?;
        spool.end_row()?;
        spool.into_table(&name, format!("sheet {} of a workbook", shown(sheet.as_bytes())), None)
    }
}
