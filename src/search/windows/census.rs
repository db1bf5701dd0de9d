//! Counts what each stretch of the order holds, and chooses where to cut it.

use std::ops::Range;

use super::Window;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::engine::NEVER;
use crate::problem::Support;
use crate::search::order::Order;
use crate::search::resources::MOST_WINDOWS;

/// Times fall into so many bins of equal length, and a window is a run of bins.
const BINS: usize = 128;
const BIN_LENGTH: u32 = 1 << (u32::BITS - BINS.ilog2());

/// The arcs are estimated from the lists of one run of nodes in so many.
const SAMPLED_RUNS: u64 = 64;
const RUNS_A_SAMPLE: u64 = 64;

/// A problem below this size has all its lists in the sample.
const LEAST_SAMPLE_SIZE: u64 = 1 << 19;

/// An estimate is raised by this factor, so that a window seldom turns out too large for its memory.
const SAFETY: f64 = 1.03;

/// The fractional parts of its multiples spread evenly, whatever their number.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

pub(super) struct Census {
    bins: Vec<Bin>,
}

#[derive(Clone)]
struct Bin {
    nodes: u32,
    /// What its seeds cost, but for the included ones.
    cost: u128,
    /// An estimate of the arcs from it to each bin.
    arcs: [f32; BINS],
}

impl Census {
    pub(super) fn take<S: Support>(order: &mut Order<S>, context: &Context) -> Result<Census> {
        let problem = order.problem;
        let places = &order.places;
        let lists = &mut order.scanners[0];
        let bin_of = |v: u32| {
            let time = places[v as usize].time;
            (time != NEVER).then_some((time / BIN_LENGTH) as usize)
        };
        let mut bins = vec![Bin { nodes: 0, cost: 0, arcs: [0.0; BINS] }; BINS];
        for v in 0..problem.nodes() {
            let Some(bin) = bin_of(v) else { continue };
            bins[bin].nodes += 1;
            if places[v as usize].is_seed() && !problem.is_included(v) {
                bins[bin].cost += u128::from(problem.costs.of(v));
            }
        }

        let stride = (problem.size() / LEAST_SAMPLE_SIZE).clamp(1, RUNS_A_SAMPLE);
        let runs = problem.runs(SAMPLED_RUNS * stride);
        let mut counts = vec![[0u64; BINS]; bins.len()];
        let mut sampled_arcs = 0;
        for run in runs.into_iter().skip(stride as usize / 2).step_by(stride as usize) {
            context.check()?;
            for v in run.clone() {
                let targets = lists.targets.scan(v, run.end)?.nodes;
                sampled_arcs += targets.len();
                if let Some(own) = bin_of(v) {
                    targets.iter().filter_map(|&u| bin_of(u)).for_each(|other| counts[own][other] += 1);
                }
            }
        }
        let scale = SAFETY * problem.arcs() as f64 / sampled_arcs.max(1) as f64;
        for (bin, counts) in bins.iter_mut().zip(counts) {
            bin.arcs = counts.map(|count| (count as f64 * scale) as f32);
        }
        Ok(Census { bins })
    }

    /// Cuts the order into windows of about equal shares of the lists, or smaller ones that `fit`.
    /// The first is shorter by a share that depends on the `round`, so that each cuts at new places.
    pub(super) fn cut(&self, round: u32, count: f64, fits: impl Fn(&Window) -> bool) -> Vec<Window> {
        let size = |bin: &Bin| f64::from(bin.arcs.iter().sum::<f32>()) + 4.0 * f64::from(bin.nodes);
        let wanted_size = self.bins.iter().map(size).sum::<f64>() / count;
        let mut windows = Vec::new();
        let mut start = 0;
        while start < self.bins.len() && windows.len() < MOST_WINDOWS as usize {
            let mut end = start + 1;
            let is_short = |end: usize| self.bins[start..end].iter().map(size).sum::<f64>() < wanted_size;
            while end < self.bins.len() && is_short(end) && fits(&self.window(start..end + 1)) {
                end += 1;
            }
            if start == 0 {
                let share = 1.0 - 0.75 * (f64::from(round) * GOLDEN_RATIO).fract();
                end = (end as f64 * share).ceil() as usize;
            }
            windows.push(self.window(start..end));
            start = end;
        }
        windows
    }

    fn window(&self, bins: Range<usize>) -> Window {
        let first_time = |bin: usize| (bin as u32).saturating_mul(BIN_LENGTH);
        let members = &self.bins[bins.clone()];
        Window {
            times: first_time(bins.start)..first_time(bins.end),
            nodes: members.iter().map(|bin| bin.nodes).sum(),
            arcs: members.iter().map(|bin| bin.arcs[bins.clone()].iter().sum::<f32>() as u64).sum(),
            cost: members.iter().map(|bin| bin.cost).sum(),
        }
    }
}
