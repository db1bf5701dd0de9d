//! How the stages share the memory limit.
//!
//! State that grows with the nodes comes first. A stage then takes what its buffers can use, and
//! the spool keeps the rest.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::spill::Lanes;
use super::spool::Spool;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::store::Writer;
use crate::sys;

/// The least memory that the buffers of any stage can work in.
const LEAST_BUFFERS: u64 = 768 << 10;

/// The most streams that one thread writes at once. More would thrash the processor's caches.
pub(super) const MAX_LANES: usize = 1024;

/// The bytes of a block of the spool. Larger blocks would push the lanes out of the processor's caches.
const LEAST_BLOCK: usize = 4 << 10;
const LARGEST_BLOCK: usize = 16 << 10;

/// The least work that is worth a thread, in edges or labels.
pub(super) const ITEMS_A_THREAD: u64 = 1 << 16;

/// Memory for one degree class while the nodes are ordered, and for the index over all classes.
const CLASS_BYTES: u64 = 80;
const CLASS_INDEX_BYTES: u64 = 64 << 10;

/// Memory for one degree while it is counted: 4 bytes shared, and a byte for the first thread.
const DEGREE_BYTES: u64 = 5;

/// The memory that cannot go to disk when a graph of this many nodes and at most this many edges
/// is converted.
pub(super) fn state_bytes(nodes: u32, edges: u64, directed: bool, compress: bool, weighted: bool) -> u64 {
    let arcs = edges << u32::from(!directed);
    // The first k degrees add up to k² / 2.
    let classes = (2 * arcs).isqrt().min(nodes.into());
    DEGREE_BYTES * (u64::from(nodes) << u32::from(directed))
        + Writer::bytes(nodes.into(), arcs, compress, weighted)
        + classes * CLASS_BYTES
        + CLASS_INDEX_BYTES
}

/// Where scratch files go when there is no output file to put them beside.
pub(super) fn scratch_folder(inputs: &[PathBuf], context: &Context) -> PathBuf {
    let near = || inputs.first().and_then(|input| input.parent());
    context.tmp_dir().map_or_else(|| sys::scratch_folder(near()), Path::to_owned)
}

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
        Plan::require(context, state_bytes(0, 0, false, false, false), || "convert a graph".into())?;
        Ok(Plan::with_threads(context, context.threads(), folder))
    }

    pub(super) fn with_threads(context: &Context, threads: usize, folder: &Path) -> Plan {
        let memory = context.spendable().min(isize::MAX as u64 / 16) as usize;
        let block_bytes = 1 << (memory / threads / (2 * MAX_LANES)).clamp(LEAST_BLOCK, LARGEST_BLOCK).ilog2();
        let spool = Arc::new(Spool::new(block_bytes, memory, folder));
        // Reading can wait for a pipe, which must not hold up other calls.
        Plan { context: context.with_own_pool(), spool, memory, threads }
    }

    /// Refuses `task` unless `bytes` of node state fit beside the least buffers and the eighth of
    /// the memory limit that the set of small numbers may take.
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

    /// The memory that one stream takes while it is written or read.
    pub(super) fn lane_bytes(&self) -> usize {
        Lanes::bytes_each(&self.spool)
    }

    /// Runs `work` within one `parts`-th of the memory. If that is too little, the error names the
    /// whole limit that would do.
    pub(super) fn within<T>(&self, parts: u64, work: impl FnOnce(&Context) -> Result<T>) -> Result<T> {
        let spendable = self.context.spendable();
        let overhead = self.context.memory() - spendable;
        let others = spendable - spendable / parts;
        work(&self.context.less(others)).map_err(|error| match error {
            Error::Memory { task, needed, .. } => Error::Memory {
                task,
                needed: needed
                    .saturating_sub(overhead + others)
                    .saturating_mul(parts)
                    .saturating_add(overhead),
                budget: self.context.memory(),
            },
            other => other,
        })
    }
}
