//! The total weight of each node's incoming edges.

use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::store::Stored;

/// The nodes in one task.
const RUN: usize = 1 << 14;

/// Adds each node's total to its entry, in one pass and [`Stored::stream_bytes`] a thread.
pub(crate) fn add_totals(stored: Stored<'_>, totals: &mut [u64], context: &Context) -> Result<()> {
    let nodes = stored.graph.nodes();
    let tick = |v: u32| context.tick("adding weights", v.into(), Some(nodes.into()), Unit::Items);
    if stored.graph.is_directed() {
        let mut lists = stored.stream()?;
        for v in 0..nodes {
            if (v as usize).is_multiple_of(RUN) {
                tick(v)?;
            }
            lists.scan(v, nodes)?.iter().for_each(|(u, weight)| totals[u as usize] += weight);
        }
        return Ok(());
    }
    let threads = (context.threads() as u64).min(context.spendable() / stored.stream_bytes());
    let threads = threads.min((totals.len() / RUN) as u64).max(1);
    let mut workers = (0..threads).map(|_| stored.stream()).collect::<Result<Vec<_>>>()?;
    context.share_out(
        &mut workers,
        totals.chunks_mut(RUN).zip((0..nodes).step_by(RUN)),
        |lists, (run, first)| {
            let end = first + run.len() as u32;
            for (total, v) in run.iter_mut().zip(first..end) {
                *total += lists.scan(v, end)?.weights.iter().sum::<u64>();
            }
            tick(first)
        },
    )
}
