//! The process in many scenarios at once, as seeds are added one at a time. Each scenario has a *lane*:
//! one bit of a mask, and one number for each node.

use std::collections::VecDeque;

use crate::basics::bits::members;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::rng::{Rng, mix};
use crate::problem::{Problem, Transmission};
use crate::search::PARAMETERS;
use crate::sys::vectorised;

const LANES: usize = u32::BITS as usize;

type Lanes = [f32; LANES];

/// A node that turns active in more lanes than this influences all of them in one step.
const FEW_LANES: u32 = 3;

/// The nodes that one thread scores at a time.
const RUN_NODES: usize = 512;

/// The steps of work for a node or an arc: in one lane, in all, and in a scan on all threads.
const LANE_WORK: u64 = 5;
const ALL_LANES_WORK: u64 = 24;
const SCAN_WORK: u64 = 12;

pub(super) struct Cascades<'a> {
    problem: &'a Problem<'a>,
    /// The same in memory.
    lists: &'a Problem<'a>,
    nodes: Vec<Node>,
    /// The weight that each node lacks, which is at most 0 once it is active.
    needs: Vec<Lanes>,
    /// What a unit of weight into each node was worth at the last scan.
    worths: Vec<Lanes>,
    /// The nodes that have yet to influence their targets, and the lanes in which they do.
    queue: VecDeque<u32>,
    waiting: Vec<u32>,
    is_seed: Vec<bool>,
    /// Chooses the seeds that take part and the arcs that carry influence.
    key: u64,
    /// The value of the active nodes, in all lanes together.
    value: f64,
    work: u64,
}

/// What is the same in all scenarios.
struct Node {
    /// A threshold is the next whole number above `low` plus a random share of `span`.
    low: f32,
    span: f32,
    /// One over the mean threshold.
    inverse_threshold: f32,
    /// What its turning active is worth, by the edges that this sets free.
    worth: f32,
    /// The chance of an arc into it.
    arc_chance: f32,
}

impl<'a> Cascades<'a> {
    pub(super) const NODE_BYTES: u64 = (2 * size_of::<Lanes>() + size_of::<Node>() + 13) as u64;

