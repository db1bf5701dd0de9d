"""Thresholds, options and results, held against other programs where there is one."""

import json
import subprocess
from array import array
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cynetdiff.utils import networkx_to_lt_model

import targetset


def replay(graph, seeds, thresholds):
    """Each node's round of activation in CyNetDiff's linear threshold model."""
    model, number = networkx_to_lt_model(graph)
    model.set_seeds([number[seed] for seed in seeds])
    # Each neighbour weighs 1/d there. Half a neighbour less leaves room for rounding.
    model._assign_thresholds(array("f", [(thresholds[v] - 0.5) / graph.in_degree(v) for v in graph]))
    nodes, rounds = list(graph), {}
    for step in range(len(nodes) + 1):
        rounds.update({nodes[v]: step for v in model.get_newly_activated_nodes()})
        model.advance_model()
    return rounds


@pytest.mark.parametrize("directed", [False, True])
def test_an_answer_replays_in_cynetdiff(network, directed):
    graph = nx.gnp_random_graph(200, 0.06, seed=2, directed=True) if directed else network
    arcs = nx.DiGraph(graph)
    majority = {v: (degree + 1) // 2 for v, degree in arcs.in_degree}
    seeds = targetset.solve(graph).seeds
    assert replay(arcs, seeds, majority).keys() == set(graph)
    for some in (seeds, seeds[: len(seeds) // 2]):
        activation, rounds = targetset.verify(graph, some), replay(arcs, some, majority)
        assert activation.activation_rounds() == rounds
        assert (activation.active, activation.rounds) == (len(rounds), max(rounds.values()))
        assert set(activation.inactive()) == set(graph) - rounds.keys()
    assert not activation


@pytest.mark.parametrize("algorithm", ["auto", "tss", "mts", "greedy", "tip-decomp", "virads"])
def test_the_command_line_gives_the_same_answer(programs, edges, algorithm):
    targetset.convert(edges, "graph.tss")
    command = f"tss solve graph.tss --threshold const:3 --algorithm {algorithm} --seed 5 --bound --json"
    expected = json.loads(subprocess.check_output(command.split()))
    solution = targetset.solve(edges, "const:3", algorithm=algorithm, seed=5, bound=True)
    assert list(map(str, solution.seeds)) == expected["seeds"]
    for key in ("size", "optimal", "lower_bound", "upper_bound", "algorithm"):
        assert getattr(solution, key) == expected[key]


def test_the_version_is_that_of_the_programs(programs):
    assert subprocess.check_output(["tss", "--version"], text=True).split()[-1] == targetset.__version__


def test_exact_proves_the_karate_club_needs_three():
    solution = targetset.solve(nx.karate_club_graph(), algorithm="exact", time_limit=60, bound=True)
    assert (solution.size, solution.lower_bound, solution.optimal) == (3, 3, True)


def test_a_search_continues_from_any_form_of_start(network):
    first = targetset.solve(network, algorithm="tss")
    Path("seeds.txt").write_text("\n".join(map(str, first.seeds)))
    for start in (first, np.array(first.seeds), set(first.seeds), Path("seeds.txt")):
        assert targetset.verify(network, start).size == first.size
        assert targetset.solve(network, start=start, improve=0.05).size < first.size


def test_a_trace_has_each_node_once(network):
    solution = targetset.solve(network, trace=True)
    assert sorted(label for label, _ in solution.trace) == sorted(network)
    assert {label for label, case in solution.trace if case == 2} == set(solution.seeds)


@pytest.mark.parametrize(
    ("source", "order"),
    [
        (np.array([[30, 10], [10, 2]]), [2, 10, 30]),
        ([("30", "10"), ("10", "2")], ["10", "2", "30"]),
        ([((2,), (1,)), ((1,), (0,))], [(0,), (1,), (2,)]),
        (nx.Graph([(30, 10), (10, 2)]), [30, 10, 2]),
    ],
)
def test_an_array_of_thresholds_follows_the_labels(source, order):
    graph = targetset.open(source)
    assert graph.labels() == order
    for row, label in zip(np.eye(3), order, strict=True):
        assert targetset.solve(graph, row * 1e30).seeds == [label]


def test_all_forms_of_thresholds_agree(edges):
    graph = targetset.open(edges)
    values = (graph.degrees() + 1) // 2
    mapping = dict(zip(graph.labels(), values, strict=True))
    Path("t.txt").write_text("".join(f"{label} {value}\n" for label, value in mapping.items()))
    expected = targetset.solve(graph, "majority", algorithm="tss").seeds
    for threshold in (values, values.tolist(), mapping, pd.Series(mapping).iloc[::-1], "file:t.txt"):
        assert targetset.solve(graph, threshold, algorithm="tss").seeds == expected


def test_a_default_fills_the_gaps():
    path = nx.path_graph("abcde")
    Path("t.txt").write_text("a 2\n")
    for threshold in ({"a": 10**30}, "file:t.txt"):
        assert targetset.solve(path, threshold, default_threshold="const:1").seeds == ["a"]
        assert targetset.verify(path, ["e"], threshold, default_threshold="const:1").inactive() == ["a"]


def test_resources_change_no_answer(edges):
    expected = targetset.solve(edges, algorithm="tss").seeds
    for memory in ("2G", "64MiB", "0.1 GB", 50_000_000):
        assert (
            targetset.solve(edges, algorithm="tss", memory=memory, threads=1, tmp_dir=".").seeds == expected
        )
    assert list(Path().iterdir()) == []


def test_threads_share_a_graph(edges):
    rules = [f"const:{t}" for t in range(1, 9)]
    with targetset.open(edges) as graph, ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda rule: targetset.solve(graph, rule), rules))
        assert together == [targetset.solve(graph, rule) for rule in rules]
    with pytest.raises(ValueError, match="closed"):
        targetset.solve(graph)
