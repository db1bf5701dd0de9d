//! The scan that scores the inactive nodes.
//!
//! A node's merit is what it still needs, plus for each inactive target the weight that leaves that
//! target for inactive nodes, times the share of its need that the node meets; all over its cost.
//! A target with many such edges counts somewhat more than in proportion.
//! By value, a node's own need and a target's weight each give way to that node's value.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use crate::basics::bits::Bits;
use crate::basics::context::{Context, lock};
use crate::basics::error::Result;
use crate::engine::Cascade;
use crate::problem::{Problem, Support};
use crate::search::order::with_items;
use crate::search::parameters::PARAMETERS;
use crate::store::{Adjacency, KeptRun, Lists};
use crate::sys::Buffer;

/// The size of one thread's task.
const RUN_SIZE: u64 = 1 << 16;

/// Without so many low bits, an `f32` has eight values to the octave.
const DROPPED_BITS: u32 = 20;

/// The steps of the logarithm, or eighths of an octave, that are left free above the highest share.
const HEADROOM: u32 = 32;

pub(super) struct Scores<'a> {
    problem: &'a Problem<'a>,
    by_value: bool,
    threads: usize,
    runs: Vec<Range<u32>>,
    /// What a unit of weight into each node is worth, or 0 if it is active. A logarithm in one byte
    /// keeps the array in cache.
    shares: Buffer<u8>,
    /// The weight from each node to inactive nodes as of the last scan, less its need then in an
    /// undirected graph, where the two fall together. Empty where that is the degree less the threshold.
    leaving: Buffer<f32>,
    is_measured: bool,
    /// The logarithm that the highest share stands for.
    highest: u32,
}

impl<'a> Scores<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, by_value: bool, threads: usize) -> Result<Scores<'a>> {
        let nodes = problem.nodes();
        let mut leaving = Buffer::zeroed(0)?;
        if !by_value && (problem.is_directed() || problem.is_weighted()) {
            leaving = Buffer::try_from_iter((0..nodes).map(|v| problem.out_degree(v) as f32))?;
        }
        let runs = problem.runs(problem.size() / RUN_SIZE);
        Ok(Scores {
            problem,
            by_value,
            threads: threads.min(runs.len() / 2).max(1),
            runs,
            shares: Buffer::zeroed(nodes as usize)?,
            leaving,
            highest: 0,
            is_measured: by_value || !problem.is_weighted(),
        })
    }

    /// Returns the best `count` inactive nodes that are open, best first, and the lists of the nodes
    /// `to_keep`, without their active targets. With nodes to keep, it reads the file.
    pub(super) fn scan<S: Support>(
        &mut self,
        cascade: &Cascade<S>,
        to_keep: Option<&Bits>,
        is_open: impl Fn(u32) -> bool + Sync,
        count: usize,
        context: &Context,
    ) -> Result<(Vec<u32>, Vec<KeptRun>)> {
        // With weights, a first scan only measures what leaves each node.
        if !std::mem::replace(&mut self.is_measured, true) {
            self.scan_once(cascade, None, &|_| false, 1, context)?;
        }
        self.scan_once(cascade, to_keep, &is_open, count, context)
    }

    fn scan_once<S: Support>(
        &mut self,
        cascade: &Cascade<S>,
        to_keep: Option<&Bits>,
        is_open: &(dyn Fn(u32) -> bool + Sync),
        count: usize,
        context: &Context,
    ) -> Result<(Vec<u32>, Vec<KeptRun>)> {
        let worths = self.set_shares(cascade, context)?;
        let Scores { problem, by_value, ref runs, ref shares, .. } = *self;
        let open = |_| if cascade.lists.has_all() { cascade.lists.fork() } else { problem.stream(context) };
        let mut workers = (0..self.threads).map(open).collect::<Result<Vec<Lists>>>()?;
        let best = Best::new(count);
        let mut kept: Vec<_> = runs.iter().map(|_| None).collect();
        let tasks = with_items(runs, &mut self.leaving).zip(&mut kept).enumerate();
        context.share_out(&mut workers, tasks, |lists, (index, ((run, leaving), kept))| {
            context.check()?;
            lists.read_ahead_of(runs, index);
            let mut adjacency = Adjacency::with_capacity(0, 0, problem.is_weighted());
            let mut keys = Vec::new();
            let worst = best.worst();
            for v in run.clone() {
                let is_kept = to_keep.is_some_and(|nodes| nodes.contains(v));
                if cascade.is_active(v) && !is_kept {
                    continue;
                }
                let list = lists.scan(v, run.end)?;
                if is_kept {
                    adjacency.push(list, u32::MAX, |u| u | u32::from(shares[u as usize] == 0).wrapping_neg());
                }
                if cascade.is_active(v) {
                    continue;
                }
                let mut merit =
                    if by_value { problem.values.of(v) as f32 } else { need(problem, cascade, v) };
                for (u, weight) in S::arcs(list) {
                    merit += weight.to_f32() * worths[usize::from(shares[u as usize])];
                }
                if let Some(leaving) = leaving.get_mut((v - run.start) as usize) {
                    let to_inactive = S::arcs(list).map(|(u, weight)| weight.when(shares[u as usize] > 0));
                    *leaving = to_inactive.fold(S::ZERO, S::add).to_f32() - falling_part(problem, cascade, v);
                }
                let cost = (problem.costs.of(v) as f32).max(f32::MIN_POSITIVE.sqrt());
                let key = u64::from(!(merit / cost).to_bits()) << 32 | u64::from(v);
                if key < worst && is_open(v) {
                    keys.push(key);
                }
            }
            best.offer(&keys);
            *kept = to_keep.map(|_| KeptRun::new(run.start, adjacency));
            Ok(())
        })?;
        Ok((best.into_nodes(), kept.into_iter().flatten().collect()))
    }

    /// Sets the shares, and returns the worth that each of their values stands for.
    fn set_shares<S: Support>(&mut self, cascade: &Cascade<S>, context: &Context) -> Result<[f32; 256]> {
        let Scores { problem, by_value, ref runs, ref leaving, .. } = *self;
        // A deadline leaves no time for an avalanche.
        let hub_bonus = if problem.within.is_some() { 0.0 } else { PARAMETERS.look_ahead_hub_bonus as f32 };
        let logarithm = |v: u32, degree: u32, threshold: u64| {
            let worth = if by_value {
                problem.values.of(v) as f32
            } else {
                let rest = leaving.get(v as usize).copied().unwrap_or(degree as f32 - threshold as f32);
                let to_inactive = (rest + falling_part(problem, cascade, v)).max(0.0);
                to_inactive * rough_power(to_inactive / usual_weight(problem, v), hub_bonus)
            };
            (worth / need(problem, cascade, v)).to_bits() >> DROPPED_BITS
        };
        let mut workers = vec![(); self.threads];
        let base = loop {
            let base = self.highest.saturating_sub(u8::MAX.into());
            let highest = AtomicU32::new(0);
            context.share_out(&mut workers, with_items(runs, &mut self.shares), |_, (run, shares)| {
                let mut own_highest = 0;
                problem.for_each_in(run.clone(), |v, degree, threshold| {
                    let is_inactive = u32::from(!cascade.is_active(v));
                    let logarithm = logarithm(v, degree, threshold) * is_inactive;
                    own_highest = own_highest.max(logarithm);
                    shares[(v - run.start) as usize] = logarithm.saturating_sub(base).max(is_inactive) as u8;
                });
                highest.fetch_max(own_highest, Ordering::Relaxed);
                Ok(())
            })?;
            // The range of the last scan nearly always does. If not, the shares are set again.
            let highest = highest.into_inner();
            if (highest..=highest + 2 * HEADROOM).contains(&self.highest) {
                break base;
            }
            self.highest = highest + HEADROOM;
        };
        let mut worths: [f32; 256] =
            std::array::from_fn(|share| f32::from_bits((base + share as u32) << DROPPED_BITS));
        worths[..2].fill(0.0);
        Ok(worths)
    }
}

