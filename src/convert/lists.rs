//! Sorts each bucket of arcs into adjacency lists, and hands them to the writer in order.
//!
//! Threads sort different buckets at once and take turns to write. Even a hub's list has fewer
//! entries than there are nodes, so it fits in the memory that the degrees have just given back.

use std::sync::{Condvar, Mutex, PoisonError};

use super::buckets::{self, Bucket, weight};
use super::chain::{drain, unpair};
use super::plan::Plan;
use super::workers::{self, Meter, lock};
use crate::error::Result;
use crate::store::Layout;
use crate::sys::Buffer;

/// A thread's area has at least this many words, unless the whole graph needs fewer.
const LEAST_AREA: usize = 1 << 16;

/// The most arcs written between two checks for cancellation.
const STEP: usize = 1 << 18;

/// Calls `push` with all lists, in order. Other state takes `held` bytes.
pub(super) fn write(
    plan: &Plan,
    held: usize,
    layout: &Layout,
    buckets: Vec<Bucket>,
    push: impl FnMut(&[u32]) -> Result<()> + Send,
) -> Result<()> {
    let heaviest = buckets.iter().map(|bucket| weight(layout, &bucket.nodes)).max().unwrap_or(0);
    let most = heaviest.min(u32::MAX.into()) as usize;
    let least = most.min(LEAST_AREA.max(layout.longest_list() + 1));
    let fixed = 2 * plan.lane_bytes();
    let share = plan.share(held, layout.arcs(), fixed + 4 * least, fixed + 4 * most)?;
    let area = (share.bytes - fixed) / 4;
    let buckets = buckets::refine(plan, held, layout, buckets, area as u64)?;

    let mut areas = (0..share.threads).map(|_| Buffer::zeroed(area)).collect::<Result<Vec<_>>>()?;
    let meter = Meter::start(&plan.context, "writing edges", layout.arcs())?;
    let turns = Turns { state: Mutex::new((Some(0), push)), changed: Condvar::new() };
    workers::run(&plan.context, &mut areas, buckets.into_iter().enumerate(), |area, (index, bucket)| {
        let turn = Turn { turns: &turns, index };
        let arcs = sort(plan, layout, bucket, area)?;
        turn.take(|push| arcs.chunks(STEP).try_for_each(|arcs| push(arcs).and(meter.add(arcs.len()))))
    })
}

/// Returns the bucket's lists, one after another, each ascending.
fn sort<'a>(plan: &Plan, layout: &Layout, bucket: Bucket, area: &'a mut [u32]) -> Result<&'a [u32]> {
    let Bucket { nodes, arcs } = bucket;
    let (ends, targets) = area.split_at_mut(nodes.len());
    let base = layout.range(nodes.start).start;
    ends.iter_mut()
        .zip(nodes.clone())
        .for_each(|(end, node)| *end = (layout.range(node).start - base) as u32);
    drain(&plan.spool, arcs, |arcs| {
        for &arc in arcs.iter() {
            let (source, target) = unpair(arc);
            let end = &mut ends[(source - nodes.start) as usize];
            targets[*end as usize] = target;
            *end += 1;
        }
        Ok(())
    })?;
    let mut start = 0;
    for &end in ends.iter() {
        targets[start..end as usize].sort_unstable();
        start = end as usize;
    }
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
