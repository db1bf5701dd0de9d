//! The lists that the cache holds, with no more bits for a node or a weight than the largest needs.
//!
//! Lists lie in groups, one for each 64 nodes. A group starts with the 32-bit offsets of its lists,
//! in bits from its start, and one more for their end.

use std::ops::Range;

use super::adjacency::List;
use super::stream::Stored;
use crate::basics::error::Result;
use crate::sys::{Buffer, prefetch};

/// The longest list that is held. Reading a longer one is a stream, not a miss.
pub(super) const LONGEST: u32 = 1 << 16;
/// Bytes that a group takes beside its lists and their offsets.
const GROUP_BYTES: u64 = 5;
/// Entries are read and written eight bytes at a time.
const SLACK: u64 = 8;
/// The most sections that are filled side by side. Each has its own slack.
const MAX_SECTIONS: u64 = 256;

pub(super) struct PackedLists {
    /// For each 64 nodes: which have a list here, and the byte at which their group starts. Until the
    /// group is filled, the second number is the bytes that are reserved for it.
    groups: Buffer<[u64; 2]>,
    bytes: Buffer<u8>,
    width: usize,
    /// The bits of a weight, which follows its node, or 0.
    weight_width: usize,
    unpacked: Vec<u32>,
    weights: Vec<u64>,
}

/// Some consecutive groups, which one thread fills.
pub(super) struct Section<'a> {
    groups: &'a mut [[u64; 2]],
    bytes: &'a mut [u8],
    /// Where those two begin among all groups and all bytes.
    first_group: usize,
    first_byte: usize,
    width: usize,
    weight_width: usize,
    /// The bit that comes next, the start of its group, and the place of its list's offset.
    end: usize,
    group: usize,
    slot: usize,
}

/// The bytes that so many groups take beside their lists.
fn overhead(groups: u64) -> u64 {
    GROUP_BYTES * groups + SLACK * groups.min(MAX_SECTIONS)
}

/// The bits of a node and of a weight.
fn widths(stored: Stored<'_>) -> (u64, u64) {
    let bits = |largest: u64| u64::from((largest | 1).ilog2() + 1);
    let heaviest = stored.step.zip(stored.graph.weighting()).map(|(step, weighting)| weighting.max / step);
    (bits(stored.graph.nodes().into()), heaviest.map_or(0, bits))
}

impl PackedLists {
    /// The memory with no room for lists.
    pub(super) fn fixed_bytes(stored: Stored<'_>) -> u64 {
        let (layout, entry) = (&stored.graph.layout, if stored.is_weighted() { 12 } else { 4 });
        let groups = u64::from(layout.nodes()).div_ceil(64);
        16 * groups + overhead(groups) + entry * layout.longest_list().min(LONGEST as usize) as u64
    }

    /// The room in bytes for all lists.
    pub(super) fn ample_list_bytes(stored: Stored<'_>) -> u64 {
        let (layout, (node, weight)) = (&stored.graph.layout, widths(stored));
        layout.arcs().div_ceil(8) * (node + weight) + 4 * u64::from(layout.nodes())
    }

    pub(super) fn new(stored: Stored<'_>, list_bytes: u64) -> Result<PackedLists> {
        let (layout, (width, weight_width)) = (&stored.graph.layout, widths(stored));
        let longest = layout.longest_list().min(LONGEST as usize);
        let groups = u64::from(layout.nodes()).div_ceil(64);
        Ok(PackedLists {
            groups: Buffer::zeroed(groups as usize)?,
            bytes: Buffer::zeroed((list_bytes + overhead(groups)) as usize)?,
            width: width as usize,
            weight_width: weight_width as usize,
            unpacked: vec![0; longest],
            weights: vec![0; if stored.is_weighted() { longest } else { 0 }],
        })
    }

    pub(super) fn list_bits(&self) -> u64 {
        8 * (self.bytes.len() as u64 - overhead(self.groups.len() as u64))
    }

    /// The room that a list of this length takes.
    #[inline]
    pub(super) fn bits_for(&self, len: u32) -> u64 {
        u64::from(len) * (self.width + self.weight_width) as u64 + 32
    }

    #[inline]
    pub(super) fn contains(&self, v: u32) -> bool {
        self.groups[v as usize / 64][0] >> (v % 64) & 1 == 1
    }

