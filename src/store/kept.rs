//! The lists of some nodes, which a scan has kept in memory.

use super::adjacency::{Adjacency, List};
use crate::basics::bits::Bits;

/// By default it has no lists.
#[derive(Default)]
pub(crate) struct Kept {
    nodes: Option<Bits>,
    /// For each word of `nodes`: the members before it, and the run that has its first member.
    words: Vec<(u32, u32)>,
    /// Each run, and the members before it.
    runs: Vec<(KeptRun, u32)>,
    has_all: bool,
}

/// The lists of the kept nodes from `first` on, up to the next run.
pub(crate) struct KeptRun {
    first: u32,
    lists: Adjacency,
}

impl KeptRun {
    pub(crate) fn new(first: u32, mut lists: Adjacency) -> KeptRun {
        lists.shrink_to_fit();
        KeptRun { first, lists }
    }
}

impl Kept {
    /// The `runs` ascend, start at node 0, and have the lists of `nodes`. `has_all` promises that no
    /// other list will be asked for.
    pub(crate) fn new(nodes: Bits, runs: Vec<KeptRun>, has_all: bool) -> Kept {
        let mut words = Vec::with_capacity(nodes.words().len());
        let mut members = 0;
        let mut run = 0;
        for (index, word) in nodes.words().iter().enumerate() {
            while runs.get(run + 1).is_some_and(|next| next.first as usize <= 64 * index) {
                run += 1;
            }
            words.push((members, run as u32));
            members += word.count_ones();
        }
        let mut members = 0;
        let with_count = |run: KeptRun| {
            let before = members;
            members += run.lists.offsets.len() as u32 - 1;
            (run, before)
        };
        Kept { nodes: Some(nodes), words, runs: runs.into_iter().map(with_count).collect(), has_all }
    }

    /// The memory for a list of this length.
    pub(crate) fn list_bytes(len: u32, weighted: bool) -> u64 {
        Adjacency::bytes(1, len.into(), weighted)
    }

    pub(super) fn has_all(&self) -> bool {
        self.has_all
    }

    #[inline(always)]
    pub(super) fn has(&self, v: u32) -> bool {
        self.nodes.as_ref().is_some_and(|nodes| nodes.contains(v))
    }

    /// The list of `v`, which is empty if it was not kept.
    #[inline]
    pub(super) fn list(&self, v: u32) -> List<'_> {
        let Some(nodes) = self.nodes.as_ref().filter(|nodes| nodes.contains(v)) else {
            return List::default();
        };
        let (before, run) = self.words[v as usize / 64];
        let lower_bits = nodes.words()[v as usize / 64] & ((1 << (v % 64)) - 1);
        let mut run = run as usize;
        while self.runs.get(run + 1).is_some_and(|(next, _)| next.first <= v) {
            run += 1;
        }
        let (run, before_run) = &self.runs[run];
        run.lists.list(before + lower_bits.count_ones() - before_run)
    }
}
