//! A smallest target set: start from the set of `auto`, then raise the lower bound of each
//! component until it meets that set or a smaller one turns up.

use super::improve::project;
use super::{Job, Solution, auto, bounds};
use crate::answer::Answer;
use crate::bits::Bits;
use crate::bound::{Goal, tighten};
use crate::error::{Error, Result};
use crate::work::WorkLimit;

pub(super) fn run(job: &Job<'_>, solution: &mut Solution) -> Result<Answer> {
    let mut answer = auto::run(job, solution)?;
    if !job.problem.is_plain() {
        let note = "the set is unproven: the exact search takes no costs, weights or goals";
        solution.notes.extend((!solution.optimal).then(|| note.into()));
        return Ok(answer);
    }
    let mut bound = if solution.optimal { answer.seeds.len() as u64 } else { bounds::counted(job.problem) };
    let mut cause = "it was interrupted";
    if bound < answer.seeds.len() as u64 {
        match search(job, &mut answer, &mut bound) {
            Err(Error::Cancelled) => {}
            other => cause = other?,
        }
    }
    solution.methods.push("exact".into());
    solution.optimal = bound == answer.seeds.len() as u64;
    solution.lower_bound = job.options.bound.then_some(bound);
    if !solution.optimal {
        solution
            .notes
            .push(format!("the set is unproven, since {cause}; no target set has fewer than {bound} seeds"));
    }
    Ok(answer)
}

/// Improves `answer` and `bound`, and returns why they might not have met.
fn search(job: &Job<'_>, answer: &mut Answer, bound: &mut u64) -> Result<&'static str> {
    const NO_TIME: &str = "the time limit was reached";
    const NO_MEMORY: &str = "the exact search needs more --memory";

    let (graph, size) = (job.stored.graph, answer.seeds.len());
    let context = &job.context.less(answer.bytes() + Bits::bytes(graph.nodes()));
    let deadline = job.options.time_limit.and_then(|limit| job.started.checked_add(limit));
    let mut limit = WorkLimit::new(u64::MAX, context).until(deadline).reporting("proving");
    if !bounds::fits(job, graph.nodes().into(), graph.layout().arcs(), context) {
        return Ok(NO_MEMORY);
    }
    let mut cramped = false;
    if limit.spend(0).is_ok() {
        let reduced = bounds::kernel(job, 0, context)?;
        let memory = bounds::memory_beside(&reduced, context);
        let enough = size.saturating_sub(reduced.forced.len());
        let goal = Goal { enough, patience: bounds::PATIENCE, search: u64::MAX, memory };
        let found =
            tighten(&reduced.problem, &project(&reduced, answer, context)?.seeds.to_vec(), &goal, &mut limit);
        *bound = (*bound).max((reduced.forced.len() + found.outcome.lower_bound) as u64);
        cramped = found.cramped;
        let lifted = reduced.lift(found.outcome.seeds);
        if lifted.len() < size {
            *answer = Answer::of_target_set(job.problem, Bits::of(graph.nodes(), &lifted)?);
        }
    }
    match limit.spend(0) {
        _ if context.is_cancelled() => Err(Error::Cancelled),
        Err(_) => Ok(NO_TIME),
        Ok(()) if cramped => Ok(NO_MEMORY),
        Ok(()) => Ok("a component is too large for the exact search"),
    }
}
