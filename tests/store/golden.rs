//! Files that a release wrote must open, whole, in every later one. Never change them.

use std::fs;
use std::path::{Path, PathBuf};

use targetset::{Amount, Context, Graph, GraphBuilder, Label, Rule, Thresholds};

use crate::{converted, edges_of};

/// The source of the golden files. The self-loop leaves an isolated node.
const EDGES: &str = "7 300\n300 ann\nann 7\n7 anna\nanna 18446744073709551615\n7 Zoë\n5 5\n";

fn golden(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("formats").join(name)
}

#[test]
fn version_1_opens_whole() {
    let context = Context::new();
    let undirected = ["7 300", "7 ann", "7 anna", "7 Zoë", "300 ann", "anna 18446744073709551615"];
    let directed = ["7 300", "7 anna", "7 Zoë", "300 ann", "ann 7", "anna 18446744073709551615"];
    for (name, edges) in [("v1.tss", undirected), ("v1-directed-compressed.tss", directed)] {
        let graph = Graph::open(golden(name), &context).unwrap();
        assert_eq!((graph.format_version(), graph.nodes()), (1, 7));
        assert_eq!([graph.is_directed(), graph.is_compressed()], [edges == directed; 2]);
        assert_eq!(edges_of(&graph, &context).unwrap(), edges);
        assert_eq!((graph.label(6).unwrap(), graph.degree(6)), (5.into(), 0));
    }
}

#[test]
fn the_converter_writes_the_golden_bytes() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        fs::read(converted(folder.path(), EDGES, false, false)).unwrap(),
        fs::read(golden("v1.tss")).unwrap()
    );
}

/// The same edges with weights, of which the first is given twice.
fn weighted(directed: bool, last: &str) -> Graph {
    let mut builder = GraphBuilder::weighted(directed, &Context::new()).unwrap();
    for (line, weight) in
        ["7 300"].into_iter().chain(EDGES.lines()).zip(["0.1", "0.7", "0", "2", "0.25", "1", last, "9"])
    {
        let (source, target) = line.split_once(' ').unwrap();
        builder.add_weighted_edge(source, target, weight.parse().unwrap()).unwrap();
    }
    builder.build().unwrap().0
}

#[test]
fn version_2_opens_whole() {
    let context = Context::new();
    for (name, expected, tolerance) in [
        ("v2.tss", "0.8 2 0.25 1000 0 1", "0"),
        ("v2-directed-compressed.tss", "0.8 0.25 0.33333333333333 0 2 1", "0.00000000000001"),
    ] {
        let (graph, mut weights) = (Graph::open(golden(name), &context).unwrap(), Vec::new());
        let version_1 = Graph::open(golden(&name.replace('2', "1")), &context).unwrap();
        assert_eq!(edges_of(&graph, &context).unwrap(), edges_of(&version_1, &context).unwrap());
        let keep = |_: Label, _: Label, weight: Amount| {
            weights.push(weight.to_string());
            Ok(())
        };
        graph.for_each_weighted_edge(&context, keep).unwrap();
        assert_eq!((graph.format_version(), weights.join(" ").as_str()), (2, expected));
        assert_eq!(graph.weight_tolerance().to_string(), tolerance);
    }
}

#[test]
fn the_builder_writes_the_golden_weights() {
    let folder = tempfile::tempdir().unwrap();
    let bytes = |graph: Graph| {
        graph.save(folder.path().join("g.tss"), false, true, &Context::new()).unwrap();
        fs::read(folder.path().join("g.tss")).unwrap()
    };
    assert_eq!(bytes(weighted(false, "1000")), fs::read(golden("v2.tss")).unwrap());
    let compressed = Graph::open(golden("v2-directed-compressed.tss"), &Context::new()).unwrap();
    assert_eq!(bytes(weighted(true, "0.3333333333333333")), bytes(compressed));
}

#[test]
fn random_thresholds_never_change() {
    let context = Context::new();
    let graph = Graph::open(golden("v1.tss"), &context).unwrap();
    let draw = |seed| {
        let thresholds = Thresholds::from_rule(&graph, &Rule::Random(seed), &context).unwrap();
        (0..4).map(|v| thresholds.get(v)).collect::<Vec<_>>()
    };
    assert_eq!([draw(1), draw(2), draw(3)], [[2, 2, 2, 1], [1, 1, 1, 1], [2, 1, 1, 1]]);
}
