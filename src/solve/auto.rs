//! The default algorithm: the best of the fast constructions, which run at any memory budget, and
//! then the search, if the graph fits in memory and there is time for it.

use std::time::{Duration, Instant};

use super::{Answer, Job, Solution, bounds, greedy, mts, tss};
use crate::bits::Bits;
use crate::certify::simulate;
use crate::context::Context;
use crate::engine::Peel;
use crate::error::{Error, Result};
use crate::kernel::Instance;
use crate::search::{self, Plan};
use crate::store::Lists;

/// The largest [`search::size`] that is searched with no `--improve`. Beyond it, loading and
/// reducing alone would take several times as long as the constructions.
const QUICK_SIZE: u64 = 32_000_000;

/// Loading, reducing and checking take at least so many times as long as the constructions.
const SETUP: u32 = 2;

pub(super) fn run(job: &Job<'_>, solution: &mut Solution) -> Result<Answer> {
    let mut best = Best { job, solution, answer: None };
    match best.find() {
        Ok(()) | Err(Error::Cancelled) => best.answer.ok_or(Error::Cancelled),
        Err(error) => Err(error),
    }
}

/// The optimum of an undirected graph in which no threshold is above 1, if this is one: a seed in
/// each component that has no node of threshold 0.
fn one_seed_a_component(job: &Job<'_>, context: &Context) -> Result<Option<Bits>> {
    let mut highest = 0;
    job.thresholds.for_each(|_, _, threshold| highest = threshold.max(highest));
    if highest > 1 || job.graph.is_directed() {
        return Ok(None);
    }
    let nodes = job.graph.nodes();
    let roots = job.graph.component_roots(&context.less(Bits::bytes(nodes)))?;
    let mut seeds = Bits::empty(nodes)?;
    // A root is the first node of its component.
    job.thresholds.for_each(|v, _, threshold| match roots[v as usize] {
        root if threshold == 0 => seeds.remove(root),
        root if root == v => seeds.insert(root),
        _ => {}
    });
    Ok(Some(seeds))
}

/// The smallest target set so far.
struct Best<'a> {
    job: &'a Job<'a>,
    solution: &'a mut Solution,
    answer: Option<Answer>,
}

