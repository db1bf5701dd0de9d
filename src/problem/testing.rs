//! Small problems and naive references for the property tests.

use std::sync::Arc;

use super::{Aim, Amounts, Problem};
use crate::basics::bits::Bits;
use crate::basics::rng::Rng;
use crate::store::{Adjacency, List};
use crate::sys::Buffer;

/// The simple graph with these edges, and `threshold(node, degree)`.
pub(crate) fn from_edges(
    nodes: u32,
    edges: &[(u32, u32)],
    directed: bool,
    mut threshold: impl FnMut(u32, u32) -> u32,
) -> Problem<'static> {
    let mut lists = vec![Vec::new(); nodes as usize];
    for &(a, b) in edges.iter().filter(|(a, b)| a != b) {
        lists[a as usize].push(b);
        if !directed {
            lists[b as usize].push(a);
        }
    }
    let mut forward = Adjacency::with_capacity(lists.len(), 0, false);
    for mut list in lists {
        list.sort_unstable();
        list.dedup();
        forward.push(List { nodes: &list, weights: &[] }, nodes, |u| u);
    }
    let mut degrees = vec![0; nodes as usize];
    forward.nodes.iter().for_each(|&u| degrees[u as usize] += 1);
    let thresholds = (0..nodes).map(|v| threshold(v, degrees[v as usize]).into()).collect();
    Problem::from_lists(forward, thresholds, directed)
}

/// The edges of G(n, p).
pub(crate) fn random_edges(rng: &mut Rng, nodes: u32, p: f64, directed: bool) -> Vec<(u32, u32)> {
    let pairs = (0..nodes).flat_map(|a| (0..nodes).map(move |b| (a, b)));
    pairs.filter(|&(a, b)| (a < b || (directed && a > b)) && rng.unit() < p).collect()
}

/// A graph of 1 to `most_nodes` nodes, sparse or dense, directed one time in three, under one of
/// several kinds of threshold, some of which include 0 and values above the degree.
pub(crate) fn random_problem(rng: &mut Rng, most_nodes: u32) -> Problem<'static> {
    let nodes = 1 + rng.below(most_nodes as usize).max(rng.below(most_nodes as usize)) as u32;
    let directed = rng.below(3) == 0;
    let p = if rng.below(2) == 0 { rng.unit() } else { (1.0 + 4.0 * rng.unit()) / f64::from(nodes) };
    let edges = random_edges(rng, nodes, p, directed);
    let (kind, constant) = (rng.below(6), 1 + rng.below(4) as u32);
    from_edges(nodes, &edges, directed, |_, d| match kind {
        0 => d.div_ceil(2),
        1 => d.min(constant),
        2 => d.saturating_sub(rng.below(2) as u32),
        3 => d.min(1 + rng.below(d as usize) as u32),
        4 => constant,
        _ => rng.below(d as usize + 3) as u32,
    })
}

/// Which nodes end up active, straight from the definition.
pub(crate) fn activate(problem: &Problem<'_>, seeds: &[u32]) -> Vec<bool> {
    let mut active = vec![false; problem.nodes() as usize];
    seeds.iter().for_each(|&v| active[v as usize] = true);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for v in 0..problem.nodes() {
            let help = || {
                problem.incoming(v).iter().filter(|arc| active[arc.0 as usize]).map(|arc| arc.1).sum::<u64>()
            };
            if !active[v as usize] && help() >= problem.threshold(v) {
                active[v as usize] = true;
                changed = true;
            }
        }
    }
    active
}

pub(crate) fn is_target_set(problem: &Problem<'_>, seeds: &[u32]) -> bool {
    activate(problem, seeds).into_iter().all(|active| active)
}

/// A smallest target set, found by trying all sets in order of size.
pub(crate) fn brute_force(problem: &Problem<'_>) -> Vec<u32> {
    fn extend(problem: &Problem<'_>, seeds: &mut Vec<u32>, from: u32, more: u32) -> bool {
        if more == 0 {
            return is_target_set(problem, seeds);
        }
        (from..problem.nodes()).any(|v| {
            seeds.push(v);
            let found = extend(problem, seeds, v + 1, more - 1);
            seeds.truncate(seeds.len() - usize::from(!found));
            found
        })
    }
    let mut seeds = Vec::new();
    assert!((0..=problem.nodes()).any(|size| extend(problem, &mut seeds, 0, size)));
    seeds
}

