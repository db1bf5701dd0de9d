//! The check of an answer. It reads the problem, and calls no solver, engine or bound.

mod activation;
mod certificate;
mod credit;
mod lacking;
mod rounds;
pub(crate) mod scenarios;
mod spontaneous;
mod table;

pub use activation::{Activation, verify, verify_goal};
pub(crate) use activation::{replay, replay_bytes};
pub(crate) use certificate::{certificate_bytes, order_holds};
pub use scenarios::{Estimate, Simulation, Spread, simulate};
pub use spontaneous::Spontaneous;
pub use table::{NodeRow, NodeTable};
