//! Each algorithm against a naive version of its definition, which must allow every step taken.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{greedy, mts, tip_decomp, tss, virads};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::engine::{Priority, Record};
use crate::problem::Problem;
use crate::problem::testing::{
    activate, brute_force, from_edges, is_target_set, random_classic_problem, random_edges, random_problem,
};

fn run(algorithm: fn(&Problem<'_>, &Context) -> Result<Record>, problem: &Problem<'_>) -> Record {
    static CONTEXT: std::sync::LazyLock<Context> = std::sync::LazyLock::new(Context::new);
    let record = algorithm(problem, &CONTEXT).unwrap();
    assert!(problem.nodes() > 2000 || is_target_set(problem, &record.seeds.to_vec()));
    record
}

/// Tiny graphs of all kinds, then larger ones with hubs, in which the queue scans and overflows.
fn problems() -> impl Iterator<Item = Problem<'static>> {
    let mut rng = Rng::new(5);
    (0..1540).map(move |round| {
        if round < 1500 {
            return random_problem(&mut rng, if round < 1000 { 9 } else { 60 });
        }
        let (nodes, directed) = (300 + rng.below(900) as u32, round % 3 == 0);
        let mut end = |power: i32| (rng.unit().powi(power) * f64::from(nodes)) as u32;
        let edges: Vec<_> = (0..nodes * [3, 12, 40, 200][round % 4]).map(|_| (end(2), end(3))).collect();
        from_edges(nodes, &edges, directed, |_, d| match round % 5 {
            0 => d.div_ceil(2),
            1 => d.min(3),
            2 => d,
            _ => rng.below(d as usize + 3) as u32,
        })
    })
}

/// The remaining nodes, sorted by a key that is made from k and δ. Keys are exact.
struct Naive<'a> {
    problem: &'a Problem<'a>,
    k: Vec<u32>,
    delta: Vec<u32>,
    key: fn(u32, u32) -> u128,
    remaining: BTreeSet<(u128, u32)>,
}

const READY: u128 = u128::MAX;
const STUCK: u128 = u128::MAX - 1;

/// Two different priorities differ by more than 2^-80 while δ is below 2^20.
fn figure_2(k: u32, delta: u32) -> u128 {
    match (u128::from(k), u128::from(delta)) {
        (0, _) => READY,
        (k, delta) if delta < k => STUCK,
        (k, delta) => (k << 100) / (delta * (delta + 1)),
    }
}

impl<'a> Naive<'a> {
    fn new(problem: &'a Problem<'a>, key: fn(u32, u32) -> u128) -> Naive<'a> {
        let nodes = 0..problem.nodes();
        let k: Vec<u32> = nodes.clone().map(|v| problem.threshold(v) as u32).collect();
        let delta: Vec<u32> = nodes.clone().map(|v| problem.degree(v)).collect();
        let remaining = nodes.map(|v| (key(k[v as usize], delta[v as usize]), v)).collect();
        Naive { problem, k, delta, key, remaining }
    }

    fn entry(&self, v: u32) -> (u128, u32) {
        ((self.key)(self.k[v as usize], self.delta[v as usize]), v)
    }

    /// Removes `v`, which must have the largest key, and returns the key.
    #[track_caller]
    fn take(&mut self, v: u32) -> u128 {
        let entry = self.entry(v);
        assert_eq!(entry.0, self.remaining.last().unwrap().0, "node {v} is no argmax");
        assert!(self.remaining.remove(&entry), "node {v} was taken twice");
        entry.0
    }

    fn lower_neighbours(&mut self, v: u32, k: u32, delta: u32) {
        for &u in self.problem.targets(v) {
            let remains = self.remaining.remove(&self.entry(u));
            self.k[u as usize] = self.k[u as usize].saturating_sub(k);
            self.delta[u as usize] -= delta;
            if remains {
                self.remaining.insert(self.entry(u));
            }
        }
    }
}

/// Returns how often each case occurred.
fn replay_figure_2(problem: &Problem<'_>) -> [usize; 3] {
    let (record, mut naive, mut cases) = (run(tss::run, problem), Naive::new(problem, figure_2), [0; 3]);
    for &v in record.log() {
        let key = naive.take(v);
        assert_eq!((record.seeds.contains(v), record.deferred.contains(v)), (key == STUCK, key < STUCK));
        naive.lower_neighbours(v, u32::from(key >= STUCK), 1);
        cases[(READY - key).min(2) as usize] += 1;
    }
    assert!(naive.remaining.is_empty());
    cases
}

