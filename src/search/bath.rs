//! The move of the annealed order: take one node out, and put it back into a gap between its
//! neighbours, drawn with the Boltzmann odds of all gaps.

use super::cost::Costs;
use crate::kernel::Instance;
use crate::rng::Rng;

/// Positions are below this.
pub(super) const END: u32 = 1 << 31;

/// Up to so many neighbours are sorted without a branch. That sort ignores the low bits of a
/// position, so a node is never put into the block of this size that a neighbour is in.
const FEW: usize = 64;
const LOW_BITS: u32 = FEW as u32 - 1;

/// Marks the cell of a neighbour in a directed graph that is a source, not a target.
const SOURCE: u32 = 1 << 31;

/// Odds are kept between this and its reciprocal.
const HUGE: f64 = 1e150;

/// A node of the order.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) position: u32,
    /// Its row in the [`Costs`] plus its number of earlier sources.
    pub(super) cell: u32,
}

/// Room for a move.
pub(super) struct Bath {
    /// Position and cell of each neighbour, as they would be with the moving node after them.
    neighbours: Vec<u64>,
    /// For each gap, the sum of the odds up to it.
    odds: Vec<f64>,
    few: [u64; FEW],
    keys: [i32; FEW],
}

impl Bath {
    pub(super) fn new(instance: &Instance) -> Bath {
        let gaps = most_gaps(instance);
        Bath { neighbours: vec![0; gaps], odds: vec![0.0; gaps], few: [0; FEW], keys: [0; FEW] }
    }

    pub(super) fn bytes(instance: &Instance) -> u64 {
        16 * most_gaps(instance) as u64
    }

    #[inline]
    pub(super) fn shift<const DIRECTED: bool>(
        &mut self,
        instance: &Instance,
        costs: &Costs,
        places: &mut [Place],
        v: u32,
        rng: &mut Rng,
    ) {
        let (old, targets) = (places[v as usize].position, instance.targets(v));
        let as_target = |&u: &u32| {
            let Place { position, cell } = places[u as usize];
            pack(position, cell - u32::from(old < position))
        };
        let count = if DIRECTED {
            let sources = instance.sources(v);
            let as_source = |&u: &u32| pack(places[u as usize].position, SOURCE | Costs::NEUTRAL);
            let all = targets.iter().map(as_target).chain(sources.iter().map(as_source));
            self.sort(targets.len() + sources.len(), all)
        } else {
            self.sort(targets.len(), targets.iter().map(as_target))
        };

        let row = costs.row(instance.threshold(v));
        let random = rng.next_u64();
        let gap = self.draw::<DIRECTED>(count, costs, row, (random >> 32) as u32);
        let before = &self.neighbours[..gap];
        let low = before.last().map_or(0, |&last| (position(last) | LOW_BITS) + 1);
        let high = position(self.neighbours[gap]) & !LOW_BITS;
        if low >= high {
            return;
        }
        let new = low + ((u64::from(random as u32) * u64::from(high - low)) >> 32) as u32;
        if !(low..high).contains(&old) {
            for &u in targets {
                let other = &mut places[u as usize];
                other.cell = other.cell + u32::from(new < other.position) - u32::from(old < other.position);
            }
        }
        let support = if DIRECTED { before.iter().filter(|&&x| x as u32 & SOURCE != 0).count() } else { gap };
        places[v as usize] = Place { position: new, cell: row + support as u32 };
    }

    /// Sorts the `count` neighbours by position, and closes the last gap.
    #[inline(always)]
    fn sort(&mut self, count: usize, neighbours: impl Iterator<Item = u64>) -> usize {
        if count <= FEW {
            neighbours.enumerate().for_each(|(i, neighbour)| {
                self.few[i % FEW] = neighbour;
                self.keys[i % FEW] = (position(neighbour) & !LOW_BITS | i as u32) as i32;
            });
            match count {
                0..=4 => self.sort_by_rank::<4>(count),
                5..=8 => self.sort_by_rank::<8>(count),
                9..=16 => self.sort_by_rank::<16>(count),
                17..=32 => self.sort_by_rank::<32>(count),
                _ => self.sort_by_rank::<FEW>(count),
            }
        } else {
            neighbours.enumerate().for_each(|(i, neighbour)| self.neighbours[i] = neighbour);
            self.neighbours[..count].sort_unstable();
        }
        self.neighbours[count] = pack(END, Costs::NEUTRAL);
        count
    }

    /// Counts the smaller keys for each key, which compiles to vector instructions.
    #[inline(always)]
    fn sort_by_rank<const N: usize>(&mut self, count: usize) {
        let mut ranks = [0u32; N];
        for &other in &self.keys[..count] {
            (0..N).for_each(|i| ranks[i] += u32::from(other < self.keys[i]));
        }
        for (&rank, &neighbour) in ranks[..count].iter().zip(&self.few) {
            self.neighbours[rank as usize] = neighbour;
        }
    }

    /// Draws a gap, and returns the number of neighbours before it.
    #[inline(always)]
    fn draw<const DIRECTED: bool>(&mut self, count: usize, costs: &Costs, row: u32, random: u32) -> usize {
        let (mut odds, mut sum, mut own) = (1.0, 0.0, row as usize);
        let (mut first, mut end, mut last) = (0, 0, u32::MAX);
        for (total, &neighbour) in self.odds.iter_mut().zip(&self.neighbours[..=count]) {
            // A node that is both a source and a target comes twice, with no gap in between.
            if !DIRECTED || position(neighbour) != std::mem::replace(&mut last, position(neighbour)) {
                sum += odds;
            }
            *total = sum;
            end += 1;
            let cell = neighbour as u32;
            if !DIRECTED {
                odds *= costs.gain[own] * costs.loss[cell as usize];
                own += 1;
            } else if cell & SOURCE != 0 {
                odds *= costs.gain[own];
                own += 1;
            } else {
                odds *= costs.loss[cell as usize];
            }
            if odds < HUGE.recip() {
                break;
            } else if odds > HUGE {
                (odds, sum, first) = (1.0, 0.0, end.min(count));
            }
        }
        let drawn = sum * (f64::from(random) / (1u64 << 32) as f64);
        (first + self.odds[first..end].partition_point(|&total| total <= drawn)).min(end - 1)
    }
}

fn most_gaps(instance: &Instance) -> usize {
    let sources = |v| if instance.is_directed() { instance.sources(v).len() } else { 0 };
    1 + (0..instance.nodes()).map(|v| instance.targets(v).len() + sources(v)).max().unwrap_or(0)
}

#[inline(always)]
fn pack(position: u32, cell: u32) -> u64 {
    u64::from(position) << 32 | u64::from(cell)
}

#[inline(always)]
fn position(neighbour: u64) -> u32 {
    (neighbour >> 32) as u32
}
