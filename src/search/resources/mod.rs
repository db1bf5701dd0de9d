//! Plans the memory and the threads of the search. No other part of the search counts bytes.
//!
//! What may change the set depends on the memory limit alone. The threads only decide how many
//! tasks run at once.

mod bytes;

use bytes::{
    TRIAL_CAPACITY, draft_bytes, least_window_bytes, loading_bytes, order_bytes, refiner_bytes, scan_runs,
    search_bytes, sweeper_bytes, thread_bytes, trial_bytes, window_bytes,
};
pub(crate) use bytes::{construction_bytes, least_bytes, reduced_bytes};

use super::parameters::PARAMETERS;
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::problem::Problem;
use crate::reduce;

/// One thread's trials take at most one part in so many of the memory that is left.
const TRIAL_PARTS: u64 = 8;

/// Threads beyond the first take at most one part in so many of it: with the lists in memory, and on disk.
const THREAD_PARTS: u64 = 2;
const DISK_THREAD_PARTS: u64 = 16;

/// The most size of a batch of a sweep.
pub(super) const BATCH_SIZE: u64 = 1 << 20;

/// Windows are small enough for so many to fit the memory at once.
const WINDOWS_AT_ONCE: u64 = 2;

/// The most windows in a round. The memory must hold windows that are no smaller than that asks.
pub(super) const MOST_WINDOWS: u64 = 64;

/// What the search of one problem may use.
#[derive(Clone, Copy)]
pub(super) struct Resources {
    /// The most cycles that may run side by side, each with an order of its own.
    pub(super) most_cycles: u64,
    pub(super) order: OrderResources,
}

/// What the refiners of one order may use.
#[derive(Clone, Copy)]
pub(super) struct OrderResources {
    pub(super) threads: usize,
    /// Whether trials, and whether the moves of a sweep, are made in batches that threads can share.
    pub(super) shares_trials: bool,
    pub(super) shares_sweeps: bool,
    /// The most nodes that a trial may look at.
    pub(super) trial_capacity: usize,
    pub(super) windows: Option<WindowResources>,
    /// Whether there is memory for the refiners that have a state of their own.
    pub(super) fits_refiner_state: bool,
    /// The memory in which a new set can be built, while the order has no places.
    construction_bytes: u64,
}

#[derive(Clone, Copy)]
pub(super) struct WindowResources {
    /// The memory for the windows that are being solved, and for those that wait in memory.
    all_bytes: u64,
    /// The memory of one window's trials.
    trial_bytes: u64,
    trial_capacity: usize,
    /// The memory of the scan that cuts them.
    scan_bytes: u64,
    pub(super) scan_runs: u64,
    pub(super) scan_threads: usize,
    threads: usize,
}

impl Resources {
    /// `context` has the memory beside `problem`, of which the incumbent holds a part.
    pub(super) fn plan(problem: &Problem<'_>, context: &Context) -> Resources {
        let size = problem.size() as f64;
        let is_on_disk = problem.stored().is_some();
        let memory = context.caching_bytes();
        let spare = memory.saturating_sub(order_bytes(problem));
        let trial_capacity = trial_capacity(problem, spare);
        let a_thread = if is_on_disk {
            sweeper_bytes(problem)
        } else {
            thread_bytes(problem) + trial_bytes(problem, trial_capacity)
        };

        let is_shared = is_on_disk || size >= PARAMETERS.shared_size;
        let fits_refiner_state = !is_on_disk && a_thread + refiner_bytes(problem) <= spare / THREAD_PARTS;
        let a_cycle =
            order_bytes(problem) + a_thread + if fits_refiner_state { refiner_bytes(problem) } else { 0 };
        let most_cycles = if is_shared { 1 } else { (memory / a_cycle).max(1) };
        // Further threads may take a part of the memory, whether or not they exist.
        let for_threads = spare / if is_on_disk { DISK_THREAD_PARTS } else { THREAD_PARTS };
        let threads = if is_shared { (1 + for_threads / a_thread).min(context.threads() as u64) } else { 1 };

        let is_large = is_on_disk || size >= PARAMETERS.windowed_size;
        let for_windows = spare.saturating_sub(a_thread + for_threads);
        let has_windows = is_large && problem.within.is_none() && for_windows >= least_window_bytes(problem);
        let held = 2 * Bits::bytes(problem.nodes()) + if is_on_disk { a_thread + for_threads } else { 0 };
        let order = OrderResources {
            threads: threads as usize,
            shares_trials: is_shared,
            // Two moves of one batch could together leave an excluded node without its sources.
            shares_sweeps: size >= PARAMETERS.windowed_size && !problem.is_constrained(),
            trial_capacity,
            windows: has_windows.then(|| WindowResources::plan(problem, for_windows, threads, context)),
            fits_refiner_state,
            construction_bytes: context.spendable().saturating_sub(held) / most_cycles,
        };
        Resources { most_cycles, order }
    }
}

impl OrderResources {
    /// `context` with the memory for a construction that starts from so many `seeds`.
    pub(super) fn for_construction(self, seeds: usize, context: &Context) -> Context {
        context.less(context.spendable().saturating_sub(self.construction_bytes) + 4 * seeds as u64)
    }
}

#[cfg(test)]
impl OrderResources {
    /// What a large problem would get, if it `is_shared`. Windows that `spill` wait in a scratch file.
    pub(super) fn for_test(
        problem: &Problem<'_>,
        is_shared: bool,
        trial_capacity: usize,
        spill: bool,
        context: &Context,
    ) -> Self {
        let threads = if is_shared { context.threads() } else { 1 };
        let windows = WindowResources::plan(problem, 1 << 30, threads as u64, context);
        OrderResources {
            threads,
            shares_trials: is_shared,
            shares_sweeps: is_shared && !problem.is_constrained(),
            trial_capacity,
            windows: Some(WindowResources {
                scan_runs: 5,
                scan_bytes: if spill { windows.all_bytes } else { 0 },
                ..windows
            }),
            fits_refiner_state: true,
            construction_bytes: u64::MAX,
        }
    }
}

