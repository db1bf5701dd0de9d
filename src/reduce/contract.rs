//! Reductions that replace nodes with new arcs, in a graph without weights. A node is *tight* if it
//! needs all its sources. Each rule first shows that `v` need not be a seed, as a neighbour that
//! costs no more does as well.
//!
//! 6. A node with one source passes it on to its targets.
//! 7. A tight node with one target, which is tight too, passes its sources on to that.
//! 8. In an undirected graph, a node that needs one of two neighbours becomes an edge between them.
//! 9. A *funnel* is a tight node whose neighbours are tight, and form a clique but for one, its
//!    *partner*. Just one of the two need be a seed: the partner if all the clique are seeds. So the
//!    pair counts as one seed, and the clique takes over the partner's other neighbours. With a clique
//!    of one this is the *folding* of vertex cover codes. All these nodes must cost the same.
//!
//! Two arcs between the same nodes act as one only on a tight node, so no rule may double any other.

use foldhash::HashSet;

use super::{Funnel, Reduced, reduce};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::work::WorkLimit;
use crate::problem::Problem;
use crate::store::{Adjacency, List};

/// Contraction ends with a round that removes less than one node in so many.
const LEAST_SHARE: usize = 256;

/// The work of a round, in passes over the problem.
const PASSES: usize = 6;

/// The most neighbours of a funnel.
const FUNNEL_DEGREE: usize = 4;

/// The most arcs that one use of a rule may add.
const MOST_ARCS: usize = 256;

impl Reduced {
    /// Applies these rules and the others in turn, as far as the limit goes.
    pub(crate) fn contract(mut self, limit: &mut WorkLimit, context: &Context) -> Result<Reduced> {
        while !self.problem.is_weighted() && limit.spend(PASSES * self.problem.size() as usize).is_ok() {
            let round = Round::of(&self.problem);
            if round.marks.iter().filter(|&&mark| mark == Mark::Removed).count() * LEAST_SHARE
                < round.marks.len().max(1)
            {
                break;
            }
            let contracted = round.finish()?;
            self = self.then(contracted);
            let reduced = reduce(&self.problem, context)?;
            self = self.then(reduced);
        }
        Ok(self)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Free,
    /// A neighbour of a removed node. Its lists change, so it stays for this round.
    Kept,
    Removed,
}

/// Uses of the rules that do not affect one another.
struct Round<'a> {
    problem: &'a Problem<'a>,
    marks: Vec<Mark>,
    /// The new arcs. In an undirected graph each is there in both directions.
    arcs: HashSet<(u32, u32)>,
    funnels: Vec<Funnel>,
}

