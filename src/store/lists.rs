//! The one way in which algorithms read neighbours, whether these are in memory or on disk.

use memmap2::Mmap;

use super::cache::Cache;
use super::graph::Graph;
use super::header::Part;
use super::layout::Layout;
use crate::bits::Bits;
use crate::error::{Error, Result};
use crate::sys::{self, prefetch};

/// What an algorithm tells the list cache about its future. A wrong forecast costs only time.
pub(crate) trait Demand {
    /// The nodes that can still be influenced. The set only shrinks, lists may omit all other
    /// nodes, and only these and the pending nodes have their lists read.
    fn listening(&self) -> &Bits;

    /// The nodes whose lists are certain to be read next, in order.
    fn pending(&self) -> &[u32];

    /// The nodes whose lists are likely to be read after those, until `each` returns false.
    fn likely(&self, _each: &mut dyn FnMut(u32) -> bool) {}

    /// How late the list of `v`, which is `len` long in the file, is likely to be read, and at
    /// most how many of its nodes are listening.
    fn forecast(&self, _v: u32, len: u32) -> (f32, u32) {
        (len as f32, len)
    }
}

/// Each node's list of the nodes that it influences.
pub(crate) enum Lists<'a> {
    /// All arcs of a plain file, mapped.
    Mapped(&'a Layout, Mmap),
    /// Node `v` has `targets[offsets[v]..offsets[v + 1]]`.
    Arrays { offsets: &'a [usize], targets: &'a [u32] },
    /// As many lists as the budget holds, the rest being read on demand.
    Paged(Box<Cache<'a>>),
}

impl<'a> Lists<'a> {
    /// The least memory with which the lists of `graph` can be read.
    pub(crate) fn least_bytes(graph: &Graph) -> u64 {
        Cache::fixed_bytes(graph).min(Lists::ample_bytes(graph))
    }

    /// The memory with which all lists of `graph` are in memory.
    pub(crate) fn ample_bytes(graph: &Graph) -> u64 {
        if graph.is_compressed() { Cache::ample_bytes(graph) } else { graph.header.section(Part::Arcs).len }
    }

    /// Opens the lists of `graph` in `bytes` of memory, which is at least [`Lists::least_bytes`].
    pub(crate) fn open(graph: &'a Graph, bytes: u64) -> Result<Lists<'a>> {
        if graph.is_compressed() || bytes < Lists::ample_bytes(graph) {
            return Ok(Lists::Paged(Box::new(Cache::new(graph, bytes)?)));
        }
        let arcs = graph.header.section(Part::Arcs);
        graph.check_length()?;
        graph.count_read(arcs.len as usize);
        let map = sys::map(&graph.file, arcs.offset, arcs.len as usize);
        Ok(Lists::Mapped(&graph.layout, map.map_err(Error::io(&graph.path, "map the graph"))?))
    }

    /// The list of `v`, ascending. It may lack nodes that are no longer listening.
    #[inline(always)]
    pub(crate) fn get(&mut self, v: u32, demand: &dyn Demand) -> Result<&[u32]> {
        Ok(self.get_and_near(v, demand)?.0)
    }

    /// The list of `v`, and a way to prefetch other lists while it is in use.
    #[inline(always)]
    pub(crate) fn get_and_near(&mut self, v: u32, demand: &dyn Demand) -> Result<(&[u32], Near<'_>)> {
        Ok(match self {
            Lists::Mapped(layout, map) => {
                let (range, arcs) = (layout.range(v), bytemuck::cast_slice(map));
                (&arcs[range.start as usize..range.end as usize], Near(Some((layout, arcs))))
            }
            Lists::Arrays { offsets, targets } => {
                (&targets[offsets[v as usize]..offsets[v as usize + 1]], Near(None))
            }
            Lists::Paged(cache) => (cache.get(v, demand)?, Near(None)),
        })
    }

    /// Hints that the list of `v` will be read a few nodes from now.
    #[inline(always)]
    pub(crate) fn expect(&self, v: u32) {
        match self {
            Lists::Mapped(layout, map) => Near(Some((layout, bytemuck::cast_slice(map)))).expect(v),
            Lists::Arrays { offsets, targets } => prefetch(targets, offsets[v as usize]),
            Lists::Paged(cache) => cache.expect(v),
        }
    }
}

/// The lists, if they are so near that a prefetch costs almost nothing.
#[derive(Clone, Copy)]
pub(crate) struct Near<'a>(Option<(&'a Layout, &'a [u32])>);

impl Near<'_> {
    /// Hints that the list of `v` may be read next.
    #[inline(always)]
    pub(crate) fn expect(self, v: u32) {
        if let Some((layout, arcs)) = self.0 {
            let range = layout.range(v);
            prefetch(arcs, range.start as usize);
            prefetch(arcs, (range.start + 16).min(range.end) as usize);
        }
    }
}
