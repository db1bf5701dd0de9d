"""The graphs of other libraries as one kind of edge list.

No library is imported to test for it: an object can be of a library only if that is loaded.
"""

from __future__ import annotations

import importlib
import itertools
import operator
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _columns
from ._call import warn
from ._columns import Column, Numbering

Columns = str | Sequence[str | int]

_ENDPOINT_NAMES = [
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("from", "to"),
    ("u", "v"),
    ("node1", "node2"),
]


@dataclass
class Edges:
    source: Column
    target: Column
    nodes: Column
    """Nodes that are kept even if they have no edge."""
    directed: bool | None = None
    """What the object says of itself, if it does."""
    ordered: bool = False
    """Whether `nodes` is all nodes, in an order that the caller knows."""

    def arrays(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], list[Any] | None]:
        """Sources, targets and nodes: integers from 0, or positions in the labels that follow."""
        columns = (self.nodes, self.source, self.target)
        if self.ordered or all(labels is None and values.min(initial=0) >= 0 for values, labels in columns):
            return self.source.values, self.target.values, self.nodes.values, self.nodes.labels
        numbering = Numbering()

        def encode(values: NDArray[Any], labels: list[Any] | None) -> NDArray[np.uint32]:
            if labels is None:
                numbers, values = np.unique(values, return_inverse=True)
                labels = numbers.tolist()
            return numbering.encode(labels).take(values)

        nodes, source, target = itertools.starmap(encode, columns)
        return source, target, nodes, numbering.labels()


