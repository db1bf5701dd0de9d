//! A best set: start from that of `auto`, then tighten the bound until it meets that set or a
//! better one turns up.

use super::proof::{self, PATIENCE, Plan, Proof};
use super::{Job, Solution, auto};
use crate::basics::error::Result;
use crate::basics::work::WorkLimit;
use crate::engine::Answer;
use crate::problem::Aim;

pub(super) fn run(job: &Job<'_>, solution: &mut Solution) -> Result<(Answer, Option<Proof>)> {
    let (problem, mut answer) = (job.problem, auto::run(job, solution)?);
    solution.methods.push("exact".into());
    if solution.optimal {
        return Ok((answer, None));
    }
    let context = &job.context.less(2 * answer.bytes());
    let deadline = job.options.time_limit.and_then(|limit| job.started.checked_add(limit));
    let limit = &mut WorkLimit::new(u64::MAX, context).until(deadline).reporting("proving");
    let plan = Plan { size: u64::MAX, patience: PATIENCE, search: u64::MAX };
    let mut proof = proof::prove(job, &answer, &plan, limit, context)?;
    if let Some(seeds) = proof.seeds.take() {
        answer = Answer::of_seeds(problem, seeds.iter(), &context.uncancelled())?;
    }
    solution.optimal = proof.is_met(problem, answer.score);
    let cause = match limit.spend(0) {
        _ if context.is_cancelled() => "it was interrupted",
        Err(_) => "the time limit was reached",
        Ok(()) if proof.cramped => "the exact search needs more --memory",
        Ok(()) if problem.is_classic() => "a component is too large for the exact search",
        Ok(()) => "the graph is too large for the exact search",
    };
    let claim = match problem.aim {
        Aim::Budget(_) => {
            format!("no set within the budget reaches more than {}", problem.values.amount(proof.bound))
        }
        _ if problem.is_plain() => format!("no target set has fewer than {} seeds", proof.bound),
        _ => format!("no set that meets the goal costs less than {}", problem.costs.amount(proof.bound)),
    };
    solution
        .notes
        .extend((!solution.optimal).then(|| format!("the set is unproven, since {cause}; {claim}")));
    Ok((answer, Some(proof)))
}
