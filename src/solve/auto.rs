//! The default algorithm: the best of the fast constructions, and then the search.

use std::time::Instant;

use super::allowance::Allowance;
use super::improve::Improver;
use super::{Job, Solution, feasible, greedy, mts, peel_bytes, proof, tss};
use crate::answer::Answer;
use crate::bits::Bits;
use crate::context::Context;
use crate::engine::Record;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::search;
use crate::search::look_ahead::{self, Recipe};

pub(super) fn run(job: &Job<'_>, solution: &mut Solution) -> Result<Answer> {
    let mut best = Best { job, solution, answer: None };
    match best.find() {
        Ok(()) | Err(Error::Cancelled) => best.answer.ok_or(Error::Cancelled),
        Err(error) => Err(error),
    }
}

/// Whether `tss` and `greedy` take this problem.
pub(super) fn can_peel(problem: &Problem<'_>) -> bool {
    problem.is_classic() && !problem.is_constrained()
}

/// The optimum of an undirected graph in which no threshold is above 1, if this is one: a seed in
/// each component that has no node of threshold 0.
fn one_seed_a_component(job: &Job<'_>, context: &Context) -> Result<Option<Bits>> {
    let (problem, mut highest) = (job.problem, 0);
    problem.for_each(|_, _, threshold| highest = threshold.max(highest));
    if highest > 1 || problem.is_directed() || !problem.is_plain() {
        return Ok(None);
    }
    let roots = job.stored.graph.component_roots(&context.less(Bits::bytes(problem.nodes())))?;
    let mut seeds = Bits::empty(problem.nodes())?;
    // A root is the first node of its component.
    problem.for_each(|v, _, threshold| match roots[v as usize] {
        root if threshold == 0 => seeds.remove(root),
        root if root == v => seeds.insert(root),
        _ => {}
    });
    Ok(Some(seeds))
}

/// The best answer so far.
struct Best<'a> {
    job: &'a Job<'a>,
    solution: &'a mut Solution,
    answer: Option<Answer>,
}

