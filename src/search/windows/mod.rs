//! Runs refiners on the *windows* of a large order, side by side, and each in memory.
//!
//! A stretch of the order is a problem of its own: the nodes before it are active, and those after it
//! are absent. An arc between two windows only lowers a threshold, so the windows together are much
//! smaller than the graph. They do not depend on each other either, since each must activate all its
//! nodes. Each *round* cuts the order at new places, and loads all windows in one scan.

mod census;
mod pieces;
mod spool;

use std::ops::Range;
use std::sync::Mutex;

use census::Census;
use pieces::Pieces;

use super::cycle::{Methods, take_turns};
use super::order::{END, Order, Place, SEED};
use super::parameters::PARAMETERS;
use super::policy::{self, Refiners};
use super::refiners::{BackwardForward, Refiner, Status, Turn};
use super::resources::WindowResources;
use crate::basics::context::lock;
use crate::basics::error::{Error, Result};
use crate::basics::rng::Rng;
use crate::basics::work::WorkLimit;
use crate::problem::{Problem, Support};
use crate::sys::{self, Buffer};

/// The scan that cuts the windows takes one part in so many of a pass.
const SCAN_PARTS: u64 = 3;

/// The active nodes whose times are in a range.
#[derive(Clone, Debug)]
struct Window {
    times: Range<u32>,
    nodes: u32,
    /// The arcs inside it, which are an estimate until the scan has counted them.
    arcs: u64,
    /// What its seeds cost, but for the included ones.
    cost: u128,
}

impl Window {
    /// The times that its nodes may take.
    fn free_times(&self) -> Range<u32> {
        self.times.start + 1..self.times.end.min(END)
    }

    fn weight(&self) -> f64 {
        policy::window_weight(self.arcs + 4 * u64::from(self.nodes), self.cost)
    }
}

/// A refiner whose pass is one round. It needs a problem with no deadline.
pub(super) struct InWindows<S> {
    /// The work of a round for the `refiners`, in passes over the whole problem.
    passes: f64,
    /// Makes the refiners of one window. A backward–forward pass follows them, which leaves each
    /// node a time of its own.
    refiners: Box<dyn Fn() -> Refiners<S> + Sync>,
    rounds: u32,
}

impl<S: Support> Refiner<S> for InWindows<S> {
    fn name(&self) -> &'static str {
        "windows"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let Some(resources) = order.resources.windows else { return Ok(Status::Exhausted) };
        let outcome = self.round(order, resources, turn);
        order.count_score();
        match outcome {
            // A window is written back whole or not at all, so the order is still of use.
            Ok(()) | Err(Error::Cancelled) => Ok(Status::Useful),
            Err(error) => Err(error),
        }
    }
}

impl<S: Support> InWindows<S> {
    pub(super) fn new(passes: f64, refiners: impl Fn() -> Refiners<S> + Sync + 'static) -> InWindows<S> {
        InWindows { passes, refiners: Box::new(refiners), rounds: 0 }
    }

    fn round(&mut self, order: &mut Order<S>, resources: WindowResources, turn: &mut Turn) -> Result<()> {
        let problem = order.problem;
        let context = &turn.limit.context().silent();
        let (windows, pieces) = self.cut(order, resources, turn)?;
        turn.limit.charge(problem.size() / SCAN_PARTS);

        // The estimate of a window's arcs may have been too low.
        let bytes = |window: &Window| resources.window_bytes(problem, window.nodes, window.arcs);
        let mut tasks: Vec<_> =
            windows.iter().enumerate().filter(|(_, window)| resources.holds(bytes(window))).collect();
        tasks.sort_by(|(_, a), (_, b)| b.weight().total_cmp(&a.weight()));
        let largest = tasks.iter().map(|(_, window)| bytes(window)).max().unwrap_or(0);
        let total_weight: f64 = tasks.iter().map(|(_, window)| window.weight()).sum();
        let work = (self.passes * problem.size() as f64).min(turn.limit.left() as f64);

        let stream = turn.rng.next_u64();
        let progress = turn.progress;
        let places = Mutex::new(&mut order.places[..]);
        let mut reports: Vec<_> = tasks.iter().map(|_| (Methods::default(), 0)).collect();
        let mut workers = vec![(); resources.windows_at_once(largest)];
        context.share_out(
            &mut workers,
            tasks.into_iter().zip(&mut reports),
            |_, ((index, window), (methods, done))| {
                let (part, members) = pieces.load(index, window, context)?;
                sys::release_freed();
                let limit = &mut WorkLimit::new((work * window.weight() / total_weight) as u64, context);
                let turn = &mut Turn { limit, rng: &mut Rng::new(stream ^ index as u64), methods, progress };
                let times = times_within(window, &members, &lock(&places))?;
                let solved = self.solve(&part, times, resources, turn)?;
                write_back(&solved, window, &members, &mut lock(&places));
                *done = limit.done();
                drop(solved);
                drop((part, members));
                sys::release_freed();
                Ok(())
            },
        )?;
        for (methods, done) in reports {
            turn.methods.append(methods);
            turn.limit.charge(done);
        }
        Ok(())
    }

