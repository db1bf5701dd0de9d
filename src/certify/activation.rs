//! The activation process of the paper's Definition 1, round by round.

use std::fmt;

use crate::bits::Bits;
use crate::context::{Context, Unit};
use crate::error::Result;
use crate::store::{Demand, Graph, Lists, Node};
use crate::sys::Buffer;
use crate::thresholds::{Packed, Thresholds};

/// Nodes and arcs between two reports of progress.
const TICK: usize = 1 << 19;

/// Whom a set of seeds activates, and when.
pub struct Activation {
    nodes: u32,
    inactive: Bits,
    /// The first `active` entries are the active nodes, by round.
    order: Buffer<u32>,
    active: usize,
    /// Where each round ends in `order`, from round 0, which is the seeds.
    ends: Vec<u32>,
    /// The entries of `order` whose neighbours have been told.
    served: usize,
}

/// Runs the activation process from `seeds`, in which repeats count once.
///
/// In each round, every node with at least its threshold of active neighbours turns active. A node
/// whose threshold is 0 does so in round 1. This shares no code with the solvers.
pub fn verify(
    graph: &Graph,
    thresholds: &Thresholds,
    seeds: &[Node],
    context: &Context,
) -> Result<Activation> {
    graph.check_nodes(seeds)?;
    let context = thresholds.budget_beside(graph, context)?.less(size_of_val(seeds) as u64);
    simulate(graph, thresholds, seeds.iter().copied(), &context)
}

/// The memory that [`simulate`] takes beside the lists.
pub(crate) fn simulation_bytes(graph: &Graph) -> u64 {
    Packed::bytes(graph.layout()) + 8 * u64::from(graph.nodes()) + 2 * Bits::bytes(graph.nodes())
}

pub(crate) fn simulate(
    graph: &Graph,
    thresholds: &Thresholds,
    seeds: impl Iterator<Item = u32>,
    context: &Context,
) -> Result<Activation> {
    let nodes = graph.nodes();
    let least = Lists::least_bytes(graph);
    let spare =
        context.require(simulation_bytes(graph) + least, || format!("verify a set on {nodes} nodes"))?;
    let mut lists = Lists::open(graph, least + spare)?;
    let mut state = Activation {
        nodes,
        inactive: Bits::full(nodes)?,
        order: Buffer::zeroed(nodes as usize)?,
        active: 0,
        ends: Vec::with_capacity(nodes as usize + 1),
        served: 0,
    };
    seeds.for_each(|v| state.turn_active(v));
    state.ends.push(state.active as u32);
    let mut lacking = Packed::zeroed(graph.layout())?;
    thresholds.for_each(|v, _, threshold| match threshold {
        0 => state.turn_active(v),
        _ => lacking.set(v, threshold),
    });
    let (mut sorter, mut kept, mut work) = (Bits::empty(nodes)?, [0; 64], TICK);
    let mut round_end = state.size() as usize;
    loop {
        sorter.sort_if_dense(&mut state.order[state.served..round_end]);
        while state.served < round_end && state.active < nodes as usize {
            if work >= TICK {
                context.tick("verifying", state.served as u64, Some(nodes.into()), Unit::Items)?;
                work = 0;
            }
            state.served += 1;
            state.pending().get(8).into_iter().for_each(|&soon| lists.expect(soon));
            let list = lists.get(state.order[state.served - 1], &state)?;
            work += list.len() + 1;
            for batch in list.chunks(kept.len()) {
                let count = state.inactive.filter(batch, &mut kept);
                kept[..count].iter().for_each(|&u| lacking.prefetch(u));
                for &u in &kept[..count] {
                    match lacking.get(u) {
                        1 => state.turn_active(u),
                        more => lacking.set(u, more - 1),
                    }
                }
            }
        }
        if state.active == round_end {
            return Ok(state);
        }
        (state.served, round_end) = (round_end, state.active);
        state.ends.push(round_end as u32);
    }
}

impl Activation {
    /// The number of distinct seeds.
    pub fn size(&self) -> u32 {
        self.ends[0]
    }

    /// The number of nodes that end up active, seeds included.
    pub fn active(&self) -> u32 {
        self.active as u32
    }

    /// The last round in which a node turned active; 0 if the seeds activate no one.
    pub fn rounds(&self) -> u32 {
        self.ends.len() as u32 - 1
    }

    /// Whether every node ends up active.
    pub fn is_target_set(&self) -> bool {
        self.active() == self.nodes
    }

    /// The nodes that stay inactive, ascending.
    pub fn inactive(&self) -> impl Iterator<Item = Node> {
        self.inactive.iter()
    }

    /// The nodes that turn active in this round, in no set order. Round 0 is the seeds.
    pub fn round(&self, round: u32) -> &[Node] {
        let end = |round: u32| self.ends.get(round as usize).map_or(self.active, |&end| end as usize);
        &self.order[round.checked_sub(1).map_or(0, end)..end(round)]
    }

    /// All active nodes, round after round.
    pub fn order(&self) -> &[Node] {
        &self.order[..self.active]
    }

    #[inline]
    fn turn_active(&mut self, v: u32) {
        if self.inactive.contains(v) {
            self.inactive.remove(v);
            self.order[self.active] = v;
            self.active += 1;
        }
    }
}

impl Demand for Activation {
    fn listening(&self) -> &Bits {
        &self.inactive
    }

    fn pending(&self) -> &[u32] {
        &self.order[self.served..self.active]
    }
}

impl fmt::Debug for Activation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Activation")
            .field("size", &self.size())
            .field("active", &self.active())
            .field("rounds", &self.rounds())
            .finish_non_exhaustive()
    }
}
