//! Builds a set for a cover or a budget one seed at a time, each the best of a few trial cascades at the
//! border of the active nodes. Where influence is local, as on a grid, one compact region costs far
//! less than the many small ones that batches of seeds start.

use super::{Refiner, Status, Turn, take_if_better};
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::engine::{Answer, Cascade, Tentative};
use crate::problem::{Aim, Problem, Support};
use crate::search::order::Order;
use crate::search::parameters::PARAMETERS;

/// The steps of work for drawing a candidate.
const CANDIDATE_WORK: usize = 16;

pub(in crate::search) struct Grow;

impl<S: Support> Refiner<S> for Grow {
    fn name(&self) -> &'static str {
        "grow"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let problem = order.problem;
        let most_cost = if let Aim::Budget(budget) = problem.aim { budget } else { order.score.cost };
        let cascade = Cascade::<S>::new(problem, [], &mut (), turn.limit.context())?;
        let mut region =
            Region { problem, trial: Tentative::new(&cascade)?, cascade, border: Vec::new(), hub: 0 };
        while !region.is_done() {
            let funds = most_cost.saturating_sub(region.cascade.score.cost);
            let Some(seed) = region.best_seed(funds, turn)? else { break };
            region.add(seed)?;
        }
        take_if_better(Answer::of_cascade(region.cascade)?, order, turn)?;
        Ok(Status::Exhausted)
    }
}

struct Region<'a, S> {
    problem: &'a Problem<'a>,
    cascade: Cascade<'a, S>,
    trial: Tentative<S>,
    /// The nodes that have an active source. Those that have turned active leave when they are drawn.
    border: Vec<u32>,
    /// No earlier node is inactive. The nodes of high degree come first.
    hub: u32,
}

impl<S: Support> Region<'_, S> {
    fn is_done(&self) -> bool {
        let score = self.cascade.score;
        let has_cover = matches!(self.problem.aim, Aim::Cover(_)) && self.problem.accepts(score);
        has_cover || score.active == self.problem.nodes()
    }

    /// Of some candidates that `funds` pay for, the one that reaches most for its cost. There is none
    /// once the limit is reached.
    fn best_seed(&mut self, funds: u128, turn: &mut Turn) -> Result<Option<u32>> {
        let problem = self.problem;
        while self.cascade.is_active(self.hub) {
            self.hub += 1;
        }
        let mut best = None;
        for index in 0..PARAMETERS.grow_candidates as usize {
            let v = if index == 0 { self.hub } else { self.candidate(turn.rng) };
            if turn.limit.spend(CANDIDATE_WORK + std::mem::take(&mut self.cascade.work)).is_err() {
                return Ok(None);
            }
            let cost = problem.costs.of(v);
            if self.cascade.is_active(v) || problem.is_excluded(v) || u128::from(cost) > funds {
                continue;
            }
            let before = self.cascade.score.value;
            self.trial.add(&mut self.cascade, v)?;
            let gain = (self.cascade.score.value - before) as f64;
            let merit = (gain / (cost as f64).max(f64::MIN_POSITIVE), self.trial.touched().len());
            self.trial.undo(&mut self.cascade);
            if best.is_none_or(|(most, _)| merit > most) {
                best = Some((merit, v));
            }
        }
        Ok(best.map(|(_, v)| v))
    }

    /// An inactive source of a node on the border, or that node, or with no border any node.
    fn candidate(&mut self, rng: &mut Rng) -> u32 {
        while !self.border.is_empty() {
            let index = rng.below(self.border.len());
            let v = self.border[index];
            if self.cascade.is_active(v) {
                self.border.swap_remove(index);
                continue;
            }
            let sources = self.problem.sources(v);
            let (earlier, later) = sources.split_at(rng.below(sources.len()));
            return later.iter().chain(earlier).copied().find(|&u| !self.cascade.is_active(u)).unwrap_or(v);
        }
        rng.below(self.problem.nodes() as usize) as u32
    }

    fn add(&mut self, seed: u32) -> Result<()> {
        self.trial.add(&mut self.cascade, seed)?;
        for &v in self.trial.touched() {
            let need = self.cascade.needs[v as usize];
            let was_untouched = need + self.trial.met(&self.cascade, v) == S::new(self.problem.threshold(v));
            if need > S::ZERO && was_untouched {
                self.border.push(v);
            }
        }
        self.trial.keep(&mut self.cascade);
        Ok(())
    }
}
