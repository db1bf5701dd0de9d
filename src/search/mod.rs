//! Makes a target set smaller, in memory. `docs/search.md` gives the methods and the reasons.
//!
//! The problem is reduced and its small components are solved exactly. On the rest, each *round*
//! anneals an activation order in every lane, prunes the best set that this gives, and goes on by
//! swaps. The first round is bounded by work; with time to spare, longer ones follow.

mod agenda;
mod anneal;
mod bath;
mod cascade;
mod cost;
mod crew;
mod pace;
mod parts;
mod polish;
mod rounds;
mod timeline;

use std::time::Instant;

use anneal::Order;
use cascade::Cascade;
use crew::Crew;
use pace::Stop;
use parts::Parts;
use rounds::Rounds;

use crate::context::Context;
use crate::error::Result;
use crate::kernel::{Effort, Instance, reduce, reduce_bytes};

pub(crate) fn tune(_name: &str, default: f64) -> f64 {
    default // tune
}

/// The lanes of the first round. It is fixed, so that the set does not depend on the threads.
const LANES: usize = 2;

/// The work of the exact search before the first round: for one component, and for all.
const PROOF_WORK: u64 = 1 << 18;
const ALL_PROOF_WORK: u64 = 1 << 26;

/// The largest [`size`] for which the positions, times and cells of the search fit their types.
pub(crate) const MOST_SIZE: u64 = 1 << 30;

/// How long to search.
pub(crate) struct Plan {
    pub(crate) seed: u64,
    /// When the call began, for reports of progress.
    pub(crate) started: Instant,
    pub(crate) deadline: Option<Instant>,
    /// Whether to go on after the first round, until the deadline if there is one.
    pub(crate) improve: bool,
}

/// What a search found.
pub(crate) struct Found {
    pub(crate) seeds: Vec<u32>,
    /// Whether no target set is smaller.
    pub(crate) proven: bool,
    pub(crate) methods: Vec<&'static str>,
    /// Whether the memory budget left out a method or a thread.
    pub(crate) cramped: bool,
}

/// The measure of a problem that work is planned by: about the steps of one pass over it.
pub(crate) fn size(nodes: u64, arcs: u64) -> u64 {
    arcs + 4 * nodes
}

/// The least memory for [`run`] on a problem of this size, the problem included.
pub(crate) fn least_bytes(nodes: u64, arcs: u64, directed: bool) -> u64 {
    let reducing = reduce_bytes(nodes, arcs, directed) + 8 * nodes;
    let parting = Instance::bytes(nodes, arcs, directed) + (Parts::BYTES_A_NODE + 24) * nodes;
    Instance::bytes(nodes, arcs, directed) + reducing.max(parting)
}

/// Looks for a set that is smaller than the target set `start`. It returns a target set even if it
/// is stopped at once, though that one may be larger.
pub(crate) fn run(whole: Instance, start: Vec<u32>, plan: &Plan, context: &Context) -> Result<Found> {
    let stop = Stop { context, deadline: plan.deadline };
    let best = start.len();
    let mut methods = vec!["reduce"];
    let reduced = reduce(&whole);
    let seeds = project(&whole, &start, &reduced.instance, &reduced.original);
    drop((whole, start));

    let mut parts = Parts::new(&reduced.instance, &seeds);
    drop(seeds);
    let mut effort = Effort::new(ALL_PROOF_WORK, context).until(plan.deadline);
    if parts.prove(&reduced.instance, PROOF_WORK, &mut effort) {
        methods.push("exact components");
    }
    let lift = |v: u32| reduced.original[v as usize];
    let (mut settled, mut seeds, mut open) = (reduced.forced, Vec::new(), Vec::new());
    let mut known = parts.seeds().into_iter().peekable();
    for v in 0..reduced.instance.nodes() {
        let seeded = known.next_if_eq(&v).is_some();
        if parts.is_settled(v) {
            settled.extend(seeded.then(|| lift(v)));
        } else {
            seeds.extend(seeded.then_some(open.len() as u32));
            open.push(v);
        }
    }
    drop((parts, known));
    if open.is_empty() || stop.is_due() {
        settled.extend(seeds.iter().map(|&i| lift(open[i as usize])));
        return Ok(Found { seeds: settled, proven: open.is_empty(), methods, cramped: false });
    }
    let instance = reduced.instance.piece(&open);
    open.iter_mut().for_each(|v| *v = lift(*v));
    drop((reduced.instance, reduced.original));

    let mut parts = Parts::new(&instance, &seeds);
    drop(seeds);
    let nodes = u64::from(instance.nodes());
    let held = Instance::bytes(nodes, instance.arcs() as u64, instance.is_directed())
        + (Parts::BYTES_A_NODE + SHARED_BYTES_A_NODE) * nodes
        + 4 * (settled.capacity() + open.capacity()) as u64;
    let room = context.spendable().saturating_sub(held);
    let (polishing, annealing) = (polish::bytes(&instance), Order::bytes(&instance));
    let fitting = (room / polishing.max(annealing)) as usize;
    let lanes = (tune("LN", 2.0) as usize).min(fitting);
    let threads = context.threads().min(fitting);
    if lanes > 0 {
        let crew = Crew {
            instance: &instance,
            lanes,
            threads,
            stop,
            plan,
            settled: settled.len(),
            best: best.into(),
        };
        methods.extend(Rounds::run(crew, &mut parts)?);
    }
    settled.extend(parts.seeds().iter().map(|&i| open[i as usize]));
    let cramped = fitting < if plan.improve { context.threads().max(LANES) } else { LANES };
    Ok(Found { seeds: settled, proven: parts.is_proven(), methods, cramped })
}

/// What a round holds beside its lanes: copies of the set, and the timeline that the lanes copy.
const SHARED_BYTES_A_NODE: u64 = 20;

/// A target set of the `kernel` that is like the target set `seeds` of the `whole` problem. A seed
/// that the reductions dropped gives way to the first node that then stays inactive.
fn project(whole: &Instance, seeds: &[u32], kernel: &Instance, original: &[u32]) -> Vec<u32> {
    let mut order = Cascade::of(whole, seeds).order;
    let mut numbers = vec![u32::MAX; order.len()];
    (0..).zip(original).for_each(|(i, &v)| numbers[v as usize] = i);
    order.iter_mut().for_each(|v| *v = numbers[*v as usize]);
    drop(numbers);
    let kept = |nodes: &[u32]| nodes.iter().copied().filter(|&i| i != u32::MAX).collect::<Vec<u32>>();
    let first = kept(&order[..seeds.len()]);
    Cascade::of(kernel, &first).then(order.into_iter().filter(|&i| i != u32::MAX)).seeds
}
