//! Edges as records of a fixed size: two 32-bit ids, and a weight in as many words as it needs.
//!
//! The stages are generic over the record, so a graph without weights moves 8 bytes an edge.

use bytemuck::Pod;

/// A number of bytes that every kind of record divides.
pub(super) const COMMON_BYTES: usize = 48;

#[inline]
pub(super) fn pair(first: u32, second: u32) -> u64 {
    u64::from(first) << 32 | u64::from(second)
}

#[inline]
pub(super) fn unpair(word: u64) -> (u32, u32) {
    ((word >> 32) as u32, word as u32)
}

pub(super) trait Edge: Pod + Send + Sync {
    const WEIGHTED: bool;

    /// The record that the intake writes for such a graph.
    type Read: Edge;

    /// `weight` must fit.
    fn new(ends: u64, weight: u128) -> Self;

    /// The [`pair`] of the source and the target.
    fn ends(self) -> u64;

    fn weight(self) -> u128;
}

impl Edge for u64 {
    const WEIGHTED: bool = false;
    type Read = u64;

    #[inline(always)]
    fn new(ends: u64, _: u128) -> u64 {
        ends
    }

    #[inline(always)]
    fn ends(self) -> u64 {
        self
    }

    #[inline(always)]
    fn weight(self) -> u128 {
        0
    }
}

/// Edges with weights of 32, 64 and 128 bits.
pub(super) type Edge32 = [u32; 3];
pub(super) type Edge64 = [u32; 4];
pub(super) type Edge128 = [u32; 6];

impl<const WORDS: usize> Edge for [u32; WORDS]
where
    Self: Pod,
{
    const WEIGHTED: bool = true;
    type Read = Edge64;

    #[inline(always)]
    fn new(ends: u64, weight: u128) -> Self {
        std::array::from_fn(|at| {
            if at < 2 { (ends >> (32 * at)) as u32 } else { (weight >> (32 * (at - 2))) as u32 }
        })
    }

    #[inline(always)]
    fn ends(self) -> u64 {
        pair(self[1], self[0])
    }

    #[inline(always)]
    fn weight(self) -> u128 {
        self[2..].iter().rev().fold(0, |weight, &word| weight << 32 | u128::from(word))
    }
}

/// An edge that has its final weight, and so can enter an adjacency list.
pub(super) trait Arc: Edge {
    /// The target above the weight, as one number that sorts by target.
    type Entry: Pod + Ord + Send;

    fn entry(self) -> Self::Entry;

    fn target_and_weight(entry: Self::Entry) -> (u32, u64);
}

macro_rules! arc {
    ($($record:ty => $entry:ty, $weight_bits:expr;)*) => {$(
        impl Arc for $record {
            type Entry = $entry;

            #[inline(always)]
            fn entry(self) -> $entry {
                <$entry>::from(self.ends() as u32) << $weight_bits | self.weight() as $entry
            }

            #[inline(always)]
            fn target_and_weight(entry: $entry) -> (u32, u64) {
                let target = entry >> $weight_bits;
                (target as u32, (entry - (target << $weight_bits)) as u64)
            }
        }
    )*};
}

arc! {
    u64 => u32, 0;
    Edge32 => u64, u32::BITS;
    Edge64 => u128, u64::BITS;
}

/// Calls `visit` with the images of `edges`, a few at a time, so that they stay in the cache.
#[inline(always)]
pub(super) fn mapped<E: Edge, F: Edge, X>(
    edges: &[E],
    map: impl Fn(E) -> F,
    mut visit: impl FnMut(&mut [F]) -> Result<(), X>,
) -> Result<(), X> {
    let mut images = [F::zeroed(); 512];
    for edges in edges.chunks(images.len()) {
        images.iter_mut().zip(edges).for_each(|(image, &edge)| *image = map(edge));
        visit(&mut images[..edges.len()])?;
    }
    Ok(())
}
