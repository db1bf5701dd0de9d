//! Runs every algorithm under every threshold. Runs share the memory only when each can still
//! keep all edges in memory.

use std::sync::Mutex;
use std::time::Duration;
use std::{panic, thread};

use targetset::{
    Algorithm, Amount, Context, Error, Estimate, Goal, Graph, Rule, Solution, SolveOptions, Thresholds,
    solve_memory,
};

use super::session::Session;
use crate::common::exit::Outcome;
use crate::values::Threshold;

pub struct Plan {
    pub thresholds: Vec<Threshold>,
    pub default_threshold: Option<Rule>,
    pub goal: Goal,
    pub algorithms: Vec<Algorithm>,
    /// Whether an algorithm that refuses the problem or the memory limit is left out, rather than an error.
    pub may_skip: bool,
    pub time_limit: Option<Duration>,
    pub seed: u64,
    /// How often what is random is repeated, if that was asked for.
    pub runs: Option<u32>,
}

/// One verified set.
pub struct Run<'a> {
    pub threshold: &'a Threshold,
    /// On a curve, the budget, cover or deadline.
    pub point: Option<&'a (String, f64)>,
    pub algorithm: Algorithm,
    pub size: u64,
    pub cost: Amount,
    pub active: u32,
    pub value: Amount,
    /// With chance, the value is its mean.
    pub estimate: Option<Estimate>,
    pub optimal: bool,
    pub time: Duration,
}

impl<'a> Run<'a> {
    pub fn of(threshold: &'a Threshold, algorithm: Algorithm, solution: &Solution) -> Run<'a> {
        Run {
            threshold,
            point: None,
            algorithm,
            size: solution.seeds.len() as u64,
            cost: solution.cost,
            active: solution.active,
            value: solution.value,
            estimate: solution.estimate,
            optimal: solution.optimal,
            time: solution.solve_time,
        }
    }

    /// What tells the rows of the table apart.
    pub fn row(&self) -> &'a str {
        self.point.map_or(self.threshold.as_str(), |point| &point.0)
    }
}

/// A threshold with its values, loaded once for all algorithms.
type Loaded<'a> = (&'a Threshold, Thresholds);

impl Plan {
    /// The algorithms that run under `threshold` in this repeat. Later ones leave out what would come out the same.
    pub fn algorithms_for(&self, threshold: &Threshold, repeat: u64) -> Vec<Algorithm> {
        let is_problem_random = threshold.redrawn(repeat).is_some()
            || threshold.may_be_uncertain()
            || self.goal.chance.is_uncertain();
        let is_random = |algorithm: &Algorithm| matches!(algorithm, Algorithm::Auto | Algorithm::Random);
        let runs_now = |algorithm: &Algorithm| repeat == 0 || is_problem_random || is_random(algorithm);
        self.algorithms.iter().copied().filter(runs_now).collect()
    }

    /// The runs of all repeats, for one goal.
    pub fn run_count(&self) -> u64 {
        let count = |repeat| {
            self.thresholds.iter().map(|rule| self.algorithms_for(rule, repeat).len() as u64).sum::<u64>()
        };
        count(0) + count(1) * self.runs.map_or(0, |runs| u64::from(runs) - 1)
    }

    pub fn load(&self, threshold: &Threshold, repeat: u64, session: &Session) -> Result<Thresholds, Error> {
        let redrawn = threshold.redrawn(repeat);
        redrawn.as_ref().unwrap_or(threshold).load(
            session.source,
            self.default_threshold.as_ref(),
            &self.goal.chance,
        )
    }

