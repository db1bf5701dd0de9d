//! Part of a problem as a problem of its own, in arrays. Each other node is taken as active, which
//! lowers thresholds, or as absent.

use std::sync::Arc;

use super::definition::{Arrays, Network, Problem};
use crate::basics::bits::Bits;
use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::store::{Adjacency, List};

impl Problem<'_> {
    /// The fewest seeds that activate all nodes. `targets` is symmetric unless `directed`.
    pub(crate) fn from_lists(targets: Adjacency, thresholds: Vec<i64>, directed: bool) -> Problem<'static> {
        let sources = directed.then(|| targets.reversed());
        Problem::plain(Network::Loaded(Arc::new(Arrays { targets, sources, thresholds })))
    }

    /// The memory of a subproblem with so many nodes and arcs.
    pub(crate) fn loaded_bytes(&self, nodes: u64, arcs: u64) -> u64 {
        let amounts = u64::from(!self.costs.is_unit()) + u64::from(!self.values.is_unit());
        let lists = Adjacency::bytes(nodes, arcs, self.is_weighted());
        (8 + 8 * amounts + u64::from(self.is_constrained())) * nodes
            + lists * (1 + u64::from(self.is_directed()))
    }

    /// The subproblem of a problem in memory whose node `i` is `members[i]`; these ascend. For a
    /// neighbour `u` of the member `v`, `number(v, u)` is its number if their edge stays, and otherwise
    /// any larger one. Then `helps(v, u)` tells whether `u` is taken as active.
    #[inline]
    pub(crate) fn induced(
        &self,
        members: &[u32],
        number: impl Fn(u32, u32) -> u32,
        helps: impl Fn(u32, u32) -> bool,
    ) -> Result<Problem<'static>> {
        let arcs = members.iter().map(|&v| self.out_degree(v) as usize).sum();
        let mut targets = Adjacency::with_capacity(members.len(), arcs, self.is_weighted());
        let mut thresholds = Vec::with_capacity(members.len());
        for (index, &v) in members.iter().enumerate() {
            members.get(index + 4).into_iter().for_each(|&soon| self.expect(soon));
            let around = self.around(v);
            targets.push(around.targets, members.len() as u32, |u| number(v, u));
            let help = around.sources.iter().map(|(u, weight)| weight * u64::from(helps(v, u))).sum::<u64>();
            thresholds.push(self.threshold(v) as i64 - help as i64);
        }
        self.with_goal(Problem::from_lists(targets, thresholds, self.is_directed()), members.iter().copied())
    }

    /// The subproblem on `members`, which ascend, of a problem in memory, with all other nodes
    /// taken as active. The seeds of any target set that are among `members` solve it.
    pub(crate) fn part(&self, members: &[u32]) -> Problem<'static> {
        // A table pays for itself only if the part is a fair share of the whole.
        let mut table = Vec::new();
        if members.len() >= self.nodes() as usize / 16 {
            table.resize(self.nodes() as usize, u32::MAX);
            (0..).zip(members).for_each(|(i, &v)| table[v as usize] = i);
        }
        let number = |_, u: u32| match table.get(u as usize) {
            Some(&i) => i,
            None => members.binary_search(&u).map_or(u32::MAX, |i| i as u32),
        };
        let part = self.induced(members, number, |v, u| number(v, u) == u32::MAX);
        part.expect("arrays are read without failure")
    }

    /// The subproblem on the nodes from `first` on, with the earlier ones taken as active. With
    /// `first` at 0 it is the whole problem. It has room for `arcs`, and takes one pass.
    pub(crate) fn load(&self, first: u32, arcs: u64, context: &Context) -> Result<Problem<'static>> {
        let nodes = self.nodes();
        let mut lists = self.stream(context)?;
        let mut targets =
            Adjacency::with_capacity((nodes - first) as usize, arcs as usize, self.is_weighted());
        let mut thresholds = Vec::with_capacity((nodes - first) as usize);
        self.for_each_in(first..nodes, |_, _, threshold| thresholds.push(threshold as i64));
        for v in 0..nodes {
            if v.is_multiple_of(1 << 14) {
                context.tick("loading", v.into(), Some(nodes.into()), Unit::Items)?;
            }
            let list = lists.fetch(v, v + 1..nodes)?;
            let skipped = list.nodes.partition_point(|&u| u < first);
            let weights = list.weights.get(skipped..).unwrap_or_default();
            let list = List { nodes: &list.nodes[skipped..], weights };
            if v >= first {
                targets.push(list, u32::MAX, |u| u - first);
                continue;
            }
            for (u, weight) in list.iter() {
                thresholds[(u - first) as usize] -= weight as i64;
            }
        }
        self.with_goal(Problem::from_lists(targets, thresholds, self.is_directed()), first..nodes)
    }

    /// A problem in arrays with every weight 1, and each threshold the fewest sources that can meet
    /// it. Every answer stays one.
    pub(crate) fn unweighted(&self) -> Self {
        if !self.is_weighted() {
            return self.clone();
        }
        let mut targets = Adjacency::with_capacity(self.nodes() as usize, self.arcs() as usize, false);
        let mut weights = Vec::new();
        let fewest = (0..self.nodes()).map(|v| {
            targets.push(self.outgoing(v), u32::MAX, |u| u);
            self.incoming(v).weights.clone_into(&mut weights);
            weights.sort_unstable();
            let mut lacking = self.threshold(v);
            let used = weights.iter().rev().take_while(|&&weight| {
                let is_needed = lacking > 0;
                lacking = lacking.saturating_sub(weight);
                is_needed
            });
            used.count() as i64 + i64::from(lacking > 0)
        });
        let thresholds = fewest.collect();
        Problem {
            network: Problem::from_lists(targets, thresholds, self.is_directed()).network,
            ..self.clone()
        }
    }

    /// `part`, whose nodes are `members` of this problem, with their costs, values and roles.
    pub(crate) fn with_goal(
        &self,
        part: Problem<'static>,
        members: impl ExactSizeIterator<Item = u32> + Clone,
    ) -> Result<Problem<'static>> {
        let select = |set: &Option<Arc<Bits>>| -> Result<_> {
            let Some(set) = set else { return Ok(None) };
            let mut kept = Bits::empty(members.len() as u32)?;
            (0..).zip(members.clone()).filter(|&(_, v)| set.contains(v)).for_each(|(i, _)| kept.insert(i));
            Ok((kept.len() > 0).then(|| Arc::new(kept)))
        };
        Ok(Problem {
            costs: self.costs.select(members.clone())?,
            values: self.values.select(members.clone())?,
            included: select(&self.included)?,
            excluded: select(&self.excluded)?,
            within: self.within,
            aim: self.aim,
            ..part
        })
    }
}
