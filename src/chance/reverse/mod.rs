//! Reverse sampling (Borgs, Brautbar, Chayes and Lucier, 2014), for problems whose reach is submodular.
//!
//! Each round ranks the nodes by greedy on the samples so far, and draws as many again. The new samples
//! show what the ranking really reaches, and the old ones bound what any set can, as in OPIM-C (Tang,
//! Tang, Xiao and Yuan, 2018). It ends when the ranking does nearly as well on the new as on the old.

mod coverage;
mod model;
mod sampler;

use std::sync::atomic::{AtomicU64, Ordering};

use coverage::{Coverage, Request};
pub(crate) use model::LiveArcs;
use sampler::{Sampler, Samples};

use crate::basics::bits::Bits;
use crate::basics::context::{Context, Unit};
use crate::basics::error::{Error, Result};
use crate::problem::{Aim, Problem};
use crate::search::PARAMETERS;

/// 1 − 1/e: the share of the optimum that greedy is sure of.
pub(crate) const GREEDY_SHARE: f64 = 1.0 - 1.0 / std::f64::consts::E;

/// The samples of the first round.
const FIRST_SAMPLES: u64 = 256;

/// About the nodes in the samples of one thread's task.
const TASK_ENTRIES: u64 = 1 << 15;

/// The memory of a node in a sample, with its index. A sample takes as much itself.
const ENTRY_BYTES: u64 = 8;

/// A bound fails with a chance of at most this, and of at most 1 over the number of nodes.
const MOST_RISK: f64 = 0.001;

/// How long to go on.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// Stop once the set is certified to reach 1 − 1/e − this of the optimum.
    pub(crate) epsilon: Option<f64>,
    /// Whether to go on until the deadline, or until the memory is full.
    pub(crate) goes_on: bool,
    pub(crate) wants_bound: bool,
    pub(crate) stream: u64,
}

pub(crate) struct Ranked {
    pub(crate) ranking: Vec<u32>,
    pub(crate) samples: u64,
    /// Whether the samples were enough, and not cut short by the time, the work or the memory.
    pub(crate) is_settled: bool,
    /// Under a budget, at least the expected value of any set within it. Otherwise at most the cost of any
    /// set that meets the cover. In units, and only if it was asked for.
    pub(crate) bound: Option<f64>,
}

/// The chance that a bound holds.
pub(crate) fn confidence(problem: &Problem<'_>) -> f64 {
    1.0 - MOST_RISK.min(1.0 / f64::from(problem.nodes().max(1)))
}

/// `None` if the memory or the time does not hold even a few samples.
pub(crate) fn rank(model: &LiveArcs<'_>, effort: Effort, context: &Context) -> Result<Option<Ranked>> {
    let problem = model.problem;
    let nodes = problem.nodes();
    let a_thread = Sampler::bytes(nodes) + problem.fork_bytes();
    let least = LiveArcs::bytes(problem) + coverage::NODE_BYTES * u64::from(nodes) + a_thread;
    let Some(mut spare) = context.caching_bytes().checked_sub(least) else { return Ok(None) };
    let mut lists = problem.clone();
    if problem.in_memory_bytes() <= spare - spare / 4 {
        spare -= problem.in_memory_bytes();
        lists = problem.in_memory(context)?;
    }
    let sources = lists.scanning(&context.less(context.spendable() - spare))?.into_sources();
    // Further threads may take a part of the memory, whether or not they exist.
    let threads = (1 + spare / 4 / a_thread).min(context.threads() as u64);
    let samplers = (0..threads).map(|_| Sampler::new(model, sources.fork()?));
    let rounds = Rounds {
        problem,
        effort,
        samplers: samplers.collect::<Result<_>>()?,
        samples: Samples::default(),
        most_entries: ((spare - spare / 4) / ENTRY_BYTES).min(u32::MAX.into()),
        context,
    };
    rounds.run()
}

struct Rounds<'a> {
    problem: &'a Problem<'a>,
    effort: Effort,
    samplers: Vec<Sampler<'a>>,
    samples: Samples,
    /// The nodes in samples, and the samples, that the memory holds.
    most_entries: u64,
    context: &'a Context,
}

fn entries(samples: &Samples) -> u64 {
    samples.nodes.len() as u64 + samples.count()
}

/// The expected number of hits is at least this if so many were `seen`, but for a chance of e^−`surety`.
fn lower_limit(seen: f64, surety: f64) -> f64 {
    (((seen + 2.0 * surety / 9.0).sqrt() - (surety / 2.0).sqrt()).powi(2) - surety / 18.0).max(0.0)
}

/// As [`lower_limit`], for the most that it can be.
fn upper_limit(seen: f64, surety: f64) -> f64 {
    ((seen + surety / 2.0).sqrt() + (surety / 2.0).sqrt()).powi(2)
}

