//! How the lists of a problem are read, and the memory that each way takes.

use super::definition::{Arrays, Network, Problem};
use super::neighbours::Neighbours;
use crate::context::Context;
use crate::error::Result;
use crate::store::{List, Lists, Stored};

impl Problem<'_> {
    /// The nodes that `v` influences, with weights, in a problem that is in arrays.
    #[inline]
    pub(crate) fn outgoing(&self, v: u32) -> List<'_> {
        self.arrays().targets.list(v)
    }

    /// The nodes that influence `v`, with weights, in a problem that is in arrays.
    #[inline]
    pub(crate) fn incoming(&self, v: u32) -> List<'_> {
        let arrays = self.arrays();
        arrays.sources.as_ref().unwrap_or(&arrays.targets).list(v)
    }

    #[inline]
    pub(crate) fn targets(&self, v: u32) -> &[u32] {
        self.outgoing(v).nodes
    }

    #[inline]
    pub(crate) fn sources(&self, v: u32) -> &[u32] {
        self.incoming(v).nodes
    }

    /// The least memory in which the lists can be read.
    pub(crate) fn least_list_bytes(&self) -> u64 {
        self.stored().map_or(0, Stored::least_bytes)
    }

    /// The memory in which all lists are at hand.
    pub(crate) fn ample_list_bytes(&self) -> u64 {
        self.stored().map_or(0, Stored::ample_bytes)
    }

    /// The memory of one more thread's [`Lists::fork`] or [`Neighbours::fork`].
    pub(crate) fn fork_bytes(&self) -> u64 {
        self.stored().map_or(0, |stored| stored.stream_bytes() * (1 + u64::from(self.is_directed())))
    }

    /// The lists of targets, in the least memory and `spare` bytes more.
    pub(crate) fn lists(&self, spare: u64, context: &Context) -> Result<Lists<'_>> {
        match &self.network {
            Network::Stored(stored, _) => stored.open(stored.least_bytes() + spare, context),
            Network::Loaded(arrays) => Ok(Lists::Arrays(&arrays.targets)),
        }
    }

    /// The lists of targets in [`Problem::fork_bytes`], for reading in the order of the nodes.
    pub(crate) fn stream(&self, context: &Context) -> Result<Lists<'_>> {
        self.stored().map_or_else(|| self.lists(0, context), Stored::stream)
    }

    /// The memory with which [`Problem::neighbours`] has all lists at hand, if any does.
    pub(crate) fn mapped_bytes(&self) -> Option<u64> {
        self.stored().map_or(Some(0), |stored| stored.mapped_bytes().filter(|_| !self.is_directed()))
    }

    /// The lists in both directions of a problem that is in arrays.
    pub(crate) fn in_arrays(&self) -> Neighbours<'_> {
        let Arrays { targets, sources, .. } = self.arrays();
        Neighbours { targets: Lists::Arrays(targets), sources: sources.as_ref().map(Lists::Arrays) }
    }

    /// The lists in both directions: mapped if that takes at most `room`, and otherwise streamed.
    pub(crate) fn neighbours(&self, room: u64, context: &Context) -> Result<Neighbours<'_>> {
        Ok(match &self.network {
            Network::Loaded(_) => self.in_arrays(),
            Network::Stored(stored, _) if self.mapped_bytes().is_some_and(|bytes| bytes <= room) => {
                Neighbours { targets: stored.map()?, sources: None }
            }
            Network::Stored(stored, _) => {
                let sources = self.is_directed().then(|| stored.transpose(context)).transpose()?;
                Neighbours { targets: stored.stream()?, sources }
            }
        })
    }
}
