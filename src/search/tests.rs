//! Each move keeps the order true to its definition, on problems of every kind.

use super::exchange::{Exchange, Outcome};
use super::look_ahead::Recipe;
use super::order::{Order, SEED};
use super::swap::Pruning;
use super::trial::Workspace;
use super::*;
use crate::engine::{Cascade, NEVER};
use crate::problem::testing::{
    best_answer, from_edges, is_answer, random_edges, random_general_problem, score,
};

/// Every node that may be a seed, or under a budget the constructed set, if that is an answer.
fn start(problem: &Problem<'_>, context: &Context) -> Option<Answer> {
    let built = look_ahead::build(problem, Recipe::default(), context).unwrap();
    let all = || {
        Answer::of_cascade(Cascade::<i64>::new(problem, problem.allowed(), &mut (), context).unwrap())
            .unwrap()
    };
    Some(if problem.accepts(built.score) { built } else { all() })
        .filter(|answer| problem.accepts(answer.score))
}

/// The slack of each node is what its sources give, or with `exact` unset at least not more.
#[track_caller]
fn check(order: &Order<i64>, exact: bool) {
    let (problem, places) = (order.problem, &order.places);
    for (v, place) in (0..).zip(places.iter()) {
        let earlier = problem.incoming(v).iter().filter(|arc| places[arc.0 as usize].time < place.time);
        let slack = earlier.map(|arc| arc.1 as i64).sum::<i64>() - problem.threshold(v) as i64;
        assert!(place.slack == slack || (!exact && place.slack < slack), "node {v} of {problem:?}");
        assert!(place.time == NEVER || place.time <= order.horizon);
    }
    let seeds: Vec<u32> = order.seeds().collect();
    let (claimed, real) = (order.score(), score(problem, &seeds));
    assert!(claimed.cost == real.cost && claimed.value <= real.value && claimed.active <= real.active);
    assert!(problem.included().all(|v| seeds.contains(&v)) && !seeds.iter().any(|&v| problem.is_excluded(v)));
}

fn for_each_order(count: usize, most_nodes: u32, mut each: impl FnMut(Order<i64>, &mut Rng, &mut WorkLimit)) {
    let (mut rng, context) = (Rng::new(1), Context::new());
    for _ in 0..count {
        let problem = random_general_problem(&mut rng, most_nodes);
        let Some(answer) = start(&problem, &context) else { continue };
        let memory =
            (if rng.below(2) == 0 { u64::MAX } else { 400 + rng.below(8000) as u64 }, 1 << rng.below(12));
        let mut order = Order::new(&problem, vec![problem.in_arrays()], memory, None, &context).unwrap();
        order.load(&answer.seeds, answer.times.as_ref().unwrap()).unwrap();
        check(&order, true);
        each(order, &mut rng, &mut WorkLimit::new(u64::MAX, &context));
    }
}

#[test]
fn sweeps_and_passes_keep_the_slack_and_a_pass_adds_no_seed() {
    for_each_order(600, 300, |mut order, rng, limit| {
        order.set_penalties(rng.unit() as f32, 1.0).unwrap();
        for _ in 0..4 {
            order.sweep(rng.next_u64(), limit).unwrap();
        }
        check(&order, true);
        if order.problem.within.is_none() {
            let before: Vec<u32> = order.seeds().collect();
            order.backward_forward(rng).unwrap();
            check(&order, false);
            assert!(order.seeds().all(|v| before.contains(&v)));
        }
    });
}

#[test]
fn removing_a_seed_loses_just_the_nodes_that_rely_on_it() {
    for_each_order(1500, 30, |mut order, _, _| {
        order.put_seeds_first().unwrap();
        let (problem, seeds) = (order.problem, order.seeds().collect::<Vec<_>>());
        let (before, mut lists) = (order.score(), problem.in_arrays());
        let mut space = Workspace::new(&mut lists, 1 << 20, order.horizon);
        for (index, &seed) in seeds.iter().enumerate().filter(|_| problem.within.is_none()) {
            let mut trial = trial::Trial::new(problem, &order.places, &mut space, before);
            assert!(trial.remove(&[seed], usize::MAX).unwrap());
            let mut rest = [&seeds[..index], &seeds[index + 1..]].concat();
            assert_eq!(trial.score, score(problem, &rest), "{problem:?}");
            if let Some(other) = (0..problem.nodes()).rfind(|&v| trial.time(v) != SEED) {
                let (value, gain) = (trial.score.value, trial.gain(other).unwrap().0);
                assert!(trial.add(other).unwrap());
                rest.push(other);
                assert_eq!((trial.score, trial.score.value), (score(problem, &rest), value + gain));
            }
        }
    });
}

