//! A greedy construction for every problem. It scores all inactive nodes in one scan, seeds the
//! best with a cascade after each until the set has grown by some share, and scores again.
//!
//! If the lists do not fit the memory, the same scan keeps those that the cascades are likely to
//! need. A node that turns active without its list is *postponed*: it influences its targets after
//! the next scan. Only a few lists are ever read at random.

mod likely;
mod scores;

use std::sync::Arc;

use scores::Scores;

use super::incumbent::Incumbent;
use super::parameters::PARAMETERS;
use super::resources::ConstructionResources;
use crate::basics::bits::Bits;
use crate::basics::context::{Context, Unit};
use crate::basics::error::{Error, Result};
use crate::basics::work::WorkLimit;
use crate::engine::{Answer, Cascade};
use crate::problem::{Aim, Problem, Support};
use crate::store::{Kept, Lists};
use crate::sys;

/// A scan takes as long as one read at random for every so many arcs.
const ARCS_A_READ: u64 = 1 << 15;

/// One postponed node for so many seeds of a batch does no harm.
const FEW_POSTPONED: u32 = 8;

/// However few nodes are active, a batch goes on until so many are postponed.
const LEAST_POSTPONED: f64 = 1024.0;

/// The candidates grow by this factor, once they have been too few for so many batches in a row.
const CANDIDATE_GROWTH: f64 = 4.0;
const SHORT_BATCHES: u32 = 3;

/// How to build a set.
#[derive(Clone, Copy, Default)]
pub(crate) struct Recipe<'a> {
    /// Seeds to begin with, in order, as far as the aim needs and allows them.
    pub(crate) first: &'a [u32],
    /// If given, other nodes become seeds only when these have run out.
    pub(crate) preferred: Option<&'a Bits>,
    /// Whether a node scores by the value that it brings near, and not by the edges that it sets free.
    pub(crate) by_value: bool,
    /// The share by which the set grows between two scans, if not the usual.
    pub(crate) growth: Option<f64>,
    /// About how many seeds to expect.
    pub(crate) size: u32,
    /// Whether a set is needed even after the deadline. From then on, the remaining nodes are seeded
    /// in the order of the file, which takes one scan.
    pub(crate) must_finish: bool,
}

/// A set for `problem`. It is an answer unless excluded nodes or a deadline stand in the way.
pub(crate) fn build(problem: &Problem<'_>, recipe: Recipe<'_>, context: &Context) -> Result<Answer> {
    let patient = &if recipe.must_finish { context.until(None) } else { context.clone() };
    if problem.is_wide() {
        Builder::<i64>::new(problem, recipe, patient)?.finish(context)
    } else {
        Builder::<i32>::new(problem, recipe, patient)?.finish(context)
    }
}

/// Offers the set that is built from the seeds of the best answer. It has times, and it spends what
/// a budget has left. `context` has the memory beside the problem.
pub(crate) fn complete(
    incumbent: &mut Incumbent<'_>,
    limit: &mut WorkLimit,
    context: &Context,
) -> Result<()> {
    let problem = incumbent.problem();
    let first = incumbent.best().seeds_in_order();
    incumbent.take_times();
    let context = &context.less(incumbent.bytes() + size_of_val(&first[..]) as u64);
    let recipe = Recipe { first: &first, size: first.len() as u32, by_value: true, ..Recipe::default() };
    incumbent.offer(build(problem, recipe, context)?);
    limit.charge(2 * problem.size());
    // A cascade that was postponed may have fallen short.
    if incumbent.best().times.is_none() {
        incumbent.offer(Answer::of_seeds(problem, first.into_iter(), context)?);
    }
    Ok(())
}

struct Builder<'a, S> {
    problem: &'a Problem<'a>,
    recipe: Recipe<'a>,
    resources: ConstructionResources,
    cascade: Cascade<'a, S>,
    /// Whether many nodes have been postponed at once.
    has_run_short: bool,
    /// The candidates for each seed of a batch.
    candidates_a_seed: f64,
    /// For the cascades, which cannot stop half way and still leave a set.
    context: &'a Context,
}

