//! How the time is spent. A *round* anneals an order in every lane, prunes the smallest set that
//! this gives, and goes on by swaps from that set or the best one known.
//!
//! Annealing wins where the seeds work together to start an avalanche, and swaps win where each
//! seed serves its own neighbourhood. A sample of the seeds tells which is the case.

use std::time::{Duration, Instant};

use super::anneal::Order;
use super::cascade::Cascade;
use super::crew::Crew;
use super::pace::{Pace, Span};
use super::parts::Parts;
use crate::error::Result;
use crate::kernel::Effort;
use crate::rng::Rng;

/// The work of the quick search in each lane is so many passes over the instance, within limits.
const QUICK_PASSES: u64 = 1500;
const LEAST_WORK: u64 = 12_000_000;
const MOST_WORK: u64 = 130_000_000;

/// The size at which a step, with its cache misses, takes about twice as long as on a small graph.
const SLOW_SIZE: u64 = 8_000_000;

/// The passes in a round from which annealing pays: if all seeds reach far, and if none does.
const FEW_PASSES: f64 = 35.0;
const MANY_PASSES: f64 = 250.0;

/// The passes beyond which several rounds do better than one.
const MOST_PASSES: f64 = 20_000.0;

/// The share of annealing in a round: if no seed reaches far, and if all do.
const ANNEALING: (f64, f64) = (0.25, 0.8);

/// The share of pruning in what annealing leaves of a round, at most.
const PRUNING: f64 = 0.7;

/// Where in the schedule the lanes start that warm up the best set.
const WARM: [f64; 2] = [0.4, 0.7];

/// A search under way.
pub(super) struct Rounds<'a> {
    crew: Crew<'a>,
    parts: &'a mut Parts,
    rng: Rng,
    /// The rounds that have annealed.
    annealed: usize,
    /// Whether the last of them found a fresh start hopeless.
    stay_warm: bool,
}

