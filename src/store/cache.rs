//! Lists for a graph that is compressed or larger than the budget.
//!
//! The algorithms keep their exact order, so the cache must guess what they will ask for. One
//! forward read fills it with the lists that are forecast to come soonest, less the nodes that no
//! longer listen. A miss is a positional read. It is filled again once the misses have taken as
//! long as filling again would waste. As the graph shrinks, all of it comes to fit.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::arcs::{ArcReader, CHUNK_ARCS};
use super::graph::Graph;
use super::lists::Demand;
use super::shelf::{LONGEST, Shelf};
use crate::bits::{Bits, members};
use crate::error::Result;
use crate::sys::{Buffer, RandomReads};

/// Lists at most this many arcs apart are read together, with the gap.
const GAP_ARCS: u64 = 4096;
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

pub(crate) struct Cache<'a> {
    graph: &'a Graph,
    window: Window<'a>,
    shelf: Shelf,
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

/// The arcs of the last read.
struct Window<'a> {
    reader: ArcReader<'a>,
    arcs: Buffer<u32>,
    held: Range<u64>,
}

impl<'a> Cache<'a> {
    /// The memory of a cache that holds no list.
    pub(super) fn fixed_bytes(graph: &Graph) -> u64 {
        graph.scan_bytes() + Bits::bytes(graph.nodes()) + Shelf::fixed_bytes(&graph.layout)
    }

    /// The memory of a cache that holds all lists.
    pub(super) fn ample_bytes(graph: &Graph) -> u64 {
        Cache::fixed_bytes(graph) + Shelf::ample_room(&graph.layout)
    }

