//! Lists by positional reads, with those that lie close together in one read.

use std::iter::Peekable;
use std::ops::Range;
use std::sync::Arc;

use super::adjacency::List;
use super::arcs::{ArcReader, CHUNK_ARCS};
use super::graph::Graph;
use super::layout::Layout;
use super::reversed::Reversed;
use crate::basics::error::Result;
use crate::sys::Buffer;

/// Lists at most this many arcs apart are read together, with the gap.
const GAP_ARCS: u64 = 4096;
/// The reads that the disk is given at once.
pub(super) const READS_AHEAD: usize = 12;

/// The lists of a graph file, with weights counted in steps.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub(crate) graph: &'a Graph,
    /// A number of stored units that divides every weight. `None` gives each arc the weight 1.
    pub(crate) step: Option<u64>,
}

impl Stored<'_> {
    pub(crate) fn is_weighted(self) -> bool {
        self.step.is_some()
    }

    /// The memory of a stream of these lists, or of the reversed ones.
    pub(crate) fn stream_bytes(self) -> u64 {
        let longest = self.graph.layout.longest_list() as u64;
        let more = u64::from(self.graph.max_degree()).saturating_sub(longest);
        match self.step {
            Some(_) => self.graph.scan_weighted_bytes() + 12 * more,
            None => self.graph.scan_bytes() + 4 * more,
        }
    }

    #[inline(always)]
    pub(super) fn to_steps(self, weights: &mut [u64]) {
        if let Some(step @ 2..) = self.step {
            weights.iter_mut().for_each(|weight| *weight /= step);
        }
    }
}

#[derive(Clone)]
pub(super) enum Source<'a> {
    Forward(Stored<'a>),
    Reversed(Arc<Reversed>),
}

pub(crate) struct Stream<'a> {
    pub(super) source: Source<'a>,
    pub(super) layout: Arc<Layout>,
    reader: Option<ArcReader<'a>>,
    /// The arcs of the last read, and their positions.
    nodes: Buffer<u32>,
    weights: Buffer<u64>,
    held: Range<u64>,
}

impl<'a> Stream<'a> {
    pub(super) fn new(source: Source<'a>) -> Result<Stream<'a>> {
        let (layout, weighted, reader) = match &source {
            Source::Forward(stored) => {
                (&stored.graph.layout, stored.is_weighted(), Some(ArcReader::new(stored.graph)?))
            }
            Source::Reversed(reversed) => (&reversed.layout, reversed.weighted, None),
        };
        let len = (layout.arcs().min(CHUNK_ARCS as u64) as usize).max(layout.longest_list());
        let (nodes, weights) = (Buffer::zeroed(len)?, Buffer::zeroed(if weighted { len } else { 0 })?);
        Ok(Stream { layout: Arc::clone(layout), source, reader, nodes, weights, held: 0..0 })
    }

    #[inline(always)]
    pub(super) fn range(&self, v: u32) -> Range<u64> {
        self.layout.range(v)
    }

    #[inline]
    pub(super) fn fetch(&mut self, v: u32, upcoming: impl IntoIterator<Item = u32>) -> Result<List<'_>> {
        let list = self.range(v);
        if list.is_empty() {
            return Ok(List::default());
        }
        if !self.holds(&list) {
            let mut later = upcoming.into_iter().take(CHUNK_ARCS).map(|u| self.range(u)).peekable();
            let (span, _) = join(list.clone(), &mut later);
            drop(later);
            self.read(span)?;
        }
        Ok(self.get(list))
    }

    #[inline(always)]
    pub(super) fn scan(&mut self, v: u32, end: u32) -> Result<List<'_>> {
        let list = self.range(v);
        if !self.holds(&list) {
            let last = self.range(end - 1).end.min(list.start + CHUNK_ARCS as u64);
            self.read(list.start..last.max(list.end))?;
        }
        Ok(self.get(list))
    }

    pub(super) fn entry(&mut self, v: u32, index: u32) -> Result<u32> {
        let arc = self.range(v).start + u64::from(index);
        if !self.holds(&(arc..arc + 1)) {
            self.read(arc..arc + 1)?;
        }
        Ok(self.get(arc..arc + 1).nodes[0])
    }

    #[inline]
    pub(super) fn peek(&self, v: u32) -> &[u32] {
        let list = self.range(v);
        if self.holds(&list) { self.get(list).nodes } else { &[] }
    }

    #[inline]
    pub(super) fn holds(&self, list: &Range<u64>) -> bool {
        self.held.start <= list.start && list.end <= self.held.end
    }

    #[inline]
    pub(super) fn get(&self, list: Range<u64>) -> List<'_> {
        let range = (list.start - self.held.start) as usize..(list.end - self.held.start) as usize;
        List { nodes: &self.nodes[range.clone()], weights: self.weights.get(range).unwrap_or_default() }
    }

    pub(super) fn read(&mut self, span: Range<u64>) -> Result<()> {
        self.held = 0..0;
        let len = (span.end - span.start) as usize;
        let (nodes, weights) = (&mut self.nodes[..len], self.weights.get_mut(..len).unwrap_or_default());
        match (&self.source, &mut self.reader) {
            (Source::Forward(stored), Some(reader)) => {
                reader.read(span.start, nodes)?;
                reader.read_weights(span.start, weights)?;
                stored.to_steps(weights);
            }
            (Source::Reversed(reversed), _) => reversed.read(span.start, nodes, weights)?,
            (Source::Forward(_), None) => unreachable!("a forward stream has a reader"),
        }
        self.held = span;
        Ok(())
    }

    /// Asks the system to start reading these arcs.
    pub(super) fn read_ahead(&self, arcs: Range<u64>) {
        match &self.source {
            Source::Forward(stored) => stored.graph.read_ahead(arcs),
            Source::Reversed(reversed) => reversed.read_ahead(arcs),
        }
    }
}

/// Extends `span` by the next `lists` while they follow closely; counts the lists that it has.
pub(super) fn join(
    mut span: Range<u64>,
    lists: &mut Peekable<impl Iterator<Item = Range<u64>>>,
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
pub(super) fn spans(lists: impl Iterator<Item = Range<u64>>) -> impl Iterator<Item = (Range<u64>, usize)> {
    let mut lists = lists.peekable();
    std::iter::from_fn(move || lists.next().map(|first| join(first, &mut lists)))
}
