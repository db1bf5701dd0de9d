//! Ranks all labels: merges the dictionary's sorted runs with the set of small numbers.
//!
//! The rank of a label is the same whatever the order of the lines and wherever epochs ended. If
//! there are more runs than one merge can hold, groups of them are merged first.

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
use crate::error::{Error, Result};
use crate::store::MAX_NODES;
use crate::sys::Buffer;

const MAX_RUNS: usize = 256;

/// The labels in order: first the members of `numbers`, then the records of `others`.
pub(super) struct Ranked {
    pub(super) nodes: u32,
    pub(super) numbers: Numbers,
    /// Records whose ids are ranks.
    pub(super) others: Stream,
}

/// The edges of one epoch, and what their ids mean.
pub(super) struct Edges {
    pub(super) streams: Vec<Stream>,
    pub(super) ids: u32,
    /// Pairs of a dictionary id and its label's rank.
    pub(super) ranks: Vec<Stream>,
}

/// Ranks the labels. `admit` is told their number before anything that large is allocated.
pub(super) fn rank(
    plan: &Plan,
    collected: Collected,
    admit: &dyn Fn(u32) -> Result<()>,
) -> Result<(Ranked, Vec<Edges>)> {
    let Collected { mut numbers, mut epochs, longest, .. } = collected;
    let run_counts: Vec<usize> = epochs.iter().map(|epoch| epoch.runs.len()).collect();
    let runs: Vec<Stream> = epochs.iter_mut().flat_map(|epoch| mem::take(&mut epoch.runs)).collect();
    let held = numbers.bytes();
    let run_bytes = 2 * plan.lane_bytes() + 2 * longest;
    let most = (runs.len().min(MAX_RUNS) + 1) * run_bytes;
    let share = plan.share(held, 0, 3 * run_bytes, most.min(plan.memory / 4))?;
    let labels = epochs.iter().map(|epoch| u64::from(epoch.ids)).sum();
    let meter = Meter::start(&plan.context, "sorting labels", labels)?;
    let merger = Merger { plan, meter, width: share.bytes / run_bytes - 1, held };

    let (top, levels) = merger.narrow(runs)?;
    let mut others = Lanes::new(&plan.spool, 1)?;
    let mut next = None;
    let mut ranks = merger.merge(top, |label| {
        if let Some(number) = record::as_number(label).filter(|&number| number < numbers.span()) {
            numbers.insert(&[number as u32]);
            numbers.rank_up_to(number as u32);
            return Ok(numbers.ranker()(number as u32));
        }
        let rank = take_id(next.get_or_insert_with(|| numbers.rank_all()))?;
        record::write(&mut others, 0, rank, label).map(|()| rank)
    })?;
    let ranked =
        Ranked { nodes: next.unwrap_or_else(|| numbers.rank_all()), numbers, others: others.cut(0)? };
    admit(ranked.nodes)?;
    for level in levels.into_iter().rev() {
        ranks = merger.pass_down(level, ranks)?;
    }

    let mut ranks = ranks.into_iter();
    let edges = epochs.into_iter().zip(run_counts).map(|(epoch, runs)| Edges {
        streams: epoch.edges,
        ids: epoch.ids,
        ranks: ranks.by_ref().take(runs).collect(),
    });
    Ok((ranked, edges.collect()))
}

fn take_id(next: &mut u32) -> Result<u32> {
    if u64::from(*next) == MAX_NODES {
        return Err(Error::invalid(
            format!("the graph has more than {MAX_NODES} nodes"),
            "convert a part of it",
        ));
    }
    Ok(mem::replace(next, *next + 1))
}

/// Fills `table` from streams of (index, value) pairs.
pub(super) fn load(plan: &Plan, pairs: impl IntoIterator<Item = Stream>, table: &mut [u32]) -> Result<()> {
    drain(&plan.spool, pairs, |pairs: &mut [u64]| {
        pairs.iter().map(|&word| unpair(word)).for_each(|(index, value)| table[index as usize] = value);
        Ok(())
    })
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
            load(self.plan, [ranks], table)?;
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
