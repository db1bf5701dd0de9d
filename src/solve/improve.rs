//! What `auto` does with its first set: reduce the problem, settle its small components, build a
//! better start, and run cycles of the search.

use std::time::Instant;

use super::auto::Findings;
use super::{SolveOptions, settle};
use crate::answer::Answer;
use crate::bits::Bits;
use crate::context::Context;
use crate::error::Result;
use crate::problem::{Aim, Problem};
use crate::reduce::{self, Reduced, Rules};
use crate::rng::Rng;
use crate::search::look_ahead::{self, Recipe};
use crate::search::{Cycle, Incumbent, MOST_NODES, PARAMETERS, Search, policy, resources};
use crate::work::WorkLimit;

/// The passes below which a look for small components is not worth setting up.
const LEAST_SETTLING_PASSES: u64 = 4;

/// Constructions and contractions are planned for at most so many seconds of search.
const PLANNED_SECONDS: f64 = 60.0;

/// In each method here, `context` has the memory beside the incumbent's problem.
pub(super) struct Improver<'a> {
    /// The steps of the search when no time is given.
    default_work: u64,
    /// Whether to go on after that, until the deadline if there is one.
    goes_on: bool,
    rng: Rng,
    findings: &'a mut Findings,
}

impl Improver<'_> {
    /// Offers each better answer to `incumbent`, which has one.
    pub(super) fn run(
        options: &SolveOptions,
        incumbent: &mut Incumbent<'_>,
        findings: &mut Findings,
        context: &Context,
    ) -> Result<()> {
        let problem = incumbent.problem();
        let should_load = resources::should_load(problem, context);
        let mean_degree = problem.arcs() as f64 / f64::from(problem.nodes());
        let default_work =
            policy::default_work(problem.size(), mean_degree, incumbent.best().score.size, !should_load);
        let goes_on = options.improve.is_some();
        let work = if goes_on { u64::MAX } else { default_work };
        if passes(work, problem) < PARAMETERS.least_passes {
            findings.notes.push("a search would take long for so few seeds; --improve runs it".into());
            return Ok(());
        }
        if problem.nodes() > MOST_NODES {
            findings.notes.push(format!("the search was left out, as it takes at most {MOST_NODES} nodes"));
            return Ok(());
        }
        if context.is_cancelled() {
            let is_interrupted = context.until(None).is_cancelled();
            findings
                .notes
                .extend((!is_interrupted).then(|| "the time given left none for the search".into()));
            return Ok(());
        }
        let limit = &mut WorkLimit::new(work, context).until(context.deadline()).reporting("searching");
        let mut improver = Improver { default_work, goes_on, rng: Rng::new(options.seed), findings };
        let outcome = if should_load {
            let loaded = problem.in_memory(context)?;
            let context = &context.less(problem.in_memory_bytes());
            incumbent.lend_to(&loaded, |incumbent| improver.solve(incumbent, limit, context))
        } else {
            improver.solve(incumbent, limit, context)
        };
        improver.findings.work = limit.done();
        outcome
    }

    /// About how much work there will be in all.
    fn expected_work(&self, context: &Context) -> u64 {
        let time = context.deadline().filter(|_| self.goes_on).map(|end| end.duration_since(Instant::now()));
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
        if incumbent.problem().aim != Aim::Everyone {
            self.start_partial(incumbent, limit, context)?;
        } else if let Some(reduced) = self.reduce(incumbent, limit, context)? {
            return self.solve_reduced(incumbent, reduced, limit, context);
        } else if self.is_look_ahead_due(incumbent.problem(), limit, context) {
            self.construct(incumbent, Recipe::default(), limit, context)?;
        }
        self.cycles(incumbent, None, limit, context)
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

        let work = share(self.default_work, PARAMETERS.reduction_work_share);
        if work >= LEAST_SETTLING_PASSES * reduced.problem.size()
            && let Some(rest) =
                limit.share(work, |limit| settle::components(&reduced.problem, &answer.seeds, limit))
        {
            self.findings.methods.note("exact components");
            answer = settle::project(&rest, &answer, context)?;
            reduced = reduced.then(rest);
        }

        let mut is_proven = reduced.problem.nodes() == 0;
        let outcome = self.improve_reduced(whole, &reduced, answer, |improver, part| {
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

    /// Starts for a cover or a budget. Often the avalanche decides, and few seeds more reach everyone,
    /// so one start is part of a good target set.
    fn start_partial(
        &mut self,
        incumbent: &mut Incumbent<'_>,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        let problem = incumbent.problem();
        self.construct(incumbent, Recipe { by_value: true, ..Recipe::default() }, limit, context)?;
        let everyone = problem.with_aim(Aim::Everyone);
        let beside = &context.less(incumbent.bytes());
        if !resources::fits_full_search(problem, beside) {
            return Ok(());
        }
        let best = incumbent.best().score;
        let mut full = Incumbent::new(&everyone);
        full.offer(look_ahead::build(
            &everyone,
            Recipe { size: best.size, ..Recipe::default() },
            &beside.silent(),
        )?);
        let spent = if let Aim::Budget(budget) = problem.aim { budget } else { best.cost };
        if !full.has_answer() || full.best().score.cost as f64 > PARAMETERS.full_set_ratio * spent as f64 {
            return Ok(());
        }
        let outcome = limit.portion(PARAMETERS.full_set_share, |limit| self.solve(&mut full, limit, beside));
        // A proof for the full set is none for this problem.
        self.findings.is_optimal = false;
        outcome?;
        full.take_times();
        let context = &context.less(full.bytes());
        let seeds = &full.best().seeds;
        self.construct(incumbent, Recipe { preferred: Some(seeds), ..Recipe::default() }, limit, context)?;
        self.construct(
            incumbent,
            Recipe { first: &seeds.to_vec(), by_value: true, ..Recipe::default() },
            limit,
            context,
        )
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
        let work_of = |index| policy::cycle_work(self.default_work, problem.size(), index);
        let search = Search::new(incumbent, !self.goes_on, context)?;
        let mut bound = 0;
        for index in 0.. {
            if problem.nodes() == 0 || limit.is_reached() || problem.is_unbeatable(incumbent.best().score) {
                break;
            }
            let cycle = Cycle {
                index,
                has_restarts: policy::has_restarts(work_of(0), problem.size()),
                stream: self.rng.next_u64(),
            };
            // A cycle takes all that is left, rather than leave less than the next would need.
            let is_last = limit.left() < work_of(index).saturating_mul(2).saturating_add(work_of(index + 1));
            let methods = &mut self.findings.methods;
            limit.share(if is_last { u64::MAX } else { work_of(index) }, |limit| {
                search.improve(incumbent, cycle, methods, limit)
            })?;
            if let Some(is_proven) = is_proven.as_deref_mut().filter(|_| self.goes_on) {
                *is_proven = limit.share(share(work_of(index), PARAMETERS.proof_share), |limit| {
                    settle::prove(incumbent, &mut bound, limit)
                })?;
            }
            if is_proven.as_deref() == Some(&true) || (is_last && !self.goes_on) {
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
