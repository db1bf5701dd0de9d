"""The graphs of other libraries as one kind of edge list.

No library is imported to test for it: an object can be of a library only if that is loaded.
"""

from __future__ import annotations

import itertools
import operator
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _columns, _native, _weights
from ._call import warn
from ._columns import Column, Numbering
from ._tables import (
    Columns,
    Table,
    endpoint_positions,
    folded_names,
    is_a,
    table_of,
    weight_position,
    with_edges_as_rows,
)
from ._weights import Weights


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
    both_ways: NDArray[np.intp] | None = None
    """The rows that have no direction, though the others have one."""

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
    if is_a(graph, "networkx", "Graph"):
        edges = _from_networkx(graph, _attribute(graph, weights))
    elif is_a(graph, "igraph", "Graph"):
        edges = _from_igraph(graph, _attribute(graph, weights))
    elif (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(graph):
        edges = _from_sparse(graph, directed, weights)
    else:
        table = table_of(with_edges_as_rows(graph, columns, weights))
        return _from_table(
            table, bool(directed), columns, weights, _further_nodes(() if nodes is None else nodes)
        )
    if columns is not None or nodes is not None:
        raise ValueError(f"`columns` and `nodes` do not apply to a {type(graph).__name__}; leave them out")
    return edges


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


def _from_table(
    table: Table, directed: bool, columns: Columns | None, weights: Weights | None, nodes: Column
) -> Edges:
    names = table.names
    weight_at = weight_position(names, weights)
    ends = endpoint_positions(names, columns, weight_at)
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
    elif weights is not None and "count" in folded_names(names):
        warn('`weights="count"` counts the rows; for the column named count, give its position')
    has_weights = "weight" in folded_names(names)
    edges = Edges(source, target, nodes, weights=values, has_weights=has_weights)
    first, second = (str(names[at]) for at in ends)
    if directed and _native.ReadOptions.seem_reversed(first, second):
        warn(
            f"{first!r} is taken to influence {second!r}, but the names suggest the opposite; "
            f"pass `columns=({second!r}, {first!r})` to turn the edges round"
        )
    marks = [at for at, name in enumerate(folded_names(names)) if name == "type" and at not in ends]
    return _with_types(edges, to_list(table.column(marks[0])), directed) if marks else edges


def _with_types(edges: Edges, types: list[Any], directed: bool) -> Edges:
    """Follows Gephi's column that says of each edge whether it is `Directed` or `Undirected`."""
    words = np.array([kind.lower() if isinstance(kind, str) else "" for kind in types], object)
    if directed:
        return replace(edges, both_ways=np.flatnonzero(words == "undirected"))
    if (words == "directed").any():
        warn(
            "the column Type says that edges have directions, but they were read as undirected; "
            "pass `directed=True` to keep them"
        )
    return edges
