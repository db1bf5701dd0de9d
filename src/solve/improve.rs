//! What `auto` does with its first set: reduce the problem, settle its small components, build a
//! better start, and run cycles of the search.

use std::time::{Duration, Instant};

use super::SolveOptions;
use super::auto::Findings;
use super::settle::{self, Settled};
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::basics::work::WorkLimit;
use crate::engine::Answer;
use crate::problem::{Aim, Problem};
use crate::reduce::{self, Reduced, Rules};
use crate::search::look_ahead::{self, Recipe};
use crate::search::{Cycle, Incumbent, PARAMETERS, Search, policy, resources};

/// The passes below which a look for small components is not worth setting up.
const LEAST_SETTLING_PASSES: u64 = 4;

/// Constructions and contractions are planned for at most so many seconds of search.
const PLANNED_SECONDS: f64 = 60.0;

/// The two phases of a search. `--improve` starts with the same steps as a run without it, so that it
/// ends no worse.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phase {
    /// The default amount of work, with a result that does not depend on the threads.
    Fixed,
    /// Until the deadline.
    Timed,
}

/// One search.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) options: &'a SolveOptions,
    pub(super) phase: Phase,
    /// Of the default work, or of the time that is left.
    pub(super) share: f64,
    /// For a cover or a budget, a set that reaches further and is worth cutting down.
    pub(super) larger_set: Option<&'a Bits>,
}

/// The steps of the search when no time is given.
fn default_work(incumbent: &Incumbent<'_>, context: &Context) -> u64 {
    let problem = incumbent.problem();
    let is_on_disk = !resources::should_load(problem, context);
    let mean_degree = problem.arcs() as f64 / f64::from(problem.nodes());
    policy::default_work(problem.size(), mean_degree, incumbent.best().score.size, is_on_disk)
}

/// Whether the default work is enough for a search from the best answer.
pub(super) fn is_worth_searching(incumbent: &Incumbent<'_>, context: &Context) -> bool {
    passes(default_work(incumbent, context), incumbent.problem()) >= PARAMETERS.least_passes
}

/// In each method here, `context` has the memory beside the incumbent's problem.
pub(super) struct Improver<'a> {
    /// The steps of the search when no time is given.
    default_work: u64,
    task: Task<'a>,
    rng: Rng,
    findings: &'a mut Findings,
}

