//! A greedy construction for every problem. It scores all inactive nodes in one pass, seeds the
//! best with a cascade after each until the set has grown by some share, and scores again.

use crate::answer::Answer;
use crate::bits::Bits;
use crate::context::{Context, Unit};
use crate::engine::Cascade;
use crate::error::{Error, Result};
use crate::problem::{Aim, Problem, Support};
use crate::store::Lists;
use crate::sys::Buffer;

/// The most by which the set grows between two passes.
const MOST_GROWTH: f64 = 0.3;

/// The size of one thread's task.
const RUN_SIZE: u64 = 1 << 16;

/// The memory beside the cascade: three numbers for each node, and the candidates of a batch.
const BYTES_A_NODE: u64 = 10;

/// Without so many low bits, an `f32` has eight values to the octave.
const DROPPED_BITS: u32 = 20;

/// How to build a set.
#[derive(Clone, Copy, Default)]
pub(crate) struct Recipe<'a> {
    /// Seeds to begin with, in order, as far as the aim needs and allows them.
    pub(crate) first: &'a [u32],
    /// If given, other nodes become seeds only when these have run out.
    pub(crate) preferred: Option<&'a Bits>,
    /// Whether a node scores by the value that it brings near, and not by the edges that it sets free.
    pub(crate) by_value: bool,
    /// About how many passes to make, and how many seeds to expect.
    pub(crate) passes: u64,
    pub(crate) size: u32,
}

pub(crate) fn bytes(problem: &Problem<'_>) -> u64 {
    let cascade =
        if problem.is_wide() { Cascade::<i64>::bytes(problem) } else { Cascade::<i32>::bytes(problem) };
    cascade + BYTES_A_NODE * u64::from(problem.nodes()) + problem.least_list_bytes() + problem.fork_bytes()
}

/// A set for `problem`. It is an answer unless excluded nodes or a deadline stand in the way.
pub(crate) fn build(problem: &Problem<'_>, recipe: Recipe<'_>, context: &Context) -> Result<Answer> {
    if problem.is_wide() {
        grow::<i64>(problem, recipe, context)
    } else {
        grow::<i32>(problem, recipe, context)
    }
}

fn grow<S: Support>(problem: &Problem<'_>, mut recipe: Recipe<'_>, context: &Context) -> Result<Answer> {
    let nodes = problem.nodes();
    let spare = context.spendable().saturating_sub(bytes(problem));
    let threads = (context.threads() as u64).min(1 + spare / 4 / problem.fork_bytes().max(1));
    let context = &context.less(BYTES_A_NODE * u64::from(nodes) + threads * problem.fork_bytes());
    // Under a deadline even a node that would turn active anyway helps more as a seed.
    let mut cost = problem.costs.sum(problem.included());
    let at_once = recipe.first.iter().copied().filter(|&v| {
        problem.within.is_some() && is_allowed(problem, cost, v) && {
            cost += u128::from(problem.costs.of(v));
            true
        }
    });
    let mut cascade = Cascade::<S>::new(problem, at_once, &mut (), context)?;
    add(problem, &mut cascade, recipe.first.iter().copied(), u32::MAX)?;

    let runs = problem.runs(problem.size() / RUN_SIZE);
    let workers = (0..threads.min(runs.len() as u64 / 2).max(1)).map(|_| cascade.lists.fork());
    let mut workers = workers.collect::<Result<Vec<_>>>()?;
    let mut scores = Scores {
        merits: Buffer::zeroed(nodes as usize)?,
        shares: Buffer::zeroed(nodes as usize)?,
        by_value: recipe.by_value,
    };
    let (growth, mut measured) = ((3.0 / recipe.passes as f64).min(MOST_GROWTH), !problem.is_weighted());
    problem.for_each(|v, _, threshold| {
        let own = if problem.is_directed() { 0.0 } else { threshold as f32 };
        scores.merits[v as usize][1] = problem.out_degree(v) as f32 - own;
    });
    while !is_done(problem, &cascade) {
        context.tick("solving", cascade.score.active.into(), Some(nodes.into()), Unit::Items)?;
        // With weights, the first pass only measures what leaves each node.
        for _ in 0..2 - u32::from(std::mem::replace(&mut measured, true)) {
            scores.update(problem, &cascade, &runs, &mut workers, context)?;
        }
        let batch =
            ((growth * f64::from(cascade.score.size.max(recipe.size / 8))) as u32).clamp(1, nodes / 32 + 1);
        let is_open = |v: u32| {
            recipe.preferred.is_none_or(|set| set.contains(v)) && is_allowed(problem, cascade.score.cost, v)
        };
        let best = scores.best(cascade.inactive(), is_open, 4 * batch as usize);
        if best.is_empty() && recipe.preferred.take().is_none() {
            break;
        }
        add(problem, &mut cascade, best.into_iter().map(|key| key as u32), batch)?;
        if problem.within.is_some() {
            // Only a new run finds the nodes that the batch has made earlier.
            let seeds = cascade.seeds.try_clone()?;
            drop(cascade);
            cascade = Cascade::new(problem, seeds.iter(), &mut (), context)?;
        }
    }
    drop((scores, workers));
    Answer::of_cascade(cascade)
}

