//! TSS: Figure 2 of Cordasco, Gargano, Mecchia, Rescigno and Vaccaro, with exact priorities.

use std::sync::LazyLock;

use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::engine::{
    PackedState, Peel, Priority, Ranks, Ratio, Record, State, WeightedPriority, WeightedState,
};
use crate::problem::Problem;
use crate::sys::vectorised;

pub(super) fn run(problem: &Problem<'_>, context: &Context) -> Result<Record> {
    vectorised(
        #[inline(always)]
        || match problem.is_plain() {
            true => three_cases(Peel::<PackedState<Tss>>::new(problem, context)?),
            false => three_cases(Peel::<WeightedState<Tss>>::new(problem, context)?),
        },
    )
}

#[inline(always)]
pub(super) fn three_cases(mut graph: Peel<'_, impl State>) -> Result<Record> {
    loop {
        // Case 1: k(v) = 0, so the nodes that are already active will activate v.
        while let Some(v) = graph.next_ready() {
            graph.activate(v)?;
        }
        let Some(v) = graph.next_best() else { return Ok(graph.finish()) };
        if graph.is_stuck(v) {
            // Case 2: δ(v) < k(v), so too few neighbours remain to activate v.
            graph.seed(v);
            graph.activate(v)?;
        } else {
            // Case 3: v has the largest k/(δ(δ + 1)), and its remaining neighbours will activate it.
            graph.defer(v)?;
        }
    }
}

pub(super) struct Tss;

impl Priority for Tss {
    #[inline(always)]
    fn of(k: u32, delta: u32) -> Ratio {
        if delta < k { Ratio::INFINITE } else { Ratio(k, u64::from(delta) * (u64::from(delta) + 1)) }
    }

    fn ranks() -> &'static Ranks {
        static RANKS: LazyLock<Ranks> = LazyLock::new(Ranks::new::<Tss>);
        &RANKS
    }
}

/// With costs, this is WTSS (Cordasco, Gargano, Rescigno and Vaccaro, 2015).
impl WeightedPriority for Tss {
    #[inline(always)]
    fn weighted(k: f64, delta: f64, cost: f64) -> f64 {
        cost * k / (delta * (delta + 1.0))
    }
}
