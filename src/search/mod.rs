//! Improves a set for any problem, with only the state of the nodes in memory. One file holds each
//! move, and `cycle` takes them in turn. `docs/search.md` gives the methods and the reasons.

mod backward_forward;
mod calendar;
mod cycle;
mod eviction;
mod exchange;
mod heat_bath;
pub(crate) mod look_ahead;
mod order;
mod overlay;
mod plan;
mod power;
mod refill;
mod schedule;
mod swap;
mod sweep;
#[cfg(test)]
mod tests;
mod trial;

pub(crate) use cycle::Cycle;
use cycle::{Report, Search};
use order::SHARED_SIZE;
use plan::{CAPACITY, Plan};

use crate::answer::Answer;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::rng::Rng;
use crate::work::WorkLimit;

/// The names of the moves.
const METHODS: [&str; 5] = ["prune", "anneal", "evict", "swap", "refill"];

/// The cycles that run side by side on a small problem, if the result must not depend on the threads.
const REPRODUCIBLE_CYCLES: u64 = 2;

/// The least memory for a cycle, with the times of its answer.
pub(crate) fn least_bytes(problem: &Problem<'_>) -> u64 {
    let plan = if problem.is_wide() { Plan::of::<i64>(problem) } else { Plan::of::<i32>(problem) };
    (plan.shared + plan.worker + plan.trial * CAPACITY.0)
        .max(look_ahead::bytes(problem) + 5 * u64::from(problem.nodes()))
}

/// Runs a cycle from `best`, which is an answer, and replaces that with each one that is no worse.
/// Returns the moves that it used.
pub(crate) fn improve(
    problem: &Problem<'_>,
    best: &mut Answer,
    cycle: Cycle,
    report: Report<'_, '_>,
    limit: &mut WorkLimit,
    context: &Context,
) -> Result<Vec<&'static str>> {
    // A small problem cannot keep several threads busy, so each runs a cycle of its own.
    let wanted = if cycle.is_reproducible { REPRODUCIBLE_CYCLES } else { context.threads() as u64 };
    let fitting = context.spendable() / (least_bytes(problem) + problem.ample_list_bytes() + (1 << 20));
    let count = if problem.size() < SHARED_SIZE { wanted.min(fitting).max(1) } else { 1 };
    let context = &context.less(context.spendable() - context.spendable() / count);
    let work = if cycle.is_reproducible { limit.left() / count } else { u64::MAX };
    let mut others = (1..count).map(|_| Ok((best.try_clone()?, limit.fork()))).collect::<Result<Vec<_>>>()?;
    let tasks = others.iter_mut().map(|(answer, limit)| (answer, limit, None));
    let tasks = (0..).zip([(&mut *best, &mut *limit, Some(&mut *report))].into_iter().chain(tasks));
    let mut methods = vec![Vec::new(); count as usize];
    context.share_out(&mut methods, tasks, |methods, (number, (best, limit, report))| {
        let cycle = Cycle { index: cycle.index + number, ..cycle };
        let rng = Rng::new(cycle.stream ^ u64::from(number));
        let mut search = Search { problem, best, cycle, report, rng, methods, context };
        let run = if problem.is_wide() { Search::run::<i64> } else { Search::run::<i32> };
        match limit.share(work, |limit| run(&mut search, limit)) {
            Err(Error::Cancelled) => Ok(()),
            outcome => outcome,
        }
    })?;
    let _ = limit.spend(if cycle.is_reproducible { (work * (count - 1)) as usize } else { 0 });
    for (answer, _) in others {
        if problem.rank(answer.score) < problem.rank(best.score) {
            *best = answer;
        }
    }
    report(best.score, limit);
    Ok(METHODS.into_iter().filter(|method| methods.iter().any(|used| used.contains(method))).collect())
}
