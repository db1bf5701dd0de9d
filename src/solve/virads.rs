//! VirAds (Dinh, Zhang, Nguyen and Thai, 2014), reconstructed, with no limit on the rounds.
//!
//! Seed the node with the largest n_e + n_a, and cascade. n_a is the number of active neighbours
//! that it lacks. n_e is the number of edges that would newly carry influence to an inactive node
//! if it were seeded, at first its degree. It is recomputed only for the top node, by a trial
//! cascade, which is undone if the node is then no longer on top. Ties go to the first node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::basics::context::{Context, Unit};
use crate::basics::error::Result;
use crate::engine::{Answer, Cascade, Tentative};
use crate::problem::{Problem, Support};

/// The memory that a run takes beside the lists.
pub(super) fn bytes(problem: &Problem<'_>) -> u64 {
    if problem.is_wide() {
        Cascade::<i64>::bytes(problem) + own_bytes::<i64>(problem)
    } else {
        Cascade::<i32>::bytes(problem) + own_bytes::<i32>(problem)
    }
}

/// The memory beside the cascade: the heap, and the way to undo a trial.
fn own_bytes<S: Support>(problem: &Problem<'_>) -> u64 {
    (16 + Tentative::<S>::BYTES_A_NODE) * u64::from(problem.nodes())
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
    let mut trial = Tentative::new(&cascade)?;
    let first = |v: u32| {
        (u64::from(problem.out_degree(v)) + u64::from(cascade.needs[v as usize].to_u32()), Reverse(v))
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
        trial.add(&mut cascade, v)?;
        let met = trial.touched().iter().map(|&u| u64::from(trial.met(&cascade, u).to_u32()));
        let entry = (met.sum(), Reverse(v));
        if heap.peek().is_some_and(|&top| top > entry) {
            trial.undo(&mut cascade);
            heap.push(entry);
        } else {
            trial.keep(&mut cascade);
        }
    }
    drop((heap, trial));
    Answer::of_cascade(cascade)
}
