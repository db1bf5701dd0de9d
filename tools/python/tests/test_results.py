"""Tables, files for drawing and comparisons, as other libraries read them."""

import copy
import csv
import dataclasses
import json
import pickle
import subprocess

import duckdb
import igraph
import networkx as nx
import pandas as pd
import polars as pl
import pytest

import targetset

LABELS = ["@ann", "-5", "007", "=1+1", 'say "hi", <b&o>', "12", "tab\there", "Zoë"]
COLUMNS = ["node", "seed", "rank", "round", "degree", "threshold", "cost", "value"]


def tss(*words):
    return subprocess.run(["tss", *words], check=True, capture_output=True, text=True).stdout


@pytest.fixture
def star(programs):
    with open("g.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("source", "target"), *((LABELS[0], leaf) for leaf in LABELS[1:])])
    return "g.csv"


READERS = {
    "tsv": [
        lambda path: pd.read_csv(path, sep="\t")["node"],
        lambda path: pl.read_csv(path, separator="\t")["node"],
        lambda path: duckdb.read_csv(path).df()["node"],
    ],
    "parquet": [
        lambda path: pd.read_parquet(path)["node"],
        lambda path: pl.read_parquet(path)["node"],
        lambda path: duckdb.read_parquet(path).df()["node"],
    ],
    "xlsx": [lambda path: pd.read_excel(path)["node"]],
}


@pytest.mark.parametrize("ending", READERS)
def test_a_table_keeps_its_labels(star, ending):
    tss("solve", star, "--table", f"t.{ending}")
    for read in READERS[ending]:
        assert sorted(read(f"t.{ending}")) == sorted(LABELS)


@pytest.mark.filterwarnings("ignore:.*a control character")
def test_the_file_and_the_method_give_one_table(star):
    tss("solve", star, "-a", "tss", "--table", "t.parquet")
    solution = targetset.solve(star, algorithm="tss")
    assert list(solution.table()) == COLUMNS
    assert pl.DataFrame(solution.table()).equals(pl.read_parquet("t.parquet"))
    assert targetset.verify(star, solution).table() == solution.table()


def test_integer_labels_make_an_integer_column(programs):
    pd.DataFrame({"source": [-5, 1], "target": [1, 2]}).to_csv("g.csv", index=False)
    tss("solve", "g.csv", "--table", "t.parquet")
    assert sorted(pl.read_parquet("t.parquet")["node"]) == [-5, 1, 2]


def test_a_solution_is_still_plain_data():
    solution = targetset.solve([(1, 2), (2, 3)], algorithm="tss")
    assert json.dumps(dataclasses.asdict(solution))
    assert copy.deepcopy(solution).table() == solution.table()
    travelled = pickle.loads(pickle.dumps(solution))
    assert travelled == solution
    with pytest.raises(ValueError, match="verify"):
        travelled.table()


def test_old_solutions_let_go_of_their_files():
    solutions = [targetset.solve([(1, 2)], algorithm="tss") for _ in range(70)]
    assert solutions[-60].table()["seed"] == [True, False]
    with pytest.raises(ValueError, match="verify"):
        solutions[0].table()


@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx"])
def test_networkx_and_igraph_read_the_exports(star, ending):
    tss("solve", star, "-a", "greedy", "--table", f"t.{ending}")
    for name, read in [("g.gexf", nx.read_gexf), ("g.graphml", nx.read_graphml)]:
        tss("export", star, "-o", name, "--node-table", f"t.{ending}")
        graph = read(name)
        assert sorted(graph) == sorted(LABELS) and graph.degree("@ann") == 7 and not graph.is_directed()
        assert graph.nodes["@ann"]["seed"] is True and graph.nodes["007"]["round"] == 1
    graph = igraph.Graph.Read_GraphML("g.graphml")
    assert graph.ecount() == 7 and graph.vs.select(seed=True)["id"] == ["@ann"]


def test_exports_keep_weights_and_directions(programs):
    pd.DataFrame({"source": ["a"], "target": ["b"], "weight": [2.5]}).to_csv("g.csv", index=False)
    for name, read in [("g.gexf", nx.read_gexf), ("g.graphml", nx.read_graphml)]:
        tss("export", "g.csv", "--directed", "--weights", "auto", "-o", name)
        assert list(read(name).edges(data="weight")) == [("a", "b", 2.5)] and read(name).is_directed()


def test_baselines_rank_as_networkx_does():
    graph = nx.barabasi_albert_graph(80, 2, seed=1)
    graph.add_edges_from(nx.complete_graph(range(70, 76)).edges)
    ranks, cores = nx.pagerank(graph, tol=1e-12, max_iter=1000), nx.core_number(graph)
    assert set(targetset.solve(graph, algorithm="pagerank", budget=9).seeds) == set(
        sorted(graph, key=ranks.get)[-9:]
    )
    assert {cores[node] for node in targetset.solve(graph, algorithm="core", budget=6).seeds} == {5}


def test_a_comparison_agrees_with_the_program(programs):
    nx.write_edgelist(nx.gnp_random_graph(80, 0.1, seed=1), "g.txt", data=False)
    found = targetset.compare("g.txt", ["const:2..3", "random:1"], algorithm=["tss", "random"], runs=3)
    line = "compare g.txt -t const:2..3,random:1 -a tss,random --runs 3 --json"
    expected = json.loads(tss(*line.split()))["results"]
    for name in ["runs", "mean", "deviation"]:
        assert found.table()[name] == pytest.approx([result[name] for result in expected])
    assert len(pl.DataFrame(found.table())) == len(pd.DataFrame(found.table())) == 6
    assert "g.txt: how few seeds reach everyone?" in found.chart()
    assert "<svg" in found._repr_html_() and "<td>const:2</td>" in found._repr_html_()


def test_a_curve_takes_attributes_and_never_turns_back():
    graph = nx.path_graph(12)
    nx.set_node_attributes(graph, 2, "price")
    table = pd.DataFrame(targetset.compare(graph, "degree", costs="price", budget=range(0, 9, 4)).table())
    assert table.groupby("algorithm")["value"].apply(list).to_dict()["auto"] == [0, 4, 8]
    assert set(table["algorithm"]) == {"auto", "highest-degree"}
    with pytest.raises(ValueError, match="only one"):
        targetset.compare(graph, budget=[1, 2], within=[1, 2])
