//! `--table`: one row for each node, in the format that the file's ending names.

#[cfg(feature = "parquet")]
mod parquet;
mod text;
mod workbook;

use std::io;
use std::path::{Path, PathBuf};

use targetset::{Amount, Context, Goal, Label, Node, NodeRow, NodeTable, Thresholds};

use crate::common::exit::{Outcome, refuse};
use crate::common::options::is_dash;
use crate::labels::as_integer;
use crate::output::{Output, Outputs, has_ending, relay};
use crate::source::Source;

#[derive(clap::Args)]
pub struct TableArgs {
    /// Write a row for each node: whether it is a seed, its rank among the seeds, its round, degree,
    /// threshold, cost and value. The ending is .csv, .tsv, .parquet or .xlsx
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Csv,
    Tsv,
    #[cfg(feature = "parquet")]
    Parquet,
    Workbook,
}

/// A table that has yet to be written.
pub struct TableFile {
    format: Format,
    output: Output,
}

impl TableArgs {
    pub fn claim(&self, outputs: &mut Outputs) -> Outcome<Option<TableFile>> {
        let Some(path) = &self.table else { return Ok(None) };
        let format = Format::of(path)?;
        Ok(Some(TableFile { format, output: outputs.create_with("--table", path, || Ok(()))? }))
    }
}

impl Format {
    fn of(path: &Path) -> Outcome<Format> {
        let endings = [
            ("csv", Format::Csv),
            ("tsv", Format::Tsv),
            #[cfg(feature = "parquet")]
            ("parquet", Format::Parquet),
            ("xlsx", Format::Workbook),
        ];
        match endings.iter().find(|(ending, _)| has_ending(path, ending)) {
            Some(&(_, format)) => Ok(format),
            None if is_dash(path) || (path.exists() && !path.is_file()) => Ok(Format::Tsv),
            None => refuse(
                format!("{}: --table does not write files of this kind", path.display()),
                format!("end the name in one of .{}", endings.map(|(ending, _)| ending).join(", .")),
            ),
        }
    }
}

impl TableFile {
    /// Fails now, and not after a long search, if the format cannot hold this graph.
    pub fn check_size(&self, source: &Source) -> Outcome {
        let nodes = source.graph.nodes();
        if self.format == Format::Workbook && nodes >= workbook::MOST_ROWS {
            let cause =
                format!("a sheet has at most {} rows, and the graph has {nodes} nodes", workbook::MOST_ROWS);
            return refuse(cause, "end the name of --table in .parquet, .tsv or .csv");
        }
        Ok(())
    }

    /// `seed` fixes the scenarios, if anything is left to chance.
    pub fn write(
        self,
        source: &Source,
        thresholds: &Thresholds,
        goal: &Goal,
        seeds: &[Node],
        seed: u64,
    ) -> Outcome {
        let context = &source.context_holding(seeds.len());
        let table = NodeTable::new(&source.graph, thresholds, goal, seeds, seed, context)?;
        let rows = Rows { table, context };
        let on_screen = self.output.is_terminal();
        let mut guarded = None;
        self.output.fill(|out| match self.format {
            Format::Csv => text::write_csv(out, &rows).map(|first| guarded = first),
            Format::Tsv => text::write_tsv(out, &rows, on_screen),
            #[cfg(feature = "parquet")]
            Format::Parquet => parquet::write(out, &rows),
            Format::Workbook => workbook::write(out, &rows),
        })?;
        if let Some(label) = guarded {
            source.warn(&format!(
                "in the .csv table, labels such as {label:?} have an apostrophe before them, so that no spreadsheet \
                 runs them as formulas; .tsv, .parquet and .xlsx keep them exact"
            ));
        }
        Ok(())
    }
}

/// One cell of a row, after its label.
#[derive(Clone, Copy)]
enum Cell {
    Truth(bool),
    Count(Option<u32>),
    Chance(f64),
    Amount(Amount),
}

/// The number of columns after that of the labels.
const CELLS: usize = 7;

struct Rows<'a> {
    table: NodeTable<'a>,
    context: &'a Context,
}

fn cells(row: NodeRow) -> [Cell; CELLS] {
    [
        Cell::Truth(row.rank.is_some()),
        Cell::Count(row.rank),
        row.chance.map_or(Cell::Count(row.round), Cell::Chance),
        Cell::Count(Some(row.degree)),
        Cell::Amount(row.threshold),
        Cell::Amount(row.cost),
        Cell::Amount(row.value),
    ]
}

impl Rows<'_> {
    fn headings(&self) -> [&'static str; 1 + CELLS] {
        let when = if self.table.has_chances() { "chance" } else { "round" };
        ["node", "seed", "rank", when, "degree", "threshold", "cost", "value"]
    }

    fn for_each(&self, mut each: impl FnMut(Label<'_>, [Cell; CELLS]) -> io::Result<()>) -> io::Result<()> {
        relay(|pass| self.table.for_each(self.context, |label, row| pass(each(label, cells(row)))))
    }

    /// For each column after the labels, whether it holds only whole numbers that fit 63 bits.
    fn whole_columns(&self) -> [bool; CELLS] {
        let mut are_whole = [true; CELLS];
        for row in self.table.rows() {
            for (is_whole, cell) in are_whole.iter_mut().zip(cells(row)) {
                *is_whole &= match cell {
                    Cell::Truth(_) | Cell::Count(_) => true,
                    Cell::Chance(_) => false,
                    Cell::Amount(amount) => amount.to_u64().is_some_and(|whole| i64::try_from(whole).is_ok()),
                };
            }
        }
        are_whole
    }

    /// Whether every label is an integer in this range.
    fn has_integer_labels(&self, range: std::ops::RangeInclusive<i128>) -> io::Result<bool> {
        let mut all = true;
        self.for_each(|label, _| {
            all &= as_integer(&label).is_some_and(|number| range.contains(&number));
            Ok(())
        })?;
        Ok(all)
    }
}
