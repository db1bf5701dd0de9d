//! Saves the best set at intervals, so that a long search which is killed leaves one behind.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::Job;
use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::quote_label;
use crate::search::Unsaved;
use crate::sys::OutputFile;
use crate::verify::scenarios::{self, Sampling, meets_aim};
use crate::verify::{replay, replay_bytes};

/// The memory for looking up the labels of the seeds and for writing them.
const WRITING_BYTES: u64 = 1 << 20;

/// Where and how often [`solve`](super::solve) saves its best set.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    path: PathBuf,
    interval: Duration,
}

impl Checkpoint {
    /// Once in each `interval` in which the set has improved, the file `path` is replaced with a seed
    /// list, whole and verified. The set that `solve` returns is left to the caller to write.
    pub fn new(path: impl Into<PathBuf>, interval: Duration) -> Checkpoint {
        Checkpoint { path: path.into(), interval }
    }
}

/// The memory that saving a set takes beside the search: the set as it waits, as it is saved and as a
/// list, and its check.
pub(super) fn bytes(job: &Job<'_>) -> u64 {
    let problem = job.problem;
    let checking = match problem.uncertainty {
        Some(_) => scenarios::least_bytes(problem),
        None => replay_bytes(job.stored) + problem.least_list_bytes(),
    };
    let sets = 2 * Bits::bytes(problem.nodes()) + 4 * u64::from(problem.nodes());
    job.options.checkpoint.as_ref().map_or(0, |_| sets + checking + WRITING_BYTES)
}

/// Runs `work`, while another thread saves the sets that it leaves in its job's `unsaved`.
pub(super) fn during<T>(job: &Job<'_>, work: impl FnOnce(&Job<'_>) -> Result<T>) -> Result<T> {
    let Some(Checkpoint { path, interval }) = &job.options.checkpoint else { return work(job) };
    let unsaved = &Unsaved::default();
    let working = job.context.less(bytes(job));
    let saving = &job.context.less(working.spendable()).with_threads(1).silent();
    let (running, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let keep_saving = move || {
            while ended.recv_timeout(*interval) == Err(RecvTimeoutError::Timeout) {
                match unsaved.take().map_or(Ok(()), |seeds| save(job, &seeds.to_vec(), path, saving)) {
                    Ok(()) | Err(Error::Cancelled) => {}
                    Err(error) => saving.warn(&format!("a checkpoint was not saved: {error}")),
                }
            }
        };
        thread::Builder::new()
            .spawn_scoped(scope, keep_saving)
            .map_err(Error::io(path, "start the checkpoints"))?;
        let outcome = work(&Job { context: &working, unsaved: Some(unsaved), ..*job });
        drop(running);
        outcome
    })
}

fn save(job: &Job<'_>, seeds: &[u32], path: &Path, context: &Context) -> Result<()> {
    if !holds(job, seeds, context)? {
        context.warn("a checkpoint was not saved, as its set did not pass the check");
        return Ok(());
    }
    let mut file = OutputFile::create(path, true)?;
    job.stored.graph.for_each_label(seeds, &context.less(size_of_val(seeds) as u64), |_, label| {
        writeln!(file, "{}", quote_label(&label, ',')).map_err(Error::io(path, "write the seeds"))
    })?;
    file.commit()
}

/// Whether the seeds pass the check that the final set gets.
fn holds(job: &Job<'_>, seeds: &[u32], context: &Context) -> Result<bool> {
    let problem = job.problem;
    let context = &context.less(size_of_val(seeds) as u64);
    if problem.uncertainty.is_none() {
        return Ok(replay(problem, job.stored, seeds.iter().copied(), context)?.meets_goal());
    }
    let estimate =
        scenarios::estimate(problem, seeds, Sampling::of_check(problem, job.options.seed), context)?;
    Ok(meets_aim(problem, problem.costs.sum(seeds.iter().copied()), &estimate))
}
