//! Checks a target set against an order of activation, in one forward pass over the file.
//!
//! If every node that is not a seed has its threshold of neighbours earlier in some order, then by
//! induction all turn active. The solver supplies the order, and nothing about it is trusted.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::basics::bits::Bits;
use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::problem::Problem;
use crate::store::{List, Stored};

/// The size of one thread's task.
const RUN_SIZE: u64 = 1 << 18;

/// A list of up to this length is counted whole, since no processor could predict where to stop.
const SHORT: usize = 8;

/// The least memory that [`order_holds`] takes, with its times.
pub(crate) fn certificate_bytes(stored: Stored<'_>) -> u64 {
    4 * u64::from(stored.graph.nodes()) + stored.stream_bytes()
}

/// Whether `times`, one for each node, prove that `seeds` are a target set of an undirected graph.
/// `stored` is the graph of `problem`. The seeds' times are set to 0.
pub(crate) fn order_holds(
    problem: &Problem<'_>,
    stored: Stored<'_>,
    seeds: &Bits,
    times: &mut [u32],
    context: &Context,
) -> Result<bool> {
    let nodes = problem.nodes();
    let spare = context.require(certificate_bytes(stored), || format!("verify a set on {nodes} nodes"))?;
    seeds.iter().for_each(|v| times[v as usize] = 0);
    let runs = problem.runs(problem.size() / RUN_SIZE);
    let threads = context.threads().min(runs.len()).min(1 + (spare / stored.stream_bytes()) as usize);
    let mut workers = (0..threads.max(1)).map(|_| stored.stream()).collect::<Result<Vec<_>>>()?;
    let holds = AtomicBool::new(true);
    context.share_out(&mut workers, runs, |lists, run| {
        context.tick("verifying", run.start.into(), Some(nodes.into()), Unit::Items)?;
        let mut outcome = Ok(());
        problem.for_each_in(run.clone(), |v, _, threshold| {
            if outcome.is_ok() && !seeds.contains(v) {
                outcome = lists.scan(v, run.end).map(|list| {
                    if !has_support(list, threshold, |u| times[u as usize] < times[v as usize]) {
                        holds.store(false, Ordering::Relaxed);
                    }
                });
            }
        });
        outcome
    })?;
    Ok(holds.into_inner())
}

#[inline(always)]
fn has_support(list: List<'_>, threshold: u64, is_earlier: impl Fn(u32) -> bool) -> bool {
    if !list.weights.is_empty() {
        return list.iter().map(|(u, weight)| weight * u64::from(is_earlier(u))).sum::<u64>() >= threshold;
    }
    if list.len() <= SHORT {
        return list.nodes.iter().filter(|&&u| is_earlier(u)).count() as u64 >= threshold;
    }
    let (mut lacking, mut rest) = (threshold as usize, list.nodes);
    // No fewer neighbours than it lacks can satisfy a node, so these need no test between.
    while lacking > 0
        && let Some(batch) = rest.split_off(..lacking.max(4).min(rest.len()).max(1))
    {
        lacking = lacking.saturating_sub(batch.iter().filter(|&&u| is_earlier(u)).count());
    }
    lacking == 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Goal, Graph, Rule, Thresholds};

    #[test]
    fn only_a_true_order_is_accepted() {
        // A path whose nodes are, from one end, 3 0 1 2 4.
        let context = Context::new();
        let graph = Graph::from_edges([(1, 2), (2, 3), (3, 4), (4, 5)], false, &context).unwrap();
        let thresholds = Thresholds::from_rule(&graph, &Rule::Const(1), &context).unwrap();
        let problem = Problem::new(&graph, &thresholds, &Goal::default(), &context).unwrap().0;
        let holds = |seeds: &[u32], mut times: [u32; 5]| {
            let seeds = Bits::of(5, seeds).unwrap();
            order_holds(&problem, problem.stored().unwrap(), &seeds, &mut times, &context).unwrap()
        };
        assert!(holds(&[3], [1, 2, 3, 9, 4]));
        assert!(!holds(&[3], [2, 1, 3, 0, 4]));
        assert!(!holds(&[], [1, 2, 3, 0, 4]));
        assert!(!holds(&[3], [1, 2, 2, 0, 4]));
    }
}
