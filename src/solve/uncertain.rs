//! `auto` for a problem that leaves something to chance. Each method gives a ranking, the simulator cuts
//! each to the goal, and the best set is then estimated on scenarios that had no part in choosing it.

use super::{Job, Solution, auto, baselines, prefix};
use crate::basics::amount::Amount;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::rng::Rng;
use crate::basics::work::WorkLimit;
use crate::chance::reverse::{self, Effort, LiveArcs};
use crate::chance::{self, cautious, funds, gradient, greedy, is_candidate};
use crate::problem::{Aim, Problem};
use crate::search::PARAMETERS;
use crate::verify::scenarios::{self, ESTIMATE_WORK, Estimate, Sampling, meets_aim, wanted_value};

/// With nothing better to go by, a cover is expected to take a seed for every so many nodes.
const NODES_A_SEED: usize = 16;

/// A set is taken to meet a cover if its mean is so many errors above it, and to miss it if so many below.
const SURE_ERRORS: f64 = 3.0;

/// The scenarios from which an estimate may decide that early.
const DECIDING_SCENARIOS: u32 = 64;

/// The steps that a simulation takes in a second, at a low guess, and the share of a time limit that the
/// simulations which follow the search get.
const WORK_A_SECOND: f64 = 1e8;
const FITTING_SHARE: f64 = 0.25;

/// How exactly a ranking is cut: the steps of one estimate, and the share by which the count may be too high.
#[derive(Clone, Copy)]
struct Precision {
    work: u64,
    tolerance: f64,
}

/// For comparing rankings, and for the one that is chosen.
const ROUGH: Precision = Precision { work: 50_000_000, tolerance: 0.02 };
const FINE: Precision = Precision { work: 300_000_000, tolerance: 0.004 };

/// The work from which the error of a submodular reach is believed.
const SUBMODULAR_WORK: u64 = 30_000_000;

/// The tolerance on a large graph, where each estimate takes as long as building the set.
const LARGE_TOLERANCE: f64 = 0.08;

/// On a small graph, a fine estimate takes at most so many passes. More would not save a seed.
const MOST_FINE_PASSES: f64 = 8000.0;

/// A complete ranking, and how many of its first nodes are seeds.
struct Plan {
    ranking: Vec<u32>,
    count: usize,
    /// Under a budget, once it has been compared with another.
    mean: Option<f64>,
}

struct Planner<'a> {
    job: &'a Job<'a>,
    problem: &'a Problem<'a>,
    /// For the methods, which stop at the deadline, and for the simulations, which cannot.
    timed: Context,
    patient: Context,
    rng: Rng,
    /// The scenarios on which all sets are compared.
    stream: u64,
    is_submodular: bool,
    best: Option<Plan>,
    solution: &'a mut Solution,
}

/// The least memory: that of a simulation, two rankings and a set.
pub(super) fn least_bytes(problem: &Problem<'_>) -> u64 {
    scenarios::least_bytes(problem) + held_bytes(problem)
}

/// Under a budget, a ranking is cut at once.
fn held_bytes(problem: &Problem<'_>) -> u64 {
    u64::from(problem.nodes()) * if funds(problem).is_some() { 5 } else { 12 }
}

pub(super) fn run(job: &Job<'_>, solution: &mut Solution) -> Result<()> {
    let problem = job.problem;
    let context = job.context.less(held_bytes(problem));
    let share = if funds(problem).is_some() { 1.0 - FITTING_SHARE / 2.0 } else { 1.0 - FITTING_SHARE };
    let deadline = job.options.given_time().and_then(|time| job.started.checked_add(time.mul_f64(share)));
    let mut rng = Rng::new(!job.options.seed);
    let mut planner = Planner {
        job,
        problem,
        timed: context.until(deadline),
        patient: context.uncancelled(),
        stream: rng.next_u64(),
        rng,
        is_submodular: false,
        best: None,
        solution,
    };
    planner.check_cover()?;
    let algorithm = job.options.algorithm;
    if algorithm.is_baseline() {
        planner.consider(algorithm.name(), baselines::ranking(job)?, None)?;
        return planner.finish();
    }
    match planner.search() {
        Ok(()) | Err(Error::Cancelled) => {}
        Err(error) => return Err(error),
    }
    if planner.best.is_none() {
        planner.consider("highest-degree", Vec::new(), None)?;
    }
    planner.finish()
}

