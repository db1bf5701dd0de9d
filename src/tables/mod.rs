//! Tables of seeds, thresholds, chances, costs and values: lists of labels, matched to the nodes of a graph.
//!
//! Finding labels takes a pass over all of the graph's, so rows wait in batches as large as the
//! memory limit allows.

mod amounts;
mod attributes;
mod seeds;
mod thresholds;

use std::path::Path;

pub use attributes::Attributes;

use crate::basics::amount::Amount;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::label::Label;
pub(crate) use crate::input::Quantity;
use crate::input::{Entry, ListKind, open_list, shown};
use crate::store::{Graph, Node};

/// The memory for one waiting label besides its text: itself, its row, and its share of the lookup.
const LABEL_BYTES: u64 = 216;
/// The memory for one cell of an attribute besides its text.
const CELL_BYTES: u64 = 56;
const LEAST_BATCH_BYTES: u64 = 256 << 10;

/// A row whose node has been found.
pub(crate) struct Found<'a> {
    pub file: &'a str,
    pub line: u64,
    pub node: Node,
    pub label: &'a Label<'a>,
    pub amount: Amount,
    pub cells: Vec<String>,
}

/// Where the rows came from.
pub(crate) struct Origin {
    pub file: String,
    /// The name of the column of amounts, in lower case, if it has one.
    pub column: String,
    pub attribute_names: Vec<String>,
}

/// The rows whose labels are no nodes of the graph.
#[derive(Default)]
struct Absent {
    count: u64,
    examples: Vec<String>,
}

impl Absent {
    const EXAMPLES: usize = 3;

    fn add(&mut self, label: &Label) {
        self.count += 1;
        if self.examples.len() < Absent::EXAMPLES {
            self.examples.push(quoted(label));
        }
    }
}

#[derive(Default)]
struct Batch {
    /// For each row, the labels that it may stand for, the likeliest first.
    labels: Vec<Label<'static>>,
    /// The line, the amount, the other cells, and the end of the row's labels.
    rows: Vec<(u64, Amount, Vec<String>, usize)>,
    bytes: u64,
}

impl Batch {
    fn push(&mut self, entry: Entry) {
        // A table for spreadsheets has an apostrophe before a label that would run as a formula.
        let guarded = entry.label.as_text().and_then(|text| text.strip_prefix('\''));
        let unguarded = guarded.filter(|text| !text.starts_with(char::is_alphanumeric)).map(str::to_owned);
        self.bytes += entry.cells.iter().map(|cell| CELL_BYTES + cell.len() as u64).sum::<u64>();
        for label in entry.written.into_iter().chain([entry.label]).chain(unguarded.map(Label::from)) {
            self.bytes += LABEL_BYTES + label.as_text().map_or(0, str::len) as u64;
            self.labels.push(label.into_owned());
        }
        self.rows.push((entry.line, entry.amount, entry.cells, self.labels.len()));
    }

    fn resolve(
        self,
        graph: &Graph,
        file: &str,
        context: &Context,
        mut absent: Option<&mut Absent>,
        visit: &mut dyn FnMut(Found) -> Result<()>,
    ) -> Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let (nodes, mut start) = (graph.find(&self.labels, context)?, 0);
        for (line, amount, cells, end) in self.rows {
            let label = &self.labels[start];
            match (nodes[start..end].iter().find_map(|&node| node), &mut absent) {
                (Some(node), _) => visit(Found { file, line, node, label, amount, cells })?,
                (None, Some(absent)) => absent.add(label),
                (None, None) => {
                    let cause = format!("the graph has no node {}", quoted(label));
                    let remedy = "check that the file belongs to this graph and has one node a row; if the row is a header, name the column node";
                    return Err(Error::input(file, Some(line), cause, remedy));
                }
            }
            start = end;
        }
        Ok(())
    }
}

/// A label as a message shows it.
pub(crate) fn quoted(label: &Label) -> String {
    shown(label.to_string().as_bytes())
}

/// Calls `visit` on each row of a table that gives `quantity` for nodes.
pub(crate) fn for_each_amount(
    graph: &Graph,
    path: &Path,
    quantity: Quantity,
    context: &Context,
    visit: impl FnMut(Found) -> Result<()>,
) -> Result<Origin> {
    for_each_row(graph, path, ListKind::Amounts(quantity), context, None, visit)
}

/// Calls `visit` on each row in order. The first faulty row is the one reported. A label that is no
/// node is a fault, unless there is an `absent` to count it.
fn for_each_row(
    graph: &Graph,
    path: &Path,
    kind: ListKind,
    context: &Context,
    mut absent: Option<&mut Absent>,
    mut visit: impl FnMut(Found) -> Result<()>,
) -> Result<Origin> {
    let batch_bytes = (context.spendable() / 2).max(LEAST_BATCH_BYTES);
    let reading = context.less(batch_bytes);
    let list = open_list(path, kind, &|labels| graph.find(labels, context), &reading)?;
    list.warnings.iter().for_each(|warning| context.warn(warning));
    let (file, mut batch) = (list.name().to_owned(), Batch::default());
    let (column, attribute_names) = (list.amount_name.clone(), list.attribute_names.clone());
    let read = list.for_each(|entry| {
        batch.push(entry);
        if batch.bytes < batch_bytes {
            Ok(())
        } else {
            std::mem::take(&mut batch).resolve(graph, &file, context, absent.as_deref_mut(), &mut visit)
        }
    });
    batch.resolve(graph, &file, context, absent, &mut visit).and(read).map(|()| Origin {
        file,
        column,
        attribute_names,
    })
}
