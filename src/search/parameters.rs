//! Every tuning number of the search, with its unit and its reason. They are the same for all graphs.
//!
//! A problem's *size* is its arcs plus four for each node. A *step* of work takes a few nanoseconds,
//! and a *pass* is as many steps as the size. `cargo bench --bench ablation` halves and doubles each
//! number, and leaves out each refiner.

use std::sync::LazyLock;

macro_rules! parameters {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        pub(crate) struct Parameters {
            $($(#[$doc])* pub(crate) $name: f64,)*
            /// The name of a refiner that is not to run.
            pub(crate) left_out: String,
        }

        impl Parameters {
            /// Each number is multiplied by what `factor` gives for its name.
            pub(crate) fn scaled(mut factor: impl FnMut(&'static str) -> f64, left_out: &str) -> Parameters {
                Parameters { $($name: $value * factor(stringify!($name)),)* left_out: left_out.into() }
            }
        }
    };
}

parameters! {
    // How much work there is when no time is given.

    /// Passes. A small problem can afford many.
    small_passes = 12000.0;
    /// Steps. Even the smallest problems get about a tenth of a second.
    small_least_work = 5e7;
    /// Steps for each squared unit of size. A problem of a few nodes has few sets to try.
    tiny_work = 20.0;
    /// Steps. This keeps the default to a few seconds.
    small_most_work = 4.5e8;
    /// Size. Here a step takes twice as long for its cache misses, so the most work is halved.
    slow_size = 8e6;
    /// Passes. A large problem gets about the time that its construction took.
    large_passes = 4.8;
    /// Steps that it gets on top for each seed, since pruning must try them all.
    large_work_a_seed = 350.0;
    /// Neighbours of a mean node. Beyond this, the passes grow with the square of that mean: a dense
    /// graph has cheap steps, since its nodes stay in cache, and leaves much for annealing to gain.
    dense_degree = 21.0;
    /// Passes that a dense graph gets at most.
    dense_most_passes = 60.0;
    /// Passes. A search that is shorter is not worth setting up.
    least_passes = 2.0;
    /// Steps. More work than this for each seed would be out of proportion to what it can save.
    work_a_seed = 5e4;
    /// Steps. About what one thread does, until that has been measured.
    work_a_second = 1e8;
    /// Steps. About the most that the threads of a search do together. With less time than that takes for
    /// the default work, the search plans by the clock from the start.
    most_work_a_second = 1e9;

    // Constructions.

    /// Size. Up to this, `tss` and `greedy` take a moment, and so run whatever the time limit.
    quick_size = 4e6;
    /// Size. From this on, a construction takes about a second, and a forecast decides whether it runs.
    large_size = 2.4e7;
    /// Size of the random graph on which the forecast runs.
    forecast_size = 4e5;
    /// Ratio. `tss` is left out if in the forecast it costs more than this many times the look-ahead's set.
    forecast_margin = 1.1;
    /// Ratio. `greedy` must beat the look-ahead there by so much, as foresight pays more in a real graph.
    forecast_greedy_lead = 1.05;
    /// Share of the set. The look-ahead adds at most so many seeds before it scores the nodes again.
    look_ahead_growth = 0.3;
    /// Share of the expected set. The first batches are as large as if the set already had so many seeds.
    look_ahead_first_share = 0.125;
    /// Share of the inactive nodes, or of a usual batch. Under a deadline the last batches are no larger,
    /// since what a batch gains shows only after it.
    look_ahead_last_share = 0.125;
    /// Share of all nodes that one batch has at most.
    look_ahead_most_share = 0.03125;
    /// Candidates for each seed of a batch. The cascades of the first activate some of the others.
    look_ahead_candidates = 4.0;
    /// Exponent beyond 1 of a target's inactive edges in a score. Hubs that are about to turn start the avalanche.
    look_ahead_hub_bonus = 0.3;
    /// Share of the active nodes. On disk it adds no seeds while each scan activates so many more.
    look_ahead_waiting_growth = 0.05;
    /// Share of the active nodes. On disk a batch ends once so many are waiting for their lists.
    look_ahead_postponed_share = 0.01;
    /// Share of the work. With work to spare, the look-ahead scores more often.
    look_ahead_share = 0.1;
    /// Share of the size. A large problem is reduced only if a reduction starts at so much of it.
    reducible_share = 0.1;
    /// Share of the arcs. A reduced problem is worth its copy if it has lost so many.
    reduction_least_share = 0.125;
    /// Passes. A search that is this long repays any reduction.
    reduction_passes = 100.0;
    /// Share of the work, for the contraction and for the exact searches of small components.
    reduction_work_share = 0.125;
    /// Passes over a small component that its exact search may take for free, if it ends in a proof.
    component_free_passes = 256.0;
    /// Share of the nodes. With so many in small components, even a short search looks for those.
    component_least_share = 0.125;

    // Covers and budgets.

    /// Ratio. A full target set is searched for if its first form costs at most so many times the budget.
    full_set_budget_ratio = 1.8;
    /// Ratio. The same for the first cover. Where that is far cheaper, no one avalanche decides.
    full_set_cover_ratio = 1.25;
    /// Share of a given time that then goes to the full set.
    full_set_share = 0.5;
    /// Share of the default work that the cover or the budget itself gets after the full set has had all of it.
    after_full_set_share = 0.3;
    /// Ratio of values. A reach that is so much larger than a budget's stands for an avalanche.
    near_miss_gain = 1.5;
    /// Ratio. If that reach costs at most so many times the budget, it is searched for as a cover.
    near_miss_ratio = 1.06;
    /// Ratio. The same if that cost is of a set which no search has improved.
    rough_near_miss_ratio = 1.25;
    /// Share of a given time for that cover, and its least share of the default work.
    near_miss_share = 0.4;
    /// Passes from which a set is also grown one seed at a time.
    grow_passes = 16.0;
    /// Share of a cycle that this may take.
    grow_share = 0.4;
    /// Trial cascades for each seed.
    grow_candidates = 16.0;

    // Cycles.

    /// Ratio of each cycle's work to that of the last. Each starts from the best set so far.
    cycle_growth = 4.0;
    /// Passes. Beyond this, several cycles do better than a longer one.
    cycle_most_passes = 4e4;
    /// Passes. If cycles are this long, every second one starts from a new order.
    restart_passes = 600.0;
    /// Size. Up to this, new starts pay best, so cycles are as short as a restart allows.
    tiny_size = 16384.0;
    /// Share of a cycle's work for the exact search that follows it, if a time is given.
    proof_share = 0.25;
    /// Share of the best cost. An order that costs no more than this beyond it is worth going on with.
    tolerated_loss = 0.002;
    /// Seeds that are removed on trial, to measure the share that an avalanche relies on.
    probe_seeds = 256.0;
    /// Share of a cycle that those trials may take.
    probe_share = 0.2;
    /// Nodes. A loss that leaves more than these unsupported at once counts as the end of an avalanche.
    probe_nodes = 64.0;

    // Annealing.

    /// Passes from which annealing pays if an avalanche relies on all seeds.
    anneal_avalanche_passes = 20.0;
    /// Passes from which it pays if each seed serves only its own neighbourhood.
    anneal_local_passes = 300.0;
    /// Passes from which it pays under a deadline, a cover or a budget, where exchanges are weak.
    anneal_goal_passes = 7.0;
    /// Share of the seeds that an avalanche must rely on, for it to pay under a cover or a budget.
    anneal_partial_avalanche_share = 0.3;
    /// Share of a cycle if an avalanche relies on no seed.
    anneal_local_share = 0.3;
    /// Share of a cycle if an avalanche relies on all seeds.
    anneal_avalanche_share = 0.8;
    /// Share of the schedule that a warm start skips. It keeps what the best order has built.
    anneal_warm_start = 0.6;
    /// Passes that cooling from the hottest start takes. A shorter cycle starts colder.
    anneal_cooling_passes = 130.0;
    /// Sweeps between two backward–forward passes, which take about as long as two of them.
    anneal_sweeps = 4.0;
    /// Passes of a cycle for each of those sweeps. A short cycle has fewer, as it would end after a few turns.
    anneal_passes_a_sweep = 12.0;
    /// The exponent p at the start. Above 1, a shortfall spreads over many nodes, which keeps the order loose.
    anneal_first_exponent = 1.3;
    /// The exponent p at the end. Near 0, a seed pays its cost whatever it lacks.
    anneal_last_exponent = 0.15;
    /// The exponent w at the start, which makes hubs dear. It falls to 0.
    anneal_first_hub_exponent = 0.7;
    /// Typical costs of a seed, at the start. A hotter order forgets all that was built.
    anneal_first_temperature = 0.2;
    /// Typical costs of a seed, at the end, where hardly a move adds a seed.
    anneal_last_temperature = 0.03;
    /// Share of the order that counts as early. There the process is hard to keep going.
    anneal_early_share = 0.25;
    /// Chance that an early node that is no seed moves in a sweep.
    anneal_early_chance = 0.5;
    /// Chance that a later node that is no seed moves in a sweep.
    anneal_late_chance = 0.083;
    /// Neighbours. A node with more moves less often, so that it takes no more time than one with so many.
    anneal_hub_degree = 256.0;
    /// Under a deadline, the exponent p at the start. No avalanche is to be built, so shortfalls may spread more.
    anneal_deadline_first_exponent = 1.95;
    /// Under a deadline, the exponent p at the end.
    anneal_deadline_last_exponent = 0.375;
    /// Under a deadline, the exponent w at the start. Hubs are then seldom reached in time, and should be cheap.
    anneal_deadline_hub_exponent = 0.2;
    /// Under a deadline, the neighbours beyond which a node moves less often.
    anneal_deadline_hub_degree = 64.0;
    /// Share of a cycle if everyone must turn active by a deadline.
    anneal_deadline_share = 0.7;

    // Evictions.

    /// Share of all weight. Where the thresholds ask for more, evictions do better than annealing.
    evict_tightness = 0.62;
    /// Share of an even cycle. It is cold, and keeps what a good start has built.
    evict_cold_share = 0.6;
    /// Typical costs of a seed, at the start of a cold cycle. It falls to half.
    evict_cold_temperature = 0.12;
    /// Share of an odd cycle. It is hot, and leaves the start behind.
    evict_hot_share = 0.9;
    /// Typical costs of a seed, at the start of a hot cycle.
    evict_hot_temperature = 0.35;
    /// Typical costs of a seed, at the end of a hot cycle.
    evict_hot_last_temperature = 0.1;
    /// Passes between two backward–forward passes.
    evict_passes = 30.0;
    /// Neighbours. A seed with more is offered a place less often.
    evict_hub_degree = 32.0;

    // Decimation.

    /// Share of the nodes that can spare two or more neighbours, above which the model does not fit.
    decimate_loose_share = 0.1;
    /// Passes from which it pays. With fewer, the batches are too large.
    decimate_passes = 200.0;
    /// Share of a cycle that it may take.
    decimate_share = 0.6;
    /// Logarithm of the odds against a seed of typical cost. More favours cheap sets, until no estimate settles.
    decimate_sharpness = 10.0;
    /// Share of the way from its old value to its new one that a message moves.
    decimate_step = 0.8;
    /// Sweeps before the first batch.
    decimate_first_sweeps = 30.0;
    /// Sweeps between two batches.
    decimate_sweeps = 4.0;
    /// Share of the inactive nodes. A smaller batch gains nothing.
    decimate_least_share = 0.0002;

    // Penalties, for a deadline of one round.

    /// Passes from which they do better than annealing.
    reweight_least_passes = 7.0;
    /// Passes between two reports of the best set.
    reweight_passes = 100.0;

    // Pruning, swaps and refills.

    /// Nodes that a removal may leave unsupported at once, in the first pass of pruning.
    prune_first_nodes = 16.0;
    /// Ratio of that limit in each pass to the limit in the last.
    prune_growth = 4.0;
    /// Nodes. From this limit on, a pass is dear, and pruning ends with the first that does not pay.
    prune_patient_nodes = 256.0;
    /// Share of the cost that such a pass must save.
    prune_least_saving = 0.004;
    /// Nodes, in the last pass. Beyond this a removal replays most of an avalanche.
    prune_last_nodes = 16384.0;
    /// Nodes that most swaps may leave unsupported at once.
    swap_nodes = 16.0;
    /// Displaced nodes among which a swap draws its new seed.
    swap_stand_ins = 24.0;
    /// Seeds that a refill drops at most.
    refill_dropped_seeds = 3.0;
    /// Seeds that it adds at most, beyond the number dropped.
    refill_extra_seeds = 4.0;
    /// Nodes that its removal may leave unsupported at once.
    refill_nodes = 256.0;
    /// The same under a cover or a budget, where a loss that spreads is seldom made good.
    refill_partial_nodes = 64.0;
    /// Nodes near the loss, among which it chooses a new seed.
    refill_candidates = 8.0;
    /// The same under a cover or a budget, where it also looks at as many nodes elsewhere.
    refill_partial_candidates = 12.0;
    /// Share of a mean seed's cost, or under a budget of its reach, that a refill may lose at first.
    refill_temperature = 0.2;
    /// Passes of a cycle from which it may lose that. A shorter one has no time to make up for it.
    refill_warm_passes = 300.0;
    /// Passes of swaps and refills between two replays, each of which takes one.
    replay_passes = 6.0;

    // Threads and windows.

    /// Size. From this on, all threads work on one order. Below it, each runs a cycle of its own.
    shared_size = 5e5;
    /// Size. From this on, the threads share a sweep too, and the backward–forward pass runs in windows.
    windowed_size = 8e6;
    /// Batches in a sweep that threads share. Moves in one batch do not see each other.
    sweep_batches = 256.0;
    /// Share of a batch of trials. Batches are as large as they can be with so few spoiling each other.
    trial_spoiled_share = 0.005;
    /// Windows in a round, if the memory does not ask for more. Smaller ones cut off too many moves.
    window_count = 4.0;
    /// Exponent. At 0 the windows share the work by their size, and at 1 by the cost of their seeds.
    window_focus = 0.7;
    /// Chance that a window with no seeds is searched. It is the avalanche, where there is little to gain.
    window_idle_chance = 0.1;
    /// Share of the mean cost of a window's seeds. A window with that much is always searched.
    window_seed_share = 0.1;
    /// Passes of pruning, or of evictions, for each cut of a graph on disk.
    window_prune_passes = 3.0;
    /// Passes for a graph on disk when no time is given. It needs more, as pruning is weak in windows.
    disk_passes = 8.0;
    /// Share of a cycle for annealing a graph on disk.
    disk_anneal_share = 0.9;
    /// Share of the seeds that an avalanche is taken to rely on where trials cannot measure it.
    disk_avalanche_share = 1.0;

    // Chance.

    /// Share by which the look-ahead's thresholds are above the mean, for a cover.
    chance_margin = 0.15;
    /// Share of the samples that a ranking meets. Sampling ends once it meets only so many fewer new ones.
    reverse_overfit = 0.03;
    /// Nodes in all samples together. This keeps the default to a few seconds.
    reverse_entries = 4e7;
    /// Nodes in all samples, for each node of a large graph.
    reverse_entries_a_node = 2.0;
    /// Share of the work for the greedy search. The gradient search gets the rest.
    greedy_share = 0.45;
    /// Share of the set. It adds at most so many seeds before it scores the nodes again.
    greedy_growth = 0.03;
    /// Share of the seeds that its first round drops.
    greedy_first_drop = 0.2;
    /// The same for its last round.
    greedy_last_drop = 0.05;
    /// Exponent beyond 1 of a target's edges in its score.
    greedy_hub_bonus = 0.3;
    /// Passes of the two searches when no time is given. One pass is about one scenario.
    chance_passes = 50000.0;
    /// Steps. This keeps the default to about ten seconds.
    chance_most_work = 3.6e9;
    /// Passes. With fewer, the gains are too noisy to beat the look-ahead.
    chance_least_passes = 1000.0;
    /// Share that each seed of the first set starts with.
    gradient_first_share = 0.8;
    /// Exponent of a node's merit in its share, at the start. A low one spreads the funds over many nodes.
    gradient_first_sharpness = 3.0;
    /// The same at the end, where nearly every share is 0 or 1.
    gradient_last_sharpness = 30.0;
    /// Share of the work after which a gain counts for 1/e.
    gradient_memory = 0.04;
    /// What that share grows by until the end, when the set should settle.
    gradient_memory_growth = 0.1;
    /// Share of the scenarios in which further seeds drop out. They show who holds an avalanche up.
    gradient_stress_share = 0.5;
    /// Share of the seeds that drop out there at most, at the start.
    gradient_first_stress = 0.5;
    /// The same at the end.
    gradient_last_stress = 0.2;
    /// Nodes whose influence a trial follows. The rare gain of a whole avalanche would drown all others.
    gradient_trial_nodes = 100.0;
    /// Credit at the start for bringing a node near its threshold. It leads towards an avalanche.
    gradient_first_credit = 0.5;
    /// The same at the end, where only what is reached should count.
    gradient_last_credit = 0.1;
    /// Mean values that each edge from a node adds to that credit.
    gradient_edge_worth = 0.1;
    /// Chance that even the best seed is left out of a scenario, so that its gain is still seen.
    gradient_dropout = 0.02;
    /// Chance that a node of little merit is tried in a scenario.
    gradient_least_trial_chance = 0.06;
    /// Nodes. A trial that comes to a seed which activated more takes over its gain.
    gradient_avalanche_nodes = 32.0;
    /// Logarithm by which the funds of a cover change over the whole search, for each share that is short.
    gradient_funds_rate = 60.0;
    /// The same for one step, at most. More would overshoot at an avalanche.
    gradient_most_funds_rate = 0.08;
}

/// The numbers above. Only a build that is made with `TSS_TUNABLE` set lets `TSS_TUNING` change them,
/// as in `TSS_TUNING=swap_nodes=2,without=evict`, where the number is a factor.
pub(crate) static PARAMETERS: LazyLock<Parameters> = LazyLock::new(|| {
    let tuning =
        option_env!("TSS_TUNABLE").and_then(|_| std::env::var("TSS_TUNING").ok()).unwrap_or_default();
    let setting = |name: &str| tuning.split(',').find_map(|part| part.strip_prefix(name)?.strip_prefix('='));
    let factor = |name| setting(name).and_then(|text| text.parse().ok()).unwrap_or(1.0);
    Parameters::scaled(factor, setting("without").unwrap_or_default())
});
