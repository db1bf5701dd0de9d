//! Sorts each bucket of arcs into adjacency lists, and hands them to the writer in order.
//!
//! Threads sort and pack different buckets at once, and take turns only to write. Even a hub's list
//! has fewer entries than there are nodes, so without weights it fits in the memory that the degrees
//! have just given back.

use std::ops::Range;

use super::buckets::{self, Bucket, entries};
use super::edge::{Arc, unpair};
use super::list_sort::{SCRATCH, sort_list};
use super::plan::Plan;
use super::spill::drain;
use super::turns::Turns;
use super::workers::Meter;
use crate::basics::error::Result;
use crate::store::{BLOCK_ARCS, Layout, Packer, Writer};
use crate::sys::{Buffer, vectorised};

/// A thread's area has at least this many bytes, unless the whole graph needs fewer.
const LEAST_AREA: usize = 256 << 10;

/// The most arcs written between two checks for cancellation.
const STEP: usize = 1 << 18;

/// The memory that the longest list takes while it is sorted.
pub(super) fn least_bytes<A: Arc>(layout: &Layout) -> usize {
    size_of::<A::Entry>() * (layout.longest_list() + 1)
}

/// Writes all lists, in order. Other state takes `held` bytes.
pub(super) fn write<A: Arc>(
    plan: &Plan,
    held: usize,
    layout: &Layout,
    buckets: Vec<Bucket>,
    writer: &mut Writer,
) -> Result<()> {
    let largest = buckets.iter().map(|bucket| entries(layout, &bucket.nodes)).max().unwrap_or(0);
    let most = largest.min(u32::MAX.into()) as usize;
    let (fixed, entry) = (2 * plan.lane_bytes() + SCRATCH * size_of::<A::Entry>(), size_of::<A::Entry>());
    let least = most.min((LEAST_AREA / entry).max(layout.longest_list() + 1));
    let for_packing = writer.packer_bytes(most);
    let share = plan.share(held, layout.arcs(), fixed + entry * least, fixed + entry * most + for_packing)?;
    let area = most.min((share.bytes - fixed) / entry);
    // Where memory is short, the writer packs the blocks itself.
    let packs = for_packing > 0 && share.bytes >= fixed + entry * most + for_packing;
    let buckets = buckets::refine::<A>(plan, held, layout, buckets, area as u64)?;

    let worker = || Ok((Buffer::zeroed(SCRATCH + area)?, packs.then(|| writer.packer(area)).transpose()?));
    let mut workers = (0..share.threads).map(|_| worker()).collect::<Result<Vec<_>>>()?;
    let meter = Meter::start(&plan.context, "writing edges", layout.arcs())?;
    let turns = Turns::new(writer);
    plan.context.share_out(
        &mut workers,
        buckets.into_iter().enumerate(),
        |(area, packer), (index, bucket)| {
            let turn = turns.of(index);
            let start = layout.range(bucket.nodes.start).start;
            let arcs = sort::<A>(plan, layout, bucket, area)?;
            let packed = packer.as_mut().map_or(Ok(0..0), |packer| pack::<A>(packer, start, arcs, &meter))?;
            turn.take(|writer| {
                push::<A>(writer, &arcs[..packed.start], &meter)?;
                packer.iter_mut().try_for_each(|packer| writer.push_blocks(packer))?;
                push::<A>(writer, &arcs[packed.end..], &meter)
            })
        },
    )
}

/// Packs the whole blocks among `entries`, which begin at the position `start`, and returns where they lie.
fn pack<A: Arc>(
    packer: &mut Packer,
    start: u64,
    entries: &[A::Entry],
    meter: &Meter,
) -> Result<Range<usize>> {
    let mut position = start.next_multiple_of(BLOCK_ARCS as u64);
    let first = entries.len().min((position - start) as usize);
    let blocks = entries[first..].chunks_exact(BLOCK_ARCS);
    let end = first + blocks.len() * BLOCK_ARCS;
    for block in blocks {
        with_columns::<A>(block, |targets, weights| packer.pack(position, targets, weights))?;
        position += BLOCK_ARCS as u64;
        meter.add(BLOCK_ARCS)?;
    }
    Ok(first..end)
}

fn push<A: Arc>(writer: &mut Writer, entries: &[A::Entry], meter: &Meter) -> Result<()> {
    for entries in entries.chunks(if A::WEIGHTED { BLOCK_ARCS } else { STEP }) {
        with_columns::<A>(entries, |targets, weights| writer.push_arcs(targets, weights))?;
        meter.add(entries.len())?;
    }
    Ok(())
}

/// Calls `then` with the targets and any weights of `entries`. With weights, they are at most a block.
fn with_columns<A: Arc>(entries: &[A::Entry], then: impl FnOnce(&[u32], &[u64]) -> Result<()>) -> Result<()> {
    if !A::WEIGHTED {
        return then(bytemuck::cast_slice(entries), &[]);
    }
    let (mut targets, mut weights) = ([0; BLOCK_ARCS], [0; BLOCK_ARCS]);
    for ((target, weight), &entry) in targets.iter_mut().zip(&mut weights).zip(entries) {
        (*target, *weight) = A::target_and_weight(entry);
    }
    then(&targets[..entries.len()], &weights[..entries.len()])
}

/// Returns the bucket's lists, one after another, each ascending.
fn sort<'a, A: Arc>(
    plan: &Plan,
    layout: &Layout,
    bucket: Bucket,
    area: &'a mut [A::Entry],
) -> Result<&'a [A::Entry]> {
    let Bucket { nodes, arcs } = bucket;
    let (scratch, area) = area.split_at_mut(SCRATCH);
    let (ends, targets) = area.split_at_mut(nodes.len());
    let ends: &mut [u32] = &mut bytemuck::cast_slice_mut(ends)[..nodes.len()];
    let base = layout.range(nodes.start).start;
    ends.iter_mut()
        .zip(nodes.clone())
        .for_each(|(end, node)| *end = (layout.range(node).start - base) as u32);
    drain(&plan.spool, arcs, |arcs: &mut [A]| {
        for &arc in arcs.iter() {
            let (source, _) = unpair(arc.ends());
            let end = &mut ends[(source - nodes.start) as usize];
            targets[*end as usize] = arc.entry();
            *end += 1;
        }
        Ok(())
    })?;
    let mut start = 0;
    vectorised(
        #[inline(always)]
        || {
            for &end in ends.iter() {
                sort_list::<A>(&mut targets[start..end as usize], scratch, layout.nodes());
                start = end as usize;
            }
        },
    );
    Ok(&targets[..start])
}
