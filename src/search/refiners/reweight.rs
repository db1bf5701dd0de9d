//! Local search with growing penalties, for a deadline of one round. Every node must then be a seed or
//! have its threshold from seeds, as in a dominating set.
//!
//! The set is kept just cheaper than the best, so some nodes are *short* of their thresholds. Each step
//! adds a seed for one of those, and drops the seeds that are missed least. A node's penalty grows for
//! as long as it stays short, so the search cannot settle where it is stuck.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Refiner, Status, Turn, take_if_better};
use crate::basics::bits::Bits;
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::engine::Answer;
use crate::problem::{Problem, Support};
use crate::search::order::Order;
use crate::search::parameters::PARAMETERS;

/// The steps of work for a visit to a node, and for an entry of the heap.
const VISIT_WORK: usize = 2;
const HEAP_WORK: usize = 8;

/// The place among the short nodes of one that is not.
const NOT_SHORT: u32 = u32::MAX;

#[derive(Default)]
pub(in crate::search) struct Reweight(Option<Walk>);

impl<S: Support> Refiner<S> for Reweight {
    fn name(&self) -> &'static str {
        "reweight"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let problem = order.problem;
        let walk = match &mut self.0 {
            Some(walk) => walk,
            none => none.insert(Walk::new(problem, order.seeds())?),
        };
        let end = turn.limit.done() + (PARAMETERS.reweight_passes * problem.size() as f64) as u64;
        let mut can_go_on = true;
        while can_go_on && turn.limit.done() < end && !turn.limit.is_reached() {
            can_go_on = walk.step(problem, turn.rng);
            turn.limit.charge(std::mem::take(&mut walk.work) as u64 + 1);
        }
        if walk.best_cost < order.score.cost {
            take_if_better(Answer::of_seeds(problem, walk.best.iter(), turn.limit.context())?, order, turn)?;
        }
        Ok(if can_go_on { Status::Useful } else { Status::Exhausted })
    }
}

#[derive(Clone, Copy)]
struct Node {
    /// Its threshold, less the weight from seeds. A seed gives itself its whole threshold.
    lacking: i64,
    /// What it pays for each unit that it lacks.
    penalty: f32,
    /// By how much all payments are lower if it is a seed than if it is none.
    worth: f64,
    /// The step in which it last joined or left the set.
    moved: u32,
    place_among_short: u32,
    is_seed: bool,
    /// Whether anything near it has changed since it left the set.
    may_return: bool,
    /// Whether it is among the nodes that have moved since the best set.
    has_strayed: bool,
}

struct Walk {
    nodes: Vec<Node>,
    short: Vec<u32>,
    /// The seeds that may go, by their keys. An entry is stale unless its node is a seed with that key.
    seeds: BinaryHeap<Reverse<(u64, u32)>>,
    size: usize,
    cost: u128,
    best: Bits,
    best_cost: u128,
    strayed: Vec<u32>,
    steps: u32,
    work: usize,
}

/// What a source of this weight meets of a node's need, where `lacking` counts the source if it `is_seed`.
#[inline(always)]
fn met(lacking: i64, weight: u64, is_seed: bool) -> i64 {
    (lacking + if is_seed { weight as i64 } else { 0 }).clamp(0, weight as i64)
}

impl Walk {
    /// Starts from `seeds`, which are an answer.
    fn new(problem: &Problem<'_>, seeds: impl Iterator<Item = u32>) -> Result<Walk> {
        let node = |v: u32| Node {
            lacking: problem.threshold(v) as i64,
            penalty: 0.0,
            worth: 0.0,
            moved: 0,
            place_among_short: NOT_SHORT,
            is_seed: false,
            may_return: true,
            has_strayed: false,
        };
        let mut walk = Walk {
            nodes: (0..problem.nodes()).map(node).collect(),
            short: Vec::new(),
            seeds: BinaryHeap::new(),
            size: 0,
            cost: 0,
            best: Bits::empty(problem.nodes())?,
            best_cost: 0,
            strayed: Vec::new(),
            steps: 0,
            work: 0,
        };
        for v in seeds {
            walk.best.insert(v);
            walk.nodes[v as usize].is_seed = true;
            for (u, weight) in problem.outgoing(v).iter().chain([(v, problem.threshold(v))]) {
                walk.nodes[u as usize].lacking -= weight as i64;
            }
        }
        walk.size = walk.best.len();
        walk.cost = problem.costs.sum(walk.best.iter());
        walk.best_cost = walk.cost;
        (0..problem.nodes()).for_each(|v| walk.raise_penalty(problem, v));
        walk.best.to_vec().into_iter().for_each(|v| walk.queue(problem, v));
        Ok(walk)
    }

    /// Returns false if no set can be cheaper than the best.
    fn step(&mut self, problem: &Problem<'_>, rng: &mut Rng) -> bool {
        self.steps = self.steps.wrapping_add(1);
        let mut added = None;
        if let Some(&v) = self.short.get(rng.below(self.short.len())) {
            let Some(source) = self.best_source(problem, v) else { return false };
            self.flip(problem, source);
            added = Some(source);
        }
        if self.short.is_empty() && self.cost < self.best_cost {
            self.keep_as_best();
        }
        while self.cost >= self.best_cost {
            let Some(seed) = self.take_least_missed(problem, added) else { return false };
            self.flip(problem, seed);
        }
        for index in 0..self.short.len() {
            self.raise_penalty(problem, self.short[index]);
        }
        true
    }

    /// The worth of `v` for its cost, and then how lately it has moved.
    #[inline(always)]
    fn key(&self, problem: &Problem<'_>, v: u32) -> u64 {
        let node = &self.nodes[v as usize];
        let merit = node.worth.max(0.0) as f32 / (problem.costs.of(v) as f32).max(f32::MIN_POSITIVE);
        u64::from(merit.to_bits()) << 32 | u64::from(node.moved)
    }

