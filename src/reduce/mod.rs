//! Reductions that keep the optimum. With k the remaining threshold and δ the remaining degree, and
//! a node called *tight* if k = δ:
//!
//! 1. A node with k = 0 turns active, and one with k > δ must be a seed.
//! 2. A node that influences nobody is dropped, since it follows once the rest is active.
//! 3. A tight node whose neighbours form a clique, and cost no more than it, is dropped. Unless it
//!    is a seed it helps nobody, and as a seed it can give way to the neighbour that turns active last.
//! 4. Of two adjacent tight nodes one is a seed. If one has all the other's neighbours, and costs no
//!    more, take it.
//! 5. An arc between strong components counts as active, since its tail never waits for its head.
//!
//! All need a problem in which every node must turn active, with no deadline. With directions or
//! weights, rule 3 applies only to a node with one neighbour, and rule 4 not at all. [`contract`] has four more.

mod components;
mod contract;

pub(crate) use components::Components;

use std::collections::BTreeSet;

use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::problem::Problem;
use crate::sys::Buffer;

/// Rules 3 and 4 look only at nodes of at most this δ, which keeps the time linear.
const LOCAL_DEGREE: u64 = 32;

/// The most that the rules hold for each node, and then the numbers of those that remain.
pub(crate) const BYTES_A_NODE: u64 = 33;

/// What is left of a problem. Any target set of `problem`, mapped through `original`, together
/// with `forced` is a target set of the whole, and a cheapest one gives a cheapest one.
#[derive(Clone, Debug)]
pub(crate) struct Reduced {
    /// Each of its thresholds is from 1 to the node's total weight, and it includes no node.
    pub(crate) problem: Problem<'static>,
    /// For each node of `problem`, its number in the whole. Ascending.
    pub(crate) original: Vec<u32>,
    /// Seeds, numbered as in the whole.
    pub(crate) forced: Vec<u32>,
    /// In the order in which they were made, and numbered as in the whole.
    funnels: Vec<Funnel>,
}

/// If all of `clique` are seeds, `partner` takes the place of the forced seed `node`.
#[derive(Clone, Debug)]
struct Funnel {
    node: u32,
    partner: u32,
    clique: Vec<u32>,
}

impl Reduced {
    pub(crate) fn new(problem: Problem<'static>, original: Vec<u32>, forced: Vec<u32>) -> Reduced {
        Reduced { problem, original, forced, funnels: Vec::new() }
    }

    /// The target set of the whole that a target set of `problem` stands for.
    pub(crate) fn lift(&self, seeds: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let seeds = self.forced.iter().copied().chain(seeds.into_iter().map(|v| self.original[v as usize]));
        if self.funnels.is_empty() {
            return seeds.collect();
        }
        let mut seeds: BTreeSet<u32> = seeds.collect();
        for funnel in self.funnels.iter().rev() {
            if funnel.clique.iter().all(|v| seeds.contains(v)) {
                seeds.remove(&funnel.node);
                seeds.insert(funnel.partner);
            }
        }
        seeds.into_iter().collect()
    }

    /// Takes the place of this, given a reduction of its `problem`.
    pub(crate) fn then(self, mut next: Reduced) -> Reduced {
        let Reduced { original, mut forced, mut funnels, .. } = self;
        let whole = |v: u32| original[v as usize];
        forced.extend(next.forced.into_iter().map(whole));
        funnels.extend(next.funnels.into_iter().map(|Funnel { node, partner, clique }| Funnel {
            node: whole(node),
            partner: whole(partner),
            clique: clique.into_iter().map(whole).collect(),
        }));
        next.original.iter_mut().for_each(|v| *v = whole(*v));
        Reduced { forced, funnels, ..next }
    }
}

/// The most that [`reduce`] holds at once for so large a part of `problem`, that part itself apart.
pub(crate) fn reduce_bytes(problem: &Problem<'_>, nodes: u64, arcs: u64) -> u64 {
    match problem.is_directed() {
        true => 2 * problem.loaded_bytes(nodes, arcs) + (BYTES_A_NODE + 24) * nodes,
        false => problem.loaded_bytes(nodes, arcs) + BYTES_A_NODE * nodes,
    }
}

/// The share of the size of `problem` that is in nodes at which a rule may start, as far as degrees and
/// thresholds tell. It takes no pass over the lists.
pub(crate) fn promising_share(problem: &Problem<'_>) -> f64 {
    let mut promising = 0;
    let mut all = 0;
    problem.for_each(|v, degree, threshold| {
        let is_tight = !problem.is_weighted() && threshold >= degree.into();
        let is_at_an_end = degree <= 1 || (problem.is_directed() && problem.out_degree(v) == 0);
        let size = u64::from(degree) + 4;
        promising += size * u64::from(threshold == 0 || is_tight || is_at_an_end);
        all += size;
    });
    promising as f64 / all.max(1) as f64
}

