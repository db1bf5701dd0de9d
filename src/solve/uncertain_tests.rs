//! Tests of `auto` with chance, against exact expectations and on graphs with an avalanche.

use std::time::Duration;

use super::proof_tests::noted;
use super::{Algorithm, Solution, SolveOptions, solve};
use crate::basics::rng::Rng;
use crate::chance::testing::Case;
use crate::{Cancel, Context, Goal, Graph, Model, Thresholds, simulate};

fn solved(case: &Case, goal: Goal) -> crate::Result<Solution> {
    let options = SolveOptions { goal, bound: true, ..SolveOptions::default() };
    solve(&case.graph, &case.thresholds, &options, &Context::new())
}

fn all_sets() -> impl Iterator<Item = Vec<u32>> {
    (0..32u32).map(|set| (0..5).filter(|v| set >> v & 1 == 1).collect())
}

#[test]
fn a_budget_buys_nearly_the_best_expectation_and_a_bound_holds() {
    let mut rng = Rng::new(1);
    let mut shares = Vec::new();
    for rule in ["const:1", "uniform:0-1", "uniform:0.25-0.75", "majority"].repeat(8) {
        let case = Case::with_rule(rule, &mut rng);
        let solution = solved(&case, Goal { budget: Some(2.into()), ..case.goal.clone() }).unwrap();
        let best = all_sets()
            .filter(|seeds| seeds.len() == 2)
            .map(|seeds| case.expected_value(&seeds))
            .fold(0.0, f64::max);
        let reached = case.expected_value(&solution.seeds);
        let estimate = solution.estimate.unwrap();
        assert!(
            solution.seeds.len() <= 2 && (estimate.mean - reached).abs() <= 5.0 * estimate.error + 0.02,
            "{case:?}"
        );
        let is_sampled = solution.methods.contains(&"reverse sampling".into());
        assert!(is_sampled || !["const:1", "uniform:0-1"].contains(&rule), "{case:?}");
        assert_eq!(noted(&solution, "no guarantee"), !is_sampled);
        assert_eq!(
            solution.value_bound.map(|bound| bound.to_f64() >= best),
            is_sampled.then_some(true),
            "{case:?}"
        );
        shares.push(if best > 0.0 { reached / best } else { 1.0 });
    }
    let mean = shares.iter().sum::<f64>() / shares.len() as f64;
    assert!(mean > 0.98 && shares.iter().all(|&share| share > 0.75), "{shares:?}");
}

#[test]
fn a_cover_is_met_in_expectation_or_refused_with_the_most_that_can_be() {
    let mut rng = Rng::new(2);
    let mut refusals = 0;
    for _ in 0..30 {
        let case = Case::random(&mut rng);
        let total: f64 = (0..5).map(|v| case.goal.values.get(v).to_f64()).sum();
        let most = case.expected_value(&[0, 1, 2, 3, 4]);
        match solved(&case, Goal { cover: Some("0.6".parse().unwrap()), ..case.goal.clone() }) {
            Ok(solution) => {
                assert!(case.expected_value(&solution.seeds) >= 0.595 * total, "{case:?}");
                let meeting = all_sets().filter(|seeds| case.expected_value(seeds) >= 0.61 * total);
                let fewest = meeting.map(|seeds| seeds.len()).min().unwrap_or(5);
                assert!(
                    solution.seeds.len() <= fewest + 1 && solution.lower_bound.unwrap_or(0) <= fewest as u64
                );
            }
            Err(error) => {
                assert!(most < 0.61 * total && error.to_string().contains("the mean is"), "{case:?} {error}");
                refusals += 1;
            }
        }
    }
    assert!((1..25).contains(&refusals));
}

fn network(rule: &str) -> (Graph, Thresholds) {
    let mut rng = Rng::new(3);
    let mut node = || (150.0 * rng.unit().powi(2)) as u64;
    let edges: Vec<_> = (0..600).map(|_| (node(), node())).collect();
    let graph = Graph::from_edges(edges, false, &Context::new()).unwrap();
    let thresholds = Thresholds::parse(&graph, rule, None, &Context::new()).unwrap();
    (graph, thresholds)
}

