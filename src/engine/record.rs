//! What a run leaves behind: the seeds, and the order in which it took the nodes.

use crate::basics::bits::Bits;
use crate::basics::error::Result;
use crate::sys::Buffer;

pub(crate) struct Record {
    log: Buffer<u32>,
    len: usize,
    pub(crate) seeds: Bits,
    /// The nodes that are to be activated by nodes that were taken after them.
    pub(crate) deferred: Bits,
}

impl Record {
    /// The memory of a record in which each node appears at most `turns` times.
    pub(crate) fn bytes(nodes: u32, turns: u32) -> u64 {
        4 * u64::from(nodes) * u64::from(turns) + 2 * Bits::bytes(nodes)
    }

    pub(crate) fn new(nodes: u32, turns: u32) -> Result<Record> {
        let log = Buffer::zeroed(nodes as usize * turns as usize)?;
        Ok(Record { log, len: 0, seeds: Bits::empty(nodes)?, deferred: Bits::empty(nodes)? })
    }

    /// The memory that this record holds.
    pub(crate) fn held_bytes(&self) -> u64 {
        (size_of_val(&*self.log) + 2 * size_of_val(self.seeds.words())) as u64
    }

    /// The nodes, in the order in which they were taken.
    #[inline(always)]
    pub(crate) fn log(&self) -> &[u32] {
        &self.log[..self.len]
    }

    #[inline(always)]
    pub(super) fn log_mut(&mut self) -> &mut [u32] {
        &mut self.log[..self.len]
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, v: u32) {
        self.log[self.len] = v;
        self.len += 1;
    }

    /// Times at which the seeds activate all `nodes`: the cascades as they happened, then the deferred
    /// nodes, last first. A node that returned from limbo appears twice, and its later place counts.
    /// There are none if the log is longer than there are times.
    pub(crate) fn times(&self, nodes: u32) -> Result<Option<Buffer<u32>>> {
        if self.len >= u32::MAX as usize {
            return Ok(None);
        }
        let (mut times, mut early, mut late) = (Buffer::zeroed(nodes as usize)?, 1, self.len as u32);
        for &v in self.log() {
            let is_deferred = self.deferred.contains(v);
            times[v as usize] = if is_deferred { late } else { early };
            (early, late) = (early + u32::from(!is_deferred), late - u32::from(is_deferred));
        }
        Ok(Some(times))
    }
}
