//! Makes a target set smaller, in memory. `docs/search.md` gives the methods and the reasons.
//!
//! The problem is reduced and its small components are solved exactly. On the rest, each *round*
//! anneals an activation order in every lane, prunes the best set that this gives, and goes on by
//! swaps. The first round is bounded by work; with time to spare, longer ones follow.

mod anneal;
mod bath;
mod cascade;
mod cost;
mod pace;
mod parts;
mod polish;
mod timeline;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anneal::Order;
use cascade::Cascade;
use pace::{Pace, Span, Stop};
use parts::Parts;

use crate::context::{Context, Progress, Unit};
use crate::error::Result;
use crate::kernel::{Effort, Instance, reduce, reduce_bytes};
use crate::rng::Rng;

pub(crate) fn tune(_name: &str, default: f64) -> f64 {
    default // tune
}

/// The lanes of the first round. It is fixed, so that the set does not depend on the threads.
const LANES: usize = 2;

/// The work of the first round in each lane: so much for each unit of [`size`], up to a limit.
const WORK_A_UNIT: u64 = 1500;
const MOST_WORK: u64 = 160_000_000;

/// The work a unit of [`size`] below which a round is too short for annealing to pay.
const ANNEALING_WORK: u64 = 80;

/// The work of the exact search before the first round: for one component, and for all.
const PROOF_WORK: u64 = 1 << 18;
const ALL_PROOF_WORK: u64 = 1 << 26;

/// The largest [`size`] for which the positions, times and cells of the search fit their types.
pub(crate) const MOST_SIZE: u64 = 1 << 30;

/// How long to search.
pub(crate) struct Plan {
    pub(crate) seed: u64,
    /// When the call began, for reports of progress.
    pub(crate) started: Instant,
    pub(crate) deadline: Option<Instant>,
    /// Whether to go on after the first round, until the deadline if there is one.
    pub(crate) improve: bool,
}

/// What a search found.
pub(crate) struct Found {
    pub(crate) seeds: Vec<u32>,
    /// Whether no target set is smaller.
    pub(crate) proven: bool,
    pub(crate) methods: Vec<&'static str>,
    /// Whether the memory budget left out a method or a thread.
    pub(crate) cramped: bool,
}

/// The measure of a problem that work is planned by: about the steps of one pass over it.
pub(crate) fn size(nodes: u64, arcs: u64) -> u64 {
    arcs + 4 * nodes
}

/// The least memory for [`run`] on a problem of this size, the problem included.
pub(crate) fn least_bytes(nodes: u64, arcs: u64, directed: bool) -> u64 {
    let reducing = reduce_bytes(nodes, arcs, directed) + 8 * nodes;
    let parting = Instance::bytes(nodes, arcs, directed) + (Parts::BYTES_A_NODE + 24) * nodes;
    Instance::bytes(nodes, arcs, directed) + reducing.max(parting)
}

