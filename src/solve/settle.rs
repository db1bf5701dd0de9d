//! Exact searches within `auto`, and the way from an answer to one for a reduced problem.

use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::basics::work::WorkLimit;
use crate::bound;
use crate::engine::Answer;
use crate::exact::{GENERAL_NODES, Outcome, SEARCH_NODES, minimize};
use crate::problem::Problem;
use crate::reduce::{Components, Reduced};
use crate::search::look_ahead::{self, Recipe};
use crate::search::{Incumbent, PARAMETERS};

/// The work of the exact search for one component.
const COMPONENT_WORK: u64 = 1 << 18;

/// The passes over a component that setting up its search takes.
const SET_UP_PASSES: u64 = 8;

/// The nodes from which [`small_share`] looks around.
const SAMPLE: usize = 64;

/// The most nodes that the exact search takes.
fn most_nodes(problem: &Problem<'_>) -> usize {
    if problem.is_plain() { SEARCH_NODES } else { GENERAL_NODES }
}

/// What the exact searches of the small components have left.
pub(super) struct Settled {
    /// If any were proven, the rest of the problem, with their seeds as forced ones.
    pub(super) rest: Option<Reduced>,
    /// The nodes of the small components for which there was no work left.
    pub(super) untried: usize,
}

/// Gives each small component an exact search, from the `seeds` of an answer and as far as the limit
/// goes. A quick proof is free, since it spares the later search that component.
pub(super) fn components(problem: &Problem<'_>, seeds: &Bits, limit: &mut WorkLimit) -> Settled {
    // Under a deadline it matters when an arc from another strong component turns active.
    let components =
        if problem.within.is_some() { Components::weak(problem) } else { Components::of(problem) };
    let searching = &mut WorkLimit::new(u64::MAX, limit.context());
    let (mut open, mut forced, mut untried) = (Vec::new(), Vec::new(), 0);
    for nodes in components.iter() {
        let is_small = nodes.len() <= most_nodes(problem);
        if !is_small || limit.is_reached() || searching.is_reached() {
            untried += if is_small { nodes.len() } else { 0 };
            open.extend(nodes);
            continue;
        }
        let before = searching.done();
        let part = problem.part(nodes);
        searching.charge(SET_UP_PASSES * part.size());
        let seeds = (0..).zip(nodes).filter(|&(_, &v)| seeds.contains(v)).map(|(i, _)| i).collect();
        let mut known = Outcome { seeds, lower_bound: bound::count(problem, nodes) };
        searching.share(COMPONENT_WORK, |limit| minimize(&part, &mut known, limit));
        let mut work = searching.done() - before;
        if known.is_proven(&part) {
            forced.extend(known.seeds.iter().map(|&i| nodes[i as usize]));
            work = work.saturating_sub(PARAMETERS.component_free_passes as u64 * part.size());
        } else {
            open.extend(nodes);
        }
        limit.charge(work);
    }
    open.sort_unstable();
    let has_proofs = open.len() < problem.nodes() as usize;
    Settled { rest: has_proofs.then(|| Reduced::new(problem.part(&open), open, forced)), untried }
}

/// About the share of the nodes that are in small components, from a sample.
pub(super) fn small_share(problem: &Problem<'_>) -> f64 {
    let is_in_small = |&root: &u32| {
        let (mut found, mut served) = (vec![root], 0);
        while let Some(&v) = found.get(served).filter(|_| found.len() <= GENERAL_NODES) {
            for &u in problem.sources(v).iter().chain(problem.targets(v)).take(2 * GENERAL_NODES + 1) {
                found.extend((!found.contains(&u)).then_some(u));
            }
            served += 1;
        }
        found.len() <= GENERAL_NODES
    };
    let sample = (0..problem.nodes()).step_by(problem.nodes() as usize / SAMPLE + 1);
    sample.clone().filter(is_in_small).count() as f64 / sample.len().max(1) as f64
}

/// Goes on with the exact search of a whole reduced problem from this lower `bound`, and returns
/// whether the best answer is optimal.
pub(super) fn prove(incumbent: &mut Incumbent<'_>, bound: &mut u128, limit: &mut WorkLimit) -> Result<bool> {
    let problem = incumbent.problem();
    if problem.nodes() as usize > most_nodes(problem) {
        return Ok(false);
    }
    let mut known = Outcome { seeds: incumbent.best().seeds.to_vec(), lower_bound: *bound };
    minimize(problem, &mut known, limit);
    let found = Answer::of_target_set(problem, Bits::of(problem.nodes(), &known.seeds)?);
    if incumbent.is_beaten_by(found.score) {
        incumbent.offer(found);
    }
    *bound = known.lower_bound;
    Ok(known.is_proven(problem))
}

/// An answer to the `reduced` problem that is like the `answer` to the whole.
pub(super) fn project(reduced: &Reduced, answer: &Answer, context: &Context) -> Result<Answer> {
    let number = |v: u32| reduced.original.binary_search(&v).ok().map(|i| i as u32);
    let first: Vec<u32> = answer.seeds_in_order().into_iter().filter_map(number).collect();
    let recipe = Recipe { first: &first, size: answer.score.size, ..Recipe::default() };
    look_ahead::build(&reduced.problem, recipe, context)
}
