//! Fills the cache: chooses the lists that are forecast to come soonest, and reads them on all threads.

use std::ops::Range;

use super::adjacency::{Batch, List};
use super::arcs::CHUNK_ARCS;
use super::cache::Demand;
use super::layout::Layout;
use super::packed_lists::{LONGEST, PackedLists, Section};
use super::stream::{READS_AHEAD, Stream, spans};
use crate::basics::bits::{Bits, members};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};

/// Forecasts are told apart by their exponent and five more bits.
const LATEST: usize = (1 << 13) - 1;
const IGNORED_BITS: u32 = 18;

/// Sections of one size differ in how much of the file they span, so each thread takes several.
const SECTIONS_A_THREAD: usize = 8;

/// The arcs of a read that is likely to be part of a long stretch.
const LONG_READ: u64 = CHUNK_ARCS as u64 / 2;

/// Marks in `chosen` the lists that are forecast to come first and together fill `held`, and reserves
/// their room.
pub(super) fn choose(layout: &Layout, demand: &dyn Demand, chosen: &mut Bits, held: &mut PackedLists) {
    let listening = demand.listening();
    chosen.words_mut().copy_from_slice(listening.words());
    demand.pending().iter().for_each(|&v| chosen.insert(v));
    let forecast = |v: u32, held: &PackedLists| {
        let list = layout.range(v);
        let (late, len) = demand.forecast(v, (list.end - list.start) as u32);
        let is_pending = !listening.contains(v);
        let late = if is_pending { 0 } else { (late.to_bits() >> IGNORED_BITS) as usize & LATEST };
        (1..=LONGEST).contains(&len).then_some((late, held.bits_for(len)))
    };

    let mut sizes = vec![0; LATEST + 1];
    chosen.iter().filter_map(|v| forecast(v, held)).for_each(|(late, size)| sizes[late] += size);
    // All lists before `last` fit, and the free bits go to some of those at `last`.
    let (mut last, mut free_bits) = (0, held.list_bits());
    while last <= LATEST && sizes[last] <= free_bits {
        free_bits -= sizes[last];
        last += 1;
    }

    for (group, word) in chosen.words_mut().iter_mut().enumerate() {
        let mut bits = 0;
        for v in members(group, *word) {
            match forecast(v, held) {
                Some((late, size)) if late < last => bits += size,
                Some((late, size)) if late == last && size <= free_bits => {
                    bits += size;
                    free_bits -= size;
                }
                _ => *word &= !(1 << (v % 64)),
            }
        }
        held.reserve(group, *word, bits);
    }
}

/// Reads the `chosen` lists into `held`, less the nodes that are not `listening`. Each stream serves a thread.
pub(super) fn load(
    chosen: &Bits,
    listening: &Bits,
    held: &mut PackedLists,
    streams: &mut [&mut Stream<'_>],
    context: &Context,
) -> Result<()> {
    let sections = held.sections(1 + SECTIONS_A_THREAD * (streams.len() - 1));
    context.share_out(streams, sections, |stream, section| {
        load_section(chosen, listening, section, stream, context)
    })
}

fn load_section(
    chosen: &Bits,
    listening: &Bits,
    mut section: Section<'_>,
    stream: &mut Stream<'_>,
    context: &Context,
) -> Result<()> {
    let (layout, groups) = (stream.layout.clone(), section.groups());
    let nodes = || groups.clone().flat_map(|group| members(group, chosen.words()[group]));
    let all_reads = || spans(nodes().map(|v| layout.range(v))).map(|(span, _)| span);
    let (mut reads, mut ahead) = (all_reads(), all_reads());
    ahead.by_ref().take(READS_AHEAD).for_each(|span| announce(stream, span));
    let mut batch = Batch::EMPTY;
    for v in nodes() {
        let list = layout.range(v);
        while !stream.holds(&list) {
            if context.is_cancelled() {
                return Err(Error::Cancelled);
            }
            ahead.next().into_iter().for_each(|span| announce(stream, span));
            stream.read(reads.next().unwrap_or(list.clone()))?;
        }
        section.start_list(v);
        let keep = |(section, _): &mut (&mut Section<'_>, &Bits), kept: List<'_>| {
            section.extend(kept);
            true
        };
        stream.get(list).for_each_batch_in(&mut (&mut section, listening), |both| both.1, keep, &mut batch);
        section.end_list();
    }
    Ok(())
}

/// Tells the system of a short read. Long ones follow each other, and the system reads ahead of those by
/// itself, in larger pages and so about twice as fast.
fn announce(stream: &Stream<'_>, span: Range<u64>) {
    if span.end - span.start < LONG_READ {
        stream.read_ahead(span);
    }
}

#[cfg(test)]
mod tests {
    use super::super::stream::{Source, Stored};
    use super::*;
    use crate::Graph;
    use crate::basics::rng::Rng;

    struct Listening(Bits);

    impl Demand for Listening {
        fn listening(&self) -> &Bits {
            &self.0
        }

        fn pending(&self) -> &[u32] {
            &[]
        }
    }

    #[test]
    fn any_number_of_threads_fills_any_room_with_the_right_lists() {
        let (context, mut rng) = (Context::new().with_threads(3), Rng::new(1));
        let edges: Vec<_> = (0..40_000).map(|_| (rng.below(20_000) as u64, rng.below(500) as u64)).collect();
        let graph = Graph::from_edges(edges, false, &context).unwrap();
        let (stored, nodes) = (Stored { graph: &graph, step: None }, graph.nodes());
        let all_lists = PackedLists::ample_list_bytes(stored);
        let stream = || Stream::new(Source::Forward(stored)).unwrap();
        for (threads, room) in [(1, all_lists / 3), (3, 0), (3, all_lists / 3), (40, all_lists)] {
            let mut held = PackedLists::new(stored, room).unwrap();
            let mut streams: Vec<_> = (0..threads).map(|_| stream()).collect();
            let mut chosen = Bits::empty(nodes).unwrap();
            let mut demand = Listening(Bits::full(nodes).unwrap());
            for _ in 0..2 {
                choose(&graph.layout, &demand, &mut chosen, &mut held);
                load(&chosen, &demand.0, &mut held, &mut Vec::from_iter(&mut streams), &context).unwrap();
                assert_eq!(chosen.len() == 0, room == 0);
                assert_eq!(chosen.len() == demand.0.len(), room == all_lists);
                for v in chosen.iter() {
                    let mut expected = streams[0].fetch(v, []).unwrap().nodes.to_vec();
                    expected.retain(|&u| demand.0.contains(u));
                    assert_eq!(held.get(v).nodes, expected);
                }
                (0..nodes).filter(|_| rng.below(4) == 0).for_each(|v| demand.0.remove(v));
            }
        }
    }
}
