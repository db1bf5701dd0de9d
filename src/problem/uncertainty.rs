//! The odds of a problem with chance. The solver and the simulator each draw from them in their own way.

use super::chance::{Accept, Chance, Transmit};
use super::definition::{Network, Problem};
use super::thresholds::Thresholds;
use crate::basics::amount::Amount;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::shown;
use crate::store::{Graph, Stored};
use crate::sys::Buffer;

#[derive(Clone)]
pub(crate) struct Uncertainty<'a> {
    thresholds: &'a Thresholds,
    accept: Option<Accept>,
    pub(crate) transmission: Transmission,
    /// The scenarios that the caller wants an estimate to take.
    pub(crate) scenarios: Option<u32>,
}

/// The chance that an edge carries influence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Transmission {
    Certain,
    All(f64),
    /// 1 over the in-degree of its head.
    ByDegree,
    /// Its weight in the lists times this. Its influence is then 1.
    ByWeight(f64),
}

impl<'a> Uncertainty<'a> {
    /// `None` if all is certain.
    pub(super) fn new(graph: &Graph, thresholds: &'a Thresholds, chance: &Chance) -> Result<Option<Self>> {
        if !chance.is_uncertain() && !thresholds.is_uncertain() {
            let has_other_flag = chance.accept.is_some() || chance.transmit.is_some();
            if chance.scenarios.is_some() && !has_other_flag {
                let remedy = "leave it out, or add --accept, --transmit, --model or uniform: thresholds";
                return Err(Error::invalid(
                    "--scenarios does not apply, as nothing is left to chance",
                    remedy,
                ));
            }
            return Ok(None);
        }
        if let Some(Accept::ByNode(chances)) = &chance.accept {
            if !chances.belongs_to(graph) {
                return Err(Error::invalid(
                    "the chances belong to another graph",
                    "make them from this graph",
                ));
            }
            let certain = chances.units_in(Amount::from(1));
            if let Some(v) = (0..graph.nodes()).find(|&v| u128::from(chances.of(v)) > certain) {
                let label = shown(graph.label(v)?.to_string().as_bytes());
                let cause = format!("node {label} takes part with a chance of {}", chances.get(v));
                return Err(Error::invalid(cause, "give --accept chances from 0 to 1"));
            }
        }
        let transmission = match chance.transmission() {
            None => Transmission::Certain,
            Some(Transmit::All(chance)) => Transmission::All(chance.to_f64()),
            Some(Transmit::Degree) => Transmission::ByDegree,
            Some(Transmit::Weights) => Transmission::ByWeight(weight_unit(graph, thresholds)?),
        };
        let accept = chance.acceptance().cloned();
        Ok(Some(Uncertainty { thresholds, accept, transmission, scenarios: chance.scenarios }))
    }

    pub(crate) fn may_decline(&self) -> bool {
        self.accept.is_some()
    }

    /// The chance that `v` takes part, if it is a seed.
    #[inline]
    pub(crate) fn acceptance(&self, v: u32) -> f64 {
        match &self.accept {
            None => 1.0,
            Some(Accept::All(chance)) => chance.to_f64(),
            Some(Accept::ByNode(chances)) => chances.to_f64(v),
        }
    }

    /// If the threshold of `v` is uncertain: it is the next whole number of steps above a point that
    /// is uniform from the first of these up to the second.
    #[inline]
    pub(crate) fn threshold_range(&self, v: u32) -> Option<(f64, f64)> {
        self.thresholds.range(v)
    }

    /// Whether each node needs a share of its sources that is uniform from 0 to 1.
    pub(crate) fn is_linear(&self) -> bool {
        self.thresholds.is_linear()
    }

    pub(crate) fn has_uncertain_thresholds(&self) -> bool {
        self.thresholds.is_uncertain()
    }

    /// The least influence of any edge, in steps.
    pub(crate) fn least_influence(&self, graph: &Graph) -> u64 {
        self.thresholds.least_weight(graph)
    }

    /// Whether the weights in the lists are chances, so that each edge's influence is 1.
    pub(crate) fn weights_are_chances(&self) -> bool {
        matches!(self.transmission, Transmission::ByWeight(_))
    }
}

/// The chance that one stored unit of weight stands for.
fn weight_unit(graph: &Graph, thresholds: &Thresholds) -> Result<f64> {
    let Some(weighting) = graph.weighting() else {
        let cause = "--transmit weights needs a graph with weights";
        return Err(Error::invalid(cause, "read the graph with --weights, or give one chance for all edges"));
    };
    let heaviest = weighting.amount(weighting.max);
    if heaviest > Amount::from(1) {
        let cause =
            format!("--transmit weights takes each weight as a chance, but an edge weighs {heaviest}");
        let remedy = "give weights from 0 to 1; those of repeated rows add up";
        return Err(Error::invalid(cause, remedy));
    }
    if thresholds.counts_weights() {
        let cause = "under --transmit weights each edge counts as 1, but these thresholds count weights";
        return Err(Error::invalid(cause, "make them from Graph::unweighted"));
    }
    Ok(weighting.amount(1).to_f64())
}

impl<'a> Problem<'a> {
    /// The odds, in a problem that has any.
    pub(crate) fn odds(&self) -> &Uncertainty<'a> {
        self.uncertainty.as_ref().expect("the problem leaves something to chance")
    }

    /// Certain thresholds that stand in for the odds: each is its mean, over the chance that an edge
    /// carries influence, times `margin`. None asks for more weight than its node has, unless it did before.
    pub(crate) fn cautious_thresholds(&self, margin: f64, context: &Context) -> Result<Thresholds> {
        let odds = self.odds();
        let has_influences = self.is_weighted() && !odds.weights_are_chances();
        let mut totals = Buffer::zeroed(if self.is_weighted() { self.nodes() as usize } else { 0 })?;
        if self.is_weighted() {
            self.add_totals(&mut totals, &context.less(16 * u64::from(self.nodes())))?;
        }
        odds.thresholds.with_steps(|v| {
            let degree = f64::from(self.degree(v).max(1));
            let chance = match odds.transmission {
                Transmission::Certain => 1.0,
                Transmission::All(chance) => chance,
                Transmission::ByDegree => 1.0 / degree,
                Transmission::ByWeight(unit) => unit * totals[v as usize] as f64 / degree,
            };
            let stated = self.threshold(v);
            let mean = odds.threshold_range(v).map_or(stated as f64 - 0.5, |(low, high)| low.midpoint(high));
            let total = if has_influences { totals[v as usize] } else { self.degree(v).into() };
            ((margin * mean / chance).ceil() as u64).min(total.max(stated))
        })
    }

    /// The same goal with these certain `thresholds`, and nothing left to chance. `self` is in a file.
    pub(crate) fn certain<'t>(&self, graph: &'t Graph, thresholds: &'t Thresholds) -> Result<Problem<'t>>
    where
        'a: 't,
    {
        let stored: Stored<'t> = thresholds.stored(graph)?;
        Ok(Problem { network: Network::Stored(stored, thresholds), uncertainty: None, ..self.clone() })
    }
}
