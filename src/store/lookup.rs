//! From nodes to labels and back, within the memory limit.
//!
//! The file has no index by label, and reading labels out of order is slow, so both directions
//! work in batches: one forward pass over the labels serves as many requests as fit.

use std::hash::BuildHasher;
use std::sync::Mutex;

use super::graph::{Graph, Node};
use super::labels::LabelReader;
use crate::basics::amount::Amount;
use crate::basics::bits::Bits;
use crate::basics::context::{Context, Unit, lock};
use crate::basics::error::Result;
use crate::basics::label::{Key, Label, MAX_LABEL_BYTES};
use crate::sys::Buffer;

/// Nodes between two reports of progress.
const TICK: u32 = 1 << 18;
/// The least memory for the labels of one batch.
const MIN_TABLE_BYTES: u64 = 8 * MAX_LABEL_BYTES as u64;

impl Graph {
    /// The label that `node` had in the source data. For many, use [`Graph::for_each_label`].
    pub fn label(&self, node: Node) -> Result<Label<'static>> {
        self.check_nodes(&[node])?;
        Ok(LabelReader::new(self, node).get(node)?.label().into_owned())
    }

    /// Calls `each` with every node and its label, in node order. Stops at the first error.
    pub fn for_each_node(
        &self,
        context: &Context,
        mut each: impl FnMut(Node, Label<'_>) -> Result<()>,
    ) -> Result<()> {
        self.for_each_key(0..self.nodes(), context, |v, key| each(v, key.label()))
    }

    /// Calls `each` with these nodes and their labels, in the order given. Stops at the first error.
    pub fn for_each_label(
        &self,
        nodes: &[Node],
        context: &Context,
        mut each: impl FnMut(Node, Label<'_>) -> Result<()>,
    ) -> Result<()> {
        self.check_nodes(nodes)?;
        if nodes.is_sorted() {
            return self.for_each_key(nodes.iter().copied(), context, |v, key| each(v, key.label()));
        }
        let mut table = Table::new(self, &context.less(size_of_val(nodes) as u64))?;
        table.resolve(nodes, context, &mut |table, nodes| {
            nodes.iter().try_for_each(|&v| each(v, table.get(v).label()))
        })
    }

    /// Calls `each` with the labels of the two ends of every edge, once. Stops at the first error.
    pub fn for_each_edge(
        &self,
        context: &Context,
        mut each: impl FnMut(Label<'_>, Label<'_>) -> Result<()>,
    ) -> Result<()> {
        self.for_each_edge_in_units(context, |source, target, _| each(source, target))
    }

    /// As [`Graph::for_each_edge`], with each edge's weight, which is 1 in a graph without weights.
    pub fn for_each_weighted_edge(
        &self,
        context: &Context,
        mut each: impl FnMut(Label<'_>, Label<'_>, Amount) -> Result<()>,
    ) -> Result<()> {
        let weighting = self.weighting().unwrap_or_default();
        self.for_each_edge_in_units(context, |source, target, units| {
            each(source, target, weighting.amount(units))
        })
    }

    fn for_each_edge_in_units(
        &self,
        context: &Context,
        mut each: impl FnMut(Label<'_>, Label<'_>, u64) -> Result<()>,
    ) -> Result<()> {
        let mut table = Table::new(self, &context.less(self.scan_weighted_bytes()))?;
        let mut ends = Buffer::zeroed(table.batch())?;
        let mut weights = Buffer::zeroed(if self.is_weighted() { ends.len() / 2 } else { 0 })?;
        let mut emit = |ends: &[u32], weights: &[u64]| {
            let mut weights = weights.iter().copied();
            table.resolve(ends, context, &mut |table, ends| {
                ends.chunks_exact(2).try_for_each(|edge| {
                    each(table.get(edge[0]).label(), table.get(edge[1]).label(), weights.next().unwrap_or(1))
                })
            })
        };
        let mut len = 0;
        self.scan_weighted(0..self.nodes(), "exporting", context, |v, list, list_weights| {
            for (at, &u) in list.iter().enumerate().filter(|&(_, &u)| u > v || self.is_directed()) {
                if len == ends.len() {
                    emit(&ends[..std::mem::take(&mut len)], &weights)?;
                }
                ends[len..len + 2].copy_from_slice(&[v, u]);
                if let Some(&weight) = list_weights.get(at) {
                    weights[len / 2] = weight;
                }
                len += 2;
            }
            Ok(())
        })?;
        emit(&ends[..len], &weights)
    }

    /// The node of each label, or `None` where the graph has no such label.
    ///
    /// A call reads all labels once, so ask for many at a time. It takes about 28 bytes a label.
    pub fn find(&self, labels: &[Label<'_>], context: &Context) -> Result<Vec<Option<Node>>> {
        let mut found = vec![None; labels.len()];
        let (batch, hasher) = (1 << 30, foldhash::quality::RandomState::default());
        for (labels, found) in labels.chunks(batch).zip(found.chunks_mut(batch)) {
            // Open addressing: a slot holds 0, or one more than the index of a label.
            let mut slots = Buffer::<u32>::zeroed((2 * labels.len()).next_power_of_two())?;
            let place = |slots: &[u32], key: Key<'_>| {
                let mut at = hasher.hash_one(key) as usize & (slots.len() - 1);
                while slots[at] != 0 && labels[slots[at] as usize - 1].key() != key {
                    at = (at + 1) & (slots.len() - 1);
                }
                at
            };
            // Most nodes are not asked for, and a bit for each hash tells so without a cache miss.
            let bits = (8 * slots.len()).min(1 << 31) as u32;
            let (mut asked, bit) =
                (Bits::empty(bits)?, |key: Key<'_>| (hasher.hash_one(key) >> 32) as u32 & (bits - 1));
            for (index, label) in labels.iter().enumerate().rev() {
                let at = place(&slots, label.key());
                slots[at] = index as u32 + 1;
                asked.insert(bit(label.key()));
            }
            let shared = Mutex::new(&mut *found);
            self.share_labels(context, |hits: &mut Vec<(u32, Node)>, nodes, reader| {
                context.tick("reading labels", nodes.start.into(), Some(self.nodes().into()), Unit::Items)?;
                for v in nodes {
                    let key = reader.get(v)?;
                    if asked.contains(bit(key)) {
                        hits.extend(slots[place(&slots, key)].checked_sub(1).map(|index| (index, v)));
                    }
                }
                let mut found = lock(&shared);
                hits.drain(..).for_each(|(index, v)| found[index as usize] = Some(v));
                Ok(())
            })?;
            for (index, label) in labels.iter().enumerate() {
                if found[index].is_none() {
                    found[index] = found[slots[place(&slots, label.key())] as usize - 1];
                }
            }
        }
        Ok(found)
    }

    /// Calls `each` with the labels of `nodes`, which ascend.
    pub(crate) fn for_each_key(
        &self,
        nodes: impl Iterator<Item = u32>,
        context: &Context,
        mut each: impl FnMut(u32, Key<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut reader = LabelReader::new(self, self.nodes());
        for (count, v) in (1u32..).zip(nodes) {
            if count.is_multiple_of(TICK) {
                context.tick("reading labels", v.into(), Some(self.nodes().into()), Unit::Items)?;
            }
            each(v, reader.get(v)?)?;
        }
        Ok(())
    }
}

/// The labels of all nodes if they fit, else of the nodes of one batch.
struct Table<'a> {
    graph: &'a Graph,
    /// The bytes that `values` and `text` may take.
    most_bytes: u64,
    complete: bool,
    loaded: Bits,
    /// For each word of `loaded`, the members before it.
    ranks: Vec<u32>,
    /// Which of `values` are not numbers but places in `text`: an offset, then 20 bits of length.
    is_text: Bits,
    values: Vec<u64>,
    text: String,
}

impl<'a> Table<'a> {
    fn new(graph: &'a Graph, context: &Context) -> Result<Table<'a>> {
        let fixed = graph.resident_bytes() + 3 * Bits::bytes(graph.nodes()) + 4 * MIN_TABLE_BYTES;
        let spare = context.require(fixed, || "write the labels of this graph".to_owned())?;
        let all = 8 * u64::from(graph.nodes()) + graph.text_bytes;
        // Without room for all, numbers, text and the caller's batch each get a third.
        let most_bytes = if all <= spare { all } else { spare / 3 } + MIN_TABLE_BYTES;
        let mut table = Table {
            graph,
            most_bytes,
            complete: all <= spare,
            loaded: Bits::empty(graph.nodes())?,
            ranks: Vec::new(),
            is_text: Bits::empty(graph.nodes())?,
            values: Vec::with_capacity(
                graph.nodes().min((most_bytes / 8).try_into().unwrap_or(u32::MAX)) as usize
            ),
            text: String::with_capacity(graph.text_bytes.min(most_bytes) as usize),
        };
        if table.complete {
            table.load(0..graph.nodes(), context)?;
        }
        Ok(table)
    }

    /// An even number of nodes whose labels are likely to fit at once.
    fn batch(&self) -> usize {
        let each = 8 + self.graph.text_bytes.div_ceil(u64::from(self.graph.nodes()) + 1);
        (if self.complete { 1 << 12 } else { self.most_bytes / each / 2 * 2 }).max(2) as usize
    }

    /// Calls `each` with runs of `nodes`, cut at even places, while the table holds their labels.
    fn resolve(
        &mut self,
        nodes: &[u32],
        context: &Context,
        each: &mut dyn FnMut(&Table<'_>, &[u32]) -> Result<()>,
    ) -> Result<()> {
        let mut rest = nodes;
        while !rest.is_empty() {
            let mut len = self.batch().min(rest.len());
            while !self.complete && !self.load(rest[..len].iter().copied(), context)? {
                len = (len / 4 * 2).max(2);
            }
            each(self, &rest[..len])?;
            rest = &rest[len..];
        }
        Ok(())
    }

    /// Loads the labels of `nodes`, and says whether they fitted.
    fn load(&mut self, nodes: impl Iterator<Item = u32>, context: &Context) -> Result<bool> {
        self.loaded.words_mut().fill(0);
        self.is_text.words_mut().fill(0);
        nodes.for_each(|v| self.loaded.insert(v));
        let mut before = 0;
        self.ranks.clear();
        self.ranks.extend(self.loaded.words().iter().map(|word| {
            before += word.count_ones();
            before - word.count_ones()
        }));
        self.values.clear();
        self.text.clear();
        let mut fits = true;
        self.graph.for_each_key(self.loaded.iter(), context, |_, key| {
            match key {
                Key::Number(number) => self.values.push(number),
                Key::Text(text) if (self.text.len() + text.len()) as u64 > self.most_bytes => fits = false,
                Key::Text(text) => {
                    self.is_text.insert(self.values.len() as u32);
                    self.values.push((self.text.len() as u64) << 20 | text.len() as u64);
                    self.text.push_str(text);
                }
            }
            Ok(())
        })?;
        Ok(fits)
    }

    #[inline]
    fn get(&self, v: u32) -> Key<'_> {
        let word = v as usize / 64;
        let index = self.ranks[word] + (self.loaded.words()[word] & !(u64::MAX << (v % 64))).count_ones();
        let value = self.values[index as usize];
        if !self.is_text.contains(index) {
            return Key::Number(value);
        }
        Key::Text(&self.text[(value >> 20) as usize..][..value as usize & 0xF_FFFF])
    }
}
