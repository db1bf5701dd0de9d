//! Annealing among valid orders. A seed takes a place in the order, and the nodes that are in its
//! way are *evicted*: they become seeds. Those are the earlier targets that cannot do without it,
//! and as many later sources as it needs. For a vertex cover or a feedback set this is the move of
//! the best special codes.

use super::heat_bath::{Neighbour, sort, time_in_gap};
use super::{Refiner, Status, Turn};
use crate::basics::error::Result;
use crate::basics::rng::mix;
use crate::problem::Support;
use crate::search::order::{Order, Place, SEED};
use crate::search::parameters::PARAMETERS;

/// The cost of evicting a node that cannot be a seed.
const FORBIDDEN: u128 = 1 << 96;

/// The steps of work for each neighbour of a visited node, for the node itself, and for a sweep.
const NEIGHBOUR_WORK: u64 = 2;
const NODE_WORK: u64 = 12;
const SWEEP_WORK: u64 = 64;

/// While it runs, a seed's memo is what its cheapest place would add, or 0 if that is not known.
pub(in crate::search) struct Evict<S> {
    /// The first and the last temperature, in typical costs of a seed.
    hot: f32,
    cold: f32,
    /// The neighbours of the moving seed that are no seeds, and their indexes by time.
    neighbours: Vec<Neighbour<S>>,
    sorted: Vec<u64>,
    work: u64,
}

/// A place for a seed.
#[derive(Clone, Copy)]
struct Insertion {
    /// What it adds to the cost, if anything.
    rise: f32,
    /// The neighbours before it, and the first of the later sources that are evicted.
    gap: usize,
    first_evicted: usize,
}

impl<S: Support> Refiner<S> for Evict<S> {
    fn name(&self) -> &'static str {
        "evict"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let temperature = order.typical_cost() * self.hot * (self.cold / self.hot).powf(turn.progress);
        let mut seeds = order.put_seeds_first();
        seeds.iter().for_each(|&v| order.places[v as usize].memo = 0.0);
        let end = turn.limit.done() + (PARAMETERS.evict_passes * order.problem.size() as f64) as u64;
        let mut next = Vec::with_capacity(seeds.len());
        while turn.limit.done() < end && !turn.limit.is_reached() {
            let stream = turn.rng.next_u64();
            for v in seeds.drain(..) {
                let random = mix(stream ^ u64::from(v));
                if turn.limit.is_reached() || !self.offer_place(order, v, temperature, random, &mut next) {
                    next.push(v);
                }
                turn.limit.charge(std::mem::take(&mut self.work) + NEIGHBOUR_WORK);
            }
            std::mem::swap(&mut seeds, &mut next);
            turn.limit.charge(SWEEP_WORK);
        }
        Ok(Status::Useful)
    }
}

impl<S: Support> Evict<S> {
    pub(in crate::search) fn cooling(hot: f64, cold: f64) -> Evict<S> {
        Evict { hot: hot as f32, cold: cold as f32, neighbours: Vec::new(), sorted: Vec::new(), work: 0 }
    }

    /// Puts the seed `v` in its cheapest place if the Metropolis rule allows that, and appends the
    /// new seeds to `evicted`. Returns whether it did.
    #[inline(always)]
    fn offer_place(
        &mut self,
        order: &mut Order<S>,
        v: u32,
        temperature: f32,
        random: u64,
        evicted: &mut Vec<u32>,
    ) -> bool {
        let degree = u64::from(order.problem.out_degree(v));
        let rests = (u64::from(random as u16) * degree) >> u16::BITS >= PARAMETERS.evict_hub_degree as u64;
        let uniform = ((random >> 40) + 1) as f32 / (1 << 24) as f32;
        let allowed_rise = -temperature * uniform.ln();
        if rests || order.places[v as usize].memo > allowed_rise {
            return false;
        }
        let insertion = self.cheapest_place(order, v, random);
        order.places[v as usize].memo = insertion.rise;
        if insertion.rise > allowed_rise {
            return false;
        }
        let time = time_in_gap(&self.neighbours, &self.sorted, insertion.gap, (random >> 8) as u32);
        time.inspect(|&time| self.insert(order, v, time, insertion, evicted)).is_some()
    }

    #[inline(always)]
    fn cheapest_place(&mut self, order: &Order<S>, v: u32, random: u64) -> Insertion {
        let Evict { neighbours, sorted, .. } = self;
        let problem = order.problem;
        let around = problem.around(v);
        self.work += NEIGHBOUR_WORK * around.len() as u64 + NODE_WORK;
        neighbours.resize(around.len(), Neighbour::NONE);
        let mut lacking = S::new(problem.threshold(v));
        let mut count = 0;
        around.for_each(|node, to: S, from: S| {
            let Place { time, slack, .. } = order.places[node as usize];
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
        let mut first = count;
        let mut paid = 0;
        while lacking > S::ZERO && first > 0 {
            first -= 1;
            lacking -= at(first).from;
            paid += price(at(first), at(first).from);
        }
        if lacking > S::ZERO {
            paid += FORBIDDEN;
        }
        // A random low byte breaks ties between gaps.
        let mut best = (u128::MAX, 0, 0);
        let mut noise = random;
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
        let (key, gap, first_evicted) = best;
        let rise = (key >> 8).saturating_sub(problem.costs.of(v).into());
        Insertion { rise: u64::try_from(rise).map_or(f32::INFINITY, |rise| rise as f32), gap, first_evicted }
    }

    /// Carries out the insertion that was found last.
    fn insert(
        &mut self,
        order: &mut Order<S>,
        v: u32,
        time: u32,
        insertion: Insertion,
        evicted: &mut Vec<u32>,
    ) {
        let Insertion { gap, first_evicted, .. } = insertion;
        self.shift(order, v, time);
        // Latest first, as each eviction may spare an earlier node.
        for index in (0..gap).chain(first_evicted..self.sorted.len()).rev() {
            let Neighbour { node, from, .. } = self.neighbours[self.sorted[index] as u32 as usize];
            let is_later_source = index >= gap && from > S::ZERO;
            let is_needed = is_later_source && order.places[v as usize].slack < S::ZERO;
            let place = order.places[node as usize];
            if place.time != SEED && (is_needed || place.slack < S::ZERO) {
                self.shift(order, node, SEED);
                evicted.push(node);
            }
        }
    }

    #[inline(always)]
    fn shift(&mut self, order: &mut Order<S>, v: u32, time: u32) {
        order.shift(v, time);
        self.work += NEIGHBOUR_WORK * order.problem.around(v).len() as u64 + NODE_WORK;
    }
}
