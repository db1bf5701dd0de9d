//! Reads a graph file, or its nodes of lowest degree, into an [`Instance`].

use super::instance::{Adjacency, Instance};
use crate::context::Context;
use crate::error::Result;
use crate::store::Graph;
use crate::thresholds::Thresholds;

impl Instance {
    /// The problem on the nodes from `first` on, with the earlier ones taken as active. Its node
    /// `i` is node `first + i` of `graph`; with `first` at 0 it is the whole problem.
    pub(crate) fn load(
        graph: &Graph,
        thresholds: &Thresholds,
        first: u32,
        context: &Context,
    ) -> Result<Instance> {
        let nodes = first..graph.nodes();
        let mut arcs = graph.layout().arcs() as usize;
        if first > 0 {
            arcs = 0;
            graph.scan(nodes.clone(), "loading", context, |_, list| {
                arcs += from(first, list).len();
                Ok(())
            })?;
        }
        let mut forward = Adjacency::with_capacity(nodes.len(), arcs);
        graph.scan(nodes, "loading", context, |_, list| {
            forward.push(from(first, list).iter().map(|&u| u - first));
            Ok(())
        })?;
        Ok(Instance::within(forward, graph.is_directed(), |i| {
            let degree = graph.degree(first + i);
            (thresholds.of(first + i, degree), degree)
        }))
    }
}

fn from(first: u32, list: &[u32]) -> &[u32] {
    &list[list.partition_point(|&u| u < first)..]
}
