//! The two upper bounds of Cordasco, Gargano, Mecchia, Rescigno and Vaccaro on the optimum. In an
//! undirected graph they also bound the `tss` set. One forward pass finds both, with no memory for
//! each node.

use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::problem::Problem;
use crate::store::Graph;

/// The sums are kept in units of 2⁻⁶⁴ with each term rounded up, so that none falls short.
const ONE: u128 = 1 << 64;

/// Each rounded down, since a set has a whole number of seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UpperBounds {
    /// Theorem 2, summed over the components. It covers no directed graph: there this is `older`.
    pub(crate) theorem: u64,
    /// Remark 1: Σ min(1, t / (d + 1)).
    pub(crate) older: u64,
}

/// min(1, t / (d + 1))
fn term(threshold: u64, degree: u32) -> u128 {
    ONE.min((u128::from(threshold) * ONE).div_ceil(u128::from(degree) + 1))
}

/// Takes [`Graph::scan_bytes`] of memory.
pub(crate) fn upper_bounds(graph: &Graph, problem: &Problem<'_>, context: &Context) -> Result<UpperBounds> {
    let mut sum = 0;
    problem.for_each(|_, degree, threshold| sum += term(threshold, degree));
    let older = (sum / ONE) as u64;
    if graph.is_directed() {
        return Ok(UpperBounds { theorem: older, older });
    }

    // The theorem leaves out the followers: the nodes with d = t = 1.
    let leaves = graph.layout().nodes_from_degree(2)..graph.layout().nodes_from_degree(1);
    let is_follower = |v: u32| leaves.contains(&v) && problem.threshold(v) == 1;
    let mut sum = 0;
    graph.scan(0..graph.nodes(), "bounding", context, |v, list| {
        let followers =
            list.iter().rev().take_while(|&&u| u >= leaves.start).filter(|&&u| is_follower(u)).count();
        let degree = list.len() as u32;
        // Two followers of each other are the one component that the formula gets wrong.
        sum += if is_follower(v) {
            followers as u128 * ONE / 2
        } else {
            term(problem.threshold(v), degree - followers as u32)
        };
        Ok(())
    })?;
    Ok(UpperBounds { theorem: (sum / ONE) as u64, older })
}
