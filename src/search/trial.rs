//! Adds and removes seeds in one thread's view of an order whose seeds come first.
//!
//! To take a seed out, sweep forward in time. A node whose time comes while it lacks earlier
//! sources is *displaced*, and it *settles* as soon as enough of them are active. The sweep
//! touches only displaced nodes and their neighbours, so it does not replay an avalanche that the
//! change leaves alone. Nodes that are still displaced at the end turn inactive.

use std::collections::VecDeque;

use super::calendar::{Calendar, Event};
use super::order::{CACHED_NODES, Place, SEED};
use super::overlay::{Entry, Overlay};
use crate::engine::NEVER;
use crate::problem::{Around, Problem, Score, Support};
use crate::sys::prefetch;

/// The time of a displaced node. Its slack counts the sources up to the present of the sweep.
const DISPLACED: u32 = NEVER - 1;

/// A trial may have so many events, and records in its journal, for each entry of its capacity.
pub(super) const EVENTS_AN_ENTRY: usize = 4;

/// The steps of work for each neighbour of a visited node, and for the node itself.
const NEIGHBOUR_WORK: u64 = 3;
const NODE_WORK: u64 = 18;

/// What a thread keeps from one trial to the next, so that none allocates.
pub(super) struct Workspace<S> {
    overlay: Overlay<S>,
    /// The entries as they were before the last seed was added, oldest first.
    journal: Vec<Entry<S>>,
    calendar: Calendar<S>,
    /// The nodes that were displaced, in order.
    displaced: Vec<u32>,
    /// The events that one displacement causes.
    events: Vec<Event<S>>,
    /// The nodes that may move to an earlier time, in turn.
    waiting: VecDeque<u32>,
    /// The time and the weight of one node's sources.
    arrivals: Vec<(u32, S)>,
    /// The most entries in the overlay. A trial that needs more gives up.
    capacity: usize,
    /// The last time at which a node counts as active.
    horizon: u32,
}

impl<S: Support> Workspace<S> {
    pub(super) fn new(horizon: u32, capacity: usize) -> Self {
        Workspace {
            overlay: Overlay::new(),
            journal: Vec::new(),
            calendar: Calendar::new(horizon),
            displaced: Vec::new(),
            events: Vec::new(),
            waiting: VecDeque::new(),
            arrivals: Vec::new(),
            capacity,
            horizon,
        }
    }

    fn is_full(&self) -> bool {
        let events = self.calendar.len().max(self.journal.len());
        self.overlay.len() > self.capacity || events > EVENTS_AN_ENTRY * self.capacity
    }
}

pub(super) struct Trial<'t, S> {
    pub(super) problem: &'t Problem<'t>,
    places: &'t [Place<S>],
    space: &'t mut Workspace<S>,
    /// The score when the trial began.
    pub(super) before: Score,
    /// By how much the score may get worse: in value under a budget, and otherwise in cost.
    pub(super) allowed_loss: u128,
    pub(super) score: Score,
    /// The value of the inactive nodes, each times the share of its threshold that added seeds have met.
    progress: f64,
    /// The nodes that are displaced or lack earlier sources.
    unsupported: usize,
    pub(super) work: u64,
}

impl<'t, S: Support> Trial<'t, S> {
    pub(super) fn new(
        problem: &'t Problem<'t>,
        places: &'t [Place<S>],
        space: &'t mut Workspace<S>,
        score: Score,
    ) -> Self {
        space.overlay.clear();
        space.displaced.clear();
        Trial {
            problem,
            places,
            space,
            before: score,
            allowed_loss: 0,
            score,
            progress: 0.0,
            unsupported: 0,
            work: 1,
        }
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

    /// Each node that has moved, with its new time.
    pub(super) fn moves(&self) -> impl Iterator<Item = (u32, u32)> {
        let entries = self.space.overlay.entries().map(|entry| (entry.node, entry.time));
        entries.filter(|&(v, time)| time != self.places[v as usize].time)
    }

    /// The nodes that removals have left without a time, earliest first.
    pub(super) fn lost(&self) -> impl Iterator<Item = u32> {
        self.space.displaced.iter().copied().filter(|&v| self.time(v) >= DISPLACED)
    }

    /// The neighbours of `v`, whose entries may then be asked for.
    #[inline(always)]
    fn visit(&mut self, v: u32) -> Around<'t> {
        let around = self.problem.around(v);
        if self.places.len() > CACHED_NODES {
            around.targets.nodes.iter().for_each(|&u| prefetch(self.places, u as usize));
        }
        self.space.overlay.reserve(around.len() + 1);
        self.work += NEIGHBOUR_WORK * around.len() as u64 + NODE_WORK;
        around
    }

