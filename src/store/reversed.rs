//! The lists of the nodes that influence each node of a directed graph, in a scratch file.

use std::fs::File;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::layout::{Class, Layout};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::sys;

/// All arcs at 4 bytes each, and then their weights, if any, at 8.
pub(super) struct Reversed {
    pub(super) layout: Arc<Layout>,
    pub(super) weighted: bool,
    file: File,
    folder: PathBuf,
}

impl Reversed {
    /// An empty file for the reversed lists of a graph with this layout.
    pub(super) fn create(forward: &Layout, weighted: bool, context: &Context) -> Result<Reversed> {
        let classes = forward.classes().map(|(_, class)| Class { out_degree: class.in_degree, ..class });
        let folder = context.tmp_dir().map_or_else(|| sys::scratch_folder(None), PathBuf::from);
        let layout = Arc::new(Layout::new(true, classes.collect()));
        Ok(Reversed { layout, weighted, file: sys::scratch_file(&folder)?, folder })
    }

    fn weight_offset(&self, arc: u64) -> u64 {
        4 * self.layout.arcs() + 8 * arc
    }

    pub(super) fn write(&self, start: u64, nodes: &[u32], weights: &[u64]) -> Result<()> {
        sys::write_at(&self.file, bytemuck::cast_slice(nodes), 4 * start)
            .and_then(|()| {
                sys::write_at(&self.file, bytemuck::cast_slice(weights), self.weight_offset(start))
            })
            .map_err(Error::io(&self.folder, "write a scratch file"))
    }

    pub(super) fn read(&self, start: u64, nodes: &mut [u32], weights: &mut [u64]) -> Result<()> {
        sys::read_at(&self.file, bytemuck::cast_slice_mut(nodes), 4 * start)
            .and_then(|()| {
                sys::read_at(&self.file, bytemuck::cast_slice_mut(weights), self.weight_offset(start))
            })
            .map_err(Error::io(&self.folder, "read a scratch file"))
    }

    pub(super) fn read_ahead(&self, arcs: Range<u64>) {
        sys::read_ahead(&self.file, 4 * arcs.start, 4 * (arcs.end - arcs.start));
    }
}
