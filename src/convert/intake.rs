//! The first stage: labelled edges become pairs of provisional ids in the spool.
//!
//! A small number is its own id, and any other label gets one from the dictionary. A full
//! dictionary is emptied into the spool, which ends an *epoch*: ids mean something only within
//! their epoch, and one label may have an id in each.

use std::mem;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, RwLock};

use foldhash::quality::RandomState;

use super::dictionary::{Batch, Dictionary, FIRST_ID};
use super::edge::{Edge, Edge64, pair};
use super::numbers::Numbers;
use super::plan::Plan;
use super::spill::{Lanes, Stream};
use super::units::Totals;
use super::workers::{read_lock, write_lock};
use crate::error::{Error, Result};
use crate::input::Sink;
use crate::label::{Key, MAX_LABEL_BYTES};
use crate::weight::Weight;

/// The reader has one part in so many of the memory.
pub(super) const READER_PARTS: u64 = 4;

const BATCH_IDS: usize = 8192;
const BATCH_BYTES: usize = 96 << 10;

/// A thread starts a new stream after so many edges, so that the next stage has jobs to share out.
const STREAM_EDGES: usize = 1 << 20;

/// Numbers below this are small from the start. Each label read raises the bound by a word of the
/// bitmap, which so never outweighs the input.
const SMALL_AT_FIRST: u64 = 1 << 25;

/// What the reading threads share.
pub(super) struct Intake {
    pub(super) plan: Plan,
    pub(super) weighted: bool,
    labels: RwLock<Labels>,
    labels_read: AtomicU64,
    /// The bound that the memory limit sets on small numbers.
    max_span: u64,
    /// The bytes that the dictionary and the spool share.
    memory: usize,
}

struct Labels {
    numbers: Numbers,
    dictionary: Dictionary,
    /// The epochs that have ended.
    epochs: Vec<Epoch>,
}

#[derive(Default)]
pub(super) struct Epoch {
    /// The number of ids that the dictionary gave.
    pub(super) ids: u32,
    /// Their records, each run sorted by label.
    pub(super) runs: Vec<Stream>,
    /// Pairs of provisional ids, without self-loops. In a weighted graph each has a [`Weight`].
    pub(super) edges: Vec<Stream>,
}

/// The whole input.
pub(super) struct Collected {
    pub(super) numbers: Numbers,
    pub(super) epochs: Vec<Epoch>,
    pub(super) self_loops: u64,
    /// The bytes of the longest text label.
    pub(super) longest: usize,
    /// Of the weights, if the graph has them.
    pub(super) totals: Option<Totals>,
}

impl Intake {
    pub(super) fn new(plan: Plan, weighted: bool) -> Result<Arc<Intake>> {
        // The set of small numbers takes at most an eighth.
        let max_span = Numbers::span_within(plan.memory / 8).min(FIRST_ID.into());
        let memory = plan.memory - plan.memory / READER_PARTS as usize - plan.memory / 8;
        plan.spool.shrink(memory)?;
        let dictionary = Dictionary::new(memory, plan.threads)?;
        Ok(Arc::new(Intake {
            plan,
            weighted,
            labels: RwLock::new(Labels { numbers: Numbers::default(), dictionary, epochs: Vec::new() }),
            labels_read: AtomicU64::new(0),
            max_span,
            memory,
        }))
    }

    /// A sink for one thread.
    pub(super) fn collector(self: &Arc<Intake>) -> Result<Collector> {
        let dictionary = &read_lock(&self.labels).dictionary;
        Ok(Collector {
            intake: Arc::clone(self),
            hasher: dictionary.hasher().clone(),
            small_below: SMALL_AT_FIRST.min(self.max_span),
            ids: Vec::new(),
            batch: Batch::new(dictionary),
            pairs: Vec::new(),
            weighing: self.weighted.then(|| Weighing {
                weights: Vec::new(),
                edges: Vec::new(),
                totals: Totals::new(),
            }),
            lanes: Lanes::new(&self.plan.spool, 1)?,
            epoch: 0,
            stream_edges: 0,
            streams: Vec::new(),
            self_loops: 0,
            longest: 0,
        })
    }

    /// Ends the input, given all its collectors.
    pub(super) fn finish(&self, mut collectors: Vec<Collector>) -> Result<Collected> {
        for collector in &mut collectors {
            collector.flush()?;
            collector.cut()?;
        }
        let labels = &mut *write_lock(&self.labels);
        self.end_epoch(labels)?;
        let (numbers, epochs) = (mem::take(&mut labels.numbers), mem::take(&mut labels.epochs));
        let mut collected = Collected { numbers, epochs, self_loops: 0, longest: 0, totals: None };
        for collector in collectors {
            collected.self_loops += collector.self_loops;
            let totals = collector.weighing.map(|weighing| weighing.totals);
            collected.totals = collected.totals.into_iter().chain(totals).reduce(Totals::merge);
            collected.longest = collected.longest.max(collector.longest);
            collector
                .streams
                .into_iter()
                .for_each(|(epoch, stream)| collected.epochs[epoch].edges.push(stream));
        }
        Ok(collected)
    }

    fn end_epoch(&self, labels: &mut Labels) -> Result<()> {
        let ids = labels.dictionary.labels();
        let runs = labels.dictionary.empty(&self.plan)?;
        labels.epochs.push(Epoch { ids, runs, edges: Vec::new() });
        Ok(())
    }

