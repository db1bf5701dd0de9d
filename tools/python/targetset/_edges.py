"""The graphs of other libraries as one kind of edge list.

No library is imported to test for it: an object can be of a library only if that is loaded.
"""

from __future__ import annotations

import importlib
import itertools
import operator
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _columns, _weights
from ._call import warn
from ._columns import Column, Numbering
from ._weights import Weights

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
    weights: NDArray[Any] | None = None
    """One for each edge, unless they are ignored or each is 1."""
    has_weights: bool = False
    """Whether the object has weights of its own."""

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
    graph: Any,
    directed: bool | None,
    columns: Columns | None,
    weights: Weights | None,
    nodes: Iterable[Any] | None,
) -> Edges:
    if _is(graph, "networkx", "Graph"):
        edges = _from_networkx(graph, _attribute(graph, weights))
    elif _is(graph, "igraph", "Graph"):
        edges = _from_igraph(graph, _attribute(graph, weights))
    elif (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(graph):
        edges = _from_sparse(graph, directed, weights)
    else:
        return _from_table(_table(graph), columns, weights, _further_nodes(() if nodes is None else nodes))
    if columns is not None or nodes is not None:
        raise ValueError(f"`columns` and `nodes` do not apply to a {type(graph).__name__}; leave them out")
    return edges


def _is(value: Any, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _attribute(graph: Any, weights: Weights | None) -> str | None:
    """The name of the edge attribute that is wanted."""
    if not (weights is None or isinstance(weights, str)):
        raise TypeError(
            f'for a {type(graph).__name__}, `weights` is the name of an attribute, "auto" or "count"'
        )
    return {"auto": "weight", "count": None}.get(weights or "count", weights)


def _from_networkx(graph: Any, attribute: str | None) -> Edges:
    numbering = Numbering()
    numbering.encode(list(graph))
    ends = numbering.encode(list(itertools.chain.from_iterable(graph.edges())))
    edges = _whole_graph(ends[0::2], ends[1::2], len(graph), numbering.labels(), graph.is_directed())
    if attribute is None:
        return replace(
            edges,
            has_weights=any("weight" in data for *_, data in itertools.islice(graph.edges(data=True), 100)),
        )
    rows = list(graph.edges(data=attribute))
    weights = _weights.checked(
        map(operator.itemgetter(2), rows), lambda row: f"attribute {attribute!r} of edge {rows[row][:2]}"
    )
    return replace(edges, weights=weights)


def _from_igraph(graph: Any, attribute: str | None) -> Edges:
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else None
    if names is not None and (None in names or len(set(names)) < len(names)):
        warn("some vertex names are missing or repeated, so vertices are labelled by their indices")
        names = None
    ends = np.fromiter(itertools.chain.from_iterable(graph.get_edgelist()), np.uint32)
    edges = _whole_graph(ends[0::2], ends[1::2], graph.vcount(), names, graph.is_directed())
    known = graph.edge_attributes()
    if attribute is None or not graph.ecount():
        return replace(edges, has_weights="weight" in known)
    if attribute not in known:
        raise ValueError(
            f"the edges have no attribute {attribute!r}; give `weights` one of {[*known, 'count']}"
        )
    return replace(
        edges,
        weights=_weights.checked(graph.es[attribute], lambda row: f"attribute {attribute!r} of edge {row}"),
    )


def _from_sparse(matrix: Any, directed: bool | None, weights: Weights | None) -> Edges:
    if matrix.shape != (matrix.shape[0],) * 2:
        raise ValueError(f"the sparse matrix has shape {matrix.shape}; give a square adjacency matrix")
    if not (weights is None or (isinstance(weights, str) and weights in ("auto", "weight", "count"))):
        raise ValueError('for a sparse matrix, `weights` is "auto" for its values, or "count"')
    if weights is None:
        # Comparing sums repeated entries in place, hence the copy, and drops stored zeros.
        summed = matrix.tocsr(copy=True) != 0
        entries, values = summed.tocoo(), None
        rows, columns = entries.row, entries.col
    else:
        entries = matrix.tocoo()
        stored = entries.data != 0
        rows, columns = entries.row[stored], entries.col[stored]
        data = np.ones(len(rows), np.uint64) if weights == "count" else entries.data[stored]
        values = _weights.checked(data, lambda at: f"entry ({rows[at]}, {columns[at]})")
        summed = type(entries)((values, (rows, columns)), shape=matrix.shape).tocsr()
    symmetric = (directed is None or (values is not None and not directed)) and not (summed != summed.T).nnz
    if directed is None:
        directed = not symmetric
        if directed:
            warn(
                "the matrix is not symmetric, so entry (i, j) means that i influences j; "
                "pass `directed=True` to confirm that, or `directed=False` to ignore directions"
            )
    if symmetric and values is not None:
        # Each edge is listed under both its ends, and counts once.
        upper = rows <= columns
        rows, columns, values = rows[upper], columns[upper], values[upper]
    edges = _whole_graph(rows, columns, matrix.shape[0], None, directed)
    return replace(edges, weights=values, has_weights=bool((matrix.tocoo(copy=False).data[:100] != 1).any()))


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


class _Table(NamedTuple):
    names: Sequence[Any]
    column: Callable[[int], Any]
    """The column at a position, in its library's own form."""
    labels: Callable[[Any, str], Column]
    """Reads such a column as endpoints."""


def _from_table(table: _Table, columns: Columns | None, weights: Weights | None, nodes: Column) -> Edges:
    names = table.names
    weight_at = _weight_position(names, weights)
    ends = _choose(names, columns, weight_at)
    if weight_at is not None and weight_at in ends:
        raise ValueError(f"column {names[weight_at]!r} is an endpoint; name the column of the `weights`")
    source, target = (table.labels(table.column(at), f"column {names[at]!r}") for at in ends)
    values = None
    if weight_at is not None:
        values = _weights.checked(
            table.column(weight_at), lambda row: f"column {names[weight_at]!r}, row {row}"
        )
    elif not (weights is None or isinstance(weights, str)):
        values = _weights.checked(weights, lambda row: f"`weights`, row {row}")
        if len(values) != len(source.values):
            raise ValueError(
                f"there are {len(values)} `weights` for {len(source.values)} edges; give one for each"
            )
    elif weights is not None and "count" in _folded(names):
        warn('`weights="count"` counts the rows; for the column named count, give its position')
    return Edges(source, target, nodes, weights=values, has_weights="weight" in _folded(names))


def _table(table: Any) -> _Table:
    if isinstance(table, np.ndarray):
        if (fields := table.dtype.names) and table.ndim == 1:
            return _Table(fields, lambda at: table[fields[at]], _columns.from_numpy)
        if table.ndim != 2 and table.size:
            raise ValueError(f"the array has shape {table.shape}; give one edge a row, in shape (edges, 2)")
        array = table if table.ndim == 2 else table.reshape(0, 2)
        array = np.asarray(array) if isinstance(array, np.matrix) else array
        return _Table(range(array.shape[1]), lambda at: array[:, at], _columns.from_numpy)
    if _is(table, "pandas", "DataFrame"):
        return _Table(list(table.columns), lambda at: table.iloc[:, at], _columns.from_pandas)
    if _is(table, "polars", "LazyFrame"):
        return _table(table.collect())
    if _is(table, "polars", "DataFrame"):
        return _Table(table.columns, table.to_series, _columns.from_polars)
    if _is(table, "pyarrow", "Table"):
        return _Table(table.column_names, table.column, _columns.from_arrow)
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
    return _Table(
        range(widths.pop()), lambda at: list(map(operator.itemgetter(at), rows)), _columns.from_objects
    )


def _folded(names: Sequence[Any]) -> list[str]:
    return [str(name).strip().lower() for name in names]


def _shown(names: Sequence[Any]) -> str:
    return ", ".join(map(repr, names[:8])) + (", ..." if len(names) > 8 else "")


def _position(names: Sequence[Any], column: str | int) -> int:
    if isinstance(column, str):
        found = [at for at, name in enumerate(names) if name == column]
        found = found or [at for at, name in enumerate(_folded(names)) if name == column.lower()]
    else:
        found = [operator.index(column)] if 0 <= column < len(names) else []
    if len(found) != 1:
        raise ValueError(f"there is no single column {column!r}; the columns are {_shown(names)}")
    return found[0]


def _weight_position(names: Sequence[Any], weights: Weights | None) -> int | None:
    """The position of the column that `weights` names, if it names one."""
    if not isinstance(weights, str):
        return None if weights is None or isinstance(weights, Iterable) else _position(names, weights)
    if weights != "auto":
        return None if weights == "count" else _position(names, weights)
    if "weight" in _folded(names):
        return _position(names, "weight")
    if len(names) != 3:
        raise ValueError(f'no column is named weight; give `weights` one of {_shown(names)}, or "count"')
    return 2


def _choose(names: Sequence[Any], columns: Columns | None, weight_at: int | None) -> list[int]:
    """The positions of the source and target columns."""
    if columns is None:
        folded = _folded(names)
        known = [pair for pair in _ENDPOINT_NAMES if all(folded.count(name) == 1 for name in pair)]
        if len(known) == 1:
            return [folded.index(name) for name in known[0]]
        if len(others := [at for at in range(len(names)) if at != weight_at]) == 2:
            return others
        raise ValueError(
            f"it is not clear which two of the {len(names)} columns ({_shown(names)}) are the endpoints; "
            "pass `columns=(source, target)`, or give one edge a row in two columns"
        )
    chosen = [name.strip() for name in columns.split(",")] if isinstance(columns, str) else columns
    positions = [_position(names, column) for column in chosen]
    if len(positions) != 2 or positions[0] == positions[1]:
        raise ValueError("`columns` must name two different columns, as in `columns=(source, target)`")
    return positions
