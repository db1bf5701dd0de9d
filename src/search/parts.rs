//! The components of a reduced instance. Each is a problem of its own, so the best sets found for
//! each can be combined, and one whose set is proven smallest needs no more search.

use crate::certify::lower_bound;
use crate::kernel::{Components, Effort, Instance, Outcome, SEARCH_NODES, minimize};

/// The best set known, by component.
pub(super) struct Parts {
    components: Components,
    /// For each node, the number of its component.
    part_of: Vec<u32>,
    seeded: Vec<bool>,
    /// For each component, its number of seeds and a lower bound on it.
    sizes: Vec<u32>,
    bounds: Vec<u32>,
}

impl Parts {
    /// A component has at least two nodes.
    pub(super) const BYTES_A_NODE: u64 = 28;

    /// `seeds` is a target set of the reduced `instance`.
    pub(super) fn new(instance: &Instance, seeds: &[u32]) -> Parts {
        let components = Components::of(instance);
        let mut part_of = vec![0; instance.nodes() as usize];
        let mut bounds = Vec::with_capacity(components.count() as usize);
        for (part, nodes) in (0..).zip(components.iter()) {
            nodes.iter().for_each(|&v| part_of[v as usize] = part);
            bounds.push(lower_bound::count(instance, nodes) as u32);
        }
        let (seeded, sizes) = (vec![false; part_of.len()], vec![u32::MAX; bounds.len()]);
        let mut parts = Parts { components, part_of, seeded, sizes, bounds };
        parts.offer(seeds);
        parts
    }

    pub(super) fn size(&self) -> usize {
        self.sizes.iter().map(|&size| size as usize).sum()
    }

    pub(super) fn seeds(&self) -> Vec<u32> {
        (0..).zip(&self.seeded).filter(|(_, seeded)| **seeded).map(|(v, _)| v).collect()
    }

    pub(super) fn is_proven(&self) -> bool {
        self.sizes == self.bounds
    }

    /// Whether the set of the component of `v` is proven smallest.
    pub(super) fn is_settled(&self, v: u32) -> bool {
        let part = self.part_of[v as usize] as usize;
        self.sizes[part] == self.bounds[part]
    }

    /// Takes over a target set in the components in which it is no larger.
    pub(super) fn offer(&mut self, seeds: &[u32]) {
        let mut sizes = vec![0; self.sizes.len()];
        seeds.iter().for_each(|&v| sizes[self.part_of[v as usize] as usize] += 1);
        let taken = |v: usize| sizes[self.part_of[v] as usize] <= self.sizes[self.part_of[v] as usize];
        self.seeded.iter_mut().enumerate().for_each(|(v, seeded)| *seeded &= !taken(v));
        seeds.iter().for_each(|&v| self.seeded[v as usize] |= taken(v as usize));
        self.sizes.iter_mut().zip(sizes).for_each(|(size, offered)| *size = offered.min(*size));
    }

    /// Gives each small component that is not settled an exact search of at most `each` steps.
    /// Returns whether there was any.
    pub(super) fn prove(&mut self, instance: &Instance, each: u64, effort: &mut Effort) -> bool {
        let mut any = false;
        for (part, nodes) in self.components.iter().enumerate() {
            if nodes.len() > SEARCH_NODES || self.sizes[part] == self.bounds[part] {
                continue;
            }
            if effort.spend(nodes.iter().map(|&v| 64 + 4 * instance.targets(v).len()).sum()).is_err() {
                break;
            }
            any = true;
            let seeds = (0..).zip(nodes).filter(|(_, v)| self.seeded[**v as usize]).map(|(i, _)| i).collect();
            let mut known = Outcome { seeds, lower_bound: self.bounds[part] as usize };
            effort.share(each, |effort| minimize(&instance.piece(nodes), &mut known, effort));
            nodes.iter().for_each(|&v| self.seeded[v as usize] = false);
            known.seeds.iter().for_each(|&i| self.seeded[nodes[i as usize] as usize] = true);
            self.sizes[part] = known.seeds.len() as u32;
            self.bounds[part] = known.lower_bound.min(known.seeds.len()) as u32;
        }
        any
    }
}
