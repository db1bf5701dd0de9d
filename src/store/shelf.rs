//! The lists that the cache holds, with no more bits for a node than the largest one needs.
//!
//! Lists lie in groups, one for each 64 nodes. A group starts with the 32-bit offsets of its lists,
//! in bits from its start, and one more for their end.

use super::layout::Layout;
use crate::bits::Bits;
use crate::error::Result;
use crate::sys::{Buffer, prefetch};

/// The longest list on the shelf. Reading a longer one is a stream, not a miss.
pub(super) const LONGEST: u32 = 1 << 16;
/// Bytes that a group takes beside its lists and their offsets.
const GROUP_BYTES: u64 = 5;
/// Entries are read and written eight bytes at a time.
const SLACK: u64 = 8;

pub(super) struct Shelf {
    /// For each 64 nodes: which have a list here, and the byte at which their group starts.
    groups: Buffer<[u64; 2]>,
    bytes: Buffer<u8>,
    width: usize,
    unpacked: Vec<u32>,
    /// While filling: the bit that comes next, the start of its group, and its list's offset.
    end: usize,
    group: usize,
    slot: usize,
}

fn width(layout: &Layout) -> u64 {
    u64::from((layout.nodes() | 1).ilog2() + 1)
}

impl Shelf {
    /// The memory of a shelf that has no room.
    pub(super) fn fixed_bytes(layout: &Layout) -> u64 {
        let groups = u64::from(layout.nodes()).div_ceil(64);
        (16 + GROUP_BYTES) * groups + SLACK + 4 * layout.longest_list().min(LONGEST as usize) as u64
    }

    /// The room in bytes for all lists.
    pub(super) fn ample_room(layout: &Layout) -> u64 {
        layout.arcs().div_ceil(8) * width(layout) + 4 * u64::from(layout.nodes())
    }

    pub(super) fn new(layout: &Layout, room: u64) -> Result<Shelf> {
        let groups = u64::from(layout.nodes()).div_ceil(64);
        Ok(Shelf {
            groups: Buffer::zeroed(groups as usize)?,
            bytes: Buffer::zeroed((room + GROUP_BYTES * groups + SLACK) as usize)?,
            width: width(layout) as usize,
            unpacked: vec![0; layout.longest_list().min(LONGEST as usize)],
            end: 0,
            group: 0,
            slot: 0,
        })
    }

    pub(super) fn room_bits(&self) -> u64 {
        8 * (self.bytes.len() as u64 - GROUP_BYTES * self.groups.len() as u64 - SLACK)
    }

    /// The room that a list of this length takes.
    #[inline]
    pub(super) fn bits_for(&self, len: u32) -> u64 {
        u64::from(len) * self.width as u64 + 32
    }

    #[inline]
    pub(super) fn contains(&self, v: u32) -> bool {
        self.groups[v as usize / 64][0] >> (v % 64) & 1 == 1
    }

    /// The list of `v`, which is on the shelf.
    #[inline]
    pub(super) fn get(&mut self, v: u32) -> &[u32] {
        let (group, slot) = self.find(v);
        let (bytes, width) = (&self.bytes[..], self.width);
        let offsets = load(bytes, slot);
        let (mut at, end) = (8 * group + offsets as u32 as usize, 8 * group + (offsets >> 32) as usize);
        let mut len = 0;
        while at < end {
            self.unpacked[len] = (load(bytes, at / 8) >> (at % 8) & !(u64::MAX << width)) as u32;
            (at, len) = (at + width, len + 1);
        }
        &self.unpacked[..len]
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

    /// Empties the shelf for the lists of `nodes`, which must then be added in order.
    pub(super) fn start(&mut self, nodes: &Bits) {
        self.groups.iter_mut().zip(nodes.words()).for_each(|(group, &held)| *group = [held, 0]);
        self.end = 0;
    }

    #[inline]
    pub(super) fn start_list(&mut self, v: u32) {
        let [held, group] = &mut self.groups[v as usize / 64];
        if held.trailing_zeros() == v % 64 {
            self.group = self.end.div_ceil(8);
            *group = self.group as u64;
            (self.slot, self.end) = (self.group, 8 * self.group + 32 * (held.count_ones() as usize + 1));
            self.end_list();
        }
    }

    #[inline]
    pub(super) fn extend(&mut self, nodes: &[u32]) {
        let (bytes, width) = (&mut self.bytes[..], self.width);
        let (mut at, mut bits) = (self.end / 8, self.end % 8);
        let mut word = u64::from(bytes[at]) & !(u64::MAX << bits);
        for &u in nodes {
            word |= u64::from(u) << bits;
            bytes[at..at + 8].copy_from_slice(&word.to_le_bytes());
            bits += width;
            (at, word, bits) = (at + bits / 8, word >> (bits / 8 * 8), bits % 8);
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