impl<'a> Round<'a> {
    fn of(problem: &'a Problem<'a>) -> Round<'a> {
        let marks = vec![Mark::Free; problem.nodes() as usize];
        let mut round = Round { problem, marks, arcs: HashSet::default(), funnels: Vec::new() };
        (0..problem.nodes()).for_each(|v| round.try_rules(v));
        round
    }

    fn is_tight(&self, v: u32) -> bool {
        self.problem.threshold(v) == u64::from(self.problem.degree(v))
    }

    fn try_rules(&mut self, v: u32) {
        let problem = self.problem;
        let cost = |u: u32| if problem.is_excluded(u) { u128::MAX } else { problem.costs.of(u).into() };
        match (problem.sources(v), problem.targets(v), problem.is_directed()) {
            (&[u], targets, true) if cost(u) <= cost(v) => {
                self.replace(&[v], &[u], targets);
            }
            (sources, &[u], true) if cost(u) <= cost(v) && self.is_tight(v) && self.is_tight(u) => {
                self.replace(&[v], sources, &[u]);
            }
            (&[a, b], _, false) if !self.is_tight(v) && cost(a).min(cost(b)) <= cost(v) => {
                self.replace(&[v], &[a], &[b]);
            }
            (around, _, false) if around.len() <= FUNNEL_DEGREE => {
                let is_alike = |&u: &u32| self.is_tight(u) && cost(u) == problem.costs.of(v).into();
                if is_alike(&v) && around.iter().all(is_alike) {
                    self.try_funnel(v, around);
                }
            }
            _ => {}
        }
    }

    fn try_funnel(&mut self, v: u32, around: &[u32]) {
        let problem = self.problem;
        let others = |partner: u32| around.iter().copied().filter(move |&u| u != partner);
        let is_partner = |&partner: &u32| {
            others(partner).all(|a| around.iter().all(|&b| a == b || self.has_arc(a, b) == (b != partner)))
        };
        let Some(partner) = around.iter().copied().filter(is_partner).min_by_key(|&u| problem.degree(u))
        else {
            return;
        };
        let (clique, taken): (Vec<u32>, _) = (others(partner).collect(), problem.targets(partner));
        // A node that is not tight would count each member of the clique.
        let may = clique.len() == 1 || taken.iter().all(|&u| self.is_tight(u));
        if may && self.replace(&[v, partner], &clique, taken) {
            self.funnels.push(Funnel { node: v, partner, clique });
        }
    }

    fn has_arc(&self, from: u32, to: u32) -> bool {
        self.problem.targets(from).binary_search(&to).is_ok() || self.arcs.contains(&(from, to))
    }

    /// Replaces the `removed` nodes with an arc from each of `tails` to each of `heads`, if it may.
    fn replace(&mut self, removed: &[u32], tails: &[u32], heads: &[u32]) -> bool {
        let problem = self.problem;
        let heads_kept = heads.iter().filter(|to| !removed.contains(to));
        let arcs = heads_kept.flat_map(|&to| tails.iter().map(move |&from| (from, to)));
        let is_harmless = |(from, to): (u32, u32)| {
            (self.is_tight(to) && (problem.is_directed() || self.is_tight(from))) || !self.has_arc(from, to)
        };
        let may = tails.len() * heads.len() <= MOST_ARCS
            && removed.iter().all(|&v| self.marks[v as usize] == Mark::Free)
            && arcs.clone().all(is_harmless);
        if may {
            self.arcs.extend(arcs.clone());
            self.arcs.extend(arcs.filter(|_| !problem.is_directed()).map(|(from, to)| (to, from)));
            let neighbours =
                removed.iter().flat_map(|&v| problem.sources(v).iter().chain(problem.targets(v)));
            neighbours.for_each(|&u| self.marks[u as usize] = Mark::Kept);
            removed.iter().for_each(|&v| self.marks[v as usize] = Mark::Removed);
        }
        may
    }

    fn finish(self) -> Result<Reduced> {
        let problem = self.problem;
        let original: Vec<u32> =
            (0..problem.nodes()).filter(|&v| self.marks[v as usize] != Mark::Removed).collect();
        let mut numbers = vec![u32::MAX; self.marks.len()];
        (0..).zip(&original).for_each(|(new, &v)| numbers[v as usize] = new);
        let mut arcs: Vec<_> = self.arcs.iter().copied().collect();
        arcs.sort_unstable();
        let mut targets = Adjacency::with_capacity(original.len(), problem.arcs() as usize, false);
        let (mut rest, mut list, mut degrees) = (&arcs[..], Vec::new(), vec![0; self.marks.len()]);
        for &v in &original {
            let added = rest.split_off(..rest.partition_point(|&(from, _)| from == v)).unwrap_or_default();
            list.clear();
            list.extend(problem.targets(v).iter().chain(added.iter().map(|(_, to)| to)));
            list.sort_unstable();
            list.dedup();
            // A tight node still waits for an arc from itself, which never helps.
            list.iter().for_each(|&u| degrees[u as usize] += 1);
            let number = |u: u32| if u == v { u32::MAX } else { numbers[u as usize] };
            targets.push(List { nodes: &list, weights: &[] }, u32::MAX, number);
        }
        let threshold =
            |&v: &u32| if self.is_tight(v) { degrees[v as usize] } else { problem.threshold(v) as i64 };
        let part =
            Problem::from_lists(targets, original.iter().map(threshold).collect(), problem.is_directed());
        let forced = self.funnels.iter().map(|funnel| funnel.node).collect();
        Ok(Reduced {
            problem: problem.with_goal(part, original.iter().copied())?,
            original,
            forced,
            funnels: self.funnels,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::rng::{Rng, mix};
    use crate::problem::Amounts;
    use crate::problem::testing::{best_answer, from_edges, is_answer, random_amounts, random_edges};

    #[test]
    fn keeps_the_optimum_and_lifts_any_target_set() {
        let (mut rng, context, mut removed, mut funnels) = (Rng::new(1), Context::new(), 0, 0);
        for _ in 0..1500 {
            let (directed, salt, loose) = (rng.below(2) == 0, rng.next_u64(), rng.below(4) as u64);
            let threshold =
                |v: u32, degree: u32| degree - u32::from(mix(salt ^ u64::from(v)) % 4 < loose && degree > 1);
            let mut problem = from_edges(9, &random_edges(&mut rng, 9, 0.3, directed), directed, threshold);
            problem.costs = if rng.below(3) == 0 { random_amounts(&mut rng, 9) } else { Amounts::default() };
            let reduced = reduce(&problem, &context).unwrap();
            let before = reduced.problem.nodes();
            let reduced = reduced.contract(&mut WorkLimit::new(u64::MAX, &context), &context).unwrap();
            let rest = &reduced.problem;
            (removed, funnels) = (removed + before - rest.nodes(), funnels + reduced.funnels.len());
            let (best, optimum) = (reduced.lift(best_answer(rest).unwrap()), best_answer(&problem).unwrap());
            assert!(is_answer(&problem, &best), "{problem:?}");
            assert_eq!(problem.costs.sum(best), problem.costs.sum(optimum), "{problem:?}");
            let some: Vec<u32> = (0..rest.nodes()).filter(|_| rng.below(2) == 0).collect();
            assert!(!is_answer(rest, &some) || is_answer(&problem, &reduced.lift(some)));
        }
        assert!(removed > 1000 && funnels > 20, "{removed} nodes, {funnels} funnels");
    }
}
