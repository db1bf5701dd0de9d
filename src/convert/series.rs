//! Labels that are a prefix and a small number, such as `user_123`, or `L7` and `R7`.
//!
//! They need no dictionary: the number gives the id, and a bitmap says which occur. The whole series
//! is an epoch of its own, so the merge joins any of its labels that also came as plain text.

use std::iter;
use std::sync::{OnceLock, RwLock};

use super::numbers::Numbers;
use super::plan::Plan;
use super::record;
use super::runs::{Run, RunWriter, SAMPLE, Splitters};
use super::workers::{Meter, read_lock, write_lock};
use crate::basics::error::Result;
use crate::basics::label::Key;

pub(super) struct Series {
    /// One, or two different ones. Their ids take turns.
    prefixes: Vec<String>,
    ids: RwLock<Numbers>,
}

impl Series {
    pub(super) fn new(prefixes: [&str; 2]) -> Series {
        let mut prefixes = prefixes.map(str::to_owned).to_vec();
        prefixes.dedup();
        Series { prefixes, ids: RwLock::default() }
    }

    /// A function from the numbers after these prefixes to ids, if the series has both. It saturates.
    pub(super) fn numbering(&self, prefixes: [&str; 2]) -> Option<impl Fn(&[u64; 2]) -> [u64; 2] + use<>> {
        let [first, second] = prefixes.map(|prefix| self.prefixes.iter().position(|known| known == prefix));
        let (turns, step) = ([first? as u64, second? as u64], self.prefixes.len() as u64);
        Some(move |numbers: &[u64; 2]| {
            [0, 1].map(|end| numbers[end].min(u32::MAX.into()) * step + turns[end])
        })
    }

    pub(super) fn insert(&self, ids: &[u32]) {
        let span = ids.iter().max().map_or(0, |&id| u64::from(id) + 1);
        if read_lock(&self.ids).span() < span {
            write_lock(&self.ids).widen(span + span / 8);
        }
        read_lock(&self.ids).insert(ids);
    }

    /// The bytes of the longest label that there can be.
    pub(super) fn longest(&self) -> usize {
        self.prefixes.iter().map(String::len).max().unwrap_or(0) + u32::MAX.to_string().len()
    }

    /// Empties the series. Returns a bound on its ids, and runs that are sorted by label.
    /// It chooses the `splitters` if there are none yet.
    pub(super) fn empty(&self, plan: &Plan, splitters: &OnceLock<Splitters>) -> Result<(u32, Vec<Run>)> {
        let ids = std::mem::take(&mut *write_lock(&self.ids));
        let step = self.prefixes.len() as u64;
        let splitters = splitters.get_or_init(|| {
            let sample = (0..SAMPLE as u64).map(|index| {
                let mut label = Vec::new();
                self.spell((index % step) as usize, index * ids.span() / step / SAMPLE as u64, &mut label);
                label
            });
            Splitters::choose(plan, ids.span(), sample)
        });
        let meter = Meter::start(&plan.context, "sorting labels", ids.span())?;
        let (mut writer, mut label) = (RunWriter::new(plan, splitters)?, Vec::new());
        for turn in 0..self.prefixes.len() {
            for (done, number) in in_text_order(ids.span() / step).enumerate() {
                let id = (number * step) as u32 + turn as u32;
                if ids.contains(id) {
                    self.spell(turn, number, &mut label);
                    writer.push(id, &label)?;
                }
                if done % 1024 == 0 {
                    meter.add(1024)?;
                }
            }
            writer.end_run()?;
        }
        Ok((ids.span() as u32, writer.runs))
    }

    /// Makes `label` the encoded label of `number` after the prefix that has this `turn`.
    #[inline]
    fn spell(&self, turn: usize, number: u64, label: &mut Vec<u8>) {
        label.clear();
        record::encode(Key::Text(&self.prefixes[turn]), label);
        label.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
}

/// The numbers below `end` as their decimal spellings sort: 0, 1, 10, 100, 101 and so on.
fn in_text_order(end: u64) -> impl Iterator<Item = u64> {
    iter::successors((end > 0).then_some(0), move |&last| {
        let mut number = last;
        if number > 0 && 10 * number < end {
            return Some(10 * number);
        }
        while number % 10 == 9 || number + 1 == end {
            number = Some(number / 10).filter(|&shorter| shorter > 0)?;
        }
        Some(number + 1)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_in_the_order_of_their_text() {
        for end in (0..230).chain([1000, 1001, 12_345]) {
            let mut sorted: Vec<u64> = (0..end).collect();
            sorted.sort_by_key(u64::to_string);
            assert_eq!(in_text_order(end).collect::<Vec<_>>(), sorted);
        }
    }
}
