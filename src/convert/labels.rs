//! Hands the labels to the writer in node order: a distribution sort by node, on all threads.

use std::ops::Range;

use super::merge::{Ranked, Ranks};
use super::numbers::Numbers;
use super::plan::{MAX_LANES, Plan};
use super::record;
use super::spill::{Lanes, Reader, Stream, gather};
use super::turns::Turns;
use super::workers::Meter;
use crate::basics::error::Result;
use crate::store::{BLOCK_LABELS, LabelEncoder, Writer};
use crate::sys::Buffer;

/// The size that a bucket aims for.
const BUCKET_BYTES: u64 = 512 << 10;
/// The span of small numbers in one thread's task.
const TASK_SPAN: usize = 1 << 16;
/// Records between two reports of progress.
const STEP: usize = 1024;

/// The records of a range of nodes, in no order. Their ids are nodes.
struct Bucket {
    nodes: Range<u32>,
    records: Vec<Stream>,
}

impl Bucket {
    fn record_bytes(&self) -> usize {
        self.records.iter().map(|stream| stream.bytes() as usize).sum()
    }

    /// The memory that it takes to write them: an index, the records, and their form in the file.
    fn bytes(&self) -> usize {
        4 * self.nodes.len() + 2 * self.record_bytes().next_multiple_of(4)
    }
}

/// A share of the labels, in the order of their ranks.
enum Task {
    Numbers(Range<u64>),
    Records(Ranks),
}

/// Writes each node's label. `node_of` maps ranks to nodes, and takes `held` bytes.
pub(super) fn write(
    plan: &Plan,
    held: usize,
    ranked: Ranked,
    node_of: &[u32],
    writer: &mut Writer,
) -> Result<()> {
    let Ranked { nodes, mut numbers, others } = ranked;
    let number_bytes = u64::from(numbers.rank_all()) * (record::HEADER + record::NUMBER_BYTES) as u64;
    let bytes = number_bytes + others.iter().map(|ranks| ranks.stream.bytes()).sum::<u64>();
    // Lanes and a bucket in memory take turns, so each may have all but one label and one reader.
    let fixed = 2 * record::MAX_BYTES + plan.lane_bytes();
    let least = fixed + 2 * record::MAX_BYTES + 3 * plan.lane_bytes();
    let most = (8 * bytes).min((bytes / MAX_LANES as u64).max(8 * BUCKET_BYTES) * 8).min(u32::MAX.into());
    let share = plan.share(held + numbers.bytes(), nodes.into(), least, most as usize)?;
    let meter = Meter::start(&plan.context, "writing labels", 2 * u64::from(nodes))?;
    let sorter = Sorter { plan, meter, threads: share.threads, memory: share.bytes - fixed };

    let starts = (0..numbers.span()).step_by(TASK_SPAN);
    let spans = starts.map(|start| Task::Numbers(start..numbers.span().min(start + TASK_SPAN as u64)));
    let tasks = spans.chain(others.into_iter().map(Task::Records));
    let buckets = sorter.distribute(0..nodes, bytes, tasks, |parts, task| match task {
        Task::Numbers(span) => parts.add_numbers(&numbers, span, node_of),
        Task::Records(Ranks { first, stream }) => {
            parts.add_records(stream, |rank| node_of[(first + rank) as usize])
        }
    })?;
    sorter.emit(buckets, writer)
}

/// One thread's lanes for equal ranges of nodes.
struct Parts<'a> {
    sorter: &'a Sorter<'a>,
    first: u32,
    /// A range has `1 << shift` nodes.
    shift: u32,
    lanes: Lanes,
    added: usize,
}

impl Parts<'_> {
    #[inline]
    fn add(&mut self, node: u32, label: &[u8]) -> Result<()> {
        self.added += 1;
        if self.added.is_multiple_of(STEP) {
            self.sorter.meter.add(STEP)?;
        }
        let lane = u64::from(node - self.first) >> self.shift;
        record::write(&mut self.lanes, lane as usize, node, label)
    }

    fn add_numbers(&mut self, numbers: &Numbers, span: Range<u64>, node_of: &[u32]) -> Result<()> {
        let first_rank = numbers.ranker()(span.start as u32) as usize;
        let mut labelled = numbers.members(span).zip(&node_of[first_rank..]);
        labelled.try_for_each(|(number, &node)| self.add(node, &record::encode_number(number)))
    }

    fn add_records(&mut self, records: Stream, node_of: impl Fn(u32) -> u32) -> Result<()> {
        let (mut reader, mut label) = (Reader::new(&self.sorter.plan.spool, records), Vec::new());
        while let Some(id) = record::read(&mut reader, &mut label)? {
            self.add(node_of(id), &label)?;
        }
        Ok(())
    }
}

