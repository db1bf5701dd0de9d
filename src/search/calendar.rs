//! A calendar queue for a sweep through time. Most events of a repair lie far ahead and are never
//! reached, so they wait unsorted in coarse slots, and only the current slot is a heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const SLOTS: usize = 64 * 64;
const NONE: u32 = u32::MAX;

/// Something that happens to `node` at `time`.
#[derive(Clone, Copy)]
pub(super) struct Event<S> {
    pub(super) time: u32,
    pub(super) node: u32,
    /// The node that turns active then: a source of `node`, or `node` itself if it still can.
    pub(super) source: u32,
    pub(super) weight: S,
}

pub(super) struct Calendar<S> {
    /// Each event, and the one that was put into its slot before it.
    events: Vec<(Event<S>, u32)>,
    /// The last event of each slot that is marked in `occupied`.
    heads: Box<[u32; SLOTS]>,
    occupied: [u64; 64],
    /// Which words of `occupied` are not 0.
    summary: u64,
    /// The events of the slots before `next`, by time, kind and index.
    due: BinaryHeap<Reverse<u64>>,
    next: usize,
    /// The bits of a time that do not choose its slot.
    shift: u32,
}

impl<S: Copy> Calendar<S> {
    /// For times up to `last`.
    pub(super) fn new(last: u32) -> Calendar<S> {
        let shift = ((last | 1).ilog2() + 1).saturating_sub(SLOTS.ilog2());
        let (events, due) = (Vec::new(), BinaryHeap::new());
        Calendar {
            events,
            heads: Box::new([NONE; SLOTS]),
            occupied: [0; 64],
            summary: 0,
            due,
            next: 0,
            shift,
        }
    }

    /// The events since it was cleared.
    pub(super) fn len(&self) -> usize {
        self.events.len()
    }

    pub(super) fn clear(&mut self) {
        while self.summary != 0 {
            self.occupied[self.summary.trailing_zeros() as usize] = 0;
            self.summary &= self.summary - 1;
        }
        self.events.clear();
        self.due.clear();
        self.next = 0;
    }

    #[inline]
    pub(super) fn push(&mut self, event: Event<S>) {
        let slot = (event.time >> self.shift) as usize % SLOTS;
        let index = self.events.len() as u32;
        if slot < self.next {
            self.events.push((event, NONE));
            return self.due.push(key(event, index));
        }
        let (word, bit) = (slot / 64, 1 << (slot % 64));
        self.events.push((event, if self.occupied[word] & bit != 0 { self.heads[slot] } else { NONE }));
        self.heads[slot] = index;
        self.occupied[word] |= bit;
        self.summary |= 1 << word;
    }

    /// The earliest event that is `valid`. Of those at one time, a node's own comes first. An
    /// event that is found invalid is dropped, perhaps some time before it is due.
    #[inline]
    pub(super) fn pop(&mut self, valid: impl Fn(Event<S>) -> bool) -> Option<Event<S>> {
        loop {
            while let Some(Reverse(key)) = self.due.pop() {
                let event = self.events[(key % (1 << 31)) as usize].0;
                if valid(event) {
                    return Some(event);
                }
            }
            let word = self.summary.trailing_zeros() as usize;
            let bits = self.occupied.get_mut(word)?;
            let slot = 64 * word + bits.trailing_zeros() as usize;
            *bits &= *bits - 1;
            self.summary &= !(u64::from(*bits == 0) << word);
            self.next = slot + 1;
            let mut index = self.heads[slot];
            while let Some(&(event, before)) = self.events.get(index as usize) {
                if valid(event) {
                    self.due.push(key(event, index));
                }
                index = before;
            }
        }
    }
}

#[inline]
fn key<S>(event: Event<S>, index: u32) -> Reverse<u64> {
    Reverse(u64::from(event.time) << 32 | u64::from(event.source != event.node) << 31 | u64::from(index))
}
