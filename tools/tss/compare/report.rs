//! A comparison as a table, CSV and JSON.

use std::io::{self, Write};

use serde_json::{Value, json};
use targetset::{Algorithm, Amount, Estimate};

use super::curve::Axis;
use super::distinct;
use super::runs::{Plan, Run};
use crate::chance;
use crate::common::json::Object;
use crate::common::text::escape;
use crate::goal::{is_general, number};
use crate::labels::cell;

pub struct Report<'a> {
    pub plan: &'a Plan,
    pub axis: Option<Axis>,
    pub results: Vec<Results<'a>>,
}

/// The runs of one algorithm in one row of the table. There is one unless `--runs` repeats it.
pub struct Results<'a>(Vec<&'a Run<'a>>);

impl<'a> Results<'a> {
    pub fn first(&self) -> &'a Run<'a> {
        self.0[0]
    }

    pub fn mean(&self, of: impl Fn(&Run) -> f64) -> f64 {
        self.0.iter().map(|run| of(run)).sum::<f64>() / self.0.len() as f64
    }

    /// The mean, which is exact if all runs agree.
    fn amount(&self, of: impl Fn(&Run) -> Amount) -> Amount {
        let first = of(self.first());
        let all_agree = self.0.iter().all(|run| of(run) == first);
        if all_agree { first } else { self.mean(|run| of(run).to_f64()).try_into().unwrap_or(first) }
    }

    fn size(&self) -> Amount {
        self.amount(|run| run.size.into())
    }

    fn active(&self) -> f64 {
        self.mean(|run| run.estimate.map_or(run.active.into(), |estimate| estimate.active))
    }

    fn is_optimal(&self) -> bool {
        self.0.iter().all(|run| run.optimal)
    }

    fn seconds(&self) -> f64 {
        self.mean(|run| run.time.as_secs_f64())
    }
}

