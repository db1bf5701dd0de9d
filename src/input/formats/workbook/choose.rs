//! Chooses the sheet of a workbook that holds the edges, or a table of nodes.

use calamine::{Data, Reader, SheetType, SheetVisible};

use super::FORMAT;
use super::book::{Content, Workbook};
use crate::basics::error::{Error, Result};
use crate::input::ReadReport;
use crate::input::formats::decoder::damaged;
use crate::input::table::{names_endpoints, shown, words_of};

/// How words in the names of sheets begin.
const EDGES: &[&str] = &["edge", "link", "ties", "matrix", "adjacency"];
const NODES: &[&str] = &["node", "vertices", "vertex"];

/// A sheet is judged by so many of its first cells.
const FIRST_CELLS: usize = 1000;

#[derive(Clone, Copy)]
pub(super) enum Wanted<'a> {
    Edges,
    /// A table of nodes whose sheet may have this word in its name.
    Nodes(&'a str),
}

/// The first cells of a sheet.
#[derive(Default)]
pub(super) struct Preview {
    /// The leftmost column and the rightmost, if there is any cell.
    pub columns: Option<[u32; 2]>,
    /// Whether a row names a source and a target.
    has_endpoints: bool,
}

impl Wanted<'_> {
    /// How well a sheet suits: lower is better.
    fn rank(self, name: &str, preview: &Preview) -> usize {
        let has =
            |starts: &[&str]| words_of(name).any(|word| starts.iter().any(|start| word.starts_with(start)));
        let is_wide = preview.columns.is_some_and(|[left, right]| right > left);
        let signs = match self {
            Wanted::Edges => [has(EDGES), preview.has_endpoints, is_wide && !has(NODES)],
            Wanted::Nodes(word) => [has(&[word]), has(NODES), !preview.has_endpoints],
        };
        signs.iter().position(|&sign| sign).unwrap_or(signs.len())
    }
}

impl Workbook<'_> {
    /// The sheet that the user asks for, or else the first of those that suit best.
    pub fn choose(&mut self, asked: Option<&str>, wanted: Wanted, report: &mut ReadReport) -> Result<String> {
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
            if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
                let preview = self.preview(&sheet.name)?;
                filled.extend(preview.columns.map(|_| (wanted.rank(&sheet.name, &preview), sheet.name)));
            }
        }
        let Some((best, first)) = filled.iter().min_by_key(|(rank, _)| rank) else {
            return all.first().cloned().ok_or_else(|| damaged(&self.name, FORMAT, "it has no sheet"));
        };
        if filled.iter().filter(|(rank, _)| rank == best).count() > 1 {
            let remedy = match wanted {
                Wanted::Edges => "pass --sheet to read another".to_owned(),
                Wanted::Nodes(word) => format!("name the right one {word}s"),
            };
            let (count, sheet) = (filled.len(), shown(first.as_bytes()));
            report.warn(format!("{}: of {count} sheets, {sheet} was read; {remedy}", self.name));
        }
        Ok(first.clone())
    }

    pub fn preview(&mut self, sheet: &str) -> Result<Preview> {
        /// A header is looked for among so many rows of text.
        const TOP_ROWS: usize = 10;
        let (mut preview, mut seen) = (Preview::default(), 0);
        let mut texts: Vec<(u32, String)> = Vec::new();
        self.for_each_cell(sheet, |row, column, content| {
            let [left, right] = preview.columns.unwrap_or([column; 2]);
            preview.columns = Some([left.min(column), right.max(column)]);
            if let Content::Value(Data::String(text)) = content {
                texts.push((row, text));
            }
            seen += 1;
            Ok(seen < FIRST_CELLS)
        })?;
        preview.has_endpoints = texts
            .chunk_by(|one, next| one.0 == next.0)
            .take(TOP_ROWS)
            .any(|row| names_endpoints(&row.iter().map(|(_, text)| text.clone()).collect::<Vec<_>>()));
        Ok(preview)
    }
}
