//! Adds and removes seeds in one thread's view of an order whose seeds come first.
//!
//! To take a seed out, sweep forward in time. A node whose time comes while it lacks earlier
//! sources is *displaced*, and it *settles* as soon as enough of them are active. The sweep
//! touches only displaced nodes and their neighbours, so it does not replay an avalanche that the
//! change leaves alone. Nodes that are still displaced at the end turn inactive.

use std::collections::VecDeque;

use super::calendar::{Calendar, Event};
use super::order::{Place, SEED};
use super::overlay::{Entry, Overlay};
use crate::engine::NEVER;
use crate::error::Result;
use crate::problem::{Around, Neighbours, Problem, Score, Support};
use crate::sys::prefetch;

/// The time of a displaced node. Its slack counts the sources up to the present of the sweep.
const DISPLACED: u32 = NEVER - 1;

/// The steps of work for each neighbour, and for a list that must be read from the file.
const WORK: usize = 3;
const READ_WORK: usize = 4000;

/// What a thread keeps from one trial to the next.
pub(super) struct Workspace<'w, 'a, S> {
    lists: &'w mut Neighbours<'a>,
    pub(super) overlay: Overlay<S>,
    calendar: Calendar<S>,
    /// The nodes that were displaced, in order.
    displaced: Vec<u32>,
    /// Room for the time, node and weight of the targets that a displacement leaves wanting, and of its later sources.
    events: [Vec<(u32, u32, S)>; 2],
    /// The nodes that may move to an earlier time, and the sources of one of them.
    waiting: VecDeque<u32>,
    arrivals: Vec<(u32, S)>,
    /// The entries as they were before the last seed was added.
    journal: Vec<Entry<S>>,
    /// The most entries, events or records in the journal. A trial that needs more gives up.
    capacity: usize,
    horizon: u32,
}

impl<'w, 'a, S: Support> Workspace<'w, 'a, S> {
    /// The most memory for each unit of capacity.
    pub(super) const BYTES: u64 = Overlay::<S>::BYTES_AN_ENTRY + 16 * (size_of::<Entry<S>>() as u64 + 4);

    pub(super) fn new(lists: &'w mut Neighbours<'a>, capacity: usize, horizon: u32) -> Self {
        let (displaced, events, waiting, arrivals, journal) = Default::default();
        let (overlay, calendar) = (Overlay::new(), Calendar::new(horizon));
        Workspace {
            lists,
            overlay,
            calendar,
            displaced,
            events,
            waiting,
            arrivals,
            journal,
            capacity,
            horizon,
        }
    }

    fn is_full(&self) -> bool {
        self.overlay.len() > self.capacity || self.calendar.len().max(self.journal.len()) > 4 * self.capacity
    }
}

pub(super) struct Trial<'t, 'w, 'a, S> {
    pub(super) problem: &'t Problem<'t>,
    places: &'t [Place<S>],
    pub(super) space: &'t mut Workspace<'w, 'a, S>,
    /// The score of the order, and of the order with the changes so far.
    pub(super) before: Score,
    pub(super) score: Score,
    /// The value of the inactive nodes, each times the share of its threshold that added seeds have met.
    pub(super) progress: f64,
    /// The nodes that are displaced or lack earlier sources.
    wanting: usize,
    pub(super) work: usize,
}

impl<'t, 'w, 'a, S: Support> Trial<'t, 'w, 'a, S> {
    pub(super) fn new(
        problem: &'t Problem<'t>,
        places: &'t [Place<S>],
        space: &'t mut Workspace<'w, 'a, S>,
        score: Score,
    ) -> Self {
        let mut trial =
            Trial { problem, places, space, before: score, score, progress: 0.0, wanting: 0, work: 0 };
        trial.restart();
        trial
    }

    /// Takes back all changes.
    pub(super) fn restart(&mut self) {
        self.space.overlay.clear();
        self.space.displaced.clear();
        self.score = self.before;
    }

    pub(super) fn time(&self, v: u32) -> u32 {
        self.space.overlay.time(self.places, v)
    }

    /// The nodes that removals have left without a time, earliest first.
    pub(super) fn lost(&self) -> impl Iterator<Item = u32> {
        self.space.displaced.iter().copied().filter(|&v| self.time(v) >= DISPLACED)
    }

    /// A random neighbour of `v`, or `v` if it has none.
    pub(super) fn neighbour(&mut self, v: u32, random: u64) -> Result<u32> {
        self.work += if self.space.lists.is_in_memory() { 8 } else { READ_WORK };
        let around = self.space.lists.get(v)?;
        let index = ((u128::from(random) * around.len() as u128) >> 64) as usize;
        let source = || around.sources.nodes.get(index - around.targets.len());
        Ok(around.targets.nodes.get(index).or_else(source).copied().unwrap_or(v))
    }

