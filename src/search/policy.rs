//! Which refiners run, and for how long. All functions here are pure: they turn what was measured
//! into a plan, and read no clock and no graph.

use super::parameters::PARAMETERS;
use super::refiners::{
    Anneal, BackwardForward, Complete, Decimate, Defer, Evict, Grow, Prune, Refill, Refiner, Replay, Restart,
    Reweight, Swap,
};
use super::windows::InWindows;
use crate::problem::Support;

/// The steps of the search when no time is given, for a problem of this `size` and `mean_degree`, and
/// a first set of so many `seeds`.
pub(crate) fn default_work(size: u64, mean_degree: f64, seeds: u32, is_on_disk: bool) -> u64 {
    let size = size as f64;
    let least = PARAMETERS.small_least_work.min(PARAMETERS.tiny_work * size * size);
    let most = PARAMETERS.small_most_work / (1.0 + size / PARAMETERS.slow_size);
    let if_small = (PARAMETERS.small_passes * size).max(least).min(most);
    let if_dense = PARAMETERS.large_passes * (mean_degree / PARAMETERS.dense_degree).powi(2);
    let least_passes = if is_on_disk { PARAMETERS.disk_passes } else { PARAMETERS.large_passes };
    let passes = if_dense.min(PARAMETERS.dense_most_passes).max(least_passes);
    let seeds = f64::from(seeds);
    let if_large = (passes * size + PARAMETERS.large_work_a_seed * seeds).min(PARAMETERS.work_a_seed * seeds);
    if_small.max(if_large) as u64
}

/// The steps of the cycle with this `index`, given the [`default_work`].
pub(crate) fn cycle_work(default_work: u64, size: u64, index: u32) -> u64 {
    let size = size as f64;
    let (shortest, growths) = match size <= PARAMETERS.tiny_size {
        // Each length gets the same share of the work.
        true => (PARAMETERS.restart_passes * size, (index + 1).trailing_zeros() / 2),
        false => (default_work as f64, index),
    };
    let grown = shortest * PARAMETERS.cycle_growth.powf(growths.into());
    grown.min(PARAMETERS.cycle_most_passes * size) as u64
}

/// Whether every second cycle starts from a new order, given the steps of the first.
pub(crate) fn has_restarts(first_work: u64, size: u64) -> bool {
    first_work >= (PARAMETERS.restart_passes * size as f64) as u64
}

/// The look-ahead's set grows about twentyfold, or by e³, so it makes this many scans over its growth.
const LOOK_AHEAD_FOLDS: f64 = 3.0;

/// The share by which the look-ahead's set grows between two scans, if the search has so many `passes`.
pub(crate) fn look_ahead_growth(passes: f64) -> f64 {
    (LOOK_AHEAD_FOLDS / (PARAMETERS.look_ahead_share * passes)).min(PARAMETERS.look_ahead_growth)
}

/// The passes that the search pays for a look-ahead of this `growth` that has chosen so many `seeds`.
/// One of the usual growth is free.
pub(crate) fn look_ahead_passes(growth: f64, seeds: u32) -> f64 {
    const PASSES_A_SCAN: f64 = 1.0 / 3.0;
    let scans = (LOOK_AHEAD_FOLDS / growth).min(seeds.into());
    if growth < PARAMETERS.look_ahead_growth { PASSES_A_SCAN * scans } else { 0.0 }
}

/// A window's claim on the work of a round, from its size and the cost of its seeds.
pub(super) fn window_weight(size: u64, cost: u128) -> f64 {
    (size as f64).powf(1.0 - PARAMETERS.window_focus) * (cost as f64).powf(PARAMETERS.window_focus)
}

/// What is known at the start of a cycle.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// The number of earlier cycles.
    pub(super) index: u32,
    /// Whether it is the first of its search, and not one that runs beside that.
    pub(super) is_first: bool,
    pub(super) has_restarts: bool,
    /// The work of the whole cycle.
    pub(super) passes: f64,
    /// The share of the seeds that an avalanche relies on.
    pub(super) avalanche_share: f64,
    /// The share of all weight that the thresholds ask for.
    pub(super) tightness: f64,
    pub(super) must_reach_everyone: bool,
    pub(super) deadline: Option<u32>,
    /// Whether the graph is undirected, and nearly no node can spare two neighbours.
    pub(super) is_like_feedback_set: bool,
    pub(super) has_costs: bool,
    /// Whether windows can be cut, and whether the lists can be reached only in scans and windows.
    pub(super) has_windows: bool,
    pub(super) is_on_disk: bool,
    /// Whether there is memory for the refiners that have a state of their own.
    pub(super) fits_refiner_state: bool,
}

impl Facts {
    fn is_classic(self) -> bool {
        self.must_reach_everyone && self.deadline.is_none()
    }

    fn is_odd(self) -> bool {
        self.index % 2 == 1
    }
}

pub(super) type Refiners<S> = Vec<Box<dyn Refiner<S>>>;

