//! Drops repeated edges and counts degrees.
//!
//! Edges are parted by a hash, so that all copies of one meet, and so that a hub's edges spread
//! like any others. Each part then passes through a hash set that fits in the processor's cache.

use std::sync::Mutex;

use super::chain::{Chain, Lanes, drain, gather, unpair, words};
use super::dictionary::FIRST_ID;
use super::merge::{self, Edges, Ranked};
use super::plan::{MAX_LANES, Plan};
use super::workers::{self, Meter, lock};
use crate::error::Result;
use crate::rng::mix;
use crate::sys::{Buffer, prefetch};

/// The size that a part aims for.
const PART_EDGES: u64 = 1 << 16;

/// The parts that the edges which overflow a set are divided into.
const OVERFLOW_LANES: usize = 8;

const AHEAD: usize = 16;

/// The simple graph, over the ranks of the labels.
pub(super) struct Simple {
    /// Each edge once.
    pub(super) edges: Vec<Chain>,
    /// For each node its degree, or in a directed graph its in-degree and then its out-degree.
    pub(super) degrees: Buffer<u32>,
    pub(super) duplicates: u64,
}

/// The bytes of state that this stage cannot do without. No other stage needs more.
pub(super) fn node_bytes(nodes: u32, directed: bool) -> u64 {
    5 * (u64::from(nodes) << u32::from(directed))
}

pub(super) fn simplify(plan: &Plan, ranked: &Ranked, epochs: Vec<Edges>, directed: bool) -> Result<Simple> {
    let parts = partition(plan, ranked, epochs, directed)?;
    let total = words(parts.iter().flatten());
    let largest = parts.iter().map(words).max().unwrap_or(0) as usize;

    let counters = (ranked.nodes as usize) << usize::from(directed);
    let fixed = counters + (OVERFLOW_LANES + 5) * plan.lane_bytes();
    let held = ranked.numbers.bytes() + 4 * counters;
    // A part far above the average is a few edges repeated many times.
    let useful = slots_for(largest.min(2 * total as usize / parts.len())) * 8;
    let share = plan.share(held, total, fixed + useful.min(256 << 10), fixed + useful)?;
    let degrees = Mutex::new(Buffer::zeroed(counters)?);
    let meter = Meter::start(&plan.context, "dropping repeats", total)?;
    let sieve = || {
        Ok(Sieve {
            plan,
            meter: &meter,
            slots: Buffer::zeroed((share.bytes - fixed) / 8)?,
            lanes: Lanes::new(&plan.spool, OVERFLOW_LANES + 1)?,
            kept: Vec::new(),
            counts: Counts {
                low: Buffer::zeroed(counters)?,
                carries: Vec::new(),
                degrees: &degrees,
                directed,
            },
        })
    };
    let mut sieves = (0..share.threads).map(|_| sieve()).collect::<Result<Vec<_>>>()?;
    workers::run(&plan.context, &mut sieves, parts, |sieve, part| sieve.sift(part, 1))?;

    let mut edges = Vec::new();
    for sieve in sieves {
        edges.extend(sieve.kept);
        lock(&degrees).iter_mut().zip(&*sieve.counts.low).for_each(|(sum, &low)| *sum += u32::from(low));
    }
    let degrees = std::mem::replace(&mut *lock(&degrees), Buffer::zeroed(0)?);
    Ok(Simple { duplicates: total - words(&edges), edges, degrees })
}

/// Which of `parts` an edge falls in. Each `round` hashes in its own way.
#[inline]
fn part_of(edge: u64, round: u64, parts: usize) -> usize {
    (((mix(edge ^ mix(round)) >> 32) * parts as u64) >> 32) as usize
}

/// Replaces provisional ids by ranks, puts the ends of undirected edges in order, and parts them.
fn partition(plan: &Plan, ranked: &Ranked, epochs: Vec<Edges>, directed: bool) -> Result<Vec<Vec<Chain>>> {
    let total = words(epochs.iter().flat_map(|epoch| &epoch.chains));
    let ids = epochs.iter().map(|epoch| epoch.ids as usize).max().unwrap_or(0);
    let wanted = total.div_ceil(PART_EDGES).clamp(1, MAX_LANES as u64) as usize;
    let lane = plan.lane_bytes();
    let held = ranked.numbers.bytes() + 4 * ids;
    let share = plan.share(held, total, (wanted.min(64) + 1) * lane, (wanted + 1) * lane)?;
    let parts = share.bytes / lane - 1;
    let mut lanes = (0..share.threads).map(|_| Lanes::new(&plan.spool, parts)).collect::<Result<Vec<_>>>()?;
    let mut table = Buffer::zeroed(ids)?;
    let meter = Meter::start(&plan.context, "numbering edges", total)?;
    for epoch in epochs {
        merge::load(plan, epoch.ranks, &mut table)?;
        let (table, rank_number) = (&*table, ranked.numbers.ranker());
        let rank = move |id: u32| match id.checked_sub(FIRST_ID) {
            Some(entry) => table[entry as usize],
            None => rank_number(id),
        };
        workers::run(&plan.context, &mut lanes, epoch.chains, |lanes, chain| {
            drain(&plan.spool, [chain], |edges| {
                bytemuck::cast_slice_mut(edges).iter_mut().for_each(|end: &mut u32| *end = rank(*end));
                if !directed {
                    edges.iter_mut().for_each(|edge| *edge = edge.rotate_left(32).min(*edge));
                }
                lanes.scatter(edges, |edge| part_of(edge, 0, parts))?;
                meter.add(edges.len())
            })
        })?;
    }
    gather(lanes)
}