#[test]
fn every_step_of_tss_is_one_that_figure_2_allows() {
    let cases: Vec<_> = problems().map(|problem| replay_figure_2(&problem)).collect();
    assert!((0..3).all(|case| cases.iter().map(|counts| counts[case]).sum::<usize>() > 1000));
}

#[test]
fn tss_is_exact_for_hubs_above_degree_65535() {
    // The leaves go first, and take the hubs' counts down through every width, one step at a time.
    let (hubs, leaves, mut rng) = (4, 70_000, Rng::new(2));
    let edges: Vec<_> =
        (0..hubs).flat_map(|hub| (hubs + hub..hubs + leaves).map(move |leaf| (hub, leaf))).collect();
    for (most, slack) in [(1, 1), (3, 700), (4, 20_000)] {
        let threshold = |v: u32, d: u32| if v < hubs { d - v * slack } else { 1 + rng.below(most) as u32 };
        assert!(replay_figure_2(&from_edges(hubs + leaves, &edges, false, threshold))[2] > 0);
    }
}

#[test]
fn priorities_that_floating_point_would_round_together_are_told_apart() {
    let (k, delta) = (3_000_000_000, 4_000_000_000);
    let float = |k: u32, delta: u32| f64::from(k) / (f64::from(delta) * (f64::from(delta) + 1.0));
    let (near_k, near_delta) = (k - 3, delta - 2);
    assert_eq!(float(k, delta), float(near_k, near_delta));
    assert!(tss::Tss::of(k, delta) != tss::Tss::of(near_k, near_delta));
}

#[test]
fn every_step_of_greedy_is_one_that_figure_5_allows() {
    for problem in problems() {
        let record = run(greedy::run, &problem);
        let mut naive = Naive::new(&problem, |k, delta| if k == 0 { READY } else { delta.into() });
        for &v in record.log() {
            assert_eq!(naive.take(v) != READY, record.seeds.contains(v));
            naive.lower_neighbours(v, 1, 1);
        }
        assert!(naive.remaining.is_empty());
    }
}

#[test]
fn every_step_of_mts_is_one_that_its_definition_allows() {
    let mut returns = 0;
    for problem in problems() {
        let (record, mut naive) = (run(mts::run, &problem), Naive::new(&problem, figure_2));
        let mut limbo = BTreeSet::new();
        for &v in record.log() {
            if limbo.remove(&v) {
                assert_eq!(naive.k[v as usize], 0);
                naive.lower_neighbours(v, 1, 0);
                returns += 1;
                continue;
            }
            let key = naive.take(v);
            assert_eq!(key == STUCK, record.seeds.contains(v));
            assert!(key == READY || limbo.iter().all(|&u: &u32| naive.k[u as usize] > 0));
            naive.lower_neighbours(v, u32::from(key >= STUCK), 1);
            limbo.extend((key < STUCK).then_some(v));
        }
        assert!(naive.remaining.is_empty());
    }
    assert!(returns > 1000);
}

#[test]
fn every_step_of_tip_decomp_is_one_that_its_definition_allows() {
    for problem in problems() {
        let record = run(tip_decomp::run, &problem);
        let nodes = 0..problem.nodes();
        // `None` is frozen or removed.
        let mut slack: Vec<_> =
            nodes.clone().map(|v| problem.degree(v).checked_sub(problem.threshold(v) as u32)).collect();
        let mut frozen: BTreeSet<_> = nodes.collect();
        for &v in record.log().iter().filter(|&&v| !record.seeds.contains(v)) {
            assert_eq!(slack[v as usize].unwrap(), *slack.iter().flatten().min().unwrap());
            slack[v as usize] = None;
            frozen.remove(&v);
            for &u in problem.targets(v) {
                slack[u as usize] = slack[u as usize].and_then(|slack| slack.checked_sub(1));
            }
        }
        assert!(slack.iter().all(Option::is_none) && frozen.into_iter().eq(record.seeds.iter()));
    }
}

