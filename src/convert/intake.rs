//! The first stage: labelled edges become pairs of provisional ids in the spool.
//!
//! A small number is its own id, with or without a prefix, and any other label gets one from the
//! dictionary. A full dictionary is emptied into the spool, which ends an *epoch*: ids mean
//! something only within their epoch, and one label may have an id in each.

use std::mem;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, RwLock};

use foldhash::quality::RandomState;

use super::dictionary::{Batch, Dictionary, FIRST_ID};
use super::edge::{Edge, Edge64, pair};
use super::numbers::Numbers;
use super::plan::Plan;
use super::runs::{Run, Splitters};
use super::series::Series;
use super::spill::{Lanes, Stream};
use super::units::Totals;
use super::workers::{read_lock, write_lock};
use crate::basics::error::{Error, Result};
use crate::basics::label::{Key, MAX_LABEL_BYTES};
use crate::basics::weight::Weight;
use crate::input::{Sink, spell_edges};

/// The reader has one part in so many of the memory.
pub(super) const READER_PARTS: u64 = 4;

const BATCH_IDS: usize = 8192;
const BATCH_BYTES: usize = 96 << 10;

/// A thread starts a new stream after so many edges, so that the next stage has jobs to share out.
const STREAM_EDGES: usize = 1 << 20;

/// Numbers below this are small from the start. Each label read raises the bound by a word of the
/// bitmap, which so never outweighs the input.
const SMALL_AT_FIRST: u64 = 1 << 25;

/// The same for the ids of a series, each of which later takes 4 bytes whether or not it occurs.
const SERIES_AT_FIRST: u64 = 1 << 16;
const SERIES_A_LABEL: u64 = 16;

/// Those ids may take one part in so many of the memory.
const SERIES_PARTS: u64 = 5;

/// What the reading threads share.
pub(super) struct Intake {
    pub(super) plan: Plan,
    pub(super) weighted: bool,
    labels: RwLock<Labels>,
    /// That of the first prefixes to arrive.
    series: OnceLock<Series>,
    splitters: OnceLock<Splitters>,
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
    /// The ids that were given are below this.
    pub(super) ids: u32,
    /// Their records.
    pub(super) runs: Vec<Run>,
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
        // The set of small numbers takes at most an eighth, and that of a series a 64th.
        let max_span = Numbers::span_within(plan.memory / 8).min(FIRST_ID.into());
        let memory = plan.memory - plan.memory / READER_PARTS as usize - plan.memory / 8 - plan.memory / 64;
        plan.spool.shrink(memory)?;
        let dictionary = Dictionary::new(memory, plan.threads)?;
        Ok(Arc::new(Intake {
            plan,
            weighted,
            labels: RwLock::new(Labels { numbers: Numbers::default(), dictionary, epochs: Vec::new() }),
            series: OnceLock::new(),
            splitters: OnceLock::new(),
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
            weights: Vec::new(),
            batch: Batch::new(dictionary),
            edges: EdgeWriter::new(self)?,
            series_ids: Vec::new(),
            series_edges: None,
            self_loops: 0,
            longest: 0,
        })
    }

    /// Ends the input, given all its collectors.
    pub(super) fn finish(&self, mut collectors: Vec<Collector>) -> Result<Collected> {
        for collector in &mut collectors {
            collector.flush()?;
        }
        let labels = &mut *write_lock(&self.labels);
        // Where there is a series it has most of the labels, so it comes first to choose the splitters.
        let series = self.series.get().map(|series| series.empty(&self.plan, &self.splitters)).transpose()?;
        self.end_epoch(labels)?;
        let (numbers, epochs) = (mem::take(&mut labels.numbers), mem::take(&mut labels.epochs));
        let mut collected = Collected { numbers, epochs, self_loops: 0, longest: 0, totals: None };
        collected.epochs.extend(series.map(|(ids, runs)| Epoch { ids, runs, edges: Vec::new() }));
        collected.longest = self.series.get().map_or(0, Series::longest);
        for collector in collectors {
            collected.self_loops += collector.self_loops;
            collected.longest = collected.longest.max(collector.longest);
            collector.edges.finish(0, &mut collected)?;
            if let Some(edges) = collector.series_edges {
                edges.finish(collected.epochs.len() - 1, &mut collected)?;
            }
        }
        Ok(collected)
    }

