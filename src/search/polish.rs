//! Local search on the set itself: drop the seeds that are needless, and swap others for a node
//! nearby, which can make more of them needless.
//!
//! The lanes share one set. In each *epoch* every lane works on its own part of the seeds, in its
//! own copy of the timeline. Then the first lane repeats what worked for the others. Most attempts
//! fail, so little is done twice.

use super::crew::Crew;
use super::pace::{Pace, Span};
use super::timeline::{Repair, SURE_ALLOWANCE, Timeline};
use crate::error::Result;
use crate::kernel::Instance;
use crate::rng::Rng;

/// The allowance of a repair in the first pass of pruning, and its growth from pass to pass.
const FIRST_ALLOWANCE: u64 = 500;
const GROWTH: u64 = 4;

/// The largest allowance of a repair.
const MOST_ALLOWANCE: u64 = FIRST_ALLOWANCE * GROWTH.pow(5);

/// The allowance of a repair in a swap, and the displaced nodes from which a stand-in is drawn.
const SWAP_ALLOWANCE: u64 = 1000;
const STAND_INS: usize = 24;

/// The work of an epoch of swaps, in passes over the instance.
const EPOCH_PASSES: u64 = 10;

/// The seeds in a sample, and the work beyond which the repair for one counts as far-reaching.
const SAMPLE: usize = 128;
const FAR: u64 = 4000;

/// The work between two looks at the clock.
const POLL: u64 = 1 << 17;

/// The memory of one lane.
pub(super) fn bytes(instance: &Instance) -> u64 {
    let longest = (0..instance.nodes()).map(|v| instance.targets(v).len() + instance.sources(v).len()).max();
    let steps =
        (MOST_ALLOWANCE + SURE_ALLOWANCE).min(16 * instance.arcs() as u64) + 4 * longest.unwrap_or(0) as u64;
    (Timeline::BYTES_A_NODE + 24) * u64::from(instance.nodes()) + Timeline::BYTES_A_STEP * steps
}

/// What a lane did to one seed: it is gone, and `by` may have taken its place.
struct Change {
    seed: u32,
    by: Option<u32>,
}

/// A lane in one epoch.
struct Lane<'a> {
    timeline: Timeline<'a>,
    changes: Vec<Change>,
    /// In pruning, the seeds that may yet be needless, and those that this lane's set needs.
    open: Vec<u32>,
    needed: Vec<u32>,
    pace: Pace<'a>,
    charged: u64,
    limit: u64,
}

impl Lane<'_> {
    fn goes_on(&mut self) -> bool {
        let work = self.timeline.work;
        if work >= self.charged + POLL {
            self.pace.spend(work - std::mem::replace(&mut self.charged, work));
            if self.pace.is_over() {
                self.limit = 0;
            }
        }
        work < self.limit
    }

    fn prune(&mut self, seeds: impl Iterator<Item = u32>, allowance: u64) {
        for seed in seeds {
            match self.goes_on().then(|| exchange(&mut self.timeline, seed, None, allowance)) {
                Some(Repair::Done) => self.changes.push(Change { seed, by: None }),
                Some(Repair::Stuck) => self.needed.push(seed),
                Some(Repair::Unknown) | None => self.open.push(seed),
            }
        }
    }

    /// Takes each seed out in turn. If nodes stay inactive, one of the first may stand in for it.
    fn swap(&mut self, seeds: impl Iterator<Item = u32>, rng: &mut Rng) {
        let mut slots: Vec<(u32, u32)> = seeds.map(|seed| (seed, seed)).collect();
        let mut next = 0;
        while !slots.is_empty() && self.goes_on() {
            next = (next + 1) % slots.len();
            let (first, seed) = slots[next];
            if self.timeline.remove(seed, SWAP_ALLOWANCE) == Repair::Done {
                self.timeline.commit();
                self.changes.push(Change { seed: first, by: None });
                slots.swap_remove(next);
                continue;
            }
            let others = self.timeline.displaced_beside(seed);
            let by = others.get(rng.below(others.len().min(STAND_INS))).copied();
            self.timeline.undo();
            if let Some(by) = by
                && exchange(&mut self.timeline, seed, Some(by), SWAP_ALLOWANCE) == Repair::Done
            {
                slots[next].1 = by;
            }
        }
        // The swaps go first, since they are what made the other seeds needless.
        let swapped = slots.into_iter().filter(|(seed, by)| seed != by);
        self.changes.splice(..0, swapped.map(|(seed, by)| Change { seed, by: Some(by) }));
    }
}

