//! The check of an answer. It reads the problem, and calls no solver, engine or bound.

mod activation;
mod certificate;
mod lacking;
mod rounds;

pub use activation::{Activation, verify, verify_goal};
pub(crate) use activation::{simulate, simulation_bytes};
pub(crate) use certificate::{certificate_bytes, order_holds};
