//! Shares scenarios among threads and lanes, until there are enough.

use std::sync::atomic::AtomicU32;

use super::batch::{Batch, MOST_LANES, Outcome, Task};
use super::draws::Draws;
use super::estimate::{Estimate, wanted_value};
use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::problem::Problem;

/// The fewest scenarios from which an error is worked out, and the fewest for a hasty look.
const FIRST_SCENARIOS: u32 = 16;
const HASTY_SCENARIOS: u32 = 4;

/// As far as the work allows, so many are taken even if they agree, as a rare collapse may yet show.
const AMPLE_SCENARIOS: u32 = 256;

/// The most scenarios that are taken unless more are asked for, and the most between two reports.
const MOST_SCENARIOS: u32 = 1 << 16;
const MOST_AT_ONCE: u32 = 1 << 12;

/// The error that is aimed for, as a share of the mean. A cover pays for its error in seeds.
pub(crate) const ERROR: f64 = 0.01;
const COVER_ERROR: f64 = 0.001;

/// The scenarios whose course is kept for a chart.
const CHARTED_SCENARIOS: u32 = 256;

/// A thread with fewer lanes than this is not worth its memory.
const LEAST_LANES: u64 = 8;

/// The steps that an estimate may take, beyond its first scenarios: a few seconds.
pub(crate) const ESTIMATE_WORK: u64 = 1_000_000_000;

/// Which scenarios to take, and how many.
#[derive(Clone, Copy)]
pub(crate) struct Sampling<'a> {
    pub(crate) stream: u64,
    /// Exactly so many, if given. Otherwise enough for a small error, as far as `work` allows.
    pub(crate) scenarios: Option<u32>,
    pub(crate) work: u64,
    /// Whether a few scenarios will do, as each takes long.
    pub(crate) is_hasty: bool,
    /// Whether the estimate so far already answers the caller's question.
    pub(crate) is_enough: &'a dyn Fn(&Estimate) -> bool,
}

impl Sampling<'_> {
    /// The scenarios of a final estimate under this `seed`.
    pub(crate) fn of_check(problem: &Problem<'_>, seed: u64) -> Sampling<'static> {
        Sampling {
            stream: seed,
            scenarios: problem.odds().scenarios,
            work: ESTIMATE_WORK,
            is_hasty: false,
            is_enough: &|_| false,
        }
    }

    /// How many scenarios there should be after the next step, given those so far and their `work`.
    fn next_count(&self, problem: &Problem<'_>, estimate: &Estimate, work: u64) -> u32 {
        let done = estimate.scenarios;
        if let Some(wanted) = self.scenarios {
            return wanted.min(done.saturating_add(MOST_AT_ONCE));
        } else if done == 0 {
            return if self.is_hasty { HASTY_SCENARIOS } else { FIRST_SCENARIOS };
        } else if (self.is_enough)(estimate) {
            return done;
        }
        let is_cover = wanted_value(problem).is_some_and(|wanted| estimate.assured() < 1.1 * wanted)
            && wanted_value(problem).is_some_and(|wanted| estimate.p95 >= wanted);
        let excess = estimate.error / (estimate.mean * if is_cover { COVER_ERROR } else { ERROR });
        let for_error =
            if excess > 1.0 { (f64::from(done) * excess * excess).max(1.25 * f64::from(done)) } else { 0.0 };
        let affordable = f64::from(done) * self.work as f64 / work.max(1) as f64;
        let wanted = for_error.max(AMPLE_SCENARIOS.into()).min(affordable).min(MOST_SCENARIOS.into()) as u32;
        let next = wanted.min(4 * done).min(done + MOST_AT_ONCE) / FIRST_SCENARIOS * FIRST_SCENARIOS;
        next.max(done)
    }
}

/// What the scenarios have shown.
pub(super) struct Sample {
    pub(super) estimate: Estimate,
    pub(super) last_round: u32,
    pub(super) reaches_everyone: bool,
    pub(super) charted: Vec<Outcome>,
}

