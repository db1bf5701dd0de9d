//! Runs the process in up to 32 scenarios at once, round by round. Each has a *lane*: one bit of a
//! mask, and one count for each node. A list is read once a round for all of them.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

use super::draws::Draws;
use crate::basics::bits::{Bits, members};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::problem::Problem;
use crate::store::{List, Lists};
use crate::sys::{Buffer, prefetch, vectorised};

pub(super) const MOST_LANES: usize = u32::BITS as usize;

/// The arcs whose draws are made together.
const CHUNK: usize = u64::BITS as usize;

/// The nodes between two looks at the cancellation flag.
const POLL_NODES: usize = 1 << 12;

/// Counts that take more than this are asked for before they are changed.
const CACHED_BYTES: usize = 1 << 20;

/// How many nodes ahead a list is asked for.
const LIST_AHEAD: usize = 8;

/// What the seeds reach in one scenario.
#[derive(Clone, Default)]
pub(super) struct Outcome {
    pub(super) active: u32,
    /// In units.
    pub(super) value: u128,
    pub(super) last_round: u32,
    /// The active nodes after each round that [`is_charted`], if they were asked for.
    pub(super) by_round: Vec<u32>,
    /// The nodes and arcs that it took.
    pub(super) work: u64,
}

/// A long process keeps only the rounds that have few significant bits.
pub(super) fn is_charted(round: u32) -> bool {
    const SIGNIFICANT_BITS: u32 = 6;
    round.leading_zeros() + round.trailing_zeros() + SIGNIFICANT_BITS >= u32::BITS
}

/// What all batches of one simulation share.
pub(super) struct Task<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) draws: &'a Draws<'a>,
    pub(super) seeds: &'a [u32],
    /// For each node the scenarios that have reached it, if they are counted.
    pub(super) times_reached: &'a [AtomicU32],
    /// The scenarios below this one keep their course.
    pub(super) charted: u32,
    pub(super) context: &'a Context,
}

/// One thread's memory.
pub(super) struct Batch<'a> {
    lists: Lists<'a>,
    state: State,
    /// The nodes of this round, each with the lanes in which it has just turned active.
    round: Vec<(u32, u32)>,
    sorter: Bits,
}

struct State {
    lanes: usize,
    /// The weight that each node lacks in each lane, or 0 if it is active. The first nodes are wide.
    wide: Buffer<u64>,
    narrow: Buffer<u8>,
    wide_nodes: u32,
    /// The lanes in which each node turns active in the next round, and the nodes that have any.
    next_lanes: Buffer<u32>,
    next_nodes: Vec<u32>,
}

/// The first nodes, whose thresholds may not fit a byte.
fn wide_nodes(problem: &Problem<'_>) -> u32 {
    let has_influences = problem.is_weighted() && !problem.odds().weights_are_chances();
    if has_influences { problem.nodes() } else { problem.hubs() }
}

impl<'a> Batch<'a> {
    /// The memory of a batch with no lane, beside its lists.
    pub(super) fn fixed_bytes(problem: &Problem<'_>) -> u64 {
        16 * u64::from(problem.nodes()) + Bits::bytes(problem.nodes())
    }

    pub(super) fn lane_bytes(problem: &Problem<'_>) -> u64 {
        u64::from(problem.nodes()) + 7 * u64::from(wide_nodes(problem))
    }

