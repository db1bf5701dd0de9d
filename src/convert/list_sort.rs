//! Sorts one adjacency list, without the comparisons that no processor could predict.

use super::edge::Arc;

/// Up to this length, each entry's place is found by counting the smaller ones.
const SHORT: usize = 96;

/// The entries of scratch space that are worth having.
pub(super) const SCRATCH: usize = 1 << 14;

/// The entries of `list` have distinct targets, all below `nodes`. `scratch` has [`SCRATCH`] entries.
#[inline(always)]
pub(super) fn sort_list<A: Arc>(list: &mut [A::Entry], scratch: &mut [A::Entry], nodes: u32) {
    match list.len() {
        0..=1 => {}
        2..=8 => by_rank::<A, 8>(list),
        9..=16 => by_rank::<A, 16>(list),
        17..=32 => by_rank::<A, 32>(list),
        33..=64 => by_rank::<A, 64>(list),
        65..=SHORT => by_rank::<A, SHORT>(list),
        len @ ..=SCRATCH => by_digits::<A>(list, &mut scratch[..len], nodes),
        _ => list.sort_unstable(),
    }
}

#[inline(always)]
fn by_rank<A: Arc, const N: usize>(list: &mut [A::Entry]) {
    // Vector instructions compare signed numbers.
    let key = |entry| A::target_and_weight(entry).0.cast_signed() ^ i32::MIN;
    let (mut entries, mut keys, mut ranks) = ([list[0]; N], [0; N], [0u32; N]);
    for (at, &entry) in list.iter().enumerate().take(N) {
        (entries[at], keys[at]) = (entry, key(entry));
    }
    for &other in &keys[..list.len()] {
        for at in 0..N {
            ranks[at] += u32::from(other < keys[at]);
        }
    }
    for at in 0..list.len() {
        list[ranks[at] as usize] = entries[at];
    }
}

/// A radix sort from the lowest byte of the target.
#[inline(always)]
fn by_digits<'a, A: Arc>(mut from: &'a mut [A::Entry], mut to: &'a mut [A::Entry], nodes: u32) {
    let digits = nodes.ilog2() / 8 + 1;
    for shift in (0..digits).map(|digit| 8 * digit) {
        let digit = |entry| usize::from((A::target_and_weight(entry).0 >> shift) as u8);
        let (mut next, mut before) = ([0u16; 256], 0);
        from.iter().for_each(|&entry| next[digit(entry)] += 1);
        next.iter_mut().for_each(|count| before += std::mem::replace(count, before));
        for &entry in from.iter() {
            to[usize::from(next[digit(entry)])] = entry;
            next[digit(entry)] += 1;
        }
        (from, to) = (to, from);
    }
    if digits % 2 == 1 {
        to.copy_from_slice(from);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::rng::Rng;

    #[test]
    fn lists_of_any_length_come_out_ascending() {
        let (mut rng, mut scratch) = (Rng::new(1), vec![0; SCRATCH]);
        for nodes in [200, 256, 40_000, 1 << 24, u32::MAX - 1] {
            for len in (0..100).chain([199, SCRATCH, SCRATCH + 1]).filter(|&len| len < nodes as usize) {
                let step = nodes as usize / len.max(1);
                let sorted: Vec<u32> = (0..len).map(|at| (at * step + rng.below(step)) as u32).collect();
                let mut list = sorted.clone();
                rng.shuffle(&mut list);
                sort_list::<u64>(&mut list, &mut scratch, nodes);
                assert_eq!(list, sorted);
            }
        }
    }
}
