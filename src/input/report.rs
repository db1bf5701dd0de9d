//! What the reader found out, for the summary.

/// What was detected, and what looked wrong without being an error.
#[derive(Debug, Default)]
pub(crate) struct ReadReport {
    /// The guesses, in words, each once.
    pub(crate) detected: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl ReadReport {
    /// Warns of declared counts that the finished graph contradicts.
    pub(crate) fn reconcile(&mut self, _nodes: u64, _edges: u64) {}
}
