//! What an algorithm runs on.

use crate::error::Result;
use crate::kernel::{Adjacency, Instance};
use crate::store::{Graph, Lists};
use crate::thresholds::{HUB_DEGREE, Thresholds};

/// A graph with thresholds.
#[derive(Clone, Copy)]
pub(crate) enum Problem<'a> {
    /// In a file, and in memory as far as the budget goes.
    Stored(&'a Graph, &'a Thresholds),
    /// In arrays that the caller has already counted against the budget.
    Loaded(&'a Instance),
}

impl<'a> Problem<'a> {
    pub(crate) fn nodes(self) -> u32 {
        match self {
            Problem::Stored(graph, _) => graph.nodes(),
            Problem::Loaded(instance) => instance.nodes(),
        }
    }

    pub(super) fn is_directed(self) -> bool {
        match self {
            Problem::Stored(graph, _) => graph.is_directed(),
            Problem::Loaded(instance) => instance.is_directed(),
        }
    }

    /// A number of first nodes that includes all hubs.
    pub(super) fn hubs(self) -> u32 {
        match self {
            Problem::Stored(graph, _) => graph.layout().nodes_from_degree(HUB_DEGREE),
            Problem::Loaded(instance) => {
                (0..instance.nodes()).rfind(|&v| instance.degree(v) >= HUB_DEGREE).map_or(0, |v| v + 1)
            }
        }
    }

    /// The number of nodes that `v` influences.
    pub(crate) fn out_degree(self, v: u32) -> u32 {
        match self {
            Problem::Stored(graph, _) => graph.layout().range(v).count() as u32,
            Problem::Loaded(instance) => instance.targets(v).len() as u32,
        }
    }

    /// Calls `each(v, d, t)` for all nodes, ascending. No t is above d + 1.
    #[inline]
    pub(super) fn for_each(self, mut each: impl FnMut(u32, u32, u32)) {
        match self {
            Problem::Stored(_, thresholds) => thresholds.for_each(each),
            Problem::Loaded(instance) => (0..instance.nodes())
                .for_each(|v| each(v, instance.degree(v), instance.threshold(v).min(instance.degree(v) + 1))),
        }
    }

    /// The least memory in which the lists can be read.
    pub(crate) fn least_list_bytes(self) -> u64 {
        match self {
            Problem::Stored(graph, _) => Lists::least_bytes(graph),
            Problem::Loaded(_) => 0,
        }
    }

    /// The lists, in the least memory and `spare` bytes more.
    pub(crate) fn lists(self, spare: u64) -> Result<Lists<'a>> {
        match self {
            Problem::Stored(graph, _) => Lists::open(graph, self.least_list_bytes() + spare),
            Problem::Loaded(instance) => {
                let Adjacency { offsets, targets } = instance.forward();
                Ok(Lists::Arrays { offsets, targets })
            }
        }
    }
}
