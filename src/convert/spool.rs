//! Numbered blocks that stay in memory while they fit and go to a scratch file when they do not.
//!
//! The low numbers live in slabs of memory, the rest in a file with no name. The lowest free
//! number is handed out first, so a stage that consumes one set of blocks and produces another
//! reuses the same pages and the same disk.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, RwLock};

use super::workers::{lock, read_lock, write_lock};
use crate::basics::error::{Error, Result};
use crate::sys::{self, Buffer};

/// The blocks of one slab, which are also those of one word of the free map. With the largest
/// blocks, a slab is one huge page.
const SLAB_BLOCKS: usize = u128::BITS as usize;
const SLABS_AT_ONCE: usize = 64;

pub(super) struct Spool {
    block_bytes: usize,
    folder: PathBuf,
    free: Mutex<FreeMap>,
    resident: RwLock<Resident>,
    file: OnceLock<File>,
}

#[derive(Default)]
struct FreeMap {
    /// A set bit is a free block.
    words: Vec<u128>,
    /// No earlier word has a free block.
    first: usize,
    /// One more than the highest block ever handed out.
    end: usize,
}

struct Resident {
    slabs: Vec<Arc<Mutex<Buffer<u8>>>>,
    /// Slabs that are mapped and not yet touched, and so take no memory.
    spare: Vec<Buffer<u8>>,
    /// The most slabs there may be.
    limit: usize,
}

impl Resident {
    /// Maps slabs many at a time, since a new mapping waits for every thread that is touching one.
    fn new_slab(&mut self, bytes: usize) -> Result<Buffer<u8>> {
        if self.spare.is_empty() {
            for _ in 1..self.slabs.len().min(self.limit - self.slabs.len()).min(SLABS_AT_ONCE) {
                self.spare.push(Buffer::zeroed(bytes)?);
            }
        }
        self.spare.pop().map_or_else(|| Buffer::zeroed(bytes), Ok)
    }
}

impl Spool {
    pub(super) fn new(block_bytes: usize, memory: usize, folder: &Path) -> Spool {
        Spool {
            block_bytes,
            folder: folder.to_owned(),
            free: Mutex::default(),
            resident: RwLock::new(Resident {
                slabs: Vec::new(),
                spare: Vec::new(),
                limit: memory / block_bytes / SLAB_BLOCKS,
            }),
            file: OnceLock::new(),
        }
    }

    pub(super) fn block_bytes(&self) -> usize {
        self.block_bytes
    }

    /// The most disk space that the blocks have taken so far.
    pub(super) fn scratch_bytes(&self) -> u64 {
        let end = lock(&self.free).end;
        self.offset(end.saturating_sub(read_lock(&self.resident).slabs.len() * SLAB_BLOCKS))
    }

    /// From now on uses at most `memory` bytes, moving blocks to disk if it must.
    pub(super) fn shrink(&self, memory: usize) -> Result<()> {
        let limit = memory / self.block_bytes / SLAB_BLOCKS;
        if limit >= read_lock(&self.resident).limit {
            return Ok(());
        }
        let mut resident = write_lock(&self.resident);
        resident.limit = resident.limit.min(limit);
        while let Some(last) = resident.slabs.len().checked_sub(1).filter(|&last| last >= limit) {
            self.write_file(last * SLAB_BLOCKS, &lock(&resident.slabs[last]))?;
            resident.slabs.pop();
        }
        Ok(())
    }

    pub(super) fn allocate(&self) -> Result<usize> {
        let mut free = lock(&self.free);
        loop {
            free.first += free.words[free.first..].iter().take_while(|&&word| word == 0).count();
            if free.first < free.words.len() {
                break;
            }
            free = self.extend(free)?;
        }
        let free = &mut *free;
        let word = &mut free.words[free.first];
        let block = free.first * SLAB_BLOCKS + word.trailing_zeros() as usize;
        *word &= *word - 1;
        free.end = free.end.max(block + 1);
        Ok(block)
    }

