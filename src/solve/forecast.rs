//! A cheap test of which constructions are worth their time on a large problem.
//!
//! Which of them wins depends mostly on the degrees, the thresholds and the costs. So all run on a
//! small random graph that has a sample of those. One that loses there is left out.

use super::{greedy, tss};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::problem::Problem;
use crate::search::PARAMETERS;
use crate::search::look_ahead::{self, Recipe};
use crate::store::{Adjacency, List};

/// The memory of the forecast for each unit of its graph's size.
const BYTES_A_UNIT: u64 = 32;

/// Sets that differ by no more than so many seeds count as equal, since a sample cannot tell them apart.
const FEW_SEEDS: f64 = 4.0;

pub(super) struct Forecast {
    pub(super) is_worth_greedy: bool,
    pub(super) is_worth_tss: bool,
    /// About the number of seeds that the look-ahead will need.
    pub(super) size: Option<u32>,
}

impl Forecast {
    pub(super) const FAVOURS_ALL: Forecast =
        Forecast { is_worth_greedy: true, is_worth_tss: true, size: None };

    /// Where all constructions are quick, or a sample cannot stand for the problem, it favours all.
    pub(super) fn of(problem: &Problem<'_>, context: &Context) -> Result<Forecast> {
        let is_large = problem.size() as f64 >= PARAMETERS.large_size;
        let fits = BYTES_A_UNIT * PARAMETERS.forecast_size as u64 <= context.spendable();
        if !is_large || !fits || problem.is_weighted() {
            return Ok(Forecast::FAVOURS_ALL);
        }
        Forecast::from_sample(problem, &context.silent())
    }

    fn from_sample(problem: &Problem<'_>, context: &Context) -> Result<Forecast> {
        let sample = random_like(problem)?;
        let by_greedy = greedy::run(&sample, context)?.seeds;
        let by_tss = tss::run(&sample, context)?.seeds;
        let size = by_greedy.len().min(by_tss.len()) as u32;
        let rival = look_ahead::build(&sample, Recipe { size, ..Recipe::default() }, context)?.score;
        let typical_cost = rival.cost as f64 / f64::from(rival.size.max(1));
        let tolerated = PARAMETERS.forecast_margin * rival.cost as f64 + FEW_SEEDS * typical_cost;
        Ok(Forecast {
            is_worth_greedy: PARAMETERS.forecast_greedy_lead * sample.costs.sum(by_greedy.iter()) as f64
                <= rival.cost as f64,
            is_worth_tss: sample.costs.sum(by_tss.iter()) as f64 <= tolerated,
            size: Some(
                (u64::from(rival.size) * u64::from(problem.nodes()) / u64::from(sample.nodes())) as u32,
            ),
        })
    }

    /// What to tell the user about the constructions that are left out.
    pub(super) fn note(&self) -> Option<String> {
        let (names, verb) = match (self.is_worth_greedy, self.is_worth_tss) {
            (true, true) => return None,
            (false, true) => ("greedy", "was"),
            (true, false) => ("tss", "was"),
            (false, false) => ("greedy and tss", "were"),
        };
        Some(format!(
            "{names} {verb} left out, after losing on a small graph with the same degrees and thresholds"
        ))
    }
}

/// A random graph on an even sample of the nodes, with their degrees, thresholds and costs.
fn random_like(problem: &Problem<'_>) -> Result<Problem<'static>> {
    let stride = (problem.size() as f64 / PARAMETERS.forecast_size).clamp(1.0, problem.nodes().into()) as u32;
    let members: Vec<u32> = (stride / 2..problem.nodes()).step_by(stride as usize).collect();
    let count = members.len() as u32;

    // Each node has as many ends of arcs as its degree, and the ends are paired at random.
    let ends = |degree: &dyn Fn(u32) -> u32| -> Vec<u32> {
        let of_node = |(i, &v): (u32, &u32)| std::iter::repeat_n(i, degree(v).min(count) as usize);
        (0..).zip(&members).flat_map(of_node).collect()
    };
    let mut heads = ends(&|v| problem.degree(v));
    Rng::new(0).shuffle(&mut heads);
    let tails = match problem.is_directed() {
        true => ends(&|v| problem.out_degree(v)),
        false => heads.split_off(heads.len() / 2),
    };
    let mut arcs: Vec<(u32, u32)> = tails.iter().copied().zip(heads.iter().copied()).collect();
    if !problem.is_directed() {
        arcs.extend(heads.into_iter().zip(tails));
    }
    arcs.retain(|(tail, head)| tail != head);
    arcs.sort_unstable();
    arcs.dedup();

    let mut lists = Adjacency::with_capacity(members.len(), arcs.len(), false);
    let mut degrees = vec![0; members.len()];
    let mut rest = &arcs[..];
    for i in 0..count {
        let own = rest.split_off(..rest.partition_point(|&(tail, _)| tail == i)).unwrap_or_default();
        let targets: Vec<u32> = own.iter().map(|&(_, head)| head).collect();
        targets.iter().for_each(|&head| degrees[head as usize] += 1);
        lists.push(List { nodes: &targets, weights: &[] }, count, |head| head);
    }
    // A node that has lost arcs keeps its threshold as a share of its degree.
    let threshold = |(&v, degree): (&u32, u64)| match u64::from(problem.degree(v)) {
        0 => problem.threshold(v) as i64,
        stated => (problem.threshold(v) * degree).div_ceil(stated).min(degree + 1) as i64,
    };
    let thresholds = members.iter().zip(degrees).map(threshold).collect();
    problem.with_goal(Problem::from_lists(lists, thresholds, problem.is_directed()), members.iter().copied())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::from_edges;

    fn random(degree: u32, threshold: impl Fn(u32, u32) -> u32) -> Problem<'static> {
        let mut rng = Rng::new(1);
        let mut node = || (20_000.0 * rng.unit().powi(2)) as u32;
        let edges: Vec<_> = (0..10_000 * degree).map(|_| (node(), node())).collect();
        from_edges(20_000, &edges, false, threshold)
    }

    #[test]
    fn tss_is_left_out_where_an_avalanche_decides_and_kept_on_a_sparse_cover() {
        let forecast = |problem| Forecast::from_sample(&problem, &Context::new()).unwrap();
        let avalanche = forecast(random(16, |_, degree| degree.div_ceil(2)));
        assert!(!avalanche.is_worth_tss && avalanche.note().unwrap().contains("tss"));
        assert!(forecast(random(2, |_, degree| degree)).is_worth_tss);
    }
}
