//! Where each node's list lies, from a table of degree classes.
//!
//! Nodes are numbered by falling degree, so those of one degree are contiguous and their lists
//! have one length. A few thousand classes, which stay in cache, replace an offset for each node.

use std::ops::Range;

/// The most nodes in a graph.
pub(crate) const MAX_NODES: u64 = u32::MAX as u64 - 1;

/// A run of nodes with the same degrees. In an undirected graph the two degrees are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class {
    pub(crate) nodes: u32,
    pub(crate) in_degree: u32,
    pub(crate) out_degree: u32,
}

/// A class with its place among the nodes and the arcs.
#[derive(Clone, Copy, Debug)]
struct Placed {
    class: Class,
    first: u32,
    start: u64,
}

/// The degrees of all nodes, and the positions of their lists among all arcs.
#[derive(Debug)]
pub(crate) struct Layout {
    directed: bool,
    nodes: u32,
    arcs: u64,
    classes: Vec<Placed>,
    /// A shortcut for each run of `1 << shift` nodes, and the index of its class.
    shortcuts: Vec<Shortcut>,
    indexes: Vec<u32>,
    shift: u32,
}

/// The class of the first node of a run, in the form that finds a list soonest. Most nodes are in
/// large classes, so it usually holds for the whole run.
#[derive(Clone, Copy, Debug)]
struct Shortcut {
    /// Node `v` starts at `base + v * len`, modulo 2^64, if it is below `end`.
    base: u64,
    len: u32,
    end: u32,
}

/// At most this many bits of a node choose its shortcut.
const SHORTCUT_BITS: u32 = 11;

impl Placed {
    #[inline]
    fn shortcut(&self) -> Shortcut {
        let base = self.start.wrapping_sub(u64::from(self.first) * u64::from(self.class.out_degree));
        Shortcut { base, len: self.class.out_degree, end: self.first + self.class.nodes }
    }
}

impl Layout {
    /// `classes` are not empty, fall by (in-degree, out-degree) and have at most [`MAX_NODES`].
    pub(crate) fn new(directed: bool, classes: Vec<Class>) -> Layout {
        let (mut nodes, mut arcs) = (0, 0);
        let place = |class: Class| {
            let placed = Placed { class, first: nodes, start: arcs };
            nodes += class.nodes;
            arcs += u64::from(class.nodes) * u64::from(class.out_degree);
            placed
        };
        let classes: Vec<Placed> = classes.into_iter().map(place).collect();
        let shift = (u32::BITS - nodes.leading_zeros()).saturating_sub(SHORTCUT_BITS);
        let index = |v: u32| classes.partition_point(|placed| placed.first <= v) as u32 - 1;
        let indexes: Vec<u32> = (0..nodes).step_by(1 << shift).map(index).collect();
        let shortcuts = indexes.iter().map(|&index| classes[index as usize].shortcut()).collect();
        Layout { directed, nodes, arcs, classes, shortcuts, indexes, shift }
    }

    pub(crate) fn is_directed(&self) -> bool {
        self.directed
    }

    #[inline]
    pub(crate) fn nodes(&self) -> u32 {
        self.nodes
    }

    /// The total length of all lists: twice the edges of an undirected graph.
    pub(crate) fn arcs(&self) -> u64 {
        self.arcs
    }

    /// Each class with its nodes, in node order.
    pub(crate) fn classes(&self) -> impl Iterator<Item = (Range<u32>, Class)> {
        self.classes.iter().map(|placed| (placed.first..placed.first + placed.class.nodes, placed.class))
    }

    /// Each class that has any of `nodes`, with those that it has.
    pub(crate) fn classes_of(&self, nodes: Range<u32>) -> impl Iterator<Item = (Range<u32>, Class)> {
        let from = self.classes.partition_point(|placed| placed.first + placed.class.nodes <= nodes.start);
        let members = move |placed: &Placed| {
            placed.first.max(nodes.start)..nodes.end.min(placed.first + placed.class.nodes)
        };
        let classes = self.classes[from..].iter().map(move |placed| (members(placed), placed.class));
        classes.take_while(|(members, _)| !members.is_empty())
    }