impl<'a> Report<'a> {
    pub fn new(plan: &'a Plan, axis: Option<Axis>, runs: &'a [Run<'a>]) -> Report<'a> {
        let mut results: Vec<Results> = Vec::new();
        for run in runs {
            let is_repeat = |earlier: &Run| (earlier.algorithm, earlier.row()) == (run.algorithm, run.row());
            match results.iter_mut().find(|results| is_repeat(results.first())) {
                Some(results) => results.0.push(run),
                None => results.push(Results(vec![run])),
            }
        }
        Report { plan, axis, results }
    }

    /// The planned algorithms that have a result.
    pub fn algorithms(&self) -> Vec<Algorithm> {
        let has_result = |algorithm: &Algorithm| {
            self.results.iter().any(|results| results.first().algorithm == *algorithm)
        };
        self.plan.algorithms.iter().copied().filter(has_result).collect()
    }

    pub fn find(&self, row: &str, algorithm: Algorithm) -> Option<&Results<'a>> {
        self.results
            .iter()
            .find(|results| (results.first().row(), results.first().algorithm) == (row, algorithm))
    }

    /// What the algorithms compete on: the value under a budget, and otherwise the cost.
    pub fn measure(&self, run: &Run) -> Amount {
        if self.plan.goal.budget.is_some() { run.value } else { run.cost }
    }

    /// The sample standard deviation of the measure, which is 0 for one run.
    pub fn deviation(&self, results: &Results) -> f64 {
        let mean = results.mean(|run| self.measure(run).to_f64());
        let count = results.0.len() as f64;
        let mean_square = results.mean(|run| (self.measure(run).to_f64() - mean).powi(2));
        (mean_square * count / (count - 1.0).max(1.0)).sqrt()
    }

    pub fn has_estimates(&self) -> bool {
        self.results.iter().any(|results| results.first().estimate.is_some())
    }

    /// The estimate of the measure, if that is uncertain.
    pub fn uncertainty(&self, run: &Run) -> Option<Estimate> {
        run.estimate.filter(|_| self.plan.goal.budget.is_some())
    }

    /// A row for each threshold or point, and a column for each algorithm.
    pub fn write_table(&self, out: &mut impl Write) -> io::Result<()> {
        let algorithms = self.algorithms();
        let is_unproven =
            |results: &Results| results.first().algorithm == Algorithm::Exact && !results.is_optimal();
        let figure = |results: &Results| {
            let measure = results.amount(|run| self.measure(run));
            let doubt = if is_unproven(results) { "?" } else { "" };
            match (self.plan.runs, self.uncertainty(results.first())) {
                (Some(_), _) => format!("{:.1} ± {:.1}{doubt}", measure.to_f64(), self.deviation(results)),
                (None, Some(Estimate { mean, error, .. })) => format!("{mean:.1} ± {error:.1}"),
                (None, None) => format!("{measure}{doubt}"),
            }
        };
        let heading = self.axis.map_or("threshold", Axis::name);
        let mut rows = vec![(heading.to_owned(), algorithms.iter().map(ToString::to_string).collect())];
        for name in distinct(self.results.iter().map(|results| results.first().row())) {
            let cells =
                algorithms.iter().map(|&algorithm| self.find(name, algorithm).map_or("-".to_owned(), figure));
            rows.push((escape(name), cells.collect::<Vec<_>>()));
        }
        let name_width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        let width =
            |column: usize| rows.iter().map(|(_, cells)| cells[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..algorithms.len()).map(width).collect();
        for (name, cells) in &rows {
            write!(out, "{name:<name_width$}")?;
            cells.iter().zip(&widths).try_for_each(|(text, width)| write!(out, "  {text:>width$}"))?;
            writeln!(out)?;
        }
        if self.results.iter().any(is_unproven) {
            writeln!(out, "? not proven optimal")?;
        }
        Ok(())
    }

    pub fn write_csv(&self, out: &mut impl Write, on_screen: bool) -> io::Result<()> {
        let has_goal = is_general(&self.plan.goal);
        let axis = self.axis.map_or(String::new(), |axis| format!(",{}", axis.name()));
        let more = if has_goal { ",cost,active,value" } else { "" };
        let error = if self.has_estimates() { ",error" } else { "" };
        let repeats = if self.plan.runs.is_some() { ",runs,mean,deviation" } else { "" };
        writeln!(out, "threshold,algorithm,size,optimal,verified,seconds{more}{axis}{error}{repeats}")?;
        for results in &self.results {
            let first = results.first();
            let threshold = cell(first.threshold.as_str(), on_screen);
            write!(out, "{threshold},{},{}", first.algorithm, results.size())?;
            write!(out, ",{},true,{:.6}", results.is_optimal(), results.seconds())?;
            if has_goal {
                let (cost, value) = (results.amount(|run| run.cost), results.amount(|run| run.value));
                write!(out, ",{cost},{},{value}", results.active())?;
            }
            if let Some(point) = first.point {
                write!(out, ",{}", point.1)?;
            }
            if self.has_estimates() {
                write!(out, ",{}", results.mean(|run| run.estimate.map_or(0.0, |estimate| estimate.error)))?;
            }
            if self.plan.runs.is_some() {
                let mean = results.amount(|run| self.measure(run));
                write!(out, ",{},{mean},{}", results.0.len(), self.deviation(results))?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    pub fn write_json(&self, mut object: Object<impl Write>, is_interrupted: bool) -> io::Result<()> {
        object.put("results", self.results.iter().map(|results| self.to_json(results)).collect::<Value>())?;
        object.put("interrupted", is_interrupted)?;
        object.close()
    }

    fn to_json(&self, results: &Results) -> Value {
        let first = results.first();
        let mut result = json!({
            "threshold": first.threshold.as_str(),
            "algorithm": first.algorithm.name(),
            "size": number(results.size()),
            "cost": number(results.amount(|run| run.cost)),
            "active": number(results.amount(|run| u64::from(run.active).into())),
            "value": number(results.amount(|run| run.value)),
            "optimal": results.is_optimal(),
            "verified": true,
            "seconds": results.seconds(),
        });
        if let Some(estimate) = &first.estimate {
            result["active"] = results.active().into();
            result["estimate"] = chance::to_json(estimate);
        }
        if let Some((axis, point)) = self.axis.zip(first.point) {
            result[axis.name()] = Amount::try_from(point.1).map_or(Value::Null, number);
        }
        if self.plan.runs.is_some() {
            result["runs"] = results.0.len().into();
            result["mean"] = number(results.amount(|run| self.measure(run)));
            result["deviation"] = self.deviation(results).into();
        }
        result
    }
}
