//! Finds the totals or attributes that often stand beside a matrix, and would pass for a hub.
//!
//! Such a column has an amount in every row that has an edge, and such a last row in every column.
//! A real hub differs by the 0 on its diagonal, or by holding only zeros and ones. Where most
//! cells are filled, totals still show by being the sums of the others.

use crate::basics::amount::Amount;
use crate::basics::label::Label;
use crate::input::table::{count, flag, shown};

/// Fewer cells than this can be filled by chance.
const SEVERAL_CELLS: usize = 4;

/// How far a total may be from the sum of cells that were rounded.
const ROUNDING: f64 = 0.002;

/// What is known of a column or a row.
#[derive(Clone, Copy, Default)]
struct Line {
    edges: u32,
    has_amounts: bool,
    is_hollow: bool,
    /// The sum of its cells, the first of them and the latest.
    sum: f64,
    first: f64,
    latest: f64,
}

impl Line {
    /// Whether its first cell is the total of the others, and the same for its last.
    fn ends_are_totals(self) -> [bool; 2] {
        [self.first, self.latest].map(|end| (2.0 * end - self.sum).abs() <= ROUNDING * end)
    }

    /// Whether it could be a margin across so many lines that have edges.
    fn spans(self, lines: usize) -> bool {
        self.edges as usize == lines && lines >= SEVERAL_CELLS && self.has_amounts && !self.is_hollow
    }
}

#[derive(Default)]
pub(super) struct Margins {
    columns: Vec<Line>,
    /// The rows that have edges.
    rows: usize,
    /// How many of them begin with their total, and how many end with it.
    totalled: [usize; 2],
    /// The first row that has edges.
    top: Line,
    /// The latest row, and its number in the file.
    row: Line,
    line: u64,
}

impl Margins {
    pub fn new(columns: usize) -> Margins {
        Margins { columns: vec![Line::default(); columns], ..Margins::default() }
    }

    pub fn start_row(&mut self, line: u64) {
        (self.row, self.line) = (Line::default(), line);
    }

    /// Counts a cell that is an edge.
    pub fn add(&mut self, column: usize, cell: &[u8]) {
        let amount = |point| Amount::parse(cell, point).map(Amount::to_f64);
        let value =
            count(cell).map_or_else(|| amount(b'.').or(amount(b',')).unwrap_or(1.0), |whole| whole as f64);
        for line in [&mut self.row, &mut self.columns[column]] {
            line.sum += value;
            line.latest = value;
            if line.edges == 0 {
                line.first = value;
            }
            line.edges = line.edges.saturating_add(1);
            line.has_amounts = line.has_amounts || flag(cell).is_none();
        }
    }

    /// `hollow` is the column of the row's own node, if that cell is no edge.
    pub fn end_row(&mut self, hollow: Option<usize>) {
        if let Some(column) = hollow {
            (self.row.is_hollow, self.columns[column].is_hollow) = (true, true);
        }
        if self.row.edges == 0 {
            return;
        }
        if self.rows == 0 {
            self.top = self.row;
        }
        self.rows += 1;
        for (rows, is_total) in self.totalled.iter_mut().zip(self.row.ends_are_totals()) {
            *rows += usize::from(is_total);
        }
    }

    /// Why a line seems to be a margin, if one does. `names` are those of the columns.
    pub fn find(&self, names: &[Label]) -> Option<String> {
        let title = |column: usize| format!("the column {}", shown(names[column].to_string().as_bytes()));
        let used = || self.columns.iter().filter(|column| column.edges > 0);
        let is_full = |line: Line, across: usize| {
            line.edges as usize == across && across > 2 && line.has_amounts && !line.is_hollow
        };
        let last_row = format!("the row on line {}", self.line);
        let outer = [(0, self.top, "the first row"), (names.len().checked_sub(1)?, self.row, &*last_row)];
        for (end, (column, row, row_title)) in outer.into_iter().enumerate() {
            if self.totalled[end] == self.rows && is_full(self.columns[column], self.rows) {
                return Some(format!("{} holds the totals of the rows", title(column)));
            }
            if is_full(row, used().count()) && used().all(|column| column.ends_are_totals()[end]) {
                return Some(format!("{row_title} holds the totals of the columns"));
            }
        }
        let nearly_full = self.columns.iter().filter(|column| column.edges as usize + 1 >= self.rows).count();
        if 2 * nearly_full > used().count() {
            return None;
        }
        let margin = match self.columns.iter().position(|column| column.spans(self.rows)) {
            Some(column) => title(column),
            None => self.row.spans(used().count()).then_some(last_row)?,
        };
        Some(format!("{margin} is filled wherever any other is, as totals or an attribute would be"))
    }
}
