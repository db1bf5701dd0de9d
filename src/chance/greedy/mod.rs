//! Builds a set by the look-ahead score, averaged over many scenarios, and then renews it: each round
//! drops some seeds at random, draws fresh scenarios, and refills. A good seed comes back, and one that
//! others have made needless does not.
//!
//! Seeds are added one at a time, so they work together to start an avalanche. No set is ever judged on
//! the scenarios that chose it, so there is nothing to overfit.

mod cascades;

use cascades::Cascades;

use super::{Ranked, divisor, funds, is_candidate};
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::basics::work::WorkLimit;
use crate::problem::{Aim, Problem};
use crate::search::PARAMETERS;

/// The memory for each node beside the cascades: its score, and its places in the lists.
const NODE_BYTES: u64 = 24;

/// The ranking for a cover goes on by this share of its set, or for so many rounds.
const SPARE_SHARE: f64 = 0.2;
const SPARE_ROUNDS: usize = 12;

pub(crate) fn least_bytes(problem: &Problem<'_>) -> u64 {
    problem.in_memory_bytes() + (NODE_BYTES + Cascades::NODE_BYTES) * u64::from(problem.nodes())
}

/// Ranks the nodes for a problem with no deadline, of which about `size` are expected to be seeds. Its
/// memory is [`least_bytes`].
pub(crate) fn rank(
    problem: &Problem<'_>,
    size: usize,
    rng: &mut Rng,
    limit: &mut WorkLimit,
) -> Result<Ranked> {
    let context = limit.context();
    let lists = problem.in_memory(context)?;
    let mut builder =
        Builder { problem, cascades: Cascades::new(problem, &lists), seeds: Vec::new(), size, context };
    builder.refill(rng, limit)?;
    while !limit.is_reached() && !context.is_cancelled() {
        let (first, last) = (PARAMETERS.greedy_first_drop, PARAMETERS.greedy_last_drop);
        let share = first * (last / first).powf(limit.used());
        builder.renew(share, rng, limit);
    }
    let cost = problem.costs.sum(builder.seeds.iter().copied()) as f64;
    // Other scenarios need more seeds than the last did. Those that can stand in for dropped ones do best.
    let mut ranking = builder.seeds.clone();
    let size = ranking.len() as f64;
    let mut ranked = Bits::of(problem.nodes(), &ranking)?;
    for _ in 0..SPARE_ROUNDS {
        let growth = ranking.len() as f64 / size.max(1.0);
        if funds(problem).is_some() || growth > 1.0 + SPARE_SHARE {
            break;
        }
        builder.seeds.clone_from(&ranking);
        builder.renew(1.0 - (1.0 - PARAMETERS.greedy_last_drop) / growth, rng, limit);
        let known = ranking.len();
        ranking.extend(builder.seeds.iter().filter(|&&v| !ranked.contains(v)));
        ranking[known..].iter().for_each(|&v| ranked.insert(v));
    }
    Ok(Ranked { ranking, cost })
}

struct Builder<'a> {
    problem: &'a Problem<'a>,
    cascades: Cascades<'a>,
    /// Those that are not included, oldest first.
    seeds: Vec<u32>,
    /// About how many there will be.
    size: usize,
    context: &'a Context,
}

impl Builder<'_> {
    /// Drops this `share` of the seeds, and refills. If that is cancelled, the set stays as it was.
    fn renew(&mut self, share: f64, rng: &mut Rng, limit: &mut WorkLimit) {
        let whole = self.seeds.clone();
        self.seeds.retain(|_| rng.unit() >= share);
        if self.refill(rng, limit).is_err() {
            self.seeds = whole;
        }
    }

    /// Draws fresh scenarios, and adds seeds until those meet the cover, or until the budget is spent.
    /// It fails only if it is cancelled.
    fn refill(&mut self, rng: &mut Rng, limit: &mut WorkLimit) -> Result<()> {
        let problem = self.problem;
        self.cascades.draw(rng, problem.included().chain(self.seeds.iter().copied()));
        let mut left =
            funds(problem).map_or(u128::MAX, |funds| funds - problem.costs.sum(self.seeds.iter().copied()));
        let wanted = if let Aim::Cover(wanted) = problem.aim { wanted } else { problem.total_value() };
        while self.cascades.mean_value() < wanted as f64 {
            let batch = (PARAMETERS.greedy_growth * self.seeds.len().max(self.size / 2) as f64) as usize + 1;
            let candidates = self.candidates(batch, left)?;
            let before = self.seeds.len();
            let least_merit = candidates.last().map_or(0.0, |&(merit, _)| merit);
            for (_, v) in candidates {
                let cost = u128::from(problem.costs.of(v));
                // The seeds of this batch may have done its work.
                let is_still_good = self.seeds.len() == before || self.merit(v) >= least_merit;
                if cost <= left && is_still_good && self.cascades.mean_value() < wanted as f64 {
                    self.cascades.seed(v);
                    self.seeds.push(v);
                    left -= cost;
                }
            }
            if self.seeds.len() == before {
                break;
            }
        }
        self.size = self.seeds.len();
        limit.charge(self.cascades.take_work());
        Ok(())
    }

    fn merit(&self, v: u32) -> f32 {
        self.cascades.score(v) / divisor(self.problem, v)
    }

    /// The best `count` nodes that cost at most `left`, with their merits, best first.
    fn candidates(&mut self, count: usize, left: u128) -> Result<Vec<(f32, u32)>> {
        let problem = self.problem;
        let scores = self.cascades.scores(self.context)?;
        let is_open = |v: u32| is_candidate(problem, v) && u128::from(problem.costs.of(v)) <= left;
        let open = (0..problem.nodes()).filter(|&v| scores[v as usize] > 0.0 && is_open(v));
        let mut best: Vec<(f32, u32)> = open.map(|v| (scores[v as usize] / divisor(problem, v), v)).collect();
        let key = |&(merit, v): &(f32, u32)| (!merit.to_bits(), v);
        if count < best.len() {
            best.select_nth_unstable_by_key(count, key);
            best.truncate(count);
        }
        best.sort_unstable_by_key(key);
        Ok(best)
    }
}
