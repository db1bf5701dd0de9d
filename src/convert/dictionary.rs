//! Gives ids to the labels that are text or large numbers.
//!
//! All reading threads share one dictionary. A thread sorts a batch of labels by shard, then
//! locks one shard at a time and looks its labels up with their cache misses overlapped.

use std::hash::{BuildHasher, Hasher};
use std::mem;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use foldhash::quality::RandomState;

use super::edge::{pair, unpair};
use super::plan::Plan;
use super::record;
use super::runs::{Run, RunWriter, Splitters};
use super::workers::lock;
use crate::basics::error::{Error, Result};
use crate::basics::label::Key;
use crate::sys::{Buffer, prefetch};

/// The first id that a dictionary gives. Lower ids are small numbers that stand for themselves.
pub(super) const FIRST_ID: u32 = 1 << 31;

/// Keeps ids, and the 32-bit places of records in a shard, well clear of overflow.
const MAX_LABELS: u32 = 1 << 30;
const MAX_SHARD_BYTES: usize = 1 << 31;

/// The labels whose cache misses are overlapped.
const GROUP: usize = 128;
/// In a pass over slots, the record of one this far ahead is prefetched.
const AHEAD: usize = 16;

pub(super) struct Dictionary {
    shards: Vec<Mutex<Shard>>,
    /// A shard this large makes the dictionary full.
    shard_limit: usize,
    hasher: RandomState,
    labels: AtomicU32,
    bytes: AtomicUsize,
    full: AtomicBool,
}

/// Labels that wait for their ids.
#[derive(Default)]
pub(super) struct Batch {
    bytes: Vec<u8>,
    by_shard: Vec<Vec<Request>>,
}

#[derive(Clone, Copy)]
struct Request {
    /// Part of the label's hash, and never 0.
    tag: u32,
    start: u32,
    end: u32,
    /// Where the id goes.
    answer: u32,
}

impl Batch {
    pub(super) fn new(dictionary: &Dictionary) -> Batch {
        Batch { bytes: Vec::new(), by_shard: vec![Vec::new(); dictionary.shards.len()] }
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes.len()
    }

    /// Asks for the id of `key`, to be stored at the index `answer`.
    #[inline]
    pub(super) fn push(&mut self, hasher: &RandomState, key: Key, answer: usize) {
        let mut hasher = hasher.build_hasher();
        match key {
            Key::Number(number) => hasher.write_u64(number),
            Key::Text(text) => hasher.write(text.as_bytes()),
        }
        let (tag, rest) = unpair(hasher.finish());
        let start = self.bytes.len() as u32;
        record::encode(key, &mut self.bytes);
        let request = Request { tag: tag | 1, start, end: self.bytes.len() as u32, answer: answer as u32 };
        let shard = scale(rest, self.by_shard.len());
        self.by_shard[shard].push(request);
    }
}

/// Maps a hash to `0..len`.
#[inline]
fn scale(hash: u32, len: usize) -> usize {
    ((u64::from(hash) * len as u64) >> 32) as usize
}

impl Dictionary {
    /// A dictionary that takes at most `memory` bytes if it is emptied whenever it is full.
    pub(super) fn new(memory: usize, threads: usize) -> Result<Dictionary> {
        let count = (memory >> 20).clamp(1, (4 * threads).clamp(8, 256));
        // A full shard has grown once past its limit, and each thread may hold a shard's old copy.
        let shard_limit = (memory / 9 * 8 / (count + threads.min(count))).min(MAX_SHARD_BYTES);
        Ok(Dictionary {
            shards: (0..count).map(|_| Shard::new().map(Mutex::new)).collect::<Result<_>>()?,
            shard_limit,
            hasher: RandomState::default(),
            labels: AtomicU32::new(0),
            bytes: AtomicUsize::new(0),
            full: AtomicBool::new(false),
        })
    }

    pub(super) fn hasher(&self) -> &RandomState {
        &self.hasher
    }

