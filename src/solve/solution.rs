//! What [`solve`](super::solve) returns.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::Stress;
use crate::basics::amount::Amount;
use crate::engine::{Answer, Record};
use crate::problem::Problem;
use crate::store::Node;
use crate::verify::{Estimate, Spontaneous};

/// A verified set, and what is known about it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solution {
    /// The seeds, ascending.
    pub seeds: Vec<Node>,
    /// What they cost.
    pub cost: Amount,
    /// The nodes that they activate by the deadline, seeds included. With chance, the mean, rounded.
    pub active: u32,
    /// What those nodes are worth. With chance, the mean.
    pub value: Amount,
    /// What all nodes are worth.
    pub total_value: Amount,
    /// Whether it is proven that no set meets the goal at a lower cost, or under a budget, that none
    /// reaches more value.
    pub optimal: bool,
    /// [`Solution::cost_bound`], rounded down. With no costs it bounds the size.
    pub lower_bound: Option<u64>,
    /// If bounds were asked for and there is no budget, a proven lower bound on the cost of any set
    /// that meets the goal.
    pub cost_bound: Option<Amount>,
    /// If bounds were asked for under a budget, a proven upper bound on the value of any set within it.
    pub value_bound: Option<Amount>,
    /// If bounds were asked for, the bound of the paper's Theorem 2 on the size of the `Tss` set.
    /// For a directed graph it is the older bound, and holds for the optimum only.
    pub upper_bound: Option<u64>,
    /// If bounds were asked for, the older upper bound of the paper's Remark 1.
    pub older_upper_bound: Option<u64>,
    /// With chance, the value that is reached, from scenarios that had no part in choosing the seeds.
    pub estimate: Option<Estimate>,
    /// With chance, a bound is about expected values, and holds with this probability.
    pub confidence: Option<f64>,
    /// From [`Algorithm::Auto`](super::Algorithm::Auto) without chance, what is left if a few seeds decline.
    pub stress: Option<Stress>,
    /// The nodes that turn active with no seed, if there are any.
    pub spontaneous: Option<Spontaneous>,
    /// The methods that ran, in order.
    pub methods: Vec<String>,
    /// What the user should know, such as that the memory limit restricted the search.
    pub notes: Vec<String>,
    /// Whether a cancellation cut the work short.
    pub interrupted: bool,
    /// The removals, if they were asked for.
    pub trace: Option<Trace>,
    /// The time that finding the set and its bounds took.
    pub solve_time: Duration,
    /// The time that the independent check took.
    pub verify_time: Duration,
    /// The bytes of the graph file that were read or mapped meanwhile, by any thread.
    pub bytes_read: u64,
    /// The steps that the search took.
    pub(super) search_work: u64,
}

impl Solution {
    pub(super) fn set_cost_bound(&mut self, bound: Amount) {
        self.cost_bound = Some(bound);
        self.lower_bound = Some(bound.floor(0).try_into().unwrap_or(u64::MAX));
    }

    /// Takes over a checked answer.
    pub(super) fn set(&mut self, problem: &Problem<'_>, answer: &Answer) {
        let (score, total) = (answer.score, problem.total_value());
        (self.seeds, self.active) = (answer.seeds.to_vec(), score.active);
        self.cost = problem.costs.amount(score.cost);
        (self.value, self.total_value) = (problem.values.amount(score.value), problem.values.amount(total));
        self.optimal |= problem.is_unbeatable(score);
    }
}

/// The steps of a run of [`Algorithm::Tss`](super::Algorithm::Tss).
#[derive(Clone)]
pub struct Trace(Arc<Record>);

impl Trace {
    pub(super) fn new(record: Record) -> Trace {
        Trace(Arc::new(record))
    }

    /// The memory that this trace holds.
    pub(super) fn bytes(&self) -> u64 {
        self.0.held_bytes()
    }

    /// All nodes, in the order of their removal.
    pub fn nodes(&self) -> &[Node] {
        self.0.log()
    }

    /// The case of Figure 2 by which `node` was removed: 1, 2 or 3.
    ///
    /// # Panics
    /// If `node` is not in the graph.
    pub fn case(&self, node: Node) -> u8 {
        assert!((node as usize) < self.nodes().len(), "node {node} is not in the graph");
        1 + u8::from(self.0.seeds.contains(node)) + 2 * u8::from(self.0.deferred.contains(node))
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Trace({} steps)", self.nodes().len())
    }
}
