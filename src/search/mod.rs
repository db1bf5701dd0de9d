//! Makes a target set smaller, in memory. `docs/search.md` gives the methods and the reasons.
//!
//! The problem is reduced and its small components are solved exactly. On the rest, parallel
//! *lanes* anneal activation orders, prune needless seeds and swap others, in rounds. The first
//! rounds are bounded by work; with time to spare, longer ones follow.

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
#[cfg(test)]
mod tests;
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
use crate::kernel::{Effort, Instance, Reduced, reduce, reduce_bytes};

/// The lanes of the search that is bounded by work. It is fixed, so that the set does not depend on the threads.
const LANES: usize = 2;

/// The work of the exact search before the first round: for one component, and for all.
const PROOF_WORK: u64 = 1 << 18;
const ALL_PROOF_WORK: u64 = 1 << 26;

/// What the search holds for each node beside its lanes: the node's number in the problem, copies
/// of the set, and the timeline that the lanes copy.
const SHARED_BYTES_A_NODE: u64 = 24;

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
    let parting =
        Instance::bytes(nodes, arcs, directed) + (Parts::BYTES_A_NODE + SHARED_BYTES_A_NODE) * nodes;
    Instance::bytes(nodes, arcs, directed) + reducing.max(parting)
}

/// Looks for a set that is smaller than the target set `start`. It returns a target set even if it
/// is stopped at once, though that one may be larger.
pub(crate) fn run(whole: Instance, start: Vec<u32>, plan: &Plan, context: &Context) -> Result<Found> {
    let (stop, best) = (Stop { context, deadline: plan.deadline }, start.len());
    let mut found = Found { seeds: start, proven: false, methods: Vec::new(), cramped: false };
    if stop.is_due() {
        return Ok(found);
    }
    let reduced = reduce(&whole);
    found.methods.push("reduce");
    if stop.is_due() {
        return Ok(found);
    }
    let mut parts = Parts::new(&reduced.instance, &project(&whole, &found.seeds, &reduced));
    drop(whole);
    let mut effort = Effort::new(ALL_PROOF_WORK, context).until(plan.deadline);
    if parts.prove(&reduced.instance, PROOF_WORK, &mut effort) {
        found.methods.push("exact components");
    }
    (found.seeds, found.proven) = (reduced.lift(&parts.seeds()), parts.is_proven());
    if found.proven || stop.is_due() {
        return Ok(found);
    }

    found.seeds = Vec::new();
    let (rest, mut parts) = unsettled(reduced, parts);
    let (instance, nodes) = (&rest.instance, u64::from(rest.instance.nodes()));
    let held = Instance::bytes(nodes, instance.arcs() as u64, instance.is_directed())
        + (Parts::BYTES_A_NODE + SHARED_BYTES_A_NODE) * nodes
        + 8 * rest.forced.len() as u64;
    let a_lane = polish::bytes(instance).max(Order::bytes(instance));
    let fitting = (context.spendable().saturating_sub(held) / a_lane) as usize;
    found.cramped = fitting < if plan.improve { context.threads().max(LANES) } else { LANES };
    if fitting > 0 {
        let (lanes, threads) = (LANES.min(fitting), context.threads().min(fitting));
        let crew =
            Crew { instance, lanes, threads, stop, plan, settled: rest.forced.len(), best: best.into() };
        found.methods.extend(Rounds::run(crew, &mut parts)?);
    }
    (found.seeds, found.proven) = (rest.lift(&parts.seeds()), parts.is_proven());
    Ok(found)
}

/// The problem without its settled components, whose seeds now count as forced.
fn unsettled(reduced: Reduced, parts: Parts) -> (Reduced, Parts) {
    let mut open: Vec<u32> = (0..reduced.instance.nodes()).filter(|&v| !parts.is_settled(v)).collect();
    if open.len() == reduced.original.len() {
        return (reduced, parts);
    }
    let (settled, mut seeds): (Vec<u32>, Vec<u32>) =
        parts.seeds().iter().partition(|&&v| parts.is_settled(v));
    drop(parts);
    seeds.iter_mut().for_each(|v| *v = open.partition_point(|u| u < v) as u32);
    let (instance, forced) = (reduced.instance.piece(&open), reduced.lift(&settled));
    open.iter_mut().for_each(|v| *v = reduced.original[*v as usize]);
    drop(reduced);
    let parts = Parts::new(&instance, &seeds);
    (Reduced { instance, original: open, forced }, parts)
}

/// A target set of the `reduced` problem that is like the target set `seeds` of the `whole`. A seed
/// that the reductions dropped gives way to the first node that then stays inactive.
fn project(whole: &Instance, seeds: &[u32], reduced: &Reduced) -> Vec<u32> {
    let mut order = Cascade::of(whole, seeds).order;
    let mut numbers = vec![u32::MAX; order.len()];
    (0..).zip(&reduced.original).for_each(|(i, &v)| numbers[v as usize] = i);
    order.iter_mut().for_each(|v| *v = numbers[*v as usize]);
    drop(numbers);
    let first: Vec<u32> = order[..seeds.len()].iter().copied().filter(|&i| i != u32::MAX).collect();
    Cascade::of(&reduced.instance, &first).then(order.into_iter().filter(|&i| i != u32::MAX)).seeds
}