    pub(super) fn labels(&self) -> u32 {
        self.labels.load(Relaxed)
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    pub(super) fn is_full(&self) -> bool {
        self.full.load(Relaxed) || self.labels() >= MAX_LABELS
    }

    /// Stores the id of each label of `batch` in `ids`, and empties the batch.
    pub(super) fn look_up(&self, batch: &mut Batch, ids: &mut [u32]) -> Result<()> {
        // The first round passes over the shards that other threads hold.
        for wait in [false, true] {
            for (shard, requests) in self.shards.iter().zip(&mut batch.by_shard) {
                if !requests.is_empty()
                    && let Some(mut shard) = if wait { Some(lock(shard)) } else { shard.try_lock().ok() }
                {
                    let before = shard.bytes();
                    self.look_up_in(&mut shard, requests, &batch.bytes, ids)?;
                    requests.clear();
                    if shard.bytes() > before {
                        self.bytes.fetch_add(shard.bytes() - before, Relaxed);
                        self.full.fetch_or(shard.bytes() > self.shard_limit, Relaxed);
                    }
                }
            }
        }
        batch.bytes.clear();
        Ok(())
    }

    fn look_up_in(
        &self,
        shard: &mut Shard,
        requests: &[Request],
        bytes: &[u8],
        ids: &mut [u32],
    ) -> Result<()> {
        let label_bytes: usize = requests.iter().map(|request| (request.end - request.start) as usize).sum();
        shard.reserve(requests.len(), label_bytes + requests.len() * record::HEADER, self.shard_limit)?;
        let (slots, records) = (&mut *shard.slots, &mut *shard.records);
        let len = slots.len();
        let mut starts = [0; GROUP];
        for requests in requests.chunks(GROUP) {
            // Short loops, so that the processor has many loads under way at once.
            requests.iter().for_each(|request| prefetch(slots, scale(request.tag, len)));
            for (start, request) in starts.iter_mut().zip(requests) {
                *start = probe(slots, scale(request.tag, len), request.tag);
            }
            for (&start, request) in starts.iter().zip(requests) {
                let place = slots[start] as u32 as usize;
                prefetch(records, place);
                prefetch(records, place + record::HEADER + (request.end - request.start) as usize - 1);
            }
            for (&start, request) in starts.iter().zip(requests) {
                let label = &bytes[request.start as usize..request.end as usize];
                let mut slot = start;
                ids[request.answer as usize] = loop {
                    slot = probe(slots, slot, request.tag);
                    if slots[slot] == 0 {
                        let id = self.labels.fetch_add(1, Relaxed);
                        slots[slot] = pair(request.tag, shard.used as u32);
                        for part in [&record::header(id, label), label] {
                            records[shard.used..shard.used + part.len()].copy_from_slice(part);
                            shard.used += part.len();
                        }
                        shard.labels += 1;
                        break FIRST_ID + id;
                    }
                    let (id, found) = record::parse(&records[slots[slot] as u32 as usize..]);
                    if same(found, label) {
                        break FIRST_ID + id;
                    }
                    slot += 1;
                };
            }
        }
        Ok(())
    }

    /// Empties the dictionary into runs of records, each sorted by label. Their ids count from 0.
    /// It chooses the `splitters` if there are none yet.
    pub(super) fn empty(&mut self, plan: &Plan, splitters: &OnceLock<Splitters>) -> Result<Vec<Run>> {
        let labels = mem::take(self.labels.get_mut());
        (*self.bytes.get_mut(), *self.full.get_mut()) = (0, false);
        let threads = plan.threads.min(self.shards.len()).min(labels as usize / (1 << 14) + 1);
        let splitters =
            splitters.get_or_init(|| Splitters::choose(plan, labels.into(), lock(&self.shards[0]).labels()));
        let mut writers =
            (0..threads).map(|_| RunWriter::new(plan, splitters)).collect::<Result<Vec<_>>>()?;
        // The other threads may be waiting for the dictionary.
        plan.context.with_own_pool().share_out(&mut writers, &self.shards, |writer, shard| {
            if plan.context.is_cancelled() {
                return Err(Error::Cancelled);
            }
            let Shard { mut slots, records, labels, .. } = mem::replace(&mut *lock(shard), Shard::new()?);
            let slots = &mut *slots;
            let mut kept = 0;
            for index in 0..slots.len() {
                slots[kept] = slots[index];
                kept += usize::from(slots[index] != 0);
            }
            sort(&mut slots[..labels], &records, 0);
            for (index, &slot) in slots[..labels].iter().enumerate() {
                slots
                    .get(index + AHEAD)
                    .into_iter()
                    .for_each(|&later| prefetch(&records, later as u32 as usize));
                let (id, label) = record::parse(&records[slot as u32 as usize..]);
                writer.push(id, label)?;
            }
            writer.end_run()
        })?;
        Ok(writers.into_iter().flat_map(|writer| writer.runs).collect())
    }
}

/// An open-addressing table of (tag, place) pairs over the records of its labels.
struct Shard {
    slots: Buffer<u64>,
    records: Buffer<u8>,
    labels: usize,
    /// The bytes of `records` that are in use.
    used: usize,
}

impl Shard {
    fn new() -> Result<Shard> {
        Ok(Shard { slots: Buffer::zeroed(0)?, records: Buffer::zeroed(0)?, labels: 0, used: 0 })
    }

