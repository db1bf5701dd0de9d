//! Chooses the two columns that hold the endpoints, and judges whether that reading is plausible.

use super::headings::{
    Pairing, is_attribute, is_default_name, is_index, named_pair, names_endpoints, node_rank, squash,
};
use super::number::{is_number, whole_number};
use super::profile::{Column, profile};
use super::rows::shown;
use super::sample::SampleRow;

/// Fewer rows than this can count up, or lack a repeat, by chance.
const SEVERAL_ROWS: usize = 5;

/// Endpoints are looked for among this many columns that could hold them.
const MAX_CANDIDATES: usize = 8;

const NAME_COLUMNS: &str = "pass --columns with the two that hold the endpoints";

/// A reason to distrust a reading.
pub(super) struct Doubt {
    pub cause: String,
    pub remedy: &'static str,
    /// Whether the reading is more likely wrong than right.
    pub refuses: bool,
}

impl Doubt {
    fn refusal((cause, remedy): (String, &'static str)) -> Doubt {
        Doubt { cause, remedy, refuses: true }
    }
}

/// The first rows of a table, and what is known about its columns.
pub(super) struct Survey<'a, 's> {
    rows: &'s [SampleRow<'a>],
    /// Whether those are all the rows.
    whole: bool,
    names: &'s [String],
    columns: Vec<Column<'a>>,
}

