"""Every kind of source gives its edges the right weights."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import tss_reader

import targetset

SOURCES, TARGETS, VALUES = [0, 1, 1, 3], [1, 0, 2, 2], [0.1, 0.7, 2.0, 0.25]
ROWS = list(zip(SOURCES, TARGETS, VALUES, strict=True))
SUMS = {(0, 1): "0.8", (1, 2): "2", (2, 3): "0.25"}


def multigraph():
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(ROWS)
    return graph


def stored(graph, **options):
    """The weights in the file, as text."""
    conversion = targetset.convert(graph, "g.tss", force=True, **options)
    found = tss_reader.read(Path("g.tss").read_bytes())
    assert conversion.weighted and not found.rounded
    arcs = found.arcs.items()
    return {(a, b): f"{weight.normalize():f}" for (a, b), weight in arcs if found.directed or a < b}


@pytest.mark.parametrize(
    ("graph", "weights"),
    [
        (ROWS, "auto"),
        (np.array(ROWS), 2),
        (np.array(ROWS, np.float32), True),
        (np.array([SOURCES, TARGETS]).T, VALUES),
        ([(a, b, Decimal(str(weight))) for a, b, weight in ROWS], "auto"),
        ([(0, 1, Fraction(4, 5)), (1, 2, 2), (2, 3, "0.25")], "auto"),
        (pd.DataFrame({"km": VALUES, "x": SOURCES, "y": TARGETS}), "KM"),
        (pd.DataFrame({"Weight": VALUES, "day": 1, "u": SOURCES, "v": TARGETS}).convert_dtypes(), "auto"),
        (pl.DataFrame({"x": SOURCES, "y": TARGETS, "z": VALUES}), "auto"),
        (pl.DataFrame({"x": SOURCES, "y": TARGETS, "z": pl.Series(VALUES).cast(pl.Decimal(9, 2))}), "z"),
        (pa.table({"x": SOURCES, "y": TARGETS, "z": pa.chunked_array([VALUES[:1], VALUES[1:]])}), "auto"),
        (multigraph(), "auto"),
        (igraph.Graph([row[:2] for row in ROWS], edge_attrs={"km": VALUES}), "km"),
        (scipy.sparse.coo_array((VALUES, (SOURCES, TARGETS)), shape=(4, 4)), "auto"),
    ],
)
def test_repeats_add_up_exactly(graph, weights):
    assert stored(graph, weights=weights, directed=False) == SUMS


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek])
def test_the_files_of_networkx(write):
    write(multigraph(), "g")
    assert stored("g", weights="auto") == SUMS
    assert stored("g", weights="count") == {(0, 1): "2", (1, 2): "1", (2, 3): "1"}
    assert any('`weights="auto"`' in guess for guess in targetset.open("g").conversion.detected)


def test_a_position_counts_from_0_in_a_file_too():
    pd.DataFrame({"km": VALUES, "day": 7, "source": SOURCES, "target": TARGETS}).to_csv("g.csv", index=False)
    assert stored("g.csv", weights=0) == SUMS
    with pytest.warns(UserWarning, match="`sheet` was ignored"):
        assert stored("g.csv", weights="km", sheet="edges") == SUMS


def test_an_undirected_edge_is_two_arcs_of_its_weight():
    assert stored(nx.Graph([(0, 1, {"weight": 3})]), weights="auto", directed=True) == {
        (0, 1): "3",
        (1, 0): "3",
    }


def test_a_symmetric_matrix_counts_each_edge_once():
    matrix = scipy.sparse.csr_array([[9, 3], [3, 0]])
    assert stored(matrix, weights="auto") == stored(matrix, weights="auto", directed=False) == {(0, 1): "3"}
    assert stored(matrix, weights="count") == {(0, 1): "1"}
    with pytest.warns(UserWarning, match="not symmetric"):
        assert stored(scipy.sparse.csr_array([[0, 3], [4, 0]]), weights="auto") == {(0, 1): "3", (1, 0): "4"}


def test_weights_are_ignored_unless_asked_for():
    graph = targetset.open(multigraph())
    assert not graph.weighted and graph.weight_range is None and "weights" in graph.conversion.detected[0]
    with pytest.raises(ValueError, match="converted without `weights`"):
        targetset.open(graph, weights="auto")
    counted = targetset.open(multigraph(), weights="count")
    assert targetset.open(counted, weights="auto").weight_range == (1, 2)


@pytest.mark.parametrize(("dtype", "third"), [(np.float64, "0.33333333333333"), (np.float32, "0.3333333")])
def test_floats_lose_their_noise(dtype, third):
    graph = targetset.open([(0, 1)], weights=np.ones(1, dtype) / 3)
    assert graph.weight_range[0] == Decimal(third) and "rounded" in graph.conversion.detected[0]


@pytest.mark.parametrize(
    ("graph", "weights", "message"),
    [
        ([(0, 1, 1), (1, 2, -1)], "auto", "column 2, row 1: the weight is negative.*signed network"),
        ([(0, 1, 1), (1, 2, None)], "auto", "row 1: the weight is missing"),
        ([(0, 1, 1), (1, 2, "far")], "auto", "row 1: the weight is missing or not a number"),
        ([(0, 1, 1), (1, 2, 10**30)], "auto", "row 1: the weight is too large"),
        (pl.DataFrame({"x": [0, 1], "y": [1, 2], "z": [1, None]}), "z", "row 1: the weight is missing"),
        (pd.DataFrame({"x": [0, 1], "y": [1, 2], "z": [1, None]}).convert_dtypes(), "z", "row 1"),
        (np.array([[0, 1, np.inf]]), "auto", "too large"),
        (nx.Graph([("a", "b")]), "auto", r"'weight' of edge \('a', 'b'\): the weight is missing"),
        (igraph.Graph([(0, 1)]), "auto", "no attribute 'weight'"),
        (scipy.sparse.csr_array([[0, -3], [-3, 0]]), "auto", r"entry \(0, 1\): the weight is negative"),
        ([(0, 1)], "auto", "no column is named weight"),
        ([(0, 1)], [1, 2], "2 `weights` for 1 edges"),
        (pd.DataFrame({"day": [5], "u": [0], "v": [1]}), "auto", "no column is named weight"),
    ],
)
def test_bad_weights_are_named(graph, weights, message):
    with pytest.raises(ValueError, match=message):
        targetset.open(graph, weights=weights)
