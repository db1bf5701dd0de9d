//! Reach against budget, or cost against cover or deadline, beside the seeds of highest degree.
//!
//! Each point starts from the set of the one before, which also meets its goal. So the curve never
//! turns back, and a point only has to find what its own goal adds.

use targetset::{Error, Goal};

use super::runs::{Plan, Run, solve};
use super::session::Session;
use crate::common::exit::{Outcome, refuse};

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
    /// The runs of one repeat, by point and then by algorithm.
    pub fn run<'a>(&'a self, plan: &'a Plan, repeat: u64, session: &Session) -> Outcome<Vec<Run<'a>>> {
        let (source, threshold) = (session.source, &plan.thresholds[0]);
        let algorithms = plan.algorithms_for(threshold, repeat);
        let thresholds = plan.load(threshold, repeat, session)?;
        let context = source.context_holding(source.graph.nodes() as usize);
        let context = context.with_progress(|_| {}).with_cancel(session.cancel.clone());
        let mut points: Vec<_> = self.points.iter().collect();
        if self.axis == Axis::Cover {
            points.reverse();
        }
        let (mut runs, mut starts) = (Vec::new(), vec![None; algorithms.len()]);
        'points: for point in points {
            for (&algorithm, start) in algorithms.iter().zip(&mut starts) {
                let mut options = plan.options(algorithm, repeat);
                self.axis.set(&mut options.goal, &point.0)?;
                options.start = start.take();
                let solution = match solve(&source.graph, &thresholds, &options, &context) {
                    Err(Error::Cancelled) => break 'points,
                    outcome => outcome?,
                };
                runs.push(Run { point: Some(point), ..Run::of(threshold, algorithm, &solution) });
                session.count(runs.last());
                *start = (!algorithm.is_baseline()).then_some(solution.seeds);
            }
        }
        let place = |run: &Run| run.point.map_or(0.0, |point| point.1);
        runs.sort_by(|a, b| place(a).total_cmp(&place(b)));
        Ok(runs)
    }
}
