//! A heap of hubs, each at most once, keyed by an upper bound on its priority.

use super::priority::Ratio;
use crate::basics::error::Result;
use crate::sys::Buffer;

pub(super) struct Heap {
    entries: Vec<(Ratio, u32)>,
    /// For each hub, one more than its index in `entries`, or 0.
    places: Buffer<u32>,
}

impl Heap {
    pub(super) fn bytes(hubs: u32) -> u64 {
        u64::from(hubs) * (size_of::<(Ratio, u32)>() as u64 + 4)
    }

    pub(super) fn new(hubs: u32) -> Result<Heap> {
        Ok(Heap { entries: Vec::with_capacity(hubs as usize), places: Buffer::zeroed(hubs as usize)? })
    }

    #[inline]
    pub(super) fn top(&self) -> Option<(Ratio, u32)> {
        self.entries.first().copied()
    }

    /// Inserts `v`, or raises its key if that is below `key`.
    pub(super) fn raise(&mut self, v: u32, key: Ratio) {
        let index = match self.places[v as usize].checked_sub(1) {
            Some(index) if self.entries[index as usize].0 >= key => return,
            Some(index) => index as usize,
            None => {
                self.entries.push((key, v));
                self.entries.len() - 1
            }
        };
        self.sift_up(index, (key, v));
    }

    /// Removes the top entry.
    pub(super) fn pop(&mut self) {
        let Some(last) = self.entries.pop() else { return };
        let (_, top) = self.top().unwrap_or(last);
        self.places[top as usize] = 0;
        let mut hole = 0;
        while 2 * hole + 1 < self.entries.len() {
            let left = 2 * hole + 1;
            let child = left
                + usize::from(self.entries.get(left + 1).is_some_and(|right| right.0 > self.entries[left].0));
            self.put(hole, self.entries[child]);
            hole = child;
        }
        if !self.entries.is_empty() {
            self.sift_up(hole, last);
        }
    }

    fn sift_up(&mut self, mut hole: usize, entry: (Ratio, u32)) {
        while hole > 0 && self.entries[(hole - 1) / 2].0 < entry.0 {
            self.put(hole, self.entries[(hole - 1) / 2]);
            hole = (hole - 1) / 2;
        }
        self.put(hole, entry);
    }

    fn put(&mut self, index: usize, entry: (Ratio, u32)) {
        self.entries[index] = entry;
        self.places[entry.1 as usize] = index as u32 + 1;
    }
}
