//! Annealing of the order by sweeps of [heat-bath moves](super::heat_bath).
//!
//! The cost of the seeds is a poor guide, since it does not change until a node's last missing
//! source arrives. So a node of threshold t that lacks m pays its cost times t^w · (m/t)^p. While p
//! is near 1 each missing source counts, and the order can improve a step at a time. As p and w
//! fall, the shortfall gathers in few nodes, and each of them pays its cost as a seed.

use super::heat_bath::{Mover, Neighbour, draw_gap, draw_round};
use super::power::{FORBIDDEN, Power};
use super::{Refiner, Status, Turn};
use crate::basics::error::Result;
use crate::basics::rng::mix;
use crate::engine::NEVER;
use crate::problem::{Around, Problem, Support};
use crate::search::order::{Order, Place, with_items};
use crate::search::parameters::PARAMETERS;
use crate::search::sweep::{NodeMove, sweep};

/// The powers of the numbers below this come from tables, since most nodes need few sources.
const TABULATED: usize = 32;

/// While it runs, a node's memo is its *scale*: it pays so many times the [`Power`] of its
/// shortfall, in units of the temperature.
pub(in crate::search) struct Anneal {
    /// The point of the schedule at which the stage begins, from a loose order at 0 to a frozen one at 1.
    start: f32,
    /// The sweeps in one pass.
    sweeps: u32,
    /// The unit of the temperature, which is fixed at the first pass.
    typical_cost: Option<f32>,
    power: Power,
}

impl<S: Support> Refiner<S> for Anneal {
    fn name(&self) -> &'static str {
        "anneal"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        self.set_penalties(order, turn)?;
        for _ in 0..self.sweeps {
            let heat_bath = HeatBath::new(order.problem, &self.power, turn.rng.next_u64());
            sweep(order, &heat_bath, turn.limit)?;
            if turn.limit.is_reached() {
                break;
            }
        }
        order.count_score();
        turn.limit.charge(order.problem.nodes().into());
        Ok(Status::Useful)
    }
}

impl Anneal {
    pub(in crate::search) fn new(start: f64, sweeps: u32) -> Anneal {
        Anneal { start: start as f32, sweeps, typical_cost: None, power: Power::new() }
    }

    fn set_penalties<S: Support>(&mut self, order: &mut Order<S>, turn: &Turn) -> Result<()> {
        let point = self.start + (1.0 - self.start) * turn.progress;
        let between = |first: f64, last: f64| (first + (last - first) * f64::from(point)) as f32;
        let (exponent, hub_exponent) = match order.problem.within {
            None => (
                between(PARAMETERS.anneal_first_exponent, PARAMETERS.anneal_last_exponent),
                between(PARAMETERS.anneal_first_hub_exponent, 0.0),
            ),
            Some(_) => (
                between(PARAMETERS.anneal_deadline_first_exponent, PARAMETERS.anneal_deadline_last_exponent),
                between(PARAMETERS.anneal_deadline_hub_exponent, 0.0),
            ),
        };
        let typical_cost = *self.typical_cost.get_or_insert(order.typical_cost());
        let temperature =
            typical_cost * between(PARAMETERS.anneal_first_temperature, PARAMETERS.anneal_last_temperature);
        let problem = order.problem;
        self.power.set(exponent, if problem.is_weighted() { u64::MAX } else { problem.nodes().into() });

        let hub_factor = raising_to(hub_exponent);
        let share_factor = raising_to(-exponent);
        let tasks = with_items(&order.runs, &mut order.places);
        turn.limit.context().share_out(&mut order.scanners, tasks, |_, (run, places)| {
            problem.for_each_in(run.clone(), |v, degree, threshold| {
                let sources = if problem.is_weighted() { degree.div_ceil(2).into() } else { threshold };
                let scale = hub_factor(sources) * share_factor(threshold) / temperature;
                let place = &mut places[(v - run.start) as usize];
                place.memo = match place.time {
                    NEVER => 0.0,
                    _ if problem.is_excluded(v) => FORBIDDEN,
                    _ => (scale * problem.costs.of(v) as f32).min(FORBIDDEN / 4.0),
                };
            });
            Ok(())
        })
    }
}

/// A function that raises a number, or 1 for 0, to this power.
fn raising_to(exponent: f32) -> impl Fn(u64) -> f32 {
    let table: [f32; TABULATED] = std::array::from_fn(|base| (base.max(1) as f32).powf(exponent));
    move |base| table.get(base as usize).copied().unwrap_or_else(|| (base as f32).powf(exponent))
}

/// The moves of one sweep.
struct HeatBath<'a> {
    problem: &'a Problem<'a>,
    power: &'a Power,
    /// Chooses the random numbers.
    stream: u64,
    /// The chances of the parameters, out of 2^32, and the last time that is early.
    early_chance: u32,
    late_chance: u32,
    last_early: u32,
    hub_degree: u64,
}

impl<'a> HeatBath<'a> {
    fn new(problem: &'a Problem<'a>, power: &'a Power, stream: u64) -> HeatBath<'a> {
        let fixed_point = |share: f64| (share * f64::from(u32::MAX)) as u32;
        HeatBath {
            problem,
            power,
            stream,
            early_chance: fixed_point(PARAMETERS.anneal_early_chance),
            late_chance: fixed_point(PARAMETERS.anneal_late_chance),
            last_early: fixed_point(PARAMETERS.anneal_early_share),
            hub_degree: match problem.within {
                None => PARAMETERS.anneal_hub_degree as u64,
                Some(_) => PARAMETERS.anneal_deadline_hub_degree as u64,
            },
        }
    }
}

impl<S: Support> NodeMove<S> for HeatBath<'_> {
    /// Seeds move in every sweep. Other nodes move less often, most of all late in the order, and so do hubs.
    #[inline(always)]
    fn is_mover(&self, v: u32, place: Place<S>) -> bool {
        let random = mix(!self.stream ^ u64::from(v));
        let chance = if place.time <= self.last_early { self.early_chance } else { self.late_chance };
        let is_drawn = place.is_seed() | ((random as u32) < chance);
        let is_affordable = ((random >> 32) * u64::from(self.problem.out_degree(v))) >> 32 < self.hub_degree;
        let is_free = (place.time != NEVER) & !self.problem.is_included(v);
        is_drawn & is_affordable & is_free
    }

    #[inline(always)]
    fn draw(
        &self,
        v: u32,
        around: Around<'_>,
        places: &[Place<S>],
        neighbours: &mut [Neighbour<S>],
        sorted: &mut Vec<u64>,
    ) -> Option<u32> {
        let own = places[v as usize];
        let mut threshold = -own.slack;
        let mut count = 0;
        around.for_each(|node, to: S, from: S| {
            let Place { slack, time, memo: scale } = places[node as usize];
            let without = slack - to.when(own.time < time);
            let rise = scale * (self.power.of(without) - self.power.of(without + to));
            threshold += from.when(time < own.time);
            neighbours[count] = Neighbour { node, time, rise, to, from };
            count += 1;
        });
        let random = mix(self.stream ^ u64::from(v));
        let mover = Mover { time: own.time, threshold, scale: own.memo, power: self.power, random };
        match self.problem.within {
            Some(last) => draw_round(&mover, neighbours, last),
            None => draw_gap(&mover, neighbours, sorted),
        }
    }
}
