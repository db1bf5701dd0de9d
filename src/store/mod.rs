//! The graph file: the only code that knows its bytes, which `formats/tss-v1.md` specifies.

#[cfg(target_endian = "big")]
compile_error!("graph files are little-endian and are read in place");

mod arcs;
mod blocks;
mod cache;
mod check;
mod components;
mod graph;
mod header;
mod labels;
mod layout;
mod lists;
mod lookup;
mod save;
mod shelf;
mod weights;
mod writer;

pub use components::Components;
pub use graph::{Graph, Node};
pub(crate) use layout::{Class, Layout, MAX_NODES};
pub(crate) use lists::{Demand, Lists, Near};
pub(crate) use weights::total_bound;
pub(crate) use writer::Writer;
