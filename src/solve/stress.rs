//! The stress test of a certain answer: what is left of its reach if a few seeds decline.

use super::{Job, Solution};
use crate::basics::error::{Error, Result};
use crate::basics::rng::Rng;
use crate::problem::Aim;
use crate::verify::replay;

/// The chance that a seed takes part.
const ACCEPT: f64 = 0.95;

/// The share of the search's work that the replays may take, and the work that they always may.
const WORK_SHARE: f64 = 0.04;
const LEAST_WORK: u64 = 200_000;

/// The steps of setting up a replay.
const SET_UP_WORK: u64 = 5_000;

const MOST_SCENARIOS: u64 = 100;

/// The cover that is advised, as a share of what the certain set reaches.
const ADVISED_SHARE: f64 = 0.9;

/// What a set reaches if each seed takes part only with some chance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stress {
    /// That chance.
    pub accept: f64,
    /// The mean value that is reached.
    pub mean: f64,
    /// The number of scenarios. On a large graph it is 1.
    pub scenarios: u32,
}

/// Tests the set of `solution`, and notes if it is brittle. A time limit
/// or a cancellation may leave no test.
pub(super) fn run(job: &Job<'_>, solution: &mut Solution) -> Result<()> {
    let problem = job.problem;
    let affordable =
        ((WORK_SHARE * solution.search_work as f64) as u64).max(LEAST_WORK) / (problem.size() + SET_UP_WORK);
    let deadline = job.options.time_limit.and_then(|limit| job.started.checked_add(limit));
    let context = &job.context.until(deadline).less(size_of_val(&solution.seeds[..]) as u64).silent();
    let mut rng = Rng::new(job.options.seed);
    let mut values = Vec::new();
    for _ in 0..affordable.clamp(1, MOST_SCENARIOS) {
        let taking_part = solution.seeds.iter().copied().filter(|_| rng.unit() < ACCEPT);
        match replay(problem, job.stored, taking_part, context) {
            Ok(activation) => values.push(activation.value().to_f64()),
            Err(Error::Cancelled | Error::Memory { .. }) => break,
            Err(error) => return Err(error),
        }
    }
    if values.is_empty() {
        return Ok(());
    }
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    solution.stress = Some(Stress { accept: ACCEPT, mean, scenarios: values.len() as u32 });

    let value = solution.value.to_f64();
    if mean < value / 2.0 {
        let total = solution.total_value.to_f64();
        let goal = match problem.aim {
            Aim::Budget(_) => String::new(),
            _ => format!(" with --cover {:.2}", (ADVISED_SHARE * value / total).max(0.01)),
        };
        solution.notes.push(format!(
            "this set is brittle: if one seed in twenty declines, it reaches about {:.1}% of all value instead of \
             {:.1}%; for a plan that holds, add --accept {ACCEPT}{goal}",
            100.0 * mean / total,
            100.0 * value / total,
        ));
    }
    Ok(())
}
