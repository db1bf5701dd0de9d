//! Each refiner keeps the order true to its definition, on problems of every kind and on any threads.

use super::look_ahead::Recipe;
use super::order::{Order, SEED};
use super::policy::Refiners;
use super::refiners::{
    Anneal, BackwardForward, Complete, Decimate, Defer, Evict, Grow, Prune, Refill, Refiner, Replay,
    Reweight, Status, Swap, Turn,
};
use super::resources::OrderResources;
use super::trial::{Trial, Workspace};
use super::windows::InWindows;
use super::*;
use crate::basics::rng::Rng;
use crate::engine::{Answer, NEVER};
use crate::problem::Aim;
use crate::problem::testing::{
    best_answer, from_edges, is_answer, random_classic_problem, random_edges, random_general_problem, score,
};

/// The constructed set, or else every node that may be a seed, if that is an answer.
fn start(problem: &Problem<'_>, context: &Context) -> Option<Answer> {
    let built = look_ahead::build(problem, Recipe::default(), context).unwrap();
    let all = || Answer::of_seeds(problem, problem.allowed(), context).unwrap();
    Some(if problem.accepts(built.score) { built } else { all() })
        .filter(|answer| problem.accepts(answer.score))
}

/// The slack of each node is what its sources give, and the seeds reach what the score claims.
#[track_caller]
fn check(order: &Order<i64>) {
    let problem = order.problem;
    let places = &order.places;
    for (v, place) in (0..).zip(places.iter()) {
        let earlier = problem.incoming(v).iter().filter(|arc| places[arc.0 as usize].time < place.time);
        let slack = earlier.map(|arc| arc.1 as i64).sum::<i64>() - problem.threshold(v) as i64;
        assert_eq!(place.slack, slack, "node {v} of {problem:?}");
        assert!(place.time == NEVER || problem.within.is_none_or(|last| place.time <= last));
    }
    let seeds: Vec<u32> = order.seeds().collect();
    let real = score(problem, &seeds);
    assert_eq!((order.score.cost, order.score.size), (real.cost, real.size), "{problem:?}");
    assert_eq!(order.score.active as usize, places.iter().filter(|place| place.time != NEVER).count());
    assert!(order.score.value <= real.value && order.score.active <= real.active, "{problem:?}");
    assert!(problem.included().all(|v| seeds.contains(&v)) && !seeds.iter().any(|&v| problem.is_excluded(v)));
}

/// What a test does with an order.
struct Bench<'a> {
    order: Order<'a, i64>,
    rng: &'a mut Rng,
    context: &'a Context,
}

impl<'a> Bench<'a> {
    fn new(
        problem: &'a Problem<'a>,
        resources: OrderResources,
        rng: &'a mut Rng,
        context: &'a Context,
    ) -> Option<Self> {
        let times = start(problem, context)?.times.unwrap();
        let mut order = Order::new(problem, &problem.scanning(context).unwrap(), resources).unwrap();
        order.load(times, &mut WorkLimit::new(u64::MAX, context)).unwrap();
        check(&order);
        Some(Bench { order, rng, context })
    }

    /// Gives `refiner` one turn, and checks the order.
    #[track_caller]
    fn refine(&mut self, refiner: &mut dyn Refiner<i64>) {
        let limit = &mut WorkLimit::new(20 * self.order.problem.size() + 1000, self.context);
        let progress = self.rng.unit() as f32;
        let turn = &mut Turn { limit, rng: self.rng, methods: &mut Methods::default(), progress };
        refiner.refine(&mut self.order, turn).unwrap();
        check(&self.order);
    }

    /// As [`Bench::refine`], and the set must be no worse.
    #[track_caller]
    fn improve(&mut self, refiner: &mut dyn Refiner<i64>) {
        let problem = self.order.problem;
        let before = self.order.score;
        self.refine(refiner);
        assert!(problem.rank(self.order.score) <= problem.rank(before), "{problem:?}");
    }

