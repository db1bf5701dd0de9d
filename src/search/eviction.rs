//! Annealing among valid orders. A seed takes a place in the order, and the nodes that are in its
//! way are *evicted*: they become seeds. Those are the earlier targets that cannot do without it,
//! and as many later sources as it needs. For a vertex cover or a feedback set this is the move of
//! the best special codes.

use super::exchange::Exchange;
use super::heat_bath::{Neighbour, sort, time_in_gap};
use super::order::{Order, Place, SEED, SHARED_SIZE};
use crate::error::Result;
use crate::problem::{Neighbours, Problem, Score, Support};
use crate::rng::mix;
use crate::work::WorkLimit;

/// The cost of evicting a node that cannot be a seed.
const FORBIDDEN: u128 = 1 << 96;

/// The seeds in a batch, and in one thread's task.
const BATCH: usize = 1 << 13;
const TASK: usize = 1 << 7;

/// A seed with more neighbours is offered a place less often.
const HUB: u64 = 32;

/// The steps of work for each neighbour.
const WORK: usize = 2;

/// One thread's scratch space.
struct Worker<'w, 'a, S> {
    problem: &'a Problem<'a>,
    lists: &'w mut Neighbours<'a>,
    /// The neighbours of the moving seed that are no seeds, and their indexes by time.
    neighbours: Vec<Neighbour<S>>,
    sorted: Vec<u64>,
    work: usize,
}

/// A place for a seed.
struct Insertion {
    /// What it adds to the cost, if anything.
    rise: f32,
    random: u32,
    /// The neighbours before it, and the first of the later sources that are evicted.
    gap: usize,
    first_evicted: usize,
}

impl<S: Support> Exchange<'_, S> {
    /// The seeds that may go, with nothing known of their places.
    pub(super) fn undrawn_seeds(&mut self) -> Vec<u32> {
        let seeds = self.seeds();
        seeds.iter().for_each(|&v| self.order.places[v as usize].scale = 0.0);
        seeds
    }

    /// Offers each of `seeds` a place, at this temperature in units of cost. Updates `seeds`.
    pub(super) fn evict(
        &mut self,
        seeds: &mut Vec<u32>,
        temperature: f32,
        limit: &mut WorkLimit,
    ) -> Result<()> {
        let Order { problem, context, places, workers, .. } = &mut self.order;
        let worker = |lists| Worker { problem, lists, neighbours: Vec::new(), sorted: Vec::new(), work: 0 };
        let mut workers: Vec<_> = workers.iter_mut().map(worker).collect();
        let (stream, mut next) = (self.rng.next_u64(), Vec::with_capacity(seeds.len()));
        // The random numbers of a seed, and the rise in cost that the Metropolis rule allows it, unless it rests.
        let chance = |v: u32| {
            let random = mix(stream ^ u64::from(v));
            let moves = (u64::from(random as u16) * u64::from(problem.out_degree(v))) >> 16 < HUB;
            moves.then(|| (random, -temperature * (((random >> 40) + 1) as f32 / (1 << 24) as f32).ln()))
        };
        let mut rises = vec![0.0; BATCH.min(seeds.len())];
        for batch in seeds.chunks(BATCH) {
            // Most seeds stay, and the threads find out which.
            if problem.size() >= SHARED_SIZE {
                let tasks = batch.chunks(TASK).zip(rises.chunks_mut(TASK));
                context.share_out(&mut workers, tasks, |worker, (seeds, rises)| {
                    seeds.iter().zip(rises).try_for_each(|(&v, rise)| {
                        *rise = places[v as usize].scale;
                        if let Some((random, _)) = chance(v).filter(|_| *rise == 0.0) {
                            *rise = worker.draw(places, v, random)?.rise;
                        }
                        Ok(())
                    })
                })?;
                batch.iter().zip(&rises).for_each(|(&v, &rise)| places[v as usize].scale = rise);
            }
            for &v in batch {
                if let Some((random, allowed)) =
                    chance(v).filter(|&(_, allowed)| places[v as usize].scale <= allowed)
                {
                    let insertion = workers[0].draw(places, v, random)?;
                    places[v as usize].scale = insertion.rise;
                    if insertion.rise <= allowed
                        && workers[0].insert(places, v, insertion, &mut self.score, &mut next)?
                    {
                        continue;
                    }
                }
                next.push(v);
            }
            let work = workers.iter_mut().map(|worker| std::mem::take(&mut worker.work)).sum::<usize>();
            let _ = limit.spend(WORK * (work + batch.len()));
        }
        *seeds = next;
        Ok(())
    }
}

