//! The backward–forward pass. Single moves carry a change along a chain of activations only by
//! diffusion, so this moves all nodes at once. It makes each node as late as the nodes that rely on
//! it allow, which ranks the seeds by how soon they are needed. It then replays the process, and
//! adds the next seed of that ranking only when the process stalls. Neither half adds a seed.
//!
//! A *window* of the order is a problem of its own: the nodes before it are active, and those after
//! it are absent. So windows are treated side by side, and each needs only its own edges in memory.

use std::ops::Range;
use std::sync::Mutex;

use super::order::{Order, Place, check};
use crate::context::{Context, lock};
use crate::engine::{Cascade, NEVER, Observer};
use crate::error::Result;
use crate::problem::{Problem, Support};
use crate::rng::Rng;
use crate::sys::{Buffer, prefetch};

/// Times fall into at most so many bins, and a window is a run of bins.
const BINS: usize = 1 << 12;

/// The size of a window, and the fewest and the most of them where memory does not ask for more.
const WINDOW_SIZE: u64 = 1 << 23;
const FEWEST: u64 = 4;
const MOST: u64 = 64;

/// An order below this size is one window.
const WHOLE_SIZE: u64 = 1 << 17;

/// The most nodes in a window for which the places of the backward half fit their type.
const MOST_NODES: u32 = 1 << 30;

/// The chance that a window with no seeds is treated, if the lists are in memory. One with that share
/// of the usual seeds always is.
const LEAST_CHANCE: f64 = 0.25;

/// The steps of work for each unit of a window's size.
const WORK: u64 = 2;

#[derive(Clone, Copy, Default)]
struct Window {
    /// The number of its first node. Included nodes come before all windows.
    first: u32,
    nodes: u32,
    arcs: u64,
    seeds: u32,
}

impl Window {
    fn add(&mut self, other: Window) {
        (self.nodes, self.arcs, self.seeds) =
            (self.nodes + other.nodes, self.arcs + other.arcs, self.seeds + other.seeds);
    }

    fn size(self) -> u64 {
        self.arcs + 4 * u64::from(self.nodes)
    }

    fn bytes<S: Support>(self, problem: &Problem<'_>) -> u64 {
        let a_node = 21 + 3 * size_of::<S>() as u64;
        problem.loaded_bytes(self.nodes.into(), self.arcs) + a_node * u64::from(self.nodes)
    }

    fn numbers(self) -> Range<u32> {
        self.first..self.first + self.nodes
    }
}

/// Which of so many `bins` a time is in.
fn bin(time: u32, bins: usize) -> usize {
    ((u64::from(time) * bins as u64) >> u32::BITS) as usize
}

impl<S: Support> Order<'_, S> {
    /// Also spreads the times evenly. Returns the work.
    pub(super) fn backward_forward(&mut self, rng: &mut Rng) -> Result<usize> {
        let (windows, window_of) = self.windows(rng);
        // Each window's nodes are numbered in the order of the file.
        let mut next: Vec<u32> = windows.iter().map(|window| window.first).collect();
        let numbers =
            Buffer::try_from_iter((0..self.problem.nodes()).map(|v| match self.places[v as usize].time {
                NEVER => NEVER,
                _ if self.problem.is_included(v) => 0,
                time => {
                    let next = &mut next[window_of[bin(time, window_of.len())]];
                    std::mem::replace(next, *next + 1)
                }
            }))?;
        let (active, seeds) = (next[next.len() - 1], windows.iter().map(|window| window.seeds).sum::<u32>());
        let step = self.span() / active.max(1);
        // Most of the order is the avalanche that follows the last seeds, where there is little to gain.
        // On disk, each window costs a read of the whole file.
        let least = if self.is_in_memory() { LEAST_CHANCE } else { 0.0 };
        let is_worth = |window: &Window, rng: &mut Rng| {
            let share = f64::from(window.seeds) / f64::from(seeds.max(1)) * windows.len() as f64;
            let fits = window.bytes::<S>(self.problem) <= self.room && window.nodes <= MOST_NODES;
            fits && rng.unit() < least + share / LEAST_CHANCE
        };
        let tasks: Vec<_> = windows.iter().map(|window| (*window, is_worth(window, rng))).collect();
        let work = tasks
            .iter()
            .map(|&(window, passes)| if passes { window.size() } else { 4 * u64::from(window.nodes) });
        let work = WORK * work.sum::<u64>();
        let largest = windows.iter().map(|window| window.bytes::<S>(self.problem)).max().unwrap_or(0);
        let workers = self.workers.len().min((self.room / largest.max(1)).max(1) as usize);
        let (problem, places) = (self.problem, Mutex::new(&mut self.places[..]));
        self.context.share_out(&mut self.workers[..workers], tasks, |neighbours, (window, passes)| {
            check(self.context, self.deadline)?;
            let mut members = Vec::with_capacity(window.nodes as usize);
            let is_member = |&v: &u32| window.numbers().contains(&numbers[v as usize]);
            members.extend((0..problem.nodes()).filter(is_member));
            let local: Vec<(u32, S)> = {
                let places = lock(&places);
                members.iter().map(|&v| (places[v as usize].time, places[v as usize].slack)).collect()
            };
            let local = if passes {
                let number = |_, u: u32| numbers[u as usize].wrapping_sub(window.first);
                let part = problem
                    .induced(&members, neighbours, number, |_, u| numbers[u as usize] < window.first)?;
                forward(&part, &backward(&part, local), self.context)?
            } else {
                ranked(local)
            };
            let mut places = lock(&places);
            for (&v, (rank, slack)) in members.iter().zip(local) {
                let time = ((window.first + rank) * step + step.div_ceil(2)).min(self.horizon);
                places[v as usize] = Place { time, slack, ..places[v as usize] };
            }
            Ok(())
        })?;
        Ok(work as usize)
    }

    /// Cuts the order at random places. Returns the windows, and the window of each bin.
    fn windows(&self, rng: &mut Rng) -> (Vec<Window>, Vec<usize>) {
        let count = BINS.min(self.places.len() / 4 + 1);
        let mut bins = vec![Window::default(); count];
        self.problem.for_each(|v, degree, _| {
            let place = self.places[v as usize];
            if place.time != NEVER && !self.problem.is_included(v) {
                let arcs =
                    if self.problem.is_directed() { self.problem.out_degree(v) } else { degree }.into();
                bins[bin(place.time, count)].add(Window {
                    first: 0,
                    nodes: 1,
                    arcs,
                    seeds: place.is_seed().into(),
                });
            }
        });
        let size: u64 = bins.iter().map(|bin| bin.size()).sum();
        let count = (size / WINDOW_SIZE).clamp(FEWEST, MOST);
        let mut share = if size < WHOLE_SIZE { f64::INFINITY } else { 0.25 + 0.75 * rng.unit() };
        let mut windows = vec![Window { first: self.problem.included().count() as u32, ..Window::default() }];
        let window_of = bins.into_iter().map(|bin| {
            let last = windows[windows.len() - 1];
            let mut grown = last;
            grown.add(bin);
            // Two windows fit the memory at once.
            let fill = (grown.size() as f64 * count as f64 / size as f64 / share)
                .max(2.0 * grown.bytes::<S>(self.problem) as f64 / self.room as f64 / share.min(1.0));
            if fill > 1.0 && last.nodes > 0 && bin.nodes > 0 {
                windows.push(Window { first: last.numbers().end, ..bin });
                share = 1.0;
            } else {
                *windows.last_mut().expect("there is a window") = grown;
            }
            windows.len() - 1
        });
        let window_of = window_of.collect();
        (windows, window_of)
    }
}

