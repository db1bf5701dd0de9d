//! VirAds (Dinh, Zhang, Nguyen and Thai, 2014), reconstructed, with no limit on the rounds.
//!
//! Seed the node with the largest n_e + n_a, and cascade. n_a is the number of active neighbours
//! that it lacks. n_e is the number of edges that would newly carry influence to an inactive node
//! if it were seeded, at first its degree. It is recomputed only for the top node, by a trial
//! cascade, which is undone if the node is then no longer on top. Ties go to the first node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::answer::Answer;
use crate::context::{Context, Unit};
use crate::engine::{Cascade, Observer};
use crate::error::Result;
use crate::problem::{Problem, Support};
use crate::sys::Buffer;

/// The memory that a run takes beside the lists.
pub(super) fn bytes(problem: &Problem<'_>) -> u64 {
    if problem.is_wide() {
        Cascade::<i64>::bytes(problem) + own_bytes::<i64>(problem)
    } else {
        Cascade::<i32>::bytes(problem) + own_bytes::<i32>(problem)
    }
}

/// The memory beside the cascade: the heap, and the needs and the list of a [`Trial`].
fn own_bytes<S>(problem: &Problem<'_>) -> u64 {
    (20 + size_of::<S>() as u64) * u64::from(problem.nodes())
}

pub(super) fn run(problem: &Problem<'_>, context: &Context) -> Result<Answer> {
    if problem.is_wide() {
        seed_the_best::<i64>(problem, context)
    } else {
        seed_the_best::<i32>(problem, context)
    }
}

fn seed_the_best<S: Support>(problem: &Problem<'_>, context: &Context) -> Result<Answer> {
    let nodes = problem.nodes();
    let context = &context.less(own_bytes::<S>(problem));
    let mut cascade = Cascade::<S>::new(problem, [], &mut (), context)?;
    let (settled, touched) =
        (Buffer::try_from_iter(cascade.needs.iter().copied())?, Vec::with_capacity(nodes as usize));
    let mut trial = Trial { settled, touched };
    let first = |v: u32| {
        (u64::from(problem.out_degree(v)) + u64::from(trial.settled[v as usize].to_u32()), Reverse(v))
    };
    let mut entries = Vec::with_capacity(nodes as usize);
    entries.extend(cascade.inactive().iter().map(first));
    let mut heap = BinaryHeap::from(entries);
    while cascade.score.active < nodes
        && let Some((_, Reverse(v))) = heap.pop()
    {
        if cascade.is_active(v) {
            continue;
        }
        if v.is_multiple_of(256) {
            context.tick("solving", cascade.score.active.into(), Some(nodes.into()), Unit::Items)?;
        }
        while heap.peek().is_some_and(|&(_, Reverse(u))| cascade.is_active(u)) {
            heap.pop();
        }
        let before = cascade.score;
        trial.touched.push(v);
        cascade.needs[v as usize] = S::ZERO;
        cascade.add(v, &mut trial)?;
        let met = |&u: &u32| {
            u64::from((trial.settled[u as usize] - cascade.needs[u as usize].max(S::ZERO)).to_u32())
        };
        let entry = (trial.touched.iter().map(met).sum(), Reverse(v));
        if heap.peek().is_some_and(|&top| top > entry) {
            cascade.undo(before);
            trial.touched.drain(..).for_each(|u| cascade.needs[u as usize] = trial.settled[u as usize]);
            heap.push(entry);
        } else {
            cascade.keep(before);
            trial.touched.drain(..).for_each(|u| trial.settled[u as usize] = cascade.needs[u as usize]);
        }
    }
    drop((heap, trial));
    Answer::of_cascade(cascade)
}

/// What it takes to undo a cascade.
struct Trial<S> {
    /// The needs before it.
    settled: Buffer<S>,
    /// The inactive nodes whose need it has lowered.
    touched: Vec<u32>,
}

impl<S: Support> Observer<S> for Trial<S> {
    const TENTATIVE: bool = true;

    #[inline(always)]
    fn lowering(&mut self, u: u32, need: S) {
        if need > S::ZERO && need == self.settled[u as usize] {
            self.touched.push(u);
        }
    }
}
