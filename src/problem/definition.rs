//! What every solver, bound and check runs on.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::amounts::Amounts;
use super::goal::Goal;
use super::packed::HUB_DEGREE;
use super::score::{Aim, Score};
use super::thresholds::Thresholds;
use super::totals::add_totals;
use super::uncertainty::Uncertainty;
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::shown;
use crate::store::{Adjacency, Graph, Mapped, Stored};
use crate::sys::Buffer;

/// The work of visiting a node, in arcs.
const NODE_SIZE: u64 = 4;

/// A graph on the nodes `0..nodes()` with all that is asked of its seeds. Clones share their memory.
#[derive(Clone)]
pub(crate) struct Problem<'a> {
    pub(super) network: Network<'a>,
    /// The lists of a stored network, if all are mapped. The caller has counted them against the limit.
    pub(super) mapped: Option<Mapped<'a>>,
    pub(crate) costs: Amounts,
    pub(crate) values: Amounts,
    pub(super) included: Option<Arc<Bits>>,
    pub(super) excluded: Option<Arc<Bits>>,
    /// The last round that counts.
    pub(crate) within: Option<u32>,
    pub(crate) aim: Aim,
    /// What a stored threshold is raised to: 1 if no node turns active by itself, and otherwise 0.
    pub(super) least_threshold: u64,
    pub(crate) uncertainty: Option<Uncertainty<'a>>,
}

#[derive(Clone)]
pub(super) enum Network<'a> {
    /// In a file, and in memory as far as the limit goes.
    Stored(Stored<'a>, &'a Thresholds),
    /// In arrays that the caller has already counted against the limit.
    Loaded(Arc<Arrays>),
}

pub(super) struct Arrays {
    pub(super) targets: Adjacency,
    /// Only for a directed graph.
    pub(super) sources: Option<Adjacency>,
    /// Less the weight from nodes that are taken as active, which can make them negative.
    pub(super) thresholds: Vec<i64>,
}

impl<'a> Problem<'a> {
    /// The problem that a caller states, and the memory that is left beside it.
    pub(crate) fn new(
        graph: &'a Graph,
        thresholds: &'a Thresholds,
        goal: &Goal,
        context: &Context,
    ) -> Result<(Problem<'a>, Context)> {
        goal.check()?;
        if !goal.costs.belongs_to(graph) || !goal.values.belongs_to(graph) {
            return Err(Error::invalid(
                "the costs or values belong to another graph",
                "make them from this graph",
            ));
        }
        let nodes = graph.nodes();
        let set = |members: &[u32]| {
            graph.check_nodes(members)?;
            (!members.is_empty()).then(|| Bits::of(nodes, members).map(Arc::new)).transpose()
        };
        let mut stored = thresholds.stored(graph)?;
        let uncertainty = Uncertainty::new(graph, thresholds, &goal.chance)?;
        if uncertainty.as_ref().is_some_and(Uncertainty::weights_are_chances) {
            stored.step = Some(1);
        }
        let mut problem = Problem {
            least_threshold: u64::from(!goal.chance.is_spontaneous()),
            uncertainty,
            included: set(&goal.include)?,
            excluded: set(&goal.exclude)?,
            costs: goal.costs.clone(),
            values: goal.values.clone(),
            // No process lasts more rounds than it has nodes.
            within: goal.within.filter(|&rounds| rounds < nodes),
            ..Problem::plain(Network::Stored(stored, thresholds))
        };
        if let Some(&node) = goal.include.iter().find(|&&v| problem.is_excluded(v)) {
            let label = shown(graph.label(node)?.to_string().as_bytes());
            let cause = format!("node {label} is both included and excluded");
            return Err(Error::invalid(cause, "take it out of --include or --exclude"));
        }
        let (total, least) = (problem.total_value(), problem.costs.sum(problem.included()));
        problem.aim = match (goal.budget, goal.cover.map_or(total, |cover| cover.of(total))) {
            (Some(budget), _) if least > problem.costs.units_in(budget) => {
                let least = problem.costs.amount(least);
                let cause =
                    format!("the included seeds cost {least}, which is more than the budget of {budget}");
                return Err(Error::invalid(cause, "raise --budget, or shorten --include"));
            }
            (Some(budget), _) => Aim::Budget(problem.costs.units_in(budget)),
            (None, wanted) if wanted < total => Aim::Cover(wanted),
            _ if problem.values.is_unit() || (0..nodes).all(|v| problem.values.of(v) > 0) => Aim::Everyone,
            _ => Aim::Cover(total),
        };
        let sets = problem.included.iter().chain(&problem.excluded).count() as u64 * Bits::bytes(nodes);
        let context = context.less(graph.resident_bytes() + thresholds.bytes() + goal.bytes() + sets);
        Ok((problem, context))
    }

