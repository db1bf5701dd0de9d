//! Proven lower bounds on the cost of a target set, as a sum over the components of a reduced
//! problem. A component gets a count of its thresholds, a short exact search, a linear program
//! and a longer exact search, until one of them settles it. `docs/bounds.md` has the proofs.

mod counting;
mod cuts;
mod deadline;
mod edges;
mod program;
mod region;
mod relaxation;
#[cfg(test)]
mod tests;
mod upper;

pub(crate) use counting::Tally;
pub(crate) use deadline::{by_reach, in_one_round};
use relaxation::Relaxation;
pub(crate) use upper::upper_bounds;

use crate::basics::work::WorkLimit;
use crate::exact::{Outcome, SEARCH_NODES, minimize};
use crate::problem::Problem;
use crate::reduce::Components;

/// The work of the short exact search.
const FIRST_SEARCH: u64 = 1 << 20;

/// The least room for cuts that makes the linear program worth starting.
const CUT_BYTES_A_NODE: u64 = 64;

/// The most that [`tighten`] needs for each node of the problem to find and count the components.
pub(crate) const BYTES_A_NODE: u64 = 64;

/// How far [`tighten`] goes.
pub(crate) struct Goal {
    /// It stops once the bound is this high.
    pub(crate) enough: u128,
    /// The linear program gives up after so much work a node without a gain.
    pub(crate) patience: u64,
    /// The work for all the longer exact searches together.
    pub(crate) search: u64,
    /// The bytes that it may take. [`BYTES_A_NODE`] must be there, whatever this says.
    pub(crate) memory: u64,
}

/// What [`tighten`] found.
pub(crate) struct Tightened {
    /// Its set is cheaper than the given one where an exact search found a better one.
    pub(crate) outcome: Outcome,
    /// Whether some of a component was left out for want of memory.
    pub(crate) cramped: bool,
}

/// Bounds the optimum of the reduced `problem`, of which `seeds` is a target set.
pub(crate) fn tighten(problem: &Problem<'_>, seeds: &[u32], goal: &Goal, limit: &mut WorkLimit) -> Tightened {
    let mut seeded = vec![false; problem.nodes() as usize];
    seeds.iter().for_each(|&v| seeded[v as usize] = true);
    let components = Components::of(problem);
    let part = |nodes| Part { nodes, bound: count(problem, nodes), settled: false, whole: true };
    let mut parts: Vec<Part> = components.iter().map(part).collect();
    let held = 16 * u64::from(problem.nodes()) + 64 * parts.len() as u64;
    let goal = &Goal { memory: goal.memory.saturating_sub(held), ..*goal };
    // What a small part leaves of its portion goes to the larger ones.
    parts.sort_by_key(|part| part.nodes.len());
    let mut proof = Proof { problem, seeded, bound: parts.iter().map(|part| part.bound).sum(), goal };
    parts.iter_mut().for_each(|part| part.trim(problem, goal.memory));
    let cramped = parts.iter().any(|part| !part.whole);
    parts.retain(|part| !part.nodes.is_empty());

    proof.visit(&mut parts, limit, |piece, known, enough, limit| {
        limit.share(FIRST_SEARCH, |limit| minimize(piece, known, limit));
        relax(piece, known, enough.min(piece.costs.sum(known.seeds.iter().copied())), goal, limit);
    });
    parts.retain(|part| part.nodes.len() <= SEARCH_NODES && !part.settled);
    limit.share(goal.search, |limit| {
        proof.visit(&mut parts, limit, |piece, known, _, limit| minimize(piece, known, limit));
    });
    let seeds = (0..problem.nodes()).filter(|&v| proof.seeded[v as usize]).collect();
    Tightened { outcome: Outcome { seeds, lower_bound: proof.bound }, cramped }
}

/// The cost of as many of the cheapest of these `nodes`, which ascend and are a component, as their
/// [`Tally`] asks for. With weights it asks for one.
pub(crate) fn count(problem: &Problem<'_>, nodes: &[u32]) -> u128 {
    let seeds = if problem.is_weighted() { 1 } else { tally(problem, nodes) };
    let mut costs: Vec<u64> =
        nodes.iter().filter(|&&v| !problem.is_excluded(v)).map(|&v| problem.costs.of(v)).collect();
    costs.sort_unstable();
    costs.into_iter().take(seeds).map(u128::from).sum()
}

