//! Hands edges to a sink: in batches, in both directions where they have none, and counted.

use std::fmt::Write;
use std::ops::RangeInclusive;

use super::bytes::Text;
use super::report::SHOWN_EDGES;
use super::{Job, Sink};
use crate::basics::context::Unit;
use crate::basics::error::{Error, Result};
use crate::basics::label::{Key, Label};
use crate::basics::weight::Weight;
use crate::store::MAX_NODES;

const BATCH_EDGES: usize = 1024;

/// The prefixes of the labels on the two sides of a bipartite graph.
const SIDES: [&str; 2] = ["L", "R"];

/// A header may declare this many nodes, and `NODES_AN_EDGE` more for each edge that follows.
const FREE_NODES: u64 = 1 << 24;
/// The same for one side of a bipartite graph, whose labels are text and so take far more room.
const FREE_SIDE_NODES: u64 = 1 << 19;
const NODES_AN_EDGE: u64 = 64;

/// The reader's share of a memory limit that is enough for the degree of each node.
const READER_BYTES_A_NODE: u64 = 2;

/// What a file says about all its edges.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shape {
    /// They have no direction, so each is two arcs of a directed graph.
    pub undirected: bool,
    /// The two columns are numbered apart; their labels get the prefixes `L` and `R`.
    pub bipartite: bool,
    /// The tally must have the range of the ids.
    pub ranged: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tally {
    pub edges: u64,
    /// The least and the greatest id, if the shape is ranged. Text counts as the greatest number.
    pub low: u64,
    pub high: u64,
}

impl Tally {
    pub const EMPTY: Tally = Tally { edges: 0, low: u64::MAX, high: 0 };