impl Improver<'_> {
    /// Offers each better answer to `incumbent`, which has one.
    pub(super) fn run(
        task: Task<'_>,
        incumbent: &mut Incumbent<'_>,
        findings: &mut Findings,
        context: &Context,
    ) -> Result<()> {
        let problem = incumbent.problem();
        let default_work = default_work(incumbent, context);
        let time = context.deadline().map(|end| end.duration_since(Instant::now()));
        let (work, deadline) = match task.phase {
            Phase::Timed => (u64::MAX, time.map(|time| Instant::now() + time.mul_f64(task.share))),
            Phase::Fixed => {
                let work = share(default_work, task.share);
                let is_too_short =
                    |time: Duration| time.as_secs_f64() * PARAMETERS.most_work_a_second < work as f64;
                let is_hurried = time.is_some_and(is_too_short);
                if is_hurried && task.options.improve.is_some() {
                    return Ok(());
                }
                (work, context.deadline().filter(|_| is_hurried))
            }
        };
        let limit = &mut WorkLimit::new(work, context).until(deadline).reporting("searching");
        let rng = Rng::new(task.options.seed.wrapping_add(u64::from(task.phase == Phase::Timed)));
        let mut improver = Improver { default_work, task, rng, findings };
        let outcome = if resources::should_load(problem, context) {
            let loaded = problem.in_memory(context)?;
            let context = &context.less(problem.in_memory_bytes());
            incumbent.lend_to(&loaded, |incumbent| improver.solve(incumbent, limit, context))
        } else {
            improver.solve(incumbent, limit, context)
        };
        improver.findings.work += limit.done();
        outcome
    }

    fn is_timed(&self) -> bool {
        self.task.phase == Phase::Timed
    }

    /// About how much work there will be in all.
    fn expected_work(&self, context: &Context) -> u64 {
        let time =
            context.deadline().filter(|_| self.is_timed()).map(|end| end.duration_since(Instant::now()));
        let seconds = time.unwrap_or_default().as_secs_f64().min(PLANNED_SECONDS);
        self.default_work.max((seconds * PARAMETERS.work_a_second) as u64)
    }

    fn may_reduce(&self, problem: &Problem<'_>, context: &Context) -> bool {
        let is_quick = (problem.size() as f64) < PARAMETERS.large_size;
        let is_long = passes(self.expected_work(context), problem) > PARAMETERS.reduction_passes;
        problem.is_classic()
            && (is_quick || is_long || reduce::promising_share(problem) >= PARAMETERS.reducible_share)
    }

    fn solve(
        &mut self,
        incumbent: &mut Incumbent<'_>,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        let problem = incumbent.problem();
        if problem.aim != Aim::Everyone {
            self.start_partial(incumbent, limit, context)?;
            return self.cycles(incumbent, None, limit, context);
        }
        if let Some(reduced) = self.reduce(incumbent, limit, context)? {
            return self.solve_reduced(incumbent, reduced, limit, context);
        }
        if self.is_look_ahead_due(problem, limit, context) {
            self.construct(incumbent, Recipe::default(), limit, context)?;
        }
        let whole = (problem.nodes().into(), problem.arcs());
        if problem.stored().is_none()
            && resources::fits_reduced(problem, whole, 2, &context.less(incumbent.bytes()))
            && let Some(rest) = self.settle_components(problem, incumbent.best(), limit)
        {
            let context = &context.less(resources::reduced_bytes(problem, &rest) + incumbent.bytes());
            let start = settle::project(&rest, incumbent.best(), context)?;
            return self.search_reduced(incumbent, &rest, start, limit, context);
        }
        self.cycles(incumbent, None, limit, context)
    }

    /// What is left of `problem` once its small components are solved exactly, if any are.
    fn settle_components(
        &mut self,
        problem: &Problem<'_>,
        start: &Answer,
        limit: &mut WorkLimit,
    ) -> Option<Reduced> {
        let work = share(self.expected_work(limit.context()), PARAMETERS.reduction_work_share);
        let least_share = PARAMETERS.component_least_share;
        if work < LEAST_SETTLING_PASSES * problem.size() && settle::small_share(problem) < least_share {
            return None;
        }
        let Settled { rest, untried } =
            limit.share(work, |limit| settle::components(problem, &start.seeds, limit));
        if untried as f64 > least_share * f64::from(problem.nodes()) && self.task.options.improve.is_none() {
            let note =
                format!("{untried} nodes in small components had no exact search; --improve gives it time");
            self.findings.notes.push(note);
        }
        rest.inspect(|_| self.findings.methods.note("exact components"))
    }

    /// The reduced problem, if there is room for it and it is worth a copy.
    fn reduce(
        &mut self,
        incumbent: &Incumbent<'_>,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<Option<Reduced>> {
        let problem = incumbent.problem();
        let context = &context.less(incumbent.bytes());
        let can_start = problem.stored().is_none() && resources::fits_rules(problem, context);
        if !can_start || !self.may_reduce(problem, context) {
            return Ok(None);
        }
        let rules = Rules::apply(problem, context)?;
        let (nodes, arcs) = rules.remainder();
        let has_shrunk =
            (problem.arcs() - arcs) as f64 > PARAMETERS.reduction_least_share * problem.arcs() as f64;
        let is_worth = has_shrunk || passes(limit.left(), problem) > PARAMETERS.reduction_passes;
        if !is_worth || !resources::fits_reduced(problem, (nodes, arcs), 2, context) {
            return Ok(None);
        }
        self.findings.methods.note("reduce");
        limit.charge(problem.size());
        let reduced = rules.finish()?;
        let fits_contraction = resources::fits_reduced(problem, (nodes, arcs), 4, context);
        let work = if fits_contraction {
            share(self.expected_work(context), PARAMETERS.reduction_work_share)
        } else {
            0
        };
        limit.share(work, |limit| reduced.contract(limit, context)).map(Some)
    }

    fn solve_reduced(
        &mut self,
        whole: &mut Incumbent<'_>,
        mut reduced: Reduced,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        let problem = whole.problem();
        let context = &context.less(resources::reduced_bytes(problem, &reduced) + whole.bytes());
        let start = settle::project(&reduced, whole.best(), context)?;
        let mut answer = self.improve_reduced(whole, &reduced, start, |improver, part| {
            improver.construct(part, Recipe::default(), limit, context)
        })?;

        if let Some(rest) = self.settle_components(&reduced.problem, &answer, limit) {
            answer = settle::project(&rest, &answer, context)?;
            reduced = reduced.then(rest);
        }
        self.search_reduced(whole, &reduced, answer, limit, context)
    }

    fn search_reduced(
        &mut self,
        whole: &mut Incumbent<'_>,
        reduced: &Reduced,
        start: Answer,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        let mut is_proven = reduced.problem.nodes() == 0;
        let outcome = self.improve_reduced(whole, reduced, start, |improver, part| {
            improver.cycles(part, Some(&mut is_proven), limit, context)
        });
        self.findings.is_optimal = is_proven;
        outcome.map(drop)
    }

    /// Lets `work` improve `start`, which is an answer to the `reduced` problem, and returns the best.
    /// However it ends, `whole` is offered that answer with the forced seeds.
    fn improve_reduced(
        &mut self,
        whole: &mut Incumbent<'_>,
        reduced: &Reduced,
        start: Answer,
        work: impl FnOnce(&mut Self, &mut Incumbent<'_>) -> Result<()>,
    ) -> Result<Answer> {
        let problem = whole.problem();
        let lifted = |seeds: &[u32]| {
            Bits::of(problem.nodes(), seeds).map(|seeds| Answer::of_target_set(problem, seeds))
        };
        let lift = |seeds: &Bits| reduced.lift(seeds.iter());
        let mut part = whole.for_part(&reduced.problem, lifted(&reduced.forced)?.score, &lift);
        part.offer(start);
        let outcome = work(self, &mut part);
        let best = part.into_best().expect("it was offered an answer");
        let answer = lifted(&lift(&best.seeds))?;
        if whole.is_beaten_by(answer.score) {
            whole.offer(answer);
        }
        outcome.map(|()| best)
    }

    /// The share by which the look-ahead can afford to let its set grow between two scans.
    fn growth(&self, problem: &Problem<'_>, limit: &WorkLimit, context: &Context) -> f64 {
        let work = self.expected_work(context).min(limit.left());
        policy::look_ahead_growth(passes(work, problem))
    }

    /// Whether the look-ahead has yet to run, or could now do better.
    fn is_look_ahead_due(&self, problem: &Problem<'_>, limit: &WorkLimit, context: &Context) -> bool {
        let has_run = self.findings.methods.names().contains(&"look-ahead");
        !has_run || 2.0 * self.growth(problem, limit, context) < PARAMETERS.look_ahead_growth
    }

    /// Offers the set of the look-ahead, with as many scans as the work allows.
    fn construct(
        &mut self,
        incumbent: &mut Incumbent<'_>,
        recipe: Recipe<'_>,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        let problem = incumbent.problem();
        let growth = self.growth(problem, limit, context);
        let recipe = Recipe { growth: Some(growth), size: incumbent.best().score.size, ..recipe };
        let context = &context.less(incumbent.bytes() + size_of_val(recipe.first) as u64);
        let answer = look_ahead::build(problem, recipe, &context.silent())?;
        limit.charge(share(problem.size(), policy::look_ahead_passes(growth, answer.score.size)));
        self.findings.methods.note("look-ahead");
        if incumbent.is_beaten_by(answer.score) {
            incumbent.offer(answer);
        }
        Ok(())
    }

    /// The first sets for a cover or a budget: one by value, and two from any larger set.
    fn start_partial(
        &mut self,
        incumbent: &mut Incumbent<'_>,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        self.construct(incumbent, Recipe { by_value: true, ..Recipe::default() }, limit, context)?;
        let Some(seeds) = self.task.larger_set else { return Ok(()) };
        self.construct(incumbent, Recipe { preferred: Some(seeds), ..Recipe::default() }, limit, context)?;
        let first = &seeds.to_vec();
        self.construct(incumbent, Recipe { first, by_value: true, ..Recipe::default() }, limit, context)
    }

    /// Runs cycles of growing length. Given `is_proven`, it also tries to prove the best answer optimal.
    fn cycles(
        &mut self,
        incumbent: &mut Incumbent<'_>,
        mut is_proven: Option<&mut bool>,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        let problem = incumbent.problem();
        let (default_work, is_timed) = (self.default_work, self.is_timed());
        let work_of = |index| policy::cycle_work(default_work, problem.size(), index);
        let search = Search::new(incumbent, !is_timed, context)?;
        let mut bound = 0;
        // After the fixed phase, the shortest cycle has been run.
        let first = u32::from(is_timed && self.findings.work > 0);
        for index in first.. {
            if problem.nodes() == 0 || limit.is_reached() || problem.is_unbeatable(incumbent.best().score) {
                break;
            }
            let cycle = Cycle {
                index,
                is_first: index == first,
                has_restarts: policy::has_restarts(work_of(0), problem.size()),
                stream: self.rng.next_u64(),
            };
            // A cycle takes all that is left, rather than leave less than the next would need.
            let is_last = limit.left() < work_of(index).saturating_mul(2).saturating_add(work_of(index + 1));
            let methods = &mut self.findings.methods;
            limit.share(if is_last { u64::MAX } else { work_of(index) }, |limit| {
                search.improve(incumbent, cycle, methods, limit)
            })?;
            if let Some(is_proven) = is_proven.as_deref_mut().filter(|_| is_timed) {
                *is_proven = limit.share(share(work_of(index), PARAMETERS.proof_share), |limit| {
                    settle::prove(incumbent, &mut bound, limit)
                })?;
            }
            if is_proven.as_deref() == Some(&true) || (is_last && !is_timed) {
                break;
            }
        }
        Ok(())
    }
}

/// How many passes over `problem` this `work` is.
fn passes(work: u64, problem: &Problem<'_>) -> f64 {
    work as f64 / problem.size().max(1) as f64
}

fn share(work: u64, factor: f64) -> u64 {
    (work as f64 * factor) as u64
}
