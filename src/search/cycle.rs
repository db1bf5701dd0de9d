//! A cycle of the search: which moves run, and how they share the work.

use std::time::Instant;

use super::exchange::Exchange;
use super::look_ahead::{self, Recipe};
use super::order::{Order, SHARED_SIZE};
use super::plan::{CAPACITY, Plan};
use super::swap::Pruning;
use super::{refill, swap};
use crate::answer::Answer;
use crate::context::Context;
use crate::error::Result;
use crate::problem::{Aim, Problem, Score, Support};
use crate::rng::{Rng, mix};
use crate::work::WorkLimit;

/// Beyond this width, pruning ends with the first pass that saves no more than this share of the cost.
const PATIENT_WIDTH: usize = 256;
const LEAST_SAVING: f32 = 0.004;

/// The passes over the problem from which annealing pays: if an avalanche relies on all seeds, if on
/// none, and if exchanges are weak, as they are under a deadline or with the lists on disk.
const AVALANCHE_PASSES: f32 = 40.0;
const LOCAL_PASSES: f32 = 300.0;
const FEWEST_PASSES: f32 = 4.0;

/// The share of annealing in a cycle: if an avalanche relies on no seed, and if on all.
const ANNEALING: (f32, f32) = (0.3, 0.8);

/// The point of the schedule from which the best order is annealed, unless an avalanche relies on its seeds.
const WARM: f32 = 0.6;

/// The passes that cooling from the hottest start takes. With the lists on disk, a shorter cycle starts colder.
const COOLING_PASSES: f32 = 130.0;

/// Evictions replace the heat bath where the thresholds ask for more than this share of all weight.
const TIGHT: f64 = 0.62;

/// The share of evictions in an even and in an odd cycle, with the first and the last temperature.
/// A cold run keeps what a good start has built, and a hot one leaves it.
const EVICTIONS: [(f64, [f32; 2]); 2] = [(0.6, [0.12, 0.06]), (0.9, [0.35, 0.1])];

/// The passes of evictions between two backward–forward passes.
const EVICTION_PASSES: u64 = 30;

/// The sweeps between two backward–forward passes: with the lists in memory, and on disk.
const SWEEPS: (usize, usize) = (4, 2);

/// Pruning, annealing if there is work enough for it to pay, then exchanges of seeds.
#[derive(Clone, Copy)]
pub(crate) struct Cycle {
    /// The number of earlier cycles.
    pub(crate) index: u32,
    /// Whether every second cycle anneals a new order, and not the best. Annealing seldom changes
    /// which part of the graph goes first.
    pub(crate) restarts: bool,
    /// Chooses the random numbers.
    pub(crate) stream: u64,
    /// When all work must have ended.
    pub(crate) deadline: Option<Instant>,
    /// Whether the result must not depend on the threads.
    pub(crate) is_reproducible: bool,
}

/// Hears of each better score.
pub(crate) type Report<'a, 'r> = &'a mut (dyn FnMut(Score, &mut WorkLimit) + Send + 'r);

/// A running cycle. It replaces `best` with each answer that is no worse.
pub(super) struct Search<'s, 'r> {
    pub(super) problem: &'s Problem<'s>,
    pub(super) best: &'s mut Answer,
    pub(super) cycle: Cycle,
    pub(super) report: Option<Report<'s, 'r>>,
    pub(super) rng: Rng,
    pub(super) methods: &'s mut Vec<&'static str>,
    pub(super) context: &'s Context,
}

