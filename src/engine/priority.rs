//! Priorities as exact fractions, and the table that turns small counts into bucket numbers.

use std::cmp::Ordering;

use super::counts::{pack, unpack};
use crate::problem::HUB_DEGREE;

/// The order in which an algorithm takes nodes: the highest priority first.
pub(crate) trait Priority {
    /// Whether a node with k = 0 is ready: it leaves the queue for [`super::Peel::next_ready`].
    const CASCADES: bool = true;
    /// Whether no removal raises a priority. The queue then corrects entries only at its top.
    const FALLS_ONLY: bool = false;
    /// Whether a deferred node stays in limbo, where its k goes on falling.
    const LIMBO: bool = false;

    /// The priority of a node that is not ready. For counts below 256, both terms are below 2^16.
    fn of(k: u32, delta: u32) -> Ratio;

    /// The table for this priority, built once.
    fn ranks() -> &'static Ranks;
}

/// A priority that also has a form for costs and edge weights. With neither, the two agree.
pub(crate) trait WeightedPriority: Priority {
    /// The priority of a node that is not ready, from 0. k and δ are sums of weights. Unless
    /// priorities only fall, a node with δ < k is not asked: it comes first.
    fn weighted(k: f64, delta: f64, cost: f64) -> f64;
}

/// A fraction, compared without rounding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ratio(pub(crate) u32, pub(crate) u64);

impl Ratio {
    pub(crate) const ZERO: Ratio = Ratio(0, 1);
    pub(crate) const INFINITE: Ratio = Ratio(1, 0);
}

impl Ord for Ratio {
    #[inline(always)]
    fn cmp(&self, other: &Ratio) -> Ordering {
        (u128::from(self.0) * u128::from(other.1)).cmp(&(u128::from(other.0) * u128::from(self.1)))
    }
}

impl PartialOrd for Ratio {
    #[inline(always)]
    fn partial_cmp(&self, other: &Ratio) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ratio {
    #[inline(always)]
    fn eq(&self, other: &Ratio) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ratio {}

/// The rank of a ready node, above all others.
pub(super) const READY: u16 = u16::MAX;
/// More than the ranks of any priority: there are 32,640 pairs with k ≤ δ < 255.
pub(super) const MAX_RANKS: usize = 1 << 15;

/// The distinct priorities of nodes that are not hubs, numbered from the lowest.
pub(crate) struct Ranks {
    /// The rank for each packed pair of counts.
    pub(super) of: Box<[u16; 1 << 16]>,
    /// A packed pair of counts for each rank.
    examples: Vec<u16>,
}

impl Ranks {
    pub(crate) fn new<P: Priority>() -> Ranks {
        // Fractions with terms below 2^16 differ by more than 2^-32, so this key keeps their order.
        let key = |Ratio(above, below)| (u64::from(above) << 32).checked_div(below).unwrap_or(u64::MAX >> 16);
        let mut of: Box<[u16; 1 << 16]> = Box::new([0; _]);
        let mut keyed = Vec::with_capacity(MAX_RANKS + 256);
        for delta in 0..HUB_DEGREE {
            of[usize::from(pack(0, delta))] = READY;
            let counts = u32::from(P::CASCADES)..=delta + 1;
            keyed.extend(counts.map(|k| key(P::of(k, delta)) << 16 | u64::from(pack(k, delta))));
        }
        keyed.sort_unstable();
        let mut examples = Vec::new();
        for equal in keyed.chunk_by(|a, b| a >> 16 == b >> 16) {
            equal.iter().for_each(|&entry| of[usize::from(entry as u16)] = examples.len() as u16);
            examples.push(equal[0] as u16);
        }
        // How far k is above δ makes no difference.
        for delta in 0..HUB_DEGREE {
            let (first, last) = (usize::from(pack(delta + 1, delta)), usize::from(pack(255, delta)));
            let stuck = of[first];
            of[first..=last].fill(stuck);
        }
        Ranks { of, examples }
    }

    pub(super) fn len(&self) -> usize {
        self.examples.len()
    }

    #[inline]
    pub(super) fn priority<P: Priority>(&self, rank: u16) -> Ratio {
        let (k, delta) = unpack(self.examples[usize::from(rank)]);
        P::of(k, delta)
    }

    /// The lowest rank whose priority is at least this.
    pub(super) fn at_least<P: Priority>(&self, priority: Ratio) -> u16 {
        let below = |&example: &u16| P::of(unpack(example).0, unpack(example).1) < priority;
        self.examples.partition_point(below) as u16
    }
}