impl Planner<'_> {
    /// The seeds of the first `count` nodes of `ranking`.
    fn seeds(&self, ranking: &[u32], count: usize) -> Vec<u32> {
        prefix::with_included(self.problem, &ranking[..count])
    }

    /// Whether even the fewest scenarios of an estimate are more work than a fine one may take.
    fn is_large(&self) -> bool {
        u64::from(DECIDING_SCENARIOS) / 4 * self.problem.size() > FINE.work
    }

    fn tolerance(&self, precision: Precision) -> f64 {
        if self.is_large() { LARGE_TOLERANCE } else { precision.tolerance }
    }

    /// `work`, or what the time allows.
    fn affordable(&self, work: u64) -> u64 {
        let seconds =
            self.job.options.given_time().map_or(f64::MAX, |time| FITTING_SHARE * time.as_secs_f64());
        let work = work.min((seconds * WORK_A_SECOND * work as f64 / FINE.work as f64) as u64);
        if self.job.context.is_cancelled() { work.min(ROUGH.work) } else { work }
    }

    fn estimate(&self, seeds: &[u32], work: u64, is_enough: &dyn Fn(&Estimate) -> bool) -> Result<Estimate> {
        let ample = MOST_FINE_PASSES * self.problem.size() as f64 * work as f64 / FINE.work as f64;
        let sampling = Sampling {
            stream: self.stream,
            scenarios: None,
            work: self.affordable(work).min(ample as u64),
            is_hasty: self.is_large(),
            is_enough,
        };
        scenarios::estimate(self.problem, seeds, sampling, &self.patient)
    }

    /// Whether these `seeds` meet the cover with enough to spare for the luck of the final estimate.
    fn is_enough(&self, seeds: &[u32], work: u64) -> Result<bool> {
        let wanted = wanted_value(self.problem).unwrap_or(0.0);
        let is_decided = |estimate: &Estimate| {
            let is_short = estimate.mean + SURE_ERRORS * estimate.error < wanted;
            let is_ample = estimate.mean - 2.0 * SURE_ERRORS * estimate.error > wanted;
            is_short || (is_ample && estimate.scenarios >= DECIDING_SCENARIOS)
        };
        let estimate = self.estimate(seeds, work, &is_decided)?;
        // The caller may have asked for so few scenarios that their error is the larger.
        let final_count = self.problem.odds().scenarios.unwrap_or(u32::MAX);
        let error = estimate.error * (f64::from(estimate.scenarios) / f64::from(final_count)).sqrt().max(1.0);
        Ok(estimate.mean - SURE_ERRORS * error >= wanted)
    }

    /// Fails if even all the nodes that may be seeds miss the cover.
    fn check_cover(&self) -> Result<()> {
        let problem = self.problem;
        let Some(wanted) = wanted_value(problem) else { return Ok(()) };
        let sure = problem.allowed().map(|v| problem.values.to_f64(v) * problem.odds().acceptance(v));
        if sure.sum::<f64>() > wanted {
            return Ok(());
        }
        let is_ample = |estimate: &Estimate| estimate.assured() >= wanted;
        let most = self.estimate(&problem.allowed().collect::<Vec<_>>(), FINE.work, &is_ample)?;
        if is_ample(&most) { Ok(()) } else { Err(out_of_reach(problem, &most)) }
    }

    /// Runs the methods that suit the problem, each of which offers a ranking.
    fn search(&mut self) -> Result<()> {
        let problem = self.problem;
        let graph = self.job.stored.graph;
        if let Some(start) = &self.job.options.start {
            let mut ranking: Vec<u32> = start.iter().copied().filter(|&v| is_candidate(problem, v)).collect();
            ranking.sort_unstable();
            ranking.dedup();
            let cost = problem.costs.sum(ranking.iter().copied());
            self.consider("start", ranking, Some(cost as f64))?;
        }
        let model = LiveArcs::of(problem, graph)?;
        self.is_submodular = model.is_some();
        match model {
            Some(model) if self.sample_in_reverse(&model)? => return Ok(()),
            Some(_) => self.note("the memory or the time left no room for reverse sampling, so no guarantee holds"),
            None if self.job.options.epsilon.is_some() => {
                let cause = "--epsilon does not apply, as no guarantee holds for these thresholds";
                return Err(Error::invalid(cause, "leave it out, or use --model lt or --model ic"));
            }
            None => self.note(
                "no guarantee or bound holds for these thresholds, as their reach is not submodular; one does \
                 for --model lt and --model ic",
            ),
        }

        let expected = (problem.nodes() as usize / NODES_A_SEED) as u32;
        if let Some(ranking) = cautious::rank(problem, graph, expected, &self.timed)? {
            let cost = problem.costs.sum(ranking.iter().copied());
            self.consider("look-ahead", ranking, Some(cost as f64))?;
        }
        self.timed.check()?;
        self.consider("highest-degree", Vec::new(), None)?;
        self.search_in_memory()
    }

    fn note(&mut self, text: &str) {
        self.solution.notes.push(text.into());
    }

    /// Returns whether there was room for it.
    fn sample_in_reverse(&mut self, model: &LiveArcs<'_>) -> Result<bool> {
        let problem = self.problem;
        let options = self.job.options;
        let effort = Effort {
            epsilon: options.epsilon.map(|epsilon| epsilon.to_f64()),
            goes_on: options.improve.is_some(),
            wants_bound: options.bound,
            stream: self.rng.next_u64(),
        };
        let Some(ranked) = reverse::rank(model, effort, &self.timed)? else { return Ok(false) };
        if let Some(bound) = ranked.bound {
            self.solution.confidence = Some(reverse::confidence(problem));
            if funds(problem).is_some() {
                self.solution.value_bound = Some(problem.values.amount(bound.ceil() as u128));
            } else {
                self.solution.set_cost_bound(problem.costs.amount(bound.floor() as u128));
            }
        }
        let cost = problem.costs.sum(ranked.ranking.iter().copied());
        self.consider("reverse sampling", ranked.ranking, Some(cost as f64))?;
        if !ranked.is_settled && (effort.epsilon.is_some() || !effort.goes_on) {
            let unmet = if effort.epsilon.is_some() {
                "--epsilon is not certified"
            } else {
                "more may give a better set"
            };
            self.note(&format!(
                "the time, the work or the memory allowed only {} reverse samples; {unmet}",
                ranked.samples
            ));
            // Few samples of a large graph may do worse than the degrees.
            self.consider("highest-degree", Vec::new(), None)?;
        }
        Ok(true)
    }

    fn search_in_memory(&mut self) -> Result<()> {
        let problem = self.problem;
        let improve = self.job.options.improve;
        let default_work = chance::default_work(problem);
        let expected_work = improve.map_or(default_work as f64, |time| time.as_secs_f64() * WORK_A_SECOND);
        if let Some(note) = auto::lack_of_memory(gradient::least_bytes(problem), &self.timed) {
            self.note(&note);
            return Ok(());
        }
        if expected_work.max(default_work as f64) < PARAMETERS.chance_least_passes * problem.size() as f64 {
            let seconds = (PARAMETERS.chance_least_passes * problem.size() as f64 / WORK_A_SECOND).ceil();
            self.note(&format!(
                "a search would take long on this graph; --improve {seconds} or more runs it"
            ));
            return Ok(());
        }
        let work = if improve.is_some() { u64::MAX } else { default_work };
        let timed = self.timed.clone();
        let limit = &mut WorkLimit::new(work, &timed).until(timed.deadline()).reporting("searching");
        if problem.within.is_none() && greedy::least_bytes(problem) <= timed.spendable() {
            let size = self.best.as_ref().map_or(0, |best| best.count);
            let found = limit.portion(PARAMETERS.greedy_share, |limit| {
                greedy::rank(problem, size, &mut self.rng, limit)
            })?;
            self.consider("scenario greedy", found.ranking, Some(found.cost))?;
        }
        let Some(Plan { ranking, count, .. }) = &self.best else { return Ok(()) };
        let found =
            limit.portion(1.0, |limit| gradient::rank(problem, &ranking[..*count], &mut self.rng, limit))?;
        self.consider("gradient", found.ranking, Some(found.cost))
    }

    /// Cuts `ranking` to the goal, and keeps it if it is the best. A cover may take about this `cost`.
    fn consider(&mut self, method: &str, ranking: Vec<u32>, cost: Option<f64>) -> Result<()> {
        let problem = self.problem;
        self.solution.methods.push(method.into());
        let is_spent =
            funds(problem).is_some_and(|funds| problem.costs.sum(ranking.iter().copied()) == funds);
        let ranking = if is_spent { ranking } else { prefix::completed(problem, ranking)? };
        if funds(problem).is_some() {
            return self.consider_for_budget(prefix::within_budget(problem, &ranking));
        }

        // Only a set that is cheaper than the best is of any use.
        let best_cost =
            self.best.as_ref().map(|best| problem.costs.sum(best.ranking[..best.count].iter().copied()));
        let most = best_cost.map_or(ranking.len(), |cost| prefix::count_for(problem, &ranking, cost as f64));
        let guess = match cost {
            Some(cost) => prefix::count_for(problem, &ranking, cost),
            None if best_cost.is_some() => most,
            None => ranking.len() / NODES_A_SEED,
        };
        // After an interruption, a large graph gets no further estimate once one count is enough.
        let mut has_enough = false;
        let is_enough = |count| {
            if has_enough && self.is_large() && self.timed.is_cancelled() {
                return Ok(false);
            }
            self.is_enough(&self.seeds(&ranking, count), ROUGH.work).inspect(|&enough| has_enough |= enough)
        };
        let found = prefix::least_count(guess, most, self.tolerance(ROUGH), is_enough)?;
        if let Some(count) = found.or(best_cost.is_none().then_some(most)) {
            self.keep(Plan { ranking, count, mean: None });
        }
        Ok(())
    }

    fn keep(&mut self, plan: Plan) {
        if let Some(unsaved) = self.job.unsaved {
            unsaved.replace(self.problem.nodes(), &self.seeds(&plan.ranking, plan.count));
        }
        self.best = Some(plan);
    }

    fn consider_for_budget(&mut self, ranking: Vec<u32>) -> Result<()> {
        let mut plan = Plan { count: ranking.len(), ranking, mean: None };
        if let Some(mut best) = self.best.take() {
            for each in [&mut plan, &mut best].into_iter().filter(|each| each.mean.is_none()) {
                each.mean =
                    Some(self.estimate(&self.seeds(&each.ranking, each.count), FINE.work, &|_| false)?.mean);
            }
            if best.mean > plan.mean {
                plan = best;
            }
        }
        self.keep(plan);
        Ok(())
    }

    /// Cuts the best ranking exactly, and estimates its set. If that misses a cover after all, the set grows,
    /// and gets another estimate on new scenarios.
    fn finish(mut self) -> Result<()> {
        let problem = self.problem;
        let Plan { ranking, mut count, .. } = self.best.take().expect("a ranking has been considered");
        let can_be_finer = !self.is_large() && self.affordable(FINE.work) > ROUGH.work;
        if funds(problem).is_none() && can_be_finer {
            let is_enough = |count| self.is_enough(&self.seeds(&ranking, count), FINE.work);
            count = prefix::least_count(count, ranking.len(), FINE.tolerance, is_enough)?
                .unwrap_or(ranking.len());
        }

        let checking = std::time::Instant::now();
        let context = &self.job.context.less(held_bytes(problem)).uncancelled();
        // A submodular reach has no rare collapse to look for, so a small error ends its estimate.
        let is_exact = |estimate: &Estimate| {
            let is_ample = u64::from(estimate.scenarios) * problem.size() >= SUBMODULAR_WORK;
            is_ample && estimate.error <= scenarios::ERROR * estimate.mean
        };
        let mut sampling = Sampling::of_check(problem, self.job.options.seed);
        if self.is_submodular && funds(problem).is_some() {
            sampling.is_enough = &is_exact;
        }
        sampling.work = self.affordable(ESTIMATE_WORK).max(ROUGH.work);
        let mut step = (self.tolerance(FINE) * count as f64) as usize + 1;
        loop {
            let mut seeds = self.seeds(&ranking, count);
            seeds.sort_unstable();
            let cost = problem.costs.sum(seeds.iter().copied());
            let estimate = scenarios::estimate(problem, &seeds, sampling, context)?;
            if meets_aim(problem, cost, &estimate) {
                self.solution.verify_time = checking.elapsed();
                return fill(self.solution, problem, seeds, estimate);
            } else if count == ranking.len() {
                return Err(out_of_reach(problem, &estimate));
            }
            count = (count + step).min(ranking.len());
            step *= 2;
            sampling.stream = self.rng.next_u64();
        }
    }
}

