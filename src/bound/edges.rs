//! The edge count. Of two neighbours only the earlier helps the other, so the seeds' thresholds
//! must add up to all the help that the edges cannot give.

use super::program::Cut;

/// A node of a set whose outside counts as active.
pub(super) struct Member {
    pub(super) node: u32,
    /// Its threshold, less its sources outside the set.
    pub(super) need: u32,
    /// Its sources and targets in the set, each counted once. At least `need`.
    pub(super) neighbours: u32,
}

/// Σ need·x ≥ pairs − Σ later, where `later` is the most neighbours that can follow a node that is
/// no seed: neighbours − need, and at most j for the node that has only j nodes after it.
pub(super) fn edge_cut(members: &[Member]) -> Cut {
    let pairs = members.iter().map(|member| u64::from(member.neighbours)).sum::<u64>() / 2;
    let mut slacks: Vec<u32> = members.iter().map(|member| member.neighbours - member.need).collect();
    // No order allows more than the one that ends with the smallest slacks.
    slacks.sort_unstable();
    let later = (0..).zip(slacks).map(|(j, slack)| u64::from(slack.min(j))).sum();
    let demand = pairs.saturating_sub(later);
    let terms = members.iter().map(|member| (member.node, demand.min(member.need.into()) as u32));
    let mut terms: Vec<_> = terms.collect();
    terms.retain(|&(_, weight)| weight > 0);
    Cut { terms, demand }
}
