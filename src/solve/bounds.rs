//! The bounds of `--bound`, within the time and the memory that the call has.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use super::{Job, Solution, SolveOptions, Trace, accept};
use crate::answer::Answer;
use crate::bits::Bits;
use crate::bound::{self, Goal, Tally, tighten, upper_bounds};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::problem::{Aim, Problem, Score};
use crate::reduce::{Reduced, reduce, reduce_bytes};
use crate::work::WorkLimit;

/// With no `--improve`, the work for the lower bound: a few seconds.
const WORK: u64 = 700_000_000;

/// The [`Goal::patience`] with no time given, and the factor by which time raises it.
pub(super) const PATIENCE: u64 = 200_000;
const MORE_WITH_TIME: u64 = 10;

/// The largest instance to load, in arcs, with a node counted as four: so many with no `--improve`,
/// and so many for each second that the bound has.
const LOAD: u64 = 80_000_000;
const LOAD_A_SECOND: f64 = 2e7;

const INTERRUPTED: &str = "the lower bound was interrupted; a full run may raise it";

/// The part of the `--improve` time that goes to the bound.
fn time_share(improve: Duration) -> Duration {
    improve / 5
}

/// `options` for the search, which leaves the bound its share of the time.
pub(super) fn leaving_time(options: &SolveOptions) -> Cow<'_, SolveOptions> {
    match options.improve {
        Some(time) if options.bound => {
            Cow::Owned(SolveOptions { improve: Some(time - time_share(time)), ..options.clone() })
        }
        _ => Cow::Borrowed(options),
    }
}

/// Adds the bounds to `solution`, whose checked `answer` gives way to any better one that turns up.
/// A lower bound that it already has stands.
pub(super) fn run(job: &Job<'_>, mut answer: Answer, solution: &mut Solution) -> Result<()> {
    let problem = job.problem;
    if !problem.is_plain() {
        let least = problem.costs.amount(problem.costs.sum(problem.included()));
        match problem.aim {
            Aim::Budget(_) => solution.value_bound = Some(solution.total_value),
            _ => solution.cost_bound = Some(if solution.optimal { solution.cost } else { least }),
        }
        solution.lower_bound = solution.cost_bound.map(|bound| bound.floor(0).try_into().unwrap_or(u64::MAX));
        let note =
            "with costs, weights or goals the bound is weak: it counts only the included seeds, or all value";
        solution.notes.extend((!solution.optimal).then(|| note.into()));
        return Ok(());
    }
    let held = answer.bytes() + solution.trace.as_ref().map_or(0, Trace::bytes);
    let context = &job.context.less(held + 4 * solution.seeds.capacity() as u64);
    let upper = upper_bounds(job.stored.graph, problem, &context.uncancelled())?;
    (solution.upper_bound, solution.older_upper_bound) = (Some(upper.theorem), Some(upper.older));
    if problem.is_directed() {
        solution
            .notes
            .push("in a directed graph the upper bound is the older one, and bounds only the optimum".into());
    }

    let (size, mut better) = (solution.seeds.len() as u64, None);
    let bound = match solution.lower_bound {
        _ if solution.optimal => size,
        Some(bound) => bound,
        None => lower(job, context, size, &mut better, &mut solution.notes)?,
    };
    if let Some(seeds) = better {
        answer = Answer::of_target_set(problem, Bits::of(problem.nodes(), &seeds)?);
        accept(job, &mut answer, solution)?;
        solution.methods.push("exact components".into());
    }
    let size = solution.seeds.len() as u64;
    if bound > size {
        let cause = format!("the lower bound {bound} is above a verified set of {size} seeds");
        return Err(Error::Internal { cause });
    }
    (solution.lower_bound, solution.cost_bound, solution.optimal) =
        (Some(bound), Some(bound.into()), bound == size);
    Ok(())
}

