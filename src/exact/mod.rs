//! A best set of a small graph. For the plain problem, branch and bound on bit sets raises the lower
//! bound until a set of that size turns up. Any other problem gets a slower search by hitting sets.

mod bitset_graph;
mod branch;
mod hitting_sets;
mod set;

pub(crate) use bitset_graph::{BitsetGraph, Position};
pub(crate) use branch::search_order;
pub(crate) use hitting_sets::optimize;
pub(crate) use set::Set;

use crate::basics::work::WorkLimit;
use crate::problem::Problem;

/// The most nodes that [`minimize`] searches.
pub(crate) const SEARCH_NODES: usize = 1024;

/// With anything but the plain problem, the most nodes for which a short search is worth a try.
pub(crate) const GENERAL_NODES: usize = 64;

/// What is known of the optimum of a problem.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    /// A target set.
    pub(crate) seeds: Vec<u32>,
    /// No target set costs less.
    pub(crate) lower_bound: u128,
}

impl Outcome {
    pub(crate) fn is_proven(&self, problem: &Problem<'_>) -> bool {
        problem.costs.sum(self.seeds.iter().copied()) <= self.lower_bound
    }
}

/// Improves `known` until it is proven or `limit` is spent. `problem` is best a component of a
/// reduced problem; one of more than [`SEARCH_NODES`] nodes is left as it is.
pub(crate) fn minimize(problem: &Problem<'_>, known: &mut Outcome, limit: &mut WorkLimit) {
    match problem.nodes() as usize {
        _ if known.is_proven(problem) => {}
        0..=SEARCH_NODES if !problem.is_plain() => {
            let is_proven = optimize(problem, &mut known.seeds, limit).is_ok();
            known.lower_bound =
                if is_proven { problem.costs.sum(known.seeds.iter().copied()) } else { known.lower_bound };
        }
        0..=64 => deepen::<1, 6>(problem, known, limit),
        65..=128 => deepen::<2, 7>(problem, known, limit),
        129..=256 => deepen::<4, 8>(problem, known, limit),
        257..=SEARCH_NODES => deepen::<16, 10>(problem, known, limit),
        _ => {}
    }
}

fn deepen<const N: usize, const P: usize>(problem: &Problem<'_>, known: &mut Outcome, limit: &mut WorkLimit) {
    let order = search_order(problem);
    let board = BitsetGraph::<N, P>::new(problem, &order);
    let all: Set<N> = board.start().inactive;
    // The search recurses once a seed, with frames that grow with N. This keeps it under 1 MiB.
    let most_seeds = 1024 / N as u128;
    while !known.is_proven(problem) && known.lower_bound <= most_seeds {
        match board.complete(board.start(), all, known.lower_bound as usize, limit) {
            Ok(Some(seeds)) => known.seeds = seeds.iter().map(|i| order[i]).collect(),
            Ok(None) => known.lower_bound += 1,
            Err(_) => return,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::context::{Cancel, Context};
    use crate::basics::rng::Rng;
    use crate::problem::testing::{brute_force, from_edges, is_target_set, random_edges, random_problem};

    fn run(problem: &Problem<'_>, work: u64, context: &Context) -> Outcome {
        let mut known = Outcome { seeds: (0..problem.nodes()).collect(), lower_bound: 0 };
        minimize(problem, &mut known, &mut WorkLimit::new(work, context));
        assert!(is_target_set(problem, &known.seeds), "{problem:?}");
        known
    }

    #[test]
    fn agrees_with_brute_force_and_stays_below_it_when_cut_short() {
        let (mut rng, context) = (Rng::new(3), Context::new());
        for _ in 0..6000 {
            let problem = random_problem(&mut rng, 12);
            let optimum = brute_force(&problem).len();
            let known = run(&problem, u64::MAX, &context);
            assert_eq!((known.seeds.len(), known.lower_bound), (optimum, optimum as u128), "{problem:?}");
            assert!(run(&problem, rng.below(1000) as u64, &context).lower_bound <= optimum as u128);
        }
    }

    #[test]
    fn solves_cycles_and_cliques_on_boards_of_every_size() {
        let context = Context::new();
        for nodes in [63, 64, 65, 128, 129] {
            let cycle: Vec<_> = (0..nodes).map(|v| (v, (v + 1) % nodes)).collect();
            let known = run(&from_edges(nodes, &cycle, false, |_, d| d), u64::MAX, &context);
            assert_eq!(known.lower_bound, nodes.div_ceil(2).into());

            let clique = random_edges(&mut Rng::new(0), nodes, 1.0, false);
            let known = run(&from_edges(nodes, &clique, false, |_, d| d), u64::MAX, &context);
            assert_eq!(known.lower_bound, u128::from(nodes) - 1);
        }
    }

    #[test]
    fn finds_few_seeds_on_the_largest_board_and_gives_up_on_many() {
        let context = Context::new();
        let clique = random_edges(&mut Rng::new(0), 300, 1.0, false);
        let known =
            run(&from_edges(300, &clique, false, |v, _| if v < 3 { 299 } else { 8 }), u64::MAX, &context);
        assert_eq!((known.seeds.len(), known.lower_bound), (8, 8));
        assert_eq!(run(&from_edges(300, &clique, false, |_, _| 200), u64::MAX, &context).lower_bound, 65);
    }

    #[test]
    fn proves_the_random_graphs_of_the_paper_within_a_fixed_amount_of_work() {
        let (mut rng, context) = (Rng::new(4), Context::new());
        for (nodes, tenths) in [30, 50].into_iter().flat_map(|n| (1..10).map(move |p| (n, p))) {
            let edges = random_edges(&mut rng, nodes, f64::from(tenths) / 10.0, false);
            let problem = from_edges(nodes, &edges, false, |_, d| d.min(1 + rng.below(d as usize) as u32));
            assert!(run(&problem, 1 << 30, &context).is_proven(&problem));
        }
    }

    #[test]
    fn keeps_its_set_when_cancelled() {
        let cancel = Cancel::new();
        cancel.cancel();
        let problem = from_edges(200, &random_edges(&mut Rng::new(5), 200, 0.1, false), false, |_, d| d / 2);
        assert!(!run(&problem, u64::MAX, &Context::new().with_cancel(cancel)).is_proven(&problem));
    }
}
