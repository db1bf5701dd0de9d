//! Branch and bound for any problem, from the one fact that more seeds never reach less.
//!
//! Add nodes to a set for as long as it still misses the goal. Those that could not be added are a
//! *core*: every answer that holds the set holds one of them. Disjoint cores bound the cost, and the
//! smallest gives the branches.

use crate::basics::context::Context;
use crate::basics::work::{Spent, WorkLimit};
use crate::engine::Cascade;
use crate::problem::{Aim, Problem, Score};

/// Replaces the answer `seeds` with each better one, until it is proven best or the limit is reached.
pub(crate) fn optimize(
    problem: &Problem<'_>,
    seeds: &mut Vec<u32>,
    limit: &mut WorkLimit,
) -> Result<(), Spent> {
    let context = limit.context();
    let best = score(problem, seeds, context, limit)?;
    let mut open: Vec<u32> = problem.allowed().filter(|&v| !problem.is_included(v)).collect();
    // Cores come out small if the nodes that matter least to what is missing are added first: the
    // hubs if that may be any corner, and otherwise the others.
    if problem.aim != Aim::Everyone {
        open.reverse();
    }
    Search { problem, context, best, answer: seeds }.extend(&mut problem.included().collect(), open, limit)
}

fn score(
    problem: &Problem<'_>,
    seeds: &[u32],
    context: &Context,
    limit: &mut WorkLimit,
) -> Result<Score, Spent> {
    limit.spend(100 + problem.size() as usize)?;
    Cascade::<i64>::new(problem, seeds.iter().copied(), &mut (), context)
        .map(|run| run.score)
        .map_err(|_| Spent)
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    context: &'a Context,
    best: Score,
    answer: &'a mut Vec<u32>,
}

impl Search<'_> {
    /// Whether a better answer may have this cost.
    fn affords(&self, cost: u128) -> bool {
        if let Aim::Budget(budget) = self.problem.aim { cost <= budget } else { cost < self.best.cost }
    }

    /// The score of `seeds`, if they reach as much as a better answer must.
    fn reach(&self, seeds: &[u32], limit: &mut WorkLimit) -> Result<Option<Score>, Spent> {
        Ok(Some(score(self.problem, seeds, self.context, limit)?).filter(|&score| match self.problem.aim {
            Aim::Budget(_) => score.value > self.best.value,
            _ => self.problem.accepts(score),
        }))
    }

    /// Tries all sets that hold `seeds` and otherwise only nodes of `open`.
    fn extend(
        &mut self,
        seeds: &mut Vec<u32>,
        mut open: Vec<u32>,
        limit: &mut WorkLimit,
    ) -> Result<(), Spent> {
        let (costs, cost) = (&self.problem.costs, self.problem.costs.sum(seeds.iter().copied()));
        if let Some(score) = self.reach(seeds, limit)?.filter(|_| self.affords(cost)) {
            self.best = score;
            self.answer.clone_from(seeds);
        }
        open.retain(|&v| self.affords(cost + u128::from(costs.of(v))));
        let (mut base, mut rest, mut least) = (seeds.clone(), open.clone(), cost);
        let mut branches = Vec::new();
        while self.reach(&base, limit)?.is_none() {
            let core = self.core(base.clone(), &rest, limit)?;
            match core.iter().map(|&v| u128::from(costs.of(v))).min() {
                Some(cheapest) if self.affords(least + cheapest) => least += cheapest,
                _ => return Ok(()),
            }
            rest.retain(|v| !core.contains(v));
            base.extend(&core);
            if branches.is_empty() || core.len() < branches.len() {
                branches = core;
            }
        }
        for v in branches {
            open.retain(|&u| u != v);
            seeds.push(v);
            self.extend(seeds, open.clone(), limit)?;
            seeds.pop();
        }
        Ok(())
    }

    fn core(&self, mut set: Vec<u32>, open: &[u32], limit: &mut WorkLimit) -> Result<Vec<u32>, Spent> {
        let mut core = Vec::new();
        for &v in open {
            set.push(v);
            if self.reach(&set, limit)?.is_some() {
                core.extend(set.pop());
            }
        }
        Ok(core)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::rng::Rng;
    use crate::problem::testing::{self, best_answer, is_answer, random_general_problem};

    #[test]
    fn agrees_with_brute_force_on_every_kind_of_problem() {
        let (mut rng, context) = (Rng::new(1), Context::new());
        for _ in 0..1500 {
            let problem = random_general_problem(&mut rng, 8);
            let Some(best) = best_answer(&problem) else { continue };
            let is_budget = matches!(problem.aim, Aim::Budget(_));
            let mut seeds =
                if is_budget { problem.included().collect() } else { problem.allowed().collect() };
            optimize(&problem, &mut seeds, &mut WorkLimit::new(u64::MAX, &context)).unwrap();
            let rank = |seeds| problem.rank(testing::score(&problem, seeds)).1;
            assert!(is_answer(&problem, &seeds) && rank(&seeds) == rank(&best), "{problem:?}");
        }
    }
}