    /// The runs of one repeat, by threshold and then by algorithm.
    pub fn run(&self, repeat: u64, session: &Session) -> Outcome<Vec<Run<'_>>> {
        let (mut runs, mut refusals) = (Vec::new(), Vec::new());
        let is_weighted = session.source.graph.is_weighted();
        // Thresholds that take memory are loaded one at a time.
        for batch in self.thresholds.chunk_by(|a, b| !a.is_by_node() && !b.is_by_node() && !is_weighted) {
            if session.cancel.is_cancelled() {
                return Ok(runs);
            }
            let loaded =
                batch.iter().map(|threshold| Ok((threshold, self.load(threshold, repeat, session)?)));
            let loaded = loaded.collect::<Outcome<Vec<Loaded>>>()?;
            for (algorithm, result) in self.run_batch(&loaded, repeat, session) {
                match result {
                    Ok(run) => runs.push(run),
                    Err(error) if self.skips(&error) => refusals.push((algorithm, error)),
                    // Stopped by Ctrl-C, or by the failure of another run, which is also in the list.
                    Err(Error::Cancelled) => {}
                    Err(error) => return Err(error.into()),
                }
            }
        }
        if repeat > 0 || session.cancel.is_cancelled() {
            return Ok(runs);
        }
        if runs.is_empty() {
            return refusals.pop().map_or(Ok(runs), |(_, error)| Err(error.into()));
        }
        for algorithm in &self.algorithms {
            if let Some((_, error)) = refusals.iter().find(|(refuser, _)| refuser == algorithm) {
                session.console.warn(&format!("{algorithm} is left out: {error}"));
            }
        }
        Ok(runs)
    }

    fn skips(&self, error: &Error) -> bool {
        self.may_skip && matches!(error, Error::Invalid { .. } | Error::Memory { .. })
    }

    fn run_batch<'a>(
        &self,
        batch: &[Loaded<'a>],
        repeat: u64,
        session: &Session,
    ) -> Vec<(Algorithm, Result<Run<'a>, Error>)> {
        let (graph, whole) = (&session.source.graph, &session.source.context);
        let jobs: Vec<_> = batch
            .iter()
            .flat_map(|loaded| {
                self.algorithms_for(loaded.0, repeat).into_iter().map(move |name| (loaded, name))
            })
            .collect();
        let need = jobs.iter().map(|&((_, thresholds), name)| solve_memory(graph, thresholds, name)).max();
        let affordable = usize::try_from(whole.memory() / need.unwrap_or(1).max(1)).unwrap_or(usize::MAX);
        let workers = affordable.min(whole.threads()).min(jobs.len()).max(1);
        let cancel = &session.cancel;
        let share = (whole.clone().with_progress(|_| {}).with_cancel(cancel.clone()))
            .with_memory(whole.memory() / workers as u64)
            .with_threads(whole.threads() / workers);

        let queue = Mutex::new(jobs.into_iter().enumerate());
        let next = || queue.lock().ok()?.next().filter(|_| !cancel.is_cancelled());
        let work = || {
            let mut results = Vec::new();
            while let Some((place, (loaded, algorithm))) = next() {
                let result = solve(graph, &loaded.1, &self.options(algorithm, repeat), &share);
                let result = result.map(|solution| Run::of(loaded.0, algorithm, &solution));
                session.count(result.as_ref().ok());
                if result.as_ref().is_err_and(|error| !self.skips(error)) {
                    cancel.cancel();
                }
                results.push((place, (algorithm, result)));
            }
            results
        };
        let mut results = thread::scope(|scope| {
            // If the system refuses a thread, the others do its part.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..workers).filter_map(spawn).collect();
            let mut results = work();
            for other in others {
                results.extend(other.join().unwrap_or_else(|fault| panic::resume_unwind(fault)));
            }
            results
        });
        results.sort_by_key(|&(place, _)| place);
        results.into_iter().map(|(_, result)| result).collect()
    }

    pub fn options(&self, algorithm: Algorithm, repeat: u64) -> SolveOptions {
        let mut options = SolveOptions::default();
        options.algorithm = algorithm;
        options.goal = self.goal.clone();
        options.time_limit = self.time_limit.filter(|_| algorithm == Algorithm::Exact);
        options.seed = self.seed.wrapping_add(repeat);
        options
    }
}

/// A run that was cut short has no place in a comparison, so it counts as cancelled.
pub fn solve(
    graph: &Graph,
    thresholds: &Thresholds,
    options: &SolveOptions,
    context: &Context,
) -> Result<Solution, Error> {
    let solution = targetset::solve(graph, thresholds, options, context)?;
    if solution.interrupted { Err(Error::Cancelled) } else { Ok(solution) }
}