impl<'a, S: Support> Builder<'a, S> {
    fn new(problem: &'a Problem<'a>, recipe: Recipe<'a>, context: &'a Context) -> Result<Self> {
        let resources = ConstructionResources::plan(problem, context);
        // Under a deadline even a node that would turn active anyway helps more as a seed.
        let mut at_once = Vec::new();
        let mut cost = problem.costs.sum(problem.included());
        for &v in recipe.first.iter().filter(|_| problem.within.is_some()) {
            if is_allowed(problem, cost, v) {
                cost += u128::from(problem.costs.of(v));
                at_once.push(v);
            }
        }
        let lists = match resources.scans {
            true => Lists::Kept(Arc::default()),
            false => problem.lists(resources.list_bytes, context)?,
        };
        let cascade = Cascade::with_lists(problem, lists, at_once, &mut (), context)?;
        let candidates_a_seed = PARAMETERS.look_ahead_candidates;
        let mut builder =
            Builder { problem, recipe, resources, cascade, has_run_short: false, candidates_a_seed, context };
        builder.seed(recipe.first, |_| false)?;
        Ok(builder)
    }

    /// `timed` is the context with the deadline.
    fn finish(mut self, timed: &Context) -> Result<Answer> {
        match self.grow(timed) {
            Err(Error::Cancelled) if !self.context.is_cancelled() => self.seed_in_file_order()?,
            outcome => outcome?,
        }
        Answer::of_cascade(self.cascade)
    }

    fn grow(&mut self, timed: &Context) -> Result<()> {
        let problem = self.problem;
        let mut scores = Scores::new(problem, self.recipe.by_value, self.resources.threads)?;
        // Before any node has a score, the first in the file are the best guess.
        let mut candidates: Vec<u32> = (0..problem.nodes()).take(self.candidate_count()).collect();
        let mut short_batches = 0;
        while !self.is_done() {
            let before = self.cascade.score;
            timed.tick("constructing", before.size.into(), None, Unit::Items)?;
            candidates = self.scan(&mut scores, &candidates, timed)?;
            self.resume()?;
            if self.should_wait(before.active, candidates.is_empty()) {
                continue;
            }
            if candidates.is_empty() && self.recipe.preferred.take().is_none() {
                break;
            }
            let batch = self.batch();
            self.seed_batch(&candidates)?;
            // The best candidates can lie so close together that a few seeds activate them all.
            let added = self.cascade.score.size - before.size;
            let is_short = added < batch.div_ceil(2) && candidates.iter().all(|&v| self.cascade.is_active(v));
            short_batches = if is_short { short_batches + 1 } else { 0 };
            if short_batches >= SHORT_BATCHES {
                self.candidates_a_seed *= CANDIDATE_GROWTH;
            }
            if problem.within.is_some() {
                // Only a new run finds the nodes that the batch has made earlier.
                self.cascade.run_again(self.resources.list_bytes)?;
            }
        }
        Ok(())
    }

    /// Whether postponed nodes should have another scan before more seeds are added: if they have just
    /// added much to the `active_before`, or if the aim depends on them as there are `no_candidates`.
    fn should_wait(&self, active_before: u32, no_candidates: bool) -> bool {
        let score = self.cascade.score;
        let growth = f64::from(score.active - active_before) / f64::from(active_before.max(1));
        let are_needed = no_candidates && !self.problem.accepts(score);
        self.cascade.postponed_count() > 0 && (growth >= PARAMETERS.look_ahead_waiting_growth || are_needed)
    }

    /// The seeds to add after the next scan.
    fn batch(&self) -> u32 {
        let growth = self.recipe.growth.unwrap_or(PARAMETERS.look_ahead_growth);
        let first_size = PARAMETERS.look_ahead_first_share * f64::from(self.recipe.size);
        let mut batch = growth * first_size.floor().max(self.cascade.score.size.into());
        if self.problem.within.is_some() {
            let inactive = f64::from(self.problem.nodes() - self.cascade.score.active);
            batch = batch.min(PARAMETERS.look_ahead_last_share * inactive.max(batch));
        }
        let most = PARAMETERS.look_ahead_most_share * f64::from(self.problem.nodes());
        (batch as u32).clamp(1, most as u32 + 1)
    }

    fn candidate_count(&self) -> usize {
        let largest_batch = PARAMETERS.look_ahead_most_share * f64::from(self.problem.nodes()) + 1.0;
        let most = PARAMETERS.look_ahead_candidates * largest_batch;
        (self.candidates_a_seed * f64::from(self.batch())).min(most).ceil() as usize
    }

