//! Greedy maximum coverage: take the node that meets the most new samples for its cost, again and again.

use std::collections::BinaryHeap;

use super::sampler::Samples;
use crate::basics::error::Result;
use crate::chance::{divisor, funds, is_candidate};
use crate::problem::Problem;
use crate::sys::Buffer;

/// The points of the greedy run at which a bound is worked out.
const BOUNDS: u64 = 8;

/// The memory for each node of the graph.
pub(super) const NODE_BYTES: u64 = 16;

pub(super) struct Coverage {
    pub(super) ranking: Vec<u32>,
    /// The samples that the ranking meets, with those that are met anyway.
    pub(super) met: u64,
    /// The new samples for its cost of the last node.
    pub(super) last_merit: f32,
    /// Under a budget, the most samples that any set within it meets. Otherwise the least cost, beside the
    /// included nodes, of any set that meets those that are wanted.
    pub(super) bound: f64,
}

/// What the ranking is for.
#[derive(Clone, Copy)]
pub(super) struct Request {
    /// Without a budget, the samples that it must meet.
    pub(super) wanted: f64,
    /// If given, a bound is worked out: without a budget, for sets that meet so many samples.
    pub(super) bounded: Option<f64>,
    /// Nodes of less merit than this are unlikely to be needed, which saves indexing them.
    pub(super) least_merit: f32,
}

struct Greedy<'a> {
    problem: &'a Problem<'a>,
    samples: &'a Samples,
    /// The samples that each node would newly meet.
    gains: Buffer<u32>,
    /// The samples of each indexed node are `index[starts[v]..starts[v + 1]]`.
    starts: Buffer<u32>,
    index: Buffer<u32>,
    is_met: Vec<bool>,
    met: u64,
}

pub(super) fn select(problem: &Problem<'_>, samples: &Samples, request: Request) -> Result<Coverage> {
    if let Some(coverage) = Greedy::new(problem, samples, request.least_merit)?.run(request) {
        return Ok(coverage);
    }
    select(problem, samples, Request { least_merit: 0.0, ..request })
}

