//! Reach against budget, or cost against cover or deadline, beside the seeds of highest degree.
//!
//! Each point starts from the set of the one before, which also meets its goal. So the curve never
//! turns back, and a point only has to find what its own goal adds.

use std::cmp::Reverse;
use std::time::Instant;

use targetset::{Activation, Algorithm, Amounts, Goal, Node, Thresholds, Unit, verify_goal};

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
        let thresholds = threshold.load(source, plan.default_threshold.as_ref())?;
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
            let usual = baseline(source, &thresholds, &options.goal, &ranking)?;
            let (size, cost, active, value) =
                (usual.size().into(), usual.cost(), usual.active(), usual.value());
            let (method, point, time) = (HIGHEST_DEGREE, Some(point), started.elapsed());
            runs.push(Run { threshold, point, method, size, cost, active, value, optimal: false, time });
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
fn baseline(source: &Source, thresholds: &Thresholds, goal: &Goal, ranking: &[Node]) -> Outcome<Activation> {
    let context = source.context_holding(ranking.len()).with_progress(|_| {});
    let check = |count: usize| verify_goal(&source.graph, thresholds, goal, &ranking[..count], &context);
    let (fewest, most) = (goal.include.len(), ranking.len());
    let (mut good, mut bad) = if goal.budget.is_some() { (fewest, most + 1) } else { (most + 1, fewest) };
    // `bad` and `good` count one more where there is no budget, so that neither is below 0.
    let less = usize::from(goal.budget.is_none());
    while good.abs_diff(bad) > 1 {
        let middle = good.midpoint(bad);
        *if check(middle - less)?.meets_goal() { &mut good } else { &mut bad } = middle;
    }
    Ok(check(good - less)?)
}