impl Best<'_> {
    fn find(&mut self) -> Result<()> {
        let (job, problem) = (self.job, self.job.problem);
        feasible::check(job)?;
        if let Some(start) = &job.options.start {
            self.start(start)?;
        }
        if let Some(seeds) = one_seed_a_component(job, &self.beside(0))? {
            self.offer("components", Answer::of_target_set(problem, seeds));
            self.solution.optimal = true;
            return Ok(());
        }

        let constructing = Instant::now();
        if can_peel(problem) {
            self.peel()?;
        } else {
            let recipe = Recipe { size: problem.nodes() / 128, ..Recipe::default() };
            let answer = look_ahead::build(problem, recipe, &self.beside(look_ahead::bytes(problem)))?;
            self.offer("look-ahead", answer);
        }
        if self.answer.is_none() {
            self.answer = Some(feasible::all_allowed(problem, job.context)?);
        }
        let Some(answer) = &mut self.answer else { return Ok(()) };
        self.solution.optimal = proof::is_met_by_counting(problem, answer.score);
        if self.solution.optimal {
            return Ok(());
        }
        if let Some(more) = search::least_bytes(problem).checked_sub(job.context.spendable() + 1) {
            let more = more / (1 << 20) + 1;
            let note =
                format!("the memory limit left no room for the search; it needs {more} MiB more --memory");
            self.solution.notes.push(note);
            return Ok(());
        }
        // The check of the set comes after the deadline, and takes a part of the time of a construction.
        let allowance = Allowance::new(job, answer.score, constructing.elapsed() / 4);
        Improver::run(problem, answer, allowance, self.solution, job.context)
    }

    /// Offers the caller's seeds: as they are if they meet the goal, and otherwise repaired.
    fn start(&mut self, seeds: &[u32]) -> Result<()> {
        let (problem, context) = (self.job.problem, self.job.context);
        let given = crate::verify::simulate(problem, self.job.stored, seeds.iter().copied(), context)?;
        let (meets_goal, score) = (given.meets_goal(), given.score);
        drop(given);
        let set = Bits::of(problem.nodes(), seeds)?;
        let first = set.to_vec();
        if meets_goal {
            self.offer("start", Answer { seeds: set, times: None, score });
        } else {
            self.solution.notes.push("the seeds of --start did not meet the goal, and were repaired".into());
            let context = context.less(size_of_val(&first[..]) as u64);
            context.require(look_ahead::bytes(problem), || "repair the seeds of --start".into())?;
            let recipe = Recipe { first: &first, size: score.size, ..Recipe::default() };
            self.offer("start", look_ahead::build(problem, recipe, &context)?);
        }
        Ok(())
    }

    fn offer(&mut self, method: &str, answer: Answer) {
        let problem = self.job.problem;
        self.solution.methods.push(method.into());
        let is_better =
            self.answer.as_ref().is_none_or(|best| problem.rank(answer.score) < problem.rank(best.score));
        if is_better && problem.accepts(answer.score) {
            self.answer = Some(answer);
        }
    }

    /// Offers the set of a peeling, and returns its cost.
    fn offer_record(&mut self, method: &str, record: Record) -> Result<u128> {
        let problem = self.job.problem;
        let cost = problem.costs.sum(record.seeds.iter());
        let is_better = self.answer.as_ref().is_none_or(|best| cost < best.score.cost);
        if is_better {
            self.answer = None;
        }
        self.offer(method, Answer::of_record(problem, &record, is_better)?);
        Ok(cost)
    }

    /// The memory beside the best set. Its times are dropped unless `wanted` bytes are left with them.
    fn beside(&mut self, wanted: u64) -> Context {
        let left = |answer: &Option<Answer>| self.job.context.less(answer.as_ref().map_or(0, Answer::bytes));
        if left(&self.answer).spendable() < wanted {
            self.answer.iter_mut().for_each(|answer| answer.times = None);
        }
        left(&self.answer)
    }

    /// Runs `greedy` and `tss`, side by side if both have room for all lists. Where `tss` wins,
    /// `mts` tends to do better still; where it loses, it loses by more than `mts` can gain.
    fn peel(&mut self) -> Result<()> {
        let (problem, lists) = (self.job.problem, self.job.problem.ample_list_bytes());
        let ample = lists + peel_bytes::<tss::Tss>(problem).max(peel_bytes::<greedy::Greedy>(problem));
        // Times are kept wherever the search has room, so that the set does not depend on the threads.
        let wanted = if search::least_bytes(problem) <= self.job.context.spendable() { 0 } else { ample };
        let context = self.beside(wanted);
        let costs = if context.threads() > 1 && context.spendable() >= 2 * ample {
            let half = context.less(context.spendable() / 2);
            let mut records = [Err(Error::Cancelled), Err(Error::Cancelled)];
            context.share_out(&mut [(), ()], records.iter_mut().enumerate(), |_, (task, record)| {
                *record = match task {
                    0 => greedy::run(problem, &half.clone().with_progress(|_| {})),
                    _ => tss::run(problem, &half),
                };
                Ok(())
            })?;
            // One set is kept even if a cancellation has cut the other short.
            let [first, second] = records;
            let first = first.and_then(|record| self.offer_record("greedy", record));
            let second = second.and_then(|record| self.offer_record("tss", record));
            [first?, second?]
        } else {
            let first = self.offer_record("greedy", greedy::run(problem, &context)?)?;
            let second = tss::run(problem, &self.beside(wanted))?;
            [first, self.offer_record("tss", second)?]
        };
        let state = peel_bytes::<mts::Mts>(problem).max(Record::bytes(problem.nodes(), 4));
        if costs[1] < costs[0] {
            let context = self.beside(wanted);
            if context.spendable() >= state + problem.least_list_bytes() {
                self.offer_record("mts", mts::run(problem, &context)?)?;
            }
        }
        Ok(())
    }
}
