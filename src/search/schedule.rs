//! The annealing schedule: what an order pays for a node with too few earlier sources.
//!
//! The cost of the seeds is a poor guide, since it does not change until a node's last missing
//! source arrives. So a node of threshold t that lacks m pays in proportion to m / (m + q·t). While q
//! is large each missing source counts, and the order can improve a step at a time. As q falls,
//! the shortfall gathers in few nodes, and each of them pays its cost as a seed.

use super::order::Order;
use super::tune;
use crate::engine::NEVER;
use crate::error::Result;
use crate::problem::Support;

/// The scale of a node that cannot be a seed.
const FORBIDDEN: f32 = (1u64 << 40) as f32;

/// A node pays `scale` · m / (m + `knee`) for lacking m, in units of the temperature.
#[derive(Clone, Copy)]
pub(super) struct Penalty {
    scale: f32,
    knee: f32,
}

impl Penalty {
    /// From the upper halves of its two numbers.
    #[inline(always)]
    pub(super) fn unpack(packed: [u16; 2]) -> Penalty {
        let [scale, knee] = packed.map(|half| f32::from_bits(u32::from(half) << 16));
        Penalty { scale, knee }
    }

    fn pack(self) -> [u16; 2] {
        [self.scale, self.knee].map(|number| ((number.to_bits() + (1 << 15)) >> 16) as u16)
    }

    /// What the node pays more with the slack `after` than with `before`.
    #[inline(always)]
    pub(super) fn change<S: Support>(self, before: S, after: S) -> f32 {
        if self.scale == FORBIDDEN && after < S::ZERO { f32::INFINITY } else { self.of(after) - self.of(before) }
    }

    #[inline(always)]
    pub(super) fn of<S: Support>(self, slack: S) -> f32 {
        let lacking = (-slack).max(S::ZERO).to_f32();
        self.scale * lacking / (lacking + self.knee)
    }

    /// What the node pays more with `slack` than with `weight` on top of that.
    #[inline(always)]
    pub(super) fn rise<S: Support>(self, slack: S, weight: S) -> f32 {
        let (more, less) = ((-slack).max(S::ZERO).to_f32(), (-slack - weight).max(S::ZERO).to_f32());
        self.scale * (self.knee / (more + self.knee)) * ((more - less) / (less + self.knee))
    }
}

impl<S: Support> Order<'_, S> {
    /// Sets the penalties for a point of the schedule, from a loose order at 0 to a frozen one at 1.
    /// Costs count in units of `typical_cost`. `far` is the share of the seeds that an avalanche relies on.
    pub(super) fn set_penalties(&mut self, progress: f32, typical_cost: f32, far: f32) -> Result<()> {
        let between = |first: f32, last: f32| first + (last - first) * progress;
        let q = between(tune("QL", 1.0).ln() * (1.0 - far) + tune("Q0", 3.0).ln() * far, tune("Q1", 0.03).ln()).exp();
        // At first a hub is dear, so that the order finds the edges that it can do without.
        let hub_power = between(tune("WL", 0.2) * (1.0 - far) + tune("W0", 0.7) * far, tune("W1", 0.0));
        let temperature = between(tune("TL", 0.12) * (1.0 - far) + tune("T0", 0.2) * far, tune("T1", 0.06));
        let (problem, workers, mut rest) = (self.problem, self.pass_workers(), &mut self.places[..]);
        let tasks = self.runs.iter().map(|run| (run.clone(), rest.split_off_mut(..run.len()).unwrap_or_default()));
        self.context.share_out(&mut self.workers[..workers], tasks, |_, (run, places)| {
            let mut last = (0, 0.0);
            problem.for_each_in(run.clone(), |v, degree, threshold| {
                let sources = if problem.is_weighted() { degree.div_ceil(2).into() } else { threshold }.max(1);
                if sources != last.0 {
                    last = (sources, (sources as f32).powf(hub_power) * (1.0 + q) / (temperature * typical_cost));
                }
                let place = &mut places[(v - run.start) as usize];
                let scale = match place.time {
                    NEVER => 0.0,
                    _ if problem.is_excluded(v) => FORBIDDEN,
                    _ => (last.1 * problem.costs.of(v) as f32).min(FORBIDDEN / 2.0),
                };
                place.penalty = Penalty { scale, knee: q * threshold.max(1) as f32 }.pack();
            });
            Ok(())
        })
    }
}
