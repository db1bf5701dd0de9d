//! Tells the neighbours of the nodes that have turned active, on all threads where there are many.

use std::sync::Mutex;

use super::lacking::Lacking;
use crate::basics::bits::Bits;
use crate::basics::context::{Context, lock};
use crate::basics::error::Result;
use crate::store::{Batch, Demand, List, Lists};
use crate::sys::vectorised;

/// The nodes and arcs of one thread's task, and the tasks in a step for each thread.
const TASK_SIZE: u64 = 1 << 14;
const TASKS: u64 = 32;

/// A thread hands over the nodes that it has activated once it has so many.
const HELD: usize = 1 << 10;

pub(super) struct Messenger<'a> {
    lists: Lists<'a>,
    batch: Batch,
    activated: Vec<u32>,
}

/// The state that a step starts from.
pub(super) struct Step<'s> {
    pub(super) lacking: &'s Lacking,
    pub(super) inactive: &'s Bits,
    /// The active nodes whose neighbours have not been told.
    pub(super) pending: &'s [u32],
}

impl<'a> Messenger<'a> {
    /// One for each thread if the lists are in memory. A cache serves only one.
    pub(super) fn all(lists: Lists<'a>, threads: usize) -> Result<Vec<Messenger<'a>>> {
        let forks = (1..threads).filter(|_| lists.is_in_memory()).map(|_| lists.fork());
        let all = forks.collect::<Result<Vec<_>>>()?.into_iter().chain([lists]);
        Ok(all.map(|lists| Messenger { lists, batch: Batch::EMPTY, activated: Vec::new() }).collect())
    }
}

impl Step<'_> {
    /// Serves some of the first `count` pending nodes, whose lists have the lengths `degree`, and puts
    /// the nodes that this activates in `output`. Returns how many it served and how many it activated.
    pub(super) fn take(
        &self,
        count: usize,
        degree: impl Fn(u32) -> u32 + Sync,
        output: &mut [u32],
        messengers: &mut [Messenger<'_>],
        context: &Context,
    ) -> Result<(usize, usize)> {
        let (mut end, before) = (0, output.len());
        let mut next = || {
            let (start, mut size) = (end, 0);
            while end < count && size < TASK_SIZE {
                size += 4 + u64::from(degree(self.pending[end]));
                end += 1;
            }
            (start < end).then_some(start..end)
        };
        let first = [next(), next(), next()];
        let threads = if first[2].is_some() { messengers.len() } else { 1 };
        let tasks = first.into_iter().flatten().chain(std::iter::from_fn(next));
        let output = Mutex::new(output);
        let hand_over = |nodes: &mut Vec<u32>| {
            lock(&output)
                .split_off_mut(..nodes.len())
                .expect("a node turns active once")
                .copy_from_slice(nodes);
            nodes.clear();
        };
        context.share_out(
            &mut messengers[..threads],
            tasks.take(TASKS as usize * threads),
            |messenger, task| {
                vectorised(
                    #[inline(always)]
                    || {
                        for index in task {
                            self.tell(index, messenger, threads > 1, &hand_over)?;
                        }
                        hand_over(&mut messenger.activated);
                        Ok(())
                    },
                )
            },
        )?;
        let left = lock(&output).len();
        Ok((end, before - left))
    }

    #[inline(always)]
    fn tell(
        &self,
        index: usize,
        messenger: &mut Messenger<'_>,
        shared: bool,
        hand_over: &impl Fn(&mut Vec<u32>),
    ) -> Result<()> {
        let Messenger { lists, batch, activated } = messenger;
        let mut rest = Step { pending: &self.pending[index + 1..], ..*self };
        rest.pending.get(8).into_iter().for_each(|&soon| lists.expect(soon));
        let list = lists.get(self.pending[index], &rest)?.0;
        list.for_each_batch_in(
            &mut rest,
            |rest| rest.inactive,
            #[inline(always)]
            |_, inactive: List<'_>| {
                inactive.nodes.iter().for_each(|&u| self.lacking.prefetch(u));
                for (u, weight) in inactive.iter() {
                    if self.lacking.lower(u, weight, shared) {
                        activated.push(u);
                    }
                }
                if activated.len() >= HELD {
                    hand_over(activated);
                }
                true
            },
            batch,
        );
        Ok(())
    }
}

impl Demand for Step<'_> {
    fn listening(&self) -> &Bits {
        self.inactive
    }

    fn pending(&self) -> &[u32] {
        self.pending
    }
}
