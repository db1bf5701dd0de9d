//! Connected components, by union-find over one forward pass.

use super::graph::Graph;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::sys::Buffer;

/// The connected components of a graph, with directions ignored. An isolated node is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Components {
    /// How many there are.
    pub count: u32,
    /// The number of nodes in the largest.
    pub largest: u32,
}

impl Graph {
    /// Counts the components, in one pass over the edges and 4 bytes a node.
    pub fn components(&self, context: &Context) -> Result<Components> {
        let mut roots = self.component_roots(&context.less(self.resident_bytes()))?;
        let mut found = Components { count: 0, largest: 0 };
        // A root comes before its members, so its own entry is free to count them.
        for v in 0..roots.len() {
            let root = roots[v] as usize;
            roots[root] = if root == v { 1 } else { roots[root] + 1 };
            found.count += u32::from(root == v);
            found.largest = found.largest.max(roots[root]);
        }
        Ok(found)
    }

    /// For each node, the first node of its component.
    pub(crate) fn component_roots(&self, context: &Context) -> Result<Buffer<u32>> {
        let bytes = 4 * u64::from(self.nodes()) + self.scan_bytes();
        context.require(bytes, || format!("find the components of {} nodes", self.nodes()))?;
        let mut parents = Buffer::zeroed(self.nodes() as usize)?;
        (0..).zip(parents.iter_mut()).for_each(|(v, parent)| *parent = v);
        self.scan(0..self.nodes(), "finding components", context, |v, list| {
            let mut root = find(&mut parents, v);
            for &u in list.iter().take_while(|&&u| u < v || self.is_directed()) {
                if parents[u as usize] != root {
                    let other = find(&mut parents, u);
                    parents[root.max(other) as usize] = root.min(other);
                    root = root.min(other);
                }
            }
            Ok(())
        })?;
        (0..parents.len()).for_each(|v| parents[v] = parents[parents[v] as usize]);
        Ok(parents)
    }
}

fn find(parents: &mut [u32], mut v: u32) -> u32 {
    while parents[v as usize] != v {
        parents[v as usize] = parents[parents[v as usize] as usize];
        v = parents[v as usize];
    }
    v
}