/// Applies all rules to a problem in memory, in time linear in its size.
pub(crate) fn reduce(problem: &Problem<'_>, context: &Context) -> Result<Reduced> {
    Rules::apply(problem, context)?.finish()
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Idle,
    /// Waiting for rules 3 and 4.
    Candidate,
    /// Waiting for rule 1 or 2, which is sure to remove it.
    Doomed,
    /// Removed, as active before its targets.
    Active,
    /// Removed, as active after its targets.
    Absent,
}

/// Rules 1 to 4 at work.
pub(crate) struct Rules<'a> {
    problem: &'a Problem<'a>,
    context: &'a Context,
    rest: Rest,
    forced: Vec<u32>,
}

struct Rest {
    k: Buffer<u64>,
    delta: Buffer<u64>,
    /// The remaining targets of each node. Empty where that is δ.
    targets: Vec<u32>,
    marks: Vec<Mark>,
    doomed: Vec<u32>,
    candidates: Vec<u32>,
}

impl<'a> Rules<'a> {
    /// `problem` is in memory.
    pub(crate) fn apply(problem: &'a Problem<'a>, context: &'a Context) -> Result<Rules<'a>> {
        let nodes = problem.nodes();
        let counted = (0..nodes).filter(|_| problem.is_directed() || problem.is_weighted());
        let mut rest = Rest {
            k: Buffer::zeroed(nodes as usize)?,
            delta: Buffer::zeroed(nodes as usize)?,
            targets: counted.map(|v| problem.out_degree(v)).collect(),
            marks: vec![Mark::Idle; nodes as usize],
            doomed: Vec::new(),
            candidates: Vec::new(),
        };
        problem.add_totals(&mut rest.delta, context)?;
        problem.for_each(|v, _, threshold| {
            rest.k[v as usize] = if problem.is_included(v) { u64::MAX } else { threshold };
            rest.enqueue(v);
        });
        let mut rules = Rules { problem, context, rest, forced: Vec::new() };
        let mut around = Vec::new();
        for step in 0u64.. {
            if step.is_multiple_of(1 << 14) {
                context.tick("reducing", step, None, Unit::Items)?;
            }
            if let Some(v) = rules.rest.doomed.pop() {
                if rules.rest.k[v as usize] > rules.rest.delta[v as usize] {
                    rules.forced.push(v);
                }
                rules.remove(v, Mark::Active);
            } else if let Some(v) = rules.rest.candidates.pop() {
                if rules.rest.marks[v as usize] == Mark::Candidate {
                    rules.rest.marks[v as usize] = Mark::Idle;
                    rules.try_local_rules(v, &mut around);
                }
            } else {
                break;
            }
        }
        Ok(rules)
    }

    /// The nodes that remain, and at least their arcs.
    pub(crate) fn remainder(&self) -> (u64, u64) {
        let nodes = (0..self.problem.nodes()).filter(|&v| self.rest.remains(v));
        let targets = |v: u32| {
            self.rest.targets.get(v as usize).map_or(self.rest.delta[v as usize], |&count| count.into())
        };
        nodes.fold((0, 0), |(nodes, arcs), v| (nodes + 1, arcs + targets(v)))
    }

    /// Copies what remains, and applies rule 5.
    pub(crate) fn finish(self) -> Result<Reduced> {
        let context = self.context;
        let mut first = self.extract()?;
        if !first.problem.is_directed() {
            return Ok(first);
        }
        first.problem = Components::of(&first.problem).separate(&first.problem)?;
        let second = Rules::apply(&first.problem, context)?.extract()?;
        Ok(first.then(second))
    }

    fn extract(self) -> Result<Reduced> {
        let Rest { marks, .. } = self.rest;
        let original: Vec<u32> =
            (0..self.problem.nodes()).filter(|&v| marks[v as usize] == Mark::Idle).collect();
        let mut numbers = Buffer::filled(marks.len(), u32::MAX)?;
        (0..).zip(&original).for_each(|(new, &v)| numbers[v as usize] = new);
        let helps = |_, u: u32| marks[u as usize] == Mark::Active;
        let problem = self.problem.induced(&original, |_, u| numbers[u as usize], helps)?;
        Ok(Reduced::new(problem, original, self.forced))
    }

    fn remove(&mut self, v: u32, mark: Mark) {
        let rest = &mut self.rest;
        let around = self.problem.around(v);
        rest.marks[v as usize] = mark;
        for (u, weight) in around.targets.iter() {
            if rest.remains(u) {
                rest.delta[u as usize] -= weight;
                rest.k[u as usize] =
                    rest.k[u as usize].saturating_sub(weight * u64::from(mark == Mark::Active));
                rest.enqueue(u);
            }
        }
        for &u in if rest.targets.is_empty() { &[] } else { around.sources.nodes } {
            if rest.remains(u) {
                rest.targets[u as usize] -= 1;
                rest.enqueue(u);
            }
        }
    }

    /// Rules 3 and 4 at the candidate `v`.
    fn try_local_rules(&mut self, v: u32, around: &mut Vec<u32>) {
        let problem = self.problem;
        let lists = problem.around(v);
        around.clear();
        around.extend(
            lists.sources.nodes.iter().filter(|&&u| self.rest.remains(u)).take(LOCAL_DEGREE as usize + 1),
        );
        let replaces = |&u: &u32| !problem.is_excluded(u) && problem.costs.of(u) <= problem.costs.of(v);
        let may_go = problem.is_excluded(v) || around.iter().all(replaces);
        if !self.rest.targets.is_empty() {
            if may_go && around.len() == 1 && lists.targets.nodes.binary_search(&around[0]).is_ok() {
                self.remove(v, Mark::Absent);
            }
            return;
        }
        let covers = |u: u32, others: &[u32]| {
            let list = problem.targets(u);
            others.iter().all(|w| *w == u || list.binary_search(w).is_ok())
        };
        let mut is_clique = may_go;
        for index in (1..around.len()).rev() {
            is_clique = is_clique && covers(around[index], &around[..index]);
        }
        if is_clique {
            return self.remove(v, Mark::Absent);
        }
        for u in around.iter().copied().filter(replaces) {
            if self.rest.k[u as usize] == self.rest.delta[u as usize] && covers(u, around) {
                self.forced.push(u);
                return self.remove(u, Mark::Active);
            }
        }
    }
}

impl Rest {
    #[inline]
    fn remains(&self, v: u32) -> bool {
        !matches!(self.marks[v as usize], Mark::Active | Mark::Absent)
    }

