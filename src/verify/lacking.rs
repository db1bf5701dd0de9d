//! The weight that each node still lacks, which several threads can lower at once.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64};

use crate::basics::error::Result;
use crate::problem::{HUB_DEGREE, Problem};
use crate::store::Stored;
use crate::sys::{Buffer, prefetch};

pub(super) struct Lacking {
    /// The first nodes: the hubs, or all if the edges have weights.
    wide: Buffer<AtomicU64>,
    narrow: Buffer<AtomicU8>,
}

fn lengths(stored: Stored<'_>) -> (u32, u32) {
    let layout = stored.graph.layout();
    if stored.is_weighted() {
        (layout.nodes(), 0)
    } else {
        (layout.nodes_from_degree(HUB_DEGREE), layout.nodes())
    }
}

impl Lacking {
    pub(super) fn bytes(stored: Stored<'_>) -> u64 {
        let (wide, narrow) = lengths(stored);
        8 * u64::from(wide) + u64::from(narrow)
    }

    /// Each node lacks its threshold. `stored` is the graph of `problem`.
    pub(super) fn new(problem: &Problem<'_>, stored: Stored<'_>) -> Result<Lacking> {
        let (wide, narrow) = lengths(stored);
        let mut lacking =
            Lacking { wide: Buffer::zeroed(wide as usize)?, narrow: Buffer::zeroed(narrow as usize)? };
        problem.for_each(|v, _, threshold| match lacking.wide.get_mut(v as usize) {
            Some(wide) => *wide = threshold.into(),
            None => lacking.narrow[v as usize] = (threshold as u8).into(),
        });
        Ok(lacking)
    }

    /// Returns true from the one call that leaves `v` lacking nothing. Unless the counts are
    /// `shared` with another thread, a plain store will do, which is faster.
    #[inline(always)]
    pub(super) fn lower(&self, v: u32, weight: u64, shared: bool) -> bool {
        macro_rules! lower {
            ($count:expr, $by:expr) => {{
                let lowered = |count| (count > 0).then(|| count - $by.min(count));
                let before = match shared {
                    true => $count.fetch_update(Relaxed, Relaxed, lowered).unwrap_or(0),
                    false => $count.load(Relaxed),
                };
                if !shared {
                    $count.store(before.saturating_sub($by), Relaxed);
                }
                (1..=$by).contains(&before)
            }};
        }
        match self.wide.get(v as usize) {
            Some(count) => lower!(count, weight),
            None => lower!(self.narrow[v as usize], 1u8),
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, v: u32) {
        if self.narrow.is_empty() {
            prefetch(&self.wide, v as usize)
        } else {
            prefetch(&self.narrow, v as usize)
        }
    }
}