/// Refiners that take turns until a point of the cycle, or until one of them is exhausted.
pub(super) struct Stage<S> {
    pub(super) refiners: Refiners<S>,
    /// From 0 at the start of the cycle to 1 at its end. Each refiner gets at least one turn.
    pub(super) until: f64,
    /// Whether it first goes back to the best order, if the present one is clearly worse.
    pub(super) starts_from_best: bool,
}

fn stage<S>(until: f64, refiners: Refiners<S>) -> Stage<S> {
    Stage { refiners, until: until.min(1.0), starts_from_best: false }
}

/// A cycle tries the constructions that suit the problem, anneals if that pays, prunes, and then walks
/// among sets that are no worse.
pub(super) fn stages<S: Support>(facts: Facts) -> Vec<Stage<S>> {
    let mut stages = Vec::from_iter(constructing(facts));
    let is_covering = facts.must_reach_everyone && facts.deadline == Some(1);
    if is_covering && facts.fits_refiner_state && facts.passes >= PARAMETERS.reweight_least_passes {
        stages.push(stage(1.0, vec![Box::new(Reweight::default())]));
        return stages;
    }
    let annealing = if facts.is_classic() && facts.tightness > PARAMETERS.evict_tightness {
        evicting(facts)
    } else if annealing_pays(facts) {
        annealing(facts)
    } else {
        Vec::new()
    };
    let annealed = annealing.last().map_or(0.0, |stage| stage.until);
    stages.extend(annealing);
    if facts.is_on_disk {
        let in_windows = InWindows::new(PARAMETERS.window_prune_passes, || {
            vec![Box::new(Prune::up_to(PARAMETERS.prune_last_nodes))]
        });
        stages.extend(facts.has_windows.then(|| stage(1.0, vec![Box::new(in_windows)])));
        return stages;
    }
    if annealed > 0.0 {
        // Only a pruned order can be compared with the best.
        stages.push(stage(1.0, vec![Box::new(Prune::up_to(PARAMETERS.probe_nodes))]));
    }
    // Swaps gain little where the avalanche relies on the seeds, or before pruning is done.
    let is_long = facts.passes >= PARAMETERS.anneal_local_passes;
    let pruning_share = if is_long { facts.avalanche_share.midpoint(1.0) } else { 1.0 };
    let pruned = annealed + pruning_share * (1.0 - annealed);
    let pruning =
        stage(pruned, vec![Box::new(Replay::default()), Box::new(Prune::up_to(PARAMETERS.prune_last_nodes))]);
    stages.push(Stage { starts_from_best: true, ..pruning });
    stages.push(stage(1.0, walking(facts)));
    stages
}

/// A construction that needs the graph in memory. The order stays as it is unless the new set is better.
fn constructing<S: Support>(facts: Facts) -> Option<Stage<S>> {
    let (share, refiner): (f64, Box<dyn Refiner<S>>) = match (facts.must_reach_everyone, facts.deadline) {
        _ if !facts.fits_refiner_state || !facts.is_first => return None,
        (true, Some(_)) => (0.0, Box::new(Defer)),
        (true, None) if facts.is_like_feedback_set && facts.passes >= PARAMETERS.decimate_passes => {
            (PARAMETERS.decimate_share, Box::new(Decimate))
        }
        (false, None) if facts.passes >= PARAMETERS.grow_passes => (PARAMETERS.grow_share, Box::new(Grow)),
        _ => return None,
    };
    Some(stage(share, vec![refiner]))
}

/// Annealing wins where the seeds start an avalanche together, and swaps where each serves its
/// own neighbourhood.
fn annealing_pays(facts: Facts) -> bool {
    let is_local = facts.avalanche_share < PARAMETERS.anneal_partial_avalanche_share;
    if is_local && !facts.must_reach_everyone && facts.deadline.is_none() {
        return false;
    }
    if !facts.is_classic() || facts.is_on_disk {
        return facts.passes >= PARAMETERS.anneal_goal_passes;
    }
    facts.passes * facts.avalanche_share.powi(2) >= PARAMETERS.anneal_avalanche_passes
        || facts.passes >= PARAMETERS.anneal_local_passes
}

fn annealing<S: Support>(facts: Facts) -> Vec<Stage<S>> {
    let mut stages = Vec::new();
    let affordable_heat = facts.passes / PARAMETERS.anneal_cooling_passes;
    let mut heat = if facts.is_classic() { facts.avalanche_share.min(affordable_heat) } else { 0.0 };
    if facts.is_classic() && facts.has_restarts && facts.is_odd() {
        stages.push(stage(0.0, vec![Box::new(Restart)]));
        heat = 1.0;
    }
    let start = (PARAMETERS.anneal_warm_start * (1.0 - heat)).min(1.0);
    let sweeps = (facts.passes / PARAMETERS.anneal_passes_a_sweep).max(2.0).min(PARAMETERS.anneal_sweeps);
    let mut refiners: Refiners<S> = vec![Box::new(Anneal::new(start, sweeps as u32))];
    if facts.deadline.is_none() {
        // The probe has moved the seeds to the start, and this finds out when each is needed.
        stages.extend((!facts.is_on_disk).then(|| stage(0.0, vec![backward_forward(facts)])));
        refiners.push(backward_forward(facts));
    }
    let avalanche_bonus = PARAMETERS.anneal_avalanche_share - PARAMETERS.anneal_local_share;
    let share = PARAMETERS.anneal_local_share + avalanche_bonus * facts.avalanche_share;
    let until = match facts.deadline {
        _ if facts.is_on_disk => PARAMETERS.disk_anneal_share,
        Some(_) if facts.must_reach_everyone => share.max(PARAMETERS.anneal_deadline_share),
        _ => share,
    };
    stages.push(stage(until, refiners));
    if !facts.is_classic() {
        stages.push(stage(until, vec![Box::new(Complete)]));
    }
    stages
}

