//! The first sets of `auto`: the caller's own, those of the peeling algorithms, and the look-ahead's.

use super::auto::Findings;
use super::forecast::Forecast;
use super::{Job, feasible, greedy, mts, peel_bytes, tss};
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::engine::{Answer, Record};
use crate::problem::Problem;
use crate::search::look_ahead::{self, Recipe};
use crate::search::{Incumbent, PARAMETERS, resources};

/// With nothing better to go by, the look-ahead expects a seed for every so many nodes.
const NODES_A_SEED: u32 = 128;

/// A peeling algorithm.
type Peeling = fn(&Problem<'_>, &Context) -> Result<Record>;

/// Whether `tss` and `greedy` take this problem.
pub(super) fn can_peel(problem: &Problem<'_>) -> bool {
    problem.is_classic() && !problem.is_constrained()
}

/// Gives `incumbent` an answer, even after the deadline, unless the caller cancels.
pub(super) fn run(job: &Job<'_>, incumbent: &mut Incumbent<'_>, findings: &mut Findings) -> Result<()> {
    let problem = job.problem;
    let patient = &job.context.until(None);
    let mut constructions = Constructions { job, incumbent, findings };
    if let Some(seeds) = &job.options.start {
        constructions.start(seeds)?;
    }
    let mut expected_size = problem.nodes() / NODES_A_SEED;
    let mut needs_look_ahead = true;
    if can_peel(problem) {
        let beside = &patient.less(constructions.incumbent.bytes());
        // Where only the peelings fit the memory, they are also the quickest way to a set.
        let has_choice = resources::construction_bytes(problem) <= beside.spendable();
        let forecast = if has_choice { Forecast::of(problem, beside)? } else { Forecast::FAVOURS_ALL };
        let is_quick = problem.size() as f64 <= PARAMETERS.quick_size;
        expected_size = forecast.size.unwrap_or(expected_size);
        constructions.findings.notes.extend(forecast.note());
        match constructions.peel(&forecast, is_quick || !has_choice) {
            Err(Error::Cancelled) if !patient.is_cancelled() => {
                constructions.findings.notes.push("the time given cut the first sets short".into());
            }
            outcome => outcome?,
        }
        let has_peeled = forecast.is_worth_greedy || forecast.is_worth_tss;
        needs_look_ahead = !has_peeled || !constructions.incumbent.has_answer();
    }
    if needs_look_ahead {
        constructions.look_ahead("look-ahead", Recipe { size: expected_size, ..Recipe::default() })?;
    }
    if !incumbent.has_answer() {
        incumbent.offer(feasible::all_allowed(problem, patient)?);
    }
    Ok(())
}

struct Constructions<'c, 'a> {
    job: &'c Job<'c>,
    incumbent: &'c mut Incumbent<'a>,
    findings: &'c mut Findings,
}

impl Constructions<'_, '_> {
    /// Offers the caller's seeds: as they are if they meet the goal, and otherwise repaired.
    fn start(&mut self, seeds: &[u32]) -> Result<()> {
        let Job { problem, stored, context, .. } = *self.job;
        let given = crate::verify::replay(problem, stored, seeds.iter().copied(), &context.until(None))?;
        let meets_goal = given.meets_goal();
        let score = given.score;
        drop(given);
        let seeds = Bits::of(problem.nodes(), seeds)?;
        if meets_goal {
            self.findings.methods.note("start");
            self.incumbent.offer(Answer { seeds, times: None, score });
            return Ok(());
        }
        self.findings.notes.push("the seeds of --start did not meet the goal, and were repaired".into());
        let first = seeds.to_vec();
        drop(seeds);
        let bytes = resources::construction_bytes(problem) + size_of_val(&first[..]) as u64;
        context.require(bytes, || "repair the seeds of --start".into())?;
        let size = score.size.max(problem.nodes() / NODES_A_SEED);
        self.look_ahead("start", Recipe { first: &first, size, ..Recipe::default() })
    }

    fn look_ahead(&mut self, method: &'static str, recipe: Recipe<'_>) -> Result<()> {
        let problem = self.job.problem;
        let context = self.beside(resources::construction_bytes(problem));
        let context = &context.less(size_of_val(recipe.first) as u64);
        let recipe = Recipe { must_finish: !self.incumbent.has_answer(), ..recipe };
        match look_ahead::build(problem, recipe, context) {
            Err(Error::Cancelled) if self.incumbent.has_answer() => return Ok(()),
            answer => self.incumbent.offer(answer?),
        }
        self.findings.methods.note(method);
        Ok(())
    }

    /// The memory beside the best set. Its times are dropped unless `wanted` bytes are left with them.
    fn beside(&mut self, wanted: u64) -> Context {
        if self.job.context.less(self.incumbent.bytes()).spendable() < wanted {
            self.incumbent.take_times();
        }
        self.job.context.less(self.incumbent.bytes())
    }

    /// Runs `greedy` and `tss`, as far as the `forecast` favours them. Where `tss` wins, `mts` tends to
    /// do better still; where it loses, it loses by more than `mts` can gain. If they `must_finish`, the
    /// first two ignore the deadline.
    fn peel(&mut self, forecast: &Forecast, must_finish: bool) -> Result<()> {
        let problem = self.job.problem;
        let state = peel_bytes::<tss::Tss>(problem).max(peel_bytes::<greedy::Greedy>(problem));
        let ample = state + problem.ample_list_bytes();
        // Times are kept wherever the search has room, so that the set does not depend on the threads.
        let has_search = resources::least_bytes(problem) <= self.job.context.spendable();
        let wanted = if has_search { state + problem.least_list_bytes() } else { ample };

        let mut peelings: Vec<(&str, Peeling)> = Vec::new();
        peelings.extend(forecast.is_worth_greedy.then_some(("greedy", greedy::run as Peeling)));
        peelings.extend(forecast.is_worth_tss.then_some(("tss", tss::run as Peeling)));
        let context = self.job.context.less(self.incumbent.bytes());
        let fit_together = context.threads() > 1 && context.spendable() >= 2 * ample;
        let mut costs = Vec::new();
        for together in peelings.chunks(if fit_together { 2 } else { 1 }) {
            let context = self.beside(wanted);
            let context = if must_finish { context.until(None) } else { context };
            // One set is kept even if a cancellation has cut the other short.
            let records = together.iter().zip(side_by_side(problem, together, &context)?);
            let offered: Vec<_> = records.map(|(peeling, record)| self.offer(peeling.0, record?)).collect();
            costs.extend(offered.into_iter().collect::<Result<Vec<_>>>()?);
        }

        let has_tss_won = match costs[..] {
            [greedy, tss] => tss < greedy,
            _ => forecast.is_worth_tss,
        };
        let state = peel_bytes::<mts::Mts>(problem).max(Record::bytes(problem.nodes(), 4));
        if has_tss_won {
            let context = self.beside(wanted);
            if context.spendable() >= state + problem.least_list_bytes() {
                self.offer("mts", mts::run(problem, &context)?)?;
            }
        }
        Ok(())
    }

    /// Offers the set of a peeling, and returns its cost.
    fn offer(&mut self, method: &'static str, record: Record) -> Result<u128> {
        let problem = self.job.problem;
        let score = Answer::score_of_target_set(problem, &record.seeds);
        self.findings.methods.note(method);
        if self.incumbent.is_beaten_by(score) {
            self.incumbent.take_times();
            self.incumbent.offer(Answer::of_record(problem, &record, true)?);
        }
        Ok(score.cost)
    }
}

/// Runs each of the `peelings` on its own thread, in an equal share of the memory. The last reports progress.
fn side_by_side(
    problem: &Problem<'_>,
    peelings: &[(&str, Peeling)],
    context: &Context,
) -> Result<Vec<Result<Record>>> {
    let count = peelings.len();
    let share = context.less(context.spendable() - context.spendable() / count as u64);
    let mut records: Vec<_> = peelings.iter().map(|_| Err(Error::Cancelled)).collect();
    context.share_out(&mut vec![(); count], records.iter_mut().enumerate(), |_, (index, record)| {
        let context = if index + 1 == count { share.clone() } else { share.silent() };
        *record = peelings[index].1(problem, &context);
        Ok(())
    })?;
    Ok(records)
}
