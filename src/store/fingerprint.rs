//! Tells whether thresholds, costs or values were made for a graph.

/// Checksums of the parts of a graph file.
#[derive(Clone, Copy)]
pub(crate) struct Fingerprint {
    pub(super) degrees_and_weights: u32,
    pub(super) labels: u32,
    /// Only for a plain file. The same arcs may be compressed in many ways.
    pub(super) arcs: Option<u32>,
}

impl Fingerprint {
    /// True for two files of the same graph and labels, and almost surely for no other plain files.
    pub(crate) fn matches(self, other: Fingerprint) -> bool {
        let arcs_match = self.arcs.zip(other.arcs).is_none_or(|(own, others)| own == others);
        self.degrees_and_weights == other.degrees_and_weights && self.labels == other.labels && arcs_match
    }
}

#[cfg(test)]
mod tests {
    use crate::{Context, Graph};

    #[test]
    fn graphs_that_differ_only_in_their_arcs_do_not_match() {
        let of =
            |edges: [(u64, u64); 2]| Graph::from_edges(edges, false, &Context::new()).unwrap().fingerprint();
        assert!(of([(1, 2), (3, 4)]).matches(of([(3, 4), (1, 2)])));
        assert!(!of([(1, 2), (3, 4)]).matches(of([(1, 3), (2, 4)])));
    }
}
