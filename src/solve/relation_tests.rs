//! The answers to different questions about one graph agree with each other.

use std::time::Duration;

use super::proof_tests::{run, stored};
use super::{Algorithm, Solution, SolveOptions};
use crate::basics::context::Context;
use crate::basics::rng::Rng;
use crate::problem::testing::{from_edges, random_edges, random_problem};
use crate::{Amount, Amounts, Goal, Graph, Thresholds};

type Stored = (Graph, Thresholds);

fn ask(problem: &Stored, algorithm: Algorithm, set_goal: impl FnOnce(&mut Goal)) -> Solution {
    let mut options = SolveOptions { algorithm, ..SolveOptions::default() };
    set_goal(&mut options.goal);
    run(problem, &options, &Context::new())
}

fn majority(nodes: u32, edges: &[(u32, u32)]) -> Stored {
    stored(&from_edges(nodes, edges, false, |_, degree| degree.div_ceil(2)))
}

fn grid(side: u32) -> Stored {
    let right = (0..side * side).filter(|v| v % side > 0).map(|v| (v - 1, v));
    let down = (side..side * side).map(|v| (v - side, v));
    majority(side * side, &right.chain(down).collect::<Vec<_>>())
}

fn cycles(count: u32, length: u32) -> Stored {
    let edges: Vec<_> = (0..count * length).map(|v| (v, v - v % length + (v + 1) % length)).collect();
    majority(count * length, &edges)
}

fn random_costs(graph: &Graph, rng: &mut Rng) -> Amounts {
    let costs = (0..graph.nodes()).map(|_| Amount::from(1 + rng.below(5) as u64));
    Amounts::from_amounts(graph, costs, &Context::new()).unwrap()
}

#[test]
fn exact_answers_never_contradict_each_other() {
    let mut rng = Rng::new(1);
    for _ in 0..40 {
        let problem = stored(&random_problem(&mut rng, 9));
        let costs = random_costs(&problem.0, &mut rng);
        let exact = |set_goal: &dyn Fn(&mut Goal)| {
            let solution = ask(&problem, Algorithm::Exact, |goal| {
                goal.costs = costs.clone();
                set_goal(goal);
            });
            assert!(solution.optimal);
            solution
        };
        let by_budget = [0u64, 2, 5, 9].map(|budget| exact(&|goal| goal.budget = Some(budget.into())).value);
        assert!(by_budget.is_sorted(), "more budget reached less");
        let by_deadline = [3, 2, 1, 0].map(|rounds| exact(&|goal| goal.within = Some(rounds)).cost);
        assert!(by_deadline.is_sorted(), "a later deadline cost more");
        let cover = exact(&|goal| goal.cover = Some("0.6".parse().unwrap()));
        assert!(exact(&|goal| goal.budget = Some(cover.cost)).value >= cover.value);
    }
}

#[test]
fn a_budget_that_pays_for_the_full_set_reaches_everyone_and_spends_no_more() {
    let random = majority(150, &random_edges(&mut Rng::new(2), 150, 0.06, false));
    for problem in [grid(12), random] {
        let full = ask(&problem, Algorithm::Auto, |_| {}).seeds.len();
        for budget in [full, 3 * full] {
            let found = ask(&problem, Algorithm::Auto, |goal| goal.budget = Some((budget as u64).into()));
            assert!(found.active == problem.0.nodes() && found.seeds.len() <= full && found.optimal);
        }
    }
}

#[test]
fn improving_starts_with_the_steps_of_a_plain_run() {
    let problem = majority(60, &random_edges(&mut Rng::new(3), 60, 0.15, false));
    let plain = ask(&problem, Algorithm::Auto, |_| {});
    let cancel = crate::Cancel::new();
    // The search by the clock is the one that counts in milliseconds.
    let context = Context::new().with_cancel(cancel.clone()).with_progress(move |progress| {
        if progress.unit == crate::Unit::Milliseconds {
            cancel.cancel();
        }
    });
    let options = SolveOptions { improve: Some(Duration::from_secs(1 << 20)), ..SolveOptions::default() };
    let improved = run(&problem, &options, &context);
    assert!(improved.seeds.len() <= plain.seeds.len() && improved.search_work >= plain.search_work);
}

#[test]
fn a_cycle_takes_a_seed_for_each_stretch_that_the_deadline_allows() {
    for rounds in [3, 40] {
        let found = ask(&cycles(1, 500), Algorithm::Auto, |goal| goal.within = Some(rounds));
        assert_eq!(found.seeds.len() as u32, 500u32.div_ceil(2 * rounds + 1));
    }
}

#[test]
fn a_quarter_of_a_grid_takes_about_half_its_diagonal() {
    let found = ask(&grid(40), Algorithm::Auto, |goal| goal.cover = Some("0.25".parse().unwrap()));
    assert!(found.seeds.len() <= 20, "{} seeds", found.seeds.len());
}

#[test]
fn small_components_are_solved_exactly_with_costs_and_with_a_deadline() {
    let problem = cycles(3000, 7);
    let costs = random_costs(&problem.0, &mut Rng::new(4));
    assert!(ask(&problem, Algorithm::Auto, |goal| goal.costs = costs).optimal);
    let timed = ask(&problem, Algorithm::Auto, |goal| goal.within = Some(1));
    assert_eq!((timed.seeds.len(), timed.optimal), (9000, true));
}

#[test]
fn one_seed_that_is_needed_is_not_searched_on() {
    let star = majority(500, &(1..500).map(|leaf| (0, leaf)).collect::<Vec<_>>());
    let found = ask(&star, Algorithm::Auto, |goal| goal.cover = Some("0.5".parse().unwrap()));
    assert_eq!((found.seeds.len(), found.optimal, found.search_work), (1, true, 0));
}
