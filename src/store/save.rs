//! Copies an open graph to a file of its own.

use std::path::Path;

use super::graph::Graph;
use super::labels::LabelEncoder;
use super::writer::Writer;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::sys::OutputFile;

impl Graph {
    /// Writes this graph to the `.tss` file `path`, whole or not at all, and returns its length.
    ///
    /// The bytes are those that [`convert`](crate::convert) writes for the same graph, so this
    /// keeps a graph from a [`GraphBuilder`](crate::GraphBuilder). `compress` and `force` are as
    /// in [`ConvertOptions`](crate::ConvertOptions).
    pub fn save(
        &self,
        path: impl AsRef<Path>,
        compress: bool,
        force: bool,
        context: &Context,
    ) -> Result<u64> {
        let path = path.as_ref();
        let output = OutputFile::create(path, force)?;
        if output.folder().is_none() {
            let cause = format!("{}: a graph cannot be saved to a pipe or a device", path.display());
            return Err(Error::invalid(cause, "name a file"));
        }
        let writing = Writer::bytes(self.nodes().into(), self.layout.arcs(), compress, self.is_weighted());
        context.require(self.resident_bytes() + self.scan_weighted_bytes() + writing, || {
            "save this graph".to_owned()
        })?;
        let mut writer = Writer::new(output.file(), path, &self.layout, compress, self.is_weighted())?;
        let mut labels = LabelEncoder::default();
        self.for_each_key(0..self.nodes(), context, |v, label| {
            labels.push(v, label)?;
            writer.push_labels(&mut labels)
        })?;
        if let Some(weighting) = self.weighting() {
            writer.start_weights(weighting.places, weighting.rounded)?;
        }
        self.scan_weighted(0..self.nodes(), "writing", context, |_, list, weights| {
            writer.push_arcs(list, weights)
        })?;
        let bytes = writer.finish()?;
        output.commit()?;
        Ok(bytes)
    }
}
