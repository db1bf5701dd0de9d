//! The activation process of the paper's Definition 1, round by round.

use std::fmt;

use super::lacking::Lacking;
use super::rounds::{Messenger, Step};
use crate::basics::amount::Amount;
use crate::basics::bits::Bits;
use crate::basics::context::{Context, Unit};
use crate::basics::error::{Error, Result};
use crate::problem::{Goal, Problem, Score, Thresholds};
use crate::store::{Graph, Node, Stored};
use crate::sys::Buffer;

/// Nodes between two reports of progress.
const TICK: usize = 1 << 12;

/// Whom a set of seeds activates and when, what it costs, and whether it meets a [`Goal`].
#[derive(Clone)]
pub struct Activation {
    nodes: u32,
    inactive: Bits,
    /// The first `reached` entries are the nodes that end up active, by round.
    order: Buffer<u32>,
    reached: usize,
    /// Where each round ends in `order`, from round 0, which is the seeds.
    ends: Vec<u32>,
    /// Up to the deadline.
    pub(crate) score: Score,
    /// The cost, the value and the total value.
    amounts: [Amount; 3],
    missing: Vec<Node>,
    barred: Vec<Node>,
    meets_goal: bool,
}

/// Runs the activation process from `seeds`, in which repeats count once.
///
/// In each round, every node whose active neighbours reach its threshold turns active. A node
/// whose threshold is 0 does so in round 1. This calls no code of the solvers.
pub fn verify(
    graph: &Graph,
    thresholds: &Thresholds,
    seeds: &[Node],
    context: &Context,
) -> Result<Activation> {
    verify_goal(graph, thresholds, &Goal::default(), seeds, context)
}

/// As [`verify`], and tells what the seeds cost and reach under `goal`. If anything is left
/// to chance, call [`simulate`](crate::simulate) instead.
pub fn verify_goal(
    graph: &Graph,
    thresholds: &Thresholds,
    goal: &Goal,
    seeds: &[Node],
    context: &Context,
) -> Result<Activation> {
    graph.check_nodes(seeds)?;
    let (problem, context) = Problem::new(graph, thresholds, goal, context)?;
    if problem.uncertainty.is_some() {
        return Err(Error::invalid(
            "one run says little where there is chance",
            "call simulate instead of verify",
        ));
    }
    let stored = thresholds.stored(graph)?;
    replay(&problem, stored, seeds.iter().copied(), &context.less(size_of_val(seeds) as u64))
}

/// The memory that [`replay`] takes beside the lists.
pub(crate) fn replay_bytes(stored: Stored<'_>) -> u64 {
    let nodes = stored.graph.nodes();
    Lacking::bytes(stored) + 8 * u64::from(nodes) + 2 * Bits::bytes(nodes)
}

/// `stored` is the graph of `problem`.
pub(crate) fn replay(
    problem: &Problem<'_>,
    stored: Stored<'_>,
    seeds: impl Iterator<Item = u32>,
    context: &Context,
) -> Result<Activation> {
    let nodes = problem.nodes();
    let least = replay_bytes(stored) + problem.least_list_bytes();
    let spare = context.require(least, || format!("verify a set on {nodes} nodes"))?;
    context.tick("verifying", 0, Some(nodes.into()), Unit::Items)?;
    let forks = spare.saturating_sub(stored.ample_bytes()) / problem.fork_bytes().max(1);
    let mut messengers =
        Messenger::all(problem.lists(spare, context)?, context.threads().min(1 + forks as usize))?;
    let mut state = Activation {
        nodes,
        inactive: Bits::full(nodes)?,
        order: Buffer::zeroed(nodes as usize)?,
        reached: 0,
        ends: Vec::with_capacity(nodes as usize + 1),
        score: Score::default(),
        amounts: Default::default(),
        missing: Vec::new(),
        barred: Vec::new(),
        meets_goal: false,
    };
    seeds.for_each(|v| state.turn_active(v));
    state.ends.push(state.reached as u32);
    state.missing = problem.included().filter(|&v| state.inactive.contains(v)).collect();
    state.barred = state.round(0).iter().copied().filter(|&v| problem.is_excluded(v)).collect();
    let lacking = Lacking::new(problem, stored)?;
    problem.for_each_spontaneous(|v, _| state.turn_active(v));
    let (mut sorter, mut served, mut round_end) = (Bits::empty(nodes)?, 0, state.size() as usize);
    let mut reported = 0;
    loop {
        let round = &mut state.order[served..round_end];
        sorter.sort_if_dense(round);
        round.sort_unstable();
        while served < round_end && state.reached < nodes as usize {
            let (active, output) = state.order.split_at_mut(state.reached);
            let step = Step { lacking: &lacking, inactive: &state.inactive, pending: &active[served..] };
            let (told, activated) =
                step.take(round_end - served, |v| problem.out_degree(v), output, &mut messengers, context)?;
            output[..activated].iter().for_each(|&v| state.inactive.remove(v));
            (served, state.reached) = (served + told, state.reached + activated);
            if served >= reported + TICK || context.is_cancelled() {
                context.tick("verifying", served as u64, Some(nodes.into()), Unit::Items)?;
                reported = served;
            }
        }
        if state.reached == round_end {
            state.judge(problem);
            return Ok(state);
        }
        (served, round_end) = (round_end, state.reached);
        state.ends.push(round_end as u32);
    }
}

