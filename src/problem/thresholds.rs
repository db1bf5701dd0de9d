//! How many active neighbours, or how much of their weight, each node needs.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::draft::{Draft, Given, Scale};
use super::fraction::Shares;
use super::packed::Packed;
use super::rule::Rule;
use crate::basics::amount::Amount;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::label::{Key, Label};
use crate::store::{Fingerprint, Graph, Layout, Node, Stored};
use crate::sys::Buffer;

/// A threshold for each node of one graph.
///
/// A node whose threshold is above its degree must be a seed. All such values mean the same, and
/// are kept as the degree plus one. In a weighted graph a threshold is likewise kept as the next
/// multiple of the weights' greatest common divisor.
#[derive(Clone)]
pub struct Thresholds {
    layout: Arc<Layout>,
    fingerprint: Fingerprint,
    scale: Scale,
    values: Values,
}

#[derive(Clone)]
pub(super) enum Values {
    /// A rule that needs no labels and no weights, and so no memory.
    ByDegree(Rule),
    /// In steps, and with ranges if any is uncertain.
    ByNode(Arc<Packed>, Option<Arc<Ranges>>),
}

pub(super) struct Ranges {
    /// In steps. The two ends are equal where the threshold is certain.
    pub(super) of_node: Buffer<(f64, f64)>,
    /// Whether each reaches from 0 to all of its node's weight.
    pub(super) is_linear: bool,
}

impl Ranges {
    pub(super) fn bytes(nodes: u32) -> u64 {
        size_of::<(f64, f64)>() as u64 * u64::from(nodes)
    }
}

impl Thresholds {
    /// The thresholds that `rule` gives.
    pub fn from_rule(graph: &Graph, rule: &Rule, context: &Context) -> Result<Thresholds> {
        if !graph.is_weighted() {
            rule.check_whole()?;
            if !rule.needs_labels() {
                return Ok(Thresholds::new(
                    graph,
                    Scale::of(graph, context)?,
                    Values::ByDegree(rule.clone()),
                ));
            }
        }
        let mut draft = Draft::new(graph, context)?;
        draft.set_by_rule(0..graph.nodes(), rule, context)?;
        Ok(draft.finish())
    }

    /// `thresholds[node]` for each [`Node`]. The order is that of [`Graph::for_each_node`], not
    /// that of the labels.
    pub fn from_slice(graph: &Graph, thresholds: &[u32]) -> Result<Thresholds> {
        let amounts = thresholds.iter().map(|&threshold| Some(u64::from(threshold).into()));
        Thresholds::from_amounts(graph, amounts, None, &Context::new().with_memory(u64::MAX))
    }

    /// As [`Thresholds::from_slice`], for thresholds that in a weighted graph need not be whole.
    /// A node that has none takes that of `default`.
    pub fn from_amounts(
        graph: &Graph,
        thresholds: impl ExactSizeIterator<Item = Option<Amount>>,
        default: Option<&Rule>,
        context: &Context,
    ) -> Result<Thresholds> {
        Thresholds::from_each(graph, thresholds, default, context, |draft, threshold: Amount| {
            if threshold.places() > 0 && !graph.is_weighted() {
                let cause = format!("the threshold {threshold} is not a whole number");
                let remedy = "give the number of active neighbours that the node needs, or use from_shares";
                return Err(Error::invalid(cause, remedy));
            }
            Ok(Given::Units(threshold.ceil(draft.places())))
        })
    }

    /// For each [`Node`], the share of its sources that it needs. A node that has none takes the
    /// threshold of `default`.
    pub fn from_shares(
        graph: &Graph,
        shares: impl ExactSizeIterator<Item = Option<Shares>>,
        default: Option<&Rule>,
        context: &Context,
    ) -> Result<Thresholds> {
        Thresholds::from_each(graph, shares, default, context, |draft, shares: Shares| {
            if !shares.is_certain() {
                draft.allow_ranges(context)?;
            }
            Ok(Given::Shares(shares))
        })
    }

    /// One of `items` for each node, as `convert` reads it. A node that has none takes the `default`.
    fn from_each<T>(
        graph: &Graph,
        items: impl ExactSizeIterator<Item = Option<T>>,
        default: Option<&Rule>,
        context: &Context,
        convert: impl Fn(&mut Draft, T) -> Result<Given<'static>>,
    ) -> Result<Thresholds> {
        if items.len() != graph.nodes() as usize {
            let cause = format!("{} thresholds were given for {} nodes", items.len(), graph.nodes());
            return Err(Error::invalid(cause, "give one for each node"));
        }
        let mut draft = Draft::new(graph, context)?;
        let mut unset = Vec::new();
        for (v, item) in (0..).zip(items) {
            match item {
                Some(item) => {
                    let given = convert(&mut draft, item)?;
                    draft.set(v, given);
                }
                None => unset.push(v),
            }
        }
        match (default, unset.first()) {
            (Some(rule), _) => draft.set_by_rule(unset.into_iter(), rule, context)?,
            (None, None) => {}
            (None, Some(v)) => {
                let cause = format!("node {v} has no threshold");
                return Err(Error::invalid(cause, "give it one, or a default rule"));
            }
        }
        Ok(draft.finish())
    }

