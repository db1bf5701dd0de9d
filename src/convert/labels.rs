//! Hands the labels to the writer in node order: a distribution sort by node.

use std::ops::Range;

use super::merge::Ranked;
use super::plan::{MAX_LANES, Plan};
use super::record;
use super::spill::{Lanes, Reader, Stream};
use super::workers::Meter;
use crate::error::Result;
use crate::label::Key;
use crate::sys::Buffer;

/// The size that a bucket aims for.
const BUCKET_BYTES: u64 = 1 << 20;

/// Calls `push` with each node's label. `node_of` maps ranks to nodes, and takes `held` bytes.
pub(super) fn write(
    plan: &Plan,
    held: usize,
    ranked: Ranked,
    node_of: &[u32],
    push: impl FnMut(Key) -> Result<()>,
) -> Result<()> {
    let Ranked { nodes, mut numbers, others } = ranked;
    let small = u64::from(numbers.rank_all());
    let bytes = small * (record::HEADER + record::NUMBER_BYTES) as u64 + others.bytes();
    // Lanes and a bucket in memory take turns, so each may have the whole share.
    let least = 2 * record::MAX_BYTES + 4 * plan.lane_bytes();
    let most = (2 * bytes).min((bytes / MAX_LANES as u64).max(32 * BUCKET_BYTES) * 2).min(u32::MAX.into());
    let share = plan.share(held + numbers.bytes() + 2 * record::MAX_BYTES, 0, least, most as usize)?;
    let meter = Meter::start(&plan.context, "writing labels", 2 * u64::from(nodes))?;
    let mut sorter = Sorter { plan, meter: &meter, memory: share.bytes - plan.lane_bytes(), push };

    let mut buckets = sorter.buckets(0..nodes, bytes)?;
    for (number, &node) in numbers.iter().zip(node_of) {
        buckets.add(node, &record::encode_number(number))?;
    }
    drop(numbers);
    buckets.add_stream(others, |rank| node_of[rank as usize])?;
    sorter.sort(buckets)
}

/// Records parted into equal ranges of nodes.
struct Buckets<'a> {
    plan: &'a Plan,
    meter: &'a Meter<'a>,
    nodes: Range<u32>,
    /// A bucket has `1 << shift` nodes.
    shift: u32,
    lanes: Lanes,
    added: usize,
}

impl Buckets<'_> {
    #[inline]
    fn add(&mut self, node: u32, label: &[u8]) -> Result<()> {
        self.added += 1;
        if self.added.is_multiple_of(1024) {
            self.meter.add(1024)?;
        }
        let lane = u64::from(node - self.nodes.start) >> self.shift;
        record::write(&mut self.lanes, lane as usize, node, label)
    }

    fn add_stream(&mut self, records: Stream, node_of: impl Fn(u32) -> u32) -> Result<()> {
        let (mut reader, mut label) = (Reader::new(&self.plan.spool, records), Vec::new());
        while let Some(id) = record::read(&mut reader, &mut label)? {
            self.add(node_of(id), &label)?;
        }
        Ok(())
    }
}

struct Sorter<'a, F> {
    plan: &'a Plan,
    meter: &'a Meter<'a>,
    memory: usize,
    push: F,
}

impl<'a, F: FnMut(Key) -> Result<()>> Sorter<'a, F> {
    /// Empty buckets for `nodes`, whose records have so many bytes.
    fn buckets(&self, nodes: Range<u32>, bytes: u64) -> Result<Buckets<'a>> {
        let most = (self.memory / self.plan.lane_bytes()).min(MAX_LANES) as u64;
        let wanted = bytes.div_ceil(BUCKET_BYTES.min(self.memory as u64 / 4)).clamp(1, most);
        let width = (nodes.len() as u64).div_ceil(wanted).next_power_of_two();
        let lanes = Lanes::new(&self.plan.spool, (nodes.len() as u64).div_ceil(width) as usize)?;
        Ok(Buckets { plan: self.plan, meter: self.meter, nodes, shift: width.ilog2(), lanes, added: 0 })
    }

    fn sort(&mut self, buckets: Buckets) -> Result<()> {
        let Buckets { nodes, shift, lanes, .. } = buckets;
        let bound = |lane: usize| (u64::from(nodes.start) + ((lane as u64) << shift)).min(nodes.end.into());
        let mut area = Buffer::<u32>::zeroed(0)?;
        for (lane, records) in lanes.finish()?.into_iter().enumerate() {
            let nodes = bound(lane) as u32..bound(lane + 1) as u32;
            let needed = nodes.len() + records.bytes().div_ceil(4) as usize;
            if needed > area.len() {
                area = Buffer::zeroed(0)?;
                if needed > self.memory / 4 {
                    let mut finer = self.buckets(nodes, records.bytes())?;
                    finer.add_stream(records, |node| node)?;
                    self.sort(finer)?;
                    continue;
                }
                area = Buffer::zeroed((needed + needed / 4).min(self.memory / 4))?;
            }
            self.emit(nodes, records, &mut area)?;
        }
        Ok(())
    }

    /// Loads the records of `nodes` into `area`, behind an index of them, and pushes them in order.
    fn emit(&mut self, nodes: Range<u32>, records: Stream, area: &mut [u32]) -> Result<()> {
        let (places, bytes) = area.split_at_mut(nodes.len());
        let bytes = &mut bytemuck::cast_slice_mut(bytes)[..records.bytes() as usize];
        Reader::new(&self.plan.spool, records).read(bytes)?;
        let mut place = 0;
        while place < bytes.len() {
            let (node, label) = record::parse(&bytes[place..]);
            places[(node - nodes.start) as usize] = place as u32;
            place += record::HEADER + label.len();
        }
        for &place in places.iter() {
            (self.push)(record::decode(record::parse(&bytes[place as usize..]).1)?)?;
        }
        self.meter.add(nodes.len())
    }
}
