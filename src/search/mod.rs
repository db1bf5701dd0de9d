//! Improves a set for any problem. `docs/search.md` gives the methods and the reasons.
//!
//! | Part | Its job |
//! |---|---|
//! | `refiners` | The moves. Each improves an `order` of a problem in memory |
//! | `policy` | Which refiners run, and for how long |
//! | `parameters` | Every tuning number |
//! | `cycle` | Runs the policy's stages |
//! | `incumbent` | Owns the best answer |
//! | `resources` | Plans memory and threads |
//! | `windows` | Cuts a large problem into problems that fit, and solves them side by side |
//! | `look_ahead` | Builds a first set |

mod calendar;
mod cycle;
mod exchange;
mod incumbent;
pub(crate) mod look_ahead;
mod order;
mod overlay;
mod parameters;
pub(crate) mod policy;
mod refiners;
pub(crate) mod resources;
mod sweep;
#[cfg(test)]
mod tests;
mod trial;
mod windows;

pub(crate) use cycle::{Cycle, Methods};
pub(crate) use incumbent::{Incumbent, Scoreboard, Unsaved};
pub(crate) use parameters::PARAMETERS;
use resources::Resources;

use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::work::WorkLimit;
use crate::problem::{Neighbours, Problem};

/// The most nodes that the search takes, as each needs a time of its own.
pub(crate) const MOST_NODES: u32 = order::END - 2 * resources::MOST_WINDOWS as u32;

/// The cycles that run side by side on a small problem, if the result must not depend on the threads.
const REPRODUCIBLE_CYCLES: u64 = 2;

/// The search of one problem, with what all its cycles share.
pub(crate) struct Search<'a> {
    resources: Resources,
    lists: Neighbours<'a>,
    tightness: f64,
    /// The cycles that run side by side.
    rivals: u64,
    is_reproducible: bool,
    /// The memory beside the problem.
    context: Context,
}

impl<'a> Search<'a> {
    /// If it `is_reproducible`, its results do not depend on the threads.
    pub(crate) fn new(
        incumbent: &Incumbent<'a>,
        is_reproducible: bool,
        context: &Context,
    ) -> Result<Search<'a>> {
        let problem: &Problem<'a> = incumbent.problem();
        let resources = Resources::plan(problem, context);
        let wanted = if is_reproducible { REPRODUCIBLE_CYCLES } else { context.threads() as u64 };
        let beside = &context.less(incumbent.bytes());
        Ok(Search {
            resources,
            tightness: problem.tightness(beside)?,
            lists: problem.scanning(beside)?,
            rivals: wanted.min(resources.most_cycles),
            is_reproducible,
            context: context.clone(),
        })
    }

    /// Runs `cycle` from the best answer, and offers each better one to `incumbent`. On a small problem
    /// several cycles run side by side. They share the steps of the limit, and each has all of its time.
    pub(crate) fn improve(
        &self,
        incumbent: &mut Incumbent<'a>,
        cycle: Cycle,
        methods: &mut Methods,
        limit: &mut WorkLimit,
    ) -> Result<()> {
        if incumbent.best().times.is_none() {
            look_ahead::complete(incumbent, limit, &self.context)?;
        }
        let work = if self.is_reproducible { limit.left() / self.rivals } else { u64::MAX };
        let mut rivals = Vec::new();
        for _ in 1..self.rivals {
            let mut rival = incumbent.rival();
            rival.offer(incumbent.best().try_clone()?);
            rivals.push((rival, Methods::default(), limit.fork()));
        }
        let others = rivals.iter_mut().map(|(incumbent, methods, limit)| (incumbent, methods, limit));
        let tasks = std::iter::once((&mut *incumbent, &mut *methods, &mut *limit)).chain(others).zip(0..);
        let mut workers = vec![(); self.context.threads().min(self.rivals as usize)];
        let outcome =
            self.context.share_out(&mut workers, tasks, |_, ((incumbent, methods, limit), number)| {
                let cycle = Cycle {
                    index: cycle.index + number,
                    is_first: cycle.is_first && number == 0,
                    stream: cycle.stream ^ u64::from(number),
                    ..cycle
                };
                limit.share(work, |limit| {
                    limit.paced(|limit| cycle::run(self, cycle, incumbent, methods, limit))
                })
            });
        for (rival, used, _) in rivals {
            limit.charge(if self.is_reproducible { work } else { 0 });
            methods.append(used);
            let better = rival.into_best().filter(|answer| incumbent.is_beaten_by(answer.score));
            better.into_iter().for_each(|answer| incumbent.offer(answer));
        }
        outcome
    }
}
