//! TIP_DECOMP (Shakarian, Eyre and Paulo, 2013): remove the node of least slack, d − t.
//!
//! Each removal costs its neighbours one slack. A node that has none left freezes instead, and
//! the frozen nodes are the target set. Here k stays t, so the slack is δ − k.

use std::sync::LazyLock;

use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::engine::{PackedState, Peel, Priority, Ranks, Ratio, Record};
use crate::problem::Problem;

pub(super) fn run(problem: &Problem<'_>, context: &Context) -> Result<Record> {
    let mut graph = Peel::<PackedState<TipDecomp>>::new(problem, context)?;
    while let Some(v) = graph.next_best() {
        if graph.is_stuck(v) { graph.seed(v) } else { graph.defer(v)? }
    }
    Ok(graph.finish())
}

pub(super) struct TipDecomp;

impl Priority for TipDecomp {
    const CASCADES: bool = false;

    #[inline(always)]
    fn of(k: u32, delta: u32) -> Ratio {
        delta.checked_sub(k).map_or(Ratio::INFINITE, |slack| Ratio(1, u64::from(slack) + 1))
    }

    fn ranks() -> &'static Ranks {
        static RANKS: LazyLock<Ranks> = LazyLock::new(Ranks::new::<TipDecomp>);
        &RANKS
    }
}