/// The least memory of a simulation.
pub(crate) fn least_bytes(problem: &Problem<'_>) -> u64 {
    let values = 16 * u64::from(problem.odds().scenarios.unwrap_or(0).max(MOST_SCENARIOS));
    values
        + Draws::bytes(problem)
        + Batch::fixed_bytes(problem)
        + Batch::lane_bytes(problem)
        + problem.fork_bytes()
}

/// One batch for each thread, and the lanes of each. Lists are mapped if enough lanes fit beside them.
fn plan<'a>(problem: &'a Problem<'a>, context: &Context) -> Result<(Vec<Batch<'a>>, usize)> {
    let nodes = problem.nodes();
    let fixed = Batch::fixed_bytes(problem) + problem.fork_bytes();
    let a_lane = Batch::lane_bytes(problem).max(1);
    let spare = context.require(least_bytes(problem), || format!("simulate a set on {nodes} nodes"))?;
    let mut memory = spare + fixed + a_lane;
    let a_thread = fixed + LEAST_LANES * a_lane;
    let mapped = problem.stored().and_then(|stored| stored.mapped_bytes());
    let lists = match mapped.filter(|&mapped| mapped + a_thread <= memory) {
        Some(mapped) => {
            memory -= mapped;
            problem.lists(mapped, context)?
        }
        None => problem.stream(context)?,
    };
    let threads = (memory / a_thread).clamp(1, context.threads() as u64);
    let lanes = ((memory / threads - fixed) / a_lane).min(MOST_LANES as u64) as usize;
    let forks = (1..threads).map(|_| lists.fork()).collect::<Result<Vec<_>>>()?;
    let batches = forks.into_iter().chain([lists]).map(|lists| Batch::new(problem, lists, lanes));
    Ok((batches.collect::<Result<_>>()?, lanes))
}

/// Simulates these distinct `seeds`, and adds to `times_reached`, which may be empty.
pub(super) fn sample(
    problem: &Problem<'_>,
    seeds: &[u32],
    sampling: Sampling<'_>,
    times_reached: &[AtomicU32],
    context: &Context,
) -> Result<Sample> {
    let (mut batches, most_lanes) = plan(problem, context)?;
    let draws = &Draws::new(problem, sampling.stream)?;
    let charted = if times_reached.is_empty() { 0 } else { CHARTED_SCENARIOS };
    let task = &Task { problem, draws, seeds, times_reached, charted, context };
    let mut sample =
        Sample { estimate: Estimate::default(), last_round: 0, reaches_everyone: true, charted: Vec::new() };
    let mut values = Vec::new();
    let mut active = 0.0;
    let mut work = 0;
    loop {
        let done = values.len() as u32;
        let count = sampling.next_count(problem, &sample.estimate, work);
        if count == done {
            return Ok(sample);
        }
        let mut outcomes = vec![Outcome::default(); (count - done) as usize];
        let turns = outcomes.len().div_ceil(batches.len() * most_lanes);
        let lanes = outcomes.len().div_ceil(batches.len() * turns);
        let tasks = outcomes.chunks_mut(lanes).zip((done..).step_by(lanes));
        context.share_out(&mut batches, tasks, |batch, (outcomes, first)| {
            context.tick("simulating", first.into(), sampling.scenarios.map(u64::from), Unit::Items)?;
            batch.run(task, first, outcomes)
        })?;
        for (outcome, scenario) in outcomes.into_iter().zip(done..) {
            values.push(outcome.value as f64);
            active += f64::from(outcome.active);
            work += outcome.work;
            sample.last_round = sample.last_round.max(outcome.last_round);
            sample.reaches_everyone &= outcome.active == problem.nodes();
            sample.charted.extend((scenario < charted).then_some(outcome));
        }
        // A fixed number of scenarios needs its figures only once.
        sample.estimate = match sampling.scenarios {
            Some(wanted) if count < wanted => Estimate { scenarios: count, ..Estimate::default() },
            _ => Estimate::of(problem, &values, active),
        };
    }
}

/// The value that these distinct `seeds` reach.
pub(crate) fn estimate(
    problem: &Problem<'_>,
    seeds: &[u32],
    sampling: Sampling<'_>,
    context: &Context,
) -> Result<Estimate> {
    Ok(sample(problem, seeds, sampling, &[], context)?.estimate)
}
