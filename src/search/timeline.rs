//! A target set with a time of activation for each node, which can be repaired locally.
//!
//! To take a seed out, sweep forward in time. A node whose time comes while it lacks earlier
//! sources is *displaced*, and it *settles* as soon as enough of them are active. The sweep
//! touches only displaced nodes and their neighbours, so it does not replay an avalanche that the
//! change leaves alone. It is exact: nodes stay displaced only if the set is no target set.

use super::agenda::{Agenda, Event};
use super::cascade::Cascade;
use crate::kernel::Instance;

/// The time of a seed.
const SEED: u32 = 0;

/// The time of a displaced node.
const NEVER: u32 = u32::MAX;

/// Fresh times are below this. Each node that settles raises the latest time by at most 1.
const HORIZON: u32 = Agenda::END / 4 * 3;

/// The work for a node, beside its list and its events.
const NODE_WORK: u64 = 8;

/// What a repair may take beyond its allowance, once it is sure to succeed.
pub(super) const SURE_ALLOWANCE: u64 = 1 << 17;

#[derive(Clone, Copy, Default)]
struct Moment {
    time: u32,
    /// Earlier sources less the threshold. For a displaced node, the sources up to now count.
    spare: i32,
}

/// How taking a seed out ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Repair {
    /// The other seeds are a target set.
    Done,
    /// They are not.
    Stuck,
    /// The allowance ran out first.
    Unknown,
}

#[derive(Clone)]
pub(super) struct Timeline<'a> {
    instance: &'a Instance,
    moments: Vec<Moment>,
    /// The old values, since the last commit.
    journal: Vec<(u32, Moment)>,
    agenda: Agenda,
    /// The nodes that were displaced since the last commit, in order.
    moved: Vec<u32>,
    /// The nodes that are displaced or lack earlier sources.
    wanting: usize,
    pub(super) work: u64,
}

impl<'a> Timeline<'a> {
    pub(super) const BYTES_A_NODE: u64 = size_of::<Moment>() as u64;

    /// The most that a repair holds for each step of its work.
    pub(super) const BYTES_A_STEP: u64 = 16;

    /// `seeds` is a target set of `instance`.
    pub(super) fn new(instance: &'a Instance, seeds: &[u32]) -> Timeline<'a> {
        let cascade = Cascade::of(instance, seeds);
        let mut moments = vec![Moment::default(); instance.nodes() as usize];
        let step = HORIZON / (instance.nodes() + 1);
        for (rank, (&v, &support)) in cascade.order.iter().zip(&cascade.support).enumerate() {
            let (time, support) =
                if rank < seeds.len() { (SEED, 0) } else { ((rank as u32 + 1) * step, support) };
            moments[v as usize] = Moment { time, spare: support as i32 - instance.threshold(v) as i32 };
        }
        Timeline {
            instance,
            moments,
            journal: Vec::new(),
            agenda: Agenda::new(),
            moved: Vec::new(),
            wanting: 0,
            work: 0,
        }
    }

    pub(super) fn is_seed(&self, v: u32) -> bool {
        self.moments[v as usize].time == SEED
    }

    pub(super) fn seeds(&self) -> Vec<u32> {
        (0..self.instance.nodes()).filter(|&v| self.is_seed(v)).collect()
    }

    /// Makes `v`, which is no seed, a seed.
    pub(super) fn plant(&mut self, v: u32) {
        let old = self.moments[v as usize];
        self.journal.push((v, old));
        self.moments[v as usize] = Moment { time: SEED, spare: -(self.instance.threshold(v) as i32) };
        for &u in self.list_of(v) {
            if (SEED + 1..=old.time).contains(&self.moments[u as usize].time) {
                self.add(u, 1);
            }
        }
    }

    /// Takes the seed `v` out, in about `allowance` steps beside those for its own list. Unless
    /// the repair is done, [`Timeline::undo`] must follow.
    pub(super) fn remove(&mut self, v: u32, allowance: u64) -> Repair {
        self.wanting = 1;
        self.displace(v);
        if self.instance.threshold(v) == 0 {
            self.settle(v, SEED + 1);
        }
        let mut limit = self.work + allowance;
        while self.wanting > 0 {
            let moments = &self.moments;
            let valid = |Event { time, node, source }| {
                moments[source as usize].time == time
                    && (node == source || moments[node as usize].time == NEVER)
            };
            let Some(Event { time, node, source }) = self.agenda.pop(valid) else { return Repair::Stuck };
            if node != source {
                self.moments[node as usize].spare += 1;
                if self.moments[node as usize].spare == 0 {
                    self.settle(node, time + 1);
                    // With the old seed active, success is sure, and so worth more work.
                    limit += if node == v { SURE_ALLOWANCE } else { 0 };
                }
            } else if self.moments[node as usize].spare < 0 {
                if self.work + u64::from(self.instance.degree(node)) > limit {
                    return Repair::Unknown;
                }
                self.displace(node);
            }
        }
        Repair::Done
    }

    /// The other nodes that the failed removal of `seed` leaves displaced, earliest first.
    pub(super) fn displaced_beside(&mut self, seed: u32) -> &[u32] {
        self.moved.retain(|&v| v != seed && self.moments[v as usize].time == NEVER);
        &self.moved
    }

    pub(super) fn undo(&mut self) {
        for &(v, old) in self.journal.iter().rev() {
            self.moments[v as usize] = old;
        }
        self.commit();
    }

    pub(super) fn commit(&mut self) {
        self.journal.clear();
        self.agenda.clear();
        self.moved.clear();
    }

    fn displace(&mut self, v: u32) {
        let old = self.moments[v as usize];
        self.journal.push((v, old));
        self.moments[v as usize].time = NEVER;
        self.moved.push(v);
        for &u in self.list_of(v) {
            let time = self.moments[u as usize].time;
            if (old.time + 1..NEVER).contains(&time) && self.add(u, -1) == -1 {
                self.wanting += 1;
                self.expect(u, u, time);
            }
        }
        for &u in self.instance.sources(v) {
            let time = self.moments[u as usize].time;
            if (old.time..NEVER).contains(&time) {
                self.expect(u, v, time);
            }
        }
    }

    fn settle(&mut self, v: u32, now: u32) {
        self.wanting -= 1;
        for &u in self.list_of(v) {
            match self.moments[u as usize].time {
                NEVER => self.expect(v, u, now),
                time if time > now => self.wanting -= usize::from(self.add(u, 1) == 0),
                _ => {}
            }
        }
        let earlier = self.instance.sources(v).iter().filter(|&&u| self.moments[u as usize].time < now);
        let spare = earlier.count() as i32 - self.instance.threshold(v) as i32;
        self.moments[v as usize] = Moment { time: now, spare };
    }

    /// The targets of `v`, which are charged as work.
    #[inline]
    fn list_of(&mut self, v: u32) -> &'a [u32] {
        let targets = self.instance.targets(v);
        self.work += NODE_WORK + targets.len() as u64;
        targets
    }

    #[inline]
    fn add(&mut self, v: u32, sources: i32) -> i32 {
        let moment = &mut self.moments[v as usize];
        self.journal.push((v, *moment));
        moment.spare += sources;
        moment.spare
    }

    #[inline]
    fn expect(&mut self, source: u32, node: u32, time: u32) {
        self.agenda.push(Event { time, node, source });
        self.work += 2;
    }
}
