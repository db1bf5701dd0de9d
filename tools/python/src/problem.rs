//! A graph with its thresholds, to solve or to verify a set on.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use targetset::{Rule, Thresholds};

use crate::context::Context;
use crate::error::{detached, exception, parse};
use crate::graph::Graph;
use crate::values::{from_words, reworded, to_words};

/// In an array of thresholds, a node that takes the default rule's.
const UNSET: u32 = u32::MAX;

#[pyclass(frozen, module = "targetset._native")]
pub struct SolveOptions(targetset::SolveOptions);

#[pymethods]
impl SolveOptions {
    /// Refuses what would be ignored. The nodes to start from come later, with the graph.
    #[new]
    fn new(
        algorithm: &str,
        improve: Option<f64>,
        time_limit: Option<f64>,
        bound: bool,
        has_start: bool,
        seed: u64,
        trace: bool,
    ) -> PyResult<SolveOptions> {
        let mut options = targetset::SolveOptions::default();
        options.algorithm = algorithm.parse().map_err(exception)?;
        options.improve = improve.map(|seconds| duration("improve", seconds)).transpose()?;
        options.time_limit = time_limit.map(|seconds| duration("time_limit", seconds)).transpose()?;
        options.bound = bound;
        options.start = has_start.then(Vec::new);
        options.seed = seed;
        options.trace = trace;
        options.check().map_err(exception)?;
        Ok(SolveOptions(options))
    }
}

fn duration(name: &str, seconds: f64) -> PyResult<Duration> {
    // No search lasts a century, and a clock cannot count much further.
    Duration::try_from_secs_f64(seconds.clamp(f64::MIN, 3e9))
        .map_err(|_| PyValueError::new_err(format!("`{name}` is {seconds}; give a number of seconds from 0")))
}

#[pyclass(frozen, module = "targetset._native")]
pub struct Problem {
    graph: Py<Graph>,
    thresholds: Thresholds,
}

#[pymethods]
impl Problem {
    /// With the thresholds that the text of `--threshold` gives.
    #[staticmethod]
    fn from_text(
        py: Python<'_>,
        graph: Py<Graph>,
        text: &str,
        default: Option<&str>,
        context: &Context,
    ) -> PyResult<Problem> {
        let (inner, default) = (&graph.get().0, parse::<Rule>(default)?);
        let thresholds = detached(py, || Thresholds::parse(inner, text, default.as_ref(), &context.inner))?;
        Ok(Problem { graph, thresholds })
    }

    /// With a threshold for each node, in node order.
    #[staticmethod]
    fn from_values(
        py: Python<'_>,
        graph: Py<Graph>,
        values: &[u8],
        default: Option<&str>,
        context: &Context,
    ) -> PyResult<Problem> {
        let (inner, default) = (&graph.get().0, parse::<Rule>(default)?);
        let thresholds = detached(py, || {
            let mut values = to_words(values);
            if let Some(rule) = default {
                let defaults = Thresholds::from_rule(inner, &rule, &context.inner)?;
                let unset = (0..inner.nodes()).zip(&mut values).filter(|(_, value)| **value == UNSET);
                unset.for_each(|(node, value)| *value = defaults.get(node));
            }
            Thresholds::from_slice(inner, &values)
        })?;
        Ok(Problem { graph, thresholds })
    }

    /// The fields of the Python class `Solution`, with nodes where that has labels.
    fn solve<'py>(
        &self,
        py: Python<'py>,
        options: &SolveOptions,
        start: Option<&[u8]>,
        context: &Context,
    ) -> PyResult<Bound<'py, PyDict>> {
        let mut options = options.0.clone();
        options.start = start.map(to_words);
        let graph = &self.graph.get().0;
        let solution = detached(py, || targetset::solve(graph, &self.thresholds, &options, &context.inner))?;
        let trace = solution.trace.as_ref().map(|trace| {
            let nodes = trace.nodes().iter().copied();
            (from_words(py, nodes.clone()), nodes.map(|node| trace.case(node)).collect::<Vec<u8>>())
        });
        let fields = PyDict::new(py);
        fields.set_item("seeds", from_words(py, solution.seeds))?;
        fields.set_item("trace", trace)?;
        fields.set_item("optimal", solution.optimal)?;
        fields.set_item("lower_bound", solution.lower_bound)?;
        fields.set_item("upper_bound", solution.upper_bound)?;
        fields.set_item("older_upper_bound", solution.older_upper_bound)?;
        fields.set_item("algorithm", options.algorithm.name())?;
        fields.set_item("methods", solution.methods)?;
        fields.set_item("notes", reworded(&solution.notes))?;
        Ok(fields)
    }

    fn verify(&self, py: Python<'_>, seeds: &[u8], context: &Context) -> PyResult<Activation> {
        let graph = &self.graph.get().0;
        detached(py, || targetset::verify(graph, &self.thresholds, &to_words(seeds), &context.inner))
            .map(Activation)
    }
}

#[pyclass(frozen, module = "targetset._native")]
pub struct Activation(targetset::Activation);

#[pymethods]
impl Activation {
    #[getter]
    fn size(&self) -> u32 {
        self.0.size()
    }

    #[getter]
    fn active(&self) -> u32 {
        self.0.active()
    }

    #[getter]
    fn rounds(&self) -> u32 {
        self.0.rounds()
    }

    fn inactive<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        from_words(py, self.0.inactive())
    }

    /// The active nodes, and the round of each.
    fn order<'py>(&self, py: Python<'py>) -> (Bound<'py, PyBytes>, Bound<'py, PyBytes>) {
        let rounds = (0..=self.0.rounds()).flat_map(|round| self.0.round(round).iter().map(move |_| round));
        (from_words(py, self.0.order().iter().copied()), from_words(py, rounds))
    }
}