/// Whether `v` may join a set of this `cost`.
fn is_allowed(problem: &Problem<'_>, cost: u128, v: u32) -> bool {
    let is_too_dear =
        matches!(problem.aim, Aim::Budget(budget) if cost + u128::from(problem.costs.of(v)) > budget);
    !is_too_dear && !problem.is_excluded(v) && !problem.is_included(v)
}

fn is_done<S: Support>(problem: &Problem<'_>, cascade: &Cascade<S>) -> bool {
    cascade.score.active == problem.nodes()
        || (matches!(problem.aim, Aim::Cover(_)) && problem.accepts(cascade.score))
}

/// Seeds up to `count` of the `candidates`.
fn add<S: Support>(
    problem: &Problem<'_>,
    cascade: &mut Cascade<S>,
    candidates: impl Iterator<Item = u32>,
    count: u32,
) -> Result<()> {
    let end = cascade.score.size.saturating_add(count);
    for v in candidates {
        if cascade.score.size == end || is_done(problem, cascade) {
            break;
        } else if is_allowed(problem, cascade.score.cost, v) {
            cascade.add(v, &mut ())?;
        }
    }
    Ok(())
}

/// A node's merit is what it still needs, plus for each inactive target the weight that leaves that
/// target for inactive nodes, times the share of its need that the node meets; all over its cost.
/// By value, a node's own need and a target's weight each give way to that node's value.
struct Scores {
    /// Each node's merit, and the weight from it to inactive nodes.
    merits: Buffer<[f32; 2]>,
    /// What a unit of weight into each node is worth, or 0 if it is active. A logarithm in one byte
    /// keeps the array in cache.
    shares: Buffer<u8>,
    by_value: bool,
}

impl Scores {
    fn update<S: Support>(
        &mut self,
        problem: &Problem<'_>,
        cascade: &Cascade<S>,
        runs: &[std::ops::Range<u32>],
        workers: &mut [Lists<'_>],
        context: &Context,
    ) -> Result<()> {
        // In an undirected graph, what leaves a node falls with its need, so the difference is kept.
        let follows = |v: u32| if problem.is_directed() { 0.0 } else { cascade.needs[v as usize].to_f32() };
        let need = |v: u32| {
            let usual = if problem.is_weighted() {
                problem.threshold(v) as f32 / problem.degree(v).max(1) as f32
            } else {
                0.0
            };
            cascade.needs[v as usize].to_f32().max(usual).max(1.0)
        };
        let share = |v: u32| {
            let worth = if self.by_value {
                problem.values.of(v) as f32
            } else {
                self.merits[v as usize][1] + follows(v)
            };
            (worth / need(v)).max(0.0).to_bits() >> DROPPED_BITS
        };
        let base = cascade.inactive().iter().map(share).max().unwrap_or(0).saturating_sub(u8::MAX.into());
        self.shares.fill(0);
        cascade
            .inactive()
            .iter()
            .for_each(|v| self.shares[v as usize] = share(v).saturating_sub(base).max(1) as u8);
        let mut worths: [f32; 256] =
            std::array::from_fn(|code| f32::from_bits((base + code as u32) << DROPPED_BITS));
        worths[..2].fill(0.0);
        let (shares, by_value, mut rest) = (&self.shares[..], self.by_value, &mut self.merits[..]);
        let tasks = runs.iter().map(|run| (run.clone(), rest.split_off_mut(..run.len()).unwrap_or_default()));
        context.share_out(workers, tasks, |lists, (run, merits)| {
            let inactive = run.clone().filter(|&v| !cascade.is_active(v));
            for v in inactive {
                let mut merit = if by_value { problem.values.of(v) as f32 } else { need(v) };
                let mut leaving = S::ZERO;
                for (u, weight) in S::arcs(lists.fetch(v, v + 1..run.end)?) {
                    merit += weight.to_f32() * worths[usize::from(shares[u as usize])];
                    leaving += weight.when(shares[u as usize] > 0);
                }
                let cost = (problem.costs.of(v) as f32).max(f32::MIN_POSITIVE.sqrt());
                merits[(v - run.start) as usize] = [merit / cost, leaving.to_f32() - follows(v)];
            }
            if context.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
        })
    }

    /// Up to `count` of the `inactive` nodes that are open, best first, each in the low half of its entry.
    fn best(&self, inactive: &Bits, is_open: impl Fn(u32) -> bool, count: usize) -> Vec<u64> {
        let (mut keys, mut worst) = (Vec::with_capacity(2 * count), u64::MAX);
        for v in inactive.iter() {
            let key = u64::from(!self.merits[v as usize][0].to_bits()) << 32 | u64::from(v);
            if key < worst && is_open(v) {
                keys.push(key);
                if keys.len() == 2 * count {
                    worst = *keys.select_nth_unstable(count).1;
                    keys.truncate(count);
                }
            }
        }
        keys.sort_unstable();
        keys.truncate(count);
        keys
    }
}