    /// Takes these distinct seeds out. It gives up, and returns false, once more than `width` nodes
    /// are wanting while one of the seeds is. The trial must then be restarted.
    pub(super) fn remove(&mut self, seeds: &[u32], width: usize) -> Result<bool> {
        self.space.calendar.clear();
        self.space.journal.clear();
        let first = self.space.displaced.len();
        self.wanting = seeds.len();
        for &v in seeds {
            self.score.cost -= u128::from(self.problem.costs.of(v));
            self.score.size -= 1;
            self.displace(v)?;
        }
        let mut out = seeds.len();
        for &v in seeds {
            if self.problem.threshold(v) == 0 && self.space.horizon > SEED {
                self.settle(v, SEED + 1)?;
                out -= 1;
            }
        }
        while self.wanting > 0 {
            let (overlay, places) = (&mut self.space.overlay, self.places);
            let valid = |Event { time, node, source, .. }| {
                overlay.time(places, source) == time
                    && (node == source || overlay.time(places, node) == DISPLACED)
            };
            let Some(Event { time, node, source, weight }) = self.space.calendar.pop(valid) else { break };
            let entry = overlay.entry(places, node);
            entry.slack += weight;
            if node == source && entry.slack < S::ZERO {
                if (self.wanting > width && out > 0) || self.space.is_full() {
                    return Ok(false);
                }
                self.displace(node)?;
            } else if node != source && entry.slack >= S::ZERO && time < self.space.horizon {
                self.settle(node, time + 1)?;
                out -= usize::from(seeds.contains(&node));
            }
        }
        for &v in &self.space.displaced[first..] {
            let entry = self.space.overlay.entry(self.places, v);
            if entry.time == DISPLACED {
                entry.time = NEVER;
                self.score.value -= u128::from(self.problem.values.of(v));
                self.score.active -= 1;
            }
        }
        Ok(true)
    }

    fn displace(&mut self, v: u32) -> Result<()> {
        let Workspace { lists, overlay, calendar, displaced, events, .. } = &mut *self.space;
        let around = visit(lists, overlay, self.places, v, &mut self.work)?;
        let old = std::mem::replace(&mut overlay.entry(self.places, v).time, DISPLACED);
        displaced.push(v);
        if events[0].len() < around.len() {
            events.iter_mut().for_each(|events| events.resize(around.len(), (0, 0, S::ZERO)));
        }
        // Half the neighbours are later, so they are sifted without a branch.
        let ([wanting, later], mut counts) = (events, [0, 0]);
        around.for_each(|u, to: S, from| {
            let Entry { time, slack, .. } = overlay.entry(self.places, u);
            let (had, is_later) = (*slack, (*time >= old) & (*time < DISPLACED));
            *slack -= to.when((*time > old) & (*time != DISPLACED));
            (wanting[counts[0]], later[counts[1]]) = ((*time, u, S::ZERO), (*time, u, from));
            counts[0] += usize::from(is_later & (had >= S::ZERO) & (*slack < S::ZERO));
            counts[1] += usize::from(is_later & (from > S::ZERO));
        });
        self.wanting += counts[0];
        for &(time, u, weight) in &wanting[..counts[0]] {
            lists.targets.expect(u);
            calendar.push(Event { time, node: u, source: u, weight });
        }
        for &(time, source, weight) in &later[..counts[1]] {
            calendar.push(Event { time, node: v, source, weight });
        }
        Ok(())
    }

    fn settle(&mut self, v: u32, now: u32) -> Result<()> {
        let Workspace { lists, overlay, calendar, .. } = &mut *self.space;
        let around = visit(lists, overlay, self.places, v, &mut self.work)?;
        let mut own = -S::new(self.problem.threshold(v));
        self.wanting -= 1;
        around.for_each(|u, to: S, from: S| {
            let Entry { time, slack, .. } = overlay.entry(self.places, u);
            own += from.when(*time < now);
            if *time == DISPLACED && to > S::ZERO {
                calendar.push(Event { time: now, node: u, source: v, weight: to });
            } else if *time > now {
                self.wanting -= usize::from(*time != NEVER && *slack < S::ZERO && *slack + to >= S::ZERO);
                *slack += to;
            }
        });
        let entry = overlay.entry(self.places, v);
        (entry.time, entry.slack) = (now, own);
        Ok(())
    }

