//! Pruning: drop each seed that the others can do without.
//!
//! Many seeds could go alone but not together. So the first pass drops only those whose loss leaves
//! few nodes unsupported at a time, and each later pass lets the loss spread further.

use super::{Refiner, Status, Turn};
use crate::basics::error::Result;
use crate::problem::Support;
use crate::search::exchange::try_each;
use crate::search::order::Order;
use crate::search::parameters::PARAMETERS;

pub(in crate::search) struct Prune {
    /// The seeds that this pass has yet to try, once it has begun, and those that it could not decide.
    untried: Option<Vec<u32>>,
    undecided: Vec<u32>,
    /// What this pass has saved so far.
    saving: u128,
    /// The most unsupported nodes in a removal of this pass, and of the last.
    most_unsupported: f64,
    last: f64,
}

impl Prune {
    /// Its last pass lets a loss spread to `last` unsupported nodes.
    pub(in crate::search) fn up_to(last: f64) -> Prune {
        Prune {
            untried: None,
            undecided: Vec::new(),
            saving: 0,
            most_unsupported: PARAMETERS.prune_first_nodes,
            last,
        }
    }

    /// Begins the next pass, if one is likely to pay for a set of this `cost`.
    fn next_pass(&mut self, cost: u128) -> Status {
        let is_cheap = self.most_unsupported < PARAMETERS.prune_patient_nodes;
        let has_paid = std::mem::take(&mut self.saving) as f64 > PARAMETERS.prune_least_saving * cost as f64;
        self.most_unsupported *= PARAMETERS.prune_growth;
        let has_more = !self.undecided.is_empty() && self.most_unsupported <= self.last;
        self.untried = Some(std::mem::take(&mut self.undecided));
        if has_more && (is_cheap || has_paid) { Status::Useful } else { Status::Exhausted }
    }
}

impl<S: Support> Refiner<S> for Prune {
    fn name(&self) -> &'static str {
        "prune"
    }

    /// A long pass takes several turns, so that the order can be replayed between them.
    fn refine(&mut self, order: &mut Order<S>, turn: &mut Turn) -> Result<Status> {
        let seeds = self.untried.take().unwrap_or_else(|| dearest_first(order));
        let mut untried = &seeds[..];
        let before = order.score.cost;
        let most_unsupported = self.most_unsupported as usize;
        let work = (PARAMETERS.replay_passes * order.problem.size() as f64) as u64;
        let undecided = turn.limit.share(work, |limit| {
            let turn = &mut Turn { limit, rng: turn.rng, methods: turn.methods, progress: turn.progress };
            try_each(order, &mut untried, turn, |trial, seed, _| trial.remove(&[seed], most_unsupported))
        })?;
        self.undecided.extend(undecided);
        self.saving += before.saturating_sub(order.score.cost);
        self.untried = Some(untried.to_vec());
        Ok(if untried.is_empty() { self.next_pass(order.score.cost) } else { Status::Useful })
    }
}

/// The seeds that may go: the dearest first, and then those of lowest degree.
fn dearest_first<S: Support>(order: &mut Order<S>) -> Vec<u32> {
    let mut seeds = order.put_seeds_first();
    let problem = order.problem;
    seeds.sort_unstable_by_key(|&v| (!problem.costs.of(v), problem.out_degree(v), v));
    seeds
}

/// The share of the needed seeds that an avalanche relies on: those of a sample whose loss spreads
/// further than a removal follows it. The seeds of `order` end up first.
pub(in crate::search) fn avalanche_share<S: Support>(order: &mut Order<S>, turn: &mut Turn) -> Result<f64> {
    let seeds = dearest_first(order);
    let stride = seeds.len() / PARAMETERS.probe_seeds as usize + 1;
    let sample: Vec<u32> = seeds.into_iter().step_by(stride).collect();
    // In a small graph even an avalanche has few nodes.
    let in_proportion = f64::from(order.problem.nodes()) / PARAMETERS.prune_first_nodes;
    let most_unsupported =
        in_proportion.max(PARAMETERS.prune_first_nodes).min(PARAMETERS.probe_nodes) as usize;
    let mut untried = &sample[..];
    // A loss can also run through a whole avalanche on a narrow front, as on a grid.
    let spreading = turn.limit.portion(PARAMETERS.probe_share, |limit| {
        let turn = &mut Turn { limit, rng: turn.rng, methods: turn.methods, progress: turn.progress };
        try_each(order, &mut untried, turn, |trial, seed, _| trial.remove(&[seed], most_unsupported))
    })?;
    let tried = &sample[..sample.len() - untried.len()];
    let needed = tried.iter().filter(|&&v| order.places[v as usize].is_seed()).count();
    Ok(spreading.len() as f64 / needed.max(spreading.len()).max(1) as f64)
}
