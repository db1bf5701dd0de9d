//! Loads the windows of a round in one scan. Each run of nodes in the file gives each window a
//! *piece*: its members in that run, with their thresholds and lists within the window.

use std::ops::Range;
use std::sync::Mutex;

use super::Window;
use super::spool::{Spool, Spooled};
use crate::basics::context::{Context, lock};
use crate::basics::error::Result;
use crate::problem::{Aim, Neighbours, Problem, Support};
use crate::search::order::Order;
use crate::search::resources::WindowResources;
use crate::store::Adjacency;
use crate::sys::{Buffer, vectorised};

/// How many pieces ahead the disk is asked to read.
const READ_AHEAD: usize = 8;

/// The nodes between two looks at the cancellation flag.
const POLL_NODES: u32 = 1 << 14;

pub(super) struct Pieces<'a> {
    problem: &'a Problem<'a>,
    /// For each window, its pieces in the order of the file, until it is loaded.
    of_window: Vec<Mutex<Vec<Piece>>>,
}

struct Piece {
    /// For each member: its number in the whole, the length of its list, and in two halves its
    /// threshold, which may be negative.
    members: Spooled<[u32; 4]>,
    targets: Spooled<u32>,
    weights: Spooled<u64>,
}

/// A [`Piece`] while it is written.
#[derive(Default)]
struct Draft {
    members: Vec<[u32; 4]>,
    targets: Vec<u32>,
    weights: Vec<u64>,
}

/// New numbers for the nodes, in which each window is a range, and earlier nodes have lower numbers.
/// Within a window they keep the order of the file.
struct Numbers {
    of_node: Buffer<u32>,
    of_window: Vec<Range<u32>>,
}

impl<'a> Pieces<'a> {
    /// The `windows` of `order` ascend. Up to `waiting_bytes` of their pieces stay in memory.
    pub(super) fn scan<S: Support>(
        order: &mut Order<'a, S>,
        windows: &[Window],
        resources: WindowResources,
        waiting_bytes: u64,
        context: &Context,
    ) -> Result<Pieces<'a>> {
        let problem = order.problem;
        let numbers = Numbers::new(order.places.iter().map(|place| place.time), windows)?;
        let spool = Spool::new(waiting_bytes, context);
        let runs = problem.runs(resources.scan_runs);
        let workers = &mut order.scanners[..resources.scan_threads];
        let mut of_run: Vec<Vec<Piece>> = runs.iter().map(|_| Vec::new()).collect();
        context.share_out(workers, of_run.iter_mut().enumerate(), |lists, (index, pieces)| {
            lists.read_ahead_of(&runs, index);
            let drafts = vectorised(
                #[inline(always)]
                || split(problem, &runs[index], &numbers, lists, context),
            )?;
            for Draft { members, targets, weights } in drafts {
                let members = spool.keep(members)?;
                pieces.push(Piece { members, targets: spool.keep(targets)?, weights: spool.keep(weights)? });
            }
            Ok(())
        })?;
        let mut of_window: Vec<Vec<Piece>> = windows.iter().map(|_| Vec::new()).collect();
        for pieces in of_run {
            of_window.iter_mut().zip(pieces).for_each(|(all, piece)| all.push(piece));
        }
        Ok(Pieces { problem, of_window: of_window.into_iter().map(Mutex::new).collect() })
    }

    /// The arcs inside the window with this index.
    pub(super) fn arcs(&self, index: usize) -> u64 {
        lock(&self.of_window[index]).iter().map(|piece| piece.targets.len() as u64).sum()
    }

    /// The problem of the `window` with this index, and its members' numbers in the whole.
    pub(super) fn load(
        &self,
        index: usize,
        window: &Window,
        context: &Context,
    ) -> Result<(Problem<'static>, Vec<u32>)> {
        let problem = self.problem;
        let nodes = window.nodes as usize;
        let mut lists = Adjacency::with_capacity(nodes, window.arcs as usize, problem.is_weighted());
        let mut members = Vec::with_capacity(nodes);
        let mut thresholds = Vec::with_capacity(nodes);
        let mut entries = Vec::new();
        let mut pieces = std::mem::take(&mut *lock(&self.of_window[index])).into_iter();
        pieces.as_slice().iter().take(READ_AHEAD).for_each(Piece::read_ahead);
        while let Some(piece) = pieces.next() {
            context.check()?;
            pieces.as_slice().get(READ_AHEAD - 1).into_iter().for_each(Piece::read_ahead);
            piece.members.append_to(&mut entries)?;
            for [v, len, low, high] in entries.drain(..) {
                members.push(v);
                lists.offsets.push(lists.offsets[lists.offsets.len() - 1] + len as usize);
                thresholds.push((u64::from(high) << 32 | u64::from(low)) as i64);
            }
            piece.targets.append_to(&mut lists.nodes)?;
            if let Some(weights) = &mut lists.weights {
                piece.weights.append_to(weights)?;
            }
        }
        let plain = Problem::from_lists(lists, thresholds, problem.is_directed());
        let mut part = problem.with_goal(plain, members.iter().copied())?;
        part.aim = Aim::Everyone;
        Ok((part, members))
    }
}

