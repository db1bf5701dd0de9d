//! The simulator against exact expectations.

use super::*;
use crate::basics::rng::Rng;
use crate::chance::testing::Case;

fn simulated(case: &Case, seeds: &[Node], context: &Context) -> Simulation {
    simulate(&case.graph, &case.thresholds, &case.goal, seeds, 7, context).unwrap()
}

#[test]
fn means_and_chances_are_those_of_all_scenarios_listed() {
    const SCENARIOS: u32 = 4000;
    let mut rng = Rng::new(1);
    for _ in 0..120 {
        let mut case = Case::random(&mut rng);
        case.goal.chance.scenarios = Some(SCENARIOS);
        let seeds: Vec<Node> = (0..case.graph.nodes()).filter(|_| rng.below(3) == 0).collect();
        let found = simulated(&case, &seeds, &Context::new());
        for (node, exact) in (0..).zip(case.chances(&seeds)) {
            let error = (exact * (1.0 - exact) / f64::from(SCENARIOS)).abs().sqrt();
            assert!((found.chance(node) - exact).abs() <= 5.0 * error + 1e-9, "{case:?} {seeds:?} {node}");
        }
        let estimate = found.estimate;
        // A rare event may not have shown at all.
        let tolerance = 5.0 * estimate.error + 0.01;
        assert!((estimate.mean - case.expected_value(&seeds)).abs() <= tolerance, "{case:?} {seeds:?}");
        assert!(
            estimate.p05 <= estimate.p50 && estimate.p50 <= estimate.p95 && estimate.scenarios == SCENARIOS
        );
    }
}

/// A star whose hub has a wide count, and a path that goes on from it.
fn broom(rule: &str) -> (Graph, Thresholds) {
    let edges = (1..=300u64).map(|leaf| (0, leaf)).chain((300..400).map(|v| (v, v + 1)));
    let graph = Graph::from_edges(edges, false, &Context::new()).unwrap();
    let thresholds = Thresholds::parse(&graph, rule, None, &Context::new()).unwrap();
    (graph, thresholds)
}

#[test]
fn the_error_and_the_percentiles_are_those_of_a_coin() {
    let (graph, thresholds) = broom("const:1");
    let mut goal = Goal::default();
    goal.chance.accept = Some("0.5".parse().unwrap());
    goal.chance.scenarios = Some(10_000);
    let found = simulate(&graph, &thresholds, &goal, &[0, 0], 0, &Context::new()).unwrap();
    let Estimate { mean, error, p05, p95, .. } = found.estimate;
    assert!((error - 2.005).abs() < 0.01 && (mean - 200.5).abs() < 4.0 * error, "{found:?}");
    assert_eq!((p05, p95, found.size, found.rounds), (0.0, 401.0, 1, 101));
    let ends = [found.by_round[0], found.by_round[1], found.by_round[found.by_round.len() - 1]];
    assert_eq!(
        ends.map(|spread| (spread.round, spread.p05, spread.p95)),
        [(0, 0.0, 1.0), (1, 0.0, 301.0), (101, 0.0, 401.0)]
    );

    for (cover, is_met) in [("0.47", true), ("0.499", false)] {
        goal.cover = Some(cover.parse().unwrap());
        let found = simulate(&graph, &thresholds, &goal, &[0], 0, &Context::new()).unwrap();
        assert_eq!(found.meets_goal, is_met, "{found:?}");
    }
}

#[test]
fn a_hub_draws_its_threshold_evenly_and_the_default_error_is_a_hundredth() {
    let (graph, thresholds) = broom("uniform:0-1");
    let leaves: Vec<Node> =
        (0..graph.nodes()).filter(|&v| graph.neighbours(v).unwrap() == [0]).take(90).collect();
    let found = simulate(&graph, &thresholds, &Goal::default(), &leaves, 0, &Context::new()).unwrap();
    assert!((found.chance(0) - 0.3).abs() < 0.04, "{}", found.chance(0));
    assert!(found.estimate.error <= 0.01 * found.estimate.mean, "{found:?}");
}

#[test]
fn only_the_seed_changes_the_scenarios() {
    let mut rng = Rng::new(2);
    let edges: Vec<_> = (0..400_000).map(|_| (rng.below(40_000) as u64, rng.below(40_000) as u64)).collect();
    let graph = Graph::from_edges(edges, false, &Context::new()).unwrap();
    let thresholds = Thresholds::parse(&graph, "uniform:0-0.6", None, &Context::new()).unwrap();
    let mut goal = Goal::default();
    goal.chance.accept = Some("0.8".parse().unwrap());
    goal.chance.transmit = Some("0.5".parse().unwrap());
    goal.chance.scenarios = Some(40);
    let seeds: Vec<Node> = (0..200).collect();
    let estimate = |seed, threads, mib: u64| {
        let context = Context::new().with_threads(threads).with_memory(mib << 20);
        simulate(&graph, &thresholds, &goal, &seeds, seed, &context).unwrap().estimate
    };
    let first = estimate(1, 1, 1000);
    // The least limit leaves the lists on disk, and one lane.
    assert_eq!([estimate(1, 3, 1000), estimate(1, 2, 11)], [first; 2]);
    assert_ne!(estimate(2, 1, 1000).mean, first.mean);
}
