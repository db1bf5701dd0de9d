//! Checks a file as it is opened, so that no later code meets a graph that is not one.
//!
//! Checksums catch accidents. The structure is checked too, for files from another writer.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;

use super::arcs::{ArcReader, CHUNK_ARCS};
use super::blocks::{BLOCK_ARCS, MAX_BLOCK_BYTES};
use super::graph::Graph;
use super::header::{ALIGN, Part};
use super::labels::BLOCK_LABELS;
use super::layout::{Class, Layout, MAX_NODES};
use super::weights::{WeightIndex, total_bound};
use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::basics::label::Key;
use crate::basics::weight::WEIGHT_LIMIT;
use crate::sys::vectorised;

const STAGE: &str = "checking";
/// Tables up to this size are loaded at any memory limit, so that the refusal comes from the call that
/// follows, which knows a limit that would do.
const SMALL_TABLES: u64 = 64 << 20;
/// Chunks of arcs that justify one more thread.
const CHUNKS_A_THREAD: u64 = 8;

/// A list of up to this length is marked with one store.
const FEW: usize = 8;

/// What one thread found in its share of the arcs.
struct Findings {
    checksum: crc32fast::Hasher,
    ordered: bool,
    balance: u64,
    weights: WeightFindings,
}

/// The same for the weights.
struct WeightFindings {
    checksum: crc32fast::Hasher,
    min: u64,
    max: u64,
    sum: u128,
}

impl WeightFindings {
    fn new() -> WeightFindings {
        WeightFindings { checksum: crc32fast::Hasher::new(), min: u64::MAX, max: 0, sum: 0 }
    }

    fn add(&mut self, weights: &[u64], stored: &[u8]) {
        self.checksum.update(stored);
        for &weight in weights {
            (self.min, self.max) = (self.min.min(weight), self.max.max(weight));
            self.sum += u128::from(weight);
        }
    }

    fn followed_by(mut self, next: &WeightFindings) -> WeightFindings {
        self.checksum.combine(&next.checksum);
        WeightFindings {
            min: self.min.min(next.min),
            max: self.max.max(next.max),
            sum: self.sum + next.sum,
            ..self
        }
    }
}

impl Graph {
    /// Loads and checks everything but the arcs.
    pub(super) fn load_tables(&mut self, context: &Context) -> Result<()> {
        let len = |part| self.header.section(part).len;
        let tables =
            [(Part::Classes, 4), (Part::LabelIndex, 1), (Part::ArcIndex, 1), (Part::WeightWidths, 9)]
                .into_iter()
                .fold(0u64, |sum, (part, times)| sum.saturating_add(len(part).saturating_mul(times)));
        if tables > SMALL_TABLES {
            context.require(tables, || "open this graph".to_owned())?;
        }
        for part in self.header.parts().iter().rev().skip(1) {
            let mut padding = vec![0; (len(*part).next_multiple_of(ALIGN) - len(*part)) as usize];
            self.read_part(*part, len(*part), &mut padding)?;
            self.expect(padding.iter().all(|&byte| byte == 0), "the padding between sections is not zero")?;
        }
        self.layout = Arc::new(self.load_layout()?);
        let arcs = self.layout.arcs();
        let label_blocks = self.nodes().div_ceil(BLOCK_LABELS).into();
        self.label_index = self.load_index(Part::LabelIndex, Part::Labels, label_blocks, u64::MAX)?;
        if self.is_compressed() {
            let blocks = arcs.div_ceil(BLOCK_ARCS as u64);
            self.arc_index = self.load_index(Part::ArcIndex, Part::Arcs, blocks, MAX_BLOCK_BYTES as u64)?;
        } else {
            let sized = arcs.checked_mul(4) == Some(self.header.section(Part::Arcs).len);
            let no_index = self.load::<u64>(Part::ArcIndex)?.is_empty();
            self.expect(sized && no_index, "the arcs do not match the degrees")?;
        }
        if self.is_weighted() {
            let bytes = self.header.section(Part::Weights).len;
            let index = WeightIndex::new(&self.load(Part::WeightWidths)?, arcs, bytes);
            self.weight_index =
                index.ok_or_else(|| self.damaged("its weight widths do not match its weights"))?;
        }
        self.text_bytes = self.check_labels(context)?;
        Ok(())
    }

