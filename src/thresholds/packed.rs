//! A count for each node that is at most its degree plus one: a byte, except for the few hubs.

use crate::error::Result;
use crate::store::Layout;
use crate::sys::{Buffer, prefetch};

/// The least degree of a hub.
pub(crate) const HUB_DEGREE: u32 = 255;

pub(crate) struct Packed {
    /// The hubs, which are the first nodes.
    wide: Buffer<u32>,
    narrow: Buffer<u8>,
}

impl Packed {
    pub(crate) fn zeroed(layout: &Layout) -> Result<Packed> {
        let hubs = layout.nodes_from_degree(HUB_DEGREE) as usize;
        Ok(Packed { wide: Buffer::zeroed(hubs)?, narrow: Buffer::zeroed(layout.nodes() as usize)? })
    }

    pub(crate) fn bytes(layout: &Layout) -> u64 {
        u64::from(layout.nodes()) + 4 * u64::from(layout.nodes_from_degree(HUB_DEGREE))
    }

    #[inline]
    pub(crate) fn get(&self, v: u32) -> u32 {
        self.wide.get(v as usize).copied().unwrap_or_else(|| self.narrow[v as usize].into())
    }

    #[inline]
    pub(crate) fn set(&mut self, v: u32, count: u32) {
        match self.wide.get_mut(v as usize) {
            Some(wide) => *wide = count,
            None => self.narrow[v as usize] = count as u8,
        }
    }

    #[inline]
    pub(crate) fn prefetch(&self, v: u32) {
        prefetch(&self.narrow, v as usize);
    }
}
