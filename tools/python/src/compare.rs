//! What `compare` shares with `tss compare`: its ranges and its charts.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use targetset::Algorithm;

use crate::chart::{Chart, Series};
use crate::ranges;

/// The name of an algorithm, and for each of its points the x, the y and the half width of a band.
type Line = (String, Vec<(f64, f64, f64)>);

/// The rules in a list such as `const:1..10,majority`.
#[pyfunction]
pub fn expand_rules(text: &str) -> PyResult<Vec<String>> {
    ranges::rules(text).map_err(PyValueError::new_err)
}

/// The amounts in a list such as `0..500`.
#[pyfunction]
pub fn expand_amounts(text: &str) -> PyResult<Vec<String>> {
    ranges::amounts(text).map_err(PyValueError::new_err)
}

/// A chart as SVG. `texts` are its title, its subtitle and the names of its axes.
#[pyfunction]
pub fn draw(texts: [String; 4], x_ticks: Vec<(f64, String)>, lines: Vec<Line>) -> PyResult<String> {
    let series = |(name, points): Line| {
        let has_band = points.iter().any(|&(_, _, width)| width > 0.0);
        let band =
            points.iter().filter(|_| has_band).map(|&(x, y, width)| (x, (y - width).max(0.0), y + width));
        Series {
            style: Algorithm::ALL.iter().position(|known| known.name() == name).unwrap_or(0),
            name,
            lines: vec![points.iter().map(|&(x, y, _)| (x, y)).collect()],
            band: band.collect(),
        }
    };
    let [title, subtitle, x_label, y_label] = texts;
    let series = lines.into_iter().map(series).collect();
    let mut svg = Vec::new();
    Chart { title, subtitle, x_label, y_label, x_ticks, y_reach: 0.0, series }.write(&mut svg)?;
    Ok(String::from_utf8_lossy(&svg).into_owned())
}
