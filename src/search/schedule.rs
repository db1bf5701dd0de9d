//! The annealing schedule: what an order pays for a node with too few earlier sources.
//!
//! The cost of the seeds is a poor guide, since it does not change until a node's last missing
//! source arrives. So a node of threshold t that lacks m pays its cost times t^w · (m/t)^p. While p
//! is near 1 each missing source counts, and the order can improve a step at a time. As p and w
//! fall, the shortfall gathers in few nodes, and each of them pays its cost as a seed.

use super::order::Order;
use super::power::FORBIDDEN;
use crate::engine::NEVER;
use crate::error::Result;
use crate::problem::Support;

/// p, w and the temperature, each at the start and at the end.
const SCHEDULE: [(f32, f32); 3] = [(1.3, 0.15), (0.7, 0.0), (0.2, 0.03)];

impl<S: Support> Order<'_, S> {
    /// Sets the penalties for a point of the schedule, from a loose order at 0 to a frozen one at 1.
    /// Costs count in units of `typical_cost`.
    pub(super) fn set_penalties(&mut self, progress: f32, typical_cost: f32) -> Result<()> {
        let [exponent, hub_exponent, temperature] =
            SCHEDULE.map(|(start, end)| start + (end - start) * progress);
        let (problem, mut rest) = (self.problem, &mut self.places[..]);
        self.power.set(exponent, if problem.is_weighted() { u64::MAX } else { problem.nodes().into() });
        let tasks =
            self.runs.iter().map(|run| (run.clone(), rest.split_off_mut(..run.len()).unwrap_or_default()));
        self.context.share_out(&mut self.workers, tasks, |_, (run, places)| {
            // Neighbours in the file often have one threshold.
            let mut last = ((0, 0), 0.0);
            problem.for_each_in(run.clone(), |v, degree, threshold| {
                let sources = if problem.is_weighted() { degree.div_ceil(2).into() } else { threshold };
                if (sources.max(1), threshold) != last.0 {
                    let full = (sources.max(1) as f32).powf(hub_exponent) / (temperature * typical_cost);
                    last = ((sources.max(1), threshold), full / (threshold.max(1) as f32).powf(exponent));
                }
                let place = &mut places[(v - run.start) as usize];
                place.scale = match place.time {
                    NEVER => 0.0,
                    _ if problem.is_excluded(v) => FORBIDDEN,
                    _ => (last.1 * problem.costs.of(v) as f32).min(FORBIDDEN / 2.0),
                };
            });
            Ok(())
        })
    }
}
