//! The annealing schedule: what an order pays for a node with too few earlier sources.
//!
//! The cost of the seeds is a poor guide, since it does not change until a node's last missing
//! source arrives. So a node of threshold t that lacks m pays in proportion to m / (m + q·t). While q
//! is large each missing source counts, and the order can improve a step at a time. As q falls,
//! the shortfall gathers in few nodes, and each of them pays its cost as a seed.

use super::order::Order;
use crate::engine::NEVER;
use crate::error::Result;
use crate::problem::Support;

/// The schedule: ln q, the power of t in a node's cost, and the temperature. At first a hub is dear,
/// so that the order finds the edges that it can do without. How much of that pays depends on
/// whether the seeds serve their own neighbourhoods or an avalanche.
const LOCAL_START: [f32; 3] = [0.0, 0.3, 0.11];
const AVALANCHE_START: [f32; 3] = [1.2, 0.7, 0.18];
const END: [f32; 3] = [-3.7, 0.0, 0.05];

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
        if self.scale == FORBIDDEN && after < S::ZERO {
            f32::INFINITY
        } else {
            self.of(after) - self.of(before)
        }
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
        let [q, hub_power, temperature] = std::array::from_fn(|i| {
            let start = LOCAL_START[i] + (AVALANCHE_START[i] - LOCAL_START[i]) * far;
            start + (END[i] - start) * progress * progress.sqrt()
        });
        let q = q.exp();
        let (problem, workers, mut rest) = (self.problem, self.pass_workers(), &mut self.places[..]);
        let tasks =
            self.runs.iter().map(|run| (run.clone(), rest.split_off_mut(..run.len()).unwrap_or_default()));
        self.context.share_out(&mut self.workers[..workers], tasks, |_, (run, places)| {
            let mut last = (0, 0.0);
            problem.for_each_in(run.clone(), |v, degree, threshold| {
                let sources =
                    if problem.is_weighted() { degree.div_ceil(2).into() } else { threshold }.max(1);
                if sources != last.0 {
                    last = (
                        sources,
                        (sources as f32).powf(hub_power) * (1.0 + q) / (temperature * typical_cost),
                    );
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
