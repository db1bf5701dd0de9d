//! Refiners that replace the whole order with one that the process itself gives.

use super::{Refiner, Status, Turn};
use crate::basics::error::Result;
use crate::basics::rng::mix;
use crate::engine::Answer;
use crate::problem::Support;
use crate::search::look_ahead::{self, Recipe};
use crate::search::order::{Order, SEED};
use crate::search::parameters::PARAMETERS;
use crate::sys::Buffer;

/// The passes of work that a construction from given seeds takes.
const CONSTRUCTION_PASSES: u64 = 2;

/// Runs the process from the seeds, now and then. An exchange of seeds delays nodes and seldom
/// advances them, so they lose their slack, and ever fewer seeds can go. This gives it back.
#[derive(Default)]
pub(in crate::search) struct Replay {
    /// The steps that had been taken at the last replay, or else at the first call.
    last: Option<u64>,
}

impl<S: Support> Refiner<S> for Replay {
    fn name(&self) -> &'static str {
        "replay"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let problem = order.problem;
        let since = turn.limit.done() - *self.last.get_or_insert(turn.limit.done());
        if since as f64 >= PARAMETERS.replay_passes * problem.size() as f64 && !turn.limit.is_reached() {
            let context = turn.limit.context();
            let Answer { seeds, times, .. } = Answer::of_seeds(problem, order.seeds(), context)?;
            let mut times = times.expect("a cascade gives times");
            seeds.iter().for_each(|v| times[v as usize] = SEED);
            order.load(times, turn.limit)?;
            turn.limit.charge(problem.size());
            self.last = Some(turn.limit.done());
        }
        Ok(Status::Useful)
    }
}

/// Builds a set from the present seeds, earliest first. What annealing has saved may buy more,
/// and its seeds may reach more than the order says.
pub(in crate::search) struct Complete;

impl<S: Support> Refiner<S> for Complete {
    fn name(&self) -> &'static str {
        "complete"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let mut seeds: Vec<u32> = order.seeds().collect();
        seeds.sort_unstable_by_key(|&v| (order.places[v as usize].time, v));
        build_from(seeds, order, turn)
    }
}

/// Builds a new set from the nodes by falling degree, with some noise. Annealing seldom changes
/// which part of the graph goes first, and this does.
pub(in crate::search) struct Restart;

impl<S: Support> Refiner<S> for Restart {
    fn name(&self) -> &'static str {
        "restart"
    }

    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let problem = order.problem;
        let stream = turn.rng.next_u64();
        // Each degree grows by a random factor from 1 to 2, in fixed point.
        let factor = |v: u32| (1 << 16) + (mix(stream ^ u64::from(v)) >> 48);
        let mut nodes: Vec<u32> = (0..problem.nodes()).collect();
        nodes.sort_unstable_by_key(|&v| !(u64::from(problem.out_degree(v)) * factor(v)));
        build_from(nodes, order, turn)
    }
}

/// Takes over the set that the look-ahead builds from `first`.
fn build_from<S: Support>(first: Vec<u32>, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
    let problem = order.problem;
    // The construction needs their memory.
    order.places = Buffer::zeroed(0)?;
    let context = &order.resources.for_construction(first.len(), turn.limit.context()).silent();
    let recipe = Recipe { first: &first, size: order.score.size, by_value: true, ..Recipe::default() };
    let answer = look_ahead::build(problem, recipe, context)?;
    order.load(answer.times.expect("a cascade gives times"), turn.limit)?;
    turn.limit.charge(CONSTRUCTION_PASSES * problem.size());
    Ok(Status::Exhausted)
}
