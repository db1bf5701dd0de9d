//! The one problem type: a graph, thresholds, costs, values and an aim. A subproblem is one too.

mod amounts;
mod chance;
mod definition;
mod draft;
mod fraction;
mod goal;
mod lists;
mod neighbours;
mod packed;
mod rule;
mod score;
mod subproblem;
mod support;
#[cfg(test)]
pub(crate) mod testing;
mod thresholds;
mod totals;
mod uncertainty;

pub use amounts::Amounts;
pub(crate) use amounts::Column;
pub use chance::{Accept, Chance, Model, Transmit};
pub(crate) use definition::Problem;
pub(crate) use draft::{Draft, Given};
pub use fraction::{Fraction, Shares};
pub use goal::Goal;
pub(crate) use neighbours::{Around, Neighbours};
pub(crate) use packed::HUB_DEGREE;
pub use rule::Rule;
pub(crate) use score::{Aim, Score};
pub(crate) use support::Support;
pub use thresholds::Thresholds;
pub(crate) use uncertainty::{Transmission, Uncertainty};
