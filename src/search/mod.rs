//! Improves a set for any problem, with only the state of the nodes in memory. One file holds each
//! move, and this one takes them in turn. `docs/search.md` gives the methods and the reasons.

mod backward_forward;
mod calendar;
mod exchange;
mod heat_bath;
pub(crate) mod look_ahead;
mod order;
mod overlay;
mod refill;
mod schedule;
mod swap;
mod sweep;
#[cfg(test)]
mod tests;
mod trial;

use std::time::Instant;

use exchange::Exchange;
use look_ahead::Recipe;
use order::{Order, Place};
use trial::Workspace;

use crate::answer::Answer;
use crate::bits::Bits;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::problem::{Aim, Problem, Score, Support};
use crate::rng::Rng;
use crate::work::WorkLimit;

pub(crate) fn tune(name: &str, default: f32) -> f32 {
    static ALL: std::sync::LazyLock<std::collections::HashMap<String, f32>> =
        std::sync::LazyLock::new(|| std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("X")?.to_owned(), v.parse().ok()?))).collect());
    ALL.get(name).copied().unwrap_or(default)
}

/// The least and the most capacity of a trial.
const CAPACITY: (u64, u64) = (1 << 10, 1 << 17);

/// One cycle of the search: annealing, then exchanges of seeds.
#[derive(Clone, Copy)]
pub(crate) struct Cycle {
    /// Where in the schedule annealing starts, and its share of the work.
    pub(crate) from: f32,
    pub(crate) annealing: f64,
    pub(crate) stream: u64,
    /// When all work must have ended.
    pub(crate) deadline: Option<Instant>,
}

/// Hears of each better score.
pub(crate) type Report<'r> = &'r mut dyn FnMut(Score, &mut WorkLimit);

/// The least memory for a cycle, with the times of its answer.
pub(crate) fn least_bytes(problem: &Problem<'_>) -> u64 {
    let plan = if problem.is_wide() { Plan::of::<i64>(problem) } else { Plan::of::<i32>(problem) };
    (plan.shared + plan.worker + plan.trial * CAPACITY.0).max(look_ahead::bytes(problem) + 5 * u64::from(problem.nodes()))
}

/// Runs a cycle from `best`, which is an answer, and replaces that with each one that is no worse.
pub(crate) fn improve(
    problem: &Problem<'_>,
    best: &mut Answer,
    cycle: Cycle,
    report: Report<'_>,
    limit: &mut WorkLimit,
    context: &Context,
) -> Result<()> {
    let mut search = Search { problem, best, cycle, report, rng: Rng::new(cycle.stream), context };
    match if problem.is_wide() { search.run::<i64>(limit) } else { search.run::<i32>(limit) } {
        Err(Error::Cancelled) => Ok(()),
        outcome => outcome,
    }
}

/// The memory of a search.
struct Plan {
    /// The order, the times of the best answer and of one more, and the changes of a batch.
    shared: u64,
    worker: u64,
    /// For each unit of a trial's capacity.
    trial: u64,
}

impl Plan {
    fn of<S: Support>(problem: &Problem<'_>) -> Plan {
        let (nodes, longest) = (problem.nodes(), problem.most_neighbours());
        let (moving, moves) = sweep::bytes::<S>(problem, longest);
        let a_node = size_of::<Place<S>>() as u64 + 8;
        let batch = moves.max(exchange::batch_bytes::<S>(problem.size()));
        let shared = a_node * u64::from(nodes) + 2 * Bits::bytes(nodes) + batch;
        Plan { shared, worker: problem.fork_bytes() + moving, trial: Workspace::<S>::BYTES }
    }
}

struct Search<'s, 'r> {
    problem: &'s Problem<'s>,
    best: &'s mut Answer,
    cycle: Cycle,
    report: Report<'r>,
    rng: Rng,
    context: &'s Context,
}

