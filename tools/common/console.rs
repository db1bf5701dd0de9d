//! Standard error: summaries, warnings and progress, as a bar on a terminal and as lines in a log.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use targetset::{Amount, Context, Progress, Unit};

use super::position::Position;
use super::text::{escape, grouped, seconds};

/// Work that ends sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(250);

/// The least time between two lines about a search's best size.
const BEST_INTERVAL: Duration = Duration::from_secs(1);

/// The time between two lines about progress, in a log.
const LOG_INTERVAL: Duration = Duration::from_secs(30);

/// The stack of the thread that writes them.
const LOG_STACK_BYTES: usize = 128 << 10;

/// The program's voice. Clones share one bar, which is erased with the last of them.
#[derive(Clone)]
pub struct Console {
    started: Instant,
    is_terminal: bool,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    quiet: bool,
    bar: Option<(&'static str, ProgressBar)>,
    /// The last best set that got a line, and when.
    best: Option<(String, Instant)>,
    /// Where the work is, if there is no terminal and it has reported.
    position: Option<Position>,
}

impl Console {
    pub fn new(quiet: bool) -> Console {
        let state = Arc::new(Mutex::new(State { quiet, ..State::default() }));
        Console { started: Instant::now(), is_terminal: io::stderr().is_terminal(), state }
    }

    /// The time since the program began its work.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// One row of the summary.
    pub fn say(&self, topic: &str, text: &str) {
        let mut state = self.state();
        if !state.quiet {
            state.print(&format!("{topic:<10} {text}"));
        }
    }

    /// Something that may make the result other than the user expects. Even `--quiet` shows it.
    pub fn warn(&self, text: &str) {
        self.state().print(&format!("warning: {text}"));
    }

    /// `context`, with its progress shown here.
    pub fn watch(&self, context: Context) -> Context {
        let (console, first_value) = (self.clone(), OnceLock::new());
        context.with_progress(move |progress: &Progress| {
            let best = describe_best(progress, &first_value);
            best.iter().for_each(|best| console.announce(best));
            console.advance(progress.stage, progress.done, progress.total, progress.unit, best);
        })
    }

    /// Moves the bar, or starts one for a new stage. In a log, it notes the position for the next line.
    pub fn advance(
        &self,
        stage: &'static str,
        done: u64,
        total: Option<u64>,
        unit: Unit,
        best: Option<String>,
    ) {
        let mut state = self.state();
        if state.quiet {
            return;
        }
        if !self.is_terminal {
            let now = self.elapsed();
            let position = state.position.get_or_insert_with(|| {
                self.start_logging();
                Position::default()
            });
            return position.update(stage, done, total, unit, best, now);
        }
        if self.elapsed() < PATIENCE {
            return;
        }
        state.bar.take_if(|(shown, bar)| *shown != stage || bar.length().is_some() != total.is_some());
        let (_, bar) = state.bar.get_or_insert_with(|| (stage, new_bar(stage, done, total, unit)));
        if let Some(total) = total.filter(|&total| bar.length() != Some(total)) {
            bar.set_length(total);
        }
        if let Some(best) = best {
            bar.set_message(format!("best {best}"));
        }
        bar.set_position(done);
    }

    /// Starts a thread that logs the position, so that a stage which seldom reports shows too.
    fn start_logging(&self) {
        let started = self.started;
        let state: Weak<_> = Arc::downgrade(&self.state);
        let log = move || loop {
            thread::sleep(LOG_INTERVAL);
            let Some(state) = state.upgrade() else { return };
            let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(position) = state.position.as_ref().filter(|_| !state.quiet) {
                let line = format!("{:<10} {}", "progress", position.describe(started.elapsed()));
                state.print(&line);
            }
        };
        // The work goes on without a log if the system refuses the thread.
        let _ = thread::Builder::new().stack_size(LOG_STACK_BYTES).spawn(log);
    }

    /// Shows nothing but warnings from now on, or goes back to `quiet`; returns what held before.
    #[allow(dead_code, reason = "tss-convert writes nothing while its bar shows")]
    pub fn set_quiet(&self, quiet: bool) -> bool {
        let mut state = self.state();
        state.bar = None;
        std::mem::replace(&mut state.quiet, quiet)
    }

    /// Gives a log, which has no bar, a line now and then as the best set improves.
    fn announce(&self, best: &str) {
        if self.is_terminal || self.elapsed() < PATIENCE {
            return;
        }
        let mut state = self.state();
        if state.best.as_ref().is_none_or(|(told, when)| best != told && when.elapsed() >= BEST_INTERVAL) {
            state.best = Some((best.to_owned(), Instant::now()));
            drop(state);
            self.say("best", &format!("{best} after {}", seconds(self.elapsed())));
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn print(&mut self, line: &str) {
        self.bar = None;
        // There is nowhere to report that standard error is closed.
        let _ = io::stderr().write_all((escape(line) + "\n").as_bytes());
    }
}

/// The best set's size, with its cost where that differs, and its value once that has changed.
fn describe_best(progress: &Progress, first_value: &OnceLock<Amount>) -> Option<String> {
    let size = progress.best?;
    let cost = progress.cost.filter(|&cost| cost != size.into()).map(|cost| format!(", cost {cost}"));
    let value = progress.value.filter(|value| value != first_value.get_or_init(|| *value));
    let value = value.map(|value| format!(", value {value}"));
    Some(format!("{}{}{}", grouped(size), cost.unwrap_or_default(), value.unwrap_or_default()))
}

/// `1.50 MiB`
pub fn bytes(count: u64) -> String {
    indicatif::BinaryBytes(count).to_string()
}

fn new_bar(stage: &'static str, done: u64, total: Option<u64>, unit: Unit) -> ProgressBar {
    let figures = match (unit, total) {
        (Unit::Bytes, Some(_)) => "[{bar:20}] {binary_bytes} of {binary_total_bytes}, {eta} left",
        (Unit::Bytes, None) => "{binary_bytes}, {elapsed}",
        (Unit::Milliseconds, None) => "{elapsed}",
        (_, Some(_)) => "[{bar:20}] {percent}%, {eta} left",
        (_, None) => "{human_pos}, {elapsed}",
    };
    let style = ProgressStyle::with_template(&format!("{stage:<16} {figures}  {{msg}}"))
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    total
        .map_or_else(ProgressBar::no_length, ProgressBar::new)
        .with_style(style.progress_chars("=> "))
        .with_position(done)
        .with_finish(ProgressFinish::AndClear)
}
