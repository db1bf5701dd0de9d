//! Reach against budget, or cost against cover or deadline, beside the seeds of highest degree.
//!
//! Each point starts from the set of the one before, which also meets its goal. So the curve never
//! turns back, and a point only has to find what its own goal adds.

use std::cmp::Reverse;
use std::time::Instant;

use targetset::{
    Algorithm, Amounts, Goal, Node, Solution, SolveOptions, Thresholds, Unit, simulate, verify_goal,
};

use super::runs::{Plan, Run};
use crate::common::console::Console;
use crate::common::exit::{Outcome, refuse};
use crate::source::Source;

/// The name of the baseline.
pub const HIGHEST_DEGREE: &str = "highest-degree";

/// The part of the goal that varies.
#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    Budget,
    Cover,
    Within,
}

pub struct Curve {
    pub axis: Axis,
    /// Each as it was written and as a number, ascending.
    pub points: Vec<(String, f64)>,
}

impl Axis {
    pub fn name(self) -> &'static str {
        match self {
            Axis::Budget => "budget",
            Axis::Cover => "cover",
            Axis::Within => "within",
        }
    }

    /// Sets this part of `goal`, and returns it as a number.
    pub fn set(self, goal: &mut Goal, text: &str) -> Outcome<f64> {
        let number = match self {
            Axis::Budget => goal.budget.insert(text.parse()?).to_f64(),
            Axis::Cover => goal.cover.insert(text.parse()?).to_f64(),
            Axis::Within => match text.parse() {
                Ok(rounds) => f64::from(*goal.within.insert(rounds)),
                Err(_) => {
                    return refuse(
                        format!("{text:?} is no number of rounds"),
                        "give --within a whole number from 0",
                    );
                }
            },
        };
        goal.check()?;
        Ok(number)
    }
}

impl Curve {
    pub fn run<'a>(&'a self, plan: &'a Plan, source: &Source, console: &Console) -> Outcome<Vec<Run<'a>>> {
        let (graph, threshold) = (&source.graph, &plan.thresholds[0]);
        let thresholds = threshold.load(source, plan.default_threshold.as_ref(), &plan.goal.chance)?;
        let ranking = ranking(source, &plan.goal);
        let context = source.context_holding(2 * ranking.len()).with_progress(|_| {});
        let mut points: Vec<_> = self.points.iter().collect();
        if self.axis == Axis::Cover {
            points.reverse();
        }
        let (mut runs, mut starts) = (Vec::new(), vec![None; plan.algorithms.len()]);
        for (done, point) in points.into_iter().enumerate() {
            console.advance("comparing", done as u64, Some(self.points.len() as u64), Unit::Items, None);
            let mut options = plan.options(Algorithm::Auto);
            self.axis.set(&mut options.goal, &point.0)?;
            for (&algorithm, start) in plan.algorithms.iter().zip(&mut starts) {
                let goal = options.goal;
                options = plan.options(algorithm);
                (options.goal, options.start) = (goal, start.take());
                let solution = targetset::solve(graph, &thresholds, &options, &context)?;
                runs.push(Run { point: Some(point), ..Run::of(threshold, algorithm, &solution) });
                *start = Some(solution.seeds);
            }
            let started = Instant::now();
            let usual =
                Run::of(threshold, Algorithm::Auto, &baseline(source, &thresholds, &options, &ranking)?);
            runs.push(Run { method: HIGHEST_DEGREE, point: Some(point), time: started.elapsed(), ..usual });
        }
        runs.sort_by(|a, b| {
            a.point.map_or(0.0, |point| point.1).total_cmp(&b.point.map_or(0.0, |point| point.1))
        });
        Ok(runs)
    }
}

/// The included nodes, then all others that may be seeds, by the number of nodes that they influence.
fn ranking(source: &Source, goal: &Goal) -> Vec<Node> {
    let (degrees, has) =
        (Amounts::degree(&source.graph), |list: &[Node], node: &Node| list.binary_search(node).is_ok());
    let mut nodes: Vec<Node> = (0..source.graph.nodes()).filter(|node| !has(&goal.exclude, node)).collect();
    nodes.sort_by_key(|node| Reverse((has(&goal.include, node), degrees.get(*node).to_u64())));
    nodes
}

/// The longest start of `ranking` that keeps to a budget, or else the shortest that meets the goal.
fn baseline(
    source: &Source,
    thresholds: &Thresholds,
    options: &SolveOptions,
    ranking: &[Node],
) -> Outcome<Solution> {
    let goal = &options.goal;
    let check = |count: usize| check(source, thresholds, options, &ranking[..count]);
    let (fewest, most) = (goal.include.len(), ranking.len());
    let (mut good, mut bad) = if goal.budget.is_some() { (fewest, most + 1) } else { (most + 1, fewest) };
    // `bad` and `good` count one more where there is no budget, so that neither is below 0.
    let less = usize::from(goal.budget.is_none());
    while good.abs_diff(bad) > 1 {
        let middle = good.midpoint(bad);
        *if check(middle - less)?.1 { &mut good } else { &mut bad } = middle;
    }
    Ok(check(good - less)?.0)
}

/// What these `seeds` cost and reach, and whether they meet the goal.
fn check(
    source: &Source,
    thresholds: &Thresholds,
    options: &SolveOptions,
    seeds: &[Node],
) -> Outcome<(Solution, bool)> {
    let context = &source.context_holding(source.graph.nodes() as usize).with_progress(|_| {});
    let goal = &options.goal;
    let mut solution = Solution::default();
    let meets_goal = if thresholds.is_uncertain() || goal.chance.is_uncertain() {
        let simulation = simulate(&source.graph, thresholds, goal, seeds, options.seed, context)?;
        solution.cost = simulation.cost;
        solution.active = simulation.estimate.active.round() as u32;
        solution.value = simulation.estimate.mean.try_into()?;
        solution.estimate = Some(simulation.estimate);
        simulation.meets_goal
    } else {
        let activation = verify_goal(&source.graph, thresholds, goal, seeds, context)?;
        solution.cost = activation.cost();
        solution.active = activation.active();
        solution.value = activation.value();
        activation.meets_goal()
    };
    solution.seeds = seeds.to_vec();
    Ok((solution, meets_goal))
}
