//! The small types that every other part is built from: numbers, labels and sets of nodes, and the
//! errors, settings and limits of a call.

pub(crate) mod amount;
pub(crate) mod bits;
pub(crate) mod context;
pub(crate) mod error;
pub(crate) mod label;
pub(crate) mod rng;
pub(crate) mod setting;
pub(crate) mod size;
pub(crate) mod weight;
pub(crate) mod work;
