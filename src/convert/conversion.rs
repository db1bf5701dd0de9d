//! The report of a conversion.

/// What a conversion found and made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conversion {
    /// The number of nodes, isolated ones included.
    pub nodes: u32,
    /// The number of edges that were kept.
    pub edges: u64,
    /// Whether the edges kept their directions.
    pub directed: bool,
    /// Whether the edges have weights.
    pub weighted: bool,
    /// Edges from a node to itself. The node is kept.
    pub self_loops_dropped: u64,
    /// Edges that repeated another. In an undirected graph `b a` repeats `a b`. Their weights
    /// were combined with that edge's.
    pub duplicates_dropped: u64,
    /// Those of them that weighed as much as that edge did until then.
    pub(super) equal_repeats: u64,
    /// The length of the graph file.
    pub bytes: u64,
    /// The most disk space that scratch files took at once, besides the graph file.
    pub scratch_bytes: u64,
    /// What was guessed about the inputs, in words.
    pub detected: Vec<String>,
    /// What looked wrong in the inputs without being an error.
    pub warnings: Vec<String>,
}

impl Conversion {
    /// Whether most edges came twice with one weight, and hardly any repeat was of another kind.
    pub(super) fn seems_listed_twice(&self) -> bool {
        2 * self.equal_repeats > self.edges && 10 * self.equal_repeats >= 9 * self.duplicates_dropped
    }
}
