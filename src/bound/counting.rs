//! Two bounds that need only the thresholds and the number of edges, so they fit any budget.

use std::collections::BTreeMap;

/// How many nodes have each threshold.
#[derive(Default)]
pub(crate) struct Tally {
    counts: BTreeMap<u32, u64>,
    /// Nodes with t > d, which are seeds in every target set.
    forced: u64,
}

impl Tally {
    pub(crate) fn add(&mut self, threshold: u32, degree: u32) {
        if threshold > degree {
            self.forced += 1;
        } else {
            *self.counts.entry(threshold).or_default() += 1;
        }
    }

    /// A lower bound for any graph with these nodes and at most `pairs` adjacent pairs.
    pub(crate) fn bound(&self, pairs: u64) -> u64 {
        self.as_a_clique().max(self.forced + self.by_edges(pairs))
    }

    /// The optimum if all nodes were adjacent: the seeds are those of highest threshold, and a node
    /// with i lower ones is a seed or needs t − i of them.
    fn as_a_clique(&self) -> u64 {
        let nodes = self.forced + self.counts.values().sum::<u64>();
        let (mut lower, mut seeds) = (0, self.forced);
        for (&threshold, &count) in &self.counts {
            seeds = seeds.max(u64::from(threshold).saturating_sub(lower).min(nodes - lower));
            lower += count;
        }
        seeds
    }

    /// A pair helps only one of its ends, so the seeds' thresholds add up to at least Σt − pairs.
    fn by_edges(&self, pairs: u64) -> u64 {
        let classes = self.counts.iter().rev().map(|(&threshold, &count)| (u64::from(threshold), count));
        let mut missing =
            classes.clone().map(|(threshold, count)| threshold * count).sum::<u64>().saturating_sub(pairs);
        let mut seeds = 0;
        for (threshold, count) in classes.filter(|class| class.0 > 0) {
            let taken = count.min(missing.div_ceil(threshold));
            seeds += taken;
            missing = missing.saturating_sub(taken * threshold);
        }
        seeds
    }
}
