//! How the lists of a problem are read, and the memory that each way takes.

use super::definition::{Network, Problem};
use super::neighbours::{Around, Neighbours};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::store::{Adjacency, List, Lists, Stored};

impl<'a> Problem<'a> {
    /// The nodes that `v` influences, with weights, in a problem that is in memory.
    #[inline(always)]
    pub(crate) fn outgoing(&self, v: u32) -> List<'_> {
        match &self.mapped {
            Some(mapped) => mapped.unweighted(v),
            None => self.arrays().targets.list(v),
        }
    }

    /// The nodes that influence `v`, with weights, in a problem that is in memory.
    #[inline(always)]
    pub(crate) fn incoming(&self, v: u32) -> List<'_> {
        self.reversed().map_or_else(|| self.outgoing(v), |sources| sources.list(v))
    }

    /// The targets and the sources of `v`, in a problem that is in memory.
    #[inline(always)]
    pub(crate) fn around(&self, v: u32) -> Around<'_> {
        let targets = self.outgoing(v);
        match self.reversed() {
            Some(sources) => Around { targets, sources: sources.list(v), directed: true },
            None => Around { targets, sources: targets, directed: false },
        }
    }

    /// The lists of sources of a directed problem in arrays.
    #[inline(always)]
    fn reversed(&self) -> Option<&Adjacency> {
        if let Network::Loaded(arrays) = &self.network { arrays.sources.as_ref() } else { None }
    }

    /// Hints that the targets of `v` will be read soon, in a problem that is in memory.
    #[inline(always)]
    pub(crate) fn expect(&self, v: u32) {
        match &self.mapped {
            Some(mapped) => mapped.expect(v),
            None => self.arrays().targets.expect(v),
        }
    }

    /// The file, if its lists can be used just as they are: undirected, unweighted and not compressed.
    fn mappable(&self) -> Option<Stored<'a>> {
        self.stored()
            .filter(|stored| stored.mapped_bytes().is_some() && !self.is_directed() && !self.is_weighted())
    }

    /// The memory of [`Problem::in_memory`].
    pub(crate) fn in_memory_bytes(&self) -> u64 {
        let copied = || self.loaded_bytes(self.nodes().into(), self.arcs());
        self.mappable().map_or_else(copied, Stored::ample_bytes)
    }

    /// The same problem with all lists in memory: mapped if they can be, and otherwise copied.
    pub(crate) fn in_memory(&self, context: &Context) -> Result<Problem<'a>> {
        match self.mappable() {
            Some(stored) => Ok(Problem { mapped: Some(stored.map()?), ..self.clone() }),
            None => self.load(0, self.arcs(), context),
        }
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
        match (&self.network, &self.mapped) {
            (_, Some(mapped)) => Ok(Lists::Mapped(mapped.clone())),
            (Network::Stored(stored, _), None) => stored.open(stored.least_bytes() + spare, context),
            (Network::Loaded(arrays), None) => Ok(Lists::Arrays(&arrays.targets)),
        }
    }

    /// The lists of targets in [`Problem::fork_bytes`], for reading in the order of the nodes.
    pub(crate) fn stream(&self, context: &Context) -> Result<Lists<'_>> {
        self.stored().map_or_else(|| self.lists(0, context), Stored::stream)
    }

    /// The lists in both directions, for reading in the order of the nodes. A directed file is
    /// first reversed into a scratch file.
    pub(crate) fn scanning(&self, context: &Context) -> Result<Neighbours<'_>> {
        let sources = match self.stored().filter(|_| self.is_directed()) {
            Some(stored) => Some(stored.transpose(context)?),
            None => self.reversed().map(Lists::Arrays),
        };
        Ok(Neighbours { targets: self.stream(context)?, sources })
    }
}
