//! Chooses the lists that the next cascades are most likely to need.

use crate::basics::bits::Bits;
use crate::basics::context::Context;
use crate::basics::error::Result;
use crate::engine::Cascade;
use crate::problem::{Problem, Support};
use crate::search::order::with_items;
use crate::search::resources::ConstructionResources;
use crate::store::Kept;
use crate::sys::Buffer;

/// The tasks for each thread.
const RUNS_A_THREAD: u64 = 8;

/// Nodes fall into so many classes, the most likely first. The first two are the postponed nodes
/// and the candidates. A node whose list is not needed gets the number after them.
const CLASSES: usize = 255;
const FIRST_BY_NEED: f32 = 2.0;

/// About the share of a node's inactive sources that turn active between two scans.
const ACTIVATED_SHARE: f32 = 0.1;

/// The classes for each standard deviation by which a node's need exceeds what it can expect.
const CLASSES_A_DEVIATION: f32 = 12.0;

/// At first the kept lists take only so many times the memory of the candidates' own.
const FIRST_FACTOR: u64 = 2;

pub(super) struct Choice {
    pub(super) nodes: Bits,
    /// Whether these are all the nodes that have yet to influence their targets.
    pub(super) is_all: bool,
}

/// As many nodes as [`Kept`] holds in the memory for lists, and at least one. Until a cascade
/// `has_run_short` of lists, it takes fewer, since keeping a list takes time.
pub(super) fn choose<S: Support>(
    problem: &Problem<'_>,
    cascade: &Cascade<S>,
    candidates: &[u32],
    has_run_short: bool,
    resources: ConstructionResources,
    context: &Context,
) -> Result<Choice> {
    let candidates = Bits::of(problem.nodes(), candidates)?;
    // The class of a node that is inactive or postponed, and at least the memory of its list.
    let classify = |v: u32, degree: u32, threshold: u64| {
        let need = cascade.needs[v as usize];
        let met = (S::new(threshold) - need).to_f32();
        let a_source =
            if problem.is_weighted() { 2.0 * threshold as f32 / degree.max(1) as f32 } else { 1.0 };
        let inactive_sources = (degree as f32 - met / a_source).max(1.0);
        let excess = need.to_f32() / a_source - 0.5 - ACTIVATED_SHARE * inactive_sources;
        let deviations = excess / (ACTIVATED_SHARE * inactive_sources).sqrt();
        let by_need = (FIRST_BY_NEED + CLASSES_A_DEVIATION * (deviations + 2.0).max(0.0)) as usize;
        let class = match () {
            _ if cascade.is_postponed(v) => 0,
            _ if candidates.contains(v) => 1,
            _ => by_need.min(CLASSES - 1),
        };
        let is_simple = !problem.is_directed() && !problem.is_weighted();
        let targets =
            if is_simple { degree - (S::new(threshold) - need).to_u32() } else { problem.out_degree(v) };
        (class, Kept::list_bytes(targets, problem.is_weighted()))
    };

    let mut classes = Buffer::<u8>::zeroed(problem.nodes() as usize)?;
    let mut bytes_by_class = vec![[0; CLASSES]; resources.threads];
    let runs = problem.runs(RUNS_A_THREAD * resources.threads as u64);
    context.share_out(
        &mut bytes_by_class,
        with_items(&runs, &mut classes),
        |bytes_by_class, (run, classes)| {
            classes.fill(CLASSES as u8);
            problem.for_each_in(run.clone(), |v, degree, threshold| {
                if !cascade.is_active(v) || cascade.is_postponed(v) {
                    let (class, bytes) = classify(v, degree, threshold);
                    classes[(v - run.start) as usize] = class as u8;
                    bytes_by_class[class] += bytes;
                }
            });
            context.check()
        },
    )?;

    let class_bytes = |class: usize| bytes_by_class.iter().map(|bytes| bytes[class]).sum::<u64>();
    let fits_all = (0..CLASSES).map(class_bytes).sum::<u64>() < resources.list_bytes;
    let wanted =
        if has_run_short || fits_all { u64::MAX } else { FIRST_FACTOR * (class_bytes(0) + class_bytes(1)) };
    let mut left = resources.list_bytes.min(wanted).max(1);
    let mut whole_classes = 0;
    while whole_classes < CLASSES && class_bytes(whole_classes) < left {
        left -= class_bytes(whole_classes);
        whole_classes += 1;
    }
    let mut nodes = Bits::empty(problem.nodes())?;
    for (word, classes) in nodes.words_mut().iter_mut().zip(classes.chunks(64)) {
        *word = classes
            .iter()
            .rev()
            .fold(0, |word, &class| word << 1 | u64::from(usize::from(class) < whole_classes));
    }
    let is_all = whole_classes == CLASSES;
    for (v, _) in (0..).zip(classes.iter()).filter(|&(_, &class)| usize::from(class) == whole_classes) {
        if is_all || left == 0 {
            break;
        }
        nodes.insert(v);
        left = left.saturating_sub(classify(v, problem.degree(v), problem.threshold(v)).1);
    }
    Ok(Choice { nodes, is_all })
}