struct Sorter<'a> {
    plan: &'a Plan,
    meter: Meter<'a>,
    threads: usize,
    /// For each thread.
    memory: usize,
}

impl Sorter<'_> {
    /// Parts the records of `nodes`, which have so many bytes, into buckets that each fit the memory.
    fn distribute<T>(
        &self,
        nodes: Range<u32>,
        bytes: u64,
        tasks: impl Iterator<Item = T> + Send,
        add: impl Fn(&mut Parts, T) -> Result<()> + Sync,
    ) -> Result<Vec<Bucket>> {
        let most = (self.memory / self.plan.lane_bytes()).min(MAX_LANES) as u64;
        let wanted = bytes.div_ceil(BUCKET_BYTES.min(self.memory as u64 / 8)).clamp(1, most);
        let width = (nodes.len() as u64).div_ceil(wanted).next_power_of_two();
        let parts = || {
            let lanes = Lanes::new(&self.plan.spool, (nodes.len() as u64).div_ceil(width) as usize)?;
            Ok(Parts { sorter: self, first: nodes.start, shift: width.ilog2(), lanes, added: 0 })
        };
        let mut workers = (0..self.threads).map(|_| parts()).collect::<Result<Vec<_>>>()?;
        self.plan.context.share_out(&mut workers, tasks, add)?;

        let bound = |lane: u64| (u64::from(nodes.start) + lane * width).min(nodes.end.into()) as u32;
        let mut buckets = Vec::new();
        for (lane, records) in (0..).zip(gather(workers.into_iter().map(|parts| parts.lanes))?) {
            let bucket = Bucket { nodes: bound(lane)..bound(lane + 1), records };
            if bucket.bytes() <= self.memory {
                buckets.push(bucket);
            } else {
                buckets.extend(self.refine(bucket)?);
            }
        }
        Ok(buckets)
    }

    fn refine(&self, bucket: Bucket) -> Result<Vec<Bucket>> {
        let bytes = bucket.record_bytes() as u64;
        self.distribute(bucket.nodes, bytes, bucket.records.into_iter(), |parts, records| {
            parts.add_records(records, |node| node)
        })
    }

    fn emit(&self, buckets: Vec<Bucket>, writer: &mut Writer) -> Result<()> {
        // Very long labels cut a block of the file into several buckets, which one encoder must see.
        let are_whole = buckets.iter().all(|bucket| bucket.nodes.start.is_multiple_of(BLOCK_LABELS));
        let threads = if are_whole { self.threads } else { 1 };
        let most = |of: fn(&Bucket) -> usize| buckets.iter().map(of).max().unwrap_or(0);
        let area = most(|bucket| bucket.nodes.len() + bucket.record_bytes().div_ceil(4));
        let encoded = most(Bucket::record_bytes);
        let worker = || Ok((Buffer::zeroed(area)?, LabelEncoder::with_capacity(encoded)));
        let mut workers = (0..threads).map(|_| worker()).collect::<Result<Vec<_>>>()?;
        let turns = Turns::new(writer);
        let tasks = buckets.into_iter().enumerate();
        self.plan.context.share_out(&mut workers, tasks, |(area, encoder), (index, bucket)| {
            let turn = turns.of(index);
            self.encode(bucket, area, encoder)?;
            turn.take(|writer| writer.push_labels(encoder))
        })
    }

    /// Loads the records into `area`, behind an index of them, and encodes them in order.
    fn encode(&self, bucket: Bucket, area: &mut [u32], encoder: &mut LabelEncoder) -> Result<()> {
        let (places, bytes) = area.split_at_mut(bucket.nodes.len());
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(bytes);
        let mut end = 0;
        for records in bucket.records {
            let start = end;
            end += records.bytes() as usize;
            Reader::new(&self.plan.spool, records).read(&mut bytes[start..end])?;
        }
        let mut place = 0;
        while place < end {
            let (node, label) = record::parse(&bytes[place..]);
            places[(node - bucket.nodes.start) as usize] = place as u32;
            place += record::HEADER + label.len();
        }
        for &place in places.iter() {
            let (node, label) = record::parse(&bytes[place as usize..]);
            encoder.push(node, record::decode(label)?)?;
        }
        self.meter.add(places.len())
    }
}