    /// The windows of the next round that are worth loading, and their pieces.
    fn cut<'a>(
        &mut self,
        order: &mut Order<'a, S>,
        resources: WindowResources,
        turn: &mut Turn,
    ) -> Result<(Vec<Window>, Pieces<'a>)> {
        let problem = order.problem;
        let context = turn.limit.context();
        let bytes = |window: &Window| resources.window_bytes(problem, window.nodes, window.arcs);
        let census = Census::take(order, context)?;
        let mut windows =
            census.cut(self.rounds, PARAMETERS.window_count, |window| resources.is_small(bytes(window)));
        self.rounds += 1;

        let fair_cost = order.score.cost as f64 / windows.len() as f64;
        windows.retain(|window| {
            let chance =
                PARAMETERS.window_idle_chance + window.cost as f64 / fair_cost / PARAMETERS.window_seed_share;
            let has_a_time_each = (1..=window.free_times().len()).contains(&(window.nodes as usize));
            has_a_time_each && resources.holds(bytes(window)) && turn.rng.unit() < chance
        });
        let largest = windows.iter().map(bytes).max().unwrap_or(0);
        let pieces = Pieces::scan(order, &windows, resources, resources.waiting_bytes(largest), context)?;
        sys::release_freed();
        for (index, window) in windows.iter_mut().enumerate() {
            window.arcs = pieces.arcs(index);
        }
        Ok((windows, pieces))
    }

    /// Refines the order of one window from these `times`.
    fn solve<'p>(
        &self,
        part: &'p Problem<'p>,
        times: Buffer<u32>,
        resources: WindowResources,
        turn: &mut Turn,
    ) -> Result<Order<'p, S>> {
        let mut order = Order::new(part, &part.scanning(turn.limit.context())?, resources.for_window())?;
        order.load(times, turn.limit)?;
        let mut refiners = (self.refiners)();
        while !turn.limit.is_reached() && take_turns(&mut refiners, &mut order, turn)? {}
        turn.methods.note(Refiner::<S>::name(&BackwardForward));
        BackwardForward.refine(&mut order, turn)?;
        Ok(order)
    }
}

/// The times of the `members` of `window`, counted from its start.
fn times_within<S: Support>(window: &Window, members: &[u32], places: &[Place<S>]) -> Result<Buffer<u32>> {
    let before = window.times.start.saturating_sub(1);
    Buffer::try_from_iter(members.iter().map(|&v| places[v as usize].time - before))
}

/// Puts the `solved` order of `window`, whose times are evenly spread, into the `places` of the whole.
fn write_back<S: Support>(solved: &Order<S>, window: &Window, members: &[u32], places: &mut [Place<S>]) {
    let own_step = solved.span() / window.nodes;
    let times = window.free_times();
    let step = times.len() as u32 / window.nodes;
    for ((i, &v), place) in (0..).zip(members).zip(solved.places.iter()) {
        let rank = place.time / own_step;
        let time = if place.time == SEED { SEED } else { times.start + rank * step };
        places[v as usize].time = time;
        places[v as usize].slack = place.slack + S::new(solved.problem.surplus(i));
    }
}