    fn expect(&self, holds: bool, otherwise: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.damaged(otherwise)) }
    }

    fn expect_checksum(&self, part: Part, found: u32) -> Result<()> {
        let cause = format!("the checksum of its {} does not match", part.name());
        self.expect(found == self.header.section(part).checksum, &cause)
    }

    fn load<T: Pod>(&self, part: Part) -> Result<Vec<T>> {
        let len = self.header.section(part).len as usize;
        self.expect(len.is_multiple_of(size_of::<T>()), "a table ends inside an entry")?;
        let mut table = vec![T::zeroed(); len / size_of::<T>()];
        self.read_part(part, 0, bytemuck::cast_slice_mut(&mut table))?;
        self.expect_checksum(part, crc32fast::hash(bytemuck::cast_slice(&table)))?;
        Ok(table)
    }

    fn load_layout(&self) -> Result<Layout> {
        let class = |[nodes, in_degree, out_degree]: [u32; 3]| Class { nodes, in_degree, out_degree };
        let classes: Vec<Class> = self.load(Part::Classes)?.into_iter().map(class).collect();
        let total = |of: fn(&Class) -> u32| -> u128 {
            classes.iter().map(|class| u128::from(class.nodes) * u128::from(of(class))).sum()
        };
        let (nodes, arcs) = (self.header.nodes, u128::from(self.header.arcs));
        let possible = |class: &Class| {
            class.nodes > 0
                && u64::from(class.in_degree.max(class.out_degree)) < nodes
                && (self.is_directed() || class.in_degree == class.out_degree)
        };
        let sound = nodes <= MAX_NODES
            && total(|_| 1) == nodes.into()
            && (total(|class| class.in_degree), total(|class| class.out_degree)) == (arcs, arcs)
            && classes.iter().all(possible)
            && classes.is_sorted_by(|a, b| (a.in_degree, a.out_degree) > (b.in_degree, b.out_degree));
        self.expect(sound, "its degree classes do not match its counts")?;
        Ok(Layout::new(self.is_directed(), classes))
    }

    /// Loads the offsets of the `blocks` blocks of `data`, none of them empty or above `longest`.
    fn load_index(&self, index: Part, data: Part, blocks: u64, longest: u64) -> Result<Vec<u64>> {
        let offsets = self.load::<u64>(index)?;
        let mut bounds = offsets.iter().copied().chain([self.header.section(data).len]);
        let sound = offsets.len() as u64 == blocks
            && bounds.clone().is_sorted_by(|a, b| a < b && b - a <= longest)
            && bounds.next() == Some(0);
        self.expect(sound, &format!("its {} does not match its {}", index.name(), data.name()))?;
        Ok(offsets)
    }

    /// Returns the total length of the labels that are text.
    fn check_labels(&self, context: &Context) -> Result<u64> {
        let len = self.header.section(Part::Labels).len;
        let mut checksum = crc32fast::Hasher::new();
        let mut buffer = vec![0; len.min(CHUNK_ARCS as u64) as usize];
        for offset in (0..len).step_by(CHUNK_ARCS) {
            let bytes = &mut buffer[..(len - offset).min(CHUNK_ARCS as u64) as usize];
            self.read_part(Part::Labels, offset, bytes)?;
            checksum.update(bytes);
        }
        self.expect_checksum(Part::Labels, checksum.finalize())?;
        let lengths = self.share_labels(context, |text_bytes: &mut u64, nodes, reader| {
            context.tick(STAGE, 0, None, Unit::Items)?;
            for first in nodes.clone().step_by(BLOCK_LABELS as usize) {
                for v in first..nodes.end.min(first.saturating_add(BLOCK_LABELS)) {
                    if let Key::Text(text) = reader.get(v)? {
                        *text_bytes += text.len() as u64;
                    }
                }
                let end = self.label_index.get((first / BLOCK_LABELS) as usize + 1).copied();
                self.expect(
                    reader.offset() == end.unwrap_or(len),
                    "its label index does not match its labels",
                )?;
            }
            Ok(())
        })?;
        Ok(lengths.iter().sum())
    }

    /// Checks that lists ascend, name other nodes of the graph, and agree with one another.
    ///
    /// Agreement is a balance of hashes under a random key: an undirected edge adds its hash at
    /// one end and subtracts it at the other, and a directed arc adds the hash of its target,
    /// which is subtracted once for each unit of in-degree. The weight of an undirected edge is part
    /// of its hash.
    pub(super) fn check_arcs(&self, context: &Context) -> Result<()> {
        let key = [0, 1].map(|index| RandomState::new().hash_one(index));
        let chunks = self.layout.arcs().div_ceil(CHUNK_ARCS as u64);
        let threads =
            (context.less(self.resident_bytes()).threads() as u64).min(chunks / CHUNKS_A_THREAD).max(1);
        let cut = |share: u64| (chunks * share / threads * CHUNK_ARCS as u64).min(self.layout.arcs());
        let mut shares: Vec<_> = (0..threads).map(|_| None).collect();
        context.share_out(&mut vec![(); shares.len()], (0..).zip(&mut shares), |(), (share, found)| {
            *found = Some(self.check_share(cut(share)..cut(share + 1), key, context)?);
            Ok(())
        })?;
        let shares: Vec<Findings> = shares.into_iter().flatten().collect();
        let mut checksum = crc32fast::Hasher::new();
        shares.iter().for_each(|share| checksum.combine(&share.checksum));
        self.expect_checksum(Part::Arcs, checksum.finalize())?;
        self.check_weights(
            shares.iter().fold(WeightFindings::new(), |all, share| all.followed_by(&share.weights)),
        )?;
        self.expect(
            shares.iter().all(|share| share.ordered),
            "a list is out of order or names a wrong node",
        )?;
        let mut balance = shares.iter().fold(0u64, |sum, share| sum.wrapping_add(share.balance));
        for (nodes, class) in self.layout.classes().filter(|_| self.is_directed()) {
            let sum = sum(nodes.map(|v| hash(v, v, 0, key)));
            balance = balance.wrapping_sub(sum.wrapping_mul(class.in_degree.into()));
        }
        self.expect(balance == 0, "its lists contradict one another")
    }

    fn check_weights(&self, found: WeightFindings) -> Result<()> {
        let Some(weighting) = self.weighting() else { return Ok(()) };
        self.expect_checksum(Part::Weights, found.checksum.finalize())?;
        let in_range = (found.min.min(found.max), found.max) == (weighting.min, weighting.max);
        self.expect(in_range, "its weights do not have the range that its header gives")?;
        let all_edges = found.sum >> u32::from(!self.is_directed());
        let bound = total_bound(all_edges, found.max.into(), self.max_degree());
        self.expect(bound < WEIGHT_LIMIT.into(), "its weights are too large to be added up")
    }

    fn check_share(&self, share: Range<u64>, key: [u64; 2], context: &Context) -> Result<Findings> {
        let mut reader = ArcReader::new(self)?;
        // Entry 0 is the arc before the chunk.
        let longest = (share.end - share.start).min(CHUNK_ARCS as u64) as usize;
        let (mut sources, mut targets) = (vec![u32::MAX; 1 + longest + FEW], vec![0; 1 + longest]);
        if share.start > 0 {
            reader.read(share.start - 1, &mut targets[..1])?;
            self.layout.pieces(share.start - 1..share.start, |v, _, _| sources[0] = v);
        }
        reader.checksum = Some(crc32fast::Hasher::new());
        let mut weights = vec![0; if self.is_weighted() { longest } else { 0 }];
        let (mut ordered, mut balance, mut found) = (true, 0u64, WeightFindings::new());
        for start in share.clone().step_by(CHUNK_ARCS) {
            context.tick(STAGE, start - share.start, Some(share.end - share.start), Unit::Items)?;
            let len = (share.end - start).min(CHUNK_ARCS as u64) as usize;
            reader.read(start, &mut targets[1..=len])?;
            if let Some(weights) = weights.get_mut(..len) {
                reader.read_weights(start, weights)?;
                found.add(weights, &reader.packed_weights);
            }
            self.layout.pieces(start..start + len as u64, |v, piece, _| match piece.len() {
                ..=FEW => sources[1 + piece.start..][..FEW].fill(v),
                _ => sources[1..][piece].fill(v),
            });
            vectorised(
                #[inline(always)]
                || {
                    let (sources, targets) = (&sources[..=len], &targets[..=len]);
                    ordered &= ascend(sources, targets, self.nodes());
                    let arcs = sources[1..].iter().zip(&targets[1..]);
                    balance = balance.wrapping_add(if self.is_directed() {
                        sum(arcs.map(|(_, &u)| hash(u, u, 0, key)))
                    } else if weights.is_empty() {
                        sum(arcs.map(|(&v, &u)| signed_hash(v, u, 0, key)))
                    } else {
                        sum(arcs.zip(&weights).map(|((&v, &u), &weight)| signed_hash(v, u, weight, key)))
                    });
                },
            );
            (sources[0], targets[0]) = (sources[len], targets[len]);
        }
        Ok(Findings { checksum: reader.checksum.unwrap_or_default(), ordered, balance, weights: found })
    }
}