    pub fn merge(self, other: Tally) -> Tally {
        Tally {
            edges: self.edges + other.edges,
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    /// The ids of `nodes` nodes numbered from 1, or else from 0, if they cover all that were seen.
    pub fn numbering(self, nodes: u64) -> Option<RangeInclusive<u64>> {
        let ids = if self.low > 0 { 1..=nodes } else { 0..=nodes.checked_sub(1)? };
        (self.high <= *ids.end()).then_some(ids)
    }
}

pub(super) struct Emitter<'a> {
    sink: &'a mut dyn Sink,
    directed: bool,
    shape: Shape,
    batch: Vec<[u64; 2]>,
    /// The weights of the first edges of the batch. The others weigh 1.
    weights: Vec<Weight>,
    /// What goes before the numbers in the batch.
    prefixes: Option<[&'a str; 2]>,
    sides: [String; 2],
    tally: Tally,
    first: Vec<[Label<'static>; 2]>,
}

impl<'a> Emitter<'a> {
    pub fn new(sink: &'a mut dyn Sink, directed: bool, shape: Shape) -> Emitter<'a> {
        let batch = Vec::with_capacity(BATCH_EDGES);
        Emitter {
            sink,
            directed,
            shape,
            batch,
            weights: Vec::new(),
            prefixes: shape.bipartite.then_some(SIDES),
            sides: Default::default(),
            tally: Tally::EMPTY,
            first: Vec::new(),
        }
    }

    /// Makes the numbers that [`Emitter::fill`] gets stand for labels with these prefixes.
    pub fn with_prefixes(self, prefixes: Option<[&'a str; 2]>) -> Emitter<'a> {
        Emitter { prefixes: self.prefixes.or(prefixes), ..self }
    }

    /// An edge that weighs 1.
    #[inline]
    pub fn edge(&mut self, source: Key, target: Key) -> Result<()> {
        self.weighted_edge(source, target, Weight::ONE, false)
    }

    /// An edge that weighs 1, and whose own mark says whether it has a direction.
    #[inline]
    pub fn marked_edge(&mut self, source: Key, target: Key, undirected: bool) -> Result<()> {
        self.weighted_edge(source, target, Weight::ONE, undirected)
    }

    /// An edge that has no direction if `undirected`, or if the shape says so.
    #[inline]
    pub fn weighted_edge(
        &mut self,
        source: Key,
        target: Key,
        weight: Weight,
        undirected: bool,
    ) -> Result<()> {
        if undirected && self.directed && !self.shape.undirected && source != target {
            self.sink.edge(target, source, weight)?;
        }
        if let (Key::Number(source), Key::Number(target)) = (source, target)
            && (self.prefixes.is_none() || self.shape.bipartite)
        {
            if weight != Weight::ONE {
                self.weights.resize(self.batch.len(), Weight::ONE);
                self.weights.push(weight);
            }
            self.batch.push([source, target]);
            return if self.batch.len() >= BATCH_EDGES { self.flush() } else { Ok(()) };
        }
        if self.first.len() < SHOWN_EDGES {
            self.flush()?;
        }
        self.tally.edges += 1;
        self.tally.high = u64::MAX;
        self.labelled(source, target, weight)
    }

    pub fn node(&mut self, node: Key) -> Result<()> {
        self.sink.node(node)
    }

    /// Lets `fill` append edges up to the given length, until it stops short of that. If they are
    /// `weighted`, it appends one weight for each.
    #[inline]
    pub fn fill(
        &mut self,
        weighted: bool,
        mut fill: impl FnMut(&mut Vec<[u64; 2]>, &mut Vec<Weight>, usize),
    ) -> Result<()> {
        if weighted {
            self.weights.resize(self.batch.len(), Weight::ONE);
        }
        loop {
            fill(&mut self.batch, &mut self.weights, BATCH_EDGES);
            if self.batch.len() < BATCH_EDGES {
                return Ok(());
            }
            self.flush()?;
        }
    }

    /// The first few edges, for the summary.
    pub fn first_edges(&mut self) -> Result<Vec<[Label<'static>; 2]>> {
        self.flush().map(|()| self.first.clone())
    }

    pub fn finish(mut self) -> Result<Tally> {
        self.flush().map(|()| self.tally)
    }

    fn labelled(&mut self, source: Key, target: Key, weight: Weight) -> Result<()> {
        let [left, right] = &mut self.sides;
        let (source, target) = if self.shape.bipartite {
            (prefixed(left, SIDES[0], source), prefixed(right, SIDES[1], target))
        } else {
            (source, target)
        };
        if self.first.len() < SHOWN_EDGES {
            self.first.push([source, target].map(|end| end.label().into_owned()));
        }
        if self.directed && self.shape.undirected && source != target {
            self.sink.edge(target, source, weight)?;
        }
        self.sink.edge(source, target, weight)
    }

    fn flush(&mut self) -> Result<()> {
        self.tally.edges += self.batch.len() as u64;
        if self.shape.ranged {
            let ids = self.batch.as_flattened().iter();
            (self.tally.low, self.tally.high) =
                ids.fold((self.tally.low, self.tally.high), |(low, high), &id| (low.min(id), high.max(id)));
        }
        if !self.batch.is_empty() {
            let prefixes = self.prefixes.unwrap_or_default();
            let label = |edge: &[u64; 2], end: usize| Label::from(format!("{}{}", prefixes[end], edge[end]));
            let shown = self.batch.iter().take(SHOWN_EDGES - self.first.len());
            self.first.extend(shown.map(|edge| [label(edge, 0), label(edge, 1)]));
            if !self.weights.is_empty() {
                self.weights.resize(self.batch.len(), Weight::ONE);
            }
            self.pass_on(self.prefixes)?;
            if self.directed && self.shape.undirected {
                let is_edge = |[source, target]: &[u64; 2]| source != target || prefixes[0] != prefixes[1];
                let mut edges = self.batch.iter();
                self.weights.retain(|_| edges.next().is_some_and(is_edge));
                self.batch.retain(is_edge);
                self.batch.iter_mut().for_each(|edge| edge.reverse());
                self.pass_on(self.prefixes.map(|[source, target]| [target, source]))?;
            }
        }
        self.weights.clear();
        self.batch.clear();
        Ok(())
    }

    fn pass_on(&mut self, prefixes: Option<[&str; 2]>) -> Result<()> {
        match prefixes {
            Some(prefixes) => self.sink.prefixed_edges(prefixes, &self.batch, &self.weights),
            None => self.sink.number_edges(&self.batch, &self.weights),
        }
    }
}

/// The label that is `id` after `prefix`.
fn prefixed<'a>(buffer: &'a mut String, prefix: &str, id: Key) -> Key<'a> {
    buffer.clear();
    buffer.push_str(prefix);
    write!(buffer, "{}", id.label()).expect("a String takes any text");
    Key::Text(buffer)
}

/// Calls `each` with the labels and the weight of each edge that [`Sink::prefixed_edges`] is given.
pub(crate) fn spell_edges(
    prefixes: [&str; 2],
    edges: &[[u64; 2]],
    weights: &[Weight],
    mut each: impl FnMut(Key, Key, Weight) -> Result<()>,
) -> Result<()> {
    let (mut source, mut target) = (String::new(), String::new());
    edges.iter().enumerate().try_for_each(|(at, edge)| {
        each(
            prefixed(&mut source, prefixes[0], Key::Number(edge[0])),
            prefixed(&mut target, prefixes[1], Key::Number(edge[1])),
            weights.get(at).copied().unwrap_or(Weight::ONE),
        )
    })
}

/// Refuses a header's count of nodes that no graph file can hold.
pub(super) fn check_node_count(text: &Text, nodes: u64) -> Result<()> {
    if nodes <= MAX_NODES {
        return Ok(());
    }
    Err(text
        .error(format!("the header declares more nodes than the limit of {MAX_NODES}"), "check the header"))
}

impl Job<'_> {
    /// Adds the nodes that a header declares, once the edges have shown that it is not absurd.
    pub(super) fn declare_nodes(
        &mut self,
        file: &str,
        ids: RangeInclusive<u64>,
        side: Option<usize>,
        edges: u64,
    ) -> Result<()> {
        let count = ids.end().saturating_add(1).saturating_sub(*ids.start());
        let free = if side.is_some() { FREE_SIDE_NODES } else { FREE_NODES };
        if count > free.saturating_add(edges.saturating_mul(NODES_AN_EDGE)).min(MAX_NODES) {
            let cause = format!("the header declares {count} nodes, an absurd number for {edges} edges");
            return Err(Error::input(file, None, cause, "correct the header"));
        }
        if count > edges.saturating_mul(2).max(FREE_SIDE_NODES) {
            // The converter would refuse them too, but only once all were added.
            let bytes = (READER_BYTES_A_NODE << u32::from(self.options.directed)) * count;
            self.context.require(bytes, || format!("convert the {count} nodes that {file} declares"))?;
        }
        let mut buffer = String::new();
        for id in ids {
            if id % (1 << 16) == 0 {
                self.context.tick("adding declared nodes", id, Some(count), Unit::Items)?;
            }
            self.sinks[0].node(
                side.map_or(Key::Number(id), |side| prefixed(&mut buffer, SIDES[side], Key::Number(id))),
            )?;
        }
        Ok(())
    }
}