    pub(super) fn new(problem: &Problem<'_>, lists: Lists<'a>, lanes: usize) -> Result<Batch<'a>> {
        let nodes = problem.nodes() as usize;
        let wide_nodes = wide_nodes(problem);
        let state = State {
            lanes,
            wide: Buffer::zeroed(wide_nodes as usize * lanes)?,
            narrow: Buffer::zeroed((nodes - wide_nodes as usize) * lanes)?,
            wide_nodes,
            next_lanes: Buffer::zeroed(nodes)?,
            next_nodes: Vec::with_capacity(nodes),
        };
        Ok(Batch { lists, state, round: Vec::with_capacity(nodes), sorter: Bits::empty(problem.nodes())? })
    }

    /// Runs the scenarios from `first` on, one for each of the `outcomes`.
    pub(super) fn run(&mut self, task: &Task<'_>, first: u32, outcomes: &mut [Outcome]) -> Result<()> {
        let scenarios = first..first + outcomes.len() as u32;
        self.state.lanes = outcomes.len();
        vectorised(
            #[inline(always)]
            || {
                self.start(task, scenarios);
                outcomes.iter_mut().for_each(|outcome| outcome.work = task.problem.nodes().into());
                for round in 0.. {
                    self.count(task, first, round, outcomes);
                    if task.problem.within == Some(round) {
                        break;
                    }
                    self.influence(task, first)?;
                    if self.state.next_nodes.is_empty() {
                        break;
                    }
                    self.next_round();
                }
                // Under `--within 0`, the nodes of threshold 0 are still waiting.
                self.next_round();
                Ok(())
            },
        )
    }

    /// Draws the thresholds and the seeds that take part. Other nodes of threshold 0 are in round 1.
    #[inline(always)]
    fn start(&mut self, task: &Task<'_>, scenarios: Range<u32>) {
        let state = &mut self.state;
        let mut thresholds = [0; MOST_LANES];
        let thresholds = &mut thresholds[..state.lanes];
        task.problem.for_each(
            #[inline(always)]
            |v, _, stated| {
                task.draws.thresholds(v, stated, scenarios.start, thresholds);
                state.set(v, thresholds);
            },
        );
        self.round.clear();
        for &v in task.seeds {
            let lanes = task.draws.accepting(v, scenarios.clone());
            members(0, lanes.into()).for_each(|lane| state.lower(lane, std::iter::once((v, u64::MAX))));
            state.next_lanes[v as usize] &= !lanes;
            self.round.push((v, lanes));
        }
        state.next_nodes.retain(|&v| state.next_lanes[v as usize] != 0);
    }

    #[inline(always)]
    fn count(&self, task: &Task<'_>, first: u32, round: u32, outcomes: &mut [Outcome]) {
        for &(v, lanes) in &self.round {
            let value = u128::from(task.problem.values.of(v));
            let work = u64::from(task.problem.out_degree(v));
            for lane in members(0, lanes.into()) {
                let outcome = &mut outcomes[lane as usize];
                outcome.active += 1;
                outcome.value += value;
                outcome.work += work;
                outcome.last_round = round;
            }
            if let Some(times) = task.times_reached.get(v as usize) {
                times.fetch_add(lanes.count_ones(), Ordering::Relaxed);
            }
        }
        if is_charted(round) {
            let charted = outcomes.iter_mut().take(task.charted.saturating_sub(first) as usize);
            charted.for_each(|outcome| outcome.by_round.push(outcome.active));
        }
    }

    /// Lets the nodes of this round influence their targets.
    #[inline(always)]
    fn influence(&mut self, task: &Task<'_>, first: u32) -> Result<()> {
        let Batch { lists, state, round, .. } = self;
        let counts_weights = !task.problem.odds().weights_are_chances();
        let mut limits = [0; CHUNK];
        for (index, &(v, lanes)) in round.iter().enumerate() {
            if index.is_multiple_of(POLL_NODES) {
                task.context.check()?;
            }
            round.get(index + LIST_AHEAD).into_iter().for_each(|&(soon, _)| lists.expect(soon));
            let list = lists.fetch(v, round[index + 1..].iter().map(|&(later, _)| later))?;
            for (number, nodes) in list.nodes.chunks(CHUNK).enumerate() {
                let weights = list.weights.get(number * CHUNK..).unwrap_or_default();
                let arcs = List { nodes, weights };
                let influence = |index: usize| if counts_weights { arcs.weight(index) } else { 1 };
                let Some(limits) = task.draws.arc_limits(arcs, &mut limits) else {
                    if state.narrow.len() > CACHED_BYTES {
                        nodes.iter().for_each(|&u| state.prefetch(u));
                    }
                    for lane in members(0, lanes.into()) {
                        state.lower(lane, nodes.iter().enumerate().map(|(index, &u)| (u, influence(index))));
                    }
                    continue;
                };
                for lane in members(0, lanes.into()) {
                    let live = members(0, task.draws.live_arcs(v, nodes, limits, first + lane));
                    state.lower(lane, live.map(|index| (nodes[index as usize], influence(index as usize))));
                }
            }
        }
        Ok(())
    }

    /// Takes the next nodes, in the order of the file if that makes their lists quicker to read.
    fn next_round(&mut self) {
        let State { next_nodes, next_lanes, .. } = &mut self.state;
        self.sorter.sort_if_dense(next_nodes);
        if !self.lists.is_in_memory() {
            next_nodes.sort_unstable();
        }
        self.round.clear();
        self.round.extend(next_nodes.drain(..).map(|v| (v, std::mem::take(&mut next_lanes[v as usize]))));
    }
}

impl State {
    /// Gives `v` a threshold in each lane.
    #[inline(always)]
    fn set(&mut self, v: u32, thresholds: &[u64]) {
        match v.checked_sub(self.wide_nodes) {
            None => self.wide[v as usize * self.lanes..][..self.lanes].copy_from_slice(thresholds),
            Some(row) => {
                let counts = &mut self.narrow[row as usize * self.lanes..][..self.lanes];
                counts.iter_mut().zip(thresholds).for_each(|(count, &threshold)| *count = threshold as u8);
            }
        }
        // An uncertain threshold is never 0, so all lanes agree.
        if thresholds[0] == 0 {
            activate(&mut self.next_lanes, &mut self.next_nodes, v, u32::MAX >> (MOST_LANES - self.lanes));
        }
    }

    /// Gives each node its weight in one `lane`, and activates those that then have enough.
    #[inline(always)]
    fn lower(&mut self, lane: u32, arcs: impl Iterator<Item = (u32, u64)>) {
        // Copies that a store to a count cannot be thought to change.
        let (lanes, wide_nodes) = (self.lanes, self.wide_nodes);
        let (wide, narrow, next_lanes) = (&mut *self.wide, &mut *self.narrow, &mut *self.next_lanes);
        for (v, weight) in arcs {
            let lacked = match v.checked_sub(wide_nodes) {
                None => {
                    let count = &mut wide[v as usize * lanes + lane as usize];
                    std::mem::replace(count, count.saturating_sub(weight))
                }
                Some(row) => {
                    let count = &mut narrow[row as usize * lanes + lane as usize];
                    std::mem::replace(count, u64::from(*count).saturating_sub(weight) as u8).into()
                }
            };
            if lacked.wrapping_sub(1) < weight {
                activate(next_lanes, &mut self.next_nodes, v, 1 << lane);
            }
        }
    }

    #[inline(always)]
    fn prefetch(&self, v: u32) {
        prefetch(&self.narrow, v.saturating_sub(self.wide_nodes) as usize * self.lanes);
    }
}

/// Lets `v` turn active in these `lanes` in the next round.
#[inline(always)]
fn activate(next_lanes: &mut [u32], next_nodes: &mut Vec<u32>, v: u32, lanes: u32) {
    if next_lanes[v as usize] == 0 {
        next_nodes.push(v);
    }
    next_lanes[v as usize] |= lanes;
}