/// Whether each arc but the first names another of the `nodes`, above the one before it in its list.
#[inline(always)]
fn ascend(sources: &[u32], targets: &[u32], nodes: u32) -> bool {
    let arcs = sources.iter().zip(targets).zip(sources[1..].iter().zip(&targets[1..]));
    let faults =
        arcs.map(|((&before, &low), (&v, &u))| ((before == v) & (low >= u)) | (u == v) | (u >= nodes));
    faults.fold(0, |any, fault| any | u32::from(fault)) == 0
}

#[inline(always)]
fn sum(hashes: impl Iterator<Item = u64>) -> u64 {
    hashes.fold(0, u64::wrapping_add)
}

#[inline(always)]
fn signed_hash(v: u32, u: u32, weight: u64, key: [u64; 2]) -> u64 {
    let hash = hash(u.min(v), u.max(v), weight, key);
    if u <= v { hash } else { hash.wrapping_neg() }
}

/// Two products of 32-bit halves, which vector instructions have.
#[inline(always)]
fn hash(low: u32, high: u32, weight: u64, key: [u64; 2]) -> u64 {
    let first = u64::from(low ^ key[0] as u32) * u64::from(high ^ (key[0] >> 32) as u32);
    let mixed = first ^ weight ^ key[1];
    (mixed & u64::from(u32::MAX)) * (mixed >> 32)
}
