//! The heat-bath move: take one node out of the order, and put it back at a time that is drawn with
//! the Boltzmann odds of all times. Adding Gumbel noise to each energy and taking the least is such a draw.

use std::sync::LazyLock;

use super::power::{FORBIDDEN, Power};
use crate::basics::rng::Rng;
use crate::problem::Support;
use crate::search::order::END;

/// Up to so many neighbours are sorted without a branch. That sort ignores the low bits of a
/// time, so a node is never put into the block of this size that a neighbour is in.
const FEW: usize = 64;
const LOW_BITS: u32 = FEW as u32 - 1;

/// Under a deadline, a move chooses among so many rounds.
const ROUNDS: usize = 32;

const NOISES: usize = 1 << 13;

/// Negated Gumbel noise, raised so that no sum with an energy is negative.
static NOISE: LazyLock<[f32; NOISES]> = LazyLock::new(|| {
    let mut noise = std::array::from_fn(|i| 20.0 + (-((i as f32 + 0.5) / NOISES as f32).ln()).ln());
    Rng::new(0).shuffle(&mut noise);
    noise
});

/// A neighbour of the moving node.
#[derive(Clone, Copy)]
pub(in crate::search) struct Neighbour<S> {
    pub(in crate::search) node: u32,
    pub(in crate::search) time: u32,
    /// What it pays more unless the moving node comes before it.
    pub(super) rise: f32,
    /// The weight of the edge to it, and of the edge from it.
    pub(in crate::search) to: S,
    pub(in crate::search) from: S,
}

impl<S: Support> Neighbour<S> {
    pub(in crate::search) const NONE: Self =
        Neighbour { node: 0, time: 0, rise: 0.0, to: S::ZERO, from: S::ZERO };
}

/// The moving node.
pub(super) struct Mover<'a, S> {
    pub(super) time: u32,
    pub(super) threshold: S,
    pub(super) scale: f32,
    pub(super) power: &'a Power,
    pub(super) random: u64,
}

impl<S: Support> Mover<'_, S> {
    #[inline(always)]
    fn pays(&self, slack: S) -> f32 {
        self.scale * self.power.of(slack)
    }
}

/// The least of several energies with noise, above the index of its choice.
struct Draw {
    least: u64,
    noise: usize,
}

impl Draw {
    #[inline(always)]
    fn new(random: u64) -> Draw {
        Draw { least: u64::MAX, noise: (random >> 32) as usize }
    }

    #[inline(always)]
    fn offer(&mut self, noises: &[f32; NOISES], index: usize, energy: f32, possible: bool) {
        let noisy = energy + noises[(self.noise + index) % NOISES];
        let key = u64::from(noisy.to_bits()) << 32 | index as u64;
        self.least = self.least.min(key | u64::from(!possible).wrapping_neg());
    }

    /// There is none if each possible choice would make a seed of a node that cannot be one.
    #[inline(always)]
    fn choice(self) -> Option<usize> {
        let energy = f32::from_bits((self.least >> 32) as u32);
        (energy < FORBIDDEN / 2.0).then_some(self.least as u32 as usize)
    }
}

/// With no deadline: a time in one of the gaps between the `neighbours`. `sorted` is scratch space.
#[inline(always)]
pub(super) fn draw_gap<S: Support>(
    mover: &Mover<S>,
    neighbours: &[Neighbour<S>],
    sorted: &mut Vec<u64>,
) -> Option<u32> {
    sort(neighbours, sorted);
    let noises = &*NOISE;
    let mut draw = Draw::new(mover.random);
    let mut slack = -mover.threshold;
    // What the neighbours before the gap pay, and the block of times that the last of them is in.
    let mut others = 0.0;
    let mut block = 0;
    for (gap, &key) in sorted.iter().enumerate() {
        let next = &neighbours[key as u32 as usize];
        let next_block = next.time / FEW as u32;
        draw.offer(noises, gap, others + mover.pays(slack), next_block > block + 1);
        slack += next.from;
        others += next.rise;
        block = next_block;
    }
    draw.offer(noises, sorted.len(), others + mover.pays(slack), END / FEW as u32 > block + 1);
    time_in_gap(neighbours, sorted, draw.choice()?, mover.random as u32)
}

