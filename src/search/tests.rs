//! The parts of the search against the definition, and the whole against brute force.

use std::time::{Duration, Instant};

use super::agenda::{Agenda, Event};
use super::anneal::Order;
use super::bath::{Bath, END, Place};
use super::cascade::Cascade;
use super::cost::{Climate, Costs};
use super::crew::Crew;
use super::pace::{Pace, Span, Stop};
use super::parts::Parts;
use super::rounds::next_length;
use super::timeline::{Repair, Timeline};
use super::{Plan, run};
use crate::context::Context;
use crate::kernel::testing::{
    activate, brute_force, from_edges, is_target_set, random_edges, random_instance,
};
use crate::kernel::{Instance, reduce};
use crate::rng::Rng;

fn plan() -> Plan {
    Plan { seed: 0, started: Instant::now(), deadline: None, improve: false }
}

/// Reduced instances that are not empty, directed ones among them.
fn kernels(seed: u64, most_nodes: u32) -> impl Iterator<Item = Instance> {
    let mut rng = Rng::new(seed);
    let kernel = move || reduce(&random_instance(&mut rng, most_nodes)).instance;
    std::iter::repeat_with(kernel).filter(|instance| instance.nodes() > 0)
}

fn shuffled(instance: &Instance, rng: &mut Rng) -> Vec<u32> {
    let mut nodes: Vec<u32> = (0..instance.nodes()).collect();
    rng.shuffle(&mut nodes);
    nodes
}

fn some_target_set(instance: &Instance, rng: &mut Rng) -> Vec<u32> {
    Cascade::of(instance, &[]).then(shuffled(instance, rng)).seeds
}

fn without(seeds: &[u32], seed: u32) -> Vec<u32> {
    seeds.iter().copied().filter(|&v| v != seed).collect()
}

#[test]
fn a_cascade_follows_the_definition_and_counts_earlier_sources() {
    let mut rng = Rng::new(1);
    for _ in 0..1000 {
        let instance = random_instance(&mut rng, 20);
        let nodes = shuffled(&instance, &mut rng);
        let seeds = &nodes[..rng.below(nodes.len())];
        let cascade = Cascade::of(&instance, seeds);
        let active = activate(&instance, seeds);
        assert!((0..instance.nodes()).all(|v| cascade.order.contains(&v) == active[v as usize]));

        let cascade = cascade.then(0..instance.nodes());
        assert!(cascade.order.len() == nodes.len() && is_target_set(&instance, &cascade.seeds));
        for (i, &v) in cascade.order.iter().enumerate() {
            let earlier = instance.sources(v).iter().filter(|u| cascade.order[..i].contains(u));
            assert_eq!(cascade.support[i] as usize, earlier.count());
        }
    }
}

#[test]
fn the_agenda_yields_valid_events_by_time_and_a_nodes_own_first() {
    let (mut rng, mut agenda) = (Rng::new(2), Agenda::new());
    let key = |event: Event| (event.time, event.source != event.node);
    for range in [4, 1 << 20, 1 << 23].repeat(30) {
        let (mut waiting, mut now) = (Vec::new(), 0);
        for _ in 0..200 {
            for _ in 0..rng.below(5) {
                let event =
                    Event { time: now + rng.below(range) as u32, node: 0, source: rng.below(3) as u32 };
                agenda.push(event);
                waiting.extend((event.source < 2).then_some(key(event)));
            }
            waiting.sort_unstable_by(|a, b| b.cmp(a));
            let expected = waiting.pop();
            assert_eq!(agenda.pop(|event| event.source < 2).map(key), expected);
            now = expected.map_or(now, |(time, _)| time);
        }
        agenda.clear();
    }
}

#[test]
fn a_repair_succeeds_exactly_if_the_rest_is_a_target_set() {
    let (mut rng, mut outcomes) = (Rng::new(3), Vec::new());
    for _ in 0..600 {
        let instance = random_instance(&mut rng, 30);
        let mut timeline = Timeline::new(&instance, &shuffled(&instance, &mut rng));
        for _ in 0..60 {
            let (before, extra) = (timeline.seeds(), rng.below(instance.nodes() as usize) as u32);
            if rng.below(2) == 0 && !timeline.is_seed(extra) {
                timeline.plant(extra);
            }
            let Some(&seed) = before.get(rng.below(before.len())) else { break };
            let rest = without(&timeline.seeds(), seed);
            let allowance = [10, u64::from(u32::MAX)][rng.below(2)];
            let repair = timeline.remove(seed, allowance);
            match repair {
                Repair::Done => assert!(is_target_set(&instance, &rest)),
                Repair::Stuck => {
                    let active = activate(&instance, &rest);
                    let mut stuck = [timeline.displaced_beside(seed), &[seed]].concat();
                    stuck.sort_unstable();
                    assert_eq!(stuck, Vec::from_iter((0..instance.nodes()).filter(|&v| !active[v as usize])));
                }
                Repair::Unknown => assert_eq!(allowance, 10),
            }
            if repair == Repair::Done {
                timeline.commit();
            } else {
                timeline.undo();
            }
            assert_eq!(timeline.seeds(), if repair == Repair::Done { rest } else { before });
            if rng.below(8) == 0 {
                timeline = Timeline::new(&instance, &timeline.seeds());
            }
            outcomes.push(repair);
        }
    }
    assert!([Repair::Done, Repair::Stuck, Repair::Unknown].iter().all(|repair| outcomes.contains(repair)));
}

