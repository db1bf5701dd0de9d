//! Files that a release wrote must open, whole, in every later one. Never change them.

use std::fs;
use std::path::{Path, PathBuf};

use targetset::{Context, Graph, Rule, Thresholds};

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