/// A [`random_problem`] in which all nodes must turn active, with any of weights, costs, and
/// included and excluded nodes. It may have no answer.
pub(crate) fn random_classic_problem(rng: &mut Rng, most_nodes: u32) -> Problem<'static> {
    let mut problem = random_problem(rng, most_nodes);
    let nodes = problem.nodes();
    if rng.below(2) == 0 {
        let (salt, mut lists) = (rng.next_u64(), Adjacency::with_capacity(0, 0, true));
        for v in 0..nodes {
            let weight = |&u: &u32| {
                let ends = if problem.is_directed() { (v, u) } else { (v.min(u), v.max(u)) };
                Rng::new(salt ^ u64::from(ends.0) << 32 ^ u64::from(ends.1)).below(5) as u64
            };
            let weights: Vec<u64> = problem.targets(v).iter().map(weight).collect();
            lists.push(List { nodes: problem.targets(v), weights: &weights }, nodes, |u| u);
        }
        let thresholds = (0..nodes).map(|v| (problem.threshold(v) * rng.below(4) as u64) as i64).collect();
        problem = Problem::from_lists(lists, thresholds, problem.is_directed());
    }
    if rng.below(2) == 0 {
        problem.costs = random_amounts(rng, nodes);
    }
    if rng.below(3) == 0 {
        let roles: Vec<usize> = (0..nodes).map(|_| rng.below(12)).collect();
        let set = |wanted: &[usize]| {
            let members: Vec<u32> = (0..nodes).filter(|&v| wanted.contains(&roles[v as usize])).collect();
            (!members.is_empty()).then(|| Arc::new(Bits::of(nodes, &members).unwrap()))
        };
        (problem.included, problem.excluded) = (set(&[0]), set(&[1, 2]));
    }
    problem
}

/// A [`random_classic_problem`] with any of values, a deadline, a cover and a budget.
pub(crate) fn random_general_problem(rng: &mut Rng, most_nodes: u32) -> Problem<'static> {
    let mut problem = random_classic_problem(rng, most_nodes);
    problem.within = (rng.below(3) == 0).then(|| rng.below(5) as u32);
    let kind = rng.below(3);
    if kind > 0 && rng.below(2) == 0 {
        problem.values = random_amounts(rng, problem.nodes());
    }
    let mut part = |whole: u128| rng.below(whole as usize + 1) as u128;
    problem.aim = match kind {
        0 => Aim::Everyone,
        1 => Aim::Cover(part(problem.total_value())),
        _ => Aim::Budget(
            problem.costs.sum(problem.included()) + part(problem.costs.sum(0..problem.nodes()) / 3),
        ),
    };
    problem
}

pub(crate) fn random_amounts(rng: &mut Rng, nodes: u32) -> Amounts {
    Amounts::from_units(Buffer::try_from_iter((0..nodes).map(|_| rng.below(7) as u64)).unwrap(), 0)
}

/// What these distinct seeds cost and reach by the deadline, straight from the definition.
pub(crate) fn score(problem: &Problem<'_>, seeds: &[u32]) -> super::Score {
    let mut active = vec![false; problem.nodes() as usize];
    seeds.iter().for_each(|&v| active[v as usize] = true);
    for _ in 0..problem.within.unwrap_or(u32::MAX) {
        let help = |v: u32| {
            problem.incoming(v).iter().filter(|arc| active[arc.0 as usize]).map(|arc| arc.1).sum::<u64>()
        };
        let next: Vec<bool> =
            (0..problem.nodes()).map(|v| active[v as usize] || help(v) >= problem.threshold(v)).collect();
        if std::mem::replace(&mut active, next) == active {
            break;
        }
    }
    let reached = || (0..problem.nodes()).filter(|&v| active[v as usize]);
    let (cost, value) = (problem.costs.sum(seeds.iter().copied()), problem.values.sum(reached()));
    super::Score { cost, value, size: seeds.len() as u32, active: reached().count() as u32 }
}

pub(crate) fn is_answer(problem: &Problem<'_>, seeds: &[u32]) -> bool {
    let has_roles =
        problem.included().all(|v| seeds.contains(&v)) && !seeds.iter().any(|&v| problem.is_excluded(v));
    has_roles && problem.accepts(score(problem, seeds))
}

/// A best answer, if there is any, found by trying all sets.
pub(crate) fn best_answer(problem: &Problem<'_>) -> Option<Vec<u32>> {
    let sets = (0..1u32 << problem.nodes())
        .map(|set| (0..problem.nodes()).filter(|v| set >> v & 1 == 1).collect::<Vec<_>>());
    sets.filter(|seeds| is_answer(problem, seeds)).min_by_key(|seeds| problem.rank(score(problem, seeds)))
}