    /// The number of nodes that influence `v`.
    #[inline]
    pub(crate) fn degree(&self, v: u32) -> u32 {
        self.placed(v).class.in_degree
    }

    /// The positions, among all arcs, of the list of nodes that `v` influences.
    #[inline(always)]
    pub(crate) fn range(&self, v: u32) -> Range<u64> {
        let mut shortcut = self.shortcuts[(v >> self.shift) as usize];
        if v >= shortcut.end {
            shortcut = self.placed(v).shortcut();
        }
        let start = shortcut.base.wrapping_add(u64::from(v) * u64::from(shortcut.len));
        start..start + u64::from(shortcut.len)
    }

    /// The length of the longest list.
    pub(crate) fn longest_list(&self) -> usize {
        self.classes.iter().map(|placed| placed.class.out_degree as usize).max().unwrap_or(0)
    }

    /// The number of nodes of at least this in-degree. They come first.
    pub(crate) fn nodes_from_degree(&self, degree: u32) -> u32 {
        let below = self.classes.partition_point(|placed| placed.class.in_degree >= degree);
        self.classes.get(below).map_or(self.nodes, |placed| placed.first)
    }

    /// Cuts the arcs at these positions where one list ends and the next starts, and calls
    /// `each(node, the piece's positions counted from the first, whether it starts its list)`.
    #[inline]
    pub(super) fn pieces(&self, arcs: Range<u64>, mut each: impl FnMut(u32, Range<usize>, bool)) {
        let from = self.classes.partition_point(|placed| placed.start <= arcs.start).saturating_sub(1);
        let total = (arcs.end - arcs.start) as usize;
        let mut at = 0;
        for placed in self.classes[from..].iter().filter(|placed| placed.class.out_degree > 0) {
            let len = u64::from(placed.class.out_degree);
            let before = arcs.start.saturating_sub(placed.start);
            let mut skipped = (before % len) as usize;
            for v in placed.first + (before / len) as u32..placed.first + placed.class.nodes {
                if at == total {
                    return;
                }
                let end = total.min(at + len as usize - skipped);
                each(v, at..end, skipped == 0);
                (at, skipped) = (end, 0);
            }
        }
    }

    /// The memory that this table takes.
    pub(crate) fn bytes(&self) -> u64 {
        (size_of_val(&self.classes[..]) + size_of_val(&self.shortcuts[..]) + size_of_val(&self.indexes[..]))
            as u64
    }

    fn placed(&self, v: u32) -> &Placed {
        let run = (v >> self.shift) as usize;
        let last = self.indexes.get(run + 1).map_or(self.classes.len() - 1, |&index| index as usize);
        let classes = &self.classes[self.indexes[run] as usize..=last];
        &classes[classes[1..].partition_point(|placed| placed.first <= v)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn class(nodes: u32, in_degree: u32, out_degree: u32) -> Class {
        Class { nodes, in_degree, out_degree }
    }

    #[test]
    fn every_node_finds_its_list() {
        let classes: Vec<_> = (0..300).map(|i| class(1 + i * i % 97, 300 - i, i % 5)).collect();
        let layout = Layout::new(true, classes);
        let mut at = 0;
        for (nodes, class) in layout.classes() {
            for v in nodes {
                assert_eq!(layout.degree(v), class.in_degree);
                assert_eq!(layout.range(v), at..at + u64::from(class.out_degree));
                at = layout.range(v).end;
            }
        }
        assert_eq!(at, layout.arcs());
    }

    #[test]
    fn positions_pass_32_bits() {
        let big = MAX_NODES as u32 - 3;
        let layout = Layout::new(false, vec![class(3, 3_000_000_000, 3_000_000_000), class(big, 7, 7)]);
        assert_eq!(layout.range(2), 6_000_000_000..9_000_000_000);
        let end = 9_000_000_000 + 7 * u64::from(big);
        assert_eq!(layout.range(MAX_NODES as u32 - 1), end - 7..end);
        let mut pieces = Vec::new();
        layout.pieces(8_999_999_998..9_000_000_009, |v, piece, starts| pieces.push((v, piece, starts)));
        assert_eq!(pieces, [(2, 0..2, false), (3, 2..9, true), (4, 9..11, true)]);
    }
}