impl Piece {
    fn read_ahead(&self) {
        self.members.read_ahead();
        self.targets.read_ahead();
        self.weights.read_ahead();
    }
}

impl Numbers {
    fn new(times: impl ExactSizeIterator<Item = u32>, windows: &[Window]) -> Result<Numbers> {
        // Even slots are the stretches around the windows. All nodes of one share a number.
        let bounds: Vec<u32> =
            windows.iter().flat_map(|window| [window.times.start, window.times.end]).collect();
        let mut next = vec![0];
        let mut of_window = Vec::new();
        for (index, window) in windows.iter().enumerate() {
            let follows_last = index > 0 && windows[index - 1].times.end == window.times.start;
            let has_gap = window.times.start > 0 && !follows_last;
            let first = next[next.len() - 1] + u32::from(has_gap);
            of_window.push(first..first + window.nodes);
            next.extend([first, first + window.nodes]);
        }
        let number = |time: u32| {
            let slot = bounds.iter().filter(|&&bound| bound <= time).count();
            let number = next[slot];
            next[slot] += slot as u32 % 2;
            number
        };
        Ok(Numbers { of_node: Buffer::try_from_iter(times.map(number))?, of_window })
    }
}

/// The piece of each window in this run of nodes.
#[inline(always)]
fn split(
    problem: &Problem<'_>,
    run: &Range<u32>,
    numbers: &Numbers,
    lists: &mut Neighbours<'_>,
    context: &Context,
) -> Result<Vec<Draft>> {
    let Numbers { of_node, of_window } = numbers;
    let mut drafts: Vec<_> = of_window.iter().map(|_| Draft::default()).collect();
    for v in run.clone() {
        if v.is_multiple_of(POLL_NODES) {
            context.check()?;
        }
        let own = of_node[v as usize];
        let index = of_window.iter().filter(|window| window.end <= own).count();
        let Some(window) = of_window.get(index).filter(|window| window.contains(&own)) else { continue };
        let draft = &mut drafts[index];
        let around = lists.scan(v, run.end)?;
        let is_member = |u: u32| window.contains(&of_node[u as usize]);
        if problem.is_weighted() {
            draft
                .weights
                .extend(around.targets.iter().filter(|&(u, _)| is_member(u)).map(|(_, weight)| weight));
        }

        // No processor could predict which targets are members, so this does not branch on them.
        let start = draft.targets.len();
        draft.targets.extend(around.targets.nodes.iter().map(|&u| of_node[u as usize]));
        let targets = &mut draft.targets[start..];
        let mut len = 0;
        for index in 0..targets.len() {
            let local = targets[index].wrapping_sub(window.start);
            targets[len] = local;
            len += usize::from((local as usize) < window.len());
        }
        draft.targets.truncate(start + len);

        let from_earlier = |(u, weight): (u32, u64)| weight * u64::from(of_node[u as usize] < window.start);
        let help: u64 = around.sources.iter().map(from_earlier).sum();
        let threshold = problem.threshold(v).wrapping_sub(help);
        draft.members.push([v, len as u32, threshold as u32, (threshold >> 32) as u32]);
    }
    Ok(drafts)
}
