//! What a call may use, and how the caller watches or stops it.

use std::cell::Cell;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::basics::amount::Amount;
use crate::basics::error::{Error, Result};
use crate::sys;

/// Resident bytes that no plan counts: code, stacks, the allocator's slack and small buffers.
const OVERHEAD: u64 = 7 << 20;

/// Bytes of memory that justify one more thread.
const BYTES_A_THREAD: u64 = 4 << 20;

/// Memory, threads, scratch folder, progress callback and cancellation, shared by all long calls.
///
/// Memory and threads change how long a call takes, not what a conversion or a named algorithm
/// returns. The memory limit applies to each call, so calls that run at once each get all of it.
#[derive(Clone)]
pub struct Context {
    memory: u64,
    /// The part of `memory` that callers further up already use.
    held: u64,
    threads: usize,
    /// The threads beside the caller's, started when they are first needed. Clones share them.
    pool: Arc<OnceLock<Option<ThreadPool>>>,
    tmp_dir: Option<PathBuf>,
    cancel: Cancel,
    /// From this moment on, the work counts as cancelled.
    deadline: Option<Instant>,
    progress: Option<Arc<ProgressCallback>>,
    warnings: Option<Arc<WarningCallback>>,
}

thread_local! {
    /// The address of the pool whose tasks this thread is doing, or 0.
    static WORKS_FOR: Cell<usize> = const { Cell::new(0) };
}

type ProgressCallback = dyn Fn(&Progress) + Send + Sync;
type WarningCallback = dyn Fn(&str) + Send + Sync;

/// Stops the calls that were given it. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

/// How far a call has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in words for a person, such as "reading".
    pub stage: &'static str,
    /// The work done in this stage.
    pub done: u64,
    /// All the work of this stage, where it is known.
    pub total: Option<u64>,
    /// What `done` and `total` count.
    pub unit: Unit,
    /// During a search, the size of the best target set so far.
    pub best: Option<u64>,
    /// With `best`, what that set costs.
    pub cost: Option<Amount>,
    /// With `best`, the value that it reaches.
    pub value: Option<Amount>,
}

/// What a [`Progress`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Bytes of a file.
    Bytes,
    /// Nodes, edges or steps.
    Items,
    /// Milliseconds of a time limit.
    Milliseconds,
}

impl Progress {
    pub(crate) fn new(stage: &'static str, done: u64, total: Option<u64>, unit: Unit) -> Progress {
        Progress { stage, done, total, unit, best: None, cost: None, value: None }
    }
}

impl Cancel {
    /// A flag that is not yet raised.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Asks the work to stop. A call of [`solve`](crate::solve) that already has a set returns it,
    /// verified; other work returns [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Default for Context {
    fn default() -> Context {
        Context::new()
    }
}

impl Context {
    /// What a cache leaves free beyond the overhead. The system maps code in large pieces, so more of
    /// it may be resident than has run.
    pub(crate) const CODE_MARGIN: u64 = 5 << 20;

    /// All cores, and three quarters of the memory that is available now, in a container too.
    pub fn new() -> Context {
        Context {
            memory: sys::available_memory() / 4 * 3,
            held: 0,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            pool: Arc::default(),
            tmp_dir: None,
            cancel: Cancel::new(),
            deadline: None,
            progress: None,
            warnings: None,
        }
    }

    /// Limits peak resident memory, mapped pages included, to `bytes`, or to what `ulimit` allows.
    #[must_use]
    pub fn with_memory(mut self, bytes: u64) -> Context {
        (self.memory, self.held) = (bytes.min(sys::process_limit()), 0);
        self
    }

