//! Source files and their conversion.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::context::Context;
use crate::error::{detached, parse};
use crate::values::report;

#[pyclass(frozen, module = "targetset._native")]
pub struct ReadOptions(pub targetset::ReadOptions);

#[pymethods]
impl ReadOptions {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "one for each keyword")]
    fn new(
        directed: bool,
        format: Option<&str>,
        columns: Option<&str>,
        header: Option<bool>,
        delimiter: Option<&str>,
        encoding: Option<&str>,
        nodes: Option<PathBuf>,
        weights: Option<&str>,
        sheet: Option<String>,
        repeats: Option<&str>,
        labels: Option<String>,
    ) -> PyResult<ReadOptions> {
        let mut options = targetset::ReadOptions::default();
        options.directed = directed;
        options.format = parse(format)?;
        options.columns = parse(columns)?;
        options.header = header;
        options.delimiter = parse(delimiter)?;
        options.encoding = parse(encoding)?;
        options.nodes = nodes;
        options.sheet = sheet;
        options.repeats = parse(repeats)?;
        options.labels = labels;
        options.weights = parse(weights)?;
        Ok(ReadOptions(options))
    }

    #[staticmethod]
    fn seem_reversed(source: &str, target: &str) -> bool {
        targetset::Columns::seem_reversed(source, target)
    }
}

#[pyfunction]
pub fn is_graph_file(path: PathBuf) -> bool {
    targetset::Graph::is_graph_file(path)
}

#[pyfunction]
pub fn convert<'py>(
    py: Python<'py>,
    inputs: Vec<PathBuf>,
    output: PathBuf,
    read: &ReadOptions,
    compress: bool,
    force: bool,
    context: &Context,
) -> PyResult<Bound<'py, PyDict>> {
    let mut options = targetset::ConvertOptions::default();
    options.read = read.0.clone();
    options.compress = compress;
    options.force = force;
    report(py, &detached(py, || targetset::convert(&inputs, output, &options, &context.inner))?)
}
