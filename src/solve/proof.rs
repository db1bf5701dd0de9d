//! What `exact` and `--bound` share: load as much of the problem as fits, and bound its optimum.

use super::Job;
use super::settle::project;
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::work::WorkLimit;
use crate::bound::{self, Goal, Tally, by_reach, in_one_round, tighten};
use crate::engine::Answer;
use crate::exact::{GENERAL_NODES, SEARCH_NODES, optimize};
use crate::problem::{Aim, Problem, Score};
use crate::reduce::{reduce, reduce_bytes};

/// The [`Goal::patience`] with no time given.
pub(super) const PATIENCE: u64 = 200_000;

/// The bytes for a node's original number and its place among the seeds that [`tighten`] is given.
const KEPT_A_NODE: u64 = 12;

/// How far to go.
pub(super) struct Plan {
    /// The largest size to load, in arcs, with a node counted as four.
    pub(super) size: u64,
    pub(super) patience: u64,
    /// The work for the longer exact searches.
    pub(super) search: u64,
}

/// What is proven.
pub(super) struct Proof {
    /// The least cost of an answer, or under a budget the most value.
    pub(super) bound: u128,
    /// A set that may be better than the given one. It has yet to be checked.
    pub(super) seeds: Option<Bits>,
    /// The nodes of highest degree that were not loaded.
    pub(super) left_out: u32,
    /// Whether the memory limit cut the work short.
    pub(super) cramped: bool,
}

impl Proof {
    /// Whether the bound meets an answer with this score.
    pub(super) fn is_met(&self, problem: &Problem<'_>, score: Score) -> bool {
        self.bound == if matches!(problem.aim, Aim::Budget(_)) { score.value } else { score.cost }
    }
}

/// The bound from the thresholds and the number of edges, which takes no pass over the file.
pub(super) fn counted(problem: &Problem<'_>) -> u128 {
    if problem.aim != Aim::Everyone || problem.is_weighted() {
        return problem.costs.sum(problem.included());
    }
    let (mut tally, mut cheapest) = (Tally::default(), u64::MAX);
    problem.for_each(|v, degree, threshold| {
        tally.add(threshold as u32, degree);
        cheapest = cheapest.min(problem.costs.of(v));
    });
    let seeds = tally.bound(problem.arcs() / if problem.is_directed() { 1 } else { 2 });
    (u128::from(seeds) * u128::from(cheapest)).max(problem.costs.sum(problem.included()))
}

/// Whether counting shows that no answer costs less than one with this score, or the fact that it
/// has just one seed of the least cost, and needs it. A budget asks another question.
pub(super) fn is_plainly_cheapest(problem: &Problem<'_>, score: Score, context: &Context) -> Result<bool> {
    if matches!(problem.aim, Aim::Budget(_)) {
        return Ok(false);
    }
    if score.cost <= counted(problem) {
        return Ok(true);
    }
    let own_cost = score.cost - problem.costs.sum(problem.included());
    let mut open = problem.allowed().filter(|&v| !problem.is_included(v));
    if open.any(|v| u128::from(problem.costs.of(v)) < own_cost) {
        return Ok(false);
    }
    match Answer::of_seeds(problem, std::iter::empty(), context) {
        Err(Error::Memory { .. }) => Ok(false),
        without => Ok(!problem.accepts(without?.score)),
    }
}

/// Bounds the optimum until the bound meets `answer` or the limit is reached. A cancellation leaves
/// what was proven by then.
pub(super) fn prove(
    job: &Job<'_>,
    answer: &Answer,
    plan: &Plan,
    limit: &mut WorkLimit,
    context: &Context,
) -> Result<Proof> {
    let problem = job.problem;
    let bound = if matches!(problem.aim, Aim::Budget(_)) { problem.total_value() } else { counted(problem) };
    let mut proof = Proof { bound, seeds: None, left_out: 0, cramped: false };
    let mut steps = || {
        if !problem.is_classic() {
            let bound = by_reach(problem, context)?;
            proof.bound = if matches!(problem.aim, Aim::Budget(_)) { bound } else { bound.max(proof.bound) };
        }
        if problem.aim == Aim::Everyone && !proof.is_met(problem, answer.score) && limit.spend(0).is_ok() {
            // With a deadline, the problem without it gives only a bound.
            let plan = &Plan { search: if problem.is_classic() { plan.search } else { 1 << 24 }, ..*plan };
            let share = if problem.is_classic() { 1.0 } else { 0.5 };
            limit.portion(share, |limit| by_components(job, answer, plan, &mut proof, limit, context))?;
        }
        if !problem.is_classic() && !proof.is_met(problem, answer.score) && limit.spend(0).is_ok() {
            as_a_whole(job, answer, plan, &mut proof, limit, context)?;
        }
        Ok(())
    };
    match steps() {
        Ok(()) | Err(Error::Cancelled) => Ok(proof),
        Err(error) => Err(error),
    }
}