impl<S: Support> Worker<'_, '_, S> {
    /// The cheapest place for the seed `v`.
    #[inline]
    fn draw(&mut self, places: &[Place<S>], v: u32, random: u64) -> Result<Insertion> {
        let Worker { problem, lists, neighbours, sorted, work } = self;
        let (around, mut lacking) = (lists.get(v)?, S::new(problem.threshold(v)));
        *work += around.len() + 8;
        neighbours
            .resize(around.len(), Neighbour { node: 0, time: 0, rise: 0.0, to: S::ZERO, from: S::ZERO });
        let mut count = 0;
        around.for_each(|node, to: S, from: S| {
            let Place { time, slack, .. } = places[node as usize];
            lacking -= from.when(time == SEED);
            neighbours[count] = Neighbour { node, time, rise: 0.0, to: to.when(slack < to), from };
            count += usize::from(time != SEED);
        });
        neighbours.truncate(count);
        sort(neighbours, sorted);
        let at = |index: usize| &neighbours[sorted[index] as u32 as usize];
        let price = |neighbour: &Neighbour<S>, weight: S| match neighbour.node {
            _ if weight == S::ZERO => 0,
            u if problem.is_excluded(u) => FORBIDDEN,
            u => u128::from(problem.costs.of(u)),
        };
        // Sources are evicted from the latest on, since these free the most.
        let (mut first, mut paid) = (count, 0);
        while lacking > S::ZERO && first > 0 {
            first -= 1;
            lacking -= at(first).from;
            paid += price(at(first), at(first).from);
        }
        paid += if lacking > S::ZERO { FORBIDDEN } else { 0 };
        let (mut best, mut noise) = ((u128::MAX, 0, 0), random);
        for gap in 0..=count {
            noise = noise.wrapping_mul(0x9E37_79B9_7F4A_7C15);
            best = best.min((paid << 8 | u128::from(noise >> 56), gap, first));
            if first == count {
                break;
            }
            let passed = at(gap);
            paid += price(passed, passed.to);
            lacking -= passed.from;
            while first < count && (first <= gap || lacking + at(first).from <= S::ZERO) {
                lacking += at(first).from;
                paid -= price(at(first), at(first).from);
                first += 1;
            }
        }
        let (rise, gap, first_evicted) =
            ((best.0 >> 8).saturating_sub(problem.costs.of(v).into()), best.1, best.2);
        let rise = u64::try_from(rise).map_or(f32::INFINITY, |rise| rise as f32);
        Ok(Insertion { rise, gap, first_evicted, random: (random >> 8) as u32 })
    }

    /// Carries out the `insertion` that was drawn last if there is room, and appends the new seeds to `evicted`.
    fn insert(
        &mut self,
        places: &mut [Place<S>],
        v: u32,
        insertion: Insertion,
        score: &mut Score,
        evicted: &mut Vec<u32>,
    ) -> Result<bool> {
        let Insertion { gap, first_evicted, random, .. } = insertion;
        let Some(time) = time_in_gap(&self.neighbours, &self.sorted, gap, random) else { return Ok(false) };
        self.shift(places, v, time)?;
        (score.cost, score.size) = (score.cost - u128::from(self.problem.costs.of(v)), score.size - 1);
        // Latest first, as each eviction may spare an earlier node.
        for index in (0..gap).chain(first_evicted..self.sorted.len()).rev() {
            let Neighbour { node, from, .. } = self.neighbours[self.sorted[index] as u32 as usize];
            let is_needed = index >= gap && from > S::ZERO && places[v as usize].slack < S::ZERO;
            if places[node as usize].time != SEED && (is_needed || places[node as usize].slack < S::ZERO) {
                self.shift(places, node, SEED)?;
                (score.cost, score.size) =
                    (score.cost + u128::from(self.problem.costs.of(node)), score.size + 1);
                evicted.push(node);
            }
        }
        Ok(true)
    }

    /// Moves `v` to `time`, and updates all slacks.
    #[inline(always)]
    fn shift(&mut self, places: &mut [Place<S>], v: u32, time: u32) -> Result<()> {
        let (old, around) = (places[v as usize].time, self.lists.get(v)?);
        let mut slack = -S::new(self.problem.threshold(v));
        around.for_each(|u, to: S, from: S| {
            let other = &mut places[u as usize];
            other.slack += to.when(time < other.time) - to.when(old < other.time);
            other.scale = 0.0;
            slack += from.when(other.time < time);
        });
        places[v as usize] = Place { time, slack, scale: 0.0 };
        self.work += around.len() + 4;
        Ok(())
    }
}
