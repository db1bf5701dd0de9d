//! Lists of neighbours in arrays, and one such list.

use crate::basics::bits::Bits;
use crate::sys::{prefer_huge_pages, prefetch};

/// The neighbours of one node, ascending.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct List<'a> {
    pub(crate) nodes: &'a [u32],
    /// One for each node, or none if all weigh 1.
    pub(crate) weights: &'a [u64],
}

impl<'a> List<'a> {
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.nodes.len()
    }

    #[inline(always)]
    pub(crate) fn weight(self, index: usize) -> u64 {
        self.weights.get(index).copied().unwrap_or(1)
    }

    /// Each neighbour with its weight.
    #[inline(always)]
    pub(crate) fn iter(self) -> impl Iterator<Item = (u32, u64)> + 'a {
        self.nodes.iter().enumerate().map(move |(index, &u)| (u, self.weight(index)))
    }

    /// Calls `each` on the neighbours that are in `set`, a few at a time, until it returns false.
    /// `set` is asked for anew each time, so `each` may change it.
    #[inline(always)]
    pub(crate) fn for_each_batch_in<T>(
        self,
        state: &mut T,
        set: impl Fn(&T) -> &Bits,
        mut each: impl FnMut(&mut T, List<'_>) -> bool,
        batch: &mut Batch,
    ) {
        for (index, nodes) in self.nodes.chunks(BATCH).enumerate() {
            let set = set(state);
            let (count, weighed) = if self.weights.is_empty() {
                (set.filter(nodes, &mut batch.nodes), 0)
            } else {
                let mut count = 0;
                for (&u, &weight) in nodes.iter().zip(&self.weights[index * BATCH..]) {
                    batch.nodes[count % BATCH] = u;
                    batch.weights[count % BATCH] = weight;
                    count += usize::from(set.contains(u));
                }
                (count, count)
            };
            if !each(state, List { nodes: &batch.nodes[..count], weights: &batch.weights[..weighed] }) {
                return;
            }
        }
    }
}

/// The neighbours whose state is fetched from memory at once.
const BATCH: usize = 64;

/// Room for [`List::for_each_batch_in`].
pub(crate) struct Batch {
    nodes: [u32; BATCH],
    weights: [u64; BATCH],
}

impl Batch {
    pub(crate) const EMPTY: Batch = Batch { nodes: [0; BATCH], weights: [0; BATCH] };
}

/// One list for each node.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency {
    /// Node `v` has the entries `offsets[v]..offsets[v + 1]`.
    pub(crate) offsets: Vec<usize>,
    pub(crate) nodes: Vec<u32>,
    pub(crate) weights: Option<Vec<u64>>,
}

impl Adjacency {
    /// No lists yet, and room for `lists` of them with `entries` in all.
    pub(crate) fn with_capacity(lists: usize, entries: usize, weighted: bool) -> Adjacency {
        let mut offsets = Vec::with_capacity(lists + 1);
        offsets.push(0);
        let weights = weighted.then(|| Vec::with_capacity(entries));
        let mut nodes = Vec::with_capacity(entries);
        prefer_huge_pages(&mut offsets);
        prefer_huge_pages(&mut nodes);
        Adjacency { offsets, nodes, weights }
    }

    pub(crate) fn bytes(lists: u64, entries: u64, weighted: bool) -> u64 {
        8 * lists + entries * if weighted { 12 } else { 4 }
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.offsets.shrink_to_fit();
        self.nodes.shrink_to_fit();
        self.weights.iter_mut().for_each(Vec::shrink_to_fit);
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    /// Appends the list of the next node: `number(u)` for each `u` of `list`, where that is below `end`.
    #[inline(always)]
    pub(crate) fn push(&mut self, list: List<'_>, end: u32, number: impl Fn(u32) -> u32) {
        if let Some(weights) = &mut self.weights {
            weights.extend(list.iter().filter(|&(u, _)| number(u) < end).map(|(_, weight)| weight));
        }
        // No processor could predict which entries stay, so this does not branch on them.
        let start = self.nodes.len();
        self.nodes.extend(list.nodes.iter().map(|&u| number(u)));
        let (added, mut kept) = (&mut self.nodes[start..], 0);
        for index in 0..added.len() {
            added[kept] = added[index];
            kept += usize::from(added[index] < end);
        }
        self.nodes.truncate(start + kept);
        self.offsets.push(start + kept);
    }

    #[inline(always)]
    pub(crate) fn list(&self, v: u32) -> List<'_> {
        let range = self.offsets[v as usize]..self.offsets[v as usize + 1];
        let weights = self.weights.as_ref().map_or(&[][..], |weights| &weights[range.clone()]);
        List { nodes: &self.nodes[range], weights }
    }

    /// Hints that the list of `v` will be read soon.
    #[inline(always)]
    pub(crate) fn expect(&self, v: u32) {
        prefetch(&self.nodes, self.offsets[v as usize]);
    }

    /// The same arcs, listed under their other ends.
    pub(crate) fn reversed(&self) -> Adjacency {
        let lists = self.offsets.len() - 1;
        let mut offsets = vec![0; lists + 1];
        self.nodes.iter().for_each(|&u| offsets[u as usize] += 1);
        (0..lists).for_each(|v| offsets[v + 1] += offsets[v]);
        let mut nodes = vec![0; self.nodes.len()];
        let mut weights = self.weights.as_ref().map(|weights| vec![0; weights.len()]);
        // Each list fills from its end, which leaves its offset at its start.
        for v in (0..lists as u32).rev() {
            for (u, weight) in self.list(v).iter() {
                offsets[u as usize] -= 1;
                nodes[offsets[u as usize]] = v;
                weights.iter_mut().for_each(|weights| weights[offsets[u as usize]] = weight);
            }
        }
        Adjacency { offsets, nodes, weights }
    }
}