    fn end_epoch(&self, labels: &mut Labels) -> Result<()> {
        let ids = labels.dictionary.labels();
        let runs = labels.dictionary.empty(&self.plan, &self.splitters)?;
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

/// Writes one thread's edges to the spool.
struct EdgeWriter {
    lanes: Lanes,
    pairs: Vec<u64>,
    weighted: Vec<Edge64>,
    /// Of the weights, if the graph has them.
    totals: Option<Totals>,
    /// The epoch and the length of the stream that is being written.
    epoch: usize,
    stream_edges: usize,
    streams: Vec<(usize, Stream)>,
}

impl EdgeWriter {
    fn new(intake: &Intake) -> Result<EdgeWriter> {
        Ok(EdgeWriter {
            lanes: Lanes::new(&intake.plan.spool, 1)?,
            pairs: Vec::new(),
            weighted: Vec::new(),
            totals: intake.weighted.then(Totals::new),
            epoch: 0,
            stream_edges: 0,
            streams: Vec::new(),
        })
    }

    /// Writes the pairs of `ids` that differ. If there are no `weights`, each weighs 1.
    fn write(&mut self, epoch: usize, ids: &[u32], weights: &[Weight]) -> Result<()> {
        if epoch != self.epoch || self.stream_edges >= STREAM_EDGES {
            self.cut()?;
            self.epoch = epoch;
        }
        let pairs: &[[u32; 2]] = ids.as_chunks().0;
        let Some(totals) = &mut self.totals else {
            self.pairs.clear();
            self.pairs.extend(pairs.iter().map(|&[a, b]| pair(a, b)));
            if pairs.iter().fold(false, |found, [a, b]| found | (a == b)) {
                self.pairs.retain(|&ends| ends != ends.rotate_left(32));
            }
            self.stream_edges += self.pairs.len();
            return self.lanes.write(0, bytemuck::cast_slice(&self.pairs));
        };
        self.weighted.clear();
        for (at, &[a, b]) in pairs.iter().enumerate().filter(|(_, [a, b])| a != b) {
            let weight = weights.get(at).copied().unwrap_or(Weight::ONE);
            totals.add(weight);
            self.weighted.push(Edge64::new(pair(a, b), weight.to_bits().into()));
        }
        self.stream_edges += self.weighted.len();
        self.lanes.write(0, bytemuck::cast_slice(&self.weighted))
    }

    fn cut(&mut self) -> Result<()> {
        if mem::take(&mut self.stream_edges) > 0 {
            self.streams.push((self.epoch, self.lanes.cut(0)?));
        }
        Ok(())
    }

    /// Hands over the edges, whose epochs count from `first_epoch`.
    fn finish(mut self, first_epoch: usize, collected: &mut Collected) -> Result<()> {
        self.cut()?;
        self.streams
            .into_iter()
            .for_each(|(epoch, stream)| collected.epochs[first_epoch + epoch].edges.push(stream));
        collected.totals = collected.totals.take().into_iter().chain(self.totals).reduce(Totals::merge);
        Ok(())
    }
}

/// Gathers one thread's edges into batches.
pub(super) struct Collector {
    intake: Arc<Intake>,
    hasher: RandomState,
    small_below: u64,
    /// Two for each edge, and the same one twice for a lone node or a self-loop.
    ids: Vec<u32>,
    /// One for each pair of those, if the graph is weighted.
    weights: Vec<Weight>,
    batch: Batch,
    edges: EdgeWriter,
    series_ids: Vec<u32>,
    series_edges: Option<EdgeWriter>,
    self_loops: u64,
    longest: usize,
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
        if self.edges.totals.is_some() {
            self.weights.push(weight);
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
        self.edges.write(epoch, &self.ids, &self.weights)?;
        self.weights.clear();
        let read = self.intake.labels_read.fetch_add(self.ids.len() as u64, Relaxed);
        self.small_below = (SMALL_AT_FIRST + 32 * read).min(self.intake.max_span);
        self.ids.clear();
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
                if self.edges.totals.is_some() {
                    self.weights.extend_from_slice(weights);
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

    fn prefixed_edges(&mut self, prefixes: [&str; 2], edges: &[[u64; 2]], weights: &[Weight]) -> Result<()> {
        let intake = &*self.intake;
        let series = intake.series.get_or_init(|| Series::new(prefixes));
        let read = intake.labels_read.fetch_add(2 * edges.len() as u64, Relaxed);
        let most = (intake.plan.memory as u64 / SERIES_PARTS / 4).min(u64::from(FIRST_ID) / 2);
        let bound = (SERIES_AT_FIRST + SERIES_A_LABEL * read).min(most);
        let greatest = edges.iter().fold([0; 2], |most, edge| [most[0].max(edge[0]), most[1].max(edge[1])]);
        let Some(ids_of) =
            series.numbering(prefixes).filter(|ids_of| ids_of(&greatest).iter().all(|&id| id < bound))
        else {
            return spell_edges(prefixes, edges, weights, |source, target, weight| {
                self.edge(source, target, weight)
            });
        };
        let ids = &mut self.series_ids;
        ids.clear();
        ids.extend(edges.iter().flat_map(|edge| ids_of(edge).map(|id| id as u32)));
        series.insert(ids);
        self.self_loops += ids.as_chunks().0.iter().filter(|[a, b]| a == b).count() as u64;
        ids.iter_mut().for_each(|id| *id += FIRST_ID);
        let writer = self.series_edges.take().map_or_else(|| EdgeWriter::new(intake), Ok)?;
        self.series_edges.insert(writer).write(0, ids, weights)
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
