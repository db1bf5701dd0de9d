//! Small problems and naive references for the property tests.

use crate::problem::Problem;
use crate::rng::Rng;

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
    let mut forward = Adjacency::with_capacity(lists.len(), 0);
    for mut list in lists {
        list.sort_unstable();
        list.dedup();
        forward.push(list);
    }
    let mut degrees = vec![0; nodes as usize];
    forward.targets.iter().for_each(|&u| degrees[u as usize] += 1);
    let thresholds = (0..nodes).map(|v| threshold(v, degrees[v as usize])).collect();
    Problem<'static>::new(forward, thresholds, directed)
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
            let helpers = || problem.sources(v).iter().filter(|&&u| active[u as usize]).count();
            if !active[v as usize] && helpers() >= problem.threshold(v) as usize {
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
