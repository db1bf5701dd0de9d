//! Ranks all labels: merges the dictionary's sorted runs with the set of small numbers.
//!
//! The rank of a label is the same whatever the order of the lines and wherever epochs ended. Each
//! range of labels is merged by one thread, with ranks that count from its start. If it has more
//! runs than one merge can hold, groups of them are merged first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::mem;

use super::edge::{pair, unpair};
use super::intake::Collected;
use super::numbers::Numbers;
use super::plan::Plan;
use super::record;
use super::spill::{Lanes, Reader, Stream, drain};
use super::workers::Meter;
use crate::basics::error::{Error, Result};
use crate::store::MAX_NODES;
use crate::sys::Buffer;

const MAX_RUNS: usize = 256;

/// The labels in order: first the members of `numbers`, then the records of `others`.
pub(super) struct Ranked {
    pub(super) nodes: u32,
    pub(super) numbers: Numbers,
    /// Records whose ids are ranks.
    pub(super) others: Vec<Ranks>,
}

/// A stream whose ranks count from `first`.
pub(super) struct Ranks {
    pub(super) first: u32,
    pub(super) stream: Stream,
}

/// The edges of one epoch, and what their ids mean.
pub(super) struct Edges {
    pub(super) streams: Vec<Stream>,
    pub(super) ids: u32,
    /// Pairs of a dictionary id and its label's rank.
    pub(super) ranks: Vec<Ranks>,
}

/// One range of labels, before and after its merge.
#[derive(Default)]
struct LabelRange {
    runs: Vec<Stream>,
    /// The epoch of each run.
    epochs: Vec<usize>,
    /// The small numbers, if this is the first range.
    numbers: Numbers,
    labels: u32,
    /// Records of the labels that are not among `numbers`.
    others: Stream,
    /// The groups of each round before the last merge, and the (id, rank) pairs of each run in that merge.
    levels: Vec<Vec<Group>>,
    ranks: Vec<Stream>,
}

/// Ranks the labels. `admit` is told their number before anything that large is allocated.
pub(super) fn rank(
    plan: &Plan,
    collected: Collected,
    admit: &dyn Fn(u32) -> Result<()>,
) -> Result<(Ranked, Vec<Edges>)> {
    let Collected { numbers, epochs, longest, .. } = collected;
    let held = numbers.bytes();
    let mut ranges = vec![LabelRange { numbers, ..LabelRange::default() }];
    let mut edges = Vec::new();
    for (index, epoch) in epochs.into_iter().enumerate() {
        for run in epoch.runs {
            ranges.resize_with(ranges.len().max(run.range + 1), LabelRange::default);
            ranges[run.range].runs.push(run.records);
            ranges[run.range].epochs.push(index);
        }
        edges.push(Edges { streams: epoch.edges, ids: epoch.ids, ranks: Vec::new() });
    }

    let run_bytes = 2 * plan.lane_bytes() + 2 * longest;
    let runs = ranges.iter().map(|range| range.runs.len()).max().unwrap_or(0);
    let bytes = ((runs.min(MAX_RUNS) + 1) * run_bytes).min(plan.memory / 4).max(3 * run_bytes);
    let labels = edges.iter().map(|epoch| u64::from(epoch.ids)).sum();
    let threads = plan.share(held, labels, bytes, bytes)?.threads;
    let meter = Meter::start(&plan.context, "sorting labels", labels)?;
    let merger = Merger { plan, meter, width: bytes / run_bytes - 1, held };
    plan.context.share_out(&mut vec![(); threads], &mut ranges, |(), range| merger.rank(range))?;

    let nodes = ranges.iter().map(|range| u64::from(range.labels)).sum();
    check_count(nodes)?;
    admit(nodes as u32)?;
    let mut ranked = Ranked { nodes: 0, numbers: mem::take(&mut ranges[0].numbers), others: Vec::new() };
    for LabelRange { epochs, labels, others, levels, mut ranks, .. } in ranges {
        for level in levels.into_iter().rev() {
            ranks = merger.pass_down(level, ranks)?;
        }
        let first = ranked.nodes;
        for (epoch, stream) in epochs.into_iter().zip(ranks) {
            edges[epoch].ranks.push(Ranks { first, stream });
        }
        ranked.others.push(Ranks { first, stream: others });
        ranked.nodes += labels;
    }
    Ok((ranked, edges))
}

fn check_count(nodes: u64) -> Result<()> {
    if nodes <= MAX_NODES {
        return Ok(());
    }
    Err(Error::invalid(format!("the graph has more than {MAX_NODES} nodes"), "convert a part of it"))
}

fn take_id(next: &mut u32) -> Result<u32> {
    check_count(u64::from(*next) + 1)?;
    Ok(mem::replace(next, *next + 1))
}

/// Fills `table` from streams of (id, rank) pairs.
pub(super) fn load(plan: &Plan, pairs: impl IntoIterator<Item = Ranks>, table: &mut [u32]) -> Result<()> {
    for Ranks { first, stream } in pairs {
        drain(&plan.spool, [stream], |pairs: &mut [u64]| {
            pairs.iter().map(|&word| unpair(word)).for_each(|(id, rank)| table[id as usize] = first + rank);
            Ok(())
        })?;
    }
    Ok(())
}

