use super::*;
use crate::basics::context::{Cancel, Context};
use crate::basics::rng::Rng;
use crate::problem::testing::{brute_force, from_edges, is_target_set, random_edges, random_problem};
use crate::problem::{Aim, testing};
use crate::reduce::reduce;

const GOAL: Goal = Goal { enough: u128::MAX, patience: 30_000, search: u64::MAX, memory: 1 << 30 };

fn all(problem: &Problem<'_>) -> Vec<u32> {
    (0..problem.nodes()).collect()
}

fn optimum(problem: &Problem<'_>, context: &Context) -> u128 {
    let mut known = Outcome { seeds: all(problem), lower_bound: 0 };
    minimize(problem, &mut known, &mut WorkLimit::new(u64::MAX, context));
    known.lower_bound
}

/// The bound of the linear program alone.
fn relaxed(problem: &Problem<'_>, rounds: usize, context: &Context) -> u128 {
    let mut relaxation = Relaxation::new(problem, 1 << 30);
    (0..rounds).fold(0, |_, _| relaxation.round(&mut WorkLimit::new(u64::MAX, context)))
}

/// `count` cliques of five, each joined to the next by one edge, with t = d − 1.
fn necklace(count: u32) -> Problem<'static> {
    let mut edges = Vec::new();
    for i in 0..count {
        edges.extend(
            random_edges(&mut Rng::new(0), 5, 1.0, false).iter().map(|(a, b)| (5 * i + a, 5 * i + b)),
        );
        edges.push((5 * i, (5 * i + 6) % (5 * count)));
    }
    from_edges(5 * count, &edges, false, |_, d| d - 1)
}

#[test]
fn counting_never_exceeds_the_optimum_and_is_exact_on_cliques() {
    let mut rng = Rng::new(6);
    for _ in 0..5000 {
        let problem = random_problem(&mut rng, 8);
        let mut tally = Tally::default();
        (0..problem.nodes()).for_each(|v| tally.add(problem.threshold(v) as u32, problem.degree(v)));
        let pairs = problem.arcs() / if problem.is_directed() { 1 } else { 2 };
        let (bound, optimum) = (tally.bound(pairs) as usize, brute_force(&problem).len());
        assert!(bound <= optimum, "{problem:?}");
        let nodes = problem.nodes() as usize;
        assert!(bound == optimum || (problem.arcs() as usize) < nodes * (nodes - 1), "{problem:?}");
    }
}

#[test]
fn the_program_never_exceeds_the_optimum_and_mostly_meets_it() {
    let (mut rng, context) = (Rng::new(7), Context::new());
    let (mut tried, mut met) = (0, 0);
    while tried < 600 {
        let problem = reduce(&random_problem(&mut rng, 24), &context).unwrap().problem;
        if problem.nodes() > 0 {
            let (bound, optimum) = (relaxed(&problem, 8, &context), optimum(&problem, &context));
            assert!(bound <= optimum, "{problem:?}");
            (tried, met) = (tried + 1, met + u32::from(bound == optimum));
        }
    }
    assert!(met > 450, "the program met only {met} optima of {tried}");
}

#[test]
fn the_program_holds_on_regions_of_every_size() {
    let (mut rng, context) = (Rng::new(8), Context::new());
    for nodes in [100, 200] {
        let edges = random_edges(&mut rng, nodes, 0.9, false);
        let problem = from_edges(nodes, &edges, false, |_, _| 3);
        assert_eq!(relaxed(&problem, 24, &context), optimum(&problem, &context));
    }
}