impl<'a> Rounds<'a> {
    /// Improves `parts`, and returns the methods that ran.
    pub(super) fn run(crew: Crew<'a>, parts: &'a mut Parts) -> Result<&'static [&'static str]> {
        let rng = Rng::new(crew.plan.seed);
        let mut rounds = Rounds { crew, parts, rng, annealed: 0, stay_warm: false };
        let started = Instant::now();
        let passes = rounds.quick()?;
        if rounds.crew.plan.improve {
            rounds.improve(started.elapsed().max(Duration::from_millis(1)), passes)?;
        }
        Ok(if rounds.annealed > 0 { &["anneal", "prune", "swap"] } else { &["prune", "swap"] })
    }

    fn is_over(&self) -> bool {
        self.parts.is_proven() || self.crew.stop.is_due()
    }

    /// The search that is bounded by work. Returns the passes that this work amounts to.
    fn quick(&mut self) -> Result<f64> {
        let size = self.crew.size();
        let work = (QUICK_PASSES * size).min(MOST_WORK * SLOW_SIZE / (SLOW_SIZE + size));
        let (count, passes) = ((LEAST_WORK / work).clamp(1, 8), work as f64 / size as f64);
        for _ in 0..count {
            self.round(Span::work(work).until(self.crew.stop.deadline), passes)?;
        }
        Ok(count as f64 * passes)
    }

    /// Goes on in rounds of growing length, given the time that so many passes took.
    fn improve(&mut self, mut length: Duration, passes: f64) -> Result<()> {
        let (stop, a_pass) = (self.crew.stop, length.as_secs_f64() / passes);
        let longest = Duration::from_secs_f64(a_pass * MOST_PASSES).max(Duration::from_millis(20));
        self.crew.lanes = self.crew.threads;
        let mut searched = Duration::ZERO;
        while !self.is_over() {
            length =
                next_length(length, stop.deadline.map(|deadline| deadline - Instant::now())).min(longest);
            let end = Instant::now() + length;
            // The exact search starts afresh each time, so it gets a turn when it can go further.
            let elapsed = self.crew.plan.started.elapsed();
            if elapsed >= 2 * searched {
                searched = elapsed;
                let time = (elapsed / 4).min(length / 2);
                let mut effort = Effort::new(u64::MAX, stop.context).until(Some(Instant::now() + time));
                self.parts.prove(self.crew.instance, time.as_nanos() as u64 / 16, &mut effort);
            }
            self.round(Span::work(u64::MAX).until(Some(end)), length.as_secs_f64() / a_pass)?;
        }
        Ok(())
    }

    /// A round whose `span` is enough for so many passes over the instance.
    fn round(&mut self, span: Span, passes: f64) -> Result<()> {
        if self.is_over() {
            return Ok(());
        }
        let mut seeds = self.parts.seeds();
        let far = if passes < FEW_PASSES { 0.0 } else { self.crew.far_reaching(&seeds, &mut self.rng) };
        let mut annealing = 0.0;
        if passes * far >= FEW_PASSES || passes >= MANY_PASSES {
            annealing = ANNEALING.0 + (ANNEALING.1 - ANNEALING.0) * far;
            seeds = self.anneal(seeds, span.times(annealing))?;
        }
        let span = span.times(1.0 - annealing);
        let pruning = PRUNING * self.crew.prune(&mut seeds, span.times(PRUNING))?;
        self.offer(&seeds);
        if !self.is_over() {
            // A set that is nearly as small is worth a walk of its own.
            if seeds.len() > self.parts.size() + 1 {
                seeds = self.parts.seeds();
            }
            self.crew.swap(&mut seeds, span.times(1.0 - pruning), &mut self.rng)?;
            self.offer(&seeds);
        }
        Ok(())
    }

    /// Returns the smallest set that a lane ends with. Half the lanes start afresh, from the first
    /// nodes, which have the highest degrees, and the others warm up the `best` set.
    fn anneal(&mut self, best: Vec<u32>, span: Span) -> Result<Vec<u32>> {
        let (crew, instance, stream) = (&self.crew, self.crew.instance, self.rng.next_u64());
        let turn = |lane: usize| lane + self.annealed * crew.lanes;
        let is_fresh = |lane: usize| turn(lane).is_multiple_of(2) && !self.stay_warm;
        let found = crew.each_lane(|lane| {
            let mut rng = Rng::new(stream ^ lane as u64);
            let (start, from) = if is_fresh(lane) {
                (Cascade::of(instance, &[]).then(0..instance.nodes()), 0.0)
            } else {
                (Cascade::of(instance, &best), WARM[turn(lane).div_ceil(2) % 2])
            };
            let mut smallest = start.seeds.clone();
            let last =
                Order::new(instance, start).anneal(from, Pace::start(span, crew.stop), &mut rng, |seeds| {
                    if seeds.len() < smallest.len() {
                        seeds.clone_into(&mut smallest);
                    }
                    crew.reached(smallest.len(), lane);
                });
            (last, smallest)
        })?;
        let (found, passed): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let fresh = found.iter().enumerate().filter(|&(lane, _)| is_fresh(lane));
        let fresh = fresh.map(|(_, seeds)| seeds.len()).min();
        passed.iter().for_each(|seeds| self.parts.offer(seeds));
        found.iter().for_each(|seeds| self.offer(seeds));
        let smallest = found.into_iter().min_by_key(Vec::len).unwrap_or(best);
        self.stay_warm = fresh.is_some_and(|fresh| fresh > smallest.len() + smallest.len() / 50 + 3);
        self.annealed += 1;
        Ok(smallest)
    }

    fn offer(&mut self, seeds: &[u32]) {
        self.parts.offer(seeds);
        self.crew.reached(self.parts.size(), 0);
    }
}

/// The length of the round after one of length `last`. Rounds grow twofold, so that a search that
/// is interrupted has a recent result, and they are laid out to fill the time that is `left`.
pub(super) fn next_length(last: Duration, left: Option<Duration>) -> Duration {
    let Some(left) = left else { return 2 * last };
    let mut shares = 1.0;
    while left.div_f64(2.0 * shares + 1.0) >= last.mul_f64(1.5) {
        shares = 2.0 * shares + 1.0;
    }
    left.div_f64(shares)
}