    /// Makes `v`, which is none, a seed, and runs its cascade. Returns false if the trial must be restarted.
    pub(super) fn add(&mut self, v: u32) -> Result<bool> {
        self.space.journal.clear();
        self.space.waiting.clear();
        self.score.cost += u128::from(self.problem.costs.of(v));
        self.score.size += 1;
        self.advance(v, SEED)?;
        while let Some(u) = self.space.waiting.pop_front() {
            if self.space.is_full() {
                return Ok(false);
            }
            if let Some(time) = self.earlier_time(u)? {
                self.advance(u, time)?;
            }
        }
        Ok(true)
    }

    /// The value and the progress that adding `v` would gain.
    pub(super) fn gain(&mut self, v: u32) -> Result<(u128, f64)> {
        let (score, entries) = (self.score, self.space.overlay.len());
        self.progress = 0.0;
        self.add(v)?;
        let gain = (self.score.value - score.value, self.progress);
        while let Some(old) = self.space.journal.pop() {
            *self.space.overlay.entry(self.places, old.node) = Entry { queued: false, ..old };
        }
        self.space.overlay.truncate(entries);
        self.score = score;
        Ok(gain)
    }

    /// Moves `v` to an earlier time. Only a deadline makes it worth moving the active nodes after it too.
    fn advance(&mut self, v: u32, now: u32) -> Result<()> {
        let Workspace { lists, overlay, waiting, journal, horizon, .. } = &mut *self.space;
        let (problem, around) = (self.problem, visit(lists, overlay, self.places, v, &mut self.work)?);
        let old = *overlay.entry(self.places, v);
        let share = |u: u32, weight: S| {
            problem.values.of(u) as f64 * f64::from(weight.to_f32()) / problem.threshold(u).max(1) as f64
        };
        let mut own = -S::new(problem.threshold(v));
        if old.time == NEVER {
            self.score.value += u128::from(problem.values.of(v));
            self.score.active += 1;
            self.progress -= share(v, old.slack.min(S::ZERO) - own);
        }
        journal.push(old);
        around.for_each(|u, to: S, from: S| {
            let entry = overlay.entry(self.places, u);
            own += from.when(entry.time < now);
            if entry.time <= now || to == S::ZERO {
                return;
            }
            journal.push(*entry);
            if entry.time == NEVER && old.time == NEVER && now < *horizon {
                self.progress += share(u, to.min(-entry.slack).max(S::ZERO));
            }
            entry.slack += to.when(entry.time <= old.time);
            let may_advance =
                if entry.time == NEVER { entry.slack >= S::ZERO } else { problem.within.is_some() };
            if may_advance && now < *horizon && now + 1 < entry.time && !entry.queued {
                entry.queued = true;
                waiting.push_back(u);
            }
        });
        let entry = overlay.entry(self.places, v);
        (entry.time, entry.slack) = (now, own);
        Ok(())
    }

    /// The first time at which `v` has enough sources, if that is before its own.
    fn earlier_time(&mut self, v: u32) -> Result<Option<u32>> {
        let Workspace { lists, overlay, arrivals, horizon, .. } = &mut *self.space;
        let around = visit(lists, overlay, self.places, v, &mut self.work)?;
        let entry = overlay.entry(self.places, v);
        entry.queued = false;
        let (end, mut lacking) = ((entry.time - 1).min(*horizon), S::new(self.problem.threshold(v)));
        arrivals.clear();
        let times = S::arcs(around.sources).map(|(u, weight)| (overlay.time(self.places, u), weight));
        arrivals.extend(times.filter(|&(time, _)| time < end));
        if arrivals.iter().fold(S::ZERO, |sum, arrival| sum + arrival.1) < lacking {
            return Ok(None);
        }
        arrivals.sort_unstable_by_key(|&(time, _)| time);
        let enough = arrivals.iter().find(|&&(_, weight)| {
            lacking -= weight;
            lacking <= S::ZERO
        });
        Ok(enough.map(|(time, _)| time + 1))
    }
}

/// The neighbours of `v`, with room for their entries.
#[inline(always)]
fn visit<'l, S: Support>(
    lists: &'l mut Neighbours<'_>,
    overlay: &mut Overlay<S>,
    places: &[Place<S>],
    v: u32,
    work: &mut usize,
) -> Result<Around<'l>> {
    *work += if lists.is_in_memory() { 0 } else { READ_WORK };
    let around = lists.get(v)?;
    if size_of_val(places) > 1 << 20 {
        around.targets.nodes.iter().for_each(|&u| prefetch(places, u as usize));
    }
    *work += WORK * (around.len() + 6);
    overlay.reserve(around.len() + 1);
    Ok(around)
}
