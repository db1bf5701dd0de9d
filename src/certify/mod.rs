//! Checks and bounds that share no code with the solvers.

mod activation;
mod certificate;
pub(crate) mod lower_bound;

mod upper_bound;

pub use activation::{Activation, verify};
pub(crate) use activation::{simulate, simulation_bytes};
pub(crate) use certificate::{certificate_bytes, order_holds};
pub(crate) use upper_bound::upper_bounds;