    fn bytes(&self) -> usize {
        self.slots.len() * 8 + self.records.len()
    }

    /// The labels in the order of their hashes, which is as good as random.
    fn labels(&self) -> impl Iterator<Item = &[u8]> {
        let taken = self.slots.iter().filter(|&&slot| slot != 0);
        taken.map(|&slot| record::parse(&self.records[slot as u32 as usize..]).1)
    }

    /// Makes room for so many more labels and bytes. Growth slows as the shard nears `limit`.
    fn reserve(&mut self, labels: usize, bytes: usize, limit: usize) -> Result<()> {
        let is_roomy = self.bytes() < limit / 3;
        let grown = |len: usize| if is_roomy { 2 * len } else { len + len / 8 };
        let slots_needed = (self.labels + labels) * 10 / 7 + 1;
        if slots_needed > self.slots.len() {
            let mut larger = Buffer::zeroed(grown(self.slots.len()).max(slots_needed))?;
            let slots = &mut *larger;
            for &entry in self.slots.iter().filter(|&&entry| entry != 0) {
                slots[probe(slots, scale(unpair(entry).0, slots.len()), 0)] = entry;
            }
            self.slots = larger;
        }
        if self.used + bytes > self.records.len() {
            let mut larger = Buffer::zeroed(grown(self.records.len()).max(self.used + bytes))?;
            larger[..self.used].copy_from_slice(&self.records[..self.used]);
            self.records = larger;
        }
        Ok(())
    }
}

/// The first slot from `slot` on, going round, that is empty or has `tag`.
#[inline]
fn probe(slots: &[u64], mut slot: usize, tag: u32) -> usize {
    loop {
        match slots.get(slot) {
            None => slot = 0,
            Some(&entry) if entry == 0 || unpair(entry).0 == tag => return slot,
            Some(_) => slot += 1,
        }
    }
}

/// `a == b` without a call, and without the wide loads that would reach into a cache line that
/// was not prefetched.
#[inline]
fn same(a: &[u8], b: &[u8]) -> bool {
    fn by<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.last_chunk::<N>() == b.last_chunk()
            && a.as_chunks::<N>().0.iter().zip(b.as_chunks().0).all(|(a, b)| a == b)
    }
    a.len() == b.len()
        && match a.len() {
            0..4 => by::<1>(a, b),
            4..8 => by::<4>(a, b),
            _ => by::<8>(a, b),
        }
}

/// Sorts slots by their labels, which agree in the first `depth` bytes. The tags give way to the
/// next four bytes of each label, so that few comparisons touch the records.
fn sort(slots: &mut [u64], records: &[u8], depth: usize) {
    let label = |slot: u64| record::parse(&records[slot as u32 as usize..]).1;
    if slots.len() < 8 || depth >= 128 {
        return slots.sort_unstable_by_key(|&slot| label(slot));
    }
    for slot in slots.iter_mut() {
        let mut next = [0; 4];
        next.iter_mut().zip(label(*slot).iter().skip(depth)).for_each(|(to, from)| *to = *from);
        *slot = pair(u32::from_be_bytes(next), *slot as u32);
    }
    slots.sort_unstable_by_key(|&slot| unpair(slot).0);
    for ties in slots.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|ties| ties.len() > 1) {
        sort(ties, records, depth + 4);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Labels are compared only when their hashes agree, which no graph in a test makes them do.
    #[test]
    fn labels_that_differ_in_any_byte_are_told_apart() {
        for length in 1..40 {
            let label = vec![7; length];
            assert!(same(&label, &label.clone()) && !same(&label, &label[1..]));
            for place in 0..length {
                let mut other = label.clone();
                other[place] = 8;
                assert!(!same(&label, &other));
            }
        }
    }

    #[test]
    fn labels_with_one_hash_get_their_own_ids() {
        let dictionary = Dictionary::new(1 << 20, 1).unwrap();
        let mut batch = Batch::new(&dictionary);
        for (answer, text) in ["a", "b", "a", "ab", "b"].into_iter().enumerate() {
            batch.push(dictionary.hasher(), Key::Text(text), answer);
        }
        batch.by_shard[0].iter_mut().for_each(|request| request.tag = u32::MAX);
        let mut ids = [0; 5];
        dictionary.look_up(&mut batch, &mut ids).unwrap();
        assert_eq!(ids.map(|id| id - FIRST_ID), [0, 1, 0, 2, 1]);
    }
}