    /// Fills in the ids that `batch` waits for, notes the small numbers among `ids`, and returns
    /// the epoch that the ids belong to.
    fn identify(&self, batch: &mut Batch, ids: &mut [u32]) -> Result<usize> {
        let span = ids.iter().map(|&id| if id < FIRST_ID { id + 1 } else { 0 }).max().unwrap_or(0).into();
        let mut labels = read_lock(&self.labels);
        while labels.numbers.span() < span || labels.dictionary.is_full() {
            drop(labels);
            self.make_room(span)?;
            labels = read_lock(&self.labels);
        }
        labels.numbers.insert(ids);
        if batch.bytes() > 0 {
            // A batch can double the dictionary, and the old copy lasts until the new one is made.
            self.plan.spool.shrink(self.memory.saturating_sub(3 * labels.dictionary.bytes()))?;
            labels.dictionary.look_up(batch, ids)?;
        }
        Ok(labels.epochs.len())
    }

    fn make_room(&self, span: u64) -> Result<()> {
        let labels = &mut *write_lock(&self.labels);
        if labels.numbers.span() < span {
            labels.numbers.widen((span + span / 4).min(self.max_span));
        }
        if labels.dictionary.is_full() { self.end_epoch(labels) } else { Ok(()) }
    }
}

/// Gathers one thread's edges into batches.
pub(super) struct Collector {
    intake: Arc<Intake>,
    hasher: RandomState,
    small_below: u64,
    /// Two for each edge, and the same one twice for a lone node or a self-loop.
    ids: Vec<u32>,
    batch: Batch,
    pairs: Vec<u64>,
    weighing: Option<Weighing>,
    lanes: Lanes,
    /// The epoch and the length of the stream that is being written.
    epoch: usize,
    stream_edges: usize,
    streams: Vec<(usize, Stream)>,
    self_loops: u64,
    longest: usize,
}

/// What a collector keeps besides for a weighted graph.
struct Weighing {
    /// One for each pair of ids.
    weights: Vec<Weight>,
    edges: Vec<Edge64>,
    totals: Totals,
}

impl Weighing {
    /// The records of the edges among `pairs`, which use up the weights.
    fn edges(&mut self, pairs: &[[u32; 2]]) -> &[Edge64] {
        self.edges.clear();
        for (&[a, b], weight) in pairs.iter().zip(self.weights.drain(..)).filter(|([a, b], _)| a != b) {
            self.totals.add(weight);
            self.edges.push(Edge64::new(pair(a, b), weight.to_bits().into()));
        }
        &self.edges
    }
}

impl Collector {
    #[inline]
    fn push_pair(&mut self, keys: [Key; 2], weight: Weight) -> Result<()> {
        for key in keys {
            if let Key::Text(text) = key {
                if text.len() > MAX_LABEL_BYTES {
                    return Err(Error::invalid(
                        format!("a label has {} bytes, and the limit is {MAX_LABEL_BYTES}", text.len()),
                        "give the node a shorter label",
                    ));
                }
                self.longest = self.longest.max(text.len());
            }
        }
        for key in keys {
            match key {
                Key::Number(number) if number < self.small_below => self.ids.push(number as u32),
                _ => {
                    self.batch.push(&self.hasher, key, self.ids.len());
                    self.ids.push(FIRST_ID);
                }
            }
        }
        if let Some(weighing) = &mut self.weighing {
            weighing.weights.push(weight);
        }
        self.flush_if_full()
    }

    #[inline]
    fn flush_if_full(&mut self) -> Result<()> {
        if self.ids.len() >= BATCH_IDS || self.batch.bytes() >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        if self.intake.plan.context.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let epoch = self.intake.identify(&mut self.batch, &mut self.ids)?;
        if epoch != self.epoch || self.stream_edges >= STREAM_EDGES {
            self.cut()?;
            self.epoch = epoch;
        }
        let pairs = self.ids.as_chunks().0;
        let (bytes, count) = match &mut self.weighing {
            Some(weighing) => {
                let edges = weighing.edges(pairs);
                (bytemuck::cast_slice(edges), edges.len())
            }
            None => {
                self.pairs.clear();
                self.pairs.extend(pairs.iter().filter(|[a, b]| a != b).map(|&[a, b]| pair(a, b)));
                (bytemuck::cast_slice(&self.pairs), self.pairs.len())
            }
        };
        self.lanes.write(0, bytes)?;
        self.stream_edges += count;
        let read = self.intake.labels_read.fetch_add(self.ids.len() as u64, Relaxed);
        self.small_below = (SMALL_AT_FIRST + 32 * read).min(self.intake.max_span);
        self.ids.clear();
        Ok(())
    }

    fn cut(&mut self) -> Result<()> {
        if mem::take(&mut self.stream_edges) > 0 {
            self.streams.push((self.epoch, self.lanes.cut(0)?));
        }
        Ok(())
    }
}

impl Sink for Collector {
    fn number_edges(&mut self, edges: &[[u64; 2]], weights: &[Weight]) -> Result<()> {
        let mut weights = weights.chunks(BATCH_IDS / 8);
        for edges in edges.chunks(BATCH_IDS / 8) {
            let weights = weights.next().unwrap_or(&[Weight::ONE; BATCH_IDS / 8][..edges.len()]);
            let numbers = edges.as_flattened();
            if numbers.iter().all(|&number| number < self.small_below) {
                self.self_loops += edges.iter().filter(|[a, b]| a == b).count() as u64;
                self.ids.extend(numbers.iter().map(|&number| number as u32));
                if let Some(weighing) = &mut self.weighing {
                    weighing.weights.extend_from_slice(weights);
                }
                self.flush_if_full()?;
            } else {
                for (&[a, b], &weight) in edges.iter().zip(weights) {
                    self.edge(Key::Number(a), Key::Number(b), weight)?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn edge(&mut self, source: Key, target: Key, weight: Weight) -> Result<()> {
        self.push_pair([source, target], weight)?;
        self.self_loops += u64::from(source == target);
        Ok(())
    }

    fn node(&mut self, node: Key) -> Result<()> {
        self.push_pair([node, node], Weight::ONE)
    }
}
