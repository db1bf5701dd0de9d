//! One scenario: draw the seeds and the thresholds, run the process, and try one more seed at a time.

use crate::basics::rng::{Rng, mix};
use crate::chance::is_candidate;
use crate::problem::{Problem, Support, Transmission};
use crate::search::PARAMETERS;

/// Gains are added up as whole numbers of this fraction of a mean value, so that their sum does not
/// depend on which thread had which scenario.
const GAIN_UNIT: f32 = 1.0 / 4096.0;

/// The steps of work for drawing a node, and for each arc of a trial.
const NODE_WORK: u64 = 8;
const TRIAL_ARC_WORK: u64 = 3;

/// The round of a node that is inactive.
const INACTIVE: u32 = u32::MAX;

/// What all scenarios of one step draw from.
pub(super) struct Odds {
    /// For each node, the chance that it is a seed, and that it is tried as one more.
    pub(super) shares: Vec<f32>,
    pub(super) trial_chances: Vec<f32>,
    /// What a node that stays inactive counts for, times the part of its need that a trial meets.
    pub(super) credit: f32,
    /// The share of the seeds that drop out of a stressed scenario, at most.
    pub(super) stress: f32,
    acceptances: Vec<f32>,
    /// A threshold is the next whole number above the first plus a random share of the second.
    ranges: Vec<(f64, f32)>,
    /// Over the mean value.
    values: Vec<f32>,
    /// What bringing each node near its threshold is worth, on the same scale.
    worths: Vec<f32>,
    transmission: Transmission,
    /// Under `--transmit degree`, the chance of an arc into each node.
    arc_chances: Vec<f32>,
}

impl Odds {
    pub(super) fn new(problem: &Problem<'_>) -> Odds {
        let odds = problem.odds();
        let of_nodes = |each: &dyn Fn(u32) -> f32| (0..problem.nodes()).map(each).collect::<Vec<f32>>();
        let range = |v: u32| match odds.threshold_range(v) {
            Some((low, high)) => (low, (high - low) as f32),
            None => (problem.threshold(v) as f64 - 1.0, 0.0),
        };
        let mean_value = problem.total_value().max(1) as f32 / problem.nodes().max(1) as f32;
        let values = of_nodes(&|v| problem.values.of(v) as f32 / mean_value);
        let edge_worth = PARAMETERS.gradient_edge_worth as f32;
        let by_degree = (0..problem.nodes()).filter(|_| odds.transmission == Transmission::ByDegree);
        Odds {
            shares: of_nodes(&|v| f32::from(problem.is_included(v))),
            trial_chances: of_nodes(&|v| f32::from(is_candidate(problem, v))),
            credit: 0.0,
            stress: 0.0,
            acceptances: of_nodes(&|v| odds.acceptance(v) as f32),
            ranges: (0..problem.nodes()).map(range).collect(),
            worths: of_nodes(&|v| values[v as usize] + edge_worth * problem.out_degree(v) as f32),
            values,
            transmission: odds.transmission,
            arc_chances: by_degree.map(|v| (problem.degree(v) as f32).recip()).collect(),
        }
    }
}

/// What some scenarios have found.
pub(super) struct Tally {
    gains: Vec<u64>,
    pub(super) trials: Vec<u32>,
    pub(super) scenarios: u32,
    /// The value that they reached together, in units.
    pub(super) value: u128,
    pub(super) work: u64,
}

impl Tally {
    pub(super) fn new(nodes: u32) -> Tally {
        Tally {
            gains: vec![0; nodes as usize],
            trials: vec![0; nodes as usize],
            scenarios: 0,
            value: 0,
            work: 0,
        }
    }

    /// The sum of the gains of `v`, in mean values.
    pub(super) fn gain(&self, v: usize) -> f32 {
        self.gains[v] as f32 * GAIN_UNIT
    }

    pub(super) fn take_from(&mut self, other: &mut Tally) {
        self.gains.iter_mut().zip(&other.gains).for_each(|(sum, gain)| *sum += gain);
        self.trials.iter_mut().zip(&other.trials).for_each(|(sum, trials)| *sum += trials);
        self.scenarios += other.scenarios;
        self.value += other.value;
        self.work += other.work;
        other.clear();
    }