    fn seeds(&self) -> Vec<u32> {
        self.order.seeds().collect()
    }
}

/// Calls `each` with orders of random problems, half of them shared by threads.
fn for_each_order(count: usize, most_nodes: u32, mut each: impl FnMut(&mut Bench)) {
    let mut rng = Rng::new(1);
    let context = &Context::new().with_threads(3);
    for _ in 0..count {
        let problem = random_general_problem(&mut rng, most_nodes);
        let is_shared = rng.below(2) == 0;
        // With no memory for them, windows wait in a scratch file.
        let resources =
            OrderResources::for_test(&problem, is_shared, 1 << rng.below(12), rng.below(2) == 0, context);
        Bench::new(&problem, resources, &mut rng, context).iter_mut().for_each(&mut each);
    }
}

#[test]
fn a_backward_forward_pass_adds_no_seed_whole_or_in_windows() {
    for_each_order(500, 200, |bench| {
        bench.refine(&mut Anneal::new(0.0, 3));
        if bench.order.problem.within.is_none() {
            for refiner in [&mut InWindows::new(0.0, Vec::new) as &mut dyn Refiner<i64>, &mut BackwardForward]
            {
                let before = bench.seeds();
                bench.refine(refiner);
                assert!(bench.seeds().iter().all(|v| before.contains(v)));
            }
        }
    });
}

#[test]
fn refiners_in_windows_keep_the_whole_order_exact_and_save_seeds() {
    let mut saved = 0;
    for_each_order(300, 200, |bench| {
        if bench.order.problem.within.is_some() {
            return;
        }
        bench.refine(&mut Anneal::new(0.0, 1));
        let before = bench.order.score;
        let mut pruning = InWindows::new(10.0, || vec![Box::new(Prune::up_to(64.0))]);
        (0..3).for_each(|_| bench.refine(&mut pruning));
        assert!(bench.order.score.cost <= before.cost && bench.order.score.active == before.active);
        saved += before.size - bench.order.score.size;
        bench.refine(&mut InWindows::new(10.0, || vec![Box::new(Evict::cooling(1.0, 0.1))]));
    });
    assert!(saved > 100, "only {saved} seeds were saved");
}

#[test]
fn removing_a_seed_loses_just_the_nodes_that_rely_on_it() {
    for_each_order(1500, 30, |Bench { order, .. }| {
        order.put_seeds_first();
        let problem = order.problem;
        let seeds: Vec<u32> = order.seeds().collect();
        let mut workspace = Workspace::new(order::END, 1 << 20);
        for (index, &seed) in seeds.iter().enumerate().filter(|_| problem.within.is_none()) {
            let mut trial = Trial::new(problem, &order.places, &mut workspace, order.score);
            assert!(trial.remove(&[seed], usize::MAX));
            let mut rest = [&seeds[..index], &seeds[index + 1..]].concat();
            assert_eq!(trial.score, score(problem, &rest), "{problem:?}");
            if let Some(other) = (0..problem.nodes()).rfind(|&v| trial.time(v) != SEED) {
                let expected_value = trial.score.value + trial.gain(other).0;
                assert!(trial.add(other));
                rest.push(other);
                assert_eq!((trial.score, trial.score.value), (score(problem, &rest), expected_value));
            }
        }
    });
}

#[test]
fn exchanges_never_make_the_set_worse() {
    for_each_order(600, 120, |bench| {
        bench.improve(&mut Swap);
        bench.improve(&mut Refill { temperature: 0.0 });
        bench.improve(&mut Prune::up_to(64.0));
    });
}

