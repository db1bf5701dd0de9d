"""Every kind of source gives the right graph, and the caller's own labels back."""

import datetime
import gzip
import subprocess
import sys
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest
import scipy.sparse

import targetset

TABLES = {
    "numpy": lambda a, b: np.array([a, b]).T,
    "numpy objects": lambda a, b: np.array([a, b], object).T,
    "numpy records": lambda a, b: np.rec.fromarrays([b, a], names="dst,src"),
    "list": lambda a, b: list(zip(a, b, strict=True)),
    "iterator": lambda a, b: zip(a, b, strict=True),
    "pandas": lambda a, b: pd.DataFrame({"x": a, "y": b}),
    "pandas objects": lambda a, b: pd.DataFrame({"x": a, "y": b}, dtype=object),
    "pandas nullable": lambda a, b: pd.DataFrame({"x": a, "y": b}).convert_dtypes(),
    "pandas categories": lambda a, b: pd.DataFrame({"x": a, "y": b}, dtype="category"),
    "pandas named": lambda a, b: pd.DataFrame({"weight": 0.5, "Target": b, "Source": a}),
    "polars": lambda a, b: pl.DataFrame({"x": a, "y": b}),
    "polars lazy": lambda a, b: pl.LazyFrame({"to": b, "from": a}),
    "arrow": lambda a, b: pa.table({"x": pa.chunked_array([a[:1], a[1:]]), "y": b}),
    "arrow batch": lambda a, b: pa.record_batch({"x": a, "y": b}),
    "arrow dictionary": lambda a, b: pa.table({"x": pa.array(a).dictionary_encode(), "y": b}),
}
SPELLINGS = {
    "numbers": lambda v: v * 10**15,
    "negative": lambda v: v - 150,
    "text": lambda v: f"né{v}",
    "digits": str,
}


def typed(labels):
    return [(type(label), label) for label in labels]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_a_table_gives_the_answer_of_its_text_file(edges, table, spell, directed):
    a, b = ([spell(v) for v in column] for column in edges.T.tolist())
    Path("edges.txt").write_text("".join(f"{u} {v}\n" for u, v in zip(a, b, strict=True)), "utf-8")
    options = {"threshold": "random:3", "algorithm": "tss", "directed": directed}
    expected = [type(a[0])(seed) for seed in targetset.solve("edges.txt", **options).seeds]
    assert expected
    assert typed(targetset.solve(table(a, b), **options).seeds) == typed(expected)


@pytest.mark.parametrize("dtype", ["i2", "u2", ">i4", "u8", "f4", "f8"])
def test_any_number_type_and_stride(edges, dtype):
    array = np.asfortranarray(edges.astype(dtype))[::-1]
    assert typed(targetset.solve(array).seeds) == typed(targetset.solve(edges).seeds)


def test_more_rows_than_a_block():
    ring = np.stack([np.arange(150_000), np.roll(np.arange(150_000), 1)], axis=1)
    for source in (ring, ring.astype(str), scipy.sparse.coo_array((np.ones(len(ring)), ring.T))):
        graph = targetset.open(source, directed=False)
        assert (graph.nodes, graph.edges, graph.max_degree) == (150_000, 150_000, 2)


def test_the_whole_range_of_integers():
    frame = pd.DataFrame({"a": np.array([2**64 - 1, 5], "u8"), "b": np.array([-(2**63), -1], "i8")})
    assert targetset.open(frame).labels() == [-(2**63), -1, 5, 2**64 - 1]
    assert targetset.open([(2**70, -(2**70))]).labels() == [-(2**70), 2**70]
    assert targetset.open(pl.DataFrame({"a": [1], "b": [2]}).cast(pl.Int128)).labels() == [1, 2]


def test_unused_categories_are_no_nodes():
    names = ["unused", "a", "b"]
    codes = {"x": pa.DictionaryArray.from_arrays([1], names), "y": pa.DictionaryArray.from_arrays([2], names)}
    for frame in (
        pd.DataFrame({"x": ["a"], "y": ["b"]}, dtype=pd.CategoricalDtype(names)),
        pl.DataFrame({"x": ["a"], "y": ["b"]}).cast(pl.Enum(names)),
        pl.DataFrame({"x": ["a"], "y": ["b"]}).cast(pl.Categorical),
        pa.table(codes),
    ):
        assert targetset.open(frame).labels() == ["a", "b"]


@pytest.mark.parametrize(
    "labels",
    [
        [(0, 1), (1, 0), frozenset(), object()],
        [7, "7", "007", -7],
        ["", " ", "a\nb", '"', "\0"],
        ["\ud800", "x" * 70_000],
        [0.5, b"x", datetime.date(2020, 1, 1), True],
        [np.int64(-3), np.uint8(3), np.str_("x")],
    ],
)
def test_networkx_nodes_come_back_as_they_are(labels):
    for hub in labels:
        star = nx.Graph([(hub, label) for label in [*labels, 98, 99] if label is not hub])
        assert targetset.solve(star).seeds[0] is hub
        assert targetset.verify(star, [hub], "degree").is_target_set
        assert typed(targetset.open(star).labels()) == typed(star)


