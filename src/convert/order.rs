//! Numbers the nodes by falling degree: a counting sort, which keeps ties in label order.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::workers::Meter;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::store::Class;

const STEP: usize = 1 << 14;

/// Nearly all nodes have both degrees below this, and find their class without hashing.
const LOW_DEGREE: usize = 64;

/// A number for each pair of in-degree and out-degree.
struct ByClass {
    low: Vec<u32>,
    others: HashMap<(u32, u32), u32>,
}

impl ByClass {
    #[inline(always)]
    fn entry(&mut self, degrees: (u32, u32)) -> &mut u32 {
        let (in_degree, out_degree) = (degrees.0 as usize, degrees.1 as usize);
        if in_degree.max(out_degree) < LOW_DEGREE {
            return &mut self.low[in_degree * LOW_DEGREE + out_degree];
        }
        self.others.entry(degrees).or_default()
    }
}

/// Returns the degree classes, and overwrites the start of `degrees` with the node of each rank.
pub(super) fn number_nodes(degrees: &mut [u32], directed: bool, context: &Context) -> Result<Vec<Class>> {
    let shift = usize::from(directed);
    let nodes = degrees.len() >> shift;
    let class_of = |degrees: &[u32], rank: usize| (degrees[rank << shift], degrees[(rank << shift) + shift]);
    let meter = Meter::start(context, "ordering nodes", nodes as u64)?;

    // First the size of each class, and then its next node.
    let mut table = ByClass { low: vec![0; LOW_DEGREE * LOW_DEGREE], others: HashMap::default() };
    let mut classes = Vec::new();
    for rank in 0..nodes {
        let (in_degree, out_degree) = class_of(degrees, rank);
        let size = table.entry((in_degree, out_degree));
        if *size == 0 {
            classes.push(Class { nodes: 0, in_degree, out_degree });
        }
        *size += 1;
    }
    classes.sort_unstable_by_key(|class| Reverse((class.in_degree, class.out_degree)));
    let mut first = 0;
    for class in &mut classes {
        class.nodes = std::mem::replace(table.entry((class.in_degree, class.out_degree)), first);
        first += class.nodes;
    }

    for start in (0..nodes).step_by(STEP) {
        for rank in start..nodes.min(start + STEP) {
            let next = table.entry(class_of(degrees, rank));
            degrees[rank] = *next;
            *next += 1;
        }
        meter.add(STEP)?;
    }
    Ok(classes)
}
