"""Bad input raises a built-in exception that names the cause."""

import errno
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import targetset

PATH = np.array([[0, 1], [1, 2]])


@pytest.mark.parametrize(
    "source",
    [
        np.array([[0, 1], [1, np.nan]]),
        np.ma.masked_equal(PATH, 2),
        [(0, 1), (1, None)],
        [("a", "b"), ("b", float("nan"))],
        [("a", "b"), ("b", pd.NA)],
        pd.DataFrame({"a": [0, 1], "b": [1, None]}, dtype="Int64"),
        pd.DataFrame({"a": ["x", "y"], "b": ["y", None]}, dtype="category"),
        pl.DataFrame({"a": ["x", "y"], "b": ["y", None]}),
        pl.DataFrame({"a": [0, 1], "b": [1.0, np.nan]}),
        pa.table({"a": [0, 1], "b": [1, None]}),
        pa.table({"a": ["x", "y"], "b": pa.DictionaryArray.from_arrays([0, 1], ["y", None])}),
    ],
)
def test_a_missing_label_names_its_place(source):
    with pytest.raises(ValueError, match=r"column (1|'b'), row 1: the label is missing"):
        targetset.open(source)


@pytest.mark.parametrize(
    ("source", "options", "error", "message"),
    [
        (np.array([[0, 1.5]]), {}, ValueError, "1.5 is not a whole number"),
        (np.array([[0, np.inf]]), {}, ValueError, "inf is not a whole number"),
        (np.array([[0, 2**24 + 1]], "f4"), {}, ValueError, "float32 holds exactly"),
        (np.eye(2, dtype=bool), {}, ValueError, "bool"),
        (np.arange(4), {}, ValueError, r"shape \(4,\)"),
        (np.ones((3, 3)), {}, ValueError, "which two of the 3 columns"),
        (PATH, {"columns": (0, 0)}, ValueError, "two different columns"),
        (PATH, {"columns": (0, 2)}, ValueError, "no single column 2"),
        ([(0, 1), (2,)], {}, ValueError, "1 to 2 items"),
        ([1, 2], {}, TypeError, "pairs"),
        ({0: [1]}, {}, TypeError, "dict is not a graph"),
        (None, {}, TypeError, "not a graph"),
        (scipy.sparse.eye(2, 3), {}, ValueError, "square"),
        (nx.path_graph(2), {"nodes": [5]}, ValueError, "do not apply"),
        (PATH, {"header": True}, ValueError, "`header` does not apply"),
        (PATH, {"treshold": "degree"}, TypeError, "treshold"),
        (PATH, {"threshold": "most"}, ValueError, "not a threshold rule"),
        (PATH, {"threshold": 0.5}, ValueError, "fraction:0.3"),
        (PATH, {"threshold": [[1, 1, 1]]}, TypeError, "const:2"),
        (PATH, {"threshold": [1, 1]}, ValueError, "2 thresholds were given for 3 nodes"),
        (PATH, {"threshold": [1, -1, 1]}, ValueError, "holds -1"),
        (PATH, {"threshold": [1, 0.5, 1]}, ValueError, "holds 0.5"),
        (PATH, {"threshold": [1, None, 1]}, ValueError, "holds nan"),
        (PATH, {"threshold": {0: 1, 1: 1}}, ValueError, "no value for 2"),
        (PATH, {"threshold": {9: 1}}, ValueError, "9 is not a node"),
        (PATH, {"threshold": pd.Series([1, 2], [0, 0])}, ValueError, "two values for 0"),
        (nx.grid_2d_graph(2, 2), {"threshold": "file:t.txt"}, ValueError, "as a mapping"),
        (PATH, {"algorithm": "best"}, ValueError, "not an algorithm"),
        (PATH, {"algorithm": "tss", "improve": 1}, ValueError, "`improve` does not apply"),
        (PATH, {"improve": -1}, ValueError, "`improve` is -1"),
        (PATH, {"improve": float("nan")}, ValueError, "`improve` is NaN"),
        (PATH, {"seed": -1}, ValueError, "`seed` is -1"),
        (PATH, {"threads": 0}, ValueError, "`threads` is 0"),
        (PATH, {"memory": "lots"}, ValueError, "`memory` is 'lots'"),
        (PATH, {"memory": "1MiB"}, MemoryError, "limit of 1.0 MiB is too small.*`memory`"),
        (PATH, {"tmp_dir": "absent"}, FileNotFoundError, "absent"),
    ],
)
def test_bad_arguments(source, options, error, message):
    with pytest.raises(error, match=message):
        targetset.solve(source, **options)


@pytest.mark.parametrize("source", [PATH, nx.path_graph(3)])
@pytest.mark.parametrize("seeds", [[3], [-1], ["x"], [0.5], [(0, 1)], [None], [True, "x"]])
def test_unknown_seeds(source, seeds):
    with pytest.raises(ValueError, match="is not a node of the graph"):
        targetset.verify(source, seeds)


@pytest.mark.parametrize("name", ["absent.txt", "absent.tss"])
def test_an_absent_file(name):
    with pytest.raises(FileNotFoundError, match=name) as caught:
        targetset.open(name)
    assert caught.value.errno == errno.ENOENT


def test_bad_files():
    Path("edges.txt").write_text("1 2\n2 3\n3\n4 5\n")
    with pytest.raises(ValueError, match=r"edges\.txt, line 3"):
        targetset.open("edges.txt")
    targetset.convert(PATH, "graph.tss")
    with pytest.raises(ValueError, match="converted with `directed=False`"):
        targetset.open("graph.tss", directed=True)
    Path("cut.tss").write_bytes(Path("graph.tss").read_bytes()[:-1])
    with pytest.raises(ValueError, match=r"cut\.tss"):
        targetset.open("cut.tss")


def test_a_refused_conversion_leaves_the_output_alone():
    Path("graph.tss").write_text("mine")
    with pytest.raises(FileExistsError, match="force=True"):
        targetset.convert(PATH, "graph.tss")
    with pytest.raises(ValueError, match="relabel"):
        targetset.convert(nx.grid_2d_graph(2, 2), "graph.tss", force=True)
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]
