//! The converter against a naive model, at budgets that force each kind of spill.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use targetset::{Context, Conversion, ConvertOptions, Error, Graph, GraphBuilder, Label, convert};

type Edge = (Label<'static>, Label<'static>);

/// Room for little but the least buffers.
const TINY: u64 = 10 << 20;

/// A linear congruential generator.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 32) % bound
    }

    /// Edges whose ends are mostly low nodes, with repeats and self-loops.
    fn edges(&mut self, nodes: u64, lines: u64, name: fn(u64) -> Label<'static>) -> Vec<Edge> {
        let mut end = || {
            let bound = self.below(nodes) + 1;
            name(self.below(bound))
        };
        (0..lines).map(|_| (end(), end())).collect()
    }
}

fn dense(node: u64) -> Label<'static> {
    node.into()
}

fn sparse(node: u64) -> Label<'static> {
    (!node.wrapping_mul(0x9E37_79B9_7F4A_7C15)).into()
}

fn text(node: u64) -> Label<'static> {
    format!("https://example.org/ü/{node}").into()
}

/// Mostly a prefix and a number, some of which are too large for the series at first, or for good.
fn numbered(node: u64) -> Label<'static> {
    match node % 4000 {
        1234 => format!("user_{}", node << 30).into(),
        2345 => format!("user_0{node}").into(),
        3456 => format!("users{node}").into(),
        3457 => node.into(),
        _ => format!("user_{}", 3 * node).into(),
    }
}

/// Includes numbers that are too large for the bitmap at first, but not later.
fn mixed(node: u64) -> Label<'static> {
    match node % 5 {
        0 => dense(node),
        1 => sparse(node),
        2 => dense((1 << 25) + node),
        3 => format!("0{node}").into(),
        _ => text(node),
    }
}

fn long(node: u64) -> Label<'static> {
    format!("{}{node:03}", "x".repeat((1 << 16) - 3 - node as usize % 7)).into()
}

fn edges_of(graph: &Graph) -> Vec<Edge> {
    let mut edges = Vec::new();
    let visit = |a: Label, b: Label| {
        edges.push((a.into_owned(), b.into_owned()));
        Ok(())
    };
    graph.for_each_edge(&Context::new(), visit).unwrap();
    edges
}

/// Checks the counts, the edges and the order of the nodes.
fn assert_models(graph: &Graph, conversion: &Conversion, lines: &[Edge], directed: bool) {
    fn turn((a, b): &Edge, directed: bool) -> (&Label<'static>, &Label<'static>) {
        if directed || a < b { (a, b) } else { (b, a) }
    }
    let loops = lines.iter().filter(|(a, b)| a == b).count();
    let edges: BTreeSet<_> = lines.iter().filter(|(a, b)| a != b).map(|edge| turn(edge, directed)).collect();
    let mut degrees: BTreeMap<_, _> = lines.iter().flat_map(|(a, b)| [(a, [0, 0]), (b, [0, 0])]).collect();
    for (a, b) in &edges {
        degrees.get_mut(a).unwrap()[usize::from(directed)] += 1;
        degrees.get_mut(b).unwrap()[0] += 1;
    }
    assert_eq!((conversion.nodes as usize, conversion.edges as usize), (degrees.len(), edges.len()));
    assert_eq!(conversion.self_loops_dropped as usize, loops);
    assert_eq!(conversion.duplicates_dropped as usize, lines.len() - loops - edges.len());
    assert_eq!((conversion.bytes, conversion.directed), (graph.bytes(), directed));

    let mut order: Vec<_> = degrees.into_iter().collect();
    order.sort_by_key(|&(_, degrees)| std::cmp::Reverse(degrees));
    let check = |node: u32, label: Label| {
        let (expected, [degree, _]) = order[node as usize];
        assert_eq!((&label, graph.degree(node)), (expected, degree));
        Ok(())
    };
    graph.for_each_node(&Context::new(), check).unwrap();
    let stored = edges_of(graph);
    let mut stored: Vec<_> = stored.iter().map(|edge| turn(edge, directed)).collect();
    stored.sort_unstable();
    assert!(stored.into_iter().eq(edges));
}

fn convert_lines<'a>(
    lines: impl Iterator<Item = &'a Edge>,
    output: &Path,
    directed: bool,
    context: &Context,
) -> targetset::Result<Conversion> {
    let input = output.with_extension("txt");
    fs::write(&input, lines.map(|(a, b)| format!("{a}\t{b}\n")).collect::<String>()).unwrap();
    let mut options = ConvertOptions::default();
    (options.read.directed, options.read.header) = (directed, Some(false));
    convert(&[input], output, &options, context)
}

/// Converts with ample memory, and again in another order with each of `budgets`, which must spill.
fn assert_same_bytes_at_any_budget(lines: &[Edge], directed: bool, budgets: &[u64]) {
    let folder = tempfile::tempdir().unwrap();
    let ample = folder.path().join("ample.tss");
    let context = Context::new().with_memory(4 << 30).with_threads(3);
    let conversion = convert_lines(lines.iter(), &ample, directed, &context).unwrap();
    assert_eq!(conversion.scratch_bytes, 0);
    assert_models(&Graph::open(&ample, &context).unwrap(), &conversion, lines, directed);
    for &budget in budgets {
        let tight = folder.path().join(format!("{budget}.tss"));
        let context = context.clone().with_memory(budget);
        let again = convert_lines(lines.iter().rev(), &tight, directed, &context).unwrap();
        assert!(again.scratch_bytes > 0, "nothing spilled at {budget}");
        assert_eq!(again.duplicates_dropped, conversion.duplicates_dropped);
        assert!(fs::read(&tight).unwrap() == fs::read(&ample).unwrap(), "other bytes at {budget}");
    }
}

