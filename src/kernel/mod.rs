//! Problems small enough to hold in memory, for the searches and the lower bounds.

mod components;
mod instance;
mod reduce;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use components::Components;
pub(crate) use instance::{Adjacency, Instance};
pub(crate) use reduce::{Reduced, reduce};
