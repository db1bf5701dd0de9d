//! A set of nodes, one bit each.

use crate::basics::error::Result;
use crate::sys::Buffer;

/// Lists up to this length are filtered in a fixed number of steps.
const SHORT: usize = 4;

/// A subset of `0..len`.
#[derive(Clone)]
pub(crate) struct Bits(Buffer<u64>);

impl Bits {
    pub(crate) fn empty(len: u32) -> Result<Bits> {
        Buffer::zeroed((len as usize).div_ceil(64)).map(Bits)
    }

    pub(crate) fn full(len: u32) -> Result<Bits> {
        let mut bits = Bits::empty(len)?;
        bits.0.fill(u64::MAX);
        bits.0.last_mut().into_iter().for_each(|word| *word >>= len.wrapping_neg() % 64);
        Ok(bits)
    }

    /// The set of `nodes`, all below `len`.
    pub(crate) fn of(len: u32, nodes: &[u32]) -> Result<Bits> {
        let mut bits = Bits::empty(len)?;
        nodes.iter().for_each(|&v| bits.insert(v));
        Ok(bits)
    }

    pub(crate) fn try_clone(&self) -> Result<Bits> {
        self.0.try_clone().map(Bits)
    }

    /// The number of members.
    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The members, ascending, in a vector with no room to spare.
    pub(crate) fn to_vec(&self) -> Vec<u32> {
        let mut nodes = Vec::with_capacity(self.len());
        self.iter().for_each(|v| nodes.push(v));
        nodes
    }

    /// The memory that a set of this length takes.
    pub(crate) fn bytes(len: u32) -> u64 {
        u64::from(len).div_ceil(64) * 8
    }

    #[inline]
    pub(crate) fn contains(&self, v: u32) -> bool {
        has(&self.0, v)
    }

    #[inline]
    pub(crate) fn insert(&mut self, v: u32) {
        self.0[v as usize / 64] |= 1 << (v % 64);
    }

    #[inline]
    pub(crate) fn remove(&mut self, v: u32) {
        self.0[v as usize / 64] &= !(1 << (v % 64));
    }

    /// Node `v` is bit `v % 64` of word `v / 64`.
    #[inline]
    pub(crate) fn words(&self) -> &[u64] {
        &self.0
    }

    #[inline]
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }

    /// The members, ascending.
    pub(crate) fn iter(&self) -> impl Iterator<Item = u32> {
        self.0.iter().enumerate().flat_map(|(index, &word)| members(index, word))
    }

    /// Copies the members of `list` that are in this set to the front of `kept`, which is at least
    /// as long, and counts them. It does not branch on them, as no processor could predict it.
    #[inline(always)]
    pub(crate) fn filter(&self, list: &[u32], kept: &mut [u32]) -> usize {
        let words = self.words();
        let mut count = 0;
        if let (Some(last @ 0..SHORT), Some(kept)) =
            (list.len().checked_sub(1), kept.first_chunk_mut::<SHORT>())
        {
            // Nor could it predict where a short list ends.
            for index in 0..SHORT {
                let u = list[index.min(last)];
                kept[count % SHORT] = u;
                count += usize::from(has(words, u) & (index <= last));
            }
            return count;
        }
        for &u in list {
            kept[count] = u;
            count += usize::from(has(words, u));
        }
        count
    }

    /// Sorts distinct `nodes`, if they are dense enough for their lists to be read as a stream.
    /// This set is the scratch space, and is empty before and after.
    #[inline]
    pub(crate) fn sort_if_dense(&mut self, nodes: &mut [u32]) {
        if nodes.len() > 16 + self.0.len() / 16 {
            nodes.iter().for_each(|&v| self.insert(v));
            let mut at = 0;
            for (index, word) in self.0.iter_mut().enumerate() {
                for v in members(index, std::mem::take(word)) {
                    nodes[at] = v;
                    at += 1;
                }
            }
        }
    }
}

#[inline(always)]
fn has(words: &[u64], v: u32) -> bool {
    words[v as usize / 64] >> (v % 64) & 1 == 1
}

/// The nodes in word `index` of a set, ascending.
#[inline]
pub(crate) fn members(index: usize, mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(index as u32 * 64 + bit)
    })
}
