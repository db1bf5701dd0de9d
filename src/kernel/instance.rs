//! A graph with thresholds, in plain arrays.

/// One list of nodes for each node.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency {
    /// Node `v` has `targets[offsets[v]..offsets[v + 1]]`.
    pub(crate) offsets: Vec<usize>,
    pub(crate) targets: Vec<u32>,
}

impl Adjacency {
    /// No lists yet, and room for `lists` of them with `entries` in all.
    pub(crate) fn with_capacity(lists: usize, entries: usize) -> Adjacency {
        let mut offsets = Vec::with_capacity(lists + 1);
        offsets.push(0);
        Adjacency { offsets, targets: Vec::with_capacity(entries) }
    }

    /// Appends the list of the next node.
    #[inline]
    pub(crate) fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.targets.extend(list);
        self.offsets.push(self.targets.len());
    }

    #[inline]
    pub(crate) fn list(&self, v: u32) -> &[u32] {
        &self.targets[self.offsets[v as usize]..self.offsets[v as usize + 1]]
    }

    fn reversed(&self) -> Adjacency {
        let nodes = self.offsets.len() - 1;
        let mut offsets = vec![0; nodes + 1];
        self.targets.iter().for_each(|&u| offsets[u as usize + 1] += 1);
        (0..nodes).for_each(|v| offsets[v + 1] += offsets[v]);
        let mut next = offsets.clone();
        let mut targets = vec![0; self.targets.len()];
        for v in 0..nodes as u32 {
            for &u in self.list(v) {
                targets[next[u as usize]] = v;
                next[u as usize] += 1;
            }
        }
        Adjacency { offsets, targets }
    }
}

/// A simple graph on the nodes `0..nodes()`, each with a threshold. Lists ascend.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    forward: Adjacency,
    /// Only for a directed graph.
    backward: Option<Adjacency>,
    thresholds: Vec<u32>,
}

impl Instance {
    /// `forward` lists whom each node influences, and is symmetric unless `directed`.
    pub(crate) fn new(forward: Adjacency, thresholds: Vec<u32>, directed: bool) -> Instance {
        let backward = directed.then(|| forward.reversed());
        Instance { forward, backward, thresholds }
    }

    /// The memory that an instance of this size takes.
    pub(crate) fn bytes(nodes: u64, arcs: u64, directed: bool) -> u64 {
        4 * nodes + (8 * nodes + 4 * arcs) * if directed { 2 } else { 1 }
    }

    #[inline]
    pub(crate) fn nodes(&self) -> u32 {
        self.thresholds.len() as u32
    }

    /// The total length of all lists: twice the edges of an undirected graph.
    pub(crate) fn arcs(&self) -> usize {
        self.forward.targets.len()
    }

    pub(crate) fn is_directed(&self) -> bool {
        self.backward.is_some()
    }

    /// The lists of the nodes that each node influences.
    pub(crate) fn forward(&self) -> &Adjacency {
        &self.forward
    }

    /// The nodes that `v` influences.
    #[inline]
    pub(crate) fn targets(&self, v: u32) -> &[u32] {
        self.forward.list(v)
    }

    /// The nodes that influence `v`.
    #[inline]
    pub(crate) fn sources(&self, v: u32) -> &[u32] {
        self.backward.as_ref().unwrap_or(&self.forward).list(v)
    }

    /// d(v): the number of nodes that influence `v`.
    #[inline]
    pub(crate) fn degree(&self, v: u32) -> u32 {
        self.sources(v).len() as u32
    }

    /// t(v), which may be 0 or above d(v).
    #[inline]
    pub(crate) fn threshold(&self, v: u32) -> u32 {
        self.thresholds[v as usize]
    }

    /// The problem on `nodes`, which ascend, with all other nodes taken as active. Its node `i` is
    /// `nodes[i]`. Every target set of the whole has a target set of the piece within `nodes`.
    pub(crate) fn piece(&self, nodes: &[u32]) -> Instance {
        // A table pays for itself only if the piece is a fair share of the whole.
        let mut table = Vec::new();
        if nodes.len() >= self.thresholds.len() / 16 {
            table.resize(self.thresholds.len(), u32::MAX);
            (0..).zip(nodes).for_each(|(i, &v)| table[v as usize] = i);
        }
        let number = |u: &u32| match table.get(*u as usize) {
            Some(&i) => (i != u32::MAX).then_some(i),
            None => nodes.binary_search(u).ok().map(|i| i as u32),
        };
        let most_arcs = nodes.iter().map(|&v| self.targets(v).len().min(nodes.len())).sum();
        let mut forward = Adjacency::with_capacity(nodes.len(), most_arcs);
        for &v in nodes {
            let targets = self.targets(v);
            if targets.len() > 16 * nodes.len() {
                forward
                    .push((0..).zip(nodes).filter(|(_, u)| targets.binary_search(u).is_ok()).map(|(i, _)| i));
            } else {
                forward.push(targets.iter().filter_map(number));
            }
        }
        Instance::within(forward, self.is_directed(), |i| {
            let v = nodes[i as usize];
            (self.threshold(v), self.degree(v))
        })
    }

    /// Part of a larger problem, whose other nodes are taken as active. `whole(i)` is the threshold
    /// and the degree that node `i` has there.
    pub(super) fn within(forward: Adjacency, directed: bool, whole: impl Fn(u32) -> (u32, u32)) -> Instance {
        let nodes = forward.offsets.len() as u32 - 1;
        let mut piece = Instance::new(forward, Vec::new(), directed);
        let lowered = |i: u32| {
            let (threshold, degree) = whole(i);
            threshold.saturating_sub(degree.saturating_sub(piece.degree(i)))
        };
        piece.thresholds = (0..nodes).map(lowered).collect();
        piece
    }
}