/// Replaces `seed` with `by`, or with nothing, if the result is found to be a target set.
fn exchange(timeline: &mut Timeline, seed: u32, by: Option<u32>, allowance: u64) -> Repair {
    if let Some(by) = by.filter(|&by| !timeline.is_seed(by)) {
        timeline.plant(by);
    }
    let repair = timeline.remove(seed, allowance);
    match repair {
        Repair::Done => timeline.commit(),
        _ => timeline.undo(),
    }
    repair
}

impl<'a> Crew<'a> {
    /// Estimates the share of the needed `seeds` that much of the process relies on.
    pub(super) fn far_reaching(&self, seeds: &[u32], rng: &mut Rng) -> f64 {
        let mut timeline = Timeline::new(self.instance, seeds);
        let (mut far, mut kept) = (0u32, 0u32);
        for _ in 0..SAMPLE {
            let repair = timeline.remove(seeds[rng.below(seeds.len())], FAR);
            timeline.undo();
            far += u32::from(repair == Repair::Unknown);
            kept += u32::from(repair != Repair::Done);
        }
        f64::from(far) / f64::from(kept.max(1))
    }

    /// Drops needless seeds, those of low degree first. Passes of growing allowance find the cheap
    /// cases first, and each leaves to the next only the seeds that it could not decide.
    /// Returns the part of `span` that it used.
    pub(super) fn prune(&self, seeds: &mut Vec<u32>, span: Span) -> Result<f64> {
        let mut pace = Pace::start(span, self.stop);
        let mut open = seeds.clone();
        let mut allowance = FIRST_ALLOWANCE;
        while allowance <= MOST_ALLOWANCE && !open.is_empty() && !pace.is_over() {
            open.sort_unstable_by_key(|&v| (self.instance.targets(v).len(), v));
            let before = seeds.len();
            open = self.epoch(seeds, &mut pace, u64::MAX, allowance, |lane, index| {
                lane.prune(self.part(&open, index), allowance);
            })?;
            if allowance > FAR && seeds.len() == before {
                break;
            }
            allowance *= GROWTH;
        }
        Ok(pace.progress())
    }

    /// Walks among sets of the same size, and drops each seed that turns out needless.
    pub(super) fn swap(&self, seeds: &mut Vec<u32>, span: Span, rng: &mut Rng) -> Result<()> {
        let mut pace = Pace::start(span, self.stop);
        let length = EPOCH_PASSES * self.size().max(1 << 14);
        while !pace.is_over() {
            let mut turns = seeds.clone();
            rng.shuffle(&mut turns);
            let stream = rng.next_u64();
            self.epoch(seeds, &mut pace, length, SWAP_ALLOWANCE, |lane, index| {
                lane.swap(self.part(&turns, index), &mut Rng::new(stream ^ index as u64));
            })?;
        }
        Ok(())
    }

    fn part(&self, seeds: &[u32], lane: usize) -> impl Iterator<Item = u32> {
        seeds.iter().copied().skip(lane).step_by(self.lanes)
    }

    /// Runs `task` in each lane for at most `limit` steps, and merges their changes into `seeds`.
    /// Returns the seeds that are open.
    fn epoch(
        &self,
        seeds: &mut Vec<u32>,
        pace: &mut Pace<'a>,
        limit: u64,
        allowance: u64,
        task: impl Fn(&mut Lane, usize) + Sync,
    ) -> Result<Vec<u32>> {
        let start = Timeline::new(self.instance, seeds);
        pace.spend(self.size() / 4);
        let mut lanes = self.each_lane(|index| {
            let (changes, open, needed) = Default::default();
            let mut lane =
                Lane { timeline: start.clone(), changes, open, needed, pace: *pace, charged: 0, limit };
            task(&mut lane, index);
            lane
        })?;
        drop(start);
        pace.spend(lanes.iter().map(|lane| lane.timeline.work).max().unwrap_or(0));

        let Lane { mut timeline, mut open, .. } = lanes.remove(0);
        timeline.work = 0;
        // The same change can take more work in another timeline.
        let allowance = MOST_ALLOWANCE.min(GROWTH * allowance);
        for lane in lanes {
            open.extend(lane.open);
            let mut agreed = true;
            for Change { seed, by } in lane.changes.into_iter().take_while(|_| !self.stop.is_due()) {
                if timeline.is_seed(seed) {
                    let repair = exchange(&mut timeline, seed, by, allowance);
                    agreed &= repair == Repair::Done;
                    open.extend((repair == Repair::Unknown).then_some(seed));
                }
            }
            // A seed may have been needed only for want of one that has now stayed.
            if !agreed {
                open.extend(lane.needed);
            }
        }
        pace.spend(timeline.work);
        *seeds = timeline.seeds();
        self.reached(seeds.len(), 0);
        Ok(open)
    }
}
