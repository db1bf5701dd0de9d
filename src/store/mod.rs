//! The graph file: the only code that knows its bytes, which `formats/tss-v1.md` specifies.

#[cfg(target_endian = "big")]
compile_error!("graph files are little-endian and are read in place");

mod arcs;
mod blocks;
mod check;
mod graph;
mod header;
mod labels;
mod layout;
mod lookup;
mod writer;

pub use graph::{Graph, Node};
pub(crate) use layout::{Class, Layout, MAX_NODES};
pub(crate) use writer::Writer;