impl<'s> Search<'s, '_> {
    fn run<S: Support>(&mut self, limit: &mut WorkLimit) -> Result<()> {
        if self.best.times.is_none() {
            let first = self.best.seeds_in_order();
            *self.best = self.complete(&first, limit)?;
        }
        let (mut order, mut capacity) = self.order::<S>(None, limit)?;
        if self.cycle.annealing > 0.0 {
            limit.portion(self.cycle.annealing, |limit| self.anneal(&mut order, limit))?;
            if self.problem.aim != Aim::Everyone {
                // What annealing has saved may buy more, and its order may reach more as it is.
                let mut first: Vec<u32> = order.seeds().collect();
                first.sort_unstable_by_key(|&v| (order.places[v as usize].time, v));
                drop(order);
                let answer = self.complete(&first, limit)?;
                (order, capacity) = self.order::<S>(self.problem.accepts(answer.score).then_some(answer), limit)?;
            }
        }
        self.offer(&order, order.score(), limit);
        order.put_seeds_first()?;
        let _ = limit.spend(self.problem.size() as usize / 2);
        self.exchange(&mut order, capacity, limit)
    }

    fn complete(&self, first: &[u32], limit: &mut WorkLimit) -> Result<Answer> {
        let _ = limit.spend(2 * self.problem.size() as usize);
        let recipe = Recipe { first, size: self.best.score.size, by_value: true, ..Recipe::default() };
        look_ahead::build(self.problem, recipe, &self.context.less(self.best.bytes() + 4 * first.len() as u64))
    }

    /// The order of `start`, or of the best answer, and the capacity of a trial. Nothing but the
    /// number of workers depends on the threads.
    fn order<S: Support>(&self, start: Option<Answer>, limit: &mut WorkLimit) -> Result<(Order<'s, S>, usize)> {
        let (problem, plan) = (self.problem, Plan::of::<S>(self.problem));
        let mut spare = self.context.spendable().saturating_sub(plan.shared + plan.worker);
        // Mapping all lists must leave room for windows of an eighth of the order.
        let windows = problem.loaded_bytes(4 * u64::from(problem.nodes()), problem.arcs()) / 4;
        let neighbours = problem.neighbours(spare.saturating_sub(windows), &self.context.less(plan.shared / 2))?;
        if neighbours.is_in_memory() {
            spare -= problem.mapped_bytes().unwrap_or(0);
        }
        let capacity = (spare / 8 / plan.trial).clamp(CAPACITY.0, CAPACITY.1);
        let threads = (self.context.threads() as u64).min(1 + spare / 4 / (plan.worker + plan.trial * capacity));
        let mut workers = (1..threads).map(|_| neighbours.fork()).collect::<Result<Vec<_>>>()?;
        workers.push(neighbours);
        let mut order = Order::new(problem, workers, spare / 8 * 5, self.cycle.deadline, self.context)?;
        let Answer { seeds, times, .. } = start.as_ref().unwrap_or(self.best);
        order.load(seeds, times.as_deref().unwrap_or_default())?;
        let _ = limit.spend(problem.size() as usize / 2);
        Ok((order, capacity as usize))
    }

    fn offer<S: Support>(&mut self, order: &Order<S>, score: Score, limit: &mut WorkLimit) {
        offer(order, score, self.best, self.report, limit);
    }

    fn anneal<S: Support>(&mut self, order: &mut Order<S>, limit: &mut WorkLimit) -> Result<()> {
        let (Score { cost, size, .. }, from) = (self.best.score, self.cycle.from);
        let typical_cost = (cost as f32 / size.max(1) as f32).max(1.0);
        let (has_deadline, mut set_at) = (self.problem.within.is_some(), f32::MIN);
        let mut is_spread = has_deadline || tune("PRE", 1.0) == 0.0;
        while !limit.is_reached() {
            for _ in 0..if is_spread { tune("SW", 5.0) as usize } else { 0 } {
                let progress = from + (1.0 - from) * (limit.used() as f32).powf(tune("XP", 1.0));
                if progress > set_at + 0.01 {
                    order.set_penalties(progress, typical_cost)?;
                    set_at = progress;
                }
                order.sweep(self.rng.next_u64(), limit)?;
                if limit.is_reached() {
                    break;
                }
            }
            is_spread = true;
            if !has_deadline {
                let _ = limit.spend(order.backward_forward(&mut self.rng)?);
            }
            let _ = limit.spend(self.problem.nodes() as usize);
            let score = order.score();
            if tune("V", 0.0) > 2.0 { eprintln!("  anneal {:.2} {score:?} {}M", limit.used(), limit.done() >> 20); }
            if self.problem.rank(score) < self.problem.rank(self.best.score) {
                self.offer(order, score, limit);
            }
        }
        if tune("V", 0.0) > 0.0 { eprintln!("annealed {:?} {}M", order.score(), limit.done() >> 20); }
        Ok(())
    }

    fn exchange<S: Support>(&mut self, order: &mut Order<S>, capacity: usize, limit: &mut WorkLimit) -> Result<()> {
        let (problem, score) = (self.problem, order.score());
        let mut exchange = Exchange { order, score, rng: &mut self.rng, capacity };
        let mut passed = |exchange: &Exchange<S>, limit: &mut WorkLimit| {
            if problem.rank(exchange.score) < problem.rank(self.best.score) {
                offer(exchange.order, exchange.score, self.best, self.report, limit);
            }
        };
        if !matches!(problem.aim, Aim::Budget(_)) {
            limit.portion(tune("PRUNE", 0.7).into(), |limit| exchange.prune(limit, &mut passed))?;
            if tune("V", 0.0) > 0.0 { eprintln!("pruned {:?} {}M", exchange.score, limit.done() >> 20); }
        }
        let (knobs, width) = (refill::Knobs::new(), tune("SWW", 32.0) as usize);
        let refills = f64::from(tune("REFILL", if problem.is_classic() && problem.costs.is_unit() { 0.0 } else if problem.aim == Aim::Everyone { 0.5 } else { 1.0 }));
        while limit.spend(problem.nodes() as usize / 4 + 64).is_ok() {
            let mut seeds = exchange.seeds();
            if seeds.is_empty() {
                break;
            }
            exchange.rng.shuffle(&mut seeds);
            exchange.for_each(&seeds, limit, |trial, seed, rng| match rng.unit() < refills {
                true => refill::drop_and_refill(trial, seed, &seeds, &knobs, rng),
                false => swap::swap(trial, seed, width, rng),
            })?;
            passed(&exchange, limit);
        }
        if tune("V", 0.0) > 0.0 { eprintln!("swapped {:?} {}M", exchange.score, limit.done() >> 20); }
        offer(exchange.order, exchange.score, self.best, self.report, limit);
        Ok(())
    }
}

/// Replaces `best` with `order` if its `score` is no worse.
fn offer<S: Support>(order: &Order<S>, score: Score, best: &mut Answer, report: Report<'_>, limit: &mut WorkLimit) {
    if order.problem.rank(score) <= order.problem.rank(best.score) {
        order.save(score, best);
        report(score, limit);
    }
}
