//! Finds seeds by following each node's expected gain, in scenarios that are each used once.
//!
//! Every node has a *share*: the chance that it is a seed in the next scenario. A scenario draws the
//! seeds, runs the process, and then tries each node that stayed inactive as one more seed. The mean of
//! those gains is the gradient of the expected value. The shares follow the gains for the cost, at first
//! softly and in the end as a step, so that they settle on one set.
//!
//! A fixed sample of scenarios would be overfitted. Here there is none to fit.

mod scenario;

use scenario::{Odds, Scenario, Tally};

use super::{Ranked, divisor, funds, is_candidate};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::basics::work::WorkLimit;
use crate::problem::{Aim, Problem, Support};
use crate::search::PARAMETERS;

/// The scenarios between two changes of the shares.
const SCENARIOS_A_STEP: u64 = 16;

/// The steps of work for each node in one change of the shares.
const NODE_WORK: u64 = 40;

/// The steps of Newton's method that fit the shares to the funds.
const FITTING_STEPS: usize = 6;

/// The memory of the search for each node, and of each thread.
const NODE_BYTES: u64 = 64;
const THREAD_NODE_BYTES: u64 = 56;

/// The memory of a search on one thread.
pub(crate) fn least_bytes(problem: &Problem<'_>) -> u64 {
    problem.in_memory_bytes() + (NODE_BYTES + THREAD_NODE_BYTES) * u64::from(problem.nodes())
}

/// Ranks the nodes, starting from the `first` set. Its memory is [`least_bytes`] or more.
pub(crate) fn rank(
    problem: &Problem<'_>,
    first: &[u32],
    rng: &mut Rng,
    limit: &mut WorkLimit,
) -> Result<Ranked> {
    let context = limit.context();
    let lists = problem.in_memory(context)?;
    if problem.is_wide() {
        Descent::new(problem, first).run::<i64>(&lists, rng, limit, context)
    } else {
        Descent::new(problem, first).run::<i32>(&lists, rng, limit, context)
    }
}

struct Descent<'a> {
    problem: &'a Problem<'a>,
    odds: Odds,
    /// For each node the sum of its gains and the number of its trials, of which old ones fade.
    gains: Vec<f32>,
    trials: Vec<f32>,
    /// What the shares cost together.
    funds: f64,
    /// The gain for its cost at which a node has half a share.
    price: f32,
    first: &'a [u32],
}

/// The point at `progress` between two numbers, by equal ratios.
fn between(first: f64, last: f64, progress: f64) -> f32 {
    (first * (last / first).powf(progress)) as f32
}

