//! The lists of a problem in both directions.

use std::ops::Range;

use super::support::Support;
use crate::basics::error::Result;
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

    /// Only the lists of the nodes that influence each node.
    pub(crate) fn into_sources(self) -> Lists<'a> {
        self.sources.unwrap_or(self.targets)
    }

    /// As [`Lists::scan`].
    #[inline(always)]
    pub(crate) fn scan(&mut self, v: u32, end: u32) -> Result<Around<'_>> {
        let targets = self.targets.scan(v, end)?;
        Ok(match &mut self.sources {
            Some(sources) => Around { targets, sources: sources.scan(v, end)?, directed: true },
            None => Around { targets, sources: targets, directed: false },
        })
    }

    /// As [`Lists::read_ahead_of`].
    pub(crate) fn read_ahead_of(&self, runs: &[Range<u32>], index: usize) {
        self.targets.read_ahead_of(runs, index);
        self.sources.iter().for_each(|sources| sources.read_ahead_of(runs, index));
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
