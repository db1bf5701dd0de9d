//! The memory that each part of the search takes.

use super::{BATCH_SIZE, MOST_WINDOWS, WINDOWS_AT_ONCE};
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::engine::Cascade;
use crate::problem::{Problem, Support};
use crate::reduce;
use crate::search::calendar::Event;
use crate::search::order::Place;
use crate::search::overlay::Entry;
use crate::search::parameters::PARAMETERS;
use crate::search::refiners::Neighbour;
use crate::search::trial::EVENTS_AN_ENTRY;

/// The least and the most nodes that a trial may look at.
pub(super) const TRIAL_CAPACITY: (u64, u64) = (1 << 9, 1 << 17);

/// The memory of a thread's small tables.
const TABLE_BYTES: u64 = 1 << 18;

/// The runs of nodes that the scan for windows has as its tasks, and the least size of one.
const SCAN_RUNS: u64 = 256;
const LEAST_RUN_SIZE: u64 = 1 << 15;

/// The memory with which `problem` is searched in memory.
pub(super) fn loading_bytes(problem: &Problem<'_>) -> u64 {
    problem.in_memory_bytes() + search_bytes(problem, problem.nodes().into())
}

/// The least memory for a search of `problem`, with the best answer.
pub(crate) fn least_bytes(problem: &Problem<'_>) -> u64 {
    let nodes = u64::from(problem.nodes());
    let a_thread = sweeper_bytes(problem);
    let for_windows = if problem.within.is_none() { least_window_bytes(problem) } else { 0 };
    // An order is loaded from times, and a construction starts from seeds.
    let searching = order_bytes(problem) + for_windows.max(4 * nodes);
    let constructing = construction_bytes(problem) + 5 * nodes;
    let on_disk = searching.max(constructing) + a_thread;
    loading_bytes(problem).min(on_disk + on_disk / 8 + Context::CODE_MARGIN.min(on_disk / 3))
}

/// The least memory in which the windows of `problem` can be cut and solved.
pub(super) fn least_window_bytes(problem: &Problem<'_>) -> u64 {
    let nodes = u64::from(problem.nodes());
    // Few arcs of a small window stay inside it.
    let window = window_bytes(problem, 2 * nodes / MOST_WINDOWS, problem.arcs() / MOST_WINDOWS / 8);
    let solving = WINDOWS_AT_ONCE * (window + trial_bytes(problem, TRIAL_CAPACITY.0 as usize));
    solving.max(4 * nodes + draft_bytes(problem))
}

pub(super) fn scan_runs(problem: &Problem<'_>) -> u64 {
    (problem.size() / LEAST_RUN_SIZE).clamp(1, SCAN_RUNS)
}

/// The pieces of windows that one thread of the scan is writing, in vectors that grow by doubling.
pub(super) fn draft_bytes(problem: &Problem<'_>) -> u64 {
    let run_size = problem.size() / scan_runs(problem) + problem.most_neighbours();
    run_size * if problem.is_weighted() { 24 } else { 8 }
}

/// The size of a sum of weights.
fn weight_bytes(problem: &Problem<'_>) -> u64 {
    if problem.is_wide() { 8 } else { 4 }
}

fn place_bytes(problem: &Problem<'_>) -> u64 {
    (if problem.is_wide() { size_of::<Place<i64>>() } else { size_of::<Place<i32>>() }) as u64
}

/// A window with its members' numbers, its order, and the cascade or the sorted nodes of a
/// backward–forward pass.
pub(super) fn window_bytes(problem: &Problem<'_>, nodes: u64, arcs: u64) -> u64 {
    let a_node = 4 + place_bytes(problem) + weight_bytes(problem) + 6;
    let longest = problem.most_neighbours().min(2 * nodes);
    problem.loaded_bytes(nodes, arcs) + a_node * nodes + move_bytes(problem, longest)
}

