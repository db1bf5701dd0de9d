//! A target set with a time of activation for each node, which can be repaired locally.
//!
//! To take a seed out, sweep forward in time. A node whose time comes while it lacks earlier
//! sources is *displaced*, and it *settles* as soon as enough of them are active. The sweep
//! touches only displaced nodes and their neighbours, so it does not replay an avalanche that the
//! change leaves alone. It is exact: nodes stay displaced only if the set is no target set.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cascade::Cascade;
use crate::kernel::Instance;

/// The time of a seed.
const SEED: u32 = 0;

/// The time of a displaced node.
const NEVER: u32 = u32::MAX;

/// Fresh times are below this, and an event's time fits in 31 bits while they are below twice it.
const HORIZON: u32 = 1 << 30;

/// The work of an event, and of a node beside its list.
const EVENT_WORK: u64 = 4;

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
    /// Time, then checks before arrivals, then the node to check or an index of `arrivals`.
    events: BinaryHeap<Reverse<u64>>,
    /// A source and its displaced target.
    arrivals: Vec<(u32, u32)>,
    /// The nodes that were displaced since the last commit, in order.
    moved: Vec<u32>,
    /// The nodes that are displaced or lack earlier sources.
    wanting: usize,
    pub(super) work: u64,
}

const ARRIVAL: u64 = 1 << 32;

impl<'a> Timeline<'a> {
    pub(super) const BYTES_A_NODE: u64 = size_of::<Moment>() as u64;

    /// The most that a repair holds for each step of its work, with the slack of growing vectors.
    pub(super) const BYTES_A_STEP: u64 = 32;

    /// `seeds` is a target set of the reduced `instance`.
    pub(super) fn new(instance: &'a Instance, seeds: &[u32]) -> Timeline<'a> {
        let cascade = Cascade::of(instance, seeds);
        let mut moments = vec![Moment::default(); instance.nodes() as usize];
        let step = HORIZON / instance.nodes().max(1);
        for (rank, (&v, &support)) in cascade.order.iter().zip(&cascade.support).enumerate() {
            let (time, support) = if rank < seeds.len() { (SEED, 0) } else { (rank as u32 * step, support) };
            moments[v as usize] = Moment { time, spare: support as i32 - instance.threshold(v) as i32 };
        }
        Timeline {
            instance,
            moments,
            journal: Vec::new(),
            events: BinaryHeap::new(),
            arrivals: Vec::new(),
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
        let limit = self.work + allowance;
        while self.wanting > 0 {
            let Some(Reverse(event)) = self.events.pop() else { return Repair::Stuck };
            let now = (event >> 33) as u32;
            if event & ARRIVAL == 0 {
                let u = event as u32;
                let Moment { time, spare } = self.moments[u as usize];
                if time == now && spare < 0 {
                    if self.work + u64::from(self.instance.degree(u)) > limit {
                        return Repair::Unknown;
                    }
                    self.displace(u);
                }
                continue;
            }
            let (source, u) = self.arrivals[event as u32 as usize];
            if self.moments[u as usize].time == NEVER && self.moments[source as usize].time == now {
                self.moments[u as usize].spare += 1;
                if self.moments[u as usize].spare == 0 {
                    self.settle(u, now + 1);
                }
            }
        }
        self.events.clear();
        Repair::Done
    }

    /// The nodes that the failed repair leaves displaced, in the order in which that happened.
    pub(super) fn displaced(&mut self) -> &[u32] {
        self.moved.retain(|&v| self.moments[v as usize].time == NEVER);
        &self.moved
    }

    /// The nodes that were displaced at all, in the order in which that happened.
    pub(super) fn moved(&self) -> &[u32] {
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
        self.events.clear();
        self.arrivals.clear();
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
                self.schedule(time, u.into());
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
        self.work += EVENT_WORK + targets.len() as u64;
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
    fn expect(&mut self, source: u32, target: u32, time: u32) {
        self.schedule(time, ARRIVAL | self.arrivals.len() as u64);
        self.arrivals.push((source, target));
    }

    #[inline]
    fn schedule(&mut self, time: u32, event: u64) {
        self.events.push(Reverse(u64::from(time) << 33 | event));
        self.work += EVENT_WORK;
    }
}
