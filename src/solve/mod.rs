//! Finds a set: one file an algorithm, and here the steps that all share.

mod algorithm;
mod auto;
#[cfg(test)]
mod auto_tests;
mod baselines;
mod bounds;
mod checkpoint;
mod construct;
mod exact;
mod feasible;
mod forecast;
mod greedy;
mod improve;
mod mts;
mod options;
mod partial;
mod prefix;
mod proof;
#[cfg(test)]
mod proof_tests;
#[cfg(test)]
mod relation_tests;
#[cfg(test)]
mod replay_tests;
mod settle;
mod solution;
mod stress;
mod tip_decomp;
mod tss;
mod uncertain;
#[cfg(test)]
mod uncertain_tests;
mod virads;

use std::time::Instant;

pub use algorithm::Algorithm;
pub use checkpoint::Checkpoint;
pub use options::SolveOptions;
pub use solution::{Solution, Trace};
pub use stress::Stress;

use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::chance::gradient;
use crate::engine::{Answer, PackedState, Peel, Record, WeightedPriority, WeightedState};
use crate::problem::{Goal, Problem, Thresholds};
use crate::search::{Unsaved, resources};
use crate::store::{Graph, Stored};
use crate::verify::{Spontaneous, certificate_bytes, order_holds, replay, replay_bytes};

/// One call of [`solve`].
#[derive(Clone, Copy)]
struct Job<'a> {
    problem: &'a Problem<'a>,
    /// The graph of `problem`.
    stored: Stored<'a>,
    options: &'a SolveOptions,
    /// The memory that is left beside the three above.
    context: &'a Context,
    started: Instant,
    /// Where better sets go, if there are checkpoints.
    unsaved: Option<&'a Unsaved>,
}

/// Finds a set that meets the [`Goal`] of `options`, by default a target set, and checks it with
/// code that calls no solver.
///
/// A named algorithm gives the same seeds at any memory limit and number of threads. A limit that
/// is too small for the node state is refused at once, with the amount that would do. Once there
/// is a set, a cancellation returns it, checked.
pub fn solve(
    graph: &Graph,
    thresholds: &Thresholds,
    options: &SolveOptions,
    context: &Context,
) -> Result<Solution> {
    let (started, read_before) = (Instant::now(), graph.bytes_read());
    options.check_for(graph)?;
    let (problem, context) = Problem::new(graph, thresholds, &options.goal, context)?;
    let context = &context.less(size_of_val(options.start.as_deref().unwrap_or_default()) as u64);
    let job = Job {
        problem: &problem,
        stored: thresholds.stored(graph)?,
        options,
        context,
        started,
        unsaved: None,
    };
    let mut solution = Solution::default();
    let task = || format!("run {} on a graph of {} nodes", options.algorithm, graph.nodes());
    if problem.uncertainty.is_some() {
        options.check_for_chance()?;
        let least =
            uncertain::least_bytes(&problem).max(baselines::ranking_bytes(&problem, options.algorithm));
        context.require(least + checkpoint::bytes(&job), task)?;
        checkpoint::during(&job, |job| uncertain::run(job, &mut solution))?;
    } else if options.epsilon.is_some() {
        let cause = "--epsilon does not apply, as nothing is left to chance";
        return Err(Error::invalid(cause, "leave it out, or add --model lt or --model ic"));
    } else {
        let least = least_bytes(&problem, job.stored, options.algorithm, options.trace);
        context.require(least + checkpoint::bytes(&job), task)?;
        checkpoint::during(&job, |job| solve_certain(job, &mut solution))?;
    }
    let held = size_of_val(&solution.seeds[..]) as u64 + solution.trace.as_ref().map_or(0, Trace::bytes);
    solution.spontaneous = Spontaneous::of_problem(&problem, job.stored, &options.goal, &context.less(held))?;
    solution.interrupted = context.is_cancelled();
    solution.solve_time = started.elapsed() - solution.verify_time;
    solution.bytes_read = graph.bytes_read() - read_before;
    Ok(solution)
}

fn solve_certain(job: &Job<'_>, solution: &mut Solution) -> Result<()> {
    let Job { problem, options, context, .. } = *job;
    let algorithm = options.algorithm;
    if !matches!(algorithm, Algorithm::Auto | Algorithm::Exact) {
        solution.methods.push(algorithm.to_string());
    }
    let mut peeled = |record: Record| {
        let answer = Answer::of_record(problem, &record, !problem.is_directed());
        solution.trace = options.trace.then(|| Trace::new(record));
        answer
    };
    let mut proof = None;
    let mut answer = match algorithm {
        Algorithm::Auto => auto::run(&Job { options: &bounds::leaving_time(options), ..*job }, solution)?,
        Algorithm::Tss => peeled(tss::run(problem, context)?)?,
        Algorithm::Mts => peeled(mts::run(problem, context)?)?,
        Algorithm::Greedy => peeled(greedy::run(problem, context)?)?,
        Algorithm::TipDecomp => peeled(tip_decomp::run(problem, context)?)?,
        Algorithm::Virads => virads::run(problem, context)?,
        Algorithm::HighestDegree | Algorithm::PageRank | Algorithm::Core | Algorithm::Random => {
            baselines::run(job)?
        }
        Algorithm::Exact => {
            let answer;
            (answer, proof) = exact::run(job, solution)?;
            answer
        }
    };
    accept(job, &mut answer, solution)?;
    if options.bound {
        bounds::run(job, answer, proof, solution)?;
    } else {
        drop(answer);
    }
    if algorithm == Algorithm::Auto {
        stress::run(job, solution)?;
    }
    Ok(())
}

