//! Finds a target set: one file an algorithm, and here the steps that all share.

mod algorithm;
mod answer;
mod auto;
#[cfg(test)]
mod auto_tests;
mod bounds;
mod exact;
mod greedy;
mod mts;
mod options;
#[cfg(test)]
mod proof_tests;
#[cfg(test)]
mod replay_tests;
mod solution;
mod tip_decomp;
mod tss;
mod virads;

use std::time::Instant;

pub use algorithm::Algorithm;
use answer::Answer;
pub use options::SolveOptions;
pub use solution::{Solution, Trace};

use crate::bits::Bits;
use crate::certify::simulation_bytes;
use crate::context::Context;
use crate::engine::{Peel, Problem, Record};
use crate::error::Result;
use crate::store::{Graph, Lists};
use crate::thresholds::Thresholds;

/// One call of [`solve`].
struct Job<'a> {
    graph: &'a Graph,
    thresholds: &'a Thresholds,
    options: &'a SolveOptions,
    /// The budget that is left beside the three above.
    context: &'a Context,
    started: Instant,
}

impl<'a> Job<'a> {
    fn problem(&self) -> Problem<'a> {
        Problem::Stored(self.graph, self.thresholds)
    }
}

/// Finds a target set, and checks it with code that is independent of the solver.
///
/// A named algorithm gives the same seeds at any memory budget and number of threads. A budget
/// that is too small for the node state is refused at once, with the amount that would do.
pub fn solve(
    graph: &Graph,
    thresholds: &Thresholds,
    options: &SolveOptions,
    context: &Context,
) -> Result<Solution> {
    let (started, read_before) = (Instant::now(), graph.bytes_read());
    options.check_for(graph)?;
    let start_bytes = size_of_val(options.start.as_deref().unwrap_or_default()) as u64;
    let context = &thresholds.budget_beside(graph, context)?.less(start_bytes);
    let job = Job { graph, thresholds, options, context, started };
    let (problem, algorithm) = (job.problem(), options.algorithm);
    let least = least_bytes(graph, problem, algorithm, options.trace);
    context.require(least, || format!("run {algorithm} on a graph of {} nodes", graph.nodes()))?;

    let mut solution = Solution::default();
    if !matches!(algorithm, Algorithm::Auto | Algorithm::Exact) {
        solution.methods.push(algorithm.to_string());
    }
    let mut answer = match algorithm {
        Algorithm::Auto => auto::run(&Job { options: &bounds::leaving_time(options), ..job }, &mut solution)?,
        Algorithm::Tss => Answer::Ordered(tss::run(problem, context)?),
        Algorithm::Mts => Answer::Ordered(mts::run(problem, context)?),
        Algorithm::Greedy => Answer::Ordered(greedy::run(problem, context)?),
        Algorithm::TipDecomp => Answer::Ordered(tip_decomp::run(problem, context)?),
        Algorithm::Virads => Answer::Ordered(virads::run(problem, context)?),
        Algorithm::Exact => exact::run(&job, &mut solution)?,
    };

    if graph.is_directed() && !options.trace {
        answer = answer.unordered();
    }
    let checking = Instant::now();
    // A search that was cancelled still hands over its best set.
    let searched = options.improve.is_some() || algorithm == Algorithm::Exact || context.is_cancelled();
    answer.check(graph, thresholds, &if searched { context.uncancelled() } else { context.clone() })?;
    solution.verify_time = checking.elapsed();
    solution.seeds = answer.seeds().to_vec();
    solution.optimal |= solution.seeds.is_empty();
    solution.trace = match answer {
        Answer::Ordered(record) => options.trace.then_some(Trace(record)),
        Answer::Seeds(_) => None,
    };

    if options.bound {
        bounds::run(&job, &mut solution)?;
    }
    solution.interrupted = context.is_cancelled();
    solution.solve_time = started.elapsed() - solution.verify_time;
    solution.bytes_read = graph.bytes_read() - read_before;
    Ok(solution)
}

/// The memory budget with which `algorithm` has all edges in memory, and so runs at full speed.
/// The searches of [`Algorithm::Auto`] and [`Algorithm::Exact`] can make use of more.
pub fn solve_memory(graph: &Graph, thresholds: &Thresholds, algorithm: Algorithm) -> u64 {
    let least = least_bytes(graph, Problem::Stored(graph, thresholds), algorithm, false);
    Context::budget_for(graph.resident_bytes() + thresholds.bytes() + least + Lists::ample_bytes(graph))
}

/// The least memory for a run of `algorithm` and for the check that follows it.
fn least_bytes(graph: &Graph, problem: Problem<'_>, algorithm: Algorithm, trace: bool) -> u64 {
    let (nodes, lists) = (graph.nodes(), problem.least_list_bytes());
    let (state, turns) = match algorithm {
        Algorithm::Tss => (Peel::<tss::Tss>::bytes(problem), 1),
        Algorithm::Mts => (Peel::<mts::Mts>::bytes(problem), 2),
        Algorithm::Greedy => (Peel::<greedy::Greedy>::bytes(problem), 1),
        Algorithm::TipDecomp => (Peel::<tip_decomp::TipDecomp>::bytes(problem), 1),
        Algorithm::Virads => (virads::bytes(problem), 1),
        // These keep one set while they find another, and may end with one that has no order.
        Algorithm::Auto | Algorithm::Exact => {
            (Bits::bytes(nodes) + Peel::<tss::Tss>::bytes(problem).max(simulation_bytes(graph)), 1)
        }
    };
    (state + lists).max(Answer::check_bytes(graph, Record::bytes(nodes, turns), trace))
}
