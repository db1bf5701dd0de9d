//! Lists the arcs of a directed graph under their heads, within a memory limit.

use std::sync::Arc;

use super::lists::Lists;
use super::reversed::Reversed;
use super::stream::{Source, Stored};
use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::sys::Buffer;

impl<'a> Stored<'a> {
    /// For each node, the nodes that influence it. Each pass over the graph collects the lists of
    /// as many nodes as the memory holds.
    pub(crate) fn transpose(self, context: &Context) -> Result<Lists<'a>> {
        let reversed = Reversed::create(&self.graph.layout, self.is_weighted(), context)?;
        let (layout, nodes) = (&reversed.layout, self.graph.nodes());
        let spare_bytes = context.spendable().saturating_sub(self.stream_bytes());
        let arc_bytes = if self.is_weighted() { 12 } else { 4 };
        let (mut lists, mut first) = (self.stream()?, 0);
        while first < nodes {
            let start = layout.range(first).start;
            let fits = |&v: &u32| {
                arc_bytes * (layout.range(v).end - start) + 4 * u64::from(v - first) <= spare_bytes
            };
            let end = (first + 1..nodes).find(|v| !fits(v)).unwrap_or(nodes);
            let arcs = (layout.range(end - 1).end - start) as usize;
            let mut sources = Buffer::<u32>::zeroed(arcs)?;
            let mut weights = Buffer::<u64>::zeroed(if self.is_weighted() { arcs } else { 0 })?;
            let mut filled = Buffer::<u32>::zeroed((end - first) as usize)?;
            for v in 0..nodes {
                if v.is_multiple_of(1 << 14) {
                    context.tick("reversing", start, Some(layout.arcs()), Unit::Items)?;
                }
                for (u, weight) in
                    lists.fetch(v, v + 1..nodes)?.iter().filter(|arc| (first..end).contains(&arc.0))
                {
                    let count = &mut filled[(u - first) as usize];
                    let at = (layout.range(u).start - start) as usize + *count as usize;
                    (sources[at], *count) = (v, *count + 1);
                    weights.get_mut(at).into_iter().for_each(|slot| *slot = weight);
                }
            }
            reversed.write(start, &sources, &weights)?;
            first = end;
        }
        Lists::stream(Source::Reversed(Arc::new(reversed)))
    }
}
