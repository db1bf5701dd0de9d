//! Bounds that a deadline gives, and those for a cover or a budget.
//!
//! A node that is active by round r is a seed, or has its threshold t from nodes that are active
//! by round r − 1. So each source, of weight w, accounts for at most min(1, w/t) of it.

use super::program::{Cut, Program};
use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::basics::work::WorkLimit;
use crate::problem::{Aim, Problem};
use crate::sys::Buffer;

/// The most rounds for which [`by_reach`] is worth its passes.
const MOST_ROUNDS: u32 = 8;

/// Far more than the relative error of the sums in floating point.
const ROUNDING: f64 = 1e-6;

/// The memory of [`by_reach`].
const BYTES_A_NODE: u64 = 24;

/// The rounds without a gain after which [`in_one_round`] ends, and the passes over the cuts in each.
const PATIENCE: usize = 20;
const SWEEPS: usize = 30;

/// The least cost of an answer, or under a budget the most value, if each seed reached all that it
/// can account for and seeds could be bought in parts.
pub(crate) fn by_reach(problem: &Problem<'_>, context: &Context) -> Result<u128> {
    let (nodes, total, paid) =
        (problem.nodes(), problem.total_value(), problem.costs.sum(problem.included()));
    let fits = BYTES_A_NODE * u64::from(nodes) + problem.fork_bytes() <= context.spendable();
    let Some(rounds) = problem.within.filter(|&rounds| rounds <= MOST_ROUNDS && fits) else {
        return Ok(if matches!(problem.aim, Aim::Budget(_)) { total } else { paid });
    };
    let mut reach = Buffer::try_from_iter((0..nodes).map(|v| problem.values.of(v) as f64))?;
    let mut lists = problem.stream(context)?;
    for _ in 0..rounds {
        let mut next = Buffer::<f64>::zeroed(nodes as usize)?;
        for v in 0..nodes {
            if v.is_multiple_of(1 << 14) {
                context.tick("bounding", v.into(), Some(nodes.into()), Unit::Items)?;
            }
            let share = |(u, weight): (u32, u64)| match problem.threshold(u) {
                0 => 0.0,
                threshold => reach[u as usize] * weight.min(threshold) as f64 / threshold as f64,
            };
            next[v as usize] =
                problem.values.of(v) as f64 + lists.fetch(v, v + 1..nodes)?.iter().map(share).sum::<f64>();
        }
        reach = next;
    }
    // A node that needs nothing counts as a seed that costs nothing.
    let is_free = |v: u32| problem.is_included(v) || (rounds > 0 && problem.threshold(v) == 0);
    let gain = |v: u32| reach[v as usize] * (1.0 + ROUNDING);
    let price = |v: u32| if is_free(v) { 0.0 } else { problem.costs.of(v) as f64 };
    let mut offers: Vec<u32> =
        (0..nodes).filter(|&v| (is_free(v) || !problem.is_excluded(v)) && gain(v) > 0.0).collect();
    offers.sort_unstable_by(|&a, &b| (price(a) / gain(a)).total_cmp(&(price(b) / gain(b))));
    let (budget, wanted) = match problem.aim {
        Aim::Budget(budget) => ((budget - paid) as f64, f64::INFINITY),
        Aim::Cover(wanted) => (f64::INFINITY, wanted as f64),
        Aim::Everyone => (f64::INFINITY, total as f64),
    };
    let (mut cost, mut value) = (0.0, 0.0);
    for v in offers {
        let affordable = if price(v) > 0.0 { (budget - cost) / price(v) } else { 1.0 };
        let part = affordable.min((wanted - value) / gain(v)).clamp(0.0, 1.0);
        (cost, value) = (cost + part * price(v), value + part * gain(v));
    }
    Ok(match problem.aim {
        Aim::Budget(_) => total.min(value as u128),
        _ => paid + (cost * (1.0 - ROUNDING)).ceil() as u128,
    })
}

/// The least cost of activating all of a problem in arrays by round 1, as the linear program of
/// t·x(v) + Σ x(source) ≥ t proves it. It stops once the bound is `enough`.
pub(crate) fn in_one_round(
    problem: &Problem<'_>,
    enough: u128,
    spare_bytes: u64,
    limit: &mut WorkLimit,
) -> u128 {
    let counted = problem.unweighted();
    let cut = |v: u32| {
        let threshold = counted.threshold(v).min(u64::from(counted.degree(v)) + 1);
        match problem.is_included(v) {
            true => Cut { terms: vec![(v, 1)], demand: 1 },
            false => {
                let sources = counted.sources(v).iter().map(|&u| (u, 1));
                Cut { terms: sources.chain([(v, threshold as u32)]).collect(), demand: threshold }
            }
        }
    };
    let (mut program, mut rng) = (Program::new(problem, spare_bytes as usize), Rng::new(0));
    let (mut best, mut idle) = (0, 0);
    while best < enough && idle < PATIENCE && limit.spend(4 * problem.size() as usize).is_ok() {
        (0..problem.nodes()).for_each(|v| program.offer(cut(v)));
        let _ = program.solve(SWEEPS, &mut rng, limit);
        let bound = program.bound();
        (best, idle) = if bound > best { (bound, 0) } else { (best, idle + 1) };
    }
    best
}
