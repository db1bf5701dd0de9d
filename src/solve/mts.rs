//! MTS (Cordasco, Gargano and Rescigno, 2016): TSS with a limbo.
//!
//! Case 3 does not delete a node but puts it in limbo. Cases 2 and 3 skip it there, while its k
//! goes on falling. At 0 it takes Case 1, and so helps neighbours that had stopped counting on it.

use super::tss::{Tss, three_cases};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::engine::{PackedState, Peel, Priority, Ranks, Ratio, Record, WeightedPriority, WeightedState};
use crate::problem::Problem;

pub(super) fn run(problem: &Problem<'_>, context: &Context) -> Result<Record> {
    match problem.is_plain() {
        true => three_cases(Peel::<PackedState<Mts>>::new(problem, context)?),
        false => three_cases(Peel::<WeightedState<Mts>>::new(problem, context)?),
    }
}

pub(super) struct Mts;

impl Priority for Mts {
    const LIMBO: bool = true;

    #[inline(always)]
    fn of(k: u32, delta: u32) -> Ratio {
        Tss::of(k, delta)
    }

    fn ranks() -> &'static Ranks {
        Tss::ranks()
    }
}

impl WeightedPriority for Mts {
    #[inline(always)]
    fn weighted(k: f64, delta: f64, cost: f64) -> f64 {
        Tss::weighted(k, delta, cost)
    }
}