    pub(super) fn clear(&mut self) {
        self.gains.fill(0);
        self.trials.fill(0);
        self.scenarios = 0;
        self.value = 0;
        self.work = 0;
    }
}

/// One thread's memory.
pub(super) struct Scenario<'a, S> {
    /// In memory.
    problem: &'a Problem<'a>,
    pub(super) tally: Tally,
    /// Chooses the arcs that carry influence.
    arc_key: u64,
    /// A stressed scenario gives gains, but does not count towards the reach.
    is_stressed: bool,
    /// The weight that each node lacks, which is at most 0 once it is active.
    needs: Vec<S>,
    /// The round of each node that the seeds have activated.
    rounds: Vec<u32>,
    /// The active nodes, in order, each with its round.
    queue: Vec<(u32, u32)>,
    to_try: Vec<u32>,
    /// What each node lacked before the present trial, and the nodes that this has changed.
    needs_before: Vec<S>,
    changed: Vec<u32>,
    /// The gain of each node whose trial has started an avalanche, and otherwise 0.
    avalanches: Vec<f32>,
}

impl<'a, S: Support> Scenario<'a, S> {
    pub(super) fn new(problem: &'a Problem<'a>) -> Scenario<'a, S> {
        let nodes = problem.nodes() as usize;
        Scenario {
            problem,
            tally: Tally::new(problem.nodes()),
            arc_key: 0,
            is_stressed: false,
            needs: vec![S::ZERO; nodes],
            rounds: vec![INACTIVE; nodes],
            queue: Vec::with_capacity(nodes),
            to_try: Vec::with_capacity(nodes),
            needs_before: vec![S::ZERO; nodes],
            changed: vec![0; nodes + 1],
            avalanches: vec![0.0; nodes],
        }
    }

    pub(super) fn run(&mut self, odds: &Odds, stream: u64) {
        self.draw(odds, &mut Rng::new(stream));
        self.spread(odds);
        self.needs_before.copy_from_slice(&self.needs);
        self.avalanches.fill(0.0);
        let last_round = self.problem.within.unwrap_or(INACTIVE);
        for index in 0..self.to_try.len() {
            let v = self.to_try[index];
            self.tally.trials[v as usize] += 1;
            // A node of the last round has not influenced anyone.
            if self.rounds[v as usize] >= last_round {
                let gain = odds.acceptances[v as usize] * self.gain(odds, v);
                self.tally.gains[v as usize] += (gain / GAIN_UNIT) as u64;
            }
        }
        self.tally.scenarios += u32::from(!self.is_stressed);
    }

    /// Draws the thresholds, the seeds that take part, and the other nodes that will be tried.
    fn draw(&mut self, odds: &Odds, rng: &mut Rng) {
        const BITS: u32 = 21;
        self.arc_key = rng.next_u64();
        self.is_stressed = rng.unit() < PARAMETERS.gradient_stress_share;
        let stress = if self.is_stressed { 1.0 - odds.stress * rng.unit() as f32 } else { 1.0 };
        self.queue.clear();
        self.to_try.clear();
        self.rounds.fill(INACTIVE);
        for (v, need) in self.needs.iter_mut().enumerate() {
            let random = rng.next_u64();
            let unit =
                |part: u32| ((random >> (part * BITS)) as u32 % (1 << BITS)) as f32 / (1 << BITS) as f32;
            let (low, span) = odds.ranges[v];
            *need = S::new((low + 1.0 + f64::from(span * unit(0))) as i64 as u64);
            if unit(1) < odds.shares[v] * odds.acceptances[v] * stress {
                *need = S::ZERO;
                self.rounds[v] = 0;
                self.queue.push((v as u32, 0));
            } else if unit(2) < odds.trial_chances[v] {
                self.to_try.push(v as u32);
            }
        }
        if self.problem.within != Some(0) {
            let is_spontaneous = |&v: &usize| self.needs[v] == S::ZERO && self.rounds[v] == INACTIVE;
            self.queue.extend((0..self.needs.len()).filter(is_spontaneous).map(|v| (v as u32, 1)));
        }
        self.tally.work += NODE_WORK * self.needs.len() as u64;
    }

    /// Runs the process from the seeds.
    fn spread(&mut self, odds: &Odds) {
        let problem = self.problem;
        let mut served = 0;
        while let Some(&(v, round)) = self.queue.get(served) {
            served += 1;
            self.rounds[v as usize] = round;
            self.tally.value += u128::from(problem.values.of(v) * u64::from(!self.is_stressed));
            if problem.within == Some(round) {
                continue;
            }
            let needs = &mut self.needs[..];
            self.tally.work += for_each_live_arc(problem, odds, self.arc_key, v, |u, weight: S| {
                let need = needs[u as usize];
                needs[u as usize] = need - weight;
                if (need > S::ZERO) & (need <= weight) {
                    self.queue.push((u, round + 1));
                }
            });
        }
    }

    /// The value that `seed` would add, with some credit for the nodes that it brings near their thresholds.
    fn gain(&mut self, odds: &Odds, seed: u32) -> f32 {
        let Scenario { problem, queue, changed, avalanches, .. } = self;
        let needs = &mut self.needs[..];
        let needs_before = &self.needs_before[..];
        let mut gain = 0.0;
        let mut known_avalanche = 0.0;
        let mut changes = usize::from(needs[seed as usize] > S::ZERO);
        changed[0] = seed;
        needs[seed as usize] = needs[seed as usize].min(S::ZERO);
        queue.clear();
        queue.push((seed, 0));
        let mut served = 0;
        while let Some(&(v, round)) = queue.get(served) {
            served += 1;
            // That avalanche need not be run again.
            if avalanches[v as usize] > 0.0 {
                known_avalanche = avalanches[v as usize];
                break;
            }
            gain += odds.values[v as usize] * f32::from(self.rounds[v as usize] == INACTIVE);
            if problem.within == Some(round) || served as f64 > PARAMETERS.gradient_trial_nodes {
                continue;
            }
            let arcs = for_each_live_arc(problem, odds, self.arc_key, v, |u, weight: S| {
                let need = needs[u as usize];
                let lowering = weight.when(need > S::ZERO);
                changed[changes] = u;
                changes += usize::from((lowering > S::ZERO) & (need == needs_before[u as usize]));
                needs[u as usize] = need - lowering;
                if (need > S::ZERO) & (need <= weight) {
                    queue.push((u, round + 1));
                }
            });
            self.tally.work += TRIAL_ARC_WORK * arcs;
        }

        let mut progress = 0.0;
        for &u in &changed[..changes] {
            let before = needs_before[u as usize];
            let after = std::mem::replace(&mut needs[u as usize], before);
            progress +=
                odds.worths[u as usize] * (before - after).when(after > S::ZERO).to_f32() / before.to_f32();
        }
        gain = (gain + odds.credit * progress).max(known_avalanche);
        if problem.within.is_none()
            && (known_avalanche > 0.0 || served as f64 > PARAMETERS.gradient_avalanche_nodes)
        {
            avalanches[seed as usize] = gain;
        }
        gain
    }
}

/// Calls `each(target, influence)` for the arcs from `v` that carry any, and returns the steps of work.
#[inline(always)]
fn for_each_live_arc<S: Support>(
    problem: &Problem<'_>,
    odds: &Odds,
    key: u64,
    v: u32,
    mut each: impl FnMut(u32, S),
) -> u64 {
    const NODE_STEPS: u64 = 4;
    const DRAW_STEPS: u64 = 3;
    let list = problem.outgoing(v);
    if odds.transmission == Transmission::Certain {
        S::arcs(list).for_each(|(u, weight)| each(u, weight));
        return list.len() as u64 + NODE_STEPS;
    }
    for (u, weight) in S::arcs(list) {
        let (chance, influence) = match odds.transmission {
            Transmission::All(chance) => (chance as f32, weight),
            Transmission::ByWeight(unit) => (unit as f32 * weight.to_f32(), S::new(1)),
            _ => (odds.arc_chances[u as usize], weight),
        };
        let draw = (mix(key ^ u64::from(v) << 32 ^ u64::from(u)) >> 40) as f32 / (1 << 24) as f32;
        each(u, influence.when(draw < chance));
    }
    DRAW_STEPS * list.len() as u64 + NODE_STEPS
}
