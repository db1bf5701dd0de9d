//! Drops repeated edges, combining their weights, and counts degrees.
//!
//! Edges are parted by a hash, so that all copies of one meet, and so that a hub's edges spread
//! like any others. Each part then passes through a hash set that fits in the processor's cache.

use std::sync::Mutex;

use super::dictionary::FIRST_ID;
use super::edge::{Edge, mapped, pair, unpair};
use super::merge::{self, Edges, Ranked};
use super::plan::{MAX_LANES, Plan};
use super::spill::{Lanes, Stream, count, drain, gather};
use super::units::Extremes;
use super::workers::{Meter, lock};
use crate::basics::error::Result;
use crate::basics::rng::mix;
use crate::input::Repeats;
use crate::sys::{Buffer, prefetch, vectorised};

/// The size that a part aims for.
const PART_BYTES: u64 = 512 << 10;

/// The parts that the edges which overflow a set are divided into.
const OVERFLOW_LANES: usize = 8;

const AHEAD: usize = 16;

/// The simple graph, over the ranks of the labels.
pub(super) struct Simple {
    /// Each edge once.
    pub(super) edges: Vec<Stream>,
    /// For each node its degree, or in a directed graph its in-degree and then its out-degree.
    pub(super) degrees: Buffer<u32>,
    pub(super) duplicates: u64,
    /// The duplicates that weighed as much as their edge did until then.
    pub(super) equal_repeats: u64,
    pub(super) weights: Extremes,
}

/// `units` turns a weight as the intake wrote it into one that can be added up in an `E`.
pub(super) fn simplify<E: Edge>(
    plan: &Plan,
    ranked: &Ranked,
    epochs: Vec<Edges>,
    directed: bool,
    repeats: Repeats,
    units: impl Fn(u128) -> u128 + Sync,
) -> Result<Simple> {
    let parts = partition::<E>(plan, ranked, epochs, directed, units)?;
    let total = count::<E>(parts.iter().flatten());
    let largest = parts.iter().map(count::<E>).max().unwrap_or(0) as usize;

    let counters = (ranked.nodes as usize) << usize::from(directed);
    let fixed = counters + (OVERFLOW_LANES + 5) * plan.lane_bytes();
    let held = ranked.numbers.bytes() + 4 * counters;
    // A part far above the average is a few edges repeated many times.
    let useful = slots_for(largest.min(2 * total as usize / parts.len())) * size_of::<E>();
    let share = plan.share(held, total, fixed + useful.min(256 << 10), fixed + useful)?;
    let degrees = Mutex::new(Buffer::zeroed(counters)?);
    let meter = Meter::start(&plan.context, "dropping repeats", total)?;
    let sieve = || {
        Ok(Sieve::<E> {
            plan,
            meter: &meter,
            slots: Buffer::zeroed((share.bytes - fixed) / size_of::<E>())?,
            lanes: Lanes::new(&plan.spool, OVERFLOW_LANES + 1)?,
            kept: Vec::new(),
            repeats,
            equal_repeats: 0,
            weights: Extremes::NONE,
            counts: Counts {
                low: Buffer::zeroed(counters)?,
                carries: Vec::new(),
                degrees: &degrees,
                directed,
            },
        })
    };
    let mut sieves = (0..share.threads).map(|_| sieve()).collect::<Result<Vec<_>>>()?;
    plan.context.share_out(&mut sieves, parts, |sieve, part| sieve.sift(part, 1))?;

    let equal_repeats = sieves.iter().map(|sieve| sieve.equal_repeats).sum();
    let (mut edges, mut weights) = (Vec::new(), Extremes::NONE);
    for sieve in sieves {
        weights = weights.merge(sieve.weights);
        edges.extend(sieve.kept);
        lock(&degrees).iter_mut().zip(&*sieve.counts.low).for_each(|(sum, &low)| *sum += u32::from(low));
    }
    let degrees = std::mem::replace(&mut *lock(&degrees), Buffer::zeroed(0)?);
    Ok(Simple { duplicates: total - count::<E>(&edges), equal_repeats, edges, degrees, weights })
}

/// Which of `parts` an edge falls in. Each `round` hashes in its own way.
#[inline]
fn part_of(edge: u64, round: u64, parts: usize) -> usize {
    (((mix(edge ^ mix(round)) >> 32) * parts as u64) >> 32) as usize
}

