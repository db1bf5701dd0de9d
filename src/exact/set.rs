//! Sets of up to `64 * N` nodes, held by value.

use std::ops::{BitAnd, BitOr, BitXor, Sub};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Set<const N: usize>([u64; N]);

impl<const N: usize> Set<N> {
    pub(crate) const EMPTY: Set<N> = Set([0; N]);

    #[inline]
    pub(crate) fn single(v: usize) -> Set<N> {
        Set(std::array::from_fn(|word| u64::from(N == 1 || word == v / 64) << (v % 64)))
    }

    #[inline]
    pub(crate) fn has(self, v: usize) -> bool {
        self.0[v / 64 % N] >> (v % 64) & 1 == 1
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Removes and returns the lowest member.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<usize> {
        let (index, word) = self.0.iter_mut().enumerate().find(|(_, word)| **word != 0)?;
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(index * 64 + bit)
    }

    /// The members, ascending.
    #[inline]
    pub(crate) fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || self.pop())
    }
}

impl<const N: usize> FromIterator<usize> for Set<N> {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Set<N> {
        members.into_iter().fold(Set::EMPTY, |set, v| set | Set::single(v))
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $word:expr) => {
        impl<const N: usize> $name for Set<N> {
            type Output = Set<N>;

            #[inline]
            fn $method(self, other: Set<N>) -> Set<N> {
                let word: fn(u64, u64) -> u64 = $word;
                Set(std::array::from_fn(|i| word(self.0[i], other.0[i])))
            }
        }
    };
}

operator!(BitAnd, bitand, |a, b| a & b);
operator!(BitOr, bitor, |a, b| a | b);
operator!(BitXor, bitxor, |a, b| a ^ b);
operator!(Sub, sub, |a, b| a & !b);