#[test]
fn virads_gives_the_set_of_its_naive_version() {
    for problem in problems().take(1300) {
        let lacking = |active: &[bool], v: u32| {
            let helpers = problem.sources(v).iter().filter(|&&u| active[u as usize]).count() as u32;
            let threshold = problem.threshold(v) as u32;
            if active[v as usize] { 0 } else { threshold.saturating_sub(helpers) }
        };
        let (nodes, mut seeds) = (0..problem.nodes(), Vec::new());
        let mut active = activate(&problem, &seeds);
        let mut keys: Vec<_> =
            nodes.clone().map(|v| problem.targets(v).len() as u32 + lacking(&active, v)).collect();
        let top = |keys: &[u32], active: &[bool]| {
            nodes.clone().filter(|&v| !active[v as usize]).max_by_key(|&v| (keys[v as usize], Reverse(v)))
        };
        while let Some(v) = top(&keys, &active) {
            let trial = activate(&problem, &[&seeds[..], &[v]].concat());
            keys[v as usize] = nodes.clone().map(|u| lacking(&active, u) - lacking(&trial, u)).sum();
            if top(&keys, &active) == Some(v) {
                seeds.push(v);
                active = trial;
            }
        }
        seeds.sort_unstable();
        assert_eq!(virads::run(&problem, &Context::new()).unwrap().seeds.to_vec(), seeds);
    }
}

#[test]
fn tss_is_optimal_on_trees_cycles_and_cliques() {
    let mut rng = Rng::new(6);
    for round in 0..1500 {
        let nodes = 3 + rng.below(9) as u32;
        let edges = match round % 3 {
            0 => (1..nodes).map(|v| (v, rng.below(v as usize) as u32)).collect(),
            1 => (0..nodes).map(|v| (v, (v + 1) % nodes)).collect(),
            _ => random_edges(&mut rng, nodes, 1.0, false),
        };
        let problem = from_edges(nodes, &edges, false, |_, d| rng.below(d as usize + 2) as u32);
        assert_eq!(run(tss::run, &problem).seeds.len(), brute_force(&problem).len(), "{problem:?}");
    }
}

#[test]
fn under_degree_thresholds_every_algorithm_gives_a_vertex_cover() {
    let mut rng = Rng::new(7);
    for _ in 0..100 {
        let p = rng.unit().powi(2);
        let edges = random_edges(&mut rng, 40, p, false);
        let problem = from_edges(40, &edges, false, |_, d| d);
        for algorithm in [tss::run, mts::run, greedy::run, tip_decomp::run] {
            let seeds = run(algorithm, &problem).seeds;
            assert!(edges.iter().all(|&(a, b)| seeds.contains(a) || seeds.contains(b)));
        }
    }
}

#[test]
fn with_costs_and_weights_every_step_of_tss_and_greedy_takes_an_argmax() {
    let mut rng = Rng::new(8);
    for round in 0..3000 {
        let problem = random_classic_problem(&mut rng, if round % 100 < 2 { 400 } else { 14 });
        if problem.is_constrained() {
            continue;
        }
        let is_tss = round % 2 == 0;
        let record = run(if is_tss { tss::run } else { greedy::run }, &problem);
        run(mts::run, &problem);
        let total = |v: u32| problem.incoming(v).iter().map(|arc| arc.1).sum();
        let mut sums: Vec<_> = (0..problem.nodes()).map(|v| Some((problem.threshold(v), total(v)))).collect();
        for &v in record.log() {
            let key = |(u, sums): (usize, &Option<(u64, u64)>)| {
                let (cost, (k, delta)) = (problem.costs.of(u as u32), (*sums)?);
                Some(match k {
                    0 => READY,
                    _ if (is_tss && delta < k) || (!is_tss && cost == 0) => STUCK,
                    _ if is_tss => (u128::from(cost * k) << 80) / u128::from(delta * (delta + 1)),
                    _ => (u128::from(delta) << 80) / u128::from(cost),
                })
            };
            let own = key((v as usize, &sums[v as usize]));
            assert_eq!(own, sums.iter().enumerate().filter_map(key).max(), "{problem:?}");
            assert_eq!(
                record.seeds.contains(v),
                if is_tss { own == Some(STUCK) } else { own != Some(READY) }
            );
            sums[v as usize] = None;
            for (u, weight) in problem.outgoing(v).iter() {
                let help = if record.deferred.contains(v) { 0 } else { weight };
                sums[u as usize] =
                    sums[u as usize].map(|(k, delta)| (k.saturating_sub(help), delta - weight));
            }
        }
    }
}