    pub(super) fn new(problem: &'a Problem<'a>, lists: &'a Problem<'a>) -> Cascades<'a> {
        let odds = problem.odds();
        let node = |v: u32| {
            let certain = problem.threshold(v) as f64 - 1.0;
            let (low, high) = odds.threshold_range(v).unwrap_or((certain, certain));
            let arc_chance = match odds.transmission {
                Transmission::All(chance) => chance as f32,
                Transmission::ByDegree => (problem.degree(v).max(1) as f32).recip(),
                Transmission::Certain | Transmission::ByWeight(_) => 1.0,
            };
            Node {
                low: low as f32,
                span: (high - low) as f32,
                inverse_threshold: (low.midpoint(high) + 0.5).max(1.0).recip() as f32,
                worth: (problem.out_degree(v) as f32).max(1.0).powf(1.0 + PARAMETERS.greedy_hub_bonus as f32),
                arc_chance,
            }
        };
        let count = problem.nodes() as usize;
        Cascades {
            problem,
            lists,
            nodes: (0..problem.nodes()).map(node).collect(),
            needs: vec![[0.0; LANES]; count],
            worths: vec![[0.0; LANES]; count],
            queue: VecDeque::new(),
            waiting: vec![0; count],
            is_seed: vec![false; count],
            key: 0,
            value: 0.0,
            work: 0,
        }
    }

    /// Draws new scenarios, and runs the process from these `seeds`.
    pub(super) fn draw(&mut self, rng: &mut Rng, seeds: impl Iterator<Item = u32>) {
        const DRAW_BITS: u32 = 16;
        (self.key, self.value) = (rng.next_u64(), 0.0);
        self.is_seed.fill(false);
        for v in 0..self.nodes.len() {
            let Node { low, span, .. } = self.nodes[v];
            for needs in self.needs[v].chunks_mut((u64::BITS / DRAW_BITS) as usize) {
                let random = rng.next_u64();
                for (need, shift) in needs.iter_mut().zip((0..).step_by(DRAW_BITS as usize)) {
                    let share = f32::from((random >> shift) as u16) / (1 << DRAW_BITS) as f32;
                    *need = (low + 1.0 + span * share) as i64 as f32;
                }
            }
            self.activate(v as u32, if self.needs[v][0] == 0.0 { u32::MAX } else { 0 });
        }
        self.work += LANE_WORK * (LANES * self.nodes.len()) as u64;
        seeds.for_each(|v| self.offer(v));
        self.spread();
    }

    pub(super) fn seed(&mut self, v: u32) {
        self.offer(v);
        self.spread();
    }

    pub(super) fn mean_value(&self) -> f64 {
        self.value / LANES as f64
    }

    /// The steps since the last call.
    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Whether an event of this `chance` happens in a `lane`.
    #[inline(always)]
    fn happens(&self, event: u64, lane: u32, chance: f32) -> bool {
        let random = mix(mix(self.key ^ u64::from(lane)) ^ event);
        ((random >> 40) as f32) < chance * (1 << 24) as f32
    }

    /// Activates `v` where it takes part as a seed.
    fn offer(&mut self, v: u32) {
        let chance = self.problem.odds().acceptance(v) as f32;
        let mut lanes = 0;
        for lane in 0..LANES {
            if self.needs[v as usize][lane] > 0.0 && self.happens(!u64::from(v), lane as u32, chance) {
                self.needs[v as usize][lane] = 0.0;
                lanes |= 1 << lane;
            }
        }
        self.is_seed[v as usize] = true;
        self.activate(v, lanes);
    }

    #[inline(always)]
    fn activate(&mut self, v: u32, lanes: u32) {
        if lanes != 0 {
            if self.waiting[v as usize] == 0 {
                self.queue.push_back(v);
            }
            self.waiting[v as usize] |= lanes;
        }
    }

    /// The chance of an arc of this `weight` into `u`, and the influence that it then carries.
    #[inline(always)]
    fn arc(&self, u: u32, weight: u64) -> (f32, f32) {
        match self.problem.odds().transmission {
            Transmission::Certain => (1.0, weight as f32),
            Transmission::ByWeight(unit) => (unit as f32 * weight as f32, 1.0),
            _ => (self.nodes[u as usize].arc_chance, weight as f32),
        }
    }

    fn spread(&mut self) {
        vectorised(
            #[inline(always)]
            || {
                while let Some(v) = self.queue.pop_front() {
                    let lanes = std::mem::take(&mut self.waiting[v as usize]);
                    self.value += f64::from(lanes.count_ones()) * self.problem.values.of(v) as f64;
                    let is_certain = self.problem.odds().transmission == Transmission::Certain;
                    if is_certain && lanes.count_ones() > FEW_LANES {
                        self.influence_together(v, lanes);
                    } else {
                        members(0, lanes.into()).for_each(|lane| self.influence(v, lane));
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn influence(&mut self, v: u32, lane: u32) {
        let list = self.lists.outgoing(v);
        for (index, &u) in list.nodes.iter().enumerate() {
            let (chance, influence) = self.arc(u, list.weight(index));
            if chance >= 1.0 || self.happens(u64::from(v) << 32 | u64::from(u), lane, chance) {
                let need = &mut self.needs[u as usize][lane as usize];
                let turns = (*need > 0.0) & (*need <= influence);
                *need -= influence;
                self.activate(u, u32::from(turns) << lane);
            }
        }
        self.work += LANE_WORK * list.len() as u64 + ALL_LANES_WORK;
    }

    #[inline(always)]
    fn influence_together(&mut self, v: u32, lanes: u32) {
        let list = self.lists.outgoing(v);
        let chosen: Lanes = std::array::from_fn(|lane| (lanes >> lane & 1) as f32);
        for (index, &u) in list.nodes.iter().enumerate() {
            let (weight, needs) = (list.weight(index) as f32, &mut self.needs[u as usize]);
            let mut turning = 0;
            for lane in 0..LANES {
                let influence = weight * chosen[lane];
                turning |= u32::from((needs[lane] > 0.0) & (needs[lane] <= influence)) << lane;
                needs[lane] -= influence;
            }
            self.activate(u, turning);
        }
        self.work += ALL_LANES_WORK * (list.len() as u64 + 1);
    }

    /// What a unit of weight into `u` is worth in each lane: the nearer it is to its threshold, the more.
    #[inline(always)]
    fn worth_of(&self, u: u32) -> Lanes {
        let Node { worth, inverse_threshold, .. } = self.nodes[u as usize];
        self.needs[u as usize]
            .map(|need| if need > 0.0 { worth * (need.recip() + inverse_threshold) } else { 0.0 })
    }

    /// The look-ahead score of `v`, summed over the lanes in which it is inactive.
    pub(super) fn score(&self, v: u32) -> f32 {
        vectorised(
            #[inline(always)]
            || self.score_by(v, |u| self.worth_of(u)),
        )
    }

    /// The same for all nodes.
    pub(super) fn scores(&mut self, context: &Context) -> Result<Vec<f32>> {
        vectorised(
            #[inline(always)]
            || (0..self.problem.nodes()).for_each(|u| self.worths[u as usize] = self.worth_of(u)),
        );
        let mut scores = vec![0.0; self.nodes.len()];
        let runs = scores.chunks_mut(RUN_NODES).zip((0..).step_by(RUN_NODES));
        context.share_out(&mut vec![(); context.threads()], runs, |(), (scores, first)| {
            vectorised(
                #[inline(always)]
                || {
                    for (score, v) in scores.iter_mut().zip(first..) {
                        *score = self.score_by(v, |u| self.worths[u as usize]);
                    }
                },
            );
            context.check()
        })?;
        self.work += SCAN_WORK * self.problem.size() + ALL_LANES_WORK * self.nodes.len() as u64;
        Ok(scores)
    }

    #[inline(always)]
    fn score_by(&self, v: u32, worth_of: impl Fn(u32) -> Lanes) -> f32 {
        let needs = &self.needs[v as usize];
        if self.is_seed[v as usize] || !needs.iter().fold(false, |any, &need| any | (need > 0.0)) {
            return 0.0;
        }
        let list = self.lists.outgoing(v);
        let own = (list.len() + 1) as f32 * self.nodes[v as usize].inverse_threshold;
        let mut sums = needs.map(|need| own * need);
        for (index, &u) in list.nodes.iter().enumerate() {
            let ((chance, influence), worths) = (self.arc(u, list.weight(index)), worth_of(u));
            (0..LANES).for_each(|lane| sums[lane] += chance * influence * worths[lane]);
        }
        let total: f32 = sums.iter().zip(needs).map(|(sum, &need)| if need > 0.0 { *sum } else { 0.0 }).sum();
        total * self.problem.odds().acceptance(v) as f32
    }
}
