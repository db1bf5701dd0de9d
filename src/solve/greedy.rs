//! Greedy: Figure 5 of the paper. Seed the node with the most inactive neighbours, and cascade.

use std::sync::LazyLock;

use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::engine::{
    PackedState, Peel, Priority, Ranks, Ratio, Record, State, WeightedPriority, WeightedState,
};
use crate::problem::Problem;

pub(super) fn run(problem: &Problem<'_>, context: &Context) -> Result<Record> {
    match problem.is_plain() {
        true => seed_the_best(Peel::<PackedState<Greedy>>::new(problem, context)?),
        false => seed_the_best(Peel::<WeightedState<Greedy>>::new(problem, context)?),
    }
}

fn seed_the_best(mut graph: Peel<'_, impl State>) -> Result<Record> {
    loop {
        while let Some(v) = graph.next_ready() {
            graph.activate(v)?;
        }
        let Some(v) = graph.next_best() else { return Ok(graph.finish()) };
        graph.seed(v);
        graph.activate(v)?;
    }
}

pub(super) struct Greedy;

impl Priority for Greedy {
    const FALLS_ONLY: bool = true;

    #[inline(always)]
    fn of(_k: u32, delta: u32) -> Ratio {
        Ratio(delta, 1)
    }

    fn ranks() -> &'static Ranks {
        static RANKS: LazyLock<Ranks> = LazyLock::new(Ranks::new::<Greedy>);
        &RANKS
    }
}

/// The most weight of inactive neighbours for the cost. A node that is free comes first.
impl WeightedPriority for Greedy {
    #[inline(always)]
    fn weighted(_k: f64, delta: f64, cost: f64) -> f64 {
        if cost == 0.0 { f64::INFINITY } else { delta / cost }
    }
}
