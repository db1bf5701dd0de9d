//! Finds the totals or attributes that often stand beside a matrix, and would pass for a hub.
//!
//! Such a column has an amount in every row that has an edge, and such a last row in every column.
//! A real hub differs by the 0 on its diagonal, or by holding only zeros and ones.

use crate::input::table::{flag, shown};
use crate::label::Label;

/// Fewer cells than this can be filled by chance.
const SEVERAL_CELLS: usize = 4;

/// What is known of a column or a row.
#[derive(Clone, Copy, Default)]
struct Line {
    edges: u32,
    has_amounts: bool,
    is_hollow: bool,
}

impl Line {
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
        for line in [&mut self.row, &mut self.columns[column]] {
            line.edges = line.edges.saturating_add(1);
            line.has_amounts = line.has_amounts || flag(cell).is_none();
        }
    }

    /// `hollow` is the column of the row's own node, if that cell is no edge.
    pub fn end_row(&mut self, hollow: Option<usize>) {
        self.rows += usize::from(self.row.edges > 0);
        if let Some(column) = hollow {
            (self.row.is_hollow, self.columns[column].is_hollow) = (true, true);
        }
    }

    /// A margin in words, unless most columns are as full. `names` are those of the columns.
    pub fn find(&self, names: &[Label]) -> Option<String> {
        let used = self.columns.iter().filter(|column| column.edges > 0).count();
        let nearly_full = self.columns.iter().filter(|column| column.edges as usize + 1 >= self.rows).count();
        if 2 * nearly_full > used {
            return None;
        }
        match self.columns.iter().position(|column| column.spans(self.rows)) {
            Some(column) => Some(format!("the column {}", shown(names[column].to_string().as_bytes()))),
            None => self.row.spans(used).then(|| format!("the row on line {}", self.line)),
        }
    }
}
