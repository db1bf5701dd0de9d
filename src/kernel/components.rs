//! Strong components. Each is a problem of its own once the arcs that enter it count as active,
//! and the optimum is the sum of theirs. In an undirected graph they are the usual components.

use super::instance::{Adjacency, Instance};

const UNSEEN: u32 = u32::MAX;

/// The nodes of an instance, grouped by strong component.
pub(crate) struct Components {
    members: Adjacency,
    component: Vec<u32>,
}

impl Components {
    /// Kosaraju's method, without recursion.
    pub(crate) fn of(instance: &Instance) -> Components {
        let nodes = instance.nodes();
        let roots =
            if instance.is_directed() { finishing_order(instance) } else { (0..nodes).rev().collect() };
        let mut component = vec![UNSEEN; nodes as usize];
        let mut members = Adjacency::with_capacity(0, nodes as usize);
        for &root in roots.iter().rev() {
            if component[root as usize] != UNSEEN {
                continue;
            }
            let (id, start) = (members.offsets.len() as u32 - 1, members.targets.len());
            component[root as usize] = id;
            members.targets.push(root);
            let mut next = start;
            while let Some(&v) = members.targets.get(next) {
                next += 1;
                for &u in instance.sources(v) {
                    if component[u as usize] == UNSEEN {
                        component[u as usize] = id;
                        members.targets.push(u);
                    }
                }
            }
            members.targets[start..].sort_unstable();
            members.offsets.push(next);
        }
        Components { members, component }
    }

    pub(crate) fn count(&self) -> u32 {
        self.members.offsets.len() as u32 - 1
    }

    /// The nodes of each component, ascending. [`Instance::piece`] makes a problem of them.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.count()).map(|id| self.members.list(id))
    }

    /// The instance without its arcs between components, each of which lowers a threshold.
    pub(super) fn separate(&self, instance: &Instance) -> Instance {
        let together = |v: u32, u: u32| self.component[v as usize] == self.component[u as usize];
        let mut forward = Adjacency::with_capacity(instance.nodes() as usize, instance.arcs());
        let mut thresholds = Vec::with_capacity(instance.nodes() as usize);
        for v in 0..instance.nodes() {
            forward.push(instance.targets(v).iter().copied().filter(|&u| together(v, u)));
            let entering = instance.sources(v).iter().filter(|&&u| !together(v, u)).count();
            thresholds.push(instance.threshold(v).saturating_sub(entering as u32));
        }
        Instance::new(forward, thresholds, instance.is_directed())
    }
}

/// The nodes in the order in which a depth-first search leaves them.
fn finishing_order(instance: &Instance) -> Vec<u32> {
    let mut seen = vec![false; instance.nodes() as usize];
    let mut order = Vec::with_capacity(seen.len());
    let mut path = Vec::new();
    for root in 0..instance.nodes() {
        if !std::mem::replace(&mut seen[root as usize], true) {
            path.push((root, 0u32));
        }
        while let Some((v, next)) = path.last_mut() {
            if let Some(&u) = instance.targets(*v).get(*next as usize) {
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
    use crate::kernel::testing::{brute_force, from_edges, is_target_set, random_instance};
    use crate::rng::Rng;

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
            let instance = random_instance(&mut rng, 9);
            let mut seeds = Vec::new();
            for nodes in Components::of(&instance).iter() {
                seeds.extend(brute_force(&instance.piece(nodes)).iter().map(|&v| nodes[v as usize]));
            }
            assert!(is_target_set(&instance, &seeds));
            assert_eq!(seeds.len(), brute_force(&instance).len());
        }
    }
}
