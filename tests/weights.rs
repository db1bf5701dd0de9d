//! Weights from the builder to the file: exact sums, rounding where it is due, and any memory limit.

use std::collections::BTreeMap;
use std::fs;

use targetset::{Amount, Context, Conversion, ConvertOptions, Graph, GraphBuilder, Label, Weights, convert};

fn amount(text: &str) -> Amount {
    text.parse().unwrap()
}

fn weights_of(graph: &Graph) -> BTreeMap<[u64; 2], Amount> {
    let mut weights = BTreeMap::new();
    let visit = |a: Label, b: Label, weight| {
        let [a, b] = [a, b].map(|end| end.as_number().unwrap());
        weights.insert(if graph.is_directed() || a < b { [a, b] } else { [b, a] }, weight);
        Ok(())
    };
    graph.for_each_weighted_edge(&Context::new(), visit).unwrap();
    weights
}

/// A star whose edges have these weights. Those joined by `+` are repeats of one edge.
fn star(weights: &str) -> (Graph, Conversion) {
    let mut builder = GraphBuilder::weighted(false, &Context::new()).unwrap();
    for (repeats, leaf) in weights.split(' ').zip(1..) {
        repeats.split('+').for_each(|weight| builder.add_weighted_edge(leaf, 0, amount(weight)).unwrap());
    }
    builder.build().unwrap()
}

#[test]
fn digits_are_dropped_only_for_floats_and_overflow() {
    let sevenths = ["0.14285714285714285"; 7].join("+");
    for (given, stored, tolerance, warns) in [
        ("0.1+0.7 0 12", "0.8 0 12", "0", false),
        ("0 0", "0 0", "0", false),
        ("1e-300 2.5e-299", "1e-300 2.5e-299", "0", false),
        ("9007199254740993 1", "9007199254740993 1", "0", false),
        ("1000000 0.000000000001", "1000000 0.000000000001", "0", false),
        ("4e18+4e18 4e18", "8e18 4e18", "0", false),
        ("0.3333333333333333 0.6666666666666666", "0.33333333333333 0.66666666666667", "1e-14", false),
        ("0.30000000000000004 500", "0.3 500", "1e-14", false),
        (&format!("{sevenths} 0.5"), "1 0.5", "1e-13", false),
        ("0.3333333432674408 0.25", "0.3333333 0.25", "1e-7", false),
        ("0.3333333432674408 0.123456789", "0.33333334326744 0.123456789", "1e-14", false),
        ("4000000000000000001 4e18", "4e18 4e18", "10", true),
        ("1 1e-300", "1 1e-18", "1e-18", true),
    ] {
        let (graph, conversion) = star(given);
        let expected: Vec<Amount> = stored.split(' ').map(amount).collect();
        assert_eq!(weights_of(&graph).into_values().collect::<Vec<_>>(), expected, "{given}");
        assert_eq!(graph.weight_tolerance(), amount(tolerance), "{given}");
        assert_eq!(graph.weight_range().unwrap().end(), expected.iter().max().unwrap());
        let said =
            [&conversion.detected, &conversion.warnings].map(|lines| lines.join("").contains("rounded"));
        assert_eq!(said, [tolerance != "0" && !warns, warns], "{given}");
    }
}

#[test]
fn a_builder_refuses_weights_that_it_cannot_keep() {
    let add = |builder: targetset::Result<GraphBuilder>, weight| {
        builder.unwrap().add_weighted_edge(1, 2, amount(weight)).unwrap_err().to_string()
    };
    assert!(add(GraphBuilder::new(false, &Context::new()), "1").contains("GraphBuilder::weighted"));
    assert!(add(GraphBuilder::weighted(false, &Context::new()), "1e30").contains("too large"));
    let (empty, _) = GraphBuilder::weighted(true, &Context::new()).unwrap().build().unwrap();
    assert!(empty.is_weighted() && empty.weight_range().is_none());
}

/// Each kind of weight takes records of another width through the converter.
#[test]
fn sums_are_the_same_in_any_order_and_memory_limit() {
    const NODES: u64 = 5000;
    let mut state = 1u64;
    let mut below = |bound: u64| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) % bound
    };
    for (most, places, directed) in
        [(100, 0, false), (1 << 20, 3, true), (1 << 40, 2, false), (1 << 48, 0, true)]
    {
        // Hubs would force the largest weights to be rounded.
        let mut end = || 1 + if most < 1 << 48 { below(NODES).pow(2) / NODES } else { below(NODES) };
        let ends: Vec<[u64; 2]> = (0..200_000).map(|_| [end(), end()]).collect();
        let rows: Vec<_> = ends.into_iter().map(|ends| (ends, below(most))).collect();
        let mut sums = BTreeMap::<_, u64>::new();
        for &([a, b], units) in rows.iter().filter(|([a, b], _)| a != b) {
            *sums.entry(if directed || a < b { [a, b] } else { [b, a] }).or_default() += units;
        }
        let folder = tempfile::tempdir().unwrap();
        let mut lines: Vec<String> =
            rows.iter().map(|([a, b], units)| format!("{a} {b} {units}e-{places}\n")).collect();
        let mut run = |name: &str, memory: u64, compress| {
            let (input, output) = (folder.path().join("g.mtx"), folder.path().join(name));
            let header =
                format!("%%MatrixMarket matrix coordinate real general\n{NODES} {NODES} {}\n", rows.len());
            lines.reverse();
            fs::write(&input, header + &lines.concat()).unwrap();
            let mut options = ConvertOptions::default();
            (options.read.weights, options.read.directed, options.compress) =
                (Some(Weights::Auto), directed, compress);
            let context = Context::new().with_memory(memory).with_threads(3);
            let conversion = convert(&[input], &output, &options, &context).unwrap();
            assert_eq!(conversion.scratch_bytes > 0, memory < 1 << 30);
            (Graph::open(&output, &context).unwrap(), fs::read(output).unwrap())
        };
        let (ample, tight) = (run("ample", 1 << 30, false), run("tight", 11 << 20, true));
        let expected = sums.into_iter().map(|(ends, sum)| (ends, amount(&format!("{sum}e-{places}"))));
        assert!(weights_of(&tight.0) == expected.collect(), "weights below {most}");
        let copy = folder.path().join("copy");
        tight.0.save(&copy, false, false, &Context::new()).unwrap();
        assert!(fs::read(copy).unwrap() == ample.1, "weights below {most}");
    }
}
