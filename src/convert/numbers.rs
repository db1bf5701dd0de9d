//! The set of small number labels, as a bitmap. Such a label needs no dictionary: it stands for
//! itself until the input ends, and is then replaced by its rank in the set.

use std::iter;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Default)]
pub(super) struct Numbers {
    words: Vec<AtomicU64>,
    /// For each word that is ranked so far, the members before it.
    ranks: Vec<u32>,
}

impl Numbers {
    /// The numbers below this can be members.
    pub(super) fn span(&self) -> u64 {
        self.words.len() as u64 * 64
    }

    /// The memory that the set takes once it is ranked.
    pub(super) fn bytes(&self) -> usize {
        self.words.len() * 12
    }

    pub(super) fn widen(&mut self, span: u64) {
        let more = (span.div_ceil(64) as usize).saturating_sub(self.words.len());
        self.words.reserve_exact(more);
        self.words.extend(iter::repeat_with(AtomicU64::default).take(more));
    }

    #[inline]
    pub(super) fn insert(&self, number: u32) {
        let (word, bit) = (&self.words[number as usize / 64], 1 << (number % 64));
        // Nearly all numbers come many times, and a load leaves the line in every core's cache.
        if word.load(Relaxed) & bit == 0 {
            word.fetch_or(bit, Relaxed);
        }
    }

    /// Makes [`Numbers::rank`] work up to `number`. No lower number may be inserted afterwards.
    pub(super) fn rank_up_to(&mut self, number: u32) {
        self.ranks.reserve_exact(self.words.len() - self.ranks.len());
        for word in self.ranks.len()..self.words.len().min(number as usize / 64 + 1) {
            self.ranks.push(self.members_before(word));
        }
    }

    /// Ranks all members, and returns how many there are.
    pub(super) fn rank_all(&mut self) -> u32 {
        self.rank_up_to(u32::MAX);
        self.members_before(self.words.len())
    }

    fn members_before(&self, word: usize) -> u32 {
        word.checked_sub(1).map_or(0, |last| self.ranks[last] + self.words[last].load(Relaxed).count_ones())
    }

    /// The number of members below `number`.
    #[inline]
    pub(super) fn rank(&self, number: u32) -> u32 {
        let word = number as usize / 64;
        self.ranks[word] + (self.words[word].load(Relaxed) & ((1 << (number % 64)) - 1)).count_ones()
    }

    /// The members, ascending.
    pub(super) fn iter(&self) -> impl Iterator<Item = u64> {
        self.words.iter().enumerate().flat_map(|(index, word)| {
            let mut bits = word.load(Relaxed);
            iter::from_fn(move || {
                let lowest = (bits != 0).then(|| bits.trailing_zeros())?;
                bits &= bits - 1;
                Some(index as u64 * 64 + u64::from(lowest))
            })
        })
    }
}