#[test]
fn a_replay_adds_no_seed_and_counts_all_that_the_seeds_reach() {
    for_each_order(600, 120, |bench| {
        bench.refine(&mut Anneal::new(0.0, 1));
        let before = bench.seeds();
        let limit = &mut WorkLimit::new(u64::MAX, bench.context);
        let mut replay = Replay::default();
        // It waits for some work to be done.
        for _ in 0..2 {
            let turn = &mut Turn { limit, rng: bench.rng, methods: &mut Methods::default(), progress: 0.0 };
            replay.refine(&mut bench.order, turn).unwrap();
            limit.charge(1 << 40);
        }
        check(&bench.order);
        let order = &bench.order;
        assert!(order.seeds().all(|v| before.contains(&v) && order.places[v as usize].time == SEED));
        assert_eq!(order.score.active, score(order.problem, &before).active, "{:?}", order.problem);
        bench.refine(&mut Complete);
    });
}

#[test]
fn evictions_keep_everyone_active() {
    for_each_order(1500, 60, |bench| {
        if bench.order.problem.is_classic() {
            let temperature = 3.0 * bench.rng.unit() + 0.01;
            bench.refine(&mut Evict::cooling(temperature, temperature));
            assert_eq!(bench.order.score.active, bench.order.problem.nodes());
        }
    });
}

#[test]
fn constructions_and_penalties_never_make_the_set_worse() {
    for_each_order(2500, 30, |bench| {
        let problem = bench.order.problem;
        match (problem.aim == Aim::Everyone, problem.within) {
            (true, Some(1)) => bench.improve(&mut Reweight::default()),
            (true, Some(_)) => bench.improve(&mut Defer),
            (true, None) if Decimate::suits(problem) => bench.improve(&mut Decimate),
            (false, None) => bench.improve(&mut Grow),
            _ => {}
        }
    });
}

/// The seeds that `refiner` finds from the set of all nodes.
fn seeds_from_all(problem: &Problem<'_>, refiner: &mut dyn Refiner<i64>) -> Vec<u32> {
    let context = &Context::new();
    let resources = OrderResources::for_test(problem, false, 1 << 12, false, context);
    let mut order = Order::new(problem, &problem.scanning(context).unwrap(), resources).unwrap();
    let limit = &mut WorkLimit::new(3000 * problem.size(), context);
    order.load(Answer::of_seeds(problem, problem.allowed(), context).unwrap().times.unwrap(), limit).unwrap();
    let turn = &mut Turn { limit, rng: &mut Rng::new(1), methods: &mut Methods::default(), progress: 0.0 };
    while refiner.refine(&mut order, turn).unwrap() == Status::Useful && !turn.limit.is_reached() {}
    check(&order);
    order.seeds().collect()
}

#[test]
fn deferring_is_optimal_on_trees_and_cycles() {
    let mut rng = Rng::new(6);
    for case in 0..300 {
        let nodes = 3 + rng.below(8) as u32;
        let edge = |v: u32| (v, if case % 4 == 0 { (v + 1) % nodes } else { rng.below(v as usize) as u32 });
        let mut problem = from_edges(nodes, &(0..nodes).map(edge).collect::<Vec<_>>(), false, |_, _| 1);
        problem.within = Some(1 + rng.below(3) as u32);
        assert_eq!(seeds_from_all(&problem, &mut Defer).len(), best_answer(&problem).unwrap().len());
    }
}

#[test]
fn penalties_find_the_optimum_of_small_problems_with_one_round() {
    let mut rng = Rng::new(7);
    for _ in 0..300 {
        let mut problem = random_classic_problem(&mut rng, 8);
        problem.within = Some(1);
        let Some(best) = best_answer(&problem) else { continue };
        let found = seeds_from_all(&problem, &mut Reweight::default());
        assert_eq!(problem.costs.sum(found), problem.costs.sum(best), "{problem:?}");
    }
}

