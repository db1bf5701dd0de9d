//! Problems small enough to hold in memory, for the searches and the lower bounds.

mod bits;
mod board;
mod branch;
mod components;
mod effort;
mod exact;
mod instance;
mod load;
mod reduce;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use bits::Bits;
pub(crate) use board::{Board, Position};
pub(crate) use branch::search_order;
pub(crate) use components::Components;
pub(crate) use effort::{Effort, Spent};
pub(crate) use exact::{Outcome, SEARCH_NODES, minimize};
pub(crate) use instance::{Adjacency, Instance};
pub(crate) use reduce::{Reduced, reduce, reduce_bytes};
