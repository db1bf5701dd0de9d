//! WebGraph's BV format (Boldi and Vigna, 2004): a bit stream of each node's successors, in order.
//!
//! A list copies blocks from one of the few before it, and adds intervals and single residuals. So
//! the stream is read once from front to back, with only those few lists in memory.

mod codes;
mod properties;

use std::io::{self, Read};

use codes::{BitReader, damaged};
pub(in crate::input) use properties::Properties;

use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::label::Key;
use crate::input::Job;
use crate::input::bytes::{Member, read_error};
use crate::input::emit::Emitter;
use crate::input::report::Declared;

/// Memory for one entry of a list: itself, and its share of the sort's scratch space.
const ENTRY_BYTES: u64 = 8;

/// What the lists may take under any memory limit.
const LEAST_BYTES: u64 = 256 << 10;

/// Whether a `.graph` file holds bits, and not the text of METIS.
pub(super) fn resembles(member: &mut Member) -> Result<bool> {
    let is_control = |byte: &&u8| (1..b' ').contains(byte) && !byte.is_ascii_whitespace();
    Ok(member.file_name.ending() == "graph" && member.stream.peek(512)?.iter().filter(is_control).count() > 4)
}

fn lacks_properties(file: &str) -> Error {
    let cause = "binary data in a .graph file is WebGraph's, and cannot be read without its properties";
    Error::input(file, None, cause, "put the .properties file of the same name beside it")
}

pub(super) fn read(Member { stream, .. }: Member, job: &mut Job) -> Result<()> {
    let properties = &job.properties.take().ok_or_else(|| lacks_properties(&stream.name))?;
    let (file, context) = (stream.name, job.context);
    job.report.detect("WebGraph");
    job.note_directions(&file);
    job.wants_own_weight(&file, false)?;
    let tally = job.emit(|emitter, _| match properties.little_endian {
        true => read_lists(BitReader::<_, true>::new(stream.reader), properties, &file, context, emitter),
        false => read_lists(BitReader::<_, false>::new(stream.reader), properties, &file, context, emitter),
    })?;
    if tally.edges != properties.arcs {
        let cause = format!("its properties declare {} arcs, but it has {}", properties.arcs, tally.edges);
        return Err(Error::input(
            &file,
            None,
            cause,
            "check that the two files are whole and belong together",
        ));
    }
    job.report.declare(Declared { file, nodes: Some(properties.nodes), edges: None, rows: tally.edges });
    Ok(())
}

fn read_lists<R: Read, const LITTLE: bool>(
    mut bits: BitReader<R, LITTLE>,
    properties: &Properties,
    file: &str,
    context: &Context,
    emitter: &mut Emitter,
) -> Result<()> {
    let failed = |error| read_error(file, None, error);
    // Node v has the list at v modulo the length.
    let mut recent = vec![Vec::new(); properties.window as usize + 1];
    let (mut held, mut arcs_left) = (0, properties.arcs);
    for (node, slot) in (0..properties.nodes).zip((0..recent.len()).cycle()) {
        let degree = bits.read(properties.outdegrees).map_err(failed)?;
        let left = arcs_left.checked_sub(degree).filter(|_| degree <= properties.nodes);
        arcs_left = left.ok_or_else(|| failed(damaged("it has more arcs than its properties declare")))?;
        let mut list: Vec<u32> = std::mem::take(&mut recent[slot]);
        list.clear();
        if degree > list.capacity() as u64 || list.capacity() as u64 > 4 * degree + 1024 {
            held = held + degree - list.capacity() as u64;
            if ENTRY_BYTES * held > LEAST_BYTES {
                context.require(ENTRY_BYTES * held, || format!("hold the longest lists of {file}"))?;
            }
            list = Vec::with_capacity(degree as usize);
        }
        if degree == 0 {
            emitter.node(Key::Number(node))?;
        } else {
            let earlier = |back: usize| {
                &recent[if back <= slot { slot - back } else { slot + recent.len() - back }][..]
            };
            read_list(&mut bits, properties, node, degree, earlier, &mut list).map_err(failed)?;
            let mut rest = &list[..];
            emitter.fill(false, |edges, _, limit| {
                let now;
                (now, rest) = rest.split_at(rest.len().min(limit - edges.len()));
                edges.extend(now.iter().map(|&target| [node, target.into()]));
            })?;
        }
        recent[slot] = list;
    }
    bits.finish().map_err(failed)
}

/// Fills `list` with the `degree` successors of `node`. `earlier(k)` is the list of `node` − k.
#[inline]
fn read_list<'a, R: Read, const LITTLE: bool>(
    bits: &mut BitReader<R, LITTLE>,
    properties: &Properties,
    node: u64,
    degree: u64,
    earlier: impl Fn(usize) -> &'a [u32],
    list: &mut Vec<u32>,
) -> io::Result<()> {
    let misfit = || damaged(&format!("the list of node {node} does not fit its properties"));
    let missing = |list: &Vec<u32>| degree - list.len() as u64;
    let back = if properties.window > 0 { bits.read(properties.references)? } else { 0 };
    if back > properties.window.min(node) {
        return Err(misfit());
    }
    if back > 0 {
        // Blocks are copied and skipped in turn, and the last is all the rest.
        let (mut source, blocks) = (earlier(back as usize), bits.read(properties.block_counts)?);
        for block in 0..=blocks {
            let length = match block < blocks {
                true => bits.read(properties.blocks)? as usize + usize::from(block > 0),
                false => source.len(),
            };
            let run = source.split_off(..length).ok_or_else(misfit)?;
            if block % 2 == 0 {
                list.extend_from_slice(
                    run.get(..).filter(|run| run.len() as u64 <= missing(list)).ok_or_else(misfit)?,
                );
            }
        }
    }
    // The first interval and the first residual are signed distances from the node, and later ones gaps.
    let start = |after: Option<u64>, code: u64| match after {
        Some(after) => after + code + 1,
        None if code.is_multiple_of(2) => node + code / 2,
        None => node.checked_sub(code / 2 + 1).unwrap_or(properties.nodes),
    };
    if properties.least_interval > 0 && missing(list) > 0 {
        let mut end = None;
        for _ in 0..bits.read(properties.intervals)? {
            let first = start(end, bits.read(properties.intervals)?);
            let length = bits.read(properties.intervals)? + properties.least_interval;
            if length > missing(list) || first + length > properties.nodes {
                return Err(misfit());
            }
            list.extend(first as u32..(first + length) as u32);
            end = Some(first + length);
        }
    }
    let mut last = None;
    for _ in 0..missing(list) {
        let target = start(last, bits.read(properties.residuals)?);
        if target >= properties.nodes {
            return Err(misfit());
        }
        list.push(target as u32);
        last = Some(target);
    }
    // The stable sort merges the three ascending runs.
    list.sort();
    if list.is_sorted_by(|a, b| a < b) { Ok(()) } else { Err(misfit()) }
}