impl<'a, 's> Survey<'a, 's> {
    pub fn new(rows: &'s [SampleRow<'a>], whole: bool, names: &'s [String]) -> Survey<'a, 's> {
        Survey { rows, whole, names, columns: profile(rows) }
    }

    /// The source and the target: those that the header names, else the first two that could be,
    /// unless one of them stands out from a later pair.
    pub fn endpoints(&self) -> [usize; 2] {
        let candidates = self.candidates();
        if let Some(named) = self.named(&candidates) {
            return named;
        }
        let [first, second, ..] = candidates[..] else {
            let start = usize::from(self.names.len() > 2 && self.is_index(0));
            return [start, start + 1];
        };
        if self.belong_together([first, second]) {
            return [first, second];
        }
        let mut pairs = (2..candidates.len()).flat_map(|end| (0..end).map(move |start| (start, end)));
        let explained = pairs.find_map(|(start, end)| {
            let pair = [candidates[start], candidates[end]];
            let mut skipped = candidates[..end].iter().filter(|column| !pair.contains(column));
            (!self.numbers_rows(pair) && skipped.all(|&column| self.stands_out(column, pair))).then_some(pair)
        });
        explained.unwrap_or([first, second])
    }

    /// Whether a header that is one name short leaves the first column unnamed, as R's does.
    pub fn has_row_names(&self, header: &SampleRow) -> bool {
        let [first, second, .., last] = &self.columns[..] else { return false };
        let quoted = self.rows.iter().all(|row| row.fields[0].quoted) || header.text.starts_with(b" ");
        let numbered = first.is_numeric() && !(self.names.len() == 2 && last.describes);
        let evident = quoted || !second.is_numeric() || (self.rows.len() > 2 && !self.is_path([0, 1]));
        self.rows.iter().all(|row| row.width() == self.names.len() + 1)
            && first.is_key()
            && numbered
            && evident
    }

    /// Whether `column` numbers the rows, by its name.
    pub fn is_index(&self, column: usize) -> bool {
        self.names.get(column).is_some_and(|name| is_index(name))
    }

    /// Whether the first column does so, by its cells.
    pub fn counts_rows(&self) -> bool {
        self.rows.len() > 1 && self.columns[0].counts_rows
    }

    /// The columns that could hold endpoints, by their names and their cells.
    fn candidates(&self) -> Vec<usize> {
        let shared = matches!(&self.columns[..], [first, second, ..] if first.shares(second) >= 0.3 && first.values.len() > 2);
        let suits = |&column: &usize| {
            let by_name = self.names.get(column).is_none_or(|name| !is_attribute(name));
            let by_cells =
                self.columns.get(column).is_none_or(|cells| !cells.describes || (shared && column < 2));
            by_name && by_cells && !self.is_index(column)
        };
        let width = if self.rows.is_empty() { self.names.len() } else { self.columns.len() };
        (0..width).filter(suits).take(MAX_CANDIDATES).collect()
    }

    fn named(&self, candidates: &[usize]) -> Option<[usize; 2]> {
        let (columns, pairing) = named_pair(self.names).filter(|_| !self.is_nameless())?;
        (pairing < Pairing::Endings || columns[0] <= 1 || candidates.len() <= 3).then_some(columns)
    }

    fn is_nameless(&self) -> bool {
        self.names.iter().enumerate().all(|(column, name)| self.is_index(column) || is_default_name(name))
    }

    /// Whether the two share so many labels that no other pair is worth a look.
    fn belong_together(&self, pair: [usize; 2]) -> bool {
        let [Some(source), Some(target)] = pair.map(|column| self.columns.get(column)) else { return true };
        let least = if source.is_numeric() { 0.3 } else { 0.0 };
        source.shares(target) > least && !self.numbers_rows(pair) && !source.is_unix_time()
    }

    /// Whether the first of the two counts the rows, and the second does not explain why.
    fn numbers_rows(&self, pair: [usize; 2]) -> bool {
        self.rows.len() >= SEVERAL_ROWS && self.columns[pair[0]].counts_rows && !self.is_path(pair)
    }

    /// Whether `column` is evidently of another sort than `pair`, which could be the endpoints.
    fn stands_out(&self, column: usize, pair: [usize; 2]) -> bool {
        let (this, [source, target]) = (&self.columns[column], pair.map(|column| &self.columns[column]));
        let (alike, leads) = (source.resembles(target), column < pair[0]);
        if source.is_numeric() != target.is_numeric() || source.is_unix_time() {
            return false;
        }
        if !(this.is_numeric() && source.is_numeric()) {
            // Text that is no endpoint is the row's id or its kind.
            let suits = this.is_numeric() || this.is_key() || this.values.len() <= target.values.len();
            let apart = this.shares(source) + this.shares(target) == 0.0;
            return suits && apart && (alike || (leads && this.counts_rows && self.rows.len() > 1));
        }
        if leads && self.numbers_rows([column, pair[0]]) {
            // In a weighted tree the children count the rows too, but parents and weights meet.
            return !target.has_few_values(source)
                && !source.lies_outside([this, target])
                && source.equals(target) < 0.05;
        }
        // The neighbours of one hub rise too, beside the hub and a weight.
        let varied = [this, source, target].iter().all(|column| column.values.len() > 2)
            && source.equals(target) < 0.3;
        let outside = this.lies_outside([source, target]);
        let ticks = this.values.len() >= SEVERAL_ROWS
            && this.step >= source.step.max(target.step).max(1).saturating_mul(5);
        this.rises && ((outside && this.is_unix_time()) || (varied && (ticks || (outside && alike))))
    }

    /// Whether the two columns chain their nodes together, one new node a row.
    fn is_path(&self, pair: [usize; 2]) -> bool {
        let [source, target] = pair.map(|column| &self.columns[column]);
        target.is_key() && source.shares(target) >= 0.3 && source.equals(target) < 0.5
    }

    /// What speaks against taking `pair` for the endpoints, the gravest first.
    pub fn doubt(&self, pair: [usize; 2]) -> Option<Doubt> {
        let candidates = self.candidates();
        if pair.iter().any(|&column| column >= self.columns.len()) {
            return None;
        } else if let Some(refusal) = self.joined_ends() {
            return Some(Doubt::refusal(refusal));
        } else if self.named(&candidates) == Some(pair) {
            // Names such as `a` and `b` may be the first nodes of a matrix.
            let may_be_nodes = !names_endpoints(self.names) && self.rows.len() >= SEVERAL_ROWS;
            return if may_be_nodes { self.matrix(pair).map(Doubt::refusal) } else { None };
        }
        let left_out: Vec<usize> =
            candidates.iter().copied().filter(|column| !pair.contains(column)).collect();
        let refusal =
            self.is_nameless().then(|| self.refusal(pair, &left_out)).flatten().or_else(|| self.matrix(pair));
        refusal.map(Doubt::refusal).or_else(|| {
            let (reason, remedy) = self.misgiving(pair, &candidates, &left_out)?;
            let [source, target] = pair.map(|column| self.title(column));
            let cause = format!("columns {source} and {target} were taken as the endpoints, {reason}");
            Some(Doubt { cause, remedy, refuses: false })
        })
    }

    /// Cytoscape's table of edges has both ends in one cell, as in `a (pp) b`.
    fn joined_ends(&self) -> Option<(String, &'static str)> {
        let column = self.names.iter().position(|name| ["name", "sharedname"].contains(&&*squash(name)))?;
        let joins = |row: &SampleRow| {
            let cell = String::from_utf8_lossy(row.cell(column));
            cell.split_once(" (").is_some_and(|(_, rest)| rest.contains(") "))
        };
        (!names_endpoints(self.names) && self.rows.iter().all(joins)).then(|| {
            let cause = format!(
                "the column {} holds both ends of each edge, as in a table from Cytoscape",
                self.title(column)
            );
            (cause, "export the network as SIF or GraphML, or split that column into source and target")
        })
    }

    /// Why the rows are no edges at all: the fields that would be thrown away are labels too.
    fn refusal(&self, pair: [usize; 2], left_out: &[usize]) -> Option<(String, &'static str)> {
        let [source, target] = pair.map(|column| &self.columns[column]);
        let width = self.rows[0].width();
        let all_labels = left_out.len() + 2 == width.min(MAX_CANDIDATES);
        let labels = || self.rows.iter().flat_map(SampleRow::cells);
        let repeats =
            || labels().take(256).enumerate().any(|(at, cell)| labels().take(at).any(|other| other == cell));
        let one_kind = self.columns.iter().all(|column| column.is_numeric() == source.is_numeric());
        let is_long = match self.rows.len() {
            ..=2 => width >= 6 && all_labels && (width > 8 || repeats()),
            // The third could hold weights.
            3 => width > 8 && source.is_numeric() && self.names.is_empty(),
            _ => false,
        };
        if is_long && one_kind {
            return Some(if self.rows.len() == 1 {
                let cause = "all the labels are on one line, so this is no edge list with one edge a row";
                (cause.to_owned(), "put each pair on a line of its own")
            } else {
                let cause = "there are two long rows, as if of sources and of targets, or three with weights, and not one edge a row";
                (cause.to_owned(), "transpose the table")
            });
        }
        let halves = |column: usize| self.columns.get(column).filter(|half| !half.describes);
        let shift = pair[1] - pair[0];
        if let (2.., Some(first), Some(second)) = (shift, halves(pair[0] + 1), halves(pair[1] + 1))
            && !source.is_numeric()
            && (source.equals(target) > 0.5 || (!first.is_numeric() && first.resembles(second)))
        {
            let cause = "each label seems to take several fields, as if it held the separator";
            let remedy = "put the labels in quotes, or write the file with another separator, such as a tab";
            return Some((cause.to_owned(), remedy));
        }
        if self.rows.len() < SEVERAL_ROWS || !all_labels {
            return None;
        }
        let neighbours = self.columns[2..].iter().all(|column| column.resembles(&self.columns[1]))
            && !self.columns[self.columns.len() - 1].has_few_values(&self.columns[self.columns.len() - 2]);
        (width >= 4 && self.columns[0].is_key() && neighbours && self.columns[1].values.len() > 2).then(
            || {
                let cause =
                    format!("all {width} columns look like nodes, so the rows could be lists of neighbours");
                (cause, "pass --format adjlist if so, or else --columns with the two endpoints")
            },
        )
    }

    /// The same where the endpoints would be no more than two columns of a matrix.
    fn matrix(&self, pair: [usize; 2]) -> Option<(String, &'static str)> {
        let [source, target] = pair.map(|column| &self.columns[column]);
        let flat = source.values.union(&target.values).count() <= 2 && source.is_numeric();
        let names_rows = |column: &Column| {
            let shared = self.names.iter().filter(|name| column.values.contains(name.as_bytes())).count();
            !column.is_numeric() && column.is_key() && shared >= SEVERAL_ROWS
        };
        let zero_pairs =
            self.rows.iter().filter(|row| pair.iter().all(|&end| whole_number(row.cell(end)) == Some(0)));
        let has_zero_pairs = 4 * zero_pairs.count() >= self.rows.len() && self.rows.len() >= SEVERAL_ROWS;
        let all_flags = self
            .columns
            .iter()
            .all(|column| column.range.is_some_and(|[low, high]| low >= 0.0 && high <= 1.0));
        let all_numbers = self.columns.iter().all(Column::is_numeric);
        let is_matrix = (flat && self.columns.len() >= 5 && self.rows.len() > 2)
            || (self.columns.len() > 2
                && ((has_zero_pairs && all_numbers) || (all_flags && self.rows.len() >= SEVERAL_ROWS)))
            || self.columns.iter().any(names_rows)
            || self.is_square_of_numbers(pair);
        is_matrix.then(|| {
            let cause = "the rows look like a matrix, but not like one that can be read";
            let remedy = "write it as CSV with one row and one column of names around plain numbers, or as an edge list";
            (cause.to_owned(), remedy)
        })
    }

    /// Whether there are as many columns as rows, with zeros on the diagonal or in most cells of `pair`.
    fn is_square_of_numbers(&self, pair: [usize; 2]) -> bool {
        let (rows, width) =
            (self.rows.len(), self.rows.iter().map(SampleRow::width).fold(self.names.len(), usize::max));
        let is_zero = |cell: &[u8]| cell.iter().all(|byte| b"0.,".contains(byte)) || !is_number(cell);
        let is_sparse =
            |column: usize| 2 * self.rows.iter().filter(|row| is_zero(row.cell(column))).count() > rows;
        // Up to two columns of row numbers and names stand before the diagonal.
        let is_hollow = |skip: usize| self.rows.iter().zip(skip..).all(|(row, at)| is_zero(row.cell(at)));
        (SEVERAL_ROWS..=width).contains(&rows)
            && (!self.whole || width <= rows + 2)
            && 2 * self.columns.iter().filter(|column| column.is_numeric()).count() > self.columns.len()
            && self.columns[pair[1]].is_numeric()
            && (pair.into_iter().all(is_sparse) || (0..=pair[1].min(2)).any(is_hollow))
    }

    /// Why other columns could be meant, as the end of a sentence, and the remedy.
    fn misgiving(
        &self,
        pair: [usize; 2],
        candidates: &[usize],
        left_out: &[usize],
    ) -> Option<(String, &'static str)> {
        let [source, target] = pair.map(|column| &self.columns[column]);
        let (shared, several) = (source.shares(target), self.rows.len() >= SEVERAL_ROWS);
        let name = |column: usize| self.names.get(column).map(|name| squash(name)).unwrap_or_default();
        let keyed = ["id", "node", "nodeid", "vertex"].contains(&&*name(pair[0])) && source.is_key();
        let named = ["name", "label"].contains(&&*name(pair[1])) || node_rank(&name(pair[1])).is_none();
        if keyed && ((shared == 0.0 && named) || !candidates.contains(&pair[1])) {
            let remedy = "pass a table of nodes with --nodes, or name the endpoints with --columns";
            return Some(("but this looks like a table of nodes".to_owned(), remedy));
        }
        let rival = |&&column: &&usize| {
            let other = &self.columns[column];
            let outdoes = |kept: &Column, replaced: &Column| {
                let few =
                    replaced.has_few_values(other) && other.is_numeric() == kept.is_numeric() && several;
                // The top of a sorted file shows only a few of its sources.
                let sorted = replaced.rises && !self.whole;
                let closer = !sorted && other.shares(kept) > (2.0 * shared).max(0.5);
                let far_fewer = 8 * replaced.values.len() <= other.values.len().min(kept.values.len());
                let unlike = replaced.is_numeric() != kept.is_numeric();
                let drawn_alike = if kept.is_numeric() { other.resembles(kept) } else { shared == 0.0 };
                few && !other.counts_rows && (closer || unlike || (far_fewer && drawn_alike))
            };
            outdoes(source, target) || outdoes(target, source)
        };
        let words = || left_out.iter().any(|&column| !self.columns[column].is_numeric());
        let reason = if let Some(&column) = left_out.iter().find(rival) {
            format!("but column {} looks more like one", self.title(column))
        } else if let Some(&column) = pair.iter().find(|column| !candidates.contains(column)) {
            let described =
                self.columns.len() > 2 || self.names.get(column).is_some_and(|name| is_attribute(name));
            described.then(|| format!("but column {} does not look like one", self.title(column)))?
        } else if left_out.is_empty() {
            return None;
        } else if left_out[0] < pair[1] && (source.is_numeric() || shared == 0.0) {
            let skipped = &self.columns[left_out[0]];
            let sort = if skipped.counts_rows { "counts the rows" } else { "is unlike them" };
            format!("because column {} {sort}", self.title(left_out[0]))
        } else if self.numbers_rows(pair) && pair[0] < left_out[0] {
            format!("but column {} counts the rows", self.title(pair[0]))
        } else if several && source.equals(target) > 0.5 {
            "but they are equal in most rows".to_owned()
        } else if shared == 0.0 && (!self.is_nameless() || (several && !source.is_numeric() && words())) {
            "but they share no label, and other columns could be meant".to_owned()
        } else if several && self.columns.len() > MAX_CANDIDATES && self.is_nameless() && left_out.len() > 4 {
            format!("and {} other fields a row were ignored", self.rows[0].width() - 2)
        } else {
            return None;
        };
        Some((reason, NAME_COLUMNS))
    }

    /// A column's name in quotes, or its position from 1.
    pub fn title(&self, column: usize) -> String {
        self.names.get(column).map_or_else(|| (column + 1).to_string(), |name| shown(name.as_bytes()))
    }
}
