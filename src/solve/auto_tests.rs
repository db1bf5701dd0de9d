//! Tests of `auto`, from a graph file to a solution.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::proof_tests::{noted, run, stored};
use super::{Algorithm, SolveOptions};
use crate::basics::context::{Cancel, Context};
use crate::basics::rng::Rng;
use crate::problem::testing::{brute_force, from_edges, random_edges};
use crate::{Goal, Graph, Thresholds};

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

/// Its lists take 8 MiB.
fn dense(directed: bool) -> (Graph, Thresholds) {
    let mut rng = Rng::new(4);
    let mut node = || rng.below(20_000) as u32;
    let edges: Vec<_> = (0..1_100_000).map(|_| (node(), node())).collect();
    stored(&from_edges(20_000, &edges, directed, |_, degree| degree.div_ceil(2)))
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
        assert!((1..6).any(|seed| seeds(seed, 2) != first));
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
fn a_start_is_never_made_larger_and_is_repaired_if_it_must_be() {
    let (problem, context) = (majority(300), Context::new());
    let best = run(&problem, &SolveOptions::default(), &context).seeds;
    let from = |start, improve| SolveOptions { start: Some(start), improve, ..SolveOptions::default() };
    // With no time for a search, only the start can be this small. Repeats count once.
    let hurried = run(&problem, &from(best.repeat(2), Some(Duration::ZERO)), &context);
    assert!(hurried.seeds == best && noted(&hurried, "time"));
    let longer = run(&problem, &from(best.clone(), Some(Duration::from_millis(200))), &context);
    assert!(longer.seeds.len() <= best.len());

    let repaired = run(&problem, &from(best[1..].to_vec(), Some(Duration::ZERO)), &context);
    assert!(noted(&repaired, "repaired") && repaired.seeds.len() < constructed(&problem));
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
fn a_cancellation_at_any_stage_returns_a_set_once_there_is_one() {
    for stage in ["reducing", "searching"] {
        let cancel = Cancel::new();
        let context = Context::new().with_cancel(cancel.clone()).with_progress(move |progress| {
            if progress.stage == stage {
                cancel.cancel();
            }
        });
        let (problem, options) = (majority(300), SolveOptions::default());
        let solution = run(&problem, &options, &context);
        assert!(solution.interrupted && solution.seeds.len() <= constructed(&problem), "{stage}");
    }
}

#[test]
fn the_search_runs_with_the_lists_on_disk_and_gives_one_set_on_any_threads() {
    for directed in [false, true] {
        let problem = dense(directed);
        let within = |mib: u64, threads| {
            run(
                &problem,
                &SolveOptions::default(),
                &Context::new().with_memory(mib << 20).with_threads(threads),
            )
        };
        let tight = within(16, 1);
        assert!(tight.methods.contains(&"anneal".into()) && tight.seeds.len() < constructed(&problem));
        assert!(tight.methods.contains(&"windows".into()));
        assert_eq!(tight.seeds, within(16, 3).seeds);
    }
}

#[test]
fn with_no_time_there_is_still_a_set_for_every_goal() {
    let problem = majority(2000);
    let goals: [fn(&mut Goal); 4] = [
        |_| {},
        |goal| goal.within = Some(3),
        |goal| goal.cover = Some("0.5".parse().unwrap()),
        |goal| goal.budget = Some(20u64.into()),
    ];
    for set_goal in goals {
        let mut options = SolveOptions { time_limit: Some(Duration::ZERO), ..SolveOptions::default() };
        set_goal(&mut options.goal);
        let solution = run(&problem, &options, &Context::new());
        assert!(!solution.seeds.is_empty() && !solution.interrupted && noted(&solution, "time"));
        assert!(!solution.methods.contains(&"prune".into()));
    }
}

#[test]
fn the_time_limit_holds_for_the_bound_too() {
    let options = SolveOptions { bound: true, time_limit: Some(Duration::ZERO), ..SolveOptions::default() };
    let solution = run(&majority(2000), &options, &Context::new());
    assert!(noted(&solution, "bound was interrupted") && !solution.interrupted);
}

#[test]
fn on_disk_the_look_ahead_waits_for_nodes_that_cannot_be_seeds() {
    let problem = dense(false);
    let mut options = SolveOptions::default();
    options.goal.exclude = (10_000..20_000).collect();
    let solution = run(&problem, &options, &Context::new().with_memory(13 << 20));
    assert!(solution.seeds.len() < 10_000, "every node that may be a seed is one");
}

#[test]
fn a_time_limit_that_is_not_reached_changes_nothing() {
    let problem = majority(300);
    let limited = SolveOptions { time_limit: Some(Duration::from_secs(1 << 30)), ..SolveOptions::default() };
    let seeds = |options| run(&problem, options, &Context::new()).seeds;
    assert_eq!(seeds(&limited), seeds(&SolveOptions::default()));
}

#[test]
fn a_limit_that_holds_only_the_constructions_is_noted() {
    let problem = majority(300_000);
    let within = |mib: u64| {
        crate::solve(&problem.0, &problem.1, &SolveOptions::default(), &Context::new().with_memory(mib << 20))
    };
    let least = (8..).find_map(|mib| within(mib).ok()).unwrap();
    assert!(noted(&least, "--memory") && least.seeds.len() <= constructed(&problem));
}