/// Looks for a set that is smaller than the target set `start`. It returns a target set even if it
/// is stopped at once, though that one may be larger.
pub(crate) fn run(whole: Instance, start: Vec<u32>, plan: &Plan, context: &Context) -> Result<Found> {
    let stop = Stop { context, deadline: plan.deadline };
    let best = AtomicUsize::new(start.len());
    let mut methods = vec!["reduce"];
    let reduced = reduce(&whole);
    let seeds = project(&whole, &start, &reduced.instance, &reduced.original);
    drop((whole, start));

    let mut parts = Parts::new(&reduced.instance, &seeds);
    drop(seeds);
    let mut effort = Effort::new(ALL_PROOF_WORK, context).until(plan.deadline);
    if parts.prove(&reduced.instance, PROOF_WORK, &mut effort) {
        methods.push("exact components");
    }
    let lift = |v: u32| reduced.original[v as usize];
    let (mut settled, mut seeds, mut open) = (reduced.forced, Vec::new(), Vec::new());
    let mut known = parts.seeds().into_iter().peekable();
    for v in 0..reduced.instance.nodes() {
        let seeded = known.next_if_eq(&v).is_some();
        if parts.is_settled(v) {
            settled.extend(seeded.then(|| lift(v)));
        } else {
            seeds.extend(seeded.then_some(open.len() as u32));
            open.push(v);
        }
    }
    drop((parts, known));
    if open.is_empty() || stop.is_due() {
        settled.extend(seeds.iter().map(|&i| lift(open[i as usize])));
        return Ok(Found { seeds: settled, proven: open.is_empty(), methods, cramped: false });
    }
    let instance = reduced.instance.piece(&open);
    open.iter_mut().for_each(|v| *v = lift(*v));
    drop((reduced.instance, reduced.original));

    let mut parts = Parts::new(&instance, &seeds);
    drop(seeds);
    let nodes = u64::from(instance.nodes());
    let held = Instance::bytes(nodes, instance.arcs() as u64, instance.is_directed())
        + (Parts::BYTES_A_NODE + SHARED_BYTES_A_NODE) * nodes
        + 4 * (settled.capacity() + open.capacity()) as u64;
    let room = context.spendable().saturating_sub(held);
    let (polishing, annealing) = (polish::bytes(&instance), Order::bytes(&instance));
    let fitting = (room / polishing.max(annealing)) as usize;
    let lanes = LANES.min(fitting);
    let threads = context.threads().min(fitting);
    let mut crew =
        Crew { instance: &instance, lanes, threads, stop, plan, settled: settled.len(), best: &best };
    if lanes > 0 {
        crew.search(&mut parts, &mut methods)?;
    }
    settled.extend(parts.seeds().iter().map(|&i| open[i as usize]));
    let cramped = fitting < if plan.improve { context.threads().max(LANES) } else { LANES };
    Ok(Found { seeds: settled, proven: parts.is_proven(), methods, cramped })
}

/// What a round holds beside its lanes: copies of the set, and the timeline that the lanes copy.
const SHARED_BYTES_A_NODE: u64 = 20;

/// A target set of the `kernel` that is like the target set `seeds` of the `whole` problem. A seed
/// that the reductions dropped gives way to the first node that then stays inactive.
fn project(whole: &Instance, seeds: &[u32], kernel: &Instance, original: &[u32]) -> Vec<u32> {
    let mut order = Cascade::of(whole, seeds).order;
    let mut numbers = vec![u32::MAX; order.len()];
    (0..).zip(original).for_each(|(i, &v)| numbers[v as usize] = i);
    order.iter_mut().for_each(|v| *v = numbers[*v as usize]);
    drop(numbers);
    let kept = |nodes: &[u32]| nodes.iter().copied().filter(|&i| i != u32::MAX).collect::<Vec<u32>>();
    let first = kept(&order[..seeds.len()]);
    Cascade::of(kernel, &first).then(order.into_iter().filter(|&i| i != u32::MAX)).seeds
}

/// The lanes that search one reduced instance.
struct Crew<'a> {
    instance: &'a Instance,
    /// The tasks into which a stage is cut, and the threads that run them.
    lanes: usize,
    threads: usize,
    stop: Stop<'a>,
    plan: &'a Plan,
    /// The seeds outside the instance.
    settled: usize,
    /// The size of the best set of the whole problem.
    best: &'a AtomicUsize,
}