    /// Uses at most this many threads, and at least one.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Context {
        (self.threads, self.pool) = (threads.max(1), Arc::default());
        self
    }

    /// Puts scratch files in this folder. By default they go beside the output.
    #[must_use]
    pub fn with_tmp_dir(mut self, folder: impl Into<PathBuf>) -> Context {
        self.tmp_dir = Some(folder.into());
        self
    }

    /// Stops the work when this flag is raised.
    #[must_use]
    pub fn with_cancel(mut self, cancel: Cancel) -> Context {
        self.cancel = cancel;
        self
    }

    /// Calls `callback` as work advances, from any thread.
    #[must_use]
    pub fn with_progress(mut self, callback: impl Fn(&Progress) + Send + Sync + 'static) -> Context {
        self.progress = Some(Arc::new(callback));
        self
    }

    /// Calls `callback` with each doubtful guess about a table of nodes, such as a seed file. The
    /// warnings about a graph's own files are in its [`Conversion`](crate::Conversion).
    #[must_use]
    pub fn with_warnings(mut self, callback: impl Fn(&str) + Send + Sync + 'static) -> Context {
        self.warnings = Some(Arc::new(callback));
        self
    }

    /// The memory limit in bytes.
    pub fn memory(&self) -> u64 {
        self.memory.saturating_sub(self.held)
    }

    /// The number of threads: as asked, or fewer if the memory limit cannot carry their buffers.
    pub fn threads(&self) -> usize {
        let affordable = (self.spendable() / BYTES_A_THREAD).max(1);
        (self.threads as u64).min(affordable) as usize
    }

    /// The bytes that a call may plan with.
    pub(crate) fn spendable(&self) -> u64 {
        self.memory().saturating_sub(OVERHEAD)
    }

    /// The bytes that a call may fill with data that it could also do without.
    pub(crate) fn caching_bytes(&self) -> u64 {
        self.spendable().saturating_sub(Context::CODE_MARGIN.min(self.spendable() / 4))
    }

    /// This context for work that runs while the caller holds `bytes` of the memory limit.
    pub(crate) fn less(&self, bytes: u64) -> Context {
        Context { held: self.held.saturating_add(bytes), ..self.clone() }
    }

    /// The memory limit at which a call could spend `bytes`.
    pub(crate) fn limit_for(bytes: u64) -> u64 {
        bytes.saturating_add(OVERHEAD)
    }

    /// This context with a pool of its own, for work that the tasks of this pool may be waiting for.
    pub(crate) fn with_own_pool(&self) -> Context {
        self.clone().with_threads(self.threads)
    }

    /// This context for work that must finish even after a cancellation or the deadline.
    pub(crate) fn uncancelled(&self) -> Context {
        self.until(None).with_cancel(Cancel::new())
    }

    /// This context with another deadline, or none. Work stops at a deadline just as it does when
    /// it is cancelled, so a stage that honours the one honours the other.
    pub(crate) fn until(&self, deadline: Option<Instant>) -> Context {
        Context { deadline, ..self.clone() }
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// This context for a part of the work whose own progress would confuse the caller.
    pub(crate) fn silent(&self) -> Context {
        Context { progress: None, ..self.clone() }
    }

    /// Refuses `task` unless `bytes` fit, and returns the bytes that it may fill beyond them.
    pub(crate) fn require(&self, bytes: u64, task: impl FnOnce() -> String) -> Result<u64> {
        let left = self.spendable().checked_sub(bytes);
        left.map(|left| left.saturating_sub(Context::CODE_MARGIN)).ok_or_else(|| Error::Memory {
            task: task(),
            needed: Context::limit_for(bytes.saturating_add(self.held)),
            budget: self.memory,
        })
    }

    /// The folder for scratch files, if the caller chose one.
    pub(crate) fn tmp_dir(&self) -> Option<&Path> {
        self.tmp_dir.as_deref()
    }

    /// Whether the caller has cancelled, or the deadline has passed.
    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Fails if the work [is cancelled](Context::is_cancelled).
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Reports progress, and fails if the caller has cancelled. Call it every few milliseconds.
    pub(crate) fn tick(&self, stage: &'static str, done: u64, total: Option<u64>, unit: Unit) -> Result<()> {
        self.report(&Progress::new(stage, done, total, unit));
        self.check()
    }

    pub(crate) fn warn(&self, message: &str) {
        if let Some(callback) = &self.warnings {
            callback(message);
        }
    }

    pub(crate) fn report(&self, progress: &Progress) {
        if let Some(callback) = &self.progress {
            callback(progress);
        }
    }

    /// Does all `tasks` on the caller's thread and the pool's, with one of `workers` for each thread.
    /// Which worker gets a task is left to chance, so no result may depend on it. Tasks start in
    /// order, and none starts after a failure. Called from one of the pool's own tasks, it uses only
    /// the caller's thread, which would otherwise wait for threads that are busy.
    pub(crate) fn share_out<W: Send, T>(
        &self,
        workers: &mut [W],
        tasks: impl IntoIterator<Item = T, IntoIter: Send>,
        work: impl Fn(&mut W, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let (own, others) = workers.split_first_mut().expect("there is a worker");
        let pool_address = Arc::as_ptr(&self.pool).addr();
        if others.is_empty() || WORKS_FOR.get() == pool_address {
            return tasks.into_iter().try_for_each(|task| work(own, task));
        }
        let tasks = Mutex::new(Some(tasks.into_iter()));
        let failure = Mutex::new(None);
        let next = || lock(&tasks).as_mut()?.next();
        let run = |worker: &mut W| {
            let outer = WORKS_FOR.replace(pool_address);
            if let Err(error) = std::iter::from_fn(next).try_for_each(|task| work(worker, task)) {
                *lock(&tasks) = None;
                lock(&failure).get_or_insert(error);
            }
            WORKS_FOR.set(outer);
        };
        // If the system refuses the threads, the caller does all the work.
        let start = || {
            let threads = Context { held: 0, ..self.clone() }.threads();
            ThreadPoolBuilder::new().num_threads(threads.max(2) - 1).build().ok()
        };
        match self.pool.get_or_init(start) {
            Some(pool) => pool.in_place_scope(|scope| {
                others.iter_mut().for_each(|worker| scope.spawn(|_| run(worker)));
                run(own);
            }),
            None => run(own),
        }
        lock(&failure).take().map_or(Ok(()), Err)
    }
}

/// Locks state that the tasks of [`Context::share_out`] share. Poison means a panic in another of them, which
/// resumes once all have ended.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("memory", &self.memory)
            .field("threads", &self.threads)
            .field("tmp_dir", &self.tmp_dir)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::thread;

    use super::*;

    #[test]
    fn work_that_a_task_shares_out_stays_on_its_thread() {
        let context = Context::new().with_memory(1 << 30).with_threads(4);
        let both_started = Barrier::new(2);
        let outcome = context.share_out(&mut [(); 2], 0..2, |_, _| {
            both_started.wait();
            let outer = thread::current().id();
            context.share_out(&mut [(); 2], 0..50, |_, _| {
                thread::sleep(std::time::Duration::from_micros(100));
                assert_eq!(thread::current().id(), outer);
                Ok(())
            })
        });
        outcome.unwrap();
    }
}