fn lower(
    job: &Job<'_>,
    context: &Context,
    size: u64,
    better: &mut Option<Vec<u32>>,
    notes: &mut Vec<String>,
) -> Result<u64> {
    let counted = counted(job.problem);
    if counted >= size {
        return Ok(counted);
    }
    let time = job.options.improve.map(time_share);
    let deadline = time.and_then(|time| Instant::now().checked_add(time));
    let most = LOAD.max((time.unwrap_or_default().as_secs_f64() * LOAD_A_SECOND) as u64);
    let loaded =
        first_that_fits(job, most, context).and_then(|first| Ok((first, kernel(job, first, context)?)));
    let (first, reduced) = match loaded {
        Err(Error::Cancelled) => {
            notes.push(INTERRUPTED.into());
            return Ok(counted);
        }
        other => other?,
    };

    let (work, more) = if time.is_some() { (u64::MAX, MORE_WITH_TIME) } else { (WORK, 1) };
    let goal = Goal {
        enough: (size as usize).saturating_sub(reduced.forced.len()),
        patience: more * PATIENCE,
        search: more * WORK / 8,
        memory: memory_beside(&reduced, context),
    };
    let all: Vec<u32> = (0..reduced.problem.nodes()).collect();
    let mut limit = WorkLimit::new(work, context).until(deadline).reporting("bounding");
    let found = tighten(&reduced.problem, &all, &goal, &mut limit);
    let bound = counted.max((reduced.forced.len() + found.outcome.lower_bound) as u64);

    let nodes = job.problem.nodes();
    let (seeds, mut size) = (reduced.lift(found.outcome.seeds.iter().copied()), size);
    // A named algorithm keeps its own set.
    if first == 0 && (seeds.len() as u64) < size && job.options.algorithm == super::Algorithm::Auto {
        (size, *better) = (seeds.len() as u64, Some(seeds));
    }
    if bound >= size {
        return Ok(bound);
    } else if context.is_cancelled() {
        notes.push(INTERRUPTED.into());
    } else if first > 0 {
        let remedy =
            if fits(job, nodes.into(), job.problem.arcs(), context) { "--improve time" } else { "--memory" };
        notes.push(format!(
            "the lower bound looked only at thresholds and at the {} of {nodes} nodes of lowest degree; \
             more {remedy} may raise it",
            nodes - first
        ));
    } else if found.cramped {
        notes.push(
            "the lower bound had no room for all of its linear program; more --memory may raise it".into(),
        );
    }
    if first == 0 && found.outcome.is_proven() {
        notes.push(format!("the lower bound is exact: a target set of {bound} seeds exists"));
    } else if 4 * size > 5 * bound {
        notes.push(
            "the lower bound is weak here: the set may be much closer to the optimum than the gap shows"
                .into(),
        );
    }
    Ok(bound)
}

/// The bound from the thresholds and the number of edges, which takes no pass over the file.
pub(super) fn counted(problem: &Problem<'_>) -> u64 {
    let mut tally = Tally::default();
    problem.for_each(|_, degree, threshold| tally.add(threshold as u32, degree));
    tally.bound(problem.arcs() / if problem.is_directed() { 1 } else { 2 })
}

/// Whether a bound that takes no pass over the file proves an answer with this score optimal.
pub(super) fn is_met_by_counting(problem: &Problem<'_>, score: Score) -> bool {
    problem.is_plain() && score.cost <= counted(problem).into()
}

/// Loads and reduces the problem on the nodes from `first` on, the others taken as active.
pub(super) fn kernel(job: &Job<'_>, first: u32, context: &Context) -> Result<Reduced> {
    reduce(&job.problem.load(first, if first == 0 { job.problem.arcs() } else { 0 }, context)?, context)
}

/// The bytes for a node's original number and its place among the seeds that [`tighten`] is given.
const KEPT_A_NODE: u64 = 12;

/// Whether there is memory for the [`kernel`] of so large a part of `graph`, and to count it.
pub(super) fn fits(job: &Job<'_>, nodes: u64, arcs: u64, context: &Context) -> bool {
    let working = reduce_bytes(job.problem, nodes, arcs).max((bound::BYTES_A_NODE + KEPT_A_NODE) * nodes);
    job.problem.loaded_bytes(nodes, arcs) + working + job.stored.stream_bytes() <= context.spendable()
}

/// The [`Goal::memory`] that is left beside `reduced`.
pub(super) fn memory_beside(reduced: &Reduced, context: &Context) -> u64 {
    let (problem, nodes) = (&reduced.problem, u64::from(reduced.problem.nodes()));
    let held = problem.loaded_bytes(nodes, problem.arcs()) + 4 * reduced.forced.len() as u64;
    context.spendable().saturating_sub(held + KEPT_A_NODE * nodes)
}

/// A node from which on the graph [`fits`] and is no larger than `most`: 0, or nearly the first.
fn first_that_fits(job: &Job<'_>, most: u64, context: &Context) -> Result<u32> {
    const STEPS: u32 = 1024;
    let graph = job.stored.graph;
    let allowed =
        |nodes: u32, arcs: u64| arcs + 4 * u64::from(nodes) <= most && fits(job, nodes.into(), arcs, context);
    if allowed(graph.nodes(), graph.layout().arcs()) {
        return Ok(0);
    }
    let shift = graph.nodes().div_ceil(STEPS).next_power_of_two().ilog2();
    let mut arcs_by_lower_end = [0; STEPS as usize];
    graph.scan(0..graph.nodes(), "bounding", context, |v, list| {
        list.iter().for_each(|&u| arcs_by_lower_end[(v.min(u) >> shift) as usize] += 1);
        Ok(())
    })?;
    let (mut first, mut arcs) = (graph.nodes(), 0);
    for step in (0..graph.nodes().div_ceil(1 << shift)).rev() {
        arcs += arcs_by_lower_end[step as usize];
        if !allowed(graph.nodes() - (step << shift), arcs) {
            break;
        }
        first = step << shift;
    }
    Ok(first)
}
