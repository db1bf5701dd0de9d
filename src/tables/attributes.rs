//! Tables with any columns about nodes, which are kept as text.

use std::path::Path;

use foldhash::HashMap;

use super::{Absent, CELL_BYTES, LABEL_BYTES, for_each_row, quoted};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::ListKind;
use crate::store::{Graph, Node};

/// The columns of a table of nodes, as text. An empty cell is an empty string.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    names: Vec<String>,
    rows: HashMap<Node, Vec<String>>,
    bytes: u64,
}

impl Attributes {
    /// Reads a table with a header and a column of labels, in any format of a seed list. Rows about nodes
    /// that `graph` does not have are skipped, with a warning. The whole table must fit the memory limit.
    pub fn read(graph: &Graph, path: impl AsRef<Path>, context: &Context) -> Result<Attributes> {
        let mut table = Attributes::default();
        let mut absent = Absent::default();
        let reading = &context.less(context.spendable() / 2);
        let origin =
            for_each_row(graph, path.as_ref(), ListKind::Attributes, reading, Some(&mut absent), |row| {
                table.bytes +=
                    LABEL_BYTES + row.cells.iter().map(|cell| CELL_BYTES + cell.len() as u64).sum::<u64>();
                context.require(2 * table.bytes, || format!("hold the table {}", row.file))?;
                if table.rows.insert(row.node, row.cells).is_some() {
                    let cause = format!("the node {} has a second row", quoted(row.label));
                    return Err(Error::input(row.file, Some(row.line), cause, "keep one row for each node"));
                }
                Ok(())
            })?;
        if absent.count > 0 {
            let (file, count, examples) = (&origin.file, absent.count, absent.examples.join(", "));
            if table.rows.is_empty() {
                let cause = format!("no row names a node of the graph; the first are {examples}");
                return Err(Error::input(file, None, cause, "name the column of the labels node"));
            }
            context.warn(&format!(
                "{file}: skipped {count} of its nodes that the graph does not have, such as {examples}"
            ));
        }
        Ok(Attributes { names: origin.attribute_names, ..table })
    }

    /// The names of the columns, without that of the labels.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// One cell for each name, or none if `node` has no row.
    pub fn of(&self, node: Node) -> &[String] {
        self.rows.get(&node).map_or(&[], Vec::as_slice)
    }

    /// About the memory that the table holds.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }
}