    #[inline]
    fn enqueue(&mut self, v: u32) {
        let (k, delta, targets) = (self.k[v as usize], self.delta[v as usize], self.targets.get(v as usize));
        let mark = &mut self.marks[v as usize];
        if k == 0 || k > delta || targets == Some(&0) {
            if *mark != Mark::Doomed {
                *mark = Mark::Doomed;
                self.doomed.push(v);
            }
        } else if *mark == Mark::Idle
            && targets.map_or(k == delta && delta <= LOCAL_DEGREE, |&count| count == 1)
        {
            *mark = Mark::Candidate;
            self.candidates.push(v);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::rng::Rng;
    use crate::problem::testing::{best_answer, from_edges, is_answer, random_classic_problem};

    #[test]
    fn keeps_the_optimum_and_lifts_any_target_set() {
        let (mut rng, context) = (Rng::new(1), Context::new());
        for _ in 0..6000 {
            let problem = random_classic_problem(&mut rng, 7);
            let Some(optimum) = best_answer(&problem) else { continue };
            let reduced = reduce(&problem, &context).unwrap();
            let rest = &reduced.problem;
            let total = |v: u32| rest.incoming(v).iter().map(|arc| arc.1).sum();
            assert!((0..rest.nodes()).all(|v| (1..=total(v)).contains(&rest.threshold(v))));
            let best = reduced.lift(best_answer(rest).unwrap());
            assert!(is_answer(&problem, &best), "{problem:?}");
            assert_eq!(problem.costs.sum(best), problem.costs.sum(optimum), "{problem:?}");
            let some: Vec<u32> = (0..rest.nodes()).filter(|_| rng.below(2) == 0).collect();
            assert!(!is_answer(rest, &some) || is_answer(&problem, &reduced.lift(some)));
        }
    }

    #[test]
    fn solves_a_long_path_and_a_chain_of_triangles() {
        let path: Vec<_> = (0..99_999).map(|v| (v, v + 1)).collect();
        let reduced = reduce(&from_edges(100_000, &path, false, |_, d| d), &Context::new()).unwrap();
        assert_eq!((reduced.problem.nodes(), reduced.forced.len()), (0, 50_000));

        let chain: Vec<_> =
            (0..50).flat_map(|i| [(0, 1), (0, 2), (1, 2)].map(|(a, b)| (2 * i + a, 2 * i + b))).collect();
        let reduced = reduce(&from_edges(101, &chain, false, |_, _| 2), &Context::new()).unwrap();
        assert_eq!(reduced.problem.nodes(), 0);
    }
}