    /// Adds a word of free blocks. The system is slow to hand out new memory, so a slab is touched
    /// with no lock held, and other threads add slabs of their own meanwhile.
    fn extend<'a>(&'a self, mut free: MutexGuard<'a, FreeMap>) -> Result<MutexGuard<'a, FreeMap>> {
        let word = free.words.len();
        let mut resident = write_lock(&self.resident);
        if word >= resident.limit {
            free.words.push(u128::MAX);
            return Ok(free);
        }
        let slab = Arc::new(Mutex::new(resident.new_slab(SLAB_BLOCKS * self.block_bytes)?));
        resident.slabs.push(Arc::clone(&slab));
        free.words.push(0);
        drop((resident, free));
        lock(&slab).iter_mut().step_by(4 << 10).for_each(|byte| *byte = 1);
        let mut free = lock(&self.free);
        (free.words[word], free.first) = (u128::MAX, free.first.min(word));
        Ok(free)
    }

    /// Stores `bytes`, at most a block of them.
    pub(super) fn put(&self, block: usize, bytes: &[u8]) -> Result<()> {
        if let Some(slab) = read_lock(&self.resident).slabs.get(block / SLAB_BLOCKS) {
            lock(slab)[block % SLAB_BLOCKS * self.block_bytes..][..bytes.len()].copy_from_slice(bytes);
            return Ok(());
        }
        self.write_file(block, bytes)
    }

    /// Fills `bytes` with what was put, and frees the block.
    pub(super) fn take(&self, block: usize, bytes: &mut [u8]) -> Result<()> {
        let copied = read_lock(&self.resident).slabs.get(block / SLAB_BLOCKS).map(|slab| {
            bytes.copy_from_slice(&lock(slab)[block % SLAB_BLOCKS * self.block_bytes..][..bytes.len()]);
        });
        if copied.is_none() {
            sys::read_at(self.file()?, bytes, self.offset(block))
                .map_err(Error::io(&self.folder, "read a scratch file"))?;
        }
        let mut free = lock(&self.free);
        free.words[block / SLAB_BLOCKS] |= 1 << (block % SLAB_BLOCKS);
        free.first = free.first.min(block / SLAB_BLOCKS);
        Ok(())
    }

    fn offset(&self, block: usize) -> u64 {
        block as u64 * self.block_bytes as u64
    }

    fn write_file(&self, block: usize, bytes: &[u8]) -> Result<()> {
        sys::write_at(self.file()?, bytes, self.offset(block))
            .map_err(Error::io(&self.folder, "write a scratch file"))
    }

    fn file(&self) -> Result<&File> {
        if let Some(file) = self.file.get() {
            return Ok(file);
        }
        let file = sys::scratch_file(&self.folder)?;
        Ok(self.file.get_or_init(|| file))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_survive_eviction_and_their_space_is_reused() {
        let folder = tempfile::tempdir().unwrap();
        let spool = Spool::new(16, 2 * 16 * SLAB_BLOCKS, folder.path());
        for round in 0..3 {
            for value in 0..250 {
                assert_eq!(spool.allocate().unwrap(), usize::from(value));
                spool.put(value.into(), &[value, round]).unwrap();
            }
            spool.shrink(usize::from(2 - round) * 16 * SLAB_BLOCKS).unwrap();
            for value in 0..250 {
                let mut bytes = [0; 2];
                spool.take(value.into(), &mut bytes).unwrap();
                assert_eq!(bytes, [value, round]);
            }
            assert_eq!(spool.scratch_bytes(), 16 * [0, 122, 250][usize::from(round)]);
        }
        drop(spool);
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    #[cfg_attr(windows, ignore = "Windows would write the holes between them")]
    fn blocks_beyond_four_gibibytes_do_not_wrap() {
        let folder = tempfile::tempdir().unwrap();
        let spool = Spool::new(1 << 30, 0, folder.path());
        for value in 0..6 {
            spool.put(spool.allocate().unwrap(), &[value]).unwrap();
        }
        for value in 0..6 {
            let mut byte = [0];
            spool.take(value.into(), &mut byte).unwrap();
            assert_eq!(byte, [value]);
        }
    }
}
