//! What a set of seeds means for each node.

use std::fmt;

use super::credit::seeds_by_credit;
use super::{Activation, Simulation, simulate, verify_goal};
use crate::basics::amount::Amount;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::label::Label;
use crate::problem::{Goal, Problem, Rule, Thresholds};
use crate::store::{Graph, Node};
use crate::sys::Buffer;

/// The round of a node that stays inactive.
pub(super) const NEVER: u32 = u32::MAX;

/// A row for each node: whom to approach first, when each node turns active, and what the problem gave it.
pub struct NodeTable<'a> {
    graph: &'a Graph,
    thresholds: &'a Thresholds,
    goal: &'a Goal,
    /// The most useful first.
    seeds: Vec<Node>,
    /// With chance, each node's distance from the seeds.
    rounds: Buffer<u32>,
    simulation: Option<Simulation>,
}

/// One row of a [`NodeTable`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeRow {
    /// The node.
    pub node: Node,
    /// For a seed, its place from 1 in the order in which to approach the seeds. Each active node passes its
    /// value back to the nodes that activated it, and the seeds are ranked by what they get for their cost.
    pub rank: Option<u32>,
    /// The round in which it turns active, deadline or not. There is none with chance, or if it never does.
    pub round: Option<u32>,
    /// With chance, the share of the scenarios in which it is active by the deadline.
    pub chance: Option<f64>,
    /// The number of nodes that influence it.
    pub degree: u32,
    /// Its threshold, as [`Thresholds::amount`] gives it.
    pub threshold: Amount,
    /// What it costs as a seed.
    pub cost: Amount,
    /// What it is worth.
    pub value: Amount,
}

impl<'a> NodeTable<'a> {
    /// Runs the process from `seeds`. If anything is left to chance, `seed` fixes the scenarios.
    pub fn new(
        graph: &'a Graph,
        thresholds: &'a Thresholds,
        goal: &'a Goal,
        seeds: &[Node],
        seed: u64,
        context: &Context,
    ) -> Result<NodeTable<'a>> {
        let is_uncertain = thresholds.is_uncertain() || goal.chance.is_uncertain();
        let simulation =
            is_uncertain.then(|| simulate(graph, thresholds, goal, seeds, seed, context)).transpose()?;
        let context = &context.less(u64::from(is_uncertain) * 4 * u64::from(graph.nodes()));
        let activation = match simulation {
            Some(_) => spread_along_all_edges(graph, seeds, context)?,
            None => verify_goal(graph, thresholds, goal, seeds, context)?,
        };
        let (order, rounds) = activation.into_rounds()?;
        let (problem, context) = Problem::new(graph, thresholds, goal, context)?;
        let reached = |v: u32| match &simulation {
            Some(simulation) => simulation.chance(v),
            None => f64::from(u8::from(problem.within.is_none_or(|last| rounds[v as usize] <= last))),
        };
        let context = &context.less(size_of_val(seeds) as u64);
        let seeds = seeds_by_credit(&problem, order, &rounds, reached, context)?;
        Ok(NodeTable { graph, thresholds, goal, seeds, rounds, simulation })
    }

    /// Whether the rows have a chance in place of a round.
    pub fn has_chances(&self) -> bool {
        self.simulation.is_some()
    }

    /// The seeds by rank, and then the other nodes by falling degree.
    pub fn rows(&self) -> impl Iterator<Item = NodeRow> {
        let seeds = (1..).zip(&self.seeds).map(|(rank, &node)| self.row(node, Some(rank)));
        let others = (0..self.graph.nodes()).filter(|&node| self.rounds[node as usize] > 0);
        seeds.chain(others.map(|node| self.row(node, None)))
    }

    /// Calls `each` with the [rows](NodeTable::rows) and their labels. Stops at the first error.
    pub fn for_each(
        &self,
        context: &Context,
        mut each: impl FnMut(Label<'_>, NodeRow) -> Result<()>,
    ) -> Result<()> {
        let arrays = 1 + u64::from(self.has_chances());
        let held = arrays * size_of_val(&*self.rounds) as u64 + self.thresholds.bytes() + self.goal.bytes();
        let context = &context.less(held);
        let mut rank = 0;
        self.graph.for_each_label(&self.seeds, context, |node, label| {
            rank += 1;
            each(label, self.row(node, Some(rank)))
        })?;
        self.graph.for_each_node(context, |node, label| match self.rounds[node as usize] {
            0 => Ok(()),
            _ => each(label, self.row(node, None)),
        })
    }

    fn row(&self, node: Node, rank: Option<u32>) -> NodeRow {
        NodeRow {
            node,
            rank,
            round: Some(self.rounds[node as usize]).filter(|&round| round != NEVER && !self.has_chances()),
            chance: self.simulation.as_ref().map(|simulation| simulation.chance(node)),
            degree: self.graph.degree(node),
            threshold: self.thresholds.amount(node),
            cost: self.goal.costs.get(node),
            value: self.goal.values.get(node),
        }
    }
}

/// The process in which one active source is enough, so that a node's round is its distance from the seeds.
fn spread_along_all_edges(graph: &Graph, seeds: &[Node], context: &Context) -> Result<Activation> {
    let unweighted = graph.unweighted()?;
    let thresholds = Thresholds::from_rule(&unweighted, &Rule::Const(1), context)?;
    let mut goal = Goal::default();
    goal.chance.spontaneous = Some(false);
    verify_goal(&unweighted, &thresholds, &goal, seeds, context)
}

impl fmt::Debug for NodeTable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "NodeTable({} nodes, {} seeds)", self.graph.nodes(), self.seeds.len())
    }
}