/// A window ends with this pass, so windows that do nothing else run it on many threads.
fn backward_forward<S: Support>(facts: Facts) -> Box<dyn Refiner<S>> {
    if facts.has_windows || facts.is_on_disk {
        Box::new(InWindows::new(0.0, Vec::new))
    } else {
        Box::new(BackwardForward)
    }
}

fn evicting<S: Support>(facts: Facts) -> Vec<Stage<S>> {
    let (share, hot, cold) = match facts.is_odd() {
        true => (
            PARAMETERS.evict_hot_share,
            PARAMETERS.evict_hot_temperature,
            PARAMETERS.evict_hot_last_temperature,
        ),
        false => (
            PARAMETERS.evict_cold_share,
            PARAMETERS.evict_cold_temperature,
            PARAMETERS.evict_cold_temperature / 2.0,
        ),
    };
    let evict = move || -> Box<dyn Refiner<S>> { Box::new(Evict::cooling(hot, cold)) };
    let refiners = match facts.is_on_disk {
        true => vec![Box::new(InWindows::new(PARAMETERS.window_prune_passes, move || vec![evict()])) as _],
        false => vec![evict(), backward_forward(facts)],
    };
    vec![stage(share, refiners)]
}

/// A swap keeps the nodes that are reached and the number of seeds, so other problems need refills.
fn walking<S: Support>(facts: Facts) -> Refiners<S> {
    let mut refiners: Refiners<S> = Vec::new();
    if facts.must_reach_everyone {
        refiners.push(Box::new(Swap));
    }
    if !facts.is_classic() || facts.has_costs {
        let is_long = facts.passes >= PARAMETERS.refill_warm_passes;
        refiners.push(Box::new(Refill {
            temperature: if is_long { PARAMETERS.refill_temperature } else { 0.0 },
        }));
    }
    refiners.push(Box::new(Replay::default()));
    refiners
}

#[cfg(test)]
mod tests {
    use super::*;

    const SHORT_AND_PLAIN: Facts = Facts {
        index: 0,
        has_restarts: true,
        passes: 5.0,
        avalanche_share: 0.9,
        tightness: 0.5,
        must_reach_everyone: true,
        deadline: None,
        is_like_feedback_set: false,
        is_first: true,
        fits_refiner_state: false,
        has_costs: false,
        has_windows: false,
        is_on_disk: false,
    };

    fn plan(facts: Facts) -> String {
        let names = |stage: &Stage<i32>| {
            stage.refiners.iter().map(|refiner| refiner.name()).collect::<Vec<_>>().join("+")
        };
        stages(facts).iter().map(names).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_cycle_anneals_only_where_that_pays() {
        let long = Facts { passes: 100.0, ..SHORT_AND_PLAIN };
        assert_eq!(plan(SHORT_AND_PLAIN), "replay+prune swap+replay");
        assert_eq!(plan(Facts { avalanche_share: 0.1, ..long }), "replay+prune swap+replay");
        assert_eq!(plan(long), "backward-forward anneal+backward-forward prune replay+prune swap+replay");
        assert!(plan(Facts { index: 1, ..long }).starts_with("restart "));
        assert!(plan(Facts { tightness: 1.0, ..long }).starts_with("evict+backward-forward "));
        assert_eq!(
            plan(Facts { deadline: Some(3), ..long }),
            "anneal complete prune replay+prune swap+refill+replay"
        );
    }

    #[test]
    fn each_goal_gets_the_construction_that_suits_it() {
        let with_memory = Facts { passes: 1000.0, fits_refiner_state: true, ..SHORT_AND_PLAIN };
        assert_eq!(plan(Facts { deadline: Some(1), ..with_memory }), "defer reweight");
        assert!(plan(Facts { must_reach_everyone: false, ..with_memory }).starts_with("grow "));
        assert!(plan(Facts { is_like_feedback_set: true, ..with_memory }).starts_with("decimate "));
        assert!(
            plan(Facts { deadline: Some(1), fits_refiner_state: false, ..with_memory })
                .starts_with("anneal ")
        );
    }

    #[test]
    fn a_graph_on_disk_gets_only_scans_and_windows() {
        let on_disk = Facts { passes: 100.0, is_on_disk: true, has_windows: true, ..SHORT_AND_PLAIN };
        assert_eq!(plan(on_disk), "anneal+windows windows");
        assert_eq!(plan(Facts { tightness: 1.0, ..on_disk }), "windows windows");
        assert_eq!(plan(Facts { deadline: Some(3), has_windows: false, ..on_disk }), "anneal complete");
    }
}