    /// The best new seed among `v` and its sources.
    fn best_source(&mut self, problem: &Problem<'_>, v: u32) -> Option<u32> {
        let sources = problem.sources(v);
        self.work += VISIT_WORK * sources.len();
        let is_open = |&u: &u32| !self.nodes[u as usize].is_seed && !problem.is_excluded(u);
        // Of equal nodes, the one that has rested longest comes first.
        let rank = |&u: &u32| (self.nodes[u as usize].may_return, self.key(problem, u) ^ u64::from(u32::MAX));
        sources.iter().copied().chain([v]).filter(is_open).max_by_key(rank)
    }

    /// The seed of least worth for its cost, which is the one just `added` only if there is no other.
    fn take_least_missed(&mut self, problem: &Problem<'_>, added: Option<u32>) -> Option<u32> {
        let mut spared = None;
        while let Some(entry @ Reverse((key, v))) = self.seeds.pop() {
            self.work += HEAP_WORK;
            if !self.nodes[v as usize].is_seed || key > self.key(problem, v) {
                continue;
            } else if key < self.key(problem, v) {
                self.queue(problem, v);
            } else if Some(v) == added {
                spared = Some(entry);
            } else {
                self.seeds.extend(spared);
                return Some(v);
            }
        }
        spared.and(added)
    }

    /// A seed needs a new entry when its key falls. One whose key has risen gets it at the top of the heap.
    #[inline]
    fn queue(&mut self, problem: &Problem<'_>, v: u32) {
        if problem.is_included(v) {
            return;
        }
        self.work += HEAP_WORK;
        if self.seeds.len() > 2 * self.size + 64 {
            let mut entries = std::mem::take(&mut self.seeds).into_vec();
            entries.retain(|&Reverse((_, u))| self.nodes[u as usize].is_seed);
            entries.iter_mut().for_each(|Reverse((key, u))| *key = self.key(problem, *u));
            entries.sort_unstable();
            entries.dedup();
            self.seeds = entries.into();
        }
        self.seeds.push(Reverse((self.key(problem, v), v)));
    }

    /// Adds `v` to the set, or takes it out. Its own worth stays the same.
    fn flip(&mut self, problem: &Problem<'_>, v: u32) {
        let node = &mut self.nodes[v as usize];
        node.is_seed ^= true;
        node.moved = self.steps;
        node.may_return = false;
        if !std::mem::replace(&mut node.has_strayed, true) {
            self.strayed.push(v);
        }
        let (cost, joins) = (u128::from(problem.costs.of(v)), node.is_seed);
        (self.size, self.cost) =
            if joins { (self.size + 1, self.cost + cost) } else { (self.size - 1, self.cost - cost) };
        for (u, weight) in problem.outgoing(v).iter().chain([(v, problem.threshold(v))]) {
            self.change_need(problem, u, if joins { -(weight as i64) } else { weight as i64 }, v);
        }
        if joins {
            self.queue(problem, v);
        }
    }

    /// Changes what `v` lacks because `mover` has moved, and with it the worth of the other sources.
    #[inline]
    fn change_need(&mut self, problem: &Problem<'_>, v: u32, change: i64, mover: u32) {
        let Node { lacking: old, penalty, .. } = self.nodes[v as usize];
        let new = old + change;
        self.nodes[v as usize].lacking = new;
        if (old > 0) != (new > 0) {
            self.toggle_short(v);
        }
        // A source of weight 1 counts only while the node lacks something without it.
        let are_concerned = problem.is_weighted() || (old.max(new) >= 0 && old.min(new) <= 0);
        let sources = if are_concerned { problem.incoming(v) } else { Default::default() };
        self.work += VISIT_WORK * (1 + sources.len());
        for (u, weight) in sources.iter().chain([(v, problem.threshold(v))]).filter(|&(u, _)| u != mover) {
            let source = &mut self.nodes[u as usize];
            let rise = met(new, weight, source.is_seed) - met(old, weight, source.is_seed);
            source.worth += f64::from(penalty) * rise as f64;
            source.may_return |= rise != 0;
            if source.is_seed && rise < 0 {
                self.queue(problem, u);
            }
        }
    }

    fn toggle_short(&mut self, v: u32) {
        let place = std::mem::replace(&mut self.nodes[v as usize].place_among_short, NOT_SHORT);
        if place == NOT_SHORT {
            self.nodes[v as usize].place_among_short = self.short.len() as u32;
            return self.short.push(v);
        }
        self.short.swap_remove(place as usize);
        if let Some(&last) = self.short.get(place as usize) {
            self.nodes[last as usize].place_among_short = place;
        }
    }

    #[inline]
    fn raise_penalty(&mut self, problem: &Problem<'_>, v: u32) {
        let node = &mut self.nodes[v as usize];
        let (old, lacking) = (node.penalty, node.lacking);
        node.penalty += 1.0;
        let rise = f64::from(node.penalty - old);
        let sources = problem.incoming(v);
        self.work += VISIT_WORK * (1 + sources.len());
        for (u, weight) in sources.iter().chain([(v, problem.threshold(v))]) {
            let source = &mut self.nodes[u as usize];
            source.worth += rise * met(lacking, weight, source.is_seed) as f64;
        }
    }

    fn keep_as_best(&mut self) {
        for v in self.strayed.drain(..) {
            let node = &mut self.nodes[v as usize];
            node.has_strayed = false;
            if node.is_seed { self.best.insert(v) } else { self.best.remove(v) }
        }
        self.best_cost = self.cost;
    }
}
