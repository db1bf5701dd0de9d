//! A graph from blocks of edges that Python already holds.

use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use targetset::{GraphBuilder, Label};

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
    fn new(py: Python<'_>, directed: bool, context: &Context) -> PyResult<Builder> {
        let inner = detached(py, || GraphBuilder::new(directed, &context.inner))?;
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
    fn add_edges(&mut self, py: Python<'_>, pairs: &[u8], coded: bool) -> PyResult<()> {
        let ends: Vec<u64> = pairs.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect();
        let (builder, labels) = (unbuilt(&mut self.inner).as_mut().ok_or_else(built)?, &self.labels);
        if !coded {
            return detached(py, || builder.add_number_edges(ends.as_chunks().0));
        }
        if ends.iter().any(|&end| end >= labels.len() as u64) {
            return Err(PyValueError::new_err(
                "an edge ends at no node; the graph changed while it was read",
            ));
        }
        let label = |end: u64| borrowed(&labels[end as usize]);
        detached(py, || {
            ends.chunks_exact(2).try_for_each(|edge| builder.add_edge(label(edge[0]), label(edge[1])))
        })
    }

    fn build<'py>(&mut self, py: Python<'py>) -> PyResult<(Graph, Bound<'py, PyDict>)> {
        let builder = unbuilt(&mut self.inner).take().ok_or_else(built)?;
        self.labels = Vec::new();
        let (graph, conversion) = detached(py, || builder.build())?;
        Ok((Graph(graph), report(py, &conversion)?))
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