#[test]
fn exchanges_keep_the_slack_and_never_make_the_set_worse() {
    for_each_order(600, 120, |order, rng, limit| {
        let mut exchange = Exchange::new(order, rng.next_u64()).unwrap();
        let (problem, before) = (exchange.order.problem, exchange.score);
        let seeds = exchange.seeds();
        let attempt = |trial: &mut trial::Trial<i64>, seed, rng: &mut Rng| -> Result<Outcome> {
            match rng.below(2) {
                0 => swap::swap(trial, seed, rng),
                _ => refill::drop_and_refill(trial, seed, &seeds, rng),
            }
        };
        exchange.for_each(&seeds, limit, attempt).unwrap();
        Pruning::new(&exchange).pass(&mut exchange, limit).unwrap();
        let (after, order) = (exchange.score, exchange.order);
        check(&order, true);
        assert!(after == order.score() && problem.rank(after) <= problem.rank(before), "{problem:?}");
    });
}

#[test]
fn a_replay_adds_no_seed_and_counts_all_that_the_seeds_reach() {
    for_each_order(600, 120, |mut order, rng, limit| {
        order.set_penalties(0.0, 1.0).unwrap();
        order.sweep(rng.next_u64(), limit).unwrap();
        let before: Vec<u32> = order.seeds().collect();
        order.replay().unwrap();
        check(&order, true);
        assert!(order.seeds().all(|v| before.contains(&v) && order.places[v as usize].time == SEED));
        assert_eq!(order.score().active, score(order.problem, &before).active, "{:?}", order.problem);
    });
}

#[test]
fn evictions_keep_the_slack_and_the_score() {
    for_each_order(2000, 60, |order, rng, limit| {
        if !order.problem.is_classic() {
            return;
        }
        let mut exchange = Exchange::new(order, rng.next_u64()).unwrap();
        let (mut seeds, temperature) = (exchange.undrawn_seeds(), rng.unit() as f32 * 3.0);
        for _ in 0..4 {
            exchange.evict(&mut seeds, temperature, limit).unwrap();
        }
        check(&exchange.order, true);
        seeds.sort_unstable();
        assert_eq!((exchange.score, seeds), (exchange.order.score(), exchange.seeds()));
    });
}

fn searched(problem: &Problem<'_>, work: u64, context: &Context) -> Option<Answer> {
    let mut best = start(problem, context)?;
    let cycle = Cycle { index: 0, restarts: true, stream: 1, deadline: None, is_reproducible: true };
    improve(problem, &mut best, cycle, &mut |_, _| {}, &mut WorkLimit::new(work, context), context).unwrap();
    Some(best)
}

#[test]
fn a_cycle_gives_an_answer_and_on_small_problems_nearly_always_the_best() {
    let (mut rng, context, mut missed) = (Rng::new(2), Context::new(), 0);
    for _ in 0..500 {
        let problem = random_general_problem(&mut rng, 8);
        let (found, best) = (searched(&problem, 120_000, &context), best_answer(&problem));
        assert_eq!(found.is_some(), best.is_some(), "{problem:?}");
        if let Some((found, best)) = found.map(|answer| answer.seeds.to_vec()).zip(best) {
            assert!(is_answer(&problem, &found), "{problem:?}");
            missed +=
                usize::from(problem.rank(score(&problem, &found)).1 > problem.rank(score(&problem, &best)).1);
        }
    }
    assert!(missed <= 10, "{missed} optima were missed");
}

#[test]
fn the_threads_do_not_change_the_set() {
    let edges = random_edges(&mut Rng::new(3), 3000, 0.07, false);
    let problem = from_edges(3000, &edges, false, |_, degree| degree.div_ceil(2));
    assert!(problem.size() > order::SHARED_SIZE);
    let seeds = |threads| {
        searched(&problem, 10_000_000, &Context::new().with_threads(threads)).unwrap().seeds.to_vec()
    };
    assert_eq!(seeds(1), seeds(4));
}
