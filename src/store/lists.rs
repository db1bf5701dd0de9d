//! The one way in which algorithms read neighbours, whether these are in memory or on disk.

use std::ops::Range;
use std::sync::Arc;

use memmap2::Mmap;

use super::adjacency::{Adjacency, List};
use super::cache::{Cache, Demand};
use super::header::Part;
use super::kept::Kept;
use super::layout::Layout;
use super::stream::{Source, Stored, Stream};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::sys::{self, prefetch};

/// A scan asks the disk for so many arcs at a time, and so many such stretches ahead.
const STRETCH_ARCS: u64 = 1 << 18;
const STRETCHES_AHEAD: u64 = 8;
/// The arcs in one line of the processor's cache.
const LINE_ARCS: u64 = 16;

/// One thread's way to a list for each node.
pub(crate) enum Lists<'a> {
    /// All arcs of a plain file, mapped.
    Mapped(Mapped<'a>),
    Arrays(&'a Adjacency),
    /// Read from a file on demand.
    Streamed(Box<Stream<'a>>),
    /// As many lists as the memory holds, the rest being streamed.
    Cached(Box<Cache<'a>>),
    /// Only some lists. Ask whether it [has](Lists::has) one before reading it.
    Kept(Arc<Kept>),
}

#[derive(Clone)]
pub(crate) struct Mapped<'a> {
    stored: Stored<'a>,
    layout: &'a Layout,
    arcs: Arc<Mmap>,
    weights: Option<Arc<Mmap>>,
    /// The weights of the list that was read last.
    decoded: Vec<u64>,
}

impl<'a> Stored<'a> {
    /// The least memory with which the lists can be read.
    pub(crate) fn least_bytes(self) -> u64 {
        Cache::fixed_bytes(self).min(self.ample_bytes())
    }

    /// The memory with which all lists are in memory.
    pub(crate) fn ample_bytes(self) -> u64 {
        self.mapped_bytes().unwrap_or_else(|| Cache::ample_bytes(self))
    }

    /// The memory for mapping all lists, unless they are compressed.
    pub(crate) fn mapped_bytes(self) -> Option<u64> {
        let len = |part| self.graph.header.section(part).len;
        let weights = len(Part::Weights) + 8 * self.graph.layout.longest_list() as u64;
        (!self.graph.is_compressed()).then(|| len(Part::Arcs) + if self.is_weighted() { weights } else { 0 })
    }

    /// The lists in `bytes` of memory, which is at least [`Stored::least_bytes`].
    pub(crate) fn open(self, bytes: u64, context: &Context) -> Result<Lists<'a>> {
        if bytes < 2 * self.ample_bytes() {
            sys::release_freed();
        }
        match self.mapped_bytes() {
            Some(mapped) if mapped <= bytes => self.map().map(Lists::Mapped),
            _ => Ok(Lists::Cached(Box::new(Cache::new(self, bytes, context)?))),
        }
    }

    /// The lists of a plain file, mapped.
    pub(crate) fn map(self) -> Result<Mapped<'a>> {
        let graph = self.graph;
        graph.check_length()?;
        let map = |part| {
            let section = graph.header.section(part);
            graph.count_read(section.len as usize);
            let map = sys::map(&graph.file, section.offset, section.len as usize);
            map.map(Arc::new).map_err(Error::io(&graph.path, "map the graph"))
        };
        let (arcs, weights) = (map(Part::Arcs)?, self.is_weighted().then(|| map(Part::Weights)).transpose()?);
        Ok(Mapped { stored: self, layout: &graph.layout, arcs, weights, decoded: Vec::new() })
    }

    /// The lists in [`Stored::stream_bytes`] of memory, for reading in the order of the file.
    pub(crate) fn stream(self) -> Result<Lists<'a>> {
        Lists::stream(Source::Forward(self))
    }
}

