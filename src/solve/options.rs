//! What a caller asks of [`solve`](super::solve).

use std::time::Duration;

use super::Algorithm;
use crate::error::{Error, Result};
use crate::store::{Graph, Node};

/// How to solve. Start from `SolveOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The algorithm; [`Algorithm::Auto`] by default.
    pub algorithm: Algorithm,
    /// Goes on searching for a smaller set until this much time has passed. Only for `Auto`.
    pub improve: Option<Duration>,
    /// Cuts `Exact` short, which then returns its best set, unproven.
    pub time_limit: Option<Duration>,
    /// Also finds a lower bound on the optimum, and the paper's upper bounds.
    pub bound: bool,
    /// An earlier answer to continue from. Only for `Auto` and `Exact`.
    pub start: Option<Vec<Node>>,
    /// The seed of the random choices in the search.
    pub seed: u64,
    /// Records the order and the case of each removal. Only for `Tss`.
    pub trace: bool,
}

impl SolveOptions {
    /// Fails if an option would have no effect with the algorithm. [`solve`](super::solve) checks
    /// this too; call it to fail before a graph is read.
    pub fn check(&self) -> Result<()> {
        use Algorithm::{Auto, Exact, Tss};
        let uses: [(bool, &str, &[Algorithm]); 4] = [
            (self.improve.is_some(), "--improve", &[Auto]),
            (self.time_limit.is_some(), "--time-limit", &[Exact]),
            (self.start.is_some(), "--start", &[Auto, Exact]),
            (self.trace, "--trace", &[Tss]),
        ];
        match uses.into_iter().find(|(set, _, algorithms)| *set && !algorithms.contains(&self.algorithm)) {
            None => Ok(()),
            Some((_, option, algorithms)) => Err(Error::invalid(
                format!("{option} does not apply to the algorithm {}", self.algorithm),
                format!("leave it out, or pass --algorithm {}", algorithms[0]),
            )),
        }
    }

    pub(super) fn check_for(&self, graph: &Graph) -> Result<()> {
        self.check()?;
        graph.check_nodes(self.start.as_deref().unwrap_or_default())
    }
}
