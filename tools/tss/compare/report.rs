//! A comparison as a table, CSV, JSON and a chart.

use std::io::{self, Write};

use serde_json::{Value, json};
use targetset::{Algorithm, Amount, Estimate};

use super::curve::{Axis, HIGHEST_DEGREE};
use super::distinct;
use super::runs::{Plan, Run};
use crate::chance;
use crate::chart::{Chart, Series};
use crate::common::json::Object;
use crate::common::text::escape;
use crate::goal::{is_general, number};
use crate::labels::cell;
use crate::values::Threshold;

/// A band reaches so many standard errors to each side of the mean.
const BAND_ERRORS: f64 = 2.0;

pub struct Report<'a> {
    pub plan: &'a Plan,
    pub axis: Option<Axis>,
    pub runs: &'a [Run<'a>],
}

/// What tells the rows of the table apart.
fn row<'a>(run: &Run<'a>) -> &'a str {
    run.point.map_or(run.threshold.as_str(), |point| &point.0)
}

impl Report<'_> {
    /// The planned methods that have a result.
    fn methods(&self) -> Vec<&'static str> {
        let planned = self.plan.algorithms.iter().map(|algorithm| algorithm.name()).chain([HIGHEST_DEGREE]);
        planned.filter(|&method| self.runs.iter().any(|run| run.method == method)).collect()
    }

    fn find(&self, name: &str, method: &str) -> Option<&Run<'_>> {
        self.runs.iter().find(|run| run.method == method && row(run) == name)
    }

    /// What the methods compete on: the value under a budget, and otherwise the cost.
    fn measure(&self, run: &Run) -> Amount {
        if self.plan.goal.budget.is_some() { run.value } else { run.cost }
    }

    pub fn has_estimates(&self) -> bool {
        self.runs.iter().any(|run| run.estimate.is_some())
    }

    /// The estimate of the measure, if that is uncertain.
    fn uncertainty(&self, run: &Run) -> Option<Estimate> {
        run.estimate.filter(|_| self.plan.goal.budget.is_some())
    }

    /// A row for each threshold or point, and a column for each method.
    pub fn write_table(&self, out: &mut impl Write) -> io::Result<()> {
        let methods = self.methods();
        let is_unproven = |run: &Run| run.method == Algorithm::Exact.name() && !run.optimal;
        let heading = self.axis.map_or("threshold", Axis::name);
        let mut rows = vec![(heading.to_owned(), methods.iter().map(|&method| method.to_owned()).collect())];
        for name in distinct(self.runs.iter().map(row)) {
            let figure = |method: &&str| match self.find(name, method) {
                Some(run) => match self.uncertainty(run) {
                    Some(Estimate { mean, error, .. }) => format!("{mean:.1} ± {error:.1}"),
                    None => format!("{}{}", self.measure(run), if is_unproven(run) { "?" } else { "" }),
                },
                None => "-".to_owned(),
            };
            rows.push((escape(name), methods.iter().map(figure).collect::<Vec<_>>()));
        }
        let name_width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        let width = |column: usize| rows.iter().map(|(_, cells)| cells[column].len()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..methods.len()).map(width).collect();
        for (name, cells) in &rows {
            write!(out, "{name:<name_width$}")?;
            cells.iter().zip(&widths).try_for_each(|(text, width)| write!(out, "  {text:>width$}"))?;
            writeln!(out)?;
        }
        if self.runs.iter().any(is_unproven) {
            writeln!(out, "? not proven optimal")?;
        }
        Ok(())
    }

    pub fn write_csv(&self, out: &mut impl Write, on_screen: bool) -> io::Result<()> {
        let has_goal = is_general(&self.plan.goal);
        let axis = self.axis.map_or(String::new(), |axis| format!(",{}", axis.name()));
        let more = if has_goal { ",cost,active,value" } else { "" };
        let error = if self.has_estimates() { ",error" } else { "" };
        writeln!(out, "threshold,algorithm,size,optimal,verified,seconds{more}{axis}{error}")?;
        for run in self.runs {
            let threshold = cell(run.threshold.as_str(), on_screen);
            write!(
                out,
                "{threshold},{},{},{},true,{:.6}",
                run.method,
                run.size,
                run.optimal,
                run.time.as_secs_f64()
            )?;
            if has_goal {
                let active = run.estimate.map_or(run.active.into(), |estimate| estimate.active);
                write!(out, ",{},{active},{}", run.cost, run.value)?;
            }
            if let Some(point) = run.point {
                write!(out, ",{}", point.1)?;
            }
            if self.has_estimates() {
                write!(out, ",{}", run.estimate.map_or(0.0, |estimate| estimate.error))?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    pub fn write_json(&self, mut object: Object<impl Write>) -> io::Result<()> {
        let results = self.runs.iter().map(|run| {
            let mut result = json!({
                "threshold": run.threshold.as_str(),
                "algorithm": run.method,
                "size": run.size,
                "cost": number(run.cost),
                "active": run.active,
                "value": number(run.value),
                "optimal": run.optimal,
                "verified": true,
                "seconds": run.time.as_secs_f64(),
            });
            if let Some(estimate) = &run.estimate {
                result["active"] = estimate.active.into();
                result["estimate"] = chance::to_json(estimate);
            }
            if let Some((axis, point)) = self.axis.zip(run.point) {
                result[axis.name()] = Amount::try_from(point.1).map_or(Value::Null, number);
            }
            result
        });
        object.put("results", results.collect::<Value>())?;
        object.close()
    }

    /// Points, and rules of one family, lie on a number line. Mixed rules are evenly spaced, and a
    /// line joins only neighbours of one family.
    pub fn chart(&self, graph: &str) -> Chart {
        let places = self
            .runs
            .iter()
            .map(|run| (row(run), run.point.map(|point| ("point", point.1)).or(on_scale(run.threshold))));
        let places = distinct(places);
        let family = |place: &Option<(&'static str, f64)>| place.map(|(family, _)| family);
        let scale =
            family(&places[0].1).filter(|&first| places.iter().all(|place| family(&place.1) == Some(first)));
        let x = |(index, &(name, place)): (usize, &(_, Option<(_, f64)>))| {
            (place.filter(|_| scale.is_some()).map_or(index as f64, |place| place.1), name, family(&place))
        };
        let mut columns: Vec<(f64, &str, Option<&str>)> = places.iter().enumerate().map(x).collect();
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let series = |method: &'static str| {
            let point =
                |&(x, name, _): &(f64, &str, _)| Some((x, self.measure(self.find(name, method)?).to_f64()));
            let band = |&(x, name, _): &(f64, &str, _)| {
                let Estimate { mean, error, .. } = self.uncertainty(self.find(name, method)?)?;
                Some((x, (mean - BAND_ERRORS * error).max(0.0), mean + BAND_ERRORS * error))
            };
            let stretches = columns.chunk_by(|a, b| a.2.is_some() && a.2 == b.2);
            Series {
                name: method.to_owned(),
                // A method looks the same in every chart.
                style: Algorithm::ALL.iter().position(|known| known.name() == method).unwrap_or(1),
                lines: stretches.map(|stretch| stretch.iter().filter_map(point).collect()).collect(),
                band: columns.iter().filter(|_| scale.is_some()).filter_map(band).collect(),
            }
        };
        let goal = &self.plan.goal;
        let subject = if is_general(goal) { "Seeds for" } else { "Target sets of" };
        Chart {
            title: format!("{subject} {graph}"),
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
                Some(_) if self.has_estimates() && goal.values.is_unit() => {
                    "expected nodes reached, ± 2 errors"
                }
                Some(_) if self.has_estimates() => "expected value reached, ± 2 errors",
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
            series: self.methods().into_iter().map(series).collect(),
        }
    }
}

/// The family and value of a rule whose value is a quantity.
fn on_scale(threshold: &Threshold) -> Option<(&'static str, f64)> {
    let (family, value) = threshold.as_str().split_once(':')?;
    Some((["const", "fraction"].into_iter().find(|&known| known == family)?, value.parse().ok()?))
}
