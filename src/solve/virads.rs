//! VirAds (Dinh, Zhang, Nguyen and Thai, 2014), reconstructed, with no limit on the rounds.
//!
//! Seed the node with the largest n_e + n_a, and cascade. n_a is the number of active neighbours
//! that it lacks. n_e is the number of edges that would newly carry influence to an inactive node
//! if it were seeded, at first its degree. It is recomputed only for the top node, by a trial
//! cascade, which is undone if the node is then no longer on top. Ties go to the first node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::bits::Bits;
use crate::context::{Context, Unit};
use crate::engine::{Counts, Problem, Record};
use crate::error::Result;
use crate::store::{Demand, Lists};

/// The memory that a run takes beside the lists.
pub(super) fn bytes(problem: Problem<'_>) -> u64 {
    let nodes = problem.nodes();
    2 * Counts::bytes(problem) + Record::bytes(nodes, 1) + Bits::bytes(nodes) + 20 * u64::from(nodes)
}

pub(super) fn run(problem: Problem<'_>, context: &Context) -> Result<Record> {
    let nodes = problem.nodes();
    let least = bytes(problem) + problem.least_list_bytes();
    let mut lists = problem.lists(context.require(least, || format!("run virads on {nodes} nodes"))?)?;
    let mut cascade = Cascade {
        settled: Counts::new(problem)?,
        trial: Counts::new(problem)?,
        touched: Vec::with_capacity(nodes as usize),
        inactive: Bits::full(nodes)?,
        record: Record::new(nodes, 1)?,
        served: 0,
    };
    (0..nodes).filter(|&v| cascade.settled.get(v).0 == 0).for_each(|v| cascade.record.push(v));
    cascade.spread(&mut lists, context)?;
    cascade.keep(0);
    let first = |v: u32| (u64::from(problem.out_degree(v)) + u64::from(cascade.settled.get(v).0), Reverse(v));
    let mut entries = Vec::with_capacity(nodes as usize);
    entries.extend(cascade.inactive.iter().map(first));
    let mut heap = BinaryHeap::from(entries);
    while cascade.served < nodes as usize
        && let Some((_, Reverse(v))) = heap.pop()
    {
        if !cascade.inactive.contains(v) {
            continue;
        }
        while heap.peek().is_some_and(|&(_, Reverse(u))| !cascade.inactive.contains(u)) {
            heap.pop();
        }
        let before = cascade.served;
        let lacking = cascade.lower(v, u32::MAX);
        let entry = (cascade.spread(&mut lists, context)? + u64::from(lacking), Reverse(v));
        if heap.peek().is_some_and(|&top| top > entry) {
            cascade.undo(before);
            heap.push(entry);
        } else {
            cascade.record.seeds.insert(v);
            cascade.keep(before);
        }
    }
    Ok(cascade.record)
}

/// The active nodes, and on top of them a trial that can be undone.
struct Cascade {
    settled: Counts,
    trial: Counts,
    /// The nodes whose k differs between the two.
    touched: Vec<u32>,
    /// The nodes that are inactive without the trial.
    inactive: Bits,
    record: Record,
    served: usize,
}

impl Cascade {
    /// Lowers the k of `v` in the trial by at most `by`, and returns by how much.
    #[inline]
    fn lower(&mut self, v: u32, by: u32) -> u32 {
        let (k, delta) = self.trial.get(v);
        if k > 0 {
            if k == self.settled.get(v).0 {
                self.touched.push(v);
            }
            self.trial.set(v, k.saturating_sub(by), delta);
            if k <= by {
                self.record.push(v);
            }
        }
        k.min(by)
    }

    /// Runs the trial to its end, and returns the number of edges that carried influence.
    fn spread(&mut self, lists: &mut Lists<'_>, context: &Context) -> Result<u64> {
        let mut edges = 0;
        while let Some(&v) = self.record.log().get(self.served) {
            if v.is_multiple_of(1024) {
                context.tick("solving", self.served as u64, None, Unit::Items)?;
            }
            self.served += 1;
            self.pending().get(4).into_iter().for_each(|&soon| lists.expect(soon));
            for &u in lists.get(v, self)? {
                edges += u64::from(self.lower(u, 1));
            }
        }
        Ok(edges)
    }

    fn keep(&mut self, before: usize) {
        self.record.log()[before..].iter().for_each(|&v| self.inactive.remove(v));
        self.touched.drain(..).for_each(|v| self.settled.set(v, self.trial.get(v).0, 0));
    }

    fn undo(&mut self, before: usize) {
        self.record.truncate(before);
        self.served = before;
        self.touched.drain(..).for_each(|v| self.trial.set(v, self.settled.get(v).0, 0));
    }
}

impl Demand for Cascade {
    fn listening(&self) -> &Bits {
        &self.inactive
    }

    fn pending(&self) -> &[u32] {
        &self.record.log()[self.served..]
    }
}
