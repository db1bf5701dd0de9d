//! Checks a target set against an order of activation, in one forward pass over the file.
//!
//! If every node that is not a seed has its threshold of neighbours earlier in some order, then by
//! induction all turn active. The solver supplies the order, and nothing about it is trusted.

use crate::bits::Bits;
use crate::context::Context;
use crate::error::Result;
use crate::store::Graph;
use crate::sys::Buffer;
use crate::thresholds::Thresholds;

/// Arcs that justify one more thread.
const ARCS_A_THREAD: u64 = 1 << 20;

/// The least memory that [`order_holds`] takes.
pub(crate) fn certificate_bytes(graph: &Graph) -> u64 {
    4 * u64::from(graph.nodes()) + graph.scan_bytes()
}

/// Whether `order` proves that `seeds` are a target set of an undirected graph.
pub(crate) fn order_holds(
    graph: &Graph,
    thresholds: &Thresholds,
    seeds: &Bits,
    order: impl Iterator<Item = u32>,
    context: &Context,
) -> Result<bool> {
    let nodes = graph.nodes();
    let spare = context.require(certificate_bytes(graph), || format!("verify a set on {nodes} nodes"))?;
    // Higher is earlier, so a node that the order omits helps no one.
    let mut earliness = Buffer::<u32>::zeroed(nodes as usize)?;
    let mut next = u32::MAX;
    order.for_each(|v| {
        next = next.saturating_sub(1);
        earliness[v as usize] = next;
    });
    seeds.iter().for_each(|v| earliness[v as usize] = u32::MAX);
    let extra = (spare / graph.scan_bytes()).min(graph.layout().arcs() / ARCS_A_THREAD);
    let threads = (context.threads() as u64).min(1 + extra) as usize;
    let shares = context.workers(threads, |thread| {
        let mut holds = true;
        graph.scan(graph.share(thread, threads), "verifying", context, |v, list| {
            let (own, mut lacking) = (earliness[v as usize], thresholds.of(v, list.len() as u32) as usize);
            let mut rest = list;
            // No fewer neighbours than it lacks can satisfy a node, so these need no test between.
            while lacking > 0
                && let Some(batch) = rest.split_off(..lacking.max(4).min(rest.len()).max(1))
            {
                lacking =
                    lacking.saturating_sub(batch.iter().filter(|&&u| earliness[u as usize] > own).count());
            }
            holds &= lacking == 0 || own == u32::MAX;
            Ok(())
        })?;
        Ok(holds)
    })?;
    Ok(shares.into_iter().all(|holds| holds))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::thresholds::Rule;

    #[test]
    fn only_a_true_order_is_accepted() {
        // A path whose nodes are, from one end, 3 0 1 2 4.
        let context = Context::new();
        let graph = Graph::from_edges([(1, 2), (2, 3), (3, 4), (4, 5)], false, &context).unwrap();
        let thresholds = Thresholds::from_rule(&graph, &Rule::Const(1), &context).unwrap();
        let holds = |seeds: &[u32], order: &[u32]| {
            let seeds = Bits::of(5, seeds).unwrap();
            order_holds(&graph, &thresholds, &seeds, order.iter().copied(), &context).unwrap()
        };
        assert!(holds(&[3], &[0, 1, 2, 4]));
        assert!(!holds(&[3], &[1, 0, 2, 4]));
        assert!(!holds(&[], &[3, 0, 1, 2, 4]));
        assert!(!holds(&[3], &[0, 2]));
    }
}
