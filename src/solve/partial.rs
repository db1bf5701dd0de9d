//! Covers and budgets. Often one avalanche decides, and few seeds more reach everyone. So `auto` also
//! solves the problem in which everyone must turn active, just as it would if that were asked, and
//! cuts that *full set* down. A budget that pays for the full set therefore reaches everyone.

use super::auto::{Findings, first_set};
use super::improve::{Improver, Phase, Task};
use super::{Job, SolveOptions, proof};
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::engine::Answer;
use crate::problem::{Aim, Problem, Score};
use crate::search::look_ahead::{self, Recipe};
use crate::search::{Incumbent, PARAMETERS, resources};

pub(super) struct FullSet<'a> {
    incumbent: Incumbent<'a>,
    findings: Findings,
    /// The cost of the look-ahead's full set.
    foreseen_cost: u128,
}

impl<'a> FullSet<'a> {
    /// The first answer to `everyone`, if there is one and there is memory for it beside `partial`.
    pub(super) fn construct<'p: 'a>(
        job: &Job<'_>,
        everyone: &'a Problem<'a>,
        partial: &mut Incumbent<'p>,
    ) -> Result<Option<FullSet<'a>>> {
        let context = &job.context.less(partial.bytes());
        if !resources::fits_full_search(everyone, context) {
            return Ok(None);
        }
        let incumbent = partial.for_part(everyone, Score::default(), &Bits::to_vec);
        let mut full = FullSet { incumbent, findings: Findings::default(), foreseen_cost: u128::MAX };
        let options = &SolveOptions { start: None, ..job.options.clone() };
        first_set(
            &Job { problem: everyone, options, context, ..*job },
            &mut full.incumbent,
            &mut full.findings,
        )?;
        if !full.incumbent.has_answer() {
            return Ok(None);
        }
        // A plain run would get to this set only later, and the full set must take the same steps.
        if !full.findings.is_optimal && !full.findings.methods.names().contains(&"look-ahead") {
            let context = &context.less(full.incumbent.bytes()).silent();
            let recipe = Recipe { size: full.incumbent.best().score.size, ..Recipe::default() };
            let Answer { seeds, score, .. } = look_ahead::build(everyone, recipe, context)?;
            full.foreseen_cost = score.cost;
            partial.offer(cut(partial.problem(), &seeds, context)?);
        }
        Ok(Some(full))
    }

    /// One phase of the search for `partial`.
    pub(super) fn search(
        &mut self,
        task: Task<'_>,
        partial: &mut Incumbent<'_>,
        findings: &mut Findings,
        context: &Context,
    ) -> Result<()> {
        let problem = partial.problem();
        self.offer_to(partial, findings)?;
        let beside_both = &context.less(self.incumbent.bytes() + partial.bytes());
        partial.offer(cut(problem, &self.incumbent.best().seeds, beside_both)?);
        let (spent, ratio) = match problem.aim {
            Aim::Budget(budget) => (budget, PARAMETERS.full_set_budget_ratio),
            _ => (partial.best().score.cost, PARAMETERS.full_set_cover_ratio),
        };
        let is_near = self.cost() as f64 <= ratio * spent as f64;
        let is_too_dear = proof::counted(self.incumbent.problem()) > spent;
        let is_searched = is_near && !is_too_dear && !self.findings.is_optimal;
        if is_searched {
            let is_shared = task.phase == Phase::Timed && !has_all_value(partial);
            let share = if is_shared { PARAMETERS.full_set_share } else { 1.0 };
            self.improve(Task { share, ..task }, partial, findings, context)?;
            if is_shared && has_all_value(partial) {
                self.improve(task, partial, findings, context)?;
            }
        }

        self.incumbent.take_times();
        let context = &context.less(self.incumbent.bytes());
        let seeds = &self.incumbent.best().seeds;
        let share =
            if is_searched && task.phase == Phase::Fixed { PARAMETERS.after_full_set_share } else { 1.0 };
        let task = Task { share, larger_set: Some(seeds), ..task };
        // A search has already saved most of what can be saved on the full set.
        let ratio = if is_searched { PARAMETERS.near_miss_ratio } else { PARAMETERS.rough_near_miss_ratio };
        if task.phase == Phase::Timed {
            let brief = Task { share: PARAMETERS.near_miss_share, ..task };
            close_near_miss(brief, seeds, ratio, partial, findings, context)?;
            return improve(task, partial, findings, context);
        }
        improve(task, partial, findings, context)?;
        let thorough = Task { share: share.max(PARAMETERS.near_miss_share), ..task };
        if close_near_miss(thorough, seeds, ratio, partial, findings, context)? {
            improve(Task { share: PARAMETERS.after_full_set_share, ..task }, partial, findings, context)?;
        }
        Ok(())
    }

    fn cost(&self) -> u128 {
        self.incumbent.best().score.cost.min(self.foreseen_cost)
    }

    /// However the search of the full set ends, `partial` is offered its best answer.
    fn improve(
        &mut self,
        task: Task<'_>,
        partial: &mut Incumbent<'_>,
        findings: &mut Findings,
        context: &Context,
    ) -> Result<()> {
        let outcome =
            Improver::run(task, &mut self.incumbent, &mut self.findings, &context.less(partial.bytes()));
        self.offer_to(partial, findings).and(outcome)
    }

    fn offer_to(&self, partial: &mut Incumbent<'_>, findings: &mut Findings) -> Result<()> {
        self.findings.methods.names().iter().for_each(|name| findings.methods.note(name));
        let best = self.incumbent.best();
        if partial.is_beaten_by(best.score) {
            partial.offer(Answer { seeds: best.seeds.try_clone()?, times: None, score: best.score });
        }
        Ok(())
    }
}