/// Runs that were merged into one.
struct Group {
    /// The length of the merged run, whose ids count from 0.
    labels: u32,
    /// For each run, pairs of its id and the merged run's.
    ids: Vec<Stream>,
}

struct Merger<'a> {
    plan: &'a Plan,
    meter: Meter<'a>,
    /// The most runs in one merge.
    width: usize,
    held: usize,
}

impl Merger<'_> {
    fn rank(&self, range: &mut LabelRange) -> Result<()> {
        let (top, levels) = self.narrow(mem::take(&mut range.runs))?;
        let numbers = &mut range.numbers;
        let mut others = Lanes::new(&self.plan.spool, 1)?;
        let mut next = None;
        range.ranks = self.merge(top, |label| {
            if let Some(number) = record::as_number(label).filter(|&number| number < numbers.span()) {
                numbers.insert(&[number as u32]);
                numbers.rank_up_to(number as u32);
                return Ok(numbers.ranker()(number as u32));
            }
            let rank = take_id(next.get_or_insert_with(|| numbers.rank_all()))?;
            record::write(&mut others, 0, rank, label).map(|()| rank)
        })?;
        range.labels = next.unwrap_or_else(|| numbers.rank_all());
        range.others = others.cut(0)?;
        range.levels = levels;
        Ok(())
    }

    /// Merges groups of runs until one merge can take the rest. Returns those, and the groups of
    /// each round.
    fn narrow(&self, mut runs: Vec<Stream>) -> Result<(Vec<Stream>, Vec<Vec<Group>>)> {
        let mut levels = Vec::new();
        while runs.len() > self.width {
            let mut merged = Lanes::new(&self.plan.spool, 1)?;
            let mut rest = mem::take(&mut runs).into_iter();
            let mut groups = Vec::new();
            while rest.len() > 0 {
                let mut labels = 0;
                let ids = self.merge(rest.by_ref().take(self.width).collect(), |label| {
                    let id = take_id(&mut labels)?;
                    record::write(&mut merged, 0, id, label).map(|()| id)
                })?;
                groups.push(Group { labels, ids });
                runs.push(merged.cut(0)?);
            }
            levels.push(groups);
        }
        Ok((runs, levels))
    }

    /// Calls `assign` for each distinct label in order. Returns for each run the pairs of a
    /// record's id and what `assign` gave its label.
    fn merge(&self, runs: Vec<Stream>, mut assign: impl FnMut(&[u8]) -> Result<u32>) -> Result<Vec<Stream>> {
        let mut pairs = Lanes::new(&self.plan.spool, runs.len())?;
        let mut readers: Vec<_> = runs.into_iter().map(|run| Reader::new(&self.plan.spool, run)).collect();
        let mut heads = BinaryHeap::new();
        for (run, reader) in readers.iter_mut().enumerate() {
            let mut label = Vec::new();
            heads.extend(
                record::read(reader, &mut label)?.map(|id| Reverse((prefix(&label), label, run, id))),
            );
        }
        // No label is empty once it is encoded.
        let (mut last, mut assigned, mut merged) = (Vec::new(), 0, 0usize);
        while let Some(mut head) = heads.peek_mut() {
            let Reverse((start, label, run, id)) = &mut *head;
            if *label != last {
                assigned = assign(label)?;
                mem::swap(label, &mut last);
            }
            pairs.write(*run, &pair(*id, assigned).to_ne_bytes())?;
            match record::read(&mut readers[*run], label)? {
                Some(next) => (*start, *id) = (prefix(label), next),
                None => drop(PeekMut::pop(head)),
            }
            merged += 1;
            if merged.is_multiple_of(1024) {
                self.meter.add(1024)?;
            }
        }
        pairs.finish()
    }

    /// Given the (id, rank) pairs of each group's merged run, returns those of the runs within.
    fn pass_down(&self, groups: Vec<Group>, ranks: Vec<Stream>) -> Result<Vec<Stream>> {
        let longest = groups.iter().map(|group| group.labels as usize).max().unwrap_or(0);
        self.plan.share(self.held + 4 * longest, 0, 2 * self.plan.lane_bytes(), 0)?;
        let mut table = Buffer::zeroed(longest)?;
        let mut lanes = Lanes::new(&self.plan.spool, 1)?;
        let mut within = Vec::new();
        for (group, ranks) in groups.into_iter().zip(ranks) {
            let table = &mut *table;
            load(self.plan, [Ranks { first: 0, stream: ranks }], table)?;
            for ids in group.ids {
                drain(&self.plan.spool, [ids], |pairs: &mut [u64]| {
                    for word in pairs.iter_mut() {
                        let (id, merged) = unpair(*word);
                        *word = pair(id, table[merged as usize]);
                    }
                    self.meter.add(pairs.len())?;
                    lanes.write(0, bytemuck::cast_slice(pairs))
                })?;
                within.push(lanes.cut(0)?);
            }
        }
        Ok(within)
    }
}

/// The first bytes of a label as a number, which settles most comparisons.
#[inline]
fn prefix(label: &[u8]) -> u128 {
    let mut bytes = [0; 16];
    let length = label.len().min(16);
    bytes[..length].copy_from_slice(&label[..length]);
    u128::from_be_bytes(bytes)
}
