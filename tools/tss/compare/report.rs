//! A comparison as a table, CSV, JSON and a chart.

use std::io::{self, Write};

use serde_json::{Value, json};
use targetset::Algorithm;

use super::runs::{Plan, Run};
use crate::chart::{Chart, Series};
use crate::common::json::Object;
use crate::common::text::escape;
use crate::labels::cell;
use crate::values::Threshold;

/// The planned algorithms that have a result.
fn algorithms(plan: &Plan, runs: &[Run]) -> Vec<Algorithm> {
    plan.algorithms.iter().copied().filter(|&name| runs.iter().any(|run| run.algorithm == name)).collect()
}

fn find<'a>(runs: &'a [Run], threshold: &Threshold, algorithm: Algorithm) -> Option<&'a Run<'a>> {
    runs.iter().find(|run| run.algorithm == algorithm && run.threshold == threshold)
}

/// A row for each threshold and a column for each algorithm.
pub fn write_table(out: &mut impl Write, plan: &Plan, runs: &[Run]) -> io::Result<()> {
    let algorithms = algorithms(plan, runs);
    let is_unproven = |run: &Run| run.algorithm == Algorithm::Exact && !run.optimal;
    let mut rows = vec![("threshold".to_owned(), algorithms.iter().map(Algorithm::to_string).collect())];
    for threshold in &plan.thresholds {
        let size = |&algorithm: &Algorithm| match find(runs, threshold, algorithm) {
            Some(run) => format!("{}{}", run.size, if is_unproven(run) { "?" } else { "" }),
            None => "-".to_owned(),
        };
        rows.push((escape(threshold.as_str()), algorithms.iter().map(size).collect::<Vec<_>>()));
    }
    let name_width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    let width = |column: usize| rows.iter().map(|(_, cells)| cells[column].len()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..algorithms.len()).map(width).collect();
    for (name, cells) in &rows {
        write!(out, "{name:<name_width$}")?;
        cells.iter().zip(&widths).try_for_each(|(text, width)| write!(out, "  {text:>width$}"))?;
        writeln!(out)?;
    }
    if runs.iter().any(is_unproven) {
        writeln!(out, "? not proven optimal")?;
    }
    Ok(())
}

pub fn write_csv(out: &mut impl Write, runs: &[Run], on_screen: bool) -> io::Result<()> {
    writeln!(out, "threshold,algorithm,size,optimal,verified,seconds")?;
    runs.iter().try_for_each(|Run { threshold, algorithm, size, optimal, time }| {
        let threshold = cell(threshold.as_str(), on_screen);
        writeln!(out, "{threshold},{algorithm},{size},{optimal},true,{:.6}", time.as_secs_f64())
    })
}

pub fn write_json(mut object: Object<impl Write>, runs: &[Run]) -> io::Result<()> {
    let results = runs.iter().map(|run| {
        json!({
            "threshold": run.threshold.as_str(),
            "algorithm": run.algorithm.to_string(),
            "size": run.size,
            "optimal": run.optimal,
            "verified": true,
            "seconds": run.time.as_secs_f64(),
        })
    });
    object.put("results", results.collect::<Value>())?;
    object.close()
}

/// Rules of one family lie on a number line. Mixed rules are evenly spaced, and a line joins only
/// neighbours of one family.
pub fn chart(graph: &str, plan: &Plan, runs: &[Run]) -> Chart {
    let scale = plan.thresholds.iter().map(on_scale).collect::<Option<Vec<_>>>();
    let scale = scale.filter(|scale| scale.windows(2).all(|pair| pair[0].0 == pair[1].0));
    let mut columns: Vec<(f64, &Threshold)> = match &scale {
        Some(scale) => scale.iter().map(|&(_, value)| value).zip(&plan.thresholds).collect(),
        None => (0..).map(f64::from).zip(&plan.thresholds).collect(),
    };
    columns.sort_by(|a, b| a.0.total_cmp(&b.0));
    let family = |threshold| on_scale(threshold).map(|(family, _)| family);
    let series = |algorithm: Algorithm| {
        let point = |&(x, threshold): &(f64, _)| Some((x, find(runs, threshold, algorithm)?.size as f64));
        let stretches = columns.chunk_by(|a, b| family(a.1).is_some() && family(a.1) == family(b.1));
        Series {
            name: algorithm.to_string(),
            // An algorithm looks the same in every chart.
            style: Algorithm::ALL.iter().position(|&known| known == algorithm).unwrap_or(0),
            lines: stretches.map(|stretch| stretch.iter().filter_map(point).collect()).collect(),
        }
    };
    let tick = |&(x, threshold): &(f64, &Threshold)| {
        (x, if scale.is_some() { x.to_string() } else { threshold.as_str().to_owned() })
    };
    Chart {
        title: format!("Target sets of {graph}"),
        x_label: match scale.as_deref() {
            Some([("const", _), ..]) => "threshold T, where t(v) = min(T, degree)",
            Some(_) => "threshold P, where t(v) = ceil(P × degree)",
            None => "threshold rule",
        }
        .to_owned(),
        y_label: "target set size (seeds)".to_owned(),
        x_ticks: columns.iter().map(tick).collect(),
        y_reach: 0.0,
        series: algorithms(plan, runs).into_iter().map(series).collect(),
    }
}

/// The family and value of a rule whose value is a quantity.
fn on_scale(threshold: &Threshold) -> Option<(&str, f64)> {
    let (family, value) = threshold.as_str().split_once(':')?;
    Some((family, value.parse().ok()?)).filter(|_| matches!(family, "const" | "fraction"))
}
