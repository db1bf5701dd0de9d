//! The set of small number labels, as a bitmap. Such a label needs no dictionary: it stands for
//! itself until the input ends, and is then replaced by its rank in the set.

use std::iter;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::edge::{pair, unpair};

#[derive(Default)]
pub(super) struct Numbers {
    /// For each 32 numbers a pair: the count of the members before them, and their bits.
    words: Vec<AtomicU64>,
    /// How many words have their counts.
    ranked: usize,
}

impl Numbers {
    /// The widest span that fits in `bytes`.
    pub(super) fn span_within(bytes: usize) -> u64 {
        bytes as u64 / 8 * 32
    }

    /// The numbers below this can be members.
    pub(super) fn span(&self) -> u64 {
        self.words.len() as u64 * 32
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    pub(super) fn widen(&mut self, span: u64) {
        let more = (span.div_ceil(32) as usize).saturating_sub(self.words.len());
        self.words.reserve_exact(more);
        self.words.extend(iter::repeat_with(AtomicU64::default).take(more));
    }

    /// Adds those of `numbers` that are within the span.
    pub(super) fn insert(&self, numbers: &[u32]) {
        let words = &self.words[..];
        for &number in numbers {
            let bit = 1 << (number % 32);
            // Nearly all numbers come many times, and a load leaves the line in every core's cache.
            if let Some(word) = words.get(number as usize / 32)
                && word.load(Relaxed) & bit == 0
            {
                word.fetch_or(bit, Relaxed);
            }
        }
    }

    /// `number` must be within the span.
    pub(super) fn contains(&self, number: u32) -> bool {
        self.words[number as usize / 32].load(Relaxed) & 1 << (number % 32) != 0
    }

    /// Makes [`Numbers::ranker`] work up to `number`. No lower number may be inserted afterwards.
    pub(super) fn rank_up_to(&mut self, number: u32) {
        while self.ranked < self.words.len().min(number as usize / 32 + 1) {
            *self.words[self.ranked].get_mut() |= pair(self.members_before(self.ranked), 0);
            self.ranked += 1;
        }
    }

    /// Ranks all members, and returns how many there are.
    pub(super) fn rank_all(&mut self) -> u32 {
        self.rank_up_to(u32::MAX);
        self.members_before(self.words.len())
    }

    fn members_before(&self, word: usize) -> u32 {
        let (before, bits) = unpair(word.checked_sub(1).map_or(0, |last| self.words[last].load(Relaxed)));
        before + bits.count_ones()
    }

    /// A function that counts the members below a number.
    #[inline]
    pub(super) fn ranker(&self) -> impl Fn(u32) -> u32 + Copy {
        let words = &self.words[..];
        move |number| {
            let (before, bits) = unpair(words[number as usize / 32].load(Relaxed));
            // Most files number their nodes without gaps.
            before
                + if bits == u32::MAX {
                    number % 32
                } else {
                    (bits & ((1 << (number % 32)) - 1)).count_ones()
                }
        }
    }

    /// The members within `span`, ascending. Both of its ends are multiples of 32.
    pub(super) fn members(&self, span: Range<u64>) -> impl Iterator<Item = u64> {
        let first = (span.start / 32) as usize;
        (first..).zip(&self.words[first..(span.end / 32) as usize]).flat_map(|(index, word)| {
            let mut bits = unpair(word.load(Relaxed)).1;
            iter::from_fn(move || {
                let lowest = (bits != 0).then(|| bits.trailing_zeros())?;
                bits &= bits - 1;
                Some(index as u64 * 32 + u64::from(lowest))
            })
        })
    }
}
