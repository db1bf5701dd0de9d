//! A comparison as a chart.

use targetset::Algorithm;

use super::curve::Axis;
use super::distinct;
use super::report::{Report, Results};
use crate::chart::{Chart, Series};
use crate::goal::{conditions, is_general};
use crate::values::Threshold;

/// A band reaches so many standard errors to each side of the mean.
const BAND_ERRORS: f64 = 2.0;

impl Report<'_> {
    /// Points, and rules of one family, lie on a number line. Mixed rules are evenly spaced, and a
    /// line joins only neighbours of one family.
    pub fn chart(&self, graph: &str) -> Chart {
        let places =
            self.results.iter().map(Results::first).map(|run| {
                (run.row(), run.point.map(|point| ("point", point.1)).or(on_scale(run.threshold)))
            });
        let places = distinct(places);
        let family = |place: &Option<(&'static str, f64)>| place.map(|(family, _)| family);
        let scale =
            family(&places[0].1).filter(|&first| places.iter().all(|place| family(&place.1) == Some(first)));
        let x = |(index, &(name, place)): (usize, &(_, Option<(_, f64)>))| {
            (place.filter(|_| scale.is_some()).map_or(index as f64, |place| place.1), name, family(&place))
        };
        let mut columns: Vec<(f64, &str, Option<&str>)> = places.iter().enumerate().map(x).collect();
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let series = |algorithm: Algorithm| {
            let point = |&(x, name, _): &(f64, &str, _)| {
                Some((x, self.find(name, algorithm)?.mean(|run| self.measure(run).to_f64())))
            };
            let band = |&(x, name, _): &(f64, &str, _)| {
                let results = self.find(name, algorithm)?;
                let mean = results.mean(|run| self.measure(run).to_f64());
                let width = match self.plan.runs {
                    Some(_) => self.deviation(results),
                    None => BAND_ERRORS * self.uncertainty(results.first())?.error,
                };
                Some((x, (mean - width).max(0.0), mean + width))
            };
            let stretches = columns.chunk_by(|a, b| a.2.is_some() && a.2 == b.2);
            Series {
                name: algorithm.name().to_owned(),
                // An algorithm looks the same in every chart.
                style: Algorithm::ALL.iter().position(|&known| known == algorithm).unwrap_or(0),
                lines: stretches.map(|stretch| stretch.iter().filter_map(point).collect()).collect(),
                band: columns.iter().filter(|_| scale.is_some()).filter_map(band).collect(),
            }
        };
        let goal = &self.plan.goal;
        let has_errors = self.has_estimates() && self.plan.runs.is_none();
        let question = match (goal.budget, goal.cover, goal.costs.is_unit()) {
            (Some(_), ..) => "how far does the budget reach?",
            (None, None, true) => "how few seeds reach everyone?",
            (None, None, false) => "what does it cost to reach everyone?",
            (None, Some(_), true) => "how few seeds reach the share that is asked for?",
            (None, Some(_), false) => "what does it cost to reach the share that is asked for?",
        };
        let threshold = self.axis.map(|_| self.plan.thresholds[0].as_str());
        let repeats = self.plan.runs.map(|runs| format!("mean and standard deviation of {runs} runs"));
        let fixed =
            Some(conditions(threshold, goal, self.axis.map(Axis::name))).filter(|text| !text.is_empty());
        Chart {
            title: format!("{graph}: {question}"),
            subtitle: fixed.into_iter().chain(repeats).collect::<Vec<_>>().join("; "),
            x_label: match (self.axis, scale) {
                (Some(Axis::Budget), _) => "budget",
                (Some(Axis::Cover), _) => "share of all value to reach",
                (Some(Axis::Within), _) => "deadline (rounds)",
                (None, Some("const")) => "threshold T, where t(v) = min(T, degree)",
                (None, Some(_)) => "threshold P, where t(v) = ceil(P × degree)",
                (None, None) => "threshold rule",
            }
            .to_owned(),
            y_label: match goal.budget {
                Some(_) if has_errors && goal.values.is_unit() => "expected nodes reached, ± 2 errors",
                Some(_) if has_errors => "expected value reached, ± 2 errors",
                Some(_) if goal.values.is_unit() => "nodes reached",
                Some(_) => "value reached",
                None if !goal.costs.is_unit() => "cost of the seeds",
                None if is_general(goal) => "seeds",
                None => "target set size (seeds)",
            }
            .to_owned(),
            x_ticks: columns
                .iter()
                .map(|&(x, name, _)| (x, if scale.is_some() { x.to_string() } else { name.to_owned() }))
                .collect(),
            y_reach: 0.0,
            series: self.algorithms().into_iter().map(series).collect(),
        }
    }
}

/// The family and value of a rule whose value is a quantity.
fn on_scale(threshold: &Threshold) -> Option<(&'static str, f64)> {
    let (family, value) = threshold.as_str().split_once(':')?;
    Some((["const", "fraction"].into_iter().find(|&known| known == family)?, value.parse().ok()?))
}
