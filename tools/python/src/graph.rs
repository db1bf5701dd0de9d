//! An open graph, and the ways between its nodes and their labels.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use targetset::Node;

use crate::context::Context;
use crate::error::detached;
use crate::files::ReadOptions;
use crate::values::{Name, from_words, report, to_labels, to_words};

#[pyclass(frozen, module = "targetset._native")]
pub struct Graph(pub targetset::Graph);

#[pymethods]
impl Graph {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, context: &Context) -> PyResult<Graph> {
        detached(py, || targetset::Graph::open(path, &context.inner)).map(Graph)
    }

    #[staticmethod]
    fn read<'py>(
        py: Python<'py>,
        inputs: Vec<PathBuf>,
        options: &ReadOptions,
        context: &Context,
    ) -> PyResult<(Graph, Bound<'py, PyDict>)> {
        let (graph, conversion) =
            detached(py, || targetset::Graph::read(&inputs, &options.0, &context.inner))?;
        Ok((Graph(graph), report(py, &conversion)?))
    }

    fn save(
        &self,
        py: Python<'_>,
        path: PathBuf,
        compress: bool,
        force: bool,
        context: &Context,
    ) -> PyResult<u64> {
        detached(py, || self.0.save(path, compress, force, &context.inner))
    }

    fn unweighted(&self) -> PyResult<Graph> {
        self.0.unweighted().map(Graph).map_err(crate::error::exception)
    }

    #[getter]
    fn nodes(&self) -> u32 {
        self.0.nodes()
    }

    #[getter]
    fn edges(&self) -> u64 {
        self.0.edges()
    }

    #[getter]
    fn directed(&self) -> bool {
        self.0.is_directed()
    }

    #[getter]
    fn weighted(&self) -> bool {
        self.0.is_weighted()
    }

    /// The least and the greatest weight, as decimals.
    #[getter]
    fn weight_range(&self) -> Option<(String, String)> {
        self.0.weight_range().map(|range| (range.start().to_string(), range.end().to_string()))
    }

    #[getter]
    fn max_degree(&self) -> u32 {
        self.0.max_degree()
    }

    /// The degree of each node.
    fn degrees<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        from_words(py, py.detach(|| (0..self.0.nodes()).map(|node| self.0.degree(node)).collect::<Vec<_>>()))
    }

    fn labels(&self, py: Python<'_>, nodes: &[u8], context: &Context) -> PyResult<Vec<Name>> {
        detached(py, || self.names(&to_words(nodes), context))
    }

    /// All nodes, by ascending label: integers by value, then text.
    fn by_label<'py>(&self, py: Python<'py>, context: &Context) -> PyResult<Bound<'py, PyBytes>> {
        let nodes = detached(py, || {
            let mut nodes: Vec<Node> = (0..self.0.nodes()).collect();
            let names = self.names(&nodes, context)?;
            nodes.sort_unstable_by_key(|&node| &names[node as usize]);
            Ok(nodes)
        })?;
        Ok(from_words(py, nodes))
    }

    /// The node of each label, or `2^32 - 1`, which is no node.
    fn find<'py>(&self, labels: &Bound<'py, PyAny>, context: &Context) -> PyResult<Bound<'py, PyBytes>> {
        let (py, labels) = (labels.py(), to_labels(labels)?);
        let found = detached(py, || self.0.find(&labels, &context.inner))?;
        Ok(from_words(py, found.into_iter().map(|node| node.unwrap_or(Node::MAX))))
    }

    fn read_seeds<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        is_start: bool,
        context: &Context,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let read = if is_start { targetset::Graph::read_start } else { targetset::Graph::read_seeds };
        Ok(from_words(py, detached(py, || read(&self.0, path, &context.inner))?))
    }
}

impl Graph {
    fn names(&self, nodes: &[Node], context: &Context) -> targetset::Result<Vec<Name>> {
        let mut names = Vec::with_capacity(nodes.len());
        self.0.for_each_label(nodes, &context.inner, |_, label| {
            names.push(label.into());
            Ok(())
        })?;
        Ok(names)
    }
}
