//! Looks within one small region for cuts that the program's x breaks.
//!
//! Activating the nodes of the region one by one, highest x first, leaves a chain of ever smaller
//! resistant sets W. Each gives an edge cut and a rank cut, x(W) ≥ the optimum of W alone.

use super::edges::{Member, edge_cut};
use super::program::{Cut, Program};
use crate::basics::rng::Rng;
use crate::basics::work::{Spent, WorkLimit};
use crate::exact::{BitsetGraph, Position, Set, search_order};
use crate::problem::Problem;

/// The work that one question about a rank may take.
const PATIENCE: u64 = 8000;

/// After so many questions that take longer, a region is given up.
const DOUBTS: usize = 3;

/// An x below this is as good as 0.
const TRACE: f64 = 0.01;

/// Offers `program` the cuts found among `nodes`: at most 256, ascending.
pub(super) fn separate(
    problem: &Problem<'_>,
    nodes: &[u32],
    program: &mut Program,
    rng: &mut Rng,
    limit: &mut WorkLimit,
) -> Result<(), Spent> {
    limit.spend(nodes.iter().map(|&v| 40 + 8 * problem.targets(v).len().min(16 * nodes.len())).sum())?;
    match nodes.len() {
        0..=64 => Region::<1, 6>::new(problem, nodes, program, rng).separate(program, limit),
        65..=128 => Region::<2, 7>::new(problem, nodes, program, rng).separate(program, limit),
        _ => Region::<4, 8>::new(problem, nodes, program, rng).separate(program, limit),
    }
}

struct Region<const N: usize, const P: usize> {
    board: BitsetGraph<N, P>,
    /// For each node of the board, its number in the problem and its x.
    nodes: Vec<u32>,
    x: Vec<f64>,
    /// The resistant nodes of the board, by falling x with some noise.
    by_x: Vec<usize>,
}

impl<const N: usize, const P: usize> Region<N, P> {
    fn new(problem: &Problem<'_>, nodes: &[u32], program: &Program, rng: &mut Rng) -> Region<N, P> {
        let piece = problem.part(nodes);
        let order = search_order(&piece);
        let board = BitsetGraph::new(&piece, &order);
        let nodes: Vec<u32> = order.iter().map(|&i| nodes[i as usize]).collect();
        let x: Vec<f64> = nodes.iter().map(|&v| program.x(v)).collect();
        let start = board.start();
        // Leaving out a node that needs little costs the set little of its rank.
        let tilt = rng.unit() * rng.unit();
        let mut key =
            |v: usize| (x[v] + TRACE) * (1.0 + 0.3 * rng.unit()) / (1.0 + tilt * start.need(v) as f64);
        let mut keyed: Vec<_> = start.inactive.iter().map(|v| (key(v), v)).collect();
        keyed.sort_by(|a, b| b.0.total_cmp(&a.0));
        Region { board, nodes, x, by_x: keyed.into_iter().map(|(_, v)| v).collect() }
    }

    fn separate(&self, program: &mut Program, limit: &mut WorkLimit) -> Result<(), Spent> {
        let mut chain = Vec::new();
        let mut position = self.board.start();
        for &v in &self.by_x {
            if position.inactive.has(v) {
                chain.push(position);
                position = self.board.activate(position, Set::single(v));
            }
        }
        let Some(&innermost) = chain.last() else { return Ok(()) };
        limit.spend(40 * N * self.by_x.len())?;
        program.offer(self.rank_cut(self.board.resistant(innermost, self.by_x.iter().copied()), 1));
        if let Some((position, rank)) = self.most_underseeded(&chain, limit)? {
            program.offer(self.rank_cut(self.shrink(position, rank, limit)?, rank));
        }
        let stride = chain.len().div_ceil(8);
        limit.spend(chain.iter().step_by(stride).map(|position| 20 * position.inactive.len()).sum())?;
        let cuts = chain.iter().step_by(stride).map(|position| self.edge_cut(position));
        let deepest = cuts.map(|cut| (program.depth(&cut), cut)).max_by(|a, b| a.0.total_cmp(&b.0));
        deepest.into_iter().for_each(|(_, cut)| program.offer(cut));
        Ok(())
    }

    fn mass(&self, set: Set<N>) -> f64 {
        set.iter().map(|v| self.x[v]).sum()
    }

    fn rank_cut(&self, set: Set<N>, rank: usize) -> Cut {
        Cut { terms: set.iter().map(|v| (self.nodes[v], 1)).collect(), demand: rank as u64 }
    }

    fn edge_cut(&self, position: &Position<N, P>) -> Cut {
        let member = |v: usize| Member {
            node: self.nodes[v],
            need: position.need(v) as u32,
            neighbours: (self.board.neighbours(v) & position.inactive).len() as u32,
        };
        edge_cut(&position.inactive.iter().map(member).collect::<Vec<_>>())
    }

    /// Whether `position` needs more than `seeds`, if the search can tell within [`PATIENCE`].
    fn exceeds(
        &self,
        position: Position<N, P>,
        seeds: usize,
        limit: &mut WorkLimit,
    ) -> Result<Option<bool>, Spent> {
        let found =
            limit.share(PATIENCE, |limit| self.board.complete(position, position.inactive, seeds, limit));
        limit.spend(0)?;
        Ok(found.ok().map(|found| found.is_none()))
    }

    /// The set of the chain whose proven rank is furthest above its x, if it is worth shrinking.
    fn most_underseeded(
        &self,
        chain: &[Position<N, P>],
        limit: &mut WorkLimit,
    ) -> Result<Option<(Position<N, P>, usize)>, Spent> {
        let (mut best, mut best_excess) = (None, -1.0);
        let (mut rank, mut doubts) = (1, 0);
        // From the inside out, each set needs as many seeds as the last, or one more.
        for &position in chain.iter().rev().skip(1) {
            match self.exceeds(position, rank, limit)? {
                Some(more) => rank += usize::from(more),
                None => doubts += 1,
            }
            let excess = rank as f64 - self.mass(position.inactive);
            if rank > 1 && excess > best_excess + TRACE {
                (best, best_excess) = (Some((position, rank)), excess);
            }
            if doubts == DOUBTS || excess < -2.0 {
                break;
            }
        }
        Ok(best)
    }

    /// Leaves out the nodes without which `position` still needs `rank` seeds.
    fn shrink(
        &self,
        mut position: Position<N, P>,
        rank: usize,
        limit: &mut WorkLimit,
    ) -> Result<Set<N>, Spent> {
        let mut doubts = 0;
        for &v in &self.by_x {
            if !position.inactive.has(v) {
                continue;
            }
            if doubts == DOUBTS || (self.x[v] < TRACE && self.mass(position.inactive) > rank as f64 - TRACE) {
                break;
            }
            let smaller = self.board.activate(position, Set::single(v));
            match self.exceeds(smaller, rank - 1, limit)? {
                Some(true) => position = smaller,
                Some(false) => {}
                None => doubts += 1,
            }
        }
        Ok(position.inactive)
    }
}
