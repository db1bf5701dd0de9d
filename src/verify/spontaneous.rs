//! The nodes that turn active with no seed, because their threshold is 0. In a directed graph those are
//! all that nobody influences, and they can decide the answer without the user's knowing.

use std::fmt;

use super::replay;
use super::scenarios::{self, Sampling};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::problem::{Goal, Problem, Thresholds};
use crate::store::{Graph, Stored};

/// If they reach this share of all value, they decide much of the answer.
const TELLING_SHARE: f64 = 0.1;

/// The steps of the estimate, if anything is left to chance.
const ESTIMATE_WORK: u64 = 20_000_000;

/// The nodes that need no influence, and what they reach with no seed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spontaneous {
    /// The number of such nodes.
    pub nodes: u32,
    /// The nodes that turn active by the deadline, these included. With chance, the mean, rounded.
    pub active: u32,
}

impl Spontaneous {
    /// Finds them, if there are any, as [`solve`](crate::solve) does. If they decide much of the answer,
    /// and the goal does not say that they should, a warning goes to [`Context::with_warnings`].
    pub fn find(
        graph: &Graph,
        thresholds: &Thresholds,
        goal: &Goal,
        context: &Context,
    ) -> Result<Option<Spontaneous>> {
        let (problem, context) = Problem::new(graph, thresholds, goal, context)?;
        Spontaneous::of_problem(&problem, thresholds.stored(graph)?, goal, &context)
    }

    /// A cancellation or a lack of memory leaves them unreported.
    pub(crate) fn of_problem(
        problem: &Problem<'_>,
        stored: Stored<'_>,
        goal: &Goal,
        context: &Context,
    ) -> Result<Option<Spontaneous>> {
        let (mut nodes, mut has_influence, mut has_sources) = (0, false, false);
        let is_certain = problem.uncertainty.is_none();
        problem.for_each_spontaneous(|v, degree| {
            // An uncertain threshold is surely 0 only where there is no neighbour.
            if is_certain || degree == 0 {
                nodes += 1;
                has_influence = has_influence || problem.out_degree(v) > 0;
                has_sources = has_sources || (degree == 0 && problem.out_degree(v) > 0);
            }
        });
        if !has_influence {
            return Ok((nodes > 0).then_some(Spontaneous { nodes, active: nodes }));
        }
        let (active, value) = match reach(problem, stored, &context.silent()) {
            Err(Error::Cancelled | Error::Memory { .. }) => return Ok(None),
            reached => reached?,
        };
        let found = Spontaneous { nodes, active };
        let total = problem.values.real(problem.total_value() as f64);
        // A threshold of 0 on a node that has neighbours is the user's own choice.
        if has_sources && goal.chance.spontaneous.is_none() && value >= TELLING_SHARE * total {
            context.warn(&format!(
                "{found}, which is {:.0}% of all value; pass --spontaneous no if only seeds should start the spread",
                100.0 * value / total
            ));
        }
        Ok(Some(found))
    }
}

/// The nodes that turn active with no seed, and their value.
fn reach(problem: &Problem<'_>, stored: Stored<'_>, context: &Context) -> Result<(u32, f64)> {
    if problem.uncertainty.is_none() {
        let activation = replay(problem, stored, std::iter::empty(), context)?;
        return Ok((activation.score.active, activation.value().to_f64()));
    }
    let sampling =
        Sampling { stream: 0, scenarios: None, work: ESTIMATE_WORK, is_hasty: true, is_enough: &|_| false };
    let estimate = scenarios::estimate(problem, &[], sampling, context)?;
    Ok((estimate.active.round() as u32, estimate.mean))
}

impl fmt::Display for Spontaneous {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (nodes, others) = (self.nodes, self.active.saturating_sub(self.nodes));
        let subject =
            if nodes == 1 { "node needs no influence and turns" } else { "nodes need no influence and turn" };
        write!(f, "{nodes} {subject} active with no seed, reaching {others} more")
    }
}