fn robust_cover() -> SolveOptions {
    let mut options = SolveOptions::default();
    options.goal.cover = Some("0.9".parse().unwrap());
    options.goal.chance.accept = Some("0.8".parse().unwrap());
    options
}

#[test]
fn a_brittle_set_is_noted_and_the_advised_plan_holds_on_any_threads() {
    let (graph, thresholds) = network("majority");
    let context = Context::new();
    let certain = solve(&graph, &thresholds, &SolveOptions::default(), &context).unwrap();
    let stress = certain.stress.unwrap();
    assert!(stress.accept == 0.95 && stress.scenarios > 1 && stress.mean < 0.9 * certain.value.to_f64());
    assert_eq!(noted(&certain, "--accept 0.95"), stress.mean < certain.value.to_f64() / 2.0);
    let by_name = SolveOptions { algorithm: Algorithm::Tss, ..SolveOptions::default() };
    assert!(solve(&graph, &thresholds, &by_name, &context).unwrap().stress.is_none());

    let options = robust_cover();
    let robust = solve(&graph, &thresholds, &options, &context.clone().with_threads(1)).unwrap();
    let hubs: Vec<u32> = (0..robust.seeds.len() as u32).collect();
    let mean =
        |seeds| simulate(&graph, &thresholds, &options.goal, seeds, 99, &context).unwrap().estimate.mean;
    assert!(
        mean(&robust.seeds) > 0.89 * f64::from(graph.nodes())
            && mean(&certain.seeds) < mean(&robust.seeds) / 2.0
    );
    assert!(mean(&hubs) < mean(&robust.seeds) && robust.methods.contains(&"gradient".into()));
    let again = solve(&graph, &thresholds, &options, &context.with_threads(3)).unwrap();
    assert_eq!((again.seeds, again.estimate), (robust.seeds, robust.estimate));
}

#[test]
fn no_time_or_a_cancellation_still_gives_a_set_that_meets_the_goal() {
    for rule in ["uniform:0.4-0.6", "uniform:0-1"] {
        let (graph, thresholds) = network(rule);
        let hurried = SolveOptions { time_limit: Some(Duration::ZERO), ..robust_cover() };
        let endless = SolveOptions { improve: Some(Duration::from_secs(1 << 20)), ..robust_cover() };
        let cancel = Cancel::new();
        let cancelling = Context::new().with_cancel(cancel.clone()).with_progress(move |progress| {
            if ["searching", "sampling"].contains(&progress.stage) {
                cancel.cancel();
            }
        });
        for (options, context) in [(hurried, Context::new()), (endless, cancelling)] {
            let solution = solve(&graph, &thresholds, &options, &context).unwrap();
            assert!(solution.estimate.unwrap().assured() >= 0.9 * f64::from(graph.nodes()));
            assert!(
                solution.interrupted == options.improve.is_some() && solution.seeds.len() < 100,
                "{solution:?}"
            );
        }
    }
}

#[test]
fn roles_costs_a_start_and_epsilon_hold_in_reverse_sampling() {
    let (graph, thresholds) = network("const:1");
    let mut options =
        SolveOptions { bound: true, epsilon: Some("0.1".parse().unwrap()), ..SolveOptions::default() };
    options.goal.chance.model = Some(Model::IndependentCascade);
    options.goal.costs = crate::Amounts::degree(&graph);
    options.goal.budget = Some(100.into());
    options.goal.include = vec![100];
    options.goal.exclude = vec![0, 1];
    options.start = Some(vec![0, 140]);
    let run = |threads| solve(&graph, &thresholds, &options, &Context::new().with_threads(threads)).unwrap();
    let solution = run(1);
    assert!(solution.seeds.contains(&100) && solution.seeds[0] > 1 && solution.cost <= 100.into());
    assert!(solution.value.to_f64() >= 0.53 * solution.value_bound.unwrap().to_f64());
    assert!(solution.confidence == Some(0.999) && solution.methods == ["start", "reverse sampling"]);
    assert_eq!(run(4).seeds, solution.seeds);
}
