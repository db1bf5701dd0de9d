//! What the algorithms share: the cascade, and the removal of nodes in order of a priority.

mod answer;
mod buckets;
mod cascade;
mod counts;
mod heap;
mod packed_state;
mod peel;
mod priority;
mod queue;
mod record;
mod state;
mod sums;
mod tentative;
mod weighted_state;

pub(crate) use answer::Answer;
pub(crate) use cascade::{Cascade, NEVER, Observer};
pub(crate) use packed_state::PackedState;
pub(crate) use peel::Peel;
pub(crate) use priority::{Priority, Ranks, Ratio, WeightedPriority};
pub(crate) use record::Record;
pub(crate) use state::State;
pub(crate) use tentative::Tentative;
pub(crate) use weighted_state::WeightedState;