/// Replaces provisional ids by ranks, puts the ends of undirected edges in order, and parts them.
fn partition<E: Edge>(
    plan: &Plan,
    ranked: &Ranked,
    epochs: Vec<Edges>,
    directed: bool,
    units: impl Fn(u128) -> u128 + Sync,
) -> Result<Vec<Vec<Stream>>> {
    let total = count::<E::Read>(epochs.iter().flat_map(|epoch| &epoch.streams));
    let ids = epochs.iter().map(|epoch| epoch.ids as usize).max().unwrap_or(0);
    let wanted = total.div_ceil(PART_BYTES / size_of::<E>() as u64).clamp(1, MAX_LANES as u64) as usize;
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
        let renumber = |edge: E::Read| {
            let (source, target) = unpair(edge.ends());
            let ends = pair(rank(source), rank(target));
            E::new(if directed { ends } else { ends.rotate_left(32).min(ends) }, units(edge.weight()))
        };
        plan.context.share_out(&mut lanes, epoch.streams, |lanes, stream| {
            drain(&plan.spool, [stream], |edges| {
                vectorised(
                    #[inline(always)]
                    || {
                        mapped(
                            edges,
                            renumber,
                            #[inline(always)]
                            |edges| lanes.scatter(edges, |ends| part_of(ends, 0, parts)),
                        )
                    },
                )?;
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
struct Sieve<'a, E> {
    plan: &'a Plan,
    meter: &'a Meter<'a>,
    /// The ends of an empty slot are 0, since no edge is a self-loop.
    slots: Buffer<E>,
    /// The overflow, and in the last lane the edges kept.
    lanes: Lanes,
    kept: Vec<Stream>,
    repeats: Repeats,
    equal_repeats: u64,
    weights: Extremes,
    counts: Counts<'a>,
}

impl<E: Edge> Sieve<'_, E> {
    /// Keeps one copy of each edge of `part`. Once the set is full it still catches the copies of
    /// its members, and the other edges are parted again.
    fn sift(&mut self, part: Vec<Stream>, round: u64) -> Result<()> {
        let len = slots_for(count::<E>(&part) as usize).min(self.slots.len()).min(u32::MAX as usize);
        let slots = &mut self.slots[..len];
        slots.fill(E::zeroed());
        let home =
            |edge: u64| (((edge.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) * len as u64) >> 32) as usize;
        let mut free_slots = len * 2 / 3;
        let mut overflow = Vec::new();
        drain(&self.plan.spool, part, |edges: &mut [E]| {
            let mut fresh = 0;
            for index in 0..edges.len() {
                if let Some(later) = edges.get(index + AHEAD) {
                    prefetch(slots, home(later.ends()));
                }
                let (edge, ends) = (edges[index], edges[index].ends());
                let mut slot = home(ends);
                while slots[slot].ends() != 0 && slots[slot].ends() != ends {
                    slot = if slot + 1 == len { 0 } else { slot + 1 };
                }
                let is_new = slots[slot].ends() == 0;
                if fresh < free_slots || !is_new {
                    edges[fresh] = edge;
                    fresh += usize::from(is_new);
                    let (earlier, weight) = (slots[slot].weight(), edge.weight());
                    self.equal_repeats += u64::from(E::WEIGHTED && !is_new && earlier == weight);
                    let combined = match self.repeats {
                        Repeats::Sum => earlier + weight,
                        Repeats::Max => earlier.max(weight),
                    };
                    slots[slot] = E::new(ends, combined);
                } else {
                    overflow.push(edge);
                }
            }
            free_slots -= fresh;
            self.counts.add(&edges[..fresh]);
            if !E::WEIGHTED {
                self.lanes.write(OVERFLOW_LANES, bytemuck::cast_slice(&edges[..fresh]))?;
            }
            self.lanes.scatter(&overflow, |edge| part_of(edge, round, OVERFLOW_LANES))?;
            self.meter.add(edges.len() - overflow.len())?;
            overflow.clear();
            Ok(())
        })?;
        if E::WEIGHTED {
            // A weight is final only once the whole part has passed.
            let mut kept = 0;
            for slot in 0..len {
                let edge = slots[slot];
                slots[kept] = edge;
                kept += usize::from(edge.ends() != 0);
            }
            let weights = slots[..kept].iter().map(|edge| Extremes::of(edge.weight()));
            self.weights = weights.fold(self.weights, Extremes::merge);
            self.lanes.write(OVERFLOW_LANES, bytemuck::cast_slice(&slots[..kept]))?;
        }
        let rest = (0..OVERFLOW_LANES).map(|lane| self.lanes.cut(lane)).collect::<Result<Vec<_>>>()?;
        for stream in rest.into_iter().filter(|stream| stream.bytes() > 0) {
            self.sift(vec![stream], round + 1)?;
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
    fn add<E: Edge>(&mut self, edges: &[E]) {
        let (low, shift) = (&mut *self.low, usize::from(self.directed));
        let counters = |edge: E| {
            let (source, target) = unpair(edge.ends());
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
