//! The stages in order, from the collected input to the bytes of a graph file.

use std::fs::File;
use std::path::Path;

use super::chain::words;
use super::intake::Collected;
use super::plan::Plan;
use super::{Conversion, buckets, dedupe, labels, lists, merge, order};
use crate::error::Result;
use crate::store::{Layout, Writer};

/// Memory for one degree class while the nodes are ordered, and for the index over all classes.
const CLASS_BYTES: u64 = 80;
const CLASS_INDEX_BYTES: u64 = 64 << 10;

/// The file to write, and what kind of graph it holds.
pub(super) struct Target<'a> {
    pub(super) file: &'a File,
    /// The file's name in messages.
    pub(super) path: &'a Path,
    pub(super) directed: bool,
    pub(super) compress: bool,
}

/// The memory that cannot go to disk when a graph of this many nodes and at most this many edges
/// is converted.
pub(super) fn state_bytes(nodes: u32, edges: u64, directed: bool, compress: bool) -> u64 {
    let arcs = edges << u32::from(!directed);
    // The first k degrees add up to k² / 2.
    let classes = (2 * arcs).isqrt().min(nodes.into());
    dedupe::node_bytes(nodes, directed)
        + Writer::bytes(nodes.into(), arcs, compress)
        + classes * CLASS_BYTES
        + CLASS_INDEX_BYTES
}

pub(super) fn build(plan: &Plan, collected: Collected, target: &Target) -> Result<Conversion> {
    let &Target { file, path, directed, compress } = target;
    let context = &plan.context;
    let self_loops_dropped = collected.self_loops;
    let lines = words(collected.epochs.iter().flat_map(|epoch| &epoch.edges));
    let require =
        |nodes, bytes| Plan::require(context, bytes, || format!("convert a graph of {nodes} nodes"));
    let admit = |nodes| require(nodes, state_bytes(nodes, lines, directed, compress));

    let (ranked, epochs) = merge::rank(plan, collected, &admit)?;
    let dedupe::Simple { edges, mut degrees, duplicates } =
        dedupe::simplify(plan, &ranked, epochs, directed)?;
    let layout = Layout::new(directed, order::number_nodes(&mut degrees, directed, context)?);
    let node_of = &degrees[..ranked.nodes as usize];

    let tables = (layout.bytes() + Writer::bytes(layout.nodes().into(), layout.arcs(), compress)) as usize;
    let held = tables + size_of_val(&*degrees);
    // A directed graph can have more classes than was assumed.
    require(layout.nodes(), held as u64)?;
    let mut writer = Writer::new(file, path, &layout, compress)?;
    labels::write(plan, held, ranked, node_of, |label| writer.push_label(label))?;
    let buckets = buckets::distribute(plan, held, &layout, edges, node_of, directed)?;
    drop(degrees);
    lists::write(plan, tables, &layout, buckets, |arcs| writer.push_arcs(arcs))?;

    Ok(Conversion {
        nodes: layout.nodes(),
        edges: lines - duplicates,
        directed,
        self_loops_dropped,
        duplicates_dropped: duplicates,
        bytes: writer.finish()?,
        scratch_bytes: plan.spool.scratch_bytes(),
        detected: Vec::new(),
        warnings: Vec::new(),
    })
}