impl<'a> Lists<'a> {
    pub(super) fn stream(source: Source<'a>) -> Result<Lists<'a>> {
        Ok(Lists::Streamed(Box::new(Stream::new(source)?)))
    }

    /// The same lists for another thread. It shares what is in memory, but not a cache.
    pub(crate) fn fork(&self) -> Result<Lists<'a>> {
        match self {
            Lists::Mapped(mapped) => Ok(Lists::Mapped(mapped.clone())),
            Lists::Arrays(adjacency) => Ok(Lists::Arrays(adjacency)),
            Lists::Streamed(stream) => Lists::stream(stream.source.clone()),
            Lists::Cached(cache) => Lists::stream(cache.stream.source.clone()),
            Lists::Kept(kept) => Ok(Lists::Kept(kept.clone())),
        }
    }

    /// Whether the list of `v` can be read.
    #[inline(always)]
    pub(crate) fn has(&self, v: u32) -> bool {
        if let Lists::Kept(kept) = self { kept.has(v) } else { true }
    }

    /// Whether every list that is still needed can be read.
    pub(crate) fn has_all(&self) -> bool {
        if let Lists::Kept(kept) = self { kept.has_all() } else { true }
    }

    pub(crate) fn is_in_memory(&self) -> bool {
        matches!(self, Lists::Mapped(_) | Lists::Arrays(_))
    }

    /// The list of `v`. The lists of the `upcoming` nodes may be read with it, as far as they ascend.
    #[inline(always)]
    pub(crate) fn fetch(&mut self, v: u32, upcoming: impl IntoIterator<Item = u32>) -> Result<List<'_>> {
        match self {
            Lists::Mapped(mapped) => Ok(mapped.get(v).0),
            Lists::Arrays(adjacency) => Ok(adjacency.list(v)),
            Lists::Streamed(stream) => stream.fetch(v, upcoming),
            Lists::Cached(cache) => cache.stream.fetch(v, upcoming),
            Lists::Kept(kept) => Ok(kept.list(v)),
        }
    }

    /// The list of `v`, in a scan of all nodes before `end`.
    #[inline(always)]
    pub(crate) fn scan(&mut self, v: u32, end: u32) -> Result<List<'_>> {
        match self {
            Lists::Streamed(stream) => stream.scan(v, end),
            Lists::Cached(cache) => cache.stream.scan(v, end),
            in_memory => in_memory.fetch(v, []),
        }
    }

    /// The list of `v`, which may lack nodes that are no longer listening, and a way to prefetch
    /// other lists while it is in use.
    #[inline(always)]
    pub(crate) fn get(&mut self, v: u32, demand: &dyn Demand) -> Result<(List<'_>, Near<'_>)> {
        Ok(match self {
            Lists::Mapped(mapped) => mapped.get(v),
            Lists::Arrays(adjacency) => (adjacency.list(v), Near(None)),
            Lists::Streamed(stream) => (stream.fetch(v, demand.pending().iter().copied())?, Near(None)),
            Lists::Cached(cache) => (cache.get(v, demand)?, Near(None)),
            Lists::Kept(kept) => (kept.list(v), Near(None)),
        })
    }

    /// One node of the list of `v`. A stream reads no more of the list than that.
    #[inline(always)]
    pub(crate) fn entry(&mut self, v: u32, index: u32) -> Result<u32> {
        match self {
            Lists::Streamed(stream) => stream.entry(v, index),
            Lists::Cached(cache) => cache.stream.entry(v, index),
            in_memory => Ok(in_memory.peek(v)[index as usize]),
        }
    }

    /// Hints that this [`Lists::entry`] will be read soon.
    #[inline(always)]
    pub(crate) fn expect_entry(&self, v: u32, index: u32) {
        match self {
            Lists::Streamed(stream) => {
                let arc = stream.range(v).start + u64::from(index);
                stream.read_ahead(arc..arc + 1);
            }
            other => prefetch(other.peek(v), index as usize),
        }
    }

    /// The nodes of the list of `v` if they are at hand, and otherwise none.
    #[inline(always)]
    pub(crate) fn peek(&self, v: u32) -> &[u32] {
        match self {
            Lists::Mapped(mapped) => mapped.nodes(mapped.layout.range(v)),
            Lists::Arrays(adjacency) => adjacency.list(v).nodes,
            Lists::Streamed(stream) => stream.peek(v),
            Lists::Cached(_) => &[],
            Lists::Kept(kept) => kept.list(v).nodes,
        }
    }

    /// Hints that the list of `v` will be read a few nodes from now.
    #[inline(always)]
    pub(crate) fn expect(&self, v: u32) {
        match self {
            Lists::Mapped(mapped) => mapped.expect(v),
            Lists::Arrays(adjacency) => adjacency.expect(v),
            Lists::Streamed(_) => {}
            Lists::Cached(cache) => cache.expect(v),
            Lists::Kept(kept) => prefetch(kept.list(v).nodes, 0),
        }
    }

    /// In a scan that has come to the run of nodes with this `index`, asks the disk to start reading
    /// some way ahead, if the lists are on it.
    pub(crate) fn read_ahead_of(&self, runs: &[Range<u32>], index: usize) {
        let Lists::Streamed(stream) = self else { return };
        let arcs = stream.range(runs[index].start).start..stream.range(runs[index].end - 1).end;
        // One run in each stretch of the file asks for a later stretch, so that the reads are large.
        let first = if index == 0 { 0 } else { arcs.start.div_ceil(STRETCH_ARCS) + STRETCHES_AHEAD };
        let end = arcs.end.div_ceil(STRETCH_ARCS) + STRETCHES_AHEAD;
        let position = |stretch: u64| (stretch * STRETCH_ARCS).min(stream.layout.arcs());
        if position(first) < position(end) {
            stream.read_ahead(position(first)..position(end));
        }
    }
}