/// Checks `answer`, even after a cancellation, and makes it that of `solution`. It loses its times.
fn accept(job: &Job<'_>, answer: &mut Answer, solution: &mut Solution) -> Result<()> {
    let (problem, checking) = (job.problem, Instant::now());
    let held = Bits::bytes(problem.nodes()) + solution.trace.as_ref().map_or(0, Trace::bytes);
    let context = job.context.uncancelled().less(held);
    solution.seeds = Vec::new();
    // A directed file lists whom a node influences, not who influences it, so there times do not help.
    let is_provable = problem.is_classic() && !problem.is_constrained() && !problem.is_directed();
    let holds = match answer.times.take().filter(|_| is_provable) {
        Some(mut times) => {
            answer.score = Answer::score_of_target_set(problem, &answer.seeds);
            order_holds(problem, job.stored, &answer.seeds, &mut times, &context)?
        }
        None => {
            let activation = replay(problem, job.stored, answer.seeds.iter(), &context)?;
            answer.score = activation.score;
            activation.meets_goal()
        }
    };
    if !holds {
        let cause = format!("a set of {} seeds failed the independent check", answer.seeds.len());
        return Err(Error::Internal { cause });
    }
    solution.set(problem, answer);
    solution.verify_time += checking.elapsed();
    Ok(())
}

/// The memory limit with which `algorithm` has all edges in memory, and so runs at full speed.
/// The searches of [`Algorithm::Auto`] and [`Algorithm::Exact`] can make use of more.
pub fn solve_memory(graph: &Graph, thresholds: &Thresholds, algorithm: Algorithm) -> u64 {
    let problem = Problem::new(graph, thresholds, &Goal::default(), &Context::new());
    // Thresholds of another graph need nothing, as they are refused.
    let (Ok((problem, _)), Ok(stored)) = (problem, thresholds.stored(graph)) else { return 0 };
    if problem.uncertainty.is_some() {
        return Context::limit_for(uncertain::least_bytes(&problem) + gradient::least_bytes(&problem));
    }
    let searching = if algorithm == Algorithm::Auto { resources::least_bytes(&problem) } else { 0 };
    let least = least_bytes(&problem, stored, algorithm, false).max(searching);
    Context::limit_for(graph.resident_bytes() + thresholds.bytes() + least + stored.ample_bytes())
}

/// The memory of a peeling beside its lists.
fn peel_bytes<P: WeightedPriority>(problem: &Problem<'_>) -> u64 {
    if problem.is_plain() {
        Peel::<PackedState<P>>::bytes(problem)
    } else {
        Peel::<WeightedState<P>>::bytes(problem)
    }
}

/// The least memory for a run of `algorithm` and for the check that follows it.
fn least_bytes(problem: &Problem<'_>, stored: Stored<'_>, algorithm: Algorithm, trace: bool) -> u64 {
    let (nodes, lists) = (problem.nodes(), problem.least_list_bytes());
    let (set, simulating) = (Bits::bytes(nodes), replay_bytes(stored) + lists);
    let (running, turns) = match algorithm {
        Algorithm::Tss => (peel_bytes::<tss::Tss>(problem) + lists, 1),
        Algorithm::Mts => (peel_bytes::<mts::Mts>(problem) + lists, 2),
        Algorithm::Greedy => (peel_bytes::<greedy::Greedy>(problem) + lists, 1),
        Algorithm::TipDecomp => (Peel::<PackedState<tip_decomp::TipDecomp>>::bytes(problem) + lists, 1),
        Algorithm::Virads => (virads::bytes(problem) + lists, 1),
        _ if algorithm.is_baseline() => (baselines::bytes(problem, stored, algorithm), 1),
        // These keep one set while they find another, and may end with one that has no times.
        _ if construct::can_peel(problem) => {
            (set + (peel_bytes::<tss::Tss>(problem) + lists).max(simulating), 1)
        }
        _ => (set + resources::construction_bytes(problem).max(simulating), 1),
    };
    let record = Record::bytes(nodes, turns);
    let checking = match problem.is_directed() {
        true => simulating + if trace { record } else { 0 },
        false => record + certificate_bytes(stored),
    };
    running.max(set + checking)
}