fn tally(problem: &Problem<'_>, nodes: &[u32]) -> usize {
    let (mut tally, mut arcs) = (Tally::default(), 0);
    for &v in nodes {
        let inside = |u: &&u32| nodes.binary_search(u).is_ok();
        let degree = match problem.is_directed() && nodes.len() < problem.nodes() as usize {
            true => problem.sources(v).iter().filter(inside).count() as u32,
            false => problem.degree(v),
        };
        tally.add((problem.threshold(v) as u32).saturating_sub(problem.degree(v) - degree), degree);
        arcs += u64::from(degree);
    }
    tally.bound(if problem.is_directed() { arcs } else { arcs / 2 }) as usize
}

/// A component and its bound so far.
struct Part<'a> {
    nodes: &'a [u32],
    bound: u128,
    settled: bool,
    /// Whether `nodes` is all of the component. A piece of it gives a bound, but no seeds.
    whole: bool,
}

impl Part<'_> {
    /// Keeps as many of its last nodes, which have the lowest degrees, as leave room for cuts.
    fn trim(&mut self, problem: &Problem<'_>, memory: u64) {
        let (mut nodes, mut arcs) = (0, 0);
        let too_many = self.nodes.iter().rposition(|&v| {
            (nodes, arcs) = (nodes + 1, arcs + problem.targets(v).len() as u64);
            working_bytes(problem, nodes, arcs) + CUT_BYTES_A_NODE * nodes > memory
        });
        if let Some(last) = too_many {
            (self.nodes, self.whole) = (&self.nodes[last + 1..], false);
        }
    }
}

/// A copy of a component, the linear program with no cuts, and the boards with their stack.
fn working_bytes(problem: &Problem<'_>, nodes: u64, arcs: u64) -> u64 {
    (1 + u64::from(problem.is_weighted())) * problem.loaded_bytes(nodes, arcs)
        + Relaxation::BYTES_A_NODE * nodes
        + (1 << 20)
}

struct Proof<'a> {
    problem: &'a Problem<'a>,
    seeded: Vec<bool>,
    /// The sum of the parts' bounds.
    bound: u128,
    goal: &'a Goal,
}

impl Proof<'_> {
    /// Lets `improve` work on each part, with a portion of the limit in line with its size and
    /// told which bound would be enough.
    fn visit(
        &mut self,
        parts: &mut [Part],
        limit: &mut WorkLimit,
        improve: impl Fn(&Problem<'_>, &mut Outcome, u128, &mut WorkLimit),
    ) {
        let mut waiting: usize = parts.iter().map(|part| part.nodes.len()).sum();
        for part in parts {
            let nodes = part.nodes;
            if self.bound >= self.goal.enough || limit.spend(100 + nodes.len()).is_err() {
                return;
            }
            let piece = match nodes.len() == self.seeded.len() {
                true => self.problem.clone(),
                false => self.problem.part(nodes),
            };
            let seeds = (0..piece.nodes()).filter(|&i| self.seeded[nodes[i as usize] as usize]).collect();
            let mut known = Outcome { seeds, lower_bound: part.bound };
            let enough = part.bound.saturating_add(self.goal.enough - self.bound);
            limit.portion(nodes.len() as f64 / waiting as f64, |limit| {
                improve(&piece, &mut known, enough, limit)
            });
            waiting -= nodes.len();

            if part.whole {
                nodes.iter().for_each(|&v| self.seeded[v as usize] = false);
                known.seeds.iter().for_each(|&i| self.seeded[nodes[i as usize] as usize] = true);
            }
            self.bound += known.lower_bound - part.bound;
            (part.bound, part.settled) = (known.lower_bound, known.is_proven(&piece));
        }
    }
}

/// Raises the bound in `known` by the linear program, until it is `enough` or stalls.
fn relax(piece: &Problem<'_>, known: &mut Outcome, enough: u128, goal: &Goal, limit: &mut WorkLimit) {
    if known.lower_bound >= enough {
        return;
    }
    let spare_bytes = goal.memory - working_bytes(piece, piece.nodes().into(), piece.arcs());
    let counted = piece.unweighted();
    let mut relaxation = Relaxation::new(&counted, usize::try_from(spare_bytes).unwrap_or(usize::MAX));
    let patience = goal.patience.saturating_mul(piece.nodes().into());
    let (mut best, mut last_gain) = (0, limit.done());
    while known.lower_bound < enough && limit.done() - last_gain <= patience && limit.spend(1).is_ok() {
        let bound = relaxation.round(limit);
        if bound > best {
            (best, last_gain) = (bound, limit.done());
        }
        known.lower_bound = known.lower_bound.max(bound);
    }
}
