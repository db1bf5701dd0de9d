//! A count for each node that is at most its total weight plus one: a byte, except for the few
//! hubs. In a weighted graph every node counts as a hub.

use crate::basics::error::Result;
use crate::store::Layout;
use crate::sys::Buffer;

/// The least degree of a hub.
pub(crate) const HUB_DEGREE: u32 = 255;

pub(crate) struct Packed {
    /// The hubs, which are the first nodes.
    pub(super) wide: Buffer<u64>,
    narrow: Buffer<u8>,
}

/// The lengths of the wide and the narrow part.
fn lengths(layout: &Layout, weighted: bool) -> (u32, u32) {
    if weighted { (layout.nodes(), 0) } else { (layout.nodes_from_degree(HUB_DEGREE), layout.nodes()) }
}

impl Packed {
    pub(crate) fn zeroed(layout: &Layout, weighted: bool) -> Result<Packed> {
        let (wide, narrow) = lengths(layout, weighted);
        Ok(Packed { wide: Buffer::zeroed(wide as usize)?, narrow: Buffer::zeroed(narrow as usize)? })
    }

    pub(crate) fn bytes(layout: &Layout, weighted: bool) -> u64 {
        let (wide, narrow) = lengths(layout, weighted);
        8 * u64::from(wide) + u64::from(narrow)
    }

    #[inline]
    pub(crate) fn get(&self, v: u32) -> u64 {
        self.wide.get(v as usize).copied().unwrap_or_else(|| self.narrow[v as usize].into())
    }

    #[inline]
    pub(crate) fn set(&mut self, v: u32, count: u64) {
        match self.wide.get_mut(v as usize) {
            Some(wide) => *wide = count,
            None => self.narrow[v as usize] = count as u8,
        }
    }
}
