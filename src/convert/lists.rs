//! Sorts each bucket of arcs into adjacency lists, and hands them to the writer in order.
//!
//! Threads sort different buckets at once and take turns to write. Even a hub's list has fewer
//! entries than there are nodes, so without weights it fits in the memory that the degrees have
//! just given back.

use std::sync::{Condvar, Mutex, PoisonError};

use super::buckets::{self, Bucket, entries};
use super::edge::{Arc, unpair};
use super::list_sort::{SCRATCH, sort_list};
use super::plan::Plan;
use super::spill::drain;
use super::workers::{Meter, lock};
use crate::error::Result;
use crate::store::{Layout, Writer};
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
    let share = plan.share(held, layout.arcs(), fixed + entry * least, fixed + entry * most)?;
    let area = (share.bytes - fixed) / entry;
    let buckets = buckets::refine::<A>(plan, held, layout, buckets, area as u64)?;

    let mut areas = (0..share.threads).map(|_| Buffer::zeroed(SCRATCH + area)).collect::<Result<Vec<_>>>()?;
    let meter = Meter::start(&plan.context, "writing edges", layout.arcs())?;
    let turns = Turns { state: Mutex::new((Some(0), writer)), changed: Condvar::new() };
    plan.context.share_out(&mut areas, buckets.into_iter().enumerate(), |area, (index, bucket)| {
        let turn = Turn { turns: &turns, index };
        let arcs = sort::<A>(plan, layout, bucket, area)?;
        turn.take(|writer| {
            arcs.chunks(STEP).try_for_each(|arcs| push::<A>(writer, arcs).and(meter.add(arcs.len())))
        })
    })
}

fn push<A: Arc>(writer: &mut Writer, entries: &[A::Entry]) -> Result<()> {
    if !A::WEIGHTED {
        return writer.push_arcs(bytemuck::cast_slice(entries));
    }
    let (mut targets, mut weights) = ([0; 1024], [0; 1024]);
    entries.chunks(targets.len()).try_for_each(|entries| {
        for ((target, weight), &entry) in targets.iter_mut().zip(&mut weights).zip(entries) {
            (*target, *weight) = A::target_and_weight(entry);
        }
        writer.push_arcs(&targets[..entries.len()])?;
        writer.push_weights(&weights[..entries.len()])
    })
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

/// Lends the writer to one bucket after another.
struct Turns<W> {
    /// Whose turn it is, or `None` once a bucket has failed, and the writer.
    state: Mutex<(Option<usize>, W)>,
    changed: Condvar,
}

/// One bucket's place in the queue. Dropping it before it has written releases all who wait.
struct Turn<'a, W> {
    turns: &'a Turns<W>,
    index: usize,
}

impl<W> Turn<'_, W> {
    /// Waits for the turn and writes. If another bucket has failed, its thread reports the error.
    fn take(self, write: impl FnOnce(&mut W) -> Result<()>) -> Result<()> {
        let waiting = |state: &mut (Option<usize>, W)| state.0.is_some_and(|next| next != self.index);
        let waited = self.turns.changed.wait_while(lock(&self.turns.state), waiting);
        let (next, writer) = &mut *waited.unwrap_or_else(PoisonError::into_inner);
        if let Some(next) = next {
            write(writer)?;
            *next += 1;
        }
        Ok(())
    }
}

impl<W> Drop for Turn<'_, W> {
    fn drop(&mut self) {
        lock(&self.turns.state).0.take_if(|next| *next <= self.index);
        self.turns.changed.notify_all();
    }
}
