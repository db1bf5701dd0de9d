//! How the stages share the memory budget.
//!
//! State that grows with the nodes comes first. A stage then takes what its buffers can use, and
//! the spool keeps the rest.

use std::path::Path;
use std::sync::Arc;

use super::chain::Lanes;
use super::pipeline::state_bytes;
use super::spool::Spool;
use crate::context::Context;
use crate::error::{Error, Result};

/// The least memory that the buffers of any stage can work in.
const LEAST_BUFFERS: u64 = 768 << 10;

/// The most chains that one thread writes at once. More would thrash the processor's caches.
pub(super) const MAX_LANES: usize = 1024;

/// The least work that is worth a thread, in edges or labels.
const ITEMS_A_THREAD: u64 = 1 << 16;

pub(super) struct Plan {
    pub(super) context: Context,
    pub(super) spool: Arc<Spool>,
    /// All the bytes that there are to share.
    pub(super) memory: usize,
    pub(super) threads: usize,
}

/// What a stage may use.
pub(super) struct Share {
    pub(super) threads: usize,
    /// Bytes for each thread.
    pub(super) bytes: usize,
}

impl Plan {
    pub(super) fn new(context: &Context, folder: &Path) -> Result<Plan> {
        Plan::require(context, state_bytes(0, 0, false, false), || "convert a graph".into())?;
        Ok(Plan::with_threads(context, context.threads(), folder))
    }

    pub(super) fn with_threads(context: &Context, threads: usize, folder: &Path) -> Plan {
        let memory = context.spendable().min(isize::MAX as u64 / 16) as usize;
        let block_bytes = 1 << (memory / threads / (2 * MAX_LANES)).clamp(4 << 10, 64 << 10).ilog2();
        let spool = Arc::new(Spool::new(block_bytes, memory, folder));
        Plan { context: context.clone(), spool, memory, threads }
    }

    /// Refuses `task` unless `bytes` of node state fit beside the least buffers and the eighth of
    /// the budget that the set of small numbers may take.
    pub(super) fn require(context: &Context, bytes: u64, task: impl FnOnce() -> String) -> Result<()> {
        context.require((bytes + LEAST_BUFFERS).div_ceil(7) * 8, task).map(drop)
    }

    /// Shares out what `held` bytes of node state leave, for a stage that handles `items` things
    /// and whose threads each need `least` bytes and have no use for more than `most`.
    pub(super) fn share(&self, held: usize, items: u64, least: usize, most: usize) -> Result<Share> {
        let free = self.memory.saturating_sub(held);
        let useful = items.div_ceil(ITEMS_A_THREAD).min(self.threads as u64) as usize;
        let threads = useful.min(free / least.max(1)).max(1);
        let bytes = most.min(free / threads).max(least);
        self.spool.shrink(free.saturating_sub(threads * bytes))?;
        Ok(Share { threads, bytes })
    }

    /// The memory that one chain takes while it is written or read.
    pub(super) fn lane_bytes(&self) -> usize {
        Lanes::bytes_each(&self.spool)
    }

    /// Runs `work` within one `parts`-th of the memory. If that is too little, the error names the
    /// whole budget that would do.
    pub(super) fn within<T>(&self, parts: u64, work: impl FnOnce(&Context) -> Result<T>) -> Result<T> {
        let spendable = self.context.spendable();
        let overhead = self.context.memory() - spendable;
        work(&self.context.less(spendable - spendable / parts)).map_err(|error| match error {
            Error::Memory { task, needed, .. } => Error::Memory {
                task,
                needed: needed.saturating_sub(overhead).saturating_mul(parts).saturating_add(overhead),
                budget: self.context.memory(),
            },
            other => other,
        })
    }
}
