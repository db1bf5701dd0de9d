//! What the algorithms share: packed node state, a bucket queue, and the removal of a node.

mod buckets;
mod counts;
mod heap;
mod peel;
mod priority;
mod problem;
mod queue;
mod record;

pub(crate) use counts::Counts;
pub(crate) use peel::Peel;
pub(crate) use priority::{Priority, Ranks, Ratio};
pub(crate) use problem::Problem;
pub(crate) use record::Record;