/// A wheel: the hub's odds overflow any float, and its list takes the sort for long lists.
fn wheel(directed: bool) -> Instance {
    let edges: Vec<_> = (1..=30_000).flat_map(|v| [(0, v), (v, 0), (v, v % 30_000 + 1)]).collect();
    from_edges(30_001, &edges, directed, |_, degree| degree.div_ceil(2))
}

#[test]
fn moves_keep_the_counts_of_earlier_sources() {
    let mut rng = Rng::new(4);
    for instance in kernels(4, 120).take(60).chain([wheel(false), wheel(true)]) {
        let (mut costs, mut bath) = (Costs::new(&instance), Bath::new(&instance));
        costs.set(Climate::at(rng.unit() / 4.0));
        let counted = |positions: &[u32], costs: &Costs| -> Vec<u32> {
            let earlier = |v: u32, u: u32| positions[u as usize] < positions[v as usize];
            let support = |v: u32| instance.sources(v).iter().filter(|&&u| earlier(v, u)).count() as u32;
            (0..instance.nodes()).map(|v| costs.row(instance.threshold(v)) + support(v)).collect()
        };
        // Half the positions are so close that the quick sort cannot tell them apart.
        let position = |rank: u32| if rank.is_multiple_of(2) { rank } else { END / instance.nodes() * rank };
        let before: Vec<u32> = shuffled(&instance, &mut rng).into_iter().map(position).collect();
        let places = before.iter().zip(counted(&before, &costs));
        let mut places: Vec<Place> = places.map(|(&position, cell)| Place { position, cell }).collect();
        for v in (0..3).flat_map(|_| 0..instance.nodes()) {
            match instance.is_directed() {
                true => bath.shift::<true>(&instance, &costs, &mut places, v, &mut rng),
                false => bath.shift::<false>(&instance, &costs, &mut places, v, &mut rng),
            }
        }
        let (after, cells): (Vec<u32>, Vec<u32>) = places.iter().map(|p| (p.position, p.cell)).unzip();
        assert_ne!(after, before);
        assert_eq!(cells, counted(&after, &costs));
    }
}

#[test]
fn annealing_alone_beats_a_random_order() {
    let (mut rng, context) = (Rng::new(5), Context::new());
    for directed in [false, true] {
        let edges = random_edges(&mut rng, 400, 0.03, directed);
        let instance = reduce(&from_edges(400, &edges, directed, |_, d| d.div_ceil(2))).instance;
        let start = Cascade::of(&instance, &[]).then(shuffled(&instance, &mut rng));
        let (before, stop) = (start.seeds.len(), Stop { context: &context, deadline: None });
        let pace = Pace::start(Span::work(3_000_000), stop);
        let seeds = Order::new(&instance, start).anneal(0.0, pace, &mut rng, |_| {});
        assert!(is_target_set(&instance, &seeds));
        assert!(3 * seeds.len() < 2 * before, "{} of {before}", seeds.len());
    }
}

#[test]
fn lanes_prune_and_swap_to_a_target_set_with_no_needless_seed() {
    let (mut rng, context, plan) = (Rng::new(6), Context::new(), plan());
    for instance in kernels(6, 40).take(100) {
        let (lanes, stop) = (1 + rng.below(4), Stop { context: &context, deadline: None });
        let best = usize::MAX.into();
        let crew = Crew { instance: &instance, lanes, threads: 1, stop, plan: &plan, settled: 0, best };
        let mut seeds = shuffled(&instance, &mut rng);
        crew.prune(&mut seeds, Span::work(u64::MAX)).unwrap();
        assert!(is_target_set(&instance, &seeds));
        assert!(seeds.iter().all(|&seed| !is_target_set(&instance, &without(&seeds, seed))));
        let pruned = seeds.len();
        crew.swap(&mut seeds, Span::work(20_000), &mut rng).unwrap();
        assert!(is_target_set(&instance, &seeds) && seeds.len() <= pruned);
    }
}

#[test]
fn parts_keep_the_better_set_of_each_component() {
    let triangles = from_edges(6, &[(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)], false, |_, _| 1);
    let mut parts = Parts::new(&triangles, &[0, 3, 4]);
    assert!(parts.is_settled(2) && !parts.is_settled(5) && !parts.is_proven());
    parts.offer(&[1, 2, 5]);
    assert_eq!((parts.seeds(), parts.size(), parts.is_proven()), (vec![0, 5], 2, true));
}

#[test]
fn small_problems_are_solved_and_proven() {
    let (mut rng, context) = (Rng::new(7), Context::new());
    for _ in 0..1500 {
        let instance = random_instance(&mut rng, 11);
        let found = run(instance.clone(), some_target_set(&instance, &mut rng), &plan(), &context).unwrap();
        assert!(is_target_set(&instance, &found.seeds), "{instance:?}");
        assert_eq!((found.seeds.len(), found.proven), (brute_force(&instance).len(), true), "{instance:?}");
    }
}

#[test]
fn rounds_grow_and_end_at_the_deadline() {
    let (mut left, mut lengths) = (Duration::from_secs(70), vec![Duration::from_secs(4)]);
    while !left.is_zero() {
        lengths.push(next_length(lengths[lengths.len() - 1], Some(left)));
        left -= lengths[lengths.len() - 1];
    }
    assert_eq!(lengths, [4, 10, 20, 40].map(Duration::from_secs));
    assert_eq!(next_length(Duration::from_secs(4), None), Duration::from_secs(8));
}