impl Mapped<'_> {
    #[inline(always)]
    fn nodes(&self, arcs: Range<u64>) -> &[u32] {
        &bytemuck::cast_slice(&self.arcs)[arcs.start as usize..arcs.end as usize]
    }

    /// The list of `v` without its weights.
    #[inline(always)]
    pub(crate) fn unweighted(&self, v: u32) -> List<'_> {
        List { nodes: self.nodes(self.layout.range(v)), weights: &[] }
    }

    #[inline(always)]
    pub(crate) fn expect(&self, v: u32) {
        let range = self.layout.range(v);
        let arcs: &[u32] = bytemuck::cast_slice(&self.arcs);
        prefetch(arcs, range.start as usize);
        prefetch(arcs, (range.start + LINE_ARCS).min(range.end) as usize);
        if let Some(weights) = &self.weights {
            let bytes = self.stored.graph.weight_index.stored(range);
            prefetch(weights, bytes.start as usize);
            prefetch(weights, bytes.end as usize);
        }
    }

    #[inline(always)]
    fn get(&mut self, v: u32) -> (List<'_>, Near<'_>) {
        let arcs = self.layout.range(v);
        if let Some(weights) = &self.weights {
            // So that the nodes arrive while the weights are awaited.
            prefetch(self.nodes(arcs.clone()), 0);
            self.decoded.resize((arcs.end - arcs.start) as usize, 0);
            self.stored.graph.weight_index.decode(weights, 0, arcs.start, &mut self.decoded);
            self.stored.to_steps(&mut self.decoded);
        }
        (List { nodes: self.nodes(arcs), weights: &self.decoded }, Near(Some(self)))
    }
}

/// The lists, if they are so near that a prefetch costs almost nothing.
#[derive(Clone, Copy)]
pub(crate) struct Near<'a>(Option<&'a Mapped<'a>>);

impl Near<'_> {
    /// Hints that the list of `v` may be read next.
    #[inline(always)]
    pub(crate) fn expect(self, v: u32) {
        if let Some(mapped) = self.0 {
            mapped.expect(v);
        }
    }
}