impl Crew<'_> {
    fn search(&mut self, parts: &mut Parts, methods: &mut Vec<&'static str>) -> Result<()> {
        let mut rng = Rng::new(self.plan.seed);
        let work = (WORK_A_UNIT * self.size()).max(10_000_000).min(tune("MW", MOST_WORK as f64) as u64);
        let anneal = work >= tune("AW", ANNEALING_WORK as f64) as u64 * self.size();
        let started = Instant::now();
        self.round(parts, Span::Work(work), anneal, &mut rng)?;
        methods.extend(anneal.then_some("anneal").into_iter().chain(["prune", "swap"]));
        if !self.plan.improve {
            return Ok(());
        }

        self.lanes = self.threads;
        let mut last = started.elapsed().max(Duration::from_millis(10));
        // How long a round must be for annealing to pay, at the speed of the first.
        let annealing = last.mul_f64((ANNEALING_WORK * self.size()) as f64 / work as f64);
        while !parts.is_proven() && !self.stop.is_due() {
            last = next_length(last, self.stop.deadline);
            let end = Instant::now() + last / 8;
            let until = Some(self.stop.deadline.map_or(end, |deadline| deadline.min(end)));
            let each = (last.as_nanos() / 32) as u64;
            parts.prove(self.instance, each, &mut Effort::new(u64::MAX, self.stop.context).until(until));
            let length = self.stop.deadline.map_or(last, |end| last.min(end - Instant::now()));
            self.round(parts, Span::Time(length), length >= annealing, &mut rng)?;
            if length >= annealing && !methods.contains(&"anneal") {
                methods.push("anneal");
            }
        }
        Ok(())
    }

    fn round(&self, parts: &mut Parts, span: Span, anneal: bool, rng: &mut Rng) -> Result<()> {
        let verbose = tune("V", 0.0) > 0.0;
        let share = if anneal { tune("AS", 0.6) } else { 0.0 };
        let mut seeds = parts.seeds();
        if anneal && !parts.is_proven() {
            let stream = rng.next_u64();
            let span = span.times(share);
            let found =
                self.each_lane(|lane| self.anneal(lane, &seeds, span, Rng::new(stream ^ lane as u64)))?;
            if verbose {
                eprintln!(
                    " from {} annealed {:?}",
                    self.settled + seeds.len(),
                    found.iter().flatten().map(|s| s.len() + self.settled).collect::<Vec<_>>()
                );
            }
            found.iter().flatten().for_each(|set| parts.offer(set));
            seeds = found.into_iter().flatten().min_by_key(Vec::len).unwrap_or(seeds);
        }
        if parts.is_proven() {
            return Ok(());
        }
        let (span, pruning) = (span.times(1.0 - share), tune("PS", 0.6));
        let used = pruning * self.prune(&mut seeds, span.times(pruning))?;
        parts.offer(&seeds);
        let pruned = seeds.len();
        seeds = parts.seeds();
        if !parts.is_proven() {
            self.swap(&mut seeds, span.times(1.0 - used), rng)?;
            parts.offer(&seeds);
        }
        if verbose {
            eprintln!(
                " pruned {} swapped {} at {:.1?}",
                self.settled + pruned,
                self.settled + seeds.len(),
                self.plan.started.elapsed()
            );
        }
        Ok(())
    }

    /// Even lanes start afresh, from the nodes in order of degree. Odd ones warm the best set up.
    fn anneal(&self, lane: usize, best: &[u32], span: Span, mut rng: Rng) -> Option<Vec<u32>> {
        let instance = self.instance;
        let (cascade, from) = match lane % 2 {
            0 => (Cascade::of(instance, &[]).then(0..instance.nodes()), tune("F0", 0.0)),
            _ => (Cascade::of(instance, best), tune("F1", 0.4)),
        };
        let tick = || self.report(usize::MAX);
        Order::new(instance, cascade).anneal(from, Pace::start(span, self.stop), &mut rng, tick)
    }

    fn size(&self) -> u64 {
        size(self.instance.nodes().into(), self.instance.arcs() as u64)
    }

    /// The result of `task` for each lane, in order.
    fn each_lane<T: Send>(&self, task: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
        let threads = self.threads.min(self.lanes);
        let first = |thread: usize| thread * self.lanes / threads;
        let run = |thread| Ok((first(thread)..first(thread + 1)).map(&task).collect::<Vec<T>>());
        Ok(self.stop.context.workers(threads, run)?.into_iter().flatten().collect())
    }

    /// Reports progress, given that a target set of the instance has `seeds` seeds.
    fn report(&self, seeds: usize) {
        let size = seeds.saturating_add(self.settled);
        let best = self.best.fetch_min(size, Ordering::Relaxed).min(size);
        let millis = |end: Instant| (end - self.plan.started).as_millis() as u64;
        let total = self.plan.deadline.filter(|_| self.plan.improve).map(millis);
        let done = millis(Instant::now()).min(total.unwrap_or(u64::MAX));
        let progress =
            Progress { stage: "searching", done, total, unit: Unit::Milliseconds, best: Some(best as u64) };
        self.stop.context.report(&progress);
    }
}

/// The length of the round after one of length `last`. Rounds grow threefold, so that a search that
/// is interrupted has a recent result, and they are laid out for the longest to end at `deadline`.
fn next_length(last: Duration, deadline: Option<Instant>) -> Duration {
    let Some(left) = deadline.map(|deadline| deadline - Instant::now()) else { return 3 * last };
    let mut parts = 1.0;
    while left.div_f64(3.0 * parts + 1.0) >= 2 * last {
        parts = 3.0 * parts + 1.0;
    }
    left.div_f64(parts)
}
