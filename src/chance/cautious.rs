//! A plan with room for bad luck: the look-ahead's set for certain thresholds that are higher than the
//! uncertain ones are on average. It reads the graph only in scans, so it serves at any size.

use super::is_candidate;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::problem::{Aim, Problem};
use crate::search::look_ahead::{self, Recipe};
use crate::search::{PARAMETERS, resources};
use crate::store::Graph;

/// The seeds in the order in which they were chosen, or `None` if the memory is too small. `problem` is
/// in the file `graph`, and about `size` seeds are expected.
pub(crate) fn rank(
    problem: &Problem<'_>,
    graph: &Graph,
    size: u32,
    context: &Context,
) -> Result<Option<Vec<u32>>> {
    // A budget that is spent on safety reaches less.
    let has_budget = matches!(problem.aim, Aim::Budget(_));
    let margin = if has_budget { 1.0 } else { 1.0 + PARAMETERS.chance_margin };
    let for_thresholds = u64::from(problem.nodes()) * if problem.is_weighted() { 16 } else { 2 };
    if resources::construction_bytes(problem) + for_thresholds > context.spendable() {
        return Ok(None);
    }
    let thresholds = problem.cautious_thresholds(margin, context)?;
    let certain = problem.certain(graph, &thresholds)?;
    let recipe = Recipe { size, by_value: has_budget, ..Recipe::default() };
    let answer = look_ahead::build(&certain, recipe, &context.less(thresholds.bytes()))?;
    let mut ranking = answer.seeds_in_order();
    ranking.retain(|&v| is_candidate(problem, v));
    Ok(Some(ranking))
}
