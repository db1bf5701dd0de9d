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
use super::labels::{BLOCK_LABELS, LabelReader};
use super::layout::{Class, Layout, MAX_NODES};
use crate::context::{Context, Unit};
use crate::error::Result;
use crate::label::Key;

const STAGE: &str = "checking";
/// Tables up to this size are loaded at any budget, so that the refusal comes from the call that
/// follows, which knows a budget that would do.
const SMALL_TABLES: u64 = 64 << 20;
/// Chunks of arcs that justify one more thread.
const CHUNKS_A_THREAD: u64 = 8;

/// What one thread found in its share of the arcs.
struct Findings {
    checksum: crc32fast::Hasher,
    ordered: bool,
    balance: u64,
}

impl Graph {
    /// Loads and checks everything but the arcs.
    pub(super) fn load_tables(&mut self, context: &Context) -> Result<()> {
        let len = |part| self.header.section(part).len;
        let tables =
            len(Part::Classes).saturating_mul(4).saturating_add(len(Part::LabelIndex) + len(Part::ArcIndex));
        if tables > SMALL_TABLES {
            context.require(tables, || "open this graph".to_owned())?;
        }
        for part in &Part::ALL[..Part::ALL.len() - 1] {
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
        let mut reader = LabelReader::new(self, self.nodes());
        let mut text_bytes = 0;
        for (first, &offset) in (0..self.nodes()).step_by(BLOCK_LABELS as usize).zip(&self.label_index) {
            if first.is_multiple_of(1 << 20) {
                context.tick(STAGE, 0, None, Unit::Items)?;
            }
            self.expect(reader.offset() == offset, "its label index does not match its labels")?;
            for v in first..self.nodes().min(first.saturating_add(BLOCK_LABELS)) {
                if let Key::Text(text) = reader.get(v)? {
                    text_bytes += text.len() as u64;
                }
            }
        }
        self.expect(reader.offset() == len, "it has more labels than nodes")?;
        Ok(text_bytes)
    }

    /// Checks that lists ascend, name other nodes of the graph, and agree with one another.
    ///
    /// Agreement is a balance of hashes under a random key: an undirected edge adds its hash at
    /// one end and subtracts it at the other, and a directed arc adds the hash of its target,
    /// which is subtracted once for each unit of in-degree.
    pub(super) fn check_arcs(&self, context: &Context) -> Result<()> {
        let key = RandomState::new().hash_one(0);
        let chunks = self.layout.arcs().div_ceil(CHUNK_ARCS as u64);
        let threads =
            (context.less(self.resident_bytes()).threads() as u64).min(chunks / CHUNKS_A_THREAD).max(1);
        let shares = context.workers(threads as usize, |thread| {
            let cut = |thread: usize| {
                (chunks * thread as u64 / threads * CHUNK_ARCS as u64).min(self.layout.arcs())
            };
            self.check_share(cut(thread)..cut(thread + 1), key, context)
        })?;
        let mut checksum = crc32fast::Hasher::new();
        shares.iter().for_each(|share| checksum.combine(&share.checksum));
        self.expect_checksum(Part::Arcs, checksum.finalize())?;
        self.expect(
            shares.iter().all(|share| share.ordered),
            "a list is out of order or names a wrong node",
        )?;
        let mut balance = shares.iter().fold(0u64, |sum, share| sum.wrapping_add(share.balance));
        for (nodes, class) in self.layout.classes().filter(|_| self.is_directed()) {
            let sum = nodes.fold(0u64, |sum, v| sum.wrapping_add(hash(v, v, key)));
            balance = balance.wrapping_sub(sum.wrapping_mul(class.in_degree.into()));
        }
        self.expect(balance == 0, "its lists contradict one another")
    }

    fn check_share(&self, share: Range<u64>, key: u64, context: &Context) -> Result<Findings> {
        let mut reader = ArcReader::new(self)?;
        let mut last = 0;
        if share.start > 0 {
            reader.read(share.start - 1, std::slice::from_mut(&mut last))?;
        }
        reader.checksum = Some(crc32fast::Hasher::new());
        let mut buffer = vec![0; (share.end - share.start).min(CHUNK_ARCS as u64) as usize];
        let (mut ordered, mut balance) = (true, 0u64);
        let (nodes, directed) = (self.nodes(), self.is_directed());
        for start in share.clone().step_by(CHUNK_ARCS) {
            context.tick(STAGE, start - share.start, Some(share.end - share.start), Unit::Items)?;
            let end = share.end.min(start + CHUNK_ARCS as u64);
            let arcs = &mut buffer[..(end - start) as usize];
            reader.read(start, arcs)?;
            self.layout.pieces(start..end, |v, piece, starts| {
                let mut previous = if starts { -1 } else { i64::from(last) };
                for &u in &arcs[piece] {
                    ordered &= (previous < u.into()) & (u != v);
                    previous = u.into();
                    let other = if directed { u } else { v };
                    let hash = hash(u.min(other), u.max(other), key);
                    balance = balance.wrapping_add(if u <= other { hash } else { hash.wrapping_neg() });
                }
                last = previous as u32;
                ordered &= last < nodes;
            });
        }
        Ok(Findings { checksum: reader.checksum.unwrap_or_default(), ordered, balance })
    }
}

#[inline]
fn hash(low: u32, high: u32, key: u64) -> u64 {
    let wide = u128::from((u64::from(low) << 32 | u64::from(high)) ^ key) * 0x9E37_79B9_7F4A_7C15;
    (wide >> 64) as u64 ^ wide as u64
}
