//! Sorted runs of labels, all cut at the same splitters, so that each range between two splitters
//! can be merged by a thread of its own.

use super::dictionary::FIRST_ID;
use super::plan::{ITEMS_A_THREAD, Plan};
use super::record;
use super::spill::{Lanes, Stream};
use crate::basics::error::Result;

/// The labels that are sampled to choose the splitters.
pub(super) const SAMPLE: usize = 1024;
/// A splitter is the start of a label, up to this length.
const SPLITTER_BYTES: usize = 64;

/// Ascending. A label belongs to the range after the last splitter that is not above it.
pub(super) struct Splitters(Vec<Vec<u8>>);

impl Splitters {
    /// Splitters for about so many `labels`, from a sample of them. They decide only who does the work.
    pub(super) fn choose<L: AsRef<[u8]>>(
        plan: &Plan,
        labels: u64,
        sample: impl Iterator<Item = L>,
    ) -> Splitters {
        let ranges = (labels / ITEMS_A_THREAD).min(plan.threads as u64) as usize;
        let shorten = |label: L| label.as_ref().iter().copied().take(SPLITTER_BYTES).collect();
        let mut sample: Vec<Vec<u8>> = sample.take(SAMPLE).map(shorten).collect();
        // The set of small numbers is merged with the first range alone.
        sample.retain(|label| label[..] >= record::encode_number(FIRST_ID.into())[..]);
        sample.sort_unstable();
        Splitters(
            (1..ranges).filter_map(|range| sample.get(range * sample.len() / ranges).cloned()).collect(),
        )
    }
}

/// Records of one range, sorted by label.
pub(super) struct Run {
    pub(super) range: usize,
    pub(super) records: Stream,
}

pub(super) struct RunWriter<'a> {
    splitters: &'a Splitters,
    lanes: Lanes,
    range: usize,
    pub(super) runs: Vec<Run>,
}

impl<'a> RunWriter<'a> {
    pub(super) fn new(plan: &Plan, splitters: &'a Splitters) -> Result<RunWriter<'a>> {
        Ok(RunWriter { splitters, lanes: Lanes::new(&plan.spool, 1)?, range: 0, runs: Vec::new() })
    }

    /// Adds a record whose label is above those since the last [`RunWriter::end_run`].
    #[inline]
    pub(super) fn push(&mut self, id: u32, label: &[u8]) -> Result<()> {
        while self.splitters.0.get(self.range).is_some_and(|splitter| label >= &splitter[..]) {
            self.cut()?;
            self.range += 1;
        }
        record::write(&mut self.lanes, 0, id, label)
    }

    pub(super) fn end_run(&mut self) -> Result<()> {
        self.cut()?;
        self.range = 0;
        Ok(())
    }

    fn cut(&mut self) -> Result<()> {
        let records = self.lanes.cut(0)?;
        if records.bytes() > 0 {
            self.runs.push(Run { range: self.range, records });
        }
        Ok(())
    }
}