#[test]
fn any_limit_and_memory_give_a_true_bound_and_enough_limit_a_proof() {
    let (mut rng, context) = (Rng::new(9), Context::new());
    for _ in 0..1500 {
        let problem = reduce(&random_problem(&mut rng, 20), &context).unwrap().problem;
        let optimum = optimum(&problem, &context);
        let cramped = Goal { memory: (1 << 20) + rng.below(4000) as u64, ..GOAL };
        for (goal, work) in [(&GOAL, rng.below(3000) as u64), (&cramped, 1 << 20), (&GOAL, u64::MAX)] {
            let found = tighten(&problem, &all(&problem), goal, &mut WorkLimit::new(work, &context)).outcome;
            assert!(found.lower_bound <= optimum && is_target_set(&problem, &found.seeds), "{problem:?}");
            assert!(work < u64::MAX || found.is_proven(&problem));
        }
    }
}

#[test]
fn proves_a_component_too_large_to_search_and_stops_when_it_has_enough() {
    // A clique needs three seeds even with all outside help, and three a clique do.
    let (problem, context) = (necklace(300), Context::new());
    let mut limit = WorkLimit::new(u64::MAX, &context);
    let goal = Goal { enough: 900, patience: u64::MAX, ..GOAL };
    assert_eq!(tighten(&problem, &all(&problem), &goal, &mut limit).outcome.lower_bound, 900);
}

#[test]
fn falls_back_on_counting_when_cancelled_or_short_of_memory() {
    let (problem, context, cancel) = (necklace(300), Context::new(), Cancel::new());
    let goal = Goal { memory: 1000, ..GOAL };
    let cramped = tighten(&problem, &all(&problem), &goal, &mut WorkLimit::new(u64::MAX, &context));
    // Σt − m = 300 · (17 − 11), and the largest thresholds are 4.
    assert_eq!((cramped.outcome.lower_bound, cramped.cramped), (450, true));

    let goal = Goal { memory: (1 << 20) + 270_000, ..GOAL };
    let partial = tighten(&problem, &all(&problem), &goal, &mut WorkLimit::new(u64::MAX, &context));
    assert!(partial.cramped && (451..900).contains(&partial.outcome.lower_bound));

    cancel.cancel();
    let context = context.with_cancel(cancel);
    let cancelled = tighten(&problem, &all(&problem), &GOAL, &mut WorkLimit::new(u64::MAX, &context));
    assert_eq!((cancelled.outcome.lower_bound, cancelled.cramped), (450, false));
}

#[test]
fn with_costs_and_weights_the_program_never_exceeds_the_optimum() {
    let (mut rng, context, mut met) = (Rng::new(10), Context::new(), 0);
    for _ in 0..1500 {
        let whole = testing::random_classic_problem(&mut rng, 8);
        if testing::best_answer(&whole).is_none() {
            continue;
        }
        let problem = reduce(&whole, &context).unwrap().problem;
        let optimum = problem.costs.sum(testing::best_answer(&problem).unwrap());
        let bound = if problem.nodes() == 0 { 0 } else { relaxed(&problem.unweighted(), 6, &context) };
        let counted: u128 = Components::of(&problem).iter().map(|nodes| count(&problem, nodes)).sum();
        assert!(bound.max(counted) <= optimum, "{problem:?}");
        met += u32::from(bound == optimum && optimum > 1);
    }
    assert!(met > 50, "the program met only {met} optima");
}

#[test]
fn the_bounds_for_deadlines_covers_and_budgets_hold() {
    let (mut rng, context, mut met) = (Rng::new(11), Context::new(), 0);
    for _ in 0..3000 {
        let problem = testing::random_general_problem(&mut rng, 7);
        let Some(best) = testing::best_answer(&problem) else { continue };
        let (best, bound) = (testing::score(&problem, &best), by_reach(&problem, &context).unwrap());
        match problem.aim {
            Aim::Budget(_) => assert!(bound >= best.value, "{problem:?}"),
            _ => assert!(bound <= best.cost, "{problem:?}"),
        }
        if problem.aim == Aim::Everyone && problem.within == Some(1) {
            let bound = in_one_round(&problem, u128::MAX, 1 << 20, &mut WorkLimit::new(u64::MAX, &context));
            assert!(bound <= best.cost, "{problem:?}");
            met += u32::from(bound == best.cost);
        }
    }
    assert!(met > 10, "the program met only {met} optima");
}