impl<'a> Greedy<'a> {
    fn new(problem: &'a Problem<'a>, samples: &'a Samples, least_merit: f32) -> Result<Greedy<'a>> {
        let nodes = problem.nodes() as usize;
        let mut gains = Buffer::<u32>::zeroed(nodes)?;
        samples.nodes.iter().for_each(|&v| gains[v as usize] += 1);
        let mut starts = Buffer::<u32>::zeroed(nodes + 1)?;
        let mut is_indexed = crate::basics::bits::Bits::empty(problem.nodes())?;
        let mut end = 0;
        for (v, &gain) in (0..).zip(gains.iter()) {
            if gain > 0 && gain as f32 >= least_merit * divisor(problem, v) && is_candidate(problem, v) {
                is_indexed.insert(v);
                end += gain;
            }
            starts[v as usize] = end;
        }
        starts[nodes] = end;
        // Each node's part fills from its end, which leaves its entry at its start.
        let mut index = Buffer::zeroed(end as usize)?;
        for sample in 0..samples.ends.len() as u32 {
            for &v in samples.get(sample).iter().filter(|&&v| is_indexed.contains(v)) {
                starts[v as usize] -= 1;
                index[starts[v as usize] as usize] = sample;
            }
        }
        let is_met = vec![false; samples.ends.len()];
        Ok(Greedy { problem, samples, gains, starts, index, is_met, met: samples.given })
    }

    /// The merit of `v` above its number, with the first nodes as the greatest.
    fn key(&self, v: u32) -> u64 {
        let merit = self.gains[v as usize] as f32 / divisor(self.problem, v);
        u64::from(merit.to_bits()) << 32 | u64::from(!v)
    }

    /// `None` if it would need a node that is not indexed.
    fn run(mut self, request: Request) -> Option<Coverage> {
        let problem = self.problem;
        let budget = funds(problem);
        let fits =
            |v: u32, left: Option<u128>| left.is_none_or(|left| u128::from(problem.costs.of(v)) <= left);
        let affordable = || (0..problem.nodes()).filter(|&v| is_candidate(problem, v) && fits(v, budget));
        let is_indexed = |&v: &u32| self.starts[v as usize] < self.starts[v as usize + 1];
        let mut queue: BinaryHeap<u64> = affordable().filter(is_indexed).map(|v| self.key(v)).collect();
        let best_single = affordable().map(|v| (u64::from(self.gains[v as usize]) + self.met, v)).max();
        let least_cost = affordable().map(|v| u128::from(problem.costs.of(v))).min().unwrap_or(u128::MAX);

        let mut coverage = Coverage { ranking: Vec::new(), met: 0, last_merit: 0.0, bound: 0.0 };
        let mut bounds = Vec::new();
        let mut left = budget;
        loop {
            let progress = match budget.zip(left) {
                Some((budget, left)) => 1.0 - left as f64 / budget.max(1) as f64,
                None => self.met as f64 / request.wanted,
            };
            let is_done = left.map_or(progress >= 1.0, |left| left < least_cost);
            if let Some(bounded) =
                request.bounded.filter(|_| is_done || progress * BOUNDS as f64 >= bounds.len() as f64)
            {
                bounds.push(self.bound(budget, bounded));
            }
            if is_done {
                break;
            }
            let best = self.pop(&mut queue, |v| fits(v, left));
            let merit = best.map_or(0.0, |v| f32::from_bits((self.key(v) >> 32) as u32));
            if merit < request.least_merit {
                return None;
            }
            let Some(v) = best.filter(|_| merit > 0.0) else { break };
            self.take(v);
            left = left.map(|left| left - u128::from(problem.costs.of(v)));
            coverage.ranking.push(v);
            coverage.last_merit = merit;
        }

        coverage.met = self.met;
        // With costs, one dear node can beat all the cheap ones that leave no room for it.
        if let Some((met, v)) = best_single.filter(|&(met, _)| budget.is_some() && met > self.met) {
            coverage.ranking = vec![v];
            coverage.met = met;
        }
        coverage.bound = match budget {
            Some(_) => bounds.into_iter().fold(self.most_by_theorem(coverage.met), f64::min),
            None => bounds.into_iter().fold(0.0, f64::max),
        };
        Some(coverage)
    }

    /// The node of most merit that `fits`. Merits only fall, so a key that is still right is the greatest.
    fn pop(&self, queue: &mut BinaryHeap<u64>, fits: impl Fn(u32) -> bool) -> Option<u32> {
        while let Some(key) = queue.pop() {
            let v = !(key as u32);
            if fits(v) && key == self.key(v) {
                return Some(v);
            }
            queue.extend(fits(v).then(|| self.key(v)));
        }
        None
    }

    fn take(&mut self, v: u32) {
        for &sample in &self.index[self.starts[v as usize] as usize..self.starts[v as usize + 1] as usize] {
            if !std::mem::replace(&mut self.is_met[sample as usize], true) {
                self.met += 1;
                self.samples.get(sample).iter().for_each(|&u| self.gains[u as usize] -= 1);
            }
        }
    }

    /// With equal costs, greedy meets at least 1 − 1/e of what any set within the budget does.
    fn most_by_theorem(&self, met: u64) -> f64 {
        let all = self.samples.count() as f64;
        if self.problem.costs.is_unit() { all.min(met as f64 / super::GREEDY_SHARE) } else { all }
    }

    /// No set gains more than its nodes do one by one. So take the best of them for their cost, and a part
    /// of the last: within a `budget` for a bound on the samples, or up to `wanted` for one on the cost.
    fn bound(&self, budget: Option<u128>, wanted: f64) -> f64 {
        let problem = self.problem;
        let useful = (0..problem.nodes()).filter(|&v| self.gains[v as usize] > 0 && is_candidate(problem, v));
        let mut queue: BinaryHeap<u64> = useful.map(|v| self.key(v)).collect();
        let mut met = self.met as f64;
        let mut spent = 0.0;
        while let Some(v) = queue.pop().map(|key| !(key as u32)) {
            let gain = f64::from(self.gains[v as usize]);
            let cost = problem.costs.of(v) as f64;
            let part = match budget {
                Some(_) if cost == 0.0 => 1.0,
                Some(budget) => (budget as f64 - spent) / cost,
                None => (wanted - met) / gain,
            };
            met += gain * part.clamp(0.0, 1.0);
            spent += cost * part.clamp(0.0, 1.0);
            if part < 1.0 {
                break;
            }
        }
        if budget.is_some() { met } else { spent }
    }
}
