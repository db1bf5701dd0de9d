//! Seed files: one label a row.

use std::path::Path;

use super::{Absent, for_each_row};
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::input::ListKind;
use crate::store::{Graph, Node};

impl Graph {
    /// The nodes that a file lists, ascending and each once. `-` is standard input.
    ///
    /// The file has one label a row, or a header and a column named `node`, `id`, `label` or `seed`.
    /// A column of flags beside the nodes, such as `seed` in `node,seed`, picks the rows that count.
    /// Doubts about a header go to [`Context::with_warnings`].
    /// An empty file is the empty set, and a label that is not in the graph is an error.
    pub fn read_seeds(&self, path: impl AsRef<Path>, context: &Context) -> Result<Vec<Node>> {
        self.read_nodes(path.as_ref(), None, context)
    }

    /// As [`Graph::read_seeds`], for [`SolveOptions::start`](crate::SolveOptions::start). Labels that
    /// have left the graph are skipped, with a warning.
    pub fn read_start(&self, path: impl AsRef<Path>, context: &Context) -> Result<Vec<Node>> {
        let (path, mut absent) = (path.as_ref(), Absent::default());
        let nodes = self.read_nodes(path, Some(&mut absent), context)?;
        if absent.count > 0 {
            context.warn(&format!(
                "{}: skipped {} of its seeds that the graph does not have, such as {}",
                path.display(),
                absent.count,
                absent.examples.join(", ")
            ));
        }
        Ok(nodes)
    }

    fn read_nodes(&self, path: &Path, absent: Option<&mut Absent>, context: &Context) -> Result<Vec<Node>> {
        let held = self.resident_bytes() + Bits::bytes(self.nodes());
        self.require_before_run(held, context, "read a seed list")?;
        let mut seeds = Bits::empty(self.nodes())?;
        for_each_row(self, path, ListKind::Seeds, &context.less(held), absent, |row| {
            seeds.insert(row.node);
            Ok(())
        })?;
        let count = seeds.len();
        self.require_before_run(held + (count * size_of::<Node>()) as u64, context, "hold the seeds")?;
        Ok(seeds.to_vec())
    }
}
