//! Tests of `exact` and of the bounds, from a graph file to a solution.

use std::path::Path;
use std::time::Duration;

use super::{Algorithm, Solution, SolveOptions, solve};
use crate::basics::context::{Cancel, Context};
use crate::basics::rng::Rng;
use crate::problem::Problem;
use crate::problem::testing::{brute_force, from_edges, random_edges, random_problem};
use crate::reduce::reduce;
use crate::{Graph, GraphBuilder, Label, ReadOptions, Rule, Thresholds};

pub(super) fn stored(problem: &Problem<'_>) -> (Graph, Thresholds) {
    let context = Context::new().with_threads(1);
    let mut builder = GraphBuilder::new(problem.is_directed(), &context).unwrap();
    for v in 0..problem.nodes() {
        builder.add_node(u64::from(v)).unwrap();
        problem.targets(v).iter().for_each(|&u| builder.add_edge(u64::from(v), u64::from(u)).unwrap());
    }
    let graph = builder.build().unwrap().0;
    let threshold = |label: Label<'_>, _| problem.threshold(label.to_string().parse().unwrap()) as u32;
    let thresholds = Thresholds::from_fn(&graph, &context, threshold).unwrap();
    (graph, thresholds)
}

fn bounded(algorithm: Algorithm) -> SolveOptions {
    SolveOptions { algorithm, bound: true, ..SolveOptions::default() }
}

pub(super) fn run(problem: &(Graph, Thresholds), options: &SolveOptions, context: &Context) -> Solution {
    solve(&problem.0, &problem.1, options, context).unwrap()
}

pub(super) fn noted(solution: &Solution, words: &str) -> bool {
    solution.notes.iter().any(|note| note.contains(words))
}

/// Far beyond any proof.
fn hard() -> (Graph, Thresholds) {
    stored(&from_edges(200, &random_edges(&mut Rng::new(1), 200, 0.1, false), false, |_, d| d.div_ceil(2)))
}

#[test]
fn exact_and_the_lower_bound_meet_brute_force_and_tss_stays_within_the_upper_bounds() {
    let (mut rng, context) = (Rng::new(10), Context::new().with_threads(1));
    for _ in 0..400 {
        let problem = random_problem(&mut rng, 11);
        let (file, optimum) = (stored(&problem), brute_force(&problem).len());
        let exact = run(&file, &SolveOptions { bound: false, ..bounded(Algorithm::Exact) }, &context);
        assert_eq!(
            (exact.seeds.len(), exact.optimal, exact.lower_bound),
            (optimum, true, None),
            "{problem:?}"
        );

        let tss = run(&file, &bounded(Algorithm::Tss), &context);
        assert_eq!((tss.lower_bound, tss.optimal), (Some(optimum as u64), tss.seeds.len() == optimum));
        let covered = if problem.is_directed() { optimum } else { tss.seeds.len() };
        assert!(covered as u64 <= tss.upper_bound.unwrap(), "{problem:?}");
        assert!(tss.upper_bound <= tss.older_upper_bound, "{problem:?}");
    }
}

#[test]
fn upper_bounds_have_the_values_of_their_formulas() {
    let upper = |problem: Problem<'static>| {
        let solution = run(&stored(&problem), &bounded(Algorithm::Tss), &Context::new());
        (solution.upper_bound.unwrap(), solution.older_upper_bound.unwrap())
    };
    // A star: 1, and 9/2 + 1/10.
    let star: Vec<_> = (1..10).map(|leaf| (0, leaf)).collect();
    assert_eq!(upper(from_edges(10, &star, false, |_, _| 1)), (1, 4));
    // Three thirds make a whole one.
    assert_eq!(upper(from_edges(3, &[(0, 1), (1, 2), (2, 0)], false, |_, _| 1)), (1, 1));
    // Two lone edges and a lone node need a seed each.
    assert_eq!(upper(from_edges(5, &[(0, 1), (2, 3)], false, |_, _| 1)), (3, 3));
    // Directed, the centre has no source.
    assert_eq!(upper(from_edges(10, &star, true, |_, _| 1)), (5, 5));
}