/// Reduces the problem without its deadline, and adds up the bounds of its components.
fn by_components(
    job: &Job<'_>,
    answer: &Answer,
    plan: &Plan,
    proof: &mut Proof,
    limit: &mut WorkLimit,
    context: &Context,
) -> Result<()> {
    let whole = job.problem;
    let (first, arcs) = first_that_fits(job, plan.size, context)?;
    (proof.left_out, proof.cramped) = (first, !fits(job, whole.nodes().into(), whole.arcs(), context));
    let mut reduced = reduce(&whole.without_deadline().load(first, arcs, context)?, context)?;
    reduced.original.iter_mut().chain(&mut reduced.forced).for_each(|v| *v += first);
    let (problem, nodes) = (&reduced.problem, u64::from(reduced.problem.nodes()));
    let held =
        problem.loaded_bytes(nodes, problem.arcs()) + 4 * reduced.forced.len() as u64 + KEPT_A_NODE * nodes;
    let forced = whole.costs.sum(reduced.forced.iter().copied());
    let (enough, memory) =
        (answer.score.cost.saturating_sub(forced), context.spendable().saturating_sub(held));
    let goal = Goal { enough, patience: plan.patience, search: plan.search, memory };
    let found = tighten(problem, &project(&reduced, answer, context)?.seeds.to_vec(), &goal, limit);
    proof.bound = proof.bound.max(forced + found.outcome.lower_bound);
    proof.cramped |= found.cramped;
    let seeds = reduced.lift(found.outcome.seeds);
    if first == 0 && whole.is_classic() && whole.costs.sum(seeds.iter().copied()) < answer.score.cost {
        proof.seeds = Some(Bits::of(whole.nodes(), &seeds)?);
    }
    Ok(())
}

/// For a deadline, a cover or a budget, which tie the components together.
fn as_a_whole(
    job: &Job<'_>,
    answer: &Answer,
    plan: &Plan,
    proof: &mut Proof,
    limit: &mut WorkLimit,
    context: &Context,
) -> Result<()> {
    let (whole, nodes) = (job.problem, job.problem.nodes());
    let is_covering = whole.aim == Aim::Everyone && whole.within == Some(1);
    let is_small = nodes as usize <= if plan.search == u64::MAX { SEARCH_NODES } else { GENERAL_NODES };
    proof.cramped |= (is_covering || is_small) && !fits(job, nodes.into(), whole.arcs(), context);
    if !(is_covering || is_small) || proof.cramped || whole.size() > plan.size {
        return Ok(());
    }
    let problem = whole.load(0, whole.arcs(), context)?;
    if is_covering {
        let spare_bytes = context
            .spendable()
            .saturating_sub(2 * whole.loaded_bytes(nodes.into(), whole.arcs()) + 48 * u64::from(nodes));
        proof.bound = proof.bound.max(in_one_round(&problem, answer.score.cost, spare_bytes, limit));
    }
    if is_small && !proof.is_met(whole, answer.score) {
        let mut seeds = answer.seeds.to_vec();
        let is_proven = limit.share(plan.search, |limit| optimize(&problem, &mut seeds, limit)).is_ok();
        let found = Answer::of_seeds(&problem, seeds.into_iter(), &context.uncancelled())?;
        if is_proven {
            proof.bound =
                if matches!(whole.aim, Aim::Budget(_)) { found.score.value } else { found.score.cost };
        }
        proof.seeds = (whole.rank(found.score) < whole.rank(answer.score)).then_some(found.seeds);
    }
    Ok(())
}

/// Whether there is memory to reduce so large a part of the problem, and to count it.
fn fits(job: &Job<'_>, nodes: u64, arcs: u64, context: &Context) -> bool {
    let working = reduce_bytes(job.problem, nodes, arcs).max((bound::BYTES_A_NODE + KEPT_A_NODE) * nodes);
    job.problem.loaded_bytes(nodes, arcs) + working + job.stored.stream_bytes() <= context.spendable()
}

/// A node from which on the graph [`fits`] and is no larger than `most`: 0, or nearly the first.
/// Returns it with the arcs from there on.
fn first_that_fits(job: &Job<'_>, most: u64, context: &Context) -> Result<(u32, u64)> {
    const STEPS: u32 = 1024;
    let graph = job.stored.graph;
    let allowed =
        |nodes: u32, arcs: u64| arcs + 4 * u64::from(nodes) <= most && fits(job, nodes.into(), arcs, context);
    if allowed(graph.nodes(), job.problem.arcs()) {
        return Ok((0, job.problem.arcs()));
    }
    let shift = graph.nodes().div_ceil(STEPS).next_power_of_two().ilog2();
    let mut arcs_by_lower_end = [0; STEPS as usize];
    graph.scan(0..graph.nodes(), "bounding", context, |v, list| {
        list.iter().for_each(|&u| arcs_by_lower_end[(v.min(u) >> shift) as usize] += 1);
        Ok(())
    })?;
    let (mut first, mut arcs) = (graph.nodes(), 0);
    for step in (0..graph.nodes().div_ceil(1 << shift)).rev() {
        if !allowed(graph.nodes() - (step << shift), arcs + arcs_by_lower_end[step as usize]) {
            break;
        }
        (first, arcs) = (step << shift, arcs + arcs_by_lower_end[step as usize]);
    }
    Ok((first, arcs))
}
