//! The baselines of the literature: rank the nodes by one measure, and seed them in that order until the
//! goal is met or the budget is spent.

use std::cmp::Reverse;

use super::{Algorithm, Job, feasible, prefix};
use crate::basics::bits::Bits;
use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::chance::{funds, is_candidate};
use crate::engine::Answer;
use crate::problem::Problem;
use crate::store::Stored;
use crate::sys::Buffer;
use crate::verify::{replay, replay_bytes};

/// The usual chance that PageRank's walk follows an edge.
const DAMPING: f64 = 0.85;
/// PageRank has settled once a scan changes the mean node by less than this share.
const SETTLED: f64 = 1e-9;

/// With nothing better to go by, the goal is expected to take a seed for every so many nodes.
const NODES_A_SEED: usize = 16;

/// The least memory for a run of the baseline `algorithm` that leaves nothing to chance.
pub(super) fn bytes(problem: &Problem<'_>, stored: Stored<'_>, algorithm: Algorithm) -> u64 {
    let checking = 4 * u64::from(problem.nodes()) + replay_bytes(stored) + problem.least_list_bytes();
    checking.max(ranking_bytes(problem, algorithm))
}

/// The least memory for [`ranking`].
pub(super) fn ranking_bytes(problem: &Problem<'_>, algorithm: Algorithm) -> u64 {
    let nodes = u64::from(problem.nodes());
    match algorithm {
        Algorithm::PageRank => 28 * nodes + problem.fork_bytes(),
        Algorithm::Core => 24 * nodes + problem.in_memory_bytes() + problem.fork_bytes(),
        _ => 4 * nodes,
    }
}

pub(super) fn run(job: &Job<'_>) -> Result<Answer> {
    let Job { problem, stored, .. } = *job;
    feasible::check(job)?;
    let ranking = ranking(job)?;
    let context = &job.context.less(size_of_val(&ranking[..]) as u64);
    let seeds = |count: usize| problem.included().chain(ranking[..count].iter().copied());
    let count = match funds(problem) {
        Some(mut left) => {
            let is_paid =
                |&&v: &&u32| left.checked_sub(problem.costs.of(v).into()).map(|rest| left = rest).is_some();
            ranking.iter().take_while(is_paid).count()
        }
        None => {
            let is_enough = |count| Ok(replay(problem, stored, seeds(count), context)?.meets_goal());
            let guess = ranking.len() / NODES_A_SEED;
            prefix::least_count(guess, ranking.len(), 0.0, is_enough)?.unwrap_or(ranking.len())
        }
    };
    let mut set = Bits::empty(problem.nodes())?;
    seeds(count).for_each(|v| set.insert(v));
    // The check that follows finds the score.
    Ok(Answer { seeds: set, times: None, score: Default::default() })
}

/// The nodes that may be seeds and are not included, best first.
pub(super) fn ranking(job: &Job<'_>) -> Result<Vec<u32>> {
    let Job { problem, options, context, .. } = *job;
    let mut nodes = Vec::with_capacity(problem.nodes() as usize);
    nodes.extend((0..problem.nodes()).filter(|&v| is_candidate(problem, v)));
    match options.algorithm {
        Algorithm::PageRank => {
            let ranks = page_ranks(problem, context)?;
            nodes.sort_unstable_by_key(|&v| (Reverse(ranks[v as usize].to_bits()), v));
        }
        Algorithm::Core => {
            let cores = core_numbers(&problem.in_memory(context)?, context)?;
            nodes.sort_unstable_by_key(|&v| (Reverse((cores[v as usize], problem.out_degree(v))), v));
        }
        Algorithm::Random => Rng::new(options.seed).shuffle(&mut nodes),
        _ => nodes.sort_unstable_by_key(|&v| (Reverse(problem.out_degree(v)), v)),
    }
    Ok(nodes)
}