#[test]
fn small_graphs_match_the_model() {
    let mut random = Random(1);
    for round in 0..200 {
        let (nodes, count) = (1 + random.below(60), random.below(300));
        let lines = random.edges(nodes, count, [dense, sparse, text, mixed][round % 4]);
        let directed = round % 3 == 0;
        let mut builder = GraphBuilder::new(directed, &Context::new()).unwrap();
        for (a, b) in &lines {
            match (a.as_number(), b.as_number()) {
                (Some(a), Some(b)) if round % 5 < 2 => builder.add_number_edges(&[[a, b]]).unwrap(),
                _ => builder.add_edge(a.clone(), b.clone()).unwrap(),
            }
        }
        let (graph, conversion) = builder.build().unwrap();
        assert_models(&graph, &conversion, &lines, directed);
    }
}

#[test]
fn dense_numbers_spill() {
    assert_same_bytes_at_any_budget(&Random(2).edges(30_000, 700_000, dense), false, &[TINY, 16 << 20]);
}

#[test]
fn directed_graphs_spill() {
    assert_same_bytes_at_any_budget(&Random(3).edges(20_000, 400_000, dense), true, &[TINY]);
}

#[test]
fn dictionaries_spill() {
    for name in [sparse, text, mixed] {
        assert_same_bytes_at_any_budget(&Random(4).edges(120_000, 200_000, name), false, &[TINY]);
    }
}

#[test]
fn numbers_after_a_prefix_are_text_labels() {
    let mut lines = Random(7).edges(40_000, 250_000, numbered);
    assert_same_bytes_at_any_budget(&lines, false, &[TINY]);
    lines.iter_mut().for_each(|(_, target)| *target = target.to_string().replace("user_", "user_1-").into());
    assert_same_bytes_at_any_budget(&lines, true, &[TINY]);
}

#[test]
fn the_longest_labels_spill() {
    assert_same_bytes_at_any_budget(&Random(5).edges(150, 200, long), false, &[12 << 20]);
}

#[test]
fn one_edge_repeated_spills() {
    let lines: Vec<Edge> = (0..500_000).map(|line| (dense(line % 2), dense(1 - line % 2))).collect();
    assert_same_bytes_at_any_budget(&lines, false, &[TINY]);
}

#[test]
fn the_budget_that_a_refusal_names_is_enough() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("star.tss");
    let star: Vec<Edge> = (1..500_000).map(|leaf| (dense(0), dense(leaf))).collect();
    let attempt = |budget| convert_lines(star.iter(), &output, false, &Context::new().with_memory(budget));
    let Err(Error::Memory { needed, task, .. }) = attempt(TINY) else { panic!("not refused") };
    assert_eq!(task, "convert a graph of 500000 nodes");
    assert!(matches!(attempt(needed - 1), Err(Error::Memory { .. })) && !output.exists());
    assert_same_bytes_at_any_budget(&star, false, &[needed]);
}

#[test]
fn isolated_nodes_are_kept() {
    let mut builder = GraphBuilder::new(false, &Context::new()).unwrap();
    builder.add_edge("a", 7).unwrap();
    for node in ["", "a", "7", "alone", "3", "alone"] {
        builder.add_node(node).unwrap();
    }
    let (graph, conversion) = builder.build().unwrap();
    let labels: Vec<String> = (0..graph.nodes()).map(|node| graph.label(node).unwrap().to_string()).collect();
    assert_eq!(labels, ["7", "a", "3", "", "alone"]);
    assert_eq!((conversion.edges, conversion.self_loops_dropped), (1, 0));
}

#[test]
fn a_builder_that_lost_an_edge_builds_nothing() {
    let mut builder = GraphBuilder::new(false, &Context::new()).unwrap();
    let refusal = builder.add_edge("a", "b".repeat((1 << 16) + 1)).unwrap_err();
    assert!(refusal.to_string().contains("65537 bytes"), "{refusal}");
    assert!(builder.add_edge("a", "b").is_err() && builder.build().is_err());
}

#[test]
fn reading_leaves_no_file_and_refuses_a_graph_file() {
    let (folder, scratch) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let context = Context::new().with_tmp_dir(scratch.path());
    let (lines, output) = (Random(6).edges(50, 200, mixed), folder.path().join("graph.tss"));
    convert_lines(lines.iter(), &output, false, &context).unwrap();
    let mut options = targetset::ReadOptions::default();
    options.header = Some(false);
    let (graph, conversion) = Graph::read(&[output.with_extension("txt")], &options, &context).unwrap();
    assert_models(&graph, &conversion, &lines, false);
    assert_eq!(edges_of(&Graph::from_edges(lines, false, &context).unwrap()), edges_of(&graph));
    // On Windows a scratch file has a name for as long as it is open.
    assert_eq!(scratch.path().read_dir().unwrap().count(), usize::from(cfg!(windows)));
    drop(graph);
    assert_eq!(scratch.path().read_dir().unwrap().count(), 0);
    let refusal = Graph::read(&[output], &options, &context).unwrap_err();
    assert!(refusal.to_string().contains("tss export"), "{refusal}");
}
