//! The cutting-plane loop on one component: look for cuts around some nodes, re-solve, repeat.

use super::cuts::separate;
use super::edges::{Member, edge_cut};
use super::program::Program;
use super::region::Grower;
use crate::basics::rng::Rng;
use crate::basics::work::{Spent, WorkLimit};
use crate::problem::Problem;

/// The most nodes in a region. Each round uses one of these limits.
const SIZES: [usize; 6] = [12, 24, 40, 64, 128, 256];

/// The work of a round's search for cuts: so much a node, up to a limit.
const WORK_A_NODE: u64 = 1000;
const WORK_A_ROUND: u64 = 40_000_000;

/// Passes over the cuts in a round.
const SWEEPS: usize = 30;

pub(super) struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    program: Program,
    grower: Grower,
    rng: Rng,
    /// The order in which nodes serve as roots, and how far each size has come in it.
    roots: Vec<u32>,
    cursors: [usize; SIZES.len()],
    /// What the last round of each size added to the bound.
    gains: [u128; SIZES.len()],
    rounds: usize,
    bound: u128,
}

impl<'a> Relaxation<'a> {
    /// The most bytes that it holds for a node, apart from the cuts.
    pub(super) const BYTES_A_NODE: u64 = 88;

    /// `problem` is reduced, and has no weights. The cuts may take `spare_bytes` bytes.
    pub(super) fn new(problem: &'a Problem<'a>, spare_bytes: usize) -> Relaxation<'a> {
        let nodes = problem.nodes();
        let member = |node: u32| {
            let (sources, targets) = (problem.sources(node), problem.targets(node));
            let mut neighbours = sources.len();
            if problem.is_directed() {
                neighbours += targets.iter().filter(|u| sources.binary_search(u).is_err()).count();
            }
            Member { node, need: (problem.threshold(node) as u32), neighbours: neighbours as u32 }
        };
        let mut program = Program::new(problem, spare_bytes);
        program.offer(edge_cut(&(0..nodes).map(member).collect::<Vec<_>>()));
        let mut roots: Vec<u32> = (0..nodes).collect();
        let mut rng = Rng::new(nodes.into());
        rng.shuffle(&mut roots);
        let grower = Grower::new(nodes);
        Relaxation {
            problem,
            program,
            grower,
            rng,
            roots,
            cursors: [0; _],
            gains: [0; _],
            rounds: 0,
            bound: 0,
        }
    }

    /// Runs a round, or as much of it as `limit` allows, and returns the best bound so far.
    pub(super) fn round(&mut self, limit: &mut WorkLimit) -> u128 {
        // The sizes take turns, and every second round goes to the one that has been paying best.
        let favourite = (0..SIZES.len()).rev().max_by_key(|&class| self.gains[class]);
        let favourite = favourite.filter(|&class| self.rounds % 2 == 1 && self.gains[class] > 0);
        let class = favourite.unwrap_or(self.rounds / 2 % SIZES.len());
        self.rounds += 1;

        // Whichever step is cut short, the cuts and dual variables so far still prove a bound.
        let work = WORK_A_ROUND.min(WORK_A_NODE * u64::from(self.problem.nodes()));
        let _ = self.look(class, work, limit);
        let _ = limit.share(work, |limit| self.program.solve(SWEEPS, &mut self.rng, limit));
        self.program.forget();
        let _ = limit.spend(self.program.bound_work());
        self.gains[class] = self.program.bound().saturating_sub(self.bound);
        self.bound += self.gains[class];
        self.bound
    }

    /// Tries each root once at most, and starts no region after `work`.
    fn look(&mut self, class: usize, work: u64, limit: &mut WorkLimit) -> Result<(), Spent> {
        let end = limit.done() + work;
        for _ in 0..self.roots.len() {
            if limit.done() >= end {
                break;
            }
            let root = self.roots[self.cursors[class]];
            self.cursors[class] = (self.cursors[class] + 1) % self.roots.len();
            let size = SIZES[class] - self.rng.below(SIZES[class] / 2);
            if let Some(nodes) =
                self.grower.grow(self.problem, &self.program, root, size, &mut self.rng, limit)?
            {
                separate(self.problem, &nodes, &mut self.program, &mut self.rng, limit)?;
            }
        }
        Ok(())
    }
}
