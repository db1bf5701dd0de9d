//! Greedy: Figure 5 of the paper. Seed the node with the most inactive neighbours, and cascade.

use std::sync::LazyLock;

use crate::context::Context;
use crate::engine::{Peel, Priority, Problem, Ranks, Ratio, Record};
use crate::error::Result;

pub(super) fn run(problem: Problem<'_>, context: &Context) -> Result<Record> {
    let mut graph = Peel::<Greedy>::new(problem, context)?;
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