impl Best<'_> {
    fn find(&mut self) -> Result<()> {
        let (job, options) = (self.job, self.job.options);
        if let Some(start) = &options.start {
            let nodes = job.graph.nodes();
            let active = simulate(job.graph, job.thresholds, start.iter().copied(), job.context)?.active();
            if active < nodes {
                return Err(Error::invalid(
                    format!(
                        "the seeds of --start are no target set: they activate {active} of {nodes} nodes"
                    ),
                    "pass the --threshold that they were found for, or leave out --start",
                ));
            }
            self.offer("start", Answer::Seeds(Bits::of(nodes, start)?));
        }
        if let Some(seeds) = one_seed_a_component(job, &self.beside(0))? {
            self.offer("components", Answer::Seeds(seeds));
            self.solution.optimal = true;
            return Ok(());
        }

        let constructing = Instant::now();
        self.construct()?;
        self.solution.optimal = self.size() as u64 <= bounds::counted(job);
        if !self.solution.optimal {
            self.search(constructing.elapsed())?;
        }
        Ok(())
    }

    fn size(&self) -> usize {
        self.answer.as_ref().map_or(usize::MAX, |answer| answer.seeds().len())
    }

    fn offer(&mut self, method: &str, answer: Answer) {
        self.solution.methods.push(method.into());
        if answer.seeds().len() < self.size() {
            self.answer = Some(answer);
        }
    }

    /// The budget beside the best set. Its order is dropped unless `wanted` bytes are left with it.
    fn beside(&mut self, wanted: u64) -> Context {
        let left = |answer: &Option<Answer>| self.job.context.less(answer.as_ref().map_or(0, Answer::bytes));
        if left(&self.answer).spendable() < wanted {
            self.answer = self.answer.take().map(Answer::unordered);
        }
        left(&self.answer)
    }

    /// Runs `greedy` and `tss`, side by side if both have room for all lists. Where `tss` wins,
    /// `mts` tends to do better still; where it loses, it loses by more than `mts` can gain.
    fn construct(&mut self) -> Result<()> {
        let (problem, lists) = (self.job.problem(), Lists::ample_bytes(self.job.graph));
        let ample = lists + Peel::<tss::Tss>::bytes(problem).max(Peel::<greedy::Greedy>::bytes(problem));
        let context = self.beside(ample);
        let sizes;
        if context.threads() > 1 && context.spendable() >= 2 * ample {
            let half = context.less(context.spendable() / 2);
            let records = context.workers(2, |task| match task {
                0 => greedy::run(problem, &half.clone().with_progress(|_| {})),
                _ => tss::run(problem, &half),
            })?;
            sizes = [records[0].size(), records[1].size()];
            for (method, record) in ["greedy", "tss"].into_iter().zip(records) {
                self.offer(method, Answer::Ordered(record));
            }
        } else {
            let first = greedy::run(problem, &context)?;
            let size = first.size();
            self.offer("greedy", Answer::Ordered(first));
            let second = tss::run(problem, &self.beside(ample))?;
            sizes = [size, second.size()];
            self.offer("tss", Answer::Ordered(second));
        }
        let state = Peel::<mts::Mts>::bytes(problem);
        if sizes[1] < sizes[0] {
            let context = self.beside(state + lists);
            if context.spendable() >= state + problem.least_list_bytes() {
                self.offer("mts", Answer::Ordered(mts::run(problem, &context)?));
            }
        }
        Ok(())
    }

    fn search(&mut self, constructing: Duration) -> Result<()> {
        let (job, graph, options) = (self.job, self.job.graph, self.job.options);
        let (nodes, arcs) = (u64::from(graph.nodes()), graph.layout().arcs());
        let (size, improve) = (search::size(nodes, arcs), options.improve.is_some());
        let deadline = options.improve.or(options.time_limit).and_then(|time| job.started.checked_add(time));
        let needed = search::least_bytes(nodes, arcs, graph.is_directed())
            + graph.scan_bytes()
            + 2 * Bits::bytes(graph.nodes());
        let hurried = deadline.is_some_and(|deadline| deadline < Instant::now() + SETUP * constructing);
        let refusal = if size > search::MOST_SIZE {
            Some("the graph is too large for the search".into())
        } else if size > QUICK_SIZE && !improve {
            Some("the graph is too large for a quick search; --improve may find a smaller set".into())
        } else if needed > job.context.spendable() {
            let more = (needed - job.context.spendable()).div_ceil(1 << 20);
            Some(format!("the memory budget left no room for the search; it needs {more} MiB more --memory"))
        } else {
            hurried.then(|| "the time given left none for the search".into())
        };
        if let Some(note) = refusal {
            self.solution.notes.push(note);
            return Ok(());
        }

        let context = &self.beside(u64::MAX).less(Bits::bytes(graph.nodes()));
        let start = self.answer.iter().flat_map(|answer| answer.seeds().iter()).collect();
        let instance = Instance::load(graph, job.thresholds, 0, context)?;
        // The check of the set comes after the deadline, and takes about as long as a construction.
        let deadline = deadline.map(|deadline| deadline - constructing / 2);
        let plan = Plan { seed: options.seed, started: job.started, deadline, improve };
        let found = search::run(instance, start, &plan, context)?;
        self.solution.methods.extend(found.methods.into_iter().map(String::from));
        self.solution.optimal = found.proven;
        if found.cramped && !found.proven {
            self.solution
                .notes
                .push("the memory budget restricted the search; more --memory may help".into());
        }
        if found.seeds.len() < self.size() {
            self.answer = Some(Answer::Seeds(Bits::of(graph.nodes(), &found.seeds)?));
        }
        Ok(())
    }
}
