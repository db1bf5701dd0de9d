//! Runs every algorithm under every threshold. Runs share the memory only when each can still
//! keep all edges in memory.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use std::{panic, thread};

use targetset::{
    Algorithm, Amount, Cancel, Context, Error, Estimate, Goal, Graph, Rule, Solution, SolveOptions,
    Thresholds, Unit, solve_memory,
};

use crate::common::console::Console;
use crate::common::exit::Outcome;
use crate::source::Source;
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
}

/// One verified set.
pub struct Run<'a> {
    pub threshold: &'a Threshold,
    /// On a curve, the budget, cover or deadline.
    pub point: Option<&'a (String, f64)>,
    pub method: &'static str,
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
            method: algorithm.name(),
            size: solution.seeds.len() as u64,
            cost: solution.cost,
            active: solution.active,
            value: solution.value,
            estimate: solution.estimate,
            optimal: solution.optimal,
            time: solution.solve_time,
        }
    }
}

/// A threshold with its values, loaded once for all algorithms.
type Loaded<'a> = (&'a Threshold, Thresholds);

impl Plan {
    /// The runs, by threshold and then by algorithm.
    pub fn run(&self, source: &Source, console: &Console) -> Outcome<Vec<Run<'_>>> {
        let total = (self.thresholds.len() * self.algorithms.len()) as u64;
        let done = AtomicU64::new(0);
        let advance = |runs| {
            let done = done.fetch_add(runs, Ordering::Relaxed) + runs;
            console.advance("comparing", done, Some(total), Unit::Items, None);
        };
        let (mut runs, mut refusals) = (Vec::new(), Vec::new());
        // Thresholds that take memory are loaded one at a time.
        for batch in
            self.thresholds.chunk_by(|a, b| !a.is_by_node() && !b.is_by_node() && !source.graph.is_weighted())
        {
            let load = |threshold: &Threshold| {
                threshold.load(source, self.default_threshold.as_ref(), &self.goal.chance)
            };
            let loaded = batch.iter().map(|threshold| Ok((threshold, load(threshold)?)));
            let loaded = loaded.collect::<Outcome<Vec<Loaded>>>()?;
            for (algorithm, result) in self.run_batch(source, &loaded, &advance) {
                match result {
                    Ok(run) => runs.push(run),
                    Err(error) if self.skips(&error) => refusals.push((algorithm, error)),
                    // Stopped by the failure of another run, which is also in the list.
                    Err(Error::Cancelled) => {}
                    Err(error) => return Err(error.into()),
                }
            }
        }
        if runs.is_empty() {
            return refusals.pop().map_or(Ok(runs), |(_, error)| Err(error.into()));
        }
        for algorithm in &self.algorithms {
            if let Some((_, error)) = refusals.iter().find(|(refuser, _)| refuser == algorithm) {
                console.warn(&format!("{algorithm} is left out: {error}"));
            }
        }
        Ok(runs)
    }

    fn skips(&self, error: &Error) -> bool {
        self.may_skip && matches!(error, Error::Invalid { .. } | Error::Memory { .. })
    }

    fn run_batch<'a>(
        &self,
        source: &Source,
        batch: &[Loaded<'a>],
        advance: &(impl Fn(u64) + Sync),
    ) -> Vec<(Algorithm, Result<Run<'a>, Error>)> {
        let (graph, whole) = (&source.graph, &source.context);
        let jobs: Vec<_> =
            batch.iter().flat_map(|loaded| self.algorithms.iter().map(move |&name| (loaded, name))).collect();
        let need = jobs.iter().map(|&((_, thresholds), name)| solve_memory(graph, thresholds, name)).max();
        let affordable = usize::try_from(whole.memory() / need.unwrap_or(1).max(1)).unwrap_or(usize::MAX);
        let workers = affordable.min(whole.threads()).min(jobs.len()).max(1);
        let cancel = Cancel::new();
        let share = (whole.clone().with_progress(|_| {}).with_cancel(cancel.clone()))
            .with_memory(whole.memory() / workers as u64)
            .with_threads(whole.threads() / workers);

        let queue = Mutex::new(jobs.into_iter().enumerate());
        let next = || queue.lock().ok()?.next().filter(|_| !cancel.is_cancelled());
        let work = || {
            let mut results = Vec::new();
            advance(0);
            while let Some((place, (loaded, algorithm))) = next() {
                let result = self.solve(graph, loaded, algorithm, &share);
                if result.as_ref().is_err_and(|error| !self.skips(error)) {
                    cancel.cancel();
                }
                results.push((place, (algorithm, result)));
                advance(1);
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

    fn solve<'a>(
        &self,
        graph: &Graph,
        (threshold, thresholds): &Loaded<'a>,
        algorithm: Algorithm,
        context: &Context,
    ) -> Result<Run<'a>, Error> {
        Ok(Run::of(
            threshold,
            algorithm,
            &targetset::solve(graph, thresholds, &self.options(algorithm), context)?,
        ))
    }

    pub fn options(&self, algorithm: Algorithm) -> SolveOptions {
        let mut options = SolveOptions::default();
        options.algorithm = algorithm;
        options.goal = self.goal.clone();
        options.time_limit = self.time_limit.filter(|_| algorithm == Algorithm::Exact);
        options.seed = self.seed;
        options
    }
}
