//! Numbers the nodes by falling degree: a counting sort, which keeps ties in label order.

use foldhash::HashMap;

use super::edge::{pair, unpair};
use super::workers::Meter;
use crate::context::Context;
use crate::error::Result;
use crate::store::Class;

const STEP: usize = 1 << 14;

/// Returns the degree classes, and overwrites the start of `degrees` with the node of each rank.
pub(super) fn number_nodes(degrees: &mut [u32], directed: bool, context: &Context) -> Result<Vec<Class>> {
    let shift = usize::from(directed);
    let nodes = degrees.len() >> shift;
    let class_of =
        |degrees: &[u32], rank: usize| pair(degrees[rank << shift], degrees[(rank << shift) + shift]);
    let meter = Meter::start(context, "ordering nodes", nodes as u64)?;

    let mut next = HashMap::<u64, u32>::default();
    (0..nodes).for_each(|rank| *next.entry(class_of(degrees, rank)).or_default() += 1);
    let mut sizes: Vec<(u64, &mut u32)> = next.iter_mut().map(|(&class, size)| (class, size)).collect();
    sizes.sort_unstable_by_key(|&(class, _)| !class);
    let mut first = 0;
    let classes = sizes.into_iter().map(|(class, size)| {
        let (in_degree, out_degree) = unpair(class);
        let nodes = std::mem::replace(size, first);
        first += nodes;
        Class { nodes, in_degree, out_degree }
    });
    let classes = classes.collect();

    for start in (0..nodes).step_by(STEP) {
        for rank in start..nodes.min(start + STEP) {
            let node = next.entry(class_of(degrees, rank)).or_default();
            degrees[rank] = *node;
            *node += 1;
        }
        meter.add(STEP)?;
    }
    Ok(classes)
}