/// A random time after the first `gap` of the `sorted` neighbours and before the rest, if there is room.
#[inline(always)]
pub(super) fn time_in_gap<S>(
    neighbours: &[Neighbour<S>],
    sorted: &[u64],
    gap: usize,
    random: u32,
) -> Option<u32> {
    let time = |index: usize| sorted.get(index).map(|&key| neighbours[key as u32 as usize].time);
    let low = (time(gap.wrapping_sub(1)).unwrap_or(0) | LOW_BITS).checked_add(1)?;
    let free_times = (time(gap).unwrap_or(END).min(END) & !LOW_BITS)
        .checked_sub(low)
        .filter(|&free_times| free_times > 0)?;
    Some(low + ((u64::from(random) * u64::from(free_times)) >> 32) as u32)
}

/// Under a deadline: a round up to `last`, near the present one.
#[inline(always)]
pub(super) fn draw_round<S: Support>(
    mover: &Mover<S>,
    neighbours: &[Neighbour<S>],
    last: u32,
) -> Option<u32> {
    let reach = ROUNDS as u32 - 1;
    let first =
        mover.time.saturating_sub(mover.random as u32 % ROUNDS as u32).min(last.saturating_sub(reach));
    let count = (last - first).min(reach) as usize + 1;
    // What changes from the round before to each round. The last entry is for all later rounds.
    let mut changes = [(S::ZERO, 0.0); ROUNDS + 1];
    let index = |round: u32| (round.saturating_sub(first) as usize).min(ROUNDS);
    for neighbour in neighbours {
        changes[index(neighbour.time.saturating_add(1))].0 += neighbour.from;
        changes[index(neighbour.time)].1 += neighbour.rise;
    }
    let noises = &*NOISE;
    let mut draw = Draw::new(mover.random);
    let mut slack = -mover.threshold;
    let mut others = 0.0;
    for (index, &(from, rise)) in changes[..count].iter().enumerate() {
        slack += from;
        others += rise;
        // Round 0 makes a seed even of a node whose threshold is 0.
        let paid = if first == 0 && index == 0 { slack.min(-S::new(1)) } else { slack };
        draw.offer(noises, index, others + mover.pays(paid), true);
    }
    draw.choice().map(|index| first + index as u32)
}

/// Fills `sorted` with the indexes of the neighbours by time, each in the low half of its entry.
#[inline(always)]
pub(super) fn sort<S>(neighbours: &[Neighbour<S>], sorted: &mut Vec<u64>) {
    sorted.resize(neighbours.len(), 0);
    match neighbours.len() {
        0..=4 => sort_by_rank::<4, S>(neighbours, sorted),
        5..=8 => sort_by_rank::<8, S>(neighbours, sorted),
        9..=16 => sort_by_rank::<16, S>(neighbours, sorted),
        17..=32 => sort_by_rank::<32, S>(neighbours, sorted),
        33..=FEW => sort_by_rank::<FEW, S>(neighbours, sorted),
        _ => {
            let keys =
                neighbours.iter().zip(0..).map(|(neighbour, index)| u64::from(neighbour.time) << 32 | index);
            sorted.iter_mut().zip(keys).for_each(|(entry, key)| *entry = key);
            sorted.sort_unstable();
        }
    }
}

/// Counts the smaller keys for each key, which compiles to vector instructions.
#[inline(always)]
fn sort_by_rank<const N: usize, S>(neighbours: &[Neighbour<S>], sorted: &mut [u64]) {
    let (mut keys, mut ranks) = ([0; N], [0u32; N]);
    for ((key, neighbour), index) in keys.iter_mut().zip(neighbours).zip(0..) {
        *key = (neighbour.time & !LOW_BITS | index).cast_signed() ^ i32::MIN;
    }
    for &other in &keys[..neighbours.len()] {
        for i in 0..N {
            ranks[i] += u32::from(other < keys[i]);
        }
    }
    ranks[..neighbours.len()].iter().zip(0..).for_each(|(&rank, index)| sorted[rank as usize] = index);
}