fn fill(solution: &mut Solution, problem: &Problem<'_>, seeds: Vec<u32>, estimate: Estimate) -> Result<()> {
    solution.cost = problem.costs.amount(problem.costs.sum(seeds.iter().copied()));
    solution.seeds = seeds;
    solution.active = estimate.active.round() as u32;
    solution.value = Amount::try_from(estimate.mean)?;
    solution.total_value = problem.values.amount(problem.total_value());
    solution.estimate = Some(estimate);
    Ok(())
}

/// The error for a cover that is above the `most` that all allowed seeds together reach.
fn out_of_reach(problem: &Problem<'_>, most: &Estimate) -> Error {
    let total = problem.values.real(problem.total_value() as f64);
    let cause = format!(
        "no set meets the cover in expectation: with every allowed node as a seed, the mean is {:.1} out of {total}, \
         or {:.1}%",
        most.mean,
        100.0 * most.mean / total,
    );
    // A little is left for the error of another estimate.
    let advised = ((most.mean - 2.0 * SURE_ERRORS * most.error) / total * 100.0).floor() / 100.0;
    let remedy = match problem.aim {
        Aim::Cover(_) | Aim::Everyone if advised > 0.0 => {
            format!("pass --cover {advised} or less, or a --budget")
        }
        _ => "pass a --budget instead".to_owned(),
    };
    Error::invalid(cause, remedy)
}
