//! The budget changes only the time. These budgets leave room for few lists or none.

use std::collections::{BTreeSet, HashMap};

use targetset::{
    Algorithm, Cancel, Context, Error, Graph, Label, Result, Rule, SolveOptions, Thresholds, solve, verify,
};

use crate::{converted, edges_of, skewed_edges};

/// The results of `call` at the budget that it asks for when refused, and at two larger ones.
fn at_small_budgets<T>(call: impl Fn(&Context) -> Result<T>) -> [T; 3] {
    let with = |bytes: u64| call(&Context::new().with_memory(bytes));
    let Err(Error::Memory { needed, .. }) = with(1) else { panic!("one byte was not refused") };
    assert!(matches!(with(needed - 1), Err(Error::Memory { .. })));
    [0, 40 << 10, 300 << 10].map(|spare| with(needed + spare).unwrap())
}

/// One graph, plain and compressed, whose arcs are several times the least list cache.
fn both_forms(directed: bool) -> [Graph; 2] {
    let (folder, edges) =
        (tempfile::tempdir().unwrap(), skewed_edges(4000, if directed { 500_000 } else { 250_000 }));
    [false, true].map(|compress| {
        Graph::open(converted(folder.path(), &edges, directed, compress), &Context::new()).unwrap()
    })
}

#[test]
fn named_algorithms_give_the_same_seeds_paged_and_compressed() {
    for (directed, rule) in [(false, Rule::Majority), (false, Rule::Const(40)), (true, Rule::Random(1))] {
        let [plain, compressed] = both_forms(directed);
        let thresholds = Thresholds::from_rule(&plain, &rule, &Context::new()).unwrap();
        for algorithm in
            [Algorithm::Tss, Algorithm::Mts, Algorithm::Greedy, Algorithm::TipDecomp, Algorithm::Virads]
        {
            let mut options = SolveOptions::default();
            (options.algorithm, options.trace) = (algorithm, algorithm == Algorithm::Tss);
            let run = |graph: &Graph, context: &Context| {
                let solution = solve(graph, &thresholds, &options, context)?;
                Ok((solution.seeds, solution.trace.map(|trace| trace.nodes().to_vec())))
            };
            let expected = run(&plain, &Context::new()).unwrap();
            assert!(!expected.0.is_empty());
            assert!(run(&compressed, &Context::new().with_threads(1)).unwrap() == expected, "{algorithm}");
            for graph in [&plain, &compressed].into_iter().take(1 + usize::from(options.trace)) {
                assert!(
                    at_small_budgets(|context| run(graph, context)).iter().all(|found| *found == expected)
                );
            }
        }
    }
}

#[test]
fn verify_follows_definition_1_at_any_budget() {
    for directed in [false, true] {
        let graphs = both_forms(directed);
        let context = Context::new();
        let mut nodes = HashMap::new();
        graphs[0]
            .for_each_node(&context, |v, label| Ok(_ = nodes.insert(label.to_string(), v as usize)))
            .unwrap();
        let ends = |edge: &String| edge.split_once(' ').map(|(a, b)| [nodes[a], nodes[b]]).unwrap();
        let mut arcs: Vec<_> = edges_of(&graphs[0], &context).unwrap().iter().map(ends).collect();
        if !directed {
            arcs.extend(arcs.clone().into_iter().map(|[a, b]| [b, a]));
        }
        // A few nodes need no one, and a few can never be activated.
        let threshold =
            |v: u32| [0, u32::MAX].get(v as usize % 500).copied().unwrap_or(graphs[0].degree(v) * 2 / 5);
        let values: Vec<u32> = (0..graphs[0].nodes()).map(threshold).collect();
        let thresholds = Thresholds::from_slice(&graphs[0], &values).unwrap();
        let seeds: Vec<u32> = (2..120).chain([2]).collect();

        let mut rounds = vec![seeds.iter().copied().collect::<BTreeSet<_>>()];
        let mut active = vec![false; values.len()];
        while let Some(last) = rounds.pop_if(|last| !last.is_empty()) {
            last.iter().for_each(|&v| active[v as usize] = true);
            let mut helpers = vec![0; values.len()];
            arcs.iter().for_each(|&[a, b]| helpers[b] += u32::from(active[a]));
            let next = (0..values.len()).filter(|&v| !active[v] && helpers[v] >= values[v]);
            rounds.extend([last, next.map(|v| v as u32).collect()]);
        }
        rounds.pop();
        assert!(rounds.len() > 3);
        for graph in &graphs {
            let call = |context: &Context| verify(graph, &thresholds, &seeds, context);
            for found in at_small_budgets(call).into_iter().chain([call(&context).unwrap()]) {
                let by_round = (0..=found.rounds()).map(|round| found.round(round).iter().copied().collect());
                assert!(by_round.collect::<Vec<BTreeSet<_>>>() == rounds);
                assert!(found.inactive().eq((0..graph.nodes()).filter(|&v| !active[v as usize])));
                assert_eq!((found.size(), found.is_target_set()), (118, false));
            }
        }
    }
}

