//! What each node costs as a seed, or is worth once active.

use std::fmt;
use std::sync::Arc;

use crate::basics::amount::Amount;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::store::{Fingerprint, Graph, Layout, Node};
use crate::sys::Buffer;

/// An exact amount for each node of one graph: its cost, or its value. The default is 1 for every
/// node of any graph. Clones share their memory.
#[derive(Clone, Default)]
pub struct Amounts {
    units: Units,
    /// A unit is 10^−`places`.
    places: i32,
    fingerprint: Option<Fingerprint>,
}

#[derive(Clone, Default)]
enum Units {
    #[default]
    One,
    OutDegree(Arc<Layout>),
    ByNode(Arc<Buffer<u64>>),
}

impl Amounts {
    /// For each node, the number of nodes that it influences, and at least 1.
    pub fn degree(graph: &Graph) -> Amounts {
        let units = Units::OutDegree(Arc::clone(graph.layout()));
        Amounts { units, places: 0, fingerprint: Some(graph.fingerprint()) }
    }

    /// One amount for each [`Node`], in the order of [`Graph::for_each_node`].
    ///
    /// Amounts are exact while the largest has at most 18 digits at the decimal places of the
    /// finest. Beyond that they are rounded up, with a [warning](Context::with_warnings).
    pub fn from_amounts(
        graph: &Graph,
        amounts: impl ExactSizeIterator<Item = Amount>,
        context: &Context,
    ) -> Result<Amounts> {
        if amounts.len() != graph.nodes() as usize {
            let cause = format!("{} amounts were given for {} nodes", amounts.len(), graph.nodes());
            return Err(Error::invalid(cause, "give one for each node"));
        }
        let mut column = Column::new(graph, context)?;
        (0..).zip(amounts).for_each(|(v, amount)| column.set(v, amount));
        Ok(column.finish(graph, "amounts", context))
    }

    /// The amount of `node`.
    ///
    /// # Panics
    /// If `node` is not in the graph that the amounts were made for.
    pub fn get(&self, node: Node) -> Amount {
        self.amount(self.of(node).into())
    }

    /// Whether this is the default, 1 for every node.
    pub fn is_unit(&self) -> bool {
        matches!(self.units, Units::One)
    }

    /// These units for the nodes of a problem that is in no file.
    pub(crate) fn from_units(units: Buffer<u64>, places: i32) -> Amounts {
        Amounts { units: Units::ByNode(Arc::new(units)), places, fingerprint: None }
    }

    /// The units of `v`.
    #[inline]
    pub(crate) fn of(&self, v: u32) -> u64 {
        match &self.units {
            Units::One => 1,
            Units::OutDegree(layout) => (layout.range(v).end - layout.range(v).start).max(1),
            Units::ByNode(units) => units[v as usize],
        }
    }

    /// About the amount of `v`.
    #[inline]
    pub(crate) fn to_f64(&self, v: u32) -> f64 {
        self.real(self.of(v) as f64)
    }

    /// About what so many units stand for.
    #[inline]
    pub(crate) fn real(&self, units: f64) -> f64 {
        units / 10f64.powi(self.places)
    }

    /// The units of `nodes` together.
    pub(crate) fn sum(&self, nodes: impl IntoIterator<Item = u32>) -> u128 {
        match self.units {
            Units::One => nodes.into_iter().count() as u128,
            _ => nodes.into_iter().map(|v| u128::from(self.of(v))).sum(),
        }
    }

    /// What so many units stand for.
    pub(crate) fn amount(&self, units: u128) -> Amount {
        Amount::from_units(units, self.places)
    }

    /// The whole units that `amount` holds.
    pub(crate) fn units_in(&self, amount: Amount) -> u128 {
        amount.floor(self.places)
    }

    /// The amounts of `nodes`, numbered from 0.
    pub(super) fn select(&self, nodes: impl ExactSizeIterator<Item = u32>) -> Result<Amounts> {
        if self.is_unit() {
            return Ok(Amounts::default());
        }
        Ok(Amounts::from_units(Buffer::try_from_iter(nodes.map(|v| self.of(v)))?, self.places))
    }

    pub(super) fn belongs_to(&self, graph: &Graph) -> bool {
        self.fingerprint.is_none_or(|fingerprint| fingerprint.matches(graph.fingerprint()))
    }

    /// The memory that these amounts hold.
    pub(super) fn bytes(&self) -> u64 {
        if let Units::ByNode(units) = &self.units { size_of_val(&units[..]) as u64 } else { 0 }
    }
}

impl fmt::Debug for Amounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.units {
            Units::One => write!(f, "Amounts(unit)"),
            Units::OutDegree(_) => write!(f, "Amounts(degree)"),
            Units::ByNode(units) => write!(f, "Amounts({} values)", units.len()),
        }
    }
}

/// Amounts while they are set, in the largest unit that holds all so far.
pub(crate) struct Column {
    units: Buffer<u64>,
    places: i32,
    /// The largest amount, and the most places that any has.
    largest: Amount,
    finest: i32,
}

impl Column {
    /// Each node's units are below this.
    const LIMIT: u128 = 1 << 62;

    pub(crate) fn new(graph: &Graph, context: &Context) -> Result<Column> {
        let bytes = graph.resident_bytes() + 8 * u64::from(graph.nodes());
        graph.require_before_run(bytes, context, "hold an amount for each node")?;
        Ok(Column {
            units: Buffer::zeroed(graph.nodes() as usize)?,
            places: 0,
            largest: Amount::ZERO,
            finest: 0,
        })
    }

    pub(crate) fn set(&mut self, v: u32, amount: Amount) {
        if amount.places() > self.finest
            || amount.ceil(self.places) >= Column::LIMIT.min(self.largest.ceil(self.places))
        {
            (self.largest, self.finest) = (self.largest.max(amount), self.finest.max(amount.places()));
            let mut places = self.finest;
            while self.largest.ceil(places) >= Column::LIMIT {
                places -= 1;
            }
            if places != self.places {
                let old = std::mem::replace(&mut self.places, places);
                let rescaled = |units: u64| Amount::from_units(units.into(), old).ceil(places) as u64;
                self.units.iter_mut().filter(|units| **units > 0).for_each(|units| *units = rescaled(*units));
            }
        }
        self.units[v as usize] = amount.ceil(self.places) as u64;
    }

    pub(crate) fn get(&self, v: u32) -> Amount {
        Amount::from_units(self.units[v as usize].into(), self.places)
    }

    /// `amount` as this column would hold it.
    pub(crate) fn rounded(&self, amount: Amount) -> Amount {
        Amount::from_units(amount.ceil(self.places), self.places)
    }

    pub(crate) fn finish(self, graph: &Graph, name: &str, context: &Context) -> Amounts {
        if self.places < self.finest {
            let unit = Amount::from_units(1, self.places);
            context.warn(&format!(
                "the {name} have too many digits, and were rounded up to multiples of {unit}"
            ));
        }
        Amounts { fingerprint: Some(graph.fingerprint()), ..Amounts::from_units(self.units, self.places) }
    }
}
