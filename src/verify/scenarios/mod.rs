//! The process under chance: it is run in many random scenarios. No solver's code is used.

mod batch;
mod draws;
mod estimate;
mod simulator;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering};

pub(crate) use estimate::wanted_value;
pub use estimate::{Estimate, Spread};
pub(crate) use simulator::{ERROR, ESTIMATE_WORK, Sampling, estimate, least_bytes};

use crate::basics::amount::Amount;
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::problem::{Aim, Goal, Problem, Thresholds};
use crate::store::{Graph, Node};
use crate::sys::Buffer;

/// What a set of seeds costs, and what it reaches over random scenarios.
#[non_exhaustive]
pub struct Simulation {
    /// The value that is reached by the deadline.
    pub estimate: Estimate,
    /// The number of distinct seeds.
    pub size: u32,
    /// What they cost, whether or not they take part.
    pub cost: Amount,
    /// What all nodes are worth.
    pub total_value: Amount,
    /// Whether the seeds keep to the budget, or the mean less twice its error reaches the cover, with
    /// every included node and no excluded one.
    pub meets_goal: bool,
    /// Whether every node was reached in every scenario.
    pub reaches_everyone: bool,
    /// The last round in which a node turned active, in any scenario.
    pub rounds: u32,
    /// The spread after each round, in the first 256 scenarios. Of a long process it has only some rounds.
    pub by_round: Vec<Spread>,
    /// The nodes of [`Goal::include`] that are not among the seeds.
    pub missing_seeds: Vec<Node>,
    /// The seeds that are in [`Goal::exclude`].
    pub excluded_seeds: Vec<Node>,
    times_reached: Buffer<AtomicU32>,
}

/// Runs the activation process from `seeds` in random scenarios, which `seed` fixes on any number of
/// threads. The thresholds or [`Goal::chance`] must leave something to chance.
pub fn simulate(
    graph: &Graph,
    thresholds: &Thresholds,
    goal: &Goal,
    seeds: &[Node],
    seed: u64,
    context: &Context,
) -> Result<Simulation> {
    graph.check_nodes(seeds)?;
    let (problem, context) = Problem::new(graph, thresholds, goal, context)?;
    if problem.uncertainty.is_none() {
        return Err(Error::invalid("nothing is left to chance", "call verify_goal instead of simulate"));
    }
    let nodes = problem.nodes();
    let set = Bits::of(nodes, seeds)?;
    let held = 2 * size_of_val(seeds) as u64 + Bits::bytes(nodes) + 4 * u64::from(nodes);
    let seeds = set.to_vec();
    let times_reached = Buffer::zeroed(nodes as usize)?;
    let sampling = Sampling::of_check(&problem, seed);
    let sample = simulator::sample(&problem, &seeds, sampling, &times_reached, &context.less(held))?;

    let cost = problem.costs.sum(set.iter());
    let missing_seeds: Vec<Node> = problem.included().filter(|&v| !set.contains(v)).collect();
    let excluded_seeds: Vec<Node> = set.iter().filter(|&v| problem.is_excluded(v)).collect();
    let has_roles = missing_seeds.is_empty() && excluded_seeds.is_empty();
    Ok(Simulation {
        estimate: sample.estimate,
        size: seeds.len() as u32,
        cost: problem.costs.amount(cost),
        total_value: problem.values.amount(problem.total_value()),
        meets_goal: has_roles && meets_aim(&problem, cost, &sample.estimate),
        reaches_everyone: sample.reaches_everyone,
        rounds: sample.last_round,
        by_round: estimate::by_round(&sample.charted),
        missing_seeds,
        excluded_seeds,
        times_reached,
    })
}

/// Whether a set of this `cost` and `estimate` keeps to the budget, or reaches the cover.
pub(crate) fn meets_aim(problem: &Problem<'_>, cost: u128, estimate: &Estimate) -> bool {
    match problem.aim {
        Aim::Budget(budget) => cost <= budget,
        _ => wanted_value(problem).is_some_and(|wanted| estimate.assured() >= wanted),
    }
}

impl Simulation {
    /// The share of the scenarios in which `node` is active by the deadline.
    ///
    /// # Panics
    /// If `node` is not in the graph.
    pub fn chance(&self, node: Node) -> f64 {
        f64::from(self.times_reached[node as usize].load(Ordering::Relaxed))
            / f64::from(self.estimate.scenarios)
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("size", &self.size)
            .field("estimate", &self.estimate)
            .finish_non_exhaustive()
    }
}