impl Activation {
    /// The number of distinct seeds.
    pub fn size(&self) -> u32 {
        self.ends[0]
    }

    /// The number of active nodes, seeds included: by the deadline, or else in the end.
    pub fn active(&self) -> u32 {
        self.score.active
    }

    /// What the seeds cost.
    pub fn cost(&self) -> Amount {
        self.amounts[0]
    }

    /// What the [active](Activation::active) nodes are worth.
    pub fn value(&self) -> Amount {
        self.amounts[1]
    }

    /// What all nodes are worth.
    pub fn total_value(&self) -> Amount {
        self.amounts[2]
    }

    /// Whether the seeds reach the value that is asked for, or keep to the budget, with every
    /// included node and no excluded one.
    pub fn meets_goal(&self) -> bool {
        self.meets_goal
    }

    /// The nodes of [`Goal::include`] that are not among the seeds.
    pub fn missing_seeds(&self) -> &[Node] {
        &self.missing
    }

    /// The seeds that are in [`Goal::exclude`].
    pub fn excluded_seeds(&self) -> &[Node] {
        &self.barred
    }

    /// The nodes that turn active only after the deadline.
    pub fn late(&self) -> &[Node] {
        &self.order()[self.active() as usize..]
    }

    /// The last round in which a node turned active; 0 if the seeds activate no one.
    pub fn rounds(&self) -> u32 {
        self.ends.len() as u32 - 1
    }

    /// Whether every node ends up active, deadline or not.
    pub fn is_target_set(&self) -> bool {
        self.reached == self.nodes as usize
    }

    /// The nodes that never turn active, ascending.
    pub fn inactive(&self) -> impl Iterator<Item = Node> {
        self.inactive.iter()
    }

    /// The nodes that turn active in this round, ascending. Round 0 is the seeds.
    pub fn round(&self, round: u32) -> &[Node] {
        let end = |round: u32| self.ends.get(round as usize).map_or(self.reached, |&end| end as usize);
        &self.order[round.checked_sub(1).map_or(0, end)..end(round)]
    }

    /// All nodes that end up active, round after round.
    pub fn order(&self) -> &[Node] {
        &self.order[..self.reached]
    }

    /// The [order](Activation::order), and the round of each node.
    pub(super) fn into_rounds(self) -> Result<(Vec<Node>, Buffer<u32>)> {
        let mut rounds = Buffer::filled(self.nodes as usize, super::table::NEVER)?;
        for round in 0..=self.rounds() {
            self.round(round).iter().for_each(|&v| rounds[v as usize] = round);
        }
        drop(self.ends);
        Ok((self.order[..self.reached].to_vec(), rounds))
    }

    fn judge(&mut self, problem: &Problem<'_>) {
        let active = self.ends[problem.within.unwrap_or(u32::MAX).min(self.rounds()) as usize];
        let cost = problem.costs.sum(self.round(0).iter().copied());
        let value = problem.values.sum(self.order[..active as usize].iter().copied());
        self.score = Score { cost, value, size: self.size(), active };
        let values = &problem.values;
        self.amounts =
            [problem.costs.amount(cost), values.amount(value), values.amount(problem.total_value())];
        self.meets_goal = problem.accepts(self.score) && self.missing.is_empty() && self.barred.is_empty();
    }

    #[inline]
    fn turn_active(&mut self, v: u32) {
        if self.inactive.contains(v) {
            self.inactive.remove(v);
            self.order[self.reached] = v;
            self.reached += 1;
        }
    }
}

impl fmt::Debug for Activation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Activation")
            .field("size", &self.size())
            .field("active", &self.active())
            .field("rounds", &self.rounds())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rule;
    use crate::basics::rng::Rng;

    #[test]
    fn large_rounds_follow_the_definition_on_any_threads() {
        let (mut rng, context) = (Rng::new(1), Context::new());
        // Squares make hubs of the first labels.
        let mut label = || (rng.unit().powi(2) * 30_000.0) as u64;
        let edges: Vec<_> = (0..200_000).map(|_| (label(), label())).collect();
        for directed in [false, true] {
            let graph = Graph::from_edges(edges.iter().copied(), directed, &context).unwrap();
            let thresholds = Thresholds::from_rule(&graph, &Rule::Majority, &context).unwrap();
            let seeds: Vec<Node> = (0..graph.nodes()).filter(|v| v % 5 < 2).collect();
            let mut needs: Vec<i64> = (0..graph.nodes()).map(|v| thresholds.get(v).into()).collect();
            let (mut rounds, mut inactive) =
                (vec![seeds.clone()], Vec::from_iter((0..graph.nodes()).filter(|v| v % 5 >= 2)));
            while let Some(last @ [_, ..]) = rounds.last().map(Vec::as_slice) {
                last.iter().flat_map(|&v| graph.neighbours(v).unwrap()).for_each(|u| needs[u as usize] -= 1);
                rounds.push(inactive.extract_if(.., |v| needs[*v as usize] <= 0).collect());
            }
            assert!(rounds.len() > 4);
            for threads in [1, 4] {
                let found = verify(&graph, &thresholds, &seeds, &context.clone().with_threads(threads))
                    .unwrap()
                    .clone();
                assert!((0..).zip(&rounds).all(|(round, nodes)| found.round(round) == nodes));
                assert!(found.inactive().eq(inactive.iter().copied()));
            }
        }
    }
}
