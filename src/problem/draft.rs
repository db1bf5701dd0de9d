//! Thresholds while they are set, and the steps that they count in.

use std::sync::Arc;

use super::fraction::Shares;
use super::packed::Packed;
use super::rule::Rule;
use super::thresholds::{Ranges, Thresholds, Values};
use super::totals::add_totals;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::label::Key;
use crate::store::{Graph, Stored};
use crate::sys::Buffer;

/// Solvers count weights and thresholds in *steps*, so scaling all weights changes nothing for them.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The greatest common divisor of the weights, in units of 10^−`places`.
    pub(super) step: u64,
    pub(super) places: i32,
    /// Whether any edge weighs other than one step.
    pub(super) uneven: bool,
    /// Whether the graph has weights at all.
    pub(super) is_weighted: bool,
}

/// A threshold as its source gives it.
pub(crate) enum Given<'a> {
    Rule(&'a Rule, Key<'a>),
    /// In the units of the graph's weights.
    Units(u128),
    /// It must be certain unless the draft [allows ranges](Draft::allow_ranges).
    Shares(Shares),
}

/// Thresholds while they are set. Each node's entry is its total weight until then.
pub(crate) struct Draft<'a> {
    graph: &'a Graph,
    scale: Scale,
    packed: Packed,
    ranges: Buffer<(f64, f64)>,
    /// The nodes whose share is uncertain, and those of them for which it is uniform from 0 to 1.
    uncertain_count: u32,
    linear_count: u32,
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
        Ok(Draft { graph, scale, packed, ranges: Buffer::zeroed(0)?, uncertain_count: 0, linear_count: 0 })
    }

    /// Makes room for uncertain thresholds.
    pub(crate) fn allow_ranges(&mut self, context: &Context) -> Result<()> {
        let graph = self.graph;
        if self.ranges.is_empty() {
            let bytes = graph.resident_bytes() + Draft::bytes(graph) + Ranges::bytes(graph.nodes());
            graph.require_before_run(bytes, context, "hold the ranges of the thresholds")?;
            self.ranges = Buffer::zeroed(graph.nodes() as usize)?;
        }
        Ok(())
    }

    /// The places of the graph's weights.
    pub(crate) fn places(&self) -> i32 {
        self.scale.places
    }

    /// Sets the threshold of `v`, once, and returns what [`Thresholds::of`] will give.
    #[inline]
    pub(crate) fn set(&mut self, v: u32, given: Given<'_>) -> u64 {
        let Scale { step, places, uneven, .. } = self.scale;
        let degree = u64::from(self.graph.degree(v));
        let total = step * if uneven { self.packed.get(v) } else { degree };
        let mut units = match given {
            Given::Shares(shares) | Given::Rule(&Rule::Uniform(shares), _) => {
                if !shares.is_certain() {
                    self.ranges[v as usize] = shares.range(total / step);
                    self.uncertain_count += 1;
                    self.linear_count += u32::from(shares.is_all());
                }
                shares.middle(total)
            }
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
        if matches!(rule, Rule::Uniform(shares) if !shares.is_certain()) {
            self.allow_ranges(context)?;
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
        let is_linear = self.linear_count == self.graph.nodes();
        let ranges = (self.uncertain_count > 0).then(|| Arc::new(Ranges { of_node: self.ranges, is_linear }));
        Thresholds::new(self.graph, self.scale, Values::ByNode(Arc::new(self.packed), ranges))
    }
}

impl Scale {
    pub(super) fn of(graph: &Graph, context: &Context) -> Result<Scale> {
        let Some(weighting) = graph.weighting() else {
            return Ok(Scale { step: 1, places: 0, uneven: false, is_weighted: false });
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
            is_weighted: true,
        })
    }

    pub(super) fn stored(self, graph: &Graph) -> Stored<'_> {
        Stored { graph, step: self.uneven.then_some(self.step) }
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
