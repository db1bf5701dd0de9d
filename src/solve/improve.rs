//! What `auto` does with its first set: reduce the problem, settle its small components, build a
//! better start, and run cycles of the search.

use super::Solution;
use super::allowance::Allowance;
use crate::answer::Answer;
use crate::bits::Bits;
use crate::bound;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::exact::{GENERAL_NODES, Outcome, SEARCH_NODES, minimize};
use crate::problem::{Aim, Problem, Score};
use crate::reduce::{self, Components, Reduced, Rules};
use crate::rng::Rng;
use crate::search::look_ahead::{self, Recipe};
use crate::search::{self, Cycle};
use crate::work::WorkLimit;

/// The work of the exact search for one component before the first cycle.
const PROOF_WORK: u64 = 1 << 18;

pub(super) struct Improver<'a> {
    allowance: Allowance,
    rng: Rng,
    solution: &'a mut Solution,
    /// The problem that the caller stated, and the best score that has been reported for it.
    whole: &'a Problem<'a>,
    reported: Score,
}

impl<'a> Improver<'a> {
    /// Replaces `best` with each better answer. It is an answer whenever this returns.
    pub(super) fn run(
        problem: &'a Problem<'a>,
        best: &mut Answer,
        allowance: Allowance,
        solution: &'a mut Solution,
        context: &Context,
    ) -> Result<()> {
        let work = if allowance.goes_on { u64::MAX } else { allowance.work };
        let limit = &mut WorkLimit::new(work, context).until(allowance.deadline).reporting("searching");
        let mut improver = Improver {
            allowance,
            rng: Rng::new(allowance.seed),
            solution,
            whole: problem,
            reported: best.score,
        };
        announce(problem, best.score, limit);
        if limit.is_reached() {
            improver
                .solution
                .notes
                .extend((!context.is_cancelled()).then(|| "the time given left none for the search".into()));
            return Ok(());
        } else if work < 2 * problem.size() {
            improver
                .solution
                .notes
                .push("a search would take long for so few seeds; --improve runs it".into());
            return Ok(());
        }
        let loaded = load(problem, context)?;
        let context = &context.less(
            loaded.as_ref().map_or(0, |_| problem.loaded_bytes(problem.nodes().into(), problem.arcs())),
        );
        improver.solve(loaded.as_ref().unwrap_or(problem), best, limit, context)
    }

    fn note(&mut self, method: &str) {
        if !self.solution.methods.iter().any(|known| known == method) {
            self.solution.methods.push(method.into());
        }
    }

    fn solve(
        &mut self,
        problem: &Problem<'_>,
        best: &mut Answer,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        if problem.aim != Aim::Everyone {
            self.start_partial(problem, best, limit, context)?;
        } else if let Some(reduced) = self.reduce(problem, best, limit, context)? {
            return self.solve_reduced(problem, reduced, best, limit, context);
        } else {
            self.construct(problem, best, Recipe::default(), limit, context)?;
        }
        self.cycles(problem, best, Score::default(), limit, context, |_, _| Ok(false))
    }

