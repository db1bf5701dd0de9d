//! A graph from blocks of edges that Python already holds.

use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use targetset::{Amount, GraphBuilder, Label};

use crate::context::Context;
use crate::error::detached;
use crate::graph::Graph;
use crate::values::{report, to_labels};

#[pyclass(module = "targetset._native")]
pub struct Builder {
    /// `None` once built. The mutex only makes the class `Sync`.
    inner: Mutex<Option<GraphBuilder>>,
    /// The nodes that were added, in order.
    labels: Vec<Label<'static>>,
}

#[pymethods]
impl Builder {
    #[new]
    fn new(py: Python<'_>, directed: bool, weighted: bool, context: &Context) -> PyResult<Builder> {
        let start = if weighted { GraphBuilder::weighted } else { GraphBuilder::new };
        let inner = detached(py, || start(directed, &context.inner))?;
        Ok(Builder { inner: Mutex::new(Some(inner)), labels: Vec::new() })
    }

    fn add_nodes(&mut self, py: Python<'_>, labels: &Bound<'_, PyAny>) -> PyResult<()> {
        let labels = to_labels(labels)?;
        let builder = unbuilt(&mut self.inner).as_mut().ok_or_else(built)?;
        detached(py, || labels.iter().try_for_each(|label| builder.add_node(borrowed(label))))?;
        self.labels.extend(labels);
        Ok(())
    }

    /// Adds pairs of `uint64`: number labels, or if `coded`, positions among the added nodes.
    /// `weights` are as [`amounts`] takes them.
    fn add_edges(
        &mut self,
        py: Python<'_>,
        pairs: &[u8],
        coded: bool,
        weights: Option<(&str, &[u8])>,
    ) -> PyResult<()> {
        let ends: Vec<u64> = pairs.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect();
        let (builder, labels) = (unbuilt(&mut self.inner).as_mut().ok_or_else(built)?, &self.labels);
        if coded && ends.iter().any(|&end| end >= labels.len() as u64) {
            return Err(PyValueError::new_err(
                "an edge ends at no node; the graph changed while it was read",
            ));
        }
        let label = |end: u64| if coded { borrowed(&labels[end as usize]) } else { end.into() };
        let edges: &[[u64; 2]] = ends.as_chunks().0;
        detached(py, || match weights {
            Some((kind, values)) => edges
                .iter()
                .zip(amounts(kind, values)?)
                .try_for_each(|(&[a, b], weight)| builder.add_weighted_edge(label(a), label(b), weight)),
            None if coded => edges.iter().try_for_each(|&[a, b]| builder.add_edge(label(a), label(b))),
            None => builder.add_number_edges(edges),
        })
    }

    fn build<'py>(&mut self, py: Python<'py>) -> PyResult<(Graph, Bound<'py, PyDict>)> {
        let builder = unbuilt(&mut self.inner).take().ok_or_else(built)?;
        self.labels = Vec::new();
        let (graph, conversion) = detached(py, || builder.build())?;
        Ok((Graph(graph), report(py, &conversion)?))
    }
}

/// The items of a NumPy array of the type `kind`, or else decimals with spaces between them.
pub fn amounts(kind: &str, values: &[u8]) -> targetset::Result<Vec<Amount>> {
    // An `f32` that six digits spell stands for that decimal. The converter knows the others as floats.
    let single = |number: f32| match format!("{number:.5e}") {
        short if short.parse() == Ok(number) => short.parse(),
        _ => f64::from(number).try_into(),
    };
    match kind {
        "uint64" => Ok(values.as_chunks().0.iter().map(|&bytes| u64::from_ne_bytes(bytes).into()).collect()),
        "float64" => values.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes).try_into()).collect(),
        "float32" => values.as_chunks().0.iter().map(|&bytes| single(f32::from_ne_bytes(bytes))).collect(),
        _ => String::from_utf8_lossy(values).split(' ').map(str::parse).collect(),
    }
}

fn unbuilt(inner: &mut Mutex<Option<GraphBuilder>>) -> &mut Option<GraphBuilder> {
    inner.get_mut().unwrap_or_else(PoisonError::into_inner)
}

fn built() -> PyErr {
    PyValueError::new_err("the graph is already built")
}

/// A copy that shares the text.
fn borrowed<'a>(label: &'a Label<'static>) -> Label<'a> {
    label.as_text().map_or_else(|| label.clone(), Label::from)
}