    /// Takes these distinct seeds out. It gives up, and returns false, once more than
    /// `most_unsupported` nodes lack sources while one of the seeds does. The trial must then be restarted.
    pub(super) fn remove(&mut self, seeds: &[u32], most_unsupported: usize) -> bool {
        self.space.calendar.clear();
        self.space.journal.clear();
        let first_displaced = self.space.displaced.len();
        self.unsupported = seeds.len();
        for &v in seeds {
            self.score.cost -= u128::from(self.problem.costs.of(v));
            self.score.size -= 1;
            self.displace(v);
        }
        let mut unsettled_seeds = seeds.len();
        for &v in seeds {
            if self.problem.threshold(v) == 0 && self.space.horizon > SEED {
                self.settle(v, SEED + 1);
                unsettled_seeds -= 1;
            }
        }
        while self.unsupported > 0
            && let Some(Event { time, node, source, weight }) = self.next_event()
        {
            let entry = self.space.overlay.entry(self.places, node);
            entry.slack += weight;
            if node == source && entry.slack < S::ZERO {
                let spreads_too_far = self.unsupported > most_unsupported && unsettled_seeds > 0;
                if spreads_too_far || self.space.is_full() {
                    return false;
                }
                self.displace(node);
            } else if node != source && entry.slack >= S::ZERO && time < self.space.horizon {
                self.settle(node, time + 1);
                unsettled_seeds -= usize::from(seeds.contains(&node));
            }
        }
        for &v in &self.space.displaced[first_displaced..] {
            let entry = self.space.overlay.entry(self.places, v);
            if entry.time == DISPLACED {
                entry.time = NEVER;
                self.score.value -= u128::from(self.problem.values.of(v));
                self.score.active -= 1;
            }
        }
        true
    }

    /// The next event whose source still has its time, and whose node still waits for it.
    #[inline(always)]
    fn next_event(&mut self) -> Option<Event<S>> {
        let time_of = |v: u32| self.space.overlay.time(self.places, v);
        self.space.calendar.pop(|Event { time, node, source, .. }| {
            time_of(source) == time && (node == source || time_of(node) == DISPLACED)
        })
    }

    /// Takes `v` out of the order. It schedules a check of each target that this leaves unsupported,
    /// and the arrival of each later source.
    fn displace(&mut self, v: u32) {
        let around = self.visit(v);
        let Workspace { overlay, calendar, displaced, events, .. } = &mut *self.space;
        let old = std::mem::replace(&mut overlay.entry(self.places, v).time, DISPLACED);
        displaced.push(v);
        if events.len() <= 2 * around.len() {
            events.resize(2 * around.len() + 1, Event { time: 0, node: 0, source: 0, weight: S::ZERO });
        }
        // No processor could predict which neighbours are later, so this does not branch on them.
        let mut count = 0;
        around.for_each(|u, to: S, from: S| {
            let entry = overlay.entry(self.places, u);
            let is_later = (entry.time >= old) & (entry.time < DISPLACED);
            let was_supported = entry.slack >= S::ZERO;
            entry.slack -= to.when((entry.time > old) & (entry.time != DISPLACED));
            let loses_support = is_later & was_supported & (entry.slack < S::ZERO);
            self.unsupported += usize::from(loses_support);
            events[count] = Event { time: entry.time, node: u, source: u, weight: S::ZERO };
            count += usize::from(loses_support);
            events[count] = Event { time: entry.time, node: v, source: u, weight: from };
            count += usize::from(is_later & (from > S::ZERO));
        });
        for &event in &events[..count] {
            calendar.push(event);
            // A node that is to be checked will most likely be displaced.
            if event.node != v {
                self.problem.expect(event.node);
            }
        }
    }

    /// Puts the displaced `v` back at the time `now`.
    fn settle(&mut self, v: u32, now: u32) {
        let around = self.visit(v);
        let mut slack = -S::new(self.problem.threshold(v));
        self.unsupported -= 1;
        around.for_each(|u, to: S, from: S| {
            let entry = self.space.overlay.entry(self.places, u);
            slack += from.when(entry.time < now);
            if entry.time == DISPLACED && to > S::ZERO {
                self.space.calendar.push(Event { time: now, node: u, source: v, weight: to });
                return;
            }
            let was_unsupported = (entry.time != NEVER) & (entry.slack < S::ZERO);
            entry.slack += to.when(entry.time > now);
            self.unsupported -= usize::from(was_unsupported & (entry.slack >= S::ZERO));
        });
        self.set(v, now, slack);
    }

