//! The weights of the arcs, in arc order: each block packed in the fewest bits that hold its largest.

use std::ops::Range;

use super::blocks::BLOCK_ARCS;
use crate::basics::amount::Amount;
use crate::basics::weight::WEIGHT_LIMIT;

/// The most bits in a weight.
const MAX_WIDTH: u8 = WEIGHT_LIMIT.ilog2() as u8;

/// The places that a file may state, in either direction.
pub(super) const MAX_PLACES: i32 = 500;

/// What the stored weights of a graph mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Weighting {
    /// A stored weight counts units of 10^−`places`. It is negative only for huge whole numbers.
    pub(crate) places: i32,
    /// Whether a weight may be off by up to one unit.
    pub(crate) rounded: bool,
    /// The least and the greatest weight in units, or 0 if there is no edge.
    pub(crate) min: u64,
    pub(crate) max: u64,
}

impl Weighting {
    /// The decimal that so many units stand for.
    pub(crate) fn amount(&self, units: u64) -> Amount {
        Amount::from_units(units.into(), self.places)
    }
}

/// A bound on any node's total incoming weight, which the format keeps below [`WEIGHT_LIMIT`].
pub(crate) fn total_bound(all_edges: u128, max_weight: u128, max_degree: u32) -> u128 {
    all_edges.min(max_weight.saturating_mul(max_degree.into()))
}

/// Where the weights of each block of arcs lie in the weights section.
#[derive(Debug, Default)]
pub(crate) struct WeightIndex {
    /// For each block, its offset above 8 bits of width.
    blocks: Vec<u64>,
}

impl WeightIndex {
    /// `None` unless these are the widths of the blocks of so many `arcs`, which take `bytes`.
    pub(super) fn new(widths: &[u8], arcs: u64, bytes: u64) -> Option<WeightIndex> {
        let mut offset = 0;
        let place = |&width: &u8| {
            let entry = offset << 8 | u64::from(width);
            offset += u64::from(width) * BLOCK_ARCS as u64 / 8;
            entry
        };
        let index = WeightIndex { blocks: widths.iter().map(place).collect() };
        let sound = widths.len() as u64 == arcs.div_ceil(BLOCK_ARCS as u64)
            && widths.iter().all(|&width| width <= MAX_WIDTH)
            && index.stored(0..arcs).end == bytes;
        sound.then_some(index)
    }

    pub(super) fn bytes(&self) -> u64 {
        size_of_val(&self.blocks[..]) as u64
    }

    /// The bit of the section at which the weight of `arc` starts, and its width.
    #[inline]
    pub(crate) fn locate(&self, arc: u64) -> (u64, u64) {
        let entry = self.blocks[(arc / BLOCK_ARCS as u64) as usize];
        let width = entry & 0xFF;
        ((entry >> 8 << 3) + arc % BLOCK_ARCS as u64 * width, width)
    }

    /// The bytes of the section that hold the weights of these arcs.
    #[inline]
    pub(crate) fn stored(&self, arcs: Range<u64>) -> Range<u64> {
        if arcs.is_empty() {
            return 0..0;
        }
        let (last, width) = self.locate(arcs.end - 1);
        self.locate(arcs.start).0 / 8..(last + width).div_ceil(8)
    }

    /// Fills `weights` with those of the arcs from position `start`. `bytes` are the section's from
    /// `offset` on, and include what [`WeightIndex::stored`] gives for these arcs.
    #[inline(always)]
    pub(crate) fn decode(&self, bytes: &[u8], offset: u64, mut start: u64, mut weights: &mut [u64]) {
        while !weights.is_empty() {
            let in_block = weights.len().min(BLOCK_ARCS - (start % BLOCK_ARCS as u64) as usize);
            let (now, later) = weights.split_at_mut(in_block);
            let (first, width) = self.locate(start);
            let (mut bit, mask) = ((first - 8 * offset) as usize, (1 << width) - 1);
            for weight in now {
                *weight = bits_from(bytes, bit, width) & mask;
                bit += width as usize;
            }
            (start, weights) = (start + in_block as u64, later);
        }
    }
}

/// At least `width` bits from position `bit` on, with zeros past the end of `bytes`.
#[inline(always)]
fn bits_from(bytes: &[u8], bit: usize, width: u64) -> u64 {
    match bytes.get(bit / 8..bit / 8 + 8) {
        Some(word) if width <= 57 => bytemuck::pod_read_unaligned::<u64>(word).to_le() >> (bit % 8),
        _ => {
            let bytes = bytes[bit / 8..].iter().take(9).rev();
            (bytes.fold(0, |word, &byte| word << 8 | u128::from(byte)) >> (bit % 8)) as u64
        }
    }
}

/// Appends the stored form of one block to `bytes`, and returns its width.
pub(super) fn encode(weights: &[u64], bytes: &mut Vec<u8>) -> u8 {
    let width = u64::BITS - weights.iter().fold(0, |all, weight| all | weight).leading_zeros();
    let (mut word, mut filled) = (0, 0);
    for &weight in weights {
        word |= weight << filled;
        filled += width;
        if filled >= u64::BITS {
            bytes.extend_from_slice(&word.to_le_bytes());
            filled -= u64::BITS;
            word = weight >> (width - filled);
        }
    }
    bytes.extend_from_slice(&word.to_le_bytes()[..filled.div_ceil(8) as usize]);
    width as u8
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::rng::Rng;

    #[test]
    fn any_run_decodes_at_any_width() {
        let mut rng = Rng::new(1);
        let width_of = |arc: usize| arc / BLOCK_ARCS * 25 % (usize::from(MAX_WIDTH) + 1);
        let arcs = 64 * BLOCK_ARCS + 77;
        let weights: Vec<u64> = (0..arcs).map(|arc| rng.next_u64() >> 1 >> (63 - width_of(arc))).collect();
        let mut bytes = Vec::new();
        let widths: Vec<u8> = weights.chunks(BLOCK_ARCS).map(|block| encode(block, &mut bytes)).collect();
        assert!(widths.iter().zip(0..).all(|(&width, block)| width == width_of(block * BLOCK_ARCS) as u8));
        assert!(WeightIndex::new(&widths, arcs as u64, bytes.len() as u64 + 1).is_none());
        let index = WeightIndex::new(&widths, arcs as u64, bytes.len() as u64).unwrap();
        for _ in 0..500 {
            let start = rng.below(arcs);
            let end = arcs.min(start + (rng.below(3 * BLOCK_ARCS) >> rng.below(12)));
            let stored = index.stored(start as u64..end as u64);
            let mut found = vec![0; end - start];
            index.decode(
                &bytes[stored.start as usize..stored.end as usize],
                stored.start,
                start as u64,
                &mut found,
            );
            assert_eq!(found, weights[start..end]);
        }
    }
}