/// About `base` to the power `exponent`, as the bits of an `f32` are about its logarithm.
#[inline(always)]
fn rough_power(base: f32, exponent: f32) -> f32 {
    let one = 1f32.to_bits() as f32;
    f32::from_bits((one + exponent * (base.max(1.0).to_bits() as f32 - one)) as u32)
}

/// The order of magnitude of the weight of an edge into `v`.
#[inline(always)]
fn usual_weight(problem: &Problem<'_>, v: u32) -> f32 {
    if problem.is_weighted() {
        (problem.threshold(v) as f32 / problem.degree(v).max(1) as f32).max(1.0)
    } else {
        1.0
    }
}

/// The weight that `v` lacks, but at least that of one usual edge.
#[inline(always)]
fn need<S: Support>(problem: &Problem<'_>, cascade: &Cascade<S>, v: u32) -> f32 {
    cascade.needs[v as usize].to_f32().max(usual_weight(problem, v))
}

/// The part of the weight from `v` to inactive nodes that falls as its need does.
#[inline(always)]
fn falling_part<S: Support>(problem: &Problem<'_>, cascade: &Cascade<S>, v: u32) -> f32 {
    if problem.is_directed() { 0.0 } else { cascade.needs[v as usize].to_f32() }
}

/// The least `count` of the keys that any thread offers. A key has its node in the low half.
struct Best {
    count: usize,
    keys: Mutex<Vec<u64>>,
    /// A key that is not below this one cannot be among them.
    worst: AtomicU64,
}

impl Best {
    fn new(count: usize) -> Best {
        Best { count, keys: Mutex::new(Vec::with_capacity(2 * count)), worst: AtomicU64::new(u64::MAX) }
    }

    fn worst(&self) -> u64 {
        self.worst.load(Ordering::Relaxed)
    }

    fn offer(&self, offered: &[u64]) {
        let mut keys = lock(&self.keys);
        for &key in offered {
            keys.push(key);
            if keys.len() == 2 * self.count {
                self.worst.fetch_min(*keys.select_nth_unstable(self.count).1, Ordering::Relaxed);
                keys.truncate(self.count);
            }
        }
    }

    fn into_nodes(self) -> Vec<u32> {
        let mut keys = lock(&self.keys);
        keys.sort_unstable();
        keys.iter().take(self.count).map(|&key| key as u32).collect()
    }
}