    fn set(&mut self, v: u32, time: u32, slack: S) {
        let entry = self.space.overlay.entry(self.places, v);
        entry.time = time;
        entry.slack = slack;
    }

    /// Makes `v`, which is none, a seed, and runs its cascade. Returns false if the trial must be restarted.
    pub(super) fn add(&mut self, v: u32) -> bool {
        self.score.cost += u128::from(self.problem.costs.of(v));
        self.score.size += 1;
        self.space.journal.clear();
        self.advance(v, SEED);
        let mut is_finished = true;
        while let Some(u) = self.space.waiting.pop_front() {
            self.space.overlay.entry(self.places, u).is_waiting = false;
            is_finished &= !self.space.is_full();
            if is_finished && let Some(time) = self.earlier_time(u) {
                self.advance(u, time);
            }
        }
        is_finished
    }

    /// The value and the progress that adding `v` would gain.
    pub(super) fn gain(&mut self, v: u32) -> (u128, f64) {
        let score = self.score;
        let entries = self.space.overlay.len();
        self.progress = 0.0;
        self.add(v);
        let gain = (self.score.value - score.value, self.progress);
        while let Some(old) = self.space.journal.pop() {
            *self.space.overlay.entry(self.places, old.node) = Entry { is_waiting: false, ..old };
        }
        self.space.overlay.truncate(entries);
        self.score = score;
        gain
    }

    /// Moves `v` to an earlier time. Only a deadline makes it worth moving the active nodes after it too.
    fn advance(&mut self, v: u32, now: u32) {
        let around = self.visit(v);
        let Workspace { overlay, journal, waiting, horizon, .. } = &mut *self.space;
        let problem = self.problem;
        let old = *overlay.entry(self.places, v);
        journal.push(old);
        let share = |u: u32, weight: S| {
            problem.values.of(u) as f64 * f64::from(weight.to_f32()) / problem.threshold(u).max(1) as f64
        };
        let mut slack = -S::new(problem.threshold(v));
        if old.time == NEVER {
            self.score.value += u128::from(problem.values.of(v));
            self.score.active += 1;
            self.progress -= share(v, old.slack.min(S::ZERO) - slack);
        }
        let is_in_time = now < *horizon;
        around.for_each(|u, to: S, from: S| {
            let entry = overlay.entry(self.places, u);
            slack += from.when(entry.time < now);
            if entry.time <= now || to == S::ZERO {
                return;
            }
            journal.push(*entry);
            let is_inactive = entry.time == NEVER;
            if is_inactive && old.time == NEVER && is_in_time {
                self.progress += share(u, to.min(-entry.slack).max(S::ZERO));
            }
            entry.slack += to.when(entry.time <= old.time);
            let may_advance = if is_inactive { entry.slack >= S::ZERO } else { problem.within.is_some() };
            let is_earlier = is_in_time && now + 1 < entry.time;
            if may_advance && is_earlier && !entry.is_waiting {
                entry.is_waiting = true;
                waiting.push_back(u);
            }
        });
        self.set(v, now, slack);
    }

    /// The first time at which `v` has enough sources, if that is before its own.
    fn earlier_time(&mut self, v: u32) -> Option<u32> {
        let sources = self.problem.incoming(v);
        self.work += NEIGHBOUR_WORK * sources.len() as u64 + NODE_WORK;
        let end = (self.time(v) - 1).min(self.space.horizon);
        let mut lacking = S::new(self.problem.threshold(v));
        let arrivals = &mut self.space.arrivals;
        arrivals.clear();
        let times = S::arcs(sources).map(|(u, weight)| (self.space.overlay.time(self.places, u), weight));
        arrivals.extend(times.filter(|&(time, _)| time < end));
        if arrivals.iter().fold(S::ZERO, |sum, arrival| sum + arrival.1) < lacking {
            return None;
        }
        arrivals.sort_unstable_by_key(|&(time, _)| time);
        let enough = arrivals.iter().find(|&&(_, weight)| {
            lacking -= weight;
            lacking <= S::ZERO
        });
        enough.map(|(time, _)| time + 1)
    }
}
