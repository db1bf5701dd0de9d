//! Branch and bound on a [`BitsetGraph`]: is there a target set of at most so many seeds?
//!
//! Every resistant set holds a seed. So resistant sets that share no possible seed bound the
//! answer, and the smallest of them gives the branches. Once a seed has failed, neither it nor any
//! node that it activates need be tried again below this point.

use std::cmp::Reverse;

use super::bitset_graph::{BitsetGraph, Position};
use super::set::Set;
use crate::basics::work::{Spent, WorkLimit};
use crate::problem::Problem;

/// The order of nodes that suits the search. Resistant sets come out small when the nodes that can
/// do without the most neighbours are left out first.
pub(crate) fn search_order(problem: &Problem<'_>) -> Vec<u32> {
    let mut order: Vec<u32> = (0..problem.nodes()).collect();
    let slack = |v: u32| problem.degree(v).saturating_sub(problem.threshold(v) as u32);
    order.sort_by_key(|&v| Reverse((slack(v), problem.targets(v).len())));
    order
}

impl<const N: usize, const P: usize> BitsetGraph<N, P> {
    /// At most `budget` seeds from `allowed` that activate the rest of `position`, if there are any.
    pub(crate) fn complete(
        &self,
        position: Position<N, P>,
        mut allowed: Set<N>,
        budget: usize,
        limit: &mut WorkLimit,
    ) -> Result<Option<Set<N>>, Spent> {
        if position.inactive.is_empty() {
            return Ok(Some(Set::EMPTY));
        }
        allowed = allowed & position.inactive;
        if !self.within_reach(position, allowed, budget, limit)? {
            return Ok(None);
        }
        // Where few nodes can afford to miss two of the seeds, most seeds fail that test at once.
        if position.needing_at_most(budget.saturating_sub(2)).len() < 4 {
            for v in allowed.iter() {
                if !self.within_reach(self.activate(position, Set::single(v)), allowed, budget - 1, limit)? {
                    allowed = allowed - Set::single(v);
                }
            }
        }
        let first = self.first_component(position.inactive);
        if first != position.inactive {
            return self.complete_apart(position, first, allowed, budget, limit);
        }
        let Some(branches) = self.narrow(position, &mut allowed, budget, limit)? else { return Ok(None) };
        let gain = |v: usize| {
            let left = self.activate(position, Set::single(v)).inactive;
            (Reverse(left.len()), (self.targets(v) & left).len(), v)
        };
        let mut branches: Vec<_> = branches.iter().map(gain).collect();
        limit.spend(16 * N * branches.len())?;
        branches.sort_unstable();
        for &(.., v) in branches.iter().rev() {
            if allowed.has(v) {
                let next = self.activate(position, Set::single(v));
                if let Some(seeds) = self.complete(next, allowed, budget - 1, limit)? {
                    return Ok(Some(seeds | Set::single(v)));
                }
                allowed = allowed & next.inactive;
            }
        }
        Ok(None)
    }

    /// Solves the smaller side of a split exactly, and gives the larger what is left of the budget.
    fn complete_apart(
        &self,
        position: Position<N, P>,
        part: Set<N>,
        allowed: Set<N>,
        budget: usize,
        limit: &mut WorkLimit,
    ) -> Result<Option<Set<N>>, Spent> {
        let rest = position.inactive - part;
        let (small, large) = if part.len() <= rest.len() { (part, rest) } else { (rest, part) };
        for share in 1..budget {
            if let Some(seeds) = self.complete(position.within(small), allowed, share, limit)? {
                let others = self.complete(position.within(large), allowed, budget - share, limit)?;
                return Ok(others.map(|others| others | seeds));
            }
        }
        Ok(None)
    }

    /// Packs resistant sets, and returns the possible seeds of the smallest, or nothing if there are
    /// more than `budget`. If there are just as many, no seed can lie outside them.
    fn narrow(
        &self,
        position: Position<N, P>,
        allowed: &mut Set<N>,
        budget: usize,
        limit: &mut WorkLimit,
    ) -> Result<Option<Set<N>>, Spent> {
        loop {
            if !self.edges_allow(&position, *allowed, budget) {
                return Ok(None);
            }
            let (mut rest, mut packed, mut count, mut smallest) = (position, Set::EMPTY, 0, *allowed);
            while !rest.inactive.is_empty() {
                limit.spend(8 * N * rest.inactive.len())?;
                if count == budget {
                    return Ok(None);
                }
                let set = self.resistant(rest, (*allowed & rest.inactive).iter()) & *allowed;
                if set.is_empty() {
                    return Ok(None);
                }
                if set.len() < smallest.len() {
                    smallest = set;
                }
                (rest, packed, count) = (self.activate(rest, set), packed | set, count + 1);
            }
            if count < budget || packed == *allowed {
                return Ok(Some(smallest));
            }
            *allowed = packed;
        }
    }

    /// Even if every seed were a source of every node, those that stay inactive would have to be seeds.
    #[inline]
    fn within_reach(
        &self,
        position: Position<N, P>,
        allowed: Set<N>,
        budget: usize,
        limit: &mut WorkLimit,
    ) -> Result<bool, Spent> {
        let stuck = self.help_all(position, budget).inactive;
        limit.spend(N * (12 + 2 * (position.inactive - stuck).len()))?;
        Ok((stuck - allowed).is_empty() && stuck.len() <= budget)
    }

    /// A pair of neighbours helps one of the two at most, so seeds must make up for the rest of Σk.
    fn edges_allow(&self, position: &Position<N, P>, allowed: Set<N>, budget: usize) -> bool {
        let inactive = position.inactive;
        let pairs = inactive.iter().map(|v| (self.neighbours(v) & inactive).len()).sum::<usize>() / 2;
        let mut missing = inactive.iter().map(|v| position.need(v)).sum::<usize>().saturating_sub(pairs);
        // The `budget` largest k, summed level by level.
        for level in 0.. {
            let above = (allowed - position.needing_at_most(level)).len().min(budget);
            missing = missing.saturating_sub(above);
            if missing == 0 || above == 0 {
                break;
            }
        }
        missing == 0
    }
}
