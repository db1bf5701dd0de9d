//! Strong components. Each is a problem of its own once the arcs that enter it count as active,
//! and the optimum is the sum of theirs. In an undirected graph they are the usual components.

use crate::basics::error::Result;
use crate::problem::Problem;
use crate::store::Adjacency;

const UNSEEN: u32 = u32::MAX;

/// The nodes of a problem in memory, grouped by strong component.
pub(crate) struct Components {
    members: Adjacency,
    component: Vec<u32>,
}

impl Components {
    /// Kosaraju's method, without recursion.
    pub(crate) fn of(problem: &Problem<'_>) -> Components {
        if !problem.is_directed() {
            return Components::weak(problem);
        }
        Components::from_roots(problem, finishing_order(problem).into_iter().rev(), false)
    }

    /// The components if directions are ignored, between which there is no arc at all.
    pub(crate) fn weak(problem: &Problem<'_>) -> Components {
        Components::from_roots(problem, 0..problem.nodes(), problem.is_directed())
    }

    /// Each root that is in no component yet starts one, of all that it reaches through sources.
    fn from_roots(problem: &Problem<'_>, roots: impl Iterator<Item = u32>, and_targets: bool) -> Components {
        let nodes = problem.nodes();
        let mut component = vec![UNSEEN; nodes as usize];
        let mut members = Adjacency::with_capacity(0, nodes as usize, false);
        for root in roots {
            if component[root as usize] != UNSEEN {
                continue;
            }
            let (id, start) = (members.offsets.len() as u32 - 1, members.nodes.len());
            component[root as usize] = id;
            members.nodes.push(root);
            let mut next = start;
            while let Some(&v) = members.nodes.get(next) {
                next += 1;
                let targets = if and_targets { problem.targets(v) } else { &[] };
                for &u in problem.sources(v).iter().chain(targets) {
                    if component[u as usize] == UNSEEN {
                        component[u as usize] = id;
                        members.nodes.push(u);
                    }
                }
            }
            members.nodes[start..].sort_unstable();
            members.offsets.push(next);
        }
        Components { members, component }
    }

    pub(crate) fn count(&self) -> u32 {
        self.members.offsets.len() as u32 - 1
    }

    /// The nodes of each component, ascending. [`Problem::part`] makes a problem of them.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.count()).map(|id| self.members.list(id).nodes)
    }

    /// The problem without its arcs between components, each of which lowers a threshold.
    pub(super) fn separate(&self, problem: &Problem<'_>) -> Result<Problem<'static>> {
        let apart = |v: u32, u: u32| self.component[v as usize] != self.component[u as usize];
        let all: Vec<u32> = (0..problem.nodes()).collect();
        problem.induced(&all, |v, u| if apart(v, u) { u32::MAX } else { u }, apart)
    }
}

/// The nodes in the order in which a depth-first search leaves them.
fn finishing_order(problem: &Problem<'_>) -> Vec<u32> {
    let mut seen = vec![false; problem.nodes() as usize];
    let mut order = Vec::with_capacity(seen.len());
    let mut path = Vec::new();
    for root in 0..problem.nodes() {
        if !std::mem::replace(&mut seen[root as usize], true) {
            path.push((root, 0u32));
        }
        while let Some((v, next)) = path.last_mut() {
            if let Some(&u) = problem.targets(*v).get(*next as usize) {
                *next += 1;
                if !std::mem::replace(&mut seen[u as usize], true) {
                    path.push((u, 0));
                }
            } else {
                order.push(*v);
                path.pop();
            }
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::rng::Rng;
    use crate::problem::testing::{brute_force, from_edges, is_target_set, random_problem};

    #[test]
    fn finds_strong_components() {
        let arcs = [(0, 3), (3, 0), (3, 1), (1, 2), (2, 4), (4, 1), (5, 4)];
        let components = Components::of(&from_edges(6, &arcs, true, |_, d| d));
        let mut found: Vec<&[u32]> = components.iter().collect();
        found.sort();
        assert_eq!(found, [&[0, 3][..], &[1, 2, 4], &[5]]);
    }

    #[test]
    fn optima_of_the_pieces_make_an_optimum() {
        let mut rng = Rng::new(2);
        for _ in 0..3000 {
            let problem = random_problem(&mut rng, 9);
            let mut seeds = Vec::new();
            for nodes in Components::of(&problem).iter() {
                seeds.extend(brute_force(&problem.part(nodes)).iter().map(|&v| nodes[v as usize]));
            }
            assert!(is_target_set(&problem, &seeds));
            assert_eq!(seeds.len(), brute_force(&problem).len());
        }
    }
}