    /// The fewest seeds that activate all of `network`.
    pub(super) fn plain(network: Network<'a>) -> Problem<'a> {
        let (costs, values) = Default::default();
        Problem {
            network,
            mapped: None,
            costs,
            values,
            included: None,
            excluded: None,
            within: None,
            aim: Aim::Everyone,
            least_threshold: 0,
            uncertainty: None,
        }
    }

    pub(crate) fn with_aim(&self, aim: Aim) -> Problem<'a> {
        Problem { aim, ..self.clone() }
    }

    pub(crate) fn without_deadline(&self) -> Problem<'a> {
        Problem { within: None, ..self.clone() }
    }

    /// The graph file, unless the problem is in memory: in arrays, or mapped.
    pub(crate) fn stored(&self) -> Option<Stored<'a>> {
        match self.network {
            Network::Stored(stored, _) if self.mapped.is_none() => Some(stored),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn nodes(&self) -> u32 {
        match &self.network {
            Network::Stored(stored, _) => stored.graph.nodes(),
            Network::Loaded(arrays) => arrays.thresholds.len() as u32,
        }
    }

    /// The total length of the lists of the nodes before `v`.
    #[inline]
    fn arcs_before(&self, v: u32) -> u64 {
        match &self.network {
            Network::Stored(stored, _) if v < self.nodes() => stored.graph.layout().range(v).start,
            Network::Stored(stored, _) => stored.graph.layout().arcs(),
            Network::Loaded(arrays) => arrays.targets.offsets[v as usize] as u64,
        }
    }

    /// The total length of all lists: twice the edges of an undirected graph.
    pub(crate) fn arcs(&self) -> u64 {
        self.arcs_before(self.nodes())
    }

    /// The measure that work is planned by: about the steps of one pass over the problem.
    pub(crate) fn size(&self) -> u64 {
        self.arcs() * (1 + u64::from(self.is_directed())) + NODE_SIZE * u64::from(self.nodes())
    }

    /// Cuts the nodes into about `count` runs of equal size.
    pub(crate) fn runs(&self, count: u64) -> Vec<Range<u32>> {
        let before = |v: u32| self.arcs_before(v) + NODE_SIZE * u64::from(v);
        let length = before(self.nodes()).div_ceil(count.max(1));
        let (mut runs, mut start) = (Vec::new(), 0);
        while start < self.nodes() {
            let (mut low, mut high, end) = (start + 1, self.nodes(), before(start) + length);
            while low < high {
                let middle = low.midpoint(high);
                (low, high) = if before(middle) < end { (middle + 1, high) } else { (low, middle) };
            }
            runs.push(start..low);
            start = low;
        }
        runs
    }

    #[inline]
    pub(crate) fn is_directed(&self) -> bool {
        match &self.network {
            Network::Stored(stored, _) => stored.graph.is_directed(),
            Network::Loaded(arrays) => arrays.sources.is_some(),
        }
    }

    /// Whether any edge may weigh other than 1.
    #[inline]
    pub(crate) fn is_weighted(&self) -> bool {
        match &self.network {
            Network::Stored(stored, _) => stored.is_weighted(),
            Network::Loaded(arrays) => arrays.targets.is_weighted(),
        }
    }

    /// Whether sums of weights need the wide [`Support`](super::Support).
    pub(crate) fn is_wide(&self) -> bool {
        self.is_weighted() || self.nodes() > 1 << 30
    }

    /// Whether all nodes must turn active, with no deadline.
    pub(crate) fn is_classic(&self) -> bool {
        self.aim == Aim::Everyone && self.within.is_none()
    }

    /// Whether any node is included or excluded.
    pub(crate) fn is_constrained(&self) -> bool {
        self.included.is_some() || self.excluded.is_some()
    }

    /// Whether this is the problem of the paper: the fewest seeds that activate all of an unweighted graph.
    pub(crate) fn is_plain(&self) -> bool {
        self.is_classic() && !self.is_constrained() && self.costs.is_unit() && !self.is_weighted()
    }

    /// d(v): the number of nodes that influence `v`.
    #[inline]
    pub(crate) fn degree(&self, v: u32) -> u32 {
        match &self.network {
            Network::Stored(stored, _) => stored.graph.layout().degree(v),
            Network::Loaded(_) => self.sources(v).len() as u32,
        }
    }

    /// The number of nodes that `v` influences.
    #[inline]
    pub(crate) fn out_degree(&self, v: u32) -> u32 {
        (self.arcs_before(v + 1) - self.arcs_before(v)) as u32
    }

    /// At least the sources and the targets of any node together.
    pub(crate) fn most_neighbours(&self) -> u64 {
        let (sources, targets) = match self.network {
            Network::Stored(Stored { graph, .. }, _) => {
                (graph.max_degree(), graph.layout().longest_list() as u32)
            }
            Network::Loaded(_) => (0..self.nodes())
                .fold((0, 0), |most, v| (self.degree(v).max(most.0), self.out_degree(v).max(most.1))),
        };
        u64::from(sources) + if self.is_directed() { targets.into() } else { 0 }
    }

    /// A number of first nodes that includes all hubs.
    pub(crate) fn hubs(&self) -> u32 {
        match &self.network {
            Network::Stored(stored, _) => stored.graph.layout().nodes_from_degree(HUB_DEGREE),
            _ => (0..self.nodes()).rfind(|&v| self.degree(v) >= HUB_DEGREE).map_or(0, |v| v + 1),
        }
    }

    /// t(v), which may be 0, or more than all the weight that `v` can get.
    #[inline]
    pub(crate) fn threshold(&self, v: u32) -> u64 {
        match &self.network {
            Network::Stored(_, thresholds) => thresholds.of(v).max(self.least_threshold),
            Network::Loaded(arrays) => arrays.thresholds[v as usize].max(0) as u64,
        }
    }

    /// In a subproblem, the weight that `v` gets beyond its threshold from the nodes that are taken as active.
    #[inline]
    pub(crate) fn surplus(&self, v: u32) -> u64 {
        (-self.arrays().thresholds[v as usize]).max(0) as u64
    }

    /// Calls `each(v, d, t)` for these nodes, ascending.
    #[inline]
    pub(crate) fn for_each_in(&self, nodes: Range<u32>, mut each: impl FnMut(u32, u32, u64)) {
        self.for_each_run(nodes, |run, degree, threshold| run.for_each(|v| each(v, degree, threshold)));
    }

    /// Calls `each(run, d, t)` for runs of these nodes that agree in both, ascending.
    #[inline]
    pub(crate) fn for_each_run(&self, nodes: Range<u32>, mut each: impl FnMut(Range<u32>, u32, u64)) {
        match &self.network {
            Network::Stored(_, thresholds) => {
                let least = self.least_threshold;
                thresholds.for_each_run(nodes, |run, degree, steps| each(run, degree, steps.max(least)));
            }
            Network::Loaded(_) => nodes.for_each(|v| each(v..v + 1, self.degree(v), self.threshold(v))),
        }
    }

    /// Calls `each(v, d)` for the nodes whose threshold is 0, ascending.
    #[inline]
    pub(crate) fn for_each_spontaneous(&self, mut each: impl FnMut(u32, u32)) {
        self.for_each_run(0..self.nodes(), |run, degree, threshold| {
            if threshold == 0 {
                run.for_each(|v| each(v, degree));
            }
        });
    }

    /// Calls `each(v, d, t)` for all nodes, ascending.
    #[inline]
    pub(crate) fn for_each(&self, each: impl FnMut(u32, u32, u64)) {
        self.for_each_in(0..self.nodes(), each);
    }

    /// Adds the total weight of each node's incoming edges to its entry.
    pub(crate) fn add_totals(&self, totals: &mut [u64], context: &Context) -> Result<()> {
        match &self.network {
            _ if !self.is_weighted() => self.for_each(|v, degree, _| totals[v as usize] += u64::from(degree)),
            Network::Stored(stored, _) => add_totals(*stored, totals, context)?,
            Network::Loaded(_) => {
                (0..)
                    .zip(totals)
                    .for_each(|(v, total)| *total += self.incoming(v).weights.iter().sum::<u64>());
            }
        }
        Ok(())
    }

    /// The share of all weight that the thresholds ask for. With weights, it takes 8 bytes a node.
    pub(crate) fn tightness(&self, context: &Context) -> Result<f64> {
        let mut totals = Buffer::zeroed(if self.is_weighted() { self.nodes() as usize } else { 0 })?;
        if self.is_weighted() {
            self.add_totals(&mut totals, &context.less(8 * u64::from(self.nodes())))?;
        }
        let mut asked = 0;
        let mut all = 0;
        self.for_each(|v, degree, threshold| {
            let total = totals.get(v as usize).copied().unwrap_or(degree.into());
            asked += u128::from(threshold.min(total));
            all += u128::from(total);
        });
        Ok(asked as f64 / all.max(1) as f64)
    }

    #[inline]
    pub(crate) fn is_included(&self, v: u32) -> bool {
        self.included.as_ref().is_some_and(|set| set.contains(v))
    }

    #[inline]
    pub(crate) fn is_excluded(&self, v: u32) -> bool {
        self.excluded.as_ref().is_some_and(|set| set.contains(v))
    }

    /// The nodes that must be seeds.
    pub(crate) fn included(&self) -> impl Iterator<Item = u32> {
        self.included.iter().flat_map(|set| set.iter())
    }

    /// The nodes that may be seeds.
    pub(crate) fn allowed(&self) -> impl Iterator<Item = u32> {
        (0..self.nodes()).filter(|&v| !self.is_excluded(v))
    }

    pub(crate) fn total_value(&self) -> u128 {
        if self.values.is_unit() { self.nodes().into() } else { self.values.sum(0..self.nodes()) }
    }

    /// Whether a set with this score is an answer.
    pub(crate) fn accepts(&self, score: Score) -> bool {
        self.rank(score).0 == 0
    }

    /// Whether no answer can be better than one with this score, as it has all value within a budget,
    /// or else pays only for the included nodes.
    pub(crate) fn is_unbeatable(&self, score: Score) -> bool {
        match self.aim {
            Aim::Budget(_) => score.value == self.total_value(),
            _ => score.cost == self.costs.sum(self.included()),
        }
    }

    /// The lower, the better a set with this score. It starts with 0 if the set is an answer.
    #[inline]
    pub(crate) fn rank(&self, score: Score) -> (u128, u128, u128) {
        match self.aim {
            Aim::Everyone => (self.nodes().abs_diff(score.active).into(), score.cost, 0),
            Aim::Cover(wanted) => (wanted.saturating_sub(score.value), score.cost, !score.value),
            Aim::Budget(budget) => (score.cost.saturating_sub(budget), !score.value, score.cost),
        }
    }

    #[inline]
    pub(super) fn arrays(&self) -> &Arrays {
        match &self.network {
            Network::Loaded(arrays) => arrays,
            Network::Stored(..) => panic!("the lists of a stored problem are read through `lists`"),
        }
    }
}

impl fmt::Debug for Problem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:?} within {:?}, directed: {}", self.aim, self.within, self.is_directed())?;
        (0..self.nodes()).try_for_each(|v| {
            let (threshold, cost, value) = (self.threshold(v), self.costs.of(v), self.values.of(v));
            let role = [self.is_included(v), self.is_excluded(v)];
            let list = self.stored().is_none().then(|| self.outgoing(v));
            writeln!(f, "{v}: t {threshold}, cost {cost}, value {value}, in/excluded {role:?}, {list:?}")
        })
    }
}
