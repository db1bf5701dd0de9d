//! Draws reverse-reachable samples. A *sample* is the nodes that, as seeds, would activate one random
//! node in one scenario. So the share of the samples that a set meets is its expected share of all value.
//!
//! Up to 32 samples grow together, each in a *lane*, so that their reads of the lists overlap. Only the
//! live arcs are read, so the lists can stay on disk.

use super::model::LiveArcs;
use crate::basics::error::Result;
use crate::basics::rng::Rng;
use crate::store::Lists;
use crate::sys::{Buffer, prefetch};

const LANES: usize = u32::BITS as usize;

/// Samples grow together while they hold no more than so many nodes, and otherwise one by one.
const SHARED_ENTRIES: usize = 1 << 16;

/// Samples, one after another.
#[derive(Default)]
pub(super) struct Samples {
    pub(super) nodes: Vec<u32>,
    /// Where each ends in `nodes`.
    pub(super) ends: Vec<u32>,
    /// The further samples whose node turns active anyway, by itself or from an included seed.
    pub(super) given: u64,
}

impl Samples {
    pub(super) fn count(&self) -> u64 {
        self.ends.len() as u64 + self.given
    }

    pub(super) fn get(&self, index: u32) -> &[u32] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.nodes[start as usize..self.ends[index as usize] as usize]
    }

    pub(super) fn append(&mut self, others: Samples) {
        let before = self.nodes.len() as u32;
        self.nodes.extend(others.nodes);
        self.ends.extend(others.ends.into_iter().map(|end| before + end));
        self.given += others.given;
    }
}

/// One thread's memory.
pub(super) struct Sampler<'a> {
    model: &'a LiveArcs<'a>,
    sources: Lists<'a>,
    /// The lanes that have come to each node.
    visited: Buffer<u32>,
    /// Each node that a lane has come to, with that lane, round by round.
    entries: Vec<(u32, u32)>,
    /// Each is a node, a place in its list of sources, and a lane.
    arcs: Vec<(u32, u32, u32)>,
}

impl<'a> Sampler<'a> {
    /// Its memory beside the lists, if no sample is a large part of the graph.
    pub(super) fn bytes(nodes: u32) -> u64 {
        4 * u64::from(nodes) + 40 * SHARED_ENTRIES as u64
    }

    pub(super) fn new(model: &'a LiveArcs<'a>, sources: Lists<'a>) -> Result<Sampler<'a>> {
        let visited = Buffer::zeroed(model.problem.nodes() as usize)?;
        Ok(Sampler { model, sources, visited, entries: Vec::new(), arcs: Vec::new() })
    }

    /// Adds the samples with these `numbers`, which with the `stream` fix their draws. Returns false if one
    /// has more than `most_nodes`.
    pub(super) fn draw(
        &mut self,
        stream: u64,
        numbers: std::ops::Range<u64>,
        most_nodes: usize,
        samples: &mut Samples,
    ) -> Result<bool> {
        for first in numbers.clone().step_by(LANES) {
            let together = first..numbers.end.min(first + LANES as u64);
            let rng = |number: u64| Rng::new(stream ^ number);
            if self.grow(&mut together.clone().map(rng).collect::<Vec<_>>(), SHARED_ENTRIES, samples)? {
                continue;
            }
            for number in together {
                if !self.grow(&mut [rng(number)], most_nodes, samples)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Adds one sample for each of the `rngs`, unless together they come to more than `most_entries`.
    fn grow(&mut self, rngs: &mut [Rng], most_entries: usize, samples: &mut Samples) -> Result<bool> {
        let given = self.search(rngs, most_entries)?;
        self.entries.iter().for_each(|&(v, _)| self.visited[v as usize] = 0);
        let Some(mut given) = given else { return Ok(false) };

        // A seed that declines still passes influence on, but does not meet the sample.
        let problem = self.model.problem;
        if problem.odds().may_decline() || problem.is_constrained() {
            self.entries.retain(|&(v, lane)| {
                let takes_part = rngs[lane as usize].unit() < problem.odds().acceptance(v);
                given |= u32::from(takes_part && problem.is_included(v)) << lane;
                takes_part && !problem.is_excluded(v)
            });
        }
        if given != 0 {
            self.entries.retain(|&(_, lane)| given >> lane & 1 == 0);
            samples.given += u64::from(given.count_ones());
        }

        let mut places = [0; LANES];
        self.entries.iter().for_each(|&(_, lane)| places[lane as usize] += 1);
        let mut end = samples.nodes.len() as u32;
        for lane in (0..rngs.len()).filter(|&lane| given >> lane & 1 == 0) {
            let start = end;
            end += std::mem::replace(&mut places[lane], start);
            samples.ends.push(end);
        }
        samples.nodes.resize(end as usize, 0);
        for &(v, lane) in &self.entries {
            samples.nodes[places[lane as usize] as usize] = v;
            places[lane as usize] += 1;
        }
        Ok(true)
    }

    /// Follows the live arcs backwards, for as many rounds as the deadline has. Returns the lanes that
    /// have met a node which turns active by itself, or `None` beyond `most_entries`.
    fn search(&mut self, rngs: &mut [Rng], most_entries: usize) -> Result<Option<u32>> {
        let Sampler { model, sources, visited, entries, arcs } = self;
        entries.clear();
        for (lane, rng) in (0..).zip(rngs.iter_mut()) {
            let root = model.root(rng);
            visited[root as usize] |= 1 << lane;
            entries.push((root, lane));
        }
        let mut given = 0;
        let mut served = 0;
        for _ in 0..model.problem.within.unwrap_or(u32::MAX) {
            arcs.clear();
            for &(v, lane) in &entries[served..] {
                given |= u32::from(model.is_spontaneous(v)) << lane;
                if given >> lane & 1 == 0 {
                    model.draw(v, sources, &mut rngs[lane as usize], |place| arcs.push((v, place, lane)))?;
                }
                if entries.len() + arcs.len() > most_entries {
                    return Ok(None);
                }
            }
            if arcs.is_empty() {
                break;
            }
            served = entries.len();
            arcs.iter().for_each(|&(v, place, _)| sources.expect_entry(v, place));
            for (v, place, _) in arcs.iter_mut() {
                *v = sources.entry(*v, *place)?;
                prefetch(visited, *v as usize);
            }
            for &(source, _, lane) in arcs.iter() {
                let lanes = &mut visited[source as usize];
                if *lanes >> lane & 1 == 0 {
                    *lanes |= 1 << lane;
                    entries.push((source, lane));
                }
            }
        }
        Ok(Some(given))
    }
}