/// The size of a hash set that is fast for so many edges.
fn slots_for(edges: usize) -> usize {
    4 * edges + 16
}

/// One thread's hash set, and what has passed it.
struct Sieve<'a> {
    plan: &'a Plan,
    meter: &'a Meter<'a>,
    /// 0 is an empty slot, since no edge is a self-loop.
    slots: Buffer<u64>,
    /// The overflow, and in the last lane the edges kept.
    lanes: Lanes,
    kept: Vec<Chain>,
    counts: Counts<'a>,
}

impl Sieve<'_> {
    /// Keeps one copy of each edge of `part`. Once the set is full it still catches the copies of
    /// its members, and the other edges are parted again.
    fn sift(&mut self, part: Vec<Chain>, round: u64) -> Result<()> {
        let len = slots_for(words(&part) as usize).min(self.slots.len()).min(u32::MAX as usize);
        let slots = &mut self.slots[..len];
        slots.fill(0);
        let home =
            |edge: u64| (((edge.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) * len as u64) >> 32) as usize;
        let mut room = len * 2 / 3;
        let mut overflow = Vec::new();
        drain(&self.plan.spool, part, |edges| {
            let mut fresh = 0;
            for index in 0..edges.len() {
                if let Some(&later) = edges.get(index + AHEAD) {
                    prefetch(slots, home(later));
                }
                let edge = edges[index];
                let mut slot = home(edge);
                while slots[slot] != 0 && slots[slot] != edge {
                    slot = if slot + 1 == len { 0 } else { slot + 1 };
                }
                if fresh < room {
                    edges[fresh] = edge;
                    fresh += usize::from(slots[slot] == 0);
                    slots[slot] = edge;
                } else if slots[slot] == 0 {
                    overflow.push(edge);
                }
            }
            room -= fresh;
            self.counts.add(&edges[..fresh]);
            self.lanes.write(OVERFLOW_LANES, bytemuck::cast_slice(&edges[..fresh]))?;
            self.lanes.scatter(&overflow, |edge| part_of(edge, round, OVERFLOW_LANES))?;
            self.meter.add(edges.len() - overflow.len())?;
            overflow.clear();
            Ok(())
        })?;
        let rest = (0..OVERFLOW_LANES).map(|lane| self.lanes.cut(lane)).collect::<Result<Vec<_>>>()?;
        for chain in rest.into_iter().filter(|chain| chain.bytes() > 0) {
            self.sift(vec![chain], round + 1)?;
        }
        if round == 1 {
            self.kept.push(self.lanes.cut(OVERFLOW_LANES)?);
        }
        Ok(())
    }
}

/// One thread's degree counts. It keeps the low byte of each, which stays in cache far better
/// than a whole count, and carries into the shared ones.
struct Counts<'a> {
    low: Buffer<u8>,
    carries: Vec<usize>,
    degrees: &'a Mutex<Buffer<u32>>,
    directed: bool,
}

impl Counts<'_> {
    fn add(&mut self, edges: &[u64]) {
        let (low, shift) = (&mut *self.low, usize::from(self.directed));
        let counters = |edge: u64| {
            let (source, target) = unpair(edge);
            [((source as usize) << shift) + shift, (target as usize) << shift]
        };
        for (index, &edge) in edges.iter().enumerate() {
            if let Some(&later) = edges.get(index + AHEAD) {
                counters(later).into_iter().for_each(|counter| prefetch(low, counter));
            }
            for counter in counters(edge) {
                low[counter] = low[counter].wrapping_add(1);
                if low[counter] == 0 {
                    self.carries.push(counter);
                }
            }
        }
        let degrees = &mut **lock(self.degrees);
        self.carries.drain(..).for_each(|counter| degrees[counter] += 256);
    }
}
