//! Builds a set for a deadline by putting each seed off for as long as that is possible.
//!
//! Each node has a round by which it is *due*, at first the deadline. The nodes take their turns from
//! the outside in. One that the earlier nodes do not activate in time relies on later ones, which are
//! then due a round before it. If it cannot, it becomes a seed. With thresholds of 1 and equal costs,
//! this is optimal on trees and cycles.

use super::{Refiner, Status, Turn, take_if_better};
use crate::basics::bits::Bits;
use crate::basics::error::Result;
use crate::engine::Answer;
use crate::problem::{Problem, Support};
use crate::search::order::{Order, POLL_NODES, SEED};

/// The passes of work for one set, with its replay.
const PASSES: u64 = 2;

pub(in crate::search) struct Defer;

impl<S: Support> Refiner<S> for Defer {
    fn name(&self) -> &'static str {
        "defer"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let problem = order.problem;
        let context = turn.limit.context();
        let Some(deadline) = problem.within else { return Ok(Status::Exhausted) };
        let mut schedule = Schedule {
            problem,
            rounds: vec![deadline; problem.nodes() as usize],
            waiting: Bits::full(problem.nodes())?,
            sources: Vec::new(),
        };
        for v in problem.included() {
            schedule.rounds[v as usize] = SEED;
        }
        for nodes in breadth_first(problem)?.rchunks(POLL_NODES) {
            context.check()?;
            nodes.iter().rev().for_each(|&v| schedule.take_turn(v));
        }
        let seeds = problem.allowed().filter(|&v| schedule.rounds[v as usize] == SEED);
        take_if_better(Answer::of_seeds(problem, seeds, context)?, order, turn)?;
        turn.limit.charge(PASSES * problem.size());
        Ok(Status::Exhausted)
    }
}

struct Schedule<'a> {
    problem: &'a Problem<'a>,
    /// The round by which each node is active, or before its turn, by which it is due.
    rounds: Vec<u32>,
    /// The nodes that have not had their turn.
    waiting: Bits,
    /// For the sources of one node: whether each is waiting, its round, the node and its weight.
    sources: Vec<(bool, u32, u32, u64)>,
}

impl Schedule<'_> {
    fn take_turn(&mut self, v: u32) {
        self.waiting.remove(v);
        let due = self.rounds[v as usize];
        if due == SEED {
            return;
        }
        // It relies first on the nodes that have had their turn, and then on those that are due soonest.
        let sources = self.problem.incoming(v).iter();
        let sources =
            sources.map(|(u, weight)| (self.waiting.contains(u), self.rounds[u as usize], u, weight));
        self.sources.clear();
        self.sources.extend(sources.filter(|&(is_waiting, round, ..)| is_waiting || round < due));
        self.sources.sort_unstable();
        let mut lacking = self.problem.threshold(v);
        let mut count = 0;
        while lacking > 0 && count < self.sources.len() {
            lacking = lacking.saturating_sub(self.sources[count].3);
            count += 1;
        }
        if lacking > 0 {
            self.rounds[v as usize] = SEED;
            return;
        }
        let mut latest = SEED;
        for &(_, round, u, _) in &self.sources[..count] {
            self.rounds[u as usize] = round.min(due - 1);
            latest = latest.max(self.rounds[u as usize]);
        }
        self.rounds[v as usize] = latest + 1;
    }
}

/// All nodes, by their distance from the first node that reaches them.
fn breadth_first(problem: &Problem<'_>) -> Result<Vec<u32>> {
    let mut unseen = Bits::full(problem.nodes())?;
    let mut order = Vec::with_capacity(problem.nodes() as usize);
    let mut served = 0;
    for root in 0..problem.nodes() {
        let mut found = &[root][..];
        loop {
            for &u in found {
                if unseen.contains(u) {
                    unseen.remove(u);
                    order.push(u);
                }
            }
            let Some(&v) = order.get(served) else { break };
            found = problem.targets(v);
            served += 1;
        }
    }
    Ok(order)
}