#[test]
fn labels_come_out_in_batches_when_they_do_not_fit() {
    // Many short labels, and a few very long ones that overfill their batch.
    let long = |i: u64| format!("{i}{}", "x".repeat(60_000));
    let mut expected: BTreeSet<_> = (0..150_000u64).map(|i| format!("{} t{i}", i << 20)).collect();
    expected.extend((10..40).map(|i| format!("{} {}", long(i), long(i + 50))));
    let context = Context::new();
    let graph =
        Graph::from_edges(expected.iter().map(|edge| edge.split_once(' ').unwrap()), true, &context).unwrap();
    for edges in at_small_budgets(|context| edges_of(&graph, context)) {
        assert!(edges.len() == expected.len() && edges.into_iter().collect::<BTreeSet<_>>() == expected);
    }
    let nodes: Vec<u32> = (0..graph.nodes()).rev().step_by(3).collect();
    let labels_at = |context: &Context| {
        let mut labels = Vec::new();
        graph.for_each_label(&nodes, context, |_, label| {
            labels.push(label.into_owned());
            Ok(())
        })?;
        Ok(labels)
    };
    for mut labels in at_small_budgets(labels_at) {
        assert_eq!(labels[7], graph.label(nodes[7]).unwrap());
        labels.extend([labels[0].clone(), Label::from("absent")]);
        let expected = nodes.iter().copied().map(Some).chain([Some(nodes[0]), None]);
        assert!(graph.find(&labels, &context).unwrap().into_iter().eq(expected));
    }
}

#[test]
fn components_ignore_directions_at_any_budget() {
    let edges = [(1, 2), (3, 2), (9, 3), (4, 5), (6, 6)];
    for directed in [false, true] {
        let graph = Graph::from_edges(edges, directed, &Context::new()).unwrap();
        for found in at_small_budgets(|context| graph.components(context)) {
            assert_eq!((found.count, found.largest), (3, 4));
        }
    }
}

#[test]
fn misuse_and_cancellation_are_errors() {
    let context = Context::new();
    let [graph, other] = [7, 8].map(|end| Graph::from_edges([(1, 2), (2, end)], false, &context).unwrap());
    let thresholds = Thresholds::from_rule(&graph, &Rule::Majority, &context).unwrap();
    let options = SolveOptions::default();
    assert!(matches!(solve(&other, &thresholds, &options, &context), Err(Error::Invalid { .. })));
    assert!(matches!(verify(&graph, &thresholds, &[3], &context), Err(Error::Invalid { .. })));
    assert!(matches!(Thresholds::from_slice(&graph, &[1]), Err(Error::Invalid { .. })));
    let cancel = Cancel::new();
    cancel.cancel();
    assert!(matches!(
        solve(&graph, &thresholds, &options, &context.with_cancel(cancel)),
        Err(Error::Cancelled)
    ));
}

#[test]
fn the_first_refusal_names_a_budget_that_does_for_the_whole_job() {
    let folder = tempfile::tempdir().unwrap();
    let path = converted(folder.path(), &skewed_edges(200_000, 100_000), false, false);
    for (rule, algorithm) in [(Rule::Majority, Algorithm::Auto), (Rule::Random(1), Algorithm::Mts)] {
        let job = |bytes: u64| {
            let context = Context::new().with_memory(bytes);
            let graph = Graph::open(&path, &context)?;
            let mut options = SolveOptions::default();
            options.algorithm = algorithm;
            solve(&graph, &Thresholds::from_rule(&graph, &rule, &context)?, &options, &context)
        };
        let Err(Error::Memory { needed, .. }) = job(1) else { panic!("one byte was not refused") };
        assert!(!job(needed).unwrap().seeds.is_empty());
    }
}
