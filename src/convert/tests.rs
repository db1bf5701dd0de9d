//! More threads than a memory limit would ever be given, so that small graphs reach the paths of huge
//! ones: epochs that end under other threads, sets that overflow, buckets that are parted again.

use std::collections::BTreeSet;
use std::io::Read;
use std::sync::{Arc, Mutex};

use super::intake::Intake;
use super::pipeline::{self, Target};
use super::plan::Plan;
use crate::basics::context::Context;
use crate::basics::label::{Label, MAX_LABEL_BYTES};
use crate::basics::rng::Rng;
use crate::basics::weight::Weight;
use crate::input::Sink;

struct Outcome {
    bytes: Vec<u8>,
    epochs: usize,
    ranges: usize,
    stages: BTreeSet<&'static str>,
}

fn convert(
    labels: &[Label],
    edges: &[[usize; 2]],
    [directed, weighted]: [bool; 2],
    memory: u64,
    threads: usize,
) -> Outcome {
    let stages = Arc::new(Mutex::new(BTreeSet::new()));
    let seen = Arc::clone(&stages);
    let context = Context::new()
        .with_memory(memory)
        .with_progress(move |progress| _ = seen.lock().unwrap().insert(progress.stage));
    let folder = tempfile::tempdir().unwrap();
    let intake = Intake::new(Plan::with_threads(&context, threads, folder.path()), weighted).unwrap();
    let mut sinks: Vec<_> = (0..threads).map(|_| intake.collector().unwrap()).collect();
    context
        .share_out(&mut sinks, edges.chunks(1000), |sink, edges| {
            let weight = |a: usize, b: usize| {
                Weight::from_amount((a as f64 / (b + 1) as f64).try_into().unwrap()).unwrap()
            };
            edges.iter().try_for_each(|&[a, b]| sink.edge(labels[a].key(), labels[b].key(), weight(a, b)))
        })
        .unwrap();
    let collected = intake.finish(sinks).unwrap();
    let epochs = collected.epochs.len();
    let runs = collected.epochs.iter().flat_map(|epoch| &epoch.runs);
    let ranges = runs.map(|run| run.range + 1).max().unwrap_or(0);
    let mut file = tempfile::tempfile().unwrap();
    let target = Target {
        file: &file,
        path: folder.path(),
        directed,
        compress: directed,
        repeats: crate::Repeats::Sum,
    };
    pipeline::build(&intake.plan, collected, &target).unwrap();
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).unwrap();
    Outcome { bytes, epochs, ranges, stages: stages.lock().unwrap().clone() }
}

#[test]
fn crowded_threads_write_the_same_bytes() {
    const NODES: usize = 100_000;
    // The longest labels are on the nodes of highest degree, so they all fall in one bucket.
    let label = |node: usize| match node % 3 {
        _ if (1..80).contains(&node) => format!("{}{node:02}", "x".repeat(MAX_LABEL_BYTES - 2)).into(),
        0 => node.into(),
        1 => (u64::MAX - node as u64).into(),
        _ => format!("node {node}").into(),
    };
    let labels: Vec<Label> = (0..NODES).map(label).collect();
    let mut rng = Rng::new(1);
    let mut edges: Vec<_> = (0..400_000).map(|_| [0; 2].map(|_| 80 + rng.below(NODES - 80))).collect();
    edges.extend((80..NODES).map(|leaf| [0, leaf]));
    edges.extend((1..80).flat_map(|hub| (80..105).map(move |source| [source, hub])));
    edges.extend_from_within(..50_000);
    for kind in [[false, false], [true, false], [true, true]] {
        // With weights, room for the hub's list would be room for any bucket.
        edges.retain(|&[source, _]| source != 0 || !kind[1]);
        let ample = convert(&labels, &edges, kind, 1 << 30, 1);
        rng.shuffle(&mut edges);
        let crowded = convert(&labels, &edges, kind, 11 << 20, 6);
        assert!(ample.epochs == 1 && crowded.epochs > 10, "{} epochs", crowded.epochs);
        assert!(
            crowded.stages.contains("regrouping edges") && !ample.stages.contains("regrouping edges"),
            "{kind:?}"
        );
        assert!(crowded.bytes == ample.bytes);
    }
}

#[test]
fn labels_that_are_merged_in_ranges_get_the_same_bytes() {
    let label = |node: usize| match node % 5 {
        0 => node.into(),
        1 => (u64::MAX - node as u64).into(),
        _ => format!("{:x}z", crate::basics::rng::mix(node as u64)).into(),
    };
    let labels: Vec<Label> = (0..260_000).map(label).collect();
    let edges: Vec<_> = (1..labels.len()).map(|node| [node / 3, node]).collect();
    for kind in [[false, false], [true, true]] {
        let [alone, shared] = [1, 3].map(|threads| convert(&labels, &edges, kind, 1 << 30, threads));
        assert_eq!((alone.ranges, shared.ranges), (1, 3));
        assert!(alone.bytes == shared.bytes);
    }
}