#[test]
fn the_nodes_of_lowest_degree_never_need_more_seeds_than_the_whole() {
    let (mut rng, context) = (Rng::new(11), Context::new());
    for _ in 0..200 {
        let problem = random_problem(&mut rng, 10);
        let ((graph, thresholds), optimum) = (stored(&problem), brute_force(&problem).len());
        let file = Problem::new(&graph, &thresholds, &crate::Goal::default(), &context).unwrap().0;
        let whole = file.load(0, 0, &context).unwrap();
        assert_eq!(brute_force(&whole).len(), optimum);
        let first = rng.below(problem.nodes() as usize + 1) as u32;
        let part = brute_force(&file.load(first, 0, &context).unwrap());
        assert_eq!(part, brute_force(&whole.part(&(first..whole.nodes()).collect::<Vec<_>>())));
        assert!(part.len() <= optimum);
    }
}

#[test]
fn a_small_budget_gives_a_weaker_bound_and_says_so() {
    // A clique of 20 with t = 10, and 30,000 pairs that need a seed each but are joined to it.
    let mut edges = random_edges(&mut Rng::new(0), 20, 1.0, false);
    edges.extend((10..30_010).flat_map(|i| [(2 * i, 2 * i + 1), (2 * i, i % 20), (2 * i + 1, i % 20)]));
    let problem = from_edges(60_020, &edges, false, |v, _| if v < 20 { 10 } else { 2 });
    assert_eq!(reduce(&problem, &Context::new()).unwrap().forced.len(), 30_000);
    let problem = stored(&problem);
    let ample = run(&problem, &bounded(Algorithm::Tss), &Context::new());
    assert_eq!((ample.lower_bound, ample.notes.len()), (Some(30_000), 0));

    let small = Context::new().with_memory(11 << 20);
    let cramped = run(&problem, &bounded(Algorithm::Tss), &small);
    assert!(
        (15_101..30_000).contains(&cramped.lower_bound.unwrap()) && noted(&cramped, "--memory"),
        "{:?}",
        cramped.lower_bound
    );
}

#[test]
fn exact_returns_an_unproven_set_when_its_time_is_up() {
    let options = SolveOptions { time_limit: Some(Duration::ZERO), ..bounded(Algorithm::Exact) };
    let solution = run(&hard(), &options, &Context::new());
    assert!(!solution.optimal && !solution.interrupted && noted(&solution, "time limit"));
    assert!(solution.lower_bound < Some(solution.seeds.len() as u64));
}

#[test]
fn cancellation_ends_a_proof_or_a_bound_with_what_there_is() {
    for (algorithm, stage) in
        [(Algorithm::Exact, "proving"), (Algorithm::Tss, "bounding"), (Algorithm::Tss, "loading")]
    {
        let cancel = Cancel::new();
        let context = Context::new().with_cancel(cancel.clone()).with_progress(move |progress| {
            if progress.stage == stage {
                cancel.cancel();
            }
        });
        let solution = run(&hard(), &bounded(algorithm), &context);
        assert!(solution.interrupted && !solution.optimal && noted(&solution, "interrupted"), "{stage}");
        assert!(solution.lower_bound > Some(0) && solution.upper_bound.is_some());
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn proves_karate_and_dolphins() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/graphs");
    for (name, optimum) in [("karate.txt", 3), ("out.dolphins", 6)] {
        let context = Context::new();
        let graph = Graph::read(&[folder.join(name)], &ReadOptions::default(), &context).unwrap().0;
        let thresholds = Thresholds::from_rule(&graph, &Rule::Majority, &context).unwrap();
        let solution = run(&(graph, thresholds), &bounded(Algorithm::Exact), &context);
        assert_eq!((solution.seeds.len(), solution.optimal), (optimum, true));
    }
}

#[test]
fn a_bound_keeps_the_smaller_set_that_it_finds() {
    let edges = random_edges(&mut Rng::new(12), 24, 0.3, false);
    let context = Context::new();
    let (graph, thresholds) = stored(&from_edges(24, &edges, false, |_, d| d.div_ceil(2)));
    let (problem, context) = Problem::new(&graph, &thresholds, &crate::Goal::default(), &context).unwrap();
    let (options, started) = (bounded(Algorithm::Auto), std::time::Instant::now());
    let job = super::Job {
        unsaved: None,
        problem: &problem,
        stored: problem.stored().unwrap(),
        options: &options,
        context: &context,
        started,
    };
    let (mut answer, mut solution) =
        (super::feasible::all_allowed(&problem, &context).unwrap(), Solution::default());
    super::accept(&job, &mut answer, &mut solution).unwrap();
    super::bounds::run(&job, answer, None, &mut solution).unwrap();
    assert!(solution.optimal && solution.seeds.len() < 24);
    assert_eq!(solution.lower_bound, Some(solution.seeds.len() as u64));
}
