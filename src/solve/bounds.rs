//! The bounds of `--bound`, within the time and the memory that the call has.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use super::proof::{self, PATIENCE, Plan, Proof};
use super::{Algorithm, Job, Solution, SolveOptions, Trace, accept};
use crate::basics::error::{Error, Result};
use crate::basics::work::WorkLimit;
use crate::bound::upper_bounds;
use crate::engine::Answer;
use crate::problem::{Aim, Problem};

/// With no `--improve`, the work for the bound: a few seconds.
const WORK: u64 = 700_000_000;

/// The factor by which a given time raises the patience and the work of the exact searches.
const MORE_WITH_TIME: u64 = 10;

/// The largest size to load: so much with no `--improve`, and so much for each second that the bound has.
const LOAD: u64 = 80_000_000;
const LOAD_A_SECOND: f64 = 2e7;

/// The part of a given time that goes to the bound.
fn time_share(time: Duration) -> Duration {
    time / 5
}

/// `options` for the search, which leaves the bound its share of the time.
pub(super) fn leaving_time(options: &SolveOptions) -> Cow<'_, SolveOptions> {
    if !options.bound {
        return Cow::Borrowed(options);
    }
    let shorter = |time: Option<Duration>| time.map(|time| time - time_share(time));
    Cow::Owned(SolveOptions {
        improve: shorter(options.improve),
        time_limit: shorter(options.time_limit),
        ..options.clone()
    })
}

/// Adds the bounds to `solution`. Under `auto`, its checked `answer` gives way to any better one
/// that turns up. A `known` proof stands.
pub(super) fn run(
    job: &Job<'_>,
    mut answer: Answer,
    known: Option<Proof>,
    solution: &mut Solution,
) -> Result<()> {
    let problem = job.problem;
    let held = 2 * answer.bytes() + solution.trace.as_ref().map_or(0, Trace::bytes);
    let context = &job.context.less(held + 4 * solution.seeds.capacity() as u64);
    if problem.is_plain() {
        let upper = upper_bounds(job.stored.graph, problem, &context.uncancelled())?;
        (solution.upper_bound, solution.older_upper_bound) = (Some(upper.theorem), Some(upper.older));
        let note = "in a directed graph the upper bound is the older one, and bounds only the optimum";
        solution.notes.extend(problem.is_directed().then(|| note.into()));
    }
    let is_budget = matches!(problem.aim, Aim::Budget(_));
    let reached = |answer: &Answer| if is_budget { answer.score.value } else { answer.score.cost };
    let bound = match known {
        _ if solution.optimal => reached(&answer),
        Some(proof) => proof.bound,
        None => {
            let time = job.options.improve.map(time_share);
            let (work, more) = if time.is_some() { (u64::MAX, MORE_WITH_TIME) } else { (WORK, 1) };
            let size = LOAD.max((time.unwrap_or_default().as_secs_f64() * LOAD_A_SECOND) as u64);
            let plan = Plan { size, patience: more * PATIENCE, search: more * WORK / 8 };
            let deadline = time.and_then(|time| Instant::now().checked_add(time));
            let context =
                &context.until(job.options.time_limit.and_then(|limit| job.started.checked_add(limit)));
            let limit = &mut WorkLimit::new(work, context).until(deadline).reporting("bounding");
            let mut proof = proof::prove(job, &answer, &plan, limit, context)?;
            let mut is_exact = false;
            match proof.seeds.take() {
                Some(seeds) if job.options.algorithm == Algorithm::Auto => {
                    answer.seeds = seeds;
                    accept(job, &mut answer, solution)?;
                    solution.methods.push("exact".into());
                }
                // A named algorithm keeps its own set.
                Some(seeds) => is_exact = problem.costs.sum(seeds.iter()) == proof.bound,
                None => {}
            }
            if !proof.is_met(problem, answer.score) {
                explain(
                    problem,
                    &proof,
                    reached(&answer),
                    is_exact,
                    context.is_cancelled(),
                    &mut solution.notes,
                );
            }
            proof.bound
        }
    };
    if if is_budget { bound < answer.score.value } else { bound > answer.score.cost } {
        let cause = format!("the bound {bound} is beyond the {} of a verified set", reached(&answer));
        return Err(Error::Internal { cause });
    }
    solution.optimal = bound == reached(&answer);
    if is_budget {
        solution.value_bound = Some(problem.values.amount(bound));
    } else {
        solution.set_cost_bound(problem.costs.amount(bound));
    }
    Ok(())
}

/// Says why a bound falls short of what the set has `reached`.
fn explain(
    problem: &Problem<'_>,
    proof: &Proof,
    reached: u128,
    is_exact: bool,
    is_cancelled: bool,
    notes: &mut Vec<String>,
) {
    let name =
        if matches!(problem.aim, Aim::Budget(_)) { "the bound on the value" } else { "the lower bound" };
    if is_cancelled {
        notes.push(format!("{name} was interrupted; a full run may tighten it"));
    } else if proof.left_out > 0 {
        let (nodes, remedy) = (problem.nodes(), if proof.cramped { "--memory" } else { "--improve time" });
        notes.push(format!(
            "{name} looked only at thresholds and at the {} of {nodes} nodes of lowest degree; more {remedy} may raise it",
            nodes - proof.left_out
        ));
    } else if proof.cramped {
        notes.push(format!("{name} had no room for all of its work; more --memory may tighten it"));
    }
    if is_exact {
        let bound = problem.costs.amount(proof.bound);
        let set = if problem.costs.is_unit() { format!("{bound} seeds") } else { format!("cost {bound}") };
        notes.push(format!("{name} is exact: a target set of {set} exists"));
    } else if 4 * reached.max(proof.bound) > 5 * reached.min(proof.bound) {
        notes.push(format!(
            "{name} is weak here: the set may be much closer to the optimum than the gap shows"
        ));
    }
}