def edges_of(
    graph: Any, directed: bool | None, columns: Columns | None, nodes: Iterable[Any] | None
) -> Edges:
    if _is(graph, "networkx", "Graph"):
        edges = _from_networkx(graph)
    elif _is(graph, "igraph", "Graph"):
        edges = _from_igraph(graph)
    elif (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(graph):
        edges = _from_sparse(graph, directed)
    else:
        source, target = _endpoints(graph, columns)
        return Edges(source, target, _further_nodes(() if nodes is None else nodes))
    if columns is not None or nodes is not None:
        raise ValueError(f"`columns` and `nodes` do not apply to a {type(graph).__name__}; leave them out")
    return edges


def _is(value: Any, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _from_networkx(graph: Any) -> Edges:
    numbering = Numbering()
    numbering.encode(list(graph))
    ends = numbering.encode(list(itertools.chain.from_iterable(graph.edges())))
    return _whole_graph(ends[0::2], ends[1::2], len(graph), numbering.labels(), graph.is_directed())


def _from_igraph(graph: Any) -> Edges:
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else None
    if names is not None and (None in names or len(set(names)) < len(names)):
        warn("some vertex names are missing or repeated, so vertices are labelled by their indices")
        names = None
    ends = np.fromiter(itertools.chain.from_iterable(graph.get_edgelist()), np.uint32)
    return _whole_graph(ends[0::2], ends[1::2], graph.vcount(), names, graph.is_directed())


def _from_sparse(matrix: Any, directed: bool | None) -> Edges:
    if matrix.shape != (matrix.shape[0],) * 2:
        raise ValueError(f"the sparse matrix has shape {matrix.shape}; give a square adjacency matrix")
    # Comparing sums repeated entries in place, hence the copy, and drops stored zeros.
    pattern = matrix.tocsr(copy=True) != 0
    if directed is None:
        directed = bool((pattern != pattern.T).nnz)
        if directed:
            warn(
                "the matrix is not symmetric, so entry (i, j) means that i influences j; "
                "pass `directed=True` to confirm that, or `directed=False` to ignore directions"
            )
    entries = pattern.tocoo()
    return _whole_graph(entries.row, entries.col, matrix.shape[0], None, directed)


def _whole_graph(
    source: NDArray[Any], target: NDArray[Any], count: int, labels: list[Any] | None, directed: bool
) -> Edges:
    nodes = Column(np.arange(count), labels)
    return Edges(Column(source, labels), Column(target, labels), nodes, directed, ordered=True)


def _further_nodes(nodes: Iterable[Any]) -> Column:
    labels = to_list(nodes)
    if all(type(label) is int and 0 <= label < 2**64 for label in labels):
        return Column(np.array(labels, np.uint64))
    return _columns.from_objects(labels, "`nodes`")


def to_list(values: Iterable[Any]) -> list[Any]:
    """The elements of any collection, as Python's own objects where it is an array or a series."""
    if isinstance(values, np.ndarray) and (values.ndim != 1 or values.dtype.kind in "mM"):
        return list(values)
    for method in ("tolist", "to_list", "to_pylist"):
        if hasattr(values, method):
            return list(getattr(values, method)())
    return list(values)


def _endpoints(table: Any, columns: Columns | None) -> tuple[Column, Column]:
    names, read = _table(table)
    source, target = (read(at, f"column {names[at]!r}") for at in _choose(names, columns))
    return source, target


def _table(table: Any) -> tuple[Sequence[Any], Callable[[int, str], Column]]:
    """The names of the columns, and a function that reads one by its position."""
    if isinstance(table, np.ndarray):
        if (fields := table.dtype.names) and table.ndim == 1:
            return fields, lambda at, name: _columns.from_numpy(table[fields[at]], name)
        if table.ndim != 2 and table.size:
            raise ValueError(f"the array has shape {table.shape}; give one edge a row, in shape (edges, 2)")
        array = table if table.ndim == 2 else table.reshape(0, 2)
        array = np.asarray(array) if isinstance(array, np.matrix) else array
        return range(array.shape[1]), lambda at, name: _columns.from_numpy(array[:, at], name)
    if _is(table, "pandas", "DataFrame"):
        return list(table.columns), lambda at, name: _columns.from_pandas(table.iloc[:, at], name)
    if _is(table, "polars", "LazyFrame"):
        return _table(table.collect())
    if _is(table, "polars", "DataFrame"):
        return table.columns, lambda at, name: _columns.from_polars(table.to_series(at), name)
    if _is(table, "pyarrow", "Table"):
        return table.column_names, lambda at, name: _columns.from_arrow(table.column(at), name)
    if hasattr(table, "__arrow_c_stream__") and not hasattr(table, "dtype"):
        return _table(importlib.import_module("pyarrow").table(table))
    # A NetworkX edge view is a mapping whose keys are the edges; a dict is likelier an adjacency list.
    if isinstance(table, dict) or not isinstance(table, Iterable):
        raise TypeError(
            f"a {type(table).__name__} is not a graph; give a path, an array, frame or list of edges, "
            "a sparse matrix, or a NetworkX or igraph graph"
        )
    rows = list(table)
    kinds = set(map(type, rows))
    if any(issubclass(kind, str | bytes | Mapping) or not hasattr(kind, "__getitem__") for kind in kinds):
        raise TypeError("the edges are not all pairs; give each as a tuple or a list")
    widths = set(map(len, rows)) or {2}
    if len(widths) > 1:
        raise ValueError(f"the edges have {min(widths)} to {max(widths)} items; give each as a pair")

    def read(at: int, name: str) -> Column:
        return _columns.from_objects(list(map(operator.itemgetter(at), rows)), name)

    return range(widths.pop()), read


def _choose(names: Sequence[Any], columns: Columns | None) -> list[int]:
    """The positions of the source and target columns."""
    folded = [str(name).strip().lower() for name in names]
    shown = ", ".join(map(repr, names[:8])) + (", ..." if len(names) > 8 else "")
    if columns is None:
        known = [pair for pair in _ENDPOINT_NAMES if all(folded.count(name) == 1 for name in pair)]
        if len(known) == 1:
            return [folded.index(name) for name in known[0]]
        if len(names) == 2:
            return [0, 1]
        raise ValueError(
            f"it is not clear which two of the {len(names)} columns ({shown}) are the endpoints; "
            "pass `columns=(source, target)`, or give one edge a row in two columns"
        )

    def position(column: str | int) -> int:
        if isinstance(column, str):
            found = [at for at, name in enumerate(names) if name == column]
            found = found or [at for at, name in enumerate(folded) if name == column.lower()]
        else:
            found = [operator.index(column)] if 0 <= column < len(names) else []
        if len(found) != 1:
            raise ValueError(f"there is no single column {column!r}; the columns are {shown}")
        return found[0]

    chosen = [name.strip() for name in columns.split(",")] if isinstance(columns, str) else columns
    positions = [position(column) for column in chosen]
    if len(positions) != 2 or positions[0] == positions[1]:
        raise ValueError("`columns` must name two different columns, as in `columns=(source, target)`")
    return positions