/// The indexes of the entries that `keep` accepts, by time.
fn by_time<S: Copy>(local: &[(u32, S)], keep: impl Fn(S) -> bool) -> Vec<u64> {
    let kept = local.iter().zip(0..).filter(|&(&(_, slack), _)| keep(slack));
    let mut keys = Vec::with_capacity(local.len());
    keys.extend(kept.map(|(&(time, _), v)| u64::from(time) << 32 | v));
    keys.sort_unstable();
    keys
}

/// Replaces each time with its rank.
fn ranked<S: Copy>(mut local: Vec<(u32, S)>) -> Vec<(u32, S)> {
    by_time(&local, |_| true)
        .into_iter()
        .zip(0..)
        .for_each(|(key, rank)| local[key as u32 as usize].0 = rank);
    local
}

/// The seeds, in the order in which they are needed. `local` has each node's time and slack.
fn backward<S: Support>(window: &Problem<'_>, mut local: Vec<(u32, S)>) -> Vec<u32> {
    let sorted = by_time(&local, |_| true);
    // From here on a time is 0 until its node has moved.
    local.iter_mut().for_each(|(time, _)| *time = 0);
    // Last first, each node moves past all but the first target that relies on it.
    let (nodes, step) = (window.nodes(), u32::MAX / 2 / window.nodes().max(1));
    for (index, &key) in sorted.iter().enumerate().rev() {
        if let Some(&soon) = sorted.get(index.wrapping_sub(8)) {
            prefetch(window.targets(soon as u32), 0);
            window.targets(sorted[index - 2] as u32).iter().for_each(|&u| prefetch(&local, u as usize));
        }
        let (v, mut new) = (key as u32, u32::MAX / 2 + (nodes - index as u32) * step);
        for (u, weight) in S::arcs(window.outgoing(v)) {
            let (time, slack) = local[u as usize];
            new = new.min(time.wrapping_sub(1) | u32::from(slack >= weight).wrapping_neg());
        }
        let mut gained = S::ZERO;
        for (u, weight) in S::arcs(window.outgoing(v)) {
            let (time, slack) = &mut local[u as usize];
            *slack -= weight.when(time.wrapping_sub(1) < new);
            gained += weight.when(time.wrapping_sub(1) < new - 1);
        }
        if window.is_directed() {
            let passed = |(u, weight): (u32, S)| weight.when(local[u as usize].0.wrapping_sub(1) < new - 1);
            gained = S::arcs(window.incoming(v)).map(passed).fold(S::ZERO, S::add);
        }
        local[v as usize] = (new, local[v as usize].1 + gained);
    }
    drop(sorted);
    by_time(&local, |slack| slack < S::ZERO).into_iter().map(|key| key as u32).collect()
}

/// The rank and the slack of each node, when `seeds` are added only as the process stalls.
fn forward<S: Support>(window: &Problem<'_>, seeds: &[u32], context: &Context) -> Result<Vec<(u32, S)>> {
    let mut ranks = Ranks { local: vec![(0, S::ZERO); window.nodes() as usize], served: 0 };
    let mut cascade = Cascade::new(window, [], &mut ranks, context)?;
    seeds.iter().try_for_each(|&v| cascade.add(v, &mut ranks))?;
    debug_assert_eq!(ranks.served, window.nodes(), "the seeds of a window activate it");
    (0..).zip(&mut ranks.local).for_each(|(v, (_, slack))| *slack += S::new(window.surplus(v)));
    Ok(ranks.local)
}

struct Ranks<S> {
    local: Vec<(u32, S)>,
    served: u32,
}

impl<S> Observer<S> for Ranks<S> {
    #[inline(always)]
    fn served(&mut self, v: u32, slack: S) {
        self.local[v as usize] = (self.served, slack);
        self.served += 1;
    }
}
