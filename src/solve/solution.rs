//! What [`solve`](super::solve) returns.

use std::fmt;
use std::time::Duration;

use crate::engine::Record;
use crate::store::Node;

/// A verified target set, and what is known about it.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Solution {
    /// The seeds, ascending.
    pub seeds: Vec<Node>,
    /// Whether it is proven that no target set is smaller.
    pub optimal: bool,
    /// If bounds were asked for, a proven lower bound on the size of any target set.
    pub lower_bound: Option<u64>,
    /// If bounds were asked for, the bound of the paper's Theorem 2 on the size of the `Tss` set.
    /// For a directed graph it is the older bound, and holds for the optimum only.
    pub upper_bound: Option<u64>,
    /// If bounds were asked for, the older upper bound of the paper's Remark 1.
    pub older_upper_bound: Option<u64>,
    /// The methods that ran, in order.
    pub methods: Vec<String>,
    /// What the user should know, such as that the budget restricted the search.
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
}

/// The steps of a run of [`Algorithm::Tss`](super::Algorithm::Tss).
pub struct Trace(pub(super) Record);

impl Trace {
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