impl Rounds<'_> {
    fn run(mut self) -> Result<Option<Ranked>> {
        let Some(first) = self.draw(FIRST_SAMPLES)? else { return Ok(None) };
        self.samples = first;
        let mut least_merit = 0.0;
        let mut is_settled = false;
        for round in 1u32.. {
            // The risks of all rounds, each with two limits, add up to the whole.
            let surety = (2.0 * f64::from(round * (round + 1)) / (1.0 - confidence(self.problem))).ln();
            let count = self.samples.count();
            let coverage = self.select(least_merit, surety)?;
            let fresh = if is_settled { None } else { self.draw(self.next_count())? };
            let Some(fresh) = fresh else { return Ok(Some(self.conclude(coverage, surety, is_settled))) };

            let met = met_by(&coverage.ranking, &fresh, self.problem)? as f64;
            let scale = count as f64 / fresh.count() as f64;
            if let Some(epsilon) = self.effort.epsilon {
                let most = upper_limit(coverage.bound, surety).min(count as f64);
                if scale * lower_limit(met, surety) >= (GREEDY_SHARE - epsilon) * most {
                    return Ok(Some(self.conclude(coverage, surety, true)));
                }
            } else if !self.effort.goes_on {
                let overfit = coverage.met as f64 - scale * (met - 2.0 * met.sqrt());
                is_settled = overfit <= PARAMETERS.reverse_overfit * coverage.met as f64;
            }
            least_merit = coverage.last_merit;
            self.samples.append(fresh);
        }
        unreachable!("the samples outgrow the memory first")
    }

    /// As many samples again, or as many as the memory and the work allow if that is worth a round.
    fn next_count(&self) -> u64 {
        let held = entries(&self.samples);
        let has_own_end = self.effort.goes_on || self.effort.epsilon.is_some();
        let for_size = (PARAMETERS.reverse_entries_a_node * f64::from(self.problem.nodes()))
            .max(PARAMETERS.reverse_entries);
        let most = if has_own_end { self.most_entries } else { self.most_entries.min(for_size as u64) };
        let growth = (0.9 * most as f64 / held as f64 - 1.0).min(1.0);
        if growth < 0.25 { 0 } else { (growth * self.samples.count() as f64) as u64 }
    }

    /// The next `count` samples. `None` if they do not fit the memory, or the time is up before the first.
    fn draw(&mut self, count: u64) -> Result<Option<Samples>> {
        let first = self.samples.count();
        let held = entries(&self.samples);
        let a_task = (TASK_ENTRIES * first / held.max(1)).clamp(1, TASK_ENTRIES);
        let free_entries = self.most_entries.saturating_sub(held);
        let used = AtomicU64::new(0);
        let mut parts: Vec<Option<Samples>> = (0..count.div_ceil(a_task)).map(|_| None).collect();
        let tasks = parts.iter_mut().zip((first..).step_by(a_task as usize));
        let outcome = self.context.share_out(&mut self.samplers, tasks, |sampler, (part, start)| {
            self.context.tick("sampling", start, None, Unit::Items)?;
            let mut samples = Samples::default();
            let numbers = start..(start + a_task).min(first + count);
            let fits =
                sampler.draw(self.effort.stream, numbers, (free_entries / 16) as usize, &mut samples)?;
            let size = if fits { entries(&samples) } else { free_entries + 1 };
            if used.fetch_add(size, Ordering::Relaxed) + size > free_entries {
                return Err(Error::Cancelled);
            }
            samples.nodes.shrink_to_fit();
            *part = Some(samples);
            Ok(())
        });
        match outcome {
            Err(Error::Cancelled) if used.into_inner() > free_entries => return Ok(None),
            Ok(()) | Err(Error::Cancelled) => {}
            Err(error) => return Err(error),
        }
        let mut fresh = Samples::default();
        parts.into_iter().map_while(|part| part).for_each(|part| fresh.append(part));
        Ok((fresh.count() > 0).then_some(fresh))
    }

    /// The samples that a set which meets the cover is expected to meet.
    fn expected_for_cover(&self) -> f64 {
        let share = match self.problem.aim {
            Aim::Cover(wanted) => wanted as f64 / self.problem.total_value().max(1) as f64,
            _ => 1.0,
        };
        share * self.samples.count() as f64
    }

    fn select(&self, least_merit: f32, surety: f64) -> Result<Coverage> {
        let expected = self.expected_for_cover();
        let is_bounded = self.effort.wants_bound || self.effort.epsilon.is_some();
        let request = Request {
            // The ranking goes on a little, since it does worse in new scenarios.
            wanted: expected * (1.0 + 2.0 * PARAMETERS.reverse_overfit),
            bounded: is_bounded.then(|| expected - (2.0 * surety * expected).sqrt()),
            least_merit,
        };
        coverage::select(self.problem, &self.samples, request)
    }

    fn conclude(&self, coverage: Coverage, surety: f64, is_settled: bool) -> Ranked {
        let problem = self.problem;
        let samples = self.samples.count();
        let bound = match problem.aim {
            Aim::Budget(_) => {
                (upper_limit(coverage.bound, surety) / samples as f64).min(1.0) * problem.total_value() as f64
            }
            _ => coverage.bound + problem.costs.sum(problem.included()) as f64,
        };
        Ranked {
            ranking: coverage.ranking,
            samples,
            is_settled,
            bound: self.effort.wants_bound.then_some(bound),
        }
    }
}

/// How many of the `samples` the `seeds` meet.
fn met_by(seeds: &[u32], samples: &Samples, problem: &Problem<'_>) -> Result<u64> {
    let seeds = Bits::of(problem.nodes(), seeds)?;
    let is_met = |&index: &u32| samples.get(index).iter().any(|&v| seeds.contains(v));
    Ok(samples.given + (0..samples.ends.len() as u32).filter(is_met).count() as u64)
}
