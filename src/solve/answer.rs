//! A set as an algorithm hands it over, and the independent check that it must pass.

use crate::bits::Bits;
use crate::certify::{certificate_bytes, order_holds, simulate, simulation_bytes};
use crate::context::Context;
use crate::engine::Record;
use crate::error::{Error, Result};
use crate::store::{Graph, Lists};
use crate::thresholds::Thresholds;

/// A set that is claimed to be a target set.
pub(super) enum Answer {
    /// With an order of activation, which makes the check one forward pass.
    Ordered(Record),
    /// The seeds alone, for which the process is simulated.
    Seeds(Bits),
}

impl Answer {
    pub(super) fn seeds(&self) -> &Bits {
        match self {
            Answer::Ordered(record) => &record.seeds,
            Answer::Seeds(seeds) => seeds,
        }
    }

    /// The memory that this answer holds.
    pub(super) fn bytes(&self) -> u64 {
        match self {
            Answer::Ordered(record) => record.held_bytes(),
            Answer::Seeds(seeds) => size_of_val(seeds.words()) as u64,
        }
    }

    /// This answer less its order.
    pub(super) fn unordered(self) -> Answer {
        match self {
            Answer::Ordered(record) => Answer::Seeds(record.seeds),
            seeds => seeds,
        }
    }

    /// The least memory in which a record of `record_bytes` can be held and checked.
    pub(super) fn check_bytes(graph: &Graph, record_bytes: u64, keep_order: bool) -> u64 {
        if !graph.is_directed() {
            return record_bytes + certificate_bytes(graph);
        }
        let held = if keep_order { record_bytes } else { Bits::bytes(graph.nodes()) };
        held + simulation_bytes(graph) + Lists::least_bytes(graph)
    }

    /// Fails unless this is a target set. A directed file lists whom a node influences, not who
    /// influences it, so there an order does not help.
    pub(super) fn check(&self, graph: &Graph, thresholds: &Thresholds, context: &Context) -> Result<()> {
        let context = context.less(self.bytes());
        let holds = match self {
            Answer::Ordered(record) if !graph.is_directed() => {
                order_holds(graph, thresholds, &record.seeds, record.activation_order(), &context)?
            }
            _ => simulate(graph, thresholds, self.seeds().iter(), &context)?.is_target_set(),
        };
        let cause = || format!("a set of {} seeds failed the independent check", self.seeds().len());
        if holds { Ok(()) } else { Err(Error::Internal { cause: cause() }) }
    }
}