    /// The list of `v`, which is held.
    #[inline]
    pub(super) fn get(&mut self, v: u32) -> List<'_> {
        let (group, slot) = self.find(v);
        let (bytes, width) = (&self.bytes[..], self.width);
        let offsets = load(bytes, slot);
        let (mut at, end) = (8 * group + offsets as u32 as usize, 8 * group + (offsets >> 32) as usize);
        let mut len = 0;
        let take = |at: &mut usize, width: usize| {
            let field = load(bytes, *at / 8) >> (*at % 8) & !(u64::MAX << width);
            *at += width;
            field
        };
        while at < end {
            self.unpacked[len] = take(&mut at, width) as u32;
            if self.weight_width > 0 {
                let low = self.weight_width.min(32);
                self.weights[len] = take(&mut at, low) | take(&mut at, self.weight_width - low) << 32;
            }
            len += 1;
        }
        List { nodes: &self.unpacked[..len], weights: self.weights.get(..len).unwrap_or_default() }
    }

    #[inline]
    pub(super) fn prefetch(&self, v: u32) {
        if self.contains(v) {
            let (group, slot) = self.find(v);
            let first = group + load(&self.bytes, slot) as u32 as usize / 8;
            prefetch(&self.bytes, first);
            prefetch(&self.bytes, first + 64);
        }
    }

    /// The bytes at which the group and the offset of `v` are.
    #[inline]
    fn find(&self, v: u32) -> (usize, usize) {
        let [held, group] = self.groups[v as usize / 64];
        (group as usize, group as usize + 4 * (held & !(u64::MAX << (v % 64))).count_ones() as usize)
    }

    /// Says which `members` of a group will have lists, and the most `bits` that these take.
    pub(super) fn reserve(&mut self, group: usize, members: u64, bits: u64) {
        let bytes = if members == 0 { 0 } else { bits / 8 + GROUP_BYTES };
        self.groups[group] = [members, bytes];
    }

    /// Cuts the reserved groups into at most `count` sections of about equal size. All must be filled.
    pub(super) fn sections(&mut self, count: usize) -> Vec<Section<'_>> {
        let total: u64 = self.groups.iter().map(|&[_, reserved]| reserved).sum();
        let aim = total / MAX_SECTIONS.min(count as u64) + 1;
        let (mut groups, mut bytes) = (&mut self.groups[..], &mut self.bytes[..]);
        let (mut sections, mut first_group, mut first_byte) = (Vec::new(), 0, 0);
        while !groups.is_empty() {
            let (mut len, mut reserved) = (0, 0);
            while len < groups.len() && reserved < aim {
                reserved += groups[len][1];
                len += 1;
            }
            let room = (reserved + SLACK) as usize;
            sections.push(Section {
                groups: groups.split_off_mut(..len).expect("they were counted"),
                bytes: bytes.split_off_mut(..room).expect("no more is reserved than there is room for"),
                first_group,
                first_byte,
                width: self.width,
                weight_width: self.weight_width,
                end: 0,
                group: 0,
                slot: 0,
            });
            first_group += len;
            first_byte += room;
        }
        sections
    }
}

impl Section<'_> {
    /// The groups whose lists must be added, in order.
    pub(super) fn groups(&self) -> Range<usize> {
        self.first_group..self.first_group + self.groups.len()
    }

    #[inline]
    pub(super) fn start_list(&mut self, v: u32) {
        let [held, group] = &mut self.groups[v as usize / 64 - self.first_group];
        if held.trailing_zeros() == v % 64 {
            self.group = self.end.div_ceil(8);
            *group = (self.first_byte + self.group) as u64;
            (self.slot, self.end) = (self.group, 8 * self.group + 32 * (held.count_ones() as usize + 1));
            self.end_list();
        }
    }

    #[inline]
    pub(super) fn extend(&mut self, list: List<'_>) {
        let (bytes, width) = (&mut self.bytes[..], self.width);
        let (mut at, mut bits) = (self.end / 8, self.end % 8);
        let mut word = u64::from(bytes[at]) & !(u64::MAX << bits);
        let mut put = |field: u64, width: usize| {
            word |= field << bits;
            bytes[at..at + 8].copy_from_slice(&word.to_le_bytes());
            bits += width;
            (at, word, bits) = (at + bits / 8, word >> (bits / 8 * 8), bits % 8);
        };
        for (u, weight) in list.iter() {
            put(u.into(), width);
            if self.weight_width > 0 {
                put(weight & u64::from(u32::MAX), self.weight_width.min(32));
                put(weight >> 32, self.weight_width.saturating_sub(32));
            }
        }
        self.end = 8 * at + bits;
    }

    #[inline]
    pub(super) fn end_list(&mut self) {
        let offset = (self.end - 8 * self.group) as u32;
        self.bytes[self.slot..self.slot + 4].copy_from_slice(&offset.to_le_bytes());
        self.slot += 4;
    }
}

#[inline(always)]
fn load(bytes: &[u8], at: usize) -> u64 {
    bytemuck::pod_read_unaligned(&bytes[at..at + 8])
}