def test_columns_of_two_types_get_a_warning():
    with pytest.warns(UserWarning, match="7 and '7' are two nodes") as caught:
        assert targetset.open(pd.DataFrame({"a": [7], "b": ["7"]})).labels() == [7, "7"]
    assert caught[0].filename == __file__


def test_graph_objects_keep_isolated_nodes_and_directions():
    multi = nx.MultiDiGraph([(0, 1), (0, 1), (0, 2), (2, 2)])
    multi.add_node(3)
    for source in (multi, igraph.Graph(4, list(multi.edges()), directed=True)):
        graph = targetset.open(source)
        assert (graph.directed, graph.labels(), graph.degrees().tolist()) == (
            True,
            [0, 1, 2, 3],
            [0, 1, 1, 0],
        )
        assert (graph.conversion.duplicates_dropped, graph.conversion.self_loops_dropped) == (1, 1)
        assert targetset.open(source, directed=False).degrees().tolist() == [2, 1, 1, 0]
    assert targetset.open(nx.path_graph(3), directed=True).degrees().tolist() == [1, 2, 1]


def test_igraph_names_are_labels_if_they_are_unique():
    graph = igraph.Graph(3, [(0, 1), (1, 2)], vertex_attrs={"name": ["c", "a", "b"]})
    assert targetset.solve(graph, "degree").seeds == ["a"]
    graph.vs["name"] = ["a", "a", "b"]
    with pytest.warns(UserWarning, match="indices"):
        assert targetset.solve(graph, "degree").seeds == [1]


@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "lil", "dok", "dia"])
def test_sparse_matrices(layout):
    # The entry (1, 2) is a stored zero.
    one_way = scipy.sparse.coo_matrix(([2.5, -1, 0], ([0, 0, 1], [1, 2, 2])), (4, 4)).asformat(layout)
    with pytest.warns(UserWarning, match="not symmetric"):
        assert targetset.open(one_way).degrees().tolist() == [0, 1, 1, 0]
    for graph in (targetset.open(one_way, directed=False), targetset.open(one_way + 3 * one_way.T)):
        assert (graph.directed, graph.degrees().tolist()) == (False, [2, 1, 1, 0])


def test_further_nodes():
    assert targetset.open(np.array([[1, 2]]), nodes=range(4)).labels() == [0, 1, 2, 3]
    assert targetset.open(np.array([[1, 2]]), nodes=["x", -1]).labels() == [-1, 1, 2, "x"]
    assert targetset.open([("b", "c")], nodes=pl.Series(["a", "b"])).labels() == ["a", "b", "c"]


def test_empty_graphs():
    nothing = pa.array([], pa.string())
    table = pa.table({"a": nothing, "b": nothing})
    for source in (
        [],
        np.array([]),
        nx.Graph(),
        igraph.Graph(),
        table,
        table.to_pandas(),
        pl.DataFrame(table),
    ):
        assert targetset.solve(source).seeds == []
        assert targetset.verify(source, [], threshold=[]).is_target_set


@pytest.mark.parametrize("columns", [("c", "B"), (2, 1), "c, b"])
def test_columns_mean_the_same_in_frames_and_files(columns):
    frame = pd.DataFrame({"a": [1, 2], "b": [10, 20], "c": [30, 30]})
    frame.to_csv("edges.csv", index=False)
    pyarrow.parquet.write_table(pa.table(frame), "edges.parquet")
    for source in (frame, "edges.csv", "edges.parquet"):
        graph = targetset.open(source, columns=columns, directed=True)
        assert (graph.labels(), graph.degrees().tolist()) == ([10, 20, 30], [1, 1, 0])


def test_files():
    Path("a.txt").write_text("-1 2\n2 007x\n")
    Path("b.txt.gz").write_bytes(gzip.compress(b"2 3\n"))
    Path("nodes.txt").write_text("9\n")
    with pytest.warns(UserWarning, match=r"a\.txt, line 2"):
        graph = targetset.open([Path("a.txt"), b"b.txt.gz"], header=False, nodes="nodes.txt")
    assert graph.labels() == [-1, 2, 3, 9, "007x"]


@pytest.mark.parametrize("compress", [False, True])
def test_convert_writes_the_same_bytes_from_any_source(edges, network, compress):
    np.savetxt("edges.txt", edges, "%d")
    report = targetset.convert("edges.txt", "text.tss", compress=compress)
    expected = Path("text.tss").read_bytes()
    assert (report.nodes, report.edges, report.bytes) == (300, len(edges), len(expected))
    for source in (edges, network, "text.tss", targetset.open(edges)):
        assert targetset.convert(source, "other.tss", compress=compress, force=True).bytes == len(expected)
        assert Path("other.tss").read_bytes() == expected


def test_only_numpy_is_required():
    script = """
import sys
for name in "pandas polars pyarrow scipy networkx igraph typing_extensions".split():
    sys.modules[name] = None
import numpy, targetset
print(targetset.solve(numpy.array([[1, 2], [2, 3]]), "degree").seeds)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[2]\n"
