//! One thread's changes to a frozen order: a hash table of the nodes that it has looked at.

use std::hint::select_unpredictable;

use super::order::Place;
use crate::problem::Support;

const VACANT: u32 = u32::MAX;
const FEWEST_SLOTS: usize = 1 << 11;

#[derive(Clone, Copy)]
pub(super) struct Entry<S> {
    pub(super) node: u32,
    pub(super) time: u32,
    pub(super) slack: S,
    /// Whether it waits to be moved to an earlier time.
    pub(super) is_waiting: bool,
}

pub(super) struct Overlay<S> {
    /// At most a quarter of the first `mask + 1` are taken.
    slots: Vec<Entry<S>>,
    mask: usize,
    /// The first `len` are the slots that are taken, oldest first.
    taken: Vec<u32>,
    len: usize,
}

impl<S: Support> Overlay<S> {
    const EMPTY: Entry<S> = Entry { node: VACANT, time: 0, slack: S::ZERO, is_waiting: false };

    pub(super) fn new() -> Overlay<S> {
        Overlay {
            slots: vec![Self::EMPTY; FEWEST_SLOTS],
            mask: FEWEST_SLOTS - 1,
            taken: vec![0; FEWEST_SLOTS / 4 + 1],
            len: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Entry<S>> {
        self.taken[..self.len].iter().map(|&slot| self.slots[slot as usize])
    }

    /// Forgets all but the oldest `len` entries.
    pub(super) fn truncate(&mut self, len: usize) {
        self.taken[len..self.len].iter().for_each(|&slot| self.slots[slot as usize].node = VACANT);
        self.len = len;
    }

    /// Forgets all entries. The table shrinks towards their number, so that it stays in cache.
    pub(super) fn clear(&mut self) {
        let is_sparse = 32 * self.len() < self.mask && self.mask >= FEWEST_SLOTS;
        self.truncate(0);
        self.mask >>= u32::from(is_sparse);
    }

    /// Prepares for `more` calls of [`Overlay::entry`].
    #[inline(always)]
    pub(super) fn reserve(&mut self, more: usize) {
        if 4 * (self.len() + more) > self.mask {
            self.grow(more);
        }
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        let entries: Vec<_> = self.entries().collect();
        self.truncate(0);
        self.mask = (4 * (entries.len() + more) + 2).next_power_of_two() - 1;
        self.slots.resize(self.slots.len().max(self.mask + 1), Self::EMPTY);
        self.taken.resize(self.slots.len() / 4 + 1, 0);
        for entry in entries {
            let slot = self.find(entry.node);
            self.slots[slot] = entry;
            self.taken[self.len] = slot as u32;
            self.len += 1;
        }
    }

    #[inline(always)]
    fn find(&self, v: u32) -> usize {
        let mut slot = (u64::from(v).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize & self.mask;
        while (self.slots[slot].node != v) & (self.slots[slot].node != VACANT) {
            slot = (slot + 1) & self.mask;
        }
        slot
    }

    /// The entry of `v`, which starts as its place in the order. No processor could predict whether
    /// it is new, so this does not branch on that.
    #[inline(always)]
    pub(super) fn entry(&mut self, places: &[Place<S>], v: u32) -> &mut Entry<S> {
        let slot = self.find(v);
        let Place { time, slack, .. } = places[v as usize];
        let entry = &mut self.slots[slot];
        let is_new = entry.node == VACANT;
        entry.time = select_unpredictable(is_new, time, entry.time);
        entry.slack = select_unpredictable(is_new, slack, entry.slack);
        entry.node = v;
        entry.is_waiting &= !is_new;
        self.taken[self.len] = slot as u32;
        self.len += usize::from(is_new);
        entry
    }

    /// The time of `v`, which gets no entry.
    #[inline(always)]
    pub(super) fn time(&self, places: &[Place<S>], v: u32) -> u32 {
        let entry = &self.slots[self.find(v)];
        select_unpredictable(entry.node == v, entry.time, places[v as usize].time)
    }
}