impl<'a> Descent<'a> {
    fn new(problem: &'a Problem<'a>, first: &'a [u32]) -> Descent<'a> {
        let nodes = problem.nodes() as usize;
        let first_cost = problem.costs.sum(first.iter().copied().filter(|&v| is_candidate(problem, v)));
        Descent {
            problem,
            odds: Odds::new(problem),
            gains: vec![0.0; nodes],
            trials: vec![0.0; nodes],
            funds: funds(problem).unwrap_or(first_cost).max(1) as f64,
            price: 0.0,
            first,
        }
    }

    fn run<S: Support>(
        mut self,
        lists: &Problem<'_>,
        rng: &mut Rng,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<Ranked> {
        let problem = self.problem;
        let nodes = u64::from(problem.nodes());
        let spare = context.spendable().saturating_sub(least_bytes(problem));
        let threads = (1 + spare / (THREAD_NODE_BYTES * nodes).max(1)).min(context.threads() as u64);
        let mut workers: Vec<_> = (0..threads).map(|_| Scenario::<S>::new(lists)).collect();
        let mut tally = Tally::new(problem.nodes());
        let mut progress = 0.0;
        while !limit.is_reached() {
            let last_progress = std::mem::replace(&mut progress, limit.used());
            self.set_shares(progress);
            self.odds.credit =
                between(PARAMETERS.gradient_first_credit, PARAMETERS.gradient_last_credit, progress);
            self.odds.stress =
                between(PARAMETERS.gradient_first_stress, PARAMETERS.gradient_last_stress, progress);
            let streams: Vec<u64> = (0..SCENARIOS_A_STEP).map(|_| rng.next_u64()).collect();
            context.share_out(&mut workers, streams, |worker, stream| {
                if !context.is_cancelled() {
                    worker.run(&self.odds, stream);
                }
                Ok(())
            })?;
            workers.iter_mut().for_each(|worker| tally.take_from(&mut worker.tally));
            limit.charge(tally.work + NODE_WORK * nodes);
            self.learn(&tally, progress, progress - last_progress);
            tally.clear();
        }
        let mut ranking: Vec<u32> = (0..problem.nodes()).filter(|&v| is_candidate(problem, v)).collect();
        ranking.sort_by_cached_key(|&v| !self.merit(v).to_bits());
        Ok(Ranked { ranking, cost: self.funds })
    }

    /// The mean gain of `v` for its cost.
    fn merit(&self, v: u32) -> f32 {
        self.gains[v as usize] / self.trials[v as usize].max(f32::MIN_POSITIVE) / divisor(self.problem, v)
    }

    /// Takes in the scenarios of the step at `progress`, which have used this `share` of the work.
    fn learn(&mut self, tally: &Tally, progress: f64, share: f64) {
        let memory = PARAMETERS.gradient_memory + PARAMETERS.gradient_memory_growth * progress;
        let kept = (-share / memory).exp().max(0.5) as f32;
        for (v, (gain, trials)) in self.gains.iter_mut().zip(&mut self.trials).enumerate() {
            *gain = kept * *gain + tally.gain(v);
            *trials = kept * *trials + tally.trials[v] as f32;
        }
        let wanted = match self.problem.aim {
            Aim::Budget(_) => return,
            Aim::Cover(wanted) => wanted,
            Aim::Everyone => self.problem.total_value(),
        };
        if tally.scenarios == 0 {
            return;
        }
        let reached = tally.value as f64 / f64::from(tally.scenarios.max(1));
        let shortfall = 1.0 - reached / wanted.max(1) as f64;
        let rate = (PARAMETERS.gradient_funds_rate * share).min(PARAMETERS.gradient_most_funds_rate);
        self.funds *= (rate * shortfall.max(-1.0)).exp();
    }

    /// Gives each node the share r/(r + 1), where r is a power of its merit over the price. The price is
    /// set so that the shares cost the funds.
    fn set_shares(&mut self, progress: f64) {
        let problem = self.problem;
        let most_share = 1.0 - PARAMETERS.gradient_dropout as f32;
        let candidates = || (0..problem.nodes()).filter(|&v| is_candidate(problem, v));
        let best_merit = candidates().map(|v| self.merit(v)).fold(0.0, f32::max);
        if best_merit == 0.0 {
            let share = PARAMETERS.gradient_first_share as f32;
            self.first
                .iter()
                .filter(|&&v| is_candidate(problem, v))
                .for_each(|&v| self.odds.shares[v as usize] = share);
            return;
        }
        if self.price == 0.0 {
            self.price = self.marginal_merit().max(f32::EPSILON * best_merit);
        }

        let sharpness =
            between(PARAMETERS.gradient_first_sharpness, PARAMETERS.gradient_last_sharpness, progress);
        let least_trial_chance = PARAMETERS.gradient_least_trial_chance as f32;
        for v in candidates() {
            let ratio = self.merit(v) / self.price;
            self.odds.shares[v as usize] = ratio.powf(sharpness).min(f32::MAX.sqrt());
            self.odds.trial_chances[v as usize] = (2.0 * ratio * ratio).clamp(least_trial_chance, 1.0);
        }
        // The price times this, to the power of the sharpness, is the new one.
        let mut factor = 1.0;
        for _ in 0..FITTING_STEPS {
            let mut cost = 0.0;
            let mut slope = f64::MIN_POSITIVE;
            for v in candidates() {
                let power = self.odds.shares[v as usize];
                let share = power / (power + factor);
                let price = f64::from(most_share * share) * problem.costs.of(v) as f64;
                cost += price;
                slope += price * f64::from(1.0 - share);
            }
            factor *= (((cost - self.funds) / slope).clamp(-2.0, 2.0) as f32).exp();
        }
        for v in candidates() {
            let power = self.odds.shares[v as usize];
            self.odds.shares[v as usize] = most_share * power / (power + factor);
        }
        self.price = (self.price * factor.powf(sharpness.recip())).max(f32::EPSILON * best_merit);
    }

    /// The merit of the last node that the funds buy, if the best are bought first.
    fn marginal_merit(&self) -> f32 {
        let problem = self.problem;
        let mut nodes: Vec<u32> = (0..problem.nodes()).filter(|&v| is_candidate(problem, v)).collect();
        nodes.sort_by_cached_key(|&v| !self.merit(v).to_bits());
        let mut left = self.funds;
        let last = nodes.into_iter().find(|&v| {
            left -= problem.costs.of(v) as f64;
            left <= 0.0
        });
        last.map_or(0.0, |v| self.merit(v))
    }
}
