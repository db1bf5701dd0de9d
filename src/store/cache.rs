//! Lists for a graph that is compressed or larger than the memory limit.
//!
//! The algorithms keep their exact order, so the cache must guess what they will ask for. One
//! forward read fills it with the lists that are forecast to come soonest, less the nodes that no
//! longer listen. A miss is a positional read. It is filled again once the misses have taken as
//! long as filling again would waste. As the graph shrinks, all of it comes to fit.

use std::time::{Duration, Instant};

use super::adjacency::{Batch, List};
use super::arcs::CHUNK_ARCS;
use super::graph::Graph;
use super::packed_lists::{LONGEST, PackedLists};
use super::stream::{Source, Stored, Stream, join, spans};
use crate::basics::bits::{Bits, members};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::sys::RandomReads;

/// Forecasts are told apart by their exponent and five more bits.
const LATEST: usize = (1 << 13) - 1;
/// Misses may take this many times as long as a fill would waste. At 1 the run is a little faster,
/// and reads far more.
const PATIENCE: f64 = 2.0;
/// A read that takes this long has waited for the disk.
const SLOW: Duration = Duration::from_micros(30);
/// The reads that the disk is given at once.
const READS_AHEAD: usize = 12;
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
    held: PackedLists,
    /// While filling, the nodes to cache.
    chosen: Bits,
    /// The lists that the last fill cached and the time that it took; the hits and the time of
    /// the misses since.
    cached: u64,
    fill_time: Duration,
    hits: u64,
    miss_time: Duration,
    _random: RandomReads<'a>,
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
        let list_bytes = bytes.min(Cache::ample_bytes(stored)).saturating_sub(Cache::fixed_bytes(stored));
        Ok(Cache {
            graph,
            context: context.clone(),
            stream: Stream::new(Source::Forward(stored))?,
            held: PackedLists::new(stored, list_bytes)?,
            chosen: Bits::empty(graph.nodes())?,
            cached: 0,
            fill_time: Duration::ZERO,
            hits: 0,
            miss_time: Duration::ZERO,
            _random: RandomReads::start(&graph.file),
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
        }
        if !self.stream.holds(&list) {
            // Filling again reads the lists that were not yet used a second time.
            let unused = 1.0 - self.hits.min(self.cached) as f64 / self.cached.max(1) as f64;
            if self.miss_time >= self.fill_time.mul_f64(PATIENCE * unused.max(0.05)) {
                self.fill(demand)?;
            }
            let started = Instant::now();
            let uncached =
                demand.pending().iter().copied().take(CHUNK_ARCS).filter(|&u| !self.held.contains(u));
            let mut lists = uncached.map(|u| self.graph.layout.range(u)).peekable();
            let (span, count) = join(list.clone(), &mut lists);
            self.stream.read(span)?;
            if started.elapsed() >= SLOW {
                self.read_ahead(count - 1, demand);
            }
            if count < STREAM_LISTS && list.end - list.start <= LONGEST.into() {
                self.miss_time += started.elapsed();
            }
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
            left > 0 && looked < 1024
        });
    }

    /// Marks in `chosen` the lists that are forecast to come first and together fill the cache.
    fn choose(&mut self, demand: &dyn Demand) {
        let layout = &self.graph.layout;
        self.chosen.words_mut().copy_from_slice(demand.listening().words());
        demand.pending().iter().for_each(|&v| self.chosen.insert(v));
        let forecast = |v: u32| {
            let list = layout.range(v);
            let (late, size) = demand.forecast(v, (list.end - list.start) as u32);
            let late =
                if demand.listening().contains(v) { (late.to_bits() >> 18) as usize & LATEST } else { 0 };
            (1..=LONGEST).contains(&size).then_some((late, self.held.bits_for(size)))
        };
        let mut sizes = vec![0; LATEST + 1];
        self.chosen.iter().filter_map(forecast).for_each(|(late, size)| sizes[late] += size);
        let mut free_bits = self.held.list_bits();
        let last = sizes
            .iter()
            .take_while(|&&size| free_bits.checked_sub(size).map(|left| free_bits = left).is_some())
            .count();
        for (index, word) in self.chosen.words_mut().iter_mut().enumerate() {
            for v in members(index, *word) {
                match forecast(v) {
                    Some((late, _)) if late < last => {}
                    Some((late, size)) if late == last && size <= free_bits => free_bits -= size,
                    _ => *word &= !(1 << (v % 64)),
                }
            }
        }
    }

    #[cold]
    fn fill(&mut self, demand: &dyn Demand) -> Result<()> {
        let started = Instant::now();
        self.choose(demand);
        let (graph, listening) = (self.graph, demand.listening());
        let all_spans = || spans(self.chosen.iter().map(|v| graph.layout.range(v))).map(|(span, _)| span);
        let (mut reads, mut ahead) = (all_spans(), all_spans());
        ahead.by_ref().take(READS_AHEAD).for_each(|span| graph.read_ahead(span));
        self.held.start(&self.chosen);
        let mut batch = Batch::EMPTY;
        for v in self.chosen.iter() {
            let list = graph.layout.range(v);
            while !self.stream.holds(&list) {
                if self.context.is_cancelled() {
                    return Err(Error::Cancelled);
                }
                ahead.next().into_iter().for_each(|span| graph.read_ahead(span));
                self.stream.read(reads.next().unwrap_or(list.clone()))?;
            }
            self.held.start_list(v);
            let keep = |(held, _): &mut (&mut PackedLists, &Bits), kept: List<'_>| {
                held.extend(kept);
                true
            };
            self.stream.get(list).for_each_batch_in(
                &mut (&mut self.held, listening),
                |both| both.1,
                keep,
                &mut batch,
            );
            self.held.end_list();
        }
        self.cached = self.chosen.len() as u64;
        (self.fill_time, self.hits, self.miss_time) = (started.elapsed(), 0, Duration::ZERO);
        Ok(())
    }
}
