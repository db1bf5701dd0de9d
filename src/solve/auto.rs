//! The default algorithm: the best of the fast constructions, and then the search.

use std::time::{Duration, Instant};

use super::improve::{self, Phase, Task};
use super::partial::{self, FullSet};
use super::{Job, Solution, construct, feasible, proof};
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::engine::Answer;
use crate::problem::Aim;
use crate::search::{Incumbent, MOST_NODES, Methods, Scoreboard, resources};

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
    let deadline = job.options.given_time().and_then(|time| job.started.checked_add(time));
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
    let problem = job.problem;
    // Without this step there may be no valid set, so it outlasts the deadline.
    feasible::check(&Job { context: &job.context.until(None), ..*job })?;
    let constructing = Instant::now();
    first_set(job, incumbent, findings)?;
    if findings.is_optimal {
        return Ok(());
    }
    let context = &leaving(constructing.elapsed() / CHECKING_PARTS, job.context);
    let is_worth = improve::is_worth_searching(incumbent, context) || partial::has_all_value(incumbent);
    if let Some(note) = obstacle(job, is_worth, context) {
        findings.notes.push(note);
        return Ok(());
    }
    context.check()?;

    let everyone = problem.with_aim(Aim::Everyone);
    let mut full_set = None;
    if problem.aim != Aim::Everyone {
        full_set = FullSet::construct(job, &everyone, incumbent)?;
    }
    let phases = [is_worth.then_some(Phase::Fixed), job.options.improve.map(|_| Phase::Timed)];
    for phase in phases.into_iter().flatten() {
        let task = Task { options: job.options, phase, share: 1.0, larger_set: None };
        match &mut full_set {
            Some(full_set) => full_set.search(task, incumbent, findings, context)?,
            None => partial::improve(task, incumbent, findings, context)?,
        }
        findings.is_optimal |= proof::is_plainly_cheapest(problem, incumbent.best().score, context)?;
        if findings.is_optimal {
            break;
        }
    }
    Ok(())
}

/// Gives `incumbent` an answer if there is one, even after the deadline, and notes if it is plainly optimal.
pub(super) fn first_set(job: &Job<'_>, incumbent: &mut Incumbent<'_>, findings: &mut Findings) -> Result<()> {
    let patient = &job.context.until(None);
    if let Some(seeds) = one_seed_a_component(&Job { context: patient, ..*job })? {
        findings.methods.note("components");
        findings.is_optimal = true;
        incumbent.offer(Answer::of_target_set(job.problem, seeds));
        return Ok(());
    }
    construct::run(job, incumbent, findings)?;
    if incumbent.has_answer() {
        let beside = &patient.less(incumbent.bytes());
        findings.is_optimal = proof::is_plainly_cheapest(job.problem, incumbent.best().score, beside)?;
    }
    Ok(())
}

/// Why there is no search, if there is none. Without `--improve` it must be `is_worth` its time.
fn obstacle(job: &Job<'_>, is_worth: bool, context: &Context) -> Option<String> {
    if let Some(note) = lack_of_memory(resources::least_bytes(job.problem), context) {
        Some(note)
    } else if !is_worth && job.options.improve.is_none() {
        Some("a search would take long for so few seeds; --improve runs it".into())
    } else if job.problem.nodes() > MOST_NODES {
        Some(format!("the search was left out, as it takes at most {MOST_NODES} nodes"))
    } else if context.is_cancelled() && !context.until(None).is_cancelled() {
        Some("the time given left none for the search".into())
    } else {
        None
    }
}

/// A note if `context` has less than the `bytes` that a search needs.
pub(super) fn lack_of_memory(bytes: u64, context: &Context) -> Option<String> {
    let missing = bytes.checked_sub(context.spendable() + 1)?;
    let mib = missing / (1 << 20) + 1;
    Some(format!("the memory limit left no room for the search; it needs {mib} MiB more --memory"))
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
