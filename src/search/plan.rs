//! The memory of a search.

use super::order::Place;
use super::trial::Workspace;
use super::{exchange, sweep};
use crate::bits::Bits;
use crate::problem::{Problem, Support};

/// The least and the most capacity of a trial.
pub(super) const CAPACITY: (u64, u64) = (1 << 10, 1 << 17);

pub(super) struct Plan {
    /// The order, the times of the best answer and of one more, and the moves of a batch.
    pub(super) shared: u64,
    pub(super) worker: u64,
    /// For each unit of a trial's capacity.
    pub(super) trial: u64,
}

impl Plan {
    pub(super) fn of<S: Support>(problem: &Problem<'_>) -> Plan {
        let (nodes, longest) = (problem.nodes(), problem.most_neighbours());
        let (moving, moves) = sweep::bytes::<S>(problem, longest);
        let a_node = size_of::<Place<S>>() as u64 + 8;
        let shared = a_node * u64::from(nodes) + 2 * Bits::bytes(nodes) + moves;
        Plan {
            shared,
            worker: problem.fork_bytes() + moving,
            trial: Workspace::<S>::BYTES + exchange::batch_bytes::<S>(),
        }
    }
}
