//! The remaining threshold k and the remaining degree δ of each node.
//!
//! Both fit one byte for all but the hubs, which are the first nodes and few enough to stay in cache.

use crate::basics::error::Result;
use crate::problem::Problem;
use crate::sys::Buffer;

pub(super) struct Counts {
    /// (k, δ) of the hubs.
    pub(super) wide: Buffer<[u32; 2]>,
    /// The [`pack`]ed counts of the other nodes.
    pub(super) narrow: Buffer<u16>,
}

/// Both counts in one number, from which both can be subtracted at once.
#[inline(always)]
pub(super) const fn pack(k: u32, delta: u32) -> u16 {
    (delta << 8 | k) as u16
}

#[inline(always)]
pub(super) fn unpack(packed: u16) -> (u32, u32) {
    (u32::from(packed & 0xFF), u32::from(packed >> 8))
}

impl Counts {
    pub(super) fn bytes(problem: &Problem<'_>) -> u64 {
        2 * u64::from(problem.nodes()) + 8 * u64::from(problem.hubs())
    }

    /// k = t and δ = d.
    pub(super) fn new(problem: &Problem<'_>) -> Result<Counts> {
        let (hubs, nodes) = (problem.hubs() as usize, problem.nodes() as usize);
        let mut counts = Counts { wide: Buffer::zeroed(hubs)?, narrow: Buffer::zeroed(nodes)? };
        problem.for_each_run(0..problem.nodes(), |run, degree, threshold| {
            let k = threshold.min(u64::from(degree) + 1) as u32;
            let (start, end) = (run.start as usize, run.end as usize);
            counts.wide[start.min(hubs)..end.min(hubs)].fill([k, degree]);
            counts.narrow[start.max(hubs)..end.max(hubs)].fill(pack(k, degree));
        });
        Ok(counts)
    }

    /// (k, δ).
    #[inline(always)]
    pub(super) fn get(&self, v: u32) -> (u32, u32) {
        match self.wide.get(v as usize) {
            Some(&[k, delta]) => (k, delta),
            None => unpack(self.narrow[v as usize]),
        }
    }
}
