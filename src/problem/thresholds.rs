//! How many active neighbours, or how much of their weight, each node needs.

use std::fmt;
use std::sync::Arc;

use super::packed::Packed;
use super::rule::Rule;
use super::totals::add_totals;
use crate::amount::Amount;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::label::{Key, Label};
use crate::store::{Fingerprint, Graph, Layout, Node, Stored};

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
enum Values {
    /// A rule that needs no labels and no weights, and so no memory.
    ByDegree(Rule),
    /// In steps.
    ByNode(Arc<Packed>),
}

/// Solvers count weights and thresholds in *steps*, so scaling all weights changes nothing for them.
#[derive(Clone, Copy)]
struct Scale {
    /// The greatest common divisor of the weights, in units of 10^−`places`.
    step: u64,
    places: i32,
    /// Whether any edge weighs other than one step.
    uneven: bool,
}

/// A threshold as its source gives it.
pub(crate) enum Given<'a> {
    Rule(&'a Rule, Key<'a>),
    /// In the units of the graph's weights.
    Units(u128),
}

/// Thresholds while they are set. Each node's entry is its total weight until then.
pub(crate) struct Draft<'a> {
    graph: &'a Graph,
    scale: Scale,
    packed: Packed,
}

impl<'a> Draft<'a> {
    pub(crate) fn bytes(graph: &Graph) -> u64 {
        let uneven = graph.weighting().is_some_and(|weighting| weighting.min < weighting.max.max(1));
        Packed::bytes(graph.layout(), uneven)
    }

    pub(crate) fn new(graph: &'a Graph, context: &Context) -> Result<Draft<'a>> {
        let held = graph.resident_bytes() + Draft::bytes(graph);
        let reading = if graph.is_weighted() { graph.scan_weighted_bytes() } else { 0 };
        graph.require_before_run(held + reading, context, "hold the thresholds")?;
        let scale = Scale::of(graph, context)?;
        let mut packed = Packed::zeroed(graph.layout(), scale.uneven)?;
        if scale.uneven {
            add_totals(scale.stored(graph), &mut packed.wide, &context.less(held))?;
        }
        Ok(Draft { graph, scale, packed })
    }

    /// The places of the graph's weights.
    pub(crate) fn places(&self) -> i32 {
        self.scale.places
    }

    /// Sets the threshold of `v`, once, and returns what [`Thresholds::of`] will give.
    #[inline]
    pub(crate) fn set(&mut self, v: u32, given: Given<'_>) -> u64 {
        let (Scale { step, places, uneven }, degree) = (self.scale, u64::from(self.graph.degree(v)));
        let total = step * if uneven { self.packed.get(v) } else { degree };
        let mut units = match given {
            Given::Rule(rule, label) => rule.threshold(label, total, places),
            Given::Units(units) => units.min(u64::MAX.into()) as u64,
        };
        // Each rounded weight may be a unit short, and so may a rounded threshold be a unit over.
        if self.graph.weighting().is_some_and(|weighting| weighting.rounded) {
            units = units.saturating_sub(degree + 1).max(units.min(1));
        }
        let steps = if step == 1 { units.min(total + 1) } else { units.min(total + 1).div_ceil(step) };
        self.packed.set(v, steps);
        steps
    }

    /// Sets the thresholds of `nodes`, which ascend.
    pub(crate) fn set_by_rule(
        &mut self,
        nodes: impl Iterator<Item = u32>,
        rule: &Rule,
        context: &Context,
    ) -> Result<()> {
        let graph = self.graph;
        if !graph.is_weighted() {
            rule.check_whole()?;
        }
        if !rule.needs_labels() {
            nodes.for_each(|v| _ = self.set(v, Given::Rule(rule, Key::Number(0))));
            return Ok(());
        }
        graph.for_each_key(nodes, context, |v, label| {
            self.set(v, Given::Rule(rule, label));
            Ok(())
        })
    }

    /// The value that [`Draft::set`] returned for `v`.
    pub(crate) fn get(&self, v: u32) -> u64 {
        self.packed.get(v)
    }

    pub(crate) fn finish(self) -> Thresholds {
        Thresholds::new(self.graph, self.scale, Values::ByNode(Arc::new(self.packed)))
    }
}

impl Scale {
    fn of(graph: &Graph, context: &Context) -> Result<Scale> {
        let Some(weighting) = graph.weighting() else {
            return Ok(Scale { step: 1, places: 0, uneven: false });
        };
        let mut step = gcd(weighting.min, weighting.max);
        let (mut lists, nodes) = (Stored { graph, step: Some(1) }.stream()?, graph.nodes());
        for v in 0..if weighting.min < weighting.max { nodes } else { 0 } {
            if step == 1 {
                break;
            } else if context.is_cancelled() {
                return Err(Error::Cancelled);
            }
            step = lists.fetch(v, v + 1..nodes)?.weights.iter().fold(step, |step, &weight| gcd(weight, step));
        }
        Ok(Scale {
            step: step.max(1),
            places: weighting.places,
            uneven: weighting.min < weighting.max.max(1),
        })
    }

    fn stored(self, graph: &Graph) -> Stored<'_> {
        Stored { graph, step: self.uneven.then_some(self.step) }
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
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
        if thresholds.len() != graph.nodes() as usize {
            let cause = format!("{} thresholds were given for {} nodes", thresholds.len(), graph.nodes());
            return Err(Error::invalid(cause, "give one for each node"));
        }
        let mut draft = Draft::new(graph, context)?;
        let mut unset = Vec::new();
        for (v, threshold) in (0..).zip(thresholds) {
            let Some(threshold) = threshold else {
                unset.push(v);
                continue;
            };
            if threshold.places() > 0 && !graph.is_weighted() {
                let cause = format!("the threshold {threshold} is not a whole number");
                return Err(Error::invalid(
                    cause,
                    "give the number of active neighbours that the node needs",
                ));
            }
            draft.set(v, Given::Units(threshold.ceil(draft.places())));
        }
        match default {
            Some(rule) => draft.set_by_rule(unset.into_iter(), rule, context)?,
            None if unset.is_empty() => {}
            None => {
                return Err(Error::invalid(
                    format!("node {} has no threshold", unset[0]),
                    "give it one, or a default rule",
                ));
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

    fn new(graph: &Graph, scale: Scale, values: Values) -> Thresholds {
        Thresholds { layout: Arc::clone(graph.layout()), fingerprint: graph.fingerprint(), scale, values }
    }

    /// The threshold of `node`, rounded up if the graph is weighted.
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
            Values::ByNode(packed) => packed.get(v),
        }
    }

    /// Calls `each(node, degree, threshold in steps)` for these nodes, ascending.
    #[inline]
    pub(crate) fn for_each(&self, nodes: std::ops::Range<u32>, mut each: impl FnMut(u32, u32, u64)) {
        for (members, class) in self.layout.classes_of(nodes) {
            let shared = matches!(self.values, Values::ByDegree(_)).then(|| self.of(members.start));
            members.for_each(|v| each(v, class.in_degree, shared.unwrap_or_else(|| self.of(v))));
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
        match self.values {
            Values::ByDegree(_) => 0,
            Values::ByNode(_) => Packed::bytes(&self.layout, self.scale.uneven),
        }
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