impl<'s> Search<'s, '_> {
    pub(super) fn run<S: Support>(&mut self, limit: &mut WorkLimit) -> Result<()> {
        if self.best.times.is_none() {
            let first = self.best.seeds_in_order();
            *self.best = self.complete(&first, limit)?;
        }
        let mut exchange = self.exchange(self.order::<S>(None, limit)?, limit)?;
        let mut pruning = Pruning::new(&exchange);
        let in_memory = exchange.order.is_in_memory();
        // Annealing wins where the seeds start an avalanche together, and exchanges where each
        // serves its own neighbourhood.
        let far = pruning.far_share(&mut exchange, limit)?;
        let passes = limit.left() as f32 / self.problem.size() as f32;
        let pays = match in_memory && self.problem.is_classic() {
            true => passes * far * far >= AVALANCHE_PASSES || passes >= LOCAL_PASSES,
            false => passes >= FEWEST_PASSES,
        };
        if in_memory && self.problem.is_classic() && self.tightness()? > TIGHT {
            let (share, temperatures) = EVICTIONS[self.cycle.index as usize % 2];
            limit.portion(share, |limit| self.evict(&mut exchange, temperatures, limit))?;
            pruning = Pruning::new(&exchange);
        } else if pays && !limit.is_reached() {
            let share = ANNEALING.0 + (ANNEALING.1 - ANNEALING.0) * far;
            let share = if in_memory { share } else { share.midpoint(1.0) };
            let heat = match self.problem.is_classic() {
                true if in_memory => far,
                true => far.min(passes / COOLING_PASSES),
                false => 0.0,
            };
            let (mut order, mut from) = (exchange.order, WARM * (1.0 - heat));
            if self.cycle.restarts && self.cycle.index % 2 == 1 && self.problem.is_classic() {
                drop(order);
                (order, from) = (self.restart(limit)?, 0.0);
            }
            let order = limit.portion(share.into(), |limit| self.anneal(order, from, limit))?;
            exchange = self.exchange(order, limit)?;
            let mut fresh = Pruning::new(&exchange);
            self.prune(&mut exchange, &mut fresh, PATIENT_WIDTH / 4, limit)?;
            // A set that is nearly as cheap as the best is worth going on with.
            if exchange.score.cost as f32 > 1.002 * self.best.score.cost as f32 + 2.0 * self.typical_cost() {
                drop(exchange);
                exchange = self.exchange(self.order(None, limit)?, limit)?;
            } else {
                pruning = fresh;
            }
        }
        // Swaps gain little where the avalanche relies on the seeds, or before pruning is done.
        let share = if passes >= LOCAL_PASSES { 0.5 + 0.5 * far } else { 1.0 };
        limit.portion(share.into(), |limit| self.prune(&mut exchange, &mut pruning, usize::MAX, limit))?;
        self.walk(&mut exchange, limit)
    }

    fn note(&mut self, method: &'static str) {
        self.methods.extend((!self.methods.contains(&method)).then_some(method));
    }

    /// The share of all weight that the thresholds ask for.
    fn tightness(&self) -> Result<f64> {
        let (mut totals, mut sums) = (vec![0; self.problem.nodes() as usize], (0.0, 0.0));
        self.problem.add_totals(&mut totals, self.context)?;
        self.problem.for_each(|v, _, threshold| {
            sums = (sums.0 + threshold.min(totals[v as usize]) as f64, sums.1 + totals[v as usize] as f64);
        });
        Ok(sums.0 / sums.1)
    }

    fn typical_cost(&self) -> f32 {
        (self.best.score.cost as f32 / self.best.score.size.max(1) as f32).max(1.0)
    }

    fn exchange<S: Support>(
        &mut self,
        order: Order<'s, S>,
        limit: &mut WorkLimit,
    ) -> Result<Exchange<'s, S>> {
        let _ = limit.spend(self.problem.size() as usize / 3);
        Exchange::new(order, self.rng.next_u64())
    }

    fn complete(&self, first: &[u32], limit: &mut WorkLimit) -> Result<Answer> {
        let _ = limit.spend(2 * self.problem.size() as usize);
        let recipe = Recipe { first, size: self.best.score.size, by_value: true, ..Recipe::default() };
        look_ahead::build(
            self.problem,
            recipe,
            &self.context.less(self.best.bytes() + 4 * first.len() as u64),
        )
    }

    /// An order from seeding the nodes by falling degree, with some noise.
    fn restart<S: Support>(&mut self, limit: &mut WorkLimit) -> Result<Order<'s, S>> {
        let (problem, stream) = (self.problem, self.rng.next_u64());
        let mut first: Vec<u32> = (0..problem.nodes()).collect();
        first.sort_unstable_by_key(|&v| {
            !(u64::from(problem.out_degree(v)) * ((1 << 16) + (mix(stream ^ u64::from(v)) >> 48)))
        });
        let start = self.complete(&first, limit)?;
        drop(first);
        self.order(Some(start), limit)
    }

    /// The order of `start`, or of the best answer. Nothing but the
    /// number of workers depends on the threads.
    fn order<S: Support>(&self, start: Option<Answer>, limit: &mut WorkLimit) -> Result<Order<'s, S>> {
        let (problem, plan) = (self.problem, Plan::of::<S>(self.problem));
        let mut spare = self.context.spendable().saturating_sub(plan.shared + plan.worker);
        // Mapping all lists must leave room for windows of an eighth of the order.
        let windows = problem.loaded_bytes(4 * u64::from(problem.nodes()), problem.arcs()) / 4;
        let neighbours =
            problem.neighbours(spare.saturating_sub(windows), &self.context.less(plan.shared / 2))?;
        if neighbours.is_in_memory() {
            spare -= problem.mapped_bytes().unwrap_or(0);
        }
        let capacity = (spare / 8 / plan.trial).clamp(CAPACITY.0, CAPACITY.1);
        let threads = if problem.size() < SHARED_SIZE { 1 } else { self.context.threads() as u64 };
        let threads = threads.min(1 + spare / 4 / (plan.worker + plan.trial * capacity));
        let mut workers = (1..threads).map(|_| neighbours.fork()).collect::<Result<Vec<_>>>()?;
        workers.push(neighbours);
        let mut order = Order::new(
            problem,
            workers,
            (spare / 8 * 5, capacity as usize),
            self.cycle.deadline,
            self.context,
        )?;
        let Answer { seeds, times, .. } = start.as_ref().unwrap_or(self.best);
        order.load(seeds, times.as_deref().unwrap_or_default())?;
        let _ = limit.spend(problem.size() as usize / 3);
        Ok(order)
    }

    /// Replaces the best answer with `order` if its `score` is no worse.
    fn offer<S: Support>(&mut self, order: &Order<S>, score: Score, limit: &mut WorkLimit) {
        if self.problem.rank(score) <= self.problem.rank(self.best.score) {
            order.save(score, self.best);
            self.report.iter_mut().for_each(|report| report(score, limit));
        }
    }

    /// As [`Search::offer`], if the score is better.
    fn offer_gain<S: Support>(&mut self, order: &Order<S>, score: Score, limit: &mut WorkLimit) {
        if self.problem.rank(score) < self.problem.rank(self.best.score) {
            self.offer(order, score, limit);
        }
    }

    /// Prunes up to `width`, and beyond [`PATIENT_WIDTH`] for as long as each pass pays.
    fn prune<S: Support>(
        &mut self,
        exchange: &mut Exchange<S>,
        pruning: &mut Pruning,
        width: usize,
        limit: &mut WorkLimit,
    ) -> Result<()> {
        while pruning.width <= width && !pruning.is_over() && !limit.is_reached() {
            let before = exchange.score;
            self.note("prune");
            pruning.pass(exchange, limit)?;
            self.offer_gain(&exchange.order, exchange.score, limit);
            let saving = before.cost.saturating_sub(exchange.score.cost) as f32;
            if pruning.width > PATIENT_WIDTH && saving <= LEAST_SAVING * before.cost as f32 {
                break;
            }
        }
        Ok(())
    }

    /// Anneals the order of the active nodes, `from` a point of the schedule, until the limit is reached.
    fn anneal<S: Support>(
        &mut self,
        mut order: Order<'s, S>,
        from: f32,
        limit: &mut WorkLimit,
    ) -> Result<Order<'s, S>> {
        self.note("anneal");
        let (typical_cost, mut set_at) = (self.typical_cost(), f32::MIN);
        let sweeps = if order.is_in_memory() { SWEEPS.0 } else { SWEEPS.1 };
        loop {
            if self.problem.within.is_none() {
                let _ = limit.spend(order.backward_forward(&mut self.rng)?);
            }
            let score = order.score();
            self.offer_gain(&order, score, limit);
            if limit.spend(self.problem.nodes() as usize).is_err() {
                break;
            }
            for _ in 0..sweeps {
                let progress = limit.used() as f32;
                if progress > set_at + 0.01 {
                    order.set_penalties(from + (1.0 - from) * progress, typical_cost)?;
                    set_at = progress;
                }
                order.sweep(self.rng.next_u64(), limit)?;
                if limit.is_reached() {
                    break;
                }
            }
        }
        if self.problem.is_classic() {
            return Ok(order);
        }
        // What annealing has saved may buy more, and its seeds may reach more as they are.
        let mut first: Vec<u32> = order.seeds().collect();
        first.sort_unstable_by_key(|&v| (order.places[v as usize].time, v));
        drop(order);
        let answer = self.complete(&first, limit)?;
        self.order(self.problem.accepts(answer.score).then_some(answer), limit)
    }

    /// Anneals by evictions until the limit is reached.
    fn evict<S: Support>(
        &mut self,
        exchange: &mut Exchange<S>,
        temperatures: [f32; 2],
        limit: &mut WorkLimit,
    ) -> Result<()> {
        self.note("evict");
        let [hot, cold] = temperatures.map(|temperature| temperature * self.typical_cost());
        while !limit.is_reached() {
            let (mut seeds, end) =
                (exchange.undrawn_seeds(), limit.done() + EVICTION_PASSES * self.problem.size());
            while limit.done() < end && limit.spend(64).is_ok() {
                exchange.evict(&mut seeds, hot * (cold / hot).powf(limit.used() as f32), limit)?;
            }
            self.offer_gain(&exchange.order, exchange.score, limit);
            let _ = limit.spend(exchange.order.backward_forward(&mut self.rng)?);
            exchange.order.put_seeds_first()?;
            exchange.score = exchange.order.score();
            self.offer_gain(&exchange.order, exchange.score, limit);
        }
        Ok(())
    }

    /// Walks among sets that are no worse, by swaps and refills, until the limit is reached.
    fn walk<S: Support>(&mut self, exchange: &mut Exchange<S>, limit: &mut WorkLimit) -> Result<()> {
        let problem = self.problem;
        // The share of refills: a swap keeps the nodes that are reached, and the number of seeds.
        let refills = match problem.aim {
            Aim::Everyone if problem.is_classic() && problem.costs.is_unit() => 0.0,
            Aim::Everyone => 0.5,
            _ => 1.0,
        };
        while limit.spend(problem.nodes() as usize / 4 + 64).is_ok() {
            let mut seeds = exchange.seeds();
            if seeds.is_empty() {
                break;
            }
            self.note(if refills > 0.0 { "refill" } else { "swap" });
            exchange.rng.shuffle(&mut seeds);
            exchange.for_each(&seeds, limit, |trial, seed, rng| match rng.unit() < refills {
                true => refill::drop_and_refill(trial, seed, &seeds, rng),
                false => swap::swap(trial, seed, rng),
            })?;
            self.offer_gain(&exchange.order, exchange.score, limit);
        }
        self.offer(&exchange.order, exchange.score, limit);
        Ok(())
    }
}