    /// The reduced problem, if there is room for it and it is worth a copy.
    fn reduce(
        &mut self,
        problem: &Problem<'_>,
        best: &Answer,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<Option<Reduced>> {
        let context = &context.less(best.bytes());
        let (nodes, Some(mapped)) = (u64::from(problem.nodes()), problem.mapped_bytes()) else {
            return Ok(None);
        };
        if !problem.is_classic() || mapped + reduce::BYTES_A_NODE * nodes > context.spendable() {
            return Ok(None);
        }
        let rules = Rules::apply(problem, problem.neighbours(mapped, context)?, context)?;
        let (nodes, arcs) = rules.remainder();
        let bytes =
            mapped + search::least_bytes(problem).max(reduce::BYTES_A_NODE * u64::from(problem.nodes()));
        let fits = bytes + 2 * reduce::reduce_bytes(problem, nodes, arcs) <= context.spendable();
        let is_worth = 8 * arcs < 7 * problem.arcs() || limit.left() > 100 * problem.size();
        if !(fits && is_worth) {
            return Ok(None);
        }
        self.note("reduce");
        let _ = limit.spend(problem.size() as usize);
        let reduced = rules.finish()?;
        let has_room = bytes + 4 * reduce::reduce_bytes(problem, nodes, arcs) <= context.spendable();
        let work = if has_room { self.allowance.expected_work() / 8 } else { 0 };
        limit.share(work, |limit| reduced.contract(limit, context)).map(Some)
    }

    fn solve_reduced(
        &mut self,
        whole: &Problem<'_>,
        mut reduced: Reduced,
        best: &mut Answer,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        let part = &reduced.problem;
        let held = whole.loaded_bytes(part.nodes().into(), part.arcs()) + 4 * u64::from(whole.nodes());
        let context = &context.less(held + best.bytes());
        let mut answer = project(&reduced, best, context)?;
        self.construct(&reduced.problem, &mut answer, Recipe::default(), limit, context)?;
        let mut is_settled = false;
        let outcome =
            self.settle(&mut reduced, &mut answer, self.allowance.work / 8, limit, context).and_then(|()| {
                let forced = Answer::score_of_target_set(whole, &Bits::of(whole.nodes(), &reduced.forced)?);
                let problem = &reduced.problem;
                is_settled = problem.nodes() == 0;
                let mut bound = 0;
                self.cycles(problem, &mut answer, forced, limit, context, |answer, limit| {
                    is_settled = problem.nodes() as usize <= SEARCH_NODES
                        && prove(problem, answer, &mut bound, limit)?;
                    Ok(is_settled)
                })
            });
        let lifted =
            Answer::of_target_set(whole, Bits::of(whole.nodes(), &reduced.lift(answer.seeds.iter()))?);
        if lifted.score.cost < best.score.cost {
            *best = lifted;
        }
        self.solution.optimal = is_settled && whole.aim == self.whole.aim;
        outcome
    }

    /// Gives each small component an exact search, in `work` steps for all. Those that it proves
    /// leave the problem, and their seeds count as forced.
    fn settle(
        &mut self,
        reduced: &mut Reduced,
        answer: &mut Answer,
        work: u64,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        let problem = &reduced.problem;
        if work < 4 * problem.size() {
            return Ok(());
        }
        let (mut open, mut forced) = (Vec::new(), Vec::new());
        let components = Components::of(problem);
        limit.share(work, |limit| {
            for nodes in components.iter() {
                let most = if problem.is_plain() { SEARCH_NODES } else { GENERAL_NODES };
                let size = nodes.iter().map(|&v| 64 + 4 * problem.targets(v).len()).sum();
                if nodes.len() > most || limit.spend(size).is_err() {
                    open.extend(nodes);
                    continue;
                }
                let seeds =
                    (0..).zip(nodes).filter(|&(_, &v)| answer.seeds.contains(v)).map(|(i, _)| i).collect();
                let (part, mut known) =
                    (problem.part(nodes), Outcome { seeds, lower_bound: bound::count(problem, nodes) });
                limit.share(PROOF_WORK, |limit| minimize(&part, &mut known, limit));
                match known.is_proven(&part) {
                    true => forced.extend(known.seeds.iter().map(|&i| nodes[i as usize])),
                    false => open.extend(nodes),
                }
            }
        });
        if open.len() < problem.nodes() as usize {
            self.note("exact components");
            open.sort_unstable();
            let rest = Reduced::new(problem.part(&open), open, forced);
            *answer = project(&rest, answer, &context.uncancelled())?;
            *reduced = reduced.clone().then(rest);
        }
        Ok(())
    }

    /// Offers the set of the look-ahead construction, with as many passes as the work allows.
    fn construct(
        &mut self,
        problem: &Problem<'_>,
        best: &mut Answer,
        recipe: Recipe<'_>,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        let work = self.allowance.expected_work().min(limit.left());
        let passes = (work / 10 / problem.size().max(1)).max(10);
        let recipe = Recipe { passes, size: best.score.size, ..recipe };
        let answer = look_ahead::build(problem, recipe, &context.less(best.bytes()))?;
        let _ = limit.spend((passes.min(answer.score.size.into()) * problem.size() / 3) as usize);
        self.note("look-ahead");
        if problem.rank(answer.score) < problem.rank(best.score) {
            *best = answer;
        }
        Ok(())
    }

    /// Starts for a cover or a budget. Often the avalanche decides, and few seeds more reach everyone,
    /// so one start is part of a good target set.
    fn start_partial(
        &mut self,
        problem: &Problem<'_>,
        best: &mut Answer,
        limit: &mut WorkLimit,
        context: &Context,
    ) -> Result<()> {
        self.construct(problem, best, Recipe { by_value: true, ..Recipe::default() }, limit, context)?;
        let everyone = problem.with_aim(Aim::Everyone);
        let context = &context.less(best.bytes());
        if search::least_bytes(&everyone) > context.spendable() {
            return Ok(());
        }
        let mut full =
            look_ahead::build(&everyone, Recipe { size: best.score.size, ..Recipe::default() }, context)?;
        let spent = if let Aim::Budget(budget) = problem.aim { budget } else { best.score.cost };
        if !everyone.accepts(full.score) || full.score.cost / 2 > spent {
            return Ok(());
        }
        limit.portion(0.5, |limit| self.solve(&everyone, &mut full, limit, context))?;
        let first = full.seeds.to_vec();
        full.times = None;
        let preferred = Some(&full.seeds);
        self.construct(problem, best, Recipe { preferred, ..Recipe::default() }, limit, context)?;
        self.construct(
            problem,
            best,
            Recipe { first: &first, by_value: true, ..Recipe::default() },
            limit,
            context,
        )
    }

    /// Runs cycles of growing length. `forced` is the score of the seeds that `problem` leaves out,
    /// and `proves` tells whether an answer is optimal.
    fn cycles(
        &mut self,
        problem: &Problem<'_>,
        best: &mut Answer,
        forced: Score,
        limit: &mut WorkLimit,
        context: &Context,
        mut proves: impl FnMut(&mut Answer, &mut WorkLimit) -> Result<bool>,
    ) -> Result<()> {
        let (whole, reported) = (self.whole, &mut self.reported);
        let mut report = |score: Score, limit: &mut WorkLimit| {
            let (cost, size) = (score.cost + forced.cost, score.size + forced.size);
            let score = Score {
                cost,
                size,
                value: score.value.max(forced.value),
                active: score.active.max(forced.active),
            };
            if whole.rank(score) < whole.rank(*reported) {
                *reported = score;
                announce(whole, score, limit);
            }
        };
        report(best.score, limit);
        let (allowance, mut methods) = (self.allowance, Vec::new());
        for index in 0.. {
            if problem.nodes() == 0 || limit.is_reached() || problem.is_unbeatable(best.score) {
                break;
            }
            let [now, next] = [index, index + 1].map(|index| allowance.length(problem.size(), index));
            let cycle = Cycle {
                index,
                restarts: allowance.has_restarts(problem.size()),
                stream: self.rng.next_u64(),
                deadline: allowance.deadline,
                is_reproducible: !allowance.goes_on,
            };
            // A cycle takes all that is left, rather than leave less than the next would need.
            let work = if limit.left() < 2 * now + next { u64::MAX } else { now };
            methods.extend(
                limit.share(work, |limit| {
                    search::improve(problem, best, cycle, &mut report, limit, context)
                })?,
            );
            if allowance.goes_on && limit.share(now / 4, |limit| proves(best, limit))? {
                report(best.score, limit);
                break;
            }
        }
        methods.into_iter().for_each(|method| self.note(method));
        if context.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

fn announce(problem: &Problem<'_>, score: Score, limit: &mut WorkLimit) {
    limit.announce(|progress| {
        progress.best = Some(score.size.into());
        (progress.cost, progress.value) =
            (Some(problem.costs.amount(score.cost)), Some(problem.values.amount(score.value)));
    });
}

/// The problem in arrays, if its file cannot be mapped in both directions and there is room.
fn load(problem: &Problem<'_>, context: &Context) -> Result<Option<Problem<'static>>> {
    let bytes = problem.loaded_bytes(problem.nodes().into(), problem.arcs());
    let is_wanted = problem.mapped_bytes().is_none()
        && bytes + bytes / 2 + search::least_bytes(problem) <= context.spendable();
    is_wanted.then(|| problem.load(0, problem.arcs(), context)).transpose()
}

/// An answer to the `reduced` problem that is like the `answer` to the whole.
pub(super) fn project(reduced: &Reduced, answer: &Answer, context: &Context) -> Result<Answer> {
    let number = |v: u32| reduced.original.binary_search(&v).ok().map(|i| i as u32);
    let first: Vec<u32> = answer.seeds_in_order().into_iter().filter_map(number).collect();
    look_ahead::build(
        &reduced.problem,
        Recipe { first: &first, size: answer.score.size, ..Recipe::default() },
        context,
    )
}

/// Goes on with the exact search from this lower `bound`, and returns whether `answer` is optimal.
fn prove(
    problem: &Problem<'_>,
    answer: &mut Answer,
    bound: &mut u128,
    limit: &mut WorkLimit,
) -> Result<bool> {
    if !problem.is_plain() && problem.nodes() as usize > GENERAL_NODES {
        return Ok(false);
    }
    let mut known = Outcome { seeds: answer.seeds.to_vec(), lower_bound: *bound };
    minimize(problem, &mut known, limit);
    if problem.costs.sum(known.seeds.iter().copied()) < answer.score.cost {
        *answer = Answer::of_target_set(problem, Bits::of(problem.nodes(), &known.seeds)?);
    }
    *bound = known.lower_bound;
    Ok(known.is_proven(problem))
}
