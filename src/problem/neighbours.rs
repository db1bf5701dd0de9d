//! The lists of a problem in both directions.

use std::ops::Range;

use super::support::Support;
use crate::error::Result;
use crate::store::{List, Lists};

/// One thread's way to the targets and the sources of each node.
pub(crate) struct Neighbours<'a> {
    pub(crate) targets: Lists<'a>,
    /// Only in a directed graph.
    pub(super) sources: Option<Lists<'a>>,
}

/// The neighbours of one node.
#[derive(Clone, Copy)]
pub(crate) struct Around<'a> {
    /// The nodes that it influences.
    pub(crate) targets: List<'a>,
    /// The nodes that influence it. In an undirected graph they are the targets.
    pub(crate) sources: List<'a>,
    pub(crate) directed: bool,
}

impl<'a> Neighbours<'a> {
    /// The same lists for another thread.
    pub(crate) fn fork(&self) -> Result<Neighbours<'a>> {
        Ok(Neighbours {
            targets: self.targets.fork()?,
            sources: self.sources.as_ref().map(Lists::fork).transpose()?,
        })
    }

    pub(crate) fn is_in_memory(&self) -> bool {
        self.targets.is_in_memory()
    }

    /// As [`Lists::fetch`].
    #[inline(always)]
    pub(crate) fn fetch(
        &mut self,
        v: u32,
        upcoming: impl Iterator<Item = u32> + Clone,
    ) -> Result<Around<'_>> {
        let targets = self.targets.fetch(v, upcoming.clone())?;
        Ok(match &mut self.sources {
            Some(sources) => Around { targets, sources: sources.fetch(v, upcoming)?, directed: true },
            None => Around { targets, sources: targets, directed: false },
        })
    }

    /// The neighbours of `v`, with no word on which come next.
    #[inline(always)]
    pub(crate) fn get(&mut self, v: u32) -> Result<Around<'_>> {
        self.fetch(v, std::iter::empty())
    }

    /// As [`Lists::read_ahead`].
    pub(crate) fn read_ahead(&self, nodes: Range<u32>) {
        self.targets.read_ahead(nodes.clone());
        self.sources.iter().for_each(|sources| sources.read_ahead(nodes.clone()));
    }
}

impl Around<'_> {
    /// The number of calls that [`Around::for_each`] makes.
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.targets.len() + if self.directed { self.sources.len() } else { 0 }
    }

    /// Calls `each(neighbour, the weight towards it, the weight from it)`. In a directed graph one
    /// of the two is 0, and a node that is both a target and a source comes twice.
    #[inline(always)]
    pub(crate) fn for_each<S: Support>(self, mut each: impl FnMut(u32, S, S)) {
        let (count, targets) = (1 + usize::from(self.directed), [true, false]);
        for (list, to) in [self.targets, self.sources].into_iter().zip(targets).take(count) {
            let from = !(self.directed && to);
            for (u, weight) in S::arcs(list) {
                each(u, weight.when(to), weight.when(from));
            }
        }
    }
}