/// An order of `problem` with the best answer, and in memory what the hungriest refiner holds.
pub(super) fn order_bytes(problem: &Problem<'_>) -> u64 {
    let nodes = u64::from(problem.nodes());
    let batch =
        (problem.size() / PARAMETERS.sweep_batches as u64).min(BATCH_SIZE) + problem.most_neighbours();
    let always =
        place_bytes(problem) * nodes + 3 * Bits::bytes(problem.nodes()) + 3 * weight_bytes(problem) * batch;
    // That is a replay: a cascade, its times and their copy, and some seeds.
    let in_memory = (4 + weight_bytes(problem) + 12) * nodes;
    always + if problem.stored().is_some() { 0 } else { in_memory }
}

/// The search on one thread of so many of the `nodes` of `problem`, once they are in memory.
pub(super) fn search_bytes(problem: &Problem<'_>, nodes: u64) -> u64 {
    let a_node = place_bytes(problem) + weight_bytes(problem) + 18;
    a_node * nodes
        + thread_bytes(problem)
        + trial_bytes(problem, TRIAL_CAPACITY.0 as usize)
        + problem.size() / 16
}

/// What each thread holds if the lists are on disk, where it only sweeps.
pub(super) fn sweeper_bytes(problem: &Problem<'_>) -> u64 {
    let a_neighbour =
        if problem.is_wide() { size_of::<Neighbour<i64>>() } else { size_of::<Neighbour<i32>>() };
    problem.fork_bytes() + (a_neighbour as u64 + 8) * problem.most_neighbours() + TABLE_BYTES
}

/// What each thread holds if the lists are in memory, but for its trials.
pub(super) fn thread_bytes(problem: &Problem<'_>) -> u64 {
    problem.fork_bytes() + move_bytes(problem, problem.most_neighbours())
}

/// The scratch space for moving a node with this many neighbours, in a sweep or in a trial.
fn move_bytes(problem: &Problem<'_>, longest: u64) -> u64 {
    fn a_neighbour<S>() -> usize {
        size_of::<Neighbour<S>>() + 8 + 3 * size_of::<Event<S>>() + 8 * size_of::<Entry<S>>()
    }
    TABLE_BYTES + longest * if problem.is_wide() { a_neighbour::<i64>() } else { a_neighbour::<i32>() } as u64
}

pub(super) fn trial_bytes(problem: &Problem<'_>, capacity: usize) -> u64 {
    fn an_entry<S>() -> usize {
        // The hash table is at least an eighth full, and the events are in a vector that grows by doubling.
        9 * size_of::<Entry<S>>()
            + EVENTS_AN_ENTRY * (2 * (size_of::<Event<S>>() + 4) + size_of::<Entry<S>>())
    }
    (capacity * if problem.is_wide() { an_entry::<i64>() } else { an_entry::<i32>() }) as u64
}

/// The memory of the look-ahead's scores, and of its candidates on all threads.
fn score_bytes(problem: &Problem<'_>) -> u64 {
    let follows_need = !problem.is_directed() && !problem.is_weighted();
    u64::from(problem.nodes()) * if follows_need { 4 } else { 8 }
}

fn cascade_bytes(problem: &Problem<'_>) -> u64 {
    fn of<S: Support>(problem: &Problem<'_>) -> u64 {
        // The sets of the postponed nodes, the candidates and the kept nodes, with the index of the last.
        Cascade::<S>::bytes(problem) + 4 * Bits::bytes(problem.nodes())
    }
    if problem.is_wide() { of::<i64>(problem) } else { of::<i32>(problem) }
}

/// The least memory of the look-ahead.
pub(crate) fn construction_bytes(problem: &Problem<'_>) -> u64 {
    cascade_bytes(problem) + score_bytes(problem) + problem.least_list_bytes() + problem.fork_bytes()
}

/// The memory of `reduced`, which is what is left of `problem`.
pub(crate) fn reduced_bytes(problem: &Problem<'_>, reduced: &reduce::Reduced) -> u64 {
    reduced.problem.in_memory_bytes() + 4 * u64::from(problem.nodes())
}

/// The most that a refiner with a state of its own holds beside the order.
pub(super) fn refiner_bytes(problem: &Problem<'_>) -> u64 {
    let for_messages = if problem.is_classic() { 12 * problem.arcs() } else { 0 };
    96 * u64::from(problem.nodes()) + for_messages
}
