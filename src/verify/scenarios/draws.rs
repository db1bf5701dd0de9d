//! The simulator's random draws. Each is a hash of the stream, the scenario and the node or the arc, so
//! a scenario takes no memory, and is the same in any batch on any thread.

use std::ops::Range;

use crate::basics::error::Result;
use crate::basics::rng::{Rng, mix};
use crate::problem::{Problem, Transmission, Uncertainty};
use crate::store::List;
use crate::sys::Buffer;

/// A draw is a whole number below this.
const DRAWS: f64 = (1u64 << 31) as f64;

/// An odd step that spreads consecutive numbers over all 32 bits.
const STRIDE: u32 = 0x9E37_79B9;

pub(super) struct Draws<'a> {
    odds: &'a Uncertainty<'a>,
    threshold_key: u64,
    accept_key: u64,
    transmit_key: u64,
    /// Under `--transmit degree`, the draws that let an arc into each node carry influence.
    live_draws: Buffer<u32>,
}

/// Scrambles 32 bits into a draw. The constants are those of Wellons' `lowbias32`.
#[inline(always)]
fn scramble(mut bits: u32) -> u32 {
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x7FEB_352D);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x846C_A68B);
    bits >> 1
}

/// The draw with this `number` in the sequence of `key`.
#[inline(always)]
fn draw(key: u64, number: u32) -> u32 {
    scramble(number.wrapping_mul(STRIDE).wrapping_add(key as u32) ^ (key >> 32) as u32)
}

/// How many of all draws make up this chance.
#[inline(always)]
fn draws_for(chance: f64) -> u32 {
    (chance * DRAWS + 0.5) as u32
}

impl<'a> Draws<'a> {
    pub(super) fn bytes(problem: &Problem<'_>) -> u64 {
        4 * u64::from(problem.nodes()) * u64::from(problem.odds().transmission == Transmission::ByDegree)
    }

    pub(super) fn new(problem: &'a Problem<'a>, stream: u64) -> Result<Draws<'a>> {
        let mut live_draws = Buffer::zeroed(Draws::bytes(problem) as usize / 4)?;
        if !live_draws.is_empty() {
            problem
                .for_each(|v, degree, _| live_draws[v as usize] = draws_for(1.0 / f64::from(degree.max(1))));
        }
        let mut rng = Rng::new(stream);
        Ok(Draws {
            odds: problem.odds(),
            threshold_key: rng.next_u64(),
            accept_key: rng.next_u64(),
            transmit_key: rng.next_u64(),
            live_draws,
        })
    }

    /// Fills `thresholds` with those of `v` in the scenarios from `first` on. If certain, it is `stated`.
    #[inline(always)]
    pub(super) fn thresholds(&self, v: u32, stated: u64, first: u32, thresholds: &mut [u64]) {
        let Some((low, high)) = self.odds.threshold_range(v) else { return thresholds.fill(stated) };
        let key = mix(self.threshold_key ^ u64::from(v));
        let step = (high - low) / DRAWS;
        let most = high.ceil() as i64;
        for (threshold, scenario) in thresholds.iter_mut().zip(first..) {
            let point = low + step * f64::from(draw(key, scenario));
            *threshold = (point as i64 + 1).min(most) as u64;
        }
    }

    /// The lanes of these `scenarios` in which the seed `v` takes part.
    pub(super) fn accepting(&self, v: u32, scenarios: Range<u32>) -> u32 {
        let key = mix(self.accept_key ^ u64::from(v));
        let accepted = draws_for(self.odds.acceptance(v));
        scenarios.rev().fold(0, |lanes, scenario| lanes << 1 | u32::from(draw(key, scenario) < accepted))
    }

    /// For each of these `arcs`, how many of all draws let it carry influence. `None` if all do.
    #[inline(always)]
    pub(super) fn arc_limits<'l>(&self, arcs: List<'_>, space: &'l mut [u32]) -> Option<&'l [u32]> {
        let limits = &mut space[..arcs.len()];
        match self.odds.transmission {
            Transmission::Certain => return None,
            Transmission::All(chance) => limits.fill(draws_for(chance)),
            Transmission::ByDegree => {
                limits
                    .iter_mut()
                    .zip(arcs.nodes)
                    .for_each(|(limit, &u)| *limit = self.live_draws[u as usize]);
            }
            Transmission::ByWeight(unit) => {
                let weights = limits.iter_mut().zip(arcs.weights);
                weights.for_each(|(limit, &weight)| *limit = draws_for(weight as f64 * unit));
            }
        }
        Some(limits)
    }

    /// A bit for each of up to 64 `targets` of `v`: whether its arc carries influence in this `scenario`.
    #[inline(always)]
    pub(super) fn live_arcs(&self, v: u32, targets: &[u32], limits: &[u32], scenario: u32) -> u64 {
        let key = mix(self.transmit_key ^ u64::from(scenario) << 32 ^ u64::from(v));
        let arcs = targets.iter().zip(limits).enumerate();
        arcs.fold(0, |live, (index, (&u, &limit))| live | u64::from(draw(key, u) < limit) << index)
    }
}
