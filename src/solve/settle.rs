//! Exact searches within `auto`, and the way from an answer to one for a reduced problem.

use crate::answer::Answer;
use crate::bits::Bits;
use crate::bound;
use crate::context::Context;
use crate::error::Result;
use crate::exact::{GENERAL_NODES, Outcome, SEARCH_NODES, minimize};
use crate::problem::Problem;
use crate::reduce::{Components, Reduced};
use crate::search::Incumbent;
use crate::search::look_ahead::{self, Recipe};
use crate::work::WorkLimit;

/// The work of the exact search for one component.
const COMPONENT_WORK: u64 = 1 << 18;

/// The work of setting up that search, for each node and each arc.
const NODE_WORK: usize = 64;
const ARC_WORK: usize = 4;

/// The most nodes that the exact search takes.
fn most_nodes(problem: &Problem<'_>) -> usize {
    if problem.is_plain() { SEARCH_NODES } else { GENERAL_NODES }
}

/// Gives each small component an exact search, from the `seeds` of an answer and as far as the limit
/// goes. If it proves any, it returns the rest, with their seeds as forced ones.
pub(super) fn components(problem: &Problem<'_>, seeds: &Bits, limit: &mut WorkLimit) -> Option<Reduced> {
    let mut open = Vec::new();
    let mut forced = Vec::new();
    for nodes in Components::of(problem).iter() {
        let set_up = nodes.iter().map(|&v| NODE_WORK + ARC_WORK * problem.targets(v).len()).sum();
        if nodes.len() > most_nodes(problem) || limit.spend(set_up).is_err() {
            open.extend(nodes);
            continue;
        }
        let part = problem.part(nodes);
        let seeds = (0..).zip(nodes).filter(|&(_, &v)| seeds.contains(v)).map(|(i, _)| i).collect();
        let mut known = Outcome { seeds, lower_bound: bound::count(problem, nodes) };
        limit.share(COMPONENT_WORK, |limit| minimize(&part, &mut known, limit));
        match known.is_proven(&part) {
            true => forced.extend(known.seeds.iter().map(|&i| nodes[i as usize])),
            false => open.extend(nodes),
        }
    }
    open.sort_unstable();
    (open.len() < problem.nodes() as usize).then(|| Reduced::new(problem.part(&open), open, forced))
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
