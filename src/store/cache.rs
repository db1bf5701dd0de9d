//! Lists for a graph that is compressed or larger than the memory limit.
//!
//! The algorithms keep their exact order, so the cache must guess what they will ask for. One
//! forward read fills it with the lists that are forecast to come soonest, less the nodes that no
//! longer listen. A miss is a positional read. It is filled again once the misses have taken as
//! long as filling again would waste. As the graph shrinks, all of it comes to fit.

use std::time::{Duration, Instant};

use super::adjacency::List;
use super::arcs::CHUNK_ARCS;
use super::fill::{choose, load};
use super::graph::Graph;
use super::packed_lists::{LONGEST, PackedLists};
use super::stream::{READS_AHEAD, Source, Stored, Stream, join, spans};
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::sys::RandomReads;

/// Misses may take this many times as long as a fill would waste. At 1 the run is a little faster,
/// and reads far more.
const PATIENCE: f64 = 2.0;
/// The share of a fill that counts as wasted even if every cached list was used.
const LEAST_WASTE: f64 = 0.05;
/// A read that takes this long has waited for the disk.
const SLOW: Duration = Duration::from_micros(30);
/// If not all lists fit, the threads that help to fill the cache may take one part in so many of its memory.
const HELPER_PARTS: u64 = 16;
/// After a slow read, so many of the nodes that are likely to come next are looked at.
pub(crate) const LIKELY_NODES: usize = 128;
/// A read that serves this many lists is a stream, which a cache would not speed up.
const STREAM_LISTS: usize = 16;

/// What an algorithm tells the cache about its future. A wrong forecast costs only time.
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

pub(crate) struct Cache<'a> {
    graph: &'a Graph,
    context: Context,
    pub(super) stream: Stream<'a>,
    /// A stream for each further thread that fills the cache.
    helpers: Vec<Stream<'a>>,
    held: PackedLists,
    /// While filling, the nodes to cache.
    chosen: Bits,
    /// The lists that the last fill cached and the time that it took; the hits and the time of
    /// the misses since.
    cached: u64,
    fill_time: Duration,
    hits: u64,
    miss_time: Duration,
    /// Lifted during a fill, which gains from the system's reading ahead.
    random: Option<RandomReads<'a>>,
}

impl<'a> Cache<'a> {
    /// The memory of a cache that holds no list.
    pub(super) fn fixed_bytes(stored: Stored<'_>) -> u64 {
        stored.stream_bytes() + Bits::bytes(stored.graph.nodes()) + PackedLists::fixed_bytes(stored)
    }

    /// The memory of a cache that holds all lists.
    pub(super) fn ample_bytes(stored: Stored<'_>) -> u64 {
        Cache::fixed_bytes(stored) + PackedLists::ample_list_bytes(stored)
    }

    pub(super) fn new(stored: Stored<'a>, bytes: u64, context: &Context) -> Result<Cache<'a>> {
        let graph = stored.graph;
        let spare = bytes.saturating_sub(Cache::fixed_bytes(stored));
        let all_lists = PackedLists::ample_list_bytes(stored);
        let for_helpers = spare.checked_sub(all_lists).unwrap_or(spare / HELPER_PARTS);
        let helpers = (context.threads() as u64 - 1).min(for_helpers / stored.stream_bytes());
        let list_bytes = all_lists.min(spare - helpers * stored.stream_bytes());
        let stream = || Stream::new(Source::Forward(stored));
        Ok(Cache {
            graph,
            context: context.clone(),
            stream: stream()?,
            helpers: (0..helpers).map(|_| stream()).collect::<Result<_>>()?,
            held: PackedLists::new(stored, list_bytes)?,
            chosen: Bits::empty(graph.nodes())?,
            cached: 0,
            fill_time: Duration::ZERO,
            hits: 0,
            miss_time: Duration::ZERO,
            random: Some(RandomReads::start(&graph.file)),
        })
    }

    #[inline]
    pub(super) fn get(&mut self, v: u32, demand: &dyn Demand) -> Result<List<'_>> {
        if !self.held.contains(v) {
            return self.miss(v, demand);
        }
        self.hits += 1;
        Ok(self.held.get(v))
    }

    #[inline]
    pub(super) fn expect(&self, v: u32) {
        self.held.prefetch(v);
    }

    #[inline(never)]
    fn miss(&mut self, v: u32, demand: &dyn Demand) -> Result<List<'_>> {
        let list = self.graph.layout.range(v);
        if list.is_empty() {
            return Ok(List::default());
        } else if self.stream.holds(&list) {
            return Ok(self.stream.get(list));
        }
        // Filling again reads the lists that were not yet used a second time.
        let unused = 1.0 - self.hits.min(self.cached) as f64 / self.cached.max(1) as f64;
        if self.miss_time >= self.fill_time.mul_f64(PATIENCE * unused.max(LEAST_WASTE)) {
            self.fill(demand)?;
        }
        let started = Instant::now();
        let uncached = demand.pending().iter().copied().take(CHUNK_ARCS).filter(|&u| !self.held.contains(u));
        let mut lists = uncached.map(|u| self.graph.layout.range(u)).peekable();
        let (span, count) = join(list.clone(), &mut lists);
        self.stream.read(span)?;
        if started.elapsed() >= SLOW {
            self.read_ahead(count - 1, demand);
        }
        if count < STREAM_LISTS && list.end - list.start <= LONGEST.into() {
            self.miss_time += started.elapsed();
        }
        Ok(self.stream.get(list))
    }

    /// Gives the disk the next reads, after the first `served` pending lists that are not cached.
    fn read_ahead(&self, served: usize, demand: &dyn Demand) {
        let uncached = demand.pending().iter().copied().take(CHUNK_ARCS).filter(|&u| !self.held.contains(u));
        let mut left = READS_AHEAD;
        for (span, _) in spans(uncached.skip(served).map(|u| self.graph.layout.range(u))).take(READS_AHEAD) {
            self.graph.read_ahead(span);
            left -= 1;
        }
        let mut looked = 0;
        demand.likely(&mut |u| {
            if left > 0 && !self.held.contains(u) {
                self.graph.read_ahead(self.graph.layout.range(u));
                left -= 1;
            }
            looked += 1;
            left > 0 && looked < LIKELY_NODES
        });
    }

    #[cold]
    fn fill(&mut self, demand: &dyn Demand) -> Result<()> {
        let started = Instant::now();
        choose(&self.graph.layout, demand, &mut self.chosen, &mut self.held);
        let mut streams: Vec<_> = std::iter::once(&mut self.stream).chain(&mut self.helpers).collect();
        self.random = None;
        load(&self.chosen, demand.listening(), &mut self.held, &mut streams, &self.context)?;
        self.random = Some(RandomReads::start(&self.graph.file));
        self.cached = self.chosen.len() as u64;
        (self.fill_time, self.hits, self.miss_time) = (started.elapsed(), 0, Duration::ZERO);
        Ok(())
    }
}
