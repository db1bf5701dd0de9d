//! A set of seeds as one method hands it to the next.

use super::{Cascade, Record};
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::problem::{Problem, Score, Support};
use crate::sys::Buffer;

/// A set, and what its solver claims for it.
pub(crate) struct Answer {
    pub(crate) seeds: Bits,
    /// For each node a time, or `NEVER`, such that every active node that is no seed has its
    /// threshold from earlier ones. Under a deadline they are rounds.
    pub(crate) times: Option<Buffer<u32>>,
    /// The set may reach more value than this says.
    pub(crate) score: Score,
}

impl Answer {
    /// A set that activates everyone.
    pub(crate) fn of_target_set(problem: &Problem<'_>, seeds: Bits) -> Answer {
        Answer { score: Answer::score_of_target_set(problem, &seeds), seeds, times: None }
    }

    pub(crate) fn score_of_target_set(problem: &Problem<'_>, seeds: &Bits) -> Score {
        let (cost, value) = (problem.costs.sum(seeds.iter()), problem.total_value());
        Score { cost, value, size: seeds.len() as u32, active: problem.nodes() }
    }

    /// These seeds, with all that they reach.
    pub(crate) fn of_seeds(
        problem: &Problem<'_>,
        seeds: impl Iterator<Item = u32>,
        context: &Context,
    ) -> Result<Answer> {
        match problem.is_wide() {
            true => Answer::of_cascade(Cascade::<i64>::new(problem, seeds, &mut (), context)?),
            false => Answer::of_cascade(Cascade::<i32>::new(problem, seeds, &mut (), context)?),
        }
    }

    pub(crate) fn of_cascade<S: Support>(cascade: Cascade<'_, S>) -> Result<Answer> {
        let score = cascade.score;
        let (seeds, times) = cascade.into_times()?;
        Ok(Answer { seeds, times: Some(times), score })
    }

    /// The set of a peeling, with its times if they are `wanted`.
    pub(crate) fn of_record(problem: &Problem<'_>, record: &Record, wanted: bool) -> Result<Answer> {
        let mut answer = Answer::of_target_set(problem, record.seeds.try_clone()?);
        answer.times = wanted.then(|| record.times(problem.nodes())).transpose()?.flatten();
        Ok(answer)
    }

    pub(crate) fn try_clone(&self) -> Result<Answer> {
        let times = self.times.as_ref().map(Buffer::try_clone).transpose()?;
        Ok(Answer { seeds: self.seeds.try_clone()?, times, score: self.score })
    }

    /// The memory that this answer holds.
    pub(crate) fn bytes(&self) -> u64 {
        (size_of_val(self.seeds.words()) + self.times.as_ref().map_or(0, |times| size_of_val(&times[..])))
            as u64
    }

    /// The seeds, by time if they have one.
    pub(crate) fn seeds_in_order(&self) -> Vec<u32> {
        let mut seeds = self.seeds.to_vec();
        self.times.iter().for_each(|times| seeds.sort_unstable_by_key(|&v| (times[v as usize], v)));
        seeds
    }
}
