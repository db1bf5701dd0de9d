//! The one owner of the best answer, and the way in which the caller hears of it.

use std::sync::{Arc, Mutex};

use crate::basics::bits::Bits;
use crate::basics::context::{Context, Progress, Unit, lock};
use crate::engine::Answer;
use crate::problem::{Problem, Score};
use crate::sys::Buffer;

/// The best answer to a problem so far. Whenever the work stops, this is what is returned.
pub(crate) struct Incumbent<'a> {
    problem: &'a Problem<'a>,
    best: Option<Answer>,
    audience: Option<Audience<'a>>,
}

/// Turns the seeds of a part into those of the whole.
type Lift<'a> = &'a (dyn Fn(&Bits) -> Vec<u32> + Sync);

/// Who hears of each better answer.
#[derive(Clone, Copy)]
struct Audience<'a> {
    scoreboard: &'a Scoreboard<'a>,
    /// The score of the seeds that the incumbent's problem leaves out, and the way to add them.
    forced: Score,
    lift: Lift<'a>,
}

impl<'a> Incumbent<'a> {
    /// No answer yet, and nobody to tell of one.
    pub(crate) fn new(problem: &'a Problem<'a>) -> Incumbent<'a> {
        Incumbent { problem, best: None, audience: None }
    }

    /// No answer yet to the problem of `scoreboard`.
    pub(crate) fn reporting(scoreboard: &'a Scoreboard<'a>) -> Incumbent<'a> {
        let audience = Audience { scoreboard, forced: Score::default(), lift: &Bits::to_vec };
        Incumbent { problem: scoreboard.problem, best: None, audience: Some(audience) }
    }

    /// No answer yet to `part`. `lift` makes its answers ones to the scoreboard's problem, by adding
    /// seeds of the score `forced`.
    pub(crate) fn for_part<'p>(&self, part: &'p Problem<'p>, forced: Score, lift: Lift<'p>) -> Incumbent<'p>
    where
        'a: 'p,
    {
        let audience = self.audience.map(|Audience { scoreboard, .. }| Audience { scoreboard, forced, lift });
        Incumbent { problem: part, best: None, audience }
    }

    /// No answer yet to the same problem, for another thread.
    pub(crate) fn rival(&self) -> Incumbent<'a> {
        Incumbent { best: None, ..*self }
    }

    /// Lets `work` improve the best answer as one to `copy`, which is the same problem in another form.
    pub(crate) fn lend_to<T>(&mut self, copy: &Problem<'_>, work: impl FnOnce(&mut Incumbent<'_>) -> T) -> T {
        let mut borrower = Incumbent { problem: copy, best: self.best.take(), audience: self.audience };
        let outcome = work(&mut borrower);
        self.best = borrower.best;
        outcome
    }

    pub(crate) fn problem(&self) -> &'a Problem<'a> {
        self.problem
    }

    pub(crate) fn has_answer(&self) -> bool {
        self.best.is_some()
    }

    pub(crate) fn best(&self) -> &Answer {
        self.best.as_ref().expect("the search starts from an answer")
    }

    /// The memory that the best answer holds.
    pub(crate) fn bytes(&self) -> u64 {
        self.best.as_ref().map_or(0, Answer::bytes)
    }

    /// Whether a set with this score is an answer, and better than the best.
    pub(crate) fn is_beaten_by(&self, score: Score) -> bool {
        let rank = |score| self.problem.rank(score);
        self.problem.accepts(score) && self.best.as_ref().is_none_or(|best| rank(score) < rank(best.score))
    }

    /// Whether a set with this score is an answer, and no worse than the best.
    pub(crate) fn is_matched_by(&self, score: Score) -> bool {
        let rank = |score| self.problem.rank(score);
        self.problem.accepts(score) && self.best.as_ref().is_none_or(|best| rank(score) <= rank(best.score))
    }

    /// Keeps `answer` if it is no worse than the best.
    pub(crate) fn offer(&mut self, answer: Answer) {
        if self.is_matched_by(answer.score) {
            if let Some(Audience { scoreboard, forced, lift }) = self.audience {
                scoreboard.post(joined(answer.score, forced), || lift(&answer.seeds));
            }
            self.best = Some(answer);
        }
    }

    /// Takes the times of the best answer, which leaves its seeds.
    pub(crate) fn take_times(&mut self) -> Option<Buffer<u32>> {
        self.best.as_mut()?.times.take()
    }

    pub(crate) fn into_best(self) -> Option<Answer> {
        self.best
    }
}

/// The score of the seeds of a part together with the `forced` ones, whose score has the reach of the whole.
fn joined(part: Score, forced: Score) -> Score {
    Score {
        cost: part.cost + forced.cost,
        size: part.size + forced.size,
        value: part.value.max(forced.value),
        active: part.active.max(forced.active),
    }
}

/// The best set, until a checkpoint takes it.
#[derive(Default)]
pub(crate) struct Unsaved(Mutex<Option<Bits>>);

impl Unsaved {
    /// A set for which there is no memory is not saved.
    pub(crate) fn replace(&self, nodes: u32, seeds: &[u32]) {
        let mut waiting = lock(&self.0);
        *waiting = None;
        *waiting = Bits::of(nodes, seeds).ok();
    }

    pub(crate) fn take(&self) -> Option<Bits> {
        lock(&self.0).take()
    }
}

/// Adds the best score so far to each report of progress, and keeps its set for the checkpoints.
pub(crate) struct Scoreboard<'a> {
    problem: &'a Problem<'a>,
    unsaved: Option<&'a Unsaved>,
    caller: Context,
    latest: Arc<Mutex<Latest>>,
}

struct Latest {
    progress: Progress,
    score: Option<Score>,
}

impl<'a> Scoreboard<'a> {
    /// A scoreboard for the caller's `problem`, and `context` with its reports going through it.
    pub(crate) fn new(
        problem: &'a Problem<'a>,
        unsaved: Option<&'a Unsaved>,
        context: &Context,
    ) -> (Scoreboard<'a>, Context) {
        let progress = Progress::new("solving", 0, None, Unit::Items);
        let latest = Arc::new(Mutex::new(Latest { progress, score: None }));
        let scoreboard = Scoreboard { problem, unsaved, caller: context.clone(), latest: latest.clone() };
        let caller = context.clone();
        let relay = move |progress: &Progress| {
            let latest = &mut lock(&latest).progress;
            *latest = Progress { best: latest.best, cost: latest.cost, value: latest.value, ..*progress };
            caller.report(latest);
        };
        (scoreboard, context.clone().with_progress(relay))
    }

    /// Reports `score` if it is the best so far. Several threads may each have an incumbent.
    fn post(&self, score: Score, seeds: impl FnOnce() -> Vec<u32>) {
        let problem = self.problem;
        let mut latest = lock(&self.latest);
        if latest.score.is_none_or(|best| problem.rank(score) < problem.rank(best)) {
            latest.score = Some(score);
            if let Some(unsaved) = self.unsaved {
                unsaved.replace(problem.nodes(), &seeds());
            }
            latest.progress.best = Some(score.size.into());
            latest.progress.cost = Some(problem.costs.amount(score.cost));
            latest.progress.value = Some(problem.values.amount(score.value));
            self.caller.report(&latest.progress);
        }
    }
}