    pub(super) fn new(graph: &'a Graph, bytes: u64) -> Result<Cache<'a>> {
        let room = bytes.min(Cache::ample_bytes(graph)).saturating_sub(Cache::fixed_bytes(graph));
        Ok(Cache {
            graph,
            window: Window { reader: ArcReader::new(graph)?, arcs: graph.arc_buffer()?, held: 0..0 },
            shelf: Shelf::new(&graph.layout, room)?,
            chosen: Bits::empty(graph.nodes())?,
            cached: 0,
            fill_time: Duration::ZERO,
            hits: 0,
            miss_time: Duration::ZERO,
            _random: RandomReads::start(&graph.file),
        })
    }

    #[inline]
    pub(super) fn get(&mut self, v: u32, demand: &dyn Demand) -> Result<&[u32]> {
        if !self.shelf.contains(v) {
            return self.miss(v, demand);
        }
        self.hits += 1;
        Ok(self.shelf.get(v))
    }

    #[inline]
    pub(super) fn expect(&self, v: u32) {
        self.shelf.prefetch(v);
    }

    #[inline(never)]
    fn miss(&mut self, v: u32, demand: &dyn Demand) -> Result<&[u32]> {
        let list = self.graph.layout.range(v);
        if list.is_empty() {
            return Ok(&[]);
        }
        if !self.window.holds(&list) {
            // Filling again reads the lists that were not yet used a second time.
            let unused = 1.0 - self.hits.min(self.cached) as f64 / self.cached.max(1) as f64;
            if self.miss_time >= self.fill_time.mul_f64(PATIENCE * unused.max(0.05)) {
                self.fill(demand)?;
            }
            let started = Instant::now();
            let uncached =
                demand.pending().iter().copied().take(CHUNK_ARCS).filter(|&u| !self.shelf.contains(u));
            let mut lists = uncached.map(|u| self.graph.layout.range(u)).peekable();
            let (span, count) = join(list.clone(), &mut lists);
            self.window.read(span)?;
            if started.elapsed() >= SLOW {
                self.read_ahead(count - 1, demand);
            }
            if count < STREAM_LISTS && list.end - list.start <= LONGEST.into() {
                self.miss_time += started.elapsed();
            }
        }
        Ok(self.window.get(list))
    }

    /// Gives the disk the next reads, after the first `served` pending lists that are not cached.
    fn read_ahead(&self, served: usize, demand: &dyn Demand) {
        let uncached = demand.pending().iter().copied().take(CHUNK_ARCS).filter(|&u| !self.shelf.contains(u));
        let mut left = READS_AHEAD;
        for (span, _) in spans(uncached.skip(served).map(|u| self.graph.layout.range(u))).take(READS_AHEAD) {
            self.graph.read_ahead(span);
            left -= 1;
        }
        let mut looked = 0;
        demand.likely(&mut |u| {
            if left > 0 && !self.shelf.contains(u) {
                self.graph.read_ahead(self.graph.layout.range(u));
                left -= 1;
            }
            looked += 1;
            left > 0 && looked < 1024
        });
    }

    /// Marks in `chosen` the lists that are forecast to come first and together fill the shelf.
    fn choose(&mut self, demand: &dyn Demand) {
        let layout = &self.graph.layout;
        self.chosen.words_mut().copy_from_slice(demand.listening().words());
        demand.pending().iter().for_each(|&v| self.chosen.insert(v));
        let forecast = |v: u32| {
            let list = layout.range(v);
            let (late, size) = demand.forecast(v, (list.end - list.start) as u32);
            let late =
                if demand.listening().contains(v) { (late.to_bits() >> 18) as usize & LATEST } else { 0 };
            (1..=LONGEST).contains(&size).then_some((late, self.shelf.bits_for(size)))
        };
        let mut sizes = vec![0; LATEST + 1];
        self.chosen.iter().filter_map(forecast).for_each(|(late, size)| sizes[late] += size);
        let mut room = self.shelf.room_bits();
        let last = sizes
            .iter()
            .take_while(|&&size| room.checked_sub(size).map(|left| room = left).is_some())
            .count();
        for (index, word) in self.chosen.words_mut().iter_mut().enumerate() {
            for v in members(index, *word) {
                match forecast(v) {
                    Some((late, _)) if late < last => {}
                    Some((late, size)) if late == last && size <= room => room -= size,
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
        self.shelf.start(&self.chosen);
        let mut kept = [0; 256];
        for v in self.chosen.iter() {
            let list = graph.layout.range(v);
            while !self.window.holds(&list) {
                ahead.next().into_iter().for_each(|span| graph.read_ahead(span));
                self.window.read(reads.next().unwrap_or(list.clone()))?;
            }
            self.shelf.start_list(v);
            for piece in self.window.get(list).chunks(kept.len()) {
                let count = listening.filter(piece, &mut kept);
                self.shelf.extend(&kept[..count]);
            }
            self.shelf.end_list();
        }
        self.cached = self.chosen.len() as u64;
        (self.fill_time, self.hits, self.miss_time) = (started.elapsed(), 0, Duration::ZERO);
        Ok(())
    }
}

impl Window<'_> {
    fn holds(&self, list: &Range<u64>) -> bool {
        self.held.start <= list.start && list.end <= self.held.end
    }

    fn read(&mut self, span: Range<u64>) -> Result<()> {
        self.held = 0..0;
        self.reader.read(span.start, &mut self.arcs[..(span.end - span.start) as usize])?;
        self.held = span;
        Ok(())
    }

    fn get(&self, list: Range<u64>) -> &[u32] {
        &self.arcs[(list.start - self.held.start) as usize..(list.end - self.held.start) as usize]
    }
}

/// Extends `span` by the next `lists` while they follow closely; counts the lists that it has.
fn join(
    mut span: Range<u64>,
    lists: &mut std::iter::Peekable<impl Iterator<Item = Range<u64>>>,
) -> (Range<u64>, usize) {
    let mut count = 1;
    while let Some(list) = lists.next_if(|list| {
        (span.end..=span.end + GAP_ARCS).contains(&list.start) && list.end - span.start <= CHUNK_ARCS as u64
    }) {
        span.end = list.end;
        count += 1;
    }
    (span, count)
}

/// The reads that cover `lists`, each with the number of lists that it has.
fn spans(lists: impl Iterator<Item = Range<u64>>) -> impl Iterator<Item = (Range<u64>, usize)> {
    let mut lists = lists.peekable();
    std::iter::from_fn(move || lists.next().map(|first| join(first, &mut lists)))
}
