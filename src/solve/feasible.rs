//! Excluded nodes can put a goal out of reach.

use super::Job;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::engine::{Answer, NEVER};
use crate::input::shown;
use crate::problem::{Aim, Problem};

/// The unreachable nodes that an error names.
const EXAMPLES: usize = 5;

/// Every node that may be a seed, which reaches all that any set can.
pub(super) fn all_allowed(problem: &Problem<'_>, context: &Context) -> Result<Answer> {
    Answer::of_seeds(problem, problem.allowed(), context)
}

/// Fails if no set meets the goal.
pub(super) fn check(job: &Job<'_>) -> Result<()> {
    let (problem, values) = (job.problem, &job.problem.values);
    if job.options.goal.exclude.is_empty() || matches!(problem.aim, Aim::Budget(_)) {
        return Ok(());
    }
    let most = all_allowed(problem, job.context)?;
    if problem.accepts(most.score) {
        return Ok(());
    }
    let times = most.times.as_deref().unwrap_or_default();
    let lost = || (0..).zip(times).filter(|&(v, &time)| time == NEVER && values.of(v) > 0);
    let label = |(v, _)| Ok(shown(job.stored.graph.label(v)?.to_string().as_bytes()));
    let examples = lost().take(EXAMPLES).map(label).collect::<Result<Vec<_>>>()?.join(", ");
    let (count, total) = (lost().count(), problem.total_value());
    let cause = format!(
        "no set meets the goal: {count} excluded {} cannot be reached{}, such as {examples}; the most that can be is {}",
        if count == 1 { "node" } else { "nodes" },
        problem.within.map_or(String::new(), |rounds| format!(" by round {rounds}")),
        match values.is_unit() {
            true => format!("{} of the {total} nodes", most.score.value),
            false =>
                format!("a value of {} out of {}", values.amount(most.score.value), values.amount(total)),
        },
    );
    let remedy = match most.score.value {
        0 => "shorten --exclude".to_owned(),
        value => format!("shorten --exclude, or pass --cover {value}/{total} or less"),
    };
    Err(Error::invalid(cause, remedy))
}