/// Each node hands its rank to its sources, in proportion to their weights. The walk starts anew at any
/// node alike, so leaving out what nodes without sources would hand on scales all ranks alike.
fn page_ranks(problem: &Problem<'_>, context: &Context) -> Result<Buffer<f64>> {
    let nodes = problem.nodes();
    let mut totals = Buffer::zeroed(nodes as usize)?;
    problem.add_totals(&mut totals, &context.less(28 * u64::from(nodes)))?;
    let mut ranks = Buffer::filled(nodes as usize, 1.0)?;
    let mut shares = Buffer::<f64>::zeroed(nodes as usize)?;
    let mut lists = problem.stream(context)?;
    for scan in 0.. {
        for ((share, rank), &total) in shares.iter_mut().zip(&*ranks).zip(&*totals) {
            *share = DAMPING * rank / total.max(1) as f64;
        }
        let mut change = 0.0;
        for run in problem.runs(problem.size() >> 20) {
            context.tick("ranking", scan, None, Unit::Items)?;
            for v in run {
                let handed =
                    lists.scan(v, nodes)?.iter().map(|(u, weight)| weight as f64 * shares[u as usize]);
                let rank = 1.0 - DAMPING + handed.sum::<f64>();
                change += (rank - std::mem::replace(&mut ranks[v as usize], rank)).abs();
            }
        }
        if change <= SETTLED * f64::from(nodes) {
            break;
        }
    }
    Ok(ranks)
}

/// For each node, the largest k for which it lies in a subgraph whose degrees are all at least k. In a
/// directed graph both kinds of neighbour count. This is the method of Batagelj and Zaveršnik.
fn core_numbers(problem: &Problem<'_>, context: &Context) -> Result<Vec<u32>> {
    let mut degrees: Vec<u32> = (0..problem.nodes()).map(|v| problem.around(v).len() as u32).collect();
    let mut order: Vec<u32> = (0..problem.nodes()).collect();
    order.sort_unstable_by_key(|&v| degrees[v as usize]);
    let mut places = vec![0; order.len()];
    (0..).zip(&order).for_each(|(place, &v)| places[v as usize] = place);
    // Where the nodes of each degree start in `order`, which stays sorted by the degrees that remain.
    let highest = degrees.iter().copied().max().unwrap_or(0);
    let first_of = |degree| order.partition_point(|&v| degrees[v as usize] < degree) as u32;
    let mut starts: Vec<u32> = (0..=highest).map(first_of).collect();
    for turn in 0..order.len() {
        if turn.is_multiple_of(1 << 16) {
            context.tick("ranking", turn as u64, Some(order.len() as u64), Unit::Items)?;
        }
        let v = order[turn];
        let core = degrees[v as usize];
        problem.around(v).for_each(|u, _: i32, _| {
            let degree = &mut degrees[u as usize];
            if *degree > core {
                let start = &mut starts[*degree as usize];
                let first = order[*start as usize];
                order.swap(*start as usize, places[u as usize] as usize);
                places.swap(first as usize, u as usize);
                *start += 1;
                *degree -= 1;
            }
        });
    }
    Ok(degrees)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::{from_edges, random_problem};

    #[test]
    fn core_numbers_follow_their_definition() {
        let mut rng = Rng::new(1);
        for _ in 0..300 {
            let problem = random_problem(&mut rng, 20);
            let cores = core_numbers(&problem, &Context::new()).unwrap();
            for k in 0..40 {
                let mut kept = vec![true; cores.len()];
                let degree = |kept: &[bool], v: u32| {
                    let mut count = 0;
                    problem.around(v).for_each(|u, _: i32, _| count += u32::from(kept[u as usize]));
                    count
                };
                while let Some(v) = (0..problem.nodes()).find(|&v| kept[v as usize] && degree(&kept, v) < k) {
                    kept[v as usize] = false;
                }
                assert!(cores.iter().map(|&core| core >= k).eq(kept), "{problem:?}");
            }
        }
    }

    #[test]
    fn page_rank_flows_to_the_nodes_that_influence() {
        let chain = from_edges(3, &[(0, 1), (1, 2)], true, |_, degree| degree);
        let ranks = page_ranks(&chain, &Context::new()).unwrap();
        let expected = [0.15 + 0.85 * (0.15 + 0.85 * 0.15), 0.15 + 0.85 * 0.15, 0.15];
        assert!(ranks.iter().zip(expected).all(|(rank, expected)| (rank - expected).abs() < 1e-9));
    }
}
