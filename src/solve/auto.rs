//! The default algorithm: the smaller of the `tss` and `greedy` sets.

use super::{Answer, Job, Solution, greedy, tss};
use crate::error::Result;

pub(super) fn run(job: &Job<'_>, solution: &mut Solution) -> Result<Answer> {
    let first = Answer::Ordered(greedy::run(job.problem(), job.context)?).unordered();
    let second = Answer::Ordered(tss::run(job.problem(), &job.context.less(first.bytes()))?);
    solution.methods.extend(["greedy", "tss"].map(String::from));
    Ok(if first.seeds().len() < second.seeds().len() { first } else { second })
}