#[test]
fn decimation_is_near_the_bound_on_a_random_regular_graph() {
    // Two random cycles through all nodes. A feedback set has more than a third of them.
    let (mut rng, mut nodes, mut edges) = (Rng::new(8), Vec::from_iter(0..900), Vec::new());
    for _ in 0..2 {
        rng.shuffle(&mut nodes);
        edges.extend((0..900).map(|index| (nodes[index], nodes[(index + 1) % 900])));
    }
    let problem = from_edges(900, &edges, false, |_, degree| degree - 1);
    let size = seeds_from_all(&problem, &mut Decimate).len();
    assert!(size <= 305, "{size} seeds");
}

#[test]
fn no_refiner_depends_on_the_threads() {
    for directed in [false, true] {
        let edges = random_edges(&mut Rng::new(3), 3000, 0.01, directed);
        let problem = from_edges(3000, &edges, directed, |_, degree| degree.div_ceil(2));
        let orders = |threads| {
            let context = &Context::new().with_threads(threads);
            let resources = OrderResources::for_test(&problem, true, 1 << 12, true, context);
            assert_eq!(resources.threads, threads);
            let rng = &mut Rng::new(4);
            let mut bench = Bench::new(&problem, resources, rng, context).unwrap();
            let refiners: Refiners<i64> = vec![
                Box::new(Anneal::new(0.5, 2)),
                Box::new(InWindows::new(4.0, || vec![Box::new(Evict::cooling(0.3, 0.1))])),
                Box::new(Prune::up_to(64.0)),
                Box::new(Swap),
                Box::new(Refill { temperature: 0.5 }),
            ];
            let mut orders = vec![bench.order.times().unwrap().to_vec()];
            for mut refiner in refiners {
                bench.refine(&mut *refiner);
                orders.push(bench.order.times().unwrap().to_vec());
            }
            orders
        };
        let alone = orders(1);
        assert!(alone.windows(2).all(|pair| pair[0] != pair[1]), "a refiner did nothing");
        assert!(alone == orders(4));
    }
}

#[test]
fn a_cycle_gives_an_answer_and_on_small_problems_nearly_always_the_best() {
    let mut rng = Rng::new(2);
    let context = &Context::new();
    let mut missed = 0;
    for _ in 0..500 {
        let problem = random_general_problem(&mut rng, 8);
        let first = start(&problem, context);
        let best = best_answer(&problem);
        assert_eq!(first.is_some(), best.is_some(), "{problem:?}");
        let Some((first, best)) = first.zip(best) else { continue };
        let mut incumbent = Incumbent::new(&problem);
        incumbent.offer(first);
        let search = Search::new(&incumbent, true, context).unwrap();
        let cycle = Cycle { index: 0, is_first: true, has_restarts: true, stream: 1 };
        search
            .improve(&mut incumbent, cycle, &mut Methods::default(), &mut WorkLimit::new(120_000, context))
            .unwrap();
        let found = incumbent.best().seeds.to_vec();
        assert!(is_answer(&problem, &found), "{problem:?}");
        missed +=
            usize::from(problem.rank(score(&problem, &found)).1 > problem.rank(score(&problem, &best)).1);
    }
    assert!(missed <= 10, "{missed} optima were missed");
}

#[test]
fn after_its_deadline_the_look_ahead_finishes_only_if_it_must() {
    let mut rng = Rng::new(5);
    let late = &Context::new().until(Some(std::time::Instant::now()));
    for _ in 0..300 {
        let problem = random_general_problem(&mut rng, 40);
        let answer =
            look_ahead::build(&problem, Recipe { must_finish: true, ..Recipe::default() }, late).unwrap();
        let real = score(&problem, &answer.seeds.to_vec());
        assert!(answer.score.cost == real.cost && answer.score.value <= real.value, "{problem:?}");
        assert!(problem.is_constrained() || problem.accepts(answer.score), "{problem:?}");
    }
    let path = from_edges(3, &[(0, 1), (1, 2)], false, |_, degree| degree);
    assert!(matches!(look_ahead::build(&path, Recipe::default(), late), Err(crate::Error::Cancelled)));
}
