//! Runs one cycle: it measures, asks the policy for stages, and gives each refiner its turns.

use super::Search;
use super::incumbent::Incumbent;
use super::order::Order;
use super::parameters::PARAMETERS;
use super::policy::{self, Facts, Refiners};
use super::refiners::{Decimate, Status, Turn, avalanche_share};
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::basics::work::WorkLimit;
use crate::engine::Answer;
use crate::problem::{Aim, Support};

/// One run through the stages of the policy.
#[derive(Clone, Copy)]
pub(crate) struct Cycle {
    /// The number of earlier cycles.
    pub(crate) index: u32,
    /// Whether it is the first of its search, and not one that runs beside that.
    pub(crate) is_first: bool,
    /// Whether every second cycle anneals a new order, and not the best.
    pub(crate) has_restarts: bool,
    /// Chooses the random numbers.
    pub(crate) stream: u64,
}

/// The names of the methods that have run, each once.
#[derive(Default)]
pub(crate) struct Methods(Vec<&'static str>);

impl Methods {
    pub(crate) fn note(&mut self, name: &'static str) {
        if !self.0.contains(&name) {
            self.0.push(name);
        }
    }

    pub(crate) fn append(&mut self, others: Methods) {
        others.0.into_iter().for_each(|name| self.note(name));
    }

    pub(crate) fn names(&self) -> &[&'static str] {
        &self.0
    }
}

/// Runs `cycle` from the best answer, which has times, and offers each better order to `incumbent`.
pub(super) fn run<'a>(
    search: &Search<'a>,
    cycle: Cycle,
    incumbent: &mut Incumbent<'a>,
    methods: &mut Methods,
    limit: &mut WorkLimit,
) -> Result<()> {
    let problem = incumbent.problem();
    let turn = &mut Turn { limit, rng: &mut Rng::new(cycle.stream), methods, progress: 0.0 };
    if problem.is_wide() {
        let order = Order::<i64>::new(problem, &search.lists, search.resources.order)?;
        Run { order, incumbent }.all_stages(cycle, search.tightness, turn)
    } else {
        let order = Order::<i32>::new(problem, &search.lists, search.resources.order)?;
        Run { order, incumbent }.all_stages(cycle, search.tightness, turn)
    }
}

/// Gives each of the `refiners` a turn, and returns whether another round of turns could gain anything.
pub(super) fn take_turns<S: Support>(
    refiners: &mut Refiners<S>,
    order: &mut Order<S>,
    turn: &mut Turn,
) -> Result<bool> {
    refiners.retain(|refiner| refiner.name() != PARAMETERS.left_out);
    let mut is_useful = !refiners.is_empty();
    for refiner in refiners {
        turn.methods.note(refiner.name());
        is_useful &= refiner.refine(order, turn)? == Status::Useful;
    }
    Ok(turn.limit.spend(1).is_ok() && is_useful && !turn.limit.context().is_cancelled())
}

struct Run<'r, 'a, S> {
    order: Order<'a, S>,
    incumbent: &'r mut Incumbent<'a>,
}

impl<S: Support> Run<'_, '_, S> {
    fn all_stages(mut self, cycle: Cycle, tightness: f64, turn: &mut Turn) -> Result<()> {
        self.load_best(turn)?;
        let facts = self.measure(cycle, tightness, turn)?;
        for mut stage in policy::stages::<S>(facts) {
            if turn.limit.is_reached() {
                break;
            }
            if stage.starts_from_best && self.is_clearly_worse() {
                self.load_best(turn)?;
            }
            let used = turn.limit.used();
            let fraction = if stage.until > used { (stage.until - used) / (1.0 - used) } else { 0.0 };
            turn.limit.portion(fraction, |limit| {
                let turn = &mut Turn { limit, rng: turn.rng, methods: turn.methods, progress: 0.0 };
                self.one_stage(&mut stage.refiners, turn)
            })?;
        }
        // The next cycle goes on from the end of this one.
        if self.incumbent.is_matched_by(self.order.score) {
            self.offer(true)?;
        }
        Ok(())
    }

    fn one_stage(&mut self, refiners: &mut Refiners<S>, turn: &mut Turn) -> Result<()> {
        loop {
            turn.progress = turn.limit.used() as f32;
            let goes_on = take_turns(refiners, &mut self.order, turn)?;
            if self.incumbent.is_beaten_by(self.order.score) {
                self.offer(!self.is_on_disk())?;
            }
            if !goes_on {
                return Ok(());
            }
        }
    }

    fn measure(&mut self, cycle: Cycle, tightness: f64, turn: &mut Turn) -> Result<Facts> {
        let problem = self.order.problem;
        let is_on_disk = self.is_on_disk();
        Ok(Facts {
            index: cycle.index,
            is_first: cycle.is_first,
            has_restarts: cycle.has_restarts,
            avalanche_share: if is_on_disk {
                PARAMETERS.disk_avalanche_share
            } else {
                avalanche_share(&mut self.order, turn)?
            },
            passes: turn.limit.left() as f64 / problem.size() as f64,
            tightness,
            must_reach_everyone: problem.aim == Aim::Everyone,
            deadline: problem.within,
            is_like_feedback_set: Decimate::suits(problem),
            has_costs: !problem.costs.is_unit(),
            has_windows: self.order.resources.windows.is_some(),
            is_on_disk,
            fits_refiner_state: self.order.resources.fits_refiner_state,
        })
    }

    /// Windows need all the memory there, so the best answer has no times while a cycle runs.
    fn is_on_disk(&self) -> bool {
        self.order.problem.stored().is_some()
    }

    fn load_best(&mut self, turn: &mut Turn) -> Result<()> {
        let times =
            if self.is_on_disk() { self.incumbent.take_times() } else { self.incumbent.best().times.clone() };
        self.order.load(times.expect("a cycle starts from an answer with times"), turn.limit)
    }

    fn offer(&mut self, with_times: bool) -> Result<()> {
        self.incumbent.take_times();
        let times = with_times.then(|| self.order.times()).transpose()?;
        self.incumbent.offer(Answer { times, ..self.order.to_answer()? });
        Ok(())
    }

    fn is_clearly_worse(&self) -> bool {
        let best = self.incumbent.best().score.cost as f64;
        // A small set is allowed two seeds more, whatever share that is.
        let tolerated = PARAMETERS.tolerated_loss * best + 2.0 * f64::from(self.order.typical_cost());
        !self.order.problem.accepts(self.order.score) || self.order.score.cost as f64 > best + tolerated
    }
}
