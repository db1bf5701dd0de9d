//! Grows a set of nodes that is likely to resist activation although the program seeds it little.
//!
//! A node resists within a set that holds more of its sources than its slack, d − t. So the next
//! node is the one that has the largest share of that many inside already, less a penalty for its x.

use super::program::Program;
use crate::basics::rng::Rng;
use crate::basics::work::{Spent, WorkLimit};
use crate::problem::Problem;

/// Marks a node that is in the region.
const INSIDE: u32 = u32::MAX;

pub(super) struct Grower {
    /// For each node: 0, [`INSIDE`], or one more than its place in `frontier`.
    place: Vec<u32>,
    frontier: Vec<Candidate>,
}

struct Candidate {
    node: u32,
    score: f32,
    /// What one more neighbour in the region adds to the score.
    gain: f32,
}

impl Grower {
    pub(super) fn new(nodes: u32) -> Grower {
        Grower { place: vec![0; nodes as usize], frontier: Vec::new() }
    }

    /// Up to `size` nodes around `root`, ascending. None if `root` cannot resist among so few.
    pub(super) fn grow(
        &mut self,
        problem: &Problem<'_>,
        program: &Program,
        root: u32,
        size: usize,
        rng: &mut Rng,
        limit: &mut WorkLimit,
    ) -> Result<Option<Vec<u32>>, Spent> {
        let required = |v: u32| (problem.degree(v) - (problem.threshold(v) as u32)) as usize + 1;
        if required(root) >= size {
            return limit.spend(8).map(|()| None);
        }
        // Drawn anew each time, so that one root gives many regions.
        let aversion = 2.0 * rng.unit();
        let noise = 0.3 * rng.unit();
        let mut region = vec![root];
        self.place[root as usize] = INSIDE;
        let (mut v, mut work) = (root, 0);
        while region.len() < size {
            // Of a hub's sources, a stretch must do.
            let sources = problem.sources(v);
            let stretch = sources.len().min(4 * size);
            for &u in &sources[rng.below(sources.len() - stretch + 1)..][..stretch] {
                if self.place[u as usize] == 0 {
                    if required(u) >= size {
                        continue;
                    }
                    let score = (noise * rng.unit() - aversion * program.x(u)) as f32;
                    self.frontier.push(Candidate { node: u, score, gain: 1.0 / required(u) as f32 });
                    self.place[u as usize] = self.frontier.len() as u32;
                }
                if let Some(candidate) = self.frontier.get_mut(self.place[u as usize] as usize - 1) {
                    candidate.score += candidate.gain;
                }
            }
            work += 20 + 8 * stretch + self.frontier.len();
            let best = self.frontier.iter().enumerate().max_by(|a, b| a.1.score.total_cmp(&b.1.score));
            let Some((index, _)) = best else { break };
            v = self.frontier.swap_remove(index).node;
            if let Some(moved) = self.frontier.get(index) {
                self.place[moved.node as usize] = index as u32 + 1;
            }
            self.place[v as usize] = INSIDE;
            region.push(v);
        }
        region.iter().for_each(|&v| self.place[v as usize] = 0);
        self.frontier.drain(..).for_each(|candidate| self.place[candidate.node as usize] = 0);
        limit.spend(work)?;
        region.sort_unstable();
        Ok(Some(region))
    }
}