    /// Scores the inactive nodes, and returns the next candidates, best first. It keeps the lists that
    /// are likely to be needed, given the last `candidates`, unless all are at hand.
    fn scan(&mut self, scores: &mut Scores, candidates: &[u32], context: &Context) -> Result<Vec<u32>> {
        let problem = self.problem;
        let mut choice = None;
        if !self.cascade.lists.has_all() {
            self.cascade.lists = Lists::Kept(Arc::default());
            sys::release_freed();
            self.has_run_short |= self.cascade.postponed_count() > self.batch() / FEW_POSTPONED;
            choice = Some(likely::choose(
                problem,
                &self.cascade,
                candidates,
                self.has_run_short,
                self.resources,
                context,
            )?);
        }
        let preferred = self.recipe.preferred;
        let cost = self.cascade.score.cost;
        let is_open = |v: u32| preferred.is_none_or(|set| set.contains(v)) && is_allowed(problem, cost, v);
        let count = self.candidate_count();
        let to_keep = choice.as_ref().map(|choice| &choice.nodes);
        let (best, kept) = scores.scan(&self.cascade, to_keep, is_open, count, context)?;
        if let Some(choice) = choice {
            self.cascade.lists = Lists::Kept(Arc::new(Kept::new(choice.nodes, kept, choice.is_all)));
        }
        Ok(best)
    }

    /// Lets the postponed nodes influence their targets: those whose lists are now at hand, and the
    /// rest too while they are so few that reading them is quicker than a scan.
    fn resume(&mut self) -> Result<()> {
        if !self.resources.scans {
            return Ok(());
        }
        let mut kept = self.cascade.lists.fork()?;
        self.cascade.resume(&mut kept)?;
        let mut file = self.problem.stream(self.context)?;
        let mut reads_left = self.problem.arcs() / ARCS_A_READ;
        // Finding the postponed nodes costs about a read for each 2^20 nodes.
        let search_reads = u64::from(self.problem.nodes() >> 20);
        while (1..=reads_left).contains(&self.cascade.postponed_count().into()) {
            reads_left = reads_left.saturating_sub(u64::from(self.cascade.postponed_count()) + search_reads);
            self.cascade.resume(&mut file)?;
        }
        Ok(())
    }

    /// Seeds the `nodes` in turn, as far as the aim needs and allows them, until `is_enough`.
    fn seed(&mut self, nodes: &[u32], is_enough: impl Fn(&Cascade<S>) -> bool) -> Result<()> {
        for &v in nodes {
            if self.is_done() || is_enough(&self.cascade) {
                break;
            }
            if is_allowed(self.problem, self.cascade.score.cost, v) {
                self.cascade.add(v, &mut ())?;
            }
        }
        Ok(())
    }

    /// Seeds one batch of the `candidates`.
    fn seed_batch(&mut self, candidates: &[u32]) -> Result<()> {
        // A candidate whose list was not kept has it kept in the next scan.
        let at_hand: Vec<u32> = candidates.iter().copied().filter(|&v| self.cascade.lists.has(v)).collect();
        let end = self.cascade.score.size.saturating_add(self.batch());
        if at_hand.is_empty() {
            return self.seed(candidates, |cascade| cascade.score.size == end);
        }
        // A cascade that has run far beyond the lists at hand may be the avalanche.
        let postponed_before = self.cascade.postponed_count();
        self.seed(&at_hand, |cascade| {
            let most_postponed = PARAMETERS.look_ahead_postponed_share * f64::from(cascade.score.active);
            let postponed = cascade.postponed_count() - postponed_before;
            cascade.score.size == end || f64::from(postponed) > most_postponed.max(LEAST_POSTPONED)
        })
    }

    /// The quickest way to finish: each node that is inactive at its turn becomes a seed.
    fn seed_in_file_order(&mut self) -> Result<()> {
        let nodes = self.problem.nodes();
        let mut file = self.problem.stream(self.context)?;
        for v in 0..nodes {
            if self.is_done() {
                break;
            }
            self.seed(&[v], |_| false)?;
            if self.cascade.is_postponed(v) {
                self.cascade.resume_one(v, file.scan(v, nodes)?)?;
            }
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        let score = self.cascade.score;
        let has_cover = matches!(self.problem.aim, Aim::Cover(_)) && self.problem.accepts(score);
        has_cover || score.active == self.problem.nodes()
    }
}

/// Whether `v` may join a set of this `cost`.
fn is_allowed(problem: &Problem<'_>, cost: u128, v: u32) -> bool {
    let is_too_dear =
        matches!(problem.aim, Aim::Budget(budget) if cost + u128::from(problem.costs.of(v)) > budget);
    !is_too_dear && !problem.is_excluded(v) && !problem.is_included(v)
}
