//! Tests of `auto`, from a graph file to a solution.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::proof_tests::{noted, run, stored};
use super::{Algorithm, SolveOptions, solve};
use crate::context::{Cancel, Context};
use crate::problem::testing::{brute_force, from_edges, random_edges};
use crate::rng::Rng;
use crate::{Graph, Thresholds};

/// Only a proof or a cancellation ends a search of this length.
const FOR_EVER: Option<Duration> = Some(Duration::MAX);

fn random(nodes: u32, directed: bool, threshold: impl Fn(u32, u32) -> u32) -> (Graph, Thresholds) {
    let mut rng = Rng::new(1);
    let mut node = || rng.below(nodes as usize) as u32;
    let edges: Vec<_> = (0..5 * nodes).map(|_| (node(), node())).collect();
    stored(&from_edges(nodes, &edges, directed, threshold))
}

fn majority(nodes: u32) -> (Graph, Thresholds) {
    random(nodes, false, |_, degree| degree.div_ceil(2))
}

fn size(problem: &(Graph, Thresholds), algorithm: Algorithm) -> usize {
    run(problem, &SolveOptions { algorithm, ..SolveOptions::default() }, &Context::new()).seeds.len()
}

fn constructed(problem: &(Graph, Thresholds)) -> usize {
    size(problem, Algorithm::Tss).min(size(problem, Algorithm::Greedy))
}

#[test]
fn is_never_worse_than_tss_or_greedy_under_any_thresholds() {
    let rules: [fn(u32, u32) -> u32; 3] =
        [|_, degree| degree, |_, _| 4, |v, degree| if v % 50 == 0 { 0 } else { 2 + v % (degree + 1) }];
    for (rule, directed) in rules.into_iter().flat_map(|rule| [(rule, false), (rule, true)]) {
        let problem = random(300, directed, rule);
        assert!(size(&problem, Algorithm::Auto) <= constructed(&problem));
    }
}

#[test]
fn the_set_depends_on_the_seed_and_not_on_the_threads() {
    for directed in [false, true] {
        let problem = random(300, directed, |_, degree| degree.div_ceil(2));
        let seeds = |seed, threads| {
            let options = SolveOptions { seed, ..SolveOptions::default() };
            let solution = run(&problem, &options, &Context::new().with_threads(threads));
            assert!(!solution.optimal && solution.methods.contains(&"anneal".into()));
            solution.seeds
        };
        let first = seeds(0, 1);
        assert!(first.len() < constructed(&problem));
        assert_eq!(first, seeds(0, 5));
        assert_ne!(first, seeds(1, 2));
    }
}

#[test]
fn thresholds_up_to_one_take_a_seed_for_each_component_that_needs_one() {
    let mut rng = Rng::new(2);
    for _ in 0..60 {
        let edges = random_edges(&mut rng, 12, 0.12, false);
        let problem = from_edges(12, &edges, false, |_, _| u32::from(rng.below(6) > 0));
        let solution = run(&stored(&problem), &SolveOptions::default(), &Context::new());
        assert_eq!((solution.seeds.len(), solution.optimal), (brute_force(&problem).len(), true));
        assert_eq!(solution.methods, ["components"]);
    }
}

#[test]
fn a_start_is_never_made_larger_and_must_be_a_target_set() {
    let (problem, context) = (majority(300), Context::new());
    let best = run(&problem, &SolveOptions::default(), &context).seeds;
    let from = |start, improve| SolveOptions { start: Some(start), improve, ..SolveOptions::default() };
    // With no time for a search, only the start can be this small. Repeats count once.
    let hurried = run(&problem, &from(best.repeat(2), Some(Duration::ZERO)), &context);
    assert!(hurried.seeds == best && noted(&hurried, "time"));
    let longer = run(&problem, &from(best.clone(), Some(Duration::from_millis(200))), &context);
    assert!(longer.seeds.len() <= best.len());

    let error = solve(&problem.0, &problem.1, &from(vec![0], None), &context).unwrap_err();
    assert!(error.to_string().contains("--start are no target set"), "{error}");
}

#[test]
fn improving_ends_with_a_proof() {
    let edges = random_edges(&mut Rng::new(3), 40, 0.2, false);
    let problem = stored(&from_edges(40, &edges, false, |_, degree| degree.div_ceil(2)));
    assert!(!run(&problem, &SolveOptions::default(), &Context::new()).optimal);
    let solution = run(&problem, &SolveOptions { improve: FOR_EVER, ..Default::default() }, &Context::new());
    assert_eq!((solution.optimal, solution.seeds.len()), (true, size(&problem, Algorithm::Exact)));
}

#[test]
fn cancelling_returns_the_best_set_that_was_reported() {
    let problem = majority(500);
    let goal = constructed(&problem) as u64 * 9 / 10;
    let (cancel, sizes) = (Cancel::new(), Arc::new(Mutex::new(Vec::new())));
    let (flag, seen) = (cancel.clone(), sizes.clone());
    let context = Context::new().with_cancel(cancel).with_progress(move |progress| {
        seen.lock().unwrap().extend(progress.best);
        if progress.best.is_some_and(|best| best <= goal) {
            flag.cancel();
        }
    });
    let solution = run(&problem, &SolveOptions { improve: FOR_EVER, ..SolveOptions::default() }, &context);
    let sizes = sizes.lock().unwrap();
    assert!(sizes.is_sorted_by(|a, b| a >= b) && sizes[0] > goal);
    assert!(solution.interrupted && !solution.optimal);
    assert_eq!(sizes.last(), Some(&(solution.seeds.len() as u64)));
}

#[test]
fn a_small_budget_leaves_out_the_search_and_says_so() {
    let problem = majority(40_000);
    let options = SolveOptions { improve: FOR_EVER, ..SolveOptions::default() };
    let solution = run(&problem, &options, &Context::new().with_memory(12 << 20));
    assert_eq!(solution.methods, ["greedy", "tss"]);
    assert!(noted(&solution, "--memory") && solution.seeds.len() == constructed(&problem));
}
