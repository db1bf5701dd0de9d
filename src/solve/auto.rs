//! The default algorithm: the best of the fast constructions, and then the search.

use std::time::{Duration, Instant};

use super::improve::Improver;
use super::{Job, Solution, construct, feasible, proof};
use crate::answer::Answer;
use crate::bits::Bits;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::search::{Incumbent, Methods, Scoreboard, resources};

/// The final check takes about one part in so many of the time that the constructions took.
const CHECKING_PARTS: u32 = 6;

/// What `auto` has found out besides its set.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) methods: Methods,
    pub(super) notes: Vec<String>,
    pub(super) is_optimal: bool,
    /// The steps that the search took.
    pub(super) work: u64,
}

pub(super) fn run(job: &Job<'_>, solution: &mut Solution) -> Result<Answer> {
    let time = job.options.improve.into_iter().chain(job.options.time_limit).min();
    let deadline = time.and_then(|time| job.started.checked_add(time));
    let (scoreboard, context) = Scoreboard::new(job.problem, job.unsaved, &job.context.until(deadline));
    let mut incumbent = Incumbent::reporting(&scoreboard);
    let mut findings = Findings::default();
    match find(&Job { context: &context, ..*job }, &mut incumbent, &mut findings) {
        Ok(()) | Err(Error::Cancelled) => {}
        Err(error) => return Err(error),
    }
    solution.methods.extend(findings.methods.names().iter().map(|&name| name.into()));
    solution.notes.append(&mut findings.notes);
    solution.optimal = findings.is_optimal;
    solution.search_work = findings.work;
    incumbent.into_best().ok_or(Error::Cancelled)
}

fn find(job: &Job<'_>, incumbent: &mut Incumbent<'_>, findings: &mut Findings) -> Result<()> {
    let Job { problem, context, .. } = *job;
    // Without these two steps there may be no valid set, so they outlast the deadline.
    let patient = Job { context: &context.until(None), ..*job };
    feasible::check(&patient)?;
    if let Some(seeds) = one_seed_a_component(&patient)? {
        findings.methods.note("components");
        findings.is_optimal = true;
        incumbent.offer(Answer::of_target_set(problem, seeds));
        return Ok(());
    }

    let constructing = Instant::now();
    construct::run(job, incumbent, findings)?;
    if proof::is_met_by_counting(problem, incumbent.best().score) {
        findings.is_optimal = true;
        return Ok(());
    }
    if let Some(missing) = resources::least_bytes(problem).checked_sub(context.spendable() + 1) {
        let mib = missing / (1 << 20) + 1;
        let note = format!("the memory limit left no room for the search; it needs {mib} MiB more --memory");
        findings.notes.push(note);
        return Ok(());
    }
    let context = &leaving(constructing.elapsed() / CHECKING_PARTS, context);
    Improver::run(job.options, incumbent, findings, context)
}

/// `context` with a deadline that is so much `time` sooner.
fn leaving(time: Duration, context: &Context) -> Context {
    context.until(context.deadline().map(|deadline| deadline.checked_sub(time).unwrap_or(deadline)))
}

/// The optimum of an undirected graph in which no threshold is above 1, if this is one: a seed in
/// each component that has no node of threshold 0.
fn one_seed_a_component(job: &Job<'_>) -> Result<Option<Bits>> {
    let problem = job.problem;
    let mut highest = 0;
    problem.for_each(|_, _, threshold| highest = threshold.max(highest));
    if highest > 1 || problem.is_directed() || !problem.is_plain() {
        return Ok(None);
    }
    let roots = job.stored.graph.component_roots(&job.context.less(Bits::bytes(problem.nodes())))?;
    let mut seeds = Bits::empty(problem.nodes())?;
    // A root is the first node of its component.
    problem.for_each(|v, _, threshold| match roots[v as usize] {
        root if threshold == 0 => seeds.remove(root),
        root if root == v => seeds.insert(root),
        _ => {}
    });
    Ok(Some(seeds))
}