/// Whether this is a budget whose best answer reaches all value, so that only its cost can improve.
pub(super) fn has_all_value(incumbent: &Incumbent<'_>) -> bool {
    let problem = incumbent.problem();
    matches!(problem.aim, Aim::Budget(_)) && incumbent.best().score.value == problem.total_value()
}

/// Searches for `partial` itself. If a budget reaches all value, this looks for a cheaper way to that.
pub(super) fn improve(
    task: Task<'_>,
    partial: &mut Incumbent<'_>,
    findings: &mut Findings,
    context: &Context,
) -> Result<()> {
    let problem = partial.problem();
    if !has_all_value(partial) {
        Improver::run(task, partial, findings, context)?;
        if !has_all_value(partial) {
            return Ok(());
        }
    } else if task.larger_set.is_some() && (0..problem.nodes()).all(|v| problem.values.of(v) > 0) {
        // That is the problem of the full set, which has had its search.
        return Ok(());
    }
    let cover = problem.with_aim(Aim::Cover(problem.total_value()));
    partial.lend_to(&cover, |incumbent| Improver::run(task, incumbent, findings, context))
}

/// A budget can fall just short of an avalanche, and then no set within it shows the way there. So if a
/// far larger reach costs at most `ratio` times the budget, this makes it cheaper as a cover. Returns
/// whether the budget then pays for it.
fn close_near_miss(
    task: Task<'_>,
    full_set: &Bits,
    ratio: f64,
    partial: &mut Incumbent<'_>,
    findings: &mut Findings,
    context: &Context,
) -> Result<bool> {
    let problem = partial.problem();
    let Aim::Budget(budget) = problem.aim else { return Ok(false) };
    let reached = partial.best().score.value;
    let wanted = (PARAMETERS.near_miss_gain * reached as f64).ceil() as u128;
    if reached == 0 || wanted > problem.total_value() {
        return Ok(false);
    }
    let context = &context.less(partial.bytes());
    let cover = problem.with_aim(Aim::Cover(wanted));
    let mut avalanche = Incumbent::new(&cover);
    avalanche.offer(cut(&cover, full_set, context)?);
    let recipe = Recipe { size: partial.best().score.size, ..Recipe::default() };
    avalanche.offer(look_ahead::build(&cover, recipe, &context.less(avalanche.bytes()).silent())?);
    if !avalanche.has_answer() || avalanche.best().score.cost as f64 > ratio * budget as f64 {
        return Ok(false);
    }
    Improver::run(task, &mut avalanche, findings, context)?;
    avalanche.take_times();
    partial.offer(cut(problem, &avalanche.best().seeds, &context.less(avalanche.bytes()))?);
    Ok(partial.best().score.value > reached)
}

/// As many of `seeds` as `problem` needs or pays for, those of high degree first.
fn cut(problem: &Problem<'_>, seeds: &Bits, context: &Context) -> Result<Answer> {
    let first = &seeds.to_vec();
    let recipe = Recipe { first, size: first.len() as u32, by_value: true, ..Recipe::default() };
    look_ahead::build(problem, recipe, &context.less(size_of_val(&first[..]) as u64).silent())
}
