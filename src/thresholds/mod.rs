//! How many active neighbours each node needs.

mod packed;
mod rule;

use std::fmt;
use std::sync::Arc;

pub(crate) use packed::{HUB_DEGREE, Packed};
pub use rule::{Fraction, Rule};

use crate::context::Context;
use crate::error::{Error, Result};
use crate::label::{Key, Label};
use crate::store::{Graph, Layout, Node};

/// A threshold for each node of one graph.
///
/// A node whose threshold is above its degree must be a seed. All such values mean the same, and
/// are kept as the degree plus one.
pub struct Thresholds {
    layout: Arc<Layout>,
    fingerprint: [u32; 2],
    values: Values,
}

enum Values {
    /// A rule that needs no labels, and so no memory.
    ByDegree(Rule),
    ByNode(Packed),
}

impl Thresholds {
    /// The thresholds that `rule` gives.
    pub fn from_rule(graph: &Graph, rule: &Rule, context: &Context) -> Result<Thresholds> {
        if rule.needs_labels() {
            return Thresholds::from_fn(graph, context, |label, degree| rule.threshold(label.key(), degree));
        }
        Ok(Thresholds::new(graph, Values::ByDegree(rule.clone())))
    }

    /// `thresholds[node]` for each [`Node`]. The order is that of [`Graph::for_each_node`], not
    /// that of the labels.
    pub fn from_slice(graph: &Graph, thresholds: &[u32]) -> Result<Thresholds> {
        if thresholds.len() != graph.nodes() as usize {
            let cause = format!("{} thresholds were given for {} nodes", thresholds.len(), graph.nodes());
            return Err(Error::invalid(cause, "give one for each node"));
        }
        let mut packed = Packed::zeroed(graph.layout())?;
        (0..).zip(thresholds).for_each(|(v, &threshold)| packed.set(v, threshold.min(graph.degree(v) + 1)));
        Ok(Thresholds::from_packed(graph, packed))
    }

    /// `threshold(label, degree)` for each node.
    pub fn from_fn(
        graph: &Graph,
        context: &Context,
        mut threshold: impl FnMut(Label<'_>, u32) -> u32,
    ) -> Result<Thresholds> {
        let bytes = graph.resident_bytes() + Packed::bytes(graph.layout());
        graph.require_before_run(bytes, context, "hold the thresholds")?;
        let mut packed = Packed::zeroed(graph.layout())?;
        graph.for_each_node(context, |v, label| {
            let degree = graph.degree(v);
            packed.set(v, threshold(label, degree).min(degree + 1));
            Ok(())
        })?;
        Ok(Thresholds::from_packed(graph, packed))
    }

    /// No value in `packed` is above its node's degree plus one.
    pub(crate) fn from_packed(graph: &Graph, packed: Packed) -> Thresholds {
        Thresholds::new(graph, Values::ByNode(packed))
    }

    fn new(graph: &Graph, values: Values) -> Thresholds {
        Thresholds { layout: Arc::clone(graph.layout()), fingerprint: graph.fingerprint(), values }
    }

    /// The threshold of `node`.
    ///
    /// # Panics
    /// If `node` is not in the graph.
    pub fn get(&self, node: Node) -> u32 {
        assert!(node < self.layout.nodes(), "node {node} is not in a graph of {} nodes", self.layout.nodes());
        self.of(node, self.layout.degree(node))
    }

    /// The threshold of `v`, whose degree the caller knows.
    #[inline]
    pub(crate) fn of(&self, v: u32, degree: u32) -> u32 {
        match &self.values {
            Values::ByDegree(rule) => rule.threshold(Key::Number(0), degree),
            Values::ByNode(packed) => packed.get(v),
        }
    }

    /// Calls `each(node, degree, threshold)` for all nodes, ascending.
    #[inline]
    pub(crate) fn for_each(&self, mut each: impl FnMut(u32, u32, u32)) {
        for (nodes, class) in self.layout.classes() {
            let shared =
                matches!(self.values, Values::ByDegree(_)).then(|| self.of(nodes.start, class.in_degree));
            nodes.for_each(|v| {
                each(v, class.in_degree, shared.unwrap_or_else(|| self.of(v, class.in_degree)))
            });
        }
    }

    /// The budget that is left beside `graph` and these thresholds, which must be its own.
    pub(crate) fn budget_beside(&self, graph: &Graph, context: &Context) -> Result<Context> {
        if self.fingerprint != graph.fingerprint() || self.layout.nodes() != graph.nodes() {
            return Err(Error::invalid(
                "the thresholds belong to another graph",
                "make them from this graph",
            ));
        }
        Ok(context.less(graph.resident_bytes() + self.bytes()))
    }

    /// The memory that these thresholds hold.
    pub(crate) fn bytes(&self) -> u64 {
        if matches!(self.values, Values::ByNode(_)) { Packed::bytes(&self.layout) } else { 0 }
    }
}

impl fmt::Debug for Thresholds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.values {
            Values::ByDegree(rule) => write!(f, "Thresholds({rule})"),
            Values::ByNode(_) => write!(f, "Thresholds({} values)", self.layout.nodes()),
        }
    }
}