impl WindowResources {
    fn plan(problem: &Problem<'_>, memory: u64, scanners: u64, context: &Context) -> WindowResources {
        let trial_capacity = trial_capacity(problem, memory / WINDOWS_AT_ONCE / 2);
        // The scan holds the new numbers of the nodes, which are gone before a window is loaded.
        let numbers = 4 * u64::from(problem.nodes());
        let scan_threads = (memory.saturating_sub(numbers) / 2 / draft_bytes(problem)).clamp(1, scanners);
        WindowResources {
            all_bytes: memory,
            trial_bytes: trial_bytes(problem, trial_capacity),
            trial_capacity,
            scan_runs: scan_runs(problem),
            scan_bytes: numbers + scan_threads * draft_bytes(problem),
            scan_threads: scan_threads as usize,
            threads: context.threads(),
        }
    }

    /// The memory of a window of `problem` with so many nodes and arcs, and of the search on it.
    pub(super) fn window_bytes(self, problem: &Problem<'_>, nodes: u32, arcs: u64) -> u64 {
        window_bytes(problem, nodes.into(), arcs) + self.trial_bytes
    }

    /// Whether a window of these bytes leaves room for others beside it.
    pub(super) fn is_small(self, bytes: u64) -> bool {
        bytes <= self.all_bytes / WINDOWS_AT_ONCE
    }

    /// Whether a window of these bytes fits, if only by itself.
    pub(super) fn holds(self, bytes: u64) -> bool {
        bytes <= self.all_bytes
    }

    /// How many windows are solved at once, if the `largest` has these bytes.
    pub(super) fn windows_at_once(self, largest: u64) -> usize {
        (self.all_bytes / largest.max(1)).clamp(1, self.threads as u64) as usize
    }

    /// The memory in which windows may wait for their turn. The rest wait on disk.
    pub(super) fn waiting_bytes(self, largest: u64) -> u64 {
        let solving = largest * self.windows_at_once(largest) as u64;
        // The allocator may keep what the waiting windows give back, so only half is planned.
        self.all_bytes.saturating_sub(solving.max(self.scan_bytes)) / 2
    }

    /// What the order of one window may use.
    pub(super) fn for_window(self) -> OrderResources {
        OrderResources {
            threads: 1,
            shares_trials: false,
            shares_sweeps: false,
            trial_capacity: self.trial_capacity,
            windows: None,
            fits_refiner_state: false,
            construction_bytes: 0,
        }
    }
}

/// Whether `problem` is in a file, and can be searched in memory.
pub(crate) fn should_load(problem: &Problem<'_>, context: &Context) -> bool {
    problem.stored().is_some() && loading_bytes(problem) <= context.spendable()
}

fn trial_capacity(problem: &Problem<'_>, spare: u64) -> usize {
    (spare / TRIAL_PARTS / trial_bytes(problem, 1)).clamp(TRIAL_CAPACITY.0, TRIAL_CAPACITY.1) as usize
}

/// The threads of the look-ahead, and the memory for its lists beyond the least.
#[derive(Clone, Copy)]
pub(super) struct ConstructionResources {
    pub(super) threads: usize,
    pub(super) list_bytes: u64,
    /// Whether the lists are read only in scans, which keep those that will be needed soon.
    pub(super) scans: bool,
}

impl ConstructionResources {
    pub(super) fn plan(problem: &Problem<'_>, context: &Context) -> ConstructionResources {
        let spare = context.caching_bytes().saturating_sub(construction_bytes(problem));
        let for_lists = spare + problem.least_list_bytes();
        let mapped = problem.stored().map_or(Some(0), |stored| stored.mapped_bytes());
        let beside_mapped = mapped.and_then(|bytes| for_lists.checked_sub(bytes));
        // Further threads may take a part of the memory, whether or not they exist.
        let for_threads = beside_mapped.unwrap_or(spare / DISK_THREAD_PARTS).min(spare);
        let threads = (1 + for_threads / problem.fork_bytes().max(1)).min(context.threads() as u64);
        ConstructionResources {
            threads: threads as usize,
            list_bytes: spare - for_threads,
            scans: beside_mapped.is_none() && problem.within.is_none(),
        }
    }
}

/// Whether the rules of the reduction fit beside `problem`, which is in memory.
pub(crate) fn fits_rules(problem: &Problem<'_>, context: &Context) -> bool {
    reduce::BYTES_A_NODE * u64::from(problem.nodes()) <= context.spendable()
}

/// Whether so many `copies` of a reduced problem with these nodes and arcs fit, and a search of it.
pub(crate) fn fits_reduced(
    problem: &Problem<'_>,
    (nodes, arcs): (u64, u64),
    copies: u64,
    context: &Context,
) -> bool {
    let rules = reduce::BYTES_A_NODE * u64::from(problem.nodes());
    let search = search_bytes(problem, nodes);
    rules.max(search) + copies * reduce::reduce_bytes(problem, nodes, arcs) <= context.spendable()
}

/// Whether a second answer, to `problem` with everyone to be reached, can be searched for in `context`.
pub(crate) fn fits_full_search(problem: &Problem<'_>, context: &Context) -> bool {
    let in_memory = search_bytes(problem, problem.nodes().into());
    context.spendable() >= if problem.stored().is_some() { least_bytes(problem) } else { in_memory }
}
