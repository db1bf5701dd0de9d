//! Labels in node order, each coded against the one before, in blocks that an index finds.

use std::ops::Range;

use super::graph::Graph;
use super::header::Part;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::basics::label::{Key, MAX_LABEL_BYTES, plain_decimal};

pub(crate) const BLOCK_LABELS: u32 = 256;
/// The labels in one thread's task.
const RUN_LABELS: u32 = 256 * BLOCK_LABELS;
/// The most bytes in one label's record.
const RECORD_BYTES: usize = MAX_LABEL_BYTES + 20;
const WINDOW_BYTES: usize = 2 * RECORD_BYTES;
/// The tag of a number that is given in full.
const FULL: u64 = 1;

/// The labels of consecutive nodes in the form that the file has, waiting for the writer.
#[derive(Default)]
pub(crate) struct LabelEncoder {
    previous: Previous,
    pub(super) count: u32,
    pub(super) bytes: Vec<u8>,
    /// Where blocks start in `bytes`.
    pub(super) starts: Vec<usize>,
}

impl LabelEncoder {
    pub(crate) fn with_capacity(bytes: usize) -> LabelEncoder {
        LabelEncoder { bytes: Vec::with_capacity(bytes), ..LabelEncoder::default() }
    }

    /// Adds the label of `v`. Unless `v` starts a block, this encoder has had the node before it.
    #[inline]
    pub(crate) fn push(&mut self, v: u32, label: Key<'_>) -> Result<()> {
        if matches!(label, Key::Text(text) if text.len() > MAX_LABEL_BYTES) {
            let cause = format!("a label is longer than {MAX_LABEL_BYTES} bytes");
            return Err(Error::invalid(cause, "give the nodes shorter names"));
        }
        if v.is_multiple_of(BLOCK_LABELS) {
            self.starts.push(self.bytes.len());
            self.previous.start_block();
        }
        self.count += 1;
        self.previous.encode(label, &mut self.bytes);
        Ok(())
    }

    pub(super) fn clear(&mut self) {
        self.count = 0;
        self.bytes.clear();
        self.starts.clear();
    }
}

/// The last number and the last text in this block, against which the next label is coded.
#[derive(Default)]
struct Previous {
    number: u64,
    text: Vec<u8>,
}

impl Previous {
    fn start_block(&mut self) {
        self.number = 0;
        self.text.clear();
    }

    /// Appends the record of `label` to `out`.
    #[inline]
    fn encode(&mut self, label: Key<'_>, out: &mut Vec<u8>) {
        match label {
            Key::Number(number) => {
                match number.checked_sub(self.number).and_then(|step| step.checked_mul(2)) {
                    Some(tag) => put_varint(out, tag),
                    None => [FULL, number].into_iter().for_each(|value| put_varint(out, value)),
                }
                self.number = number;
            }
            Key::Text(text) => {
                let shared = text.bytes().zip(&self.text).take_while(|(a, b)| a == *b).count();
                let rest = &text.as_bytes()[shared..];
                put_varint(out, 2 * shared as u64 + 3);
                put_varint(out, rest.len() as u64);
                out.extend_from_slice(rest);
                self.text.truncate(shared);
                self.text.extend_from_slice(rest);
            }
        }
    }

    /// Takes one record off the front of `bytes`; `None` if it is malformed.
    #[inline(always)]
    fn decode(&mut self, bytes: &mut &[u8]) -> Option<Key<'_>> {
        let tag = take_varint(bytes)?;
        if tag % 2 == 0 || tag == FULL {
            self.number = if tag == FULL { take_varint(bytes)? } else { self.number.checked_add(tag / 2)? };
            return Some(Key::Number(self.number));
        }
        let shared = usize::try_from(tag / 2 - 1).ok().filter(|&shared| shared <= self.text.len())?;
        let rest =
            usize::try_from(take_varint(bytes)?).ok().filter(|&len| len <= MAX_LABEL_BYTES - shared)?;
        self.text.truncate(shared);
        self.text.extend_from_slice(bytes.split_off(..rest)?);
        let text = str::from_utf8(&self.text).ok()?;
        plain_decimal(&self.text).is_none().then_some(Key::Text(text))
    }
}

#[inline]
fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline]
fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return (shift < 63 || byte < 2).then_some(value);
        }
    }
    None
}

impl Graph {
    /// Has the threads call `each` with their state, a run of nodes and a reader for it, until all
    /// nodes are done. Returns the states.
    pub(super) fn share_labels<S: Default + Send>(
        &self,
        context: &Context,
        each: impl Fn(&mut S, Range<u32>, &mut LabelReader<'_>) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let firsts = (0..self.nodes()).step_by(RUN_LABELS as usize);
        let mut states: Vec<S> =
            (0..context.threads().min(firsts.len()).max(1)).map(|_| S::default()).collect();
        context.share_out(&mut states, firsts, |state, first| {
            let end = self.nodes().min(first.saturating_add(RUN_LABELS));
            each(state, first..end, &mut LabelReader::new(self, end - 1))
        })?;
        Ok(states)
    }
}

/// Reads labels through a small window on the file. Ascending nodes are the cheapest order.
pub(super) struct LabelReader<'a> {
    graph: &'a Graph,
    previous: Previous,
    /// The node whose record comes next, and the record's offset in the section.
    next: u32,
    offset: u64,
    window: Vec<u8>,
    window_start: u64,
    /// No byte from this offset on is needed.
    end: u64,
}

impl<'a> LabelReader<'a> {
    /// A reader for nodes up to `last`.
    pub(super) fn new(graph: &'a Graph, last: u32) -> LabelReader<'a> {
        let after = graph.label_index.get((last / BLOCK_LABELS) as usize + 1);
        let end = after.copied().unwrap_or(graph.header.section(Part::Labels).len);
        let previous = Previous::default();
        LabelReader { graph, previous, next: 0, offset: 0, window: Vec::new(), window_start: 0, end }
    }

    /// The offset of the next record in the section.
    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    #[inline(always)]
    pub(super) fn get(&mut self, v: u32) -> Result<Key<'_>> {
        if v < self.next || v / BLOCK_LABELS > self.next / BLOCK_LABELS {
            self.next = v - v % BLOCK_LABELS;
            self.offset = self.graph.label_index[(v / BLOCK_LABELS) as usize];
        }
        while self.next < v {
            self.step()?;
        }
        self.step()
    }

    #[inline(always)]
    fn step(&mut self) -> Result<Key<'_>> {
        if self.next.is_multiple_of(BLOCK_LABELS) {
            self.previous.start_block();
        }
        let window_end = self.window_start + self.window.len() as u64;
        if self.offset < self.window_start || window_end < self.end.min(self.offset + RECORD_BYTES as u64) {
            self.slide()?;
        }
        let mut bytes = self.window.get((self.offset - self.window_start) as usize..).unwrap_or_default();
        let before = bytes.len();
        let label = self.previous.decode(&mut bytes);
        self.offset += (before - bytes.len()) as u64;
        self.next += 1;
        label.ok_or_else(|| self.graph.damaged("a label is malformed"))
    }

    #[cold]
    fn slide(&mut self) -> Result<()> {
        let held = self.window_start..=self.window_start + self.window.len() as u64;
        let used =
            if held.contains(&self.offset) { self.offset - held.start() } else { self.window.len() as u64 };
        self.window.drain(..used as usize);
        let kept = self.window.len();
        self.window.resize(self.end.saturating_sub(self.offset).min(WINDOW_BYTES as u64) as usize, 0);
        self.window_start = self.offset;
        self.graph.read_part(Part::Labels, self.offset + kept as u64, &mut self.window[kept..])
    }
}
