//! The graph file: the only code that knows its bytes, which `formats/tss-v1.md` specifies.

#[cfg(target_endian = "big")]
compile_error!("graph files are little-endian and are read in place");

mod adjacency;
mod arcs;
mod blocks;
mod cache;
mod check;
mod components;
mod fill;
mod fingerprint;
mod graph;
mod header;
mod kept;
mod labels;
mod layout;
mod lists;
mod lookup;
mod packed_lists;
mod packer;
mod reversed;
mod save;
mod stream;
mod transpose;
mod weights;
mod writer;

pub(crate) use adjacency::{Adjacency, Batch, List};
pub(crate) use blocks::BLOCK_ARCS;
pub(crate) use cache::{Demand, LIKELY_NODES};
pub use components::Components;
pub(crate) use fingerprint::Fingerprint;
pub use graph::{Graph, Node};
pub(crate) use kept::{Kept, KeptRun};
pub(crate) use labels::{BLOCK_LABELS, LabelEncoder};
pub(crate) use layout::{Class, Layout, MAX_NODES};
pub(crate) use lists::{Lists, Mapped, Near};
pub(crate) use packer::Packer;
pub(crate) use stream::Stored;
pub(crate) use weights::total_bound;
pub(crate) use writer::Writer;
