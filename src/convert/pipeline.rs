//! The stages in order, from the collected input to the bytes of a graph file.

use std::fs::File;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::conversion::Conversion;
use super::edge::{Arc, Edge, Edge32, Edge64, Edge128};
use super::intake::Collected;
use super::merge::Ranked;
use super::plan::{Plan, state_bytes};
use super::spill::{Stream, count};
use super::units::{Coarse, Fine};
use super::{buckets, dedupe, labels, lists, merge, order};
use crate::basics::error::Result;
use crate::basics::weight::Weight;
use crate::input::{ReadOptions, Repeats};
use crate::store::{Layout, Writer};
use crate::sys::Buffer;

/// The file to write, and what kind of graph it holds.
pub(super) struct Target<'a> {
    pub(super) file: &'a File,
    /// The file's name in messages.
    pub(super) path: &'a Path,
    pub(super) directed: bool,
    pub(super) compress: bool,
    /// How the weights of repeated edges combine.
    pub(super) repeats: Repeats,
}

impl<'a> Target<'a> {
    pub(super) fn new(file: &'a File, path: &'a Path, read: &ReadOptions, compress: bool) -> Target<'a> {
        Target {
            file,
            path,
            directed: read.directed,
            compress,
            repeats: read.repeats.unwrap_or(Repeats::Sum),
        }
    }
}

/// Runs the stages on the narrowest records in which no sum of weights can overflow.
pub(super) fn build(plan: &Plan, mut collected: Collected, target: &Target) -> Result<Conversion> {
    let Some(totals) = collected.totals.take() else {
        return build_from::<u64>(plan, collected, target, None, Numbered::write::<u64, u64>);
    };
    let fine = Fine::new(totals, rows::<Edge64>(&collected));
    if fine.total <= u32::MAX.into() {
        build_from::<Edge32>(plan, collected, target, Some(fine), Numbered::write::<Edge32, Edge32>)
    } else if fine.total <= u64::MAX.into() {
        build_from::<Edge64>(plan, collected, target, Some(fine), Numbered::write_narrowest::<Edge64>)
    } else {
        build_from::<Edge128>(plan, collected, target, Some(fine), Numbered::write_narrowest::<Edge128>)
    }
}

fn rows<E: Edge>(collected: &Collected) -> u64 {
    count::<E::Read>(collected.epochs.iter().flat_map(|epoch| &epoch.edges))
}

fn require(plan: &Plan, nodes: u32, bytes: u64) -> Result<()> {
    Plan::require(&plan.context, bytes, || format!("convert a graph of {nodes} nodes"))
}

/// `write` returns the length of the file, and whether weights were rounded.
fn build_from<'a, E: Edge>(
    plan: &'a Plan,
    collected: Collected,
    target: &'a Target<'a>,
    fine: Option<Fine>,
    write: impl FnOnce(Numbered<'a>, Option<&Coarse>) -> Result<(u64, bool)>,
) -> Result<Conversion> {
    let &Target { directed, compress, .. } = target;
    let (rows, self_loops_dropped) = (rows::<E>(&collected), collected.self_loops);
    let admit = |nodes| require(plan, nodes, state_bytes(nodes, rows, directed, compress, E::WEIGHTED));
    let (ranked, epochs) = merge::rank(plan, collected, &admit)?;
    let units = |bits: u128| match &fine {
        Some(fine) if E::WEIGHTED => fine.units(Weight::from_bits(bits as u64)),
        _ => 0,
    };
    let dedupe::Simple { edges, mut degrees, duplicates, equal_repeats, weights } =
        dedupe::simplify::<E>(plan, &ranked, epochs, directed, target.repeats, units)?;
    let layout = Layout::new(directed, order::number_nodes(&mut degrees, directed, &plan.context)?);
    let max_degree = layout.classes().next().map_or(0, |(_, class)| class.in_degree);
    let coarse = fine.map(|fine| fine.coarsen(weights, max_degree));

    let nodes = layout.nodes();
    let (bytes, rounded) =
        write(Numbered { plan, target, layout, ranked, node_of: degrees, edges }, coarse.as_ref())?;
    let (mut detected, mut warnings) = (Vec::new(), Vec::new());
    if let Some((remark, warns)) = coarse.filter(|_| rounded).map(|coarse| coarse.remark()) {
        if warns { &mut warnings } else { &mut detected }.push(remark);
    }
    Ok(Conversion {
        nodes,
        edges: rows - duplicates,
        directed,
        weighted: E::WEIGHTED,
        self_loops_dropped,
        duplicates_dropped: duplicates,
        equal_repeats,
        bytes,
        scratch_bytes: plan.spool.scratch_bytes(),
        detected,
        warnings,
    })
}

/// The simple graph, once its nodes have their numbers.
struct Numbered<'a> {
    plan: &'a Plan,
    target: &'a Target<'a>,
    layout: Layout,
    ranked: Ranked,
    /// Starts with the node of each rank.
    node_of: Buffer<u32>,
    /// Between ranks.
    edges: Vec<Stream>,
}

impl Numbered<'_> {
    fn write_narrowest<E: Edge>(self, unit: Option<&Coarse>) -> Result<(u64, bool)> {
        if unit.is_some_and(|unit| unit.greatest() <= u32::MAX.into()) {
            self.write::<E, Edge32>(unit)
        } else {
            self.write::<E, Edge64>(unit)
        }
    }

    fn write<E: Edge, A: Arc>(self, unit: Option<&Coarse>) -> Result<(u64, bool)> {
        let Numbered { plan, target, layout, ranked, node_of: degrees, edges } = self;
        let writing = Writer::bytes(layout.nodes().into(), layout.arcs(), target.compress, A::WEIGHTED);
        let tables = (layout.bytes() + writing) as usize;
        let held = tables + size_of_val(&*degrees);
        // A directed graph can have more classes than was assumed, and a weighted one larger lists.
        require(plan, layout.nodes(), held.max(tables + lists::least_bytes::<A>(&layout)) as u64)?;
        let mut writer = Writer::new(target.file, target.path, &layout, target.compress, A::WEIGHTED)?;
        let node_of = &degrees[..ranked.nodes as usize];
        labels::write(plan, held, ranked, node_of, &mut writer)?;

        let rounded = AtomicBool::new(unit.is_some_and(|unit| unit.inexact));
        let units = |fine: u128| {
            let (units, exact) = unit.filter(|_| A::WEIGHTED).map_or((0, true), |unit| unit.units(fine));
            if !exact && !rounded.load(Relaxed) {
                rounded.store(true, Relaxed);
            }
            units
        };
        let buckets = buckets::distribute::<E, A>(plan, held, &layout, edges, node_of, units)?;
        drop(degrees);
        let rounded = rounded.into_inner();
        if let Some(unit) = unit {
            writer.start_weights(unit.places, rounded)?;
        }
        lists::write::<A>(plan, tables, &layout, buckets, &mut writer)?;
        Ok((writer.finish()?, rounded))
    }
}
