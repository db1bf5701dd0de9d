//! Which seeds matter most. Each active node passes its value, with all that it has been passed, to the
//! sources that were active before it, in proportion to their weights. What arrives at a seed is its *credit*.

use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::problem::Problem;
use crate::sys::Buffer;

/// Nodes between two reports of progress.
const TICK: usize = 1 << 14;

/// The seeds by falling credit for their cost. `order` has the active nodes by round and then ascending,
/// and the seeds have the round 0. A node's own value counts as far as it is `reached`.
pub(super) fn seeds_by_credit(
    problem: &Problem<'_>,
    mut order: Vec<u32>,
    rounds: &[u32],
    reached: impl Fn(u32) -> f64,
    context: &Context,
) -> Result<Vec<u32>> {
    let nodes = problem.nodes();
    let least = 12 * u64::from(nodes) + problem.fork_bytes();
    let spare = context.require(least, || format!("rank the seeds of a graph of {nodes} nodes"))?;
    let mut lists = match problem.stored().and_then(|stored| stored.mapped_bytes()) {
        Some(bytes) if bytes <= spare => problem.lists(spare, context)?,
        _ => problem.stream(context)?,
    };
    let round = |v: u32| rounds[v as usize];
    let tick = |done: usize| match done % TICK {
        0 => context.tick("ranking seeds", done as u64, Some(2 * u64::from(nodes)), Unit::Items),
        _ => Ok(()),
    };

    // At first each node's weight from earlier sources. After its turn, what it passes for each unit of that.
    let mut shares = Buffer::<f32>::zeroed(nodes as usize)?;
    for v in 0..nodes {
        tick(v as usize)?;
        for (u, weight) in lists.scan(v, nodes)?.iter().filter(|&(u, _)| round(u) > round(v)) {
            shares[u as usize] += weight as f32;
        }
    }
    (0..nodes).filter(|&v| round(v) == super::table::NEVER).for_each(|v| shares[v as usize] = 0.0);
    let mut done = nodes as usize;
    for together in order.chunk_by(|&a, &b| round(a) == round(b)).rev() {
        for (index, &v) in together.iter().enumerate() {
            done += 1;
            tick(done)?;
            let targets = lists.fetch(v, together[index + 1..].iter().copied())?;
            let later = targets.iter().filter(|&(u, _)| round(u) > round(v));
            let passed: f64 = later.map(|(u, weight)| weight as f64 * f64::from(shares[u as usize])).sum();
            let credit = passed + reached(v) * problem.values.of(v) as f64;
            let divisor = if round(v) == 0 { problem.costs.of(v) as f64 } else { shares[v as usize].into() };
            // Costs and weights are whole numbers of units, so this changes only a 0.
            shares[v as usize] = (credit / divisor.max(0.5)) as f32;
        }
    }
    order.truncate(order.partition_point(|&v| round(v) == 0));
    order.shrink_to_fit();
    order.sort_unstable_by_key(|&v| (!shares[v as usize].to_bits(), v));
    Ok(order)
}
