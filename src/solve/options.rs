//! What a caller asks of [`solve`](super::solve).

use std::time::Duration;

use super::Algorithm;
use crate::error::{Error, Result};
use crate::problem::Goal;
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
    /// Also finds a bound on the optimum, and the paper's upper bounds.
    pub bound: bool,
    /// Seeds to continue from, which are repaired if they miss the goal. Only for `Auto` and `Exact`.
    pub start: Option<Vec<Node>>,
    /// The seed of the random choices in the search.
    pub seed: u64,
    /// Records the order and the case of each removal. Only for `Tss`.
    pub trace: bool,
}

impl SolveOptions {
    /// Fails if an option would have no effect with the algorithm, or the goal does not suit it.
    /// [`solve`](super::solve) checks
    /// this too; call it to fail before a graph is read.
    pub fn check(&self) -> Result<()> {
        use Algorithm::{Auto, Exact, Greedy, Mts, Tss};
        let (goal, general): (_, &[_]) = (&self.goal, &[Auto, Exact]);
        goal.check()?;
        let uses: [(bool, &str, &[Algorithm]); 11] = [
            (self.improve.is_some(), "--improve", general),
            (self.time_limit.is_some(), "--time-limit", general),
            (self.start.is_some(), "--start", general),
            (self.trace, "--trace", &[Tss]),
            (!goal.costs.is_unit(), "--costs", &[Auto, Exact, Tss, Mts, Greedy]),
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
