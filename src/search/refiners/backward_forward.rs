//! The backward–forward pass, for a problem with no deadline.
//!
//! Single moves carry a change along a chain of activations only by diffusion, so this moves all
//! nodes at once. It makes each node as late as the nodes that rely on it allow, which ranks the
//! seeds by how soon they are needed. It then replays the process, and adds the next seed of that
//! ranking only when the process stalls. Neither half adds a seed.

use super::{Refiner, Status, Turn};
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::engine::{Cascade, NEVER, Observer};
use crate::problem::Support;
use crate::search::order::{Order, POLL_NODES, Place, SEED};
use crate::sys::{Buffer, prefetch};

/// The passes of work that both halves take.
const PASSES: u64 = 2;

/// How many nodes ahead the backward half asks for a node's offset, its list, and its targets' places.
const AHEAD: [usize; 3] = [12, 8, 3];

/// In the backward half, the time of a node that has not moved.
const UNMOVED: u32 = 0;

pub(in crate::search) struct BackwardForward;

impl<S: Support> Refiner<S> for BackwardForward {
    fn name(&self) -> &'static str {
        "backward-forward"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let context = turn.limit.context();
        let seeds = backward(order, context)?;
        forward(order, &seeds, context)?;
        turn.limit.charge(PASSES * order.problem.size());
        Ok(Status::Useful)
    }
}

/// Makes each node as late as it can be. Returns the seeds, in the order in which they are needed.
fn backward<S: Support>(order: &mut Order<S>, context: &Context) -> Result<Vec<u32>> {
    let problem = order.problem;
    let places = &mut order.places[..];
    // Each key has a time above its node. Included and inactive nodes stay where they are.
    let key = |v: u32, time: u32| u64::from(time) << 32 | u64::from(v);
    let mut keys = Buffer::zeroed(places.len())?;
    let mut count = 0;
    for (v, place) in (0..).zip(places.iter_mut()) {
        keys[count] = key(v, !place.time);
        count += usize::from(place.time != NEVER && !problem.is_included(v));
        place.time = UNMOVED;
    }
    let last_first = &mut keys[..count];
    last_first.sort_unstable();

    // A node that none relies on goes after all that have moved. Any other goes just before a
    // target, so the times never fall below `end - count`.
    let end = (u32::MAX / 2).max(count as u32);
    let step = (NEVER - 1 - end) / count.max(1) as u32;
    let mut seeds = Vec::new();
    for (index, &entry) in last_first.iter().enumerate() {
        if index.is_multiple_of(POLL_NODES) {
            context.check()?;
        }
        if let Some(&upcoming) = last_first.get(index + AHEAD[0]) {
            prefetch(places, upcoming as u32 as usize);
            problem.expect(last_first[index + AHEAD[1]] as u32);
            let soon = last_first[index + AHEAD[2]] as u32;
            problem.targets(soon).iter().for_each(|&u| prefetch(places, u as usize));
        }
        let v = entry as u32;
        // Less one, the time of an unmoved node wraps around, and so is after all others.
        let just_before = |place: &Place<S>| place.time.wrapping_sub(1);
        let mut time = end + (index as u32 + 1) * step;
        for (u, weight) in S::arcs(problem.outgoing(v)) {
            let target = &places[u as usize];
            let can_do_without = target.slack >= weight;
            time = time.min(just_before(target) | u32::from(can_do_without).wrapping_neg());
        }
        let mut gained = S::ZERO;
        problem.around(v).for_each(|u, to: S, from: S| {
            let other = &mut places[u as usize];
            other.slack -= to.when(just_before(other) < time);
            gained += from.when(just_before(other) < time - 1);
        });
        let place = &mut places[v as usize];
        place.time = time;
        place.slack += gained;
        if place.slack < S::ZERO {
            seeds.push(v);
        }
    }
    seeds.sort_unstable_by_key(|&v| key(v, places[v as usize].time));
    Ok(seeds)
}

/// Replays the process, and adds the next of `seeds` whenever it stalls. The times end up evenly spread.
fn forward<S: Support>(order: &mut Order<S>, seeds: &[u32], context: &Context) -> Result<()> {
    let problem = order.problem;
    let step = order.span() / problem.nodes().max(1);
    let mut clock = Clock { places: &mut order.places, time: step.div_ceil(2), step };
    let mut cascade = Cascade::new(problem, [], &mut clock, context)?;
    for &v in seeds {
        cascade.add(v, &mut clock)?;
    }
    for v in cascade.inactive().iter() {
        order.places[v as usize].time = NEVER;
        order.places[v as usize].slack = -cascade.needs[v as usize];
    }
    for v in problem.included() {
        order.places[v as usize].time = SEED;
        order.places[v as usize].slack = -S::new(problem.threshold(v));
    }
    order.score = cascade.score;
    Ok(())
}

/// Gives each node its place as the process reaches it.
struct Clock<'a, S> {
    places: &'a mut [Place<S>],
    time: u32,
    step: u32,
}

impl<S> Observer<S> for Clock<'_, S> {
    #[inline(always)]
    fn served(&mut self, v: u32, slack: S) {
        let place = &mut self.places[v as usize];
        place.time = self.time;
        place.slack = slack;
        self.time = self.time.saturating_add(self.step);
    }
}