    /// `threshold(label, degree)` for each node.
    pub fn from_fn(
        graph: &Graph,
        context: &Context,
        mut threshold: impl FnMut(Label<'_>, u32) -> u32,
    ) -> Result<Thresholds> {
        let mut draft = Draft::new(graph, context)?;
        graph.for_each_node(context, |v, label| {
            let threshold = Amount::from(u64::from(threshold(label, graph.degree(v))));
            draft.set(v, Given::Units(threshold.ceil(draft.places())));
            Ok(())
        })?;
        Ok(draft.finish())
    }

    pub(super) fn new(graph: &Graph, scale: Scale, values: Values) -> Thresholds {
        Thresholds { layout: Arc::clone(graph.layout()), fingerprint: graph.fingerprint(), scale, values }
    }

    /// Whether any node draws its threshold anew in each scenario.
    pub fn is_uncertain(&self) -> bool {
        match &self.values {
            Values::ByDegree(rule) => matches!(rule, Rule::Uniform(shares) if !shares.is_certain()),
            Values::ByNode(_, ranges) => ranges.is_some(),
        }
    }

    /// Whether each node needs a share of its sources that is uniform from 0 to 1.
    pub(super) fn is_linear(&self) -> bool {
        match &self.values {
            Values::ByDegree(rule) => matches!(rule, Rule::Uniform(shares) if shares.is_all()),
            Values::ByNode(_, ranges) => ranges.as_ref().is_some_and(|ranges| ranges.is_linear),
        }
    }

    /// The range of the threshold of `v` in steps, if that is uncertain.
    #[inline]
    pub(super) fn range(&self, v: u32) -> Option<(f64, f64)> {
        let (low, high) = match &self.values {
            Values::ByDegree(Rule::Uniform(shares)) => shares.range(self.layout.degree(v).into()),
            Values::ByNode(_, Some(ranges)) => ranges.of_node[v as usize],
            _ => return None,
        };
        (low < high).then_some((low, high))
    }

    pub(super) fn counts_weights(&self) -> bool {
        self.scale.is_weighted
    }

    /// The least weight of an edge of their `graph`, in steps.
    pub(super) fn least_weight(&self, graph: &Graph) -> u64 {
        graph.weighting().filter(|_| self.scale.uneven).map_or(1, |weighting| weighting.min / self.scale.step)
    }

    /// Certain thresholds for the same graph. Each is at most its node's weight plus one.
    pub(super) fn with_steps(&self, steps: impl Fn(u32) -> u64) -> Result<Thresholds> {
        let mut packed = Packed::zeroed(&self.layout, self.scale.uneven)?;
        (0..self.layout.nodes()).for_each(|v| packed.set(v, steps(v)));
        Ok(Thresholds { values: Values::ByNode(Arc::new(packed), None), ..self.clone() })
    }

    /// The threshold of `node`, rounded up if the graph is weighted. If it is uncertain, this is its mean.
    ///
    /// # Panics
    /// If `node` is not in the graph.
    pub fn get(&self, node: Node) -> u32 {
        self.amount(node).ceil(0).try_into().unwrap_or(u32::MAX)
    }

    /// The threshold of `node`.
    ///
    /// # Panics
    /// If `node` is not in the graph.
    pub fn amount(&self, node: Node) -> Amount {
        assert!(node < self.layout.nodes(), "node {node} is not in a graph of {} nodes", self.layout.nodes());
        Amount::from_units(u128::from(self.of(node)) * u128::from(self.scale.step), self.scale.places)
    }

    /// The threshold of `v` in steps.
    #[inline]
    pub(crate) fn of(&self, v: u32) -> u64 {
        match &self.values {
            Values::ByDegree(rule) => rule.threshold(Key::Number(0), self.layout.degree(v).into(), 0),
            Values::ByNode(packed, _) => packed.get(v),
        }
    }

    /// Calls `each(run, degree, threshold in steps)` for runs of these nodes that agree in both, ascending.
    #[inline]
    pub(crate) fn for_each_run(&self, nodes: Range<u32>, mut each: impl FnMut(Range<u32>, u32, u64)) {
        for (mut members, class) in self.layout.classes_of(nodes) {
            while !members.is_empty() {
                let first = members.start;
                members.start =
                    if matches!(self.values, Values::ByDegree(_)) { members.end } else { first + 1 };
                each(first..members.start, class.in_degree, self.of(first));
            }
        }
    }

    /// The lists of `graph`, which must be the one of these thresholds, with weights in steps.
    pub(crate) fn stored<'a>(&self, graph: &'a Graph) -> Result<Stored<'a>> {
        if !self.fingerprint.matches(graph.fingerprint()) || self.layout.nodes() != graph.nodes() {
            let cause = "the thresholds belong to another graph";
            return Err(Error::invalid(cause, "make them from this graph"));
        }
        Ok(self.scale.stored(graph))
    }

    /// The memory that these thresholds hold.
    pub(crate) fn bytes(&self) -> u64 {
        match &self.values {
            Values::ByDegree(_) => 0,
            Values::ByNode(_, ranges) => {
                let for_ranges = ranges.as_ref().map_or(0, |_| Ranges::bytes(self.layout.nodes()));
                Packed::bytes(&self.layout, self.scale.uneven) + for_ranges
            }
        }
    }
}

impl fmt::Debug for Thresholds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.values {
            Values::ByDegree(rule) => write!(f, "Thresholds({rule})"),
            Values::ByNode(..) => write!(f, "Thresholds({} values)", self.layout.nodes()),
        }
    }
}
