//! What a [`Peel`](super::Peel) keeps for each node.

use super::priority::Priority;
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::problem::Problem;
use crate::store::Near;

/// The remaining threshold k and the remaining degree δ of each node, and a queue by priority.
pub(crate) trait State: Sized {
    type Priority: Priority;

    /// Whether the weights of the edges count.
    const WEIGHTED: bool;

    fn bytes(problem: &Problem<'_>) -> u64;

    /// k = t and δ = d.
    fn new(problem: &Problem<'_>, context: &Context) -> Result<Self>;

    /// Whether δ < k.
    fn is_stuck(&self, v: u32) -> bool;

    /// δ: a number of nodes, or the sum of their weights.
    fn delta(&self, v: u32) -> u64;

    /// Lowers k by `K` times and δ by `DELTA` times the weight, and returns whether k has reached 0.
    /// `queued` tells whether the node belongs in the queue.
    fn lower<const K: u32, const DELTA: u32>(
        &mut self,
        u: u32,
        weight: u64,
        queued: impl Fn() -> bool,
        near: Near<'_>,
    ) -> bool;

    /// Takes an open node of the highest priority. `remaining` counts the open nodes, none of
    /// which has k = 0; there is at least one.
    fn pop(&mut self, open: &Bits, remaining: usize) -> u32;

    /// A guess at the node that will be taken after `depth` others, where `depth` is below 31.
    fn upcoming(&self, depth: usize) -> Option<u32>;

    /// The open nodes that are likely to be taken next, until `each` returns false.
    fn likely(&self, open: &Bits, each: &mut dyn FnMut(u32) -> bool);

    /// How late `v` is likely to be taken.
    fn lateness(&self, v: u32) -> f32;

    fn prefetch(&self, v: u32);
}
