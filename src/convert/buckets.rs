//! Parts the arcs into ranges of source nodes, each small enough to be sorted in memory.
//!
//! The degrees are known, so the ranges are cut to size before any arc is moved.

use std::ops::Range;

use super::edge::{Arc, Edge, mapped, pair, unpair};
use super::plan::{MAX_LANES, Plan};
use super::spill::{Lanes, Stream, count, drain, gather};
use super::workers::Meter;
use crate::basics::error::Result;
use crate::store::Layout;

/// The size that a bucket aims for: it then sorts within the processor's cache.
const BUCKET_BYTES: u64 = 1 << 20;

/// An offset keeps this many bits below its highest one when it is rounded to a cell.
const CELL_BITS: u32 = 10;

/// Memory for one [`Cuts`].
const CUTS_BYTES: usize = 64 << 10;

/// The arcs that leave a range of nodes, in no order.
pub(super) struct Bucket {
    pub(super) nodes: Range<u32>,
    pub(super) arcs: Vec<Stream>,
}

/// What sorting the lists of `nodes` takes: one entry for each node and each arc.
pub(super) fn entries(layout: &Layout, nodes: &Range<u32>) -> u64 {
    if nodes.is_empty() {
        return 0;
    }
    layout.range(nodes.end - 1).end - layout.range(nodes.start).start + nodes.len() as u64
}

/// Turns edges between ranks into arcs between nodes, and parts them. `node_of` takes `held` bytes,
/// and `units` gives a weight as the file has it.
pub(super) fn distribute<E: Edge, A: Arc>(
    plan: &Plan,
    held: usize,
    layout: &Layout,
    edges: Vec<Stream>,
    node_of: &[u32],
    units: impl Fn(u128) -> u128 + Sync,
) -> Result<Vec<Bucket>> {
    let total = count::<E>(&edges);
    let meter = Meter::start(&plan.context, "grouping edges", total)?;
    let nodes = 0..layout.nodes();
    let (cuts, mut lanes) = prepare(plan, held, layout, nodes, BUCKET_BYTES / size_of::<A::Entry>() as u64)?;
    let renumber = |edge: E| {
        let (source, target) = unpair(edge.ends());
        A::new(pair(node_of[source as usize], node_of[target as usize]), units(edge.weight()))
    };
    plan.context.share_out(&mut lanes, edges, |lanes, stream| {
        drain(&plan.spool, [stream], |edges| {
            mapped(edges, renumber, |arcs| {
                lanes.scatter(arcs, |ends| cuts.lane_of(ends))?;
                if layout.is_directed() {
                    return Ok(());
                }
                arcs.iter_mut().for_each(|arc| *arc = A::new(arc.ends().rotate_left(32), arc.weight()));
                lanes.scatter(arcs, |ends| cuts.lane_of(ends))
            })?;
            meter.add(edges.len())
        })
    })?;
    cuts.buckets(lanes)
}

/// Parts buckets again until each has at most `limit` entries, or a single node.
pub(super) fn refine<A: Arc>(
    plan: &Plan,
    held: usize,
    layout: &Layout,
    mut buckets: Vec<Bucket>,
    limit: u64,
) -> Result<Vec<Bucket>> {
    let is_large = |bucket: &Bucket| bucket.nodes.len() > 1 && entries(layout, &bucket.nodes) > limit;
    while buckets.iter().any(is_large) {
        let total =
            count::<A>(buckets.iter().filter(|bucket| is_large(bucket)).flat_map(|bucket| &bucket.arcs));
        let meter = Meter::start(&plan.context, "regrouping edges", total)?;
        for bucket in std::mem::take(&mut buckets) {
            if !is_large(&bucket) {
                buckets.push(bucket);
                continue;
            }
            let (cuts, mut lanes) = prepare(plan, held, layout, bucket.nodes, limit)?;
            plan.context.share_out(&mut lanes, bucket.arcs, |lanes, stream| {
                drain(&plan.spool, [stream], |arcs: &mut [A]| {
                    lanes.scatter(arcs, |arc| cuts.lane_of(arc))?;
                    meter.add(arcs.len())
                })
            })?;
            buckets.extend(cuts.buckets(lanes)?);
        }
    }
    Ok(buckets)
}

/// Cuts `nodes` into buckets of `aim` entries, or as near as memory allows, and gives each
/// thread lanes for them.
fn prepare(
    plan: &Plan,
    held: usize,
    layout: &Layout,
    nodes: Range<u32>,
    aim: u64,
) -> Result<(Cuts, Vec<Lanes>)> {
    let total = entries(layout, &nodes);
    let lane = plan.lane_bytes();
    // Any two neighbouring buckets together exceed the aim, which bounds their number.
    let wanted = (2 * total.div_ceil(aim) + 1).min(2 * MAX_LANES as u64) as usize;
    let share = plan.share(held + CUTS_BYTES, total, (wanted.min(64) + 1) * lane, (wanted + 1) * lane)?;
    let most = share.bytes / lane - 1;
    let mut aim = aim.max(total / most.min(MAX_LANES) as u64);
    let cuts = loop {
        match Cuts::new(layout, &nodes, aim) {
            cuts if cuts.starts.len() <= most => break cuts,
            _ => aim += aim / 8 + 1,
        }
    };
    let lanes =
        (0..share.threads).map(|_| Lanes::new(&plan.spool, cuts.starts.len())).collect::<Result<_>>()?;
    Ok((cuts, lanes))
}

/// Where buckets start. Cuts fall only between *cells*, which are single nodes at first and widen
/// as degrees fall, so that a small table maps any node to its bucket.
struct Cuts {
    nodes: Range<u32>,
    starts: Vec<u32>,
    lane_of_cell: Vec<u16>,
}

impl Cuts {
    fn new(layout: &Layout, nodes: &Range<u32>, aim: u64) -> Cuts {
        let mut cuts = Cuts { nodes: nodes.clone(), starts: Vec::new(), lane_of_cell: Vec::new() };
        let (mut start, mut load) = (nodes.start, 0);
        while start < nodes.end {
            let end = start.saturating_add(1 << cell_shift(start - nodes.start)).min(nodes.end);
            let cell = entries(layout, &(start..end));
            if cuts.starts.is_empty() || load + cell > aim {
                cuts.starts.push(start);
                load = 0;
            }
            cuts.lane_of_cell.push(cuts.starts.len() as u16 - 1);
            (start, load) = (end, load + cell);
        }
        cuts
    }

    #[inline]
    fn lane_of(&self, arc: u64) -> usize {
        let offset = unpair(arc).0 - self.nodes.start;
        let shift = cell_shift(offset);
        self.lane_of_cell[((shift << CELL_BITS) + (offset >> shift)) as usize].into()
    }

    fn buckets(self, lanes: Vec<Lanes>) -> Result<Vec<Bucket>> {
        let ends = self.starts.iter().skip(1).chain([&self.nodes.end]);
        let ranges = self.starts.iter().zip(ends).map(|(&start, &end)| start..end);
        Ok(ranges.zip(gather(lanes)?).map(|(nodes, arcs)| Bucket { nodes, arcs }).collect())
    }
}

/// The cell that holds `offset` has `1 << cell_shift(offset)` nodes.
#[inline]
fn cell_shift(offset: u32) -> u32 {
    (offset | 1 << CELL_BITS).ilog2() - CELL_BITS
}
