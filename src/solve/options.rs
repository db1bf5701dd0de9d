//! What a caller asks of [`solve`](super::solve).

use std::time::Duration;

use super::{Algorithm, Checkpoint};
use crate::basics::error::{Error, Result};
use crate::chance::reverse::GREEDY_SHARE;
use crate::problem::{Fraction, Goal};
use crate::store::{Graph, Node};

/// How to solve. Start from `SolveOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The algorithm; [`Algorithm::Auto`] by default.
    pub algorithm: Algorithm,
    /// Costs, values, a deadline, and a cover or a budget.
    pub goal: Goal,
    /// Goes on searching for a better set until this much time has passed. For `Exact`, this is
    /// the search that comes before the proof. Only for `Auto` and `Exact`.
    pub improve: Option<Duration>,
    /// Gives the best set that this time allows. Unlike with `improve`, the work may end sooner.
    /// Only the quickest valid set and the final check may outlast it. Only for `Auto` and `Exact`.
    pub time_limit: Option<Duration>,
    /// Saves the best set so far at intervals. Only for `Auto` and `Exact`.
    pub checkpoint: Option<Checkpoint>,
    /// Also finds a bound on the optimum, and the paper's upper bounds.
    pub bound: bool,
    /// Seeds to continue from, which are repaired if they miss the goal. Only for `Auto` and `Exact`.
    pub start: Option<Vec<Node>>,
    /// Under a budget in the models `lt` and `ic`, stops as soon as the set is certified to reach
    /// 1 − 1/e − `epsilon` of the optimum. By default the sampling goes on until the set hardly improves.
    pub epsilon: Option<Fraction>,
    /// The seed of the random choices in the search, and of the scenarios.
    pub seed: u64,
    /// Records the order and the case of each removal. Only for `Tss`.
    pub trace: bool,
}

impl SolveOptions {
    /// The sooner of the two limits on time.
    pub(super) fn given_time(&self) -> Option<Duration> {
        self.improve.into_iter().chain(self.time_limit).min()
    }

    /// Fails if an option would have no effect with the algorithm, or the goal does not suit it.
    /// [`solve`](super::solve) checks
    /// this too; call it to fail before a graph is read.
    pub fn check(&self) -> Result<()> {
        use Algorithm::{Auto, Core, Exact, Greedy, HighestDegree, Mts, PageRank, Random, Tss};
        let goal = &self.goal;
        let searches: &[_] = &[Auto, Exact];
        let with_chance: &[_] = &[Auto, HighestDegree, PageRank, Core, Random];
        let general = &[with_chance, &[Exact]].concat()[..];
        let with_costs = &[general, &[Tss, Mts, Greedy]].concat()[..];
        goal.check()?;
        self.check_epsilon()?;
        if goal.chance.is_uncertain() && with_chance.contains(&self.algorithm) {
            self.check_for_chance()?;
        }
        let uses: [(bool, &str, &[Algorithm]); 16] = [
            (goal.chance.model.is_some(), "--model", with_chance),
            (goal.chance.acceptance().is_some(), "--accept", with_chance),
            (goal.chance.transmission().is_some(), "--transmit", with_chance),
            (self.epsilon.is_some(), "--epsilon", &[Auto]),
            (self.improve.is_some(), "--improve", searches),
            (self.time_limit.is_some(), "--time-limit", searches),
            (self.checkpoint.is_some(), "--checkpoint", searches),
            (self.start.is_some(), "--start", searches),
            (self.trace, "--trace", &[Tss]),
            (!goal.costs.is_unit(), "--costs", with_costs),
            (!goal.values.is_unit(), "--values", general),
            (!goal.include.is_empty(), "--include", general),
            (!goal.exclude.is_empty(), "--exclude", general),
            (goal.within.is_some(), "--within", general),
            (goal.cover.is_some_and(|cover| !cover.is_one()), "--cover", general),
            (goal.budget.is_some(), "--budget", general),
        ];
        match uses.into_iter().find(|(set, _, algorithms)| *set && !algorithms.contains(&self.algorithm)) {
            None => Ok(()),
            Some((_, option, algorithms)) => Err(Error::invalid(
                format!("{option} does not apply to the algorithm {}", self.algorithm),
                format!("leave it out, or pass --algorithm {}", algorithms[0]),
            )),
        }
    }

    fn check_epsilon(&self) -> Result<()> {
        match self.epsilon {
            Some(_) if self.goal.budget.is_none() => {
                Err(Error::invalid("--epsilon applies only under a budget", "leave it out, or pass --budget"))
            }
            Some(epsilon) if epsilon.to_f64() == 0.0 || epsilon.to_f64() >= GREEDY_SHARE => {
                let cause = format!("--epsilon {epsilon} is not between 0 and 1 - 1/e");
                Err(Error::invalid(cause, "give a number such as 0.1"))
            }
            _ => Ok(()),
        }
    }

    /// Fails unless these options suit a problem that leaves something to chance.
    pub(super) fn check_for_chance(&self) -> Result<()> {
        if self.algorithm != Algorithm::Auto && !self.algorithm.is_baseline() {
            let cause = format!("the algorithm {} does not plan for chance", self.algorithm);
            return Err(Error::invalid(cause, "pass --algorithm auto, or use certain thresholds"));
        }
        if self.goal.budget.is_none() && self.goal.cover.is_none() {
            let cause = "with chance, hardly any set is sure to reach everyone";
            return Err(Error::invalid(cause, "say what to aim for, with --cover 0.9 or with --budget"));
        }
        Ok(())
    }

    /// As [`SolveOptions::check`], and fails if the algorithm or the seeds do not suit `graph`.
    pub fn check_for(&self, graph: &Graph) -> Result<()> {
        self.check()?;
        if graph.is_weighted() && matches!(self.algorithm, Algorithm::TipDecomp | Algorithm::Virads) {
            let cause = format!("the algorithm {} does not take edge weights", self.algorithm);
            return Err(Error::invalid(cause, "pass --algorithm auto, tss, mts or greedy"));
        }
        graph.check_nodes(self.start.as_deref().unwrap_or_default())
    }
}
